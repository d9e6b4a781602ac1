//! Simulated time: whole numbers of ticks, held in floats.
//!
//! Sums of whole numbers are exact, so instants that should coincide do, however long the run. The tick divides
//! the model's fixed times, whatever their unit, and is about a billionth of its shortest mean time.

use crate::error::{Error, Result};
use crate::model::{Discipline, Model};
use crate::numerics::lattice::{common_step, multiple};
use crate::{limits, words};

pub(super) const TICKS_PER_MEAN: f64 = (1u64 << 30) as f64;
/// A steady-state run moves its origin before the clock passes this.
pub(super) const LATEST: f64 = (1u64 << 49) as f64;
const MOST_FAMILIES: usize = 8;

#[derive(Debug, Clone)]
pub(crate) struct Clock {
    /// In the scenario's unit.
    pub tick: f64,
    /// The shortest mean time, in the scenario's unit.
    pub shortest: f64,
    /// Fixed times that are multiples of one step form a family: the step, and its length in ticks.
    families: Vec<(f64, f64)>,
    /// Instants this many ticks apart are one. It is 0 unless work is divided, which rounds.
    pub slack: f64,
}

impl Clock {
    /// `span` is the longest stretch of time that must be counted exactly.
    pub fn new(model: &Model, span: f64) -> Result<Self> {
        let streams = || model.classes.iter().flat_map(|class| class.arrival.entries());
        let means = model.durations().map(|law| law.mean()).chain(streams().map(|stream| 1.0 / stream.peak_rate()));
        let shortest = means.chain([span]).filter(|&mean| mean > 0.0).fold(limits::MAGNITUDE, f64::min);
        let longest = if model.is_transient() { span } else { 1.0 / model.rate() };
        if longest > shortest * limits::TIME_SCALE_RATIO * 1.001 {
            let what = if model.is_transient() { "the last time asked" } else { "the time between arrivals" };
            return Err(Error::input(format!(
                "{what}, {}, is more than the limit of 1e9 times the shortest mean time, {}; write 0 for a time that is negligible",
                words::number(longest),
                words::number(shortest)
            )));
        }
        let finest = (shortest / TICKS_PER_MEAN).max(2.0 * span / LATEST);
        let mut steps: Vec<f64> = Vec::new();
        for time in fixed_times(model).filter(|&time| time >= finest) {
            // Only the first family is exact; the others are rounded to ticks, so they must stay coarse.
            let joined = steps.iter().enumerate().find_map(|(family, &step)| {
                let least = (step.min(time) / 1e5).max(if family == 0 { finest } else { finest * 1e7 });
                multiple(time, step).map(|_| step).or_else(|| common_step(step, time, least)).map(|step| (family, step))
            });
            match joined {
                Some((family, step)) => steps[family] = step,
                None if steps.len() < MOST_FAMILIES && (steps.is_empty() || time >= finest * 1e7) => steps.push(time),
                None => {}
            }
        }
        let tick = steps.first().map_or(finest, |step| step / (step / finest).log2().ceil().exp2());
        let families = steps.into_iter().map(|step| (step, (step / tick).round())).collect();
        let divides = model
            .stations
            .iter()
            .any(|station| station.discipline == Discipline::ProcessorSharing || !station.speeds.is_empty());
        Ok(Self { tick, shortest, families, slack: if divides && tick < shortest * 1e-8 { 64.0 } else { 0.0 } })
    }

    /// A fixed time in ticks.
    pub fn ticks(&self, time: f64) -> f64 {
        let in_family = self.families.iter().find_map(|&(step, ticks)| Some(multiple(time, step)? * ticks));
        in_family.unwrap_or((time / self.tick).round().max(f64::from(time > 0.0)))
    }

    /// The steps of the families, in ticks.
    pub fn lattices(&self) -> Vec<f64> {
        self.families.iter().map(|family| family.1).collect()
    }
}

fn fixed_times(model: &Model) -> impl Iterator<Item = f64> {
    let streams =
        model.classes.iter().flat_map(|class| class.arrival.entries()).filter(|stream| stream.gap.is_discrete());
    let gaps = streams.flat_map(|stream| match &stream.profile {
        Some(profile) => profile.fixed_times(),
        None => stream.gap.atoms().iter().map(|atom| atom.0).collect(),
    });
    let durations = model.durations().flat_map(|law| law.atoms()).map(|atom| atom.0);
    let at_speeds = model.stations.iter().enumerate().flat_map(move |(index, station)| {
        let services =
            model.classes.iter().flat_map(move |class| class.service[index].entries()).flat_map(|law| law.atoms());
        services.take(1000).flat_map(|atom| station.speeds.iter().take(100).map(|speed| atom.0 / speed))
    });
    gaps.chain(durations).chain(at_speeds)
}
