use listweave::{Binary8, Binary16, Code, Error, Field, Lists, Random, ReedSolomon};
use listweave_algebra::OddField;

use crate::support::*;

fn codewords_are_values_of_polynomials<F: Field>(code: ReedSolomon<F>, field: F, points: &[u64]) {
    let (k, random) = (code.parameters().message_length(), &mut Random::new(1));
    let coefficients: Vec<_> = (0..k).map(|_| field.element(random.below(field.order()))).collect();
    let horner = |&x: &u64| {
        coefficients.iter().fold(F::ZERO, |sum, &c| field.add(field.mul(sum, field.element(x)), c))
    };
    let mut values = vec![0; code.parameters().word_bytes()];
    field.store(&points.iter().map(horner).collect::<Vec<_>>(), &mut values);
    assert_eq!(code.encode(&values[..code.parameters().message_bytes()]).unwrap(), values);
}

#[test]
fn encoding_equals_horner() {
    fn check<F: Field>(field: F, sizes: &[(usize, usize)]) {
        for &(n, k) in sizes {
            let mut points: Vec<_> = (0..n as u64).collect();
            let code = ReedSolomon::new(field.clone(), n, k).unwrap();
            codewords_are_values_of_polynomials(code, field.clone(), &points);
            Random::new(2).shuffle(&mut points);
            let code = ReedSolomon::on_points(field.clone(), &points, k).unwrap();
            codewords_are_values_of_polynomials(code, field.clone(), &points);
        }
    }
    check(
        Binary8::new(8).unwrap(),
        &[(256, 240), (256, 128), (256, 1), (255, 223), (160, 144), (77, 50)],
    );
    check(Binary8::with_modulus(4, 0x1f).unwrap(), &[(16, 8), (13, 12)]);
    check(Binary16::new(16).unwrap(), &[(1024, 960), (1500, 700)]);
    check(OddField::new(257).unwrap(), &[(257, 200), (20, 7)]);
}

#[test]
fn errors_and_erasures_up_to_the_distance() {
    for spec in ["rs(q=256,n=256,k=224)", "rs(q=65537,n=50,k=31,lanes=2)", "rs(q=4096,n=1100,k=60)"]
    {
        let (code, random) = (code(spec), &mut Random::new(3));
        let redundancy = code.parameters().distance() - 1;
        for erasures in (0..=redundancy).step_by(redundancy.div_ceil(40)) {
            let (sent, radius) = (codewords(&*code, 1, random), (redundancy - erasures) / 2);
            let lists = erase(&noisy_mix(&*code, &sent, radius, random), erasures, random);
            let recovered = recover(&code, &lists, Some(radius));
            assert!(recovered.is_complete());
            assert_eq!(found(&recovered), sent, "{spec} with {erasures} erasures");
        }
    }
}

#[test]
fn wide_symbols_pass_the_johnson_radius() {
    // k, lanes, codewords and errors. The Johnson radii are 17, none, none, none, 75 and none.
    let cases = [
        (224, 16, 1, 30),
        (224, 32, 2, 23),
        (224, 64, 4, 19),
        (240, 128, 2, 13),
        (128, 16, 1, 120),
        (224, 4096, 3, 31),
    ];
    for (k, lanes, count, errors) in cases {
        let (code, random) = (code(&format!("rs(n=256,k={k},lanes={lanes})")), &mut Random::new(4));
        assert_eq!(code.list_recovery().unwrap().radii(count).typical, Some(errors));
        for errors in [0, errors / 2, errors] {
            let sent = codewords(&*code, count, random);
            let recovered = recover(&code, &noisy_mix(&*code, &sent, errors, random), None);
            assert!(recovered.is_complete(), "k = {k}, {lanes} lanes, {errors} errors");
            assert_eq!(found(&recovered), sorted(sent));
        }
        let sent = codewords(&*code, count, random);
        let lists = noisy_mix(&*code, &sent, errors + 1, random);
        assert_honest(&recover(&code, &lists, None), &lists, &sent);
    }
}

#[test]
fn codewords_with_unequal_errors_and_erasures() {
    let (code, random) = (code("rs(n=256,k=224,lanes=64)"), &mut Random::new(5));
    let (sent, alphabet) = (codewords(&*code, 3, random), code.parameters().alphabet());
    let words: Vec<_> =
        sent.iter().zip([0, 7, 19]).map(|(word, e)| spoil(alphabet, word, e, 64, random)).collect();
    let recovered = recover(&code, &erase(&mix(alphabet, &words, random), 4, random), Some(19));
    assert!(recovered.is_complete());
    assert_eq!(found(&recovered), sorted(sent));
}

#[test]
fn errors_of_low_rank_fall_back_on_single_lanes() {
    let (code, random) = (code("rs(n=256,k=224,lanes=32)"), &mut Random::new(6));
    let alphabet = code.parameters().alphabet();
    for (count, rank, errors) in (1..=2)
        .flat_map(|c| [1, 2, 4].into_iter().flat_map(move |r| [5, 12, 16, 22].map(|e| (c, r, e))))
    {
        let sent = codewords(&*code, count, random);
        let words: Vec<_> =
            sent.iter().map(|word| spoil(alphabet, word, errors, rank, random)).collect();
        let lists = mix(alphabet, &words, random);
        let recovered = recover(&code, &lists, None);
        assert_honest(&recovered, &lists, &sent);
        if errors <= 16 {
            assert_eq!(
                found(&recovered),
                sorted(sent),
                "{count} words, rank {rank}, {errors} errors"
            );
        }
    }
}

#[test]
fn a_huge_list_is_never_called_complete() {
    // With the list {0, ω} everywhere, every word of a binary BCH code fits.
    let code = code("rs(n=256,k=224,lanes=32)");
    let words = [vec![0; 8192], vec![0x5a; 8192]];
    let recovered =
        recover(&code, &Lists::from_words(code.parameters().alphabet(), &words).unwrap(), Some(0));
    assert!(!recovered.is_complete() && !recovered.list().is_empty());
}

#[test]
fn numbers_outside_the_field() {
    let code = code("rs(q=251,n=5,k=3)");
    assert!(matches!(code.encode(&[1, 251, 3]), Err(Error::Symbol { position: 1, order: 251 })));
    let lists = Lists::from_words(code.parameters().alphabet(), &[[1, 255, 3, 4, 252]]).unwrap();
    assert_eq!(found(&recover(&code, &lists, None)), [[1, 2, 3, 4, 5]]);
}

/// Each codeword has positions of its own, and just enough of them.
#[test]
fn codewords_that_share_one_word_are_all_found_at_the_typical_radius() {
    for (spec, count, share) in
        [("rs(q=16777213,n=210,k=42,lanes=9)", 3, 59), ("rs(n=200,k=20,lanes=30)", 7, 26)]
    {
        let code = code(spec);
        let (alphabet, n) = (code.parameters().alphabet(), code.parameters().length());
        let width = alphabet.symbol_bytes();
        assert_eq!(code.list_recovery().unwrap().radii(1).typical, Some(n - share));
        for random in (0..12).map(Random::new).collect::<Vec<_>>().iter_mut() {
            let (sent, mut word) = (codewords(&*code, count, random), alphabet.random(n, random));
            for (rank, position) in random.distinct(count * share, n).into_iter().enumerate() {
                let bytes = position * width..(position + 1) * width;
                word[bytes.clone()].copy_from_slice(&sent[rank / share][bytes]);
            }
            let recovered = recover(&code, &mix(alphabet, &[word], random), None);
            assert!(recovered.is_complete() && found(&recovered) == sorted(sent), "{spec}");
        }
    }
}
