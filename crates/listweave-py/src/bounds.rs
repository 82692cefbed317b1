//! The bounds. `bounds.py` describes them.

use listweave::bounds::{self, Level, Recurrence, ThommesenLimit, Tradeoffs};
use pyo3::prelude::*;

use crate::error::Result;

macro_rules! forward {
    ($($name:ident($($argument:ident: $kind:ty),*) -> $result:ty;)*) => {$(
        #[pyfunction]
        pub fn $name($($argument: $kind),*) -> Result<$result> {
            Ok(bounds::$name($($argument),*)?)
        }
    )*};
}

forward! {
    entropy(q: f64, x: f64) -> f64;
    entropy_inverse(q: f64, y: f64) -> f64;
    johnson(q: f64, distance: f64, list_size: usize) -> f64;
    johnson_errors(length: u32, distance: u32, list_size: u32) -> Option<u32>;
    random_linear_rate(q: f64, radius: f64, list_size: usize, max_list: f64) -> f64;
    theta(x: f64) -> f64;
    theta_inverse(y: f64) -> f64;
}

fn in_order(all: Tradeoffs) -> [f64; 5] {
    [all.singleton, all.gilbert_varshamov, all.zyablov, all.johnson, all.capacity]
}

#[pyfunction]
pub fn at_rate(q: f64, rate: f64, list_size: usize) -> Result<[f64; 5]> {
    Ok(in_order(bounds::at_rate(q, rate, list_size)?))
}

#[pyfunction]
pub fn at_fraction(q: f64, x: f64, list_size: usize) -> Result<[f64; 5]> {
    Ok(in_order(bounds::at_fraction(q, x, list_size)?))
}

#[pyfunction]
pub fn thommesen() -> [f64; 4] {
    let ThommesenLimit { max_rate, inner_rate, outer_rate, distance, .. } = bounds::thommesen();
    [max_rate, inner_rate, outer_rate, distance]
}

type Logarithms = (f64, f64, Option<f64>, f64, Option<f64>);

#[pyfunction]
pub fn recurrence(
    length: usize,
    distance: f64,
    radius: f64,
    max_list: f64,
    epsilon: f64,
    t: usize,
) -> Result<Vec<Logarithms>> {
    let levels = Recurrence { length, distance, radius, max_list, epsilon }.levels(t)?;
    let logarithms = |level: Level| {
        (
            level.log_epsilon,
            level.log_radius,
            level.log_samples,
            level.log_queries,
            level.log_log_decoders,
        )
    };
    Ok(levels.into_iter().map(logarithms).collect())
}
