//! The law of a time, and what follows for any family from its own formulas.

use std::ops::Deref;
use std::sync::Arc;

use super::family::{Family, Tail};
use super::kept_rules::KeptRules;
use crate::numerics::roots;
use crate::words;

const QUANTILE_TOLERANCE: f64 = 1e-9;
/// A law with a density leaves a ripple only if its scv is below this.
const RIPPLING_SCV: f64 = 0.05;
/// The ripple of an atom below this share of the mean is too fine to matter.
const FINEST_RIPPLE: f64 = 1.0 / 16.0;

/// A density that behaves as x^(k − 1) near 0 gives weights with a fourth moment, which their interval needs, only
/// for k above this.
const MILD_SPIKE: f64 = 0.75;
/// More regular times have so sharp a hazard that most weights would be about 0.
const LEAST_SCV_FOR_HAZARD: f64 = 0.01;

/// The law of a time. Constructors take checked parameters: the scenario reader does the checking.
#[derive(Debug, Clone)]
pub(crate) struct Dist {
    family: Arc<dyn Family>,
    mean: f64,
    scv: f64,
    parts: Arc<[Part]>,
    pub(super) transform_rules: Arc<KeptRules>,
}

/// One of the laws of a mixture.
#[derive(Debug)]
pub(crate) struct Part {
    pub probability: f64,
    pub law: Dist,
}

impl Deref for Dist {
    type Target = dyn Family;

    fn deref(&self) -> &Self::Target {
        &*self.family
    }
}

impl Dist {
    pub(super) fn new(family: impl Family + 'static) -> Self {
        let mean = family.moment(1);
        let is_fixed = family.atoms().len() == 1;
        let scv = if is_fixed { 0.0 } else { (family.moment(2) / (mean * mean) - 1.0).max(0.0) };
        Self::with_mean_and_scv(family, mean, scv)
    }

    /// For a law that was made from these two, which working them out again would only round.
    pub(super) fn with_mean_and_scv(family: impl Family + 'static, mean: f64, scv: f64) -> Self {
        Self { family: Arc::new(family), mean, scv, parts: Arc::default(), transform_rules: Arc::default() }
    }

    pub(super) fn with_parts(self, parts: Arc<[Part]>) -> Self {
        Self { parts, ..self }
    }

    /// Those of a mixture; none for any other law.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn scv(&self) -> f64 {
        self.scv
    }

    pub fn variance(&self) -> f64 {
        self.scv * self.mean * self.mean
    }

    /// The raw moments from order 0 up to `order`, as far as they exist.
    pub fn moments(&self, order: usize) -> Vec<f64> {
        (0..=order).map(|k| self.moment(k)).take_while(|moment| moment.is_finite()).collect()
    }

    /// The moments of the residual time, as far as they exist.
    pub fn residual_moments(&self, order: usize) -> Vec<f64> {
        let moments = self.moments(order + 1);
        (1..moments.len()).map(|k| moments[k] / (k as f64 * self.mean)).collect()
    }

    pub fn is_exponential(&self) -> bool {
        self.gamma().is_some_and(|(shape, _)| shape == 1.0)
    }

    /// The laws that it mixes, each after its probability; or else itself alone.
    pub fn components(&self) -> impl Iterator<Item = (f64, &Self)> + Clone {
        let parts = self.parts().iter().map(|part| (part.probability, &part.law));
        parts.chain(self.parts().is_empty().then_some((1.0, self)))
    }

    /// The values that it takes with a probability above 0, rising, each with that probability.
    pub fn fixed_values(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.components().flat_map(|(share, law)| law.atoms().iter().map(move |&(value, mass)| (value, share * mass)))
    }

    /// The same without the probabilities.
    pub fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.fixed_values().map(|(value, _)| value)
    }

    pub fn has_fixed_values(&self) -> bool {
        self.values().next().is_some()
    }

    /// The positive points at which its density is not smooth, rising.
    pub fn corners(&self) -> Vec<f64> {
        let mut corners = Vec::new();
        for (_, law) in self.components().filter(|(_, law)| !law.is_discrete()) {
            let (least, most) = law.support();
            corners.extend([least, most].into_iter().chain(law.peak()));
        }
        corners.retain(|&corner| corner > 0.0 && corner.is_finite());
        corners.sort_by(f64::total_cmp);
        corners.dedup();
        corners
    }

    /// P(X > `x`) on a stretch that holds `inner`. It does not jump at the ends, and no fixed value lies between them.
    pub fn survival_on_stretch(&self, x: f64, inner: f64) -> f64 {
        self.components().map(|(share, law)| share * law.survival(if law.is_discrete() { inner } else { x })).sum()
    }

    pub fn is_discrete(&self) -> bool {
        !self.atoms().is_empty()
    }

    /// The value of a time that is not random.
    pub fn fixed(&self) -> Option<f64> {
        (self.atoms().len() == 1).then_some(self.mean)
    }

    pub fn can_be_zero(&self) -> bool {
        self.values().next() == Some(0.0)
    }

    /// Whether its density can serve as the weight of a path.
    pub fn has_mild_density(&self) -> bool {
        !self.has_fixed_values() && self.spike().is_none_or(|shape| shape > MILD_SPIKE)
    }

    /// The same for its hazard.
    pub fn has_mild_hazard(&self) -> bool {
        self.components().all(|(_, law)| {
            let (_, longest) = law.support();
            longest.is_infinite() && law.has_mild_density() && law.scv() >= LEAST_SCV_FOR_HAZARD
        })
    }

    /// Whether the two were made alike. Laws that are equal but written in different ways may not be found so.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.mean == other.mean && format!("{:?}", self.family) == format!("{:?}", other.family)
    }

    /// The least x with P(X > x) ≤ `probability`.
    pub fn upper_quantile(&self, probability: f64) -> f64 {
        let excess = |x| Some(probability - self.survival(x));
        let (least, _) = self.support();
        let first_step = self.mean.max(f64::MIN_POSITIVE);
        roots::crossing_above(&excess, least, first_step, QUANTILE_TOLERANCE).unwrap_or(f64::MAX)
    }

    /// Moments exist below this order.
    pub fn tail_index(&self) -> f64 {
        match self.tail() {
            Tail::Power(index) => index,
            Tail::Exponential(_) => f64::INFINITY,
        }
    }

    /// E exp(θX) is finite for θ below this.
    pub fn decay_rate(&self) -> f64 {
        match self.tail() {
            Tail::Exponential(rate) => rate,
            Tail::Power(_) => 0.0,
        }
    }

    /// The spacing of the ripple that so regular a time leaves in a distribution; infinite if it leaves none.
    pub fn ripple(&self) -> f64 {
        if !self.parts().is_empty() {
            return self.parts().iter().map(|part| part.law.ripple()).fold(f64::INFINITY, f64::min);
        }
        if self.atoms().len() > 1 {
            let mut values = self.values();
            return values.find(|&value| value > FINEST_RIPPLE * self.mean).unwrap_or(self.mean);
        }
        if self.scv < RIPPLING_SCV && self.mean > 0.0 { self.mean } else { f64::INFINITY }
    }

    /// The probabilities of 0, `step`, 2·`step`, … when each value is rounded up or down so as to keep the mean.
    pub fn on_lattice(&self, step: f64, length: usize) -> Vec<f64> {
        let mut masses = vec![0.0; length];
        let mut excess = self.mean;
        let mut from_here_on = 1.0;
        for (point, mass) in masses.iter_mut().enumerate() {
            if from_here_on <= 0.0 {
                break;
            }
            // The chance of being rounded past this point is the mean survival up to the next.
            let next_excess = self.excess((point + 1) as f64 * step);
            let beyond = (excess - next_excess) / step;
            *mass = from_here_on - beyond;
            excess = next_excess;
            from_here_on = beyond;
        }
        masses
    }

    /// "Erlang-2, mean 1.5", with the scv where the name does not give it.
    pub fn describe(&self) -> String {
        let mean = words::number(self.mean);
        if self.fixed().is_some() {
            return format!("fixed at {mean}");
        }
        let name = self.name();
        if self.erlang_stages().is_some() {
            format!("{name}, mean {mean}")
        } else if self.scv.is_finite() {
            format!("{name}, mean {mean}, scv {}", words::number(self.scv))
        } else {
            format!("{name}, mean {mean}, infinite variance")
        }
    }

    /// The number of stages of an Erlang law, and the rate of each.
    pub(super) fn erlang_stages(&self) -> Option<(usize, f64)> {
        let (shape, rate) = self.gamma()?;
        (shape.fract() == 0.0).then_some((shape as usize, rate))
    }
}
