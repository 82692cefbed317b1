//! Fields of odd characteristic, and extensions.

use std::collections::HashSet;

use chacha20::ChaCha8Rng;
use chacha20::rand_core::SeedableRng;

use super::{odd_laws, random};
use crate::{Binary8, Extension, Field, OddField, PrimePower};

#[test]
fn odd_prime_powers() {
    for q in [9, 25, 243] {
        odd_laws(PrimePower::new(q).unwrap(), OddField::new(q).unwrap());
    }
    assert_eq!(PrimePower::new(59049).unwrap().characteristic(), 3);
    assert!([0, 1, 4, 15, 45, 66049].into_iter().all(|q| PrimePower::new(q).is_err()));
}

fn is_a_field_with_frobenius<F: Field>(field: F, degree: usize) {
    let (big, rng) =
        (Extension::new(field.clone(), degree).unwrap(), &mut ChaCha8Rng::seed_from_u64(1));
    for _ in 0..3 {
        let [a, b] = [(); 2].map(|()| random(&field, rng, degree));
        let is_zero = a == big.element(0);
        assert_eq!(big.mul(&a, &big.inv(&a)), big.element(u64::from(!is_zero)));
        assert_eq!(big.frobenius(&a), big.pow(&a, field.order()));
        assert_eq!(
            big.frobenius(&big.mul(&a, &b)),
            big.mul(&big.frobenius(&a), &big.frobenius(&b))
        );
    }
    let z = big.mul(&[F::ZERO, F::ONE], &[F::ONE]);
    let orbit = std::iter::successors(Some(big.frobenius(&z)), |a| Some(big.frobenius(a)));
    assert_eq!(orbit.take_while(|a| *a != z).count(), degree - 1);
    if let Some(size) = field.order().checked_pow(degree as u32).filter(|&size| size < 5000) {
        let generator = big.generator().unwrap();
        let number = |a: Vec<F::Element>| a.into_iter().map(Into::into).collect::<Vec<u64>>();
        let powers: HashSet<_> = (0..size).map(|i| number(big.pow(&generator, i))).collect();
        assert_eq!(powers.len() as u64, size - 1);
    }
}

#[test]
fn extensions_are_fields() {
    for (bits, degree) in [(1, 1), (1, 8), (2, 5), (4, 3), (6, 63), (8, 2), (8, 51)] {
        is_a_field_with_frobenius(Binary8::new(bits).unwrap(), degree);
    }
    is_a_field_with_frobenius(OddField::new(7).unwrap(), 4);
    is_a_field_with_frobenius(OddField::new(65537).unwrap(), 5);
    is_a_field_with_frobenius(OddField::new(9).unwrap(), 3);
}
