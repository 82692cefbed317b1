//! The library through its public interface. Tests marked `ignore` are large; run them in release.

mod channels;
mod custom_code;
mod laws;
mod local;
mod mending;
mod reed_solomon;
mod specs;
mod support;
mod tensor;
