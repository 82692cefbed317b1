//! A seeded permutation of the alphabet for each position. Stored codewords depend on every detail
//! here, and the manual's page on codes specifies it.

use rayon::prelude::*;

use crate::combinators::permutation::{Permutation, mix};
use crate::definitions::{Alphabet, Lists};

/// SplitMix64's increment.
const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
/// After three rounds, two symbols that differ anywhere differ at random in both halves.
const ROUNDS: u64 = 3;
/// A thread takes at least this many bytes at a time.
const TASK_BYTES: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Scramble,
    Unscramble,
}

/// The permutations of some seeds, applied one after another. Without a seed it changes nothing.
#[derive(Debug, Clone, Default)]
pub(crate) struct Scrambler {
    keys: Vec<u64>,
}

impl Scrambler {
    pub fn then(mut self, seed: u64) -> Self {
        self.keys.push(hash(seed));
        self
    }

    pub fn is_identity(&self) -> bool {
        self.keys.is_empty()
    }

    /// Permutes the symbol at `position`, all of whose elements are in the field.
    pub fn symbol(&self, way: Direction, alphabet: Alphabet, position: usize, symbol: &mut [u8]) {
        let shape = Shape::of(alphabet);
        self.apply(way, shape, position, symbol);
    }

    /// Permutes a run of symbols, of which the i-th belongs at `position(i)`.
    pub fn symbols(
        &self,
        way: Direction,
        alphabet: Alphabet,
        position: &(dyn Fn(usize) -> usize + Sync),
        symbols: &mut [u8],
    ) {
        if self.is_identity() {
            return;
        }
        let (shape, width) = (Shape::of(alphabet), alphabet.symbol_bytes());
        let count = TASK_BYTES.div_ceil(width);
        symbols.par_chunks_mut(count * width).enumerate().for_each(|(task, symbols)| {
            for (i, symbol) in (task * count..).zip(symbols.chunks_exact_mut(width)) {
                self.apply(way, shape, position(i), symbol);
            }
        });
    }

    /// Unscrambles lists, of which the i-th belongs at `position(i)`.
    pub fn lists(&self, position: impl Fn(usize) -> usize, mut lists: Lists) -> Lists {
        if !self.is_identity() {
            let sizes = lists.sizes().enumerate();
            let owners: Vec<_> =
                sizes.flat_map(|(i, size)| std::iter::repeat_n(position(i) as u32, size)).collect();
            let owner = |number: usize| owners[number] as usize;
            self.symbols(Direction::Unscramble, lists.alphabet(), &owner, lists.symbols_mut());
        }
        lists
    }

    fn apply(&self, way: Direction, shape: Shape, position: usize, symbol: &mut [u8]) {
        let permute = |&key: &u64| {
            let key = |round: u64| draw(key, ROUNDS * position as u64 + round);
            match shape.count {
                Some(count) => shape.renumber(way, Permutation::keyed(count, key(0)), symbol),
                None => shape.feistel(way, [0, 1, 2].map(key), symbol),
            }
        };
        match way {
            Direction::Scramble => self.keys.iter().for_each(permute),
            Direction::Unscramble => self.keys.iter().rev().for_each(permute),
        }
    }
}

/// What the permutations need to know of an alphabet.
#[derive(Clone, Copy)]
struct Shape {
    order: u64,
    element_bytes: usize,
    /// The number of symbols, if it is below 2^64.
    count: Option<u64>,
    /// The bytes of the first half of the lanes.
    half: usize,
    /// In a binary field, the bits of eight bytes that elements use.
    mask: Option<u64>,
}

impl Shape {
    fn of(alphabet: Alphabet) -> Self {
        let (order, element_bytes) = (alphabet.order(), alphabet.element_bytes());
        let ones = || u64::MAX / ((1 << (8 * element_bytes)) - 1);
        Self {
            order,
            element_bytes,
            count: u32::try_from(alphabet.lanes()).ok().and_then(|m| order.checked_pow(m)),
            half: alphabet.lanes() / 2 * element_bytes,
            mask: order.is_power_of_two().then(|| (order - 1) * ones()),
        }
    }

    /// A narrow symbol is a number, whose digits in base q are its lanes.
    fn renumber(self, way: Direction, permutation: Permutation, symbol: &mut [u8]) {
        let digits = symbol.chunks_exact(self.element_bytes).rev();
        let number = digits.fold(0, |number, digit| number * self.order + word(digit));
        let mut number = match way {
            Direction::Scramble => permutation.forward(number),
            Direction::Unscramble => permutation.backward(number),
        };
        for digit in symbol.chunks_exact_mut(self.element_bytes) {
            store(number % self.order, digit);
            number /= self.order;
        }
    }

    /// A wide symbol goes through a Feistel network: each half in turn seeds noise for the other.
    fn feistel(self, way: Direction, mut keys: [u64; ROUNDS as usize], symbol: &mut [u8]) {
        if way == Direction::Unscramble {
            keys.reverse();
        }
        let (first, second) = symbol.split_at_mut(self.half);
        self.add_noise(way, digest(keys[0], first), second);
        self.add_noise(way, digest(keys[1], second), first);
        self.add_noise(way, digest(keys[2], first), second);
    }

    #[inline]
    fn add_noise(self, way: Direction, seed: u64, half: &mut [u8]) {
        if let Some(mask) = self.mask {
            let (words, tail) = half.as_chunks_mut::<8>();
            for (j, bytes) in (0..).zip(&mut *words) {
                *bytes = (u64::from_le_bytes(*bytes) ^ draw(seed, j) & mask).to_le_bytes();
            }
            if !tail.is_empty() {
                store(word(tail) ^ draw(seed, words.len() as u64) & mask, tail);
            }
            return;
        }
        let q = u128::from(self.order);
        for (j, element) in (0..).zip(half.chunks_exact_mut(self.element_bytes)) {
            let noise = (u128::from(draw(seed, j)) * q) >> 64;
            let noise = if way == Direction::Scramble { noise } else { q - noise };
            let sum = u128::from(word(element)) + noise;
            store(sum.checked_sub(q).unwrap_or(sum) as u64, element);
        }
    }
}

/// A keyed hash of some bytes. Its terms are independent, so the processor overlaps them.
#[inline]
fn digest(key: u64, bytes: &[u8]) -> u64 {
    let (words, tail) = bytes.as_chunks::<8>();
    let (mut sum, mut offset) = (key, key);
    for &bytes in words {
        sum = sum.wrapping_add(hash(u64::from_le_bytes(bytes).wrapping_add(offset)));
        offset = offset.wrapping_add(key << 1);
    }
    if tail.is_empty() { sum } else { sum.wrapping_add(hash(word(tail).wrapping_add(offset))) }
}

/// Output `number` of SplitMix64, counted from 0.
fn draw(seed: u64, number: u64) -> u64 {
    hash(seed.wrapping_add((number + 1).wrapping_mul(GAMMA)))
}

/// SplitMix64's finaliser.
fn hash(x: u64) -> u64 {
    let z = mix(x);
    z ^ z >> 31
}

/// Up to eight bytes, little-endian.
fn word(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

fn store(word: u64, bytes: &mut [u8]) {
    bytes.iter_mut().zip(word.to_le_bytes()).for_each(|(byte, new)| *byte = new);
}
