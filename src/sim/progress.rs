//! What the units of work share while they run: the count of customers done, and what is pooled over all groups.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::halt::Halt;
use crate::control::Control;
use crate::stats::Sketch;

pub(super) struct Progress<'a> {
    pub control: &'a Control,
    stage: &'a str,
    done: AtomicU64,
    total: f64,
    sketches: Mutex<Vec<Sketch>>,
    unfinished_busy: Mutex<Vec<u64>>,
    unfinished_stays: Mutex<Vec<u64>>,
}

impl<'a> Progress<'a> {
    /// Of a stage that simulates `total` customers.
    pub fn new(control: &'a Control, stage: &'a str, total: f64, sketches: usize) -> Self {
        Self {
            control,
            stage,
            done: AtomicU64::new(0),
            total,
            sketches: Mutex::new(vec![Sketch::default(); sketches]),
            unfinished_busy: Mutex::default(),
            unfinished_stays: Mutex::default(),
        }
    }

    pub fn sketches(&self) -> MutexGuard<'_, Vec<Sketch>> {
        self.sketches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn unfinished_busy(&self) -> MutexGuard<'_, Vec<u64>> {
        self.unfinished_busy.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn unfinished_stays(&self) -> MutexGuard<'_, Vec<u64>> {
        self.unfinished_stays.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Notes that this many more customers have been simulated.
    pub fn advance(&self, customers: f64) -> Result<(), Halt> {
        let done_before = self.done.fetch_add(customers as u64, Ordering::Relaxed);
        self.control.report(self.stage, (done_before as f64 + customers) / self.total);
        if self.control.is_cancelled() { Err(Halt::Cancelled) } else { Ok(()) }
    }
}
