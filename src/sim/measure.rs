//! From the groups' sums to values with intervals.

use std::collections::BTreeMap;

use super::estimates::{Doubt, Estimates, Location, Measured, is_rare_event};
use super::experiment::Experiment;
use super::group_sums::GroupSums;
use super::layout::Variable;
use super::resolution::Resolution;
use crate::error::{Error, Result};
use crate::model::{Model, Statistic, Subject};
use crate::stats::{EmpiricalCdf, Estimate, Sketch, student_quantile};
use crate::table::Metric;
use crate::words::rounded;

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
/// A moment within this many standard errors of 0 gets a note.
const FEW_EVENTS_ERRORS: f64 = 2.5;
const LEAST_BEYOND_A_QUANTILE: f64 = 10.0;
/// So many bins from 0 have the finest width. Later ones are under 1 % of their times wide.
const COARSE_BINS: f64 = 2.0 * BINS_PER_OCTAVE;
const BINS_PER_OCTAVE: f64 = 128.0;
/// Keeps a quantile that is a whole number but for rounding from going up to the next.
const COUNT_MARGIN: f64 = 1e-9;
const FEW_EVENTS: &str = "it rests on a few observations, so the true value may be far larger";
const UNRESOLVED: &str = "the interval is wide since many times are too short for the clock to put in order";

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
            mean_gap: self.plan.mean_gap * self.plan.clock.tick,
            finest_bin: self.plan.sample_spec.bin_unit,
            length: self.length,
            partial: sums.partial,
            warnings: Vec::new(),
            left_out: Vec::new(),
            uses: self.explain(),
            no_controls: None,
            faulty_control: None,
            locations: self.layout.variables.iter().map(location).collect(),
        };
        self.measure_variables(&mut estimates, &sums.sketches);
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

    fn measure_variables(&self, estimates: &mut Estimates, sketches: &[Sketch]) {
        let model = self.plan.model;
        let student = student_quantile(TAIL, estimates.groups.len());
        let time_scale = model.time_scale();
        let clock = Resolution::new(&self.plan);
        let has_limits = model.is_service_system();
        let paths_differ = !model.is_transient() || !model.is_deterministic();
        for variable in &self.layout.variables {
            let subject = variable.subject;
            let independent = self.independent_observations(estimates, variable);
            estimates.independent.insert(subject, independent);
            if estimates.total(variable.slots.weight()) <= 0.0 {
                continue;
            }
            let is_random = paths_differ && !model.is_void(subject);
            let sketch = variable.sketch.map(|index| &sketches[index]);
            for statistic in model.statistics(subject) {
                let measurer = Measurer {
                    estimates,
                    variable,
                    sketch,
                    clock: &clock,
                    student,
                    independent,
                    time_scale,
                    is_random,
                    repeats_values: model.has_trace(),
                    has_limits,
                };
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
    sketch: Option<&'a Sketch>,
    clock: &'a Resolution<'a>,
    student: f64,
    independent: f64,
    /// The size of a typical time.
    time_scale: f64,
    /// Whether something that was not seen could still happen.
    is_random: bool,
    /// Whether the paths may give the same few times again, which can lie anywhere in their bins.
    repeats_values: bool,
    /// Whether it is a service system.
    has_limits: bool,
}

impl Measurer<'_> {
    fn measure(&self, model: &Model, statistic: Statistic) -> Option<Measured> {
        if let Statistic::Quantile(index) = statistic {
            return self.quantile(index, model.observe.quantiles[index]);
        }
        let subject = self.variable.subject;
        let estimate = self.estimates.jackknife_of_sums((subject, statistic))?.estimate();
        let size = subject.usual_size(statistic, self.time_scale);
        let curvature = self.curvature(statistic) + self.step_off_a_limit(model, statistic, estimate.value);
        let systematic = self.clock.error_of((subject, statistic), estimate.value);
        let half_width = self.half_width(estimate, size, subject.is_bounded(statistic))
            + self.student.powi(2) * curvature
            + systematic;
        let half_width = (half_width.is_finite() && estimate.error.is_finite()).then_some(half_width);
        let doubt = half_width.is_none().then_some(Doubt::NoInterval);
        let resolution = size / self.independent;
        // The Poisson limit allows for more events, but not for larger ones than were seen.
        let rests_on_few = self.is_random
            && !subject.is_bounded(statistic)
            && 0.0 < estimate.value
            && estimate.value < FEW_EVENTS_ERRORS * estimate.error;
        let note = if systematic > self.student * estimate.error {
            Some(UNRESOLVED.to_owned())
        } else if self.is_random && estimate.value == 0.0 && is_rare_event((subject, statistic)) {
            half_width.map(|bound| format!("never seen: with 95 % confidence it is below {}", rounded(bound, 2)))
        } else {
            (rests_on_few && doubt.is_none()).then(|| FEW_EVENTS.to_owned())
        };
        Some(Measured { curvature, systematic, doubt, note, ..Measured::new(estimate, half_width, resolution) })
    }

    /// A variance holds the square of a mean, and so the square of that mean's error.
    fn curvature(&self, statistic: Statistic) -> f64 {
        if statistic != Statistic::Variance {
            return 0.0;
        }
        let mean = self.estimates.jackknife_of_sums((self.variable.subject, Statistic::Mean));
        mean.map_or(0.0, |mean| mean.estimate().error.powi(2))
    }

    /// In a service system a variable may sit at a limit nearly always: all servers busy, the room full, or a wait as
    /// long as the patience. Its spread then rests on a few excursions, or on none. This is what one more would change.
    fn step_off_a_limit(&self, model: &Model, statistic: Statistic, value: f64) -> f64 {
        let subject = self.variable.subject;
        let has_limits = self.has_limits || Metric::OF_SERVERS.contains(&subject.metric);
        let is_raw_moment = matches!(statistic, Statistic::Mean | Statistic::Moment(_));
        if !self.is_random || !has_limits || !is_raw_moment || subject.is_bounded(statistic) {
            return 0.0;
        }
        let order = statistic.order() as f64;
        let step = match subject.metric {
            Metric::Utilization => value.min(1.0 / model.servers_for(subject).unwrap_or(1) as f64),
            metric if metric.is_count() => value.min(value.powf(1.0 - 1.0 / order)),
            _ => value,
        };
        order * step / self.independent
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
        let error = self.variance_of_cdf(&gaps, probability).sqrt();
        let systematic = self.clock.error_of_cdf(self.variable.subject, probability);
        let reach = self.student * error + systematic;

        let value = self.value_at(pooled, probability);
        let above = self.value_at(pooled, probability + reach) - value;
        let below = value - self.value_at(pooled, probability - reach);
        let half_width = (gaps.len() > 1)
            .then_some(above.max(below) + self.coarse_bin_at(value).max(self.blur(pooled, probability)));

        let beyond = probability.min(1.0 - probability) * self.independent;
        let is_sparse = self.is_random && beyond < LEAST_BEYOND_A_QUANTILE;
        let estimate = Estimate { value, error, groups: gaps.len(), skew: 0.0 };
        Some(Measured {
            systematic,
            doubt: (is_sparse || half_width.is_none()).then_some(Doubt::FewBeyondQuantile),
            ..Measured::new(estimate, half_width, 1.0 / self.independent)
        })
    }

    /// The width of the bin that holds a time, if the time is so short that this is wide beside it. Nothing is known of
    /// where in its bin a time lies.
    fn coarse_bin_at(&self, value: f64) -> f64 {
        let width = self.estimates.finest_bin * self.estimates.tick;
        let is_coarse = !self.variable.subject.metric.is_count() && value > 0.0 && value < COARSE_BINS * width;
        if is_coarse { width } else { 0.0 }
    }

    /// The error of a time's quantile that comes of reading it off a straight line through its bin.
    fn blur(&self, pooled: &EmpiricalCdf, probability: f64) -> f64 {
        if self.variable.subject.metric.is_count() {
            return 0.0;
        }
        let quantile = pooled.quantile(probability);
        if pooled.is_atom(quantile) {
            return 0.0;
        }
        let in_ticks = if self.repeats_values { quantile / BINS_PER_OCTAVE } else { pooled.blur_at(quantile).in_value };
        in_ticks * self.estimates.tick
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
        if self.variable.subject.metric.is_count() {
            return (pooled.quantile(probability) - COUNT_MARGIN).ceil().max(0.0);
        }
        let by_histogram =
            self.sketch.and_then(|sketch| sketch.quantile_of_times(probability, self.estimates.finest_bin));
        by_histogram.unwrap_or_else(|| pooled.quantile(probability)) * self.estimates.tick
    }
}
