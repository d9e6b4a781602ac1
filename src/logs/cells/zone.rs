//! How far the clock of a timestamp is ahead of UTC.

use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::date::UNIX_EPOCH;
use crate::units::HOUR;

/// The usual abbreviations, with their hours ahead of UTC.
const ABBREVIATIONS: [(&str, f64); 34] = [
    ("Z", 0.0),
    ("UTC", 0.0),
    ("GMT", 0.0),
    ("WET", 0.0),
    ("WEST", 1.0),
    ("BST", 1.0),
    ("CET", 1.0),
    ("CEST", 2.0),
    ("MEZ", 1.0),
    ("MESZ", 2.0),
    ("EET", 2.0),
    ("EEST", 3.0),
    ("MSK", 3.0),
    ("JST", 9.0),
    ("ACST", 9.5),
    ("ACDT", 10.5),
    ("AEST", 10.0),
    ("AEDT", 11.0),
    ("NZST", 12.0),
    ("NZDT", 13.0),
    ("NST", -3.5),
    ("NDT", -2.5),
    ("AST", -4.0),
    ("ADT", -3.0),
    ("EST", -5.0),
    ("EDT", -4.0),
    ("CST", -6.0),
    ("CDT", -5.0),
    ("MST", -7.0),
    ("MDT", -6.0),
    ("PST", -8.0),
    ("PDT", -7.0),
    ("AKST", -9.0),
    ("AKDT", -8.0),
];
/// These also stand for zones in Asia. They are trusted alone, and beside their own summer time.
const AMBIGUOUS: [[&str; 2]; 2] = [["CST", "CDT"], ["AST", "ADT"]];
/// What all numeric offsets are listed as among the names that were met.
const NUMERIC: &str = "an offset";
const MOST_NAMES: usize = 1_000;

/// As a cell gives it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::logs) enum Zone<'a> {
    None,
    /// The lead over UTC, in seconds.
    Offset(f64),
    /// Such as "EST" or "Europe/Berlin".
    Name(&'a str),
}

#[derive(Clone)]
enum Meaning {
    Fixed(f64),
    Place(TimeZone),
    Unknown,
}

/// The zones of one log.
pub(in crate::logs) struct Zones {
    /// That of the system, if the user names it.
    given: Option<TimeZone>,
    met: Vec<(String, Meaning)>,
    /// Of the stamp before. It serves for one that gives none.
    last_lead: f64,
    /// In UTC. An hour that the clock shows twice is taken as the one nearer to the first stamp of the row before.
    last_arrival: f64,
    /// Within a row, it is the first one after the stamp before.
    last_instant: f64,
    pub is_within_row: bool,
}

impl Zones {
    pub fn new(given: Option<TimeZone>) -> Self {
        Self { given, met: Vec::new(), last_lead: 0.0, last_arrival: 0.0, last_instant: 0.0, is_within_row: false }
    }

    /// The lead over UTC of a clock that shows `local` seconds since 1970. An error is the name that cannot be trusted.
    pub fn lead(&mut self, zone: Zone, local: f64) -> Result<f64, String> {
        let meaning = match zone {
            Zone::None => None,
            Zone::Offset(lead) => self.meaning_of(NUMERIC).map(|_| Some(Meaning::Fixed(lead)))?,
            Zone::Name(name) => Some(self.meaning_of(name)?),
        };
        let in_given = || Some(self.lead_in(self.given.as_ref()?, zone, local));
        self.last_lead = match meaning {
            Some(Meaning::Place(place)) => self.lead_in(&place, zone, local),
            Some(Meaning::Fixed(lead)) if !self.is_named_by_given(zone, local) => lead,
            _ => in_given().unwrap_or(self.last_lead),
        };
        self.last_instant = local - self.last_lead;
        if !self.is_within_row {
            self.last_arrival = self.last_instant;
        }
        Ok(self.last_lead)
    }

    fn meaning_of(&mut self, name: &str) -> Result<Meaning, String> {
        if let Some((_, meaning)) = self.met.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            return Ok(meaning.clone());
        }
        let meaning = match ABBREVIATIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            Some((_, hours)) => Meaning::Fixed(hours * HOUR),
            None if name == NUMERIC => Meaning::Fixed(0.0),
            None => TimeZone::get(name).map_or(Meaning::Unknown, Meaning::Place),
        };
        if self.met.len() >= MOST_NAMES {
            return Err(name.into());
        }
        self.met.push((name.into(), meaning.clone()));
        self.doubtful_name().map_or(Ok(meaning), |name| Err(name.into()))
    }

    /// One name alone needs no meaning, since all its stamps are on one clock.
    fn doubtful_name(&self) -> Option<&str> {
        let is_all_within = |pair: &[&str; 2]| self.met.iter().all(|(name, _)| pair.contains(&name.as_str()));
        let is_doubtful = |(name, meaning): &&(String, Meaning)| {
            matches!(meaning, Meaning::Unknown) || AMBIGUOUS.iter().any(|pair| pair[0] == name && !is_all_within(pair))
        };
        let (name, _) = self.met.iter().find(is_doubtful).filter(|_| self.met.len() > 1 && self.given.is_none())?;
        Some(name)
    }

    fn is_named_by_given(&self, zone: Zone, local: f64) -> bool {
        let (Some(given), Zone::Name(name)) = (&self.given, zone) else { return false };
        is_called(given, local - self.lead_in(given, zone, local), name)
    }

    fn lead_in(&self, place: &TimeZone, zone: Zone, local: f64) -> f64 {
        let shown = UNIX_EPOCH.at(0, 0, 0, 0).saturating_add(SignedDuration::from_secs(local as i64));
        let seconds = |offset: Offset| f64::from(offset.seconds());
        match place.to_ambiguous_timestamp(shown).offset() {
            AmbiguousOffset::Unambiguous { offset } | AmbiguousOffset::Gap { before: offset, .. } => seconds(offset),
            AmbiguousOffset::Fold { before, after } => {
                let distance = |lead: f64| match zone {
                    Zone::Name(name) if is_called(place, local - lead, name) => -1.0,
                    _ if self.is_within_row && local - lead < self.last_instant => f64::INFINITY,
                    _ if self.is_within_row => local - lead - self.last_instant,
                    _ => (local - lead - self.last_arrival).abs(),
                };
                let [before, after] = [before, after].map(seconds);
                if distance(before) <= distance(after) { before } else { after }
            }
        }
    }
}

pub(in crate::logs) fn instant(unix_seconds: f64) -> Timestamp {
    Timestamp::from_second(unix_seconds as i64).unwrap_or(Timestamp::UNIX_EPOCH)
}

fn is_called(place: &TimeZone, unix_seconds: f64, name: &str) -> bool {
    place.to_offset_info(instant(unix_seconds)).abbreviation().eq_ignore_ascii_case(name)
}
