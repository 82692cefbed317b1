//! Scrambling is an isometry, with the permutations that the manual specifies.

use listweave::spec::PRESETS;
use listweave::{AnyCode, Counting, LocalOptions, Random};

use crate::support::*;

fn mix64(x: u64) -> u64 {
    let y = (x ^ x >> 30).wrapping_mul(0xbf58476d1ce4e5b9);
    (y ^ y >> 27).wrapping_mul(0x94d049bb133111eb)
}

fn h(x: u64) -> u64 {
    mix64(x) ^ mix64(x) >> 31
}

fn g(s: u64, j: usize) -> u64 {
    h(s.wrapping_add((j as u64 + 1).wrapping_mul(0x9e3779b97f4a7c15)))
}

/// π_i, from the manual.
fn permute(seed: u64, i: usize, q: u64, size: usize, lanes: &mut [u64]) {
    let key = |round: usize| g(h(seed), 3 * i + round);
    if let Some(count) = q.checked_pow(lanes.len() as u32) {
        let bits = (count - 1).ilog2() + 1;
        let widths = [bits - bits / 2, bits / 2];
        let mut number = lanes.iter().rev().fold(0, |sum, digit| sum * q + digit);
        loop {
            let mut halves = [number >> widths[1], number % (1 << widths[1])];
            for r in 0..8 {
                let noise =
                    mix64(key(0).wrapping_add(((r as u64) << 32) + halves[1 - r % 2])) >> 32;
                halves[r % 2] ^= noise % (1 << widths[r % 2]);
            }
            number = halves[0] << widths[1] | halves[1];
            if number < count {
                return lanes
                    .iter_mut()
                    .for_each(|digit| (*digit, number) = (number % q, number / q));
            }
        }
    }
    let (a, b) = lanes.split_at_mut(lanes.len() / 2);
    for round in 0..3 {
        let (source, target) = if round == 1 { (&*b, &mut *a) } else { (&*a, &mut *b) };
        let mut bytes: Vec<_> =
            source.iter().flat_map(|x| x.to_le_bytes()[..size].to_vec()).collect();
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        let k = key(round);
        let terms = (0u64..)
            .zip(bytes.as_chunks().0)
            .map(|(j, &word)| h(u64::from_le_bytes(word).wrapping_add(k.wrapping_mul(2 * j + 1))));
        let t = terms.fold(k, u64::wrapping_add);
        for (j, element) in target.iter_mut().enumerate() {
            let wide = u128::from(q);
            *element = match q.is_power_of_two() {
                true => *element ^ ((g(t, j * size / 8) >> (j * size % 8 * 8)) % q),
                false => {
                    ((u128::from(*element) + ((u128::from(g(t, j)) * wide) >> 64)) % wide) as u64
                }
            };
        }
    }
}

#[test]
fn the_permutations_are_those_of_the_manual() {
    let alphabets = [2, 16, 256, 1024, 65536, 3, 81, 65537, 18446744073709551557];
    for (q, lanes) in alphabets.into_iter().flat_map(|q| [1, 2, 7, 8, 33, 70].map(|m| (q, m))) {
        let plain = format!("rs(q={q},n=2,k=1,lanes={lanes})");
        let (code, random) =
            (code(&format!("scrambled({plain},seed={lanes})")), &mut Random::new(1));
        let (alphabet, message) = (code.parameters().alphabet(), message(&*code, random));
        let codeword = code.encode(&message).unwrap();
        let mut unscrambled = codeword.clone();
        code.unscramble(&mut unscrambled).unwrap();
        let mut elements: Vec<_> = alphabet.elements(&unscrambled).collect();
        assert!(
            codeword.starts_with(&message) && elements[..lanes] == elements[lanes..],
            "{plain}"
        );
        for (i, symbol) in elements.chunks_mut(lanes).enumerate() {
            permute(lanes as u64, i, q, alphabet.element_bytes(), symbol);
        }
        assert_eq!(alphabet.symbols(elements).unwrap(), codeword, "{plain}");
    }
}

/// Whichever bit of a word is flipped, each bit of that symbol changes about half of the time.
#[test]
fn one_wrong_bit_becomes_a_random_symbol() {
    for lanes in [4, 9, 32] {
        let code = code(&format!("scrambled(rs(n=256,k=1,lanes={lanes}))"));
        let mut zeros = vec![0; 256 * lanes];
        code.unscramble(&mut zeros).unwrap();
        for bit in (0..8 * lanes).step_by(7) {
            let mut word = vec![0; 256 * lanes];
            word.chunks_mut(lanes).for_each(|symbol| symbol[bit / 8] = 1 << (bit % 8));
            code.unscramble(&mut word).unwrap();
            for other in 0..8 * lanes {
                let bytes = (other / 8..256 * lanes).step_by(lanes);
                let changes =
                    bytes.filter(|&i| (word[i] ^ zeros[i]) >> (other % 8) & 1 == 1).count();
                assert!((88..=168).contains(&changes), "{lanes} lanes, bits {bit} and {other}");
            }
        }
    }
}

fn assert_twins(plain: &AnyCode, scrambled: &AnyCode) {
    let facts = |code: &AnyCode| {
        let radii = code.list_recovery().ok().map(|code| [1, 2].map(|size| code.radii(size)));
        let locality = code.local_decoding().ok().map(|code| code.locality());
        let abilities = [code.local_list_recovery().is_ok(), code.soft_decoding().is_ok()];
        let shape = code.underlying_tensor().map(|tensor| tensor.shape().to_vec());
        (code.parameters(), code.details(), radii, locality, abilities, shape)
    };
    assert_eq!(facts(plain), facts(scrambled), "{}", plain.spec());
}

#[test]
fn a_message_need_not_stand_in_its_codeword() {
    let code = code("scrambled(rs(n=4,k=2,lanes=64),systematic=0)");
    let words = [0, 1].map(|last| code.encode(&[vec![0; 127], vec![last]].concat()).unwrap());
    let changed = (64..128).filter(|&i| words[0][i] != words[1][i]).count();
    assert!(changed > 60 && words[0][..64] == words[1][..64] && code.message_offset(0).is_none());
    assert_eq!(code.message(&words[0]).unwrap(), [0; 128]);
}

#[test]
fn the_scrambled_presets_have_the_figures_of_their_twins() {
    let twins = PRESETS.iter().filter_map(|it| Some((it.name.strip_suffix("-scrambled")?, it)));
    assert_eq!(twins.clone().count(), 5);
    for (plain, preset) in twins {
        let scrambled = code(preset.name);
        assert_twins(&code(plain), &scrambled);
        assert!(scrambled.spec() == preset.spec && scrambled.enclosing_tensor().is_none());
    }
}

#[test]
fn a_scrambled_code_keeps_every_ability_and_its_message_in_place() {
    for (spec, is_systematic) in [
        ("rs(q=16,n=15,k=5)", true),
        ("scrambled(tensor(rs(n=9,k=5,lanes=9),t=2),seed=1)", true),
        ("folded(q=256,n=15,k=5,fold=16)", true),
        ("concat(rs(q=16,n=9,k=3),rs(q=4,n=4,k=2))", true),
        ("lifted(q=16,r=4,lanes=3)", true),
        ("hadamard(k=5)", true),
        ("precoded(tensor(rs(n=12,k=8,lanes=4),t=3),scrambled(lifted(q=16,r=4,lanes=16)))", true),
        ("multiplicity(q=7,order=2,r=2)", false),
        ("ael(tensor(rs(n=6,k=4,lanes=24),t=2),rs(n=12,k=6,lanes=4))", false),
        ("subcode(q=7,n=7,k=2,m=3,s=2,t=1)", false),
    ] {
        let (plain, scrambled) = (code(spec), code(&format!("scrambled({spec})")));
        assert_twins(&plain, &scrambled);
        let (random, k) = (&mut Random::new(2), plain.parameters().message_length());
        let sent = message(&*plain, random);
        let (words, width) =
            ([&plain, &scrambled].map(|it| it.encode(&sent).unwrap()), sent.len() / k);
        assert!(words[0] != words[1] && scrambled.message(&words[1]).unwrap() == sent, "{spec}");
        for (index, symbol) in sent.chunks(width).enumerate() {
            let offset = scrambled.message_offset(index);
            assert_eq!(offset, plain.message_offset(index).filter(|_| is_systematic), "{spec}");
            assert!(offset.map_or(!is_systematic, |offset| words[1][offset..].starts_with(symbol)));
        }
        let reads = [&plain, &scrambled].into_iter().zip(&words).map(|(code, word)| {
            let oracle = Counting::new(noisy_mix(&**code, std::slice::from_ref(word), 0, random));
            let local = code.local_list_recovery().ok()?;
            let guesses = local.preprocess(&oracle, &LocalOptions::new()).unwrap().query(k - 1);
            assert_eq!(guesses.unwrap(), [Some(sent[sent.len() - width..].to_vec())], "{spec}");
            Some(oracle.symbols_read())
        });
        let reads: Vec<_> = reads.collect();
        assert_eq!(reads[0], reads[1], "{spec}");
    }
}

/// The bound on the ensemble counts codewords, and pairs of them are far more.
#[test]
fn random_concatenation_claims_only_the_sure_distance_of_a_code_that_is_not_linear() {
    let distance = |outer| code(&format!("thommesen({outer},n=20)")).parameters().distance();
    assert!(distance("scrambled(rs(n=128,k=8))") < distance("rs(n=128,k=8)"));
}
