//! The simplest phase-type law with a given mean and scv (Tijms 2003, Appendix B).

use super::distribution::Dist;
use crate::numerics::lattice;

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
