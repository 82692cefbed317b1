//! Codes whose own proved radius is enough.

use listweave::AnyCode;
use rayon::prelude::*;

use super::{Design, Request};

/// A family's name, the largest dimension, and the spec of each dimension.
type Shape<'a> = (&'static str, u64, Box<dyn Fn(u64) -> String + Send + Sync + 'a>);

pub(super) fn designs(request: &Request) -> Vec<Design> {
    let mut shapes: Vec<Shape<'_>> = Vec::new();
    for n in [16, 32, 64, 128, 256] {
        let line =
            move |k, t| format!("rs(n={n},k={k},lanes={})", request.size.div_ceil(u64::pow(k, t)));
        shapes.push(("rs", n, Box::new(move |k| line(k, 1))));
        shapes.push(("tensor2", n, Box::new(move |k| format!("tensor({},t=2)", line(k, 2)))));
    }
    let wide = [16, 32, 64].into_iter().flat_map(|n| [16, 64, 256].map(|fold| (65536, n, fold)));
    for (q, n, fold) in [(256, 15, 17), (256, 31, 8)].into_iter().chain(wide) {
        if 2 * n * fold > request.size {
            shapes.push((
                "folded",
                n,
                Box::new(move |k| format!("folded(q={q},n={n},k={k},fold={fold})")),
            ));
        }
    }
    for (m, s, t) in [(51, 4, 5), (85, 6, 8), (255, 6, 12), (255, 12, 24)] {
        if 256 * m > request.size {
            shapes.push((
                "subcode",
                256,
                Box::new(move |k| format!("subcode(q=256,n=256,k={k},m={m},s={s},t={t})")),
            ));
        }
    }
    shapes.par_iter().filter_map(|shape| highest_rate(request, shape)).collect()
}

/// Bisects on the dimension, as the radius falls when it rises.
fn highest_rate(request: &Request, (family, most, spec): &Shape<'_>) -> Option<Design> {
    let (mut low, mut high, mut best) = (1, most + 1, None);
    while low < high {
        let k = low.midpoint(high);
        let Ok(code) = spec(k).parse::<AnyCode>() else {
            // A small dimension needs more lanes than a word can have, and a large one more subspaces
            // than a design has.
            (low, high) = if *family == "subcode" { (low, k) } else { (k + 1, high) };
            continue;
        };
        let needed = request.errors_in(code.parameters().length() as u64) as usize;
        if code.list_recovery().ok()?.radii(request.list_size).proved >= Some(needed) {
            (low, best) = (k + 1, Some(code));
        } else {
            high = k;
        }
    }
    let code = best.filter(|code| code.parameters().message_bytes() as u64 >= request.size)?;
    let (parameters, length) = (code.parameters(), code.parameters().length() as u64);
    Some(Design {
        family,
        spec: code.spec(),
        length,
        symbol_bytes: parameters.alphabet().symbol_bytes() as u64,
        message_bytes: parameters.message_bytes() as u64,
        reads: length,
        failure: None,
    })
}
