//! One unit of work over time: its paths, which form one group.

use super::by_kernel::ByKernel;
use super::engine::Engine;
use super::in_order::InOrder;
use super::side_by_side::SideBySide;
use super::snapshots::Snapshots;
use super::tagged_customer::TaggedCustomer;
use super::tagged_times::TaggedTimes;
use crate::sim::context::Context;
use crate::sim::experiment::Experiment;
use crate::sim::fast_path::FastPath;
use crate::sim::halt::Halt;
use crate::sim::monitor::MonitorPlan;
use crate::sim::progress::Progress;
use crate::sim::random_streams::Substream;

/// Progress is reported after about this many customers, or times where those are more.
const REPORT_EVERY: u64 = 50_000;

/// Adds the unit's row. A run that is halted still gives the paths that it finished.
pub(in crate::sim) fn run_unit(
    experiment: &Experiment,
    unit: usize,
    progress: &Progress,
    rows: &mut Vec<Vec<f64>>,
) -> Result<(), Halt> {
    let Experiment { plan, layout, length, monitoring, .. } = experiment;
    let control = progress.control;
    let mut context = Context::new(plan, control, unit as u64, Substream::Path);
    context.random.note_states_of(monitoring.map_or(&[], MonitorPlan::wants_states_of));
    let monitor = monitoring.map(|monitoring| monitoring.monitor(plan, control, unit as u64));
    let mut snapshots = Snapshots::new(plan, layout, monitor);
    let mut tagged = TaggedTimes::new(plan, layout, TaggedCustomer::new(plan, control, unit as u64, Substream::Tagged));
    let mut engine: Box<dyn Engine> = match experiment.fast_path() {
        Some(FastPath::SideBySide) => Box::new(SideBySide::default()),
        Some(_) => Box::new(InOrder::new(plan)),
        None => Box::new(ByKernel::new(plan)),
    };

    let replicas = length.replicas_of(unit).count();
    let paths_to_a_report = (REPORT_EVERY / length.customers.max(plan.times.len() as u64)).max(1) as usize;
    let ending = (0..replicas).step_by(paths_to_a_report).try_for_each(|first| {
        let paths = paths_to_a_report.min(replicas - first);
        for _ in 0..paths {
            engine.path(&mut context, &mut snapshots, &mut tagged)?;
            tagged.tag_afresh()?;
        }
        progress.advance(paths as f64 * length.customers.max(1) as f64)
    });

    if snapshots.has_data() {
        let mut row = vec![0.0; experiment.width()];
        let mut sketches = progress.sketches();
        snapshots.write(&mut row, &mut sketches);
        tagged.write(&mut row, &mut sketches);
        rows.push(row);
    }
    ending
}
