//! A column of instants, and the repairs that a whole column allows.

use super::unit::{DAY, HOUR, SECONDS, TimeUnit};

/// Midnight is too frequent if it has this many times the rows of any other instant.
const FALSE_MIDNIGHT_RATIO: usize = 5;
/// Clocks change with the seasons by at most this much, and no more often than this.
const LARGEST_SEASONAL_SHIFT: f64 = HOUR;
const SHORTEST_SEASON: f64 = 30.0 * DAY;

/// One for each row; NaN where a cell cannot be read.
pub(super) struct Instants {
    /// In seconds on the local clock, unless the scale is bare.
    pub local: Vec<f64>,
    /// Each one's lead over UTC; empty where no zone is given.
    pub offsets: Vec<f64>,
    pub scale: TimeScale,
    /// What had to be guessed, for the user to check.
    pub doubt: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TimeScale {
    /// Since 1970.
    Calendar,
    /// Since midnight.
    TimeOfDay,
    /// Numbers, with the unit that their header names.
    Bare(Option<TimeUnit>),
}

impl TimeScale {
    pub fn unit(self) -> Option<TimeUnit> {
        match self {
            Self::Calendar | Self::TimeOfDay => Some(SECONDS),
            Self::Bare(unit) => unit,
        }
    }
}

impl Instants {
    /// Without zones and without doubt.
    pub fn new(local: Vec<f64>, scale: TimeScale) -> Self {
        Self { local, offsets: Vec::new(), scale, doubt: None }
    }

    pub fn earliest(&self) -> f64 {
        self.local.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub fn latest(&self) -> f64 {
        self.local.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// A row's lead over UTC; NaN where it is not given.
    pub fn offset(&self, row: usize) -> f64 {
        self.offsets.get(row).copied().unwrap_or(f64::NAN)
    }

    /// Moves each time of day to the day of its row. Bare numbers without a unit are hours.
    pub fn put_on(&mut self, dates: &Self) {
        for (time, date) in self.local.iter_mut().zip(&dates.local) {
            let midnight = (date / DAY).floor() * DAY;
            let since_midnight = match self.scale {
                TimeScale::Calendar => time.rem_euclid(DAY),
                TimeScale::TimeOfDay => *time,
                TimeScale::Bare(unit) => *time * unit.map_or(HOUR, |unit| unit.seconds),
            };
            *time = midnight + since_midnight;
        }
        self.scale = TimeScale::Calendar;
    }

    /// Logs write 0:00:00 for "did not happen", which shows as far more rows at midnight than at any other instant.
    pub fn drop_false_midnights(&mut self, header: &str) {
        let mut others: Vec<f64> = self.local.iter().copied().filter(|&time| time > 0.0).collect();
        others.sort_unstable_by(f64::total_cmp);
        let Some(most_elsewhere) = others.chunk_by(|a, b| a == b).map(<[f64]>::len).max() else { return };
        let midnights = self.local.iter().filter(|&&time| time == 0.0).count();
        if midnights / FALSE_MIDNIGHT_RATIO <= most_elsewhere {
            return;
        }

        for time in &mut self.local {
            if *time == 0.0 {
                *time = f64::NAN;
            }
        }
        self.doubt = Some(format!("0:00:00 in `{header}` is so frequent that it is taken as \"did not happen\""));
    }

    /// A zone that changes only with the seasons is left alone, since people keep to the local clock. Other
    /// mixtures are put on the clock of the zone nearest UTC.
    pub fn use_one_clock(&mut self) {
        let least = self.known_offsets().fold(f64::INFINITY, f64::min);
        let most = self.known_offsets().fold(f64::NEG_INFINITY, f64::max);
        let has_several_zones = least < most;
        if !has_several_zones || (most - least <= LARGEST_SEASONAL_SHIFT && self.zone_changes_seldom()) {
            return;
        }

        let common = self.known_offsets().min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        for (time, offset) in self.local.iter_mut().zip(&self.offsets) {
            if offset.is_finite() {
                *time += common - offset;
            }
        }
    }

    fn known_offsets(&self) -> impl Iterator<Item = f64> {
        self.offsets.iter().copied().filter(|offset| offset.is_finite())
    }

    fn zone_changes_seldom(&self) -> bool {
        let utc = |row: usize| self.local[row] - self.offsets[row];
        let mut rows: Vec<usize> = (0..self.offsets.len()).filter(|&row| utc(row).is_finite()).collect();
        rows.sort_by(|&a, &b| utc(a).total_cmp(&utc(b)));

        let mut changes = Vec::new();
        for &[earlier, later] in rows.array_windows() {
            if self.offsets[earlier] != self.offsets[later] {
                changes.push(utc(later));
            }
        }
        changes.array_windows().all(|[earlier, later]| later - earlier >= SHORTEST_SEASON)
    }
}
