//! List recovery of one `tensor2` line against Gaussian elimination, on the same kernels.
//!
//! The problem is a linear system in two equivalent forms. The peer only finds the null space of
//! one; ours goes on to separate the two codewords, encode them and check them.

use std::iter::successors;
use std::time::Instant;

use listweave::{
    Binary8, Channel, Code, Field, ListRecovery, Lists, Random, RecoveryOptions, ReedSolomon,
};
use listweave_algebra::Matrix;

use crate::{Result, compare, seconds};

const N: usize = 256;
const K: usize = 224;
const LANES: usize = 32;
const ERRORS: usize = 23;

pub fn run() -> Result<()> {
    let (field, random) = (Binary8::new(8)?, &mut Random::new(1));
    let code = ReedSolomon::new(field.clone(), N, K)?.lanes(LANES)?;
    let channel: Channel = format!("symbols({ERRORS},size={LANES})").parse()?;
    let mut words =
        [code.encode(&random.bytes(K * LANES))?, code.encode(&random.bytes(K * LANES))?];
    words.iter_mut().try_for_each(|word| channel.apply(word, random).map(drop))?;
    let lists = Lists::from_words(code.parameters().alphabet(), &words)?;

    let recover = || Ok(code.recover(&lists, &RecoveryOptions::new())?);
    assert_eq!(recover()?.list().len(), 2);
    for (name, system, rounds) in
        [("interpolation", interpolation as System, 51), ("key equation", key_equation, 1)]
    {
        let eliminate = || {
            let (system, start) = (system(&field, &lists), Instant::now());
            assert_eq!(system.null_space(&field).len(), 2);
            Ok(start.elapsed().as_secs_f64())
        };
        let [ours, peer] = compare(rounds, || seconds(recover), eliminate)?;
        println!(
            "line: {:.0} µs, dense elimination of the {name} {:.2} ms, ratio {:.1} (target 10)",
            ours * 1e6,
            peer * 1e3,
            peer / ours
        );
    }
    Ok(())
}

type System = fn(&Binary8, &Lists) -> Matrix<Binary8>;

/// 7928 unknowns: the coefficients of v = (Λ, R_1, …, R_m), with v(a) in the span of the (1, y).
fn key_equation(field: &Binary8, lists: &Lists) -> Matrix<Binary8> {
    let sizes = || std::iter::once(ERRORS + 1).chain([ERRORS + K; LANES]);
    let mut matrix = Matrix::zero(N * (LANES - 1), sizes().sum());
    for position in 0..N {
        let powers: Vec<_> =
            successors(Some(1), |&power| Some(field.mul(power, position as u8))).take(N).collect();
        let mut span = Matrix::zero(2, LANES + 1);
        for (row, y) in lists.candidates(position).enumerate() {
            span.row_mut(row).copy_from_slice(&[&[1], y].concat());
        }
        for (row, check) in (position * (LANES - 1)..).zip(span.null_space(field)) {
            let mut rest = matrix.row_mut(row);
            for (size, factor) in sizes().zip(check) {
                let part;
                (part, rest) = rest.split_at_mut(size);
                field.mul_add(part, &powers[..size], factor);
            }
        }
    }
    matrix
}

/// 512 unknowns: a weight for each candidate (a, y), orthogonal to each monomial x^s and x^s·y_j.
fn interpolation(field: &Binary8, lists: &Lists) -> Matrix<Binary8> {
    let candidates = || (0..N).flat_map(|i| lists.candidates(i).map(move |y| (i as u8, y)));
    let points: Vec<_> = candidates().map(|(point, _)| point).collect();
    let lane = |j: usize| (candidates().map(|(_, y)| y[j]).collect(), N - ERRORS - K);
    let blocks: Vec<(Vec<u8>, usize)> = std::iter::once((vec![1; points.len()], N - ERRORS - 1))
        .chain((0..LANES).map(lane))
        .collect();
    let (mut matrix, mut next) =
        (Matrix::zero(blocks.iter().map(|block| block.1).sum(), points.len()), 0);
    for (mut row, degrees) in blocks {
        for _ in 0..degrees {
            matrix.row_mut(next).copy_from_slice(&row);
            field.mul_linear(&mut row, &points, 0);
            next += 1;
        }
    }
    matrix
}
