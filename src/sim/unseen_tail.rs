//! How much of an estimate rests on times too rare for the run to have drawn.
//!
//! An interval reflects only what was seen. Under a long tail most runs see too little, and so give a low
//! value with a narrow interval. The model tells how large the missing part is.

use super::estimates::{MOST_BIAS, Measured};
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
/// Above this chance of a longer time, small terms may yet grow.
const NEGLIGIBLE_SURVIVAL: f64 = 1e-14;
const SCV_OF_RARE_TIMES: f64 = 10.0;
const MOSTLY_UNSEEN: f64 = 0.9;

/// Where a time is drawn.
#[derive(Debug, Clone, Copy)]
enum Origin {
    Gap {
        class: usize,
    },
    Service {
        station: usize,
        class: usize,
    },
    /// A vacation or a switchover.
    Absence {
        station: usize,
    },
}

/// The long-tailed time that matters most among the gaps, or among the services or the absences at a station.
struct LongTail {
    origin: Origin,
    /// By order, the share of its moments that lies beyond the longest time that the run shows.
    unseen: Vec<Option<f64>>,
    /// Its share of the variability there.
    share: f64,
}

pub(super) struct UnseenTail<'a> {
    model: &'a Model,
    tails: Vec<LongTail>,
}

/// A run of many relaxation times explores an exponential tail. Paths over time need not, if its times are very rare.
fn is_long_tailed(law: &Dist, model: &Model) -> bool {
    law.decay_rate() == 0.0 || (model.is_transient() && law.scv() > SCV_OF_RARE_TIMES)
}

/// Of each order that a row can rest on.
fn shares_beyond(law: &Dist, from: f64, model: &Model) -> Vec<Option<f64>> {
    (0..=model.observe.order() + 1).map(|order| share_beyond(law, from, order)).collect()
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
    let sum: f64 =
        midpoints.take_while(|&x| term(x) > NEGLIGIBLE || law.survival(x) > NEGLIGIBLE_SURVIVAL).map(term).sum();
    Some(term(from) + power * STEP_RATIO.ln() * sum)
}

impl LongTail {
    /// Among the services at a station, or with `None` among the gaps.
    fn of_classes(plan: &Plan, length: RunLength, station: Option<usize>) -> Option<Self> {
        let model = plan.model;
        let total_rate = plan.traffic.rate();
        let law_of = |class: usize| match station {
            Some(station) => model.classes[class].service[station].first(),
            None => model.classes[class].population.as_ref().map_or(model.classes[class].gap(), |all| &all.think),
        };
        let share_of_customers =
            |class: usize| if model.is_transient() { 1.0 } else { plan.traffic.classes[class].rate / total_rate };
        let variability = |class: usize| {
            let law = law_of(class);
            let scale = if station.is_some() { law.mean().powi(2) } else { 1.0 };
            share_of_customers(class) * scale * (1.0 + law.scv().min(MOST_SCV))
        };

        let classes = || 0..model.classes.len();
        let long_tailed = classes().filter(|&class| is_long_tailed(law_of(class), model));
        let class = long_tailed.max_by(|&a, &b| variability(a).total_cmp(&variability(b)))?;
        let in_a_replica = if model.is_transient() { 1.0 } else { length.customers as f64 * share_of_customers(class) };
        Some(Self {
            origin: station.map_or(Origin::Gap { class }, |station| Origin::Service { station, class }),
            unseen: shares_beyond(law_of(class), largest_seen(plan, length, law_of(class), in_a_replica), model),
            share: variability(class) / classes().map(variability).sum::<f64>(),
        })
    }

    fn of_absences(plan: &Plan, length: RunLength, station: usize) -> Option<Self> {
        let model = plan.model;
        let absences = model.absences(station);
        let second_moment = |law: &Dist| law.mean().powi(2) * (1.0 + law.scv().min(MOST_SCV));
        let long_tailed = absences.iter().copied().filter(|law| is_long_tailed(law, model));
        let law = long_tailed.max_by(|a, b| second_moment(a).total_cmp(&second_moment(b)))?;

        // Each kind of time delays an arrival by its second moment times its rate.
        let cycles_per_time = plan.cycles_per_time(station);
        let of_absences: f64 = absences.iter().map(|law| cycles_per_time * second_moment(law)).sum();
        let of_service = |class: usize| {
            plan.traffic.visit_rate(station, class) * second_moment(model.classes[class].service[station].first())
        };
        let of_services: f64 = (0..model.classes.len()).map(of_service).sum();
        let in_a_replica =
            if model.is_transient() { 1.0 } else { cycles_per_time * length.customers as f64 / plan.traffic.rate() };
        Some(Self {
            origin: Origin::Absence { station },
            unseen: shares_beyond(law, largest_seen(plan, length, law, in_a_replica), model),
            share: cycles_per_time * second_moment(law) / (of_absences + of_services),
        })
    }
}

/// The time that one draw in the whole run is expected to pass. In steady state a time must also fit into its replica:
/// one longer than the path so far has neither ended nor built up the state that it leads to.
fn largest_seen(plan: &Plan, length: RunLength, law: &Dist, draws_in_a_replica: f64) -> f64 {
    let largest_drawn = law.upper_quantile(1.0 / (length.replicas as f64 * draws_in_a_replica).max(2.0));
    if plan.model.is_transient() {
        return largest_drawn;
    }
    let midway = (length.warmup as f64 + length.customers as f64 / 2.0) / plan.traffic.rate();
    largest_drawn.min(midway)
}

impl<'a> UnseenTail<'a> {
    pub fn new(plan: &Plan<'a>, length: RunLength) -> Self {
        let model = plan.model;
        let mut tails: Vec<LongTail> =
            (0..model.stations.len()).filter_map(|station| LongTail::of_classes(plan, length, Some(station))).collect();
        tails.extend((0..model.stations.len()).filter_map(|station| LongTail::of_absences(plan, length, station)));
        if !model.is_transient() {
            tails.extend(LongTail::of_classes(plan, length, None));
        }
        Self { model, tails }
    }

    /// Whether a row's interval is too narrow for what is missing.
    pub fn spoils(&self, key: Key, measured: &Measured) -> bool {
        let (subject, statistic) = key;
        let value = measured.estimate.value;
        let size = if subject.is_bounded(statistic) { value.min(1.0 - value) } else { value };
        let bias = self.bias(key);
        // Where most is missing, what was seen says nothing of its size.
        let is_too_narrow =
            |half_width: f64| half_width > 0.0 && (bias > MOSTLY_UNSEEN || bias * size > MOST_BIAS * half_width);
        measured.half_width.is_some_and(is_too_narrow)
    }

    pub fn is_empty(&self) -> bool {
        self.tails.is_empty()
    }

    /// About the relative error that the missing draws leave in a row.
    pub fn bias(&self, (subject, statistic): Key) -> f64 {
        let of_tail = |tail: &LongTail| {
            let order = match tail.origin {
                Origin::Gap { class } => self.model.moment_behind(subject, statistic.order(), None, class),
                Origin::Service { station, class } => {
                    self.model.moment_behind(subject, statistic.order(), Some(station), class)
                }
                Origin::Absence { station } => self.model.moment_of_absence_behind(subject, statistic.order(), station),
            };
            Some(tail.share * tail.unseen[order?]?)
        };
        self.tails.iter().filter_map(of_tail).fold(0.0, f64::max)
    }
}
