//! Comparing a damaged file with its true contents, byte by byte.

use std::ops::Range;

use super::margin::Tally;
use crate::error::Result;
use crate::format::{BLOCK, Layout, differences};
use crate::storage::{Source, par_windows, push_range};

#[derive(Default)]
pub(super) struct Comparison {
    pub ranges: Vec<Range<u64>>,
    pub wrong_bytes: u64,
    pub tally: Tally,
}

impl Comparison {
    /// Reads only the `flawed` blocks, so this costs in proportion to the damage.
    pub fn of(
        layout: &Layout,
        file: &Source,
        right: &Source,
        flawed: &[Range<u64>],
    ) -> Result<Self> {
        let mut comparison = Self::default();
        let (view, cell) = (file.view(), layout.scheme.width as f64);
        let is_borrowed = |start: u64| {
            view.as_ref().is_some_and(|view| view.borrowed.binary_search(&start).is_ok())
        };
        for range in flawed {
            // The cells at both ends reach out of the range, by half a cell on average.
            comparison.tally.doubtful += (range.end - range.start) as f64 + cell;
        }
        let look = |bytes: Range<u64>, expected: &mut [u8], found: &mut Vec<u8>| {
            let span = std::slice::from_ref(&bytes);
            right.read_exact(span, expected)?;
            found.resize(expected.len(), 0);
            for index in file.read_present(span, found).into_iter().flatten() {
                found[index] = !expected[index];
            }
            let blocks = found.chunks_mut(BLOCK).zip(expected.chunks(BLOCK));
            let flaws =
                bytes.step_by(BLOCK).zip(blocks).filter_map(|(start, (found, expected))| {
                    if is_borrowed(start) {
                        found
                            .iter_mut()
                            .zip(expected)
                            .for_each(|(found, expected)| *found = !expected);
                    }
                    Flaw::find(start, found, expected)
                });
            Ok(flaws.collect())
        };
        par_windows(flawed, look, |flaw| comparison.add(flaw))?;
        Ok(comparison)
    }

    /// Takes a flaw that comes after all others.
    fn add(&mut self, Flaw { start, first, last, wrong }: Flaw) {
        let extent = (last + 1 - first) as u64;
        self.wrong_bytes += wrong;
        match 2 * wrong > extent && extent > 32 {
            true => self.tally.lost += extent as f64,
            false => self.tally.scattered += wrong as f64,
        }
        let previous =
            self.ranges.last().map(|range| range.end).filter(|end| end + BLOCK as u64 > start);
        push_range(
            &mut self.ranges,
            previous.unwrap_or(start + first as u64)..start + last as u64 + 1,
        );
    }
}

/// The `wrong` bytes of the block at `start`, from its byte `first` to its byte `last`.
struct Flaw {
    start: u64,
    first: usize,
    last: usize,
    wrong: u64,
}

impl Flaw {
    fn find(start: u64, found: &[u8], expected: &[u8]) -> Option<Self> {
        let differs = || found.iter().zip(expected).map(|(a, b)| a != b);
        let (first, last) = (differs().position(|it| it)?, differs().rposition(|it| it)?);
        Some(Self { start, first, last, wrong: differences(found, expected) })
    }
}
