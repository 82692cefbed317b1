//! Unique decoding to half the designed distance, by the majority vote of Lee, Bras-Amorós and O'Sullivan.
//!
//! Let y be the word less the coefficients found so far, and s the next pole order. For each residue
//! modulo N we keep the lightest *locator* a for which a·y, as a function on the places, has pole order at
//! most that of a plus s. The coefficient of a·y at that very order is a vote for the message's, with a
//! weight for how far a would have to grow if it were wrong. Wrong votes weigh no more than the errors.

use listweave_algebra::Field;

use super::Span;
use crate::definitions::{Findings, Lists, RecoveryOptions};
use crate::error::Result;
use crate::search::lanes;
use crate::shared::order;

/// A function by its values, with a pole order and a leading coefficient: its own for a locator, and those
/// of its product with y for one that was outgrown.
#[derive(Clone)]
struct Function<F: Field> {
    order: usize,
    lead: F::Element,
    values: Vec<F::Element>,
}

/// Unique decoding of each lane, in which several candidates count as an erasure.
pub(super) fn recover<F: Field>(
    span: &Span<F>,
    lists: &Lists,
    options: &RecoveryOptions,
) -> Result<Findings> {
    let (field, n) = (span.field(), span.length());
    lanes::recover(lists, options, |lane, _| {
        let erasures: Vec<_> = (0..n).filter(|&i| lane.only(i).is_none()).collect();
        let Some(spare) = (n - span.top() - 1).checked_sub(erasures.len()) else {
            return Ok(Findings::default());
        };
        let word: Vec<_> =
            (0..n).map(|i| lane.only(i).map_or(F::ZERO, |x| field.load(x)[0])).collect();
        let decoded = decode(span, &word, &erasures);
        let mut findings = Findings::up_to(spare / 2 + 1);
        if (0..n).filter(|&i| lane.only(i).is_some() && decoded[i] != word[i]).count() <= spare / 2
        {
            let mut codeword = vec![0; n * lane.alphabet().symbol_bytes()];
            field.store(&decoded, &mut codeword);
            findings.add(lane, codeword);
        }
        Ok(findings)
    })
}

/// The codeword at e errors from `word`, if 2e + erasures < n − l. Otherwise it is just some codeword.
fn decode<F: Field>(span: &Span<F>, word: &[F::Element], erasures: &[usize]) -> Vec<F::Element> {
    let (curve, field, n, rank) = (&*span.curve, span.field(), span.length(), span.curve.rank());
    let mut locators = vanishing(span, erasures);
    // At first only the functions that vanish at all places have been outgrown.
    let zero =
        |(order, _)| Function::<F> { order: order + n, lead: F::ONE, values: vec![F::ZERO; n] };
    let mut outgrown: Vec<_> = curve.generators().map(zero).collect();
    let (mut rest, mut product) = (word.to_vec(), word.to_vec());
    let highest = outgrown.iter().map(|function| function.order).max().unwrap_or(n) - rank;
    for s in (0..=highest).rev() {
        let mut vote = |locator: &Function<F>| {
            let dual = curve.dual(locator.order + s)?;
            product.copy_from_slice(&locator.values);
            field.mul_linear(&mut product, &rest, F::ZERO);
            Some(field.dot(&product, dual))
        };
        let votes: Vec<_> = locators.iter().map(&mut vote).collect();
        let mut winner = F::ZERO;
        if let Some(values) = (s <= span.top()).then(|| curve.values(s)).flatten() {
            let weight = |i: usize| {
                outgrown[(locators[i].order + s) % rank].order.saturating_sub(locators[i].order + s)
            };
            let support = |vote: &F::Element| -> usize {
                (0..rank).filter(|&i| votes[i] == Some(*vote)).map(weight).sum()
            };
            winner = votes.iter().flatten().copied().max_by_key(support).unwrap_or(F::ZERO);
            field.mul_add(&mut rest, &values, field.neg(winner));
        }

        for (locator, vote) in locators.iter_mut().zip(votes) {
            let Some(lead) =
                vote.map(|vote| field.sub(vote, winner)).filter(|&lead| lead != F::ZERO)
            else {
                continue;
            };
            let (order, old) = (locator.order + s, &mut outgrown[(locator.order + s) % rank]);
            let factor = field.neg(field.mul(lead, field.inv(old.lead)));
            if order >= old.order {
                curve.add_shifted(
                    &mut locator.values,
                    &old.values,
                    (order - old.order) / rank,
                    factor,
                );
            } else {
                let (growth, mut values) = (old.order - order, vec![F::ZERO; n]);
                field.mul_add(&mut values, &old.values, factor);
                curve.add_shifted(&mut values, &locator.values, growth / rank, F::ONE);
                *old = Function {
                    order,
                    lead,
                    values: std::mem::replace(&mut locator.values, values),
                };
                locator.order += growth;
            }
        }
    }
    word.iter().zip(rest).map(|(&received, error)| field.sub(received, error)).collect()
}

/// The lightest function of each residue that vanishes at the `erasures`.
fn vanishing<F: Field>(span: &Span<F>, erasures: &[usize]) -> Vec<Function<F>> {
    let (curve, field) = (&*span.curve, span.field());
    let generator = |(order, values): (usize, &Vec<_>)| Function {
        order,
        lead: F::ONE,
        values: values.clone(),
    };
    let mut functions: Vec<Function<F>> = curve.generators().map(generator).collect();
    let abscissas: Vec<_> = curve.places().iter().map(|place| place[0]).collect();
    for &place in erasures {
        order::sort_by_key(&mut functions, |function| function.order);
        let mut failing = functions.iter_mut().filter(|function| function.values[place] != F::ZERO);
        let Some(lightest) = failing.next() else { continue };
        let scale = field.neg(field.inv(lightest.values[place]));
        for other in failing {
            let factor = field.mul(other.values[place], scale);
            field.mul_add(&mut other.values, &lightest.values, factor);
        }
        field.mul_linear(&mut lightest.values, &abscissas, abscissas[place]);
        lightest.order += curve.rank();
    }
    functions
}
