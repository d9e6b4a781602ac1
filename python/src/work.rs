//! Long work that leaves the interpreter free and ends at Ctrl-C.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use qlaws::Options;

use crate::error::exception;
use crate::options::Settings;

const SIGNAL_CHECK: Duration = Duration::from_millis(50);
/// What the command has on its main thread.
const STACK_BYTES: usize = 8 << 20;

/// Python runs signal handlers on the calling thread only, so that thread waits while others work.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    settings: Settings,
    work: impl FnOnce(&Options) -> Result<T, qlaws::Error> + Send + 'static,
) -> PyResult<T> {
    // A pool for each call, since the global one has no threads in a child that `multiprocessing` forks.
    // Given a number of threads the library makes its own, and one is enough here; 0 means all cores.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(usize::from(settings.has_threads))
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}; ask for fewer")))?;
    let cancel = Arc::new(AtomicBool::new(false));
    let options = settings.options.cancel_on(cancel.clone());
    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || _ = sender.send(panic::catch_unwind(AssertUnwindSafe(|| work(&options)))));
    py.detach(move || {
        loop {
            if let Ok(outcome) = receiver.recv_timeout(SIGNAL_CHECK) {
                return outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)).map_err(exception);
            }
            // Nothing waits for cancelled work: it winds down on its own threads. A daemon thread may outlive
            // the interpreter, hence `try_attach`.
            if let Some(Err(interrupt)) = Python::try_attach(|py| py.check_signals()) {
                cancel.store(true, Ordering::Relaxed);
                return Err(interrupt);
            }
        }
    })
}
