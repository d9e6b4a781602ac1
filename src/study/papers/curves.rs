//! The rows that the figures draw.

use super::cases::Case;
use crate::control::Control;
use crate::dist::Dist;
use crate::laws::transient::brownian;
use crate::laws::{self, Answer, Grids, renewal};
use crate::model::{Statistic, Subject};
use crate::table::{At, Kind, Metric, Row, Stat, SteadyLimit};

const KERNEL_ARGUMENTS: [f64; 3] = [0.5, 0.7, 0.9];
const KERNEL_TIMES: EvenTimes = EvenTimes { last: 30, to_a_unit: 4 };

const BROWNIAN_ORDERS: [usize; 3] = [1, 2, 3];
const BROWNIAN_START: f64 = 1.0;
const BROWNIAN_TIMES: EvenTimes = EvenTimes { last: 3, to_a_unit: 16 };
/// A scaled time is rounded to one part in this, so that it is the very time of the Brownian rows.
const TIME_RESOLUTION: f64 = 1e9;

/// They are not in the papers' figures.
const METHODS_NOT_DRAWN: [&str; 2] = ["dl-exact-root", "fluid"];

/// From 0.
struct EvenTimes {
    last: u32,
    to_a_unit: u32,
}

impl EvenTimes {
    fn iter(&self) -> impl Iterator<Item = f64> {
        (0..=self.last * self.to_a_unit).map(|step| f64::from(step) / f64::from(self.to_a_unit))
    }
}

/// Ke(z, t) and its asymptotic form, with a case for each z.
pub(super) fn kernel_rows(gap: &Dist) -> Vec<Row> {
    let mut rows = Vec::new();
    for z in KERNEL_ARGUMENTS {
        for time in KERNEL_TIMES.iter() {
            let row = |kind, method, value| Row {
                t: Some(time),
                case: Some(format!("z = {z}")),
                ..Row::mean(Metric::Ke, kind, method, value)
            };
            if let Some((equilibrium, _)) = renewal::kernels(gap, z, time) {
                rows.push(row(Kind::Exact, "kernel", equilibrium));
            }
            let (asymptotic, _) = renewal::asymptotic_kernels(gap, z, time);
            rows.push(row(Kind::Approximation, "dl", asymptotic));
        }
    }
    rows
}

/// By its parameters; or by its notation, where it has none or they are the variabilities that the notation shows.
fn label(case: &Case) -> String {
    match &case.point {
        Some(point) if point.number("arrival_scv").is_none() => point.to_string().replace("preemption = ", ""),
        _ => case.resolved.model.kendall(),
    }
}

pub(super) fn mean_rows(cases: &[Case]) -> Vec<Row> {
    let is_drawn = |row: &&Row| row.stat == Stat::Mean && !METHODS_NOT_DRAWN.contains(&row.method.as_str());
    let mut rows = Vec::new();
    for case in cases {
        let label = label(case);
        rows.extend(case.rows.iter().filter(is_drawn).map(|row| Row { case: Some(label.clone()), ..row.clone() }));
    }
    rows
}

/// The limit of E Q(t), exactly and by `dl`.
pub(super) fn steady_limits(case: &Case) -> Vec<SteadyLimit> {
    let mut steady = case.resolved.model.clone();
    steady.run.times.clear();
    let solution = laws::solve(&steady, &Grids::new(), &Control::default());
    solution.answers.iter().filter_map(|answer| steady_limit(case, answer)).collect()
}

fn steady_limit(case: &Case, answer: &Answer) -> Option<SteadyLimit> {
    let method = match answer.method {
        "dl" => "dl",
        "gi-ph-1" => SteadyLimit::EXACT,
        _ => return None,
    };
    let mean = answer.rows.get(&(Subject::of(Metric::Q), Statistic::Mean))?;
    Some(SteadyLimit { case: label(case), method: method.into(), value: mean.value })
}

/// For each order, the moments of regulated Brownian motion and then those of each M/M/1 case on its scale.
pub(super) fn brownian_rows(cases: &[Case]) -> Vec<Row> {
    let mut rows = Vec::new();
    for order in BROWNIAN_ORDERS {
        rows.extend(BROWNIAN_TIMES.iter().filter_map(|time| brownian_moment(order, time)));
        for case in cases {
            rows.extend(scaled_moments(case, order));
        }
    }
    rows
}

fn brownian_moment(order: usize, time: f64) -> Option<Row> {
    let moment = brownian::moment(order, BROWNIAN_START, time)?;
    Some(Row {
        stat: Stat::Moment,
        at: Some(At::Count(order as u64)),
        t: Some(time),
        case: Some("Brownian".into()),
        ..Row::mean(Metric::R, Kind::Exact, "rbm", moment)
    })
}

fn scaled_moments(case: &Case, order: usize) -> Vec<Row> {
    let load = case.resolved.model.load(0);
    let unit_of_space = (1.0 + load) / (1.0 - load);
    let scaled_moment = |moment: f64| moment / unit_of_space.powi(order as i32);
    let scaled_time = |time: f64| (time * (1.0 - load) / unit_of_space * TIME_RESOLUTION).round() / TIME_RESOLUTION;

    let at = Some(At::Count(order as u64));
    let is_drawn = |row: &&Row| row.stat == Stat::Moment && row.at == at && row.kind != Kind::Approximation;
    let scaled = |row: &Row| Row {
        metric: Metric::R,
        t: row.t.map(scaled_time),
        value: scaled_moment(row.value),
        half_width: row.half_width.map(scaled_moment),
        case: case.point.as_ref().map(ToString::to_string),
        ..row.clone()
    };
    case.rows.iter().filter(is_drawn).map(scaled).collect()
}
