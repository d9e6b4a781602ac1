//! The fitted scenario as commented TOML.

use super::arrivals::{self, Stream};
use super::log::Log;
use super::profile::{self, Frame};
use super::{Fit, Fitted, service};
use crate::error::Result;
use crate::words::{given, number, rounded};

/// The load at which a missing half of the model is filled in, and that a default number of servers keeps under.
const USUAL_LOAD: f64 = 0.8;
const MOST_TIMES: f64 = 168.0;

/// Three decimals, or four digits for a small rate.
fn rate(value: f64) -> String {
    if (1.0..1e9).contains(&value) { format!("{value:.3}") } else { number(value) }
}

fn list(values: impl Iterator<Item = String>) -> String {
    let values: Vec<String> = values.collect();
    format!("[\n{}]", values.chunks(12).map(|line| format!("  {},\n", line.join(", "))).collect::<String>())
}

impl Stream {
    fn peak(&self) -> f64 {
        self.rates.iter().copied().fold(0.0, f64::max)
    }

    fn text(&self, frame: Option<&Frame>) -> String {
        let law = self
            .scv
            .map_or("\"exponential\"".into(), |scv| format!("\"two-moment\"\narrival.scv = {}", rounded(scv, 3)));
        let Some(frame) = frame.filter(|frame| frame.steps > 1) else {
            return format!("arrival.dist = {law}\narrival.rate = {}\n", rate(self.rates[0]));
        };
        let period =
            frame.period.map_or_else(String::new, |period| format!("arrival.rate.period = {}\n", given(period)));
        let times = list((0..frame.steps).map(|step| given(step as f64 * frame.bin)));
        format!(
            "arrival.dist = {law}\n{period}arrival.rate.times = {times}\narrival.rate.values = {}\n",
            list(self.rates.iter().copied().map(rate))
        )
    }
}

/// The frame of the log's arrivals, if it has any. It has one step where a constant rate is plausible.
fn frame(log: &Log, fit: &Fit, fitted: &mut Fitted) -> Result<Option<Frame>> {
    let mut all: Vec<(f64, f64)> = log.classes.iter().flat_map(|class| class.arrivals.iter().copied()).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some(mut frame) = (!all.is_empty()).then(|| profile::frame(log, &all, fit, fitted)).transpose()? else {
        return Ok(None);
    };
    if fit.bin.is_none() && (fit.period.is_none() || frame.period.is_none()) {
        let scv = arrivals::fit(&frame, &all, &[], "", &mut Fitted::default()).scv.unwrap_or(1.0);
        if log.classes.iter().all(|class| !frame.varies(&class.arrivals, scv, 0.0)) {
            fitted.diagnostics.push("No profile can be told from the stream's own variability, so the rate is taken as constant; `--period` and `--bin` ask for a profile.".into());
            (frame.steps, frame.bin) =
                (1, frame.period.unwrap_or(frame.covered[frame.covered.len() - 1].1 - frame.origin));
        }
    }
    if frame.steps > 1 {
        let extent = frame
            .period
            .map_or("over the whole record".into(), |period| format!("folded over a period of {}", given(period)));
        fitted.diagnostics.push(format!("Rate profile: {} steps of {}, {extent}.", frame.steps, given(frame.bin)));
    }
    Ok(Some(frame))
}

pub(super) fn scenario(log: &Log, fit: &Fit, fitted: &mut Fitted) -> Result<String> {
    let (frame, count) = (frame(log, fit, fitted)?, log.classes.len() as f64);
    let grains: Vec<f64> = log.unit.map_or(vec![1.0], |unit| vec![60.0 / unit.1, 1.0 / unit.1]);
    let (mut classes, mut peak_load) = (String::new(), 0.0);
    for class in &log.classes {
        let label = if count > 1.0 { format!("Class {}: ", class.name) } else { String::new() };
        let stream = frame.as_ref().map(|frame| arrivals::fit(frame, &class.arrivals, &grains, &label, fitted));
        let share = USUAL_LOAD * f64::from(fit.servers.unwrap_or(1)) / count;
        let exponential = |mean: f64, remark: &str| {
            (mean, format!("# {remark}\nservice = {{ dist = \"exponential\", mean = {} }}\n", given(mean)))
        };
        let (mean, service) = match (&stream, fit.mean_service) {
            (_, Some(mean)) => exponential(mean, "The mean was given; the exponential law is assumed."),
            (Some(stream), None)
                if log.classes.iter().all(|class| class.services.is_empty()) && fit.service.is_none() =>
            {
                fitted.warnings.push(format!("{label}the file has no durations, so the service time is a placeholder; give `--mean-service` or `--service`"));
                exponential(
                    number(share / stream.peak().max(1e-12)).parse().unwrap_or(1.0),
                    "PLACEHOLDER: the data hold no durations. This mean gives a peak load of 0.8.",
                )
            }
            _ => {
                let (best, phase_type) = service::fit(&class.services, fit.family.as_deref(), &label, fitted)?;
                let other = phase_type.map_or_else(String::new, |other| {
                    format!(
                        "# The best phase-type law, to which more exact solvers apply:\n# service = {{ dist = {} }}\n",
                        other.text
                    )
                });
                (best.law.mean(), format!("service = {{ dist = {} }}\n{other}", best.text))
            }
        };
        let (stream, remark) = match stream {
            Some(stream) => (stream, ""),
            None => (
                Stream { rates: vec![share / mean], scv: None },
                "# PLACEHOLDER: the data hold no arrivals. This rate gives a load of 0.8.\n",
            ),
        };
        fitted.warnings.extend(
            (!remark.is_empty())
                .then(|| format!("{label}the file has no arrival times, so the arrival rate is a placeholder")),
        );
        peak_load += stream.peak() * mean;
        let name = if class.name == "all" { "all (as logged)" } else { &class.name };
        let name = if count > 1.0 { format!("name = {}\n", toml::Value::from(name)) } else { String::new() };
        classes += &format!("\n[[class]]\n{name}{service}{remark}{}", stream.text(frame.as_ref()));
    }
    let servers = fit.servers.map_or((peak_load / USUAL_LOAD * 0.99).ceil().max(1.0), f64::from);
    let chosen = if fit.servers.is_some() { "" } else { "   # not in the data: enough for a peak load of at most 0.8" };
    let unit = log.unit.map_or("the unit of the data", |unit| unit.0);
    Ok(format!(
        "# Fitted by qlaws. Times are in {unit}.\nname = \"Fitted to measured data\"\n\n[station]\nservers = {servers}{chosen}\n{classes}{}",
        run(log, frame.as_ref(), peak_load >= 0.99 * servers)
    ))
}

fn run(log: &Log, frame: Option<&Frame>, overloaded: bool) -> String {
    let Some(frame) = frame.filter(|frame| frame.steps > 1 || overloaded) else { return String::new() };
    let recorded: f64 = frame.covered.iter().map(|stretch| stretch.1 - stretch.0).sum();
    let (bin, steps) = if frame.steps > 1 {
        (frame.bin, frame.steps as f64 * if frame.period.is_some() { 2.0 } else { 1.0 })
    } else {
        (number(recorded / 20.0).parse().unwrap_or(1.0), 20.0)
    };
    let weekly = log.unit.zip(frame.period).is_some_and(|(unit, period)| period * unit.1 >= super::calendar::WEEK);
    let start = match (frame.period, log.has_calendar) {
        _ if frame.steps == 1 => {
            "The servers cannot keep up, so there is no steady state: the queue is followed from empty."
        }
        (Some(_), true) if weekly => {
            "Time 0 is midnight before a Monday. The system starts empty, so read the second period."
        }
        (Some(_), true) => "Time 0 is midnight. The system starts empty, so read the second period.",
        (Some(_), false) => "The system starts empty, so read the second period.",
        (None, _) => "Time 0 is the start of the record, with the system empty.",
    };
    format!(
        "\n[run]\n# {start}\ntimes = {{ from = 0, to = {}, step = {} }}\n",
        given(steps * bin),
        given(bin * (steps / MOST_TIMES).ceil())
    )
}
