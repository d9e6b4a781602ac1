//! Trying one staff against the targets: exactly where a solver can, and else by simulation.

use super::target::{Target, observe_for};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::laws;
use crate::model::{Key, Model, Shift, Shifts, Stability};
use crate::sim::Experiment;
use crate::table::{Attainment, Kind};

#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub value: f64,
    /// 0 for an exact value.
    pub half_width: f64,
}

/// What one staff gives.
pub(super) struct Trial {
    /// By target, then time; `None` where there is no value, as in an unstable system.
    pub readings: Vec<Vec<Option<Reading>>>,
    pub is_simulated: bool,
}

/// How sure a simulated value must be to meet a target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Margin {
    /// Its whole 95 % interval does.
    Interval,
    /// The estimate does.
    None,
}

impl Trial {
    pub fn meets(&self, targets: &[Target], target: usize, time: usize, margin: Margin) -> bool {
        self.readings[target][time].is_some_and(|reading| {
            targets[target].slack(reading.value) >= if margin == Margin::Interval { reading.half_width } else { 0.0 }
        })
    }

    /// `times` is empty in steady state. `None` if the target has no value at any.
    pub fn attainment(&self, targets: &[Target], index: usize, times: &[f64]) -> Option<Attainment> {
        let target = &targets[index];
        let read = || self.readings[index].iter().enumerate().filter_map(|(time, reading)| Some((time, (*reading)?)));
        let (time, worst) = read().min_by(|(_, a), (_, b)| target.slack(a.value).total_cmp(&target.slack(b.value)))?;
        Some(Attainment {
            worst: worst.value,
            half_width: self.is_simulated.then_some(worst.half_width),
            worst_at: times.get(time).copied(),
            missed: read().filter(|(_, reading)| target.slack(reading.value) < 0.0).count(),
            course: read().filter_map(|(time, reading)| Some((*times.get(time)?, reading.value))).collect(),
        })
    }
}

/// A system whose staff is open, and the targets that it is to meet.
pub(super) struct Problem<'a> {
    /// It asks for what the targets need.
    pub model: Model,
    pub targets: &'a [Target],
    pub control: &'a Control,
}

/// The model with this staff, in which somebody is on duty at some time.
pub(super) fn with_staff(model: &Model, shifts: &[Shift]) -> Model {
    let mut model = model.clone();
    let station = &mut model.stations[0];
    station.servers = shifts.iter().map(|shift| shift.servers).max();
    station.shifts = Shifts::new(shifts.to_vec(), None);
    model
}

impl<'a> Problem<'a> {
    pub fn new(model: &Model, targets: &'a [Target], control: &'a Control) -> Self {
        Self { model: Model { observe: observe_for(targets), ..model.clone() }, targets, control }
    }

    /// The indices of the targets that more servers help to meet.
    pub fn demands(&self) -> impl Iterator<Item = usize> {
        (0..self.targets.len()).filter(|&target| self.targets[target].needs_servers())
    }

    /// All simulations have the scenario's seed, so that they differ by their staff and not by chance.
    pub fn try_staff(&self, shifts: &[Shift]) -> Result<Trial> {
        self.try_with_seed(shifts, self.model.run.seed)
    }

    pub fn try_with_seed(&self, shifts: &[Shift], seed: u64) -> Result<Trial> {
        let mut model = with_staff(&self.model, shifts);
        model.run.seed = seed;
        let without_values = || self.read(false, |_| None);
        if !model.is_transient() && matches!(model.overall_stability(), Stability::Unstable(_)) {
            return Ok(without_values());
        }
        let control = self.control.silent();
        let trial = match self.solve(&model, &control) {
            Some(trial) => trial,
            None => match self.simulate(&model, &control) {
                Err(error) if error.kind() == ErrorKind::Unstable => without_values(),
                other => other?,
            },
        };
        if control.is_cancelled() { Err(Error::cancelled()) } else { Ok(trial) }
    }

    /// `None` unless every target has an exact value at some time.
    fn solve(&self, model: &Model, control: &Control) -> Option<Trial> {
        let solution = laws::solve_exactly(model, control);
        let trial = self.read(false, |key| {
            let mut values = solution.answers.iter().filter_map(|answer| answer.rows.get(&key));
            Some(Reading { value: values.find(|value| value.kind == Kind::Exact)?.value, half_width: 0.0 })
        });
        trial.readings.iter().all(|course| course.iter().any(Option::is_some)).then_some(trial)
    }

    fn simulate(&self, model: &Model, control: &Control) -> Result<Trial> {
        let estimates = Experiment::new(model, false)?.run(control)?;
        Ok(self.read(true, |key| {
            let measured = estimates.measured.get(&key)?;
            Some(Reading { value: measured.estimate.value, half_width: measured.half_width? })
        }))
    }

    fn read(&self, is_simulated: bool, row: impl Fn(Key) -> Option<Reading>) -> Trial {
        let model = &self.model;
        let reading = |target: &Target, time: usize| {
            let mut sum = Reading { value: 0.0, half_width: 0.0 };
            for key in target.keys(&model.observe, model.is_transient().then_some(time)) {
                let term = row(key)?;
                sum = Reading { value: sum.value + term.value, half_width: sum.half_width + term.half_width };
            }
            Some(sum)
        };
        let course = |target| (0..model.run.times.len().max(1)).map(|time| reading(target, time)).collect();
        Trial { readings: self.targets.iter().map(course).collect(), is_simulated }
    }
}
