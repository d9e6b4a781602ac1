//! The distribution of each class's wait, fitted to the simulated distribution of its queue.

use super::laws::INVERSE;
use crate::check::inverse::{FittedCdf, LARGEST_MEAN};
use crate::check::law::{GatedLaw, Need};
use crate::check::predictions::Predictions;
use crate::model::{Class, Statistic, Subject};
use crate::stats::EmpiricalCdf;
use crate::table::{Kind, Metric};

/// Each class takes a fit of its own.
const MOST_CLASSES: usize = 8;
const NOTE: &str = "from the simulated counts alone; it cannot see the atom at 0";

pub(super) fn predict(predictions: &mut Predictions) {
    let model = predictions.model;
    let observe = &model.observe;
    let law = INVERSE
        .gate(model)
        .requires(!observe.cdf_at.is_empty() || !observe.quantiles.is_empty(), Need::CdfOrQuantiles)
        .requires(model.classes.iter().any(Class::is_renewal), Need::RenewalClass)
        .requires(model.classes.len() <= MOST_CLASSES, Need::FewClasses);
    if !predictions.consider(law) || !observe.has(Metric::W) {
        return;
    }

    for (index, class) in model.classes.iter().enumerate().filter(|(_, class)| class.is_renewal()) {
        let wait = Subject::of(Metric::W).for_class(model.group(index));
        let Some(queue) = predictions.estimates.distributions.get(&wait.with(Metric::Q)) else { continue };
        if !model.is_void(wait) && queue.quantile(0.5) < LARGEST_MEAN {
            add_fit(law, wait, &FittedCdf::new(&pmf_of(queue), class.gap()), predictions);
        }
    }
}

fn pmf_of(count: &EmpiricalCdf) -> Vec<f64> {
    let largest = count.quantile(1.0).ceil() as usize;
    (0..=largest).map(|n| count.cdf(n as f64) - count.cdf(n as f64 - 1.0)).collect()
}

fn add_fit(law: GatedLaw, wait: Subject, fitted: &FittedCdf, predictions: &mut Predictions) {
    let observe = &predictions.model.observe;
    // Counts cannot tell a wait of 0 from a very short one.
    let cdf = |x: f64| (x > 0.0).then(|| fitted.cdf(x));

    for (index, &x) in observe.cdf_at.iter().enumerate() {
        if let Some(probability) = cdf(x) {
            predictions.add_approximation(law, (wait, Statistic::Cdf(index)), probability, NOTE);
        }
    }
    for (index, &probability) in observe.quantiles.iter().enumerate() {
        predictions.add_approximation(law, (wait, Statistic::Quantile(index)), fitted.quantile(probability), NOTE);
    }
    predictions.add_cdf(law, wait, Kind::Approximation, cdf);
    predictions.mark_used(law);
}
