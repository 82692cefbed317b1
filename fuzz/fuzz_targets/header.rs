//! The input changes the header of a real parity file, in pages that pass their checksums.
//!
//! It is `EDITS` bytes, and then the spec. Each of those bytes, less `.`, is added by XOR to one
//! field, so dots change nothing.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use crc_fast::{CrcAlgorithm, checksum};
use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use listweave::{AnyCode, Random};
use listweave_archive::{Archive, ProtectOptions, protect};
use listweave_fuzz::{mutate_spec, within_deadline};

/// The offsets in `docs/format.md` of the version, the spec's length, the file's length, and the first
/// bytes of the hash, the samples and the run length.
const FIELDS: [usize; 15] = [8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 52, 84];
/// Two more bytes cut the parity file short and damage the file.
const EDITS: usize = FIELDS.len() + 2;
const FIXED: usize = 85;
const PIECE: usize = 152;

struct Fixture {
    folder: tempfile::TempDir,
    file: Vec<u8>,
    parity: Vec<u8>,
    page_code: AnyCode,
}

static FIXTURE: LazyLock<Fixture> = LazyLock::new(|| {
    let (folder, file) = (tempfile::tempdir().unwrap(), Random::new(0).bytes(600));
    let (path, mut options) = (folder.path().join("file"), ProtectOptions::new());
    fs::write(&path, &file).unwrap();
    options.code = Some("tensor(rs(q=256,n=16,k=12,lanes=4),t=2)".parse().unwrap());
    let parity = fs::read(protect(&path, &options, &|_, _| {}).unwrap().parity).unwrap();
    Fixture { folder, file, parity, page_code: "rs(q=256,n=256,k=160)".parse().unwrap() }
});

fuzz_target!(|input: &[u8]| {
    let Some((edits, spec)) = input.split_first_chunk::<EDITS>() else { return };
    let [fields @ .., cut, damage] = edits.map(|byte| byte ^ b'.');
    let (mut file, mut parity) = (FIXTURE.file.clone(), with_header(fields, spec));
    parity.truncate(parity.len() * (256 - usize::from(cut)) / 256);
    file.iter_mut().step_by(11).take(damage.into()).for_each(|byte| *byte ^= 0x55);
    let path = FIXTURE.folder.path().join("file");
    fs::write(&path, &file).unwrap();
    fs::write(path.with_extension("lw"), parity).unwrap();
    within_deadline(|| {
        let verified = Archive::open(&[path], &[]).and_then(|archive| archive.verify(&|_, _| {}));
        if let Ok((_, found)) = verified {
            assert!(damage == 0 || !found.file_intact, "a damaged file passes as intact");
        }
    });
});

fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    mutate_spec(data, EDITS, size, limit, seed)
});

/// The parity file with another header in the place of every copy.
fn with_header(edits: [u8; FIELDS.len()], spec: &[u8]) -> Vec<u8> {
    let mut header = [&FIXTURE.parity[..FIXED], spec].concat();
    header[10..12].copy_from_slice(&(spec.len() as u16).to_le_bytes());
    FIELDS.iter().zip(edits).for_each(|(&offset, edit)| header[offset] ^= edit);
    let mut pages = Vec::new();
    for piece in header.chunks(PIECE) {
        let mut message = piece.to_vec();
        message.resize(PIECE, 0);
        message.extend(checksum(CrcAlgorithm::Crc64Xz, &message).to_le_bytes());
        pages.extend(FIXTURE.page_code.encode(&message).unwrap());
    }
    let mut parity = FIXTURE.parity.clone();
    parity.resize(parity.len().max(pages.len()), 0);
    for slot in [0].into_iter().chain((9..16).map(|j| 1 << j).filter(|&slot| slot >= pages.len())) {
        parity.iter_mut().skip(slot).zip(&pages).for_each(|(old, &new)| *old = new);
    }
    parity
}
