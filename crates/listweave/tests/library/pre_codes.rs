//! Locally decodable codes: lifted, multiplicity, and those under the AEL transform.

use listweave::{
    AnyCode, Binary8, Counting, Field, FunctionOracle, Lists, LocalOptions, Oracle, Prime, Random,
};

use crate::support::*;

const CODES: &[&str] = &[
    "lifted(q=2,r=1)",
    "lifted(q=8,r=3,lanes=3)",
    "lifted(q=16,r=4)",
    "lifted(q=64,r=7,lanes=130,modulus=0x5b)",
    "multiplicity(q=16,order=1,r=5)",
    "multiplicity(q=16,order=2,r=3,lanes=3)",
    "multiplicity(q=32,order=4,r=6)",
    "multiplicity(q=13,order=3,r=4,slopes=9)",
    "multiplicity(q=7,m=3,order=2,r=3,lanes=2)",
    "multiplicity(q=8,m=4,order=1,r=3)",
];

fn rate(spec: &str) -> u32 {
    (1000.0 * code(spec).parameters().rate()).round() as u32
}

#[test]
fn dimensions_and_rates_are_the_known_ones() {
    for (q, dimensions) in [
        (16, &[135, 88, 36][..]),
        (64, &[3003, 2560, 2004, 1312, 528]),
        (256, &[55695, 51688, 46596, 40000, 31440]),
    ] {
        for (r, &k) in [2, 4, 8, 16, 32].iter().zip(dimensions) {
            assert_eq!(code(&format!("lifted(q={q},r={r})")).parameters().message_length(), k);
        }
    }
    for (q, m, rates) in [
        (16, 2, [605, 715, 788]),
        (64, 2, [591, 706, 783]),
        (256, 2, [587, 704, 782]),
        (16, 3, [303, 462, 601]),
        (64, 3, [282, 445, 590]),
    ] {
        let spec = |order| format!("multiplicity(q={q},m={m},order={order},r={})", q / 16);
        assert_eq!([2, 4, 8].map(|order| rate(&spec(order))), rates);
    }
    assert_eq!(rate("ael(multiplicity(q=256,order=4,r=16,lanes=16),rs(n=256,k=160))"), 440);
}

/// A line has degree below q − r exactly if its first r power sums vanish.
fn assert_lifted(bits: u32, r: usize, lanes: usize) {
    let (field, q) = (Binary8::new(bits).unwrap(), 1usize << bits);
    let word =
        &codewords(&*code(&format!("lifted(q={q},r={r},lanes={lanes})")), 1, &mut Random::new(1))
            [0];
    for (slope, offset) in (0..=q).flat_map(|slope| (0..q).map(move |offset| (slope, offset))) {
        let point = |z: usize| match slope == q {
            true => offset * q + z,
            false => z * q + (offset ^ field.mul(z as u8, slope as u8) as usize),
        };
        let mut values: Vec<_> =
            (0..q).map(|z| word[point(z) * lanes + (slope + offset) % lanes]).collect();
        for _ in 0..r {
            assert_eq!(values.iter().fold(0, |sum, value| sum ^ value), 0, "q = {q}, r = {r}");
            (0..q).for_each(|z| values[z] = field.mul(values[z], z as u8));
        }
    }
}

#[test]
fn lifted_codewords_have_low_degree_on_every_line() {
    for (bits, r, lanes) in
        [(1, 1, 1), (2, 1, 1), (2, 3, 2), (3, 2, 1), (4, 3, 300), (5, 5, 1), (6, 4, 2)]
    {
        assert_lifted(bits, r, lanes);
    }
}

#[test]
#[ignore = "large"]
fn so_have_the_largest() {
    assert_lifted(7, 9, 1);
    assert_lifted(8, 4, 200);
}

/// The codeword of a random polynomial, from the definition of the Hasse derivative.
fn evaluate<F: Field>(field: &F, m: u32, order: usize, r: usize, random: &mut Random) -> Vec<u8> {
    let (q, bound) = (field.order() as usize, order * (field.order() as usize - r));
    let tuples = |base: usize| {
        (0..base.pow(m))
            .map(move |n| (0..m).rev().map(|j| n / base.pow(j) % base).collect::<Vec<_>>())
    };
    let below = |bound: usize| tuples(bound).filter(move |v| v.iter().sum::<usize>() < bound);
    let terms: Vec<_> = below(bound).map(|i| (i, field.element(random.below(q as u64)))).collect();
    let choose =
        |n: usize, k: usize| (0..k).fold(1, |c, j| c * n.saturating_sub(j) / (j + 1)) as u64;
    let derivative = |point: &[usize], v: &[usize]| {
        terms.iter().fold(F::ZERO, |sum, (i, c)| {
            let factor = |j: usize| {
                let power =
                    field.pow(field.element(point[j] as u64), i[j].saturating_sub(v[j]) as u64);
                field.mul(field.integer(choose(i[j], v[j])), power)
            };
            field.add(sum, (0..m as usize).fold(*c, |product, j| field.mul(product, factor(j))))
        })
    };
    let symbol = |point: Vec<usize>| below(order).map(move |v| derivative(&point, &v).into() as u8);
    tuples(q).flat_map(symbol).collect()
}

#[test]
fn the_multiplicity_encoder_agrees_with_the_definition() {
    let random = &mut Random::new(2);
    for (q, m, order, r) in [(8, 2, 3, 1), (16, 2, 1, 2), (4, 3, 3, 1), (7, 2, 4, 2), (3, 4, 2, 1)]
    {
        let word = match Prime::new(q) {
            Ok(field) => evaluate(&field, m, order, r, random),
            Err(_) => evaluate(&Binary8::new(q.ilog2()).unwrap(), m, order, r, random),
        };
        let code = code(&format!("multiplicity(q={q},m={m},order={order},r={r})"));
        assert_eq!(code.encode(&code.message(&word).unwrap()).unwrap(), word, "{}", code.spec());
    }
}

/// A codeword, the next codeword in the attack, and a message index at which they differ.
struct Target {
    code: AnyCode,
    words: Vec<Vec<u8>>,
    index: usize,
    symbol: Vec<u8>,
}

impl Target {
    fn new(spec: &str, random: &mut Random) -> Self {
        let code = code(spec);
        let (alphabet, k) =
            (code.parameters().message_alphabet(), code.parameters().message_length());
        let sent = message(&*code, random);
        let other = spoil(alphabet, &sent, k, alphabet.lanes(), random);
        // The last symbols of a point are its highest derivatives, which have the least margin.
        let place = |index: &usize| {
            code.message_offset(*index).unwrap_or(0) % code.parameters().alphabet().symbol_bytes()
        };
        let index = random.distinct(100, k).into_iter().max_by_key(place).unwrap();
        let symbol = sent[index * alphabet.symbol_bytes()..][..alphabet.symbol_bytes()].to_vec();
        Self { words: [sent, other].map(|m| code.encode(&m).unwrap()).into(), code, index, symbol }
    }

    /// The lines that the decoder may read, found by watching it.
    fn lines(&self, random: &mut Random) -> Vec<Vec<usize>> {
        let (parameters, seen) = (self.code.parameters(), std::sync::Mutex::new(Vec::new()));
        let oracle = FunctionOracle::new(parameters.alphabet(), parameters.length(), |position| {
            seen.lock().unwrap().push(position);
            Ok(Vec::new())
        });
        for _ in 0..8 * parameters.length() / self.code.local_decoding().unwrap().locality().queries
        {
            self.code
                .local_decoding()
                .unwrap()
                .decode_locally(&oracle, self.index, random)
                .unwrap();
        }
        let points = parameters.alphabet().order() as usize - 1;
        let mut lines: Vec<_> = seen.lock().unwrap().chunks(points).map(<[_]>::to_vec).collect();
        lines.sort();
        lines.dedup();
        lines
    }

    /// The share of runs that are right, and of those that are wrong, with the other codeword's symbols
    /// at `positions`.
    fn shares(&self, positions: &[usize], runs: u32, random: &mut Random) -> (f64, f64) {
        let (alphabet, decoder) =
            (self.code.parameters().alphabet(), self.code.local_decoding().unwrap());
        let (mut word, width) = (self.words[0].clone(), alphabet.symbol_bytes());
        for bytes in positions.iter().map(|position| position * width..(position + 1) * width) {
            word[bytes.clone()].copy_from_slice(&self.words[1][bytes.clone()]);
            word[bytes.start] ^= u8::from(
                word[bytes.clone()] == self.words[0][bytes.clone()] && alphabet.order() % 2 == 0,
            );
        }
        let oracle = Counting::new(Lists::from_words(alphabet, &[word]).unwrap());
        let answers: Vec<_> = (0..runs)
            .filter_map(|_| decoder.decode_locally(&oracle, self.index, random).unwrap())
            .collect();
        assert!(oracle.symbols_read() <= u64::from(runs) * decoder.locality().queries as u64);
        let right = answers.iter().filter(|&answer| *answer == self.symbol).count();
        (right as f64 / f64::from(runs), (answers.len() - right) as f64 / f64::from(runs))
    }
}

/// `errors` positions that spoil as many of the decoder's lines as they can.
fn aimed(lines: &[Vec<usize>], r: usize, errors: usize) -> Vec<usize> {
    lines.iter().flat_map(|line| &line[..r.div_ceil(2)]).copied().take(errors).collect()
}

fn checks(spec: &str) -> usize {
    spec.split([',', ')']).find_map(|part| part.strip_prefix("r=")).unwrap().parse().unwrap()
}

fn assert_radius(spec: &str, runs: u32) {
    let random = &mut Random::new(3);
    let target = Target::new(spec, random);
    let (lines, radius) =
        (target.lines(random), target.code.local_decoding().unwrap().locality().radius);
    let (right, _) = target.shares(&aimed(&lines, checks(spec), radius), runs, random);
    // The bound is tight, so allow three standard deviations.
    assert!(right >= 2.0 / 3.0 - 1.42 / f64::from(runs).sqrt(), "{spec}: {right}");
    let (right, _) = target.shares(&aimed(&lines, checks(spec), usize::MAX), runs / 8, random);
    assert!(right < 0.5 || spec.contains("q=2,"), "{spec}: {right}");
}

#[test]
fn the_proved_radius_holds_against_errors_aimed_at_the_lines() {
    CODES.iter().for_each(|spec| assert_radius(spec, 600));
}

#[test]
#[ignore = "large"]
fn so_it_does_at_full_size() {
    for spec in
        ["lifted(q=256,r=4)", "multiplicity(q=64,order=4,r=8)", "multiplicity(q=256,order=4,r=16)"]
    {
        assert_radius(spec, 1000);
    }
}

#[test]
fn one_line_more_breaks_the_bound() {
    let random = &mut Random::new(4);
    // With no slopes to spare, a line that fails is as bad as one that is wrong.
    for spec in ["lifted(q=16,r=4,lanes=4)", "multiplicity(q=16,order=2,r=4,slopes=2,lanes=4)"] {
        let target = Target::new(spec, random);
        let past = target.code.local_decoding().unwrap().locality().radius + 1;
        let errors = aimed(&target.lines(random), 4, past);
        let (right, wrong) = target.shares(&errors, 12_000, random);
        assert!(right < 2.0 / 3.0 && wrong < 0.01, "{spec}: {right} {wrong}");
    }
}

#[test]
fn erasures_cost_half_as_much_as_errors() {
    let random = &mut Random::new(5);
    for spec in ["lifted(q=16,r=7,lanes=5)", "multiplicity(q=11,order=3,r=7,slopes=3,lanes=5)"] {
        let target = Target::new(spec, random);
        let (alphabet, lines) = (target.code.parameters().alphabet(), target.lines(random));
        let sent = Lists::from_words(alphabet, &target.words[..1]).unwrap();
        for (errors, erasures) in [(3, 0), (2, 2), (1, 4), (0, 6), (0, 7), (3, 1), (1, 5)] {
            let oracle = FunctionOracle::new(alphabet, sent.len(), |position| {
                let place =
                    lines.iter().find_map(|line| line.iter().position(|&p| p == position)).unwrap();
                // Each error is in another lane and derivative.
                let mut symbol = sent.candidates(position).next().unwrap().to_vec();
                let byte = 7 * place % symbol.len();
                symbol[byte] = (symbol[byte] + u8::from(place < errors)) % alphabet.order() as u8;
                Ok(vec![symbol; usize::from(!(errors..errors + erasures).contains(&place))])
            });
            let answer = target
                .code
                .local_decoding()
                .unwrap()
                .decode_locally(&oracle, target.index, random)
                .unwrap();
            assert_eq!(
                answer == Some(target.symbol.clone()),
                2 * errors + erasures < 7,
                "{spec} {errors} {erasures}"
            );
        }
    }
}

#[test]
fn repetition_reaches_the_probability_asked_for() {
    let (spec, random) = ("lifted(q=16,r=2)", &mut Random::new(6));
    let target = Target::new(spec, random);
    // A whole line of the other codeword passes every check.
    let lines = target.lines(random);
    let (mut word, alphabet) = (target.words[0].clone(), target.code.parameters().alphabet());
    lines[..5].iter().flatten().for_each(|&position| word[position] = target.words[1][position]);
    let lists = Lists::from_words(alphabet, &[word]).unwrap();
    let right = |success: f64| {
        let options = LocalOptions::new().success(success).unwrap();
        let mut decoders =
            target.code.local_list_recovery().unwrap().preprocess(&lists, &options).unwrap();
        (0..2000)
            .filter(|_| decoders.query(target.index).unwrap() == [Some(target.symbol.clone())])
            .count()
    };
    assert!((1330..1500).contains(&right(0.5)) && right(0.99) >= 1980);
}

/// The positions with most edges to the inner words that the outer decoder is most likely to read.
fn assert_amplified(outer: &str, inner: &str, runs: u32) {
    let random = &mut Random::new(7);
    let target = Target::new(&format!("ael({outer},{inner},seed=3)"), random);
    let (n, alphabet) = (target.code.parameters().length(), target.code.parameters().alphabet());
    let decoder = target.code.local_decoding().unwrap();
    let radius = decoder.locality().radius;
    assert!(radius > code(outer).local_decoding().unwrap().locality().radius);

    struct Watcher(listweave::Alphabet, std::sync::Mutex<Vec<usize>>);
    impl Oracle for Watcher {
        fn alphabet(&self) -> listweave::Alphabet {
            self.0
        }
        fn length(&self) -> usize {
            self.1.lock().unwrap().len()
        }
        fn read(&self, positions: &[usize]) -> listweave::Result<Lists> {
            let mut lists = Lists::new(self.0);
            for &position in positions {
                self.1.lock().unwrap()[position] += 1;
                lists.push_erasure();
            }
            Ok(lists)
        }
    }
    let watcher = Watcher(alphabet, vec![0; n].into());
    decoder.decode_locally(&watcher, target.index, random).unwrap();
    let (loads, mut positions) = (watcher.1.into_inner().unwrap(), Vec::from_iter(0..n));
    positions.sort_by_key(|&position| std::cmp::Reverse(loads[position]));
    assert!(target.shares(&positions[..radius], runs, random).0 >= 2.0 / 3.0);
    assert!(target.shares(&positions[..n * 7 / 8], 2, random).0 == 0.0);
}

#[test]
fn the_ael_transform_raises_the_local_radius() {
    assert_amplified("multiplicity(q=16,order=2,r=6,lanes=16)", "rs(n=96,k=24)", 12);
}

#[test]
#[ignore = "large"]
fn so_it_does_for_the_papers_pre_code() {
    assert_amplified("multiplicity(q=256,order=4,r=16,lanes=16)", "rs(n=256,k=160)", 6);
}

#[test]
fn encoding_is_systematic_and_keeps_the_distance() {
    for spec in CODES {
        let (code, random) = (code(spec), &mut Random::new(8));
        let (sent, parameters) = (message(&*code, random), code.parameters());
        let (word, width) =
            (code.encode(&sent).unwrap(), parameters.message_alphabet().symbol_bytes());
        for (index, symbol) in sent.chunks(width).enumerate() {
            assert_eq!(&word[code.message_offset(index).unwrap()..][..width], symbol);
        }
        assert_eq!(code.message_offset(parameters.message_length()), None);
        assert_eq!(crate::support::code(&code.spec()).message(&word).unwrap(), sent);
        let pair = close_codewords(&*code, random);
        assert!(
            errors(&Lists::from_words(parameters.alphabet(), &pair[..1]).unwrap(), &pair[1])
                >= parameters.distance()
        );
    }
}

#[test]
fn the_distance_holds_for_all_codewords() {
    for spec in [
        "lifted(q=4,r=1)",
        "lifted(q=8,r=6)",
        "multiplicity(q=3,order=2,r=1)",
        "multiplicity(q=4,order=1,r=1)",
    ] {
        let code = code(spec);
        let all = all_codewords(&*code);
        let zero = Lists::from_words(code.parameters().alphabet(), &all[..1]).unwrap();
        assert!(
            all[1..].iter().map(|word| errors(&zero, word)).min().unwrap()
                >= code.parameters().distance()
        );
    }
}
