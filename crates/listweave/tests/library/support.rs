//! Making words, and a brute-force decoder that shares nothing with the library's.

use listweave::{Alphabet, AnyCode, Code, Lists, Random, Recovered, RecoveryOptions};

pub fn code(spec: &str) -> AnyCode {
    spec.parse().unwrap()
}

pub fn symbols(alphabet: Alphabet, count: usize, random: &mut Random) -> Vec<u8> {
    alphabet.random(count, random)
}

pub fn message(code: &dyn Code, random: &mut Random) -> Vec<u8> {
    symbols(code.parameters().message_alphabet(), code.parameters().message_length(), random)
}

pub fn codewords(code: &dyn Code, count: usize, random: &mut Random) -> Vec<Vec<u8>> {
    (0..count).map(|_| code.encode(&message(code, random)).unwrap()).collect()
}

/// Two codewords whose messages differ in one symbol.
pub fn close_codewords(code: &dyn Code, random: &mut Random) -> Vec<Vec<u8>> {
    let (first, alphabet) = (message(code, random), code.parameters().message_alphabet());
    let second = spoil(alphabet, &first, 1, alphabet.lanes(), random);
    vec![code.encode(&first).unwrap(), code.encode(&second).unwrap()]
}

/// Changes exactly `errors` symbols, each within its first `lanes` lanes.
pub fn spoil(
    alphabet: Alphabet,
    word: &[u8],
    errors: usize,
    lanes: usize,
    random: &mut Random,
) -> Vec<u8> {
    let (mut spoilt, width) = (word.to_vec(), alphabet.symbol_bytes());
    let part = alphabet.with_lanes(lanes).unwrap();
    for position in random.distinct(errors, word.len() / width) {
        let bytes = position * width..position * width + part.symbol_bytes();
        while spoilt[bytes.clone()] == word[bytes.clone()] {
            spoilt[bytes.clone()].copy_from_slice(&symbols(part, 1, random));
        }
    }
    spoilt
}

/// The lists of some words, each list in random order.
pub fn mix(alphabet: Alphabet, words: &[Vec<u8>], random: &mut Random) -> Lists {
    let (mut lists, width) = (Lists::new(alphabet), alphabet.symbol_bytes());
    for start in (0..words[0].len()).step_by(width) {
        let mut candidates: Vec<_> = words.iter().map(|word| &word[start..start + width]).collect();
        random.shuffle(&mut candidates);
        lists.push(candidates).unwrap();
    }
    lists
}

/// Mixes codewords after giving each `errors` wrong symbols.
pub fn noisy_mix(code: &dyn Code, sent: &[Vec<u8>], errors: usize, random: &mut Random) -> Lists {
    let alphabet = code.parameters().alphabet();
    let words: Vec<_> =
        sent.iter().map(|word| spoil(alphabet, word, errors, alphabet.lanes(), random)).collect();
    mix(alphabet, &words, random)
}

pub fn erase(lists: &Lists, count: usize, random: &mut Random) -> Lists {
    let (erased, mut result) = (random.distinct(count, lists.len()), Lists::new(lists.alphabet()));
    for position in 0..lists.len() {
        result.push(lists.candidates(position).filter(|_| !erased.contains(&position))).unwrap();
    }
    result
}

pub fn recover(code: &AnyCode, lists: &Lists, radius: Option<usize>) -> Recovered {
    let mut options = RecoveryOptions::new();
    options.radius = radius;
    let recovered = code.list_recovery().unwrap().recover(lists, &options).unwrap();
    for codeword in recovered.list().iter().map(|entry| entry.codeword()) {
        assert!(
            code.encode(&code.message(codeword).unwrap()).unwrap() == codeword,
            "not a codeword"
        );
    }
    recovered
}

pub fn sorted(mut words: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    words.sort();
    words
}

pub fn found(recovered: &Recovered) -> Vec<Vec<u8>> {
    sorted(recovered.list().iter().map(|entry| entry.codeword().to_vec()).collect())
}

pub fn all_codewords(code: &dyn Code) -> Vec<Vec<u8>> {
    let alphabet = code.parameters().message_alphabet();
    assert_eq!(alphabet.element_bytes(), 1);
    let mut messages = vec![Vec::new()];
    for _ in 0..code.parameters().message_bytes() {
        let longer = |prefix: Vec<u8>| {
            (0..alphabet.order()).map(move |x| [&prefix[..], &[x as u8]].concat())
        };
        messages = messages.into_iter().flat_map(longer).collect();
    }
    messages.iter().map(|message| code.encode(message).unwrap()).collect()
}

pub fn errors(lists: &Lists, word: &[u8]) -> usize {
    let symbols = word.chunks(lists.alphabet().symbol_bytes()).enumerate();
    symbols
        .filter(|&(i, symbol)| {
            lists.candidates(i).len() > 0 && lists.candidates(i).all(|c| c != symbol)
        })
        .count()
}

pub fn within(codewords: &[Vec<u8>], lists: &Lists, radius: usize) -> Vec<Vec<u8>> {
    // This sees every codeword, so it looks the lists up once and stops at the first error too many.
    let width = lists.alphabet().symbol_bytes();
    let offered: Vec<Vec<_>> = (0..lists.len()).map(|i| lists.candidates(i).collect()).collect();
    let is_close = |word: &&Vec<u8>| {
        let is_wrong = |&i: &usize| {
            !offered[i].is_empty() && !offered[i].contains(&&word[i * width..][..width])
        };
        (0..offered.len()).filter(is_wrong).nth(radius).is_none()
    };
    sorted(codewords.iter().filter(is_close).cloned().collect())
}

/// No silent miss: each of `codewords` within the complete radius is in the list.
pub fn assert_honest(recovered: &Recovered, lists: &Lists, codewords: &[Vec<u8>]) {
    let list = found(recovered);
    let certain =
        recovered.complete_radius().map_or(Vec::new(), |radius| within(codewords, lists, radius));
    assert!(
        certain.iter().all(|word| list.contains(word)),
        "missed within {:?}",
        recovered.complete_radius()
    );
    assert_eq!(recovered.is_complete(), recovered.complete_radius() >= Some(recovered.radius()));
    for entry in recovered.list() {
        assert_eq!(entry.errors(), errors(lists, entry.codeword()));
        assert!(entry.errors() <= recovered.radius());
    }
}

pub fn detail(details: &[(&str, usize)], key: &str) -> usize {
    details.iter().find(|(name, _)| *name == key).unwrap().1
}

/// Pairs of messages as people have them, each with a name. Amounts count elements.
pub fn structured_pairs(code: &dyn Code, random: &mut Random) -> Vec<(String, [Vec<u8>; 2])> {
    let alphabet = code.parameters().message_alphabet();
    let (q, size) = (alphabet.order(), alphabet.element_bytes());
    let length = code.parameters().message_bytes() / size;
    let message = |element: &mut dyn FnMut(usize) -> u64| {
        let mut bytes = vec![0; length * size];
        for (i, bytes) in bytes.chunks_exact_mut(size).enumerate() {
            bytes.copy_from_slice(&(element(i) % q).to_le_bytes()[..size]);
        }
        bytes
    };
    let text = |text: &str| message(&mut |i| text.as_bytes()[i % text.len()].into());
    let mut one_in =
        |period: usize| message(&mut |i| if i % period == 0 { random.below(100) } else { 0 });
    let texts = [include_str!("support.rs"), include_str!("laws.rs")].map(text);
    let mut pairs = vec![
        ("constant".into(), [0, q - 1].map(|value| message(&mut |_| value))),
        ("small integers".into(), [one_in(8), one_in(8)]),
        ("sparse".into(), [one_in(997), one_in(1009)]),
        ("texts".into(), texts.clone()),
    ];
    let ([old, _], element) = (texts, alphabet.with_lanes(1).unwrap());
    for count in [1, 10, 1000].into_iter().filter(|&count| count <= length) {
        let new = spoil(element, &old, count, 1, random);
        pairs.push((format!("{count} changed"), [old.clone(), new]));
    }
    let (mut new, start) = (old.clone(), size * random.below(length as u64) as usize);
    new.splice(start..start, element.random(3, random));
    new.truncate(old.len());
    pairs.push(("3 inserted".into(), [old, new]));
    pairs.retain(|(_, [a, b])| a != b);
    pairs
}
