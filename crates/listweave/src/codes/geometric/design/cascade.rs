//! Cascaded subspace designs.

use listweave_algebra::{Field, Matrix};

use super::{MAX_SIZE, SubspaceDesign};
use crate::error::{Error, Result, expect_length};

/// The cascaded design of Guruswami and Xing, and its *canonical subspace*.
///
/// Each level is a design on the blocks of the level below, against the dimension that that level leaves.
/// A vector is in the canonical subspace if, at every level, sub-block j of each block lies in H_j.
///
/// Take a block-triangular Toeplitz system whose m × m diagonal block has a kernel of dimension up to w,
/// such as step 1 of the appendix gives. Its solutions meet the canonical subspace in dimension at most
/// [`bound`](Self::bound). A few levels reach any length over a fixed field, where one design has too few
/// subspaces; but the bound about squares at each, so a [`Subcode`](crate::Subcode) uses a single one.
#[derive(Debug)]
pub struct Cascade<F: Field> {
    levels: Vec<SubspaceDesign<F>>,
}

impl<F: Field> Cascade<F> {
    /// One level for each pair of a count and a t, on blocks of `m` elements. The length is at most 4096.
    pub fn new(field: F, mut m: usize, mut w: usize, levels: &[(usize, usize)]) -> Result<Self> {
        let length = levels.iter().fold(m, |length, &(count, _)| length.saturating_mul(count));
        if levels.is_empty() || length > MAX_SIZE {
            return Err(Error::Parameters(format!(
                "a cascade of {} levels has length {length}; it needs a level, and a length up to {MAX_SIZE}",
                levels.len()
            )));
        }
        let level = |&(count, t): &(usize, usize)| {
            let design = SubspaceDesign::new(field.clone(), m, w, t, count)?;
            (m, w) = (m * count, design.bound());
            Ok(design)
        };
        Ok(Self { levels: levels.iter().map(level).collect::<Result<_>>()? })
    }

    fn top(&self) -> &SubspaceDesign<F> {
        &self.levels[self.levels.len() - 1]
    }

    /// The elements of a vector.
    pub fn length(&self) -> usize {
        self.top().m * self.top().count
    }

    /// The last level's bound. This is proved.
    pub fn bound(&self) -> usize {
        self.top().bound()
    }

    /// Each equation of the canonical subspace: its first position, and its factors from there on.
    fn equations(&self) -> Result<Vec<(usize, Vec<F::Element>)>> {
        let mut equations = Vec::new();
        for design in &self.levels {
            for (block, start) in (0..self.length()).step_by(design.m).enumerate() {
                let (residues, width) =
                    (design.residues(block % design.count)?, design.codimension());
                let column =
                    |i: usize| (start, residues[i..].iter().step_by(width).copied().collect());
                equations.extend((0..width).map(column));
            }
        }
        Ok(equations)
    }

    /// Whether a vector is in the canonical subspace.
    pub fn contains(&self, vector: &[F::Element]) -> Result<bool> {
        expect_length("the vector", "elements", vector.len(), self.length())?;
        let field = self.top().big.field();
        let holds = |(start, factors): &(usize, Vec<_>)| {
            field.dot(factors, &vector[*start..][..factors.len()]) == F::ZERO
        };
        Ok(self.equations()?.iter().all(holds))
    }

    /// A basis of the canonical subspace.
    pub fn basis(&self) -> Result<Vec<Vec<F::Element>>> {
        let equations = self.equations()?;
        let mut matrix = Matrix::<F>::zero(equations.len(), self.length());
        for (row, (start, factors)) in equations.iter().enumerate() {
            matrix.row_mut(row)[*start..][..factors.len()].copy_from_slice(factors);
        }
        Ok(matrix.null_space(self.top().big.field()))
    }
}
