//! The triangular law: its density rises in a line from `low` to `mode`, and falls in one to `high`.

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::source::{Source, VariateBlock};
use crate::numerics::Complex;
use crate::numerics::special::{binomial, falling_ramp_decay, mean_decay};
use crate::numerics::vector::map_in_place;

#[derive(Debug, Clone, Copy)]
struct Triangular {
    low: f64,
    mode: f64,
    high: f64,
}

impl Dist {
    pub fn triangular(low: f64, mode: f64, high: f64) -> Self {
        if low == high { Self::deterministic(low) } else { Self::new(Triangular { low, mode, high }) }
    }
}

impl Triangular {
    fn rise(self) -> f64 {
        self.mode - self.low
    }

    fn fall(self) -> f64 {
        self.high - self.mode
    }

    fn width(self) -> f64 {
        self.high - self.low
    }

    #[inline(always)]
    fn quantile(self, probability: f64) -> f64 {
        if probability * self.width() < self.rise() {
            self.low + (probability * self.width() * self.rise()).sqrt()
        } else {
            self.high - ((1.0 - probability) * self.width() * self.fall()).sqrt()
        }
    }
}

impl Family for Triangular {
    fn name(&self) -> String {
        "triangular".into()
    }

    /// The mean of all products of so many of the three corners, in which nothing cancels.
    fn moment(&self, order: usize) -> f64 {
        let power = order as i32;
        let mut sum = 0.0;
        for of_low in 0..=power {
            for of_mode in 0..=power - of_low {
                sum += self.low.powi(of_low) * self.mode.powi(of_mode) * self.high.powi(power - of_low - of_mode);
            }
        }
        sum / binomial(order + 2, 2)
    }

    fn survival(&self, x: f64) -> f64 {
        if x <= self.low {
            1.0
        } else if x < self.mode {
            1.0 - (x - self.low).powi(2) / (self.width() * self.rise())
        } else if x < self.high {
            (self.high - x).powi(2) / (self.width() * self.fall())
        } else {
            0.0
        }
    }

    fn density(&self, x: f64) -> f64 {
        let share_of_peak = if x < self.low || x > self.high {
            0.0
        } else if x < self.mode {
            (x - self.low) / self.rise()
        } else if x > self.mode {
            (self.high - x) / self.fall()
        } else {
            1.0
        };
        2.0 * share_of_peak / self.width()
    }

    fn excess(&self, x: f64) -> f64 {
        if x >= self.mode {
            return self.survival(x) * (self.high - x).max(0.0) / 3.0;
        }
        let shortfall = (1.0 - self.survival(x)) * (x - self.low) / 3.0;
        self.moment(1) - x + shortfall
    }

    fn support(&self) -> (f64, f64) {
        (self.low, self.high)
    }

    fn peak(&self) -> Option<f64> {
        Some(self.mode)
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(f64::INFINITY)
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        let rising = 2.0 * mean_decay(s * self.rise()) - falling_ramp_decay(s * self.rise());
        let falling = falling_ramp_decay(s * self.fall());
        let weighted = (-s * self.low).exp() * rising * self.rise() + (-s * self.mode).exp() * falling * self.fall();
        Some(weighted / self.width())
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        source.uniforms(block);
        let law = *self;
        map_in_place(block, move |uniform| law.quantile(uniform));
    }

    /// A draw is kept in proportion to its length, which happens at least one time in three.
    fn length_biased(&self, source: &mut Source) -> f64 {
        loop {
            let draw = self.quantile(source.uniform());
            if source.uniform() * self.high < draw {
                return draw;
            }
        }
    }
}
