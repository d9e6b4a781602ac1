//! The clock that people keep to. Time itself runs evenly, and the clock jumps when the seasons change it.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use jiff::tz::TimeZone;

use super::cells::date::UNIX_EPOCH;
use super::cells::zone::instant;
use crate::units::{ClockStart, DAY, HOUR, time_of_day};

/// Clocks change with the seasons by at most this much, and no more often than this.
const LARGEST_SEASONAL_SHIFT: f64 = HOUR;
const SHORTEST_SEASON: f64 = 30.0 * DAY;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Lead {
    pub from: f64,
    /// Of the clock over the log's time.
    pub lead: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct LocalClock {
    /// In seconds since 1970 on this clock: time 0, if the log has dates.
    pub(super) monday: Option<f64>,
    pub has_weekdays: bool,
    /// In rising order. Before the first, the clock shows the log's time.
    pub changes: Vec<Lead>,
}

impl LocalClock {
    pub fn lead_at(&self, time: f64) -> f64 {
        let passed = self.changes.partition_point(|change| change.from <= time);
        passed.checked_sub(1).map_or(0.0, |last| self.changes[last].lead)
    }

    /// What it shows after so many `seconds` of its own.
    pub fn in_words(&self, seconds: f64) -> String {
        let seconds = seconds.round();
        let Some(monday) = self.monday else {
            return ClockStart { seconds: 0.0, has_weekday: self.has_weekdays }.after(seconds);
        };
        let days = ((monday + seconds) / DAY).floor();
        let date = UNIX_EPOCH.saturating_add(SignedDuration::from_secs((days * DAY) as i64));
        format!("{date} {}", time_of_day(monday + seconds - days * DAY))
    }
}

/// The leads over UTC that a log's stamps have had, with the first and the last instant of each on each day.
#[derive(Default)]
pub(super) struct LeadsSeen(BTreeMap<(i64, i64), [f64; 2]>);

impl LeadsSeen {
    pub fn add(&mut self, time: f64, lead: f64) {
        let [first, last] = self.0.entry(((time / DAY) as i64, lead as i64)).or_insert([time; 2]);
        *first = first.min(time);
        *last = last.max(time);
    }

    /// At least one; the first holds from the start. Times count from `monday`. Stamps from several zones are put on
    /// the one nearest UTC.
    pub fn leads(&self, zone: Option<&TimeZone>, monday: f64) -> Vec<Lead> {
        let mut stretches: Vec<([f64; 2], f64)> =
            self.0.iter().map(|(&(_, lead), &span)| (span, lead as f64)).collect();
        stretches.sort_by(|([a, _], _), ([b, _], _)| a.total_cmp(b));
        let Some(&([start, _], first_lead)) = stretches.first() else { return vec![Lead { from: 0.0, lead: 0.0 }] };
        if let Some(zone) = zone {
            let end = stretches.iter().map(|&([_, last], _)| last).fold(start, f64::max);
            return leads_in(zone, monday, start, end);
        }

        let mut leads = vec![Lead { from: start, lead: first_lead }];
        let mut is_seasonal = true;
        for &[([_, last], old), ([first, _], new)] in stretches.array_windows() {
            if new != old {
                let is_soon_again = leads.len() > 1 && first - leads[leads.len() - 1].from < SHORTEST_SEASON;
                is_seasonal &= last < first && (new - first_lead).abs() <= LARGEST_SEASONAL_SHIFT && !is_soon_again;
                // Clocks change on the hour.
                leads.push(Lead { from: ((last / HOUR).floor() * HOUR + HOUR).min(first), lead: new });
            }
        }
        if is_seasonal {
            return leads;
        }
        let nearest_utc = leads.iter().map(|each| each.lead).min_by(|a, b| a.abs().total_cmp(&b.abs()));
        vec![Lead { from: start, lead: nearest_utc.unwrap_or(0.0) }]
    }
}

fn leads_in(zone: &TimeZone, monday: f64, start: f64, end: f64) -> Vec<Lead> {
    let first = instant(monday + start);
    let changes = zone.following(first).map(|change| Lead {
        from: change.timestamp().as_second() as f64 - monday,
        lead: f64::from(change.offset().seconds()),
    });
    let at_start = Lead { from: start, lead: f64::from(zone.to_offset(first).seconds()) };
    [at_start].into_iter().chain(changes.take_while(|change| change.from <= end)).collect()
}
