//! What a scenario says of its times.

use super::clock::ClockStart;
use super::unit::{DAY, HOUR, TimeUnit};
use crate::words;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct TimeFrame {
    pub unit: Option<TimeUnit>,
    /// Only with a unit.
    pub clock: Option<ClockStart>,
}

impl TimeFrame {
    /// What the clock shows at a time, if there is a clock.
    pub fn on_the_clock(self, time: f64) -> Option<String> {
        Some(self.clock?.after(time * self.unit?.seconds))
    }

    /// An instant as the clock shows it, or else as a number.
    pub fn instant(self, time: f64) -> String {
        self.on_the_clock(time).unwrap_or_else(|| words::given(time))
    }

    /// For a chart over time: the name of the axis, and the place of a time on it.
    pub fn axis(self) -> (String, impl Fn(f64) -> f64 + Copy) {
        let (name, scale, offset) = match self.unit.zip(self.clock) {
            Some((unit, clock)) if clock.has_weekday => {
                ("days since Monday 00:00".into(), unit.seconds / DAY, clock.seconds / DAY)
            }
            Some((unit, clock)) => ("hours since midnight".into(), unit.seconds / HOUR, clock.seconds / HOUR),
            None => (self.unit.map_or("t".into(), |unit| format!("t ({})", unit.name)), 1.0, 0.0),
        };
        (name, move |time: f64| offset + scale * time)
    }

    /// "Times are in minutes, and time 0 is 08:00".
    pub fn in_words(self) -> Option<String> {
        let start = self.clock.map(|clock| format!(", and time 0 is {clock}")).unwrap_or_default();
        Some(format!("Times are in {}{start}", self.unit?.name))
    }
}
