//! The fitted scenario as commented TOML.

use std::ops::Range;

use super::arrivals::ArrivalLaw;
use super::binning::{Binning, TimeSpan};
use super::candidates::Candidate;
use super::estimate::{FittedClass, FittedSystem, ServiceLaw, round_number};
use crate::logs::log::Log;
use crate::logs::unit::WEEK;
use crate::table::Row;
use crate::words::{given, number, rounded};

const NUMBERS_ON_A_LINE: usize = 12;
/// Rates of these sizes are written with three decimals, and others with four digits.
const PLAIN_RATES: Range<f64> = 1.0..1e9;

/// The most steps between the times that `[run]` asks for: the hours of a week.
const MOST_TIME_STEPS: f64 = 168.0;
/// The system starts empty, so the first period only leads up to the second.
const PERIODS_RUN: f64 = 2.0;
/// An overloaded queue with a constant rate is followed over the length of the record in this many steps.
const TIME_STEPS_IN_OVERLOAD: f64 = 20.0;

pub(super) fn scenario(system: &FittedSystem, log: &Log) -> String {
    let unit = log.unit.map_or("the unit of the data", |unit| unit.name);
    let mut text = format!("# Fitted by qlaws. Times are in {unit}.\n");
    text += "name = \"Fitted to measured data\"\n";

    text += &station_section(system);
    for class in &system.classes {
        text += &class_section(class, system);
    }
    if let Some(binning) = &system.binning {
        if binning.steps > 1 {
            text += &run_through_profile(binning, log);
        } else if system.is_overloaded {
            text += &run_in_overload(binning);
        }
    }
    text
}

fn station_section(system: &FittedSystem) -> String {
    let comment =
        if system.servers_are_given { "" } else { "   # not in the data: enough for a peak load of at most 0.8" };
    format!("\n[station]\nservers = {}{comment}\n", system.servers)
}

fn class_section(class: &FittedClass, system: &FittedSystem) -> String {
    let mut text = String::from("\n[[class]]\n");
    if system.classes.len() > 1 {
        // One name is kept for all classes together.
        let name = if class.name == Row::ALL { "all (as logged)" } else { &class.name };
        text += &format!("name = {}\n", toml::Value::from(name));
    }

    text += &service_lines(&class.service);
    if system.binning.is_none() {
        text += "# PLACEHOLDER: the data hold no arrivals. This rate gives a load of 0.8.\n";
    }
    text += &arrival_lines(&class.arrival, system.binning.as_ref());
    text
}

fn service_lines(service: &ServiceLaw) -> String {
    match service {
        ServiceLaw::Given { mean } => exponential_service(*mean, "The mean was given; the exponential law is assumed."),
        ServiceLaw::Placeholder { mean } => {
            exponential_service(*mean, "PLACEHOLDER: the data hold no durations. This mean gives a peak load of 0.8.")
        }
        ServiceLaw::Measured(fit) => {
            let mut text = service_line(&fit.chosen);
            if let Some(phase_type) = &fit.phase_type {
                text += "# The best phase-type law, to which more exact solvers apply:\n";
                text += &format!("# {}", service_line(phase_type));
            }
            text
        }
    }
}

fn exponential_service(mean: f64, comment: &str) -> String {
    format!("# {comment}\nservice = {{ dist = \"exponential\", mean = {} }}\n", given(mean))
}

fn service_line(candidate: &Candidate) -> String {
    format!("service = {{ dist = \"{}\", {} }}\n", candidate.family, candidate.keys)
}

fn arrival_lines(arrival: &ArrivalLaw, binning: Option<&Binning>) -> String {
    let law = match arrival.scv {
        Some(scv) => format!("arrival.dist = \"two-moment\"\narrival.scv = {}\n", rounded(scv, 3)),
        None => "arrival.dist = \"exponential\"\n".into(),
    };
    let rate = match binning {
        Some(binning) if binning.steps > 1 => profile_lines(&arrival.rates, binning),
        _ => format!("arrival.rate = {}\n", rate(arrival.rates[0])),
    };
    law + &rate
}

fn profile_lines(rates: &[f64], binning: &Binning) -> String {
    let mut text = String::new();
    if let Some(period) = binning.period {
        text += &format!("arrival.rate.period = {}\n", given(period));
    }
    text += &format!("arrival.rate.times = {}\n", list(&binning.step_times(), given));
    text += &format!("arrival.rate.values = {}\n", list(rates, rate));
    text
}

fn rate(value: f64) -> String {
    if PLAIN_RATES.contains(&value) { format!("{value:.3}") } else { number(value) }
}

fn list(values: &[f64], spell: fn(f64) -> String) -> String {
    let mut text = String::from("[\n");
    for line in values.chunks(NUMBERS_ON_A_LINE) {
        let numbers: Vec<String> = line.iter().copied().map(spell).collect();
        text += &format!("  {},\n", numbers.join(", "));
    }
    text + "]"
}

fn run_through_profile(binning: &Binning, log: &Log) -> String {
    let steps = binning.steps as f64;
    let Some(period) = binning.period else {
        return run_section("Time 0 is the start of the record, with the system empty.", binning.bin, steps);
    };

    let is_weekly = log.unit.is_some_and(|unit| period * unit.seconds >= WEEK);
    let comment = if !log.has_calendar {
        "The system starts empty, so read the second period."
    } else if is_weekly {
        "Time 0 is midnight before a Monday. The system starts empty, so read the second period."
    } else {
        "Time 0 is midnight. The system starts empty, so read the second period."
    };
    run_section(comment, binning.bin, steps * PERIODS_RUN)
}

fn run_in_overload(binning: &Binning) -> String {
    let recorded: f64 = binning.covered.iter().map(TimeSpan::length).sum();
    let comment = "The servers cannot keep up, so there is no steady state: the queue is followed from empty.";
    run_section(comment, round_number(recorded / TIME_STEPS_IN_OVERLOAD), TIME_STEPS_IN_OVERLOAD)
}

/// Times over `steps` of length `step`, with some left out if there are too many.
fn run_section(comment: &str, step: f64, steps: f64) -> String {
    let end = given(steps * step);
    let stride = given(step * (steps / MOST_TIME_STEPS).ceil());
    format!("\n[run]\n# {comment}\ntimes = {{ from = 0, to = {end}, step = {stride} }}\n")
}
