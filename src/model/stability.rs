//! Whether a system has a steady state.

use super::{Class, Discipline, Model, Preemption, Visit};
use crate::dist::Dist;
use crate::numerics::Complex;
use crate::words::number;

/// A load that differs from 1 by rounding alone is 1.
const SATURATED: f64 = 1.0 - 1e-12;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Stability {
    /// With the load that decides it, which is below 1.
    Stable(f64),
    /// No condition is known; only a simulation can tell.
    Unknown,
    /// With the cause.
    Unstable(String),
}

fn judged(load: f64, cause: impl FnOnce(String) -> String) -> Stability {
    let shown = || if load.is_finite() { number(load) } else { "infinite".into() };
    if load < SATURATED { Stability::Stable(load) } else { Stability::Unstable(cause(shown())) }
}

impl Model {
    /// Of a system whose input does not vary.
    pub fn stability(&self, station: usize) -> Stability {
        let (place, load) = (&self.stations[station], self.load(station));
        let plain = judged(load, |load| format!("its load is {load}, and must be below 1"));
        let work = |class: &Class| class.service[station].first().clone();
        let memoryless = self.classes.iter().all(|class| work(class).is_exponential());
        let preempts = place.discipline == Discipline::Lcfs || self.classes.len() > 1;
        let loses_work =
            place.repeats() && preempts && !(memoryless && place.preemption == Preemption::RepeatDifferent);
        // A fresh draw can be shorter than what was left, so repeats can even lower the load.
        let never_gains = |law: Dist| law.fixed().is_some() || law.gamma().is_some_and(|(shape, _)| shape >= 1.0);
        let may_gain =
            place.preemption == Preemption::RepeatDifferent && !self.classes.iter().map(work).all(never_gains);
        match (plain, place.visit) {
            (unstable @ Stability::Unstable(_), _) if !(loses_work && may_gain) => unstable,
            _ if loses_work => self.stability_with_repeats(station),
            (_, Visit::Limited(limit)) => {
                let busiest = match place.discipline {
                    Discipline::Polling => self.classes.iter().map(Class::rate).fold(0.0, f64::max),
                    _ => self.rate(),
                };
                judged(load + busiest * self.time_away(station) / limit as f64, |total| {
                    format!(
                        "with at most {limit} served in a visit, the load {} plus λ·(time away)/limit is {total}, and \
                         must be below 1",
                        number(load)
                    )
                })
            }
            (plain, _) => plain,
        }
    }

    /// Known for one plain server when those who interrupt arrive as a Poisson stream (Gaver 1962).
    fn stability_with_repeats(&self, station: usize) -> Stability {
        let place = &self.stations[station];
        if station > 0
            || place.servers != Some(1)
            || !place.speeds.is_empty()
            || place.has_visits()
            || !place.orders.is_empty()
        {
            return Stability::Unknown;
        }
        let interruptions = |work: &Dist, rate: f64| match place.preemption {
            Preemption::RepeatIdentical => work.growth(rate) - 1.0,
            _ => 1.0 / work.transform(Complex::from(rate)).re - 1.0,
        };
        let cause = |load| format!("with the work that is repeated its load is {load}, and must be below 1");
        if place.discipline == Discipline::Lcfs {
            let rate = self.rate();
            let load = self.classes.iter().map(|class| class.rate() / rate * interruptions(class.work(), rate)).sum();
            return if self.is_poisson() { judged(load, cause) } else { Stability::Unknown };
        }
        let (mut load, mut rate_above) = (self.classes[0].load(), self.classes[0].rate());
        for (index, class) in self.classes.iter().enumerate().skip(1) {
            if load < SATURATED && !self.classes[..index].iter().all(Class::is_poisson) {
                let endless = place.preemption == Preemption::RepeatIdentical
                    && class.work().decay_rate() == 0.0
                    && self.classes[0].gap().decay_rate() > 0.0;
                return if endless { judged(f64::INFINITY, cause) } else { Stability::Unknown };
            }
            load += class.rate() * interruptions(class.work(), rate_above) / rate_above;
            rate_above += class.rate();
        }
        judged(load, cause)
    }

    /// The same at the first station that is not stable, or at the most loaded one.
    pub fn overall_stability(&self) -> Stability {
        let mut overall = Stability::Stable(0.0);
        for station in 0..self.stations.len() {
            overall = match (overall, self.stability(station)) {
                (_, Stability::Unstable(cause)) if self.stations.len() > 1 => {
                    return Stability::Unstable(format!("at station `{}`, {cause}", self.stations[station].name));
                }
                (_, unstable @ Stability::Unstable(_)) => return unstable,
                (Stability::Stable(a), Stability::Stable(b)) => Stability::Stable(a.max(b)),
                _ => Stability::Unknown,
            };
        }
        overall
    }
}
