//! How the cost of decoding grows with the length.

use super::axis::{Axis, Scale};
use super::canvas::GREY;
use super::chart::{Chart, Series, Stroke};
use super::labels::{self, Sorted};
use super::{Figure, Kind};
use crate::error::Result;
use crate::results::{Results, Tally};

impl Figure {
    /// The mean [reads](crate::Report::reads) of a trial against the length, for each family of codes.
    pub fn queries(results: &Results) -> Result<Self> {
        let mut chart =
            growth(results, "Queries against length", "Symbols read", |tally| tally.reads as f64)?;
        chart.note = labels::note("The set-up and one index", &chart.note);
        let points = || chart.series.iter().flat_map(|series| &series.points);
        let shortest = points().map(|point| point.0).fold(f64::MAX, f64::min);
        let longest = points().map(|point| point.0).fold(0.0, f64::max);
        let heights = points().map(|point| point.1).chain([shortest, longest]);
        chart.y = Axis::over("Symbols read", Scale::Logarithmic, heights);
        let diagonal = vec![(shortest, shortest), (longest, longest)];
        let whole = Series::curve("the whole word", GREY, Stroke::Dashed, diagonal);
        chart.series.push(Series { marker: (shortest == longest).then_some(3), ..whole });
        Ok(Self(Kind::Chart(chart)))
    }

    /// The mean time of decoding on one thread against the length, for each family of codes.
    pub fn time(results: &Results) -> Result<Self> {
        let mut chart = growth(results, "Time against length", "Seconds", |tally| tally.seconds)?;
        chart.note = labels::note("Decoding, on one thread", &chart.note);
        Ok(Self(Kind::Chart(chart)))
    }
}

fn growth(
    results: &Results,
    title: &'static str,
    unit: &str,
    cost: fn(&Tally) -> f64,
) -> Result<Chart> {
    let Sorted { series: sorted, common } = labels::sort(results.pooled(), labels::family)?;
    let mut all = Vec::new();
    for (mut series, mut tallies) in sorted {
        tallies.sort_by_key(|tally| tally.size.length);
        series.points = tallies
            .iter()
            .map(|tally| (tally.size.length as f64, cost(tally) / tally.trials as f64))
            .collect();
        // Several codes or amounts at one length make no curve.
        if !tallies.is_sorted_by(|a, b| a.size.length < b.size.length) {
            series.stroke = Stroke::None;
        }
        series
            .label
            .extend(exponent(&series.points).map(|exponent| format!(": exponent {exponent:.2}")));
        all.push(series);
    }
    let points = || all.iter().flat_map(|series| &series.points);
    let x = Axis::over(
        "Length of the word, in symbols",
        Scale::Logarithmic,
        points().map(|point| point.0),
    );
    let y = Axis::over(unit, Scale::Logarithmic, points().map(|point| point.1));
    Ok(Chart { title, note: common, x, y, series: all, rules: Vec::new() })
}

/// The slope of the least-squares line through the logarithms, if there are several lengths.
fn exponent(points: &[(f64, f64)]) -> Option<f64> {
    let mean = points.iter().map(|point| point.0.ln()).sum::<f64>() / points.len() as f64;
    let moment = |of: fn(&(f64, f64)) -> f64| {
        points.iter().map(|point| (point.0.ln() - mean) * of(point).ln()).sum::<f64>()
    };
    let is_spread = points.iter().any(|point| point.0 != points[0].0);
    Some(moment(|point| point.1) / moment(|point| point.0))
        .filter(|slope| is_spread && slope.is_finite())
}
