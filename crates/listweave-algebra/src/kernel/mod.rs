//! Vector kernels for binary fields: one file per instruction set, chosen once at run time.
//!
//! [`Field`](crate::Field) defines the operations.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod gfni;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::array::from_fn;
use std::sync::OnceLock;

use crate::Rows;

/// The instruction set in use: `gfni`, `avx2` or `portable`.
///
/// That is the best one that the processor has, unless the environment variable
/// `LISTWEAVE_KERNELS` names another that it has.
pub fn kernel_name() -> &'static str {
    Kernels::detect().name()
}

/// The products of a field whose elements are bytes.
pub(crate) struct ByteTables {
    pub modulus: u64,
    pub inverses: [u8; 256],
    products: [[u8; 256]; 256],
    /// For each factor, its products with the low nibbles and with the high nibbles.
    #[cfg(target_arch = "x86_64")]
    nibbles: [[[u8; 16]; 2]; 256],
    #[cfg(target_arch = "x86_64")]
    matrices: gfni::Matrices,
}

impl ByteTables {
    pub fn new(modulus: u64, mul: impl Fn(u8, u8) -> u8, inv: impl Fn(u8) -> u8) -> Self {
        Self {
            modulus,
            inverses: from_fn(|a| inv(a as u8)),
            products: from_fn(|a| from_fn(|b| mul(a as u8, b as u8))),
            #[cfg(target_arch = "x86_64")]
            nibbles: from_fn(|a| [0, 4].map(|shift| from_fn(|b| mul(a as u8, (b as u8) << shift)))),
            #[cfg(target_arch = "x86_64")]
            matrices: gfni::Matrices::new(modulus, &mul),
        }
    }

    #[inline]
    pub fn mul(&self, a: u8, b: u8) -> u8 {
        self.products[usize::from(a)][usize::from(b)]
    }
}

/// The products of one 16-bit factor with each single bit. The map is linear, so they fix it.
pub(crate) type WordTable = [u16; 16];

#[derive(Clone, Copy)]
enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Gfni,
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy)]
pub(crate) struct Kernels(InstructionSet);

macro_rules! dispatch {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline]
        pub fn $name(self, $($argument: $type),*) $(-> $result)? {
            match self.0 {
                InstructionSet::Portable => portable::$name($($argument),*),
                // SAFETY: only `available` makes `Avx2`, and only after the processor reported it.
                #[cfg(target_arch = "x86_64")]
                InstructionSet::Avx2 => unsafe { avx2::$name($($argument),*) },
                // SAFETY: the same holds for `Gfni`, with both features.
                #[cfg(target_arch = "x86_64")]
                InstructionSet::Gfni => unsafe { gfni::$name($($argument),*) },
            }
        }
    )*};
}

impl Kernels {
    /// All that this processor can run, the best last.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            Some(InstructionSet::Portable),
            #[cfg(target_arch = "x86_64")]
            is_x86_feature_detected!("avx2").then_some(InstructionSet::Avx2),
            #[cfg(target_arch = "x86_64")]
            (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("gfni"))
                .then_some(InstructionSet::Gfni),
        ];
        sets.into_iter().flatten().map(Self)
    }

    pub fn detect() -> Self {
        static DETECTED: OnceLock<Kernels> = OnceLock::new();
        *DETECTED.get_or_init(|| {
            let wanted = std::env::var("LISTWEAVE_KERNELS").unwrap_or_default();
            let named = Self::available().find(|kernels| kernels.name() == wanted);
            named.or(Self::available().last()).unwrap_or(Self(InstructionSet::Portable))
        })
    }

    fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Gfni => "gfni",
        }
    }

    dispatch! {
        fn mul_add(tables: &ByteTables, sum: &mut [u8], terms: &[u8], factor: u8);
        fn spread(tables: &ByteTables, rows: &mut [u8], stride: usize, terms: &[u8], factors: &[u8]);
        fn combine(tables: &ByteTables, sum: &mut [u8], rows: &[u8], stride: usize, factors: &[u8]);
        fn mul_linear(tables: &ByteTables, values: &mut [u8], points: &[u8], root: u8);
        fn dot(tables: &ByteTables, a: &[u8], b: &[u8]) -> u8;
        fn inverse_butterfly(tables: &ByteTables, low: &mut [u8], high: &mut [u8], twiddle: u8);
        fn sum_inverse_ffts(
            tables: &ByteTables, sum: &mut [u8], size: usize, rows: Rows<'_, u8>, twiddles: &[u8]
        ) -> bool;
        fn mul_add_words(table: &WordTable, sum: &mut [u16], terms: &[u16]);
    }
}
