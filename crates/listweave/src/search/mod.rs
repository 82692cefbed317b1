//! What the decoders of several codes share. This layer uses the `definitions`, and names no
//! particular code.

pub(crate) mod affine;
pub(crate) mod blocks;
pub(crate) mod budget;
pub(crate) mod copies;
pub(crate) mod exhaustive;
pub(crate) mod lanes;
pub(crate) mod meter;
pub(crate) mod reduction;
pub(crate) mod strategy;
pub(crate) mod through;
pub(crate) mod unique;
