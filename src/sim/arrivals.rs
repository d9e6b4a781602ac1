//! The arrivals of all classes from outside, one at a time.
//!
//! A closed class has no stream: its next arrival is the first of its thinkers to come back.

use super::cursor::Cursor;
use super::plan::Plan;
use super::random_streams::{ArrivalState, RandomStreams};
use super::reuse::clone_reusing_buffers;
use super::thinkers::Thinkers;
use super::winner_tree::WinnerTree;
use crate::dist::Source;
use crate::numerics::vector;

#[derive(Debug, Clone, Copy)]
pub(super) struct Arrival {
    pub class: usize,
    pub is_tagged: bool,
}

/// All classes' arrivals in order of time, and of class within an instant.
#[derive(Debug)]
pub(super) struct Arrivals {
    pub cursors: Vec<Cursor>,
    next_of_each: WinnerTree,
    /// A class whose arrivals are dictated, and those still to come after the next, latest first.
    dictated_class: Option<usize>,
    dictated: Vec<f64>,
    state_after_dictated: ArrivalState,
    /// By class; empty if all classes are open.
    thinkers: Vec<Thinkers>,
}

clone_reusing_buffers!(Arrivals { cursors, next_of_each, dictated_class, dictated, state_after_dictated, thinkers });

impl Arrivals {
    /// None comes before `start`.
    pub fn new() -> Self {
        Self {
            cursors: Vec::new(),
            next_of_each: WinnerTree::new(),
            dictated_class: None,
            dictated: Vec::new(),
            state_after_dictated: ArrivalState::default(),
            thinkers: Vec::new(),
        }
    }

    pub fn start(&mut self, plan: &Plan, random: &mut RandomStreams) {
        self.cursors.clear();
        self.dictated_class = None;
        self.thinkers.clear();
        if plan.thinks.iter().any(Option::is_some) {
            self.thinkers.extend((0..plan.gaps.len()).map(|class| Thinkers::at_start(plan, random, class)));
        }
        for class in 0..plan.gaps.len() {
            let cursor = match plan.thinks[class] {
                Some(_) => Cursor::without_stream(self.thinkers[class].next_return()),
                None => Cursor::at_start(plan, random, class),
            };
            self.next_of_each.set_time(class, cursor.next);
            self.cursors.push(cursor);
        }
    }

    #[inline(always)]
    pub fn has_closed_class(&self) -> bool {
        !self.thinkers.is_empty()
    }

    /// Lets one who leaves the system `now` think, if its class is closed.
    #[inline(never)]
    pub fn begin_thinking(&mut self, class: usize, now: f64, earliest_return: f64, random: &mut RandomStreams) {
        let Some(think) = random.think(class) else { return };
        self.thinkers[class].add(now, vector::max(now + think, earliest_return));
        if self.dictated_class != Some(class) {
            self.await_thinker(class);
        }
    }

    fn await_thinker(&mut self, class: usize) {
        self.cursors[class].next = self.thinkers[class].next_return();
        self.next_of_each.set_time(class, self.cursors[class].next);
    }

    /// Takes out one of a class's thinkers at random, whose arrival is then to be dictated. Gives how many there were,
    /// and since when that one has been thinking.
    pub fn take_thinker(&mut self, class: usize, source: &mut Source) -> Option<(usize, f64)> {
        let count = self.thinkers[class].count();
        let last = count.checked_sub(1)?;
        let chosen = ((source.uniform() * count as f64) as usize).min(last);
        Some((count, self.thinkers[class].remove(chosen)))
    }

    /// Replaces a class's coming arrivals by `times`, which never fall. The last is tagged, and leaves the stream in this
    /// `state`.
    pub fn dictate(&mut self, class: usize, times: &[f64], state: ArrivalState) {
        self.state_after_dictated = state;
        self.dictated_class = Some(class);
        self.dictated.clear();
        self.dictated.extend(times[1..].iter().rev());
        self.cursors[class].next = times[0];
        self.next_of_each.set_time(class, times[0]);
    }

    /// Moves the next arrival of a renewal stream without a profile.
    pub fn reschedule(&mut self, class: usize, time: f64) {
        let cursor = &mut self.cursors[class];
        cursor.next = time;
        cursor.own_next = time;
        self.next_of_each.set_time(class, time);
    }

    #[inline(always)]
    pub fn next_time(&self) -> f64 {
        self.next_of_each.earliest_time()
    }

    #[inline(always)]
    pub fn pop(&mut self, plan: &Plan, random: &mut RandomStreams) -> Arrival {
        let class = self.next_of_each.winner();
        if self.dictated_class == Some(class) {
            return self.pop_dictated(plan, random, class);
        }
        if self.has_closed_class() && plan.thinks[class].is_some() {
            self.thinkers[class].remove_next();
            self.await_thinker(class);
            return Arrival { class, is_tagged: false };
        }
        let cursor = &mut self.cursors[class];
        cursor.advance(plan, random, class);
        self.next_of_each.set_time(class, cursor.next);
        Arrival { class, is_tagged: false }
    }

    #[inline(never)]
    fn pop_dictated(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) -> Arrival {
        let cursor = &mut self.cursors[class];
        let is_tagged = self.dictated.is_empty();
        if let Some(time) = self.dictated.pop() {
            cursor.next = time;
        } else if plan.thinks[class].is_some() {
            cursor.next = self.thinkers[class].next_return();
            self.dictated_class = None;
        } else {
            *cursor = Cursor::after_arrival(plan, random, class, cursor.next, self.state_after_dictated);
            self.dictated_class = None;
        }
        self.next_of_each.set_time(class, cursor.next);
        Arrival { class, is_tagged }
    }

    /// Moves the origin of time forward, for streams without a profile.
    pub fn shift(&mut self, by: f64) {
        for cursor in &mut self.cursors {
            cursor.shift(by);
        }
        for thinkers in &mut self.thinkers {
            thinkers.shift(by);
        }
        self.next_of_each.shift(by);
    }
}
