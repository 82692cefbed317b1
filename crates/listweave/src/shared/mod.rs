//! Generic loops that are large when compiled, in a form that all their callers share.

pub(crate) mod order;
pub(crate) mod parallel;
