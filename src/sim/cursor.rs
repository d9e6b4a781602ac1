//! Where one class's stream of arrivals stands, for any profile and schedule.
//!
//! Each stream runs on its own clock, and the inverse of that clock gives the real times. No rate is ever sampled, so
//! short bursts and pauses are exact. The members of a batch are arrivals of one instant.

use rand::Rng;

use super::clock::TICKS_PER_MEAN;
use super::plan::Plan;
use super::random_streams::{ArrivalState, RandomStreams};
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
    /// Of a stream with phases: where their walk through that interval began, and its seed.
    pub phase: usize,
    pub seed: u64,
}

impl Renewal {
    /// Of a stream with phases, when its own clock shows `own` and the next arrival has not yet come.
    pub fn phase_at(self, plan: &Plan, class: usize, own: f64) -> usize {
        let age = (own - self.own) / plan.gaps[class].first().scale;
        plan.model.classes[class].phases().map_or(0, |phases| phases.walk(self.phase, self.seed, age).last_phase)
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cursor {
    /// The time of the next arrival.
    pub next: f64,
    /// The same on the stream's own clock.
    pub(super) own_next: f64,
    pub(super) last: Renewal,
    /// Just after the next arrival.
    state: ArrivalState,
    /// Of a trace: the row of the next arrival.
    pub(super) row: usize,
    /// Whether the class is more than a renewal stream on the real clock.
    is_general: bool,
}

impl Cursor {
    fn unstarted(plan: &Plan, class: usize) -> Self {
        let class = &plan.model.classes[class];
        Self { is_general: class.arrivals_vary() || !class.is_renewal(), ..Self::default() }
    }

    /// For a closed class, whose next arrival is told to it.
    pub(super) fn without_stream(next: f64) -> Self {
        Self { next, ..Self::default() }
    }

    /// At time 0, as the scenario says.
    pub fn at_start(plan: &Plan, random: &mut RandomStreams, class: usize) -> Self {
        if let Some(trace) = &plan.traces[class] {
            Self { next: trace.time_of(0), ..Self::unstarted(plan, class) }
        } else if plan.model.classes[class].ordinary {
            Self::after_arrival(plan, random, class, 0.0, ArrivalState::default())
        } else {
            Self::in_equilibrium(plan, random, class)
        }
    }

    /// At time 0, in a stationary phase, or in an interval that is length-biased and cut uniformly.
    pub fn in_equilibrium(plan: &Plan, random: &mut RandomStreams, class: usize) -> Self {
        let gaps = plan.gaps[class].first();
        let mut cursor = Self::unstarted(plan, class);
        if let Some(phases) = plan.model.classes[class].phases() {
            cursor.state.phase = phases.draw_stationary_phase(&mut random.starts[class]);
            cursor.draw_gap(plan, random, class, 0);
        } else if gaps.law.is_exponential() {
            cursor.own_next = random.gaps(class).next();
        } else {
            let source = &mut random.starts[class];
            let length = gaps.law.length_biased(source) * gaps.scale;
            cursor.own_next = (length * source.uniform()).ceil().max(1.0);
            cursor.last.own = -(length - cursor.own_next).max(0.0);
        }
        cursor.next = plan.real_time(class, 0, cursor.own_next).max(1.0);
        if cursor.is_general {
            cursor.draw_batch(plan, random, class);
            random.note_state(class, cursor.state);
        }
        cursor
    }

    /// Just after an arrival at `time` that leaves the stream in this `state`.
    pub fn after_arrival(
        plan: &Plan,
        random: &mut RandomStreams,
        class: usize,
        time: f64,
        state: ArrivalState,
    ) -> Self {
        let entry = plan.gaps[class].index_at(time);
        let own_next = plan.own_clock(class, entry, time);
        let last = Renewal { own: own_next, entry, ..Renewal::default() };
        let mut cursor = Self { next: time, own_next, last, state, ..Self::unstarted(plan, class) };
        cursor.advance(plan, random, class);
        cursor
    }

    /// Just after the arrival at time 0 of a customer picked at random.
    pub fn after_any_arrival(plan: &Plan, random: &mut RandomStreams, class: usize) -> Self {
        let input = &plan.model.classes[class];
        let source = &mut random.starts[class];
        let state = ArrivalState {
            phase: input.phases().map_or(0, |phases| phases.draw_phase_after_any_arrival(source)),
            behind: input.batch.as_ref().map_or(0, |batch| batch.draw_place(source).behind),
        };
        Self::after_arrival(plan, random, class, 0.0, state)
    }

    /// Passes the next arrival.
    #[inline(always)]
    pub fn advance(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) {
        if self.is_general {
            self.advance_in_general(plan, random, class);
            return;
        }
        self.last.own = self.own_next;
        self.own_next += random.gaps(class).next();
        self.next = self.own_next;
    }

    /// Passes the next arrival with all the rest of its batch.
    pub(super) fn pass_batch(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) {
        self.state.behind = 0;
        self.advance(plan, random, class);
    }

    fn advance_in_general(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) {
        if let Some(trace) = &plan.traces[class] {
            self.row += 1;
            self.next = trace.time_of(self.row);
            return;
        }
        if self.state.behind > 0 {
            self.state.behind -= 1;
        } else {
            self.advance_on_own_clock(plan, random, class);
            self.draw_batch(plan, random, class);
        }
        random.note_state(class, self.state);
    }

    #[inline(always)]
    fn advance_on_own_clock(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) {
        let schedule = &plan.gaps[class];
        let entry = if schedule.varies() { schedule.index_at(self.next) } else { 0 };
        if entry != self.last.entry {
            self.own_next = plan.own_clock(class, entry, self.next);
        }
        self.draw_gap(plan, random, class, entry);
        self.next = vector::max(plan.real_time(class, entry, self.own_next), self.next);
    }

    #[inline(always)]
    fn draw_gap(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize, entry: usize) {
        self.last = Renewal { own: self.own_next, entry, phase: self.state.phase, seed: 0 };
        let Some(phases) = plan.model.classes[class].phases() else {
            self.own_next += random.scheduled_gaps(class, entry).next();
            return;
        };
        self.last.seed = random.walks[class].next_u64();
        let walk = phases.walk(self.last.phase, self.last.seed, f64::INFINITY);
        self.state.phase = walk.next_phase;
        self.own_next += vector::max(vector::round(walk.length * plan.gaps[class].first().scale), 1.0);
    }

    #[inline(always)]
    fn draw_batch(&mut self, plan: &Plan, random: &mut RandomStreams, class: usize) {
        if let Some(batch) = &plan.model.classes[class].batch {
            self.state.behind = batch.draw(&mut random.batches[class]) - 1;
        }
    }

    /// Moves the origin of time forward, for a stream without a profile.
    pub(super) fn shift(&mut self, by: f64) {
        self.next -= by;
        self.own_next -= by;
        self.last.own -= by;
    }
}
