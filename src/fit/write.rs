//! The fitted scenario as commented TOML.

use std::ops::Range;

use super::arrivals::{ArrivalLaw, Stream};
use super::batches::BatchSizes;
use super::binning::{Binning, TimeSpan};
use super::bursts::Bursts;
use super::estimate::{FittedClass, FittedSystem, Servers, ServiceLaw, round_number};
use super::lists::{list, probabilities};
use super::staff::{Evidence, Staff};
use crate::logs::Log;
use crate::table::Row;
use crate::units::{ClockStart, DAY, WEEK};
use crate::words::{given, number, rounded};

/// Rates of these sizes are written with three decimals, and others with four digits.
const PLAIN_RATES: Range<f64> = 1.0..1e9;

/// The system starts empty, so the first period only leads up to the second.
const PERIODS_RUN: f64 = 2.0;
/// With more steps than this, only the second period is asked for, and only its main metrics.
const MOST_STEPS_IN_FULL: usize = 400;
/// An overloaded queue with a constant rate is followed over the length of the record in this many steps.
const TIME_STEPS_IN_OVERLOAD: f64 = 20.0;

pub(super) fn scenario(system: &FittedSystem, log: &Log) -> String {
    let mut text = String::from("name = \"Fitted to measured data\"\n");
    text += &match log.unit {
        Some(unit) => format!("unit = \"{}\"\n", unit.name),
        None => "# Times are in the unit of the data.\n".into(),
    };
    let steps = system.binning.as_ref().filter(|_| system.varies());
    if let Some(clock) = steps.and_then(|binning| clock_at_origin(binning, log)) {
        text += &format!("clock = \"{clock}\"   # at time 0\n");
    }

    text += &station_section(system);
    for class in &system.classes {
        text += &class_section(class, system);
    }
    match (steps, &system.binning) {
        (Some(binning), _) => text + &run_through_profile(binning, system.servers.schedule()),
        (None, Some(binning)) if system.is_overloaded => text + &run_in_overload(binning),
        _ => text,
    }
}

pub(crate) fn clock_at_origin(binning: &Binning, log: &Log) -> Option<ClockStart> {
    let unit = log.unit?;
    let has_weekday =
        log.clock.as_ref()?.has_weekdays && binning.period.is_some_and(|period| period * unit.seconds > 1.5 * DAY);
    let seconds = (binning.origin * unit.seconds * 1e3).round() / 1e3;
    Some(ClockStart { seconds: seconds.rem_euclid(if has_weekday { WEEK } else { DAY }), has_weekday })
}

fn station_section(system: &FittedSystem) -> String {
    let most = system.servers.most();
    let servers = match (&system.servers, system.servers.schedule()) {
        (_, Some(staff)) => schedule_lines(staff, system.binning.as_ref().and_then(|binning| binning.period)),
        (Servers::Given(_), _) => format!("servers = {most}\n"),
        (Servers::Shown(staff), _) => {
            let evidence = match staff.evidence {
                Evidence::Waits => "at work while somebody waits",
                Evidence::Ceiling => "often at work, and never more",
                Evidence::Overlap => "the most at work at once; there may be more",
            };
            format!("servers = {most}   # {evidence}\n")
        }
        (Servers::Enough(_), _) => {
            format!("servers = {most}   # not in the data: enough for a peak load of at most 0.8\n")
        }
    };
    let capacity = system.capacity.map(|capacity| format!("capacity = {capacity}\n")).unwrap_or_default();
    format!("\n[station]\n{servers}{capacity}")
}

fn schedule_lines(staff: &Staff, period: Option<f64>) -> String {
    let is_change = |&step: &usize| step == 0 || staff.servers[step] != staff.servers[step - 1];
    let changes: Vec<usize> = (0..staff.servers.len()).filter(is_change).collect();
    let times: Vec<f64> = changes.iter().map(|&step| step as f64 * staff.step).collect();
    let counts: Vec<f64> = changes.iter().map(|&step| staff.servers[step] as f64).collect();
    format!("# Those at work while somebody waits.\n{}", step_lines("servers", period, &times, &list(&counts, given)))
}

fn step_lines(key: &str, period: Option<f64>, times: &[f64], values: &str) -> String {
    let period = period.map(|period| format!("{key}.period = {}\n", given(period))).unwrap_or_default();
    format!("{period}{key}.times = {}\n{key}.values = {values}\n", list(times, given))
}

fn class_section(class: &FittedClass, system: &FittedSystem) -> String {
    let mut text = String::from("\n[[class]]\n");
    if system.classes.len() > 1 {
        // One name is kept for all classes together.
        let name = if class.name == Row::ALL { "all (as logged)" } else { &class.name };
        text += &format!("name = {}\n", toml::Value::from(name));
    }

    text += &service_lines(&class.service);
    if let Some(patience) = &class.patience {
        text += &format!("patience = {}\n", patience.chosen.table());
    }
    if let Some(sizes) = &class.arrival.batches {
        text += &format!("batch = {}   # so the rate below is that of batches\n", batch(sizes));
    }
    if system.binning.is_none() {
        text += "# PLACEHOLDER: the data hold no arrivals. This rate gives a load of 0.8.\n";
    }
    text + &arrival_lines(&class.arrival, system.binning.as_ref())
}

fn service_lines(service: &ServiceLaw) -> String {
    let exponential = |mean: f64, comment: &str| {
        format!("# {comment}\nservice = {{ dist = \"exponential\", mean = {} }}\n", given(mean))
    };
    match service {
        ServiceLaw::Given(mean) => exponential(*mean, "The mean was given; the exponential law is assumed."),
        ServiceLaw::OfAverages(mean) => {
            exponential(*mean, "The data give only the mean; the exponential law is assumed.")
        }
        ServiceLaw::Placeholder(mean) => {
            exponential(*mean, "PLACEHOLDER: the data hold no durations. This mean gives a peak load of 0.8.")
        }
        ServiceLaw::Measured(fit) => {
            let mut text = format!("service = {}\n", fit.chosen.table());
            if let Some(phase_type) = &fit.phase_type {
                text += "# The best phase-type law, to which more exact solvers apply:\n";
                text += &format!("# service = {}\n", phase_type.table());
            }
            text
        }
    }
}

fn batch(sizes: &BatchSizes) -> String {
    if sizes.counts.len() == 1 {
        return given(sizes.mean());
    }
    if sizes.may_be_geometric() {
        return format!("{{ dist = \"geometric\", mean = {} }}", number(sizes.mean()));
    }
    let values: Vec<String> = sizes.counts.keys().map(usize::to_string).collect();
    let shares = probabilities(sizes.counts.values().map(|count| count / sizes.batches()));
    format!("{{ values = [{}], probabilities = {shares} }}", values.join(", "))
}

fn arrival_lines(arrival: &ArrivalLaw, binning: Option<&Binning>) -> String {
    let mean_batch = arrival.batches.as_ref().map_or(1.0, BatchSizes::mean);
    let rates: Vec<f64> = arrival.rates.iter().map(|rate| rate / mean_batch).collect();
    let law = match &arrival.stream {
        Stream::Poisson => "arrival.dist = \"exponential\"\n".into(),
        Stream::Renewal { scv } => format!("arrival.dist = \"two-moment\"\narrival.scv = {}\n", rounded(*scv, 3)),
        Stream::Bursts(bursts) => burst_lines(bursts, rates.iter().sum::<f64>() / rates.len() as f64),
    };
    law + &match binning {
        Some(binning) if rates.len() > 1 => {
            step_lines("arrival.rate", binning.period, &binning.step_times(), &list(&rates, rate))
        }
        _ => format!("arrival.rate = {}\n", rate(rates[0])),
    }
}

fn burst_lines(bursts: &Bursts, mean_rate: f64) -> String {
    let phases = 0..bursts.phases;
    let rates: Vec<String> = phases.clone().map(|phase| number(mean_rate * bursts.rates[phase])).collect();
    let mut rows = String::new();
    for from in phases.clone() {
        let mut row: Vec<f64> = phases.clone().map(|to| round_number(mean_rate * bursts.switching(from, to))).collect();
        row[from] = -row.iter().sum::<f64>();
        let stay = rounded(bursts.stay(from) / mean_rate, 3);
        rows +=
            &format!("  [{}],   # lasts {stay} on average\n", Vec::from_iter(row.into_iter().map(given)).join(", "));
    }
    format!("arrival.dist = \"mmpp\"\narrival.rates = [{}]\narrival.generator = [\n{rows}]\n", rates.join(", "))
}

fn rate(value: f64) -> String {
    if PLAIN_RATES.contains(&value) { format!("{value:.3}") } else { number(value) }
}

/// The times meet the end of every step, where a queue that grows in it is longest.
fn run_through_profile(binning: &Binning, staff: Option<&Staff>) -> String {
    let step = staff.map_or(binning.bin, |staff| staff.step.min(binning.bin));
    let length = binning.steps as f64 * binning.bin;
    let is_long = length / step > MOST_STEPS_IN_FULL as f64;
    let run = match binning.period {
        None => run_section("Time 0 is the start of the record, with the system empty.", 0.0..length, step),
        Some(_) if is_long => {
            run_section("The system starts empty, so this is the second period.", length..PERIODS_RUN * length, step)
        }
        Some(_) => run_section("The system starts empty, so read the second period.", 0.0..PERIODS_RUN * length, step),
    };
    if is_long { run + "\n[observe]\nmetrics = [\"W\", \"L\"]\n" } else { run }
}

fn run_in_overload(binning: &Binning) -> String {
    let recorded: f64 = binning.covered.iter().map(TimeSpan::length).sum();
    let comment = "The servers cannot keep up, so there is no steady state: the queue is followed from empty.";
    let step = round_number(recorded / TIME_STEPS_IN_OVERLOAD);
    run_section(comment, 0.0..step * TIME_STEPS_IN_OVERLOAD, step)
}

fn run_section(comment: &str, times: Range<f64>, step: f64) -> String {
    let [from, to, step] = [times.start, times.end, step].map(given);
    format!("\n[run]\n# {comment}\ntimes = {{ from = {from}, to = {to}, step = {step} }}\n")
}
