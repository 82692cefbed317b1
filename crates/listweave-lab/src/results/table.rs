//! Tallies as CSV. `docs/study.md` describes the columns.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::tally::{MAX_TRIALS, Size, Tally};
use crate::error::{Error, Result, invalid};
use crate::trial::Setting;

/// Format 2 adds the last column. A row with random messages needs none and stays in format 1, which
/// earlier releases read; the others they refuse, and so cannot pool by mistake.
const FORMATS: [u64; 2] = [1, 2];

/// The rows of a table, and the first line or column in it that is not ours.
pub(crate) type Parsed = (Vec<Tally>, Option<String>);
type Column = (&'static str, fn(&Tally) -> Value);

const COLUMNS: &[Column] = &[
    ("code", |tally| json!(tally.setting.code)),
    ("channel", |tally| json!(tally.setting.channel)),
    ("list_size", |tally| json!(tally.setting.list_size)),
    ("decoder", |tally| json!(tally.setting.decoder)),
    ("seed", |tally| json!(tally.setting.seed)),
    ("first", |tally| json!(tally.first)),
    ("trials", |tally| json!(tally.trials)),
    ("successes", |tally| json!(tally.successes())),
    ("failures", |tally| json!(tally.failures)),
    ("wrong", |tally| json!(tally.wrong)),
    ("success_low", |tally| rounded(tally.interval().0)),
    ("success_high", |tally| rounded(tally.interval().1)),
    ("error_fraction", |tally| rounded(tally.error_fraction())),
    ("damaged", |tally| json!(tally.damaged)),
    ("exposed", |tally| json!(tally.exposed)),
    ("reads", |tally| json!(tally.reads)),
    ("most_reads", |tally| json!(tally.most_reads)),
    ("seconds", |tally| rounded(tally.seconds)),
    ("n", |tally| json!(tally.size.length)),
    ("distance", |tally| json!(tally.size.distance)),
    ("rate", |tally| rounded(tally.size.rate)),
    ("log2_q", |tally| rounded(tally.size.log2_q)),
    ("failed_trials", |tally| json!(tally.failed_trials)),
    ("wrong_trials", |tally| json!(tally.wrong_trials)),
    ("format", |tally| json!(FORMATS[usize::from(!tally.setting.has_random_messages())])),
    ("messages", |tally| json!(tally.setting.messages)),
];

/// Ten significant digits, which a spreadsheet keeps and every platform agrees on.
fn rounded(number: f64) -> Value {
    json!(format!("{number:.9e}").parse().unwrap_or(number))
}

impl Tally {
    /// The row as a JSON object, with the table's columns as its keys.
    pub fn to_json(&self) -> Value {
        COLUMNS.iter().map(|(name, value)| (*name, value(self))).collect()
    }
}

pub(crate) fn format(tallies: &[Tally]) -> String {
    let cell = |value: Value| match value {
        Value::String(text) => text,
        Value::Array(numbers) => numbers.iter().map(Value::to_string).collect::<Vec<_>>().join(" "),
        number => number.to_string(),
    };
    let is_plain = tallies.iter().all(|tally| tally.setting.has_random_messages());
    let columns = &COLUMNS[..COLUMNS.len() - usize::from(is_plain)];
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing rows of one length to memory cannot fail.
    let _ = writer.write_record(columns.iter().map(|(name, _)| name));
    for tally in tallies {
        let _ = writer.write_record(columns.iter().map(|(_, value)| cell(value(tally))));
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

pub(crate) fn parse(bytes: &[u8]) -> Result<Parsed> {
    let text = listweave::text::decode(bytes)?.replace(['\u{feff}', '\u{1a}'], "");
    let is_header =
        |line: &&str| ["code", "trials"].iter().all(|name| line.to_lowercase().contains(name));
    let header = text.split(['\r', '\n']).find(is_header).unwrap_or_default();
    let delimiter = [b'|', b'\t', b';', b',']
        .into_iter()
        .max_by_key(|&mark| header.matches(char::from(mark)).count());
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter.unwrap_or(b','))
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());

    let (mut rows, mut foreign, mut names) = (Vec::new(), None, Vec::new());
    for record in reader.records() {
        let record = record.map_err(|error| Error::Invalid(error.to_string()))?;
        let line = record.position().map_or(0, csv::Position::line);
        let cells: Vec<_> = record.iter().map(str::to_lowercase).collect();
        if ["code", "trials"].iter().all(|name| cells.iter().any(|cell| cell == name)) {
            names = cells;
        } else if cells.iter().all(String::is_empty) {
        } else if names.is_empty() || cells[0].starts_with('#') {
            foreign.get_or_insert(format!("its line {line}"));
        } else {
            let is_known = |name: &String| COLUMNS.iter().any(|(known, _)| known == name);
            let other = (0..cells.len())
                .find(|&i| !cells[i].is_empty() && !names.get(i).is_some_and(is_known));
            foreign = foreign.or(other.map(|i| format!("its column {}", i + 1)));
            let row = Row(names.iter().map(String::as_str).zip(&record).collect());
            rows.push(row.tally().or_else(|error| invalid(format!("line {line}: {error}")))?);
        }
    }
    if names.is_empty() && foreign.is_some() {
        return invalid(
            "this is no table from `simulate`: no line names the columns `code` and `trials`",
        );
    }
    Ok((rows, foreign))
}

struct Row<'a>(HashMap<&'a str, &'a str>);

impl Row<'_> {
    fn text(&self, name: &str) -> Result<&str> {
        self.0
            .get(name)
            .copied()
            .ok_or_else(|| Error::Invalid(format!("the column `{name}` is missing")))
    }

    fn spec(&self, name: &str) -> Result<String> {
        match self.text(name)? {
            "" => invalid(format!("{name} is empty, so this is no row of trials")),
            text if text.contains('\u{fffd}') => invalid(format!("{name} = `{text}` is not UTF-8")),
            text => Ok(text.into()),
        }
    }

    fn count(&self, name: &str) -> Result<u64> {
        whole(name, self.text(name)?)
    }

    fn counts(&self, name: &str) -> Result<Vec<u64>> {
        self.text(name)?.split_whitespace().map(|text| whole(name, text)).collect()
    }

    /// No number here is written with grouped digits, so a comma is a decimal one.
    fn real(&self, name: &str, most: f64) -> Result<f64> {
        let text = self.text(name)?;
        match text.replace(',', ".").parse() {
            Ok(number) if (0.0..=most).contains(&number) => Ok(number),
            _ => invalid(format!("{name} = `{text}` is not a plain number from 0 to {most}")),
        }
    }

    fn tally(&self) -> Result<Tally> {
        let (code, format) = (self.spec("code")?, self.count("format")?);
        if !FORMATS.contains(&format) {
            return invalid(format!(
                "this release cannot read format {format}; if this is a row of trials, upgrade listweave"
            ));
        }
        let tally = Tally {
            setting: Setting {
                code,
                channel: self.spec("channel")?,
                list_size: self.count("list_size")?.try_into().unwrap_or(usize::MAX),
                decoder: self.spec("decoder")?,
                seed: self.count("seed")?,
                messages: if format == 1 { "random".into() } else { self.spec("messages")? },
            },
            first: self.count("first")?,
            trials: self.count("trials")?,
            failures: self.count("failures")?,
            wrong: self.count("wrong")?,
            failed_trials: self.counts("failed_trials")?,
            wrong_trials: self.counts("wrong_trials")?,
            reads: self.count("reads")?,
            most_reads: self.count("most_reads")?,
            seconds: self.real("seconds", 1e15)?,
            damaged: self.count("damaged")?,
            exposed: self.count("exposed")?,
            size: Size {
                length: self.count("n")?,
                distance: self.count("distance")?,
                rate: self.real("rate", 1.0)?,
                log2_q: self.real("log2_q", 1e10)?,
            },
        };
        let Tally { first, trials, failures, wrong, size, .. } = tally;
        let outcomes = self.count("successes")?.saturating_add(failures).saturating_add(wrong);
        if outcomes != trials || first.saturating_add(trials) > MAX_TRIALS {
            return invalid(format!(
                "successes, failures and wrong must add up to the {trials} trials, whose numbers end below {MAX_TRIALS}"
            ));
        }
        if tally.damaged > tally.exposed
            || !(1..=size.length).contains(&size.distance)
            || tally.setting.list_size == 0
        {
            return invalid(
                "damaged must be at most exposed, distance from 1 to n, and list_size at least 1",
            );
        }
        Ok(tally)
    }
}

/// A spreadsheet may have added `.0`. Any other point or comma could group digits as well.
fn whole(name: &str, text: &str) -> Result<u64> {
    let digits = [".0", ",0", ".00", ",00"].iter().find_map(|end| text.strip_suffix(end));
    digits
        .unwrap_or(text)
        .parse()
        .or_else(|_| invalid(format!("{name} = `{text}` is not a whole number in plain digits")))
}
