//! A log, once it is read.

use std::fmt;

use super::local_clock::LocalClock;
use crate::units::{TimeUnit, UNITS};
use crate::words::{number, rounded};

/// Times are in the unit. On a clock they count from the midnight before a Monday.
pub(crate) struct Log {
    /// That of the file.
    pub name: String,
    pub unit: Option<TimeUnit>,
    /// `None` for bare numbers.
    pub clock: Option<LocalClock>,
    /// In the order of their names; one empty name if the log has no classes.
    pub classes: Vec<String>,
    pub records: Records,
}

pub(crate) enum Records {
    Customers(Customers),
    Counts(Counts),
}

/// How a stay ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Outcome {
    Served,
    Abandoned,
    Lost,
    /// The customer was still there when the log was taken.
    Unfinished,
    /// The row does not say.
    Unknown,
}

/// In order of arrival. A list of times is empty if the log has none of them, and holds NaN where a row has none.
#[derive(Debug, Clone, Default)]
pub(crate) struct Customers {
    pub arrivals: Vec<f64>,
    /// Until service starts, or the customer gives up.
    pub waits: Vec<f64>,
    /// Where the log has no waits, these may hold them.
    pub services: Vec<f64>,
    pub outcomes: Vec<Outcome>,
    pub classes: Vec<u8>,
    /// The steps to which the arrivals, and the other times, were rounded; 0 if none shows.
    pub grain: f64,
    pub grain_of_lengths: f64,
    /// Whether the arrivals are the starts of service, so that the log shows nothing of the wait before.
    pub begin_with_service: bool,
}

pub(crate) struct Counts {
    /// The length of each.
    pub interval: f64,
    /// In order of time.
    pub rows: Vec<CountRow>,
    /// By class, where the rows have averages.
    pub mean_services: Vec<f64>,
}

/// The arrivals of the interval that starts at `time`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CountRow {
    pub time: f64,
    pub count: f64,
    pub class: u8,
}

impl Log {
    /// A length in seconds in the log's unit, if that is known.
    pub fn in_unit(&self, seconds: f64) -> Option<f64> {
        Some(self.unit?.express(seconds))
    }

    /// A length in the largest unit of which it has several.
    pub fn length_in_words(&self, length: f64) -> String {
        let Some(own) = self.unit else { return format!("{} units of time", number(length)) };
        let unit = UNITS.into_iter().rfind(|unit| unit.convert(length, own) >= 3.0).unwrap_or(own);
        format!("{} {}", number(unit.convert(length, own)), unit.name)
    }

    /// The time that the local clock shows.
    pub fn local(&self, time: f64) -> f64 {
        self.clock.as_ref().map_or(time, |clock| time + clock.lead_at(time))
    }

    /// An instant as the user knows it.
    pub fn instant_in_words(&self, time: f64) -> String {
        match (&self.clock, self.unit) {
            (Some(clock), Some(unit)) => clock.in_words(self.local(time) * unit.seconds),
            _ => rounded(time, 7),
        }
    }
}

impl Customers {
    pub fn len(&self) -> usize {
        self.outcomes.len()
    }

    pub fn has_waits(&self) -> bool {
        !self.waits.is_empty()
    }

    /// 0 where the log has no waits.
    pub fn wait(&self, row: usize) -> f64 {
        self.waits.get(row).copied().unwrap_or(0.0)
    }

    /// From arrival to departure; NaN if that is not known.
    pub fn stay(&self, row: usize) -> f64 {
        match self.outcomes[row] {
            Outcome::Served => self.wait(row) + self.services[row],
            Outcome::Abandoned if self.has_waits() => self.waits[row],
            Outcome::Abandoned => self.services[row],
            Outcome::Lost => 0.0,
            Outcome::Unfinished | Outcome::Unknown => f64::NAN,
        }
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.outcomes.iter().filter(|&&own| own == outcome).count()
    }

    /// Times that are this near each other are the same, but for the arithmetic.
    pub fn slack(&self) -> f64 {
        const RELATIVE: f64 = 1e-13;
        let largest = |time: Option<&f64>| time.map_or(0.0, |time| time.abs());
        RELATIVE * largest(self.arrivals.first()).max(largest(self.arrivals.last()))
            + 1e-3 * self.grain.min(self.grain_of_lengths)
    }

    /// Keeps the rows at these places, in this order.
    pub fn rearrange(&mut self, places: &[u32]) {
        fn apply<T: Copy>(values: &mut Vec<T>, places: &[u32]) {
            if !values.is_empty() {
                *values = places.iter().map(|&place| values[place as usize]).collect();
            }
        }
        apply(&mut self.arrivals, places);
        apply(&mut self.waits, places);
        apply(&mut self.services, places);
        apply(&mut self.outcomes, places);
        apply(&mut self.classes, places);
    }

    /// Those of one instant keep their order.
    pub fn sort(&mut self) {
        if !self.arrivals.is_sorted() {
            let mut places: Vec<u32> = (0..self.len() as u32).collect();
            places.sort_by(|&a, &b| self.arrivals[a as usize].total_cmp(&self.arrivals[b as usize]));
            self.rearrange(&places);
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Served => "served",
            Self::Abandoned => "abandoned",
            Self::Lost => "lost",
            Self::Unfinished => "unfinished",
            Self::Unknown => "unknown",
        })
    }
}
