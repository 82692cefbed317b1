//! List recovery of high-rate tensor codes, global and local, after Hemenway, Ron-Zewi and
//! Wootters, *Local List Recovery of High-rate Tensor Codes & Applications* (FOCS 2017).
//!
//! In list recovery each position of a word offers a few candidate symbols, and the task is to find
//! the codewords that pick a candidate at all but a few positions. Here two messages share a word:
//!
//! ```
//! use listweave::{AnyCode, Lists, Random, RecoveryOptions};
//!
//! let code: AnyCode = "tensor(rs(q=256,n=32,k=24,lanes=16),t=2)".parse()?;
//! let mut random = Random::new(1);
//! let size = code.parameters().message_bytes();
//! let messages = [random.bytes(size), random.bytes(size)];
//! let mut words = [code.encode(&messages[0])?, code.encode(&messages[1])?];
//! words[0][..600].fill(0);
//!
//! let lists = Lists::from_words(code.parameters().alphabet(), &words)?;
//! let found = code.list_recovery()?.recover(&lists, &RecoveryOptions::new())?;
//! assert_eq!(found.list().len(), 2);
//! assert_eq!(code.message(found.list()[0].codeword())?, messages[1]);
//! assert_eq!(code.message(found.list()[1].codeword())?, messages[0]);
//! # Ok::<(), listweave::Error>(())
//! ```
//!
//! | In the paper | Here |
//! |---|---|
//! | A code; a linear code | [`Code`], [`LinearCode`] |
//! | List recovery | [`ListRecovery`], from [`Lists`] to [`Recovered`] |
//! | Local list recovery, exact or approximate | [`LocalListRecovery`], [`LocalDecoders`] |
//! | Local decoding | [`LocalDecoding`]: [`Multiplicity`], [`Lifted`] |
//! | Oracle access to the lists | [`Oracle`] |
//! | The tensor product, and Algorithm 1 | [`Tensor`] |
//! | Pre-encoding, and Algorithm 2 | [`Precoded`] |
//! | Distance amplification | [`Ael`] |
//! | Global from local list recovery | [`recover_by_queries`] |
//! | Random concatenation, to the Gilbert-Varshamov bound | [`Thommesen`] |
//! | The low-rate baseline of Goldreich and Levin | [`Hadamard`] |
//! | The appendix: the tower, and its codes | [`Curve`], [`OnePoint`]; in genus 0, [`ReedSolomon`] with lanes |
//! | Its steps 1 and 2 | [`Subcode`], [`SubspaceDesign`], [`Cascade`] |
//! | Its step 3 | [`Concatenated`], then [`Systematic`] |
//! | Folded Reed-Solomon and derivative codes | [`Folded`] |
//! | Random linear codes | [`MatrixCode`] |
//! | Concatenation, and its list-recovery lemma | [`Concatenated`] |
//! | Entropy, capacity, θ and the main lemma's recurrences | [`bounds`] |
//!
//! Words and messages are byte slices, symbol after symbol; see [`Alphabet`]. Work is spread over
//! the current rayon pool, and no result depends on the number of threads.

mod ael;
mod affine;
mod alphabet;
mod blocks;
pub mod bounds;
mod budget;
mod channel;
mod code;
mod concatenated;
mod copies;
mod curve;
mod design;
mod echelon;
mod error;
mod estimate;
mod exhaustive;
mod folded;
mod geometric;
mod hadamard;
mod lanes;
mod lifted;
mod line;
mod lists;
mod local;
mod matrix_code;
mod multiplicity;
mod oracle;
mod permutation;
mod precoded;
mod radii_cache;
mod random;
mod recovered;
mod reed_solomon;
mod soft;
pub mod spec;
mod systematic;
mod tensor;
pub mod text;
mod thommesen;
mod walsh;

pub use ael::Ael;
pub use alphabet::Alphabet;
pub use channel::Channel;
pub use code::{Code, LinearCode, ListRecovery, Parameters, Radii, RecoveryOptions};
pub use concatenated::Concatenated;
pub use curve::Curve;
pub use design::{Cascade, SubspaceDesign};
pub use error::{Error, Result};
pub use estimate::{Effort, Estimate, Reading, Status};
pub use folded::Folded;
pub use geometric::{OnePoint, Subcode};
pub use hadamard::Hadamard;
pub use lifted::Lifted;
pub use lists::Lists;
pub use listweave_algebra::{Binary8, Binary16, Field, FieldError, Prime, PrimePower, kernel_name};
pub use local::{
    LocalDecoders, LocalDecoding, LocalListRecovery, LocalOptions, Locality, recover_by_queries,
};
pub use matrix_code::MatrixCode;
pub use multiplicity::Multiplicity;
pub use oracle::{Counting, FileOracle, FunctionOracle, Oracle};
pub use precoded::Precoded;
pub use random::Random;
pub use recovered::{Entry, Recovered};
pub use reed_solomon::ReedSolomon;
pub use soft::{SoftDecoding, SoftRecovered, WeightedLists};
pub use spec::AnyCode;
pub use systematic::Systematic;
pub use tensor::Tensor;
pub use thommesen::Thommesen;
