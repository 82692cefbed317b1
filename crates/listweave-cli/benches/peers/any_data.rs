//! What scrambling costs on random messages, and what structure costs a scrambled code.

use listweave::AnyCode;
use listweave_lab::{Outcome, Report, Task};

use crate::Result;

const CASES: [(&str, &str, u64); 4] =
    [("tensor2", "6%", 5), ("tensor3", "2%", 3), ("local", "0.5%", 1), ("capacity-half", "10%", 1)];
const MESSAGES: [&str; 8] = [
    "text",
    "changed(1)",
    "changed(10)",
    "changed(1000)",
    "inserted(3)",
    "sparse(0.1%)",
    "integers",
    "constant",
];

pub fn run() -> Result<()> {
    for (preset, errors, trials) in CASES {
        let [plain, scrambled] =
            [preset, &format!("{preset}-scrambled")].map(str::parse::<AnyCode>);
        let (plain, scrambled, channel) = (plain?, scrambled?, format!("symbols({errors})"));
        for decoder in ["global", "local"] {
            // The trial of median time.
            let measure = |code: &AnyCode, messages: &str| -> Result<Report> {
                let task =
                    Task::new(code.clone(), &channel, 2, decoder, 0)?.with_messages(messages)?;
                let reports = (0..trials).map(|number| task.judge(&task.trial(number)?));
                let mut reports = reports.collect::<listweave_lab::Result<Vec<_>>>()?;
                if decoder == "global" && reports.iter().any(|it| it.outcome != Outcome::Success) {
                    return Err(format!("{preset} missed a message of the kind {messages}").into());
                }
                reports.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
                Ok(reports[reports.len() / 2])
            };
            let (twin, random) = (measure(&plain, "random")?, measure(&scrambled, "random")?);
            let mut slowest = ("", 0.0);
            for messages in MESSAGES {
                let ratio = measure(&scrambled, messages)?.seconds / random.seconds;
                slowest = if ratio > slowest.1 { (messages, ratio) } else { slowest };
            }
            println!(
                "{preset}-scrambled, {decoder}: {:.3} s; over its twin {:.2} in time and {:.2} in \
                 reads (target 1.5); {} over random messages {:.2} (target 10)",
                random.seconds,
                random.seconds / twin.seconds,
                random.reads as f64 / twin.reads as f64,
                slowest.0,
                slowest.1,
            );
        }
    }
    Ok(())
}
