//! The file tool through its public interface. Tests marked `ignore` are large; run them in release.

mod diagnosing;
mod format;
mod other_codes;
mod reading;
mod repairing;
mod safety;
mod shifts;
mod support;
mod trials;
