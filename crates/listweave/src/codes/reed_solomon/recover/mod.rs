//! List recovery: which decoder runs when. Each runs only while the list is not yet complete.

pub(super) mod information_sets;
mod project;
pub(super) mod separate;
mod solutions;

use std::borrow::Cow;

use listweave_algebra::Field;
use listweave_algebra::polynomial::Costs;

use self::separate::Budget;
use self::solutions::{Solutions, typical_radius};
use super::checks::Checks;
use super::sudan::{self, Plan};
use super::{ReedSolomon, berlekamp};
use crate::definitions::{
    Effort, Findings, LIMIT, LinearCode, Lists, Radii, Recovered, RecoveryOptions,
};
use crate::error::{Error, Result};
use crate::search::copies::mend_as_copies;
use crate::search::exhaustive;

/// The cost of Guruswami-Sudan at the default radius, in nominal nanoseconds.
const BRIEF: f64 = 1e7;
/// Its cost when the radius is past the Johnson bound, and the list cannot be complete anyway.
const HOPELESS: f64 = 3e8;
/// Up to this length the quadratic decoders take well under a second.
const PATIENT_LENGTH: usize = 2048;
/// Projections tried before giving up. One fails only on lists built against its seed, or by a
/// chance of about 1/q on differences of rank one.
const PROJECTIONS: u64 = 3;

pub(super) fn radii<F: Field>(checks: &Checks<F>, lanes: usize, list_size: usize) -> Radii {
    let (n, redundancy) = (checks.n, checks.redundancy());
    let extra = list_size.clamp(1, 1 << 14) * n - n;
    let unique = (extra == 0).then_some(redundancy / 2);
    let [brief, patient] = [BRIEF, LIMIT].map(|cost| sudan::reach(checks, n, n + extra, cost));
    Radii::new(unique.max(brief), typical_radius(lanes, redundancy, extra)).with_limit(patient)
}

pub(super) fn recover<F: Field>(
    code: &ReedSolomon<F>,
    lists: &Lists,
    options: &RecoveryOptions,
) -> Result<Recovered> {
    let problem = Problem::new(&code.checks, lists, options);
    let default = problem.as_ref().map_or(0, Problem::default_radius);
    let radius = options.radius.unwrap_or(default);
    // On a short word, another method may well settle a radius that Guruswami-Sudan cannot afford.
    if let Some(problem) = problem.as_ref().filter(|problem| problem.checks.n > PATIENT_LENGTH) {
        problem.refuse_if_too_costly(radius, default)?;
    }
    let mut findings = match &problem {
        Some(problem) => problem.solve(radius.min(problem.redundancy))?,
        None => Findings::default(),
    };
    if findings.horizon <= radius {
        findings.isolate(lists, code.parameters.distance());
    }
    if options.radius.is_some() && findings.horizon <= radius {
        findings.merge(exhaustive::search(code, lists, radius, options)?.unwrap_or_default());
    }
    if let Some(problem) =
        problem.filter(|_| findings.horizon <= radius && findings.entries.len() <= options.max_list)
    {
        problem.refuse_if_too_costly(radius, default)?;
    }
    let is_wanted = options.radius.is_none() || findings.horizon <= radius;
    if findings.entries.is_empty()
        && is_wanted
        && (lists.alphabet().lanes() > 1 || lists.list_size() > 1)
    {
        let mend = |estimate: &mut _| Ok(code.mend(estimate, Effort::Deep)?.is_empty());
        mend_as_copies(code.parameters, lists, &mut findings, mend)?;
    }
    Ok(findings.finish(lists, default, options))
}

struct Problem<'a, F: Field> {
    checks: &'a Checks<F>,
    lists: &'a Lists,
    options: &'a RecoveryOptions,
    /// The checks that the erasures leave.
    redundancy: usize,
    /// The candidates beyond the first at each position.
    extra: usize,
}

impl<'a, F: Field> Problem<'a, F> {
    fn new(checks: &'a Checks<F>, lists: &'a Lists, options: &'a RecoveryOptions) -> Option<Self> {
        let redundancy = checks.redundancy().checked_sub(lists.erasures())?;
        let extra = lists.candidate_count() - checks.k - redundancy;
        Some(Self { checks, lists, options, redundancy, extra })
    }

    fn lanes(&self) -> usize {
        self.lists.alphabet().lanes()
    }

    fn typical_radius(&self) -> usize {
        let unique = if self.extra == 0 { self.redundancy / 2 } else { 0 };
        typical_radius(self.lanes(), self.redundancy, self.extra).unwrap_or(0).max(unique)
    }

    /// The positions that are not erased.
    fn known(&self) -> usize {
        self.checks.k + self.redundancy
    }

    fn is_within_johnson(&self, radius: usize) -> bool {
        let (agreement, candidates) =
            (self.known().saturating_sub(radius) as u64, (self.known() + self.extra) as u64);
        agreement * agreement > candidates * (self.checks.k as u64 - 1)
    }

    fn sudan_reach(&self, max_cost: f64) -> Option<usize> {
        sudan::reach(self.checks, self.known(), self.known() + self.extra, max_cost)
    }

    fn default_radius(&self) -> usize {
        let typical = self.typical_radius();
        if self.is_within_johnson(typical + 1) {
            typical.max(self.sudan_reach(self.options.part_of(BRIEF)).unwrap_or(0))
        } else {
            typical
        }
    }

    fn refuse_if_too_costly(&self, radius: usize, default: usize) -> Result<()> {
        if radius <= default || !self.is_within_johnson(radius) {
            return Ok(());
        }
        let largest = self
            .sudan_reach(self.options.limit())
            .max(Some(default).filter(|&default| default > 0));
        if Some(radius) > largest { Err(Error::TooCostly { radius, largest }) } else { Ok(()) }
    }

    /// Guruswami-Sudan at `radius`, or as near as is affordable.
    fn sudan(&self, radius: usize, horizon: usize) -> Result<Findings> {
        let is_demanded = self.options.radius.is_some() && self.is_within_johnson(radius);
        let max_cost = match self.options.radius {
            None => self.options.part_of(BRIEF),
            Some(_) if is_demanded => self.options.limit().max(BRIEF),
            Some(_) => self.options.part_of(HOPELESS),
        };
        // A radius that will be refused gets no effort at a smaller one.
        let is_wanted = |&reach: &usize| reach >= horizon && (reach >= radius || !is_demanded);
        let Some(reach) = self.sudan_reach(max_cost).filter(is_wanted) else {
            return Ok(Findings::default());
        };
        sudan::search(
            self.checks,
            self.lists,
            radius.min(reach),
            max_cost,
            (256.0 * BRIEF).max(2.0 * max_cost),
        )
    }

    /// Whether the word is so long that Guruswami-Sudan beats the quadratic decoders.
    fn is_long(&self, radius: usize) -> bool {
        let quadratic =
            2.0 * Costs::of::<F>().vector * self.checks.n as f64 * self.checks.redundancy() as f64;
        self.lanes() == 1
            && self.checks.n > 512
            && (radius > self.redundancy / 2 || self.extra > 0 || {
                Plan::uniform(self.checks, self.known(), self.known() - radius, quadratic).is_some()
            })
    }

    fn solve(&self, radius: usize) -> Result<Findings> {
        let Self { checks, lists, options, .. } = *self;
        let is_open = |findings: &Findings| {
            findings.horizon <= radius && findings.entries.len() <= options.max_list
        };
        let is_long = self.is_long(radius);
        let mut findings = match is_long {
            true => self.sudan(radius, 0)?,
            false if self.lanes() > 1 || self.extra > 0 => {
                self.interpolate(radius, Budget::Brief)?
            }
            false => Findings::default(),
        };
        if is_open(&findings) && self.extra == 0 {
            findings.merge(self.lane_by_lane());
            findings.isolate(lists, checks.redundancy() + 1);
        }
        let exact =
            |work: f64| information_sets::search(checks, lists, radius, options.max_list, work);
        if let Some(exact) = (findings.horizon <= radius).then(|| exact(1e6)).flatten() {
            return Ok(exact);
        }
        if is_open(&findings) && !is_long {
            findings.merge(self.sudan(radius, findings.horizon)?);
        }
        if findings.horizon <= radius && options.radius.is_some() {
            if let Some(exact) = exact(options.part_of(2e9)) {
                return Ok(exact);
            }
            if is_open(&findings) {
                findings
                    .merge(self.interpolate(radius, Budget::Patient(options.part_of(3e8) as u64))?);
            }
        }
        if is_open(&findings) && self.extra > 0 {
            let unique = RecoveryOptions { radius: None, ..*options };
            for picks in self.guess_words()? {
                let word = lists.narrowed(picks);
                if let Some(problem) = Problem::new(checks, &word, &unique) {
                    findings.adopt(lists, problem.solve(problem.typical_radius())?);
                }
            }
        }
        Ok(findings)
    }

    fn projected(&self, radius: usize, attempt: u64) -> Result<Option<Cow<'a, Lists>>> {
        let lanes = project::lanes(self.lanes(), self.redundancy, self.extra, radius);
        let seed = self.options.seed.wrapping_add(attempt);
        project::project(self.checks.field(), self.lists, lanes, seed)
    }

    fn interpolate(&self, radius: usize, budget: Budget) -> Result<Findings> {
        let mut findings = Findings::default();
        for attempt in 0..PROJECTIONS {
            let Some(narrow) = self.projected(radius, attempt)? else { continue };
            let found =
                separate::search(self.checks, &narrow, radius, self.options.max_list, budget);
            if let Cow::Borrowed(_) = narrow {
                return Ok(found);
            }
            // A wide codeword can pick only candidates that its image picks. If one picks them all,
            // it shares k positions with any other that has this image, so there is no other.
            let mut horizon = found.horizon;
            for entry in &found.entries {
                let picks: Vec<_> = narrow.picks(entry.codeword()).collect();
                match self.checks.through(self.lists, &picks) {
                    Some(codeword) => findings.add(self.lists, codeword),
                    None => horizon = horizon.min(entry.errors()),
                }
            }
            findings.horizon = findings.horizon.max(horizon);
            if horizon == found.horizon {
                break;
            }
        }
        Ok(findings)
    }

    /// Unique decoding of each lane, which no choice of error values can defeat.
    fn lane_by_lane(&self) -> Findings {
        let Self { checks, lists, .. } = *self;
        let width = lists.alphabet().symbol_bytes();
        let erasures: Vec<_> = (0..checks.n).filter(|&i| lists.numbers(i).is_empty()).collect();
        let mut word = vec![0; checks.n * width];
        for (position, symbol) in word.chunks_exact_mut(width).enumerate() {
            lists.candidates(position).for_each(|candidate| symbol.copy_from_slice(candidate));
        }
        let decoded =
            checks.field().update(&mut word, |word| berlekamp::correct(checks, word, &erasures));
        let mut findings = Findings { entries: Vec::new(), horizon: self.redundancy / 2 + 1 };
        if decoded.is_some() {
            findings.add(lists, word);
        }
        findings
    }

    /// Ways to sort the candidates into words, for lists too far from generic to separate directly.
    fn guess_words(&self) -> Result<Vec<Vec<Option<usize>>>> {
        let lists = self.lists;
        let mut orders: Vec<Vec<_>> =
            (0..lists.len()).map(|i| lists.numbers(i).collect()).collect();
        let mut words: Vec<Vec<_>> = Vec::new();
        // The order given keeps copies apart, and the order of values keeps constant words apart.
        for _ in 0..2 {
            for rank in 0..lists.list_size().min(8) {
                words.push(
                    orders.iter().map(|order| order.get(rank).or(order.last()).copied()).collect(),
                );
            }
            orders
                .iter_mut()
                .for_each(|order| order.sort_by_key(|&number| lists.candidate(number)));
        }
        if let Some(narrow) = self.projected(self.typical_radius(), 0)? {
            words.extend(self.words_by_weight(&narrow)?);
        }
        Ok(words)
    }

    /// Errors of low rank across the lanes add false solutions. But even in those, the weights on one
    /// word's candidates, right or wrong, lie on one polynomial of low degree. So the generators'
    /// weights are themselves lists for a Reed-Solomon code, of low rate and without errors.
    fn words_by_weight(&self, lists: &Lists) -> Result<Vec<Vec<Option<usize>>>> {
        let (field, points) = (self.checks.field(), &self.checks.points);
        let Some(solutions) = Solutions::new(self.checks, lists) else { return Ok(Vec::new()) };
        let radius = self.typical_radius() as isize;
        let levels = solutions.levels().into_iter().enumerate();
        let levels =
            levels.filter_map(|(index, level)| Some((index, level.filter(|&l| l <= radius)?)));
        let (indices, levels): (Vec<_>, Vec<_>) = levels.take(32).unzip();
        let Some(&degree @ 0..) = levels.last() else { return Ok(Vec::new()) };
        let generators: Vec<_> =
            indices.into_iter().map(|index| solutions.generator(index)).collect();

        let mut weights = Lists::new(lists.alphabet().with_lanes(generators.len())?);
        let weights_of = |position: usize, number: usize| {
            let scale = field.inv(points.weights[position]);
            let elements: Vec<_> = generators.iter().map(|g| field.mul(scale, g[number])).collect();
            let mut symbol = vec![0; elements.len() * lists.alphabet().element_bytes()];
            field.store(&elements, &mut symbol);
            symbol
        };
        for position in 0..lists.len() {
            weights.push(lists.numbers(position).map(|number| weights_of(position, number)))?;
        }
        let low_rate = Checks::new(points.clone(), degree as usize + lists.erasures() + 1);
        let Some(inner) = Problem::new(&low_rate, &weights, self.options) else {
            return Ok(Vec::new());
        };
        let radius = inner.typical_radius().min(self.redundancy);
        let found = separate::search(&low_rate, &weights, radius, lists.list_size(), Budget::Brief);
        let word = |codeword: &[u8]| {
            let symbols = codeword.chunks_exact(weights.alphabet().symbol_bytes()).enumerate();
            let pick = |(position, symbol): (usize, &[u8])| {
                let is_informative = symbol.iter().any(|&byte| byte != 0);
                lists
                    .numbers(position)
                    .find(|&n| is_informative && weights_of(position, n) == symbol)
            };
            symbols.map(pick).collect()
        };
        Ok(found.entries.iter().map(|entry| word(entry.codeword())).collect())
    }
}
