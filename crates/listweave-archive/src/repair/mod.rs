//! The verbs on a whole damaged file. Each inspects it and decodes it, and they differ in what becomes of the result:
//! `verify` drops it, `in_place` and `elsewhere` keep it if it is right, and `salvage` keeps it anyway.
//!
//! May use `open`, `decode`, `encode`, `inspect`, `inputs`, `format`, `storage`, `progress` and `error`.

mod elsewhere;
mod in_place;
mod parity;
mod repaired;
mod salvage;
mod verify;

pub(crate) use self::elsewhere::{repair_into, repair_to};
pub use self::in_place::Prepared;
pub use self::repaired::Repaired;
pub use self::salvage::Salvaged;
pub(crate) use self::salvage::salvage;
pub(crate) use self::verify::diagnose;
