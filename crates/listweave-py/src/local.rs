//! Local decoders, over lists or over a callback.

use std::sync::Mutex;

use listweave::{AnyCode, Counting, LocalOptions};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::code::Code;
use crate::error::Result;
use crate::oracle::{self, Host, Source};

type Guesses = Vec<Option<Vec<u8>>>;
type Decoders<'a> = Box<dyn listweave::LocalDecoders + 'a>;

self_cell::self_cell! {
    struct Prepared {
        owner: (AnyCode, Counting<Source>),
        #[not_covariant]
        dependent: Decoders,
    }
}

#[pyclass(frozen, module = "listweave._native")]
pub struct LocalDecoders {
    state: Mutex<(Prepared, Host)>,
    #[pyo3(get)]
    count: usize,
    #[pyo3(get)]
    setup_symbols_read: u64,
    #[pyo3(get)]
    setup_met_low_rank: bool,
}

#[pymethods]
impl LocalDecoders {
    #[new]
    fn new(
        py: Python<'_>,
        code: &Code,
        source: Bound<'_, PyAny>,
        options: (usize, usize, u64, Option<f64>),
    ) -> Result<Self> {
        let (samples, max_list, seed, success) = options;
        let options = LocalOptions::new().samples(samples).max_list(max_list).seed(seed);
        let options = success.map_or(Ok(options), |success| options.success(success))?;
        let (source, mut host) = oracle::connect(source, code.0.parameters());
        let prepared = host.run(py, || {
            Prepared::try_new((code.0.clone(), Counting::new(source)), |(code, oracle)| {
                Ok(code.local_list_recovery()?.preprocess(oracle, &options)?)
            })
        })?;
        let (count, setup_symbols_read, setup_met_low_rank) =
            prepared.with_dependent(|(_, oracle), decoders| {
                (decoders.count(), oracle.symbols_read(), decoders.met_low_rank())
            });
        Ok(Self {
            state: Mutex::new((prepared, host)),
            count,
            setup_symbols_read,
            setup_met_low_rank,
        })
    }

    /// The guesses, all symbols read so far, and whether any had low rank.
    fn query(&self, py: Python<'_>, index: usize) -> Result<(Guesses, u64, bool)> {
        // Waiting would never end if the callback itself is asking.
        let busy = |_| PyRuntimeError::new_err("these local decoders are busy with another query");
        let (prepared, host) = &mut *self.state.try_lock().map_err(busy)?;
        host.run(py, || {
            prepared.with_dependent_mut(|(_, oracle), decoders| {
                Ok((decoders.query(index)?, oracle.symbols_read(), decoders.met_low_rank()))
            })
        })
    }
}
