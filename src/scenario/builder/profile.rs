//! A rate of arrival that varies in time.

use serde_json::{Value as Json, json};

use super::value::{Value, number, numbers};

/// A rate that varies in time, for [`Distribution::rate`](crate::Distribution::rate). It needs
/// [`times`](crate::ScenarioBuilder::times).
///
/// ```
/// use qlaws::{Distribution, Profile, Scenario};
///
/// let day = Profile::steps([(0.0, 0.2), (8.0, 0.9), (17.0, 0.4)]).period(24.0);
/// let arrivals = Distribution::exponential(1.0).rate(day);
/// Scenario::builder().class(arrivals, Distribution::exponential(1.0)).times([8.0, 17.0, 24.0]).build()?;
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Profile {
    json: Json,
}

impl Profile {
    /// Each pair is a time, from 0 on, and the rate from then.
    pub fn steps(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (times, rates): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        Self { json: json!({ "times": numbers(times), "values": numbers(rates) }) }
    }

    /// The same points, joined by straight lines.
    pub fn linear(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::steps(points).with("shape", "linear")
    }

    /// `base` + `amplitude`·sin(2πt/`period`).
    pub fn sinusoid(base: f64, amplitude: f64, period: f64) -> Self {
        Self { json: json!({ "base": number(base), "amplitude": number(amplitude) }) }.period(period)
    }

    /// Steps from a file with the columns `time` and `rate`.
    pub fn from_file(path: &str) -> Self {
        Self { json: json!({ "file": path }) }
    }

    /// Repeated after this time. Otherwise the last rate holds for ever.
    pub fn period(self, period: f64) -> Self {
        self.with("period", period)
    }

    /// With any key that a profile has in a file, such as `phase`.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.json[key] = value.into().0;
        self
    }
}

impl From<Profile> for Value {
    fn from(profile: Profile) -> Self {
        Self(profile.json)
    }
}
