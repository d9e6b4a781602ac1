//! Logs of known systems, from a plain simulation that shares nothing with the library's.

use qlaws::{Error, Fit, Fitted};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_pcg::Pcg64;
use serde_json::Value;

pub const MINUTES_IN_A_DAY: f64 = 1440.0;
/// Calls a minute in each third of the day.
pub const RATES: [f64; 3] = [0.2, 0.8, 0.4];
pub const STAFF: [usize; 3] = [1, 4, 2];
pub const MEAN_SERVICE: f64 = 4.0;

pub struct Chance(Pcg64);

impl Chance {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    pub fn exponential(&mut self, mean: f64) -> f64 {
        mean * self.0.sample::<f64, _>(Exp1)
    }

    pub fn poisson_times(&mut self, rate: f64, count: usize) -> Vec<f64> {
        let mut now = 0.0;
        let mut times = Vec::new();
        for _ in 0..count {
            now += self.exponential(1.0 / rate);
            times.push(now);
        }
        times
    }

    /// At [`RATES`], by thinning.
    pub fn daily_times(&mut self, days: usize) -> Vec<f64> {
        let end = days as f64 * MINUTES_IN_A_DAY;
        let mut times = self.poisson_times(1.0, (1.2 * end) as usize);
        times.retain(|&time| time < end && self.uniform() < RATES[third_of_day(time)]);
        times
    }

    /// The rate is each of two for an exponential time of the mean beside it.
    pub fn bursty_times(&mut self, phases: [(f64, f64); 2], count: usize) -> Vec<f64> {
        let mut times = Vec::new();
        let mut now = 0.0;
        for (rate, stay) in phases.into_iter().cycle() {
            let end = now + self.exponential(stay);
            now += self.exponential(1.0 / rate);
            while now < end {
                times.push(now);
                now += self.exponential(1.0 / rate);
            }
            now = end;
            if times.len() >= count {
                break;
            }
        }
        times
    }
}

pub fn third_of_day(minutes: f64) -> usize {
    (minutes / MINUTES_IN_A_DAY * 3.0) as usize % 3
}

/// In minutes. One who gives up has no start.
#[derive(Debug, Clone, Copy)]
pub struct Visit {
    pub arrival: f64,
    pub start: Option<f64>,
    pub end: f64,
}

/// First come first served. Nobody starts while as many are in service as `staff` has on duty, which changes on the hour.
pub fn serve(arrivals: &[f64], staff: impl Fn(f64) -> usize, mut draw: impl FnMut() -> (f64, f64)) -> Vec<Visit> {
    let mut ends: Vec<f64> = Vec::new();
    let mut last_start: f64 = 0.0;
    let mut visits = Vec::new();
    for &arrival in arrivals {
        let (service, patience) = draw();
        let mut start = arrival.max(last_start);
        ends.retain(|&end| end > start);
        while ends.iter().filter(|&&end| end > start).count() >= staff(start) {
            let next_hour = ((start / 60.0).floor() + 1.0) * 60.0;
            start = ends.iter().copied().filter(|&end| end > start).fold(next_hour, f64::min);
        }
        if start - arrival > patience {
            visits.push(Visit { arrival, start: None, end: arrival + patience });
        } else {
            last_start = start;
            ends.push(start + service);
            visits.push(Visit { arrival, start: Some(start), end: start + service });
        }
    }
    visits
}

/// M/M/c with [`MEAN_SERVICE`].
pub fn steady(seed: u64, servers: usize, load: f64, customers: usize) -> Vec<Visit> {
    const WARMUP: usize = 1_000;
    let mut chance = Chance::new(seed);
    let arrivals = chance.poisson_times(load * servers as f64 / MEAN_SERVICE, WARMUP + customers);
    serve(&arrivals, |_| servers, || (chance.exponential(MEAN_SERVICE), f64::INFINITY)).split_off(WARMUP)
}

/// With [`RATES`], [`STAFF`], and exponential times.
pub fn call_centre(seed: u64, days: usize, mean_patience: f64) -> Vec<Visit> {
    let mut chance = Chance::new(seed);
    let arrivals = chance.daily_times(days + 1);
    let draw = || (chance.exponential(MEAN_SERVICE), chance.exponential(mean_patience));
    let mut visits = serve(&arrivals, |time| STAFF[third_of_day(time)], draw);
    visits.retain(|visit| visit.arrival >= MINUTES_IN_A_DAY);
    visits
}

pub fn seconds(minutes: f64) -> i64 {
    (minutes * 60.0).floor() as i64
}

pub fn clock(seconds: i64) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60)
}

/// Time 0 is the midnight before Monday, 6 January 2025.
pub fn date(minutes: f64) -> jiff::civil::Date {
    jiff::civil::date(2025, 1, 6) + jiff::Span::new().days(seconds(minutes) / 86_400)
}

pub fn stamp(minutes: f64) -> String {
    format!("{} {}", date(minutes), clock(seconds(minutes)))
}

pub fn file_of<T>(header: &str, rows: impl IntoIterator<Item = T>, row: impl FnMut(T) -> String) -> String {
    format!("{header}\n{}\n", Vec::from_iter(rows.into_iter().map(row)).join("\n"))
}

pub fn with_stamps(visits: &[Visit]) -> String {
    let row = |visit: &Visit| {
        format!("{},{},{}", stamp(visit.arrival), visit.start.map(stamp).unwrap_or_default(), stamp(visit.end))
    };
    file_of("arrival,start,end", visits, row)
}

pub fn in_minutes() -> Fit {
    Fit::new().unit("minutes")
}

pub fn table_of(fitted: &Fitted) -> Value {
    toml::from_str(fitted.toml()).unwrap()
}

#[track_caller]
pub fn toml_of(fitted: Result<Fitted, Error>) -> String {
    fitted.unwrap_or_else(|error| panic!("{error}")).toml().into()
}

#[track_caller]
pub fn assert_warns(warnings: &[String], words: &str) {
    assert!(warnings.iter().any(|warning| warning.contains(words)), "`{words}` is not in {warnings:?}");
}

#[track_caller]
pub fn assert_within(found: &Value, right: f64, share: f64) {
    let found = found.as_f64().unwrap_or_else(|| panic!("{found} is no number"));
    assert!((found / right - 1.0).abs() <= share, "{found} is not within {share} of {right}");
}
