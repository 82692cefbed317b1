//! Messages and errors with structure: scrambled codes, close messages, and giving up on low rank.

use listweave::{
    AnyCode, Channel, Lists, LocalOptions, Random, RecoveryOptions, WeightedLists,
    recover_by_queries,
};

use crate::support::*;

const SQUARE: &str = "tensor(rs(n=32,k=24,lanes=16),t=2)";
const CUBE: &str = "tensor(rs(n=14,k=9,lanes=12),t=3)";
const PRECODED: &str =
    "precoded(scrambled(tensor(rs(n=14,k=8,lanes=8),t=3)),lifted(q=16,r=6,lanes=16))";
const AMPLIFIED: &str =
    "ael(scrambled(tensor(rs(n=10,k=8,lanes=128),t=2)),scrambled(rs(n=32,k=16,lanes=8)))";

fn encode(code: &AnyCode, messages: &[Vec<u8>]) -> Vec<Vec<u8>> {
    messages.iter().map(|message| code.encode(message).unwrap()).collect()
}

fn count(code: &AnyCode, share: f64) -> usize {
    (share * code.parameters().length() as f64).round() as usize
}

/// Asks for `count` indices, half of them where the messages differ. Checks that there are few decoders
/// and that none gives another message's symbol, and returns the most answers that a message lacks.
fn unknown_answers(
    code: &AnyCode,
    messages: &[Vec<u8>],
    lists: &Lists,
    count: usize,
    random: &mut Random,
) -> usize {
    let k = code.parameters().message_length();
    let width = code.parameters().message_alphabet().symbol_bytes();
    let symbol = |message: usize, index: usize| &messages[message][index * width..][..width];
    let differing: Vec<_> =
        (0..k).filter(|&i| symbol(0, i) != symbol(messages.len() - 1, i)).collect();
    let options = LocalOptions::new().seed(random.below(1000));
    let mut decoders = code.local_list_recovery().unwrap().preprocess(lists, &options).unwrap();
    assert!(decoders.count() <= 2 * messages.len(), "{} decoders", decoders.count());
    let mut right = vec![vec![0; messages.len()]; decoders.count()];
    let mut answers = vec![0; decoders.count()];
    for number in 0..count {
        let close = differing.get(random.below(differing.len() as u64) as usize).copied();
        let index = close.filter(|_| number % 2 == 0).unwrap_or(random.below(k as u64) as usize);
        for (j, guess) in decoders.query(index).unwrap().into_iter().enumerate() {
            answers[j] += usize::from(guess.is_some());
            for (message, right) in right[j].iter_mut().enumerate() {
                *right += usize::from(guess.as_deref() == Some(symbol(message, index)));
            }
        }
    }
    assert!(right.iter().zip(&answers).all(|(right, all)| right.contains(all)), "{right:?}");
    let best = |message: usize| right.iter().map(|right| right[message]).max().unwrap_or(0);
    count - (0..messages.len()).map(best).min().unwrap()
}

fn separates_any_pair(spec: &str, share: f64, indices: usize, unknown: usize, seed: u64) {
    let (code, random) = (code(spec), &mut Random::new(seed));
    for (name, messages) in structured_pairs(&*code, random) {
        let sent = encode(&code, &messages);
        let lists = noisy_mix(&*code, &sent, count(&code, share), random);
        let recovered = recover(&code, &lists, None);
        assert!(found(&recovered) == sorted(sent) && !recovered.is_low_rank(), "{spec}: {name}");
        let lacking = unknown_answers(&code, &messages, &lists, indices, random);
        assert!(lacking <= unknown, "{spec}: {name}: {lacking} unknown");
    }
}

#[test]
fn scrambled_codes_separate_any_two_messages() {
    separates_any_pair(&format!("scrambled({SQUARE})"), 0.04, 40, 0, 1);
    separates_any_pair(&format!("scrambled({CUBE})"), 0.02, 20, 0, 2);
    separates_any_pair(PRECODED, 0.005, 4, 0, 3);
    separates_any_pair(AMPLIFIED, 0.1, 4, 0, 4);
}

#[test]
#[ignore = "large"]
fn so_do_the_scrambled_presets() {
    separates_any_pair("tensor2-scrambled", 0.06, 400, 8, 1);
    separates_any_pair("tensor3-scrambled", 0.02, 400, 8, 2);
    separates_any_pair("local-scrambled", 0.005, 6, 0, 3);
    separates_any_pair("capacity-half-scrambled", 0.1, 6, 0, 4);
}

/// Random differences have the rank that plain codes need, however few they are.
#[test]
fn local_decoders_tell_close_messages_apart_on_plain_codes() {
    let amplified = "ael(tensor(rs(n=10,k=8,lanes=128),t=2),rs(n=32,k=16,lanes=8))";
    let fourth = "tensor(rs(n=7,k=4,lanes=8),t=4)";
    let precoded = "precoded(tensor(rs(n=14,k=8,lanes=8),t=3),lifted(q=16,r=6,lanes=16))";
    for spec in [SQUARE, CUBE, fourth, precoded, amplified, "tensor(rs(n=24,k=5),t=2)"] {
        let (code, random) = (code(spec), &mut Random::new(5));
        let alphabet = code.parameters().message_alphabet();
        for changes in [1, 3] {
            let old = message(&*code, random);
            let messages = [spoil(alphabet, &old, changes, alphabet.lanes(), random), old];
            let lists = noisy_mix(&*code, &encode(&code, &messages), count(&code, 0.01), random);
            assert_eq!(unknown_answers(&code, &messages, &lists, 6, random), 0, "{spec}");
        }
    }
}

/// Only the parity rows tell these two apart in the column that is asked for.
#[test]
fn a_column_that_has_lost_one_version_does_not_answer_with_the_other() {
    let (code, random) = (code(SQUARE), &mut Random::new(6));
    let old = message(&*code, random);
    let messages = [[random.bytes(16), old[16..].to_vec()].concat(), old];
    let mut words = encode(&code, &messages);
    for row in (0..32).filter(|&row| row == 0 || row >= 24) {
        words[0][32 * 16 * row..][..16].copy_from_slice(&random.bytes(16));
    }
    let lists = mix(code.parameters().alphabet(), &words, random);
    for options in (0..10).map(|seed| LocalOptions::new().seed(seed)) {
        let mut decoders =
            code.local_list_recovery().unwrap().preprocess(&lists, &options).unwrap();
        let mut guesses = decoders.query(0).unwrap();
        guesses.sort();
        assert_eq!(guesses, [None, Some(messages[1][..16].to_vec())]);
    }
}

#[test]
fn damage_to_the_parity_rows_does_not_blind_a_query() {
    let (code, random) = (code("tensor(rs(n=32,k=28,lanes=64),t=2)"), &mut Random::new(7));
    let sent = codewords(&*code, 2, random);
    let mut words = sent.clone();
    words.iter_mut().for_each(|word| word[29 * 2048..].copy_from_slice(&random.bytes(3 * 2048)));
    let messages: Vec<_> = sent.iter().map(|word| code.message(word).unwrap()).collect();
    let lists = mix(code.parameters().alphabet(), &words, random);
    assert_eq!(unknown_answers(&code, &messages, &lists, 10, random), 0);
}

/// The sampled parity rows then list only the other version, which agrees with this one in most columns.
#[test]
fn a_burst_in_the_parity_of_one_version_does_not_make_it_the_other() {
    let (code, random) =
        (code("scrambled(tensor(rs(n=48,k=32,lanes=8),t=2))"), &mut Random::new(13));
    let old = message(&*code, random);
    let messages = [[&[!old[0]], &old[1..]].concat(), old];
    let mut words = encode(&code, &messages);
    words[1][41 * 48 * 8..].copy_from_slice(&random.bytes(7 * 48 * 8));
    let lists = mix(code.parameters().alphabet(), &words, random);
    for _ in 0..30 {
        assert_eq!(unknown_answers(&code, &messages, &lists, 2, random), 0);
    }
}

/// Every row is slow for its low rank, but is decoded, and so the decoder goes on.
#[test]
#[ignore = "large"]
fn a_close_pair_among_four_messages_loses_none() {
    let (code, random) = (code("tensor2-scrambled"), &mut Random::new(14));
    let mut messages: Vec<_> = (0..3).map(|_| message(&*code, random)).collect();
    messages.push(spoil(code.parameters().alphabet(), &messages[0], 600, 32, random));
    let sent = encode(&code, &messages);
    let lists = noisy_mix(&*code, &sent, count(&code, 0.02), random);
    assert!(found(&recover(&code, &lists, None)) == sorted(sent));
}

fn withstands_structured_errors(spec: &str, indices: usize, unknown: usize) {
    let (code, random) = (code(spec), &mut Random::new(8));
    let alphabet = code.parameters().alphabet();
    let typical = code.list_recovery().unwrap().radii(1).typical.unwrap();
    let messages = [structured_pairs(&*code, random).remove(1).1[0].clone()];
    let sent = encode(&code, &messages);
    for fill in ["bit", "stuck", "byte", "zero"] {
        let mut damage = |errors: usize| {
            let channel = format!("symbols({errors},bits={},fill={fill})", alphabet.symbol_bits());
            let mut words = sent.clone();
            channel.parse::<Channel>().unwrap().apply(&mut words[0], random).unwrap();
            Lists::from_words(alphabet, &words).unwrap()
        };
        let (far, near) = (damage(typical * 9 / 10), damage(typical * 9 / 20));
        assert!(found(&recover(&code, &far, None)) == sent, "{spec}: {fill}");
        let lacking = unknown_answers(&code, &messages, &near, indices, random);
        assert!(lacking <= unknown, "{spec}: {fill}: {lacking} unknown");
    }
}

#[test]
fn scrambled_codes_reach_their_typical_radius_with_any_errors() {
    withstands_structured_errors("scrambled(rs(n=64,k=40,lanes=16))", 4, 0);
    withstands_structured_errors("scrambled(tensor(rs(n=40,k=24,lanes=16),t=2))", 10, 0);
    withstands_structured_errors(AMPLIFIED, 2, 0);
}

#[test]
#[ignore = "large"]
fn so_do_the_presets() {
    withstands_structured_errors("tensor2-scrambled", 200, 0);
    withstands_structured_errors("tensor3-scrambled", 200, 10);
    withstands_structured_errors("capacity-half-scrambled", 2, 0);
}

#[test]
fn a_plain_code_says_that_low_rank_defeats_it() {
    let (code, random) = (code("tensor(rs(n=24,k=20,lanes=16),t=2)"), &mut Random::new(9));
    let sent = encode(&code, &structured_pairs(&*code, random).remove(1).1);
    let lists = noisy_mix(&*code, &sent, 12, random);
    let recovered = recover(&code, &lists, None);
    assert!(recovered.is_low_rank() && found(&recovered) != sorted(sent));
    let local = code.local_list_recovery().unwrap();
    assert!(local.preprocess(&lists, &LocalOptions::new()).unwrap().met_low_rank());

    let noise = [0, 1].map(|_| random.bytes(code.parameters().word_bytes()));
    let lists = mix(code.parameters().alphabet(), &noise, random);
    assert!(!recover(&code, &lists, None).is_low_rank());
    assert!(!local.preprocess(&lists, &LocalOptions::new()).unwrap().met_low_rank());
}

#[test]
#[ignore = "large"]
fn the_plain_presets_find_both_messages_or_say_why_not() {
    for spec in ["tensor2", "tensor3", "capacity-half"] {
        let (code, random) = (code(spec), &mut Random::new(10));
        for (name, messages) in structured_pairs(&*code, random).into_iter().step_by(3) {
            let sent = encode(&code, &messages);
            let lists = noisy_mix(&*code, &sent, count(&code, 0.02), random);
            let recovered = recover(&code, &lists, None);
            assert!(recovered.is_low_rank() || found(&recovered) == sorted(sent), "{spec}: {name}");
        }
    }
}

/// Their order tells which candidates go together, so their differences may have any rank.
#[test]
#[ignore = "large"]
fn whole_words_are_decoded_one_by_one_once_low_rank_stops_the_rest() {
    for spec in ["tensor3", "capacity-half"] {
        let (code, random) = (code(spec), &mut Random::new(12));
        let (alphabet, errors) = (code.parameters().alphabet(), count(&code, 0.02));
        let sent = encode(&code, &structured_pairs(&*code, random).remove(1).1);
        let mut damage = |word: &Vec<u8>| spoil(alphabet, word, errors, alphabet.lanes(), random);
        let lists = Lists::from_words(alphabet, &[damage(&sent[0]), damage(&sent[1])]).unwrap();
        assert!(found(&recover(&code, &lists, None)) == sorted(sent), "{spec}");
    }
}

#[test]
fn the_other_decoders_of_a_scrambled_code_take_structured_messages() {
    let random = &mut Random::new(11);
    for spec in ["scrambled(tensor(rs(n=12,k=8,lanes=8),t=2))", "scrambled(hadamard(k=6))"] {
        let code = code(spec);
        let count = if spec.contains("hadamard") { 1 } else { 2 };
        for (name, messages) in structured_pairs(&*code, random) {
            let sent = encode(&code, &messages[..count]);
            let (lists, options) = (noisy_mix(&*code, &sent, 1, random), RecoveryOptions::new());
            let all = recover_by_queries(code.local_list_recovery().unwrap(), &lists, &options);
            assert!(found(&all.unwrap()) == sorted(sent), "{spec}: {name}");
        }
    }
    for code in ["rs(q=16,n=15,k=2)", "scrambled(rs(q=16,n=15,k=2))"].map(code) {
        for (name, messages) in structured_pairs(&*code, random) {
            let sent = encode(&code, &messages);
            let lists = noisy_mix(&*code, &sent, 2, random);
            let weights = (0..15).flat_map(|i| lists.candidates(i)).map(|_| 1.0).collect();
            let weighted = WeightedLists::new(lists.clone(), weights).unwrap();
            let soft =
                code.soft_decoding().unwrap().recover_soft(&weighted, &RecoveryOptions::new());
            let list = found(&soft.unwrap().recovered);
            assert!(sent.iter().all(|word| list.contains(word)), "{name}");
        }
    }
}
