//! The output of list recovery, and the arguments that make it complete.

use crate::definitions::lists::Lists;
use crate::definitions::options::RecoveryOptions;
use crate::error::Result;

/// A codeword, checked against the lists.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    errors: usize,
    codeword: Vec<u8>,
}

impl Entry {
    /// The codeword.
    pub fn codeword(&self) -> &[u8] {
        &self.codeword
    }

    /// The positions whose candidates miss the codeword's symbol. Erasures do not count.
    pub fn errors(&self) -> usize {
        self.errors
    }
}

/// The codewords found close to some lists.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Recovered {
    findings: Findings,
    radius: usize,
    details: Vec<(&'static str, usize)>,
}

impl Recovered {
    /// The result of a decoder that found `codewords` and is certain that they include all within
    /// `complete_radius`. They are checked against the lists, sorted, and cut to the `options`.
    /// `default_radius` is reported where the options name none.
    pub fn new(
        lists: &Lists,
        codewords: impl IntoIterator<Item = Vec<u8>>,
        complete_radius: Option<usize>,
        default_radius: usize,
        options: &RecoveryOptions,
    ) -> Self {
        let mut findings = Findings::default();
        codewords.into_iter().for_each(|codeword| findings.add(lists, codeword));
        findings.horizon = complete_radius.map_or(0, |radius| radius.saturating_add(1));
        findings.finish(lists, default_radius, options)
    }

    /// The codewords, fewest errors first, then in byte order. Soft decoding sorts them by score.
    pub fn list(&self) -> &[Entry] {
        &self.findings.entries
    }

    /// The radius asked for. Without one, the decoder's typical radius, or more if it found a
    /// codeword further out.
    pub fn radius(&self) -> usize {
        self.radius
    }

    /// The largest radius within which the list is certain to hold every codeword.
    pub fn complete_radius(&self) -> Option<usize> {
        self.findings.horizon.checked_sub(1)
    }

    /// Whether the list is certain to hold every codeword within [`radius`](Self::radius).
    pub fn is_complete(&self) -> bool {
        self.findings.horizon > self.radius
    }

    /// Further figures of this run, under the keys that `listweave decode` prints.
    pub fn details(&self) -> &[(&'static str, usize)] {
        &self.details
    }

    pub(crate) fn with_details(
        self,
        details: impl IntoIterator<Item = (&'static str, usize)>,
    ) -> Self {
        Self { details: details.into_iter().collect(), ..self }
    }

    /// Carries each codeword over to another code, by a permutation of the alphabet at each position.
    pub(crate) fn rename(&mut self, permute: &dyn Fn(&mut [u8])) {
        self.findings.entries.iter_mut().for_each(|entry| permute(&mut entry.codeword));
    }

    pub(crate) fn sort(&mut self) {
        self.findings.entries.sort_unstable();
    }

    pub(crate) fn into_findings(self) -> Findings {
        self.findings
    }
}

/// What a decoder has so far.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Findings {
    /// Sorted and distinct.
    pub entries: Vec<Entry>,
    /// Every codeword that is not an entry has at least this many errors.
    pub horizon: usize,
}

impl Findings {
    pub fn add(&mut self, lists: &Lists, codeword: Vec<u8>) {
        self.insert(lists.errors(&codeword), codeword);
    }

    /// Adds a codeword whose errors the caller has just counted.
    pub fn insert(&mut self, errors: usize, codeword: Vec<u8>) {
        let entry = Entry { errors, codeword };
        if let Err(place) = self.entries.binary_search(&entry) {
            self.entries.insert(place, entry);
        }
    }

    /// Considers one codeword of an exact search, which keeps the best `max_list` below the horizon.
    pub fn offer(&mut self, lists: &Lists, codeword: &[u8], max_list: usize) {
        let errors = lists.errors(codeword);
        if errors < self.horizon {
            self.insert(errors, codeword.to_vec());
            if self.entries.len() > max_list {
                self.horizon = self.entries.pop().map_or(0, |last| last.errors.min(self.horizon));
            }
        }
    }

    /// Adds codewords found for other lists; their horizon says nothing about these.
    pub fn adopt(&mut self, lists: &Lists, other: Self) {
        other.entries.into_iter().for_each(|entry| self.add(lists, entry.codeword));
    }

    /// Adds what another decoder found for the same lists.
    pub fn merge(&mut self, other: Self) {
        self.horizon = self.horizon.max(other.horizon);
        self.entries.extend(other.entries);
        self.entries.sort_unstable();
        self.entries.dedup();
    }

    /// Extends the horizon by the code's distance. Another codeword differs from an entry in that
    /// many positions, and is wrong in each unless it is erased or offers some other candidate.
    pub fn isolate(&mut self, lists: &Lists, distance: usize) {
        let ambiguous = lists.sizes().filter(|&size| size != 1).count();
        for entry in self.entries.iter().take_while(|entry| entry.errors < distance) {
            let picks = lists.picks(&entry.codeword).zip(lists.sizes());
            let contrary = picks.filter(|(pick, size)| *size == 1 && pick.is_none()).count();
            self.horizon = self.horizon.max(distance.saturating_sub(ambiguous + contrary));
        }
    }

    /// Keeps the entries that pass, and gives up on completeness from the first that does not.
    fn retain(&mut self, mut keep: impl FnMut(&[Entry], &Entry) -> bool) {
        for entry in std::mem::take(&mut self.entries) {
            if keep(&self.entries, &entry) {
                self.entries.push(entry);
            } else {
                self.horizon = self.horizon.min(entry.errors);
            }
        }
    }

    /// Keeps the entries that belong to a subcode. Its other codewords are no closer than before.
    pub fn restrict(&mut self, belongs: &dyn Fn(&[u8]) -> Result<bool>) -> Result<()> {
        for entry in std::mem::take(&mut self.entries) {
            if belongs(&entry.codeword)? {
                self.entries.push(entry);
            }
        }
        Ok(())
    }

    pub fn truncate(&mut self, count: usize) {
        self.retain(|kept, _| kept.len() < count);
    }

    /// Drops the codewords that pick no candidate which better ones leave unexplained.
    pub fn drop_explained(&mut self, lists: &Lists) {
        let mut explained = vec![false; lists.candidate_count()];
        self.retain(|kept, entry| {
            let is_new = explain(&mut explained, lists.picks(&entry.codeword));
            is_new || kept.iter().all(|other| other.errors == entry.errors)
        });
    }

    /// Drops *shadows*: codewords that owe their fit to a better one, such as a true codeword plus
    /// a light one. Where a shadow differs from the better entry it is wrong at least half the time.
    /// And it differs in few positions, or picks no candidate that better entries leave unexplained.
    fn drop_shadows(&mut self, lists: &Lists) {
        let width = lists.alphabet().symbol_bytes();
        let mut explained = vec![false; lists.candidate_count()];
        self.retain(|kept, entry| {
            let picks: Vec<_> = lists.picks(&entry.codeword).collect();
            let is_new = explain(&mut explained, picks.iter().copied());
            !kept.iter().filter(|better| better.errors < entry.errors).any(|better| {
                let pairs = better.codeword.chunks(width).zip(entry.codeword.chunks(width));
                let (mut differing, mut right) = (0, 0);
                for (_, pick) in pairs.zip(&picks).filter(|((a, b), _)| a != b) {
                    (differing, right) = (differing + 1, right + usize::from(pick.is_some()));
                }
                2 * right <= differing && (!is_new || 2 * differing <= lists.len())
            })
        });
    }

    pub fn finish(
        mut self,
        lists: &Lists,
        default_radius: usize,
        options: &RecoveryOptions,
    ) -> Recovered {
        match options.radius {
            Some(radius) => self.retain(|_, entry| entry.errors <= radius),
            // Within the horizon and the default radius the list is exact, and stays so.
            None if self.entries.len() > 1 && self.horizon <= default_radius => {
                self.drop_shadows(lists);
            }
            None => {}
        }
        self.truncate(options.max_list);
        let furthest = self.entries.last().map_or(0, |entry| entry.errors);
        // No codeword has more errors than there are positions to be wrong in.
        let radius = options.radius.unwrap_or(default_radius.max(furthest)).min(lists.len());
        if self.horizon > lists.len() - lists.erasures() {
            self.horizon = lists.len() + 1;
        }
        Recovered { findings: self, radius, details: Vec::new() }
    }

    /// Like [`finish`](Self::finish), but keeps the highest scores. Also returns the highest that the
    /// cap on the list dropped.
    pub fn finish_by_score(
        mut self,
        lists: &Lists,
        options: &RecoveryOptions,
        score: impl Fn(&[u8]) -> f64,
    ) -> (Recovered, f64) {
        self.retain(|_, entry| options.radius.is_none_or(|radius| entry.errors <= radius));
        self.entries.sort_by(|a, b| score(&b.codeword).total_cmp(&score(&a.codeword)));
        let best_dropped =
            self.entries.get(options.max_list).map_or(0.0, |entry| score(&entry.codeword));
        self.truncate(options.max_list);
        let furthest = self
            .entries
            .iter()
            .map(|entry| entry.errors)
            .max()
            .unwrap_or(self.horizon.saturating_sub(1));
        (
            Recovered {
                radius: options.radius.unwrap_or(furthest).min(lists.len()),
                findings: self,
                details: Vec::new(),
            },
            best_dropped,
        )
    }
}

/// Marks the candidates picked, and returns whether any was not marked before.
fn explain(explained: &mut [bool], picks: impl Iterator<Item = Option<usize>>) -> bool {
    picks
        .flatten()
        .fold(false, |is_new, number| is_new | !std::mem::replace(&mut explained[number], true))
}
