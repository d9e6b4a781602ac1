//! What the text of one cell says: a date, a time, a zone or a duration.

pub(super) mod date;
pub(super) mod duration;
pub(super) mod names;
mod spelt_times;
pub(super) mod timestamp;
pub(super) mod zone;

/// A cell, read as what its column holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Value(f64),
    /// It has no digit, as in an empty cell, "n/a" or "Unknown".
    Missing,
    Unreadable,
}

impl Cell {
    /// Past any Unix time in nanoseconds, so a number this large is no time.
    const LARGEST: f64 = 1e19;

    pub fn new(text: &str, value: Option<f64>) -> Self {
        match value {
            Some(value) if value.abs() < Self::LARGEST => Self::Value(value),
            _ if text.bytes().any(|byte| byte.is_ascii_digit()) => Self::Unreadable,
            _ => Self::Missing,
        }
    }

    pub fn value(self) -> Option<f64> {
        match self {
            Self::Value(value) => Some(value),
            Self::Missing | Self::Unreadable => None,
        }
    }

    pub fn or_nan(self) -> f64 {
        self.value().unwrap_or(f64::NAN)
    }

    pub fn map(self, function: impl FnOnce(f64) -> f64) -> Self {
        self.value().map_or(self, |value| Self::Value(function(value)))
    }

    /// Without a value if either has none.
    pub fn zip(self, other: Self, function: impl FnOnce(f64, f64) -> f64) -> Self {
        match self {
            Self::Value(own) => other.map(|value| function(own, value)),
            Self::Missing | Self::Unreadable => self,
        }
    }
}
