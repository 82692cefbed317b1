//! What the fuzz targets share.

mod deadline;
mod grammar;

pub use deadline::within_deadline;
pub use grammar::mutate_spec;
