//! How much of an estimate rests on times too rare for the run to have drawn.
//!
//! An interval reflects only what was seen. Under a long tail most runs see too little, and so give a low
//! value with a narrow interval. The model tells how large the missing part is.

use super::effort::Effort;
use crate::dist::Dist;
use crate::model::{Key, Model};

/// The longest-tailed time of a station: a class's service, or the gaps between its arrivals.
struct Source<'a> {
    station: Option<usize>,
    class: usize,
    law: &'a Dist,
    /// One draw in the whole run is expected to pass this.
    largest: f64,
    /// The class's share of the station's variability.
    share: f64,
}

pub(super) struct UnseenTail<'a> {
    model: &'a Model,
    sources: Vec<Source<'a>>,
}

/// Other laws have exponential tails, which a run of many relaxation times explores.
fn is_long_tailed(law: &Dist) -> bool {
    law.decay_rate() == 0.0
}

/// E[Xᵐ; X > `from`] / E Xᵐ, for a whole m = `order`; `None` where that moment is infinite.
fn share_beyond(law: &Dist, from: f64, order: usize) -> Option<f64> {
    const RATIO: f64 = 1.1;
    let (whole, power) = (Some(law.moment(order)).filter(|moment| moment.is_finite())?, order as f64);
    let term = |x: f64| x.powf(power) * law.survival(x) / whole;
    if law.tail_index().is_finite() {
        return Some(term(from) * law.tail_index() / (law.tail_index() - power));
    }
    let terms = (0..400).map(|step| term(from * RATIO.powf(f64::from(step) + 0.5)));
    Some(term(from) + power * RATIO.ln() * terms.take_while(|&term| term > 1e-9).sum::<f64>())
}

impl<'a> UnseenTail<'a> {
    pub fn new(model: &'a Model, effort: Effort) -> Self {
        let rate = model.rate();
        let heaviest = |station: Option<usize>| {
            let law = |class: usize| {
                let class = &model.classes[class];
                station.map_or(class.gap(), |station| class.service[station].first())
            };
            let part = |class: usize| if model.is_transient() { 1.0 } else { model.classes[class].rate() / rate };
            let size = |class: usize| {
                let scale = if station.is_some() { law(class).mean().powi(2) } else { 1.0 };
                part(class) * scale * (1.0 + law(class).scv().min(1e12))
            };
            let classes = || 0..model.classes.len();
            let class =
                classes().filter(|&class| is_long_tailed(law(class))).max_by(|&a, &b| size(a).total_cmp(&size(b)))?;
            let each = if model.is_transient() { 1.0 } else { effort.customers as f64 * part(class) };
            let largest = law(class).upper_quantile(1.0 / (effort.replicas as f64 * each).max(2.0));
            Some(Source {
                station,
                class,
                law: law(class),
                largest,
                share: size(class) / classes().map(size).sum::<f64>(),
            })
        };
        let gaps = (!model.is_transient()).then_some(None);
        Self { model, sources: (0..model.stations.len()).map(Some).chain(gaps).filter_map(heaviest).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    /// About the relative error that the missing draws leave in a row.
    pub fn bias(&self, (subject, statistic): Key) -> f64 {
        let of_source = |source: &Source| {
            let needed = self.model.moment_behind(subject, statistic.order(), source.station, source.class)?;
            Some(source.share * share_beyond(source.law, source.largest, needed)?)
        };
        self.sources.iter().filter_map(of_source).fold(0.0, f64::max)
    }
}
