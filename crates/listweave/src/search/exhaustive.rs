//! List recovery of tiny codes, by trying every message.

use super::strategy::{Goal, Offer, Strategy};
use crate::definitions::{Code, Findings, Lists, RecoveryOptions};
use crate::error::Result;

/// Messages times the bytes of a word: a second or two.
const MAX_WORK: f64 = 1e8;
/// Encoding costs about this many bytes more than its length.
const OVERHEAD: f64 = 50.0;
/// The nominal nanoseconds of each of those bytes.
const BYTE: f64 = 10.0;

/// - **Needs** a radius that was asked for by name, and few messages.
/// - **Costs** one encoding for each message.
/// - **Proves** any radius.
pub(crate) struct Exhaustion<'a>(pub Goal<'a>);

impl Strategy for Exhaustion<'_> {
    fn offer(&self, findings: &Findings) -> Option<Offer> {
        let radius = self.0.options.radius.filter(|_| self.0.is_incomplete(findings))?;
        let (_, work) = messages(self.0.code, self.0.options)?;
        Some(Offer { cost: BYTE * work, proves: Some(radius) })
    }

    fn run(&self, _: Offer, findings: &mut Findings) -> Result<()> {
        let Goal { code, lists, options, .. } = self.0;
        findings.merge(search(code, lists, self.0.radius(), options)?.unwrap_or_default());
        Ok(())
    }
}

/// The number of messages and the work of trying them, if that is allowed.
fn messages(code: &dyn Code, options: &RecoveryOptions) -> Option<(u64, f64)> {
    let (parameters, alphabet) = (code.parameters(), code.parameters().message_alphabet());
    let elements = u32::try_from(parameters.message_bytes() / alphabet.element_bytes()).ok()?;
    let count = alphabet.order().checked_pow(elements)?;
    let work = count as f64 * (parameters.word_bytes() as f64 + OVERHEAD);
    (work <= options.part_of(MAX_WORK)).then_some((count, work))
}

/// The codewords closest to `lists` within `radius`, if there are few enough to try all.
pub(crate) fn search(
    code: &dyn Code,
    lists: &Lists,
    radius: usize,
    options: &RecoveryOptions,
) -> Result<Option<Findings>> {
    let parameters = code.parameters();
    let alphabet = parameters.message_alphabet();
    let (q, size) = (alphabet.order(), alphabet.element_bytes());
    let Some((count, _)) = messages(code, options) else { return Ok(None) };
    let mut findings = Findings::up_to(radius + 1);
    let mut message = vec![0; parameters.message_bytes()];
    let mut codeword = vec![0; parameters.word_bytes()];
    for mut number in 0..count {
        for element in message.chunks_exact_mut(size) {
            element.copy_from_slice(&(number % q).to_le_bytes()[..size]);
            number /= q;
        }
        code.encode_into(&message, &mut codeword)?;
        findings.offer(lists, &codeword, options.max_list);
        if findings.horizon == 0 {
            break;
        }
    }
    Ok(Some(findings))
}
