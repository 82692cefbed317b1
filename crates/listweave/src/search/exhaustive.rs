//! List recovery of tiny codes, by trying every message.

use crate::definitions::{Code, Findings, Lists, RecoveryOptions};
use crate::error::Result;

/// Messages times the bytes of a word: a second or two.
const MAX_WORK: f64 = 1e8;
/// Encoding costs about this many bytes more than its length.
const OVERHEAD: f64 = 50.0;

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
    let count =
        u32::try_from(parameters.message_bytes() / size).ok().and_then(|k| q.checked_pow(k));
    let Some(count) = count.filter(|&count| {
        count as f64 * (parameters.word_bytes() as f64 + OVERHEAD) <= options.part_of(MAX_WORK)
    }) else {
        return Ok(None);
    };
    let mut findings = Findings { entries: Vec::new(), horizon: radius + 1 };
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
