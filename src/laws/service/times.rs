//! What a law knows of the customers who arrive in steady state or at one time.

use crate::dist::Dist;
use crate::laws::decline::Decline;
use crate::laws::marginal::Marginal;
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::table::Metric;

pub(in crate::laws) const METRICS: [Metric; 5] =
    [Metric::W, Metric::S, Metric::WServed, Metric::SServed, Metric::ServiceLevel];

/// A law that is conditional on an event this rare has lost its digits.
pub(in crate::laws) const TOO_RARE: f64 = 1e-7;
pub(in crate::laws) const HARDLY_ANY: Decline = Decline::NoValue("there is hardly ever such a customer");

/// Of those who are admitted.
#[derive(Clone, Default)]
pub(in crate::laws) struct Times {
    pub wait: Marginal,
    pub sojourn: Marginal,
    /// The share of them that is served.
    pub served: f64,
    pub served_wait: Marginal,
    pub served_sojourn: Marginal,
}

impl Times {
    pub fn all_served(wait: Marginal, sojourn: Marginal) -> Self {
        Self { served_wait: wait.clone(), served_sojourn: sojourn.clone(), wait, sojourn, served: 1.0 }
    }

    pub fn at_once(service: &Dist, order: usize) -> Self {
        Self::all_served(Marginal::zero(order), Marginal::of_law(service, order))
    }

    /// `subject` may name any metric, and `admitted` is the share of all arrivals.
    pub fn put(&self, writer: &mut RowWriter, subject: Subject, admitted: f64) {
        writer.put(subject.with(Metric::W), &self.wait);
        writer.put(subject.with(Metric::S), &self.sojourn);
        for (metric, time) in [(Metric::WServed, &self.served_wait), (Metric::SServed, &self.served_sojourn)] {
            if self.served > TOO_RARE {
                writer.put(subject.with(metric), time);
            } else {
                writer.withhold((subject.with(metric), Statistic::Mean), HARDLY_ANY);
            }
        }
        let Some(cdf) = self.served_wait.cdf.clone() else { return };
        let share = admitted * self.served;
        let within = move |x, error| if share > 0.0 { Some(share * cdf(x, error)?) } else { Some(0.0) };
        writer.put(subject.with(Metric::ServiceLevel), &Marginal::of_moments(vec![1.0]).with_cdf(within));
    }
}
