//! Arrival rates that vary in time: λ(t), its integral Λ(t), and the inverse of that.

mod cycle;
mod pieces;
mod sinusoid;

use cycle::Cycle;
use pieces::Pieces;
use sinusoid::Sinusoid;

use crate::words;

/// A step within this relative distance after a time has been taken by then.
const ROUNDING: f64 = 1e-13;
/// A few samples describe a sinusoid over this many parts of its period.
const SMOOTH_SPANS_PER_PERIOD: f64 = 8.0;

#[derive(Debug)]
pub(crate) struct Profile {
    shape: Shape,
    cycle: Option<Cycle>,
}

#[derive(Debug)]
enum Shape {
    Pieces(Pieces),
    Sinusoid(Sinusoid),
}

impl Profile {
    /// Steps, or lines between the points. `times` rise from 0. With a period, the last line leads back to
    /// the first value; without, the last value holds for ever.
    pub fn pieces(times: &[f64], rates: &[f64], linear: bool, period: Option<f64>) -> Self {
        let pieces = Pieces::new(times, rates, linear, period);
        let cycle = period.map(|period| Cycle { period, total: pieces.last().cumulative(period) });
        Self { shape: Shape::Pieces(pieces), cycle }
    }

    /// `base` + `amplitude`·sin(2πt/`period` + `phase`), with |`amplitude`| ≤ `base`.
    pub fn sinusoid(base: f64, amplitude: f64, period: f64, phase: f64) -> Self {
        let sinusoid = Sinusoid::new(base, amplitude, period, phase);
        Self { cycle: Some(sinusoid.cycle), shape: Shape::Sinusoid(sinusoid) }
    }

    /// The whole periods before `time`, and the time since.
    fn split_time(&self, time: f64) -> (f64, f64) {
        self.cycle.map_or((0.0, time), |cycle| cycle.split_time(time))
    }

    /// λ(t); at a step, the new rate.
    pub fn rate(&self, time: f64) -> f64 {
        let (_, within) = self.split_time(time);
        let rate = match &self.shape {
            Shape::Pieces(pieces) => {
                let piece = pieces.in_force_at(within + ROUNDING * time);
                let rate = piece.rate_at(within);
                // Where a line touches 0, nobody arrives, whichever way the time was rounded.
                if rate <= ROUNDING * time * piece.slope.abs() { 0.0 } else { rate }
            }
            Shape::Sinusoid(sinusoid) => sinusoid.rate(within),
        };
        rate.max(0.0)
    }

    /// Λ(t).
    pub fn cumulative(&self, time: f64) -> f64 {
        let (periods, within) = self.split_time(time);
        let in_this_period = match &self.shape {
            Shape::Pieces(pieces) => pieces.in_force_at(within).cumulative(within),
            Shape::Sinusoid(sinusoid) => sinusoid.cumulative(within),
        };
        periods * self.cycle.map_or(0.0, |cycle| cycle.total) + in_this_period
    }

    /// The first time at which Λ reaches `level` > 0; beyond any horizon if it never does.
    #[inline]
    pub fn inverse(&self, level: f64) -> f64 {
        match self.cycle {
            Some(cycle) => cycle.start_for(level) + self.inverse_in_first_period(cycle.level_within(level)),
            None => self.inverse_in_first_period(level),
        }
    }

    #[inline]
    fn inverse_in_first_period(&self, level: f64) -> f64 {
        match &self.shape {
            Shape::Pieces(pieces) => pieces.inverse(level),
            Shape::Sinusoid(sinusoid) => sinusoid.inverse(level),
        }
    }

    /// [`Self::inverse`] of many levels, in place.
    pub fn invert_all(&self, levels: &mut [f64]) {
        if let Shape::Sinusoid(sinusoid) = &self.shape {
            return sinusoid.invert_all(levels);
        }
        for level in levels {
            *level = self.inverse(*level);
        }
    }

    /// The times in (0, `end`) at which the rate jumps or bends, or `None` if there are more than `most`.
    pub fn breaks(&self, end: f64, most: usize) -> Option<Vec<f64>> {
        let Shape::Pieces(pieces) = &self.shape else { return Some(Vec::new()) };
        let period = self.cycle.map_or(0.0, |cycle| cycle.period);
        let periods = self.cycle.map_or(1, |cycle| (end / cycle.period).ceil() as usize);

        let starts_in = |index: usize| pieces.iter().map(move |piece| index as f64 * period + piece.from);
        let after_zero = (0..periods).flat_map(starts_in).skip(1);
        let breaks: Vec<f64> = after_zero.take_while(|&time| time < end).take(most + 1).collect();
        (breaks.len() <= most).then_some(breaks)
    }

    /// The times and spacings that evenly spaced arrivals on this profile are made of.
    pub fn fixed_times(&self) -> Vec<f64> {
        let Shape::Pieces(pieces) = &self.shape else { return Vec::new() };
        let mut times: Vec<f64> = pieces.iter().flat_map(|piece| [piece.from, 1.0 / piece.rate]).collect();
        times.extend(self.cycle.map(|cycle| cycle.period));
        times.retain(|time| time.is_finite());
        times
    }

    pub fn period(&self) -> Option<f64> {
        self.cycle.as_ref().map(|cycle| cycle.period)
    }

    pub fn is_stepwise(&self) -> bool {
        matches!(&self.shape, Shape::Pieces(pieces) if pieces.iter().all(|piece| piece.slope == 0.0))
    }

    /// A time over which the rate is well described by a few samples, between breaks.
    pub fn smooth_span(&self) -> f64 {
        match &self.shape {
            Shape::Sinusoid(sinusoid) => sinusoid.cycle.period / SMOOTH_SPANS_PER_PERIOD,
            Shape::Pieces(_) => f64::INFINITY,
        }
    }

    /// The least and the greatest rate.
    pub fn range(&self) -> (f64, f64) {
        match &self.shape {
            Shape::Sinusoid(Sinusoid { base, amplitude, .. }) => (base - amplitude.abs(), base + amplitude.abs()),
            Shape::Pieces(pieces) => {
                let at_period_end = self.cycle.map(|cycle| pieces.last().rate_at(cycle.period));
                let rates = || pieces.iter().map(|piece| piece.rate).chain(at_period_end);
                (rates().fold(f64::INFINITY, f64::min), rates().fold(0.0, f64::max))
            }
        }
    }

    pub fn describe(&self) -> String {
        let (least, most) = self.range();
        let manner = match self.shape {
            Shape::Sinusoid(_) => "as a sinusoid",
            Shape::Pieces(_) if self.is_stepwise() => "in steps",
            Shape::Pieces(_) => "linearly",
        };
        let period = self.cycle.map_or(String::new(), |cycle| format!(" with period {}", words::number(cycle.period)));
        format!("rate varying {manner} between {} and {}{period}", words::number(least), words::number(most))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_inverse_undoes_the_integral() {
        let profiles = [
            Profile::sinusoid(1.0, 1.0, 24.0, 0.3),
            Profile::sinusoid(0.8, -0.6, 5.0, 0.0),
            Profile::pieces(&[0.0, 2.0], &[5.0, 0.0], false, Some(10.0)),
            Profile::pieces(&[0.0, 1.0, 3.0], &[0.0, 4.0, 0.5], true, Some(7.0)),
            Profile::pieces(&[0.0, 1.0, 3.0], &[0.0, 0.0, 2.0], false, None),
        ];
        for profile in &profiles {
            for level in (1..5000).map(|i| f64::from(i) * 0.0173) {
                assert_near(profile.cumulative(profile.inverse(level)), level, 1e-9);
            }
        }
    }

    #[test]
    fn a_level_reached_before_a_pause_is_not_put_after_it() {
        let profile = Profile::pieces(&[0.0, 2.0], &[5.0, 0.0], false, Some(10.0));
        assert_eq!([profile.inverse(10.0), profile.inverse(20.0)], [2.0, 12.0]);
        assert!(Profile::pieces(&[0.0, 1.0], &[1.0, 0.0], false, None).inverse(1.5) > 1e300);
    }
}
