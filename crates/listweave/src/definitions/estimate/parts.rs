//! Taking parts out of an estimate, and putting them back.
//!
//! Neighbouring columns and strips share cache lines, so several parts move in one sweep.

use std::ops::Range;

use super::Estimate;
use crate::error::Result;

/// The symbols that one part moves before it is the next part's turn.
const TURN: usize = 8;

/// Some lanes of some positions.
pub(crate) struct Area<'a> {
    pub positions: &'a [usize],
    pub lanes: Range<usize>,
}

impl Estimate {
    /// The word, the rivals and, if present, the blanks: arrays of one shape.
    fn planes(&self) -> impl Iterator<Item = &Vec<u8>> {
        let blanks = (!self.blanks.is_empty()).then_some(&self.blanks);
        std::iter::once(&self.word).chain(&self.rivals).chain(blanks)
    }

    fn planes_mut(&mut self) -> impl Iterator<Item = &mut Vec<u8>> {
        let blanks = (!self.blanks.is_empty()).then_some(&mut self.blanks);
        std::iter::once(&mut self.word).chain(&mut self.rivals).chain(blanks)
    }

    /// A copy of each area.
    pub(crate) fn select(&self, areas: &[Area<'_>]) -> Result<Vec<Self>> {
        let blank = |Area { positions, lanes }: &Area<'_>| {
            let alphabet = self.alphabet.with_lanes(lanes.len())?;
            let bytes = positions.len() * alphabet.symbol_bytes();
            Ok(Self {
                alphabet,
                trust: positions.iter().map(|&position| self.trust[position]).collect(),
                word: vec![0; bytes],
                rivals: self.rivals.iter().map(|_| vec![0; bytes]).collect(),
                blanks: vec![0; if self.blanks.is_empty() { 0 } else { bytes }],
            })
        };
        let mut parts = areas.iter().map(blank).collect::<Result<Vec<_>>>()?;
        let sweep = self.sweep(areas);
        for (number, plane) in self.planes().enumerate() {
            let mut targets: Vec<_> =
                parts.iter_mut().filter_map(|part| part.planes_mut().nth(number)).collect();
            sweep.each_symbol(|part, _, inside, outside| {
                copy(&mut targets[part][inside], &plane[outside])
            });
        }
        Ok(parts)
    }

    /// Puts back what [`select`](Self::select) took, and marks each position that differs as `changed`.
    /// Trust belongs to whole symbols, so it comes back only with all lanes.
    pub(crate) fn restore(&mut self, areas: &[Area<'_>], parts: &[Self], changed: &mut [bool]) {
        let sweep = self.sweep(areas);
        for (number, plane) in self.planes_mut().enumerate() {
            let sources: Vec<_> =
                parts.iter().filter_map(|part| part.planes().nth(number)).collect();
            sweep.each_symbol(|part, position, inside, outside| {
                let (old, new) = (&mut plane[outside], &sources[part][inside]);
                changed[position] |= differs(old, new);
                copy(old, new);
            });
        }
        for (area, part) in
            areas.iter().zip(parts).filter(|(_, part)| part.alphabet == self.alphabet)
        {
            for (&position, &trust) in area.positions.iter().zip(&part.trust) {
                changed[position] |= std::mem::replace(&mut self.trust[position], trust) != trust;
            }
        }
    }

    fn sweep<'a>(&self, areas: &'a [Area<'a>]) -> Sweep<'a> {
        Sweep { areas, width: self.alphabet.symbol_bytes(), size: self.alphabet.element_bytes() }
    }
}

/// Areas of a word whose symbols have `width` bytes and whose elements have `size`.
struct Sweep<'a> {
    areas: &'a [Area<'a>],
    width: usize,
    size: usize,
}

impl Sweep<'_> {
    /// Calls `visit` with an area's number, a position, and its bytes in the part and in the whole.
    #[inline]
    fn each_symbol(&self, mut visit: impl FnMut(usize, usize, Range<usize>, Range<usize>)) {
        let longest = self.areas.iter().map(|area| area.positions.len()).max().unwrap_or(0);
        for first in (0..longest).step_by(TURN) {
            for (number, Area { positions, lanes }) in self.areas.iter().enumerate() {
                let (skip, bytes) = (lanes.start * self.size, lanes.len() * self.size);
                let turn =
                    positions.get(first..positions.len().min(first + TURN)).unwrap_or_default();
                for (index, &position) in (first..).zip(turn) {
                    let (inside, outside) = (index * bytes, position * self.width + skip);
                    visit(number, position, inside..inside + bytes, outside..outside + bytes);
                }
            }
        }
    }
}

/// The two ends of a symbol of 32 to 64 bytes, which cover it. A strip's symbols are that wide, and
/// a call to the C library for each would cost more than decoding them.
#[inline]
fn ends(symbol: &[u8]) -> Option<[&[u8; 32]; 2]> {
    Some([symbol.first_chunk().filter(|_| symbol.len() <= 64)?, symbol.last_chunk()?])
}

#[inline]
fn copy(target: &mut [u8], source: &[u8]) {
    let Some([first, last]) = ends(source) else { return target.copy_from_slice(source) };
    target[..32].copy_from_slice(first);
    target[source.len() - 32..][..32].copy_from_slice(last);
}

#[inline]
fn differs(a: &[u8], b: &[u8]) -> bool {
    match (ends(a), ends(b)) {
        (Some(a), Some(b)) => (a[0] != b[0]) | (a[1] != b[1]),
        _ => a != b,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::definitions::alphabet::Alphabet;
    use crate::definitions::estimate::{Reading, Status};
    use crate::random::Random;
    use listweave_algebra::Binary8;

    #[test]
    fn parts_of_every_width_move_as_if_byte_by_byte() {
        let (alphabet, random) =
            (Alphabet::new(&Binary8::new(8).unwrap(), 80).unwrap(), &mut Random::new(1));
        for width in 1..=70 {
            let reading = Reading::new(random.bytes(30 * 80), vec![Status::Unverified; 30]);
            let mut whole = Estimate::new(alphabet, vec![reading]).unwrap();
            let (positions, mut expected) = (random.distinct(21, 30), whole.word.clone());
            let areas = [&positions[..11], &positions[11..]]
                .map(|positions| Area { positions, lanes: 7..7 + width });
            let mut parts = whole.select(&areas).unwrap();
            let plain =
                positions.iter().flat_map(|position| &expected[position * 80 + 7..][..width]);
            assert!(parts.iter().flat_map(|part| &part.word).eq(plain));

            let (index, lane, mut changed) = (random.index(10), random.index(width), [false; 30]);
            parts[1].word[index * width + lane] ^= 1;
            expected[positions[11 + index] * 80 + 7 + lane] ^= 1;
            whole.restore(&areas, &parts, &mut changed);
            assert_eq!(whole.word, expected);
            assert_eq!(changed, std::array::from_fn(|position| position == positions[11 + index]));
        }
    }
}
