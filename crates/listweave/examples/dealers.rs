//! Separating several dealers' secret shares from one pool: `cargo run --example dealers`.
//!
//! Each dealer hides a secret of 9 field elements in the constant terms of 9 polynomials of degree 41,
//! and hands out their values at points of its own. The shares end up in one pool, without names, among
//! shares of dealers who gave out too few. Any 42 shares of one dealer would reveal its secret, but which
//! 42 of the 210?
//!
//! The pool is one Reed-Solomon word with 9 lanes, and each dealer is a codeword with 151 errors. That
//! is 72%, where the Johnson bound ends at 56%.

use listweave::{AnyCode, Field, Lists, Prime, Random, RecoveryOptions, Result};

/// The largest prime of 24 bits.
const PRIME: u64 = (1 << 24) - 3;
const POLYNOMIALS: usize = 9;
const THRESHOLD: usize = 42;
/// The shares of each dealer in the pool. The last two are below the threshold.
const SHARES: [usize; 5] = [59, 59, 59, 20, 13];

type Share = (u64, Vec<u64>);

fn deal(field: &Prime, secret: &[u64], points: &[u64], random: &mut Random) -> Vec<Share> {
    let polynomial = |&constant| {
        let higher = (1..THRESHOLD).map(|_| random.below(PRIME));
        std::iter::once(constant).chain(higher).collect()
    };
    let polynomials: Vec<Vec<u64>> = secret.iter().map(polynomial).collect();
    let value = |f: &[u64], x| f.iter().rfold(0, |sum, &c| field.add(field.mul(sum, x), c));
    points.iter().map(|&x| (x, polynomials.iter().map(|f| value(f, x)).collect())).collect()
}

/// The secrets in a pool, each with the number of its shares.
fn separate(pool: &[Share]) -> Result<Vec<(Vec<u64>, usize)>> {
    // The point 0 comes first, as an erasure: a codeword then starts with its secret.
    let points: Vec<_> = std::iter::once(0).chain(pool.iter().map(|(x, _)| *x)).collect();
    let code: AnyCode =
        format!("rs(q={PRIME},k={THRESHOLD},lanes={POLYNOMIALS},points={points:?})").parse()?;
    let alphabet = code.parameters().alphabet();
    let mut lists = Lists::new(alphabet);
    lists.push_erasure();
    for (_, values) in pool {
        lists.push([alphabet.symbols(values.iter().copied())?])?;
    }
    let found = code.list_recovery()?.recover(&lists, &RecoveryOptions::new())?;
    let secret = |codeword| alphabet.elements(codeword).take(POLYNOMIALS).collect();
    Ok(found
        .list()
        .iter()
        .map(|entry| (secret(entry.codeword()), pool.len() - entry.errors()))
        .collect())
}

fn main() -> Result<()> {
    let seed = std::env::args().nth(1).and_then(|seed| seed.parse().ok()).unwrap_or(0);
    let (field, random) = (Prime::new(PRIME)?, &mut Random::new(seed));
    let points = random.distinct(SHARES.iter().sum(), PRIME as usize - 1);
    let mut points = points.into_iter().map(|x| x as u64 + 1);
    let (mut secrets, mut pool) = (Vec::new(), Vec::new());
    for count in SHARES {
        let secret: Vec<_> = (0..POLYNOMIALS).map(|_| random.below(PRIME)).collect();
        pool.extend(deal(&field, &secret, &Vec::from_iter(points.by_ref().take(count)), random));
        secrets.push(secret);
    }
    random.shuffle(&mut pool);

    let mut found = separate(&pool)?;
    for (secret, shares) in &found {
        println!("{shares} of the {} shares hold the secret {secret:?}", pool.len());
    }
    let mut expected: Vec<_> = secrets.into_iter().zip(SHARES).take(3).collect();
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
    Ok(())
}
