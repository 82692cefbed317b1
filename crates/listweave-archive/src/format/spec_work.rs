//! How long the code of a spec takes to build, judged before it is built.
//!
//! A few dozen bytes of spec can ask for minutes of linear algebra, and a parity file may come from anyone.
//! The estimates are in nominal nanoseconds, so the same specs pass on every machine.

use listweave::spec::{PRESETS, parse_integer};
use listweave::{AnyCode, Parameters};

const MAX_WORK: f64 = 2e9;
/// The same as the parser's.
const MAX_DEPTH: usize = 16;
/// A generator matrix gets no more than this to find its distance.
const DISTANCE_WORK: f64 = 1e8;

/// Whether building the code would take more than about two seconds. A spec that makes no sense is
/// not costly; the parser refuses it.
pub(crate) fn is_costly(spec: &str) -> bool {
    let is_blank = |c: char| c.is_whitespace() || c == '\u{feff}';
    let mut left = MAX_WORK;
    charge(&spec.replace(is_blank, "").to_ascii_lowercase(), 1.0, 0, &mut left).is_none()
}

/// Takes the work of building `term` so many `times` from what is `left`, unless that runs out.
fn charge(term: &str, times: f64, depth: usize, left: &mut f64) -> Option<()> {
    let (name, arguments) = split(term);
    if depth > MAX_DEPTH {
        return Some(());
    }
    if let Some(preset) = PRESETS.iter().find(|preset| preset.name == name) {
        return charge(preset.spec, times, 0, left);
    }
    let text = |key: &str| arguments.iter().find_map(|it| it.strip_prefix(key)?.strip_prefix('='));
    let number = |key: &str| Some(parse_integer(text(key)?).ok()? as f64);
    let is_named =
        |part: &str| part.find(['=', '(', '[']).is_some_and(|at| part[at..].starts_with('='));
    let parts: Vec<_> = arguments.iter().filter(|part| !is_named(part)).collect();
    let is_reseeded = name == "concat" && number("reseed").is_some_and(|reseed| reseed > 0.0);

    // Some work depends on the size of the first part, which is then built once more, to be measured.
    let mut first = None;
    for (index, part) in parts.iter().enumerate() {
        let is_measured =
            index == 0 && (is_reseeded || ["systematic", "thommesen"].contains(&name));
        let copies = first.filter(|_| is_reseeded).map_or(1, |first: Parameters| first.length());
        charge(part, times * copies as f64 + f64::from(is_measured), depth + 1, left)?;
        if is_measured {
            first = part.parse().ok().map(|code: AnyCode| code.parameters());
        }
    }

    let [n, k, r, level] = ["n", "k", "r", "level"].map(|key| number(key).unwrap_or(0.0));
    let q = number("q").unwrap_or(256.0);
    let matrix =
        |n: f64, k: f64| DISTANCE_WORK.min(q.powf(k) * (50.0 + 4.0 * n)) + elimination(q, n, k);
    let work = match name {
        "" | "tensor" | "concat" | "hadamard" => 0.0,
        "rs" | "rs-cyclic" => 100.0 * (q.min(65536.0) + n.min(65536.0)),
        "random" => matrix(n.min(512.0), k.min(512.0)),
        "linear" => {
            let rows = split(text("generator").unwrap_or_default()).1;
            matrix(rows.first().map_or(0, |row| split(row).1.len()) as f64, rows.len() as f64)
        }
        "systematic" => first.map_or(0.0, |code| {
            let lanes = code.message_alphabet().symbol_bits() / code.alphabet().symbol_bits();
            let k = code.message_length() as f64 * lanes.max(1) as f64;
            2.5 * elimination(code.alphabet().order() as f64, code.length() as f64, k)
        }),
        "ag" | "subcode" if r >= 2.0 => {
            let places = (r.powf(level) * (r - 1.0)).min(4096.0);
            let rows = if name == "ag" { k.min(places) } else { 0.0 };
            tower(r, level) + elimination(r * r, places, rows) + 1e8
        }
        "ag" => elimination(q, n, k) + 1e8,
        "thommesen" => first.map_or(0.0, |outer| {
            let fold = number("fold").unwrap_or(1.0).max(1.0);
            let words = (fold * outer.alphabet().symbol_bits() as f64).min(16.0).exp2();
            outer.length() as f64 / fold * (1000.0 + 8.0 * words) + 1e8
        }),
        "ael" => 3e8,
        _ => 1e8,
    };
    // The tables of an odd field are slow to fill.
    let field = if (q as u64).is_power_of_two() { 0.0 } else { 2e4 * q.min(65536.0) };
    *left -= times * (work + field);
    (*left >= 0.0).then_some(())
}

/// One multiply-add among many in GF(q). Only the smaller binary fields have fast kernels.
fn multiplication(q: f64) -> f64 {
    match q as u64 {
        q if !q.is_power_of_two() => 2.0,
        ..=256 => 0.04,
        _ => 0.4,
    }
}

/// Filling a matrix of k rows and n columns, and reducing it.
fn elimination(q: f64, n: f64, k: f64) -> f64 {
    k * n * (50.0 + k * multiplication(q))
}

/// The basis of a level of the tower: cubic in the precision of its power series.
fn tower(r: f64, level: f64) -> f64 {
    let p = (2..=64).map(f64::from).find(|p| r % p == 0.0).unwrap_or(r);
    let rank = r.powf(level - 1.0);
    let precision = ((p + 1.0) * ((r - 1.0) * rank / (r * r)).floor() + p * (r + 1.0) + 1.0) * rank;
    precision.powi(3) / 4.0 * multiplication(r * r)
}

/// The name of a call and its arguments. A list is a call without a name.
fn split(term: &str) -> (&str, Vec<&str>) {
    let Some((name, rest)) = term.split_once(['(', '[']) else { return (term, Vec::new()) };
    let mut depth = 0;
    let is_boundary = |c: char| {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        depth < 0 || (depth == 0 && c == ',')
    };
    (name, rest.split(is_boundary).filter(|argument| !argument.is_empty()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn presets_pass_and_costly_codes_do_not_however_they_are_written() {
        assert!(PRESETS.iter().all(|preset| !is_costly(preset.spec)));
        assert!(!is_costly("concat(rs(n=256,k=128),random(q=2,n=24,k=8),reseed=1)"));
        for spec in [
            "concat(rs(q=65536,n=1024,k=512),random(q=2,n=40,k=16),reseed=1)",
            "\u{feff}CONCAT (reseed = 0x1, rs(q=65536,n=1k,k=512,), Random(q=2,n=40,k=16))",
            "ael(systematic(folded(q=65536,n=4096,k=2048,fold=1)),tensor2)",
            "thommesen(tensor(rs(n=100,k=90),t=3),n=16)",
            &format!("tensor({})", "rs(q=59049,n=59049,k=9),".repeat(3)),
            "tensor(ag(r=2,level=8,k=9),t=2)",
            &format!("concat(rs(n=40,k=9),[{}])", "random(q=2,n=60,k=30),".repeat(40)),
        ] {
            assert!(is_costly(spec), "{spec}");
        }
    }
}
