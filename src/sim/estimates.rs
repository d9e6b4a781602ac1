//! What a simulation has found: values with intervals, and the groups' sums that they come from.

use std::collections::BTreeMap;

use super::controls::NoControls;
use super::run_length::RunLength;
use crate::model::{Key, Model, Statistic, Subject};
use crate::stats::{EmpiricalCdf, Estimate, Jackknife, Slots};
use crate::table::{Kind, LawUse, Metric, Row, RowWarning};

/// A variance below this share of the second moment is what rounding leaves of 0.
const ROUNDING: f64 = 1e-12;

/// The part of a half-width that the unseen tail, and of a standard error that the start, may amount to.
pub(super) const MOST_BIAS: f64 = 0.5;

/// Why an interval cannot be relied on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    NoInterval,
    FewBeyondQuantile,
    HeavyTail,
    LongTail,
    FewReplicas,
    ShortRun,
    ShortWarmup,
    FewPeriodsEnd,
    LongStays,
    FewSamples,
}

impl Doubt {
    /// The note on the row.
    pub fn note(self) -> &'static str {
        match self {
            Self::NoInterval => "too few observations for an interval",
            Self::FewBeyondQuantile => RowWarning::FewBeyondQuantile.note(),
            Self::HeavyTail => RowWarning::HeavyTail.note(),
            Self::LongTail => RowWarning::LongTail.note(),
            Self::FewReplicas => "too few replicas: the interval is not reliable",
            Self::ShortRun => "the run is too short: the interval is not reliable",
            Self::ShortWarmup => "the warm-up is too short: the estimate is biased",
            Self::LongStays => "some customers outlast the run: the interval is not reliable",
            Self::FewSamples => RowWarning::FewSamples.note(),
            Self::FewPeriodsEnd => RowWarning::FewPeriodsEnd.note(),
        }
    }

    /// Whether the row can neither convict nor confirm anything.
    pub fn rules_out_a_verdict(self) -> bool {
        self == Self::FewPeriodsEnd
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Measured {
    /// For a quantile, the error is that of the cdf there.
    pub estimate: Estimate,
    pub half_width: Option<f64>,
    /// About what one more rare event would add to the value.
    pub resolution: f64,
    /// An error of z standard errors brings a further one of z² times this. It is all that is left where the estimate
    /// does not move with its sums at first, as the variance of a fair coin does not.
    pub curvature: f64,
    /// A bound on the error that is not chance. For a quantile, it is that of the cdf there.
    pub systematic: f64,
    pub doubt: Option<Doubt>,
    pub note: Option<String>,
    /// What the run gave before controls corrected it, if they did.
    pub plain: Option<Box<Measured>>,
    /// Whether it comes from a method for rare events, and not from the run's own paths.
    pub is_rare: bool,
}

impl Measured {
    /// With no error but that of chance.
    pub fn new(estimate: Estimate, half_width: Option<f64>, resolution: f64) -> Self {
        Self {
            estimate,
            half_width,
            resolution,
            curvature: 0.0,
            systematic: 0.0,
            doubt: None,
            note: None,
            plain: None,
            is_rare: false,
        }
    }

    /// The half-width in relation to the value; infinite for a 0.
    pub fn precision(&self) -> f64 {
        let value = self.estimate.value;
        if value > 0.0 { self.half_width.map_or(1.0, |half_width| half_width / value) } else { f64::INFINITY }
    }

    /// What the sums of the run's own paths give.
    pub fn uncontrolled(&self) -> &Self {
        self.plain.as_deref().unwrap_or(self)
    }

    pub fn row(&self, model: &Model, key: Key) -> Row {
        let mut row = model.row(key, Kind::Estimate, Row::SIMULATION, self.estimate.value);
        row.half_width = self.half_width;
        if let Some(doubt) = self.doubt {
            row.add_note(doubt.note());
        }
        if let Some(note) = &self.note {
            row.add_note(note);
        }
        row
    }
}

/// Whether a row is the chance of an event that may be far too rare for a run to see.
pub(super) fn is_rare_event((subject, statistic): Key) -> bool {
    matches!(statistic, Statistic::Tail(_)) || subject.metric == Metric::Lost
}

/// The half-width of a row in relation to its value.
#[derive(Debug, Clone, Copy)]
pub(super) struct Precision {
    pub key: Key,
    pub reached: f64,
    /// Whether the run is too short for the interval of this or any like row.
    pub is_too_short: bool,
}

/// Where a subject's sums lie in a group's row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Location {
    pub slots: Slots,
    pub first_joint: usize,
}

#[derive(Debug)]
pub(crate) struct Estimates {
    pub measured: BTreeMap<Key, Measured>,
    /// Times are in ticks, and each count n is spread over (n − 1, n].
    pub distributions: BTreeMap<Subject, EmpiricalCdf>,
    /// A cautious count of the independent observations of each subject.
    pub independent: BTreeMap<Subject, f64>,
    /// The row of sums of each group of replicas.
    pub groups: Vec<Vec<f64>>,
    /// Where the monitor's sums begin in each row.
    pub first_monitored: usize,
    pub tick: f64,
    /// The time that weighs as one observation in a time average.
    pub(super) mean_gap: f64,
    /// In ticks: the width of the finest bins of the distributions.
    pub finest_bin: f64,
    pub length: RunLength,
    pub partial: bool,
    pub warnings: Vec<String>,
    pub left_out: Vec<String>,
    /// How the paths were made, for `--explain`.
    pub uses: Vec<LawUse>,
    /// Why no row has controls, if none has.
    pub no_controls: Option<NoControls>,
    /// Which control does not have the mean 0, if one does not.
    pub faulty_control: Option<String>,
    pub(super) locations: BTreeMap<Subject, Location>,
}

/// A statistic other than a quantile from the sums at `slots`, whose values are in `unit`.
pub(crate) fn jackknife_in(groups: &[Vec<f64>], slots: Slots, statistic: Statistic, unit: f64) -> Option<Jackknife> {
    let ratio = |slot, scale: f64| Jackknife::new(groups, [slot, slots.weight()], |[sum, weight]| sum / weight * scale);
    let variance = |[weight, first, second]: [f64; 3]| {
        let variance = second / weight - (first / weight).powi(2);
        if variance.abs() < ROUNDING * second / weight { 0.0 } else { variance * unit * unit }
    };
    // Weights that are added in two orders can leave a certainty just above 1.
    let probability = |[sum, weight]: [f64; 2]| if (sum / weight - 1.0).abs() < ROUNDING { 1.0 } else { sum / weight };
    let jackknife = match statistic {
        Statistic::Mean => ratio(slots.power(1), unit),
        Statistic::Moment(order) => ratio(slots.power(order), unit.powi(order as i32)),
        Statistic::Variance => Jackknife::new(groups, [slots.weight(), slots.power(1), slots.power(2)], variance),
        Statistic::Pmf(index) | Statistic::Cdf(index) if index < slots.probabilities => {
            Jackknife::new(groups, [slots.probability(index), slots.weight()], probability)
        }
        Statistic::Tail(index) => Jackknife::new(groups, [slots.tail(index), slots.weight()], probability),
        _ => return None,
    };
    jackknife.value.is_finite().then_some(jackknife)
}

impl Estimates {
    /// What turns a metric's sums into the scenario's unit.
    pub fn unit(&self, metric: Metric) -> f64 {
        match metric {
            Metric::Throughput => 1.0 / self.tick,
            _ if metric.is_time() => self.tick,
            _ => 1.0,
        }
    }

    /// Any statistic but a quantile, if it was measured and exists.
    pub fn jackknife(&self, key: Key) -> Option<Jackknife> {
        if self.measured.contains_key(&key) { self.jackknife_of_sums(key) } else { None }
    }

    pub(super) fn jackknife_of_sums(&self, (subject, statistic): Key) -> Option<Jackknife> {
        let Location { slots, first_joint } = *self.locations.get(&subject)?;
        match statistic {
            Statistic::Joint(cell) => {
                Some(Jackknife::new(&self.groups, [first_joint + cell, slots.weight()], |[sum, weight]| sum / weight))
            }
            _ => jackknife_in(&self.groups, slots, statistic, self.unit(subject.metric)),
        }
    }

    /// In steady state: how many observations of a time there are in a unit of time, which a count has measured.
    pub fn rate_of(&self, time: Subject, count: Subject) -> Option<Jackknife> {
        let weight = |subject| Some(self.locations.get(&subject)?.slots.weight());
        let slots = [weight(time)?, weight(count)?];
        Some(Jackknife::new(&self.groups, slots, |[observations, gaps]| observations / (gaps * self.mean_gap)))
    }

    /// Over all groups.
    pub(super) fn total(&self, slot: usize) -> f64 {
        self.groups.iter().map(|group| group[slot]).sum()
    }

    /// The mean that is least precise in relation to its size, among the waits, or else the losses, or else the first
    /// metric.
    pub(super) fn least_precise(&self, model: &Model) -> Option<Precision> {
        [Metric::W, Metric::Lost]
            .iter()
            .chain(&model.observe.metrics)
            .find_map(|&metric| self.least_precise_mean(metric))
    }

    fn least_precise_mean(&self, metric: Metric) -> Option<Precision> {
        let means = self.measured.iter().filter(|&(&(subject, statistic), measured)| {
            subject.metric == metric && statistic == Statistic::Mean && measured.estimate.value > 0.0
        });
        let is_too_short = means.clone().any(|(_, measured)| measured.doubt == Some(Doubt::ShortRun));
        let precision =
            |(&key, measured): (&Key, &Measured)| Precision { key, reached: measured.precision(), is_too_short };
        means.map(precision).max_by(|a, b| a.reached.total_cmp(&b.reached))
    }
}
