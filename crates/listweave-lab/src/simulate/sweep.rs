//! The amounts of damage that a simulation goes through.

use std::str::FromStr;

use listweave::spec::Amount;

use crate::error::{Error, Result, invalid};
use crate::trial::{compact, replace_amount};

const MAX_AMOUNTS: usize = 10_000;

/// The amounts of damage to try: `4%,6%`, `0..20%:2%`, `10..30:5`, or `auto` for a search.
#[derive(Debug, Clone, PartialEq)]
pub enum Sweep {
    /// Each of these.
    Amounts(Vec<Amount>),
    /// Bisects, in steps of 0.25% or one symbol, for the largest amount at which nine in ten trials succeed.
    Auto,
}

impl Sweep {
    /// The channel with each amount of the sweep; a search stands for its two ends. Without a sweep, a
    /// channel that names its amount stays as it is, and one that does not is searched.
    pub fn channels(sweep: Option<&Self>, channel: &str) -> Result<Vec<String>> {
        let amounts = match (sweep, replace_amount(channel, None).1) {
            (None, true) => return Ok(vec![channel.into()]),
            (Some(_), true) => {
                return invalid(format!("`{channel}` names its amount; drop that, or the sweep"));
            }
            (Some(Self::Amounts(amounts)), false) => &amounts[..],
            (None | Some(Self::Auto), false) => &[Amount::Share(0.0), Amount::Share(1.0)],
        };
        Ok(amounts.iter().map(|&amount| replace_amount(channel, Some(amount)).0).collect())
    }

    pub(crate) fn searches(sweep: Option<&Self>, channel: &str) -> bool {
        sweep.map_or(!replace_amount(channel, None).1, |sweep| *sweep == Self::Auto)
    }
}

impl FromStr for Sweep {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (text, mut amounts) = (compact(text), Vec::new());
        if text == "auto" {
            return Ok(Self::Auto);
        }
        for item in text.split(',') {
            match item.split_once("..") {
                Some((from, rest)) => amounts.extend(range(item, from, rest)?),
                None => amounts.push(item.parse()?),
            }
            if amounts.len() > MAX_AMOUNTS {
                return invalid(format!("`{text}` is past the limit of {MAX_AMOUNTS} amounts"));
            }
        }
        Ok(Self::Amounts(amounts))
    }
}

/// `FROM..TO:STEP` with both ends, or ten steps if none is given.
fn range(item: &str, from: &str, rest: &str) -> Result<impl Iterator<Item = Amount> + use<>> {
    let (to, step) = rest.split_once(':').map_or((rest, None), |(to, step)| (to, Some(step)));
    let is_share = matches!(to.parse()?, Amount::Share(_));
    let number = |text: &str| match text.parse()? {
        Amount::Share(share) if is_share => Ok(share),
        Amount::Count(count) if !is_share || count == 0 => Ok(count as f64),
        _ => invalid(format!("`{item}` mixes counts and shares; write 10..30:5 or 10%..30%:5%")),
    };
    let (from, to) = (number(from)?, number(to)?);
    let tenth = if is_share { (to - from) / 10.0 } else { ((to - from) / 10.0).ceil() };
    let step = step.map_or(Ok(tenth), number)?;
    if from >= to || step <= 0.0 {
        return invalid(format!("`{item}` must rise, as 10%..30%:5% does"));
    }
    let values = (0..=MAX_AMOUNTS).map(move |i| from + i as f64 * step);
    Ok(values.take_while(move |&value| value <= to + step * 1e-9).map(
        move |value| match is_share {
            true => Amount::Share(value.min(to)),
            false => Amount::Count(value as u64),
        },
    ))
}
