//! Choosing from a column's list by the guesses of the sampled rows.

/// How many of the guesses each codeword of a column agrees with. Those from parity rows are also
/// counted by themselves, as they may be the only ones that tell two close codewords apart.
#[derive(Clone)]
pub(super) struct Tally {
    all: Count,
    parity: Count,
}

#[derive(Clone)]
struct Count {
    guesses: usize,
    agreements: Vec<usize>,
}

impl Count {
    fn add(&mut self, agrees: &[bool]) {
        self.guesses += 1;
        self.agreements.iter_mut().zip(agrees).for_each(|(sum, &it)| *sum += usize::from(it));
    }

    fn supports(&self, entry: usize) -> bool {
        2 * self.agreements[entry] >= self.guesses
    }
}

impl Tally {
    pub fn new(codewords: usize) -> Self {
        let none = Count { guesses: 0, agreements: vec![0; codewords] };
        Self { all: none.clone(), parity: none }
    }

    pub fn add(&mut self, agrees: &[bool], is_parity: bool) {
        self.all.add(agrees);
        if is_parity {
            self.parity.add(agrees);
        }
    }

    /// The codewords that agree with most guesses, if that is at least half of them, and half of those
    /// from parity rows.
    pub fn closest(&self) -> Vec<usize> {
        let agreements = &self.all.agreements;
        let most = agreements.iter().copied().max().filter(|&most| most > 0);
        let tied = (0..agreements.len()).filter(|&entry| Some(agreements[entry]) == most);
        tied.filter(|&entry| self.all.supports(entry) && self.parity.supports(entry)).collect()
    }

    /// Whether there is nothing to choose from, or the closest codeword is `lead` ahead.
    pub fn is_settled(&self, lead: usize) -> bool {
        let agreements = &self.all.agreements;
        let is_ahead = |&entry: &usize| {
            let others = (0..agreements.len()).filter(|&other| other != entry);
            agreements[entry] - others.map(|other| agreements[other]).max().unwrap_or(0) >= lead
        };
        agreements.is_empty() || self.closest().first().is_some_and(is_ahead)
    }
}
