//! The sojourn in ΣM/G/1 under processor sharing.
//!
//! A service x takes x / (1 − ρ) on average, with the variance 2·∫₀ˣ (x − u)·P(W > u) du / (1 − ρ)², where W is the
//! wait under FIFO (Yashkov 1987). For one exponential class the whole transform is known.

use super::input::Input;
use super::workload::Workload;
use crate::dist::Dist;
use crate::laws::marginal::Marginal;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::{RenewalClass, RenewalQueue};
use crate::numerics::inversion::FINE;
use crate::numerics::{Complex, effort, quadrature};

/// The integral for the variance is split at the mean service times these powers of 2.
const OCTAVES: std::ops::Range<i32> = -3..40;
const NEGLIGIBLE_SURVIVAL: f64 = 1e-10;
/// Relative to the square of the mean service time.
const INTEGRAL_TOLERANCE: f64 = 3e-8;
const INTEGRAL_EFFORT: f64 = 1.5e9;

/// The recurrence is cut off where the chance to find so many is under e to the minus this, and this many levels later.
const TAIL_EXPONENT: f64 = 40.0;
const SPARE_LEVELS: usize = 40;
const LEVEL_EFFORT: f64 = 20.0;

/// The mean and the variance for any service law, and the cdf for one exponential class.
pub(super) fn sojourn(queue: &RenewalQueue, class: &RenewalClass, input: &Input) -> Marginal {
    if queue.classes.len() == 1 && class.service.is_exponential() {
        return exponential_sojourn(input.load, class.service.mean());
    }
    let free = 1.0 - input.load;
    let of_service = class.service.moments(2);
    let mut moments: Vec<f64> = of_service.iter().zip(0..).map(|(moment, k)| moment / free.powi(k)).collect();
    if let Some(second) = moments.get_mut(2) {
        *second += 2.0 * variance_integral(queue, &class.service, input) / (free * free);
    }
    Marginal::of_moments(moments)
}

/// ∫ P(W > u)·E (X − u)⁺ du.
fn variance_integral(queue: &RenewalQueue, service: &Dist, input: &Input) -> f64 {
    let fifo_wait = Workload::new(input.clone()).found_by(0, 1, queue.question.time_scale).marginal;
    let integrand = |u: f64| fifo_wait.cdf_at(u, FINE).map_or(f64::NAN, |cdf| (1.0 - cdf) * service.excess(u));

    let corners = queue.classes.iter().flat_map(|class| {
        let (least, most) = class.service.support();
        class.service.corners().into_iter().chain([least, most])
    });
    let breaks = corners.chain(OCTAVES.map(|octave| service.mean() * 2f64.powi(octave)));
    let range = (0.0, service.upper_quantile(NEGLIGIBLE_SURVIVAL));
    let tolerance = INTEGRAL_TOLERANCE * service.mean().powi(2);
    let (integral, _) =
        effort::within(INTEGRAL_EFFORT, || quadrature::integrate_split(&integrand, range, breaks, tolerance));
    integral
}

fn exponential_sojourn(load: f64, mean_service: f64) -> Marginal {
    let mean = mean_service / (1.0 - load);
    let moments = vec![1.0, mean, 4.0 / (2.0 - load) * mean.powi(2)];
    Time::new(move |s| exponential_transform(load, s * mean_service), 0.0, moments, Roughness::SMOOTH).marginal
}

/// φₙ = `slope`·φₙ₊₁ + `offset`.
#[derive(Clone, Copy, Default)]
struct Eliminated {
    slope: Complex,
    offset: Complex,
}

/// With mean service 1. The transform φₙ for one who finds n others solves
/// (s + ρ + 1)·φₙ = ρ·φₙ₊₁ + (n·φₙ₋₁ + 1) / (n + 1).
fn exponential_transform(load: f64, s: Complex) -> Complex {
    let levels = (TAIL_EXPONENT / -load.ln()).ceil() as usize + SPARE_LEVELS;
    effort::spend(LEVEL_EFFORT * levels as f64);

    let mut eliminated: Vec<Eliminated> = Vec::with_capacity(levels);
    for level in 0..levels {
        let n = level as f64;
        let below = eliminated.last().copied().unwrap_or_default();
        let pivot = s + load + 1.0 - below.slope * n / (n + 1.0);
        eliminated.push(Eliminated { slope: load / pivot, offset: (1.0 + below.offset * n) / ((n + 1.0) * pivot) });
    }

    // Back down, adding up ρⁿ·φₙ by Horner's rule.
    let mut above = Complex::ZERO;
    let mut sum = Complex::ZERO;
    for Eliminated { slope, offset } in eliminated.into_iter().rev() {
        sum = sum * load + slope * above + offset;
        above = slope * above + offset;
    }
    sum * (1.0 - load)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::numerics::assert_near;
    use crate::testing::model;

    /// Under FIFO, P(W ≤ u) = (1 − ρ)·e^(ρ·u) up to the service time of 1.
    #[test]
    fn a_fixed_service_has_the_variance_of_the_closed_form() {
        let model = model(&class(&exponential(2.0), "1"));
        let queue = RenewalQueue::of(&model).unwrap();
        let moments = sojourn(&queue, queue.only_class(), &Input::of_classes(&queue.classes).unwrap()).moments;
        assert_near(moments[1], 2.0, 1e-12);
        assert_near(moments[2] - 4.0, 4.0 - 16.0 * (0.5f64.exp() - 1.5), 1e-6);
    }

    /// The value is from a separate solution of the renewal equation for the wait under FIFO.
    #[test]
    fn a_service_law_without_a_closed_transform_has_its_variance() {
        let model = model(&class(&exponential(1.0 / 0.6), "{ dist = 'weibull', mean = 1, scv = 0.25 }"));
        let queue = RenewalQueue::of(&model).unwrap();
        let moments = sojourn(&queue, queue.only_class(), &Input::of_classes(&queue.classes).unwrap()).moments;
        assert_near(moments[2] - 2.5 * 2.5, 5.271_979, 5e-6);
    }

    /// At s = i·h the transform is 1 − i·h·E S − h²·E S² / 2, but for terms in h³ and h⁴.
    #[test]
    fn the_transform_for_exponential_service_has_the_known_moments() {
        const STEP: f64 = 1e-4;
        let moments = exponential_sojourn(0.5, 1.0).moments;
        let near_zero = exponential_transform(0.5, Complex::new(0.0, STEP));
        assert_near(-near_zero.im / STEP, moments[1], 1e-5);
        assert_near(2.0 * (1.0 - near_zero.re) / (STEP * STEP), moments[2], 1e-4);
    }
}
