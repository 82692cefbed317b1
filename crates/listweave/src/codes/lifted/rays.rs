//! The systematic encoder of a lifted code, one ray from the origin at a time.
//!
//! See the plane as GF(q²), with a primitive element α, and let β = α^(q+1), which is in GF(q). The
//! code is spanned by the monomials X^(a+qb) of the *good* pairs (a, b). Group them by e = a + b
//! mod q − 1. Then f(α^i·β^j) = Σ_e β^(je)·u_e(i), where the sequence u_e obeys a linear recurrence
//! whose roots are the α^(a+qb) of its class. So on ray i, each class with at most i pairs is known
//! from earlier rays and gives one check; the ray's first points are free, and its last are parity.

use std::ops::Range;

use listweave_algebra::polynomial::lagrange_basis;
use listweave_algebra::{Binary8, Field};

use crate::shared::{order, parallel};

/// Lanes encoded together. The recurrences hold q² times as many bytes.
const STRIP: usize = 128;

#[derive(Debug)]
pub(super) struct Rays {
    field: Binary8,
    /// The position of α^i = xα + y, which is x·q + y.
    powers: Vec<usize>,
    /// By rising length of their recurrence.
    classes: Vec<Class>,
    /// The positions of the message, in order.
    pub message: Vec<usize>,
}

#[derive(Debug)]
struct Class {
    e: usize,
    /// The factors of the last few terms of u_e, oldest first, in the next.
    recurrence: Vec<u8>,
}

impl Rays {
    pub fn new(field: Binary8, r: usize) -> Self {
        let (q, (trace, powers)) = (field.order() as usize, primitive_powers(&field));
        let norm = |exponent: usize| powers[exponent * (q + 1) % powers.len()] as u8;
        let mut recurrences = vec![vec![1]; q - 1];
        for (a, b) in good_pairs(q, r).filter(|(a, b)| a <= b) {
            // The roots of (a, b) and (b, a) are conjugate.
            let sum = field.mul(trace, (powers[a + q * b] / q) as u8);
            let factor = if a == b { vec![norm(a), 1] } else { vec![norm(a + b), sum, 1] };
            let old = &mut recurrences[(a + b) % (q - 1)];
            let mut product = vec![0; old.len() + factor.len() - 1];
            field.spread(&mut product, 1, old, &factor);
            *old = product;
        }
        let class = |(e, mut recurrence): (usize, Vec<u8>)| {
            recurrence.pop();
            Class { e, recurrence }
        };
        let mut classes: Vec<_> = recurrences.into_iter().enumerate().map(class).collect();
        order::sort_by_key(&mut classes, |class| class.recurrence.len());

        let mut rays = Self { field, powers, classes, message: Vec::new() };
        let free = |i: usize| (0..q - 1 - rays.known(i)).map(move |j| (i, j));
        rays.message = (0..=q).flat_map(free).map(|(i, j)| rays.position(i, j)).collect();
        rays.message.sort_unstable();
        rays
    }

    /// The number of classes that are known before ray i is read.
    fn known(&self, i: usize) -> usize {
        self.classes.partition_point(|class| class.recurrence.len() <= i)
    }

    /// The position of α^i·β^j.
    fn position(&self, i: usize, j: usize) -> usize {
        self.powers[(i + (self.classes.len() + 2) * j) % self.powers.len()]
    }

    /// Computes the parity from the message symbols in their places.
    pub fn extend(&self, word: &mut [u8], lanes: usize) {
        let (q, transform) = (self.field.order() as usize, Transform::new(self));
        let last = |i: usize| (q - 1 - self.known(i)..q - 1).map(move |j| self.position(i, j));
        let parity: Vec<_> = (0..=q).flat_map(last).chain([0]).collect();
        let strip = |index: usize| index * STRIP..lanes.min((index + 1) * STRIP);
        // A task keeps one buffer for several strips, since it is large enough to cost page faults.
        let count = lanes.div_ceil(STRIP);
        let tasks = count.min(2 * rayon::current_num_threads());
        let groups = parallel::map(0..tasks, |task| {
            let (indices, terms) =
                (task * count / tasks..(task + 1) * count / tasks, &mut Vec::new());
            indices
                .map(|index| self.parity(word, strip(index), &transform, terms))
                .collect::<Vec<_>>()
        });
        for (index, rows) in groups.iter().flatten().enumerate() {
            for (position, row) in parity.iter().zip(rows.chunks_exact(strip(index).len())) {
                word[position * lanes..][strip(index)].copy_from_slice(row);
            }
        }
    }

    /// Some lanes of the parity symbols, ray by ray, and then of the origin.
    fn parity(
        &self,
        word: &[u8],
        lanes: Range<usize>,
        transform: &Transform,
        terms: &mut Vec<u8>,
    ) -> Vec<u8> {
        let (field, q, width) = (&self.field, self.field.order() as usize, lanes.len());
        // For each class, u_e(0), …, u_e(q).
        terms.clear();
        terms.resize((q - 1) * (q + 1) * width, 0);
        let (mut ray, mut stage) = (vec![0; (q - 1) * width], vec![0; (q - 1) * width]);
        let (mut parity, mut gaps) = (Vec::new(), Vec::new());
        for i in 0..=q {
            let (known, unknown) = self.classes.split_at(self.known(i));
            let (free, checked) = ray.split_at_mut(unknown.len() * width);
            for (j, row) in free.chunks_exact_mut(width).enumerate() {
                row.copy_from_slice(
                    &word[self.position(i, j) * (word.len() / (q * q))..][lanes.clone()],
                );
            }
            checked.fill(0);
            let mut sequences =
                terms.chunks_exact_mut((q + 1) * width).map(|u| u.split_at_mut(i * width));

            // What the parity must add to each known class.
            transform.first_stage(field, &ray, &mut stage);
            gaps.clear();
            for (class, (past, next)) in known.iter().zip(&mut sequences) {
                let (start, next) = (gaps.len(), &mut next[..width]);
                let recent = &past[past.len() - class.recurrence.len() * width..];
                field.combine(next, recent, width, &class.recurrence);
                gaps.extend_from_slice(next);
                transform.add_class(field, &stage, class.e, &mut gaps[start..]);
            }

            // That is a Vandermonde system in the β^−e.
            let roots: Vec<_> = known.iter().map(|class| transform.root(class.e)).collect();
            let shifts: Vec<_> = known.iter().map(|c| transform.root(c.e * known.len())).collect();
            let (checked, mut factors) = (&mut ray[unknown.len() * width..], shifts.clone());
            lagrange_basis(field, &roots, |j, column| {
                factors.copy_from_slice(column);
                field.mul_linear(&mut factors, &shifts, 0);
                field.combine(&mut checked[j * width..][..width], &gaps, width, &factors);
            });
            parity.extend_from_slice(checked);

            transform.first_stage(field, &ray, &mut stage);
            for (class, (_, next)) in unknown.iter().zip(sequences) {
                transform.add_class(field, &stage, class.e, &mut next[..width]);
            }
        }
        // The class of the constants is the value at the origin.
        let constants = self.classes.iter().take_while(|class| class.e != 0).count();
        parity.extend_from_slice(&terms[constants * (q + 1) * width..][..width]);
        parity
    }
}

/// u_e = Σ_j β^(−je)·f_j in two stages, for q − 1 = `short`·`long` and j = j₁ + `short`·j₂: the sum over
/// j₂ depends only on e mod `long`.
struct Transform {
    short: usize,
    long: usize,
    /// β^−n.
    roots: Vec<u8>,
    first: Vec<u8>,
    second: Vec<u8>,
}

impl Transform {
    fn new(rays: &Rays) -> Self {
        let length = rays.classes.len();
        let short = (1..=length.isqrt()).rev().find(|&a| length.is_multiple_of(a)).unwrap_or(1);
        let long = length / short;
        let roots: Vec<_> = (0..length).map(|n| rays.position(0, length - n) as u8).collect();
        let first =
            (0..long * long).map(|n| roots[n / long * (n % long) * short % length]).collect();
        let second = (0..length * short).map(|n| roots[n / short * (n % short) % length]).collect();
        Self { short, long, roots, first, second }
    }

    fn root(&self, exponent: usize) -> u8 {
        self.roots[exponent % self.roots.len()]
    }

    fn first_stage(&self, field: &Binary8, ray: &[u8], stage: &mut [u8]) {
        let block = ray.len() / self.long;
        stage.fill(0);
        for (sum, factors) in stage.chunks_exact_mut(block).zip(self.first.chunks(self.long)) {
            field.combine(sum, ray, block, factors);
        }
    }

    fn add_class(&self, field: &Binary8, stage: &[u8], e: usize, sum: &mut [u8]) {
        let (width, factors) = (sum.len(), &self.second[e * self.short..][..self.short]);
        field.combine(sum, &stage[e % self.long * self.short * width..], width, factors);
    }
}

/// The trace of α and the positions of its powers, for the first (u, v) in lexicographic order that
/// makes a root α of X² + uX + v primitive.
fn primitive_powers(field: &Binary8) -> (u8, Vec<usize>) {
    let q = field.order() as usize;
    let cycle = |(u, v): (u8, u8)| {
        let times_alpha = |&(x, y): &(u8, u8)| {
            Some((field.mul(x, u) ^ y, field.mul(x, v))).filter(|&next| next != (0, 1))
        };
        let powers = std::iter::successors(Some((0, 1)), times_alpha);
        (u, powers.map(|(x, y)| usize::from(x) * q + usize::from(y)).collect::<Vec<_>>())
    };
    let nonzero = || 1..=(q - 1) as u8;
    let mut cycles = nonzero().flat_map(|u| nonzero().map(move |v| (u, v))).map(cycle);
    cycles.find(|(_, powers)| powers.len() == q * q - 1).expect("every finite field is cyclic")
}

/// The (a, b) for which x^a·y^b has degree below q − r on every line. By Lucas's theorem, its terms
/// there have the degrees a′ + b′ of the bitwise subsets, reduced by z^q = z.
fn good_pairs(q: usize, r: usize) -> impl Iterator<Item = (usize, usize)> {
    let degree = |sum: usize| if sum >= q { sum - (q - 1) } else { sum };
    let mut is_bad: Vec<_> = (0..q * q).map(|pair| degree(pair / q + pair % q) >= q - r).collect();
    for bit in (0..2 * q.ilog2()).map(|j| 1 << j) {
        for pair in (0..q * q).filter(|pair| pair & bit != 0) {
            is_bad[pair] |= is_bad[pair ^ bit];
        }
    }
    (0..q * q).filter(move |&pair| !is_bad[pair]).map(move |pair| (pair / q, pair % q))
}
