//! From the groups' sums to values with intervals.

use std::collections::BTreeMap;

use super::estimates::{Doubt, Estimates, Location, Measured};
use super::experiment::Experiment;
use super::group_sums::GroupSums;
use super::layout::Variable;
use crate::error::{Error, Result};
use crate::model::{Model, Statistic, Subject};
use crate::stats::{EmpiricalCdf, Estimate, Sketch, student_quantile};

/// On each side of a 95 % interval.
const TAIL: f64 = 0.025;
/// A probability this near to 0 or 1 is that but for rounding.
const ROUNDING: f64 = 1e-13;
/// An event that n trials never showed has a probability below 3/n, with 95 % confidence.
const RULE_OF_THREE: f64 = 3.0;
/// An estimate within this many standard errors of 0 rests on a handful of events. Their count is Poisson, whose upper
/// limit lies about so many events further out than the normal one.
const HANDFUL_ERRORS: f64 = 4.0;
const POISSON_EXTRA_EVENTS: f64 = 2.5;
const LEAST_BEYOND_A_QUANTILE: f64 = 10.0;
/// Keeps a quantile that is a whole number but for rounding from going up to the next.
const COUNT_MARGIN: f64 = 1e-9;

impl Experiment<'_> {
    pub(super) fn measure(&self, sums: GroupSums) -> Result<Estimates> {
        let groups: Vec<Vec<f64>> = sums.units.into_values().flatten().collect();
        if groups.is_empty() {
            return Err(Error::cancelled());
        }
        let location = |variable: &Variable| {
            let first_joint = self.layout.joint(variable.subject.time.unwrap_or(0), 0);
            (variable.subject, Location { slots: variable.slots, first_joint })
        };
        let mut estimates = Estimates {
            measured: BTreeMap::new(),
            independent: BTreeMap::new(),
            distributions: self.distributions(&sums.sketches),
            groups,
            first_monitored: self.layout.width,
            tick: self.plan.clock.tick,
            length: self.length,
            partial: sums.partial,
            warnings: Vec::new(),
            left_out: Vec::new(),
            uses: self.explain(),
            locations: self.layout.variables.iter().map(location).collect(),
        };
        self.measure_variables(&mut estimates);
        Ok(estimates)
    }

    fn distributions(&self, sketches: &[Sketch]) -> BTreeMap<Subject, EmpiricalCdf> {
        let distribution = |variable: &Variable| {
            let sketch = &sketches[variable.sketch?];
            let is_count = variable.subject.metric.is_count();
            let cdf = if is_count { sketch.of_counts() } else { sketch.of_times(self.plan.sample_spec.bin_unit) };
            (!cdf.is_empty()).then_some((variable.subject, cdf))
        };
        self.layout.variables.iter().filter_map(distribution).collect()
    }

    fn measure_variables(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        let student = student_quantile(TAIL, estimates.groups.len());
        let time_scale = model.time_scale();
        let paths_differ = !model.is_transient() || !model.is_deterministic();
        for variable in &self.layout.variables {
            let subject = variable.subject;
            let independent = self.independent_observations(estimates, variable);
            estimates.independent.insert(subject, independent);
            if estimates.total(variable.slots.weight()) <= 0.0 {
                continue;
            }
            let is_random = paths_differ && !model.is_void(subject);
            for statistic in model.statistics(subject) {
                let measurer = Measurer { estimates, variable, student, independent, time_scale, is_random };
                if let Some(measured) = measurer.measure(model, statistic) {
                    estimates.measured.insert((subject, statistic), measured);
                }
            }
        }
    }

    /// The effective size of a weighted sample, and in steady state no more than the relaxation time allows.
    fn independent_observations(&self, estimates: &Estimates, variable: &Variable) -> f64 {
        let weight = estimates.total(variable.slots.weight());
        let effective = weight * weight / estimates.total(variable.slots.squares());
        if self.plan.model.is_transient() {
            return effective.max(1.0);
        }
        let length = self.length;
        let in_the_run = length.replicas as f64 * length.customers as f64 / (1.0 + 2.0 * length.relaxation);
        effective.min(in_the_run).max(1.0)
    }
}

struct Measurer<'a> {
    estimates: &'a Estimates,
    variable: &'a Variable,
    student: f64,
    independent: f64,
    /// The size of a typical time.
    time_scale: f64,
    /// Whether something that was not seen could still happen.
    is_random: bool,
}

impl Measurer<'_> {
    fn measure(&self, model: &Model, statistic: Statistic) -> Option<Measured> {
        if let Statistic::Quantile(index) = statistic {
            return self.quantile(index, model.observe.quantiles[index]);
        }
        let subject = self.variable.subject;
        let estimate = self.estimates.jackknife_of_sums((subject, statistic))?.estimate();
        let size = if subject.metric.is_count() { 1.0 } else { self.time_scale.powi(statistic.order() as i32) };
        let half_width = self.half_width(estimate, size, subject.is_bounded(statistic));
        let half_width = (half_width.is_finite() && estimate.error.is_finite()).then_some(half_width);
        let doubt = half_width.is_none().then_some(Doubt::NoInterval);
        Some(Measured { estimate, half_width, resolution: size / self.independent, doubt, note: None })
    }

    /// Student's, widened for rare events. `size` is that of a typical observation.
    fn half_width(&self, estimate: Estimate, size: f64, is_probability: bool) -> f64 {
        let plain = self.student * estimate.error;
        if !self.is_random {
            return plain;
        }
        let rarer = if is_probability { estimate.value.min(1.0 - estimate.value) } else { estimate.value };
        let was_never_seen = rarer <= if is_probability { ROUNDING } else { 0.0 };
        if was_never_seen {
            (RULE_OF_THREE * (size / self.independent)).min(size)
        } else if estimate.error > 0.0 && rarer < HANDFUL_ERRORS * estimate.error {
            plain + POISSON_EXTRA_EVENTS * estimate.error.powi(2) / rarer
        } else {
            plain
        }
    }

    /// Woodruff's (1952) interval: that of the cdf at the quantile, turned back into values.
    fn quantile(&self, index: usize, probability: f64) -> Option<Measured> {
        let pooled = self.estimates.distributions.get(&self.variable.subject)?;
        let gaps = self.gaps_in_probability(pooled, index, probability);
        let reach = self.student * self.variance_of_cdf(&gaps, probability).sqrt();

        let value = self.value_at(pooled, probability);
        let above = self.value_at(pooled, probability + reach) - value;
        let below = value - self.value_at(pooled, probability - reach);
        let half_width = (gaps.len() > 1).then_some(above.max(below));

        let beyond = probability.min(1.0 - probability) * self.independent;
        let is_sparse = self.is_random && beyond < LEAST_BEYOND_A_QUANTILE;
        Some(Measured {
            estimate: Estimate { value, error: reach / self.student, groups: gaps.len(), skew: 0.0 },
            half_width,
            resolution: 1.0 / self.independent,
            doubt: (is_sparse || half_width.is_none()).then_some(Doubt::FewBeyondQuantile),
            note: None,
        })
    }

    /// How far each group's own quantile lies from the pooled one, on the scale of the pooled cdf.
    fn gaps_in_probability(&self, pooled: &EmpiricalCdf, index: usize, probability: f64) -> Vec<f64> {
        let slots = self.variable.slots;
        let gap = |group: &Vec<f64>| {
            let own = group[slots.quantile(index)];
            // An atom spans a range of probabilities, and the nearest counts.
            probability.max(pooled.cdf(own.next_down())).min(pooled.cdf(own)) - probability
        };
        self.estimates.groups.iter().filter(|group| group[slots.weight()] > 0.0).map(gap).collect()
    }

    /// From the spread of the groups, and no less than for independent observations.
    fn variance_of_cdf(&self, gaps: &[f64], probability: f64) -> f64 {
        let slots = self.variable.slots;
        let groups = gaps.len() as f64;
        let spread = gaps.iter().map(|gap| gap * gap).sum::<f64>() / (groups * (groups - 1.0));
        let binomial = probability * (1.0 - probability) * self.estimates.total(slots.squares())
            / self.estimates.total(slots.weight()).powi(2);
        spread.max(if self.is_random { binomial } else { 0.0 })
    }

    fn value_at(&self, pooled: &EmpiricalCdf, probability: f64) -> f64 {
        let quantile = pooled.quantile(probability);
        if self.variable.subject.metric.is_count() {
            (quantile - COUNT_MARGIN).ceil().max(0.0)
        } else {
            quantile * self.estimates.tick
        }
    }
}
