//! The customers of a closed class who are outside the system, each with the time at which it comes back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::plan::Plan;
use super::random_streams::RandomStreams;
use super::reuse::clone_reusing_buffers;
use crate::dist::Dist;

/// Times are held as their bits. Those of a return are never negative, and so sort as the times do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Thinker {
    returns: u64,
    since: u64,
}

#[derive(Debug, Default)]
pub(super) struct Thinkers {
    earliest_first: BinaryHeap<Reverse<Thinker>>,
}

clone_reusing_buffers!(Thinkers { earliest_first });

impl Thinkers {
    /// All of a class at time 0; none if the class is open.
    pub fn at_start(plan: &Plan, random: &mut RandomStreams, class: usize) -> Self {
        let mut thinkers = Self::default();
        let model = plan.model;
        let (Some(population), Some(think)) = (&model.classes[class].population, &plan.thinks[class]) else {
            return thinkers;
        };
        // Regular think times that begin together stay in step for very long. A steady state has forgotten the start,
        // unless all times lie on a lattice, so there each customer starts at a random point of its think time.
        let is_spread = !model.is_transient() && think.law.mean() > 0.0 && !model.durations().all(Dist::is_discrete);
        for _ in 0..population.size {
            let returns = if is_spread {
                let source = &mut random.starts[class];
                (think.law.length_biased(source) * think.scale * source.uniform()).ceil()
            } else {
                random.think(class).unwrap_or(0.0)
            };
            thinkers.add(0.0, returns);
        }
        thinkers
    }

    pub fn count(&self) -> usize {
        self.earliest_first.len()
    }

    pub fn add(&mut self, since: f64, returns: f64) {
        self.earliest_first.push(Reverse(Thinker { returns: returns.to_bits(), since: since.to_bits() }));
    }

    /// Infinite if nobody thinks.
    pub fn next_return(&self) -> f64 {
        self.earliest_first.peek().map_or(f64::INFINITY, |Reverse(first)| f64::from_bits(first.returns))
    }

    pub fn remove_next(&mut self) {
        self.earliest_first.pop();
    }

    /// Takes out the one at this place in no particular order, and says since when it has been thinking.
    pub fn remove(&mut self, place: usize) -> f64 {
        let mut all = std::mem::take(&mut self.earliest_first).into_vec();
        let Reverse(removed) = all.swap_remove(place);
        self.earliest_first = all.into();
        f64::from_bits(removed.since)
    }

    /// Moves the origin of time forward to `by`, which has passed.
    pub fn shift(&mut self, by: f64) {
        for Reverse(thinker) in std::mem::take(&mut self.earliest_first) {
            self.add(f64::from_bits(thinker.since) - by, f64::from_bits(thinker.returns) - by);
        }
    }
}
