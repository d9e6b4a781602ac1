//! Where each random variable's sums lie in the row that a group of replicas yields. Saved parts hold such rows, so
//! nothing here may move.

use std::collections::HashMap;

use crate::model::{Model, Subject};
use crate::stats::{Sketch, Slots};
use crate::table::Metric;

/// Whole distributions are kept for at most this many variables, unless quantiles need them.
const MOST_SKETCHES: usize = 600;
const STEADY_DIAGNOSTICS: usize = 2;

/// Over time, a class's diagnostic where a tagged customer never finished, and where one never started. The second is
/// more than there are groups, so a sum over them tells the two apart.
pub(super) const NEVER_FINISHED: f64 = 1.0;
pub(super) const NEVER_STARTED: f64 = 1e6;

#[derive(Debug, Clone, Copy)]
pub(super) struct Variable {
    pub subject: Subject,
    pub slots: Slots,
    /// An index into the pooled sketches.
    pub sketch: Option<usize>,
}

impl Variable {
    pub fn sketch_in<'a>(&self, sketches: &'a mut [Sketch]) -> Option<&'a mut Sketch> {
        self.sketch.map(|index| &mut sketches[index])
    }
}

/// The place of a scope or a group in a list that begins with the whole.
pub(super) fn place_of(part: Option<usize>) -> usize {
    part.map_or(0, |index| index + 1)
}

#[derive(Debug)]
pub(super) struct Layout {
    pub variables: Vec<Variable>,
    index: HashMap<Subject, usize>,
    pub sketches: usize,
    /// The joint counts: for each time, the weight of each count vector.
    first_joint: usize,
    joint_cells: usize,
    first_diagnostic: usize,
    pub width: usize,
}

/// Which variables have their whole distribution kept.
struct SketchChoice {
    for_all: bool,
    for_distances: bool,
    last_time: usize,
    time_stride: usize,
    with_classes: bool,
}

impl SketchChoice {
    /// With too many to keep them all, times are thinned first, and then classes are left out.
    fn new(model: &Model, subjects: usize, for_distances: bool) -> Self {
        let times = model.run.times.len().max(1);
        let time_stride = subjects.div_ceil(MOST_SKETCHES).clamp(1, times);
        Self {
            for_all: !model.observe.quantiles.is_empty(),
            for_distances,
            last_time: times - 1,
            time_stride,
            with_classes: subjects / time_stride <= MOST_SKETCHES,
        }
    }

    fn includes(&self, subject: Subject) -> bool {
        let time_is_kept = (self.last_time - subject.time.unwrap_or(0)).is_multiple_of(self.time_stride);
        let class_is_kept = self.with_classes || subject.class.is_none();
        let is_compared = self.for_distances && time_is_kept && class_is_kept && subject.metric != Metric::Idle;
        subject.metric.has_distribution() && (self.for_all || is_compared)
    }
}

impl Layout {
    /// With `distributions`, whole distributions are kept even where no quantile is asked for.
    pub fn new(model: &Model, distributions: bool) -> Self {
        let observe = &model.observe;
        let subjects = model.subjects();
        let choice = SketchChoice::new(model, subjects.len(), distributions);

        let mut variables = Vec::new();
        let mut first = 0;
        let mut sketches = 0;
        for subject in subjects {
            let probabilities = observe.probabilities(subject.metric);
            let quantiles = if subject.metric.has_distribution() { observe.quantiles.len() } else { 0 };
            let tails = observe.tails(subject.metric);
            let slots = Slots { first, order: observe.order(), probabilities, quantiles, tails };
            let sketch = choice.includes(subject).then_some(sketches);
            variables.push(Variable { subject, slots, sketch });
            first = slots.end();
            sketches += usize::from(sketch.is_some());
        }

        let first_diagnostic = first + model.run.times.len().max(1) * model.joint_cells();
        Self {
            index: variables.iter().enumerate().map(|(index, variable)| (variable.subject, index)).collect(),
            variables,
            sketches,
            first_joint: first,
            joint_cells: model.joint_cells(),
            first_diagnostic,
            width: first_diagnostic + model.classes.len().max(STEADY_DIAGNOSTICS),
        }
    }

    pub fn variable(&self, subject: Subject) -> Option<&Variable> {
        self.index.get(&subject).map(|&index| &self.variables[index])
    }

    pub fn is_sketched(&self, subject: Subject) -> bool {
        self.variable(subject).is_some_and(|variable| variable.sketch.is_some())
    }

    pub fn joint(&self, time: usize, cell: usize) -> usize {
        self.first_joint + time * self.joint_cells + cell
    }

    /// In steady state: those present when measuring began.
    pub fn present_before(&self) -> usize {
        self.first_diagnostic
    }

    /// In steady state: those present when measuring ended.
    pub fn present_after(&self) -> usize {
        self.first_diagnostic + 1
    }

    /// Over time: whether a tagged customer of a class never finished, or never started.
    pub fn given_up(&self, class: usize) -> usize {
        self.first_diagnostic + class
    }
}
