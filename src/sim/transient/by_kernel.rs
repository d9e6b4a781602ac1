//! Paths from the general kernel, for any system.

use super::engine::Engine;
use super::replayed::Replayed;
use super::snapshots::Snapshots;
use super::tagged_times::TaggedTimes;
use crate::sim::context::Context;
use crate::sim::halt::Halt;
use crate::sim::kernel::{Departure, Job, Kernel, Observer, Origin};
use crate::sim::monitor::Stay;
use crate::sim::plan::Plan;

pub(super) struct ByKernel {
    unstarted: Kernel,
    kernel: Kernel,
}

impl ByKernel {
    pub fn new(plan: &Plan) -> Self {
        Self { unstarted: Kernel::new(plan.model), kernel: Kernel::new(plan.model) }
    }
}

impl Engine for ByKernel {
    fn path(&mut self, context: &mut Context, snapshots: &mut Snapshots, tagged: &mut TaggedTimes) -> Result<(), Halt> {
        let plan = context.plan;
        let slack = plan.clock.slack;
        let stations = 0..plan.model.stations.len();
        let replayed = Replayed::new(plan, tagged);
        let mut counter = StayCounter { is_network: plan.model.is_network(), snapshots, tagged, replayed };
        let kernel = &mut self.kernel;
        kernel.clone_from(&self.unstarted);
        kernel.start(context);
        counter.snapshots.set_opening(None, kernel.last_opening());
        for station in stations.clone() {
            counter.snapshots.set_opening(counter.scope_of(station), kernel.opens(station));
        }

        for (index, &time) in plan.times.iter().enumerate() {
            if counter.tagged.tags_on_paths() {
                kernel.run_through(time - 1.0 - slack, context, &mut counter)?;
                counter.tagged.tag_on_copies(kernel, index)?;
            }
            kernel.run_through(time + slack, context, &mut counter)?;
            counter.snapshots.record_servers(kernel, index);
            for station in stations.clone() {
                counter.snapshots.record_workload(counter.scope_of(station), index, kernel.workload(station, time));
            }
        }

        let replayed = counter.replayed.take();
        let never = Departure::at(f64::INFINITY);
        for job in kernel.jobs() {
            counter.departs(job, never);
            counter.leaves(job, never);
        }
        if let Some(mut replayed) = replayed {
            replayed.follow_to_the_end(kernel, context, counter.tagged)?;
        }
        snapshots.show_states_to_monitor(&mut context.random);
        snapshots.end_path();
        Ok(())
    }
}

/// Counts each stay when it ends.
struct StayCounter<'a, 'b, 'c> {
    snapshots: &'a mut Snapshots<'b>,
    tagged: &'a mut TaggedTimes<'c>,
    replayed: Option<Replayed<'a>>,
    is_network: bool,
}

impl StayCounter<'_, '_, '_> {
    /// One station alone is the whole system.
    fn scope_of(&self, station: usize) -> Option<usize> {
        self.is_network.then_some(station)
    }
}

impl Observer for StayCounter<'_, '_, '_> {
    fn finds_no_room(&mut self, job: &Job) {
        if let Some(replayed) = &mut self.replayed {
            replayed.recording_in(self.tagged).finds_no_room(job);
        }
    }

    #[inline]
    fn departs(&mut self, job: &Job, departure: Departure) {
        if let Some(replayed) = &mut self.replayed {
            replayed.recording_in(self.tagged).departs(job, departure);
        }
        self.snapshots.add_waiting(None, job.class(), job.arrived, job.started);
        if self.is_network {
            let station = Some(job.station());
            self.snapshots.add_waiting(station, job.class(), job.arrived, job.started);
            self.snapshots.add_present(station, job.class(), job.arrived, departure.time);
        }
    }

    #[inline]
    fn leaves(&mut self, job: &Job, departure: Departure) {
        if let Some(replayed) = &mut self.replayed {
            replayed.recording_in(self.tagged).leaves(job, departure);
        }
        self.snapshots.add_present(None, job.class(), job.entered, departure.time);
        self.snapshots.show_to_monitor(&Stay {
            class: job.class(),
            initial: job.origin == Origin::Initial,
            arrived: job.entered,
            started: job.started,
            departed: departure.time,
        });
    }
}
