//! Errors-and-erasures decoding of one lane: Berlekamp-Massey, a root search, and Forney's formula.

use listweave_algebra::{Field, polynomial};

use super::checks::{Checks, Sums};

/// A position and the amount to subtract there.
pub(super) type Correction<F> = (usize, <F as Field>::Element);

/// Holds the buffers, so that decoding a lane allocates nothing.
pub(super) struct LaneDecoder<'a, F: Field> {
    checks: &'a Checks<F>,
    pub syndromes: Vec<F::Element>,
    pub corrections: Vec<Correction<F>>,
    /// The shortest recurrence so far, lowest delay first.
    recurrence: Vec<F::Element>,
    previous: Vec<F::Element>,
    scratch: Vec<F::Element>,
}

impl<'a, F: Field> LaneDecoder<'a, F> {
    pub fn new(checks: &'a Checks<F>) -> Self {
        let [syndromes, recurrence, previous, scratch] = Default::default();
        Self { checks, syndromes, corrections: Vec::new(), recurrence, previous, scratch }
    }

    pub fn load(&mut self, syndromes: &Sums<F::Element>, lane: usize) {
        self.syndromes.clear();
        self.syndromes.extend(syndromes.elements.iter().skip(lane).step_by(syndromes.pitch));
    }

    /// Finds the corrections if there are e errors with 2e + `erasures` ≤ n − k, and returns e.
    pub fn decode(&mut self, erasures: &[usize]) -> Option<usize> {
        self.corrections.clear();
        let spare = self.syndromes.len().checked_sub(erasures.len())?;
        if self.syndromes.iter().all(|&syndrome| syndrome == F::ZERO) {
            return Some(0);
        }
        let degree = self.find_recurrence(erasures);
        let errors = degree - erasures.len();
        if 2 * errors > spare {
            return None;
        }
        // Reversed, the recurrence is ∏(x − a_i) over the wrong positions. Its length, not its
        // degree, sets the reversal, which lets the point 0 be one of them.
        let (field, points) = (self.checks.field(), &self.checks.points);
        let locator = &mut self.recurrence;
        locator.truncate(degree + 1);
        locator.reverse();
        self.checks.evaluate(locator, &mut self.scratch);
        if self.scratch.iter().filter(|&&value| value == F::ZERO).count() != degree {
            return None;
        }
        let roots = self.scratch.iter().enumerate().filter(|(_, value)| **value == F::ZERO);
        self.corrections.extend(roots.map(|(position, _)| (position, F::ZERO)));

        // Σ u_i·e_i / (x − a_i) = Σ S_s / x^(s+1), and the numerator is the polynomial part of the
        // locator times that series.
        let (numerator, derivative) = (&mut self.previous, &mut self.scratch);
        numerator.clear();
        numerator.extend((1..=degree).map(|j| inner(field, locator[j..].iter(), &self.syndromes)));
        derivative.clear();
        derivative.extend((1..=degree).map(|j| match field.modulus() {
            Some(_) if j % 2 == 0 => F::ZERO,
            Some(_) => locator[j],
            None => field.mul(field.element(j as u64), locator[j]),
        }));
        for (position, amount) in &mut self.corrections {
            let at =
                |coefficients| polynomial::evaluate(field, coefficients, points.values[*position]);
            let denominator = field.mul(at(derivative), points.weights[*position]);
            *amount = field.mul(at(numerator), field.inv(denominator));
        }
        Some(errors)
    }

    /// Berlekamp-Massey, started from the erasures' recurrence. Returns the length.
    fn find_recurrence(&mut self, erasures: &[usize]) -> usize {
        let Self { checks, syndromes, recurrence, previous, scratch, .. } = self;
        let field = checks.field();
        recurrence.clear();
        recurrence.resize(syndromes.len() + 1, F::ZERO);
        recurrence[0] = F::ONE;
        for (count, &position) in erasures.iter().enumerate() {
            for j in (0..=count).rev() {
                let term = field.mul(checks.points.values[position], recurrence[j]);
                recurrence[j + 1] = field.sub(recurrence[j + 1], term);
            }
        }
        let (mut length, mut delay, mut scale) = (erasures.len(), 1, F::ONE);
        previous.clear();
        previous.extend_from_slice(&recurrence[..=length]);
        for s in erasures.len()..syndromes.len() {
            let discrepancy = inner(field, syndromes[..=s].iter().rev(), &recurrence[..=length]);
            if discrepancy != F::ZERO {
                let grows = 2 * length <= s + erasures.len();
                if grows {
                    scratch.clear();
                    scratch.extend_from_slice(&recurrence[..=length]);
                }
                let factor = field.mul(discrepancy, scale);
                for (target, &term) in recurrence[delay..].iter_mut().zip(previous.iter()) {
                    *target = field.sub(*target, field.mul(factor, term));
                }
                if grows {
                    std::mem::swap(previous, scratch);
                    (length, delay) = (s + 1 + erasures.len() - length, 0);
                    scale = field.inv(discrepancy);
                }
            }
            delay += 1;
        }
        length
    }
}

/// A dot product too short for the kernels, cut to the shorter side.
#[inline]
fn inner<'a, F: Field>(
    field: &F,
    a: impl Iterator<Item = &'a F::Element>,
    b: &[F::Element],
) -> F::Element {
    a.zip(b).fold(F::ZERO, |sum, (&a, &b)| field.add(sum, field.mul(a, b)))
}
