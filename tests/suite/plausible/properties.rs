//! What holds for every scenario, whatever its numbers. None of it is a statistical test, so there is no false alarm.

use std::collections::BTreeMap;

use proptest::test_runner::{Config, TestCaseError, TestError, TestRunner};
use qlaws::{At, Error, ErrorKind, Kind, Metric, Options, Results, Row, Scenario, Stat};

use super::generator::{System, Written, numbers, tree_numbered};

const SCENARIOS: u64 = 40;
/// Not a power of two, so that every time is rounded anew.
const OTHER_UNIT: f64 = 60.0;
/// The relative errors that the docs allow a solver.
const STEADY_TOLERANCE: f64 = 1e-6;
const TRANSIENT_TOLERANCE: f64 = 2e-5;
const TIME_METRICS: [Metric; 8] = [
    Metric::W,
    Metric::S,
    Metric::WServed,
    Metric::SServed,
    Metric::Workload,
    Metric::BusyPeriod,
    Metric::Cycle,
    Metric::Intervisit,
];

/// The fault in words, if there is one.
type Checked = Result<(), String>;

/// Prints each fault with the plainest scenario found to have one.
#[test]
fn every_scenario_gives_sound_rows() {
    let mut faulty = Vec::new();
    for number in numbers(SCENARIOS) {
        let mut runner = TestRunner::new(Config::default());
        let outcome = runner.run_one(tree_numbered(number), |system| check(&system).map_err(TestCaseError::fail));
        if let Err(TestError::Fail(fault, system)) = outcome {
            println!("## Scenario {number}: {fault}\n{}", system.write());
            faulty.push(number);
        }
    }
    assert!(faulty.is_empty(), "faults in the scenarios {faulty:?}");
}

fn check(system: &System) -> Checked {
    let results = match answer(system, Scenario::run) {
        Err(error) if error.kind() == ErrorKind::Unstable && system.may_be_unstable() => return Ok(()),
        Err(error) if error.to_string().contains("deadlock") && system.may_deadlock() => return Ok(()),
        outcome => outcome.map_err(|error| error.to_string())?,
    };
    let tolerance = if system.is_over_time() { TRANSIENT_TOLERANCE } else { STEADY_TOLERANCE };
    let rows = results.rows();
    check_numbers(&results)?;
    check_distributions(rows, tolerance)?;
    check_exact_rows_agree(rows, rows, tolerance)?;

    if let Some(split) = system.with_a_class_split() {
        let solved = answer(&split, Scenario::solve).map_err(|error| format!("with a class split: {error}"))?;
        let shared = |row: &&Row| row.class == "all" && row.stat != Stat::JointPmf;
        let overall: Vec<Row> = solved.rows().iter().filter(shared).cloned().collect();
        check_exact_rows_agree(rows, &overall, tolerance).map_err(|fault| format!("with a class split: {fault}"))?;
    }

    let rescaled = answer(&system.in_other_unit(OTHER_UNIT), Scenario::run).map_err(|error| error.to_string());
    let compared = rescaled.and_then(|rescaled| check_same_but_for_unit(rows, rescaled.rows(), tolerance));
    compared.map_err(|fault| format!("with all times multiplied by {OTHER_UNIT}: {fault}"))
}

fn answer(system: &System, ask: fn(&Scenario, &Options) -> Result<Results, Error>) -> Result<Results, Error> {
    let folder = system.write().save();
    ask(&Scenario::from_path(folder.path().join(Written::FILE))?, &Options::new())
}

fn ensure(holds: bool, fault: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(fault()) }
}

/// The random variable that a row is about.
fn subject(row: &Row) -> String {
    let time = row.t.map(|time| format!(" at t = {time:.6e}")).unwrap_or_default();
    format!("{} of class {} at station {}{time}", row.metric, row.class, row.station.as_deref().unwrap_or("-"))
}

/// What a row gives, whatever its method.
fn quantity(row: &Row) -> String {
    let argument = match &row.at {
        Some(At::Point(point)) => format!("{point:.6e}"),
        other => other.as_ref().map(At::to_string).unwrap_or_default(),
    };
    format!("{}({argument}) {}", row.stat, subject(row))
}

fn check_numbers(results: &Results) -> Checked {
    for row in results.rows() {
        let numbers = [Some(row.value), row.half_width, row.efficiency];
        ensure(numbers.into_iter().flatten().all(f64::is_finite), || format!("not finite: {row:?}"))?;
        ensure(row.half_width.is_none_or(|width| width >= 0.0), || format!("a negative interval: {row:?}"))?;
    }
    let notes = results.rows().iter().filter_map(|row| row.note.as_ref());
    let mut sentences = notes.chain(results.warnings()).chain(results.left_out());
    sentences.try_for_each(|sentence| ensure(!sentence.contains("NaN"), || sentence.clone()))
}

/// Approximations may leave the possible range, and laws carry the noise of several estimates.
fn check_distributions(rows: &[Row], tolerance: f64) -> Checked {
    let mut curves: BTreeMap<(Stat, String), Vec<&Row>> = BTreeMap::new();
    for row in rows.iter().filter(|row| matches!(row.kind, Kind::Estimate | Kind::Exact)) {
        ensure(row.value >= 0.0, || format!("negative: {row:?}"))?;
        curves.entry((row.stat, format!("{} by {}", subject(row), row.method))).or_default().push(row);
    }

    let argument = |row: &Row| row.at.as_ref().and_then(At::number).unwrap_or(0.0);
    for ((stat, name), mut curve) in curves {
        curve.sort_by(|a, b| argument(a).total_cmp(&argument(b)));
        let values: Vec<f64> = curve.iter().map(|row| row.value).collect();
        let rises = values.is_sorted_by(|earlier, later| earlier * (1.0 - tolerance) <= *later);
        let is_sound = match stat {
            Stat::Cdf => rises && values.iter().all(|&value| value <= 1.0),
            Stat::Mean if matches!(curve[0].metric, Metric::Lost | Metric::Abandoned) => values[0] <= 1.0,
            Stat::Tail => values.is_sorted_by(|earlier, later| earlier + tolerance >= *later) && values[0] <= 1.0,
            Stat::Quantile => rises,
            Stat::Pmf | Stat::JointPmf => values.iter().sum::<f64>() <= 1.0 + tolerance,
            _ => true,
        };
        ensure(is_sound, || format!("the {stat} of {name} is {values:?}"))?;
    }
    Ok(())
}

/// The power of the unit of time in a row's value.
fn dimension(row: &Row) -> i32 {
    match row.stat {
        _ if row.metric == Metric::Throughput => -1,
        _ if !TIME_METRICS.contains(&row.metric) => 0,
        Stat::Mean | Stat::Quantile => 1,
        Stat::Variance => 2,
        Stat::Moment => row.at.as_ref().and_then(At::number).unwrap() as i32,
        _ => 0,
    }
}

/// How far two solvers' values for a row may lie apart. As in the verdict, the error of a small one is absolute.
fn allowance(row: &Row, time_scale: f64, tolerance: f64) -> f64 {
    let scale = Some(time_scale.powi(dimension(row))).filter(|scale| scale.is_finite());
    2.0 * tolerance * row.value.abs().max(scale.unwrap_or(0.0))
}

/// The mean of the first time that was simulated and is not 0, the sojourn for choice.
fn time_scale(rows: &[Row]) -> f64 {
    let means = rows.iter().filter(|row| row.kind == Kind::Estimate && row.stat == Stat::Mean && dimension(row) == 1);
    means.filter(|row| row.value > 0.0).min_by_key(|row| row.metric != Metric::S).map_or(0.0, |row| row.value)
}

fn check_exact_rows_agree(rows: &[Row], others: &[Row], tolerance: f64) -> Checked {
    let is_exact = |row: &&Row| row.kind == Kind::Exact && row.stat != Stat::Distance;
    let by_quantity: BTreeMap<String, &Row> = rows.iter().filter(is_exact).map(|row| (quantity(row), row)).collect();
    let time_scale = time_scale(rows);
    for other in others.iter().filter(is_exact) {
        let Some(row) = by_quantity.get(&quantity(other)) else { continue };
        ensure((row.value - other.value).abs() <= allowance(row, time_scale, tolerance), || {
            format!("{} is {} by {}, but {} by {}", quantity(row), row.value, row.method, other.value, other.method)
        })?;
    }
    Ok(())
}

fn in_first_unit(rescaled: &Row) -> Row {
    let mut row = rescaled.clone();
    let factor = OTHER_UNIT.powi(dimension(&row));
    row.value /= factor;
    row.half_width = row.half_width.map(|width| width / factor);
    row.t = row.t.map(|time| time / OTHER_UNIT);
    if matches!(row.stat, Stat::Cdf | Stat::Tail) {
        row.at = row.at.and_then(|at| at.number()).map(|point| At::Point(point / OTHER_UNIT));
    }
    row
}

/// Both runs have the same random numbers. Their bins differ, so a simulated row may move within its interval.
fn check_same_but_for_unit(rows: &[Row], rescaled: &[Row], tolerance: f64) -> Checked {
    let name = |row: &Row| format!("{} by {}", quantity(row), row.method);
    // The same points serve for the tails of times and of counts, so those of counts change with the unit.
    let is_compared = |row: &&Row| row.stat != Stat::Tail || TIME_METRICS.contains(&row.metric);
    let mut others: BTreeMap<String, Row> =
        rescaled.iter().filter(is_compared).map(in_first_unit).map(|row| (name(&row), row)).collect();
    let time_scale = time_scale(rows);
    for row in rows.iter().filter(is_compared) {
        let other = others.remove(&name(row)).ok_or_else(|| format!("{} is lost", name(row)))?;
        let interval = row.half_width.unwrap_or(0.0) + other.half_width.unwrap_or(0.0);
        ensure((row.value - other.value).abs() <= interval + allowance(row, time_scale, tolerance), || {
            format!("{} moves from {} to {}", name(row), row.value, other.value)
        })?;
    }
    others.keys().next().map_or(Ok(()), |name| Err(format!("{name} is new")))
}
