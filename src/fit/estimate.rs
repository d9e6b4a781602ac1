//! From a log to a system: the laws of each class, with placeholders for what the log lacks, and the servers.

use super::arrival_rows::ArrivalRows;
use super::arrivals::{self, ArrivalLaw, Stream};
use super::binning::Binning;
use super::observed::Observed;
use super::patience::{self, PatienceFit};
use super::request::{Fit, in_unit_of};
use super::service::{self, ServiceFit};
use super::staff::{self, Evidence, Staff};
use crate::error::Result;
use crate::logs::remarks::Remarks;
use crate::logs::{Customers, Log, Outcome, Records};
use crate::words::{count, counted, given, number};

/// The load at which a missing half of the model is filled in, and that a default number of servers keeps under.
const USUAL_LOAD: f64 = 0.8;
/// The scenario's numbers are rounded, so a load counts as reaching 1 from here.
const NEARLY_ONE: f64 = 0.99;
/// A load that is just on a bound must not pass it through the arithmetic.
const ROUNDING: f64 = 1e-9;
/// A floor on the rate from which a placeholder is made, which keeps that finite.
const LEAST_RATE: f64 = 1e-12;

pub(super) struct FittedSystem {
    /// `None` where the log has no arrivals. It has its steps even if the rates are constant.
    pub binning: Option<Binning>,
    pub classes: Vec<FittedClass>,
    pub servers: Servers,
    pub capacity: Option<usize>,
    /// Whether the servers cannot keep up at the peak.
    pub is_overloaded: bool,
}

pub(super) enum Servers {
    Given(usize),
    Shown(Staff),
    /// Enough for the usual load at the peak.
    Enough(usize),
}

pub(super) struct FittedClass {
    pub name: String,
    /// A placeholder where the log has no arrivals.
    pub arrival: ArrivalLaw,
    pub service: ServiceLaw,
    pub patience: Option<PatienceFit>,
}

/// All but a measured one are exponential, with this mean.
pub(super) enum ServiceLaw {
    Measured(Box<ServiceFit>),
    Given(f64),
    OfAverages(f64),
    /// Where the log has no durations.
    Placeholder(f64),
}

impl ServiceLaw {
    fn mean(&self) -> f64 {
        match self {
            Self::Measured(fit) => fit.chosen.law.mean(),
            Self::Given(mean) | Self::OfAverages(mean) | Self::Placeholder(mean) => *mean,
        }
    }
}

impl Servers {
    pub fn most(&self) -> usize {
        match self {
            Self::Given(count) | Self::Enough(count) => *count,
            Self::Shown(staff) => staff.servers.iter().copied().max().unwrap_or(1),
        }
    }

    pub fn schedule(&self) -> Option<&Staff> {
        match self {
            Self::Shown(staff) if staff.servers.len() > 1 => Some(staff),
            _ => None,
        }
    }
}

impl FittedSystem {
    pub fn varies(&self) -> bool {
        self.classes.iter().any(|class| class.arrival.rates.len() > 1) || self.servers.schedule().is_some()
    }
}

pub(super) fn system(log: &Log, fit: &Fit, remarks: &mut Remarks) -> Result<FittedSystem> {
    let has_arrivals = ArrivalRows::of(log, None).iter().next().is_some();
    let observed = has_arrivals.then(|| Observed::new(log, fit, true, remarks)).transpose()?;
    let profile = observed.as_ref().map(|observed| steps_of_rates(observed, remarks));
    let mut classes = Vec::new();
    for class in 0..log.classes.len() as u8 {
        classes.push(fit_class(class, profile.as_ref(), log, fit, remarks)?);
    }

    let binning = observed.map(|observed| observed.binning);
    let customers = match &log.records {
        Records::Customers(customers) if has_arrivals && !customers.services.is_empty() => Some(customers),
        _ => None,
    };
    let peak_load = peak_load(&classes);
    let is_made_up = !has_arrivals || matches!(classes[0].service, ServiceLaw::Placeholder(_));
    let mut shown = || staff::find(customers?, binning.as_ref()?, remarks);
    let servers =
        match fit.servers.map(|servers| Servers::Given(servers as usize)).or_else(|| shown().map(Servers::Shown)) {
            Some(servers) => servers,
            None if is_made_up => Servers::Enough(1),
            None => Servers::Enough((peak_load / USUAL_LOAD - ROUNDING).ceil().max(1.0) as usize),
        };
    describe_servers(&servers, remarks);
    let capacity = customers.and_then(|customers| capacity(customers, servers.most(), remarks));

    let limits_itself = capacity.is_some() || classes.iter().all(|class| class.patience.is_some());
    let is_overloaded = peak_load >= NEARLY_ONE * servers.most() as f64 && !limits_itself;
    Ok(FittedSystem { binning, classes, servers, capacity, is_overloaded })
}

/// There is one step where a constant rate is plausible.
fn steps_of_rates(observed: &Observed, remarks: &mut Remarks) -> Binning {
    let mut binning = observed.binning.clone();
    if !observed.profile_is_asked_for && !observed.rate_varies {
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
    binning
}

/// The most work that all classes together bring in one step.
fn peak_load(classes: &[FittedClass]) -> f64 {
    let load_in = |step: usize| classes.iter().map(|class| class.arrival.rates[step] * class.service.mean()).sum();
    (0..classes[0].arrival.rates.len()).map(load_in).fold(0.0, f64::max)
}

fn describe_servers(servers: &Servers, remarks: &mut Remarks) {
    let Servers::Shown(Staff { servers: counts, evidence: Evidence::Waits, .. }) = servers else { return };
    let fewest = counts.iter().copied().min().unwrap_or(0);
    let range = if counts.len() > 1 { format!("from {fewest} to ") } else { String::new() };
    remarks.note(format!("At work while somebody waits: {range}{}.", counted(servers.most(), "server")));
}

fn capacity(customers: &Customers, servers: usize, remarks: &mut Remarks) -> Option<usize> {
    let lost = customers.count(Outcome::Lost);
    if lost == 0 {
        return None;
    }
    let capacity = staff::capacity(customers).filter(|&capacity| capacity >= servers);
    match capacity {
        Some(capacity) => remarks.note(format!("{} were turned away, when {capacity} were present.", count(lost))),
        None => remarks.warn(format!(
            "{} left without waiting, but at no one number present, so the scenario has no `capacity` and admits them",
            count(lost)
        )),
    }
    capacity
}

fn fit_class(class: u8, binning: Option<&Binning>, log: &Log, fit: &Fit, remarks: &mut Remarks) -> Result<FittedClass> {
    let name = log.classes[usize::from(class)].clone();
    let label = if log.classes.len() > 1 { format!("Class {name}: ") } else { String::new() };
    let placeholder_load = USUAL_LOAD * f64::from(fit.servers.unwrap_or(1)) / log.classes.len() as f64;
    let measured = binning.map(|binning| arrivals::fit(binning, ArrivalRows::of(log, Some(class)), &label, remarks));

    let mut patience = None;
    let service = match (fit.mean_service, &log.records) {
        (Some(mean), _) => ServiceLaw::Given(in_unit_of(log, "mean-service", mean)?),
        (None, Records::Counts(counts)) if counts.mean_services[usize::from(class)] > 0.0 => {
            ServiceLaw::OfAverages(round_number(counts.mean_services[usize::from(class)]))
        }
        (None, Records::Customers(customers)) if !customers.services.is_empty() => {
            let served = customers.rows_of(Some(class)).filter(|&row| customers.outcomes[row] == Outcome::Served);
            let durations = served.map(|row| customers.services[row]);
            let law = service::fit(durations, customers.grain_of_lengths, fit.family.as_deref(), &label, remarks)?;
            patience = patience::fit(customers, class, &label, remarks);
            ServiceLaw::Measured(Box::new(law))
        }
        _ => placeholder_service(placeholder_load, measured.as_ref(), &label, remarks),
    };
    let arrival = measured.unwrap_or_else(|| placeholder_arrival(placeholder_load, &service, &label, remarks));
    Ok(FittedClass { name, arrival, service, patience })
}

fn placeholder_service(load: f64, arrival: Option<&ArrivalLaw>, label: &str, remarks: &mut Remarks) -> ServiceLaw {
    remarks.warn(format!(
        "{label}no durations were found, so the service time is a placeholder; give `--mean-service` or `--service`"
    ));
    ServiceLaw::Placeholder(round_number(load / arrival.map_or(1.0, ArrivalLaw::peak_rate).max(LEAST_RATE)))
}

fn placeholder_arrival(load: f64, service: &ServiceLaw, label: &str, remarks: &mut Remarks) -> ArrivalLaw {
    remarks.warn(format!("{label}the file has no arrival times, so the arrival rate is a placeholder"));
    ArrivalLaw { rates: vec![load / service.mean()], stream: Stream::Poisson, batches: None }
}

/// A number cut to the few digits that a reader expects.
pub(super) fn round_number(value: f64) -> f64 {
    number(value).parse().unwrap_or(1.0)
}
