//! Curves with one place at infinity: the line, and the Garcia-Stichtenoth tower.

mod closure;
mod monomials;
mod ramified;

use std::sync::OnceLock;

use listweave_algebra::polynomial::lagrange_basis;
use listweave_algebra::{Field, row_reduce};

use self::closure::Generator;
use self::monomials::Monomials;
use crate::definitions::notation;
use crate::error::{Error, Result};
use crate::search::budget::building_price;

/// The codes keep a few tables of this size squared.
const MAX_PLACES: usize = 4096;

/// A function field over GF(q), with a place P∞ and n other rational places to evaluate at.
///
/// The functions with poles only at P∞ are a free module over the polynomials in x = x₁, of the rank N of
/// the field over GF(q)(x). So there is one *basis function* b_ν for each pole order ν, monic at P∞, with
/// b_(ν+N) = x·b_ν. Those with ν ≤ l are a basis of L(lP∞).
///
/// ```
/// use listweave::{Binary8, Curve};
///
/// let curve = Curve::tower(Binary8::new(4)?, 2)?;
/// assert_eq!((curve.genus(), curve.places().len()), (9, 48));
/// assert_eq!(curve.pole_orders().take(6).collect::<Vec<_>>(), [0, 4, 8, 12, 13, 14]);
/// # Ok::<(), listweave::Error>(())
/// ```
#[derive(Debug)]
pub struct Curve<F: Field> {
    field: F,
    places: Vec<Vec<F::Element>>,
    /// For each residue of the pole order modulo N, the least one, and the values of its function.
    orders: Vec<usize>,
    values: Vec<Vec<F::Element>>,
    tower: Option<(Monomials<F>, Vec<Generator<F>>)>,
    expansions: OnceLock<Vec<Vec<F::Element>>>,
    duals: OnceLock<Vec<Vec<F::Element>>>,
    rational_places: OnceLock<usize>,
}

impl<F: Field> Curve<F> {
    /// The line, of genus 0, with the places x = 0, 1, …, n − 1. n is at most 4096.
    pub fn line(field: F, n: usize) -> Result<Self> {
        let most = field.order().min(MAX_PLACES as u64);
        if !(1..=most).contains(&(n as u64)) {
            return Err(Error::Parameters(format!(
                "n = {n} must be from 1 to {most}: at most q and {MAX_PLACES}"
            )));
        }
        let places = (0..n as u64).map(|x| vec![field.element(x)]).collect();
        Ok(Self::with(field, places, vec![0], vec![vec![F::ONE; n]], None))
    }

    /// Level e of the tower over GF(r²), in which x_(i+1)^r + x_(i+1) = x_i^r/(x_i^(r−1) + 1). Here N = r^(e−1).
    ///
    /// The places are the r^e·(r − 1) solutions with x₁^r + x₁ ≠ 0, in lexicographic order. There may be up
    /// to 4096, and a level whose basis would take more than about a minute is refused.
    pub fn tower(field: F, level: usize) -> Result<Self> {
        let (monomials, r) = (Self::monomials(&field, level)?, field.order().isqrt());
        let (places, generators) =
            (tower_places(&field, r, level), closure::generators(&monomials));
        let orders = generators.iter().map(|generator| generator.order() as usize).collect();
        let values = monomials.values(&generators, &places);
        Ok(Self::with(field, places, orders, values, Some((monomials, generators))))
    }

    /// The nominal nanoseconds of [`tower`](Self::tower).
    pub(crate) fn tower_work(field: &F, level: usize) -> Result<f64> {
        Ok(Self::monomials(field, level)?.multiplications() * building_price::<F>())
    }

    /// Checks the field and the level, which costs nothing.
    fn monomials(field: &F, level: usize) -> Result<Monomials<F>> {
        let (q, r) = (field.order(), field.order().isqrt());
        if r * r != q {
            return Err(Error::Parameters(format!(
                "the tower needs a field whose size is a square, not q = {q}"
            )));
        }
        let count =
            r.saturating_pow(u32::try_from(level).unwrap_or(u32::MAX)).saturating_mul(r - 1);
        if level == 0 || count > MAX_PLACES as u64 {
            return Err(Error::Parameters(format!(
                "level = {level} must be at least 1, with r^level·(r − 1) at most {MAX_PLACES} places; lower r or level"
            )));
        }
        Monomials::new(field.clone(), r as usize, level)
    }

    fn with(
        field: F,
        places: Vec<Vec<F::Element>>,
        orders: Vec<usize>,
        values: Vec<Vec<F::Element>>,
        tower: Option<(Monomials<F>, Vec<Generator<F>>)>,
    ) -> Self {
        let (expansions, duals, rational_places) = Default::default();
        Self { field, places, orders, values, tower, expansions, duals, rational_places }
    }

    /// The coordinates x₁, x₂, … of each place of evaluation.
    pub fn places(&self) -> &[Vec<F::Element>] {
        &self.places
    }

    /// The number of all rational places, P∞ among them.
    pub fn rational_places(&self) -> usize {
        *self.rational_places.get_or_init(|| match self.tower {
            Some(_) => self.places.len() + 1 + ramified::count(self),
            None => usize::try_from(self.field.order()).unwrap_or(usize::MAX).saturating_add(1),
        })
    }

    /// The number of integers that are no pole order.
    pub fn genus(&self) -> usize {
        self.orders.iter().map(|order| order / self.rank()).sum()
    }

    /// The Weierstrass semigroup of P∞, in order and without end.
    pub fn pole_orders(&self) -> impl Iterator<Item = usize> {
        (0..).filter(|&order| self.is_pole_order(order))
    }

    /// The dimension of L(lP∞).
    pub fn dimension(&self, l: usize) -> usize {
        self.orders
            .iter()
            .filter_map(|&least| l.checked_sub(least))
            .map(|room| room / self.rank() + 1)
            .sum()
    }

    /// The values of b_ν at the places, if ν is a pole order.
    pub fn values(&self, order: usize) -> Option<Vec<F::Element>> {
        let power = order.checked_sub(self.orders[order % self.rank()])? / self.rank();
        let mut values = vec![F::ZERO; self.places.len()];
        self.add_shifted(&mut values, &self.values[order % self.rank()], power, F::ONE);
        Some(values)
    }

    /// The first n coefficients of b_ν·τ^ν, for a pole order ν below n and the parameter τ = 1/x_e at P∞.
    /// Zeros at the end are left out.
    pub fn expansion(&self, order: usize) -> Option<&[F::Element]> {
        let all = self.expansions.get_or_init(|| self.expand(self.places.len()));
        all.get(order).map(Vec::as_slice).filter(|series| !series.is_empty())
    }

    /// That many terms for each order below `count`; none for a gap.
    fn expand(&self, count: usize) -> Vec<Vec<F::Element>> {
        match &self.tower {
            Some((monomials, generators)) => monomials.expansions(generators, count),
            None => vec![vec![F::ONE]; count],
        }
    }

    pub(crate) fn field(&self) -> &F {
        &self.field
    }

    /// The arguments of a spec that name this curve.
    pub(crate) fn spec(&self) -> String {
        let field = notation::field_arguments(&self.field);
        let modulus = field.find(',').map_or("", |comma| &field[comma..]);
        match self.tower {
            Some(_) => {
                format!("r={}{modulus},level={}", self.field.order().isqrt(), self.places[0].len())
            }
            None => format!("{field},n={}", self.places.len()),
        }
    }

    /// N. The places come in *fibres* of N with the same x.
    pub(crate) fn rank(&self) -> usize {
        self.orders.len()
    }

    /// The generators of the module: their pole orders and their values.
    pub(crate) fn generators(&self) -> impl Iterator<Item = (usize, &Vec<F::Element>)> {
        self.orders.iter().copied().zip(&self.values)
    }

    pub(crate) fn is_pole_order(&self, order: usize) -> bool {
        order >= self.orders[order % self.rank()]
    }

    /// `sum += factor·x^power·values`.
    pub(crate) fn add_shifted(
        &self,
        sum: &mut [F::Element],
        values: &[F::Element],
        power: usize,
        factor: F::Element,
    ) {
        let (field, rank) = (&self.field, self.rank());
        let fibres = sum
            .chunks_exact_mut(rank)
            .zip(values.chunks_exact(rank))
            .zip(self.places.iter().step_by(rank));
        for ((sum, values), place) in fibres {
            field.mul_add(sum, values, field.mul(factor, field.pow(place[0], power as u64)));
        }
    }

    /// Any values are those of one combination of the n basis functions that are no multiple of the
    /// polynomial in x that vanishes at all places. If b_ν is one of them, this gives its coefficient.
    pub(crate) fn dual(&self, order: usize) -> Option<&[F::Element]> {
        let (rank, fibres) = (self.rank(), self.places.len() / self.rank());
        let power = order.checked_sub(self.orders[order % rank])? / rank;
        (power < fibres)
            .then(|| &self.duals.get_or_init(|| self.invert())[power * rank + order % rank][..])
    }

    /// A function's values on a fibre give its N polynomials' values there, and interpolation the rest.
    fn invert(&self) -> Vec<Vec<F::Element>> {
        let (field, rank, n) = (&self.field, self.rank(), self.places.len());
        let mut inverses = vec![Vec::new(); rank];
        for first in (0..n).step_by(rank) {
            let row = |i: usize| {
                let mut row = F::unit(2 * rank, rank + i);
                row.iter_mut().zip(&self.values).for_each(|(x, values)| *x = values[first + i]);
                row
            };
            let mut rows: Vec<Vec<_>> = (0..rank).map(row).collect();
            row_reduce(field, &mut rows, 0..rank);
            inverses
                .iter_mut()
                .zip(rows)
                .for_each(|(inverse, row)| inverse.extend_from_slice(&row[rank..]));
        }
        let abscissas: Vec<_> = self.places.iter().step_by(rank).map(|place| place[0]).collect();
        let mut duals = vec![Vec::new(); n];
        lagrange_basis(field, &abscissas, |power, column| {
            for (dual, inverse) in duals[power * rank..].iter_mut().zip(&inverses) {
                *dual = inverse
                    .iter()
                    .enumerate()
                    .map(|(i, &x)| field.mul(x, column[i / rank]))
                    .collect();
            }
        });
        duals
    }
}

fn tower_places<F: Field>(field: &F, r: u64, level: usize) -> Vec<Vec<F::Element>> {
    let trace = |x: F::Element| field.add(field.pow(x, r), x);
    let (mut places, mut above) = (Vec::new(), Vec::new());
    for x in (0..field.order()).map(|x| field.element(x)) {
        if trace(x) != F::ZERO {
            places.push(vec![x]);
        }
    }
    for i in 1..level {
        for place in &places {
            let wanted = field.mul(field.pow(place[i - 1], r + 1), field.inv(trace(place[i - 1])));
            for x in (0..field.order()).map(|x| field.element(x)) {
                if trace(x) == wanted {
                    above.push([&place[..], &[x]].concat());
                }
            }
        }
        places = std::mem::take(&mut above);
    }
    places
}
