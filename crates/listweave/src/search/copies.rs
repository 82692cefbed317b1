//! List recovery by mending: the candidates are read as damaged copies of one word.

use super::meter::Meter;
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
pub(crate) struct Copies<'a> {
    pub goal: Goal<'a>,
    pub mend: Mend<'a>,
    /// That of a decoder of many parts. Once it is spent, one lane in which the candidates are unrelated,
    /// as the low bytes of small integers are, is reason enough not to try.
    pub meter: Option<&'a Meter>,
}

impl Strategy for Copies<'_> {
    fn offer(&self, findings: &Findings) -> Option<Offer> {
        let Goal { lists, options, .. } = self.goal;
        // What a large radius adds to a caller's list must not cost it what a small one finds here.
        let is_own = options.radius.is_some() && !options.is_step;
        let is_wanted =
            (findings.entries.is_empty() || is_own) && self.goal.takes_guesses(findings);
        let lanes = lists.alphabet().lanes();
        (is_wanted && (lanes > 1 || lists.list_size() > 1))
            .then(|| Offer { cost: ELEMENT * (lists.len() * lanes) as f64, proves: None })
    }

    fn run(&self, _: Offer, findings: &mut Findings) -> Result<()> {
        let Goal { code, lists, .. } = self.goal;
        // Wide candidates that differ nearly everywhere are no copies. Mending would fail, and slowly.
        let (differing, known) = (differing_positions(lists), lists.len() - lists.erasures());
        let is_spent = self.meter.is_some_and(Meter::is_spent);
        if 4 * differing.iter().sum::<usize>() > 3 * known * differing.len()
            || is_spent && differing.iter().any(|&count| 4 * count > 3 * known)
        {
            return Ok(());
        }
        mend_as_copies(code.parameters(), lists, findings, self.mend)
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

/// For each lane, the positions with several candidates of which no two agree in it. Nothing for narrow
/// symbols.
fn differing_positions(lists: &Lists) -> Vec<usize> {
    let (lanes, size) = (lists.alphabet().lanes(), lists.alphabet().element_bytes());
    let mut counts = vec![0; if lanes >= WIDE { lanes } else { 0 }];
    for position in
        (0..lists.len()).filter(|&position| lanes >= WIDE && lists.numbers(position).len() > 1)
    {
        let copies: Vec<_> = lists.candidates(position).take(MAX_COPIES).collect();
        for (lane, count) in counts.iter_mut().enumerate() {
            let element = |copy: usize| &copies[copy][lane * size..][..size];
            let is_shared = (1..copies.len()).any(|a| (0..a).any(|b| element(a) == element(b)));
            *count += usize::from(!is_shared);
        }
    }
    counts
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
