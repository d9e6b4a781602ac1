//! Arrival streams, and how they vary in time.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::bursts::{Phases, phases};
use super::law::{Law, gaps, with};
use super::question::Steps;
use super::writer::{Writer, short};

/// The parameter that multiplies the rates that are written as expressions.
pub const PACE: &str = "pace";
/// The rate over its usual value, step after step: a lull, an overload, and a pause.
const LEVELS: [f64; 5] = [1.0, 0.2, 1.8, 0.0, 0.7];

#[derive(Debug, Clone)]
pub struct Arrival {
    law: Law,
    /// They take the place of `law`.
    pub phases: Option<Phases>,
    notation: Notation,
    start: Option<&'static str>,
    /// It counts only over time.
    variation: Option<Variation>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Notation {
    Mean,
    Rate,
    Expression,
}

#[derive(Debug, Clone)]
enum Variation {
    Pieces {
        shape: &'static str,
        repeats: bool,
        is_in_file: bool,
    },
    Sinusoid {
        swing: f64,
        phase: f64,
    },
    /// With the law that takes over.
    Schedule(Law),
}

pub fn arrivals() -> impl Strategy<Value = Arrival> {
    let notations = select(&[Notation::Rate, Notation::Mean, Notation::Expression]);
    let starts = weighted(0.15, select(&["equilibrium", "ordinary"]));
    let parts = (gaps(), weighted(0.1, phases()), notations, starts, weighted(0.6, variations()));
    parts.prop_map(|(law, phases, notation, start, variation)| Arrival { law, phases, notation, start, variation })
}

fn variations() -> impl Strategy<Value = Variation> {
    let pieces = (select(&["steps", "step", "linear"]), any::<bool>(), prop::bool::weighted(0.2));
    let sinusoid = (select(&[0.5, 0.05, 1.0]), select(&[0.0, -1.5]));
    prop_oneof![
        3 => pieces.prop_map(|(shape, repeats, is_in_file)| Variation::Pieces { shape, repeats, is_in_file }),
        2 => sinusoid.prop_map(|(swing, phase)| Variation::Sinusoid { swing, phase }),
        1 => gaps().prop_map(Variation::Schedule),
    ]
}

impl Arrival {
    /// Whether two such streams at half the rate make the same stream.
    pub fn is_poisson(&self, is_over_time: bool) -> bool {
        self.law == Law::exponential()
            && self.phases.is_none()
            && !(is_over_time && matches!(self.variation, Some(Variation::Schedule(_))))
    }

    /// The rate is rounded down to few digits, and then shared equally among `copies` streams.
    pub fn write(&self, rate: f64, copies: f64, steps: Option<Steps>, writer: &mut Writer) -> Json {
        let mean = short(1.0 / rate, f64::ceil) * copies;
        let rate = short(rate, f64::floor) / copies;
        if let Some(phases) = self.phases {
            let table = phases.write(rate, writer);
            let profile = self.variation.as_ref().zip(steps).map(|(own, steps)| own.write_rate(rate, steps, writer));
            return profile.map_or(table.clone(), |profile| with(&table, "rate", profile));
        }
        let table = match self.variation.as_ref().zip(steps) {
            Some((Variation::Schedule(later), steps)) => return self.schedule(later, mean, steps, writer),
            Some((_, steps)) if !self.law.takes_rate() => return self.schedule(&self.law, mean, steps, writer),
            Some((variation, steps)) => self.law.write_with_rate(variation.write_rate(rate, steps, writer)),
            None if self.notation == Notation::Mean || !self.law.takes_rate() => self.law.write(mean, writer),
            None if self.notation == Notation::Rate => self.law.write_with_rate(writer.rate(rate).into()),
            None => self.law.write_with_rate(format!("{} * {PACE}", writer.rate(rate)).into()),
        };
        self.with_start(table)
    }

    fn schedule(&self, later: &Law, mean: f64, steps: Steps, writer: &mut Writer) -> Json {
        let first = with(&self.law.write_table(mean, writer), "from", 0.into());
        let second = with(&later.write_table(mean / 2.0, writer), "from", writer.time(steps.start_of(1)).into());
        json!([self.with_start(first), second])
    }

    fn with_start(&self, law: Json) -> Json {
        match self.start {
            Some(start) if law.is_object() => with(&law, "start", start.into()),
            _ => law,
        }
    }
}

impl Variation {
    /// A schedule leaves the rate as it is.
    fn write_rate(&self, rate: f64, steps: Steps, writer: &mut Writer) -> Json {
        let base = writer.rate(rate);
        match *self {
            Self::Schedule(_) => base.into(),
            Self::Pieces { shape, repeats, is_in_file } => {
                let mut profile = pieces(rate, steps, is_in_file, writer);
                profile["shape"] = shape.into();
                if repeats {
                    profile["period"] = writer.time(steps.start_of(LEVELS.len())).into();
                }
                profile
            }
            Self::Sinusoid { swing, phase } => {
                let period = writer.time(steps.start_of(4));
                json!({ "base": base, "amplitude": swing * base, "period": period, "phase": phase })
            }
        }
    }
}

fn pieces(rate: f64, steps: Steps, is_in_file: bool, writer: &mut Writer) -> Json {
    let times = writer.times((0..LEVELS.len()).map(|index| steps.start_of(index)));
    let rates = writer.rates(LEVELS.map(|level| level * rate));
    if !is_in_file {
        return json!({ "times": times, "values": rates });
    }
    let rows: String = times.iter().zip(rates).map(|(time, rate)| format!("{time},{rate}\n")).collect();
    json!({ "file": writer.add_file(format!("time,rate\n{rows}")), "decimal": "point" })
}
