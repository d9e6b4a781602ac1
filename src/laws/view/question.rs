//! What is asked of a system, without the system.

use std::ops::Range;

use crate::model::{Model, Observe, Statistic, Subject};

#[derive(Clone, Copy)]
pub(in crate::laws) struct Question<'a> {
    model: &'a Model,
    pub observe: &'a Observe,
    /// Rising and distinct; empty in steady state.
    pub times: &'a [f64],
    /// A typical service time, by which times are judged large or small.
    pub time_scale: f64,
}

impl<'a> Question<'a> {
    pub fn of(model: &'a Model) -> Self {
        Self { model, observe: &model.observe, times: &model.run.times, time_scale: model.time_scale() }
    }

    /// The highest moment that any row needs.
    pub fn order(&self) -> usize {
        self.observe.order()
    }

    /// The last time asked for.
    pub fn horizon(&self) -> f64 {
        self.model.horizon()
    }

    /// All classes together, then each if there are several.
    pub fn groups(&self) -> Vec<Option<usize>> {
        self.model.groups()
    }

    /// How rows name a class: one class alone is all.
    pub fn group(&self, class: usize) -> Option<usize> {
        self.model.group(class)
    }

    /// The classes in a group.
    pub fn members(&self, group: Option<usize>) -> Range<usize> {
        self.model.members(group)
    }

    pub fn statistics(&self, subject: Subject) -> Vec<Statistic> {
        self.model.statistics(subject)
    }

    /// Whether a heavy tail makes this moment of a subject infinite.
    pub fn is_infinite(&self, subject: Subject, order: usize) -> bool {
        self.model.has_heavy_tail() && order as f64 >= self.model.tail_index(subject)
    }

    /// The most that a count can be, if it has a limit.
    pub fn most_of(&self, subject: Subject) -> Option<usize> {
        self.model.most_of(subject)
    }

    /// How many count vectors are asked for.
    pub fn joint_cells(&self) -> usize {
        self.model.joint_cells()
    }

    /// The count vector of a cell.
    pub fn joint_counts(&self, cell: usize) -> Vec<usize> {
        self.model.joint_counts(cell)
    }

    /// The cell of a count vector, if it is asked for.
    pub fn joint_cell(&self, counts: impl IntoIterator<Item = usize>) -> Option<usize> {
        self.model.joint_cell(counts)
    }
}
