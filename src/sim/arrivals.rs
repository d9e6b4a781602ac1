//! Arrivals from outside, one at a time, for any profile and schedule.
//!
//! Each class is a renewal process on its own clock, and the inverse of that clock gives the real times. No
//! rate is ever sampled, so short bursts and pauses are exact. A closed class has no stream: its next arrival is the
//! first of its thinkers to come back.

use super::clock::TICKS_PER_MEAN;
use super::plan::Plan;
use super::random_streams::RandomStreams;
use super::reuse::clone_reusing_buffers;
use super::thinkers::Thinkers;
use super::winner_tree::WinnerTree;
use crate::dist::Source;
use crate::numerics::vector;

impl Plan<'_> {
    /// A stream's own clock at `time`.
    pub(super) fn own_clock(&self, class: usize, entry: usize, time: f64) -> f64 {
        match &self.model.classes[class].arrival.entry(entry).profile {
            Some(profile) => profile.cumulative(time * self.clock.tick) * TICKS_PER_MEAN,
            None => time,
        }
    }

    /// The time at which a stream's own clock shows `own`.
    #[inline]
    pub(super) fn real_time(&self, class: usize, entry: usize, own: f64) -> f64 {
        match &self.model.classes[class].arrival.entry(entry).profile {
            Some(profile) => vector::round(profile.inverse(own / TICKS_PER_MEAN) * (1.0 / self.clock.tick)),
            None => own,
        }
    }

    /// The time by which a class's own clock has run this share of its way to `time`; 0 if it has not yet moved.
    pub fn part_of_the_way(&self, class: usize, time: f64, share: f64) -> f64 {
        let own = share * self.own_clock(class, 0, time);
        if own > 0.0 { self.real_time(class, 0, own).floor() } else { 0.0 }
    }

    /// As `real_time` in place, for many readings of a class without a schedule.
    pub(super) fn real_times(&self, class: usize, times: &mut [f64]) {
        let Some(profile) = &self.model.classes[class].arrival.first().profile else { return };
        let per_tick = 1.0 / self.clock.tick;
        vector::map_in_place(times, move |own| own / TICKS_PER_MEAN);
        profile.invert_all(times);
        vector::map_in_place(times, move |time| vector::round(time * per_tick));
    }
}

/// The last arrival of a stream, or the renewal that stands for it at the start.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Renewal {
    /// On the stream's own clock.
    pub own: f64,
    /// The entry of the schedule from which the interval after it was drawn.
    pub entry: usize,
}

/// Where one class's stream stands.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cursor {
    /// The time of the next arrival.
    pub next: f64,
    /// The same on the stream's own clock.
    pub(super) own_next: f64,
    pub(super) last: Renewal,
    /// Whether the class has a profile or a schedule.
    varies: bool,
}

impl Cursor {
    /// At time 0, as the scenario says.
    pub fn at_start(plan: &Plan, random: &mut RandomStreams, class: usize) -> Self {
        if plan.model.classes[class].ordinary {
            Self::after_arrival(plan, random, class, 0.0)
        } else {
            Self::in_equilibrium(plan, random, class)
        }
    }

    /// At time 0, in an interval that is length-biased and cut uniformly.
    pub fn in_equilibrium(plan: &Plan, random: &mut RandomStreams, class: usize) -> Self {
        let gaps = plan.gaps[class].first();
        let mut cursor = Self { varies: plan.model.classes[class].arrivals_vary(), ..Self::default() };
        if gaps.law.is_exponential() {
            cursor.own_next = random.gaps(class).next();
        } else {
            let source = &mut random.starts[class];
            let length = gaps.law.length_biased(source) * gaps.scale;
            cursor.own_next = (length * source.uniform()).ceil().max(1.0);
            cursor.last.own = -(length - cursor.own_next).max(0.0);
        }
        cursor.next = plan.real_time(class, 0, cursor.own_next).max(1.0);
        cursor
    }

    /// Just after a renewal at `time`.
    pub fn after_arrival(plan: &Plan, random: &mut RandomStreams, class: usize, time: f64) -> Self {
        let entry = plan.gaps[class].index_at(time);
        let own_next = plan.own_clock(class, entry, time);
        let varies = plan.model.classes[class].arrivals_vary();
        let mut cursor = Self { next: time, own_next, last: Renewal { own: own_next, entry }, varies };
        cursor.advance(plan, random, class);
        cursor
    }

    /// Passes the next arrival.
    #[inline(always)]
    pub fn advance(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) {
        if self.varies {
            self.advance_on_own_clock(plan, random, class);
            return;
        }
        self.last.own = self.own_next;
        self.own_next += random.gaps(class).next();
        self.next = self.own_next;
    }

    fn advance_on_own_clock(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) {
        let schedule = &plan.gaps[class];
        let entry = if schedule.varies() { schedule.index_at(self.next) } else { 0 };
        if entry != self.last.entry {
            self.own_next = plan.own_clock(class, entry, self.next);
        }
        self.last = Renewal { own: self.own_next, entry };
        self.own_next += random.scheduled_gaps(class, entry).next();
        self.next = vector::max(plan.real_time(class, entry, self.own_next), self.next);
    }
}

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
    /// By class; empty if all classes are open.
    thinkers: Vec<Thinkers>,
}

clone_reusing_buffers!(Arrivals { cursors, next_of_each, dictated_class, dictated, thinkers });

impl Arrivals {
    /// None comes before `start`.
    pub fn new() -> Self {
        Self {
            cursors: Vec::new(),
            next_of_each: WinnerTree::new(),
            dictated_class: None,
            dictated: Vec::new(),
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
                Some(_) => Cursor { next: self.thinkers[class].next_return(), ..Cursor::default() },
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

    /// Replaces a class's coming arrivals by `times`, which rise. The last is tagged, and the stream goes on from it.
    pub fn dictate(&mut self, class: usize, times: &[f64]) {
        self.dictated_class = Some(class);
        self.dictated.clear();
        self.dictated.extend(times[1..].iter().rev());
        self.cursors[class].next = times[0];
        self.next_of_each.set_time(class, times[0]);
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
            *cursor = Cursor::after_arrival(plan, random, class, cursor.next);
            self.dictated_class = None;
        }
        self.next_of_each.set_time(class, cursor.next);
        Arrival { class, is_tagged }
    }

    /// Moves the origin of time forward, for streams without a profile.
    pub fn shift(&mut self, by: f64) {
        for cursor in &mut self.cursors {
            cursor.next -= by;
            cursor.own_next -= by;
            cursor.last.own -= by;
        }
        for thinkers in &mut self.thinkers {
            thinkers.shift(by);
        }
        self.next_of_each.shift(by);
    }
}
