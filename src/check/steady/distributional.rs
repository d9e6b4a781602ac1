//! The distributional Little's law: without overtaking, a class's count is distributed as the arrivals of a fresh
//! stream during one of its times.

use super::laws::{L_FROM_S, MOMENTS_OF_L, MOMENTS_OF_Q, SECOND_MOMENT};
use super::layout::{ClassSlots, SteadyLayout};
use crate::check::coverage::{of_renewals, with_fixed_patience, without_overtaking};
use crate::check::law::{GatedLaw, Need};
use crate::check::predictions::Predictions;
use crate::check::sums::{plus, ratio, total};
use crate::model::{Model, Statistic, Subject};
use crate::numerics::moments::from_factorial;
use crate::stats::Jackknife;
use crate::table::Metric;

pub(super) fn predict(layout: &SteadyLayout, predictions: &mut Predictions) {
    let model = predictions.model;
    for (class, slots) in layout.classes.iter().enumerate() {
        predict_counts(class, slots, predictions);
        predict_second_moment(class, slots, predictions);

        let from_sojourns = without_overtaking(MOMENTS_OF_L.gate(model), model, class);
        predict_poisson_moments(from_sojourns, class, Metric::S, Metric::L, predictions);
        let from_waits = with_fixed_patience(MOMENTS_OF_Q.gate(model), model, class);
        predict_poisson_moments(from_waits, class, Metric::W, Metric::Q, predictions);
    }
}

fn subject_of(model: &Model, class: usize, metric: Metric) -> Subject {
    Subject::of(metric).for_class(model.group(class))
}

fn predict_counts(class: usize, slots: &ClassSlots, predictions: &mut Predictions) {
    let model = predictions.model;
    predictions.consider(of_renewals(without_overtaking(L_FROM_S.gate(model), model, class), model, class));
    let counts = [
        (Metric::L, slots.present),
        (Metric::Q, slots.waiting),
        (Metric::LArrival, slots.seen),
        (Metric::LDeparture, slots.seen),
    ];
    for (metric, count) in counts {
        if let Some(count) = count {
            predictions.add_count(subject_of(model, class, metric), count);
        }
    }
}

/// E L² = λ·E S + 2λ·E ∫₀^S m(t) dt, with the renewal function m.
fn predict_second_moment(class: usize, slots: &ClassSlots, predictions: &mut Predictions) {
    let model = predictions.model;
    let estimates = predictions.estimates;
    let law = of_renewals(without_overtaking(SECOND_MOMENT.gate(model), model, class), model, class);
    predictions.consider(law);
    let Some(slots) = slots.second_moment else { return };

    let rate = model.classes[class].rate();
    let times_rate = |slot| ratio(estimates, slot, slots.weight).map(|ticks| ticks * rate * estimates.tick);
    let first = times_rate(slots.sojourn);
    let second = plus(&first, &times_rate(slots.renewal_integral));
    predictions.add_spread(law, subject_of(model, class, Metric::L), Some(first), Some(second));
}

/// With Poisson arrivals, the count's k-th factorial moment is λᵏ times the time's k-th moment.
fn predict_poisson_moments(law: GatedLaw, class: usize, time: Metric, count: Metric, predictions: &mut Predictions) {
    let model = predictions.model;
    let law = law.assumes(model.classes[class].is_poisson(), Need::PoissonClass);
    let rate = model.classes[class].rate();
    let time = subject_of(model, class, time);
    let count = subject_of(model, class, count);

    let first = moment_of_count(predictions, time, rate, 1);
    let second = moment_of_count(predictions, time, rate, 2);
    predictions.add_spread(law, count, first, second);
    for order in 3..=model.observe.moments {
        let moment = moment_of_count(predictions, time, rate, order);
        predictions.add(law, (count, Statistic::Moment(order)), moment);
    }
}

fn moment_of_count(predictions: &Predictions, time: Subject, rate: f64, order: usize) -> Option<Jackknife> {
    let term = |k: usize| {
        let moment = predictions.simulated_moment(time, k)?;
        let stirling = stirling_number(order, k);
        Some(moment.map(|moment| moment * rate.powi(k as i32) * stirling))
    };
    total((1..=order).map(term))
}

/// Of the second kind: the weight of the k-th factorial moment in the raw moment of this order.
fn stirling_number(order: usize, k: usize) -> f64 {
    let mut factorial = vec![0.0; order + 1];
    factorial[k] = 1.0;
    from_factorial(&factorial)[order]
}
