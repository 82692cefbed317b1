//! Extensions of a field, of any degree.

use crate::Field;
use crate::polynomial::{Polynomial, Ring, divide};

/// The modulus has only the first so many elements as coefficients, so that the search soon reaches
/// its higher terms.
const COEFFICIENTS: u64 = 16;
/// Finding a modulus takes time cubic in the degree.
const MAX_DEGREE: usize = 256;

/// GF(q^m) as F\[z\] modulo an irreducible polynomial, for F = GF(q). An element is its m coefficients, so
/// the slice methods of F add and scale them.
///
/// The modulus is the first irreducible z^m + c(z), where the coefficients of c count up in base
/// min(q, 16), lowest first. Stored codewords depend on that choice.
///
/// ```
/// use listweave_algebra::{Binary8, Extension};
///
/// let big = Extension::new(Binary8::new(4)?, 3).expect("a small degree");
/// let a = vec![7, 0, 9];
/// assert_eq!(big.frobenius(&a), big.pow(&a, 16));
/// assert_eq!(big.mul(&a, &big.inv(&a)), [1, 0, 0]);
/// # Ok::<(), listweave_algebra::FieldError>(())
/// ```
#[derive(Debug)]
pub struct Extension<F: Field> {
    ring: Ring<F>,
    modulus: Polynomial<F>,
    /// Row i is z^(qi).
    frobenius: Vec<F::Element>,
}

impl<F: Field> Extension<F> {
    /// The extension of this degree, from 1 to 256.
    pub fn new(field: F, degree: usize) -> Option<Self> {
        if !(1..=MAX_DEGREE).contains(&degree) {
            return None;
        }
        let base = field.order().min(COEFFICIENTS);
        let mut extension =
            Self { ring: Ring::new(field), modulus: Vec::new(), frobenius: Vec::new() };
        (1..base.saturating_pow(degree as u32)).find(|&number| {
            extension.modulus = digits(extension.field(), number, base, degree);
            extension.modulus.push(F::ONE);
            extension.is_field()
        })?;
        let step = extension.pow(&[F::ZERO, F::ONE], extension.field().order());
        let powers = std::iter::successors(Some(extension.element(1)), |power| {
            Some(extension.mul(power, &step))
        });
        extension.frobenius = powers.take(degree).collect::<Vec<_>>().concat();
        Some(extension)
    }

    /// Ben-Or's test: a factor of degree i would divide z^(q^i) − z.
    fn is_field(&self) -> bool {
        let (field, mut power) = (self.field(), vec![F::ZERO, F::ONE]);
        (0..self.degree() / 2).all(|_| {
            power = self.pow(&power, field.order());
            let mut difference = power.clone();
            difference[1] = field.sub(difference[1], F::ONE);
            self.ring.gcd(self.modulus.clone(), difference).len() == 1
        })
    }

    /// F.
    pub fn field(&self) -> &F {
        self.ring.field()
    }

    /// m.
    pub fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    /// The element whose coefficients are the digits of `number` in base q, lowest first.
    pub fn element(&self, number: u64) -> Vec<F::Element> {
        digits(self.field(), number, self.field().order(), self.degree())
    }

    /// `a · b`.
    pub fn mul(&self, a: &[F::Element], b: &[F::Element]) -> Vec<F::Element> {
        let mut product = self.ring.multiply(a, b);
        divide(self.field(), &mut product, &self.modulus);
        product.resize(self.degree(), F::ZERO);
        product
    }

    /// `base` to the power `exponent`.
    pub fn pow(&self, base: &[F::Element], exponent: u64) -> Vec<F::Element> {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.element(1), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, base) } else { square }
        })
    }

    /// `a`^q, which is linear over F and fixes exactly F.
    pub fn frobenius(&self, a: &[F::Element]) -> Vec<F::Element> {
        let mut image = vec![F::ZERO; self.degree()];
        self.field().combine(&mut image, &self.frobenius, self.degree(), a);
        image
    }

    /// `1 / a`, and zero for zero: the product of its other conjugates, over its norm.
    pub fn inv(&self, a: &[F::Element]) -> Vec<F::Element> {
        let conjugates =
            std::iter::successors(Some(self.frobenius(a)), |a| Some(self.frobenius(a)));
        let mut product =
            conjugates.take(self.degree() - 1).fold(self.element(1), |p, c| self.mul(&p, &c));
        let norm = self.mul(&product, a)[0];
        self.field().scale(&mut product, self.field().inv(norm));
        product
    }

    /// The first [`element`](Self::element) that generates the units, if there are fewer than 2^32.
    pub fn generator(&self) -> Option<Vec<F::Element>> {
        let units =
            self.field().order().checked_pow(self.degree() as u32).filter(|q| q >> 32 == 0)? - 1;
        let (proper, one) = (proper_divisors(units), self.element(1));
        let generates = |g: &Vec<F::Element>| {
            (units == 1 || *g != one) && proper.iter().all(|&order| self.pow(g, order) != one)
        };
        (1..=units).map(|number| self.element(number)).find(generates)
    }
}

/// All but 1 and the number itself.
fn proper_divisors(number: u64) -> Vec<u64> {
    let small = (2..=number.isqrt()).filter(|&divisor| number.is_multiple_of(divisor));
    small.flat_map(|divisor| [divisor, number / divisor]).collect()
}

fn digits<F: Field>(field: &F, number: u64, base: u64, count: usize) -> Vec<F::Element> {
    let quotients = std::iter::successors(Some(number), |rest| Some(rest / base));
    quotients.take(count).map(|rest| field.element(rest % base)).collect()
}
