//! Step 1 as the paper has it, over GF(q^m) and by elimination, beside the fast one.

use listweave_algebra::{Binary8, Extension, Field, Matrix, OddField};

use super::Subcode;
use crate::codes::geometric::Curve;
use crate::definitions::{Code, Lists, RecoveryOptions};
use crate::random::Random;
use crate::search::affine::Space;

/// The solutions in the subcode of one Q = A_0 + Σ A_i·y^(q^(i−1)) through all candidates.
fn literal<F: Field>(
    code: &Subcode<F>,
    s: usize,
    lists: &Lists,
    agreement: usize,
) -> Option<Space<F>> {
    let (curve, field, m) = (&code.span.curve, code.span.field(), lists.alphabet().lanes());
    let (big, d) = (Extension::new(field.clone(), m).unwrap(), agreement - code.span.top() - 1);
    let functions = |slot: usize, limit: usize| {
        (0..=limit).filter_map(move |order| Some((slot, curve.values(order)?)))
    };
    let terms: Vec<_> =
        functions(0, agreement - 1).chain((1..=s).flat_map(|slot| functions(slot, d))).collect();
    let powers = |y: &[F::Element]| {
        let conjugates = std::iter::successors(Some(y.to_vec()), |y| Some(big.frobenius(y)));
        [big.element(1)].into_iter().chain(conjugates).take(s + 1).collect::<Vec<_>>()
    };
    let unit = |i: usize, length: usize| {
        (0..length).map(|j| field.integer(u64::from(i == j))).collect::<Vec<_>>()
    };

    let mut system = Matrix::<F>::zero(lists.candidate_count() * m, terms.len() * m);
    for (position, number) in
        (0..lists.len()).flat_map(|i| lists.numbers(i).map(move |number| (i, number)))
    {
        let powers = powers(&field.load(lists.candidate(number)));
        for column in 0..terms.len() * m {
            let (slot, values) = &terms[column / m];
            for (i, x) in big.mul(&unit(column % m, m), &powers[*slot]).into_iter().enumerate() {
                system.row_mut(number * m + i)[column] = field.mul(x, values[position]);
            }
        }
    }
    let q = system.null_space(field).pop().expect("more unknowns than equations");
    let apply = |word: &[F::Element], slots: &dyn Fn(usize) -> bool| -> Vec<F::Element> {
        let at = |(position, y): (usize, &[F::Element])| {
            let (powers, mut sum) = (powers(y), big.element(0));
            for ((slot, values), a) in
                terms.iter().zip(q.chunks(m)).filter(|((slot, _), _)| slots(*slot))
            {
                field.mul_add(&mut sum, &big.mul(a, &powers[*slot]), values[position]);
            }
            sum
        };
        word.chunks(m).enumerate().flat_map(at).collect()
    };

    // Q(c) = 0 at every place is affine in the message. The last unknown multiplies A_0.
    let k = code.parameters().message_length();
    let encode = |message: &[F::Element]| {
        let mut bytes = vec![0; code.parameters().message_bytes()];
        field.store(message, &mut bytes);
        field.load(&code.encode(&bytes).unwrap()).into_owned()
    };
    let mut system = Matrix::<F>::zero(lists.len() * m, k + 1);
    for column in 0..=k {
        for (row, x) in apply(&encode(&unit(column, k)), &|slot| (slot == 0) == (column == k))
            .into_iter()
            .enumerate()
        {
            system.row_mut(row)[column] = x;
        }
    }
    let mut solutions = system.null_space(field);
    let offset = encode(&solutions.pop().filter(|last| last[k] == F::ONE)?[..k]);
    Some(Space {
        offset,
        directions: solutions.iter().map(|solution| encode(&solution[..k])).collect(),
    })
}

fn assert_agree<F: Field>(curve: Curve<F>, [k, m, s, t]: [usize; 4], list_size: usize) {
    let (field, code) = (curve.field().clone(), Subcode::new(curve.into(), k, m, s, t).unwrap());
    let (parameters, random) = (code.parameters(), &mut Random::new(1));
    let (n, radius) = (
        parameters.length(),
        code.reach(parameters.length(), list_size * parameters.length()).unwrap(),
    );
    let bound = code.details().last().unwrap().1;
    for (errors, lanes) in [(radius, m), (radius, 1), (radius + 1, 2), (0, 1)] {
        let mut word = |_| {
            let message: Vec<_> = (0..parameters.message_length())
                .map(|_| random.below(field.order()) as u8)
                .collect();
            let mut word = code.encode(&message).unwrap();
            for position in random.distinct(errors, n) {
                for byte in &mut word[position * m..][..lanes] {
                    *byte = ((u64::from(*byte) + 1 + random.below(field.order() - 1))
                        % field.order()) as u8;
                }
            }
            word
        };
        let lists = Lists::from_words(
            parameters.alphabet(),
            &(0..list_size).map(&mut word).collect::<Vec<_>>(),
        )
        .unwrap();
        let space = literal(&code, s, &lists, n - radius);
        assert!(space.as_ref().is_none_or(|space| space.directions.len() <= bound));
        let expected = space
            .map_or(Vec::new(), |space| space.search(&field, &lists, radius, 64, 1e10).entries);
        let (found, _) =
            code.span.recover(&lists, (radius, radius), code.residues(), &RecoveryOptions::new());
        assert!(found.horizon > radius && found.entries == expected, "{}", code.spec());
        assert_eq!(expected.len() >= list_size, errors <= radius, "{}", code.spec());
    }
}

#[test]
fn the_module_of_relations_finds_what_one_linearised_polynomial_finds() {
    assert_agree(Curve::line(Binary8::new(4).unwrap(), 16).unwrap(), [5, 5, 3, 2], 2);
    assert_agree(Curve::tower(Binary8::new(4).unwrap(), 2).unwrap(), [8, 5, 3, 2], 2);
    assert_agree(Curve::tower(OddField::new(9).unwrap(), 2).unwrap(), [4, 4, 2, 1], 1);
    assert_agree(Curve::tower(OddField::new(9).unwrap(), 3).unwrap(), [3, 3, 2, 1], 1);
}
