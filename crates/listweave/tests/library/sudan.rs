//! Guruswami-Sudan and Koetter-Vardy.

use listweave::{Error, Lists, Random, RecoveryOptions, WeightedLists};

use crate::support::*;

fn recovers(spec: &str, count: usize, errors: usize) {
    let (code, random) = (code(spec), &mut Random::new(errors as u64));
    let sent = codewords(&*code, count, random);
    let lists = noisy_mix(&*code, &sent, errors, random);
    let recovered = recover(&code, &lists, Some(errors));
    assert!(
        recovered.is_complete() && found(&recovered) == sorted(sent),
        "{spec}, {errors} errors"
    );
}

#[test]
fn list_decoding_and_recovery_near_the_johnson_radius() {
    recovers("rs(n=255,k=128)", 1, 70);
    recovers("rs(n=256,k=32)", 2, 120);
    recovers("rs(n=200,k=1)", 3, 150);
    recovers("rs-cyclic(n=255,k=20,fcr=5,prim=7)", 4, 100);
    recovers("rs(q=18446744073709551557,n=60,k=10)", 2, 24);
    recovers("rs(q=4096,n=700,k=100)", 1, 420);
}

#[test]
fn long_words_take_the_quasi_linear_path() {
    recovers("rs(q=65537,n=4096,k=1024)", 1, 1750);
    recovers("rs(q=18446744069414584321,n=3000,k=300)", 2, 1200);
}

#[test]
#[ignore = "large"]
fn the_longest_words() {
    recovers("rs(q=65536,n=32768,k=8192)", 1, 14_000);
    recovers("rs-cyclic(q=65536,n=65535,k=8000)", 1, 35_000);
    recovers("rs(q=65537,n=65536,k=32768)", 1, 16_384);
}

#[test]
fn lanes_do_not_weaken_the_proved_radius() {
    // All errors, and all of the difference between two codewords, are in one lane or another.
    let (code, random) = (code("rs(n=64,k=8,lanes=5)"), &mut Random::new(1));
    let alphabet = code.parameters().alphabet();
    let mut messages = [message(&*code, random), Vec::new()];
    messages[1] = messages[0].clone();
    messages[1].iter_mut().skip(3).step_by(5).for_each(|byte| *byte ^= 1 + random.below(255) as u8);
    let sent: Vec<_> = messages.iter().map(|message| code.encode(message).unwrap()).collect();
    let words: Vec<_> = sent.iter().map(|word| spoil(alphabet, word, 31, 1, random)).collect();
    let recovered = recover(&code, &mix(alphabet, &words, random), Some(31));
    assert!(recovered.is_complete());
    assert_eq!(found(&recovered), sorted(sent));
}

#[test]
fn a_refusal_names_a_radius_that_works() {
    let (code, random) = (code("rs(n=255,k=128)"), &mut Random::new(2));
    let decoder = code.list_recovery().unwrap();
    let lists = noisy_mix(&*code, &codewords(&*code, 1, random), 75, random);
    let refusal = decoder.recover(&lists, &RecoveryOptions::new().radius(75));
    assert!(
        matches!(refusal, Err(Error::TooCostly { radius: 75, largest }) if largest == decoder.radii(1).limit && largest > Some(70))
    );
}

#[test]
fn soft_decoding_equals_brute_force_above_its_threshold() {
    for spec in ["rs(q=16,n=15,k=3)", "rs-cyclic(q=8,n=7,k=2)", "rs(q=11,n=9,k=1)"] {
        let (code, random) = (code(spec), &mut Random::new(3));
        let (all, mut above) = (all_codewords(&*code), 0);
        for trial in 0..15 {
            let sent = codewords(&*code, 1 + trial % 3, random);
            let lists = erase(&noisy_mix(&*code, &sent, trial / 3, random), trial % 2, random);
            let count: usize = (0..lists.len()).map(|i| lists.candidates(i).len()).sum();
            let weighted = WeightedLists::new(
                lists.clone(),
                (0..count).map(|_| random.below(100) as f64).collect(),
            )
            .unwrap();
            let mut options = RecoveryOptions::new();
            options.radius = Some(trial / 4).filter(|_| trial % 4 == 3);
            let soft = code.soft_decoding().unwrap().recover_soft(&weighted, &options).unwrap();
            assert_honest(&soft.recovered, &lists, &all);
            assert!(
                soft.recovered.list().is_sorted_by_key(|entry| -weighted.score(entry.codeword()))
            );
            for codeword in all.iter().filter(|codeword| weighted.score(codeword) > soft.threshold)
            {
                assert!(found(&soft.recovered).contains(codeword), "{spec}, trial {trial}");
                above += 1;
            }
        }
        assert!(above >= 8, "{spec}: {above}");
    }
}

#[test]
fn weights_reach_past_the_johnson_radius() {
    // 100 of 255 hard decisions are wrong, but those are unsure, and the second guess is often right.
    let (code, random) = (code("rs(n=255,k=128)"), &mut Random::new(4));
    let sent = codewords(&*code, 1, random).remove(0);
    let (mut lists, mut weights) = (Lists::new(code.parameters().alphabet()), Vec::new());
    let wrong = random.distinct(100, 255);
    for (position, &symbol) in sent.iter().enumerate() {
        let second = symbol ^ (position % 2 * 2) as u8;
        let (symbols, odds): (&[u8], &[f64]) = if wrong.contains(&position) {
            (&[symbol ^ 1, second], &[0.4, 0.3])
        } else {
            (&[symbol], &[0.9])
        };
        lists.push(symbols.chunks(1)).unwrap();
        weights.extend(odds);
    }
    let soft = code
        .soft_decoding()
        .unwrap()
        .recover_soft(&WeightedLists::new(lists, weights).unwrap(), &RecoveryOptions::new());
    assert_eq!(found(&soft.unwrap().recovered), [sent]);
}

#[test]
fn uneven_weights_lose_nothing_that_hard_decoding_finds() {
    let (code, random) = (code("rs(n=255,k=223)"), &mut Random::new(5));
    let sent = codewords(&*code, 1, random);
    let weights = (0..255).map(|position| if position == 0 { 1000.0 } else { 1.0 }).collect();
    let weighted = WeightedLists::new(noisy_mix(&*code, &sent, 16, random), weights).unwrap();
    let soft = code.soft_decoding().unwrap().recover_soft(&weighted, &RecoveryOptions::new());
    assert_eq!(found(&soft.unwrap().recovered), sent);
}
