//! Sorting tallies into series, and naming those.

use listweave::spec::PRESETS;

use super::canvas::COLOURS;
use super::chart::{Series, Stroke};
use crate::error::{Result, invalid};
use crate::results::{Tally, group};
use crate::trial::replace_amount;

/// More than this could not be told apart.
const MAX_SERIES: usize = 30;
/// What fits on a line of the legend.
const MAX_LABEL: usize = 96;

/// A code by the name of its preset, or else its spec.
pub(super) fn name(spec: &str) -> String {
    PRESETS.iter().find(|preset| preset.spec == spec).map_or(spec, |preset| preset.name).into()
}

/// A spec without its sizes: `tensor(rs,t=2)`. Lanes are named only where nothing else is.
pub(super) fn family(spec: &str) -> String {
    let mut family = String::new();
    for piece in spec.split_inclusive(['(', ',', ')']) {
        let is_power = piece.starts_with("t=")
            && family.matches("tensor(").count() > family.matches("t=").count();
        let is_size =
            piece.contains('=') || piece.starts_with(|c: char| c.is_ascii_digit() || c == '[');
        family += if is_power || !is_size {
            piece
        } else if piece.ends_with(')') {
            ")"
        } else {
            ""
        };
    }
    let family = family.replace(",)", ")").replace("()", "");
    if !family.contains('(') && spec.contains("lanes=") { family + " with lanes" } else { family }
}

/// What tells series apart: the code as `code` calls it, the list size, the decoder, and the kind of channel.
pub(super) fn traits(tally: &Tally, code: fn(&str) -> String) -> [String; 4] {
    let setting = &tally.setting;
    let lists = match (setting.list_size, setting.decoder == "mend") {
        (1, _) => "one word".into(),
        (count, true) => format!("{count} copies"),
        (count, false) => format!("lists of {count}"),
    };
    let lists = if setting.has_random_messages() {
        lists
    } else {
        format!("{lists}: {}", setting.messages)
    };
    let channel = format!("channel {}", replace_amount(&setting.channel, None).0);
    [code(&setting.code), lists, format!("{} decoder", setting.decoder), channel]
}

/// Tallies in series, each with a label and a look but no points yet.
pub(super) struct Sorted {
    pub series: Vec<(Series, Vec<Tally>)>,
    /// What all have in common, which the labels leave out.
    pub common: String,
}

pub(super) fn sort(tallies: Vec<Tally>, code: fn(&str) -> String) -> Result<Sorted> {
    let groups = group(tallies, |tally| traits(tally, code));
    match groups.len() {
        0 => return invalid("there are no trials to plot; run `simulate` first"),
        1..=MAX_SERIES => {}
        count => {
            return invalid(format!(
                "{count} series are past the limit of {MAX_SERIES}; plot fewer rows"
            ));
        }
    }
    let all: Vec<_> = groups.iter().map(|group| traits(&group[0], code)).collect();
    let (common, own): (Vec<_>, Vec<_>) =
        (0..4).partition(|&i| i > 0 && all.iter().all(|other| other[i] == all[0][i]));
    let join = |traits: &[String; 4], which: &[usize]| {
        shorten(which.iter().map(|&i| &traits[i][..]).collect::<Vec<_>>().join(", "))
    };
    let series = groups.into_iter().enumerate().map(|(index, group)| {
        let plain = Series::curve(
            join(&all[index], &own),
            COLOURS[index % COLOURS.len()],
            Stroke::Solid,
            Vec::new(),
        );
        (Series { marker: Some(index), ..plain }, group)
    });
    Ok(Sorted { series: series.collect(), common: join(&all[0], &common) })
}

/// Cuts out the middle of a long label.
pub(super) fn shorten(label: String) -> String {
    let marks: Vec<_> = label.chars().filter(|mark| !mark.is_control()).collect();
    if marks.len() <= MAX_LABEL {
        return marks.into_iter().collect();
    }
    marks[..MAX_LABEL / 2]
        .iter()
        .chain(&['…'])
        .chain(&marks[marks.len() - MAX_LABEL / 2..])
        .collect()
}

/// A line below the title.
pub(super) fn note(method: &str, common: &str) -> String {
    shorten(if common.is_empty() { method.into() } else { format!("{method}; {common}") })
}

#[test]
fn a_family_keeps_the_names_and_the_power() {
    for (spec, expected) in [
        ("rs(q=11,n=3,k=2,points=[1,2,3])", "rs"),
        ("rs(q=11,n=3,k=2,lanes=2)", "rs with lanes"),
        ("tensor(rs(q=256,n=64,k=56,lanes=32),t=3)", "tensor(rs,t=3)"),
        ("subcode(q=256,n=256,k=160,m=85,s=6,t=8)", "subcode"),
        ("ael(tensor(rs(n=64,k=62),t=2),rs(n=256,k=137),seed=0)", "ael(tensor(rs,t=2),rs)"),
    ] {
        assert_eq!(family(spec), expected);
    }
}
