//! The paper's reduction of global to local list recovery.

use crate::definitions::{
    Findings, Lists, LocalDecoders, LocalListRecovery, LocalOptions, Recovered, RecoveryOptions,
};
use crate::error::Result;

/// Global list recovery as in the paper's near-linear-time theorem: ask each local decoder for every
/// message symbol, by majority vote; then encode those messages, and keep the close codewords.
///
/// This is the reference for [`ListRecovery::recover`](crate::ListRecovery::recover), and takes the
/// time of a few queries for each message symbol. It makes two set-ups where the paper makes O(log L), and
/// holds the paper's long vote only if those two disagree without it. A decoder that leaves a symbol unknown yields nothing,
/// so without a pre-code one undecodable line is enough to lose a codeword. Without a radius, a
/// codeword is close if it agrees with the lists in more bits than the message has.
pub fn recover_by_queries(
    code: &dyn LocalListRecovery,
    lists: &Lists,
    options: &RecoveryOptions,
) -> Result<Recovered> {
    let parameters = code.parameters();
    let options = &options.within_limits(parameters);
    let (n, k) = (parameters.length(), parameters.message_length());
    let is_close = |errors: usize| match options.radius {
        Some(radius) => errors <= radius,
        None => (n - lists.erasures() - errors) as f64 >= parameters.rate() * n as f64,
    };
    // The close codewords of one set-up, and whether every decoder gave one.
    let pass = |local: LocalOptions, number: u64| -> Result<(Findings, bool)> {
        let local = local.max_list(options.best_fit(parameters).max_list);
        let mut decoders =
            code.preprocess(lists, &local.seed(options.seed.wrapping_add(number)))?;
        let (mut findings, mut close) = (Findings::default(), 0);
        for message in messages(&mut *decoders, k)? {
            let codeword = code.encode(&message)?;
            let errors = lists.errors(&codeword);
            if is_close(errors) {
                findings.insert(errors, codeword);
                close += 1;
            }
        }
        Ok((findings, close == decoders.count()))
    };
    // Independent passes hardly make the same mistakes, so if two agree the long vote can be spared.
    let (first, second) = (pass(LocalOptions::new(), 0)?, pass(LocalOptions::new(), 1)?);
    let is_settled = first.1 && first == second;
    let mut findings = first.0;
    if !is_settled {
        let long_vote = LocalOptions::new()
            .success(1.0 - 0.1 / (k as f64 * options.max_list.clamp(1, 64) as f64))?;
        findings = pass(long_vote, 0)?.0;
        findings.merge(pass(long_vote, 1)?.0);
    }
    findings.isolate(lists, parameters.distance());
    Ok(findings.finish(lists, 0, options))
}

/// The messages of the decoders that know all `length` symbols.
fn messages(decoders: &mut dyn LocalDecoders, length: usize) -> Result<Vec<Vec<u8>>> {
    let mut messages = vec![Some(Vec::new()); decoders.count()];
    for index in 0..length {
        if messages.iter().all(Option::is_none) {
            break;
        }
        for (message, guess) in messages.iter_mut().zip(decoders.query(index)?) {
            match (message.as_mut(), guess) {
                (Some(message), Some(symbol)) => message.extend(symbol),
                _ => *message = None,
            }
        }
    }
    Ok(messages.into_iter().flatten().collect())
}
