//! How to see the system as a customer who arrives at a given time does: its Palm distribution.
//!
//! Unless arrivals are Poisson, an arrival at t tells something of the past. Each method gives a path with an
//! arrival at t and a weight whose mean is the intensity of arrivals there, so weighted means are unbiased. Where
//! batches come, the method finds the batch, and the customer gets a random place in one of length-biased size.

use crate::dist::Dist;
use crate::model::{Class, Stream};
use crate::numerics::interpolant::Interpolant;
use crate::words;

/// The window of the last resort reaches this share of a mean gap to each side.
const REACH: f64 = 0.005;
/// The hazard is tabulated up to the age that this share of the gaps passes.
const UNTABULATED_TAIL: f64 = 1e-4;
const NEGLIGIBLE_TAIL: f64 = 1e-14;
const TABLE_PIECES: usize = 256;
/// In units of the arrival rate.
const TABLE_TOLERANCE: f64 = 1e-9;
/// As a share of the mean gap. The density may be infinite at 0.
const LEAST_AGE: f64 = 1e-12;

#[derive(Debug)]
pub(crate) enum Palm {
    /// Any path will do.
    Poisson,
    /// Any path, weighted by the hazard of the running interval; a table for each entry of the schedule.
    Hazard(Vec<Interpolant>),
    /// Any path, on which one of those who think is made to arrive. It is weighted by their number, times the hazard
    /// of that one's think time.
    Thinker,
    /// Any path, weighted by the rate of arrival in its phase.
    Phase,
    /// The rows of a trace stand for themselves.
    Replay,
    /// In equilibrium the past of an arrival is an ordinary stream run backwards.
    Backward,
    /// Cut a path after one of its arrivals, and weight by the density of the gap from there to t. For each
    /// entry of the schedule, longer gaps than these are not worth their density's cost.
    BridgeLastGap { longest: Vec<f64> },
    /// Where that density is unbounded, only the longest gap is so closed, and then put in a random place.
    BridgeLongestGap,
    /// Arrivals lie on a lattice: take those paths that have one at t.
    Lattice,
    /// Laws that fit no other method: take the arrivals near t.
    Near { reach: f64 },
}

pub(super) fn hazard(law: &Dist, age: f64) -> f64 {
    if law.is_exponential() {
        return 1.0 / law.mean();
    }
    let hazard = law.density(age.max(LEAST_AGE * law.mean())) / law.survival(age);
    if hazard.is_finite() { hazard } else { 0.0 }
}

fn hazard_table(law: &Dist) -> Interpolant {
    let oldest = law.upper_quantile(UNTABULATED_TAIL);
    Interpolant::new(|age| hazard(law, age), oldest, TABLE_PIECES, TABLE_TOLERANCE / law.mean())
}

impl Palm {
    /// The first method that fits.
    pub fn new(class: &Class) -> Self {
        let laws = || class.arrival.entries().map(|stream| &stream.gap);
        let has_schedule = class.arrival.varies();
        let has_one_density = !has_schedule && !class.gap().has_fixed_values();
        if class.is_closed() {
            Self::Thinker
        } else if class.trace.is_some() {
            Self::Replay
        } else if class.phases().is_some() {
            Self::Phase
        } else if class.has_poisson_batches() {
            Self::Poisson
        } else if laws().all(Dist::has_mild_hazard) {
            Self::Hazard(laws().map(hazard_table).collect())
        } else if !has_schedule && !class.ordinary {
            Self::Backward
        } else if class.ordinary && laws().all(Dist::is_discrete) {
            Self::Lattice
        } else if has_one_density && class.gap().spike().is_some() {
            Self::BridgeLongestGap
        } else if has_one_density || laws().all(Dist::has_mild_density) {
            Self::BridgeLastGap { longest: laws().map(|law| law.upper_quantile(NEGLIGIBLE_TAIL)).collect() }
        } else {
            let peak_rate = class.arrival.entries().map(Stream::peak_rate).fold(f64::MIN_POSITIVE, f64::max);
            Self::Near { reach: REACH / peak_rate }
        }
    }

    /// Whether a customer is tagged on the paths themselves, and not on a fresh one for each time.
    pub fn is_on_path(&self) -> bool {
        matches!(self, Self::Poisson | Self::Hazard(_) | Self::Thinker | Self::Phase)
    }

    pub fn needs_fresh_paths(&self) -> bool {
        !self.is_on_path() && !matches!(self, Self::Replay)
    }

    /// Whether its weights are an intensity, without bias.
    pub fn has_intensity(&self) -> bool {
        !matches!(self, Self::Lattice | Self::Near { .. } | Self::Replay)
    }

    /// The note on its rows. `is_first` says whether theirs is the first time asked.
    pub fn caveat(&self, is_first: bool) -> Option<String> {
        match (self, is_first) {
            (Self::Near { reach }, _) => {
                Some(format!("over the customers who arrive within {} of this time", words::rounded(*reach, 2)))
            }
            (Self::Replay, false) => Some("over the rows that arrive since the time before".into()),
            (Self::Replay, true) => Some("over the rows that arrive up to this time".into()),
            _ => None,
        }
    }
}
