//! Logarithm tables of GF(2^s), shared by both element sizes.

use super::FieldError;

/// The default modulus of each degree from 1. Stored codewords depend on these.
pub(super) const DEFAULT_MODULI: [u64; 16] = [
    0x3, 0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x4443,
    0x8003, 0x1100b,
];

/// Tables with `exp[log[a] + log[b]] = a · b` for all a and b.
///
/// Zero has the logarithm 2(q − 1), from where `exp` is zero, so a product needs no branch.
pub(super) struct Logarithms {
    pub modulus: u64,
    pub log: Vec<u32>,
    pub exp: Vec<u16>,
}

impl Logarithms {
    pub fn new(degree: u32, limit: u32, modulus: Option<u64>) -> Result<Self, FieldError> {
        if !(1..=limit).contains(&degree) {
            return Err(FieldError::Degree { degree, limit });
        }
        let modulus = modulus.unwrap_or(DEFAULT_MODULI[degree as usize - 1]);
        let has_factor = || (2..2 << (degree / 2)).any(|factor| remainder(modulus, factor) == 0);
        if modulus >> degree != 1 || has_factor() {
            return Err(FieldError::Modulus { modulus, degree });
        }
        // The modulus need not be primitive, so x need not generate the group.
        let units = (1usize << degree) - 1;
        let cycle = (1..=units as u64)
            .map(|generator| powers(generator, modulus))
            .find(|cycle| cycle.len() == units)
            .expect("the units of a field form a cyclic group");
        let mut log = vec![2 * units as u32; units + 1];
        for (exponent, &power) in (0..).zip(&cycle) {
            log[usize::from(power)] = exponent;
        }
        let mut exp = cycle.repeat(2);
        exp.resize(4 * units + 1, 0);
        Ok(Self { modulus, log, exp })
    }

    #[inline]
    pub fn mul(&self, a: u16, b: u16) -> u16 {
        self.exp[(self.log[usize::from(a)] + self.log[usize::from(b)]) as usize]
    }

    #[inline]
    pub fn inv(&self, a: u16) -> u16 {
        let units = self.log.len() - 1;
        if a == 0 { 0 } else { self.exp[units - self.log[usize::from(a)] as usize] }
    }
}

fn remainder(mut value: u64, modulus: u64) -> u64 {
    while value != 0 && value.ilog2() >= modulus.ilog2() {
        value ^= modulus << (value.ilog2() - modulus.ilog2());
    }
    value
}

/// 1, g, g², … up to the last power before 1 comes again.
fn powers(generator: u64, modulus: u64) -> Vec<u16> {
    let next = |&power: &u16| {
        let bits = (0..=generator.ilog2()).filter(|bit| generator >> bit & 1 == 1);
        let product = bits.fold(0, |sum, bit| sum ^ u64::from(power) << bit);
        Some(remainder(product, modulus) as u16).filter(|&power| power != 1)
    };
    std::iter::successors(Some(1), next).collect()
}
