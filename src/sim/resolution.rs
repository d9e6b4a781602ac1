//! What the clock cannot resolve.
//!
//! A draw shorter than a tick counts as one tick. Where both gaps and services are often that short, as under a gamma
//! law of high scv, an arrival and a departure that are distinct share an instant, and the departure goes first. The
//! arrival then finds one customer fewer than it should, or none. The intervals are widened by a bound on that error.

use super::plan::Plan;
use crate::dist::Dist;
use crate::model::{Feature, Key, Statistic, Subject};
use crate::table::Metric;

/// The order of two draws this many ticks long is lost, or nearly so once several are added up.
const UNRESOLVED_TICKS: f64 = 4.0;
/// A smaller share of events out of order is far inside any interval.
const NEGLIGIBLE: f64 = 1e-7;
/// Keeps the bound finite where nearly all draws are that short.
const MOST_UNRESOLVED: f64 = 0.99;
/// A cdf at a point of more ticks than this is not moved by rounding.
const FEW_TICKS: f64 = 1e4;

pub(super) struct Resolution<'a> {
    plan: &'a Plan<'a>,
    /// The relative error that events out of order can leave in the probability of finding the system empty.
    disorder: f64,
    /// In steady state a visit of no length is logged as a part of a tick. This bounds their share of the time.
    instant_visits: f64,
}

/// What a law's density puts between `from` and `to`. Fixed values lie on ticks.
fn mass_between(law: &Dist, from: f64, to: f64) -> f64 {
    law.survival_on_stretch(from.max(0.0), to) - law.survival(to)
}

impl<'a> Resolution<'a> {
    pub fn new(plan: &'a Plan<'a>) -> Self {
        let model = plan.model;
        let unresolved = UNRESOLVED_TICKS * plan.clock.tick;
        let streams = model.classes.iter().flat_map(|class| class.arrival.entries());
        // On a profile, a gap counts the stream's own clock.
        let short_gaps = streams.map(|stream| mass_between(&stream.gap, 0.0, unresolved * stream.peak_pace()));
        let short_durations = model.durations().map(|law| mass_between(law, 0.0, unresolved));
        let both = short_gaps.fold(0.0, f64::max) * short_durations.fold(0.0, f64::max);
        let both = if both < NEGLIGIBLE { 0.0 } else { both.min(MOST_UNRESOLVED) };
        let has_instant_visits = !model.is_transient() && model.features().has(Feature::InstantService);
        let visits_per_tick = plan.traffic.visits_per_customer() / plan.mean_gap;
        Self {
            plan,
            disorder: both / (1.0 - both),
            instant_visits: if has_instant_visits { visits_per_tick } else { 0.0 },
        }
    }

    /// A bound on the error of any statistic but a quantile.
    pub fn error_of(&self, key: Key, value: f64) -> f64 {
        let (subject, _) = key;
        let is_time_average = matches!(subject.metric, Metric::L | Metric::Busy | Metric::Utilization | Metric::Idle);
        self.error_by_order(key, value) + if is_time_average { self.instant_visits } else { 0.0 }
    }

    fn error_by_order(&self, (subject, statistic): Key, value: f64) -> f64 {
        match statistic {
            Statistic::Cdf(index) => self.error_of_cdf_at(subject, self.plan.model.observe.cdf_at[index], value),
            Statistic::Tail(index) if subject.metric.is_time() => {
                self.error_of_cdf_at(subject, self.plan.model.observe.tail_at[index], 1.0 - value)
            }
            Statistic::Tail(_) => self.error_of_cdf(subject, 1.0 - value),
            Statistic::Pmf(_) => self.error_of_cdf(subject, value),
            // One who finds a customer too few may find room.
            _ if matches!(subject.metric, Metric::Lost | Metric::Abandoned) => self.disorder,
            // The same busy time is cut into too many periods.
            _ if subject.metric == Metric::BusyPeriod => self.disorder * value,
            // A count that is off by one moves its k-th moment by about k times the one before.
            _ if matches!(subject.metric, Metric::LArrival | Metric::LDeparture) => {
                let order = statistic.order() as f64;
                self.disorder * order * value.powf(1.0 - 1.0 / order).max(1.0)
            }
            _ => 0.0,
        }
    }

    /// A bound on the error of a cdf where it has this value.
    pub fn error_of_cdf(&self, subject: Subject, probability: f64) -> f64 {
        match subject.metric {
            Metric::LArrival | Metric::LDeparture | Metric::BusyPeriod => self.disorder * probability,
            _ => 0.0,
        }
    }

    fn error_of_cdf_at(&self, subject: Subject, point: f64, probability: f64) -> f64 {
        let tick = self.plan.clock.tick;
        let anywhere = self.error_of_cdf(subject, probability);
        if point > FEW_TICKS * tick || self.plan.model.is_void(subject) {
            return anywhere;
        }
        let is_of_a_wait = matches!(subject.metric, Metric::W | Metric::WServed | Metric::ServiceLevel);
        let by_disorder = if is_of_a_wait { self.disorder * probability } else { anywhere };
        if point == 0.0 {
            return by_disorder;
        }
        let reach = UNRESOLVED_TICKS * tick;
        let near_the_point = self.plan.model.durations().map(|law| mass_between(law, point - reach, point + reach));
        by_disorder + near_the_point.fold(0.0, f64::max)
    }
}
