//! The functions of the tower with poles only at P∞, by Leonard and Pellikaan's p-th power algorithm.
//!
//! Start from a module M over the polynomials in x₁ that holds them all, and replace it by the f in M
//! with f^p in M. What remains when that changes nothing has no pole but P∞, since the powers of any other
//! pole would outgrow M. All coefficients are in the prime field, over which f ↦ f^p is linear.

use listweave_algebra::Field;
use listweave_algebra::polynomial::trim;

use super::monomials::Monomials;

/// A combination of the monomials from μ_lowest up. A generator is monic.
#[derive(Debug, Clone)]
pub(super) struct Generator<F: Field> {
    lowest: isize,
    coefficients: Vec<F::Element>,
}

impl<F: Field> Generator<F> {
    /// The pole order at P∞.
    pub fn order(&self) -> isize {
        self.lowest + self.coefficients.len() as isize - 1
    }

    pub fn coefficient(&self, order: isize) -> F::Element {
        let index = usize::try_from(order - self.lowest).ok();
        index.and_then(|index| self.coefficients.get(index)).copied().unwrap_or(F::ZERO)
    }
}

/// A basis of the module, with one generator for each residue of the pole order modulo N.
pub(super) fn generators<F: Field>(monomials: &Monomials<F>) -> Vec<Generator<F>> {
    let (field, rank) = (&monomials.field, monomials.rank());
    let (p, lowest) =
        (field.characteristic() as usize, -((monomials.denominator() * rank) as isize));
    let powers = monomials.powers();
    // Powers are written from this many monomials below μ_(p·lowest) on.
    let margin = powers.iter().map(Vec::len).max().unwrap_or(0).next_multiple_of(rank);
    let mut module = Module {
        field,
        p,
        powers,
        margin,
        offset: margin + (p - 1) * -lowest as usize,
        generators: Vec::new(),
    };
    module.generators = (0..rank).map(|residue| F::unit(residue + 1, residue)).collect();
    while module.shrink() {}
    module.generators.into_iter().map(|coefficients| Generator { lowest, coefficients }).collect()
}

struct Module<'a, F: Field> {
    field: &'a F,
    p: usize,
    powers: Vec<Vec<F::Element>>,
    margin: usize,
    /// Where a function's first coefficient stands among a power's. N divides it.
    offset: usize,
    generators: Vec<Vec<F::Element>>,
}

/// A function of the module, and what its p-th power leaves modulo the module.
type Pair<F> = [Vec<<F as Field>::Element>; 2];

impl<F: Field> Module<'_, F> {
    /// One round. Returns whether it changed anything.
    ///
    /// The functions x₁^d·g are taken by rising order. The first of each residue whose remainder depends
    /// on the earlier ones gives that residue's new generator.
    fn shrink(&mut self) -> bool {
        let rank = self.generators.len();
        let mut pending: Vec<_> =
            self.generators.iter().map(|g| [g.clone(), self.remainder(self.power(g))]).collect();
        let (mut next, mut pivots) = (vec![Vec::new(); rank], Vec::<Option<Pair<F>>>::new());
        while let Some(lightest) = (0..pending.len()).min_by_key(|&i| pending[i][0].len()) {
            let mut pair = pending[lightest].clone();
            while let Some(Some(pivot)) = pivots.get(pair[1].len()) {
                let last = pivot[1].len() - 1;
                let factor =
                    self.field.neg(self.field.mul(pair[1][last], self.field.inv(pivot[1][last])));
                for (own, other) in pair.iter_mut().zip(pivot) {
                    self.field.mul_add(&mut own[..other.len()], other, factor);
                }
                trim::<F>(&mut pair[1]);
            }
            if pair[1].is_empty() {
                next[(pair[0].len() - 1) % rank] = pair[0].clone();
                pending.swap_remove(lightest);
                continue;
            }
            let length = pair[1].len();
            pivots.resize(pivots.len().max(length + 1), None);
            pivots[length] = Some(pair);
            let [function, remainder] = &pending[lightest];
            let shifted =
                |terms: &[F::Element], places: usize| [&vec![F::ZERO; places], terms].concat();
            pending[lightest] =
                [shifted(function, rank), self.remainder(shifted(remainder, self.p * rank))];
        }
        self.generators = next;
        !pivots.is_empty()
    }

    fn power(&self, function: &[F::Element]) -> Vec<F::Element> {
        let mut power = vec![F::ZERO; self.margin + self.p * function.len()];
        for (index, &factor) in
            function.iter().enumerate().filter(|(_, factor)| **factor != F::ZERO)
        {
            let terms = self.powers[index % self.generators.len()].iter();
            for (sum, &term) in power[..=self.margin + self.p * index].iter_mut().rev().zip(terms) {
                *sum = self.field.add(*sum, self.field.mul(factor, term));
            }
        }
        power
    }

    /// Cancels every term that leads a function of the module.
    fn remainder(&self, mut power: Vec<F::Element>) -> Vec<F::Element> {
        for end in (self.offset + 1..=power.len()).rev() {
            let (generator, factor) =
                (&self.generators[(end - 1) % self.generators.len()], power[end - 1]);
            if factor != F::ZERO && end >= self.offset + generator.len() {
                self.field.mul_add(
                    &mut power[end - generator.len()..end],
                    generator,
                    self.field.neg(factor),
                );
            }
        }
        trim::<F>(&mut power);
        power
    }
}
