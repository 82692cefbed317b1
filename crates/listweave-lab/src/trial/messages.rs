//! The messages of a trial: random ones, or ones with the structure of real data.

use std::fmt;
use std::str::FromStr;

use listweave::spec::Amount;
use listweave::{Parameters, Random};

use super::noise::{compact, format_amount, split_call};
use crate::error::{Error, Result, invalid};

/// The elements of an integer, by default: 64 bits over GF(256).
const INTEGER: u64 = 8;
/// A text is made of this many words, of up to this many letters.
const WORDS: u64 = 500;
const LETTERS: u64 = 9;

/// Amounts count field elements, which for most codes are bytes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Messages {
    Random,
    Constant,
    Text,
    /// Each integer has this many elements.
    Integers(Amount),
    Sparse(Amount),
    Changed(Amount),
    Inserted(Amount),
}

impl Messages {
    /// `count` messages of a code.
    pub fn draw(self, parameters: Parameters, count: usize, random: &mut Random) -> Vec<Vec<u8>> {
        let (alphabet, k) = (parameters.message_alphabet(), parameters.message_length());
        let (q, length, size) = (alphabet.order(), k * alphabet.lanes(), alphabet.element_bytes());
        let set = |message: &mut [u8], place: usize, value: u64| {
            message[place * size..][..size].copy_from_slice(&value.to_le_bytes()[..size]);
        };
        let change = |mut message: Vec<u8>, amount: Amount, random: &mut Random| {
            for place in random.distinct(amount.of(length as u64) as usize, length) {
                let old = alphabet.elements(&message[place * size..]).next().unwrap_or(0);
                let new = random.below(q - 1);
                set(&mut message, place, new + u64::from(new >= old));
            }
            message
        };
        let mut messages: Vec<Vec<u8>> = Vec::new();
        for number in 0..count as u64 {
            let mut message = vec![0; length * size];
            match (self, messages.first()) {
                (Self::Random, _) => message = alphabet.random(k, random),
                (Self::Constant, _) => {
                    let value = if number == 1 { q - 1 } else { number.saturating_sub(1) % q };
                    (0..length).for_each(|place| set(&mut message, place, value));
                }
                (Self::Integers(width), _) => {
                    let places = (0..length).step_by(width.of(length as u64).max(1) as usize);
                    places.for_each(|place| set(&mut message, place, random.below(q)));
                }
                (Self::Sparse(amount), _) => message = change(message, amount, random),
                (Self::Changed(amount), Some(first)) => {
                    message = change(first.clone(), amount, random);
                }
                (Self::Inserted(amount), Some(first)) => {
                    let added = (amount.of(length as u64) as usize).min(length);
                    let start = random.below((length - added) as u64 + 1) as usize;
                    message[..start * size].copy_from_slice(&first[..start * size]);
                    (start..start + added).for_each(|i| set(&mut message, i, random.below(q)));
                    let rest = &first[start * size..(length - added) * size];
                    message[(start + added) * size..].copy_from_slice(rest);
                }
                (Self::Text | Self::Changed(_) | Self::Inserted(_), _) => {
                    let letters = text(random).take(length).enumerate();
                    letters.for_each(|(i, letter)| set(&mut message, i, u64::from(letter) % q));
                }
            }
            messages.push(message);
        }
        messages
    }
}

/// Made-up words between spaces, the first ones far more often than the last.
fn text(random: &mut Random) -> impl Iterator<Item = u8> {
    let mut word = |_| {
        let letters = (0..=random.below(LETTERS)).map(|_| b'a' + random.below(26) as u8);
        letters.chain([b' ']).collect()
    };
    let words: Vec<Vec<u8>> = (0..WORDS).map(&mut word).collect();
    std::iter::repeat_with(move || {
        let most = random.below(WORDS) + 1;
        words[random.below(most) as usize].clone()
    })
    .flatten()
}

impl FromStr for Messages {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self> {
        let spec = compact(spec);
        Ok(match split_call(&spec) {
            ("random", "") => Self::Random,
            ("constant", "") => Self::Constant,
            ("text", "") => Self::Text,
            ("integers", "") => Self::Integers(Amount::Count(INTEGER)),
            ("integers", size) => match size.parse()? {
                size @ Amount::Count(1..) => Self::Integers(size),
                _ => {
                    return invalid(format!(
                        "`{spec}` needs a size of 1 or more, as in integers(8)"
                    ));
                }
            },
            (name @ ("sparse" | "changed" | "inserted"), "") => {
                return invalid(format!(
                    "`{name}` needs its amount, as in {name}(10) or {name}(1%)"
                ));
            }
            ("sparse", amount) => Self::Sparse(amount.parse()?),
            ("changed", amount) => Self::Changed(amount.parse()?),
            ("inserted", amount) => Self::Inserted(amount.parse()?),
            _ => {
                return invalid(format!(
                    "unknown messages `{spec}`; use random, text, integers, constant, sparse(N), \
                     changed(N) or inserted(N)"
                ));
            }
        })
    }
}

/// One kind has one name in a table.
impl fmt::Display for Messages {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, amount) = match *self {
            Self::Random => ("random", None),
            Self::Constant => ("constant", None),
            Self::Text => ("text", None),
            Self::Integers(size) => {
                ("integers", Some(size).filter(|&it| it != Amount::Count(INTEGER)))
            }
            Self::Sparse(amount) => ("sparse", Some(amount)),
            Self::Changed(amount) => ("changed", Some(amount)),
            Self::Inserted(amount) => ("inserted", Some(amount)),
        };
        f.write_str(name)?;
        amount.map_or(Ok(()), |amount| write!(f, "({})", format_amount(amount)))
    }
}
