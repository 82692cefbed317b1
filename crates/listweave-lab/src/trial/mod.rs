//! One trial: drawing its words, damaging them, and judging a decoder's answer. This is the lowest
//! layer, and knows nothing of counts or tables.

mod decoder;
mod judge;
mod messages;
mod noise;
mod task;

pub(crate) use self::decoder::Decoder;
pub use self::judge::{Outcome, Report};
pub(crate) use self::noise::{compact, replace_amount};
pub use self::task::{Setting, Task, Trial};
