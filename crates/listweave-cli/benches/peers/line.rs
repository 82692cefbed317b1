//! List recovery of one `tensor2` line against Gaussian elimination, on the same kernels.
//!
//! The peer only finds the null space of the interpolation system; ours goes on to separate the two
//! codewords, encode them and check them.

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
    let eliminate = || {
        let (system, start) = (system(&field, &lists), Instant::now());
        assert_eq!(system.null_space(&field).len(), 2);
        Ok(start.elapsed().as_secs_f64())
    };
    let [ours, peer] = compare(51, || seconds(recover), eliminate)?;
    println!(
        "line: {:.0} µs, dense elimination {:.0} µs, ratio {:.1} (target 10)",
        ours * 1e6,
        peer * 1e6,
        peer / ours
    );
    Ok(())
}

/// One column for each candidate (a, y), and one row for each monomial x^s and x^s·y_j.
fn system(field: &Binary8, lists: &Lists) -> Matrix<Binary8> {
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
