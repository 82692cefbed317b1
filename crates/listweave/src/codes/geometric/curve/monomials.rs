//! The monomials of the tower, in which its functions are written.
//!
//! Write an integer ν as jN + J, and J in base r with digits J₂, …, J_e. Then μ_ν is x₁^j if J = 0, and
//! otherwise x₁^j·(1 + x₁^(1−r))·∏ x_i^(J_i). Its pole order at P∞ is ν, and its other poles lie over x₁ = 0.
//! A *series* here is a function's expansion in τ = 1/x_e without its leading power, so it starts with 1.

use std::collections::VecDeque;

use listweave_algebra::Field;
use listweave_algebra::polynomial::{Costs, trim};

use super::closure::Generator;
use crate::definitions::LIMIT;
use crate::error::{Error, Result};

type Series<F> = Vec<<F as Field>::Element>;

#[derive(Debug)]
pub(super) struct Monomials<F: Field> {
    pub field: F,
    r: usize,
    level: usize,
}

impl<F: Field> Monomials<F> {
    pub fn new(field: F, r: usize, level: usize) -> Result<Self> {
        let monomials = Self { field, r, level };
        if monomials.multiplications() * Costs::of::<F>().vector > LIMIT {
            return Err(Error::Parameters(format!(
                "the basis at level = {level} for r = {r} would take more than a minute; lower the level"
            )));
        }
        Ok(monomials)
    }

    /// About how many it takes to find the basis.
    pub fn multiplications(&self) -> f64 {
        (self.precision() as f64).powi(3) / 4.0
    }

    /// N.
    pub fn rank(&self) -> usize {
        self.r.pow(self.level as u32 - 1)
    }

    /// No function with poles only at P∞ needs a lower power of x₁ than minus this.
    pub fn denominator(&self) -> usize {
        (self.r - 1) * self.rank() / (self.r * self.r)
    }

    /// A p-th power of a monomial is a combination of this many monomials from its own order down.
    fn precision(&self) -> usize {
        let p = self.field.characteristic() as usize;
        ((p + 1) * self.denominator() + p * (self.r + 1) + 1) * self.rank()
    }

    /// μ_J^p for each J below N, as its coefficients from μ_(pJ) down.
    pub fn powers(&self) -> Vec<Vec<F::Element>> {
        let (field, rank, p) = (&self.field, self.rank(), self.field.characteristic() as usize);
        let (top, length) = (p * rank - 1, self.precision() + p * rank);
        // The coefficients are in the prime field, so the p-th power only spreads them.
        let aligned = |(residue, series): (usize, &Series<F>)| {
            let mut rest = vec![F::ZERO; top - p * residue];
            rest.extend(self.spread(series, p));
            rest.truncate(length);
            rest
        };
        let mut rests: Vec<_> = self.residues(length).1.iter().enumerate().map(aligned).collect();
        for (depth, series) in self.descend(top, length).enumerate() {
            if depth % rank == 0
                && rests.iter().all(|rest| rest[depth..].iter().all(|&c| c == F::ZERO))
            {
                break;
            }
            // The coefficient stays in the place of the term that it cancels.
            for rest in rests.iter_mut().filter(|rest| rest[depth] != F::ZERO) {
                let factor = field.neg(rest[depth]);
                field.mul_add(&mut rest[depth + 1..], &series[1..], factor);
            }
        }
        for (residue, rest) in rests.iter_mut().enumerate() {
            *rest = rest.split_off(top - p * residue);
            trim::<F>(rest);
        }
        rests
    }

    /// The first `count` terms of the series of b_ν, for each ν below `count`; none for a gap.
    pub fn expansions(&self, generators: &[Generator<F>], count: usize) -> Vec<Series<F>> {
        let rank = self.rank();
        let highest = generators.iter().map(Generator::order).max().unwrap_or(0) as usize;
        let (top, mut sums) =
            ((highest + 1).next_multiple_of(rank) - 1, vec![vec![F::ZERO; count]; rank]);
        for (order, series) in
            (0..).map(|depth| top as isize - depth).zip(self.descend(top, top + count))
        {
            for (generator, sum) in generators.iter().zip(&mut sums) {
                let depth =
                    usize::try_from(generator.order() - order).ok().filter(|&depth| depth < count);
                if let Some(depth) = depth.filter(|_| generator.coefficient(order) != F::ZERO) {
                    self.field.mul_add(
                        &mut sum[depth..],
                        &series[..count - depth],
                        generator.coefficient(order),
                    );
                }
            }
        }
        let (reciprocal, mut all) =
            (self.reciprocals(count).swap_remove(0), vec![Vec::new(); count]);
        for (generator, mut series) in generators.iter().zip(sums) {
            for order in (generator.order() as usize..count).step_by(rank) {
                all[order].clone_from(&series);
                trim::<F>(&mut all[order]);
                series = self.divide(series, &reciprocal);
            }
        }
        all
    }

    /// The values of some functions at the places.
    pub fn values(
        &self,
        functions: &[Generator<F>],
        places: &[Vec<F::Element>],
    ) -> Vec<Vec<F::Element>> {
        let (field, rank, r) = (&self.field, self.rank(), self.r);
        let abscissas: Vec<_> = places.iter().map(|place| place[0]).collect();
        let lowest = |residue: usize, place: &Vec<F::Element>| {
            let reciprocal = field.inv(place[0]);
            let factor = if residue == 0 {
                F::ONE
            } else {
                field.add(F::ONE, field.pow(reciprocal, r as u64 - 1))
            };
            let start = field.mul(factor, field.pow(reciprocal, self.denominator() as u64));
            let exponents = (0..).map(|i| (residue / r.pow(i) % r) as u64);
            place[1..]
                .iter()
                .rev()
                .zip(exponents)
                .fold(start, |product, (&x, e)| field.mul(product, field.pow(x, e)))
        };
        let highest = functions.iter().map(Generator::order).max().unwrap_or(0);
        let mut sums = vec![vec![F::ZERO; places.len()]; functions.len()];
        for residue in 0..rank {
            let mut values: Vec<_> = places.iter().map(|place| lowest(residue, place)).collect();
            for order in
                (residue as isize - (self.denominator() * rank) as isize..=highest).step_by(rank)
            {
                for (function, sum) in functions.iter().zip(&mut sums) {
                    field.mul_add(sum, &values, function.coefficient(order));
                }
                field.mul_linear(&mut values, &abscissas, F::ZERO);
            }
        }
        sums
    }

    /// The series of μ_top, μ_(top−1), …, each one term shorter than the last. N divides `top` + 1.
    fn descend(&self, top: usize, length: usize) -> impl Iterator<Item = Series<F>> {
        let (reciprocal, residues) = self.residues(length);
        let shift = (0..top / self.rank())
            .fold(self.one(length), |power, _| self.divide(power, &reciprocal));
        let mut queue: VecDeque<_> =
            residues.iter().rev().map(|series| self.multiply(series, &shift)).collect();
        (0..length).filter_map(move |depth| {
            let mut series = queue.pop_front()?;
            series.truncate(length - depth);
            queue.push_back(self.multiply(&series, &reciprocal));
            Some(series)
        })
    }

    /// The series of 1/x₁, and of μ_J for each J below N.
    fn residues(&self, length: usize) -> (Series<F>, Vec<Series<F>>) {
        let mut reciprocals = self.reciprocals(length);
        let mut residues = vec![self.one_plus_power(&reciprocals[0], self.rank())];
        for residue in 1..self.rank() {
            // One factor more than an earlier monomial: the x_i of the lowest digit that is not zero.
            let digit = (0..).take_while(|&i| residue.is_multiple_of(self.r.pow(i + 1))).count();
            let earlier = residues[residue - self.r.pow(digit as u32)].clone();
            residues.push(self.divide(earlier, &reciprocals[self.level - 1 - digit]));
        }
        residues[0] = self.one(length);
        (reciprocals.swap_remove(0), residues)
    }

    /// The series of u_i = 1/x_i for each i. The tower's equation is u_i + u_i^r = v, with
    /// v = u_(i+1)^r/(1 + u_(i+1)^(r−1)), so u_i = v − v^r + v^(r²) − ….
    fn reciprocals(&self, length: usize) -> Vec<Series<F>> {
        let (field, r, mut all) = (&self.field, self.r, vec![self.one(length)]);
        for order in (1..self.level as u32).map(|i| r.pow(i)) {
            let v = self.divide(self.spread(&all[0], r), &self.one_plus_power(&all[0], order / r));
            let (mut sum, mut sign) = (vec![F::ZERO; length], F::ONE);
            for power in (0..).map(|k| r.pow(k)).take_while(|power| order * (power - 1) < length) {
                let start = order * (power - 1);
                field.mul_add(&mut sum[start..], &self.spread(&v, power)[..length - start], sign);
                sign = field.neg(sign);
            }
            all.insert(0, sum);
        }
        all
    }

    /// 1 + u^(r−1), for a function u with this series and a zero of this order.
    fn one_plus_power(&self, series: &[F::Element], order: usize) -> Series<F> {
        let mut sum = self.one((self.r - 1) * order);
        sum.extend(self.divide(self.spread(series, self.r), series));
        sum.truncate(series.len());
        sum
    }

    fn one(&self, length: usize) -> Series<F> {
        F::unit(length, 0)
    }

    /// Substitutes τ^`power` for τ.
    fn spread(&self, series: &[F::Element], power: usize) -> Series<F> {
        (0..series.len())
            .map(|i| if i % power == 0 { series[i / power] } else { F::ZERO })
            .collect()
    }

    /// As long as `a`. The zeros of `b` cost nothing.
    fn multiply(&self, a: &[F::Element], b: &[F::Element]) -> Series<F> {
        let mut product = vec![F::ZERO; a.len()];
        for (i, &factor) in
            b[..a.len()].iter().enumerate().filter(|(_, factor)| **factor != F::ZERO)
        {
            self.field.mul_add(&mut product[i..], &a[..a.len() - i], factor);
        }
        product
    }

    fn divide(&self, mut a: Series<F>, b: &[F::Element]) -> Series<F> {
        for i in 0..a.len() {
            let (factor, rest) = (self.field.neg(a[i]), &mut a[i + 1..]);
            if factor != F::ZERO {
                let terms = &b[1..=rest.len()];
                self.field.mul_add(rest, terms, factor);
            }
        }
        a
    }
}
