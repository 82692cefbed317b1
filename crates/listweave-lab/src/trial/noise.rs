//! Channels for the words of one code: those of the library, and two that know the code's alphabet.

use listweave::spec::Amount;
use listweave::{Channel, Parameters, Random};

use crate::error::{Result, invalid};

/// Channels that act in turn, written with `+` between them.
#[derive(Debug, Clone)]
pub(crate) struct Noise {
    pub spec: String,
    steps: Vec<Step>,
}

#[derive(Debug, Clone)]
enum Step {
    /// So many symbols of each word become other symbols of the alphabet.
    Symbols(usize),
    /// So many positions lose all their candidates.
    Erasures(usize),
    /// Damage to each word as it would lie in a file.
    Packed(Channel),
}

impl Noise {
    pub fn new(spec: &str, parameters: Parameters) -> Result<Self> {
        let (mut steps, mut specs) = (Vec::new(), Vec::new());
        for part in compact(spec).split('+') {
            let (name, arguments) = split_call(part);
            if name != "erasures" && (name != "symbols" || arguments.contains('=')) {
                // The code gives the size of a symbol, unless the channel does.
                let has_size =
                    ["size=", "bits=", "code="].iter().any(|key| arguments.contains(key));
                let bits = parameters.alphabet().symbol_bits();
                let sized = format!("symbols(bits={bits},{arguments})");
                let channel = if name == "symbols" && !has_size { &sized } else { part };
                steps.push(Step::Packed(channel.parse()?));
                specs.push(part.to_string());
                continue;
            }
            if arguments.is_empty() {
                return invalid(format!("`{name}` needs its amount, as in {name}(6%)"));
            }
            let (amount, n) = (arguments.parse()?, parameters.length());
            // Rounded as the library's channels do.
            let count = match amount {
                Amount::Share(share) => (share * n as f64).round() as usize,
                Amount::Count(count) if count <= n as u64 => count as usize,
                Amount::Count(_) => {
                    return invalid(format!("{part} is more than the code's {n} symbols"));
                }
            };
            steps.push(if name == "symbols" {
                Step::Symbols(count)
            } else {
                Step::Erasures(count)
            });
            specs.push(format!("{name}({})", format_amount(amount)));
        }
        Ok(Self { spec: specs.join("+"), steps })
    }

    /// Damages each word by itself, and returns whether each position is erased.
    pub fn apply(
        &self,
        parameters: Parameters,
        words: &mut [Vec<u8>],
        random: &mut Random,
    ) -> Result<Vec<bool>> {
        let (alphabet, n) = (parameters.alphabet(), parameters.length());
        let (width, mut erased) = (alphabet.symbol_bytes(), vec![false; n]);
        for step in &self.steps {
            match step {
                Step::Erasures(count) => {
                    random
                        .distinct(*count, n)
                        .into_iter()
                        .for_each(|position| erased[position] = true);
                }
                Step::Symbols(count) => {
                    for word in &mut *words {
                        for position in random.distinct(*count, n) {
                            let symbol = &mut word[position * width..][..width];
                            let mut other = alphabet.random(1, random);
                            while other == symbol {
                                other = alphabet.random(1, random);
                            }
                            symbol.copy_from_slice(&other);
                        }
                    }
                }
                Step::Packed(channel) => {
                    for word in &mut *words {
                        let mut packed = alphabet.pack(std::mem::take(word));
                        channel.apply(&mut packed, random)?;
                        *word = alphabet.unpack(packed, n)?;
                    }
                }
            }
        }
        Ok(erased)
    }
}

/// A spec without spaces or capitals.
pub(crate) fn compact(spec: &str) -> String {
    spec.split_whitespace().collect::<String>().to_ascii_lowercase()
}

/// The name of a term, and what is in its brackets.
pub(crate) fn split_call(term: &str) -> (&str, &str) {
    term.strip_suffix(')').and_then(|open| open.split_once('(')).unwrap_or((term, ""))
}

pub(crate) fn format_amount(amount: Amount) -> String {
    match amount {
        Amount::Count(count) => count.to_string(),
        // The rounding keeps 7% from becoming 7.000000000000001%.
        Amount::Share(share) => format!("{}%", (share * 1e12).round() / 1e10),
    }
}

/// The channels with another amount in the first, or none; and whether that had one.
pub(crate) fn replace_amount(spec: &str, amount: Option<Amount>) -> (String, bool) {
    let spec = compact(spec);
    let (first, rest) = spec.split_at(spec.find('+').unwrap_or(spec.len()));
    let (name, arguments) = split_call(first);
    if name == "lines" {
        return (spec.clone(), true);
    }
    let (amount, mut depth) = (amount.map(format_amount), 0);
    let is_separator = |mark: char| {
        depth += i32::from("([".contains(mark)) - i32::from(")]".contains(mark));
        mark == ',' && depth == 0
    };
    let is_amount = |argument: &&str| {
        argument.split_once('=').is_none_or(|(key, _)| ["p", "count", "length"].contains(&key))
    };
    let (amounts, mut others): (Vec<_>, Vec<_>) =
        arguments.split(is_separator).filter(|argument| !argument.is_empty()).partition(is_amount);
    others.splice(..0, amount.as_deref());
    let brackets =
        if others.is_empty() { String::new() } else { format!("({})", others.join(",")) };
    (format!("{name}{brackets}{rest}"), !amounts.is_empty())
}
