//! The radii that a code built from other codes has already worked out.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::definitions::Radii;

/// By list size. Each level of a nest asks the next several times, which would multiply.
#[derive(Debug, Clone, Default)]
pub(crate) struct RadiiCache(Arc<Mutex<BTreeMap<usize, Radii>>>);

impl RadiiCache {
    pub fn get(&self, list_size: usize, compute: impl FnOnce() -> Radii) -> Radii {
        let known = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // No lock is held during `compute`: a thread that waits for rayon there could pick up a task
        // that comes here.
        let earlier = known().get(&list_size).copied();
        earlier.unwrap_or_else(|| {
            let radii = compute();
            known().insert(list_size, radii);
            radii
        })
    }
}
