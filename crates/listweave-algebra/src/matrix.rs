//! Dense matrices and Gaussian elimination.

use crate::Field;

/// Rows are padded with zeros to a multiple of this, so that kernels see no tails.
pub(crate) const PADDING: usize = 32;

/// A dense matrix, row by row.
#[derive(Debug)]
pub struct Matrix<F: Field> {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) stride: usize,
    entries: Vec<F::Element>,
    /// Where the first row starts: on a vector boundary, since a split load costs double.
    start: usize,
}

impl<F: Field> Matrix<F> {
    /// The zero matrix.
    pub fn zero(rows: usize, columns: usize) -> Self {
        let stride = columns.next_multiple_of(PADDING);
        let entries = vec![F::ZERO; rows * stride + PADDING];
        Self {
            rows,
            columns,
            stride,
            start: entries.as_ptr().align_offset(PADDING).min(PADDING),
            entries,
        }
    }

    /// One row, to fill in.
    #[inline]
    pub fn row_mut(&mut self, row: usize) -> &mut [F::Element] {
        &mut self.entries[self.start + row * self.stride..][..self.columns]
    }

    /// Fills the rows from `first` on with `values`, which are given column by column.
    pub fn set_transposed(&mut self, first: usize, values: &[F::Element]) {
        let height = self.rows - first;
        assert_eq!(values.len(), height * self.columns);
        for row in 0..height.min(values.len()) {
            gather(&values[row..], height, self.row_mut(first + row));
        }
    }

    /// All rows, with their padding.
    pub(crate) fn entries(&mut self) -> &mut [F::Element] {
        &mut self.entries[self.start..][..self.rows * self.stride]
    }

    /// A basis of the vectors v with M·v = 0, by Gaussian elimination on the vector kernels.
    ///
    /// This is the plain twin of [`Interpolation`](crate::Interpolation), and its benchmark peer.
    pub fn null_space(mut self, field: &F) -> Vec<Vec<F::Element>> {
        let Self { rows, columns, stride, .. } = self;
        let entries = self.entries();
        let (mut pivots, mut free) = (Vec::new(), Vec::new());
        let mut values = vec![F::ZERO; rows.next_multiple_of(PADDING)];
        let mut factors = values.clone();
        for column in 0..columns {
            let rank = pivots.len();
            let is_pivot = |row: &usize| entries[row * stride + column] != F::ZERO;
            let Some(found) = (rank..rows).find(is_pivot) else {
                free.push(column);
                continue;
            };
            let (pivot, below) = entries[rank * stride..].split_at_mut(stride);
            if found > rank {
                pivot.swap_with_slice(&mut below[(found - rank - 1) * stride..][..stride]);
            }
            let scale = field.neg(field.inv(pivot[column]));
            pivots.push((column, scale));
            if !below.is_empty() {
                let count = below.len() / stride;
                gather(&below[column..], stride, &mut values[..count]);
                factors.fill(F::ZERO);
                field.mul_add(&mut factors, &values, scale);
                let start = column / PADDING * PADDING;
                field.spread(&mut below[start..], stride, &pivot[start..], &factors[..count]);
            }
        }
        let solve = |free: usize| {
            let mut vector = F::unit(stride, free);
            for (row, &(column, scale)) in pivots.iter().enumerate().rev() {
                let start = column / PADDING * PADDING;
                let row = &entries[row * stride..][start..stride];
                vector[column] = field.mul(scale, field.dot(row, &vector[start..]));
            }
            vector.truncate(columns);
            vector
        };
        free.into_iter().map(solve).collect()
    }
}

/// Copies out a column. Out of line, the loop keeps its counters in registers.
#[inline(never)]
pub(crate) fn gather<E: Copy>(entries: &[E], stride: usize, column: &mut [E]) {
    let (quads, rest) = column.as_chunks_mut::<4>();
    // With this, the compiler sees that a window holds its four entries.
    assert!(stride <= usize::MAX / 4);
    let mut start = 0;
    for quad in quads {
        let window = &entries[start..][..3 * stride + 1];
        *quad = [window[0], window[stride], window[2 * stride], window[3 * stride]];
        start += 4 * stride;
    }
    for (row, entry) in rest.iter_mut().enumerate() {
        *entry = entries[start + row * stride];
    }
}

/// Gauss-Jordan elimination on some columns. Row i gets the i-th pivot, and the pivots are returned.
pub fn row_reduce<F: Field>(
    field: &F,
    rows: &mut [Vec<F::Element>],
    mut columns: impl Iterator<Item = usize>,
) -> Vec<usize> {
    reduce_columns(field, rows, &mut columns)
}

/// Compiled once for each field, not for each caller.
fn reduce_columns<F: Field>(
    field: &F,
    rows: &mut [Vec<F::Element>],
    columns: &mut dyn Iterator<Item = usize>,
) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in columns {
        let rank = pivots.len();
        let Some(found) = (rank..rows.len()).find(|&row| rows[row][column] != F::ZERO) else {
            continue;
        };
        rows.swap(rank, found);
        let old = std::mem::take(&mut rows[rank]);
        let mut pivot = vec![F::ZERO; old.len()];
        field.mul_add(&mut pivot, &old, field.inv(old[column]));
        for row in rows.iter_mut().filter(|row| row.get(column).is_some_and(|&x| x != F::ZERO)) {
            let factor = field.neg(row[column]);
            field.mul_add(row, &pivot, factor);
        }
        rows[rank] = pivot;
        pivots.push(column);
    }
    pivots
}
