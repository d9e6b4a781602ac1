//! Choosing the scenario's unit of time, and bringing the log's columns into it.

use super::instants::{Instants, TimeScale};
use super::lengths::ServiceTimes;
use super::remarks::Remarks;
use super::unit::{DAY, HOUR, HOURS, MINUTES, SECONDS, TimeUnit};

// The shortest records that are told in hours, and in minutes.
const SPAN_FOR_HOURS: f64 = 2.0 * DAY;
const SPAN_FOR_MINUTES: f64 = 3.0 * HOUR;

pub(super) struct UnitConversion {
    /// The scenario's; `None` where nothing names one.
    pub unit: Option<TimeUnit>,
    pub arrival_factor: f64,
    pub service_factor: f64,
}

impl UnitConversion {
    pub fn choose(
        given: Option<TimeUnit>,
        arrivals: Option<&Instants>,
        services: Option<&ServiceTimes>,
        remarks: &mut Remarks,
    ) -> Self {
        let of_arrivals = arrivals.and_then(|times| times.scale.unit());
        let by_span = arrivals.and_then(unit_by_span);
        let of_services = match services {
            None => None,
            Some(ServiceTimes { unit: Some(unit), .. }) => Some(*unit),
            Some(_) if by_span.is_some() => Some(unit_beside_clock_times(given, remarks)),
            Some(_) => of_arrivals,
        };

        // Durations from clock times are in seconds, which is no sign that seconds suit the system.
        let named_by_services = services.and_then(|services| services.unit);
        let named_by_services = named_by_services.filter(|&unit| unit != SECONDS || by_span.is_none());
        let unit = given.or(named_by_services).or(by_span).or(of_arrivals);

        let arrivals_lack_unit = arrivals.is_some() && of_arrivals.is_none() && given.is_none();
        if arrivals_lack_unit && let Some(unit) = unit {
            remarks.warn(format!(
                "the arrival times name no unit and are taken as {}, like the durations; their header can give it, as \
                 in `arrival (s)`",
                unit.name
            ));
        }
        remarks.note(describe(unit, of_services));
        Self { unit, arrival_factor: factor(of_arrivals, unit), service_factor: factor(of_services, unit) }
    }
}

/// The unit that suits the length of a record of dates or times of day.
fn unit_by_span(arrivals: &Instants) -> Option<TimeUnit> {
    if let TimeScale::Bare(_) = arrivals.scale {
        return None;
    }
    let span = arrivals.latest() - arrivals.earliest();
    if span >= SPAN_FOR_HOURS {
        Some(HOURS)
    } else if span >= SPAN_FOR_MINUTES {
        Some(MINUTES)
    } else {
        Some(SECONDS)
    }
}

/// The unit of bare durations, where the arrivals are dates or times of day.
fn unit_beside_clock_times(given: Option<TimeUnit>, remarks: &mut Remarks) -> TimeUnit {
    if given.is_none() {
        remarks.warn("the durations name no unit and are taken as seconds; `--unit` gives theirs");
    }
    given.unwrap_or(SECONDS)
}

fn factor(from: Option<TimeUnit>, to: Option<TimeUnit>) -> f64 {
    match (from, to) {
        (Some(from), Some(to)) => to.express(from.seconds),
        _ => 1.0,
    }
}

fn describe(unit: Option<TimeUnit>, of_services: Option<TimeUnit>) -> String {
    let name = unit.map_or("that of the file", |unit| unit.name);
    match of_services {
        Some(own) if Some(own) != unit => format!("Unit of time: {name}; the durations are in {}.", own.name),
        _ => format!("Unit of time: {name}."),
    }
}
