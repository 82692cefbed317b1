//! From bytes that were found again to a view of all bytes.
//!
//! Between two anchors with different shifts lies a *seam*: the place of an insertion or deletion.
//! Often it is known only within a range. A wrong guess costs the bytes between it and the truth.

use std::ops::Range;

use crate::storage::{Extent, Shift, View};

/// Bytes of the original that are stored `shift` bytes further on. Both ends of a file are empty anchors.
#[derive(Debug, Clone)]
pub(super) struct Anchor {
    pub bytes: Range<u64>,
    pub shift: i64,
}

impl Anchor {
    /// The start and the end of a file that had `length` bytes and has `stored`.
    pub fn ends(length: u64, stored: u64) -> [Self; 2] {
        let shift = stored as i64 - length as i64;
        [Self { bytes: 0..0, shift: 0 }, Self { bytes: length..length, shift }]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    Before,
    After,
}

#[derive(Debug, Clone)]
pub(super) struct Seam {
    /// The shifts on the two sides.
    pub shifts: [i64; 2],
    /// It is at one of these offsets or between them.
    pub first: u64,
    pub last: u64,
    /// The bytes that are missing from there on.
    pub lost: u64,
    /// Whether anything was found at each side's shift.
    is_seen: [bool; 2],
}

impl Seam {
    /// The seams between consecutive anchors.
    pub fn between(anchors: &[Anchor]) -> impl Iterator<Item = Self> {
        let pairs = anchors.iter().zip(&anchors[1..]);
        pairs.filter(|(left, right)| left.shift != right.shift).map(|(left, right)| {
            let deleted = u64::try_from(left.shift - right.shift).unwrap_or(0);
            let lost = deleted.min(right.bytes.start - left.bytes.end);
            Self {
                shifts: [left.shift, right.shift],
                first: left.bytes.end,
                last: right.bytes.start - lost,
                lost,
                is_seen: [left, right].map(|anchor| !anchor.bytes.is_empty()),
            }
        })
    }

    /// The bytes that may be on either side, or lost.
    pub fn doubt(&self) -> Range<u64> {
        self.first..self.last + self.lost
    }

    /// Keeps the places that put the most of these bytes on their sides.
    fn narrow(&mut self, clues: impl IntoIterator<Item = (Range<u64>, Side)>) {
        let bound = |(bytes, side): (Range<u64>, Side)| match side {
            Side::Before => Some((bytes.end, side)),
            Side::After => Some((bytes.start.checked_sub(self.lost)?, side)),
        };
        let mut bounds: Vec<_> = clues.into_iter().filter_map(bound).collect();
        bounds.retain(|(offset, _)| (self.first..=self.last).contains(offset));
        bounds.sort_unstable();
        // The fewest and the most clues that a best place has before it.
        let (mut score, mut best, mut fewest, mut most) = (0i64, 0, 0, 0);
        for (count, &(_, side)) in (1..).zip(&bounds) {
            score += if side == Side::Before { 1 } else { -1 };
            if score > best {
                (best, fewest) = (score, count);
            }
            if score == best {
                most = count;
            }
        }
        if let Some(&(offset, _)) = bounds[..fewest].last() {
            (self.first, self.is_seen[0]) = (offset, true);
        }
        if let Some(&(offset, _)) = bounds.get(most) {
            (self.last, self.is_seen[1]) = (offset, true);
        }
    }

    /// Narrows the seam by bytes whose values are known. `holds` says whether they are at a shift.
    /// Returns those still in doubt that are at neither.
    pub fn narrow_by<T>(
        &mut self,
        known: impl Iterator<Item = (Range<u64>, T)>,
        holds: impl Fn(&Range<u64>, &T, i64) -> bool,
    ) -> Vec<Range<u64>> {
        let (doubt, mut clues, mut nowhere) = (self.doubt(), Vec::new(), Vec::new());
        for (bytes, value) in known.filter(|(b, _)| b.start < doubt.end && b.end > doubt.start) {
            match self.shifts.map(|shift| holds(&bytes, &value, shift)) {
                [true, false] => clues.push((bytes, Side::Before)),
                [false, true] => clues.push((bytes, Side::After)),
                [false, false] => nowhere.push(bytes),
                [true, true] => {}
            }
        }
        self.narrow(clues);
        let doubt = self.doubt();
        nowhere.retain(|bytes| bytes.start < doubt.end && bytes.end > doubt.start);
        nowhere
    }

    /// A shift that only the file's length suggests most likely means that it grew or was cut short.
    fn likeliest(&self) -> f64 {
        match self.is_seen {
            [_, false] => 1.0,
            [false, true] => 0.0,
            [true, true] => 0.5,
        }
    }
}

/// The shares of its range at which a seam is tried, each far from those before: 1/2, 1/4, 3/4, 1/8, …
pub(super) fn shares() -> impl Iterator<Item = f64> + Clone {
    (1u16..).map(|count| f64::from(count.reverse_bits()) / 65536.0)
}

/// All that a search found out about one file.
#[derive(Debug)]
pub(super) struct Track {
    pub seams: Vec<Seam>,
    /// Damaged blocks that have an equal elsewhere, in order.
    pub borrowed: Vec<Extent>,
    /// The file's length as it was, and as it is.
    pub length: u64,
    pub stored: u64,
}

impl Track {
    /// How many places in a seam's range it takes for one to be within about 0.4% of the file from the truth.
    pub fn guesses(&self, seam: &Seam) -> u64 {
        128 * (seam.last - seam.first) / self.length.max(1)
    }

    /// The view with each seam, by its number, at a share of its range, or else at its likeliest place.
    /// `None` if that is the file as it is stored.
    pub fn view(&self, share: impl Fn(usize) -> Option<f64>) -> Option<View> {
        let (mut view, mut start) = (View::default(), 0);
        let push = |view: &mut View, bytes: Range<u64>, shift: i64| {
            let start = bytes.start.max(0u64.saturating_add_signed(-shift));
            let end = bytes.end.min(self.stored.saturating_add_signed(-shift));
            view.push(Extent { bytes: start..end, at: start.saturating_add_signed(shift) });
        };
        for (number, seam) in self.seams.iter().enumerate() {
            let share = share(number).unwrap_or_else(|| seam.likeliest());
            let offset = seam.first + ((seam.last - seam.first) as f64 * share) as u64;
            push(&mut view, start..offset, seam.shifts[0]);
            start = offset + seam.lost;
            if start < self.length {
                view.shifts.push(Shift { offset, bytes: seam.shifts[1] - seam.shifts[0] });
            }
        }
        push(&mut view, start..self.length, self.seams.last().map_or(0, |seam| seam.shifts[1]));
        let view = view.borrowing(&self.borrowed, self.length);
        (!view.is_plain(self.length.min(self.stored))).then_some(view)
    }
}
