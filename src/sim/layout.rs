//! Where each random variable's sums lie in the row that a group of replicas yields.

use std::collections::HashMap;

use crate::model::{Model, Subject};
use crate::stats::Slots;
use crate::table::Metric;

/// Whole distributions are kept for at most this many variables, unless quantiles need them.
const MOST_SKETCHES: usize = 600;

#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub subject: Subject,
    pub slots: Slots,
    /// An index into the pooled sketches.
    pub sketch: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub cells: Vec<Cell>,
    index: HashMap<Subject, usize>,
    pub sketches: usize,
    /// The joint counts: for each time, the weight of each count vector.
    joint: usize,
    joint_cells: usize,
    /// In steady state: those present when measuring began, and when it ended. Over time: for each class,
    /// whether a customer who was followed did not finish.
    pub diagnostics: usize,
    pub width: usize,
}

impl Layout {
    /// With `distributions`, whole distributions are kept even where no quantile is asked for.
    pub fn new(model: &Model, distributions: bool) -> Self {
        let (observe, subjects) = (&model.observe, model.subjects());
        let times = model.run.times.len().max(1);
        // With too many to keep them all, times are thinned first, and then classes are left out.
        let stride = subjects.len().div_ceil(MOST_SKETCHES).min(times);
        let with_classes = subjects.len() / stride.max(1) <= MOST_SKETCHES;
        let sketched = |subject: &Subject| {
            let chosen = (times - 1 - subject.time.unwrap_or(0)).is_multiple_of(stride)
                && (with_classes || subject.class.is_none());
            !observe.quantiles.is_empty() || (distributions && chosen && subject.metric != Metric::Idle)
        };
        let (mut first, mut sketches, mut cells) = (0, 0, Vec::new());
        for subject in subjects {
            let probabilities =
                if subject.metric.is_count() { observe.pmf_length(subject.metric) } else { observe.cdf_at.len() };
            let slots = Slots { first, order: observe.order(), probabilities, quantiles: observe.quantiles.len() };
            cells.push(Cell { subject, slots, sketch: sketched(&subject).then_some(sketches) });
            (first, sketches) = (slots.end(), sketches + usize::from(sketched(&subject)));
        }
        let index = cells.iter().enumerate().map(|(index, cell)| (cell.subject, index)).collect();
        let diagnostics = first + times * model.joint_cells();
        let width = diagnostics + model.classes.len().max(2);
        Self { cells, index, sketches, joint: first, joint_cells: model.joint_cells(), diagnostics, width }
    }

    pub fn cell(&self, subject: Subject) -> Option<&Cell> {
        self.index.get(&subject).map(|&index| &self.cells[index])
    }

    pub fn is_sketched(&self, subject: Subject) -> bool {
        self.cell(subject).is_some_and(|cell| cell.sketch.is_some())
    }

    pub fn joint(&self, time: usize, cell: usize) -> usize {
        self.joint + time * self.joint_cells + cell
    }
}
