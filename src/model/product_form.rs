//! Whether the steady state of a network is a product over its stations.

use super::class::{Class, Population};
use super::features::{Feature, Features};
use super::station::{Discipline, Preemption};
use super::system::Model;
use crate::dist::Dist;
use crate::numerics::same;

impl Model {
    /// The features that a network of product form may have.
    pub const FEATURES_OF_PRODUCT_FORM: Features = Features::START.and(&[
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::ClosedClass,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::ProcessorSharing,
        Feature::Lcfs,
        Feature::Resume,
        Feature::InstantService,
    ]);

    /// Whether all who come to a station have the same mean service time.
    pub fn has_one_mean_service(&self, station: usize) -> bool {
        let mut means = self.services_at(station).map(Dist::mean);
        means.next().is_none_or(|first| means.all(|mean| same(mean, first)))
    }

    /// Whether a station is of one of the four kinds of Baskett, Chandy, Muntz and Palacios (1975), if it has none but
    /// the features of a product form.
    fn is_of_product_kind(&self, station: usize) -> bool {
        let place = &self.stations[station];
        let resumes_last_come = place.discipline == Discipline::Lcfs && place.preemption == Preemption::Resume;
        if place.servers.is_none() || place.shares() || (resumes_last_come && place.servers == Some(1)) {
            return true;
        }
        self.serves_in_order(station)
            && self.services_at(station).all(|law| law.is_exponential() || law.mean() == 0.0)
            && self.has_one_mean_service(station)
    }

    /// Whether the steady state is a product over the stations. Closed customers whose times are all discrete stay in
    /// step, and never come to it.
    pub fn has_product_form(&self) -> bool {
        let stays_in_step = |class: &Class| {
            let is_discrete = |population: &Population| population.think.is_discrete();
            class.population.as_ref().is_some_and(is_discrete)
                && class.service.iter().all(|laws| laws.first().is_discrete())
        };
        self.gate(Self::FEATURES_OF_PRODUCT_FORM).is_ok()
            && (0..self.stations.len()).all(|station| self.is_of_product_kind(station))
            && !self.classes.iter().any(stays_in_step)
    }
}
