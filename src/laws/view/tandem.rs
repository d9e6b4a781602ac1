//! Single servers in series, first come first served, which one renewal stream passes in steady state.

use super::question::Question;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::model::{Feature, Features, Model};

const DESCRIBED: Features = Features::START.and(&[Feature::Series, Feature::RenewalArrivals]);

pub(in crate::laws) struct Tandem<'a> {
    pub question: Question<'a>,
    /// The law of the time between arrivals.
    pub gap: &'a Dist,
    pub rate: f64,
    /// One for each station, of which there are at least two.
    pub services: Vec<&'a Dist>,
}

impl<'a> Tandem<'a> {
    pub fn of(model: &'a Model) -> Outcome<Self> {
        model.gate(DESCRIBED)?;
        assume::need(model.stations.len() > 1, "stations in series")?;
        let class = &model.classes[0];
        Ok(Self {
            question: Question::of(model),
            gap: class.gap(),
            rate: class.rate(),
            services: class.service.iter().map(|schedule| schedule.first()).collect(),
        })
    }
}
