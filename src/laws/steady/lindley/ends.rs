//! What no grid can hold: times far below its step, and waits beyond its end.

use crate::laws::view::RenewalClass;
use crate::numerics::quadrature::panel;

/// The far tail is integrated over at most this many octaves. After them it is a power, or nothing.
const FAR_OCTAVES: usize = 40;
/// The error of a cut is taken to be at most this many times its leading terms.
const CUT_MARGIN: f64 = 3.0;

/// Both laws have so much mass near 0 that a gap and a service often round to 0 together.
pub(super) struct TieAtOrigin {
    /// The chance of such a tie falls as the step to this power, which is under 1.
    pub power: f64,
    /// The chance, given a tie.
    pub service_is_longer: f64,
}

pub(super) fn tie_at_origin(class: &RenewalClass) -> Option<TieAtOrigin> {
    let of_service = class.service.spike()?;
    let power = of_service + class.gap.spike()?;
    (power < 1.0).then_some(TieAtOrigin { power, service_is_longer: of_service / power })
}

/// The relative error that is left in a moment of this order, or for 0 in a probability, by a grid that ends here.
pub(super) fn error_of_cut(class: &RenewalClass, end: f64, order: usize) -> f64 {
    let RenewalClass { gap, service, .. } = class;
    let drift = gap.mean() - service.mean();
    let chance_beyond = service.excess(end) / drift;
    let of_one_service = service.moment(order + 1) / ((order + 1) as f64 * drift);
    let far_share = if of_one_service.is_finite() { far_moment(class, end, order) / of_one_service } else { 0.0 };
    // The far density leaves out the gap and the usual wait, which shift it by about this.
    let shift = gap.mean() + service.moment(2) / drift;
    CUT_MARGIN * (chance_beyond + order as f64 * far_share * shift / end)
}

/// E[Wᵏ; W > `end`] for k > 0. So long a wait comes of one long service, and has the density P(X > x) over the drift.
pub(super) fn far_moment(class: &RenewalClass, end: f64, order: usize) -> f64 {
    let RenewalClass { gap, service, .. } = class;
    // A grid that ends within a gap has found no wait beyond it, and such services are not long.
    if order == 0 || end < gap.mean() || service.decay_rate() > 0.0 {
        return 0.0;
    }

    let mut sum = 0.0;
    let mut of_octave = 0.0;
    let mut from = end;
    for _ in 0..FAR_OCTAVES {
        let terms = panel(from, 2.0 * from).map(|(x, weight)| weight * service.survival(x) * x.powi(order as i32));
        of_octave = terms.sum();
        sum += of_octave;
        from *= 2.0;
    }
    let ratio = 2f64.powf(order as f64 + 1.0 - service.tail_index());
    (sum + of_octave * ratio / (1.0 - ratio)) / (gap.mean() - service.mean())
}
