//! List recovery by mending: the candidates are read as damaged copies of one word.

use super::strategy::{Goal, Offer, Strategy};
use crate::definitions::{Estimate, Findings, Lists, Parameters, Reading, Status};
use crate::error::Result;

const MAX_COPIES: usize = 8;
/// With fewer lanes, even different codewords are worth a search among their elements.
const WIDE: usize = 8;

/// A rough cost of mending an element, in nominal nanoseconds.
const ELEMENT: f64 = 10.0;

/// Says whether it reached a codeword.
pub(crate) type Mend<'a> = &'a dyn Fn(&mut Estimate) -> Result<bool>;

/// Reads the candidates as copies of one word whose lanes went wrong separately. That can spoil most
/// symbols and still be easy to repair.
///
/// - **Needs** several lanes or candidates, and no codeword yet.
/// - **Costs** one repair lane by lane.
/// - **Proves** nothing.
pub(crate) struct Copies<'a>(pub Goal<'a>, pub Mend<'a>);

impl Strategy for Copies<'_> {
    fn offer(&self, findings: &Findings) -> Option<Offer> {
        let Goal { lists, options, .. } = self.0;
        // What a large radius adds to a caller's list must not cost it what a small one finds here.
        let is_own = options.radius.is_some() && !options.is_step;
        let is_wanted = (findings.entries.is_empty() || is_own) && self.0.takes_guesses(findings);
        let lanes = lists.alphabet().lanes();
        (is_wanted && (lanes > 1 || lists.list_size() > 1))
            .then(|| Offer { cost: ELEMENT * (lists.len() * lanes) as f64, proves: None })
    }

    fn run(&self, _: Offer, findings: &mut Findings) -> Result<()> {
        mend_as_copies(self.0.code.parameters(), self.0.lists, findings, self.1)
    }
}

/// The codeword is kept only if the chance that random lists fit some codeword as well is below about
/// 2^−32.
fn mend_as_copies(
    parameters: Parameters,
    lists: &Lists,
    findings: &mut Findings,
    mend: Mend<'_>,
) -> Result<()> {
    if are_unrelated(lists) {
        return Ok(());
    }
    let mut estimate = estimate(lists)?;
    if !mend(&mut estimate)? {
        return Ok(());
    }
    let alphabet = lists.alphabet();
    let (size, element_bits) = (alphabet.element_bytes(), (alphabet.order() as f64).log2());
    let (mut right, mut wrong, mut evidence) = (0.0, 0.0, 0.0);
    for (position, symbol) in estimate.word.chunks_exact(alphabet.symbol_bytes()).enumerate() {
        let candidates = lists.candidates(position);
        let bits = element_bits - (candidates.len() as f64).log2();
        for lane in (0..symbol.len()).step_by(size).filter(|_| candidates.len() > 0) {
            if candidates.clone().any(|other| other[lane..lane + size] == symbol[lane..lane + size])
            {
                (right, evidence) = (right + 1.0, evidence + bits);
            } else {
                wrong += 1.0;
            }
        }
    }
    let surprise =
        |part: f64| if part > 0.0 { part * ((right + wrong) / part).log2() } else { 0.0 };
    let freedom = (parameters.message_length() * alphabet.lanes()) as f64 * element_bits;
    if evidence - surprise(right) - surprise(wrong) - freedom > 32.0 {
        findings.add(lists, estimate.word);
    }
    Ok(())
}

/// Whether wide candidates all differ in most lanes, as copies never do. Mending those would fail, and slowly.
fn are_unrelated(lists: &Lists) -> bool {
    let (lanes, size) = (lists.alphabet().lanes(), lists.alphabet().element_bytes());
    let (mut differing, mut all) = (0, 0);
    for position in (0..lists.len()).filter(|_| lanes >= WIDE) {
        let copies: Vec<_> = lists.candidates(position).take(MAX_COPIES).collect();
        let is_shared = |lane: &usize| {
            let element = |copy: usize| &copies[copy][lane * size..][..size];
            (1..copies.len()).any(|a| (0..a).any(|b| element(a) == element(b)))
        };
        all += if copies.is_empty() { 0 } else { lanes };
        differing +=
            if copies.len() > 1 { lanes - (0..lanes).filter(is_shared).count() } else { 0 };
    }
    4 * differing > 3 * all
}

/// Takes the first candidates as one copy, the second as another, and so on.
fn estimate(lists: &Lists) -> Result<Estimate> {
    let width = lists.alphabet().symbol_bytes();
    let reading = |rank: usize| {
        let (mut symbols, mut status) = (vec![0; lists.len() * width], Vec::new());
        for (position, symbol) in symbols.chunks_exact_mut(width).enumerate() {
            let candidate = lists.candidates(position).nth(rank);
            candidate.inspect(|candidate| symbol.copy_from_slice(candidate));
            status.push(candidate.map_or(Status::Missing, |_| Status::Unverified));
        }
        Reading::new(symbols, status)
    };
    Estimate::new(
        lists.alphabet(),
        (0..lists.list_size().clamp(1, MAX_COPIES)).map(reading).collect(),
    )
}
