//! Binary codes near the Gilbert-Varshamov bound.

use std::sync::Arc;

use super::{AnyCode, Arguments, Family, Preset};
use crate::Thommesen;
use crate::error::{Error, Result};

pub(super) const THOMMESEN: Family = Family {
    name: "thommesen",
    usage: "thommesen(OUTER,n=[,fold=][,seed=])",
    summary: "binary: each `fold` outer symbols get their own random inner code of n bits",
    build: thommesen,
};

/// Byte symbols run on the fastest kernels, and [25, 8] codes have so few cosets that decoding to
/// half the distance can be proved by visiting them all.
pub(super) const GV: Preset = Preset { name: "gv", spec: "thommesen(rs(q=256,n=256,k=16),n=25)" };

/// The inner size and the rate of [`GV`].
pub(super) const GV_TENSOR: Preset =
    Preset { name: "gv-tensor", spec: "thommesen(tensor(rs(q=256,n=128,k=32),t=2),n=25)" };

fn thommesen(arguments: &mut Arguments<'_>) -> Result<AnyCode> {
    let [outer] = arguments.positional()[..] else {
        return Err(Error::Spec(
            "`thommesen` takes one outer code, as in thommesen(rs(n=256,k=16),n=25)".into(),
        ));
    };
    let (n, fold) = (arguments.required("n")?, arguments.integer("fold")?.unwrap_or(1));
    let seed = arguments.integer("seed")?.unwrap_or(0);
    Ok(AnyCode::recoverable(Arc::new(Thommesen::new(AnyCode::build(outer)?, n, fold, seed)?)))
}
