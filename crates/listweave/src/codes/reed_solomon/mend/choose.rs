//! List recovery of one lane over a binary field, as linear algebra over GF(2).
//!
//! Choosing among ℓ values is ℓ − 1 unknown *bits*, not a whole unknown element, and the n − k
//! checks are s·(n − k) binary equations. A position where no value is right costs s unknown bits,
//! and is found by search.

use listweave_algebra::Field;

use crate::codes::reed_solomon::berlekamp::Correction;
use crate::codes::reed_solomon::checks::Checks;

/// Equations left over after the unknowns and the search: a wrong answer passes about once in 2^14.
const MARGIN: usize = 14;
/// The most positions searched for errors, which keeps a search for pairs below a millisecond.
const MAX_SUSPECTS: usize = 96;
/// The most 64-bit words of equations used. Checks beyond them only verify.
const MAX_WORDS: usize = 8;

/// The doubts about one lane.
pub(super) struct Choice<'a, F: Field> {
    pub syndromes: &'a [F::Element],
    /// Corrections that may or may not apply.
    pub options: &'a [Correction<F>],
    pub blanks: &'a [usize],
    /// Positions where every value may be wrong.
    pub suspects: &'a [usize],
}

impl<F: Field> Choice<'_, F> {
    /// Corrections that make a codeword, with errors in up to `depth` of the suspects.
    pub fn solve(&self, checks: &Checks<F>, depth: usize) -> Option<Vec<Correction<F>>> {
        checks.field().modulus()?;
        match words(checks) {
            1 => self.solve_in::<1>(checks, depth),
            2 => self.solve_in::<2>(checks, depth),
            4 => self.solve_in::<4>(checks, depth),
            _ => self.solve_in::<MAX_WORDS>(checks, depth),
        }
    }

    fn solve_in<const N: usize>(
        &self,
        checks: &Checks<F>,
        depth: usize,
    ) -> Option<Vec<Correction<F>>> {
        let (field, bits) = (checks.field(), checks.field().element_bits());
        let equations = checks.redundancy().min(N * (64 / bits)) * bits;
        let spare =
            equations.checked_sub(self.options.len() + bits * self.blanks.len() + MARGIN)?;
        let table = checks.binary.get_or_init(|| binary_checks::<F, N>(checks)).as_chunks::<N>().0;
        let of_position = |position: usize| &table[position * bits..][..bits];
        let column = |&(position, amount): &Correction<F>| {
            let flips = of_position(position).iter().enumerate();
            flips.fold([0; N], |sum, (bit, flip)| add_if(amount.into() >> bit, sum, flip))
        };
        let each_bit =
            |&position: &usize| (0..bits).map(move |bit| (position, field.element(1 << bit)));
        let target = pack::<F, N>(field, self.syndromes.iter().copied());
        let with_errors = |errors: &[usize]| {
            let free = self.blanks.iter().chain(errors).flat_map(each_bit);
            let unknowns: Vec<_> = self.options.iter().copied().chain(free).collect();
            let chosen = subset_with_sum(unknowns.iter().map(column), target)?;
            let corrections: Vec<_> = chosen.map(|index| unknowns[index]).collect();
            explains(checks, &corrections, self.syndromes).then_some(corrections)
        };

        let error_bits = bits + self.suspects.len().max(1).ilog2() as usize;
        let depth =
            if self.suspects.len() > MAX_SUSPECTS { 0 } else { depth.min(spare / error_bits) };
        let suspects = if depth == 0 { &[] } else { self.suspects };
        // Divide out the unknowns once. What is left of each vector is then hashed to one word.
        let mut vectors: Vec<_> = self.options.iter().map(column).collect();
        vectors.extend(self.blanks.iter().flat_map(|&position| of_position(position)));
        let unknowns = vectors.len();
        vectors.extend(suspects.iter().flat_map(|&position| of_position(position)));
        vectors.push(target);
        eliminate(&mut vectors, unknowns);
        if vectors.last() == Some(&[0; N]) {
            return with_errors(&[]);
        }
        let hash =
            |vector: &[u64; N]| [vector.iter().fold(0, |sum: u64, w| sum.rotate_left(29) ^ w)];
        let hashed: Vec<_> = vectors[unknowns..].iter().map(hash).collect();
        (1..=depth)
            .find_map(|depth| search(&hashed, suspects, bits, depth, &mut Vec::new(), &with_errors))
    }
}

/// Tries each set of `depth` more suspects. `vectors` is `bits` for each suspect, then the target.
fn search<T>(
    vectors: &[[u64; 1]],
    suspects: &[usize],
    bits: usize,
    depth: usize,
    errors: &mut Vec<usize>,
    solve: &impl Fn(&[usize]) -> Option<T>,
) -> Option<T> {
    let mut rest = Vec::new();
    suspects.iter().enumerate().find_map(|(index, &suspect)| {
        rest.clear();
        if depth == 1 {
            rest.extend_from_slice(&vectors[index * bits..][..bits]);
            rest.extend(vectors.last());
        } else {
            rest.extend_from_slice(&vectors[index * bits..]);
        }
        eliminate(&mut rest, bits);
        errors.push(suspect);
        let found = match depth {
            1 if rest[bits] == [0] => solve(errors),
            1 => None,
            _ => search(&rest[bits..], &suspects[index + 1..], bits, depth - 1, errors, solve),
        };
        errors.pop();
        found
    })
}

fn words<F: Field>(checks: &Checks<F>) -> usize {
    let per_word = 64 / checks.field().element_bits();
    checks.redundancy().div_ceil(per_word).next_power_of_two().min(MAX_WORDS)
}

/// The syndromes of each single wrong bit, by position and then by bit.
fn binary_checks<F: Field, const N: usize>(checks: &Checks<F>) -> Vec<u64> {
    let field = checks.field();
    let flips = (0..checks.n).flat_map(|position| {
        (0..field.element_bits()).map(move |bit| (position, field.element(1 << bit)))
    });
    flips.flat_map(|flip| pack::<F, N>(field, syndromes_of(checks, flip))).collect()
}

fn syndromes_of<F: Field>(
    checks: &Checks<F>,
    (position, amount): Correction<F>,
) -> impl Iterator<Item = F::Element> {
    let (field, points) = (checks.field(), &checks.points);
    let first = field.mul(amount, points.weights[position]);
    let next = move |&term: &F::Element| Some(field.mul(points.values[position], term));
    std::iter::successors(Some(first), next).take(checks.redundancy())
}

fn explains<F: Field>(
    checks: &Checks<F>,
    corrections: &[Correction<F>],
    syndromes: &[F::Element],
) -> bool {
    let mut left = syndromes.to_vec();
    for &correction in corrections {
        for (left, term) in left.iter_mut().zip(syndromes_of(checks, correction)) {
            *left = checks.field().sub(*left, term);
        }
    }
    left.iter().all(|&left| left == F::ZERO)
}

fn pack<F: Field, const N: usize>(
    field: &F,
    elements: impl Iterator<Item = F::Element>,
) -> [u64; N] {
    let (bits, mut vector) = (field.element_bits(), [0; N]);
    let per_word = 64 / bits;
    for (index, element) in elements.take(N * per_word).enumerate() {
        vector[index / per_word] |= element.into() << (index % per_word * bits);
    }
    vector
}

/// `sum + term` if the lowest bit of `flag` is set. A branch here would be mispredicted half the time.
#[inline]
fn add_if<const N: usize>(flag: u64, sum: [u64; N], term: &[u64; N]) -> [u64; N] {
    let mask = std::hint::select_unpredictable(flag & 1 == 1, u64::MAX, 0);
    std::array::from_fn(|word| sum[word] ^ term[word] & mask)
}

/// The word and the shift of a vector's lowest set bit.
fn lowest_bit<const N: usize>(vector: &[u64; N]) -> Option<(usize, u32)> {
    vector.iter().position(|&word| word != 0).map(|word| (word, vector[word].trailing_zeros()))
}

/// Reduces every later vector modulo the span of the first `count`.
fn eliminate<const N: usize>(vectors: &mut [[u64; N]], count: usize) {
    for index in 0..count {
        let pivot = vectors[index];
        let Some((word, shift)) = lowest_bit(&pivot) else { continue };
        for vector in &mut vectors[index + 1..] {
            *vector = add_if(vector[word] >> shift, *vector, &pivot);
        }
    }
}

/// The indices of some of at most 64·N vectors that sum to `target`.
fn subset_with_sum<const N: usize>(
    vectors: impl Iterator<Item = [u64; N]>,
    target: [u64; N],
) -> Option<impl Iterator<Item = usize>> {
    // Each row is a vector and the set of inputs whose sum it is.
    let mut rows: Vec<_> = vectors.chain([target]).map(|vector| (vector, [0u64; N])).collect();
    let count = rows.len() - 1;
    for index in 0..count {
        rows[index].1[index / 64] |= 1 << (index % 64);
        let (pivot, inputs) = rows[index];
        let Some((word, shift)) = lowest_bit(&pivot) else { continue };
        for row in &mut rows[index + 1..] {
            let flag = row.0[word] >> shift;
            *row = (add_if(flag, row.0, &pivot), add_if(flag, row.1, &inputs));
        }
    }
    let (left, inputs) = rows[count];
    (left == [0; N]).then(|| (0..count).filter(move |i| inputs[i / 64] >> (i % 64) & 1 == 1))
}
