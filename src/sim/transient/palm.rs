//! How to see the system as a customer who arrives at a given time does.
//!
//! Unless arrivals are Poisson, an arrival at t tells something of the past. Each method gives a path with an
//! arrival at t and a weight whose mean is the intensity of arrivals there, so weighted means are unbiased.

use crate::dist::Dist;
use crate::model::Class;
use crate::numerics::interpolant::Interpolant;
use crate::sim::{Cursor, Plan, Supply};
use crate::words;

/// The window of the last resort reaches this share of a mean gap to each side.
const REACH: f64 = 0.005;

#[derive(Debug)]
pub(crate) enum Palm {
    /// Any path will do.
    Poisson,
    /// Any path, weighted by the hazard of the running interval; a table for each entry of the schedule.
    Hazard(Vec<Interpolant>),
    /// In equilibrium the past of an arrival is an ordinary stream run backwards.
    Backward,
    /// Cut a path after one of its arrivals, and weight by the density of the gap from there to t. Where that
    /// density is unbounded, only the longest gap is so closed, and then put in a random place.
    Bridge { longest: bool },
    /// Arrivals lie on a lattice: take those paths that have one at t.
    Lattice,
    /// A schedule of laws that fit no other method: take the arrivals near t.
    Near { reach: f64 },
}

fn hazard(law: &Dist, age: f64) -> f64 {
    Some(law.density(age.max(1e-12 * law.mean())) / law.survival(age))
        .filter(|hazard| hazard.is_finite())
        .unwrap_or(0.0)
}

impl Palm {
    pub fn new(class: &Class) -> Self {
        let laws = || class.arrival.entries().map(|stream| &stream.gap);
        // The weights need a fourth moment for their interval to hold, and a sharp hazard wastes most paths.
        let tame = |law: &Dist| {
            law.support().1.is_infinite() && law.spike().is_none_or(|shape| shape > 0.75) && law.scv() >= 0.01
        };
        let table =
            |law: &Dist| Interpolant::new(|age| hazard(law, age), law.upper_quantile(1e-4), 256, 1e-9 / law.mean());
        match class.arrival.varies() {
            _ if class.is_poisson() => Self::Poisson,
            _ if laws().all(tame) => Self::Hazard(laws().map(table).collect()),
            false if !class.ordinary => Self::Backward,
            _ if class.ordinary && laws().all(Dist::is_discrete) => Self::Lattice,
            false => Self::Bridge { longest: class.gap().spike().is_some() },
            true if laws().all(|law| !law.is_discrete() && law.spike().is_none_or(|shape| shape > 0.75)) => {
                Self::Bridge { longest: false }
            }
            true => Self::Near {
                reach: REACH
                    / class.arrival.entries().map(|stream| stream.peak_rate()).fold(f64::MIN_POSITIVE, f64::max),
            },
        }
    }

    /// Whether the class is probed on the paths themselves, and not on a fresh one for each time.
    pub fn is_on_path(&self) -> bool {
        matches!(self, Self::Poisson | Self::Hazard(_))
    }

    /// Whether its weights are an intensity, without bias.
    pub fn has_intensity(&self) -> bool {
        !matches!(self, Self::Lattice | Self::Near { .. })
    }

    pub(crate) fn caveat(&self) -> Option<String> {
        let Self::Near { reach } = self else { return None };
        Some(format!("over the customers who arrive within {} of this time", words::rounded(*reach, 2)))
    }
}

/// A stream's own clock at some time, and how fast it runs there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    own: f64,
    pub pace: f64,
}

impl Plan<'_> {
    pub(super) fn reading(&self, class: usize, entry: usize, time: f64) -> Reading {
        Reading {
            own: self.own_clock(class, entry, time),
            pace: self.model.classes[class].arrival.0[entry].1.pace(time * self.clock.tick),
        }
    }

    /// The arrival intensity on a path whose last renewal was at `own_last`, for a class that is probed on paths.
    #[inline]
    pub(super) fn intensity(&self, class: usize, entry: usize, own_last: f64, now: Reading) -> f64 {
        let timed = &self.gaps[class].0[entry].1;
        let age = ((now.own - own_last) / timed.scale).max(0.0);
        now.pace
            * match &self.palms[class] {
                Palm::Hazard(tables) => tables[entry].at(age).unwrap_or_else(|| hazard(&timed.law, age)),
                _ => 1.0 / timed.law.mean(),
            }
    }

    /// Fills `epochs` with a class's arrivals up to one at `time`, and gives their weight, which may be 0.
    pub(super) fn past(&self, class: usize, time: f64, supply: &mut Supply, epochs: &mut Vec<f64>) -> f64 {
        epochs.clear();
        let now = self.reading(class, 0, time);
        let intensity = match self.palms[class] {
            Palm::Backward => {
                let mut own = now.own - supply.gaps[class][0].next();
                while own >= 0.0 && now.pace > 0.0 {
                    epochs.push(self.real_time(class, 0, own.max(1e-3)).floor().min(time));
                    own -= supply.gaps[class][0].next();
                }
                epochs.reverse();
                now.pace / self.model.classes[class].gap().mean()
            }
            Palm::Bridge { longest: true } => self.bridge_longest(class, now, supply, epochs),
            Palm::Bridge { longest: false } => self.bridge_last(class, time, supply, epochs),
            Palm::Near { reach } => {
                return self.arrivals_near(class, time, reach / self.clock.tick, supply, epochs) / (2.0 * reach);
            }
            // An arrival that is certain outweighs any intensity of the other classes.
            _ => return self.arrivals_near(class, time, 0.0, supply, epochs) * 1e9 / self.clock.shortest,
        };
        epochs.push(time);
        intensity
    }

    fn bridge_last(&self, class: usize, time: f64, supply: &mut Supply, epochs: &mut Vec<f64>) -> f64 {
        let mut cursor = Cursor::at_start(self, supply, class);
        let (mut total, mut kept) = (0.0, 0);
        loop {
            let (timed, now) = (&self.gaps[class].0[cursor.entry].1, self.reading(class, cursor.entry, time));
            let weight = now.pace
                * match epochs.is_empty() && !self.model.classes[class].ordinary {
                    true => timed.law.survival(now.own / timed.scale) / timed.law.mean(),
                    false => timed.law.density((now.own - cursor.own_last).max(1.0) / timed.scale),
                };
            total += weight;
            if weight > 0.0 && supply.choices.uniform() * total < weight {
                kept = epochs.len();
            }
            if cursor.next >= time {
                epochs.truncate(kept);
                return total;
            }
            epochs.push(cursor.next);
            cursor.advance(self, supply, class);
        }
    }

    /// Gaps with a given sum are exchangeable, so n of them may be drawn as n − 1 and a longest one.
    fn bridge_longest(&self, class: usize, now: Reading, supply: &mut Supply, epochs: &mut Vec<f64>) -> f64 {
        let timed = self.gaps[class].first();
        let (mut left, mut longest, mut total, mut kept) = (now.own, 0.0, 0.0, (0, now.own));
        while left > longest {
            let weight = (epochs.len() + 1) as f64 * timed.law.density(left / timed.scale);
            total += weight;
            if supply.choices.uniform() * total < weight {
                kept = (epochs.len(), left);
            }
            let gap = supply.gaps[class][0].next();
            (left, longest) = (left - gap, gap.max(longest));
            epochs.push(gap);
        }
        epochs.truncate(kept.0);
        epochs.insert((supply.choices.uniform() * (kept.0 + 1) as f64) as usize, kept.1);
        epochs.pop();
        let mut own = 0.0;
        for epoch in epochs {
            own += *epoch;
            *epoch = self.real_time(class, 0, own).floor();
        }
        total * now.pace
    }

    /// Counts the arrivals within `reach` of `time`, and keeps the path up to one of them.
    fn arrivals_near(&self, class: usize, time: f64, reach: f64, supply: &mut Supply, epochs: &mut Vec<f64>) -> f64 {
        let mut cursor = Cursor::at_start(self, supply, class);
        while cursor.next <= time + reach {
            epochs.push(cursor.next);
            cursor.advance(self, supply, class);
        }
        let before = epochs.partition_point(|&epoch| epoch < time - reach);
        let near = (epochs.len() - before) as f64;
        epochs.truncate(before + 1 + (supply.choices.uniform() * near) as usize);
        near
    }
}
