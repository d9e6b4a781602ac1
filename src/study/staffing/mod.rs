//! The fewest servers that meet some targets: one number, or one for each interval of time.

mod doubts;
mod erlang_c;
mod intervals;
mod search;
mod target;
mod trial;

use intervals::Intervals;
use search::Found;
use serde_json::{Value as Json, json};
use target::Target;
use trial::{Problem, with_staff};

use crate::check::{self, Analysis, Mode};
use crate::error::{Error, Result};
use crate::model::{Model, Observe, Shift, Subject};
use crate::options::Options;
use crate::scenario::{Resolved, Scenario, schedule_as_json};
use crate::sim::Experiment;
use crate::table::{Metric, PlannedShift, Results, Staffing, TargetOutcome};
use crate::words;

impl Scenario {
    /// Finds the fewest servers that meet all `targets`, and checks the system with that staff by simulation.
    ///
    /// A target is a metric for its mean, or `METRIC(x)` for its cdf at x; then `<=` or `>=`, and a number. With
    /// `times` it must hold at each of them, and each `interval` of time gets a number of its own. The scenario's own
    /// `servers` is passed over.
    ///
    /// ```
    /// use qlaws::{Options, Scenario};
    ///
    /// let calls: Scenario = r#"
    ///     [[class]]
    ///     arrival = { dist = "exponential", rate = 6.5 }
    ///     service = { dist = "exponential", mean = 4 }
    /// "#
    /// .parse()?;
    /// let results = calls.staff(&["service_level(0.33) >= 0.8"], None, &Options::new())?;
    /// assert_eq!(results.staffing().unwrap().shifts[0].servers, 31);
    /// # Ok::<(), qlaws::Error>(())
    /// ```
    pub fn staff(&self, targets: &[&str], interval: Option<f64>, options: &Options) -> Result<Results> {
        options.install(|| staff(self.resolve_unstaffed(options)?, targets, interval, options))
    }
}

fn staff(given: Resolved, targets: &[&str], interval: Option<f64>, options: &Options) -> Result<Results> {
    let targets = read_targets(&given.model, targets)?;
    let intervals = Intervals::new(&given.model, interval)?;
    let mut problem = Problem::new(&given.model, &targets, &options.control);
    fix_the_paths(&mut problem, &intervals)?;

    let found = search::fewest_servers(&problem, &intervals)?;
    check_limits(&problem, &found)?;
    let staffing = describe_plan(&problem, &intervals, &found)?;
    let warnings = doubts::about(&problem, &intervals, &found)?;

    let system = staffed(given, &problem, &intervals.shifts(&found.servers), found.fresh_seed);
    let mut results = Analysis::new(&system, Mode::Run, options).without_cross_check().execute(&options.control)?;
    let (judged, failures) = check::tally(&results.rows);
    results.command = Results::STAFF.into();
    results.warnings.extend(warnings);
    results.summary = conclusion(&staffing, &found);
    if judged > 0 {
        results.summary.push(check::verdict_line(judged, failures));
    }
    results.staffing = Some(staffing);
    Ok(results)
}

fn read_targets(model: &Model, texts: &[&str]) -> Result<Vec<Target>> {
    if model.is_network() {
        return Err(Error::input(
            "`staff` does not cover stations in series or routes; give one station without a route",
        ));
    }
    if texts.is_empty() {
        return Err(Error::input(
            "`staff` needs a target, such as 'service_level(0.33) >= 0.8' or 'abandoned <= 0.05'",
        ));
    }
    let targets: Vec<Target> = texts.iter().map(|text| Target::parse(text, model)).collect::<Result<_>>()?;
    let is_random = model.classes.iter().any(|class| !class.gap().is_discrete() && class.trace.is_none());
    let is_impossible =
        |target: &&Target| is_random && target.asks_for_certainty() && !model.is_void(Subject::of(target.metric));
    let Some(target) = targets.iter().find(is_impossible) else { return Ok(targets) };
    let cause = match model.population() {
        Some(size) => format!("is met only with a server for each of the {size} customers"),
        None => "cannot be met: with random arrivals any number of servers is sometimes all busy".into(),
    };
    Err(Error::input(format!("the target `{target}` {cause}; allow a small share")))
}

/// Simulations over time share their random numbers only if they have as many paths.
fn fix_the_paths(problem: &mut Problem, intervals: &Intervals) -> Result<()> {
    if problem.model.is_transient() && problem.model.run.replicas.is_none() {
        let mut guess: Vec<usize> = intervals.list.iter().map(|interval| interval.guess).collect();
        // A staff that happens to be constant could take a fast path, which later ones cannot.
        guess[0] = if guess.len() > 1 && guess[0] == guess[1] { guess[0] - 1 } else { guess[0] };
        let model = with_staff(&problem.model, &intervals.shifts(&guess));
        problem.model.run.replicas = Some(Experiment::new(&model, false)?.length.replicas);
    }
    Ok(())
}

/// A target that more servers take further away can only be checked once the others have had their say.
fn check_limits(problem: &Problem, found: &Found) -> Result<()> {
    for (index, target) in problem.targets.iter().enumerate().filter(|(_, target)| !target.needs_servers()) {
        let attainment = found.trial.attainment(problem.targets, index, &problem.model.run.times);
        let Some(attainment) = attainment.filter(|attainment| attainment.missed > 0) else { continue };
        let place = match attainment.worst_at {
            Some(time) => format!("at t = {} under the leanest plan that meets the others", words::given(time)),
            None => format!(
                "with {}, the fewest that are stable and meet any others",
                words::counted(found.servers[0], "server")
            ),
        };
        return Err(Error::input(format!(
            "the target `{target}` cannot be met: its value is {} {place}, and more servers take it further away; check \
             the direction of the sign, or loosen a target",
            words::number(attainment.worst)
        )));
    }
    Ok(())
}

fn describe_plan(problem: &Problem, intervals: &Intervals, found: &Found) -> Result<Staffing> {
    let times = &problem.model.run.times;
    let usual = erlang_c::plan(problem, intervals);
    let usual_trial = usual.as_ref().map(|servers| problem.try_staff(&intervals.shifts(servers))).transpose()?;

    let outcome = |(index, target): (usize, &Target)| {
        let under_plan = found.trial.attainment(problem.targets, index, times).ok_or_else(|| {
            Error::input(format!(
                "the target `{target}` has no value at any of the `times`; ask for times with arrivals"
            ))
        })?;
        let under_erlang_c = usual_trial.as_ref().and_then(|trial| trial.attainment(problem.targets, index, times));
        Ok(TargetOutcome { target: target.to_string(), bound: target.bound, under_plan, under_erlang_c })
    };
    let shifts = intervals.list.iter().enumerate().map(|(index, interval)| PlannedShift {
        from: interval.from,
        servers: found.servers[index],
        offered_load: interval.offered_load,
        erlang_c: usual.as_ref().map(|servers| servers[index]),
    });
    let mut staffing = Staffing {
        shifts: shifts.collect(),
        server_time: None,
        end: intervals.list.last().map(|last| last.to).filter(|_| !times.is_empty()),
        offered_loads: times.iter().copied().zip(intervals.offered_loads.iter().copied()).collect(),
        targets: problem.targets.iter().enumerate().map(outcome).collect::<Result<_>>()?,
    };
    staffing.server_time = staffing.server_time_of(|shift| Some(shift.servers));
    Ok(staffing)
}

/// The system with this staff. Its rows are those of the targets, and in steady state the main means beside them. Its
/// saved scenario keeps the user's question, and adds that of the targets.
fn staffed(mut system: Resolved, problem: &Problem, shifts: &[Shift], fresh_seed: Option<u64>) -> Resolved {
    target::add_to(&mut system.model.observe, problem.targets);
    let mut model = with_staff(&problem.model, shifts);
    model.run.seed = fresh_seed.unwrap_or(model.run.seed);
    if !model.is_transient() {
        let is_main = |metric: &&Metric| matches!(metric, Metric::W | Metric::Lost | Metric::Abandoned);
        model.observe.metrics.extend(system.model.observe.metrics.iter().filter(is_main).chain(&[Metric::Utilization]));
        target::add_to(&mut model.observe, &[]);
    }

    let scenario = &mut system.scenario;
    let mut station = match scenario["station"].take() {
        Json::Array(mut only) => only.swap_remove(0),
        station => station,
    };
    if let Json::Object(keys) = &mut station {
        keys.retain(|key, _| !key.trim().eq_ignore_ascii_case("servers"));
    }
    station["servers"] = if let [only] = shifts { only.servers.into() } else { schedule_as_json(shifts, None) };
    scenario["station"] = station;
    scenario["run"]["seed"] = model.run.seed.into();
    scenario["observe"] = observe_as_json(&system.model.observe, &model);
    Resolved { model, ..system }
}

fn observe_as_json(observe: &Observe, model: &Model) -> Json {
    let given = observe.metrics.iter().filter(|&&metric| model.objection(metric, None).is_none());
    let metrics: Json = given.map(|metric| metric.name()).collect();
    let mut table = json!({
        "metrics": metrics,
        "cdf_at": observe.cdf_at,
        "tail_at": observe.tail_at,
        "quantiles": observe.quantiles,
        "moments": observe.moments,
        "pmf_to": observe.pmf_to,
        "joint_to": observe.joint_to,
    });
    if let Json::Object(keys) = &mut table {
        keys.retain(|_, value| !value.is_null());
    }
    table
}

fn conclusion(staffing: &Staffing, found: &Found) -> Vec<String> {
    let method = match found.fresh_seed {
        Some(seed) => format!("found by simulation and confirmed on the fresh seed {seed}"),
        None => "found with an exact solver".into(),
    };
    let (fewest, most) = (found.servers.iter().min().unwrap_or(&0), found.servers.iter().max().unwrap_or(&0));
    let mut lines = vec![match staffing.server_time {
        Some(time) if found.servers.len() > 1 => {
            format!("Needed: {fewest} to {most} servers, with a server-time of {}; {method}.", words::given(time))
        }
        _ => format!("Needed: {}; {method}.", words::counted(*most, "server")),
    }];

    let usual_cost = match (staffing.server_time_of(|shift| shift.erlang_c), &staffing.shifts[..]) {
        (_, [PlannedShift { erlang_c: Some(servers), .. }]) => words::counted(*servers, "server"),
        (Some(time), _) => format!("a server-time of {}", words::given(time)),
        _ => return lines,
    };
    let misses = |target: &&TargetOutcome| target.under_erlang_c.as_ref().is_none_or(|usual| usual.missed > 0);
    let missed: Vec<String> =
        staffing.targets.iter().filter(misses).map(|target| format!("`{}`", target.target)).collect();
    let outcome = if missed.is_empty() {
        "meets every target".into()
    } else {
        format!("misses {}", words::listed(missed, "and"))
    };
    lines.push(format!("Erlang C asks for {usual_cost}, which {outcome}."));
    lines
}
