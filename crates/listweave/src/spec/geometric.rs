//! Building the codes of the paper's appendix.

use std::sync::Arc;

use listweave_algebra::Field;

use super::families::in_field;
use super::{AnyCode, Arguments};
use crate::codes::{Curve, OnePoint, Subcode};
use crate::combinators::Systematic;
use crate::error::{Error, Result};

/// Evaluates `$body` with `$curve` bound to the tower that `r=` and `level=` name, or without `r=` to the
/// line that `q=` and `n=` name.
macro_rules! with_curve {
    ($arguments:expr, |$curve:ident| $body:expr) => {{
        let r: Option<u64> = $arguments.integer("r")?;
        let q = match r {
            Some(r @ 2..=64) if is_prime_power(r) => r * r,
            Some(r) => {
                return Err(Error::Parameters(format!(
                    "r = {r} must be a prime power from 2 to 64"
                )));
            }
            None => $arguments.integer("q")?.unwrap_or(256),
        };
        in_field!(q, $arguments.integer("modulus")?, |field| {
            let $curve = curve(field, r.is_some(), $arguments)?;
            $body
        })
    }};
}

fn is_prime_power(r: u64) -> bool {
    (2..=r).find(|&p| r.is_multiple_of(p)).is_some_and(|p| p.pow(r.ilog(p)) == r)
}

fn curve<F: Field>(
    field: F,
    is_tower: bool,
    arguments: &mut Arguments<'_>,
) -> Result<Arc<Curve<F>>> {
    if is_tower {
        return Ok(Arc::new(Curve::tower(field, arguments.required("level")?)?));
    }
    let name = arguments.name();
    let missing =
        || Error::Spec(format!("`{name}` needs r= and level= for the tower, or n= for the line"));
    Ok(Arc::new(Curve::line(field, arguments.integer("n")?.ok_or_else(missing)?)?))
}

pub(super) fn one_point(arguments: &mut Arguments<'_>) -> Result<AnyCode> {
    let (k, lanes) = (arguments.required("k")?, arguments.integer("lanes")?.unwrap_or(1));
    with_curve!(arguments, |curve| AnyCode::linear(Arc::new(
        OnePoint::new(curve, k)?.lanes(lanes)?
    )))
}

pub(super) fn subcode(arguments: &mut Arguments<'_>) -> Result<AnyCode> {
    let (k, m) = (arguments.required("k")?, arguments.required("m")?);
    let (s, t) = (arguments.required("s")?, arguments.required("t")?);
    with_curve!(arguments, |curve| Ok(AnyCode::recoverable(Arc::new(Subcode::new(
        curve, k, m, s, t
    )?))))
}

pub(super) fn systematic(arguments: &mut Arguments<'_>) -> Result<AnyCode> {
    let [code] = arguments.positional()[..] else {
        return Err(Error::Spec("`systematic` takes one code".into()));
    };
    let (code, lanes) = (AnyCode::build(code)?, arguments.integer("lanes")?.unwrap_or(1));
    let alphabet = code.parameters().alphabet();
    in_field!(alphabet.order(), alphabet.modulus(), |field| AnyCode::linear(Arc::new(
        Systematic::new(field, code)?.lanes(lanes)?
    )))
}
