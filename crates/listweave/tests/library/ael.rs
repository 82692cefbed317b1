//! The AEL transform for list recovery: past the Johnson bound, towards capacity.

use listweave::{
    AnyCode, Counting, FileOracle, Lists, LocalOptions, Oracle, Random, RecoveryOptions,
    recover_by_queries,
};

use crate::support::*;

/// Rate 0.24: the Johnson radius is 51%.
const QUARTER: &str = "ael(tensor(rs(n=16,k=14,lanes=640),t=2),rs(n=128,k=40,lanes=16),seed=5)";

/// Each codeword gets `share` of the positions, and noise the rest.
fn weave(code: &AnyCode, sent: &[Vec<u8>], share: f64, random: &mut Random) -> Lists {
    let (alphabet, n) = (code.parameters().alphabet(), code.parameters().length());
    let (mut word, width) = (symbols(alphabet, n, random), alphabet.symbol_bytes());
    for (positions, codeword) in
        random.distinct(n, n).chunks((share * n as f64).ceil() as usize).zip(sent)
    {
        for bytes in positions.iter().map(|position| position * width..(position + 1) * width) {
            word[bytes.clone()].copy_from_slice(&codeword[bytes]);
        }
    }
    Lists::from_words(alphabet, &[word]).unwrap()
}

fn assert_all_decoders_find(spec: &str, messages: usize, share: f64) {
    let (code, random) = (code(spec), &mut Random::new(1));
    let sent = codewords(&*code, messages, random);
    let lists = weave(&code, &sent, share, random);
    let fast = recover(&code, &lists, None);
    assert!(found(&fast) == sorted(sent.clone()), "{spec}");
    assert_honest(&fast, &lists, &sent);
    let reference =
        recover_by_queries(code.local_list_recovery().unwrap(), &lists, &RecoveryOptions::new());
    assert!(reference.unwrap().list() == fast.list(), "{spec}");
}

#[test]
fn two_codewords_in_one_word_past_the_johnson_radius() {
    assert_all_decoders_find(QUARTER, 2, 0.47);
}

#[test]
#[ignore = "large"]
fn the_presets_approach_capacity() {
    assert_all_decoders_find("capacity-half", 1, 0.64);
    assert_all_decoders_find("capacity-quarter", 2, 0.42);
    for (spec, rate) in [("capacity-half", 0.5), ("capacity-quarter", 0.25)] {
        assert!(
            code(spec).parameters().rate() >= rate
                && code(spec).parameters().word_bytes() <= 64 << 20
        );
    }
}

#[test]
fn the_typical_radius_holds_for_lists_and_ends_soon_after() {
    let (code, random) = (code(QUARTER), &mut Random::new(2));
    for list_size in [1, 2] {
        let typical = code.list_recovery().unwrap().radii(list_size).typical.unwrap();
        let sent = codewords(&*code, list_size, random);
        let lists = noisy_mix(&*code, &sent, typical, random);
        assert!(found(&recover(&code, &lists, None)) == sorted(sent.clone()));
        assert!(
            recover(&code, &noisy_mix(&*code, &sent, typical + 30, random), None).list().is_empty()
        );
    }
}

/// The adversary picks a burst, since it does not know the seed, and then any values.
fn assert_withstands_chosen_values(spec: &str, errors: usize) {
    let (code, random) = (code(spec), &mut Random::new(3));
    let (alphabet, sent) = (code.parameters().alphabet(), message(&*code, random));
    let (sent, near) = (code.encode(&sent).unwrap(), [&[!sent[0]], &sent[1..]].concat());
    let (damaged, inner_length) = (errors * alphabet.symbol_bytes(), code.details()[0].1);
    let mut one_lane = sent.clone();
    for part in one_lane.chunks_mut(alphabet.symbol_bytes() / inner_length) {
        part[0] ^= 1 + random.below(255) as u8;
    }
    let one_bit = sent.iter().map(|byte| byte ^ 1).collect();
    let (far, near) = (codewords(&*code, 1, random).remove(0), code.encode(&near).unwrap());
    for (name, values) in [
        ("lane", one_lane),
        ("bit", one_bit),
        ("far", far),
        ("near", near),
        ("zero", vec![0; damaged]),
    ] {
        let lists = Lists::from_words(alphabet, &[[&values[..damaged], &sent[damaged..]].concat()])
            .unwrap();
        let recovered = recover(&code, &lists, Some(errors));
        assert!(found(&recovered).contains(&sent), "{spec}: {name}");
    }
}

#[test]
fn a_folded_inner_code_withstands_chosen_values() {
    let spec = "ael(tensor(rs(n=8,k=6,lanes=24),t=2),folded(n=31,k=3,fold=8))";
    let typical = code(spec).list_recovery().unwrap().radii(1).typical.unwrap();
    assert!(typical > 64 / 2, "{typical}");
    assert_withstands_chosen_values(spec, typical);
}

#[test]
#[ignore = "large"]
fn so_it_does_past_the_inner_johnson_radius() {
    let spec = "ael(tensor(rs(q=65536,n=8,k=6,lanes=1152),t=2),folded(q=65536,n=128,k=36,fold=32))";
    assert_withstands_chosen_values(spec, 32);
}

#[test]
fn the_oblivious_radius_holds_for_any_inner_code() {
    let oblivious = code(QUARTER).list_recovery().unwrap().radii(1).oblivious.unwrap();
    assert_withstands_chosen_values(QUARTER, oblivious);
}

#[test]
fn errors_that_defeat_every_inner_word_give_an_empty_list() {
    let (code, random) = (code(QUARTER), &mut Random::new(6));
    let word = symbols(code.parameters().alphabet(), 256, random);
    assert!(
        recover(&code, &Lists::from_words(code.parameters().alphabet(), &[word]).unwrap(), None)
            .list()
            .is_empty()
    );
}

#[test]
fn a_query_reads_only_parts_of_symbols() {
    let (code, random) = (code(QUARTER), &mut Random::new(4));
    let (sent, alphabet) = (message(&*code, random), code.parameters().alphabet());
    let word = spoil(alphabet, &code.encode(&sent).unwrap(), 100, alphabet.lanes(), random);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, &word).unwrap();
    let oracle = Counting::new(FileOracle::open(alphabet, 256, &[&file]).unwrap());
    let options = LocalOptions::new().samples(2).probes(1);
    let mut decoders = code.local_list_recovery().unwrap().preprocess(&oracle, &options).unwrap();
    assert_eq!(decoders.query(3).unwrap(), [Some(sent[3 * 640..][..640].to_vec())]);
    // Four lines of sixteen inner words, which between them touch every symbol.
    assert_eq!((oracle.inner().bytes_read(), oracle.symbols_read()), (4 * 16 * 128 * 16, 256));

    let (lists, parts) =
        (Lists::from_words(alphabet, &[&word]).unwrap(), [(7, 0), (0, 127), (7, 5)]);
    let whole = listweave::FunctionOracle::new(alphabet, 256, |i| {
        Ok(vec![word[i * 2048..][..2048].to_vec()])
    });
    assert_eq!(lists.read_parts(&parts, 16).unwrap(), whole.read_parts(&parts, 16).unwrap());
    assert_eq!(lists.read_parts(&parts, 16).unwrap(), oracle.read_parts(&parts, 16).unwrap());
    assert!(
        lists.read_parts(&[(0, 128)], 16).is_err() && oracle.read_parts(&[(256, 0)], 16).is_err()
    );
}

#[test]
fn the_papers_whole_stack_runs() {
    let outer = "precoded(tensor(rs(n=12,k=8,lanes=32),t=3),lifted(q=16,r=4,lanes=128))";
    for inner in ["rs(n=16,k=4,lanes=8)", "random(n=10,k=4,lanes=8,seed=1)"] {
        let (code, random) = (code(&format!("ael({outer},{inner})")), &mut Random::new(5));
        let messages = [message(&*code, random), message(&*code, random)];
        let words = messages.clone().map(|message| code.encode(&message).unwrap());
        let lists = noisy_mix(&*code, &words, 1728 / 10, random);
        let mut decoders = code
            .local_list_recovery()
            .unwrap()
            .preprocess(&lists, &LocalOptions::new().samples(3).probes(2))
            .unwrap();
        let guesses = sorted(decoders.query(9).unwrap().into_iter().flatten().collect());
        assert_eq!(
            guesses,
            sorted(messages.iter().map(|message| message[9 * 32..][..32].to_vec()).collect())
        );
    }
}
