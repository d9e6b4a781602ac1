//! From a log to a system: the laws of each class, with placeholders for what the log lacks, and the servers.

use super::arrivals::{self, ArrivalLaw};
use super::binning::Binning;
use super::request::Fit;
use super::service::{self, ServiceFit};
use super::{outages, period};
use crate::error::Result;
use crate::logs::log::{ArrivalRow, ClassLog, Log};
use crate::logs::remarks::Remarks;
use crate::logs::unit::MINUTE;
use crate::words::{given, number};

/// The load at which a missing half of the model is filled in, and that a default number of servers keeps under.
const USUAL_LOAD: f64 = 0.8;
/// The scenario's numbers are rounded, so a load counts as reaching a bound from this share of it.
const NEARLY: f64 = 0.99;
/// A floor on the rate from which a placeholder is made, which keeps that finite.
const LEAST_RATE: f64 = 1e-12;

pub(super) struct FittedSystem {
    /// `None` where the log has no arrivals.
    pub binning: Option<Binning>,
    pub classes: Vec<FittedClass>,
    pub servers: f64,
    pub servers_are_given: bool,
    /// Whether the servers cannot keep up at the peak.
    pub is_overloaded: bool,
}

pub(super) struct FittedClass {
    pub name: String,
    /// A placeholder where the log has no arrivals.
    pub arrival: ArrivalLaw,
    pub service: ServiceLaw,
}

pub(super) enum ServiceLaw {
    Measured(ServiceFit),
    /// Exponential, with the mean that the user gives.
    Given {
        mean: f64,
    },
    /// Exponential, where the log has no durations.
    Placeholder {
        mean: f64,
    },
}

impl ServiceLaw {
    fn mean(&self) -> f64 {
        match self {
            Self::Measured(fit) => fit.chosen.law.mean(),
            Self::Given { mean } | Self::Placeholder { mean } => *mean,
        }
    }
}

pub(super) fn system(log: &Log, fit: &Fit, remarks: &mut Remarks) -> Result<FittedSystem> {
    let binning = binning(log, fit, remarks)?;
    let mut classes = Vec::new();
    for class in &log.classes {
        classes.push(fit_class(class, binning.as_ref(), log, fit, remarks)?);
    }

    let peak_load: f64 = classes.iter().map(|class| class.arrival.peak_rate() * class.service.mean()).sum();
    let servers = match fit.servers {
        Some(servers) => f64::from(servers),
        None => (peak_load / USUAL_LOAD * NEARLY).ceil().max(1.0),
    };
    let is_overloaded = peak_load >= NEARLY * servers;
    Ok(FittedSystem { binning, classes, servers, servers_are_given: fit.servers.is_some(), is_overloaded })
}

/// The steps of the log's arrivals, if it has any. There is one step where a constant rate is plausible.
fn binning(log: &Log, fit: &Fit, remarks: &mut Remarks) -> Result<Option<Binning>> {
    let arrivals = log.all_arrivals();
    if arrivals.is_empty() {
        return Ok(None);
    }
    let mut binning = period::choose_binning(log, &arrivals, fit)?;
    outages::take_out(&mut binning, &arrivals, log, remarks);

    let profile_is_asked_for = fit.bin.is_some() || (fit.period.is_some() && binning.period.is_some());
    if !profile_is_asked_for && !any_rate_varies(&binning, &arrivals, log) {
        remarks.note(
            "No profile can be told from the stream's own variability, so the rate is taken as constant; `--period` \
             and `--bin` ask for a profile.",
        );
        binning.merge_steps();
    }

    if binning.steps > 1 {
        let extent = match binning.period {
            Some(period) => format!("folded over a period of {}", given(period)),
            None => "over the whole record".into(),
        };
        remarks.note(format!("Rate profile: {} steps of {}, {extent}.", binning.steps, given(binning.bin)));
    }
    Ok(Some(binning))
}

/// Whether the rate of some class varies by more than the scv of all arrivals together explains.
fn any_rate_varies(binning: &Binning, all_arrivals: &[ArrivalRow], log: &Log) -> bool {
    let together = arrivals::fit(binning, all_arrivals, &[], "", &mut Remarks::default());
    let scv = together.scv.unwrap_or(1.0);
    log.classes.iter().any(|class| binning.varies(&class.arrivals, scv, 0.0))
}

fn fit_class(
    class: &ClassLog,
    binning: Option<&Binning>,
    log: &Log,
    fit: &Fit,
    remarks: &mut Remarks,
) -> Result<FittedClass> {
    let label = if log.classes.len() > 1 { format!("Class {}: ", class.name) } else { String::new() };
    let placeholder_load = USUAL_LOAD * f64::from(fit.servers.unwrap_or(1)) / log.classes.len() as f64;
    let measured = binning.map(|binning| arrivals::fit(binning, &class.arrivals, &resolutions(log), &label, remarks));

    let lacks_durations = fit.service.is_none() && log.classes.iter().all(|class| class.services.is_empty());
    let service = match (fit.mean_service, &measured) {
        (Some(mean), _) => ServiceLaw::Given { mean },
        (None, Some(arrival)) if lacks_durations => placeholder_service(placeholder_load, arrival, &label, remarks),
        (None, _) => ServiceLaw::Measured(service::fit(&class.services, fit.family.as_deref(), &label, remarks)?),
    };
    let arrival = match measured {
        Some(arrival) => arrival,
        None => placeholder_arrival(placeholder_load, &service, &label, remarks),
    };
    Ok(FittedClass { name: class.name.clone(), arrival, service })
}

/// The steps to which a log's times may be rounded: minutes or seconds, or whole numbers where it has no unit.
fn resolutions(log: &Log) -> Vec<f64> {
    match log.unit {
        Some(unit) => vec![unit.express(MINUTE), unit.express(1.0)],
        None => vec![1.0],
    }
}

fn placeholder_service(load: f64, arrival: &ArrivalLaw, label: &str, remarks: &mut Remarks) -> ServiceLaw {
    remarks.warn(format!(
        "{label}the file has no durations, so the service time is a placeholder; give `--mean-service` or `--service`"
    ));
    ServiceLaw::Placeholder { mean: round_number(load / arrival.peak_rate().max(LEAST_RATE)) }
}

fn placeholder_arrival(load: f64, service: &ServiceLaw, label: &str, remarks: &mut Remarks) -> ArrivalLaw {
    remarks.warn(format!("{label}the file has no arrival times, so the arrival rate is a placeholder"));
    ArrivalLaw { rates: vec![load / service.mean()], scv: None }
}

/// A number that was not measured, cut to the few digits that a reader expects.
pub(super) fn round_number(value: f64) -> f64 {
    number(value).parse().unwrap_or(1.0)
}
