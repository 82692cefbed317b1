//! What `decode` and `query` share: their input, and their advice on data of low rank.

use std::path::PathBuf;

use clap::Args;
use listweave::AnyCode;
use listweave::spec::PRESETS;
use serde_json::Value;

use crate::console::Console;
use crate::failure::Result;

#[derive(Args)]
pub struct Words {
    /// The code; see `listweave info`
    #[arg(long, value_name = "SPEC")]
    pub code: String,
    /// Bare words; the list at a position is the set of their symbols there
    #[arg(required = true, value_name = "WORD")]
    pub words: Vec<PathBuf>,
}

/// Says that low rank may have cost the result something, and what to use instead.
pub fn advise(
    console: &Console,
    code: &AnyCode,
    is_low_rank: bool,
    report: &mut Value,
) -> Result<()> {
    report["low_rank"] = is_low_rank.into();
    if !is_low_rank {
        return Ok(());
    }
    let spec = code.spec();
    let twin = PRESETS.iter().find(|preset| preset.spec == spec).and_then(|plain| {
        PRESETS.iter().find(|twin| twin.name.strip_suffix("-scrambled") == Some(plain.name))
    });
    let cure = match (twin, code.tensor()) {
        (Some(twin), _) => format!("encode such data with {}", twin.name),
        (None, Ok(_)) => format!("encode such data with scrambled({spec})"),
        _ if spec.contains("scrambled(") => "messages so close need fewer errors".into(),
        _ => "put scrambled(...) around each part of the code that has lanes".into(),
    };
    let advice = format!(
        "the input has low rank, as small integers, close messages and stuck bits do, and \
         messages may be missing for that; {cure}"
    );
    console.complain(&advice);
    report["advice"] = advice.into();
    Ok(())
}
