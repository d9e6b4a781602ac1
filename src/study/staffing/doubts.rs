//! The warnings about a plan that meets its targets as they are written, but may not be what was wanted.

use super::intervals::Intervals;
use super::search::Found;
use super::target::Target;
use super::trial::Problem;
use crate::error::Result;
use crate::model::Subject;
use crate::words;

/// Any lean plan dips a little between the times. It is worth a warning past this share of what a target allows.
const NOTABLE_EXCESS: f64 = 0.5;

pub(super) fn about(problem: &Problem, intervals: &Intervals, found: &Found) -> Result<Vec<String>> {
    let mut warnings = idle_targets(problem);
    if intervals.has_joined_any {
        warnings.push(
            "some intervals hold none of the `times`, so they have the staff of a neighbour and are not checked; ask for \
             a time in each"
                .into(),
        );
    }
    warnings.extend(misses_between_times(problem, intervals, found)?);
    warnings.extend(doubt_about_one_fewer(problem, intervals, found)?);
    Ok(warnings)
}

/// The search looks at the times asked alone, so the plan is tried again halfway between them.
fn misses_between_times(problem: &Problem, intervals: &Intervals, found: &Found) -> Result<Vec<String>> {
    let mut ends = problem.model.run.times.clone();
    ends.extend(intervals.list.last().map(|last| last.to));
    let halfway: Vec<f64> =
        ends.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| pair[0].midpoint(pair[1])).collect();
    if halfway.is_empty() {
        return Ok(Vec::new());
    }
    let mut between = Problem::new(&problem.model, problem.targets, problem.control);
    between.model.run.times = halfway;
    let trial = between.try_staff(&intervals.shifts(&found.servers))?;

    let miss = |index: usize| {
        let target = &problem.targets[index];
        let attainment = trial.attainment(problem.targets, index, &between.model.run.times)?;
        let shortfall = -target.slack(attainment.worst) - attainment.half_width.unwrap_or(0.0);
        let (value, time) = (words::number(attainment.worst), problem.model.frame.instant(attainment.worst_at?));
        (shortfall > NOTABLE_EXCESS * target.allowance()).then(|| {
            format!(
                "the plan meets `{target}` at the `times` alone: between them its value is {value} at t = {time}; ask \
                 for closer `times` under [run], with a `step` that is a sixth of the interval or less"
            )
        })
    };
    Ok(problem.demands().filter_map(miss).collect())
}

/// Warns of targets that ask for no server. Alone they give a staff of 1, which is right but hardly what was meant.
fn idle_targets(problem: &Problem) -> Vec<String> {
    let void = problem.targets.iter().filter(|target| problem.model.is_void(Subject::of(target.metric)));
    let is_always_zero = |target: &Target| {
        let metric = target.metric.name();
        format!(
            "the target `{target}` asks for no server, since `{metric}` is always 0 in this system; check its metric"
        )
    };
    let mut warnings: Vec<String> = void.map(is_always_zero).collect();
    if problem.demands().next().is_none() {
        warnings.push("more servers bring no target nearer, so this is just the least staff; check the signs".into());
    }
    warnings
}

/// A simulation asks for a margin, so it may ask for one more than is needed.
fn doubt_about_one_fewer(problem: &Problem, intervals: &Intervals, found: &Found) -> Result<Option<String>> {
    let [servers] = found.servers[..] else { return Ok(None) };
    if servers == 1 || !found.trial.is_simulated {
        return Ok(None);
    }
    let fewer = problem.try_staff(&intervals.shifts(&[servers - 1]))?;
    let may_meet = |target: usize| {
        let slack = |value| problem.targets[target].slack(value);
        fewer.readings[target].iter().all(|reading| reading.is_some_and(|own| slack(own.value) >= -own.half_width))
    };
    let is_undecided = problem.demands().all(may_meet) && fewer.is_simulated;
    Ok(is_undecided.then(|| {
        format!(
            "the simulation cannot tell whether {} would do too; give more `--replicas`",
            words::counted(servers - 1, "server")
        )
    }))
}
