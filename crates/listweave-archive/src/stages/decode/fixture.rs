//! Inputs for tests that are held in memory, and so show that no stage needs a file to read.

use crate::format::{Header, Layout};
use crate::inputs::{Inputs, OwnParity, read_header};
use crate::stages::encode::Encoder;
use crate::storage::{Output, Source};

pub(super) fn parity_of(data: &[u8], spec: &str) -> Vec<u8> {
    let source = Source::in_memory("file", data.to_vec());
    let header = Header::new(source.length, &spec.parse().unwrap()).unwrap();
    let layout = Layout::new(&header, header.code().unwrap()).unwrap();
    let output = Output::scratch(layout.geometry.file_bytes()).unwrap();
    Encoder { source: &source, layout: &layout, progress: &|_, _| {} }
        .run(header, &output)
        .unwrap();
    contents(&output, layout.geometry.file_bytes())
}

pub(super) fn inputs(files: Vec<Vec<u8>>, parity: Vec<u8>) -> Inputs {
    let named = files.into_iter().zip(["file", "copy"]);
    let files = named.map(|(bytes, name)| Source::in_memory(name, bytes)).collect();
    let parity = Source::in_memory("file.lw", parity);
    let header = read_header(&[&parity]).unwrap().unwrap();
    Inputs::new("file".into(), files, vec![parity], OwnParity::Used, header, false).unwrap()
}

pub(super) fn contents(output: &Output, length: u64) -> Vec<u8> {
    let mut bytes = vec![0; length as usize];
    output.source.read_exact(std::slice::from_ref(&(0..length)), &mut bytes).unwrap();
    bytes
}
