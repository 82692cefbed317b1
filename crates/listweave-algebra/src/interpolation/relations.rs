//! The dependencies among the constraints of an interpolation problem.

use super::step::Stepper;
use crate::matrix::PADDING;
use crate::{Field, Matrix};

/// A linear dependency among the constraints of an [`Interpolation`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Relation {
    constraint: usize,
    degree: Option<usize>,
}

impl Relation {
    /// The relation holds on all module elements of degree below this; `None` if on all.
    pub fn degree(&self) -> Option<usize> {
        self.degree
    }
}

/// Kötter's iterative interpolation, kept as a triangular factorisation.
///
/// Constraint c is a linear form on a free module over F\[x\] that sees x as the scalar `points[c]`.
/// Only the basis rows' values under the constraints are kept, never their coefficients.
///
/// The result is the dual of the reduced basis. Consider the weights w for which Σ w_c·(constraint
/// c) vanishes on all elements of degree below D, D being at least every starting degree. They are
/// spanned by the [`relations`](Self::relations) without a degree, and by x^s times each one of
/// degree d, for 0 ≤ s ≤ d − D.
///
/// With m rows and N constraints this takes m·N²/2 multiplications and N²/2 elements of memory;
/// dense elimination takes N³/3 multiplications.
#[derive(Debug, Clone)]
pub struct Interpolation<F: Field> {
    field: F,
    /// For each constraint, where its pivot row starts in `triangle`. The pivot itself is −1.
    pivots: Vec<Option<usize>>,
    triangle: Vec<F::Element>,
    relations: Vec<Relation>,
}

impl<F: Field> Interpolation<F> {
    /// Reduces the basis whose row j has degree `degrees[j]` and the value `values[j][c]` under
    /// constraint c.
    pub fn new(field: &F, points: &[F::Element], values: Matrix<F>, degrees: Vec<usize>) -> Self {
        let (count, mut last_pivots) = (points.len(), vec![None; degrees.len()]);
        let mut stepper = Stepper::new(field, points, Vec::new(), values, degrees);
        let (mut pivots, mut relations) = (vec![None; count], Vec::new());
        let mut triangle = Vec::with_capacity(count * (count / 2 + PADDING));
        for constraint in (0..count).rev() {
            let Some(pivot) = stepper.step(constraint) else {
                relations.push(Relation { constraint, degree: None });
                continue;
            };
            pivots[constraint] = Some(triangle.len());
            triangle.extend_from_slice(&stepper.scaled);
            let degree = Some(stepper.degrees[pivot.row] - 1);
            last_pivots[pivot.row] = Some(Relation { constraint, degree });
        }
        relations.extend(last_pivots.into_iter().flatten());
        sort(&mut relations);
        Self { field: field.clone(), pivots, triangle, relations }
    }

    /// The generators of all dependencies: those without a degree, then by falling degree.
    pub fn relations(&self) -> &[Relation] {
        &self.relations
    }

    /// The weight of each constraint in a relation, by back-substitution.
    pub fn weights(&self, relation: Relation) -> Vec<F::Element> {
        let count = self.pivots.len();
        let mut weights = vec![F::ZERO; count.next_multiple_of(PADDING)];
        weights[relation.constraint] = F::ONE;
        for constraint in relation.constraint + 1..count {
            if let Some(start) = self.pivots[constraint] {
                let live = (constraint + 1).next_multiple_of(PADDING);
                weights[constraint] =
                    self.field.dot(&self.triangle[start..][..live], &weights[..live]);
            }
        }
        weights.truncate(count);
        weights
    }
}

/// Apart from its caller, so that it is not compiled for each field.
fn sort(relations: &mut [Relation]) {
    relations.sort_by_key(|relation| relation.degree.map(std::cmp::Reverse));
}
