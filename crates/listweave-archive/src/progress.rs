//! How long work reports on itself.

/// Is told the work done and the work in all, in bytes, from any thread.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);
