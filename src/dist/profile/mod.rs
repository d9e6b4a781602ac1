//! Arrival rates that vary in time: λ(t), its integral Λ(t), and the inverse of that.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use crate::numerics::interpolant::Interpolant;
use crate::numerics::{lattice, roots, vector};
use crate::words;

#[derive(Debug)]
pub(crate) struct Profile {
    shape: Shape,
    /// The period, and the integral of the rate over one.
    cycle: Option<(f64, f64)>,
}

#[derive(Debug)]
enum Shape {
    Pieces(Vec<Piece>),
    Sinusoid { base: f64, amplitude: f64, phase: f64, period: f64, inverse: OnceLock<Interpolant> },
}

#[derive(Debug, Clone, Copy)]
struct Piece {
    from: f64,
    rate: f64,
    slope: f64,
    /// Λ(`from`).
    before: f64,
}

impl Piece {
    fn cumulative(&self, time: f64) -> f64 {
        self.before + (time - self.from) * (self.rate + self.slope * (time - self.from) / 2.0)
    }
}

impl Profile {
    /// Steps, or lines between the points. `times` rise from 0. With a period, the last line leads back to
    /// the first value; without, the last value holds for ever.
    pub fn pieces(times: &[f64], rates: &[f64], linear: bool, period: Option<f64>) -> Self {
        let mut pieces: Vec<Piece> = Vec::with_capacity(times.len());
        for (i, (&from, &rate)) in times.iter().zip(rates).enumerate().filter(|(_, point)| Some(*point.0) != period) {
            let next = times.get(i + 1).map(|&time| (time, rates[i + 1])).or(period.map(|time| (time, rates[0])));
            let slope = next.filter(|_| linear).map_or(0.0, |(time, next_rate)| (next_rate - rate) / (time - from));
            pieces.push(Piece { from, rate, slope, before: pieces.last().map_or(0.0, |last| last.cumulative(from)) });
        }
        let cycle = period.map(|period| (period, pieces[pieces.len() - 1].cumulative(period)));
        Self { shape: Shape::Pieces(pieces), cycle }
    }

    /// `base` + `amplitude`·sin(2πt/`period` + `phase`), with |`amplitude`| ≤ `base`.
    pub fn sinusoid(base: f64, amplitude: f64, period: f64, phase: f64) -> Self {
        let shape = Shape::Sinusoid { base, amplitude, phase, period, inverse: OnceLock::new() };
        Self { shape, cycle: Some((period, base * period)) }
    }

    /// The whole periods before `time`, and the rest.
    fn fold(&self, time: f64) -> (f64, f64) {
        self.cycle.map_or((0.0, time), |(period, _)| {
            let periods = lattice::multiple(time, period).unwrap_or((time / period).floor());
            (periods, (time - periods * period).max(0.0))
        })
    }

    /// The piece in force `within` a period. A step that differs from `time` by rounding alone has been taken.
    fn piece(pieces: &[Piece], within: f64, time: f64) -> &Piece {
        &pieces[pieces.partition_point(|piece| piece.from <= within + 1e-13 * time).max(1) - 1]
    }

    /// λ(t); at a step, the new rate.
    pub fn rate(&self, time: f64) -> f64 {
        let (_, within) = self.fold(time);
        let rate = match &self.shape {
            Shape::Pieces(pieces) => {
                let piece = Self::piece(pieces, within, time);
                piece.rate + piece.slope * (within - piece.from)
            }
            Shape::Sinusoid { base, amplitude, phase, period, .. } => {
                base + amplitude * (TAU * within / period + phase).sin()
            }
        };
        rate.max(0.0)
    }

    /// Λ(t).
    pub fn cumulative(&self, time: f64) -> f64 {
        let (periods, within) = self.fold(time);
        let partial = match &self.shape {
            Shape::Pieces(pieces) => Self::piece(pieces, within, 0.0).cumulative(within),
            Shape::Sinusoid { base, amplitude, phase, period, .. } => {
                let half = TAU * within / period / 2.0;
                base * within + 2.0 * amplitude * period / TAU * (half + phase).sin() * half.sin()
            }
        };
        periods * self.cycle.map_or(0.0, |cycle| cycle.1) + partial
    }

    /// The first time at which Λ reaches `level` > 0; beyond any horizon if it never does.
    #[inline]
    pub fn inverse(&self, level: f64) -> f64 {
        let (start, level) = Self::unfold(self.cycle, level);
        match &self.shape {
            Shape::Pieces(pieces) => start + Self::within_pieces(pieces, level),
            Shape::Sinusoid { period, .. } => {
                start + self.table().and_then(|table| table.at(level)).unwrap_or_else(|| self.search(level, *period))
            }
        }
    }

    /// The same for many levels, in place. Short passes let the processor overlap what one long chain would not.
    pub fn invert_all(&self, levels: &mut [f64]) {
        let (Some(table), Some(cycle)) = (self.table(), self.cycle) else {
            return levels.iter_mut().for_each(|level| *level = self.inverse(*level));
        };
        for levels in levels.chunks_mut(256) {
            let mut starts = [0.0; 256];
            let starts = &mut starts[..levels.len()];
            starts.copy_from_slice(levels);
            vector::map_in_place(starts, move |level| Self::unfold(Some(cycle), level).0);
            vector::map_in_place(levels, move |level| Self::unfold(Some(cycle), level).1);
            table.map_all(levels, |level| self.search(level, cycle.0));
            levels.iter_mut().zip(starts).for_each(|(time, start)| *time += *start);
        }
    }

    /// The start of the period in which a level is reached, and what is left of the level there.
    #[inline(always)]
    fn unfold(cycle: Option<(f64, f64)>, level: f64) -> (f64, f64) {
        let Some((period, total)) = cycle else { return (0.0, level) };
        // A level reached at the end of a period belongs to that period, not to the next.
        let periods = vector::round(level * ((1.0 - 1e-14) / vector::max(total, 1e-100)) + 0.5) - 1.0;
        let periods = vector::max(periods, 0.0);
        (periods * period, vector::max(vector::min(level - periods * total, total), 0.0))
    }

    fn within_pieces(pieces: &[Piece], level: f64) -> f64 {
        let piece = &pieces[pieces.partition_point(|piece| piece.before < level * (1.0 - 1e-14)).max(1) - 1];
        let rest = level - piece.before;
        let end_rate = (piece.rate * piece.rate + 2.0 * piece.slope * rest).max(0.0).sqrt();
        piece.from + if rest > 0.0 { 2.0 * rest / (piece.rate + end_rate) } else { 0.0 }
    }

    /// Of a sinusoid's inverse over one period.
    #[inline]
    fn table(&self) -> Option<&Interpolant> {
        let &Shape::Sinusoid { base, period, ref inverse, .. } = &self.shape else { return None };
        Some(
            inverse.get_or_init(|| {
                Interpolant::new(|level| self.search(level, period), base * period, 512, 1e-12 * period)
            }),
        )
    }

    #[cold]
    fn search(&self, level: f64, period: f64) -> f64 {
        match level > 0.0 {
            true => {
                roots::crossing(&|time| Some(self.cumulative(time) - level), 0.0, 1.01 * period, 1e-15).unwrap_or(0.0)
            }
            false => 0.0,
        }
    }

    /// The times in (0, `end`) at which the rate jumps or bends, or `None` if there are more than `most`.
    pub fn breaks(&self, end: f64, most: usize) -> Option<Vec<f64>> {
        let Shape::Pieces(pieces) = &self.shape else { return Some(Vec::new()) };
        let (period, periods) = self.cycle.map_or((0.0, 1), |(period, _)| (period, (end / period).ceil() as usize));
        let all = (0..periods).flat_map(|k| pieces.iter().map(move |piece| k as f64 * period + piece.from));
        let breaks: Vec<f64> = all.skip(1).take_while(|&time| time < end).take(most + 1).collect();
        (breaks.len() <= most).then_some(breaks)
    }

    /// The times and spacings that evenly spaced arrivals on this profile are made of.
    pub fn fixed_times(&self) -> Vec<f64> {
        let Shape::Pieces(pieces) = &self.shape else { return Vec::new() };
        let spacings = pieces.iter().flat_map(|piece| [piece.from, 1.0 / piece.rate]);
        spacings.chain(self.cycle.map(|cycle| cycle.0)).filter(|time| time.is_finite()).collect()
    }

    pub fn is_stepwise(&self) -> bool {
        matches!(&self.shape, Shape::Pieces(pieces) if pieces.iter().all(|piece| piece.slope == 0.0))
    }

    /// A time over which the rate is well described by a few samples, between breaks.
    pub fn smooth_span(&self) -> f64 {
        match self.shape {
            Shape::Sinusoid { period, .. } => period / 8.0,
            Shape::Pieces(_) => f64::INFINITY,
        }
    }

    /// The least and the greatest rate.
    pub fn range(&self) -> (f64, f64) {
        match &self.shape {
            Shape::Sinusoid { base, amplitude, .. } => (base - amplitude.abs(), base + amplitude.abs()),
            Shape::Pieces(pieces) => {
                let closing =
                    self.cycle.zip(pieces.last()).map(|((end, _), last)| last.rate + last.slope * (end - last.from));
                let rates = pieces.iter().map(|piece| piece.rate).chain(closing);
                rates.fold((f64::INFINITY, 0.0), |(least, most), rate| (least.min(rate), most.max(rate)))
            }
        }
    }

    pub fn describe(&self) -> String {
        let (least, most) = self.range();
        let manner = match self.shape {
            Shape::Sinusoid { .. } => "as a sinusoid",
            _ if self.is_stepwise() => "in steps",
            _ => "linearly",
        };
        let period = self.cycle.map_or(String::new(), |cycle| format!(" with period {}", words::number(cycle.0)));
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
