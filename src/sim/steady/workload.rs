//! The workload of a fast path at evenly spaced instants.
//!
//! Each arrival, start and departure changes the cell of the next instant, so nothing has to be merged.

use super::recursions::Line;
use super::trace::due;
use super::{Trace, Window};
use crate::numerics::vector;

#[derive(Debug)]
pub(super) struct Sampler {
    opens: f64,
    /// The work of the customers at the start of the window, and how many are being served.
    work: f64,
    serving: f64,
    /// For each instant, and then for the window's end: the changes to those two since the one before.
    cells: Vec<(f64, f64)>,
    /// For one server who never rests: when all work so far will be done.
    cleared: f64,
}

impl Sampler {
    pub fn new(opens: f64) -> Self {
        Self { opens, work: 0.0, serving: 0.0, cells: Vec::new(), cleared: opens }
    }

    /// With `conserving`, one server works whenever there is work.
    pub fn sample(&mut self, window: Window, lines: &[Line], trace: &mut Trace, conserving: bool) {
        let (first, spacing, samples) = window.samples;
        let (origin, density) = (first - spacing + 0.5, 1.0 / spacing);
        let cell_of = |time: f64| ((((time - origin) * density) as i32) as usize).min(samples);
        let instant = |cell: usize| vector::min(first + f64::from(cell as i32) * spacing, window.to);
        self.cells.clear();
        self.cells.resize(samples + 1, (0.0, 0.0));
        let cells = &mut self.cells[..=samples];
        if let ([line], true) = (lines, conserving) {
            for ((&epoch, start), work) in line.epochs[..line.started].iter().zip(&line.starts).zip(&line.works) {
                cells[cell_of(epoch)].0 = start + work;
            }
            for (cell, changes) in cells.iter().enumerate() {
                self.cleared = vector::max(self.cleared, changes.0);
                trace.workloads.push(vector::max(self.cleared - instant(cell), 0.0));
            }
            return trace.workloads.truncate(samples);
        }
        for line in lines {
            let fresh = line.epochs[line.fresh.clone()].iter().zip(&line.works[line.fresh.clone()]);
            fresh.for_each(|(&epoch, work)| cells[cell_of(epoch)].0 += work);
        }
        let all = &trace.flows[0];
        for (times, change) in [(&all.starts, 1.0), (&all.departures, -1.0)] {
            for &time in &times[..due(times, window.to)] {
                let cell = cell_of(time);
                cells[cell] = (cells[cell].0 - change * (instant(cell) - time), cells[cell].1 + change);
            }
        }
        let mut earlier = window.from;
        for (cell, &(work, serving)) in cells.iter().enumerate() {
            self.work += work - self.serving * (instant(cell) - std::mem::replace(&mut earlier, instant(cell)));
            self.serving += serving;
            trace.workloads.push(vector::max(self.work, 0.0) + vector::max(self.opens - earlier, 0.0));
        }
        trace.workloads.truncate(samples);
    }

    pub fn shift(&mut self, by: f64) {
        (self.opens, self.cleared) = (self.opens - by, self.cleared - by);
    }
}
