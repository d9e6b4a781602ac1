//! How much of an estimate rests on times too rare for the run to have drawn.
//!
//! An interval reflects only what was seen. Under a long tail most runs see too little, and so give a low
//! value with a narrow interval. The model tells how large the missing part is.

use super::plan::Plan;
use super::run_length::RunLength;
use crate::dist::Dist;
use crate::model::{Key, Model};

/// Stands for an infinite scv.
const MOST_SCV: f64 = 1e12;
/// A tail is integrated in steps that grow by this ratio, until its terms are negligible.
const STEP_RATIO: f64 = 1.1;
const MOST_STEPS: i32 = 400;
const NEGLIGIBLE: f64 = 1e-9;

/// The long-tailed time that matters most among the services at a station, or with `None` among the gaps.
struct LongTail<'a> {
    station: Option<usize>,
    class: usize,
    law: &'a Dist,
    /// One draw in the whole run is expected to pass this.
    largest: f64,
    /// The class's share of the variability there.
    share: f64,
}

pub(super) struct UnseenTail<'a> {
    model: &'a Model,
    tails: Vec<LongTail<'a>>,
}

/// Other laws have exponential tails, which a run of many relaxation times explores.
fn is_long_tailed(law: &Dist) -> bool {
    law.decay_rate() == 0.0
}

/// E[Xᵐ; X > `from`] / E Xᵐ, for a whole m = `order`; `None` where that moment is infinite.
fn share_beyond(law: &Dist, from: f64, order: usize) -> Option<f64> {
    let whole = law.moment(order);
    if !whole.is_finite() {
        return None;
    }
    let power = order as f64;
    let term = |x: f64| x.powf(power) * law.survival(x) / whole;
    if law.tail_index().is_finite() {
        return Some(term(from) * law.tail_index() / (law.tail_index() - power));
    }
    let midpoints = (0..MOST_STEPS).map(|step| from * STEP_RATIO.powf(f64::from(step) + 0.5));
    let sum: f64 = midpoints.map(term).take_while(|&term| term > NEGLIGIBLE).sum();
    Some(term(from) + power * STEP_RATIO.ln() * sum)
}

impl<'a> LongTail<'a> {
    fn find(plan: &Plan<'a>, length: RunLength, station: Option<usize>) -> Option<Self> {
        let model = plan.model;
        let total_rate = plan.traffic.rate();
        let law_of = |class: usize| match station {
            Some(station) => model.classes[class].service[station].first(),
            None => model.classes[class].gap(),
        };
        let share_of_customers =
            |class: usize| if model.is_transient() { 1.0 } else { plan.traffic.classes[class].rate / total_rate };
        let variability = |class: usize| {
            let law = law_of(class);
            let scale = if station.is_some() { law.mean().powi(2) } else { 1.0 };
            share_of_customers(class) * scale * (1.0 + law.scv().min(MOST_SCV))
        };

        let classes = || 0..model.classes.len();
        let long_tailed = classes().filter(|&class| is_long_tailed(law_of(class)));
        let class = long_tailed.max_by(|&a, &b| variability(a).total_cmp(&variability(b)))?;
        let in_a_replica = if model.is_transient() { 1.0 } else { length.customers as f64 * share_of_customers(class) };
        let draws = (length.replicas as f64 * in_a_replica).max(2.0);
        Some(Self {
            station,
            class,
            law: law_of(class),
            largest: law_of(class).upper_quantile(1.0 / draws),
            share: variability(class) / classes().map(variability).sum::<f64>(),
        })
    }
}

impl<'a> UnseenTail<'a> {
    pub fn new(plan: &Plan<'a>, length: RunLength) -> Self {
        let model = plan.model;
        let mut tails: Vec<LongTail> =
            (0..model.stations.len()).filter_map(|station| LongTail::find(plan, length, Some(station))).collect();
        if !model.is_transient() {
            tails.extend(LongTail::find(plan, length, None));
        }
        Self { model, tails }
    }

    pub fn is_empty(&self) -> bool {
        self.tails.is_empty()
    }

    /// About the relative error that the missing draws leave in a row.
    pub fn bias(&self, (subject, statistic): Key) -> f64 {
        let of_tail = |tail: &LongTail| {
            let order = self.model.moment_behind(subject, statistic.order(), tail.station, tail.class)?;
            Some(tail.share * share_beyond(tail.law, tail.largest, order)?)
        };
        self.tails.iter().filter_map(of_tail).fold(0.0, f64::max)
    }
}
