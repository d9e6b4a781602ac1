//! The search for the fewest servers.
//!
//! All intervals move at once, since a trial of the whole day costs no more than one of its last hour. Each brackets
//! its own number: up while it fails, and down while it passes, in steps that double and halve. An interval can fail
//! through its neighbour's fault, so the plan is then trimmed, a server at a time, until no interval can spare one.

use super::intervals::Intervals;
use super::trial::{Margin, Problem, Trial};
use crate::error::{Error, Result};
use crate::model::Room;
use crate::table::Metric;
use crate::words;

pub(super) const STAGE: &str = "staffing";
/// Intervals this far apart are trimmed in one trial.
const TRIMMED_APART: usize = 3;
/// About the trials of a search, for its report of progress.
const USUAL_TRIALS: f64 = 15.0;
const MOST_FRESH_SEEDS: u64 = 8;
/// Each number of servers up to this is tried where a value may turn back.
const MOST_TRIED_IN_TURN: usize = 5_000;

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    intervals: &'a Intervals,
    /// By target, then time: whether it has a value there, as it has not where nobody can arrive.
    has_value: Vec<Vec<bool>>,
    trials: f64,
}

pub(super) struct Found {
    pub servers: Vec<usize>,
    pub trial: Trial,
    /// Of the simulation that has confirmed it, if it rests on simulation.
    pub fresh_seed: Option<u64>,
}

/// The search within one interval.
#[derive(Clone, Copy)]
struct Bracket {
    /// Fewer have failed.
    fewest: usize,
    step: usize,
    went_up: Option<bool>,
}

impl Bracket {
    fn next(&mut self, servers: usize, fails: bool, ample: usize) -> usize {
        if fails {
            self.fewest = (servers + 1).min(ample);
        }
        self.step = match self.went_up.replace(fails) {
            Some(went_up) if went_up == fails => 2 * self.step,
            Some(_) => self.step.div_ceil(2),
            None => self.step,
        }
        .min(ample);
        let has_failed = self.fewest > 1;
        match fails {
            true => (servers + self.step).min(ample),
            false if has_failed => servers - self.step.min((servers - self.fewest).div_ceil(2)),
            false => servers.saturating_sub(self.step).max(self.fewest),
        }
    }
}

pub(super) fn fewest_servers(problem: &Problem, intervals: &Intervals) -> Result<Found> {
    let mut search = Search { problem, intervals, has_value: Vec::new(), trials: 0.0 };
    let ample: Vec<usize> = intervals.list.iter().map(|interval| interval.ample).collect();
    let at_best = search.try_servers(&ample)?;
    let has_values =
        |course: &Vec<Option<_>>| course.iter().map(|reading| reading.is_some() || course.len() == 1).collect();
    search.has_value = at_best.readings.iter().map(has_values).collect();

    let may_turn_back = problem.targets.iter().any(|target| target.may_turn_back(&problem.model));
    let is_solved_once = !problem.model.is_transient() && !at_best.is_simulated;
    if may_turn_back && is_solved_once && ample[0] <= MOST_TRIED_IN_TURN {
        return search.in_turn(ample[0])?.ok_or_else(|| search.out_of_reach(&at_best, &ample));
    }
    if search.failing(&at_best, Margin::Interval).contains(&true) {
        return Err(search.out_of_reach(&at_best, &ample));
    }
    let mut found = search.bracket()?;
    if intervals.list.len() > 1 {
        search.trim(&mut found)?;
    }
    if found.trial.is_simulated {
        search.confirm(&mut found)?;
    }
    Ok(found)
}

impl Search<'_> {
    fn try_servers(&mut self, servers: &[usize]) -> Result<Trial> {
        self.trials += 1.0;
        self.problem.control.report(STAGE, self.trials / (self.trials + USUAL_TRIALS));
        self.problem.try_staff(&self.intervals.shifts(servers))
    }

    /// By interval, whether it is to blame for a target that is missed.
    fn failing(&self, trial: &Trial, margin: Margin) -> Vec<bool> {
        let Problem { model, targets, .. } = self.problem;
        // Without a steady state there is no value, which fails even a target that only limits the servers.
        let is_unstable = !model.is_transient() && trial.readings.iter().all(|course| course[0].is_none());
        let mut failing = vec![is_unstable; self.intervals.list.len()];
        for (index, interval) in self.intervals.list.iter().enumerate() {
            for time in interval.times.clone() {
                for target in self.problem.demands().filter(|&target| self.has_value[target][time]) {
                    // A new staff has had no time to change who is present.
                    let is_inherited =
                        index > 0 && model.run.times[time] <= interval.from && self.depends_on_the_past_alone(target);
                    failing[index - usize::from(is_inherited)] |= !trial.meets(targets, target, time, margin);
                }
            }
        }
        failing
    }

    fn depends_on_the_past_alone(&self, target: usize) -> bool {
        match self.problem.targets[target].metric {
            Metric::L | Metric::Idle | Metric::Workload => true,
            Metric::Lost => matches!(self.problem.model.station().room, Room::Capacity(_)),
            _ => false,
        }
    }

    /// An interval that fails with an ample staff passes the blame to the nearest that has none, the earlier first.
    fn blamed(&self, trial: &Trial, servers: &[usize], margin: Margin) -> Result<Vec<bool>> {
        let has_room = |&index: &usize| servers[index] < self.intervals.list[index].ample;
        let mut blamed = vec![false; servers.len()];
        for (index, _) in self.failing(trial, margin).into_iter().enumerate().filter(|&(_, fails)| fails) {
            let nearest = (0..=index).rev().chain(index + 1..servers.len()).find(has_room);
            blamed[nearest.ok_or_else(|| self.out_of_reach(trial, servers))?] = true;
        }
        Ok(blamed)
    }

    fn in_turn(&mut self, most: usize) -> Result<Option<Found>> {
        for servers in 1..=most {
            let trial = self.try_servers(&[servers])?;
            if !self.failing(&trial, Margin::Interval)[0] {
                return Ok(Some(Found { servers: vec![servers], trial, fresh_seed: None }));
            }
        }
        Ok(None)
    }

    fn bracket(&mut self) -> Result<Found> {
        let list = &self.intervals.list;
        let mut servers: Vec<usize> = list.iter().map(|interval| interval.guess).collect();
        let mut brackets: Vec<Bracket> =
            list.iter().map(|interval| Bracket { fewest: interval.fewest, step: 1, went_up: None }).collect();
        loop {
            let trial = self.try_servers(&servers)?;
            let blamed = self.blamed(&trial, &servers, Margin::Interval)?;
            let next = |index: usize| brackets[index].next(servers[index], blamed[index], list[index].ample);
            let next: Vec<usize> = (0..list.len()).map(next).collect();
            if next == servers {
                return Ok(Found { servers, trial, fresh_seed: None });
            }
            servers = next;
        }
    }

    fn trim(&mut self, found: &mut Found) -> Result<()> {
        let mut rounds_without_gain = 0;
        for offset in (0..TRIMMED_APART).cycle() {
            let has_spare = |&index: &usize| found.servers[index] > self.intervals.list[index].fewest;
            let trimmed = (offset..found.servers.len()).step_by(TRIMMED_APART).filter(has_spare).collect();
            rounds_without_gain = if self.trim_some(found, trimmed)? { 0 } else { rounds_without_gain + 1 };
            if rounds_without_gain == TRIMMED_APART {
                break;
            }
        }
        Ok(())
    }

    /// Takes a server from as many of these rising intervals as can spare one, and says whether any could.
    fn trim_some(&mut self, found: &mut Found, mut trimmed: Vec<usize>) -> Result<bool> {
        while !trimmed.is_empty() {
            let mut servers = found.servers.clone();
            for &index in &trimmed {
                servers[index] -= 1;
            }
            let trial = self.try_servers(&servers)?;
            let failing = self.failing(&trial, Margin::Interval);
            if !failing.contains(&true) {
                *found = Found { servers, trial, fresh_seed: None };
                return Ok(true);
            }
            // A failure is put down to the last cut at or before it.
            let cause = |index: usize| trimmed[trimmed.partition_point(|&cut| cut <= index).saturating_sub(1)];
            let restored: Vec<usize> = (0..failing.len()).filter(|&index| failing[index]).map(cause).collect();
            trimmed.retain(|cut| !restored.contains(cut));
        }
        Ok(false)
    }

    /// The search has picked what looked good on its own random numbers. Where fresh ones disagree, a server is added.
    fn confirm(&mut self, found: &mut Found) -> Result<()> {
        for attempt in 1..=MOST_FRESH_SEEDS {
            let seed = self.problem.model.run.seed.wrapping_add(attempt);
            found.trial = self.problem.try_with_seed(&self.intervals.shifts(&found.servers), seed)?;
            found.fresh_seed = Some(seed);
            let blamed = self.blamed(&found.trial, &found.servers, Margin::None)?;
            if !blamed.contains(&true) {
                return Ok(());
            }
            for (servers, is_blamed) in found.servers.iter_mut().zip(blamed) {
                *servers += usize::from(is_blamed);
            }
        }
        Err(Error::input(format!(
            "no plan held on any of {MOST_FRESH_SEEDS} fresh seeds, since the simulation is too noisy for these targets; \
             give more `--replicas`"
        )))
    }

    /// The error for a trial that misses a target with all the servers that could help.
    fn out_of_reach(&self, trial: &Trial, servers: &[usize]) -> Error {
        let Problem { model, targets, .. } = self.problem;
        let most = servers.iter().copied().max().unwrap_or(0);
        let staff = words::counted(most, "server");
        let is_missed = |&target: &usize| {
            let mut times = (0..trial.readings[target].len()).filter(|&time| self.has_value[target][time]);
            times.any(|time| !trial.meets(targets, target, time, Margin::Interval))
        };
        let missed = self.problem.demands().find(is_missed);
        let Some((index, best)) =
            missed.and_then(|index| Some((index, trial.attainment(targets, index, &model.run.times)?)))
        else {
            return Error::input(format!(
                "the targets have no value even with {staff}; lower the load, or give more room"
            ));
        };

        let time = best.worst_at.map(|time| format!(" at t = {}", words::given(time))).unwrap_or_default();
        let value = format!("even with {staff} its value is {}{time}", words::number(best.worst));
        let remedy = match best.half_width {
            Some(half_width) if best.missed == 0 => format!(
                ", but the simulation knows it only to ± {}; loosen the target, or give more `--replicas`",
                words::rounded(half_width, 2)
            ),
            _ if model.station().room == Room::Capacity(most) => {
                ", and the `capacity` has no place for more; loosen the target, or raise the `capacity`".into()
            }
            _ => ", and more would change nothing; loosen the target".into(),
        };
        Error::input(format!("the target `{}` cannot be met: {value}{remedy}", targets[index]))
    }
}
