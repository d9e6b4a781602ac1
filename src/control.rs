//! Cancellation, progress and haste: what passes between long work and whoever waits for it.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::table::Row;

/// Is given the name of a stage, and the share of it that is done.
type Listener = dyn Fn(&str, f64) + Send + Sync;

/// The rows for which solvers take their time. They give the others as far as they can in about two seconds.
#[derive(Clone, Default)]
pub(crate) enum Awaited {
    #[default]
    All,
    Chosen(Arc<dyn Fn(&Row) -> bool + Send + Sync>),
    Nothing,
}

#[derive(Clone, Default)]
pub(crate) struct Control {
    pub cancel: Arc<AtomicBool>,
    pub listener: Option<Arc<Listener>>,
    pub awaited: Awaited,
}

impl Control {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Reports that `fraction` of the stage called `stage` is done.
    pub fn report(&self, stage: &str, fraction: f64) {
        if let Some(listener) = &self.listener {
            listener(stage, fraction.clamp(0.0, 1.0));
        }
    }

    /// For a part of a larger job, which reports its own progress.
    pub fn silent(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Control").field("cancelled", &self.is_cancelled()).finish_non_exhaustive()
    }
}
