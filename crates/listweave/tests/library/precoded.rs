//! Algorithm 2, and Goldreich-Levin beside it.

use listweave::{
    AnyCode, Code, Counting, Lists, LocalOptions, Random, RecoveryOptions, recover_by_queries,
};

use crate::support::*;

/// Two messages mixed with random errors, and every line through some symbols destroyed.
struct Attack {
    messages: Vec<Vec<u8>>,
    indices: Vec<usize>,
    lists: Lists,
}

impl Attack {
    fn new(code: &AnyCode, share: f64, symbols: usize, random: &mut Random) -> Self {
        let indices = random.distinct(symbols, code.parameters().message_length());
        Self::at(code, share, indices, random)
    }

    fn at(code: &AnyCode, share: f64, indices: Vec<usize>, random: &mut Random) -> Self {
        let (parameters, tensor) = (code.parameters(), code.enclosing_tensor().unwrap());
        let (alphabet, width) = (parameters.alphabet(), parameters.alphabet().symbol_bytes());
        let messages = vec![message(&**code, random), message(&**code, random)];
        let errors = (share * parameters.length() as f64) as usize;
        let mut damage = |message: &Vec<u8>| {
            let mut word =
                spoil(alphabet, &code.encode(message).unwrap(), errors, alphabet.lanes(), random);
            for &index in &indices {
                let position = code
                    .message_offset(index)
                    .map_or(index % parameters.length(), |offset| offset / width);
                for place in
                    (0..tensor.axes().len()).flat_map(|axis| tensor.line(axis, position).unwrap())
                {
                    word[place * width..][..width].copy_from_slice(&symbols(alphabet, 1, random));
                }
            }
            word
        };
        let words: Vec<_> = messages.iter().map(&mut damage).collect();
        Self { lists: mix(alphabet, &words, random), messages, indices }
    }

    /// For each message, the most indices that one decoder gets right; the decoders; and the share of the
    /// word that the set-up and the costliest query read.
    fn query(&self, code: &AnyCode, indices: &[usize], seed: u64) -> (Vec<usize>, usize, f64) {
        let oracle = Counting::new(self.lists.clone());
        let mut decoders = code
            .local_list_recovery()
            .unwrap()
            .preprocess(&oracle, &LocalOptions::new().seed(seed))
            .unwrap();
        let (setup, mut most) = (oracle.symbols_read(), 0);
        let mut query = |&index: &usize| {
            let (before, guesses) = (oracle.symbols_read(), decoders.query(index).unwrap());
            most = most.max(oracle.symbols_read() - before);
            guesses
        };
        let guesses: Vec<_> = indices.iter().map(&mut query).collect();
        let (count, width) =
            (guesses[0].len(), code.parameters().message_alphabet().symbol_bytes());
        let best = |message: &Vec<u8>| {
            let sent = || self.indices.iter().map(|index| Some(&message[index * width..][..width]));
            (0..count)
                .map(|j| {
                    guesses
                        .iter()
                        .zip(sent())
                        .filter(|(row, sent)| row[j].as_deref() == *sent)
                        .count()
                })
                .max()
        };
        let right = self.messages.iter().map(|message| best(message).unwrap_or(0)).collect();
        (right, count, (setup + most) as f64 / self.lists.len() as f64)
    }
}

/// Returns the share of the word that one query and the set-up read.
fn assert_only_algorithm_2_survives(spec: &str, symbols: usize, seed: u64) -> f64 {
    let code = code(spec);
    let attack = Attack::new(&code, 0.005, symbols, &mut Random::new(seed));
    let (right, decoders, share) = attack.query(&code, &attack.indices, seed);
    assert_eq!((right, decoders), (vec![symbols; 2], 2), "{spec}");

    let tensor = code.enclosing_tensor().unwrap();
    let offsets: Vec<_> =
        (0..tensor.parameters().message_length()).map(|i| tensor.message_offset(i)).collect();
    let same: Vec<_> = attack
        .indices
        .iter()
        .map(|&i| offsets.binary_search(&code.message_offset(i)).unwrap())
        .collect();
    let (right, decoders, _) = attack.query(&tensor.clone().into(), &same, seed);
    assert_eq!((right, decoders), (vec![0; 2], 2), "{spec}");
    share
}

#[test]
fn destroyed_lines_defeat_algorithm_1_but_not_algorithm_2() {
    assert_only_algorithm_2_survives(
        "precoded(tensor(rs(n=40,k=32,lanes=14),t=3),lifted(q=128,r=6,lanes=32))",
        5,
        1,
    );
    assert_only_algorithm_2_survives(
        "precoded(tensor(rs(n=38,k=32,lanes=24),t=3),multiplicity(q=64,order=2,r=8,lanes=64))",
        3,
        2,
    );
}

#[test]
#[ignore = "large"]
fn the_presets_survive_destroyed_lines() {
    assert!(code("local").parameters().rate() >= 0.55);
    assert!(assert_only_algorithm_2_survives("local", 10, 0) <= 0.05);
    assert_only_algorithm_2_survives("local-random", 2, 0);
}

/// Their lines put ten errors in every row of two planes.
#[test]
#[ignore = "large"]
fn local_survives_the_lines_of_neighbouring_symbols() {
    let code = code("local");
    let attack = Attack::at(&code, 0.005, (0..10).collect(), &mut Random::new(3));
    let (right, decoders, share) = attack.query(&code, &attack.indices, 3);
    assert!(right == [10, 10] && decoders == 2 && share <= 0.05, "{right:?} {share}");
}

#[test]
fn algorithm_2_runs_on_the_papers_pre_code_and_on_any_shape() {
    for spec in [
        "precoded(tensor(rs(n=22,k=16,lanes=12),t=3),ael(multiplicity(q=16,order=2,r=4,lanes=16),rs(n=48,k=24)))",
        "precoded(tensor(rs(n=60,k=50,lanes=12),t=2),lifted(q=16,r=8,lanes=72))",
        "precoded(tensor(rs(q=17,n=17,k=9,lanes=10),rs(q=17,n=16,k=8,lanes=10),rs(q=17,n=15,k=7,lanes=10)),multiplicity(q=17,order=1,r=8,lanes=10))",
    ] {
        let code = code(spec);
        // With two axes, each row holds so many of the pre-code's symbols that none may be lost.
        let mut attack =
            Attack::new(&code, 0.005, usize::from(!spec.contains("t=2")), &mut Random::new(3));
        attack.indices.extend([0, code.parameters().message_length() - 1]);
        let (right, decoders, _) = attack.query(&code, &attack.indices, 4);
        assert_eq!((right, decoders), (vec![attack.indices.len(); 2], 2), "{spec}");
    }
}

const SMALL: &str = "precoded(tensor(rs(n=22,k=16,lanes=12),t=3),lifted(q=64,r=4,lanes=16))";

#[test]
fn the_local_test_drops_a_tensor_codeword_outside_the_pre_code() {
    let (code, random) = (code(SMALL), &mut Random::new(5));
    let tensor = AnyCode::from(code.enclosing_tensor().unwrap().clone());
    let words = [codewords(&*code, 1, random), codewords(&*tensor, 1, random)].concat();
    let lists = noisy_mix(&*code, &words, 40, random);
    let count = |code: &AnyCode| {
        code.local_list_recovery()
            .unwrap()
            .preprocess(&lists, &LocalOptions::new())
            .unwrap()
            .count()
    };
    assert_eq!((count(&tensor), count(&code)), (2, 1));
    assert_eq!(found(&recover(&code, &lists, None)), words[..1]);
}

#[test]
fn decoding_by_queries_agrees_with_the_global_decoder() {
    let code = code("precoded(tensor(rs(n=14,k=8,lanes=8),t=3),lifted(q=16,r=6,lanes=16))");
    let attack = Attack::new(&code, 0.01, 1, &mut Random::new(6));
    let reference = recover_by_queries(
        code.local_list_recovery().unwrap(),
        &attack.lists,
        &RecoveryOptions::new(),
    )
    .unwrap();
    assert_eq!(
        found(&reference),
        sorted(attack.messages.iter().map(|m| code.encode(m).unwrap()).collect())
    );
    assert_eq!(reference.list(), recover(&code, &attack.lists, None).list());
}

/// With odd r a spoilt line gives a wrong answer, and a few of those still encode to a close word.
#[test]
fn decoding_by_queries_outvotes_wrong_answers() {
    for (spec, errors) in [("lifted(q=16,r=1)", 5), ("multiplicity(q=16,order=1,r=3)", 11)] {
        let (code, random) = (code(spec), &mut Random::new(9));
        let sent = codewords(&*code, 1, random);
        let lists = noisy_mix(&*code, &sent, errors, random);
        let list = recover_by_queries(
            code.local_list_recovery().unwrap(),
            &lists,
            &RecoveryOptions::new(),
        );
        assert_eq!(found(&list.unwrap()), sent, "{spec}");
    }
}

fn hadamard_messages(code: &AnyCode, lists: &Lists, seed: u64) -> (Vec<Vec<u8>>, u64) {
    let oracle = Counting::new(lists.clone());
    let mut decoders = code
        .local_list_recovery()
        .unwrap()
        .preprocess(&oracle, &LocalOptions::new().seed(seed))
        .unwrap();
    let bits: Vec<_> =
        (0..code.parameters().message_length()).map(|i| decoders.query(i).unwrap()).collect();
    let message = |j: usize| bits.iter().map(|row| row[j].as_ref().unwrap()[0]).collect();
    (sorted((0..decoders.count()).map(message).collect()), oracle.symbols_read())
}

#[test]
fn goldreich_levin_finds_what_the_whole_transform_finds() {
    let (code, random) = (code("hadamard(k=16)"), &mut Random::new(7));
    let (alphabet, n) = (code.parameters().alphabet(), 1 << 16);
    for (count, errors) in [(0, 0), (1, n * 42 / 100), (2, n / 5), (3, n / 10)] {
        // Each position comes from one of the codewords.
        let sent = codewords(&*code, count, random);
        let noise = symbols(alphabet, n, random);
        let pick = |y: usize| sent.get(random.below(count as u64) as usize).unwrap_or(&noise)[y];
        let word = spoil(alphabet, &(0..n).map(pick).collect::<Vec<_>>(), errors, 1, random);
        let lists = Lists::from_words(alphabet, &[word]).unwrap();
        assert_eq!(found(&recover(&code, &lists, None)), sorted(sent.clone()));
        let expected = sorted(sent.iter().map(|word| code.message(word).unwrap()).collect());
        assert_eq!(hadamard_messages(&code, &lists, count as u64), (expected, 20 << 10));
    }
    // Past its reach it finds nothing, where the global decoder still does.
    let lists = noisy_mix(&*code, &codewords(&*code, 1, random), n * 485 / 1000, random);
    assert_eq!(
        (hadamard_messages(&code, &lists, 0).0.len(), recover(&code, &lists, None).list().len()),
        (0, 1)
    );
}

#[test]
fn a_short_hadamard_word_is_read_whole() {
    let (code, random) = (code("hadamard(k=6)"), &mut Random::new(8));
    let sent = codewords(&*code, 1, random);
    let lists = noisy_mix(&*code, &sent, 15, random);
    assert_eq!(hadamard_messages(&code, &lists, 0), (vec![code.message(&sent[0]).unwrap()], 64));
    assert!(hadamard_messages(&code, &erase(&lists, 64, random), 0).0.is_empty());
}
