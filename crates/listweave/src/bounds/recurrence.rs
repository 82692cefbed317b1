//! The recurrences in the proof of the paper's main technical lemma.

use std::f64::consts::LOG2_10;

use crate::error::{Error, Result};

/// The lemma's premises: a base code that is list recoverable, and the accuracy wanted of its powers.
///
/// The recurrences are taken as the proof writes them, with logarithms to base 2, and with 1 for the
/// constant in the O(·) of the number of samples.
///
/// ```
/// use listweave::bounds::Recurrence;
///
/// let base = Recurrence { length: 64, distance: 0.14, radius: 0.08, max_list: 2.0, epsilon: 0.01 };
/// let cube = base.levels(3)?[2];
/// // The lemma allows no error in 64³ positions, and reads more than all of them.
/// assert!(cube.log_radius < -6.0 && cube.log_queries > 30.0);
/// # Ok::<(), listweave::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Recurrence {
    /// The base code's length n.
    pub length: usize,
    /// Its relative distance δ.
    pub distance: f64,
    /// The radius α up to which it is list recoverable.
    pub radius: f64,
    /// The most codewords L in its lists.
    pub max_list: f64,
    /// The share ε of the positions that the last power's decoder may get wrong.
    pub epsilon: f64,
}

/// What the proof gives for one power of the base code. All are logarithms to base 10.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// The share of the positions that may be wrong.
    pub log_epsilon: f64,
    /// The radius.
    pub log_radius: f64,
    /// The rows sampled, m. The base code itself samples none.
    pub log_samples: Option<f64>,
    /// The queries for one index.
    pub log_queries: f64,
    /// The logarithm of the logarithm of the number of local decoders; `None` if there is just one.
    pub log_log_decoders: Option<f64>,
}

impl Recurrence {
    /// The powers 1 to t, for a t of at most 1000.
    pub fn levels(&self, t: usize) -> Result<Vec<Level>> {
        let Self { length, distance, radius, max_list, epsilon } = *self;
        for (name, value) in [("distance", distance), ("radius", radius), ("epsilon", epsilon)] {
            if !(value > 0.0 && value < 1.0) {
                return Err(Error::Parameters(format!(
                    "the lemma's {name} = {value} must be above 0 and below 1"
                )));
            }
        }
        if !(1..=1000).contains(&t) || length == 0 || !(1.0..f64::INFINITY).contains(&max_list) {
            return Err(Error::Parameters(format!(
                "t = {t} must be from 1 to 1000, and n = {length} and L = {max_list} at least 1"
            )));
        }
        let [n, delta, alpha, list] = [length as f64, distance, radius, max_list].map(f64::log10);
        let accuracy = |i: usize| epsilon.log10() + (t - i) as f64 * (delta - 2.0);
        let mut levels = vec![Level {
            log_epsilon: accuracy(1),
            log_radius: alpha,
            log_samples: None,
            log_queries: n,
            log_log_decoders: (max_list > 1.0).then(|| list.log10()),
        }];
        for i in 2..=t {
            let (row, epsilon) = (levels[i - 2], accuracy(i));
            let m = ((list - epsilon) * LOG2_10).log10() - 2.0 * (delta + row.log_radius + epsilon);
            let advice = m + row.log_queries;
            levels.push(Level {
                log_epsilon: epsilon,
                log_radius: (row.log_radius + delta).min(alpha + epsilon) - 1.0,
                log_samples: Some(m),
                log_queries: advice + (1.0 + 10f64.powf(n - advice)).log10(),
                log_log_decoders: row.log_log_decoders.map(|decoders| decoders + m),
            });
        }
        Ok(levels)
    }
}
