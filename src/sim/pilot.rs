//! A short run that measures the traffic of a model which does not state it.
//!
//! It has a stream of its own and a fixed length, so every thread and shard finds the same.

use super::context::Context;
use super::halt::{Halt, deadlock_error};
use super::kernel::{Job, Kernel, Observer, Origin};
use super::plan::Plan;
use super::random_streams::Substream;
use super::traffic::{ClassTraffic, Traffic};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::Model;

const WARMUP_CUSTOMERS: f64 = 10_000.0;
/// They give a Poisson rate to within 1 %, which is ample for sizing a run.
const MEASURED_CUSTOMERS: f64 = 50_000.0;
/// Bound the pilot where customers are few and far between.
const MOST_INSTANTS: usize = 5_000_000;
const MOST_PATHS: usize = 1_000;

/// What has come of one class.
#[derive(Clone)]
struct ClassCount {
    entries: f64,
    last_entry: f64,
    squared_gaps: f64,
    /// By station.
    visits: Vec<f64>,
}

struct Counter {
    since: f64,
    entries: f64,
    classes: Vec<ClassCount>,
    /// By station: the times at which servers were freed, less those at which they were taken.
    freed_less_taken: Vec<f64>,
}

impl Counter {
    fn new(model: &Model, since: f64) -> Self {
        let visits = vec![0.0; model.stations.len()];
        let class = ClassCount { entries: 0.0, last_entry: since, squared_gaps: 0.0, visits };
        Self {
            since,
            entries: 0.0,
            classes: vec![class; model.classes.len()],
            freed_less_taken: vec![0.0; model.stations.len()],
        }
    }

    /// `now` is in ticks, each of length `tick`.
    fn traffic(&self, now: f64, tick: f64) -> Vec<ClassTraffic> {
        let of_class = |class: &ClassCount| {
            // A class that was not seen is taken to be as rare as one that was seen once.
            let entries = class.entries.max(1.0);
            let mean_gap = (now - self.since) / entries;
            ClassTraffic {
                rate: 1.0 / (mean_gap * tick),
                dispersion: (class.squared_gaps / entries / mean_gap.powi(2) - 1.0).max(0.0),
                visits: class.visits.iter().map(|visits| visits / entries).collect(),
            }
        };
        self.classes.iter().map(of_class).collect()
    }
}

impl Observer for Counter {
    fn finds_no_room(&mut self, job: &Job) {
        self.arrives(job);
    }

    fn counts_busy_servers(&self) -> bool {
        true
    }

    fn takes_server(&mut self, station: usize, _class: usize, time: f64) {
        self.freed_less_taken[station] -= time - self.since;
    }

    fn frees_server(&mut self, station: usize, _class: usize, time: f64) {
        self.freed_less_taken[station] += time - self.since;
    }

    fn arrives(&mut self, job: &Job) {
        if job.origin == Origin::Initial {
            return;
        }
        let class = &mut self.classes[job.class()];
        class.visits[job.station()] += 1.0;
        if job.is_entering() {
            self.entries += 1.0;
            class.entries += 1.0;
            class.squared_gaps += (job.entered - class.last_entry).powi(2);
            class.last_entry = job.entered;
        }
    }
}

/// What the model states, or else what a pilot run finds.
pub(super) fn traffic_of(model: &Model) -> Result<Traffic> {
    Traffic::stated(model).or_else(|_| measure(model))
}

pub(super) fn measure(model: &Model) -> Result<Traffic> {
    let plan = Plan::new(model, Traffic::guessed(model))?;
    let control = Control::default();
    let mut context = Context::new(&plan, &control, 0, Substream::Pilot);
    if model.is_transient() { measure_over_time(&mut context) } else { measure_steady(&mut context) }
}

fn measure_steady(context: &mut Context) -> Result<Traffic> {
    let model = context.plan.model;
    let mut kernel = Kernel::new(model);
    kernel.start(context);
    let warm = run(&mut kernel, context, &mut Counter::new(model, 0.0), WARMUP_CUSTOMERS, f64::MAX)?;
    let mut counter = Counter::new(model, warm);
    let end = run(&mut kernel, context, &mut counter, MEASURED_CUSTOMERS, f64::MAX)?;
    if counter.entries == 0.0 || end == warm {
        return Err(Error::input(
            "customers stop coming as time goes on, so there is no steady state to measure; give `times` under [run]",
        ));
    }
    let mean_busy =
        |station: usize| kernel.busy_servers(station) as f64 + counter.freed_less_taken[station] / (end - warm);
    let mut classes = counter.traffic(end, context.plan.clock.tick);
    // Single gaps say little of bursts, of which so short a run may see few.
    for (traffic, class) in classes.iter_mut().zip(&model.classes).filter(|(_, class)| !class.is_renewal()) {
        traffic.rate = class.rate();
        traffic.dispersion = class.dispersion();
    }
    Ok(Traffic { classes, arrivals_on_a_path: 0.0, busy_servers: (0..model.stations.len()).map(mean_busy).collect() })
}

fn measure_over_time(context: &mut Context) -> Result<Traffic> {
    let plan = context.plan;
    let mut counter = Counter::new(plan.model, 0.0);
    let mut paths = 0;
    let mut reached = 0.0;
    while paths < MOST_PATHS && counter.entries < MEASURED_CUSTOMERS {
        let mut kernel = Kernel::new(plan.model);
        kernel.start(context);
        let end = run(&mut kernel, context, &mut counter, limits::ARRIVALS_PER_PATH, plan.horizon())?;
        reached += if end < plan.horizon() { end / plan.horizon() } else { 1.0 };
        paths += 1;
    }
    Ok(Traffic { arrivals_on_a_path: counter.entries / reached, ..Traffic::guessed(plan.model) })
}

/// Runs until so many have been counted, or to `horizon`, and gives the time reached. A path that gets crowded ends
/// there; the run itself will say so.
fn run(kernel: &mut Kernel, context: &mut Context, counter: &mut Counter, customers: f64, horizon: f64) -> Result<f64> {
    let mut now = counter.since;
    for _ in 0..MOST_INSTANTS {
        now = kernel.next_instant(context.plan.clock.slack);
        if now > horizon {
            return Ok(horizon);
        }
        match kernel.pass_next(now, context, counter) {
            Err(Halt::Deadlock(stations)) => return Err(deadlock_error(context.plan.model, &stations)),
            Ok(_) if counter.entries < customers => {}
            _ => break,
        }
    }
    Ok(now)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Statistic, Subject};
    use crate::numerics::assert_near;
    use crate::sim::experiment::Experiment;
    use crate::table::Metric;
    use crate::testing::model;

    /// Each bound is over five standard errors, so a test fails by chance less than once in 100,000.
    #[test]
    fn a_pilot_finds_the_rates_that_the_model_states() {
        let model = model(
            "[[station]]\n[[station]]
            [[class]]\narrival = { dist = 'exponential', rate = 30 }\nservice = { 1 = 0.001, 2 = 0.002 }
            [[class]]\narrival = { dist = 'erlang', k = 4, rate = 90 }\nservice = { 1 = 0.001, 2 = 0 }",
        );
        let stated = Traffic::stated(&model).unwrap();
        for (found, right) in measure(&model).unwrap().classes.iter().zip(&stated.classes) {
            assert_near(found.rate / right.rate, 1.0, 0.05);
            assert_near(found.dispersion / right.dispersion, 1.0, 0.12);
            assert_near(found.visits[1], right.visits[1], 0.001);
        }
    }

    #[test]
    fn a_pilot_counts_the_arrivals_on_a_path() {
        let model = model(
            "[[class]]\narrival = { dist = 'exponential', rate = { times = [0, 10], values = [8, 2] } }\nservice = 0.1
            [run]\ntimes = [20]",
        );
        assert_near(measure(&model).unwrap().arrivals_on_a_path, 100.0, 2.5);
    }

    #[test]
    fn a_run_sized_by_a_pilot_has_the_length_asked_for_and_the_right_answer() {
        let model = model(
            "[[class]]\narrival = { dist = 'exponential', rate = 40 }\nservice = { dist = 'exponential', rate = 80 }
            [run]\ncustomers = 10_000",
        );
        let mut experiment = Experiment::with_traffic(&model, measure(&model).unwrap(), false).unwrap();
        let estimates = experiment.run(&Control::default()).unwrap();
        let wait = Subject::of(Metric::W);
        let customers = estimates.total(experiment.layout.variable(wait).unwrap().slots.weight());
        assert_near(customers / estimates.groups.len() as f64, 10_000.0, 250.0);
        let mean = estimates.measured[&(wait, Statistic::Mean)].estimate;
        assert_near(mean.value, 1.0 / 80.0, 5.5 * mean.error);
    }
}
