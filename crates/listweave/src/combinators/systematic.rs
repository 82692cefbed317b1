//! The systematic form of a code that is linear over its alphabet.

use std::sync::Arc;

use listweave_algebra::Field;

use crate::codes::echelon::Echelon;
use crate::combinators::any_code::AnyCode;
use crate::definitions::{
    Alphabet, Code, LinearCode, ListRecovery, Lists, Parameters, Radii, Recovered, RecoveryOptions,
    attempt, encode_systematic, notation,
};
use crate::error::{Error, Result};
use crate::random::Random;
use crate::search::lanes;

/// A code that is linear only over a subfield passes each with probability at most 1/2.
const LINEARITY_TESTS: usize = 40;

/// The same codewords and decoder as a given code, with the message at the first independent positions.
/// That makes it a [`LinearCode`], which can be a tensor's axis.
///
/// This ends step 3 of the paper's appendix: a [`Subcode`](crate::Subcode) is linear over GF(q) but has
/// symbols in GF(q^m), and concatenating it with a code over GF(q) gives one that is linear over its
/// alphabet. Wide symbols are decoded lane by lane.
///
/// ```
/// use listweave::{Binary8, Code, Systematic, Tensor};
///
/// let step_3 = "concat(subcode(r=4,level=2,k=8,m=5,s=3,t=2),rs(q=16,n=16,k=5))".parse()?;
/// let line = Systematic::new(Binary8::new(4)?, step_3)?;
/// let square = Tensor::new(vec![std::sync::Arc::new(line)])?.power(2)?;
/// assert_eq!(square.parameters().message_length(), 24 * 24);
/// # Ok::<(), listweave::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Systematic<F: Field> {
    field: F,
    code: AnyCode,
    generator: Arc<Echelon<F>>,
    parameters: Parameters,
}

impl<F: Field> Systematic<F> {
    /// Takes a list-recoverable code whose symbols are single elements of `field`, and whose encoder is
    /// linear over it, which is tested. Its generator matrix may have up to 2^24 entries.
    pub fn new(field: F, code: AnyCode) -> Result<Self> {
        let (old, element) = (code.list_recovery()?.parameters(), Alphabet::new(&field, 1)?);
        let not_linear = || Error::Unsupported {
            spec: code.spec(),
            ability: "linear over its alphabet, with one lane",
        };
        let parts = old.message_alphabet().parts(element).filter(|_| old.alphabet() == element);
        let (n, k) = (old.length(), old.message_length() * parts.ok_or_else(not_linear)?);
        Echelon::<F>::expect_affordable(k, n)?;
        let encode = |message: &[F::Element]| -> Result<Vec<F::Element>> {
            let mut bytes = vec![0; k * element.symbol_bytes()];
            field.store(message, &mut bytes);
            Ok(field
                .load(&code.encode(&element.recast(bytes, old.message_alphabet()))?)
                .into_owned())
        };
        let rows = (0..k).map(|i| encode(&F::unit(k, i))).collect::<Result<Vec<_>>>()?;
        let (matrix, mut random) = (rows.concat(), Random::new(0));
        for _ in 0..LINEARITY_TESTS {
            let message: Vec<_> =
                (0..k).map(|_| field.element(random.below(field.order()))).collect();
            let mut combination = vec![F::ZERO; n];
            field.combine(&mut combination, &matrix, n, &message);
            if encode(&message)? != combination {
                return Err(not_linear());
            }
        }
        let (generator, parameters) =
            (Echelon::new(&field, rows), Parameters::new(element, n, k, old.distance())?);
        Ok(Self { field, code, generator: Arc::new(generator), parameters })
    }

    /// The same code on symbols of `lanes` elements.
    pub fn lanes(&self, lanes: usize) -> Result<Self> {
        Ok(Self { parameters: self.parameters.with_lanes(lanes)?, ..self.clone() })
    }
}

impl<F: Field> Code for Systematic<F> {
    fn spec(&self) -> String {
        format!("systematic({}{})", self.code.spec(), notation::lanes_argument(self.parameters))
    }

    fn parameters(&self) -> Parameters {
        self.parameters
    }

    fn details(&self) -> Vec<(&'static str, usize)> {
        self.code.details()
    }

    fn encode_into(&self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        encode_systematic(self, message, codeword)
    }

    fn message(&self, codeword: &[u8]) -> Result<Vec<u8>> {
        self.parameters.check_word(codeword)?;
        Ok(self.generator.message(codeword))
    }
}

impl<F: Field> ListRecovery for Systematic<F> {
    fn radii(&self, list_size: usize) -> Radii {
        self.code.list_recovery().map_or(Radii::new(None, None), |code| code.radii(list_size))
    }

    fn recover(&self, lists: &Lists, options: &RecoveryOptions) -> Result<Recovered> {
        self.parameters.check_input(lists.alphabet(), lists.len())?;
        let (code, options) = (self.code.list_recovery()?, &options.within_limits(self.parameters));
        if lists.alphabet().lanes() == 1 {
            return code.recover(lists, options);
        }
        let wide = options.max_list(options.best_fit(self.parameters).max_list);
        let mut findings =
            lanes::recover(lists, &wide, |lane, options| attempt(code, lane, options))?;
        findings.isolate(lists, self.parameters.distance());
        Ok(findings.finish(lists, self.radii(lists.list_size()).typical.unwrap_or(0), options))
    }
}

impl<F: Field> LinearCode for Systematic<F> {
    fn with_lanes(&self, lanes: usize) -> Result<Arc<dyn LinearCode>> {
        Ok(Arc::new(self.lanes(lanes)?))
    }

    fn message_position(&self, index: usize) -> usize {
        self.generator.pivots[index]
    }

    fn extend(&self, word: &mut [u8]) -> Result<()> {
        self.parameters.check_word(word)?;
        self.generator.extend(&self.field, word);
        Ok(())
    }
}
