//! List recovery by mending: the candidates are read as damaged copies of one word.

use crate::error::Result;
use crate::recovered::Findings;
use crate::{Estimate, Lists, Parameters, Reading, Status};

/// The last resort of a list-recovery decoder: reads the candidates as copies of one word whose
/// lanes went wrong separately. That can spoil most symbols and still be easy to repair.
///
/// `mend` says whether it reached a codeword. That codeword is kept only if the chance that random
/// lists fit some codeword as well is below about 2^−32.
pub(crate) fn mend_as_copies(
    parameters: Parameters,
    lists: &Lists,
    findings: &mut Findings,
    mend: impl FnOnce(&mut Estimate) -> Result<bool>,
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
    Estimate::new(lists.alphabet(), (0..lists.list_size().clamp(1, 8)).map(reading).collect())
}
