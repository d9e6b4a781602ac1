//! Long work that leaves the interpreter free and ends at Ctrl-C.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use qlaws::Options;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::exception;
use crate::keywords::Settings;

const TIME_BETWEEN_SIGNAL_CHECKS: Duration = Duration::from_millis(50);
const TIME_TO_LET_GO: Duration = Duration::from_secs(5);
/// What the command has on its main thread.
const STACK_BYTES: usize = 8 << 20;
/// As rayon reads a number of threads.
const ONE_FOR_EACH_CORE: usize = 0;

/// Python runs signal handlers on the calling thread only, so that thread waits while others work.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    settings: Settings,
    work: impl FnOnce(&Options) -> Result<T, qlaws::Error> + Send + 'static,
) -> PyResult<T> {
    let pool = new_pool(&settings)?;
    let cancel = Arc::new(AtomicBool::new(false));
    let latest = Arc::new(Mutex::new(None));
    let mut options = settings.options.cancel_on(cancel.clone());
    if settings.progress.is_some() {
        let latest = latest.clone();
        options = options.on_progress(move |stage, share| {
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some((stage.to_owned(), share));
        });
    }
    let tell_progress = move |py: Python<'_>| {
        let news = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
        settings.progress.as_ref().zip(news).map_or(Ok(()), |(listener, news)| listener.call1(py, news).map(drop))
    };
    let grace = if settings.holds_a_file { TIME_TO_LET_GO } else { Duration::ZERO };

    let (sender, receiver) = mpsc::channel();
    pool.spawn(move || {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&options)));
        // After Ctrl-C nobody is listening.
        sender.send(outcome).ok();
    });

    match py.detach(move || receive_unless_interrupted(&receiver, &cancel, grace, tell_progress))? {
        Ok(result) => result.map_err(exception),
        Err(payload) => panic::resume_unwind(payload),
    }
}

/// A pool for each call, since the global one has no threads in a child that `multiprocessing` forks.
fn new_pool(settings: &Settings) -> PyResult<ThreadPool> {
    // Given a number of threads the library makes its own, and one is enough here.
    let threads = if settings.has_threads { 1 } else { ONE_FOR_EACH_CORE };
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start threads: {cause}; ask for fewer")))
}

/// Cancelled work is waited for no longer than the `grace`: it winds down on its own threads.
fn receive_unless_interrupted<T>(
    receiver: &Receiver<T>,
    cancel: &AtomicBool,
    grace: Duration,
    tell_progress: impl Fn(Python<'_>) -> PyResult<()>,
) -> PyResult<T> {
    loop {
        let outcome = receiver.recv_timeout(TIME_BETWEEN_SIGNAL_CHECKS);
        // A daemon thread may outlive the interpreter, hence `try_attach`.
        if let Some(Err(interrupt)) = Python::try_attach(|py| py.check_signals().and_then(|()| tell_progress(py))) {
            cancel.store(true, Ordering::Relaxed);
            if outcome.is_err() {
                receiver.recv_timeout(grace).ok();
            }
            return Err(interrupt);
        }
        if let Ok(outcome) = outcome {
            return Ok(outcome);
        }
    }
}
