use clap::Args;
use listweave::AnyCode;
use listweave::spec::{FAMILIES, PRESETS};
use serde_json::json;

use crate::console::{Console, percent};
use crate::failure::{Exit, Result};

/// The list sizes for which radii are shown.
const LIST_SIZES: [usize; 4] = [1, 2, 3, 4];

#[derive(Args)]
pub struct Info {
    /// A preset, or a term such as 'tensor(rs(q=256,n=64,k=56,lanes=32),t=2)'
    spec: Option<String>,
}

impl Info {
    pub fn run(self, console: &Console) -> Result<Exit> {
        match self.spec {
            Some(spec) => describe(console, &spec.parse()?)?,
            None => list(console)?,
        }
        Ok(Exit::Success)
    }
}

fn list(console: &Console) -> Result<()> {
    console.say("Families")?;
    for family in FAMILIES {
        console.say(format!("  {}\n      {}", family.usage, family.summary))?;
    }
    console.say("Presets")?;
    for preset in PRESETS {
        console.say(format!("  {:<10}{}", preset.name, preset.spec))?;
    }
    let families =
        FAMILIES.iter().map(|f| json!({ "name": f.name, "usage": f.usage, "summary": f.summary }));
    let presets = PRESETS.iter().map(|preset| json!({ "name": preset.name, "spec": preset.spec }));
    console.report(&json!({
        "families": families.collect::<Vec<_>>(),
        "presets": presets.collect::<Vec<_>>(),
        "kernels": listweave::kernel_name(),
    }))
}

fn describe(console: &Console, code: &AnyCode) -> Result<()> {
    let parameters = code.parameters();
    let (n, k, alphabet) =
        (parameters.length(), parameters.message_length(), parameters.alphabet());
    let (message_bytes, word_bytes) =
        (parameters.message_alphabet().packed_bytes(k), alphabet.packed_bytes(n));
    let shape = code.tensor().ok().map(|tensor| tensor.shape()).filter(|shape| shape.len() > 1);
    let sides = shape.map_or(String::new(), |shape| {
        format!(" ({})", shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" x "))
    });
    let symbols = |count: usize| format!("{count} ({})", percent(count as u64, n as u64));
    console.say(format!(
        "{}\n  symbol    {} bits: {alphabet}\n  codeword  {n} symbols{sides}, {word_bytes} bytes\n  \
         message   {k} symbols, {message_bytes} bytes\n  rate      {:.3}\n  distance  {}, proved",
        code.spec(),
        alphabet.symbol_bits(),
        parameters.rate(),
        symbols(parameters.distance()),
    ))?;
    let mut report = json!({
        "spec": code.spec(),
        "n": n,
        "k": k,
        "symbol_bits": alphabet.symbol_bits(),
        "message_bits": k as u64 * parameters.message_alphabet().symbol_bits(),
        "message_bytes": message_bytes,
        "word_bytes": word_bytes,
        "rate": parameters.rate(),
        "distance": parameters.distance(),
    });
    if let Some(shape) = shape {
        report["shape"] = shape.into();
    }
    for (key, value) in code.details() {
        console.say(format!("  {} {value}", key.replace('_', " ")))?;
        report[key] = value.into();
    }
    if let Ok(decoder) = code.list_recovery() {
        console.say(format!(
            "\n  {:<11}{:<19}{:<19}{}",
            "list size", "proved radius", "with --radius", "typical radius"
        ))?;
        let mut rows = Vec::new();
        for list_size in LIST_SIZES {
            let radii = decoder.radii(list_size);
            let [proved, limit, typical] = [radii.proved, radii.limit, radii.typical]
                .map(|r| r.map_or("none".into(), symbols));
            console.say(format!("  {list_size:<11}{proved:<19}{limit:<19}{typical}"))?;
            rows.push(
                json!({ "list_size": list_size, "proved": radii.proved, "limit": radii.limit, "typical": radii.typical }),
            );
        }
        console
            .say("  Proved: for any errors; with --radius, the same in up to a minute.\n  Typical: an estimate for symbols replaced at random.")?;
        report["radii"] = rows.into();
    }
    console.report(&report)
}
