//! How much damage is undone, beside the bounds.

use listweave::bounds;

use super::axis::{Axis, Scale};
use super::canvas::{GREY, INK};
use super::chart::{Chart, Rule, Series, Stroke};
use super::labels::{self, Sorted};
use super::{Figure, Kind};
use crate::error::{Result, invalid};
use crate::simulator::RELIABLE;
use crate::{Results, Tally};

fn error_axis(tallies: &[Tally]) -> &'static str {
    let is_mended = |tally: &Tally| tally.setting.decoder == "mend";
    match tallies.iter().any(|tally| tally.setting.channel.contains("erasures")) {
        _ if tallies.iter().all(is_mended) => "Wrong elements",
        true => "Wrong or erased symbols",
        false => "Wrong symbols",
    }
}

fn by_errors(tallies: &mut [Tally]) {
    tallies.sort_by(|a, b| a.error_fraction().total_cmp(&b.error_fraction()));
}

/// Half the distance, the Johnson radius and capacity. They do not apply to copies of one word.
fn landmarks(tally: &Tally) -> Option<[f64; 3]> {
    let (size, list_size) = (tally.size, tally.setting.list_size);
    if tally.setting.decoder == "mend" && list_size > 1 {
        return None;
    }
    let (q, distance) = (size.log2_q.exp2(), size.distance as f64 / size.length as f64);
    let best = bounds::at_rate(q, size.rate, list_size).ok()?;
    Some([
        distance / 2.0,
        bounds::johnson(q, distance, list_size).ok()?.max(best.johnson),
        best.capacity,
    ])
}

impl Figure {
    /// The share of successes against the error fraction, with 95% intervals.
    ///
    /// Lines mark half the code's distance, and the Johnson radius and the capacity of its rate, alphabet
    /// and list size. The Johnson radius is that of the code's distance or of a random code's, whichever is larger.
    pub fn success(results: &Results) -> Result<Self> {
        let tallies = results.pooled();
        let label = error_axis(&tallies);
        let Sorted { series: sorted, common } = labels::sort(tallies, labels::name)?;
        let (mut all, mut rules) = (Vec::new(), Vec::<Rule>::new());
        for (mut series, mut tallies) in sorted {
            by_errors(&mut tallies);
            series.points =
                tallies.iter().map(|tally| (tally.error_fraction(), tally.success())).collect();
            series.bars = tallies.iter().map(Tally::interval).collect();
            let kinds = [
                ("half distance", Stroke::Dotted),
                ("Johnson", Stroke::Dashed),
                ("capacity", Stroke::Solid),
            ];
            for ((label, stroke), x) in
                kinds.into_iter().zip(landmarks(&tallies[0]).into_iter().flatten())
            {
                // A line that several series share has no colour.
                match rules
                    .iter_mut()
                    .find(|rule| rule.label == label && (rule.x - x).abs() < 0.005)
                {
                    Some(shared) => shared.colour = GREY,
                    None if x > 0.0 => rules.push(Rule { label, x, colour: series.colour, stroke }),
                    None => {}
                }
            }
            all.push(series);
        }
        if let [_] = all[..] {
            rules.iter_mut().for_each(|rule| rule.colour = GREY);
        }
        let places = all.iter().flat_map(|series| &series.points).map(|point| point.0);
        let x = Axis::over(label, Scale::Percent, places.chain(rules.iter().map(|rule| rule.x)));
        Ok(Self(Kind::Chart(Chart {
            title: "Success against errors",
            note: labels::note("Measured, with 95% intervals", &common),
            x,
            y: Axis::over("Trials that succeed", Scale::Percent, [0.0, 1.0]),
            series: all,
            rules,
        })))
    }

    /// Each code's measured radius against its rate, beside the Johnson bound and capacity.
    ///
    /// The radius is the largest error fraction at and below which nine in ten trials succeeded. The bounds are
    /// those of the codes' alphabet if they share one, and else of large alphabets.
    pub fn radius(results: &Results) -> Result<Self> {
        let tallies = results.pooled();
        let label = error_axis(&tallies);
        let alphabets = labels::group(tallies.iter().collect(), |tally| tally.size.log2_q);
        let (q, alphabet) = match &alphabets[..] {
            [only] if only[0].size.log2_q < 64.0 => (only[0].size.log2_q.exp2().round(), true),
            _ => (f64::INFINITY, false),
        };
        let mut sizes: Vec<_> = tallies.iter().map(|tally| tally.setting.list_size).collect();
        sizes.sort_unstable();
        sizes.dedup();

        let Sorted { series: sorted, common } = labels::sort(tallies, labels::family)?;
        let mut measured = Vec::new();
        for (mut series, tallies) in sorted {
            for mut code in labels::group(tallies, |tally| tally.setting.code.clone()) {
                by_errors(&mut code);
                let reached = code.iter().take_while(|tally| tally.success() >= RELIABLE).last();
                series
                    .points
                    .extend(reached.map(|tally| (tally.size.rate, tally.error_fraction())));
            }
            measured.push(Series { stroke: Stroke::None, ..series });
        }
        if measured.iter().all(|series| series.points.is_empty()) {
            return invalid(
                "no code succeeds in nine of ten trials at its fewest errors; simulate fewer",
            );
        }

        let curve =
            |label: String, colour, stroke, size: usize, bound: fn(bounds::Tradeoffs) -> f64| {
                let radii = (0..=100).map(|step| f64::from(step) / 100.0);
                let points = radii.filter_map(|radius| {
                    Some((bound(bounds::at_fraction(q, radius, size).ok()?), radius))
                });
                let mut points: Vec<_> = points.collect();
                points.truncate(
                    points
                        .iter()
                        .position(|point| point.0 <= 0.0)
                        .map_or(points.len(), |last| last + 1),
                );
                Series::curve(label, colour, stroke, points)
            };
        let of = |size: usize| if size == 1 { String::new() } else { format!(", lists of {size}") };
        let mut series = Vec::new();
        // For large alphabets the capacity is the same for all list sizes.
        for &size in if alphabet { &sizes[..sizes.len().min(4)] } else { &[1] } {
            series.push(curve(format!("capacity{}", of(size)), INK, Stroke::Solid, size, |all| {
                all.capacity
            }));
        }
        for &size in sizes.iter().take(4) {
            let stroke = if size == sizes[0] { Stroke::Dashed } else { Stroke::Dotted };
            series.push(curve(format!("Johnson bound{}", of(size)), GREY, stroke, size, |all| {
                all.johnson
            }));
        }
        let heights =
            series.iter().chain(&measured).flat_map(|series| &series.points).map(|point| point.1);
        let y = Axis::over(label, Scale::Percent, heights.chain([0.0]));
        let bounds = if alphabet { format!("q = {q}") } else { "large alphabets".into() };
        series.extend(measured);
        Ok(Self(Kind::Chart(Chart {
            title: "Measured radius against rate",
            note: labels::note(
                &format!("Nine in ten trials succeed; bounds for {bounds}"),
                &common,
            ),
            x: Axis::over("Rate", Scale::Plain, [0.0, 1.0]),
            y,
            series,
            rules: Vec::new(),
        })))
    }
}
