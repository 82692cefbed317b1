//! Numbers as arguments write them.

use listweave::spec::parse_integer;

/// `0.25`, `25%` or `1/4`.
pub fn share(text: &str) -> Result<f64, &'static str> {
    let (top, bottom) = match text.trim().strip_suffix('%') {
        Some(percent) => (percent, "100"),
        None => text.split_once('/').unwrap_or((text, "1")),
    };
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let share = number(top).zip(number(bottom)).map(|(top, bottom)| top / bottom);
    share
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("expected a share from 0 to 1, such as 0.25, 25% or 1/4")
}

/// The size of an alphabet or a list, which may be far past 2^64.
pub fn large(text: &str) -> Result<f64, &'static str> {
    let number = |text: &str| {
        text.trim().parse().ok().or(parse_integer(text).ok().map(|whole| whole as f64))
    };
    let value = match text.split_once('^') {
        Some((base, exponent)) => {
            number(base).zip(number(exponent)).map(|(base, exponent)| base.powf(exponent))
        }
        None => number(text),
    };
    value
        .filter(|&value| value >= 1.0 && value == value.floor())
        .ok_or("expected a whole number, such as 256, 2^256 or inf")
}
