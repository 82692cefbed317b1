//! Working without the interpreter's lock.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Result;

/// A forked process inherits a pool but not its threads, so rayon's global one would hang there.
static POOL: Mutex<Option<(u32, Arc<ThreadPool>)>> = Mutex::new(None);

/// Runs `work` on this process's pool, and lets other Python threads run meanwhile.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let pool = pool()?;
    py.detach(|| pool.install(work))
}

fn pool() -> Result<Arc<ThreadPool>> {
    let (mut current, process) =
        (POOL.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
    if let Some((_, pool)) = current.as_ref().filter(|(owner, _)| *owner == process) {
        return Ok(pool.clone());
    }
    let pool = Arc::new(new_pool(0)?);
    // Dropping the parent's pool would signal threads that are not here.
    std::mem::forget(current.replace((process, pool.clone())));
    Ok(pool)
}

/// With 0, a thread for each core.
pub fn new_pool(threads: usize) -> Result<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads).build();
    Ok(pool
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))?)
}
