//! Replicas on all cores. Groups are fixed by the run alone and kept apart, so threads and shards change no digit.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::experiment::Experiment;
use super::group_sums::{GroupSums, SavedLength, UnitSums};
use super::halt::{Halt, deadlock_error};
use super::progress::Progress;
use super::run_length::RunLength;
use super::{format_1, steady, transient};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::{limits, words};

/// A unit that was halted still has the rows of what it measured.
struct UnitOutcome {
    unit: usize,
    sums: UnitSums,
    halt: Option<Halt>,
}

impl Experiment<'_> {
    /// Takes on the length of the run that left these sums.
    pub fn take_length_of(&mut self, sums: &GroupSums) {
        self.length = match sums.length {
            Some(SavedLength { replicas, customers, warmup }) => {
                RunLength { replicas, customers, warmup, ..self.length }
            }
            None => format_1::length(&self.plan, self.length),
        };
    }

    /// Whether these are the sums of every group of this experiment, each of the right shape.
    pub fn accepts(&self, sums: &GroupSums) -> bool {
        sums.units.keys().copied().eq(0..self.length.units())
            && sums.units.values().flatten().all(|row| row.len() == self.width())
            && sums.sketches.len() == self.layout.sketches
    }

    /// `stage` names the work in reports of progress.
    pub fn run_units(&self, units: Range<usize>, control: &Control, stage: &str) -> Result<GroupSums> {
        let customers = self.length.total() * units.len() as f64 / self.length.units() as f64;
        let progress = Progress::new(control, stage, customers, self.layout.sketches);
        let has_failed = AtomicBool::new(false);
        let run_unit = |unit: usize| {
            if has_failed.load(Ordering::Relaxed) || control.is_cancelled() {
                return UnitOutcome { unit, sums: UnitSums::default(), halt: Some(Halt::Cancelled) };
            }
            let outcome = self.run_unit(unit, &progress);
            has_failed.fetch_or(matches!(outcome.halt, Some(Halt::Crowded | Halt::Deadlock(_))), Ordering::Relaxed);
            outcome
        };
        let outcomes: Vec<UnitOutcome> = units.into_par_iter().with_max_len(1).map(run_unit).collect();
        for outcome in &outcomes {
            match &outcome.halt {
                Some(Halt::Crowded) => return Err(self.crowded()),
                Some(Halt::Deadlock(stations)) => return Err(deadlock_error(self.plan.model, stations)),
                _ => {}
            }
        }

        let sketches = std::mem::take(&mut *progress.sketches());
        let RunLength { replicas, customers, warmup, .. } = self.length;
        let unfinished_busy = progress.unfinished_busy().clone();
        let unfinished_stays = progress.unfinished_stays().clone();
        let length = Some(SavedLength { replicas, customers, warmup });
        let mut all = GroupSums { length, unfinished_busy, unfinished_stays, sketches, ..GroupSums::default() };
        for UnitOutcome { unit, sums, halt } in outcomes {
            all.partial |= halt.is_some();
            all.units.insert(unit, sums.rows);
            all.products.insert(unit, sums.products);
        }
        Ok(all)
    }

    fn run_unit(&self, unit: usize, progress: &Progress) -> UnitOutcome {
        let mut sums = UnitSums::default();
        let ending = if self.plan.model.is_transient() {
            transient::run_unit(self, unit, progress, &mut sums.rows)
        } else {
            steady::run_unit(self, unit, progress, &mut sums)
        };
        UnitOutcome { unit, sums, halt: ending.err() }
    }

    fn crowded(&self) -> Error {
        let limit = words::count(limits::CUSTOMERS_PRESENT);
        let cause = format!("the queue has grown past the limit of {limit} customers present");
        if self.plan.model.is_transient() {
            return Error::input(format!("{cause}; ask for earlier `times`, or lower the load"));
        }
        Error::new(
            ErrorKind::Unstable,
            format!("{cause}, so the system seems unstable; lower the load, or give `times`"),
        )
    }
}
