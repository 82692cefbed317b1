//! Local decoding through the AEL transform: the outer code's decoder, on inner words that are
//! decoded when it asks for them. Each of its queries reads one part of each of d positions.

use self_cell::self_cell;

use super::Ael;
use super::inner::Inner;
use crate::definitions::{
    LocalDecoders, LocalDecoding, LocalListRecovery, LocalOptions, Locality, Oracle,
};
use crate::error::Result;
use crate::random::Random;

type Outer<'a> = Box<dyn LocalDecoders + 'a>;

self_cell!(
    /// The outer code's decoders, with the oracle that they borrow.
    struct Decoders<'a> {
        owner: Inner<'a>,
        #[covariant]
        dependent: Outer,
    }
);

impl LocalDecoders for Decoders<'_> {
    fn count(&self) -> usize {
        self.borrow_dependent().count()
    }

    fn query(&mut self, index: usize) -> Result<Vec<Option<Vec<u8>>>> {
        self.with_dependent_mut(|_, outer| outer.query(index))
    }
}

impl LocalListRecovery for Ael {
    fn preprocess<'a>(
        &'a self,
        oracle: &'a dyn Oracle,
        options: &LocalOptions,
    ) -> Result<Box<dyn LocalDecoders + 'a>> {
        let inner = Inner::new(self, oracle, None, options.seed)?;
        Ok(Box::new(Decoders::try_new(inner, |inner| {
            inner.code.outer.local_list_recovery()?.preprocess(inner, options)
        })?))
    }
}

impl LocalDecoding for Ael {
    fn locality(&self) -> Locality {
        let (n, inner) = (self.parameters.length(), self.inner.parameters());
        let Ok(outer) = self.outer.local_decoding().map(|outer| outer.locality()) else {
            return Locality::new(n, 0);
        };
        // Below half its distance, an inner word's best fit is what was sent.
        let proved = self.inner_decoder().ok().and_then(|inner| inner.radii(1).proved);
        let corrected = proved.unwrap_or(0).min((inner.distance() - 1) / 2);
        let queries = outer.queries.saturating_mul(inner.length()).min(n);
        Locality::new(queries, self.sampler.worst_case(outer.radius + 1, corrected + 1))
    }

    fn decode_locally(
        &self,
        oracle: &dyn Oracle,
        index: usize,
        random: &mut Random,
    ) -> Result<Option<Vec<u8>>> {
        let inner = Inner::new(self, oracle, None, 0)?;
        self.outer.local_decoding()?.decode_locally(&inner, index, random)
    }
}
