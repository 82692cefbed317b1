//! The Garcia-Stichtenoth tower, its codes, and the subcodes of the paper's appendix.

use listweave::{
    AnyCode, Binary8, Curve, Field, Lists, LocalOptions, Random, Recovered, RecoveryOptions,
    SubspaceDesign,
};
use listweave_algebra::OddField;

use crate::support::*;

/// The semigroup of Pellikaan, Stichtenoth and Torres: r times the last level's, and all from a conductor on.
fn is_known_order(r: usize, level: u32, order: usize) -> bool {
    order >= r.pow(level) - r.pow(level.div_ceil(2))
        || (order.is_multiple_of(r) && is_known_order(r, level - 1, order / r))
}

fn assert_tower<F: Field>(field: F, level: u32) {
    let (r, curve) =
        (field.order().isqrt() as usize, Curve::tower(field.clone(), level as usize).unwrap());
    let (n, count) = (curve.places().len(), 3 * r.pow(level));
    assert!(
        curve
            .pole_orders()
            .take(count)
            .eq((0..).filter(|&order| is_known_order(r, level, order)).take(count))
    );
    assert_eq!(curve.genus(), (r.pow(level / 2) - 1) * (r.pow(level.div_ceil(2)) - 1));
    assert_eq!(n, r.pow(level) * (r - 1));

    // Expansions and values describe the same functions, and products stay in their span.
    let orders: Vec<_> = curve.pole_orders().take_while(|order| 2 * order < n).collect();
    let random = &mut Random::new(1);
    for _ in 0..3 {
        let [a, b] = [(); 2].map(|()| orders[random.below(orders.len() as u64) as usize]);
        let (mut series, mut values) = (vec![F::ZERO; 2 * n], curve.values(a).unwrap());
        field.spread(&mut series, 1, curve.expansion(a).unwrap(), curve.expansion(b).unwrap());
        field.mul_linear(&mut values, &curve.values(b).unwrap(), F::ZERO);
        for depth in 0..=a + b {
            if let Some(expansion) = curve.expansion(a + b - depth) {
                let factor = field.neg(series[depth]);
                field.mul_add(&mut series[depth..][..expansion.len()], expansion, factor);
                field.mul_add(&mut values, &curve.values(a + b - depth).unwrap(), factor);
            }
        }
        assert!(series[..n].iter().chain(&values).all(|&x| x == F::ZERO), "r = {r}, level {level}");
    }
}

#[test]
fn pole_orders_are_the_known_semigroup() {
    for (bits, levels) in [(2, 6), (4, 3), (6, 2)] {
        (1..=levels).for_each(|level| assert_tower(Binary8::new(bits).unwrap(), level));
    }
    for (q, level) in [(9, 2), (9, 3), (25, 2)] {
        assert_tower(OddField::new(q).unwrap(), level);
    }
}

#[test]
#[ignore = "large"]
fn so_they_are_on_large_curves() {
    for (bits, level) in [(2, 7), (4, 4), (6, 3), (8, 2)] {
        assert_tower(Binary8::new(bits).unwrap(), level);
    }
    for (q, level) in [(9, 4), (25, 3), (81, 2)] {
        assert_tower(OddField::new(q).unwrap(), level);
    }
}

#[test]
fn voting_corrects_errors_and_erasures_to_the_designed_distance() {
    let random = &mut Random::new(2);
    for spec in [
        "ag(r=4,level=2,k=1)",
        "ag(r=4,level=2,k=20)",
        "ag(r=2,level=5,k=4)",
        "ag(r=3,level=3,k=20,lanes=2)",
        "ag(r=4,level=3,k=60)",
        "ag(q=13,n=13,k=4)",
    ] {
        let code = code(spec);
        let (alphabet, distance) = (code.parameters().alphabet(), code.parameters().distance());
        for erasures in [0, 1, distance / 2, distance - 1] {
            let errors = (distance - 1 - erasures) / 2;
            let sent = codewords(&*code, 1, random);
            // Errors in whole fibres of x₁ are the hardest for a decoder without the vote.
            let (mut word, width) = (sent[0].clone(), alphabet.symbol_bytes());
            let start = &spoil(alphabet, &word[..errors * width], errors, 1, random);
            word[..errors * width].copy_from_slice(start);
            for word in [word, spoil(alphabet, &sent[0], errors, alphabet.lanes(), random)] {
                let mut lists = Lists::new(alphabet);
                let right = (0..code.parameters().length())
                    .filter(|i| word[i * width..][..width] == sent[0][i * width..][..width]);
                let erased: Vec<_> = right.take(erasures).collect();
                for (i, symbol) in word.chunks(width).enumerate() {
                    lists.push((!erased.contains(&i)).then_some(symbol)).unwrap();
                }
                let recovered =
                    code.list_recovery().unwrap().recover(&lists, &RecoveryOptions::new()).unwrap();
                assert!(
                    found(&recovered).contains(&sent[0])
                        && recovered.complete_radius() >= Some(errors),
                    "{spec} {erasures}"
                );
            }
        }
    }
}

#[test]
fn lanes_take_a_one_point_code_past_half_the_distance() {
    let random = &mut Random::new(3);
    for (spec, list_size) in [
        ("ag(r=4,level=2,k=15,lanes=12)", 1),
        ("ag(r=4,level=2,k=15,lanes=12)", 2),
        ("ag(r=4,level=2,k=10,lanes=80)", 3),
    ] {
        let code = code(spec);
        let typical = code.list_recovery().unwrap().radii(list_size).typical.unwrap();
        assert!(2 * typical > code.parameters().distance() || list_size > 1);
        let sent = codewords(&*code, list_size, random);
        let recovered = recover(&code, &noisy_mix(&*code, &sent, typical, random), None);
        assert!(found(&recovered) == sorted(sent) && recovered.is_complete(), "{spec} {list_size}");
    }
}

/// A subcode, its list size, the errors that it corrects, its rate in thousandths, and its bound.
type Row = (&'static str, usize, usize, u32, usize);

const SMALL_ROWS: [Row; 3] = [
    ("subcode(q=256,n=256,k=160,m=51,s=4,t=5)", 2, 26, 502, 24),
    ("subcode(r=4,level=3,k=20,m=15,s=6,t=5)", 1, 64, 35, 25),
    ("subcode(r=4,level=3,k=20,m=15,s=4,t=4)", 2, 18, 49, 9),
];
const LARGE_ROWS: [Row; 4] = [
    ("subspace-rs", 2, 46, 507, 50),
    ("subcode(q=256,n=256,k=160,m=255,s=12,t=24)", 2, 69, 507, 95),
    ("ag-subcode", 1, 165, 250, 36),
    ("ag-subcode", 2, 101, 250, 36),
];

fn argument(code: &AnyCode, key: &str) -> usize {
    code.spec().split([',', ')']).find_map(|part| part.strip_prefix(key)).unwrap().parse().unwrap()
}

/// Words whose symbols, right and wrong, all lie in a subspace W that meets the design often: each of its
/// s − 1 basis vectors is in as many H_j as its degree allows.
fn hard_words(
    code: &AnyCode,
    count: usize,
    errors: usize,
    random: &mut Random,
) -> (Vec<Vec<u8>>, Lists) {
    let [k, m, s, t] = ["k=", "m=", "s=", "t="].map(|key| argument(code, key));
    let (alphabet, n) = (code.parameters().alphabet(), code.parameters().length());
    let field = Binary8::new(alphabet.order().ilog2()).unwrap();
    let design = SubspaceDesign::new(field.clone(), m, s - 1, t, k).unwrap();
    let (c, chosen) = (design.codimension(), random.distinct(k, k));
    let product = |subspaces: &[usize]| {
        subspaces.iter().fold(vec![1], |product, &j| {
            let (divisor, mut next) = (
                [&design.residues(j).unwrap()[c * c..][..c], &[1]].concat(),
                vec![0; product.len() + c],
            );
            field.spread(&mut next, 1, &product, &divisor);
            next
        })
    };
    let groups: Vec<_> = chosen.chunks((m - 1) / c).take(s - 1).collect();
    let basis: Vec<_> =
        groups.iter().map(|group| [product(group), vec![0; m]].concat()[..m].to_vec()).collect();
    let (mut sent, mut words) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let mut message = vec![0; k * (m - c)];
        for (vector, &j) in basis
            .iter()
            .zip(&groups)
            .flat_map(|(vector, group)| group.iter().map(move |j| (vector, j)))
        {
            field.mul_add(
                &mut message[j * (m - c)..][..m - c],
                &vector[c..],
                random.below(alphabet.order()) as u8,
            );
        }
        let mut word = code.encode(&message).unwrap();
        sent.push(word.clone());
        for position in random.distinct(errors, n) {
            let factors: Vec<_> =
                basis.iter().map(|_| 1 + random.below(alphabet.order() - 1) as u8).collect();
            field.combine(&mut word[position * m..][..m], &basis.concat(), m, &factors);
        }
        words.push(word);
    }
    (sent, mix(alphabet, &words, random))
}

/// Returns the dimension of the solutions for the hard words.
fn assert_row((spec, list_size, errors, rate, bound): Row) -> usize {
    let (code, random) = (code(spec), &mut Random::new(4));
    let alphabet = code.parameters().alphabet();
    assert_eq!(code.list_recovery().unwrap().radii(list_size).proved, Some(errors), "{spec}");
    assert_eq!(
        (
            (1000.0 * code.parameters().rate()).round() as u32,
            detail(&code.details(), "dimension_bound")
        ),
        (rate, bound)
    );
    let check = |sent: &[Vec<u8>], lists: &Lists| {
        let recovered = recover(&code, lists, None);
        assert!(recovered.is_complete() && found(&recovered) == sorted(sent.to_vec()), "{spec}");
        let dimension = detail(recovered.details(), "solution_dimension");
        assert!(dimension <= bound, "{spec}: {dimension}");
        dimension
    };
    let sent = codewords(&*code, list_size, random);
    assert_eq!(check(&sent, &noisy_mix(&*code, &sent, errors, random)), list_size - 1);
    let one_lane: Vec<_> =
        sent.iter().map(|word| spoil(alphabet, word, errors, 1, random)).collect();
    check(&sent, &mix(alphabet, &one_lane, random));
    let (sent, lists) = hard_words(&code, list_size, errors, random);
    let beyond = hard_words(&code, list_size, errors + 9, random).1;
    assert!(recover(&code, &beyond, None).list().is_empty());
    check(&sent, &lists)
}

#[test]
fn subcodes_reach_their_radius_whatever_the_errors() {
    assert!(SMALL_ROWS.map(assert_row)[0] >= 10);
}

#[test]
#[ignore = "large"]
fn so_do_the_large_ones() {
    assert!(LARGE_ROWS.map(assert_row)[0] >= 20);
}

#[test]
#[ignore = "large"]
fn only_the_design_tames_lists_of_zero_and_one_symbol() {
    let decode = |t: usize, symbol: &[u8]| -> Recovered {
        let code = code(&format!("subcode(q=256,n=256,k=160,m=51,s=4,t={t})"));
        let words = [vec![0; 256 * 51], symbol.repeat(256)];
        recover(&code, &Lists::from_words(code.parameters().alphabet(), &words).unwrap(), None)
    };
    let design = SubspaceDesign::new(Binary8::new(8).unwrap(), 51, 3, 5, 160).unwrap();
    let divisor = &design.residues(0).unwrap()[100..110];
    let (any, constant) = (Vec::from_iter(1..52), [divisor, &[1], &[0; 40]].concat());
    let without = decode(0, &any);
    assert!(!without.is_complete() && detail(without.details(), "solution_dimension") == 160);
    for (symbol, count) in [(any, 1), (constant, 2)] {
        let with = decode(5, &symbol);
        assert!(with.is_complete() && with.list().len() == count);
    }
}

/// A design with one factor leaves a whole Reed-Solomon code to prune, and only the vote can decode that.
#[test]
fn a_weak_design_claims_only_half_the_distance() {
    let (code, random) = (code("subcode(q=64,n=48,k=30,m=31,s=2,t=1)"), &mut Random::new(8));
    let radii = code.list_recovery().unwrap().radii(1);
    assert_eq!((radii.proved, radii.typical), (Some(9), Some(12)));
    let (sent, lists) = hard_words(&code, 1, 9, random);
    let options = RecoveryOptions::new().radius(9);
    let recovered = code.list_recovery().unwrap().recover(&lists, &options).unwrap();
    assert!(recovered.is_complete() && found(&recovered) == sent);
}

/// Without a radius there is no exhaustive search behind the decoder.
#[test]
fn tiny_subcodes_equal_brute_force() {
    for spec in [
        "subcode(q=8,n=8,k=2,m=4,s=3,t=2)",
        "subcode(q=9,n=9,k=2,m=3,s=2,t=1)",
        "subcode(r=3,level=2,k=2,m=4,s=3,t=2)",
    ] {
        let (code, random) = (code(spec), &mut Random::new(5));
        let (all, alphabet, mut longest) = (all_codewords(&*code), code.parameters().alphabet(), 0);
        for trial in 0..24 {
            let sent = if trial % 2 == 0 {
                close_codewords(&*code, random)
            } else {
                codewords(&*code, 2, random)
            };
            let (errors, width) = (random.below(4) as usize, alphabet.symbol_bytes());
            let mut words: Vec<_> =
                sent.iter().map(|word| spoil(alphabet, word, errors, 1, random)).collect();
            if trial % 3 == 0 {
                let cut = code.parameters().length() / 2 * width;
                words = vec![[&words[0][..cut], &words[1][cut..]].concat()];
            }
            let lists = erase(&mix(alphabet, &words, random), trial % 5 / 4, random);
            let recovered = recover(&code, &lists, None);
            assert_honest(&recovered, &lists, &all);
            let proved = code.list_recovery().unwrap().radii(lists.list_size()).proved;
            assert!(
                lists.erasures() > 0 || recovered.complete_radius() >= proved,
                "{spec} {trial}"
            );
            longest = longest.max(recovered.list().len());
        }
        assert!(longest >= 2, "{spec}");
    }
}

#[test]
fn step_3_is_linear_and_recovers_from_lists() {
    let line = "systematic(concat(subcode(r=4,level=2,k=8,m=5,s=3,t=2),rs(q=16,n=16,k=5)))";
    let (code, random) = (code(line), &mut Random::new(6));
    assert_eq!((code.parameters().length(), code.parameters().message_length()), (768, 24));
    assert_eq!(code.list_recovery().unwrap().radii(2).proved, Some(5));
    let sent = codewords(&*code, 2, random);
    let recovered = recover(&code, &noisy_mix(&*code, &sent, 5, random), Some(5));
    assert!(recovered.is_complete() && found(&recovered) == sorted(sent));
}

#[test]
#[ignore = "large"]
fn the_papers_own_stack_separates_two_messages() {
    let (code, random) = (code("local-ag"), &mut Random::new(7));
    let messages = [message(&*code, random), message(&*code, random)];
    let lists = noisy_mix(
        &*code,
        &messages.clone().map(|m| code.encode(&m).unwrap()),
        589_824 / 50,
        random,
    );
    let mut decoders =
        code.local_list_recovery().unwrap().preprocess(&lists, &LocalOptions::new()).unwrap();
    let guesses: Vec<_> = (0..176).map(|index| decoders.query(index).unwrap()).collect();
    let decoded = |j: usize| guesses.iter().flat_map(|row| row[j].clone().unwrap()).collect();
    assert_eq!(sorted((0..decoders.count()).map(decoded).collect()), sorted(messages.into()));
}
