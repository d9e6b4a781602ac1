//! Arrivals one at a time, for any profile and schedule.
//!
//! Each class is a renewal process on its own clock, and the inverse of that clock gives the real times. No
//! rate is ever sampled, so short bursts and pauses are exact.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::clock::TICKS_PER_MEAN;
use super::{Plan, Supply, reusing_clone};
use crate::numerics::vector;

/// Where one class's stream stands.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cursor {
    /// The time of the next arrival.
    pub next: f64,
    /// The last renewal and the next, on the stream's own clock.
    pub(super) own_last: f64,
    pub(super) own_next: f64,
    /// The entry of the schedule from which the running interval was drawn.
    pub(super) entry: usize,
}

impl Plan<'_> {
    /// A stream's own clock at `time`.
    pub(super) fn own_clock(&self, class: usize, entry: usize, time: f64) -> f64 {
        let profile = &self.model.classes[class].arrival.0[entry].1.profile;
        profile.as_ref().map_or(time, |profile| profile.cumulative(time * self.clock.tick) * TICKS_PER_MEAN)
    }

    #[inline]
    pub(super) fn real_time(&self, class: usize, entry: usize, own: f64) -> f64 {
        let profile = &self.model.classes[class].arrival.0[entry].1.profile;
        profile
            .as_ref()
            .map_or(own, |profile| vector::round(profile.inverse(own / TICKS_PER_MEAN) * (1.0 / self.clock.tick)))
    }

    /// The same for many readings of a class without a schedule.
    pub(super) fn real_times(&self, class: usize, times: &mut [f64]) {
        if let Some(profile) = &self.model.classes[class].arrival.first().profile {
            let per_tick = 1.0 / self.clock.tick;
            vector::map_in_place(times, move |own| own / TICKS_PER_MEAN);
            profile.invert_all(times);
            vector::map_in_place(times, move |time| vector::round(time * per_tick));
        }
    }
}

impl Cursor {
    /// At time 0, as the scenario says.
    pub fn at_start(plan: &Plan, supply: &mut Supply, class: usize) -> Self {
        match plan.model.classes[class].ordinary {
            true => Self::after_arrival(plan, supply, class, 0.0),
            false => Self::in_equilibrium(plan, supply, class),
        }
    }

    /// At time 0, in an interval that is length-biased and cut uniformly.
    pub fn in_equilibrium(plan: &Plan, supply: &mut Supply, class: usize) -> Self {
        let timed = plan.gaps[class].first();
        let (age, left) = if timed.law.is_exponential() {
            (0.0, supply.gaps[class][0].next())
        } else {
            let source = &mut supply.starts[class];
            let length = timed.law.length_biased(source) * timed.scale;
            let left = (length * source.uniform()).ceil().max(1.0);
            ((length - left).max(0.0), left)
        };
        Self { next: plan.real_time(class, 0, left).max(1.0), own_last: -age, own_next: left, entry: 0 }
    }

    /// At time 0, for a caller who follows the stream's own clock by itself.
    pub(super) fn with_first_gap(gap: f64) -> Self {
        Self { own_next: gap, ..Self::default() }
    }

    /// Just after a renewal at `time`.
    pub fn after_arrival(plan: &Plan, supply: &mut Supply, class: usize, time: f64) -> Self {
        let mut cursor = Self { next: time, entry: usize::MAX, ..Self::default() };
        cursor.advance(plan, supply, class);
        cursor
    }

    /// Passes the next arrival.
    #[inline]
    pub fn advance(&mut self, plan: &Plan, supply: &mut Supply, class: usize) {
        let schedule = &plan.gaps[class];
        let entry = if schedule.varies() { schedule.index_at(self.next) } else { 0 };
        if entry != self.entry {
            (self.entry, self.own_next) = (entry, plan.own_clock(class, entry, self.next));
        }
        self.own_last = self.own_next;
        self.own_next += supply.gaps[class][entry].next();
        self.next = vector::max(plan.real_time(class, entry, self.own_next), self.next);
    }
}

/// All classes' arrivals in order of time, and of class within an instant.
#[derive(Debug, Default)]
pub(super) struct Streams {
    pub cursors: Vec<Cursor>,
    /// The bits of a time that is not negative sort as the time does.
    order: BinaryHeap<Reverse<(u64, usize)>>,
    /// A class whose arrivals are dictated, and those still to come after the next, latest first.
    scripted: Option<usize>,
    script: Vec<f64>,
}

reusing_clone!(Streams { cursors, order, scripted, script });

impl Streams {
    pub fn start(&mut self, plan: &Plan, supply: &mut Supply) {
        self.cursors.clear();
        self.cursors.extend((0..plan.gaps.len()).map(|class| Cursor::at_start(plan, supply, class)));
        self.scripted = None;
        self.reorder();
    }

    fn reorder(&mut self) {
        self.order.clear();
        self.order
            .extend(self.cursors.iter().enumerate().map(|(class, cursor)| Reverse((cursor.next.to_bits(), class))));
    }

    /// Replaces a class's coming arrivals by `times`, which rise. The last is tagged, and the stream goes on from it.
    pub fn dictate(&mut self, class: usize, times: &[f64]) {
        self.scripted = Some(class);
        self.script.clear();
        self.script.extend(times[1..].iter().rev());
        self.cursors[class].next = times[0];
        self.reorder();
    }

    #[inline]
    pub fn next_time(&self) -> f64 {
        self.order.peek().map_or(f64::INFINITY, |first| f64::from_bits(first.0.0))
    }

    /// The class of the next arrival, and whether it is tagged.
    #[inline]
    pub fn pop(&mut self, plan: &Plan, supply: &mut Supply) -> (usize, bool) {
        let mut first = self.order.peek_mut().expect("a model has a class");
        let class = first.0.1;
        let (cursor, mut tagged) = (&mut self.cursors[class], false);
        if self.scripted != Some(class) {
            cursor.advance(plan, supply, class);
        } else if let Some(time) = self.script.pop() {
            cursor.next = time;
        } else {
            (*cursor, self.scripted, tagged) = (Cursor::after_arrival(plan, supply, class, cursor.next), None, true);
        }
        first.0.0 = cursor.next.to_bits();
        (class, tagged)
    }

    /// Moves the origin of time forward, for streams without a profile.
    pub fn shift(&mut self, by: f64) {
        for cursor in &mut self.cursors {
            (cursor.next, cursor.own_last, cursor.own_next) =
                (cursor.next - by, cursor.own_last - by, cursor.own_next - by);
        }
        self.reorder();
    }
}
