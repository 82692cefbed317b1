//! The additive FFT of Lin, Chung and Han.

use crate::Field;

/// Evaluation and interpolation on the points 0, 1, 2, … of a binary field, in (n/2)·log n
/// multiplications for n points.
///
/// Let W_j vanish on the first 2^j points and be 1 at the point 2^j. Coefficients are in the basis
/// X_i = ∏ W_j over the set bits j of i, and X_i has degree i. A transform acts on 2^j rows of
/// `width` elements, each column a polynomial of its own, at the points `first..first + 2^j`;
/// `first` is a multiple of 2^j.
///
/// ```
/// use listweave_algebra::{AdditiveFft, Binary8};
///
/// let fft = AdditiveFft::new(Binary8::new(8)?, 256).expect("a binary field");
/// let mut values = [0, 1, 0, 0]; // X_1 = x
/// fft.evaluate(&mut values, 1, 8);
/// assert_eq!(values, [8, 9, 10, 11]);
/// # Ok::<(), listweave_algebra::FieldError>(())
/// ```
#[derive(Debug, Clone)]
pub struct AdditiveFft<F: Field> {
    field: F,
    /// Entry p + 2^j is W_j(p), for p a multiple of 2^(j+1).
    twiddles: Vec<F::Element>,
}

impl<F: Field> AdditiveFft<F> {
    /// Transforms on the first `points` points, rounded up to a power of two. `None` unless the
    /// field is binary and has that many.
    pub fn new(field: F, points: usize) -> Option<Self> {
        if field.modulus().is_none() || points as u64 > field.order() {
            return None;
        }
        let size = points.next_power_of_two();
        let mut twiddles = vec![F::ZERO; size];
        // W_j at the multiples of 2^j. Its successor is W_j·(W_j + 1), scaled.
        let mut values: Vec<_> = (0..size as u64).map(|point| field.element(point)).collect();
        while values.len() > 1 {
            let half = size / values.len();
            let scale = field.inv(values[1]);
            values = values.iter().step_by(2).map(|&value| field.mul(value, scale)).collect();
            for (group, value) in values.iter_mut().enumerate() {
                twiddles[(2 * group + 1) * half] = *value;
                *value = field.mul(*value, field.add(*value, F::ONE));
            }
        }
        Some(Self { field, twiddles })
    }

    /// Turns coefficients into values.
    pub fn evaluate(&self, rows: &mut [F::Element], width: usize, first: usize) {
        for layer in (0..layers(rows.len(), width, first)).rev() {
            self.each_pair(rows, width, first, layer, |low, high, twiddle| {
                self.field.mul_add(low, high, twiddle);
                self.field.add_to(high, low);
            });
        }
    }

    /// Turns values into coefficients.
    pub fn interpolate(&self, rows: &mut [F::Element], width: usize, first: usize) {
        for layer in 0..layers(rows.len(), width, first) {
            self.each_pair(rows, width, first, layer, |low, high, twiddle| {
                self.field.inverse_butterfly(low, high, twiddle);
            });
        }
    }

    fn each_pair(
        &self,
        rows: &mut [F::Element],
        width: usize,
        first: usize,
        layer: u32,
        butterfly: impl Fn(&mut [F::Element], &mut [F::Element], F::Element),
    ) {
        let half = 1 << layer;
        for (group, rows) in rows.chunks_mut(2 * half * width).enumerate() {
            let (low, high) = rows.split_at_mut(half * width);
            butterfly(low, high, self.twiddles[first + (2 * group + 1) * half]);
        }
    }
}

fn layers(length: usize, width: usize, first: usize) -> u32 {
    let rows = length / width;
    assert!(rows * width == length && rows.is_power_of_two() && first & (rows - 1) == 0);
    rows.ilog2()
}
