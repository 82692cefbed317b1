//! Counting the tower's rational places over x₁^r + x₁ = 0, where its equations are singular.
//!
//! The places over x₁ = α are the local factors of the algebra A of the functions modulo x₁ − α. Dividing
//! by all a^q − a leaves one copy of GF(q) for each rational place, and nothing of the others.

use listweave_algebra::{Field, row_reduce};

use super::Curve;

pub(super) fn count<F: Field>(curve: &Curve<F>) -> usize {
    let (field, rank, q) = (&curve.field, curve.rank(), curve.field.order());
    let products = products(curve);
    let singular = (0..q)
        .map(|x| field.element(x))
        .filter(|&x| field.add(field.pow(x, q.isqrt()), x) == F::ZERO);
    let places_over = |alpha: F::Element| {
        // Block i is the matrix of multiplication by generator i.
        let mut table = vec![F::ZERO; rank * rank * rank];
        for (index, sum) in table.chunks_exact_mut(rank).enumerate() {
            let (i, j) = (index / rank, index % rank);
            for (order, &c) in products[i.max(j)][i.min(j)].iter().enumerate().rev() {
                if curve.is_pole_order(order) {
                    sum[order % rank] = field.add(field.mul(sum[order % rank], alpha), c);
                }
            }
        }
        let combine = |rows: &[F::Element], factors: &[F::Element]| {
            let mut sum = vec![F::ZERO; rows.len() / rank];
            field.combine(&mut sum, rows, rows.len() / rank, factors);
            sum
        };
        let mut ideal: Vec<Vec<_>> = Vec::new();
        // Generator 0 is the constant 1, so its block lists the generators themselves.
        for (generator, times_it) in table.chunks_exact(rank).zip(table.chunks_exact(rank * rank)) {
            let mut power = (1..q).fold(generator.to_vec(), |power, _| combine(times_it, &power));
            field.mul_add(&mut power, generator, field.neg(F::ONE));
            ideal.extend(combine(&table, &power).chunks_exact(rank).map(<[_]>::to_vec));
            let dimension = row_reduce(field, &mut ideal, 0..rank).len();
            ideal.truncate(dimension);
        }
        rank - ideal.len()
    };
    singular.map(places_over).sum()
}

/// For j ≤ i, the product of generators i and j: its coefficient for each pole order.
fn products<F: Field>(curve: &Curve<F>) -> Vec<Vec<Vec<F::Element>>> {
    let (field, orders) = (&curve.field, &curve.orders);
    let series = curve.expand(2 * orders.iter().max().unwrap_or(&0) + 1);
    let product = |a: usize, b: usize| {
        let mut rest = vec![F::ZERO; a + b + 1];
        let add = |rest: &mut [F::Element], terms: &[F::Element], factor: F::Element| {
            let length = terms.len().min(rest.len());
            if factor != F::ZERO {
                field.mul_add(&mut rest[..length], &terms[..length], factor);
            }
        };
        (0..=a + b)
            .zip(&series[a])
            .for_each(|(depth, &factor)| add(&mut rest[depth..], &series[b], factor));
        // The coefficient stays in the place of the term that it cancels.
        for depth in (0..=a + b).filter(|depth| curve.is_pole_order(a + b - depth)) {
            let factor = field.neg(rest[depth]);
            add(&mut rest[depth + 1..], &series[a + b - depth][1..], factor);
        }
        rest.reverse();
        rest
    };
    (0..orders.len())
        .map(|i| orders[..=i].iter().map(|&order| product(orders[i], order)).collect())
        .collect()
}
