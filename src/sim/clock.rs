//! Simulated time: whole numbers of ticks, held in floats.
//!
//! Sums of whole numbers are exact, so instants that should coincide do, however long the run. The tick divides
//! the model's fixed times, whatever their unit, and is about a billionth of its shortest mean time.

use crate::error::{Error, Result};
use crate::model::{Discipline, Model, Schedule, Shifts, Stream};
use crate::numerics::lattice::{common_step, multiple};
use crate::{limits, words};

pub(super) const TICKS_PER_MEAN: f64 = (1u64 << 30) as f64;
/// A steady-state run moves its origin before the clock passes this. Up to it, sums of a few times are exact even in
/// quarters of a tick.
pub(super) const LATEST: f64 = (1u64 << 49) as f64;

const MOST_LATTICES: usize = 8;
/// Times whose common step is finer than this share of them have none worth keeping.
const FINEST_COMMON_STEP: f64 = 1e5;
/// Only the first lattice is exact. The steps of the others are rounded to ticks, so they must span this many.
const TICKS_OF_A_ROUNDED_STEP: f64 = 1e7;
/// Where work is divided, instants this many ticks apart are one.
const SLACK: f64 = 64.0;
/// The slack is given up unless the tick is below this share of the shortest mean time.
const FINE_TICK: f64 = 1e-8;
/// A ratio that meets its limit is not refused for rounding.
const LIMIT_MARGIN: f64 = 1.001;
/// The fixed service times and the speeds whose quotients are put on a lattice.
const MOST_SERVICE_VALUES: usize = 1000;
const MOST_SPEEDS: usize = 100;
/// So many times of a trace show how many digits all have.
const MOST_REPLAYED_TIMES: usize = 10_000;

#[derive(Debug, Clone)]
pub(crate) struct Clock {
    /// In the scenario's unit.
    pub tick: f64,
    /// The shortest mean time, in the scenario's unit.
    pub shortest: f64,
    lattices: Vec<Lattice>,
    /// Instants this many ticks apart are one. It is 0 unless work is divided, which rounds.
    pub slack: f64,
}

/// The multiples of one step, on which some of the model's fixed times lie.
#[derive(Debug, Clone, Copy)]
struct Lattice {
    step: f64,
    ticks: f64,
}

impl Clock {
    /// `span` is the longest stretch of time that must be counted exactly, and `mean_gap` the time between arrivals
    /// in steady state.
    pub fn new(model: &Model, span: f64, mean_gap: f64) -> Result<Self> {
        let shortest = shortest_mean(model, span);
        if model.is_transient() {
            check_ratio("the last time asked", span, shortest)?;
        } else {
            check_ratio("the time between arrivals", mean_gap, shortest)?;
        }

        let finest = (shortest / TICKS_PER_MEAN).max(2.0 * span / LATEST);
        let steps = lattice_steps(model, finest);
        let tick = match steps.first() {
            Some(step) => step / (step / finest).log2().ceil().exp2(),
            None => finest,
        };
        let lattices = steps.into_iter().map(|step| Lattice { step, ticks: (step / tick).round() }).collect();
        let slack = if divides_work(model) && tick < shortest * FINE_TICK { SLACK } else { 0.0 };
        Ok(Self { tick, shortest, lattices, slack })
    }

    /// A fixed time in ticks. One that is positive stays so.
    pub fn ticks(&self, time: f64) -> f64 {
        let on_lattice = self.lattices.iter().find_map(|lattice| Some(multiple(time, lattice.step)? * lattice.ticks));
        let least = if time > 0.0 { 1.0 } else { 0.0 };
        on_lattice.unwrap_or((time / self.tick).round().max(least))
    }

    /// The steps of the lattices, in ticks.
    pub fn lattices(&self) -> Vec<f64> {
        self.lattices.iter().map(|lattice| lattice.ticks).collect()
    }
}

fn streams(model: &Model) -> impl Iterator<Item = &Stream> {
    model.classes.iter().flat_map(|class| class.arrival.entries())
}

fn shortest_mean(model: &Model, span: f64) -> f64 {
    let durations = model.durations().map(|law| law.mean());
    let gaps = streams(model).map(|stream| 1.0 / stream.peak_rate());
    durations.chain(gaps).chain([span]).filter(|&mean| mean > 0.0).fold(limits::MAGNITUDE, f64::min)
}

fn check_ratio(what: &str, longest: f64, shortest: f64) -> Result<()> {
    if longest > shortest * limits::TIME_SCALE_RATIO * LIMIT_MARGIN {
        return Err(Error::input(format!(
            "{what}, {}, is more than the limit of 1e9 times the shortest mean time, {}; write 0 for a time that is \
             negligible",
            words::number(longest),
            words::number(shortest)
        )));
    }
    Ok(())
}

fn divides_work(model: &Model) -> bool {
    model
        .stations
        .iter()
        .any(|station| station.discipline == Discipline::ProcessorSharing || !station.speeds.is_empty())
}

/// Each fixed time joins the first lattice with which it has a common step, or begins a new one.
fn lattice_steps(model: &Model, finest: f64) -> Vec<f64> {
    let finest_step = |lattice: usize| if lattice == 0 { finest } else { finest * TICKS_OF_A_ROUNDED_STEP };
    let mut steps: Vec<f64> = Vec::new();
    for time in fixed_times(model).into_iter().filter(|&time| time >= finest) {
        let joined = steps
            .iter()
            .enumerate()
            .find_map(|(lattice, &step)| Some((lattice, step_with(step, time, finest_step(lattice))?)));
        if let Some((lattice, step)) = joined {
            steps[lattice] = step;
        } else if steps.len() < MOST_LATTICES && time >= finest_step(steps.len()) {
            steps.push(time);
        }
    }
    steps
}

/// The step of a lattice once it also holds `time`.
fn step_with(step: f64, time: f64, finest: f64) -> Option<f64> {
    if multiple(time, step).is_some() {
        return Some(step);
    }
    common_step(step, time, (step.min(time) / FINEST_COMMON_STEP).max(finest))
}

/// Every time that can recur exactly: the values of discrete gaps and durations, and of services at each speed.
/// With shifts, a wait may last from a time asked to the start of one.
fn fixed_times(model: &Model) -> Vec<f64> {
    let mut times = Vec::new();
    for stream in streams(model).filter(|stream| stream.gap.has_fixed_values()) {
        match &stream.profile {
            Some(profile) => times.extend(profile.fixed_times()),
            None => times.extend(stream.gap.values()),
        }
    }
    let most_of = |law| if model.is_replayed(law) { MOST_REPLAYED_TIMES } else { usize::MAX };
    times.extend(model.durations().flat_map(|law| law.values().take(most_of(law))));
    for trace in model.classes.iter().filter_map(|class| class.trace.as_ref()) {
        times.extend(trace.times.iter().take(MOST_REPLAYED_TIMES).chain(&model.run.times));
    }
    for (index, station) in model.stations.iter().enumerate() {
        let services = model.classes.iter().map(|class| &class.service[index]).flat_map(Schedule::entries);
        for service in services.flat_map(|law| law.values()).take(MOST_SERVICE_VALUES) {
            times.extend(station.speeds.iter().take(MOST_SPEEDS).map(|speed| service / speed));
        }
    }
    let mut rosters = model.stations.iter().filter_map(|station| station.shifts.as_ref()).peekable();
    if rosters.peek().is_some() {
        times.extend(rosters.flat_map(Shifts::fixed_times).chain(model.run.times.iter().copied()));
    }
    times
}
