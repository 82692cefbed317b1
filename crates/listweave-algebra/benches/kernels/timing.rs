//! Times one kernel in this process. `isal.c` does the same for the peer, on the same bytes.

use std::hint::black_box;
use std::time::Instant;

use listweave_algebra::{AdditiveFft, Binary8, Binary16, Field, Rows};

use crate::Result;

/// Each kernel, and the rows that one call takes.
pub const KERNELS: [(&str, usize); 8] = [
    ("mul_add", 1),
    ("mul_linear", 1),
    ("dot", 1),
    ("butterfly", 1),
    ("combine", 16),
    ("spread", 16),
    ("sum_of_ffts", 256),
    ("mul_add_words", 1),
];

const FACTOR: u8 = 0x53;
/// A batch is shorter than a time slice, so the median batch is one that nothing interrupted.
const BATCHES: usize = 31;
const BATCH_BYTES: usize = 1 << 21;
const PAGE: usize = 4096;

/// Fixed bytes, `offset` past the start of a page.
fn buffer(length: usize, offset: usize, seed: u32) -> &'static mut [u8] {
    let bytes = vec![0; PAGE + offset + length].leak();
    let start = bytes.as_ptr().align_offset(PAGE) + offset;
    let bytes = &mut bytes[start..][..length];
    for (i, byte) in (seed..).zip(&mut *bytes) {
        *byte = (i.wrapping_mul(0x9e37_79b1) >> 24) as u8;
    }
    bytes
}

fn seconds(bytes: usize, mut call: impl FnMut()) -> f64 {
    let calls = BATCH_BYTES / bytes + 1;
    let batch = |_| {
        let start = Instant::now();
        (0..calls).for_each(|_| call());
        start.elapsed().as_secs_f64() / calls as f64
    };
    crate::median((0..BATCHES).map(batch).collect())
}

/// The seconds of one call on rows of `length` bytes, and a digest of one multiply-add.
pub fn run(kernel: &str, length: usize, offset: usize) -> Result<(f64, u32)> {
    let count = KERNELS.iter().find(|(name, _)| *name == kernel).ok_or("no such kernel")?.1;
    let (field, bytes) = (Binary8::new(8)?, count * length);
    let (sum, rows) = (buffer(length, offset, 1), buffer(bytes, offset, 2));
    field.mul_add(sum, &rows[..length], FACTOR);
    let digest = sum.iter().fold(0u32, |d, &byte| d.wrapping_mul(31).wrapping_add(byte.into()));
    let factors = &*buffer(count, 0, 3);
    let seconds = match kernel {
        "mul_add" => seconds(bytes, || field.mul_add(sum, rows, FACTOR)),
        "mul_linear" => seconds(bytes, || field.mul_linear(sum, rows, FACTOR)),
        "dot" => seconds(bytes, || _ = black_box(field.dot(black_box(sum), rows))),
        "butterfly" => seconds(bytes, || field.inverse_butterfly(sum, rows, FACTOR)),
        "combine" => seconds(bytes, || field.combine(sum, rows, length, factors)),
        "spread" => seconds(bytes, || field.spread(rows, length, sum, factors)),
        "sum_of_ffts" => {
            let fft = AdditiveFft::new(field, count).ok_or("no transform")?;
            let sums = buffer(16 * length, offset, 4);
            let rows = Rows { elements: &*rows, stride: length, width: length };
            seconds(bytes, || fft.add_interpolations(sums, 16, rows, count))
        }
        _ => {
            let field = Binary16::new(16)?;
            let (mut sum, terms) = (field.load(sum).into_owned(), field.load(rows));
            seconds(bytes, || field.mul_add(&mut sum, &terms, black_box(0xca53)))
        }
    };
    Ok((seconds, digest))
}
