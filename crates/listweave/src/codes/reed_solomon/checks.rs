//! The parity checks S_s = Σ u_i·a_i^s·c_i = 0 for s < n − k, on any number of lanes.
//!
//! Syndromes and filling in erasures are the only operations on whole symbols. Encoding is the case
//! in which the erasures are the last n − k positions.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use listweave_algebra::{AdditiveFft, Field, Rows, polynomial};

use super::points::{Points, simple_tree};
use crate::definitions::Lists;
use crate::shared::parallel;

/// Lanes handled at once. Two blocks of 16 rows of this width stay in the L1 cache.
const STRIP: usize = 1024;
/// From this many unknown symbols in a few lanes, subproduct trees beat the quadratic method.
const LONG: usize = 1024;
/// The largest table of powers that is kept, in elements.
const MAX_TABLE: usize = 1 << 20;

#[derive(Debug)]
pub(crate) struct Checks<F: Field> {
    pub points: Arc<Points<F>>,
    pub n: usize,
    pub k: usize,
    /// Row s holds a_i^s, for s ≤ n − k.
    powers: OnceLock<Vec<F::Element>>,
    /// Row i holds u_i·a_i^s for s < n − k: the syndromes of a 1 at position i.
    columns: OnceLock<Vec<F::Element>>,
    /// The checks as bit vectors, for choosing between copies.
    pub binary: OnceLock<Vec<u64>>,
}

/// Rows of `pitch` elements, of which the first are lanes and the rest padding.
pub(super) struct Sums<E> {
    pub elements: Vec<E>,
    pub pitch: usize,
}

impl<F: Field> Checks<F> {
    pub fn new(points: Arc<Points<F>>, k: usize) -> Self {
        Self {
            n: points.values.len(),
            k,
            points,
            powers: OnceLock::new(),
            columns: OnceLock::new(),
            binary: OnceLock::new(),
        }
    }

    pub fn field(&self) -> &F {
        self.points.ring.field()
    }

    pub fn redundancy(&self) -> usize {
        self.n - self.k
    }

    /// The values at all n points of a polynomial of degree at most n − k.
    pub fn evaluate(&self, coefficients: &[F::Element], values: &mut Vec<F::Element>) {
        let (field, points) = (self.field(), &self.points.values);
        values.clear();
        if (self.redundancy() + 1).saturating_mul(self.n) > MAX_TABLE {
            values.resize(self.n, F::ZERO);
            for &coefficient in coefficients.iter().rev() {
                field.mul_linear(values, points, F::ZERO);
                values.iter_mut().for_each(|value| *value = field.add(*value, coefficient));
            }
            return;
        }
        let pitch = padded(self.n);
        let powers = self.powers.get_or_init(|| {
            let mut row = vec![F::ONE; pitch];
            let mut table = Vec::new();
            for _ in 0..=self.redundancy() {
                table.extend_from_slice(&row);
                field.mul_linear(&mut row[..self.n], points, F::ZERO);
            }
            table
        });
        values.resize(pitch, F::ZERO);
        field.combine(values, powers, pitch, coefficients);
        values.truncate(self.n);
    }

    /// The n − k syndromes of some lanes of a word.
    pub fn syndromes(&self, word: &[F::Element], lanes: Range<usize>) -> Sums<F::Element> {
        let Points { values, weights, .. } = &*self.points;
        let width = word.len() / self.n;
        match self.folding() {
            _ if width == 1 && self.n * padded(self.redundancy()) <= MAX_TABLE => {
                self.syndromes_of_one_lane(word)
            }
            Some((fft, block)) if F::IS_BINARY => {
                let Sums { elements, pitch } = self.fold(fft, word, lanes, self.n, 0);
                self.power_sums(&elements, pitch, pitch, &values[..block], vec![F::ONE; block])
            }
            _ => self.power_sums(&word[lanes.start..], width, lanes.len(), values, weights.clone()),
        }
    }

    /// With a single lane the vectors run along the syndromes, which then stay in registers.
    fn syndromes_of_one_lane(&self, word: &[F::Element]) -> Sums<F::Element> {
        let (field, pitch) = (self.field(), padded(self.redundancy()));
        let columns = self.columns.get_or_init(|| {
            let mut columns = vec![F::ZERO; self.n * pitch];
            for i in 0..self.n {
                let mut term = self.points.weights[i];
                for entry in &mut columns[i * pitch..][..pitch] {
                    *entry = term;
                    term = field.mul(term, self.points.values[i]);
                }
            }
            columns
        });
        let mut elements = vec![F::ZERO; pitch];
        field.combine(&mut elements, columns, pitch, word);
        elements.truncate(self.redundancy());
        Sums { elements, pitch: 1 }
    }

    /// The FFT and its size, if it applies and saves work.
    fn folding(&self) -> Option<(&AdditiveFft<F>, usize)> {
        let block = self.redundancy().next_power_of_two();
        self.points.fft.as_ref().filter(|_| block < self.n).map(|fft| (fft, block))
    }

    /// Shrinks the first `count` symbols, weighted, to one block at `first` with the same syndromes.
    ///
    /// If g has degree below the size of a coset and so does s, then Σ g(a)·a^s over the coset does
    /// not depend on the coset. So every block is interpolated, and the sum evaluated once.
    fn fold(
        &self,
        fft: &AdditiveFft<F>,
        word: &[F::Element],
        lanes: Range<usize>,
        count: usize,
        first: usize,
    ) -> Sums<F::Element> {
        let block = self.redundancy().next_power_of_two();
        let (width, pitch) = (word.len() / self.n, padded(lanes.len()));
        // On a whole subspace all weights are 1, and all blocks full.
        let mut sum = vec![F::ZERO; block * pitch];
        if self.n.is_power_of_two() {
            let rows = Rows { elements: &word[lanes.start..], stride: width, width: lanes.len() };
            fft.add_interpolations(&mut sum, block, rows, count);
        } else {
            let padded_count = count.next_multiple_of(block);
            let mut weighted = vec![F::ZERO; padded_count * pitch];
            for (position, row) in weighted.chunks_exact_mut(pitch).take(count).enumerate() {
                // Reading on into the next symbol keeps narrow ones on the vector kernel.
                let rest = &word[position * width + lanes.start..];
                let symbol = &rest[..pitch.min(rest.len())];
                self.field().mul_add(
                    &mut row[..symbol.len()],
                    symbol,
                    self.points.weights[position],
                );
                row[lanes.len()..].fill(F::ZERO);
            }
            let rows = Rows { elements: &weighted, stride: pitch, width: pitch };
            fft.add_interpolations(&mut sum, block, rows, padded_count);
        }
        fft.evaluate(&mut sum, pitch, first);
        Sums { elements: sum, pitch }
    }

    fn scale(&self, target: &mut [F::Element], source: &[F::Element], factor: F::Element) {
        if factor == F::ONE {
            target.copy_from_slice(source);
        } else {
            target.fill(F::ZERO);
            self.field().mul_add(target, source, factor);
        }
    }

    /// Σ_i factors_i·points_i^s·row_i for each s < n − k.
    fn power_sums(
        &self,
        rows: &[F::Element],
        stride: usize,
        pitch: usize,
        points: &[F::Element],
        mut factors: Vec<F::Element>,
    ) -> Sums<F::Element> {
        let field = self.field();
        let mut elements = vec![F::ZERO; self.redundancy() * pitch];
        let (count, mut points) = (points.len(), points.to_vec());
        points.resize(padded(count), F::ZERO);
        factors.resize(points.len(), F::ZERO);
        for sum in elements.chunks_exact_mut(pitch) {
            if stride == 1 {
                sum[0] = field.dot(rows, &factors[..count]);
            } else {
                field.combine(sum, rows, stride, &factors[..count]);
            }
            field.mul_linear(&mut factors, &points, F::ZERO);
        }
        Sums { elements, pitch }
    }

    /// Computes the symbols at up to n − k `unknown` positions, which are in order, from the others.
    /// Returns whether the result is a codeword.
    pub fn fill(&self, word: &mut [F::Element], unknown: &[usize]) -> bool {
        let width = word.len() / self.n;
        if self.parity_block(unknown).is_none() {
            if unknown.len() >= LONG && width < 8 {
                return self.fill_by_interpolation(word, unknown);
            }
            unknown.iter().for_each(|position| word[position * width..][..width].fill(F::ZERO));
        }
        let strip = |index: usize| index * STRIP..width.min((index + 1) * STRIP);
        let solve = |index: usize| self.solve(word, strip(index), unknown);
        let solved: Option<Vec<_>> = match width.div_ceil(STRIP) {
            1 => solve(0).map(|rows| vec![rows]),
            strips => parallel::try_map(0..strips, |index| solve(index).ok_or(())).ok(),
        };
        let Some(solved) = solved else { return false };
        for (j, &position) in unknown.iter().enumerate() {
            let factor = self.field().neg(self.field().inv(self.points.weights[position]));
            for (target, rows) in word[position * width..][..width].chunks_mut(STRIP).zip(&solved) {
                self.scale(target, &rows.elements[j * rows.pitch..][..target.len()], factor);
            }
        }
        true
    }

    /// [`fill`](Self::fill) in quasi-linear time, one lane at a time.
    fn fill_by_interpolation(&self, word: &mut [F::Element], unknown: &[usize]) -> bool {
        let (points, ring, width) = (&*self.points, &self.points.ring, word.len() / self.n);
        let known: Vec<_> =
            (0..self.n).filter(|position| unknown.binary_search(position).is_err()).collect();
        let tree = simple_tree(ring, &points.at(&known[..self.k]));
        (0..width).all(|lane| {
            let values: Vec<_> = known[..self.k]
                .iter()
                .map(|&i| points.unscale(i, word[i * width + lane]))
                .collect();
            let mut values = points.tree().expand(ring, &tree.interpolate(ring, &values));
            points.scale(&mut values);
            unknown.iter().for_each(|&i| word[i * width + lane] = values[i]);
            known.iter().all(|&i| word[i * width + lane] == values[i])
        })
    }

    /// The codeword through at least k picked candidates, if there is one.
    pub fn through(&self, lists: &Lists, picks: &[Option<usize>]) -> Option<Vec<u8>> {
        let width = lists.alphabet().symbol_bytes();
        let (mut word, mut unknown) = (vec![0; self.n * width], Vec::new());
        for (position, (symbol, pick)) in word.chunks_exact_mut(width).zip(picks).enumerate() {
            match pick {
                Some(number) => symbol.copy_from_slice(lists.candidate(*number)),
                None => unknown.push(position),
            }
        }
        self.field().update(&mut word, |word| self.fill(word, &unknown)).then_some(word)
    }

    /// The FFT, if `unknown` is the parity and that is one aligned block: folding then encodes.
    fn parity_block(&self, unknown: &[usize]) -> Option<&AdditiveFft<F>> {
        let (fft, block) = self.folding()?;
        (unknown.len() == block && unknown[0] == self.k && self.k.is_multiple_of(block))
            .then_some(fft)
    }

    /// The weighted symbols at `unknown` that alone would give the word's syndromes.
    fn solve(
        &self,
        word: &[F::Element],
        lanes: Range<usize>,
        unknown: &[usize],
    ) -> Option<Sums<F::Element>> {
        if F::IS_BINARY
            && let Some(fft) = self.parity_block(unknown)
        {
            return Some(self.fold(fft, word, lanes, self.k, self.k));
        }
        let Sums { elements: syndromes, pitch } = self.syndromes(word, lanes);
        let points = self.points.at(unknown);
        let mut elements = vec![F::ZERO; unknown.len() * pitch];
        polynomial::lagrange_basis(self.field(), &points, |s, column| match pitch {
            1 => self.field().mul_add(&mut elements, column, syndromes[s]),
            _ => {
                self.field().spread(&mut elements, pitch, &syndromes[s * pitch..][..pitch], column)
            }
        });
        let explains = |points: &[F::Element]| {
            let ones = vec![F::ONE; points.len()];
            self.power_sums(&elements, pitch, pitch, points, ones).elements == syndromes
        };
        (unknown.len() == self.redundancy() || explains(&points))
            .then_some(Sums { elements, pitch })
    }
}

/// Rounds up to whole vectors, except where that would more than quadruple the work. Polynomials
/// pad only bytes, since their loops multiply two vectors, for which wider fields have no kernel.
pub(super) fn padded(width: usize) -> usize {
    if width < 8 { width } else { width.next_multiple_of(32) }
}
