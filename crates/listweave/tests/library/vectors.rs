//! Answers from other software; see `tests/vectors`.

use listweave::{Alphabet, Binary8, Binary16, Curve, Field, Lists, ReedSolomon};
use listweave_algebra::OddField;
use serde_json::Value;

use crate::support::*;

fn cases(text: &str) -> impl Iterator<Item = Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap())
}

fn numbers(list: &Value) -> impl Iterator<Item = u64> {
    list.as_array().unwrap().iter().map(|number| number.as_u64().unwrap())
}

fn word(alphabet: Alphabet, list: &Value) -> Vec<u8> {
    alphabet.symbols(numbers(list)).unwrap()
}

#[test]
fn lists_equal_those_of_sage() {
    for case in cases(include_str!("../vectors/gs.jsonl")) {
        let modulus =
            case["modulus"].as_u64().map_or(String::new(), |modulus| format!("modulus={modulus},"));
        let code = code(&format!(
            "rs(q={},{modulus}k={},points={})",
            case["q"], case["k"], case["points"]
        ));
        let alphabet = code.parameters().alphabet();
        let lists = Lists::from_words(alphabet, &[word(alphabet, &case["received"])]).unwrap();
        let recovered = recover(&code, &lists, Some(case["radius"].as_u64().unwrap() as usize));
        let expected =
            case["list"].as_array().unwrap().iter().map(|entry| word(alphabet, &entry["codeword"]));
        assert!(recovered.is_complete(), "case {}", case["id"]);
        assert_eq!(found(&recovered), sorted(expected.collect()), "case {}", case["id"]);
    }
}

fn corrects<F: Field>(field: F, case: &Value, received: &mut [u8], erasures: &[usize]) -> bool {
    let [n, k, fcr, prim] = ["n", "k", "fcr", "prim"].map(|key| case[key].as_u64().unwrap());
    ReedSolomon::cyclic(field, n as usize, k as usize, fcr, prim)
        .unwrap()
        .correct(received, erasures)
        .unwrap()
        .is_some()
}

#[test]
fn cyclic_codes_equal_those_of_libfec() {
    for case in cases(include_str!("../vectors/rs_cyclic.jsonl")) {
        let arguments =
            ["n", "k", "modulus", "fcr", "prim"].map(|key| format!("{key}={}", case[key]));
        let code = code(&format!("rs-cyclic(q=2^{},{})", case["symsize"], arguments.join(",")));
        let (alphabet, is_decodable) = (code.parameters().alphabet(), case["decodable"] == true);
        let (codeword, mut received) =
            (word(alphabet, &case["codeword"]), word(alphabet, &case["received"]));
        assert_eq!(code.encode(&codeword[..code.parameters().message_bytes()]).unwrap(), codeword);

        let erasures: Vec<_> =
            numbers(&case["erasure_positions"]).map(|position| position as usize).collect();
        let mut lists = Lists::new(alphabet);
        for (position, symbol) in received.chunks(alphabet.symbol_bytes()).enumerate() {
            lists.push((!erasures.contains(&position)).then_some(symbol)).unwrap();
        }
        let radius = (code.parameters().distance() - 1).saturating_sub(erasures.len()) / 2;
        let expected = Vec::from_iter(is_decodable.then(|| codeword.clone()));
        assert_eq!(found(&recover(&code, &lists, Some(radius))), expected, "case {}", case["id"]);
        let wrong = lists.error_positions(&codeword).map(|position| position as u64);
        assert_eq!(
            Vec::from_iter(wrong),
            Vec::from_iter(std::collections::BTreeSet::from_iter(numbers(
                &case["error_positions"]
            )))
        );

        let (degree, modulus, before) =
            (alphabet.order().ilog2(), case["modulus"].as_u64().unwrap(), received.clone());
        let is_corrected = match degree {
            ..=8 => corrects(
                Binary8::with_modulus(degree, modulus).unwrap(),
                &case,
                &mut received,
                &erasures,
            ),
            _ => corrects(
                Binary16::with_modulus(degree, modulus).unwrap(),
                &case,
                &mut received,
                &erasures,
            ),
        };
        assert_eq!(
            (is_corrected, received),
            (is_decodable, if is_decodable { codeword } else { before })
        );
    }
}

#[test]
fn the_tower_matches_other_software() {
    for case in cases(include_str!("../vectors/tower.jsonl")) {
        let (r, level) = (case["r"].as_u64().unwrap(), case["level"].as_u64().unwrap() as usize);
        let details = code(&format!("ag(r={r},level={level},k=1)")).details();
        assert_eq!(
            [&case["genus"], &case["rational_places"]],
            ["genus", "rational_places"].map(|key| detail(&details, key))
        );
        for (l, expected) in case["dims"].as_array().into_iter().flatten().enumerate() {
            let dimension = match r {
                3 => Curve::tower(OddField::new(9).unwrap(), level).unwrap().dimension(l),
                _ => {
                    Curve::tower(Binary8::new(2 * r.ilog2()).unwrap(), level).unwrap().dimension(l)
                }
            };
            assert_eq!(expected, dimension);
        }
    }
}
