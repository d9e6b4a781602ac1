//! Values that carry a unit of time or are read from a clock, and the keys that give them their meaning.

use super::field::Field;
use super::keys::canonical;
use super::table::Table;
use super::tree::Value;
use crate::error::Result;
use crate::units::{Amount, ClockStart, TimeFrame, TimeUnit};

/// The keys whose values are instants, rates, and plain numbers. Any other holds lengths of time.
const INSTANTS: [&str; 3] = ["times", "from", "to"];
const RATES: [&str; 7] = ["rate", "rates", "base", "amplitude", "generator", "d0", "d1"];
const PLAIN_NUMBERS: [&str; 26] = [
    "servers",
    "capacity",
    "waiting_room",
    "speeds",
    "choices",
    "limit",
    "batch",
    "population",
    "initial",
    "k",
    "scv",
    "shape",
    "probabilities",
    "probability",
    "exit",
    "phase",
    "seed",
    "replicas",
    "customers",
    "warmup",
    "precision",
    "budget",
    "quantiles",
    "moments",
    "pmf_to",
    "joint_to",
];
/// A parameter may stand for another this many times over before the check gives up.
const MOST_STEPS_FOLLOWED: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Dimension {
    Time,
    Rate,
    Plain,
}

pub(super) fn read_frame(top: &Table) -> Result<TimeFrame> {
    let unit = top.read("unit", |field| {
        let named = field
            .word()
            .and_then(|word| TimeUnit::choices().into_iter().find(|(name, _)| name.eq_ignore_ascii_case(&word)));
        named.map_or_else(|| field.choice(&TimeUnit::by_name()), |(_, unit)| Ok(unit))
    })?;
    let clock = top.read("clock", |field| {
        let start =
            field.word().and_then(|word| word.parse::<ClockStart>().ok()).filter(|start| start.seconds < start.cycle());
        match (start, unit) {
            (None, _) => {
                Err(field.error("`clock` is no time of day", "write it in quotes, as \"08:00\" or \"Mon 08:00\""))
            }
            (_, None) => Err(field.error("`clock` needs the unit of time", "add a line such as unit = \"minutes\"")),
            (Some(start), Some(_)) => Ok(start),
        }
    })?;
    Ok(TimeFrame { unit, clock })
}

impl Field<'_> {
    /// The value of a name such as `20s`, or of the `h` in `30/h`, if `name` is one.
    pub fn amount(&self, name: &str) -> Option<Result<f64>> {
        let Value::Text(text) = &self.node.value else { return None };
        let is_divisor = text.split('/').skip(1).any(|rest| rest.trim_start().starts_with(name));
        let amount: Amount = match name.parse::<Amount>().ok().filter(|amount| amount.unit.is_some()) {
            Some(amount) => amount,
            None if is_divisor && name != "m" => Amount { value: 1.0, unit: Some(TimeUnit::after_amount(name)?) },
            None => return None,
        };
        let help = "add a line such as unit = \"minutes\" at the top, to say what its bare numbers are in";
        let lacks_unit = || self.error(&format!("`{name}` is a time with a unit, but the scenario names none"), help);
        Some(amount.in_unit(self.reader.frame.unit).ok_or_else(lacks_unit))
    }

    /// The time at which the clock shows what this field does, if it is written as a time of day.
    pub fn time_on_the_clock(&self) -> Option<Result<f64>> {
        let Value::Text(text) = &self.node.value else { return None };
        let shown: ClockStart = text.parse().ok()?;
        let frame = self.reader.frame;
        let is_instant =
            self.keys().any(|key| INSTANTS.contains(&key.as_str()) || key == "parameters" || key == "sweep");
        Some(match frame.clock.zip(frame.unit) {
            _ if !is_instant || self.keys().next().is_some_and(|key| key == "step") => Err(self.error(
                &format!("`{}` is no instant, and cannot be a time of day", self.key()),
                "write a length as in \"4min30s\"",
            )),
            Some((start, unit)) if start.has_weekday || !shown.has_weekday => Ok(unit.express(start.until(shown))),
            _ => Err(self.error(
                "a time of day needs to know what the clock shows at time 0",
                "add lines such as unit = \"minutes\" and clock = \"00:00\", or \"Mon 00:00\" for days of the week",
            )),
        })
    }

    /// Refuses a time where a rate belongs, and the like. An expression of several terms is the user's to get right.
    pub fn check_dimension(&self) -> Result<()> {
        let (Some(written), Some(wanted)) = (self.written_dimension(), self.wanted_dimension()) else { return Ok(()) };
        let (what, help) = match wanted {
            _ if written == wanted => return Ok(()),
            Dimension::Time => ("a time", "write it as in \"20s\""),
            Dimension::Rate => ("a rate", "write it as in \"30/h\" or \"1/20s\""),
            Dimension::Plain => ("a plain number", "leave out the unit"),
        };
        Err(self.error(&format!("`{}` is {what}, and cannot have this unit", self.key()), help))
    }

    fn written_dimension(&self) -> Option<Dimension> {
        let mut node = self.node;
        for _ in 0..MOST_STEPS_FOLLOWED {
            let Value::Text(text) = &node.value else { return None };
            let Some(parameter) = self.reader.parameter(text.trim()) else {
                let has_unit = |text: &str| text.parse::<Amount>().is_ok_and(|amount| amount.unit.is_some());
                let is_unit =
                    |text: &str| self.reader.parameter(text).is_none() && TimeUnit::after_amount(text).is_some();
                return match text.split_once('/').map(|(count, time)| (count.trim().parse::<f64>(), time.trim())) {
                    Some((Ok(_), time)) if has_unit(time) || is_unit(time) => Some(Dimension::Rate),
                    _ => has_unit(text).then_some(Dimension::Time),
                };
            };
            node = parameter;
        }
        None
    }

    fn wanted_dimension(&self) -> Option<Dimension> {
        let keys: Vec<String> = self.keys().collect();
        let is_any = |key: &String, names: &[&str]| names.contains(&key.as_str());
        // The values of a table, and the mean of a batch, are what the table itself stands for.
        let own = keys.iter().position(|key| key != "values").unwrap_or(0);
        if keys.last().is_some_and(|section| is_any(section, &["parameters", "sweep"]))
            || keys.iter().any(|key| key == "scale")
        {
            None
        } else if keys.get(own).is_some_and(|key| is_any(key, &RATES)) {
            Some(Dimension::Rate)
        } else if keys.get(own).is_some_and(|key| is_any(key, &PLAIN_NUMBERS))
            || keys.iter().any(|key| is_any(key, &["batch", "routing", "enter", "quantiles"]))
        {
            Some(Dimension::Plain)
        } else {
            Some(Dimension::Time)
        }
    }

    /// Those of its path, the innermost first.
    fn keys(&self) -> impl Iterator<Item = String> {
        self.path.rsplit('.').map(|part| canonical(part.split('[').next().unwrap_or(part)))
    }
}
