//! Kendall's notation with its numbers, written out as the scenario that it stands for.

use std::path::Path;

use super::notation::{Letter, Notation, Servers};
use crate::error::{Error, Result};
use crate::scenario::written::Scenario;
use crate::units::{Amount, TimeUnit};

const RATE: &str = "rate";
const LOAD: &str = "load";
const MEAN_SERVICE: &str = "mean_service";
const ARRIVAL_SCV: &str = "arrival_scv";
const SERVICE_SCV: &str = "service_scv";
const PATIENCE: &str = "patience";
const SERVERS: &str = "servers";
/// A third may be typed as 0.333.
const SAME_SCV: f64 = 5e-3;

/// A queue in Kendall's notation, such as `M/M/3`, `E2/H2/1`, `M/D/5/20`, `M/G/inf`, `M/G/1/PS` or `M/M/50+M`.
///
/// Each value is a number, or text with a unit such as `"30/h"` or `"4min"`. Several with commas between them make a
/// sweep.
///
/// ```
/// use qlaws::{Kendall, Metric, Options, Stat};
///
/// let results = Kendall::new("M/M/1").rate(0.5).scenario()?.solve(&Options::new())?;
/// assert!((results.find(Metric::S, Stat::Mean).value().unwrap() - 2.0).abs() < 1e-9);
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Kendall {
    notation: String,
    /// Each parameter of the scenario with its values.
    given: Vec<(&'static str, Vec<String>)>,
}

impl Kendall {
    pub(crate) const VALUES: [&str; 6] = [RATE, LOAD, MEAN_SERVICE, ARRIVAL_SCV, SERVICE_SCV, PATIENCE];

    /// It needs a [`rate`](Self::rate) or a [`load`](Self::load).
    pub fn new(notation: &str) -> Self {
        Self { notation: notation.trim().into(), given: Vec::new() }
    }

    /// The arrivals in a unit of time. With a population, those of each customer who is outside.
    pub fn rate(self, rate: impl ToString) -> Self {
        self.with(RATE, &rate.to_string())
    }

    /// The work that comes for each server, as a share of its time. With infinitely many, the mean number at work.
    pub fn load(self, load: impl ToString) -> Self {
        self.with(LOAD, &load.to_string())
    }

    /// The mean service time; by default 1.
    pub fn mean_service(self, time: impl ToString) -> Self {
        self.with(MEAN_SERVICE, &time.to_string())
    }

    /// For `G` and `H2`: the variance of the times between arrivals, over their squared mean.
    pub fn arrival_scv(self, scv: impl ToString) -> Self {
        self.with(ARRIVAL_SCV, &scv.to_string())
    }

    /// The same for the service times.
    pub fn service_scv(self, scv: impl ToString) -> Self {
        self.with(SERVICE_SCV, &scv.to_string())
    }

    /// For `+M`, `+D` and the like: the mean time after which a customer gives up.
    pub fn patience(self, time: impl ToString) -> Self {
        self.with(PATIENCE, &time.to_string())
    }

    /// The scenario that it stands for.
    pub fn scenario(&self) -> Result<Scenario> {
        Scenario::named(&self.notation, &self.toml()?, Path::new(""))
    }

    /// The same as the text of a file.
    pub fn toml(&self) -> Result<String> {
        self.write().map_err(|cause| Error::input(format!("{}: {cause}", self.notation)))
    }

    /// Unless a file has that name.
    pub(crate) fn is_meant(text: &str) -> bool {
        Notation::is_meant(text) && !Path::new(text).exists()
    }

    /// Refuses lists unless the command `sweeps`, and a letter for the servers unless it `staffs`.
    pub(crate) fn check_suits(&self, sweeps: bool, staffs: bool) -> Result<()> {
        let Ok(Notation { servers, .. }) = Notation::parse(&self.notation) else { return Ok(()) };
        let has_lists = self.given.iter().any(|(_, values)| values.len() > 1)
            || matches!(&servers, Servers::Counts(counts) if counts.len() > 1);
        let cause = match (has_lists, sweeps) {
            _ if servers == Servers::Sought && !staffs => {
                "give the number of servers, as in M/M/3, or let `staff` find it"
            }
            (true, false) => "values with commas between them are for `sweep`; write a fraction with a point",
            (false, true) => "nothing varies; give several values with commas between them, as in `--load 0.5,0.7,0.9`",
            _ => return Ok(()),
        };
        Err(Error::input(format!("{}: {cause}", self.notation)))
    }

    /// By the parameter's name in the scenario.
    pub(crate) fn with(mut self, name: &'static str, text: &str) -> Self {
        self.given.retain(|(own, _)| *own != name);
        self.given.push((name, text.split(',').map(|value| value.trim().to_owned()).collect()));
        self
    }

    fn get(&self, name: &str) -> Option<&[String]> {
        self.given.iter().find(|(own, _)| *own == name).map(|(_, values)| &values[..])
    }

    fn write(&self) -> Result<String, String> {
        let notation = Notation::parse(&self.notation)?;
        let mut parameters = self.given.clone();
        let (rate, mean_service) = self.pace(&notation)?;
        if self.get(MEAN_SERVICE).is_none() && mean_service == MEAN_SERVICE {
            parameters.push((MEAN_SERVICE, vec!["1".into()]));
        }

        let mut station = vec![match &notation.servers {
            Servers::Infinite => "servers = \"infinite\"".to_owned(),
            Servers::Sought => "servers = 1".into(),
            Servers::Counts(counts) => {
                parameters.push((SERVERS, counts.iter().map(u32::to_string).collect()));
                format!("servers = \"{SERVERS}\"")
            }
        }];
        station.extend(notation.capacity.map(|capacity| format!("capacity = {capacity}")));
        station.extend(notation.discipline.map(|keyword| format!("discipline = \"{keyword}\"")));

        let is_insensitive = notation.arrivals == Letter::Exponential && notation.servers == Servers::Infinite;
        let gaps = self.law(notation.arrivals, ARRIVAL_SCV, &format!("rate = \"{rate}\""), false)?;
        let service = self.law(notation.service, SERVICE_SCV, &format!("mean = \"{mean_service}\""), is_insensitive)?;
        let mut class = match notation.population {
            Some(population) => vec![format!("population = {population}"), format!("think = {gaps}")],
            None => vec![format!("arrival = {gaps}")],
        };
        class.push(format!("service = {service}"));
        class.extend(self.patience_of(&notation)?);
        // What only confirms a letter is used nowhere.
        parameters.retain(|(name, _)| !name.ends_with("scv") || class.iter().any(|line| line.contains(name)));

        let mut text = format!("# {}\n", self.notation.replace(char::is_control, " "));
        text.extend(self.unit()?.map(|unit| format!("unit = \"{}\"\n", unit.name)));
        let firsts = parameters.iter().map(|(name, values)| format!("{name} = {}", literal(&values[0])));
        let lists = parameters.iter().filter(|(_, values)| values.len() > 1);
        let lists = lists.map(|(name, values)| {
            format!("{name} = [{}]", Vec::from_iter(values.iter().map(|value| literal(value))).join(", "))
        });
        for (heading, lines) in [
            ("[parameters]", firsts.collect()),
            ("[station]", station),
            ("[[class]]", class),
            ("[sweep]", lists.collect()),
        ] {
            if !lines.is_empty() {
                text += &format!("\n{heading}\n{}\n", lines.join("\n"));
            }
        }
        Ok(text)
    }

    /// The expressions of the rate and of the mean service time.
    fn pace(&self, notation: &Notation) -> Result<(String, String), String> {
        let offered = if notation.servers == Servers::Infinite { LOAD.into() } else { format!("{LOAD} * {SERVERS}") };
        match [RATE, LOAD, MEAN_SERVICE].map(|name| self.get(name).is_some()) {
            [false, false, _] => Err("give `--rate`, the arrivals in a unit of time, or `--load`, such as 0.8".into()),
            [true, false, _] => Ok((RATE.into(), MEAN_SERVICE.into())),
            _ if notation.population.is_some() || notation.servers == Servers::Sought => {
                Err("its load is not known beforehand; give `--rate`, and no `--load`".into())
            }
            [true, true, true] => {
                Err("any two of `--rate`, `--load` and `--mean-service` give the third; leave one out".into())
            }
            [true, true, false] => Ok((RATE.into(), format!("{offered} / {RATE}"))),
            [false, true, _] => Ok((format!("{offered} / {MEAN_SERVICE}"), MEAN_SERVICE.into())),
        }
    }

    /// `size` is its mean or its rate. Where the system `is_insensitive` to the shape, `G` needs no scv.
    fn law(&self, letter: Letter, scv: &str, size: &str, is_insensitive: bool) -> Result<String, String> {
        let flag = format!("`--{}`", scv.replace('_', "-"));
        let confirms = |values: &[String], own: f64| {
            values.iter().all(|value| value.parse().is_ok_and(|given: f64| (given - own).abs() < SAME_SCV))
        };
        match (letter.scv(), self.get(scv)) {
            (Some(own), Some(values)) if !confirms(values, own) => {
                return Err(format!(
                    "the letter of that law fixes its scv at {own:.3}; write G there, or leave out {flag}"
                ));
            }
            (None, None) if is_insensitive && letter == Letter::General => {
                return Ok(format!(
                    "{{ dist = \"exponential\", {size} }}   # any law gives the same means and the same L"
                ));
            }
            (None, None) => {
                return Err(format!(
                    "say how much the times vary: give {flag}, their variance over their squared mean"
                ));
            }
            _ => {}
        }
        let shape = match letter {
            Letter::Exponential => "\"exponential\"".into(),
            Letter::Fixed => "\"deterministic\"".into(),
            Letter::Erlang(stages) => format!("\"erlang\", k = {stages}"),
            Letter::Hyperexponential => format!("\"hyperexponential\", scv = \"{scv}\""),
            Letter::General => format!("\"two-moment\", scv = \"{scv}\""),
        };
        Ok(format!("{{ dist = {shape}, {size} }}"))
    }

    fn patience_of(&self, notation: &Notation) -> Result<Option<String>, String> {
        match (notation.patience, self.get(PATIENCE)) {
            (None, None) => Ok(None),
            (None, Some(_)) => {
                Err("`--patience` needs its law; end the notation with +M, or with +D for a fixed time".into())
            }
            (Some(letter), _) if letter.scv().is_none() => {
                Err("patience may be +M, +D or Erlang; for another law, edit what `--print-scenario` gives".into())
            }
            (Some(_), None) => Err("give `--patience`, the mean time after which a customer gives up".into()),
            (Some(letter), Some(_)) => {
                Ok(Some(format!("patience = {}", self.law(letter, "", &format!("mean = \"{PATIENCE}\""), false)?)))
            }
        }
    }

    /// That of the first time that has one. A bare number beside it could be in any.
    fn unit(&self) -> Result<Option<TimeUnit>, String> {
        let values = || [MEAN_SERVICE, PATIENCE, RATE].into_iter().filter_map(|name| self.get(name)).flatten();
        let unit_of = |value: &String| {
            let last = value.rsplit('/').next().unwrap_or(value).trim();
            TimeUnit::after_amount(last).or_else(|| last.parse::<Amount>().ok()?.unit)
        };
        let Some(unit) = values().find_map(unit_of) else { return Ok(None) };
        let takes_the_default =
            self.get(MEAN_SERVICE).is_none() && (self.get(RATE).is_none() || self.get(LOAD).is_none());
        if takes_the_default || values().any(|value| unit_of(value).is_none()) {
            return Err("some times have a unit, and some have none; give all of them one, as in `--rate 30/h \
                        --mean-service 4min`"
                .into());
        }
        Ok(Some(unit))
    }
}

/// A value as TOML.
fn literal(value: &str) -> String {
    let share =
        value.strip_suffix('%').and_then(|percent| percent.trim().parse::<f64>().ok()).map(|percent| percent / 100.0);
    match share.or(value.parse().ok()).filter(|number: &f64| number.is_finite()) {
        Some(number) if number.fract() == 0.0 && number.abs() < f64::from(u32::MAX) => number.to_string(),
        Some(number) => toml::Value::Float(number).to_string(),
        None => toml::Value::String(value.into()).to_string(),
    }
}
