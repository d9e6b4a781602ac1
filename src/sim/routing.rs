//! Where customers go. The kernel asks for each next stage of a route, and knows no layout of its own.
//!
//! A choice among any number of stages takes one draw and no search, by Walker's (1977) alias method.

use std::hint::select_unpredictable;
use std::ops::Range;

use rand::Rng;

use crate::dist::Source;
use crate::limits;
use crate::model::{Model, Step};

const _: () = assert!(limits::STAGES < u16::MAX as usize);

/// A stage of any class's route, or the exit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct StageId(u16);

impl StageId {
    pub const EXIT: Self = Self(u16::MAX);

    /// Among all stages.
    #[inline(always)]
    pub fn place(self) -> usize {
        usize::from(self.0)
    }
}

/// One of the equally likely columns of a choice, which two outcomes share.
#[derive(Debug, Clone, Copy)]
struct Column {
    /// The share of `own`, out of 2⁶⁴.
    threshold: u64,
    own: StageId,
    alias: StageId,
}

#[derive(Debug)]
pub(super) struct Routes {
    /// By stage.
    stations: Vec<u16>,
    /// The columns of the choice after each stage, and then of that with which each class enters.
    choices: Vec<Range<u32>>,
    columns: Vec<Column>,
    is_left_to_chance: bool,
    /// By station.
    blocks: Vec<bool>,
}

impl Routes {
    pub fn of(model: &Model) -> Self {
        let mut routes = Self {
            stations: Vec::new(),
            choices: Vec::new(),
            columns: Vec::new(),
            is_left_to_chance: !model.classes.iter().all(|class| class.route.is_fixed()),
            blocks: (0..model.stations.len()).map(|station| model.blocks(station)).collect(),
        };
        let mut first_stages = Vec::new();
        for route in model.classes.iter().map(|class| &class.route) {
            let first_stage = routes.stations.len();
            first_stages.push(first_stage);
            for stage in &route.stages {
                routes.stations.push(stage.station as u16);
                routes.add_choice(first_stage, &stage.onward, stage.exit);
            }
        }
        for (class, first_stage) in model.classes.iter().zip(first_stages) {
            routes.add_choice(first_stage, &class.route.entries, 0.0);
        }
        routes
    }

    fn add_choice(&mut self, first_stage: usize, steps: &[Step], exit: f64) {
        let onward = steps.iter().map(|step| (StageId((first_stage + step.to) as u16), step.probability));
        let outcomes: Vec<(StageId, f64)> = onward.chain((exit > 0.0).then_some((StageId::EXIT, exit))).collect();
        let first = self.columns.len() as u32;
        self.columns.extend(alias_table(&outcomes));
        self.choices.push(first..self.columns.len() as u32);
    }

    /// Of all classes together.
    pub fn stages(&self) -> usize {
        self.stations.len()
    }

    /// Each choice has a stream of its own, unless none needs one.
    pub fn streams_needed(&self) -> usize {
        if self.is_left_to_chance { self.choices.len() } else { 0 }
    }

    #[inline(always)]
    fn choose(&self, choice: usize, streams: &mut [Source]) -> StageId {
        let Range { start, end } = self.choices[choice];
        let Some(stream) = streams.get_mut(choice) else { return self.columns[start as usize].own };
        let scaled = u128::from(stream.next_u64()) * u128::from(end - start);
        let column = self.columns[start as usize + (scaled >> u64::BITS) as usize];
        select_unpredictable((scaled as u64) < column.threshold, column.own, column.alias)
    }

    #[inline(always)]
    pub fn first_stage(&self, class: usize, streams: &mut [Source]) -> StageId {
        self.choose(self.stations.len() + class, streams)
    }

    #[inline(always)]
    pub fn stage_after(&self, stage: StageId, streams: &mut [Source]) -> StageId {
        self.choose(stage.place(), streams)
    }

    /// `None` for the exit.
    #[inline(always)]
    pub fn station_of(&self, stage: StageId) -> Option<usize> {
        self.stations.get(stage.place()).map(|&station| usize::from(station))
    }

    /// Whether one who is bound for a station from another waits there until it has room.
    #[inline(always)]
    pub fn blocks(&self, station: usize) -> bool {
        self.blocks[station]
    }
}

/// Each outcome that is less likely than a column is topped up by one that is more so (Vose 1991).
fn alias_table(outcomes: &[(StageId, f64)]) -> Vec<Column> {
    let whole = |&(stage, _): &(StageId, f64)| Column { threshold: u64::MAX, own: stage, alias: stage };
    let mut columns: Vec<Column> = outcomes.iter().map(whole).collect();
    let mut heights: Vec<f64> = outcomes.iter().map(|(_, probability)| probability * outcomes.len() as f64).collect();
    let (mut low, mut high): (Vec<usize>, Vec<usize>) = (0..outcomes.len()).partition(|&column| heights[column] < 1.0);
    while let (Some(short), Some(tall)) = (low.pop(), high.pop()) {
        columns[short].threshold = (heights[short] * u64::MAX as f64) as u64;
        columns[short].alias = columns[tall].own;
        heights[tall] -= 1.0 - heights[short];
        if heights[tall] < 1.0 {
            low.push(tall);
        } else {
            high.push(tall);
        }
    }
    columns
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::strategies::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_columns_give_each_outcome_its_probability(weights in prop::collection::vec(1e-9..1.0f64, 1..12)) {
            let total: f64 = weights.iter().sum();
            let outcomes: Vec<(StageId, f64)> = (0..).map(StageId).zip(weights.iter().map(|weight| weight / total)).collect();
            let mut found = vec![0.0; outcomes.len()];
            for column in alias_table(&outcomes) {
                let share = column.threshold as f64 / u64::MAX as f64;
                found[usize::from(column.own.0)] += share / outcomes.len() as f64;
                found[usize::from(column.alias.0)] += (1.0 - share) / outcomes.len() as f64;
            }
            for (found, (_, right)) in found.iter().zip(&outcomes) {
                prop_assert!((found - right).abs() < 1e-14);
            }
        }
    }
}
