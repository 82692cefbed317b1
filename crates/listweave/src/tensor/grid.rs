//! The lines of a row-major array.

#[derive(Debug, Clone)]
pub(super) struct Grid {
    shape: Vec<usize>,
    /// Entry j is the product of the lengths from axis j on.
    sizes: Vec<usize>,
}

impl Grid {
    pub fn new(shape: Vec<usize>) -> Self {
        Self {
            sizes: (0..=shape.len()).map(|axis| shape[axis..].iter().product()).collect(),
            shape,
        }
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The distance between neighbours along `axis`.
    pub fn stride(&self, axis: usize) -> usize {
        self.sizes[axis + 1]
    }

    pub fn line_count(&self, axis: usize) -> usize {
        self.sizes[0] / self.shape[axis]
    }

    /// The number of the line along `axis` that holds `position`.
    pub fn line_through(&self, axis: usize, position: usize) -> usize {
        position / self.sizes[axis] * self.stride(axis) + position % self.stride(axis)
    }

    /// The coordinate of `position` along `axis`.
    pub fn coordinate(&self, axis: usize, position: usize) -> usize {
        position % self.sizes[axis] / self.stride(axis)
    }

    /// Where `position` stands in the array whose axes are in reverse order.
    pub fn reverse(&self, position: usize) -> usize {
        let axes = (0..self.shape.len()).rev();
        axes.fold(0, |sum, axis| sum * self.shape[axis] + self.coordinate(axis, position))
    }

    /// The positions of a line, in order.
    pub fn line(&self, axis: usize, line: usize) -> Vec<usize> {
        let stride = self.stride(axis);
        let first = line / stride * self.sizes[axis] + line % stride;
        (0..self.shape[axis]).map(|i| first + i * stride).collect()
    }
}
