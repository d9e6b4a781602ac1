//! Little's law over time: E L(t) = ∫ λ(u)·P(S(u) > t − u) du, plus the initial customers who are left. The same
//! holds for Q and W. The integral is estimated from tagged customers.

use super::laws::L_FROM_Q;
use super::layout::{LAndQ, TimeSlots, TransientLayout};
use crate::check::coverage::without_preemption;
use crate::check::predictions::Predictions;
use crate::check::sums::{plus, ratio, total};
use crate::laws::Solution;
use crate::model::{Key, Model, Statistic};
use crate::sim::Palm;
use crate::stats::Jackknife;
use crate::table::{Kind, Metric};

pub(super) struct Little<'a> {
    layout: &'a TransientLayout,
    /// By class, whether a customer can be made to arrive at any time.
    can_be_tagged: Vec<bool>,
}

impl<'a> Little<'a> {
    pub fn new(model: &Model, layout: &'a TransientLayout) -> Self {
        Self { layout, can_be_tagged: model.classes.iter().map(|class| Palm::new(class).has_intensity()).collect() }
    }

    pub fn predict(&self, time: &TimeSlots, predictions: &mut Predictions) {
        let model = predictions.model;
        let law = self.layout.little;
        for group in model.groups() {
            let Some(means) = self.mean_counts(time, group, predictions) else { continue };
            predictions.add(law, (time.subject(Metric::L, group), Statistic::Mean), Some(means.present));
            // In a network a customer does not wait all at once.
            if !model.is_network() {
                predictions.add(law, (time.subject(Metric::Q, group), Statistic::Mean), Some(means.waiting));
            }
        }
    }

    /// E L(t) is E Q(t) plus the chance that someone is in service.
    ///
    /// With the simulated idle(t) this would hold on every path. So that chance comes from an exact solver, or else
    /// from the tagged customers.
    pub fn predict_l_from_q(&self, time: &TimeSlots, solution: &Solution, predictions: &mut Predictions) {
        let model = predictions.model;
        let law = without_preemption(L_FROM_Q.gate(model), model);
        predictions.consider(law);
        let mean_of = |metric| (time.subject(metric, None), Statistic::Mean);
        let Some(waiting) = predictions.estimates.jackknife(mean_of(Metric::Q)) else { return };

        let present = if let Some(idle) = exact_value(solution, mean_of(Metric::Idle)) {
            let setup = model.station().setup.as_ref();
            let setting_up = setup.map_or(0.0, |setup| setup.survival(model.run.times[time.index]));
            waiting.map(|waiting| waiting + 1.0 - idle - setting_up)
        } else {
            let Some(by_little) = self.mean_counts(time, None, predictions) else { return };
            plus(&waiting, &by_little.present).zip(&by_little.waiting, |sum, waiting| sum - waiting)
        };
        predictions.add(law, mean_of(Metric::L), Some(present));
    }

    /// The means of L and Q by Little's law.
    fn mean_counts(
        &self,
        time: &TimeSlots,
        group: Option<usize>,
        predictions: &Predictions,
    ) -> Option<LAndQ<Jackknife>> {
        let layout = self.layout;
        let estimates = predictions.estimates;
        let classes = predictions.model.members(group);
        if !layout.little.is_applied(layout.force) || self.can_be_tagged[classes.clone()].contains(&false) {
            return None;
        }

        let mean = |slot_of: fn(LAndQ<usize>) -> usize| {
            let of_class = |class: usize| {
                let arrived = ratio(estimates, slot_of(time.little[class].tagged), layout.tagged[class]);
                let counted = ratio(estimates, slot_of(time.little[class].counted), layout.paths);
                Some(plus(&arrived, &counted))
            };
            total(classes.clone().map(of_class))
        };
        Some(LAndQ { present: mean(|slots| slots.present)?, waiting: mean(|slots| slots.waiting)? })
    }
}

fn exact_value(solution: &Solution, key: Key) -> Option<f64> {
    let mut values = solution.answers.iter().filter_map(|answer| answer.rows.get(&key));
    Some(values.find(|value| value.kind == Kind::Exact)?.value)
}
