//! Rows that in some systems are the same as others, so that a solver need give only those.
//!
//! Where all are served, the times of the served are those of all, and the service level is the cdf of the wait. Where
//! there is a server for everyone, the busy servers are the customers present.

use crate::model::{Feature, Key, Model, Subject};
use crate::table::Metric;

pub(super) struct Twins<'a> {
    model: &'a Model,
    /// Each metric that is asked for, after the one that it is the same as.
    pairs: Vec<(Metric, Metric)>,
}

impl<'a> Twins<'a> {
    pub fn of(model: &'a Model) -> Self {
        let mut pairs = Vec::new();
        // The solvers of service systems tell these apart themselves.
        if !model.is_service_system() {
            pairs.extend([
                (Metric::W, Metric::WServed),
                (Metric::W, Metric::ServiceLevel),
                (Metric::S, Metric::SServed),
            ]);
            if model.stations.iter().all(|station| station.servers.is_none()) && !model.features().has(Feature::Setup) {
                pairs.push((Metric::L, Metric::Busy));
            }
        }
        pairs.retain(|&(_, twin)| model.observe.has(twin));
        Self { model, pairs }
    }

    /// The subject that solvers are asked about in the place of this one.
    pub fn original(&self, subject: Subject) -> Subject {
        let pair = self.pairs.iter().find(|&&(_, twin)| twin == subject.metric);
        pair.map_or(subject, |&(original, _)| subject.with(original))
    }

    /// The rows that a solver's row gives.
    pub fn rows_of(&self, (subject, statistic): Key) -> Vec<Key> {
        let twins = self.pairs.iter().filter(|&&(original, _)| original == subject.metric);
        let twins =
            twins.map(|&(_, twin)| subject.with(twin)).filter(|&twin| self.model.statistics(twin).contains(&statistic));
        let own = self.model.observe.has(subject.metric).then_some(subject);
        own.into_iter().chain(twins).map(|subject| (subject, statistic)).collect()
    }
}
