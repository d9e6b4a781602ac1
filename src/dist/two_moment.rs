//! The simplest phase-type law with a given mean and scv (Tijms 2003, Appendix B), or with three moments.

use super::distribution::Dist;
use crate::numerics::lattice;

/// As shares of the mean. Phases past these would make a chain stiff, for a moment that matters little.
const SHORTEST_PHASE: f64 = 0.02;
const LONGEST_PHASE: f64 = 1e3;

impl Dist {
    /// A fixed time for scv 0.
    pub fn two_moment(mean: f64, scv: f64) -> Self {
        if scv == 0.0 {
            return Self::deterministic(mean);
        }
        if scv > 1.0 {
            return Self::balanced_hyperexponential(mean, scv);
        }
        match lattice::multiple(1.0, scv) {
            Some(stages) => Self::erlang(stages as usize, mean),
            None => Self::mixed_erlang(mean, scv),
        }
    }

    /// The hyperexponential law of two phases with these moments from order 0 to 3, if there is one (Whitt 1982).
    pub fn three_moment(moments: &[f64]) -> Option<Self> {
        let &[_, mean, second, third] = moments else { return None };
        // The means of the phases, in units of the whole mean, are a law with two values and these central moments.
        let variance = second / (2.0 * mean * mean) - 1.0;
        let skew = (third / (6.0 * mean.powi(3)) - 3.0 * variance - 1.0) / variance;
        let spread = (skew * skew + 4.0 * variance).sqrt();
        let long = 1.0 + (skew + spread) / 2.0;
        let short = 1.0 - variance / (long - 1.0);
        let chance_of_long = (1.0 - short) / (long - short);
        (variance > 0.0 && short > SHORTEST_PHASE && long < LONGEST_PHASE).then(|| {
            Self::hyperexponential(
                &[1.0 - chance_of_long, chance_of_long],
                &[1.0 / (short * mean), 1.0 / (long * mean)],
            )
        })
    }

    /// Erlang-(k − 1) or Erlang-k with the same rate, for an scv between 1/k and 1/(k − 1).
    fn mixed_erlang(mean: f64, scv: f64) -> Self {
        let k = (1.0 / scv).ceil();
        let chance_of_shorter = (k * scv - (k * (1.0 + scv) - k * k * scv).sqrt()) / (1.0 + scv);
        let rate = (k - chance_of_shorter) / mean;

        let stages = k as usize;
        let mut exits = vec![0.0; stages];
        exits[stages - 2] = chance_of_shorter;
        exits[stages - 1] = 1.0;
        Self::coxian(&vec![rate; stages], &exits)
    }
}
