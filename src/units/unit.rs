//! Units of time.

use crate::words;

// Lengths in seconds.
pub(crate) const MINUTE: f64 = 60.0;
pub(crate) const HOUR: f64 = 60.0 * MINUTE;
pub(crate) const DAY: f64 = 24.0 * HOUR;
pub(crate) const DAYS_IN_A_WEEK: f64 = 7.0;
pub(crate) const WEEK: f64 = DAYS_IN_A_WEEK * DAY;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct TimeUnit {
    pub name: &'static str,
    pub seconds: f64,
    /// In lower case, the fullest first.
    pub spellings: &'static [&'static str],
}

pub(crate) const MILLISECONDS: TimeUnit = TimeUnit {
    name: "milliseconds",
    seconds: 0.001,
    spellings: &["milliseconds", "millisecond", "millis", "msec", "ms"],
};
pub(crate) const SECONDS: TimeUnit =
    TimeUnit { name: "seconds", seconds: 1.0, spellings: &["seconds", "second", "secs", "sec", "s"] };
pub(crate) const MINUTES: TimeUnit =
    TimeUnit { name: "minutes", seconds: MINUTE, spellings: &["minutes", "minute", "mins", "min"] };
pub(crate) const HOURS: TimeUnit =
    TimeUnit { name: "hours", seconds: HOUR, spellings: &["hours", "hour", "hrs", "hr", "h"] };
pub(crate) const DAYS: TimeUnit = TimeUnit { name: "days", seconds: DAY, spellings: &["days", "day", "d"] };

/// Milliseconds come before seconds, with whose name theirs ends.
pub(crate) const UNITS: [TimeUnit; 5] = [MILLISECONDS, SECONDS, MINUTES, HOURS, DAYS];

/// No scenario is in these.
const FINE_UNITS: [TimeUnit; 2] = [
    TimeUnit { name: "nanoseconds", seconds: 1e-9, spellings: &["nanoseconds", "nanos", "nano", "nsec", "ns"] },
    TimeUnit {
        name: "microseconds", seconds: 1e-6, spellings: &["microseconds", "micros", "usec", "us", "µs", "μs"]
    },
];

/// What logs in other languages call the units.
const TRANSLATIONS: [(TimeUnit, &[&str]); 3] = [
    (SECONDS, &["sekunden", "sek", "segundos", "seg", "secondes", "secondi", "seconden", "сек", "秒", "초"]),
    (MINUTES, &["minuten", "minutos", "minuti", "mn", "мин", "分", "分钟", "分鐘", "분"]),
    (HOURS, &["stunden", "std", "heures", "horas", "ч", "小时", "小時", "時間"]),
];

impl TimeUnit {
    /// Each spelling, with its unit.
    pub fn choices() -> Vec<(&'static str, Self)> {
        UNITS.into_iter().flat_map(|unit| unit.spellings.iter().map(move |&spelling| (spelling, unit))).collect()
    }

    /// Of any unit that may follow an amount.
    pub fn all_spellings() -> impl Iterator<Item = &'static str> {
        UNITS.into_iter().chain(FINE_UNITS).flat_map(|unit| unit.spellings).copied().chain(["m"])
    }

    /// Each with its full name.
    pub fn by_name() -> [(&'static str, Self); UNITS.len()] {
        UNITS.map(|unit| (unit.name, unit))
    }

    /// The unit that a header ends with, as in "Stay (min)" or "serviceSeconds". A lone `d` or `s` is a column's name.
    pub fn at_end_of(header: &str) -> Option<Self> {
        if header.trim().chars().count() == 1 { None } else { Self::named_last_in(header) }
    }

    /// The same for a cell in a row of units.
    pub fn named_last_in(text: &str) -> Option<Self> {
        let last_word = text.rsplit(|sign: char| !sign.is_alphabetic()).find(|word| !word.is_empty())?;
        let is_country = last_word == "US";
        let last_hump = last_word.rfind(char::is_uppercase).map_or(last_word, |start| &last_word[start..]);
        let [word, hump] = [last_word, last_hump].map(str::to_lowercase);
        let is_named = |unit: &Self| {
            let is_spelt = |word: &str| unit.spellings.contains(&word);
            is_spelt(&word) || word.ends_with(unit.name) || (hump.len() > 1 && is_spelt(&hump))
        };
        // Alone, or after a space, such a word may as well mean the time of day, or a standard deviation.
        let is_bracketed = text.trim_end_matches([' ', '.']).ends_with([')', ']', '）', '】']);
        let translated =
            || Self::translated(&word).filter(|unit| is_bracketed || (*unit != HOURS && last_word != text));
        FINE_UNITS.into_iter().chain(UNITS).find(is_named).filter(|_| !is_country).or_else(translated)
    }

    fn translated(word: &str) -> Option<Self> {
        TRANSLATIONS.iter().find(|(_, words)| words.contains(&word)).map(|&(unit, _)| unit)
    }

    /// The unit that follows an amount, as in "1h 30m". Only here is "m" a minute.
    pub fn after_amount(word: &str) -> Option<Self> {
        if word.eq_ignore_ascii_case("m") {
            return Some(MINUTES);
        }
        let is_named = |unit: &Self| unit.spellings.iter().any(|spelling| spelling.eq_ignore_ascii_case(word));
        UNITS.into_iter().chain(FINE_UNITS).find(is_named).or_else(|| Self::translated(&word.to_lowercase()))
    }

    /// The shortest of its usual spellings.
    pub fn symbol(self) -> &'static str {
        self.spellings[self.spellings.len() - 1]
    }

    /// A length in this unit, or in a smaller one if only that makes it a short number: "2 min", "20 s".
    pub fn in_words(self, length: f64) -> String {
        let is_short =
            |unit: &Self| words::given(unit.convert(length, self)) == words::number(unit.convert(length, self));
        let unit = UNITS.into_iter().rev().filter(|unit| unit.seconds <= self.seconds).find(is_short).unwrap_or(self);
        if length == 0.0 {
            "0".into()
        } else {
            format!("{} {}", words::given(unit.convert(length, self)), unit.symbol())
        }
    }

    /// A length in another unit, in this one. Dividing by a whole ratio keeps 20 s the same as 1/3 of a minute.
    pub fn convert(self, value: f64, own: Self) -> f64 {
        if own.seconds >= self.seconds {
            value * (own.seconds / self.seconds).round()
        } else {
            value / (self.seconds / own.seconds).round()
        }
    }

    /// A length in seconds, in this unit.
    pub fn express(self, seconds: f64) -> f64 {
        seconds / self.seconds
    }
}
