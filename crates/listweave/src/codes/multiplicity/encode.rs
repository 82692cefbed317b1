//! The systematic encoder of a multiplicity code: Newton interpolation, one axis at a time.
//!
//! On one axis, give derivative v at the point u the index i = q·v + u, and let N_j be the product of
//! x − (i mod q) over i < j. Functional i vanishes on N_j for i < j, so the matrix T of these values is
//! lower triangular. A polynomial's coefficients in the products of the N_j, its message and its whole
//! codeword are then each indexed by a set that is closed downwards, and T acts on them axis by axis.

use listweave_algebra::Field;

use super::{Layout, Shape, digits};
use crate::shared::parallel;

/// Lines are transformed side by side, as many as make this many lanes.
const BATCH_LANES: usize = 256;

/// The entries of one line of indices.
struct Line {
    point: usize,
    /// The number within a symbol of each derivative along the line.
    derivatives: Vec<usize>,
    length: usize,
}

impl<F: Field> Shape<F> {
    /// Turns a word that is the message in its places, and zero elsewhere, into the codeword.
    pub(super) fn extend(&self, word: &mut [F::Element], lanes: usize) {
        for interpolates in [true, false] {
            (0..self.layout.m).for_each(|axis| self.transform(word, lanes, axis, interpolates));
        }
    }

    /// T, row by row.
    fn newton(&self) -> &[F::Element] {
        let (field, q, size) =
            (self.line.field(), self.layout.q, self.layout.q * self.layout.order);
        self.newton.get_or_init(|| {
            let points: Vec<_> = (0..size).map(|i| field.element((i % q) as u64)).collect();
            let mut column: Vec<_> = (0..size).map(|i| field.integer(u64::from(i < q))).collect();
            let mut matrix = vec![F::ZERO; size * size];
            for j in 0..size {
                matrix[j..]
                    .iter_mut()
                    .step_by(size)
                    .zip(&column)
                    .for_each(|(entry, &x)| *entry = x);
                // The product rule for a linear factor.
                let lower = column[..size - q].to_vec();
                field.mul_linear(&mut column, &points, points[j]);
                field.add_to(&mut column[q..], &lower);
            }
            matrix
        })
    }

    /// Applies T^−1 to the message's part of each line along `axis`, or T to all of it.
    fn transform(&self, word: &mut [F::Element], lanes: usize, axis: usize, interpolates: bool) {
        let (layout, q) = (&self.layout, self.layout.q);
        let stride = q.pow((layout.m - 1 - axis) as u32);
        let start = |line: &Line, i: usize| {
            ((line.point + i % q * stride) * layout.derivatives.len() + line.derivatives[i / q])
                * lanes
        };
        let (mut lines, newton) = (layout.lines(axis, interpolates), self.newton());
        let batch = BATCH_LANES.div_ceil(lanes);
        loop {
            let round: Vec<_> =
                lines.by_ref().take(batch * 4 * rayon::current_num_threads()).collect();
            if round.is_empty() {
                return;
            }
            let transform = |lines: &[Line]| {
                let (width, length) = (lines.len() * lanes, lines.iter().map(|l| l.length).max());
                let mut rows = vec![F::ZERO; length.unwrap_or(0) * width];
                for (number, line) in lines.iter().enumerate() {
                    for (i, row) in rows.chunks_exact_mut(width).take(line.length).enumerate() {
                        row[number * lanes..][..lanes]
                            .copy_from_slice(&word[start(line, i)..][..lanes]);
                    }
                }
                self.substitute(newton, &mut rows, width, interpolates);
                rows
            };
            let batches: Vec<_> = round.chunks(batch).collect();
            let results = parallel::map(0..batches.len(), |index| transform(batches[index]));
            for (lines, rows) in batches.iter().zip(&results) {
                for (number, line) in lines.iter().enumerate() {
                    for (i, row) in
                        rows.chunks_exact(lines.len() * lanes).take(line.length).enumerate()
                    {
                        word[start(line, i)..][..lanes]
                            .copy_from_slice(&row[number * lanes..][..lanes]);
                    }
                }
            }
        }
    }

    /// T^−1 or T on some rows, in place.
    fn substitute(
        &self,
        newton: &[F::Element],
        rows: &mut [F::Element],
        width: usize,
        inverts: bool,
    ) {
        let (field, size, count) =
            (self.line.field(), self.layout.q * self.layout.order, rows.len() / width);
        for step in 0..count {
            let i = if inverts { step } else { count - 1 - step };
            let ((earlier, row), factors) = (rows.split_at_mut(i * width), &newton[i * size..]);
            let row = &mut row[..width];
            field.scale(row, if inverts { field.neg(F::ONE) } else { factors[i] });
            field.combine(row, earlier, width, &factors[..i]);
            if inverts {
                field.scale(row, field.neg(field.inv(factors[i])));
            }
        }
    }
}

impl Layout {
    /// The lines along `axis`, whole or cut to the message. Neighbours have similar lengths.
    fn lines(&self, axis: usize, in_message: bool) -> impl Iterator<Item = Line> {
        let (q, stride) = (self.q, self.q.pow((self.m - 1 - axis) as u32));
        let firsts = self.derivatives.iter().filter(move |first| first[axis] == 0);
        firsts
            .flat_map(move |first| {
                let is_along = |v: &Vec<usize>| (0..self.m).all(|j| j == axis || v[j] == first[j]);
                let derivatives: Vec<_> = (0..self.derivatives.len())
                    .filter(|&j| is_along(&self.derivatives[j]))
                    .collect();
                (0..q.pow(self.m as u32 - 1)).map(move |others| {
                    let degree = q * first.iter().sum::<usize>()
                        + digits(others, q, self.m - 1).sum::<usize>();
                    let length = match in_message {
                        true => self.bound().saturating_sub(degree),
                        false => q * derivatives.len(),
                    };
                    let point = others / stride * stride * q + others % stride;
                    Line { point, derivatives: derivatives.clone(), length }
                })
            })
            .filter(|line| line.length > 0)
    }
}
