//! Results of the papers that are of use by themselves.

use std::collections::BTreeSet;

use crate::check::inverse::{FittedCdf, LARGEST_MEAN};
use crate::error::{Error, Result};
use crate::laws::conservation::Region;
use crate::laws::renewal;
use crate::laws::transient::brownian;
use crate::options::Options;
use crate::scenario::{Distribution, Scenario};
use crate::{limits, study};

/// The relative error that [`AchievableRegion::contains`] forgives.
const REGION_TOLERANCE: f64 = 1e-6;

fn require(holds: bool, message: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::input(message)) }
}

fn check_time(time: f64) -> Result<()> {
    require((0.0..=limits::MAGNITUDE).contains(&time), "a time or a starting point must lie from 0 to 1e15")
}

/// E z^N, where N counts the arrivals of a renewal process in (0, t].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Kernels {
    /// Ke: the process starts in equilibrium.
    pub equilibrium: f64,
    /// Ko: it starts with a renewal.
    pub ordinary: f64,
}

impl Kernels {
    fn check_arguments(z: f64, time: f64) -> Result<()> {
        check_time(time)?;
        require(z.abs() <= 1.0, "z must lie from −1 to 1")
    }

    fn if_finite(equilibrium: f64, ordinary: f64) -> Result<Self> {
        if (equilibrium + ordinary).is_finite() { Ok(Self { equilibrium, ordinary }) } else { Err(Self::unreliable()) }
    }

    fn unreliable() -> Error {
        Error::input("the kernels cannot be computed reliably for this law, z and time")
    }
}

/// The renewal kernels of Bertsimas and Mourtzinou (1995), within 1e-6.
///
/// ```
/// use qlaws::{Distribution, theory};
///
/// let kernels = theory::renewal_kernels(&Distribution::erlang(2, 1.0), 0.5, 2.0)?;
/// assert!((kernels.equilibrium - 0.319245).abs() < 1e-6);
/// # Ok::<(), qlaws::Error>(())
/// ```
pub fn renewal_kernels(interarrival: &Distribution, z: f64, time: f64) -> Result<Kernels> {
    Kernels::check_arguments(z, time)?;
    let gap = interarrival.to_gap()?;
    let (equilibrium, ordinary) = renewal::kernels(&gap, z, time).ok_or_else(Kernels::unreliable)?;
    Kernels::if_finite(equilibrium, ordinary)
}

/// Their forms for z near 1 and large times (Proposition 1), which need only the rate and the scv.
pub fn asymptotic_renewal_kernels(interarrival: &Distribution, z: f64, time: f64) -> Result<Kernels> {
    Kernels::check_arguments(z, time)?;
    let gap = interarrival.to_gap()?;
    let (equilibrium, ordinary) = renewal::asymptotic_kernels(&gap, z, time);
    Kernels::if_finite(equilibrium, ordinary)
}

/// E R(t)ⁿ for regulated Brownian motion with drift −1 and variance 1 from `start`, for `order` n up to 12
/// (Fralix and Riaño 2008, Theorem 5.1, corrected).
pub fn brownian_moment(order: u32, start: f64, time: f64) -> Result<f64> {
    check_time(start)?;
    check_time(time)?;
    require(order as usize <= limits::MOMENTS, "the order must be at most 12")?;
    brownian::moment(order as usize, start, time)
        .ok_or_else(|| Error::input("the moment cannot be computed reliably for this start and time"))
}

/// An approximate distribution of a time, inferred from counts. See [`time_from_counts`].
#[derive(Debug, Clone)]
pub struct InferredTime {
    law: FittedCdf,
}

impl InferredTime {
    /// The probability of at most `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        self.law.cdf(x)
    }

    /// The point at which the cdf reaches `probability`.
    pub fn quantile(&self, probability: f64) -> f64 {
        self.law.quantile(probability)
    }
}

/// The distribution of the wait from that of the number waiting, or of the sojourn from that of the number present,
/// in a system without overtaking.
///
/// `frequencies[n]` is how often, or how long, n customers were counted at random instants. The result is an
/// approximation, and cannot tell a time of 0 from a very short one.
///
/// ```
/// use qlaws::{Distribution, theory};
///
/// // M/M/1 with arrival rate 0.8 and service rate 1: the sojourn is exponential with mean 5.
/// let present: Vec<f64> = (0..80).map(|n| 0.8f64.powi(n)).collect();
/// let sojourn = theory::time_from_counts(&present, &Distribution::exponential(1.25))?;
/// assert!((sojourn.cdf(5.0) - 0.632).abs() < 0.02);
/// # Ok::<(), qlaws::Error>(())
/// ```
pub fn time_from_counts(frequencies: &[f64], interarrival: &Distribution) -> Result<InferredTime> {
    let total: f64 = frequencies.iter().sum();
    let none_is_negative = frequencies.iter().all(|&frequency| frequency >= 0.0);
    require(
        none_is_negative && total > 0.0 && total.is_finite(),
        "the frequencies must be finite, not negative, and not all 0",
    )?;

    let customers: f64 = frequencies.iter().enumerate().map(|(count, frequency)| count as f64 * frequency).sum();
    require(customers / total <= LARGEST_MEAN, "the mean count is past the limit of 10,000")?;

    let gap = interarrival.to_gap()?;
    Ok(InferredTime { law: FittedCdf::new(frequencies, &gap) })
}

/// The mean waits that the policies of one server can achieve (Bertsimas and Mourtzinou 1993, §4).
///
/// It is exact for Poisson arrivals, and the papers' asymptotic approximation otherwise. Classes are numbered from
/// 0. If the scenario has `preemption = "resume"`, a "wait" is the mean time that a unit of work spends unserved.
///
/// ```
/// use qlaws::theory::AchievableRegion;
/// use qlaws::{Distribution, Scenario};
///
/// let gap = Distribution::exponential(4.0);
/// let work = Distribution::exponential(1.0);
/// let scenario = Scenario::builder().class(gap.clone(), work.clone()).class(gap, work).build()?;
/// let region = AchievableRegion::new(&scenario)?;
/// assert!(region.contains(&[1.0, 1.0])? && !region.contains(&[0.5, 1.5])?);
/// # Ok::<(), qlaws::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct AchievableRegion {
    region: Region,
}

impl AchievableRegion {
    /// Of a scenario with one server in steady state.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let model = scenario.resolve(&Options::new())?.model;
        Ok(Self { region: study::region(&model)? })
    }

    /// The set function b: the least that Σ load·wait can be over these classes.
    pub fn bound(&self, classes: &[usize]) -> Result<f64> {
        self.check_classes(classes)?;
        Ok(self.region.bound(classes))
    }

    /// The vertex of a priority order, highest class first: each class's mean wait.
    pub fn vertex(&self, order: &[usize]) -> Result<Vec<f64>> {
        self.check_classes(order)?;
        require(order.len() == self.class_count(), "an order must name every class")?;
        Ok(self.region.vertex(order))
    }

    /// Whether some policy that conserves work gives these mean waits, within a relative 1e-6.
    pub fn contains(&self, waits: &[f64]) -> Result<bool> {
        let all_are_finite = waits.iter().all(|wait| wait.is_finite());
        require(waits.len() == self.class_count() && all_are_finite, "give one finite wait for each class")?;
        Ok(self.region.contains(waits, REGION_TOLERANCE))
    }

    fn class_count(&self) -> usize {
        self.region.loads.len()
    }

    fn check_classes(&self, classes: &[usize]) -> Result<()> {
        let distinct: BTreeSet<&usize> = classes.iter().collect();
        let all_exist = classes.iter().all(|&class| class < self.class_count());
        require(distinct.len() == classes.len() && all_exist, "name each class at most once, by its number from 0")
    }
}
