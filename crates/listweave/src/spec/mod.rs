//! Specs: codes written as text.
//!
//! A spec is a preset or a term, and terms nest. Parse one into an [`AnyCode`]:
//!
//! ```
//! use listweave::AnyCode;
//!
//! let code: AnyCode = "tensor2".parse()?;
//! assert_eq!(code.spec(), "tensor(rs(q=256,n=256,k=224,lanes=32),t=2)");
//! assert_eq!(code.parameters().distance(), 33 * 33);
//! # Ok::<(), listweave::Error>(())
//! ```

mod any_code;
mod number;
mod term;

use std::sync::Arc;

use listweave_algebra::{Binary8, Binary16, Field, Prime};

pub use any_code::AnyCode;
pub use number::{Amount, parse_integer};
pub(crate) use term::{Arguments, Term};

use crate::error::{Error, Result};
use crate::{LinearCode, ReedSolomon, Tensor};

/// A kind of term.
#[derive(Debug)]
#[non_exhaustive]
pub struct Family {
    /// The name before the bracket.
    pub name: &'static str,
    /// The term with its arguments; those in square brackets are optional.
    pub usage: &'static str,
    /// What the code is, in a line.
    pub summary: &'static str,
    build: fn(&mut Arguments<'_>) -> Result<AnyCode>,
}

/// A name for a spec.
#[derive(Debug)]
#[non_exhaustive]
pub struct Preset {
    /// The name.
    pub name: &'static str,
    /// What it stands for.
    pub spec: &'static str,
}

/// Every kind of term.
pub const FAMILIES: &[Family] = &[
    Family {
        name: "rs",
        usage: "rs(q=,n=,k=[,lanes=][,modulus=][,points=[...]])",
        summary: "systematic Reed-Solomon; a symbol is `lanes` field elements",
        build: reed_solomon,
    },
    Family {
        name: "tensor",
        usage: "tensor(CODE,...[,t=])",
        summary: "the tensor product of linear codes, to the power t",
        build: tensor,
    },
];

/// Every preset.
pub const PRESETS: &[Preset] = &[
    Preset { name: "tensor2", spec: "tensor(rs(q=256,n=256,k=224,lanes=32),t=2)" },
    Preset { name: "tensor3", spec: "tensor(rs(q=256,n=64,k=56,lanes=32),t=3)" },
];

impl AnyCode {
    pub(crate) fn build(term: &Term) -> Result<Self> {
        let mut arguments = Arguments::of(term)?;
        let name = arguments.name();
        let code = if let Some(preset) = PRESETS.iter().find(|preset| preset.name == name) {
            preset.spec.parse()?
        } else if let Some(family) = FAMILIES.iter().find(|family| family.name == name) {
            (family.build)(&mut arguments)?
        } else {
            let names = PRESETS.iter().map(|p| p.name).chain(FAMILIES.iter().map(|f| f.usage));
            let names = names.collect::<Vec<_>>().join("\n  ");
            return Err(Error::Spec(format!("unknown code `{name}`; use one of\n  {names}")));
        };
        arguments.finish()?;
        Ok(code)
    }
}

/// Evaluates `$body` with `$field` bound to the field that `q=` and `modulus=` name.
macro_rules! with_field {
    ($arguments:expr, |$field:ident| $body:expr) => {{
        let q: u64 = $arguments.integer("q")?.unwrap_or(256);
        match (q.is_power_of_two().then(|| q.ilog2()), $arguments.integer("modulus")?) {
            (Some(s @ 1..=8), modulus) => {
                let $field =
                    modulus.map_or_else(|| Binary8::new(s), |m| Binary8::with_modulus(s, m))?;
                $body
            }
            (Some(s @ 9..=16), modulus) => {
                let $field =
                    modulus.map_or_else(|| Binary16::new(s), |m| Binary16::with_modulus(s, m))?;
                $body
            }
            (_, modulus) => {
                let $field = Prime::new(q)?;
                if modulus.is_some() {
                    return Err(Error::Parameters(format!("GF({q}) is prime; drop modulus=")));
                }
                $body
            }
        }
    }};
}

/// `q=` and, unless it is the default, `modulus=`.
pub(crate) fn field_arguments(field: &impl Field) -> String {
    let q = field.order();
    match field.modulus() {
        Some(modulus) if Binary16::default_modulus(q.ilog2()) != Some(modulus) => {
            format!("q={q},modulus={modulus:#x}")
        }
        _ => format!("q={q}"),
    }
}

fn linear(code: impl LinearCode + 'static) -> Result<AnyCode> {
    Ok(Tensor::new(vec![Arc::new(code)])?.into())
}

fn reed_solomon(arguments: &mut Arguments<'_>) -> Result<AnyCode> {
    let points = arguments.integers("points")?;
    let n = match &points {
        Some(points) => arguments.integer("n")?.unwrap_or(points.len()),
        None => arguments.required("n")?,
    };
    let (k, lanes) = (arguments.required("k")?, arguments.integer("lanes")?.unwrap_or(1));
    with_field!(arguments, |field| match &points {
        Some(points) => {
            crate::error::expect_length("the list of points", "entries", points.len(), n)?;
            linear(ReedSolomon::on_points(field, points, k)?.lanes(lanes)?)
        }
        None => linear(ReedSolomon::new(field, n, k)?.lanes(lanes)?),
    })
}

fn tensor(arguments: &mut Arguments<'_>) -> Result<AnyCode> {
    let factors = arguments.positional();
    let t = match factors.len() {
        1 => arguments.required("t")?,
        _ => arguments.integer("t")?.unwrap_or(1),
    };
    let mut product: Option<Tensor> = None;
    for factor in factors {
        let factor = AnyCode::build(factor)?;
        product = Some(match product {
            Some(product) => product.product(factor.tensor()?)?,
            None => factor.tensor()?.clone(),
        });
    }
    let missing = || Error::Spec("`tensor` needs a code, as in tensor(rs(n=16,k=12),t=2)".into());
    Ok(product.ok_or_else(missing)?.power(t)?.into())
}
