//! Arrivals that are no renewal stream: batches, phases that outlast an arrival, and the rows of a log.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::question::Steps;
use super::writer::Writer;

/// A trace lasts so many steps, unless that takes more rows than this.
const STEPS_OF_A_TRACE: usize = 8;
const MOST_ROWS: f64 = 1500.0;
/// Of mean 1. The gaps and the durations of a trace go round these at different paces.
const GAPS: [f64; 7] = [0.313, 0.0, 0.171, 2.937, 0.0, 1.213, 2.366];
const DURATIONS: [f64; 5] = [0.457, 2.719, 0.0, 0.641, 1.183];

#[derive(Debug, Clone, Copy)]
pub enum Batch {
    Fixed(u32),
    Geometric(f64),
    /// One batch in ten has this size, and the others are single. With whether its family is named.
    Rare(u32, bool),
}

pub fn batches() -> impl Strategy<Value = Batch> {
    prop_oneof![
        select(&[2, 1, 5]).prop_map(Batch::Fixed),
        select(&[2.0, 1.1, 12.0]).prop_map(Batch::Geometric),
        (select(&[3, 41]), any::<bool>()).prop_map(|(size, is_named)| Batch::Rare(size, is_named)),
    ]
}

impl Batch {
    pub fn mean(self) -> f64 {
        match self {
            Self::Fixed(size) => size.into(),
            Self::Geometric(mean) => mean,
            Self::Rare(size, _) => 0.9 + 0.1 * f64::from(size),
        }
    }

    pub fn write(self) -> Json {
        match self {
            Self::Fixed(size) => size.into(),
            Self::Geometric(mean) => json!({ "dist": "geometric", "mean": mean }),
            Self::Rare(size, false) => json!({ "values": [1, size], "probabilities": [0.9, 0.1] }),
            Self::Rare(size, true) => json!({ "dist": "discrete", "values": [1, size], "probabilities": [0.9, 0.1] }),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub enum Phases {
    /// Two phases of equal length, with the mean number of arrivals in both, and the slow one's rate over the mean.
    Modulated { arrivals_in_a_cycle: f64, lull: f64 },
    /// Short and long gaps, with the chance that the next is of the other kind.
    Alternating(f64),
}

pub fn phases() -> impl Strategy<Value = Phases> {
    let modulated = (select(&[10.0, 0.5, 200.0]), select(&[0.5, 0.0, 0.9]));
    prop_oneof![
        modulated.prop_map(|(arrivals_in_a_cycle, lull)| Phases::Modulated { arrivals_in_a_cycle, lull }),
        select(&[0.1, 0.5, 1.0]).prop_map(Phases::Alternating),
    ]
}

impl Phases {
    pub fn write(self, rate: f64, writer: &Writer) -> Json {
        let rates = |shares: [f64; 2]| writer.rates(shares.map(|share| share * rate));
        match self {
            Self::Modulated { arrivals_in_a_cycle, lull } => {
                let switch = 2.0 / arrivals_in_a_cycle;
                let generator = [rates([-switch, switch]), rates([switch, -switch])];
                json!({ "dist": "mmpp", "rates": rates([2.0 - lull, lull]), "generator": generator })
            }
            Self::Alternating(change) => {
                let fast = 2.5;
                let slow = 0.625;
                let d1 = [rates([fast * (1.0 - change), fast * change]), rates([slow * change, slow * (1.0 - change)])];
                json!({ "dist": "map", "d0": [rates([-fast, 0.0]), rates([0.0, -slow])], "d1": d1 })
            }
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Trace {
    /// It counts only where the service can be replayed.
    has_durations: bool,
    /// These change nothing in a file of bare numbers, but `first`.
    unit: &'static str,
    date_order: &'static str,
    origin: Option<&'static str>,
}

pub fn traces() -> impl Strategy<Value = Trace> {
    let units = select(&["seconds", "milliseconds", "minutes", "hours", "days"]);
    let origins = weighted(0.7, select(&["midnight", "first"]));
    (any::<bool>(), units, select(&["dmy", "mdy", "ymd"]), origins)
        .prop_map(|(has_durations, unit, date_order, origin)| Trace { has_durations, unit, date_order, origin })
}

/// The two keys of a class that is replayed.
pub struct Replay {
    pub arrival: Json,
    pub service: Option<Json>,
}

impl Trace {
    pub fn write(self, rate: f64, mean_service: f64, steps: Steps, writer: &mut Writer) -> Replay {
        let rows = (rate * steps.start_of(STEPS_OF_A_TRACE)).clamp(3.0, MOST_ROWS) as usize;
        let mut text = String::from("came,needs\n");
        let mut time = 0.0;
        for (gap, duration) in GAPS.iter().cycle().zip(DURATIONS.iter().cycle()).take(rows) {
            time += gap / rate;
            text += &format!("{time},{}\n", duration * mean_service);
        }
        let file = writer.add_file(text);
        let column = |name: &str| json!({ "trace": file, "column": name, "scale": writer.unit, "decimal": "point" });

        let mut arrival = column("came");
        arrival["unit"] = self.unit.into();
        arrival["date_order"] = self.date_order.into();
        if let Some(origin) = self.origin {
            arrival["origin"] = origin.into();
            arrival["zone"] = "Europe/Paris".into();
            arrival["unreadable"] = if self.has_durations { "stop" } else { "skip" }.into();
        }
        Replay { arrival, service: self.has_durations.then(|| column("needs")) }
    }
}
