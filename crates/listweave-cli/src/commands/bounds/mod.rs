mod paper;

use clap::{Args, Subcommand};
use listweave::bounds::{self, Tradeoffs};
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::{Exit, Failure, Result};
use crate::numbers::{large, share};

/// A JSON key, a line about it, and the bound.
type Row = (&'static str, &'static str, fn(&Tradeoffs) -> f64);

const ROWS: [Row; 5] = [
    ("singleton", "Singleton distance: no code has more", |all| all.singleton),
    ("gv", "Gilbert-Varshamov distance: random codes have it", |all| all.gilbert_varshamov),
    ("zyablov", "Zyablov distance: concatenated codes have it", |all| all.zyablov),
    ("johnson", "Johnson radius, at the Gilbert-Varshamov distance", |all| all.johnson),
    ("capacity", "Capacity: no code has short lists at a larger radius", |all| all.capacity),
];

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct Bounds {
    #[command(subcommand)]
    bound: Option<Bound>,
    #[command(flatten)]
    point: Point,
}

#[derive(Subcommand)]
enum Bound {
    /// The q-ary entropy H_q(X), or its inverse
    Entropy {
        #[command(flatten)]
        argument: Argument,
        /// The size of the alphabet
        #[arg(long, default_value = "2", value_parser = large)]
        q: f64,
    },
    /// The Singleton bound
    Singleton(Point),
    /// The Gilbert-Varshamov bound
    Gv(Point),
    /// The Zyablov bound
    Zyablov(Point),
    /// The Johnson radius of a distance, of a rate, or of an [n, k] code
    Johnson(Johnson),
    /// The capacity for list decoding, or with --list-size for list recovery
    Capacity {
        #[command(flatten)]
        point: Point,
        /// Also give the rate at which the paper has random linear codes with lists of at most L
        #[arg(long, value_name = "L", requires = "distance", value_parser = large)]
        max_list: Option<f64>,
    },
    /// Thommesen's function θ(X) = 1 - H_2(1 - 2^(X-1)), or its inverse
    Theta(Argument),
    /// The largest rate at which the paper decodes binary codes to half the Gilbert-Varshamov distance
    Thommesen,
    /// What the paper's main lemma demands of a tensor code, beside what the code measures
    Paper(paper::Paper),
}

#[derive(Args)]
struct Argument {
    /// From 0 to 1
    #[arg(value_parser = share)]
    x: f64,
    /// Give the inverse function
    #[arg(long)]
    inverse: bool,
}

#[derive(Args)]
struct Point {
    /// Give the distance or radius at this rate [default: a table of rates]
    #[arg(long, value_name = "R", value_parser = share)]
    rate: Option<f64>,
    /// Give the rate at this distance or radius
    #[arg(long, visible_aliases = ["radius", "errors"], value_name = "X", value_parser = share, conflicts_with = "rate")]
    distance: Option<f64>,
    #[command(flatten)]
    lists: ListShape,
}

#[derive(Args)]
struct ListShape {
    /// The size of the alphabet, such as 2 or 2^256; inf is the limit for large ones
    #[arg(long, default_value = "inf", value_parser = large)]
    q: f64,
    /// The candidates at each position
    #[arg(long, value_name = "ELL", default_value_t = 1)]
    list_size: u32,
}

#[derive(Args)]
struct Johnson {
    /// The radius at the Gilbert-Varshamov distance of this rate
    #[arg(long, value_name = "R", value_parser = share, group = "code")]
    rate: Option<f64>,
    /// The radius at this relative distance
    #[arg(long, value_name = "X", value_parser = share, group = "code")]
    distance: Option<f64>,
    /// The radius in symbols, at this length
    #[arg(long, group = "code", requires = "size")]
    n: Option<u32>,
    /// The dimension of a Reed-Solomon code of that length
    #[arg(long, group = "size", requires = "n")]
    k: Option<u32>,
    /// The distance of any code of that length
    #[arg(long, group = "size", requires = "n")]
    d: Option<u32>,
    #[command(flatten)]
    lists: ListShape,
}

impl Bounds {
    pub fn run(self, console: &Console, seed: u64) -> Result<Exit> {
        let report = match self.bound {
            None => self.point.show(console, &ROWS)?,
            Some(Bound::Singleton(point)) => point.show(console, &ROWS[..1])?,
            Some(Bound::Gv(point)) => point.show(console, &ROWS[1..2])?,
            Some(Bound::Zyablov(point)) => point.show(console, &ROWS[2..3])?,
            Some(Bound::Johnson(johnson)) => johnson.show(console)?,
            Some(Bound::Capacity { point, max_list }) => {
                let (mut report, ListShape { q, list_size }) =
                    (point.show(console, &ROWS[4..])?, point.lists);
                if let Some((radius, max_list)) = point.distance.zip(max_list) {
                    let rate = bounds::random_linear_rate(q, radius, list_size as usize, max_list)?;
                    console.say(format!(
                        "  {rate:.6}  Random linear codes, with lists of at most {max_list:.3e}"
                    ))?;
                    report["random_linear_rate"] = rate.into();
                }
                report
            }
            Some(Bound::Entropy { argument: Argument { x, inverse }, q }) => value(
                console,
                if inverse { bounds::entropy_inverse(q, x)? } else { bounds::entropy(q, x)? },
            )?,
            Some(Bound::Theta(Argument { x, inverse })) => {
                value(console, if inverse { bounds::theta_inverse(x)? } else { bounds::theta(x)? })?
            }
            Some(Bound::Thommesen) => thommesen(console)?,
            Some(Bound::Paper(paper)) => paper.show(console, seed)?,
        };
        console.report(&report)?;
        Ok(Exit::Success)
    }
}

fn value(console: &Console, value: f64) -> Result<Value> {
    console.say(value.to_string())?;
    Ok(json!({ "value": value }))
}

impl Point {
    fn show(&self, console: &Console, rows: &[Row]) -> Result<Value> {
        let (q, list_size) = (self.lists.q, self.lists.list_size as usize);
        let alphabet =
            if q.is_finite() { format!("q = 2^{:.4}", q.log2()) } else { "large alphabets".into() };
        let alphabet = if q < 1e9 { format!("q = {q}") } else { alphabet.replace(".0000", "") };
        let setting = format!("{alphabet}, lists of {list_size}");
        let entry = |key: &str, x: f64, all: &Tradeoffs| -> Value {
            let only = (rows.len() == 1).then(|| ("value", rows[0].2(all)));
            [(key, x)]
                .into_iter()
                .chain(rows.iter().map(|(key, _, bound)| (*key, bound(all))))
                .chain(only)
                .collect()
        };
        let (heading, key, x, all) = match (self.rate, self.distance) {
            (Some(rate), _) => ("At rate", "rate", rate, bounds::at_rate(q, rate, list_size)?),
            (_, Some(x)) => (
                "Rates at distance or radius",
                "distance",
                x,
                bounds::at_fraction(q, x, list_size)?,
            ),
            (None, None) => {
                let rates = [0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
                let table =
                    rates.iter().map(|&rate| Ok((rate, bounds::at_rate(q, rate, list_size)?)));
                let table = table.collect::<Result<Vec<_>>>()?;
                let names: String = rows.iter().map(|(key, ..)| format!("{key:>11}")).collect();
                console.say(format!("Distances and radii; {setting}\n  rate{names}"))?;
                for (rate, all) in &table {
                    let cells: String =
                        rows.iter().map(|(.., bound)| format!("{:>11.4}", bound(all))).collect();
                    console.say(format!("  {rate:.2}{cells}"))?;
                }
                return Ok(
                    json!({ "table": table.iter().map(|(rate, all)| entry("rate", *rate, all)).collect::<Value>() }),
                );
            }
        };
        console.say(format!("{heading} {x}; {setting}"))?;
        for (_, meaning, bound) in rows {
            console.say(format!("  {:.6}  {meaning}", bound(&all)))?;
        }
        Ok(entry(key, x, &all))
    }
}

impl Johnson {
    fn show(self, console: &Console) -> Result<Value> {
        let ListShape { q, list_size } = self.lists;
        let Some(n) = self.n else {
            return match self.distance {
                Some(distance) => value(console, bounds::johnson(q, distance, list_size as usize)?),
                None => Point { rate: self.rate, distance: None, lists: self.lists }
                    .show(console, &ROWS[3..4]),
            };
        };
        let d = self.d.or(self.k.filter(|k| (1..=n).contains(k)).map(|k| n - k + 1));
        let d = d.ok_or_else(|| Failure::input(format!("k must be from 1 to n = {n}")))?;
        let errors = bounds::johnson_errors(n, d, list_size)?;
        let radius =
            f64::from(n) * bounds::johnson(q, f64::from(d) / f64::from(n), list_size as usize)?;
        let reach = errors.map_or("no radius".into(), |errors| format!("{errors} errors"));
        console.say(format!("Johnson radius {radius}; Guruswami-Sudan reaches {reach}"))?;
        Ok(json!({ "value": radius, "gs_max_radius": errors }))
    }
}

fn thommesen(console: &Console) -> Result<Value> {
    let bounds::ThommesenLimit { max_rate, inner_rate, outer_rate, distance, .. } =
        bounds::thommesen();
    console.say(format!(
        "The paper's binary codes decode to half the Gilbert-Varshamov distance up to rate {max_rate:.4}.\n\
         There the inner rate is {inner_rate:.4}, the outer rate {outer_rate:.4} and the distance {distance:.4}."
    ))?;
    Ok(
        json!({ "max_rate": max_rate, "inner_rate": inner_rate, "outer_rate": outer_rate, "distance": distance }),
    )
}
