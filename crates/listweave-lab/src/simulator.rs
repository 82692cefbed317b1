//! Running tasks up to their limits, and resuming them.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use listweave::spec::Amount;

use crate::decoder::Decoder;
use crate::error::{Error, Result, invalid};
use crate::noise::replace_amount;
use crate::tally::MAX_TRIALS;
use crate::workers::run_in_order;
use crate::{Results, Sweep, Tally, Task};

/// The most work that a kill loses, besides the trials under way.
const CHECKPOINT: Duration = Duration::from_secs(1);
const GLANCE: Duration = Duration::from_millis(100);
/// A search tries shares in steps of one in this many.
const STEPS: u32 = 400;
/// The share of the trials that succeed at a measured radius.
pub(crate) const RELIABLE: f64 = 0.9;

/// Is shown the counts of the task under way, several times a second and at its end. It stops the
/// simulation by returning false.
pub type Watch<'a> = &'a mut dyn FnMut(&Tally) -> bool;

/// Which trials of each task are run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The number of the first. Machines that share a task take different trials, or different seeds.
    pub first: u64,
    /// The most trials.
    pub trials: u64,
    /// Stops at the trial that makes this many failures and wrong answers.
    pub max_failures: Option<u64>,
    /// How many trials run at once, if not as many as the current rayon pool has threads.
    pub threads: Option<usize>,
}

impl Limits {
    /// So many trials from 0 on, however many fail.
    pub fn new(trials: u64) -> Self {
        Self { first: 0, trials, max_failures: None, threads: None }
    }

    fn are_met(self, tally: &Tally) -> bool {
        tally.numbers().end >= self.first + self.trials
            || self.max_failures.is_some_and(|most| tally.failures + tally.wrong >= most)
    }
}

/// Runs trials in parallel. The counts are the same for any number of
/// threads, and whether or not a run was stopped and resumed.
#[derive(Debug)]
pub struct Simulator {
    limits: Limits,
    results: Results,
    path: Option<PathBuf>,
}

impl Simulator {
    /// Keeps its results in memory.
    pub fn new(limits: Limits) -> Self {
        Self { limits, results: Results::new(), path: None }
    }

    /// Skips the trials that the table in this file has, and [saves](Results::save) new ones there every second.
    pub fn resuming(limits: Limits, path: &Path) -> Result<Self> {
        Ok(Self { limits, results: Results::new().save(path)?, path: Some(path.into()) })
    }

    /// All trials so far.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// Runs the trials that are missing. Returns the counts of the run that holds the first trial, which
    /// may be longer than the limits if it was known before.
    pub fn run(&mut self, task: &Task, watch: Watch<'_>) -> Result<Tally> {
        let limits = self.limits;
        let end = limits.first.saturating_add(limits.trials);
        if limits.trials == 0 || end > MAX_TRIALS || limits.max_failures == Some(0) {
            return invalid(format!(
                "run at least 1 trial, with numbers below {MAX_TRIALS}, and stop at 1 failure or more"
            ));
        }
        let mut total = Tally::new(task, limits.first);
        while !limits.are_met(&total) {
            let next = total.numbers().end;
            let is_ahead =
                |known: &&Tally| known.setting == total.setting && known.numbers().end > next;
            match self.results.tallies().iter().filter(is_ahead).min_by_key(|known| known.first) {
                Some(known) if known.first == next => total.absorb(known),
                Some(known) if known.first < next => total = known.clone(),
                known => {
                    let gap_end = known.map_or(end, |known| known.first.min(end));
                    self.fill(task, gap_end, &mut total, watch)?;
                }
            }
        }
        if watch(&total) { Ok(total) } else { Err(Error::Stopped) }
    }

    /// Runs the task that `task` makes of each of the sweep's [channels](Sweep::channels), or of those
    /// that a search tries.
    pub fn sweep(
        &mut self,
        channel: &str,
        sweep: Option<&Sweep>,
        task: impl Fn(&str) -> Result<Task>,
        watch: Watch<'_>,
    ) -> Result<Vec<Tally>> {
        let channels = Sweep::channels(sweep, channel)?;
        let tasks = channels.iter().map(|channel| task(channel)).collect::<Result<Vec<_>>>()?;
        if !Sweep::searches(sweep, channel) {
            return tasks.iter().map(|task| self.run(task, watch)).collect();
        }
        // Decoders are slowest to give up, so the search stays below capacity.
        let (mut low, mut high, mut tallies) = (0, hopeless(&tasks[0]), Vec::new());
        while low < high {
            let middle = low.midpoint(high);
            let share = Amount::Share(f64::from(middle) / f64::from(STEPS));
            let tally = self.run(&task(&replace_amount(channel, Some(share)).0)?, watch)?;
            (low, high) =
                if tally.success() >= RELIABLE { (middle + 1, high) } else { (low, middle) };
            tallies.push(tally);
        }
        tallies.sort_by(|a, b| a.error_fraction().total_cmp(&b.error_fraction()));
        Ok(tallies)
    }

    /// Extends `total` up to trial `end`, or to the limits.
    fn fill(&mut self, task: &Task, end: u64, total: &mut Tally, watch: Watch<'_>) -> Result<()> {
        let mut unsaved = Tally::new(task, total.numbers().end);
        let (mut saved, mut shown) = (Instant::now(), Instant::now());
        let ended = run_in_order(task, unsaved.first..end, self.limits.threads, |finished| {
            if let Some((report, damage)) = finished {
                total.record(report, damage);
                unsaved.record(report, damage);
            }
            if saved.elapsed() >= CHECKPOINT {
                self.keep(std::mem::replace(&mut unsaved, Tally::new(task, total.numbers().end)))?;
                saved = Instant::now();
            }
            if shown.elapsed() >= GLANCE {
                shown = Instant::now();
                if !watch(total) {
                    return Err(Error::Stopped);
                }
            }
            Ok(!self.limits.are_met(total))
        });
        self.keep(unsaved).and(ended)
    }

    fn keep(&mut self, tally: Tally) -> Result<()> {
        match &self.path {
            _ if tally.trials == 0 => Ok(()),
            None => self.results.add(tally),
            Some(path) => {
                let mut new = Results::new();
                new.add(tally)?;
                new.save(path).map(|all| self.results = all)
            }
        }
    }
}

/// The first step at which no decoder succeeds. Copies of one word outlast more than its capacity.
fn hopeless(task: &Task) -> u32 {
    let share =
        if task.decoder == Decoder::Mend { 1.0 } else { 1.0 - task.code.parameters().rate() };
    (share * f64::from(STEPS)) as u32 + 1
}
