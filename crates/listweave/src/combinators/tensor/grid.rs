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

    /// For each line along `axis`, whether it holds one of the `marked` positions.
    pub fn lines_through(&self, axis: usize, marked: &[bool]) -> Vec<bool> {
        let (stride, mut lines) = (self.stride(axis), vec![false; self.line_count(axis)]);
        for (lines, slab) in lines.chunks_mut(stride).zip(marked.chunks(self.sizes[axis])) {
            if stride == 1 {
                lines[0] = slab.contains(&true);
                continue;
            }
            for slice in slab.chunks(stride) {
                lines.iter_mut().zip(slice).for_each(|(line, is_marked)| *line |= is_marked);
            }
        }
        lines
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
