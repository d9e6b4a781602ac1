//! Over time: many short paths from the same start. The paths of a unit follow each other on its streams.

mod by_kernel;
mod census;
mod grid;
mod in_order;
mod palm;
mod prober;
mod side_by_side;
#[cfg(test)]
mod tests;
mod waits;

use by_kernel::ByKernel;
use census::Census;
pub(crate) use census::Stay;
use in_order::InOrder;
pub(crate) use palm::Palm;
pub(crate) use prober::Prober;
use side_by_side::SideBySide;
pub(super) use waits::NEVER_STARTED;
use waits::Waits;

use super::experiment::Shared;
use super::kernel::Setting;
use super::{Experiment, Halt, Plan, Realm, Supply};
use crate::table::Metric;

/// Something that makes paths.
trait Engine {
    /// Runs one path to the last time. It shows every customer to the census, and at each time probes the
    /// classes that can be probed on a path.
    fn path(&mut self, setting: &mut Setting, census: &mut Census, waits: &mut Waits) -> Result<(), Halt>;
}

/// A probe meets another class's arrival at its very instant only on a lattice, and only the kernel orders those.
fn has_fast_path(plan: &Plan) -> bool {
    let on_lattice =
        |class: &crate::model::Class| class.ordinary && class.arrival.entries().any(|stream| stream.gap.is_discrete());
    plan.is_plain_fifo() && (plan.model.classes.len() == 1 || !plan.model.classes.iter().any(on_lattice))
}

/// About how many nanoseconds a path with this many customers and visits takes.
pub(super) fn cost_of_path(plan: &Plan, customers: f64, visits: f64) -> f64 {
    let (model, times) = (plan.model, plan.times.len() as f64);
    let in_kernel = 100.0 * customers * model.stations.len() as f64 + 40.0 * visits + 30.0 * model.classes.len() as f64;
    let follows = model.observe.has(Metric::W) || model.observe.has(Metric::S);
    let probe = |palm: &Palm| match (palm.is_on_path(), has_fast_path(plan)) {
        (true, true) => 30.0,
        (true, false) => 1500.0 + 10.0 * model.classes.len() as f64,
        (false, _) => 500.0 + in_kernel / 2.0,
    };
    let probes: f64 = plan.palms.iter().filter(|_| follows).map(probe).sum();
    (if has_fast_path(plan) { 25.0 * customers } else { in_kernel })
        + times * (probes + 5.0 * model.groups().len() as f64)
        + 50.0
}

/// Runs a unit's replicas and adds its row. A cancelled run still gives the paths that it finished.
pub(super) fn run_unit(
    experiment: &Experiment,
    unit: usize,
    shared: &Shared,
    rows: &mut Vec<Vec<f64>>,
) -> Result<(), Halt> {
    let Experiment { plan, layout, effort, .. } = experiment;
    let (control, key) = (shared.control, unit as u64);
    let mut setting = Setting { plan, supply: Supply::new(plan, key, Realm::Path), control };
    let mut census = Census::new(plan, layout, experiment.watch.map(|watch| watch.watcher(plan, control, key)));
    let mut waits = Waits::new(plan, layout, Prober::new(plan, control, key, Realm::Probe));
    let replicas = effort.replicas_of(unit).count();
    let mut engine: Box<dyn Engine> = match has_fast_path(plan) {
        true if SideBySide::suits(plan, effort) => Box::new(SideBySide::default()),
        true => Box::new(InOrder::new(plan)),
        false => Box::new(ByKernel::new(plan)),
    };
    let report_every = (50_000 / effort.customers.max(plan.times.len() as u64)).max(1) as usize;
    let outcome = (0..replicas).step_by(report_every).try_for_each(|first| {
        let paths = report_every.min(replicas - first);
        for _ in 0..paths {
            engine.path(&mut setting, &mut census, &mut waits)?;
            census.end_path();
            waits.probe_afresh()?;
        }
        shared.advance(paths as f64 * effort.customers.max(1) as f64)
    });
    if census.has_data() {
        let (mut row, mut sketches) = (vec![0.0; experiment.width()], shared.sketches());
        census.write(&mut row, &mut sketches);
        waits.write(&mut row, &mut sketches);
        rows.push(row);
    }
    outcome
}
