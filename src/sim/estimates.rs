//! From the groups' sums to values with intervals.

use std::collections::BTreeMap;

use super::effort::Effort;
use super::layout::Cell;
use super::{Experiment, Harvest};
use crate::error::{Error, Result};
use crate::model::{Key, Model, Statistic, Subject};
use crate::stats::{Cumulative, Estimate, Replicates, Slots, student_quantile};
use crate::table::{Kind, Metric, Row};

#[derive(Debug, Clone)]
pub(crate) struct Measured {
    /// For a quantile, the error is that of the cdf there.
    pub estimate: Estimate,
    pub half_width: Option<f64>,
    /// About what one more rare event would add to the value.
    pub resolution: f64,
    /// Why the interval cannot be relied on, if it cannot.
    pub doubt: Option<&'static str>,
    pub note: Option<String>,
}

#[derive(Debug)]
pub(crate) struct Estimates {
    pub measured: BTreeMap<Key, Measured>,
    /// Times are in ticks, and counts are spread as `Cumulative::of_counts` says.
    pub distributions: BTreeMap<Subject, Cumulative>,
    /// A cautious count of the independent observations of each subject.
    pub independent: BTreeMap<Subject, f64>,
    pub groups: Vec<Vec<f64>>,
    /// Where the watcher's sums begin in each group's row.
    pub watched: usize,
    pub tick: f64,
    pub effort: Effort,
    pub partial: bool,
    pub warnings: Vec<String>,
    pub left_out: Vec<String>,
    /// With the slot of the first joint count.
    slots: BTreeMap<Subject, (Slots, usize)>,
}

/// A statistic other than a quantile from the sums at `slots`, whose values are in `unit`.
pub(crate) fn replicates_in(groups: &[Vec<f64>], slots: Slots, statistic: Statistic, unit: f64) -> Option<Replicates> {
    let ratio =
        |slot, scale: f64| Replicates::new(groups, [slot, slots.power(0)], |[sum, weight]| sum / weight * scale);
    let variance = |[weight, first, second]: [f64; 3]| {
        let variance = second / weight - (first / weight).powi(2);
        if variance.abs() < 1e-12 * second / weight { 0.0 } else { variance * unit * unit }
    };
    let replicates = match statistic {
        Statistic::Mean => ratio(slots.power(1), unit),
        Statistic::Moment(order) => ratio(slots.power(order), unit.powi(order as i32)),
        Statistic::Variance => Replicates::new(groups, [0, 1, 2].map(|order| slots.power(order)), variance),
        Statistic::Pmf(index) | Statistic::Cdf(index) if index < slots.probabilities => {
            ratio(slots.probability(index), 1.0)
        }
        _ => return None,
    };
    replicates.value.is_finite().then_some(replicates)
}

impl Estimates {
    pub fn unit(&self, metric: Metric) -> f64 {
        if metric.is_count() { 1.0 } else { self.tick }
    }

    /// Any statistic but a quantile, if it was measured and exists.
    pub fn replicates(&self, key: Key) -> Option<Replicates> {
        self.measured.contains_key(&key).then(|| self.raw(key))?
    }

    fn raw(&self, (subject, statistic): Key) -> Option<Replicates> {
        let &(slots, joint) = self.slots.get(&subject)?;
        match statistic {
            Statistic::Joint(cell) => {
                Some(Replicates::new(&self.groups, [joint + cell, slots.power(0)], |[sum, weight]| sum / weight))
            }
            _ => replicates_in(&self.groups, slots, statistic, self.unit(subject.metric)),
        }
    }

    pub(super) fn total(&self, slot: usize) -> f64 {
        self.groups.iter().map(|group| group[slot]).sum()
    }

    /// The mean that is least precise in relation to its size, among the waits or else the first metric.
    pub fn least_precise(&self, model: &Model) -> Option<(Key, f64)> {
        let means = |metric: Metric| {
            let means = self
                .measured
                .iter()
                .filter(move |((subject, statistic), _)| subject.metric == metric && *statistic == Statistic::Mean);
            let relative = |measured: &Measured| {
                measured.half_width.map_or(1.0, |half_width| half_width / measured.estimate.value)
            };
            means
                .filter(|(_, measured)| measured.estimate.value > 0.0)
                .map(move |(key, measured)| (*key, relative(measured)))
        };
        model.observe.metrics.iter().find_map(|&metric| means(metric).max_by(|a, b| a.1.total_cmp(&b.1)))
    }

    pub fn row(model: &Model, key: Key, measured: &Measured) -> Row {
        let mut row = Row {
            half_width: measured.half_width,
            ..model.row(key, Kind::Estimate, Row::SIMULATION, measured.estimate.value)
        };
        measured.doubt.into_iter().chain(measured.note.as_deref()).for_each(|note| row.add_note(note));
        row
    }
}

impl Experiment<'_> {
    pub fn estimates(&self, harvest: Harvest) -> Result<Estimates> {
        let (model, layout) = (self.plan.model, &self.layout);
        let groups: Vec<Vec<f64>> = harvest.units.into_values().flatten().collect();
        if groups.is_empty() {
            return Err(Error::cancelled());
        }
        let distribution = |cell: &Cell| {
            let sketch = &harvest.sketches[cell.sketch?];
            let cumulative = if cell.subject.metric.is_count() {
                sketch.of_counts()
            } else {
                sketch.of_times(self.plan.gauge.bin_unit)
            };
            (!cumulative.is_empty()).then_some((cell.subject, cumulative))
        };
        let mut estimates = Estimates {
            measured: BTreeMap::new(),
            independent: BTreeMap::new(),
            distributions: layout.cells.iter().filter_map(distribution).collect(),
            watched: layout.width,
            tick: self.plan.clock.tick,
            effort: self.effort,
            partial: harvest.partial,
            warnings: Vec::new(),
            left_out: Vec::new(),
            slots: layout
                .cells
                .iter()
                .map(|cell| (cell.subject, (cell.slots, layout.joint(cell.subject.time.unwrap_or(0), 0))))
                .collect(),
            groups,
        };
        let (student, scale) = (student_quantile(0.025, estimates.groups.len()), model.time_scale());
        let chance = !model.is_transient() || !model.is_deterministic();
        for cell in &layout.cells {
            let (weight, squares) = (estimates.total(cell.slots.power(0)), estimates.total(cell.slots.squares()));
            let run = self.effort.replicas as f64 * self.effort.customers as f64 / (1.0 + 2.0 * self.effort.relaxation);
            let independent =
                (weight * weight / squares).min(if model.is_transient() { f64::INFINITY } else { run }).max(1.0);
            let measurer = Measurer {
                estimates: &estimates,
                cell,
                student,
                independent,
                scale,
                chance: chance && !model.is_void(cell.subject),
            };
            let measure = |statistic| Some(((cell.subject, statistic), measurer.measure(model, statistic)?));
            let measured: Vec<_> =
                model.statistics(cell.subject).into_iter().filter(|_| weight > 0.0).filter_map(measure).collect();
            estimates.measured.extend(measured);
            estimates.independent.insert(cell.subject, independent);
        }
        self.review(&mut estimates)?;
        Ok(estimates)
    }
}

struct Measurer<'a> {
    estimates: &'a Estimates,
    cell: &'a Cell,
    student: f64,
    independent: f64,
    /// The size of a typical time.
    scale: f64,
    /// Whether something that was not seen could still happen.
    chance: bool,
}

impl Measurer<'_> {
    fn measure(&self, model: &Model, statistic: Statistic) -> Option<Measured> {
        let subject = self.cell.subject;
        if let Statistic::Quantile(index) = statistic {
            return self.quantile(index, model.observe.quantiles[index]);
        }
        let estimate = self.estimates.raw((subject, statistic))?.estimate();
        let is_probability = subject.is_bounded(statistic);
        let size = if subject.metric.is_count() { 1.0 } else { self.scale.powi(statistic.order() as i32) };
        let resolution = size / self.independent;
        let rarer = if is_probability { estimate.value.min(1.0 - estimate.value) } else { estimate.value };
        let mut half_width = self.student * estimate.error;
        let unseen = rarer <= if is_probability { 1e-13 } else { 0.0 };
        if unseen && self.chance {
            half_width = (3.0 * resolution).min(size);
        } else if self.chance && estimate.error > 0.0 && rarer < 4.0 * estimate.error {
            // A handful of events: their count is Poisson, whose upper limit lies further out.
            half_width += 2.5 * estimate.error.powi(2) / rarer;
        }
        let half_width = Some(half_width).filter(|width| width.is_finite() && estimate.error.is_finite());
        let doubt = half_width.is_none().then_some("too few observations for an interval");
        Some(Measured { estimate, half_width, resolution, doubt, note: None })
    }

    /// Woodruff's (1952) interval: that of the cdf at the quantile, turned back into values.
    fn quantile(&self, index: usize, probability: f64) -> Option<Measured> {
        let (subject, slots) = (self.cell.subject, self.cell.slots);
        let pooled = self.estimates.distributions.get(&subject)?;
        let value_at = |p: f64| {
            if subject.metric.is_count() {
                (pooled.quantile(p) - 1e-9).ceil().max(0.0)
            } else {
                pooled.quantile(p) * self.estimates.tick
            }
        };
        let own = self
            .estimates
            .groups
            .iter()
            .filter(|group| group[slots.power(0)] > 0.0)
            .map(|group| group[slots.quantile(index)]);
        let gaps: Vec<f64> =
            own.map(|x| probability.max(pooled.cdf(x.next_down())).min(pooled.cdf(x)) - probability).collect();
        let count = gaps.len() as f64;
        let binomial = probability * (1.0 - probability) * self.estimates.total(slots.squares())
            / self.estimates.total(slots.power(0)).powi(2);
        let spread = gaps.iter().map(|gap| gap * gap).sum::<f64>() / (count * (count - 1.0));
        let reach = self.student * spread.max(if self.chance { binomial } else { 0.0 }).sqrt();
        let value = value_at(probability);
        let half_width =
            (count > 1.0).then(|| (value_at(probability + reach) - value).max(value - value_at(probability - reach)));
        let sparse = self.chance && probability.min(1.0 - probability) * self.independent < 10.0;
        let doubt = (sparse || half_width.is_none()).then_some("too few observations lie beyond this quantile");
        let estimate = Estimate { value, error: reach / self.student, groups: gaps.len(), skew: 0.0 };
        Some(Measured { estimate, half_width, resolution: 1.0 / self.independent, doubt, note: None })
    }
}
