//! Paths from the general kernel, for any system.

use super::{Census, Engine, Stay, Waits};
use crate::sim::kernel::{Event, Job, Kernel, Setting};
use crate::sim::{Halt, Plan};

pub(super) struct ByKernel {
    pristine: Kernel,
    kernel: Kernel,
}

impl ByKernel {
    pub fn new(plan: &Plan) -> Self {
        Self { pristine: Kernel::new(plan.model), kernel: Kernel::new(plan.model) }
    }
}

/// Counts a customer's stay at a station, and in the whole system if that stay ends with it.
fn count(census: &mut Census, stations: usize, station: usize, job: &Job, departed: f64) {
    let leaves = station + 1 == stations || departed == f64::INFINITY;
    if stations > 1 {
        census.present(1 + station, job.class, job.arrived, departed);
        census.waiting(1 + station, job.class, job.arrived, job.started);
    }
    census.waiting(0, job.class, job.arrived, job.started);
    if leaves {
        census.present(0, job.class, job.born, departed);
        let stay = Stay { class: job.class, initial: job.initial, arrived: job.born, started: job.started, departed };
        census.watcher.iter_mut().for_each(|watcher| watcher.stay(&stay));
    }
}

impl Engine for ByKernel {
    fn path(&mut self, setting: &mut Setting, census: &mut Census, waits: &mut Waits) -> Result<(), Halt> {
        let (plan, kernel) = (setting.plan, &mut self.kernel);
        let (stations, slack) = (plan.model.stations.len(), plan.clock.slack);
        let series = usize::from(stations > 1);
        kernel.clone_from(&self.pristine);
        kernel.start(setting);
        census.set_opening(0, (0..stations).map(|station| kernel.opens(station)).fold(0.0, f64::max));
        (0..stations).for_each(|station| census.set_opening(series + station, kernel.opens(station)));
        for (index, &time) in plan.times.iter().enumerate() {
            let mut observe = |event: &Event| {
                if let Event::Departure { station, job, time, .. } = event {
                    count(census, stations, *station, job, *time);
                }
            };
            if waits.is_on_path() {
                kernel.run_through(time - 1.0 - slack, setting, &mut observe)?;
                waits.probe_kernel(kernel, index)?;
            }
            kernel.run_through(time + slack, setting, &mut observe)?;
            (0..stations).for_each(|station| census.workload(series + station, index, kernel.workload(station, time)));
        }
        kernel.each_job(|station, job| count(census, stations, station, job, f64::INFINITY));
        Ok(())
    }
}
