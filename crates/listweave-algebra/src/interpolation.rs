//! Interpolation by reducing a basis of a polynomial module, one constraint at a time.

use std::collections::VecDeque;

use crate::matrix::{PADDING, gather};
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
/// A free module over F\[x\] has basis rows with given degrees. Constraint c is a linear form that
/// sees x as the scalar `points[c]`. For each constraint, the lightest row that violates it cancels
/// it in the others and is then multiplied by x − `points[c]`. Only the rows' values at the
/// constraints are kept, never their coefficients.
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
    pub fn new(
        field: &F,
        points: &[F::Element],
        mut values: Matrix<F>,
        mut degrees: Vec<usize>,
    ) -> Self {
        assert!(values.columns == points.len() && values.rows == degrees.len());
        let (count, stride, rows) = (points.len(), values.stride, values.rows);
        let entries = values.entries();
        let mut points = points.to_vec();
        points.resize(stride, F::ZERO);
        let mut pivots = vec![None; count];
        let mut triangle = Vec::with_capacity(count * (count / 2 + PADDING));
        let (mut relations, mut last_pivots) = (Vec::new(), vec![None; rows]);
        let mut column = vec![F::ZERO; rows];
        let mut order: VecDeque<_> = (0..rows).collect();
        order.make_contiguous().sort_by_key(|&row| degrees[row]);
        // From the last constraint down, so that the columns still in play are a prefix.
        for constraint in (0..count).rev() {
            gather(&entries[constraint..], stride, &mut column);
            let lightest = order.iter().position(|&row| column[row] != F::ZERO);
            let Some(row) = lightest.and_then(|place| order.remove(place)) else {
                relations.push(Relation { constraint, degree: None });
                continue;
            };
            let scale = field.neg(field.inv(std::mem::take(&mut column[row])));
            let (start, live) = (triangle.len(), (constraint + 1).next_multiple_of(PADDING));
            let pivot = &mut entries[row * stride..][..live];
            triangle.resize(start + live, F::ZERO);
            field.mul_add(&mut triangle[start..], pivot, scale);
            field.mul_linear(pivot, &points[..live], points[constraint]);
            field.spread(entries, stride, &triangle[start..], &column);

            pivots[constraint] = Some(start);
            last_pivots[row] = Some(Relation { constraint, degree: Some(degrees[row]) });
            degrees[row] += 1;
            let heavier =
                order.iter().rev().take_while(|&&other| degrees[other] > degrees[row]).count();
            order.insert(order.len() - heavier, row);
        }
        relations.extend(last_pivots.into_iter().flatten());
        relations.sort_by_key(|relation| relation.degree.map(std::cmp::Reverse));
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
