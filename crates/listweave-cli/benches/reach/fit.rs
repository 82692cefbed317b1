//! Exponents.

/// The slope of the least-squares line.
pub fn slope(points: &[(f64, f64)]) -> f64 {
    let mean = points.iter().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
    let moment =
        |of: fn(f64, f64) -> f64| points.iter().map(|&(x, y)| (x - mean) * of(x, y)).sum::<f64>();
    moment(|_, y| y) / moment(|x, _| x)
}
