//! Weighted points, laid out so that their Laplace transform is a vector loop.

use std::f64::consts::TAU;

use crate::numerics::vector::{self, LANES, vectorized};
use crate::numerics::{Complex, effort};

const EFFORT_PER_POINT: f64 = 4.0;
/// Exponents are held above this, lest the terms become slow subnormal numbers.
const VANISHED: f64 = -500.0;

#[derive(Debug)]
pub(super) struct PointMasses(Vec<Block>);

/// The last block is filled up with weights of 0.
#[derive(Debug, Default)]
struct Block {
    points: [f64; LANES],
    weights: [f64; LANES],
}

impl PointMasses {
    pub fn new(weighted: &[(f64, f64)]) -> Self {
        let block = |chunk: &[(f64, f64)]| {
            let mut block = Block::default();
            for (lane, &(point, weight)) in chunk.iter().enumerate() {
                block.points[lane] = point;
                block.weights[lane] = weight;
            }
            block
        };
        Self(weighted.chunks(LANES).map(block).collect())
    }

    /// With those that fill the last block.
    pub fn count(&self) -> usize {
        self.0.len() * LANES
    }

    /// Σ weight·exp(−`s`·point).
    pub fn transform(&self, s: Complex) -> Complex {
        effort::spend(EFFORT_PER_POINT * self.count() as f64);
        let blocks = &self.0[..];
        let decay = s.re;
        let turns_per_unit = s.im.abs() / TAU;
        let (cosines, sines) = vectorized(
            #[inline(always)]
            move || {
                let mut cosines = [0.0; LANES];
                let mut sines = [0.0; LANES];
                for Block { points, weights } in blocks {
                    for lane in 0..LANES {
                        let size = weights[lane] * vector::exp(vector::max(-decay * points[lane], VANISHED));
                        let turns = turns_per_unit * points[lane];
                        let (sine, cosine) = vector::sin_cos_turns(turns - vector::round(turns));
                        cosines[lane] += size * cosine;
                        sines[lane] += size * sine;
                    }
                }
                (cosines, sines)
            },
        );
        Complex::new(cosines.iter().sum(), -s.im.signum() * sines.iter().sum::<f64>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_vector_loop_gives_the_plain_sum() {
        let weighted: Vec<(f64, f64)> = (0..37).map(|k| (0.173 * f64::from(k), 1.0 / 37.0)).collect();
        let masses = PointMasses::new(&weighted);
        for s in [Complex::ZERO, Complex::new(0.3, 41.0), Complex::new(2.0, -0.7), Complex::new(900.0, 1.0)] {
            let plain: Complex = weighted.iter().map(|&(point, weight)| (-s * point).exp() * weight).sum();
            assert_near((masses.transform(s) - plain).norm(), 0.0, 1e-14);
        }
    }
}
