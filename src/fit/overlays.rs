//! The charts of a fit: the counts beside the profile, and each fitted law beside its data.

use super::arrival_rows::ArrivalRows;
use super::binning::Binning;
use super::estimate::{FittedClass, FittedSystem, ServiceLaw};
use super::service::ServiceFit;
use super::write::clock_at_origin;
use crate::dist::Dist;
use crate::logs::Log;
use crate::table::Overlay;
use crate::units::TimeFrame;

const MOST_CLASSES: usize = 8;
const POINTS_OF_A_LAW: usize = 200;
const POINTS_OF_DATA: usize = 60;
const MOST_COUNTS: usize = 1_500;
/// The chart of a cdf ends where this share of the data is left.
const BODY_ENDS: f64 = 0.02;

pub(super) fn of(system: &FittedSystem, log: &Log) -> Vec<Overlay> {
    let in_unit = |quantity: &str| log.unit.map_or(quantity.into(), |unit| format!("{quantity} ({})", unit.name));
    let mut overlays = Vec::new();
    for (class, index) in system.classes.iter().zip(0..).take(MOST_CLASSES) {
        let mut own = Vec::from_iter(system.binning.as_ref().map(|binning| counts(binning, class, index, log)));
        if let ServiceLaw::Measured(fit) = &class.service {
            own.extend(service(fit, &in_unit("x")));
        }
        if let Some(patience) = class.patience.as_ref().filter(|patience| !patience.survival.is_empty()) {
            let end = patience.survival[patience.survival.len() - 1].0;
            own.push(Overlay {
                title: "patience".into(),
                x: in_unit("x"),
                y: "P(patience > x)".into(),
                is_logarithmic: false,
                data: spread_out(&patience.survival, |share| share),
                fitted: survival(&patience.chosen.law, end),
            });
        }
        for overlay in own.iter_mut().filter(|_| system.classes.len() > 1) {
            overlay.title += &format!(", class {}", class.name);
        }
        overlays.append(&mut own);
    }
    overlays
}

/// A dot for each step of each period, as a rate.
fn counts(binning: &Binning, class: &FittedClass, index: u8, log: &Log) -> Overlay {
    let (x, place) = TimeFrame { unit: log.unit, clock: clock_at_origin(binning, log) }.axis();
    let mut data = Vec::new();
    let mut rows = ArrivalRows::of(log, Some(index)).iter().peekable();
    for span in binning.unbroken_spans() {
        let start = binning.scenario_time(span.from);
        let mut step = (start / binning.bin + 1e-9).floor();
        while step * binning.bin < start + span.length() && data.len() < MOST_COUNTS {
            let [from, to] = [step, step + 1.0].map(|edge| (edge * binning.bin - start).clamp(0.0, span.length()));
            let mut count = 0.0;
            let mut counted = 0.0;
            while let Some(row) = rows.next_if(|row| row.time < span.from + to - 1e-9 * binning.bin) {
                count += if row.time >= span.from { row.count } else { 0.0 };
                counted += if row.time >= span.from { binning.interval.unwrap_or(0.0) } else { 0.0 };
            }
            let observed = if binning.interval.is_some() { counted } else { to - from };
            let middle = (step + 0.5) * binning.bin;
            if observed > binning.bin / 2.0 {
                data.push((place(binning.period.map_or(middle, |period| middle % period)), count / observed));
            }
            step += 1.0;
        }
    }

    let rates = &class.arrival.rates;
    let length = binning.steps as f64 * binning.bin / rates.len() as f64;
    let corners = |(step, &rate): (usize, &f64)| [step, step + 1].map(|edge| (place(edge as f64 * length), rate));
    Overlay {
        title: "counts and the profile".into(),
        x,
        y: log.unit.map_or("arrivals in a unit of time".into(), |unit| format!("arrivals / {}", unit.symbol())),
        is_logarithmic: false,
        data,
        fitted: rates.iter().enumerate().flat_map(corners).collect(),
    }
}

fn service(fit: &ServiceFit, x: &str) -> [Overlay; 2] {
    let data: Vec<(f64, f64)> =
        fit.sample.survival().map(|(value, share)| (value, share * (1.0 - fit.share_of_zeros))).collect();
    let complement = |points: Vec<(f64, f64)>| points.into_iter().map(|(value, share)| (value, 1.0 - share)).collect();
    let end_of_body = fit.sample.upper_quantile(BODY_ENDS);
    let body = &data[..data.partition_point(|&(value, _)| value <= end_of_body)];
    let cdf = Overlay {
        title: "cdf of the service time".into(),
        x: x.into(),
        y: "P(service ≤ x)".into(),
        is_logarithmic: false,
        data: complement(spread_out(body, |share| share)),
        fitted: complement(survival(&fit.chosen.law, end_of_body)),
    };

    let least = 0.1 / fit.sample.size;
    let tail = Overlay {
        title: "tail of the service time".into(),
        x: x.into(),
        y: "P(service > x)".into(),
        is_logarithmic: true,
        data: spread_out(&data[..data.len() - 1], f64::ln),
        fitted: survival(&fit.chosen.law, fit.sample.upper_quantile(0.0))
            .into_iter()
            .filter(|&(_, share)| share > least)
            .collect(),
    };
    [cdf, tail]
}

fn survival(law: &Dist, end: f64) -> Vec<(f64, f64)> {
    // The points are densest at the start, where a law with a long tail does most of its falling.
    let values = (0..=POINTS_OF_A_LAW).map(|point| end * (point as f64 / POINTS_OF_A_LAW as f64).powi(2));
    values.map(|value| (value, law.survival(value))).collect()
}

/// Points of a falling curve, about evenly spaced along it where its heights are drawn at their `level`.
fn spread_out(points: &[(f64, f64)], level: fn(f64) -> f64) -> Vec<(f64, f64)> {
    let Some((&(first, top), &(last, bottom))) = points.first().zip(points.last()) else { return Vec::new() };
    let way =
        |&(x, y): &(f64, f64)| (x - first) / (last - first) + (level(top) - level(y)) / (level(top) - level(bottom));
    let mut kept = points.to_vec();
    kept.dedup_by_key(|point| (way(point) / 2.0 * POINTS_OF_DATA as f64) as usize);
    kept
}
