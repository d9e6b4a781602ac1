//! The whole distributions of a log's times, for the charts.

use super::question::Question;
use super::statistics::time_of;
use crate::logs::Customers;
use crate::table::{Curve, Kind, Metric, Row};

const POINTS: usize = 120;
/// They end where so many of the log's customers are left.
const LEFT_AT_THE_END: usize = 3;
const MOST_CUSTOMERS: usize = 1_000_000;

pub(super) fn of_log(customers: &Customers, question: &Question) -> Vec<Curve> {
    let curve = |metric: Metric| {
        let times = sorted_times(std::slice::from_ref(customers), metric);
        let end = *times.get(times.len().checked_sub(LEFT_AT_THE_END + 1)?).filter(|&&end| end > 0.0)?;
        let cdf = cdf(&times, (0..=POINTS).map(|point| end * point as f64 / POINTS as f64));
        Some(Curve {
            metric,
            class: Row::ALL.into(),
            station: None,
            t: None,
            kind: Kind::Measured,
            method: Row::LOG.into(),
            cdf,
        })
    };
    [Metric::W, Metric::S].into_iter().filter(|&metric| question.has(metric)).filter_map(curve).collect()
}

/// At the points of a `measured` one.
pub(super) fn of_model(logs: &[Customers], measured: &Curve) -> Curve {
    let cdf = cdf(&sorted_times(logs, measured.metric), measured.cdf.iter().map(|&(point, _)| point));
    Curve { kind: Kind::Estimate, method: Row::SIMULATION.into(), cdf, ..measured.clone() }
}

fn sorted_times(logs: &[Customers], metric: Metric) -> Vec<f64> {
    let of_log = |log| {
        (0..Customers::len(log))
            .step_by(Customers::len(log) / MOST_CUSTOMERS + 1)
            .map(move |row| time_of(log, metric, row))
    };
    let mut times: Vec<f64> = logs.iter().flat_map(of_log).filter(|time| !time.is_nan()).collect();
    times.sort_unstable_by(f64::total_cmp);
    times
}

fn cdf(sorted: &[f64], points: impl Iterator<Item = f64>) -> Vec<(f64, f64)> {
    points
        .map(|point| (point, sorted.partition_point(|&time| time <= point) as f64 / sorted.len().max(1) as f64))
        .collect()
}
