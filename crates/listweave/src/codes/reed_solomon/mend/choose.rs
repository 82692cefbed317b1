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
        if !F::IS_BINARY {
            return None;
        }
        let (field, words) = (checks.field(), words(checks));
        let options: Vec<_> = self.options.iter().map(|&(i, amount)| (i, amount.into())).collect();
        let corrections = |flips: &[Flip]| -> Vec<_> {
            flips.iter().map(|&(position, bits)| (position, field.element(bits))).collect()
        };
        let mut target = [0; MAX_WORDS];
        pack(field, self.syndromes, &mut target[..words]);
        let system = System {
            bits: field.element_bits(),
            checks: checks.redundancy(),
            table: &|| checks.binary.get_or_init(|| binary_checks(checks)),
            target,
            options: &options,
            blanks: self.blanks,
            suspects: self.suspects,
            verify: &|flips| explains(checks, &corrections(flips), self.syndromes),
        };
        system.solve(words, depth).map(|flips| corrections(&flips))
    }
}

/// A correction as a position and the bits to flip there.
type Flip = (usize, u64);

/// A [`Choice`] in bits alone, so that its solver is not compiled for each field.
struct System<'a> {
    /// The bits of an element.
    bits: usize,
    checks: usize,
    /// Gives the [`binary_checks`].
    table: &'a dyn Fn() -> &'a [u64],
    target: [u64; MAX_WORDS],
    options: &'a [Flip],
    blanks: &'a [usize],
    suspects: &'a [usize],
    /// Whether a solution also passes the checks that are not among the equations.
    verify: &'a dyn Fn(&[Flip]) -> bool,
}

impl System<'_> {
    fn solve(&self, words: usize, depth: usize) -> Option<Vec<Flip>> {
        match words {
            1 => self.solve_in::<1>(depth),
            2 => self.solve_in::<2>(depth),
            4 => self.solve_in::<4>(depth),
            _ => self.solve_in::<MAX_WORDS>(depth),
        }
    }

    fn solve_in<const N: usize>(&self, depth: usize) -> Option<Vec<Flip>> {
        let bits = self.bits;
        let equations = self.checks.min(N * (64 / bits)) * bits;
        let spare =
            equations.checked_sub(self.options.len() + bits * self.blanks.len() + MARGIN)?;
        let table = (self.table)().as_chunks::<N>().0;
        let of_position = |position: usize| &table[position * bits..][..bits];
        let column = |&(position, amount): &Flip| {
            let flips = of_position(position).iter().enumerate();
            flips.fold([0; N], |sum, (bit, flip)| add_if(amount >> bit, sum, flip))
        };
        let target = *self.target.first_chunk::<N>()?;
        let with_errors = |errors: &[usize]| {
            let unknowns = self.unknowns(errors);
            let chosen = subset_with_sum(unknowns.iter().map(column), target)?;
            let flips: Vec<_> = chosen.map(|index| unknowns[index]).collect();
            (self.verify)(&flips).then_some(flips)
        };

        let error_bits = bits + self.suspects.len().max(1).ilog2() as usize;
        let depth =
            if self.suspects.len() > MAX_SUSPECTS { 0 } else { depth.min(spare / error_bits) };
        let suspects = if depth == 0 { &[] } else { self.suspects };
        // Divide out the unknowns once. What is left of each vector is then hashed to one word.
        let mut vectors: Vec<_> = self.options.iter().map(column).collect();
        let unknowns = vectors.len() + bits * self.blanks.len();
        for &position in self.blanks.iter().chain(suspects) {
            vectors.extend_from_slice(of_position(position));
        }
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

    /// The options, then each bit of the blanks and of some `errors`.
    fn unknowns(&self, errors: &[usize]) -> Vec<Flip> {
        let mut unknowns = self.options.to_vec();
        for &position in self.blanks.iter().chain(errors) {
            unknowns.extend((0..self.bits).map(|bit| (position, 1 << bit)));
        }
        unknowns
    }
}

/// Solves with errors at these positions.
type Solver<'a> = &'a dyn Fn(&[usize]) -> Option<Vec<Flip>>;

/// Tries each set of `depth` more suspects. `vectors` is `bits` for each suspect, then the target.
fn search(
    vectors: &[[u64; 1]],
    suspects: &[usize],
    bits: usize,
    depth: usize,
    errors: &mut Vec<usize>,
    solve: Solver<'_>,
) -> Option<Vec<Flip>> {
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
fn binary_checks<F: Field>(checks: &Checks<F>) -> Vec<u64> {
    let (field, bits, words) = (checks.field(), checks.field().element_bits(), words(checks));
    let mut table = vec![0; checks.n * bits * words];
    for (index, vector) in table.chunks_exact_mut(words).enumerate() {
        let flip = (index / bits, field.element(1 << (index % bits)));
        let syndromes: Vec<_> = syndromes_of(checks, flip).take(words * (64 / bits)).collect();
        pack(field, &syndromes, vector);
    }
    table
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

/// Adds as many elements as fit to a vector of zeros.
fn pack<F: Field>(field: &F, elements: &[F::Element], vector: &mut [u64]) {
    let bits = field.element_bits();
    for (word, elements) in vector.iter_mut().zip(elements.chunks(64 / bits)) {
        for (index, &element) in elements.iter().enumerate() {
            *word |= element.into() << (index * bits);
        }
    }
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
