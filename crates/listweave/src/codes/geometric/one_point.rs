//! One-point algebraic-geometry codes.

use std::sync::{Arc, OnceLock};

use listweave_algebra::Field;

use super::{Span, interpolate, voting};
use crate::codes::echelon::Echelon;
use crate::codes::geometric::Curve;
use crate::definitions::{
    Alphabet, Code, Findings, LinearCode, ListRecovery, Lists, Parameters, Radii, Recovered,
    RecoveryOptions, encode_systematic, notation,
};
use crate::error::Result;
use crate::search::exhaustive;

/// Interpolation takes as many lanes as cost this many nominal nanoseconds, but no more than
/// [`MAX_WINDOW`], past which the radius hardly grows.
const BRIEF: f64 = 5e8;
const MAX_WINDOW: usize = 64;

/// The values at a curve's places of the functions in L(lP∞), for the least l that gives dimension k. The
/// message stands at the first independent places, and the distance is at least n − l ≥ n − k + 1 − g.
///
/// - **Proved:** e errors and s erasures if 2e + s < n − l, by majority voting in each lane.
/// - **Typical:** with several lanes this is the appendix's code before step 2. Step 1 then recovers it from
///   lists that look random across the lanes, and each run says how far its list is complete.
/// - **Cost:** about 3Nn² multiplications for each lane, where N is the curve's degree over the line.
///
/// ```
/// use listweave::{Binary8, Code, Curve, ListRecovery, Lists, OnePoint, RecoveryOptions};
///
/// let code = OnePoint::new(Curve::tower(Binary8::new(4)?, 2)?.into(), 20)?;
/// let sent = code.encode(&[7; 20])?;
/// let mut word = sent.clone();
/// word[..9].fill(0);
///
/// let lists = Lists::from_words(code.parameters().alphabet(), &[word])?;
/// assert_eq!(code.recover(&lists, &RecoveryOptions::new())?.list()[0].codeword(), sent);
/// # Ok::<(), listweave::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct OnePoint<F: Field> {
    span: Arc<Span<F>>,
    generator: Arc<OnceLock<Echelon<F>>>,
    parameters: Parameters,
}

impl<F: Field> OnePoint<F> {
    /// The code of dimension k, with one lane.
    pub fn new(curve: Arc<Curve<F>>, k: usize) -> Result<Self> {
        let span = Span::new(curve, k)?;
        let (element, n) = (Alphabet::new(span.field(), 1)?, span.length());
        Echelon::<F>::expect_affordable(k, n)?;
        let parameters = Parameters::new(element, n, k, n - span.top())?;
        Ok(Self { span: Arc::new(span), generator: Arc::default(), parameters })
    }

    /// The same code on symbols of `lanes` elements.
    pub fn lanes(&self, lanes: usize) -> Result<Self> {
        Ok(Self { parameters: self.parameters.with_lanes(lanes)?, ..self.clone() })
    }

    fn generator(&self) -> &Echelon<F> {
        self.generator.get_or_init(|| Echelon::new(self.span.field(), self.span.rows()))
    }

    /// The lanes that interpolation takes, and the radius at which generic lists then fix them all.
    fn typical(&self, known: usize, candidates: usize) -> Option<(usize, usize)> {
        let is_brief = |&lanes: &usize| interpolate::cost(&self.span, lanes, candidates) <= BRIEF;
        let lanes =
            (2..=self.parameters.alphabet().lanes().min(MAX_WINDOW)).take_while(is_brief).last()?;
        Some((lanes, self.span.radius(known, |low, high| lanes * (low - 1) + high >= candidates)?))
    }

    /// Step 1 on the first lanes. The others follow from the candidates that each result picks.
    fn interpolate(
        &self,
        lists: &Lists,
        lanes: usize,
        radius: usize,
        options: &RecoveryOptions,
    ) -> Result<Findings> {
        let mut window = Lists::new(lists.alphabet().with_lanes(lanes)?);
        let width = window.alphabet().symbol_bytes();
        (0..lists.len())
            .for_each(|i| window.push_valid(lists.candidates(i).map(|symbol| &symbol[..width])));
        let (found, _) = self.span.recover(&window, (radius, radius), &[], options);
        if lanes == lists.alphabet().lanes() {
            return Ok(found);
        }
        let mut findings = Findings::up_to(found.horizon);
        for entry in &found.entries {
            let mut picked = Lists::new(lists.alphabet());
            for (i, start) in entry.codeword().chunks_exact(width).enumerate() {
                picked.push_valid(lists.candidates(i).filter(|symbol| symbol.starts_with(start)));
            }
            let wide = voting::recover(
                &self.span,
                &picked,
                &RecoveryOptions { radius: None, ..*options },
            )?;
            findings.horizon = findings.horizon.min(entry.errors() + wide.horizon);
            findings.adopt(lists, wide);
        }
        Ok(findings)
    }
}

impl<F: Field> Code for OnePoint<F> {
    fn spec(&self) -> String {
        let (k, lanes) =
            (self.parameters.message_length(), notation::lanes_argument(self.parameters));
        format!("ag({},k={k}{lanes})", self.span.curve.spec())
    }

    fn parameters(&self) -> Parameters {
        self.parameters
    }

    fn details(&self) -> Vec<(&'static str, usize)> {
        self.span.details()
    }

    fn encode_into(&self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        encode_systematic(self, message, codeword)
    }

    fn message(&self, codeword: &[u8]) -> Result<Vec<u8>> {
        self.parameters.check_word(codeword)?;
        Ok(self.generator().message(codeword))
    }
}

impl<F: Field> ListRecovery for OnePoint<F> {
    fn radii(&self, list_size: usize) -> Radii {
        let n = self.parameters.length();
        let typical = self.typical(n, n.saturating_mul(list_size.max(1))).map(|(_, radius)| radius);
        Radii::new((list_size <= 1).then_some((self.parameters.distance() - 1) / 2), typical)
    }

    fn recover(&self, lists: &Lists, options: &RecoveryOptions) -> Result<Recovered> {
        self.parameters.check_input(lists.alphabet(), lists.len())?;
        let (options, known) =
            (&options.within_limits(self.parameters), lists.len() - lists.erasures());
        let typical = self.typical(known, lists.candidate_count());
        let unique = self.span.unique_radius(known, lists.candidate_count()).unwrap_or(0);
        let default = typical.map_or(0, |(_, radius)| radius).max(unique);
        let radius = options.radius.unwrap_or(default);

        let mut findings = Findings::default();
        if let Some((lanes, reach)) = typical.filter(|&(_, reach)| reach >= unique) {
            findings = self.interpolate(lists, lanes, reach.min(radius), options)?;
        }
        if findings.horizon <= radius {
            findings.merge(voting::recover(&self.span, lists, options)?);
            findings.isolate(lists, self.parameters.distance());
        }
        if findings.horizon <= radius && options.radius.is_some() {
            findings.merge(exhaustive::search(self, lists, radius, options)?.unwrap_or_default());
        }
        Ok(findings.finish(lists, default, options))
    }
}

impl<F: Field> LinearCode for OnePoint<F> {
    fn with_lanes(&self, lanes: usize) -> Result<Arc<dyn LinearCode>> {
        Ok(Arc::new(self.lanes(lanes)?))
    }

    fn message_position(&self, index: usize) -> usize {
        self.generator().pivots[index]
    }

    fn extend(&self, word: &mut [u8]) -> Result<()> {
        self.parameters.check_word(word)?;
        self.generator().extend(self.span.field(), word);
        Ok(())
    }
}
