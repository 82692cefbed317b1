//! The main lemma's demands, beside one measured instance.

use clap::Args;
use listweave::bounds::{Level, Recurrence};
use listweave::{AnyCode, Code, LocalOptions, Tensor};
use listweave_lab::Task;
use serde_json::{Value, json};

use crate::console::{Console, percent};
use crate::failure::{Failure, Result};
use crate::numbers::{large, share};

/// The message symbols that the instance is asked for.
const INDICES: usize = 100;

#[derive(Args)]
pub struct Paper {
    /// A power of one code, whose base code gives n, the distance and the radius
    #[arg(default_value = "tensor3")]
    spec: String,
    /// The candidates at each position
    #[arg(long, value_name = "ELL", default_value_t = 2)]
    list_size: usize,
    /// The share of the symbols that the local decoder may get wrong
    #[arg(long, value_name = "EPS", default_value = "0.01", value_parser = share)]
    epsilon: f64,
    /// The share of wrong symbols in the measured word [default: a tenth of the base code's radius]
    #[arg(long, value_name = "X", value_parser = share)]
    errors: Option<f64>,
    /// The most codewords in the base code's lists [default: the list size, the least there can be]
    #[arg(long, value_name = "L", value_parser = large)]
    max_list: Option<f64>,
    /// In place of a spec, and with nothing measured: the base code's length
    #[arg(long, conflicts_with_all = ["spec", "errors"], requires_all = ["distance", "radius", "t"])]
    n: Option<usize>,
    /// Its relative distance
    #[arg(long, value_name = "X", value_parser = share, requires = "n")]
    distance: Option<f64>,
    /// Its list-recovery radius
    #[arg(long, value_name = "X", value_parser = share, requires = "n")]
    radius: Option<f64>,
    /// The power
    #[arg(long, requires = "n")]
    t: Option<usize>,
}

impl Paper {
    pub fn show(&self, console: &Console, seed: u64) -> Result<Value> {
        let (max_list, epsilon) = (self.max_list.unwrap_or(self.list_size as f64), self.epsilon);
        if let (Some(length), Some(distance), Some(radius), Some(t)) =
            (self.n, self.distance, self.radius, self.t)
        {
            return Ok(demands(
                console,
                Recurrence { length, distance, radius, max_list, epsilon },
                t,
            )?
            .0);
        }
        let code: AnyCode = self.spec.parse()?;
        // Scrambling changes nothing that the lemma speaks of, but a pre-code does.
        let is_whole = |tensor: &&Tensor| tensor.parameters() == code.parameters();
        let axes = code.underlying_tensor().filter(is_whole).map_or(&[][..], Tensor::axes);
        if axes.len() < 2 || axes.iter().any(|axis| axis.spec() != axes[0].spec()) {
            return Err(Failure::input(format!(
                "the lemma is about a power of one code, such as tensor3, and not {}",
                self.spec
            )));
        }
        let (base, radii) = (axes[0].parameters(), axes[0].radii(self.list_size));
        let (radius, kind) = match (radii.limit, radii.typical) {
            (Some(radius @ 1..), _) => (radius, "proved"),
            (_, Some(radius @ 1..)) => (radius, "only typical, where the lemma needs it proved"),
            _ => {
                return Err(Failure::input(
                    "the base code corrects no error from such lists; lower --list-size",
                ));
            }
        };
        let length = base.length();
        let [distance, radius] =
            [base.distance(), radius].map(|count| count as f64 / length as f64);
        console.say(format!(
            "{}, from lists of {}\nThe base code's radius is {kind}.",
            code.spec(),
            self.list_size
        ))?;
        let (mut report, last) = demands(
            console,
            Recurrence { length, distance, radius, max_list, epsilon },
            axes.len(),
        )?;

        let (n, errors) = (code.parameters().length() as u64, self.errors.unwrap_or(radius / 10.0));
        let count = (errors * n as f64).round() as u64;
        let (channel, decoder) = (format!("symbols({count})"), format!("local(indices={INDICES})"));
        let task = Task::new(code, &channel, self.list_size, &decoder, seed)?;
        let trial = task.trial(0)?;
        let (run, samples) = (task.judge(&trial)?, LocalOptions::new().samples.min(length));
        console.say(format!(
            "\n  {:<23}{:<17}one random word",
            format!("of {n} symbols"),
            "the lemma"
        ))?;
        for (name, lemma, measured) in [
            (
                "wrong symbols",
                power(last.log_radius + (n as f64).log10()),
                format!("{count} ({})", percent(count, n)),
            ),
            ("rows sampled", last.log_samples.map_or(String::new(), power), samples.to_string()),
            (
                "symbols read",
                power(last.log_queries),
                format!("{} ({}), with the set-up", run.reads, percent(run.reads, n)),
            ),
            ("local decoders", tower(last.log_log_decoders), run.found.to_string()),
            (
                "symbols right",
                format!("{}%", 100.0 - 100.0 * epsilon),
                format!("{} of {}", run.right, trial.indices.len()),
            ),
        ] {
            console.say(format!("  {name:<23}{lemma:<17}{measured}"))?;
        }
        report["measured"] = json!({
            "n": n,
            "errors": count,
            "samples": samples,
            "symbols_read": run.reads,
            "decoders": run.found,
            "indices": trial.indices.len(),
            "right": run.right,
        });
        Ok(report)
    }
}

/// Prints the recurrences, and returns their JSON and the last level.
fn demands(console: &Console, base: Recurrence, t: usize) -> Result<(Value, Level)> {
    let (levels, Recurrence { length, distance, radius, max_list, epsilon }) =
        (base.levels(t)?, base);
    console.say(format!(
        "The lemma's recurrences for n = {length}, δ = {distance:.3}, α = {radius:.3}, L = {max_list}, ε = {epsilon}:\n\n  \
         power  ε           radius      rows m      queries     decoders"
    ))?;
    let mut rows = Vec::new();
    for (index, level) in (1..).zip(&levels) {
        let logarithms = [
            Some(level.log_epsilon),
            Some(level.log_radius),
            level.log_samples,
            Some(level.log_queries),
        ];
        let cells =
            logarithms.map(|log| format!("{:<11} ", log.map_or(String::new(), power))).concat();
        console.say(format!("  {index:<7}{cells}{}", tower(level.log_log_decoders)))?;
        rows.push(json!({
            "power": index,
            "log10_epsilon": level.log_epsilon,
            "log10_radius": level.log_radius,
            "log10_samples": level.log_samples,
            "log10_queries": level.log_queries,
            "log10_log10_decoders": level.log_log_decoders,
        }));
    }
    let report = json!({ "n": length, "distance": distance, "radius": radius, "max_list": max_list, "epsilon": epsilon, "levels": rows });
    Ok((report, levels[t - 1]))
}

fn power(log: f64) -> String {
    if log.abs() < 3.0 {
        ((10f64.powf(log) * 1e4).round() / 1e4).to_string()
    } else {
        format!("10^{log:.1}")
    }
}

fn tower(log_log: Option<f64>) -> String {
    match log_log {
        None => "1".into(),
        Some(log_log) if log_log < 3.0 => power(10f64.powf(log_log)),
        Some(log_log) => format!("10^10^{log_log:.1}"),
    }
}
