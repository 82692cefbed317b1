//! Folded, derivative, generator-matrix and concatenated codes.

use listweave::{AnyCode, Lists, Random};

use crate::support::*;

/// The errors come from another codeword, which is the worst that values can do.
fn recovers_against_a_decoy(spec: &str, count: usize, errors: usize) {
    let (code, random) = (code(spec), &mut Random::new(1));
    let (sent, decoy) = (codewords(&*code, count, random), codewords(&*code, 1, random).remove(0));
    let (n, width) = (code.parameters().length(), code.parameters().alphabet().symbol_bytes());
    let mut words = sent.clone();
    for word in &mut words {
        for start in random.distinct(errors, n).into_iter().map(|position| position * width) {
            word[start..start + width].copy_from_slice(&decoy[start..start + width]);
        }
    }
    let lists = mix(code.parameters().alphabet(), &words, random);
    let recovered = recover(&code, &lists, Some(errors));
    assert!(recovered.is_complete(), "{spec}");
    assert!(found(&recovered) == within(&[&sent[..], &[decoy]].concat(), &lists, errors), "{spec}");
}

#[test]
fn folding_passes_the_johnson_radius() {
    recovers_against_a_decoy("folded(q=65536,n=100,k=50,fold=64)", 1, 36);
    recovers_against_a_decoy("folded(q=65536,n=100,k=60,fold=64)", 2, 10);
    recovers_against_a_decoy("folded(q=65537,n=25,k=5,fold=32)", 1, 15);
    recovers_against_a_decoy("derivative(q=65537,n=50,k=25,order=48)", 1, 18);
    recovers_against_a_decoy("derivative(q=65537,n=50,k=30,order=48)", 2, 5);
}

#[test]
fn symbols_are_shifts_or_taylor_coefficients() {
    // f = x³ at 1, 2, 4, 8, 3, 6 in GF(13), and f with its slope at 0, 1, 2.
    assert_eq!(
        code("folded(q=13,n=3,k=2,fold=2)").encode(&[1, 8, 12, 5]).unwrap(),
        [1, 8, 12, 5, 1, 8]
    );
    assert_eq!(
        code("derivative(q=13,n=3,k=2,order=2)").encode(&[0, 0, 1, 3]).unwrap(),
        [0, 0, 1, 3, 8, 12]
    );
}

/// Lists that are sums over a subspace of light codewords make the largest solution spaces.
#[test]
fn pruning_finds_every_mixture_of_light_codewords() {
    for spec in ["folded(q=65537,n=24,k=6,fold=40)", "derivative(q=65537,n=24,k=6,order=40)"] {
        let (code, random) = (code(spec), &mut Random::new(2));
        let alphabet = code.parameters().alphabet();
        let mut sent = vec![vec![0; code.parameters().word_bytes()]];
        for index in 0..2 {
            let mut message = vec![0; code.parameters().message_bytes()];
            message[index * 120..][..120].copy_from_slice(&symbols(alphabet, 1, random));
            sent.push(code.encode(&message).unwrap());
        }
        let lists = noisy_mix(&*code, &sent, 4, random);
        let recovered = recover(&code, &lists, Some(8));
        assert!(recovered.is_complete() && found(&recovered) == sorted(sent), "{spec}");
    }
}

/// Codes too large for the fall-back on all messages, but with a small subcode that holds the list.
#[test]
fn interpolation_equals_brute_force_on_the_lists_own_choices() {
    for spec in ["folded(q=256,n=12,k=2,fold=8)", "derivative(q=31,n=12,k=2,order=8)"] {
        let (code, random) = (code(spec), &mut Random::new(3));
        let (alphabet, radius) =
            (code.parameters().alphabet(), code.list_recovery().unwrap().radii(2).proved.unwrap());
        for trial in 0..20 {
            // Each position offers two of four codewords, which come in close pairs.
            let pool = [close_codewords(&*code, random), close_codewords(&*code, random)].concat();
            let mut lists = Lists::new(alphabet);
            for start in (0..12).map(|position| position * 8) {
                lists
                    .push(
                        random
                            .distinct(2, 3 + trial % 2)
                            .into_iter()
                            .map(|j| &pool[j][start..start + 8]),
                    )
                    .unwrap();
            }
            // Two symbols fix a codeword, so the erasure decoder can list all that fit at all.
            let mut all = Vec::new();
            for (i, j) in (0..12).flat_map(|i| (0..i).map(move |j| (i, j))) {
                for (a, b) in
                    lists.candidates(i).flat_map(|a| lists.candidates(j).map(move |b| (a, b)))
                {
                    let mut two = Lists::new(alphabet);
                    (0..12).for_each(|p| {
                        two.push(
                            [(p == i).then_some(a), (p == j).then_some(b)].into_iter().flatten(),
                        )
                        .unwrap()
                    });
                    all.extend(found(&recover(&code, &two, Some(0))));
                }
            }
            let mut expected = within(&all, &lists, radius);
            expected.dedup();
            let recovered = recover(&code, &lists, Some(radius));
            assert!(
                recovered.is_complete() && found(&recovered) == expected,
                "{spec}, trial {trial}"
            );
        }
    }
}

fn distance(code: &AnyCode) -> (usize, usize) {
    (code.parameters().distance(), code.details()[0].1)
}

#[test]
fn distances_of_known_codes() {
    let cyclic = |q: u32, n: usize, polynomial: &[u8]| {
        let row = |shift: usize| {
            [&vec![0; shift][..], polynomial, &vec![0; n - shift - polynomial.len()]].concat()
        };
        code(&format!(
            "linear(q={q},generator={:?})",
            (0..=n - polynomial.len()).map(row).collect::<Vec<_>>()
        ))
    };
    assert_eq!(
        distance(&cyclic(2, 23, &[1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 1, 1])),
        (7, 7),
        "binary Golay"
    );
    assert_eq!(distance(&cyclic(3, 11, &[2, 0, 1, 2, 1, 1])), (5, 5), "ternary Golay");
    assert_eq!(
        distance(&cyclic(2, 63, &[1, 1, 0, 0, 0, 0, 1])),
        (3, 3),
        "Hamming, with 2^57 words"
    );
    assert_eq!(distance(&cyclic(256, 14, &[64, 120, 54, 15, 1])), (5, 5), "Reed-Solomon");
    let (at_least, at_most) = distance(&code("random(q=256,n=100,k=70)"));
    assert!(2 < at_least && at_least < at_most, "only bounds for a large code");
}

#[test]
fn generator_matrices_decode_past_brute_force() {
    recovers_against_a_decoy("random(q=2,n=63,k=30,seed=1)", 1, 4);
    recovers_against_a_decoy("random(q=256,n=32,k=24,seed=1)", 2, 1);
    recovers_against_a_decoy("random(q=65537,n=24,k=8,seed=1)", 2, 8);
}

#[test]
fn concatenation_meets_its_lemma() {
    for (spec, count) in [
        ("concat(rs(n=40,k=6,lanes=2),rs(n=16,k=2))", 1),
        ("concat(rs(n=40,k=6,lanes=2),rs(n=16,k=2))", 2),
        ("concat(rs(q=64,n=63,k=9),random(q=2,n=30,k=6),reseed=1)", 1),
    ] {
        let (code, random) = (code(spec), &mut Random::new(4));
        let radius = code.list_recovery().unwrap().radii(count).proved.unwrap();
        assert!(2 * radius + 2 >= code.parameters().distance() || count > 1, "{spec}: {radius}");
        recovers_against_a_decoy(spec, count, radius);

        // The worst positions: as many blocks as possible, each spoilt just enough.
        let (n, block) = (code.parameters().length(), code.details()[0].1);
        for each in [block / 4, block / 2, block] {
            let sent = codewords(&*code, count + 1, random);
            let mut words = sent[..count].to_vec();
            for position in (0..n).filter(|position| position % block < each).take(radius) {
                words.iter_mut().for_each(|word| word[position] = sent[count][position]);
            }
            let recovered =
                recover(&code, &mix(code.parameters().alphabet(), &words, random), Some(radius));
            assert!(
                recovered.is_complete()
                    && sent[..count].iter().all(|word| found(&recovered).contains(word)),
                "{spec}"
            );
        }
    }
}

#[test]
fn long_lists_bunched_at_the_start() {
    for (spec, long) in [("random(q=2,n=128,k=64)", 30), ("random(q=4,n=64,k=32)", 28)] {
        let code = code(spec);
        let (n, mut lists) = (code.parameters().length(), Lists::new(code.parameters().alphabet()));
        (0..n).for_each(|position| lists.push([[0], [u8::from(position < long)]]).unwrap());
        let recovered = recover(&code, &lists, Some(1));
        assert!(recovered.is_complete() && found(&recovered) == [vec![0; n]], "{spec}");
    }
}
