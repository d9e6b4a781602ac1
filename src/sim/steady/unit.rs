//! One unit of work in steady state: its replicas, each warmed up and then measured.

use super::control_batches::ControlBatches;
use super::path::Path;
use super::samples::Samples;
use crate::sim::censoring::LONG_STAY;
use crate::sim::context::Context;
use crate::sim::controls::ControlLayout;
use crate::sim::experiment::Experiment;
use crate::sim::group_sums::{UnitSums, add_by_place};
use crate::sim::halt::Halt;
use crate::sim::monitor::{Monitor, MonitorPlan};
use crate::sim::progress::Progress;
use crate::sim::random_streams::Substream;

/// The group that is being measured: all the replicas of a unit, or one batch of its only replica.
struct Group<'a> {
    experiment: &'a Experiment<'a>,
    samples: Samples<'a>,
    monitor: Option<Box<dyn Monitor + 'a>>,
    control_layout: Option<&'a ControlLayout<'a>>,
    control_batches: Option<ControlBatches<'a>>,
    row: Vec<f64>,
}

impl Group<'_> {
    fn measure(&mut self, path: &mut Path, length: f64, progress: &Progress) -> Result<(), Halt> {
        let layout = &self.experiment.layout;
        self.row[layout.present_before()] += path.present() as f64;
        let ending = self.measure_in_batches(path, length, progress);
        self.row[layout.present_after()] += path.present() as f64;
        ending
    }

    fn measure_in_batches(&mut self, path: &mut Path, mut left: f64, progress: &Progress) -> Result<(), Halt> {
        while left > 0.0 {
            let mut length = left;
            if let Some(batches) = &mut self.control_batches {
                length = length.min(batches.length());
                batches.begin(path);
            }
            path.run(length, progress, |window, logs| {
                self.samples.observe(window, logs);
                if let Some(monitor) = &mut self.monitor {
                    monitor.window(logs);
                }
            })?;
            if let Some(batches) = &mut self.control_batches {
                batches.end(length, path, &self.samples);
            }
            left -= length;
        }
        Ok(())
    }

    /// Adds the group's sums to those of its unit if anything was measured, and begins the next group.
    fn finish(&mut self, progress: &Progress, sums: &mut UnitSums) {
        if !self.samples.has_data() {
            return;
        }
        let Experiment { plan, layout, .. } = self.experiment;
        let mut row = std::mem::replace(&mut self.row, vec![0.0; self.experiment.width()]);
        let samples = std::mem::replace(&mut self.samples, Samples::new(plan, layout));
        samples.write(&mut row, &mut progress.sketches());
        if let Some(monitor) = &mut self.monitor {
            monitor.write(&mut row[layout.width..]);
        }
        sums.rows.push(row);
        let batches = std::mem::replace(&mut self.control_batches, self.control_layout.map(ControlBatches::new));
        sums.products.extend(batches.map(ControlBatches::into_products));
    }
}

/// Adds a row for each of a unit's groups. A run that is halted still gives what it measured.
pub(in crate::sim) fn run_unit(
    experiment: &Experiment,
    unit: usize,
    progress: &Progress,
    sums: &mut UnitSums,
) -> Result<(), Halt> {
    let Experiment { plan, layout, length, monitoring, .. } = experiment;
    let control_layout = experiment.control_layout().ok();
    let mut group = Group {
        experiment,
        samples: Samples::new(plan, layout),
        monitor: monitoring.map(|monitoring| monitoring.monitor(plan, progress.control, unit as u64)),
        control_layout: control_layout.as_ref(),
        control_batches: control_layout.as_ref().map(ControlBatches::new),
        row: vec![0.0; experiment.width()],
    };
    let fast_path = experiment.fast_path();
    let warmup = (length.warmup as f64 * plan.mean_gap).round();
    let batch = (length.customers as f64 * plan.mean_gap / length.batches() as f64).round().max(1.0);

    let long_stay = LONG_STAY * length.customers as f64 * plan.mean_gap;

    let ending = length.replicas_of(unit).try_for_each(|replica| {
        let mut context = Context::new(plan, progress.control, replica, Substream::Path);
        context.random.note_states_of(monitoring.map_or(&[], MonitorPlan::wants_states_of));
        let mut path = Path::new(context, replica, fast_path);
        if control_layout.is_some() {
            path.keep_work();
        }
        path.run(warmup.max(path.opens()), progress, |_, _| {})?;
        for _ in 1..length.batches() {
            group.measure(&mut path, batch, progress)?;
            group.finish(progress, sums);
        }
        let ending = group.measure(&mut path, batch, progress);
        add_by_place(&mut progress.unfinished_busy(), &path.ages_of_busy_periods());
        add_by_place(&mut progress.unfinished_stays(), &path.ages_of_stays_beyond(long_stay));
        ending
    });
    group.finish(progress, sums);
    ending
}
