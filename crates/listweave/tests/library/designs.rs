//! Subspace designs against every small subspace, and cascades against Toeplitz systems.

use listweave::{Binary8, Cascade, Field, Random, SubspaceDesign};
use listweave_algebra::OddField;

fn rank<F: Field>(field: &F, mut rows: Vec<Vec<F::Element>>) -> usize {
    let mut rank = 0;
    while let Some(row) = rows.pop() {
        let Some(lead) = row.iter().position(|&x| x != F::ZERO) else { continue };
        for other in &mut rows {
            let factor = field.neg(field.mul(other[lead], field.inv(row[lead])));
            field.mul_add(other, &row, factor);
        }
        rank += 1;
    }
    rank
}

fn image<F: Field>(field: &F, map: &[F::Element], vector: &[F::Element]) -> Vec<F::Element> {
    let width = map.len() / vector.len();
    let mut sum = vec![F::ZERO; width];
    field.combine(&mut sum, map, width, vector);
    sum
}

/// Every subspace of dimension w, by its basis in reduced echelon form.
fn each_subspace<F: Field>(
    field: &F,
    m: usize,
    w: usize,
    visit: &mut impl FnMut(&[Vec<F::Element>]),
) {
    let q = field.order();
    for pivots in (0..1usize << m).filter(|set| set.count_ones() as usize == w) {
        let pivots: Vec<_> = (0..m).filter(|i| pivots >> i & 1 == 1).collect();
        let cells = (0..w).flat_map(|row| (pivots[row]..m).map(move |column| (row, column)));
        let free: Vec<_> = cells.filter(|(_, column)| !pivots.contains(column)).collect();
        let mut basis: Vec<Vec<_>> = pivots
            .iter()
            .map(|&p| (0..m).map(|i| field.integer(u64::from(i == p))).collect())
            .collect();
        for number in 0..q.pow(free.len() as u32) {
            for (i, &(row, column)) in (0..).zip(&free) {
                basis[row][column] = field.element(number / q.pow(i) % q);
            }
            visit(&basis);
        }
    }
}

/// The largest sum of intersections, and the bound on it.
fn worst<F: Field>(field: F, [m, w, t, count]: [usize; 4], codimension: usize) -> (usize, usize) {
    let design = SubspaceDesign::new(field.clone(), m, w, t, count).unwrap();
    let maps: Vec<_> = (0..count).map(|j| design.residues(j).unwrap()).collect();
    assert_eq!(design.codimension(), codimension);
    assert!(
        maps.iter()
            .all(|map| rank(&field, map.chunks(codimension).map(<[_]>::to_vec).collect())
                == codimension)
    );
    let mut most = 0;
    for dimension in 1..=w {
        each_subspace(&field, m, dimension, &mut |basis| {
            let meet = |map: &Vec<_>| {
                dimension - rank(&field, basis.iter().map(|v| image(&field, map, v)).collect())
            };
            most = most.max(maps.iter().map(meet).sum());
        });
    }
    (most, design.bound())
}

fn binary(bits: u32) -> Binary8 {
    Binary8::new(bits).unwrap()
}

#[test]
fn the_bound_holds_for_every_small_subspace() {
    assert_eq!(worst(binary(3), [4, 2, 2, 7], 2), (4, 4));
    assert_eq!(worst(binary(3), [4, 1, 1, 28], 2), (1, 1));
    assert_eq!(worst(OddField::new(7).unwrap(), [4, 2, 2, 6], 2), (4, 4));
    assert_eq!(worst(OddField::new(7).unwrap(), [5, 1, 1, 18], 2), (2, 2));
    // These are too long for their fields.
    assert_eq!(worst(binary(1), [6, 1, 1, 3], 2), (2, 2));
    let (most, bound) = worst(binary(1), [9, 2, 2, 7], 6);
    assert!(most <= bound && bound == 4, "{most} {bound}");
}

#[test]
#[ignore = "large"]
fn so_it_does_for_larger_ones() {
    for (bits, shape, codimension) in [
        (3, [5, 2, 2, 28], 4),
        (3, [5, 2, 3, 3], 3),
        (4, [4, 2, 2, 15], 2),
        (3, [5, 3, 3, 7], 3),
        (1, [12, 2, 2, 7], 6),
    ] {
        let (most, bound) = worst(binary(bits), shape, codimension);
        assert!(most <= bound && 2 * most >= bound, "{shape:?}: {most} {bound}");
    }
}

#[test]
fn a_cascade_cuts_toeplitz_systems_down() {
    let (field, random) = (binary(4), &mut Random::new(1));
    let (m, blocks) = (4, 60);
    let cascade = Cascade::new(field.clone(), m, 1, &[(3, 1), (20, 3)]).unwrap();
    let basis = cascade.basis().unwrap();
    assert_eq!(
        (cascade.length(), cascade.bound(), rank(&field, basis.clone())),
        (240, 13, basis.len())
    );
    assert!(
        basis.len() >= 240 - 60 - 20 * 6
            && basis.iter().all(|vector| cascade.contains(vector).unwrap())
    );
    assert!(
        !cascade.contains(&[[0; 239].as_slice(), &[1]].concat()).unwrap()
            && cascade.contains(&[0]).is_err()
    );

    // The hardest kernels lie in two of the first level's subspaces: multiples of (X − 1)(X − 2).
    let mut dimensions = Vec::new();
    for trial in 0..16 {
        let kernel = [vec![2, 3, 1, 0], vec![0, 2, 3, 1]][trial % 2].clone();
        let row = |random: &mut Random, keeps_kernel: bool| {
            let mut row: Vec<_> = (0..m).map(|_| random.below(16) as u8).collect();
            if keeps_kernel {
                row[2] ^= field.mul(field.dot(&row, &kernel), field.inv(kernel[2]));
            }
            row
        };
        // A diagonal block of rank m − 1, and later blocks that may keep its kernel too.
        let diagonal = std::iter::repeat_with(|| Vec::from_iter((1..m).map(|_| row(random, true))));
        let mut system =
            vec![diagonal.into_iter().find(|rows| rank(&field, rows.clone()) == m - 1).unwrap()];
        system.extend((1..blocks).map(|_| (1..m).map(|_| row(random, trial < 8)).collect()));
        let apply = |vector: &Vec<u8>| {
            let term = |t: usize, i: usize| {
                (0..=t)
                    .fold(0, |sum, u| sum ^ field.dot(&system[u][i], &vector[(t - u) * m..][..m]))
            };
            (0..blocks).flat_map(|t| (0..m - 1).map(move |i| term(t, i))).collect()
        };
        dimensions.push(basis.len() - rank(&field, basis.iter().map(apply).collect()));
    }
    assert!(dimensions.iter().all(|&dimension| dimension <= cascade.bound()), "{dimensions:?}");
}
