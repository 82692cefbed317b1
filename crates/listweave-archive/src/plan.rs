//! Choosing the default code for a file.

use crate::error::{Error, Result};
use crate::geometry::Geometry;
use crate::header::Header;

/// Keeps a stripe within 20 MiB, and its cells well below a disk sector.
const MAX_LANES: u64 = 320;
/// A small file gets this much parity whatever the overhead, or the headers would take it all.
const MIN_BUDGET: u64 = 4096;

/// The Reed-Solomon square with the most checks per line whose parity file fits the overhead.
pub(crate) fn default_spec(length: u64, overhead_percent: f64) -> Result<String> {
    if !(2.0..=100.0).contains(&overhead_percent) {
        return Err(Error::Invalid(format!(
            "an overhead of {overhead_percent}% is out of range; use 2 to 100"
        )));
    }
    let budget = ((length as f64 * overhead_percent / 100.0) as u64).max(MIN_BUDGET);
    let size = length.max(1);
    let square = |checks: u64| {
        let cells = (256 - checks).pow(2);
        let stripes = size.div_ceil(cells * MAX_LANES);
        let lanes = size.div_ceil(cells * stripes);
        let k = (size.div_ceil(stripes * lanes) - 1).isqrt() + 1;
        (k + checks, k, lanes)
    };
    let fits = |&(n, k, lanes): &(u64, u64, u64)| {
        let geometry = Geometry::new(length, k * k * lanes, n * n * lanes, Header::size(0));
        n <= 4 * k && geometry.file_bytes() <= budget
    };
    let (n, k, lanes) = (2..=128).rev().map(square).find(fits).unwrap_or(square(1));
    Ok(format!("tensor(rs(q=256,n={n},k={k},lanes={lanes}),t=2)"))
}
