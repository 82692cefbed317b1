//! The counts of a run of trials.

use std::ops::Range;

use statrs::function::beta::beta_reg;

use crate::error::{Result, invalid};
use crate::trial::{Outcome, Report, Setting, Task};

/// Trials have numbers below this, so that no sum overflows and spreadsheets keep every digit.
pub(crate) const MAX_TRIALS: u64 = 1_000_000_000;
/// A tally names this many failed trials, and this many wrong ones.
const MAX_NAMED: usize = 100;

/// The counts of consecutive trials of one task: one row of a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// The task.
    pub setting: Setting,
    /// The number of the first trial.
    pub first: u64,
    /// How many trials there are.
    pub trials: u64,
    /// How many ended in [`Outcome::Failure`].
    pub failures: u64,
    /// How many ended in [`Outcome::Wrong`].
    pub wrong: u64,
    /// The numbers of the first 100 failures.
    pub failed_trials: Vec<u64>,
    /// The numbers of the first 100 wrong answers.
    pub wrong_trials: Vec<u64>,
    /// The sum of [`Report::reads`].
    pub reads: u64,
    /// The largest [`Report::reads`].
    pub most_reads: u64,
    /// The sum of [`Report::seconds`], each on one thread. Only this differs from run to run.
    pub seconds: f64,
    pub(crate) damaged: u64,
    pub(crate) exposed: u64,
    pub(crate) size: Size,
}

/// What a plot needs of a code, so that it need not build one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Size {
    pub length: u64,
    pub distance: u64,
    pub rate: f64,
    pub log2_q: f64,
}

impl Tally {
    pub(crate) fn new(task: &Task, first: u64) -> Self {
        let (parameters, alphabet) = (task.code.parameters(), task.code.parameters().alphabet());
        let size = Size {
            length: parameters.length() as u64,
            distance: parameters.distance() as u64,
            rate: parameters.rate(),
            log2_q: (alphabet.order() as f64).log2() * alphabet.lanes() as f64,
        };
        Self {
            setting: task.setting().clone(),
            first,
            trials: 0,
            failures: 0,
            wrong: 0,
            failed_trials: Vec::new(),
            wrong_trials: Vec::new(),
            reads: 0,
            most_reads: 0,
            seconds: 0.0,
            damaged: 0,
            exposed: 0,
            size,
        }
    }

    /// Counts the next trial.
    pub(crate) fn record(&mut self, report: Report, (damaged, exposed): (u64, u64)) {
        let number = self.numbers().end;
        let kind = match report.outcome {
            Outcome::Success => None,
            Outcome::Failure => Some((&mut self.failures, &mut self.failed_trials)),
            Outcome::Wrong => Some((&mut self.wrong, &mut self.wrong_trials)),
        };
        if let Some((count, named)) = kind {
            *count += 1;
            named.extend((named.len() < MAX_NAMED).then_some(number));
        }
        self.trials += 1;
        self.reads += report.reads;
        self.most_reads = self.most_reads.max(report.reads);
        self.seconds += report.seconds;
        self.damaged += damaged;
        self.exposed += exposed;
    }

    /// Adds the counts of other trials.
    pub(crate) fn absorb(&mut self, later: &Self) {
        for (sum, more) in [
            (&mut self.trials, later.trials),
            (&mut self.failures, later.failures),
            (&mut self.wrong, later.wrong),
            (&mut self.reads, later.reads),
            (&mut self.damaged, later.damaged),
            (&mut self.exposed, later.exposed),
        ] {
            *sum = sum.saturating_add(more);
        }
        for (named, more) in [
            (&mut self.failed_trials, &later.failed_trials),
            (&mut self.wrong_trials, &later.wrong_trials),
        ] {
            named.extend(more);
            named.truncate(MAX_NAMED);
        }
        self.most_reads = self.most_reads.max(later.most_reads);
        self.seconds += later.seconds;
    }

    pub(crate) fn numbers(&self) -> Range<u64> {
        self.first..self.first + self.trials
    }

    /// The trials that neither failed nor were wrong.
    pub fn successes(&self) -> u64 {
        self.trials.saturating_sub(self.failures).saturating_sub(self.wrong)
    }

    /// Their share.
    pub fn success(&self) -> f64 {
        self.successes() as f64 / self.trials.max(1) as f64
    }

    /// Whether nine in ten succeeded, which is what a measured radius asks for.
    pub fn is_reliable(&self) -> bool {
        10 * self.successes() >= 9 * self.trials
    }

    /// The 95% [Clopper-Pearson interval](clopper_pearson) of the chance of success.
    pub fn interval(&self) -> (f64, f64) {
        clopper_pearson(self.successes(), self.trials, 0.95).unwrap_or((0.0, 1.0))
    }

    /// The share of each word's symbols that the channel changed or erased; for `mend`, of its elements.
    pub fn error_fraction(&self) -> f64 {
        self.damaged as f64 / self.exposed.max(1) as f64
    }
}

/// The exact binomial interval: it holds the true chance with probability at least `confidence`. That
/// stays so if the trials were stopped at a number of failures.
pub fn clopper_pearson(successes: u64, trials: u64, confidence: f64) -> Result<(f64, f64)> {
    if successes > trials || !(confidence > 0.0 && confidence < 1.0) {
        return invalid(format!(
            "{successes} successes must be at most the {trials} trials, and the confidence {confidence} between 0 and 1"
        ));
    }
    // The least chance at which so many would be no surprise.
    let least = |count: u64| {
        let (mut low, mut high) = (0.0, count as f64 / trials.max(1) as f64);
        for _ in 0..64 {
            let middle = f64::midpoint(low, high);
            let is_surprise = chance_of_at_least(count, trials, middle) < (1.0 - confidence) / 2.0;
            (low, high) = if is_surprise { (middle, high) } else { (low, middle) };
        }
        low
    };
    Ok((least(successes), 1.0 - least(trials - successes)))
}

/// The upper tail of the binomial distribution.
pub(crate) fn chance_of_at_least(count: u64, trials: u64, chance: f64) -> f64 {
    match count {
        0 => 1.0,
        _ if count > trials => 0.0,
        _ => beta_reg(count as f64, (trials - count + 1) as f64, chance.clamp(0.0, 1.0)),
    }
}
