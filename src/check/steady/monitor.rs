//! Counting fresh arrivals during a sample of the simulated times.
//!
//! The arrivals come from streams of their own. Counting the path's own would be an identity, and test nothing.

use std::mem;

use super::at_stations::VisitSlots;
use super::by_state::{self, SampledTime};
use super::layout::{ClassSlots, JointSlots, SteadyLayout};
use crate::control::Control;
use crate::numerics::vector;
use crate::sim::{ArrivalState, Cursor, Monitor, MonitorPlan, Plan, RandomStreams, Substream, WindowLog};
use crate::stats::CountSample;

/// At most one time in this many is sampled, so that the laws cost less than the path.
const LEAST_STRIDE: f64 = 4.0;

impl MonitorPlan for SteadyLayout {
    fn width(&self) -> usize {
        self.width
    }

    fn wants_states_of(&self) -> &[usize] {
        &self.classes_with_states
    }

    fn monitor<'a>(&'a self, plan: &'a Plan<'a>, _: &'a Control, unit: u64) -> Box<dyn Monitor + 'a> {
        Box::new(SteadyMonitor {
            layout: self,
            plan,
            random: RandomStreams::new(plan, unit, Substream::Law),
            counts: vec![ClassCounts::default(); self.classes.len()],
            at_stations: vec![ClassCounts::default(); self.visits.len()],
            by_state: vec![ClassCounts::default(); self.by_state.len()],
            sums: vec![0.0; self.width],
        })
    }
}

struct SteadyMonitor<'a> {
    layout: &'a SteadyLayout,
    plan: &'a Plan<'a>,
    random: RandomStreams,
    counts: Vec<ClassCounts>,
    /// For each of the layout's visits.
    at_stations: Vec<ClassCounts>,
    by_state: Vec<ClassCounts>,
    sums: Vec<f64>,
}

/// The counts of [`ClassSlots`].
#[derive(Clone, Default)]
struct ClassCounts {
    present: CountSample,
    seen: CountSample,
    waiting: CountSample,
}

/// How a fresh stream begins.
#[derive(Clone, Copy)]
enum Start {
    InEquilibrium,
    AtRenewal,
}

/// The fresh arrivals in an interval.
struct FreshArrivals {
    count: usize,
    /// The sum of the times from each to the interval's end.
    time_left: f64,
}

impl Monitor for SteadyMonitor<'_> {
    fn window(&mut self, logs: &[WindowLog]) {
        let whole_system = &logs[0];
        for (class, (slots, flow)) in self.layout.classes.iter().zip(whole_system.classes()).enumerate() {
            // An empty list is sampled too: the draw that it takes is part of what a seed gives.
            let wants_sojourns = slots.present.is_some() || slots.seen.is_some();
            self.count_during_sojourns(class, slots, if wants_sojourns { &flow.sojourns } else { &[] });
            self.count_during_waits(class, if slots.waiting.is_some() { &flow.waits } else { &[] });

            if let Some(slots) = slots.joint_from_s {
                self.count_jointly_during_sojourns(class, slots, &flow.sojourns);
            }
            if let Some(slots) = slots.joint_from_w {
                self.count_jointly_during_waits(class, slots, &flow.waits);
            }
        }
        for (place, slots) in self.layout.by_state.iter().enumerate() {
            let class = slots.class;
            let flow = &whole_system.classes()[class];
            if slots.present.or(slots.seen).is_some() {
                for sojourn in self.sample_with_states(class, &flow.sojourns, &flow.states_of_sojourns) {
                    let ClassCounts { present, seen, .. } = &mut self.by_state[place];
                    let left_behind = by_state::count_during(sojourn, class, self.plan, &mut self.random, present);
                    seen.record(left_behind, sojourn.weight);
                }
            }
            if slots.waiting.is_some() {
                for wait in self.sample_with_states(class, &flow.waits, &flow.states_of_waits) {
                    by_state::count_during(wait, class, self.plan, &mut self.random, &mut self.by_state[place].waiting);
                }
            }
        }
        for (place, slots) in self.layout.visits.iter().enumerate() {
            let flow = &logs[1 + slots.station].classes()[slots.class];
            if slots.present.is_some() {
                self.count_during_visits(place, &flow.sojourns, |counts| &mut counts.present);
            }
            if slots.waiting.is_some() {
                self.count_during_visits(place, &flow.waits, |counts| &mut counts.waiting);
            }
        }
    }

    fn write(&mut self, row: &mut [f64]) {
        row.copy_from_slice(&self.sums);
        self.sums.fill(0.0);
        let of_classes = self.layout.classes.iter().map(|slots| [slots.present, slots.seen, slots.waiting]);
        let of_visits = self.layout.visits.iter().map(|slots| [slots.present, None, slots.waiting]);
        let by_state = self.layout.by_state.iter().map(|slots| [slots.present, slots.seen, slots.waiting]);
        let all_counts = self.counts.iter_mut().chain(&mut self.at_stations).chain(&mut self.by_state);
        for (slots, counts) in of_classes.chain(of_visits).chain(by_state).zip(all_counts) {
            let ClassCounts { present, seen, waiting } = mem::take(counts);
            for (predicted, counts) in slots.into_iter().zip([present, seen, waiting]) {
                if let Some(predicted) = predicted {
                    counts.write(row, predicted.slots, 1.0, &self.plan.sample_spec, None);
                }
            }
        }
    }
}

impl SteadyMonitor<'_> {
    fn count_during_sojourns(&mut self, class: usize, slots: &ClassSlots, sojourns: &[f64]) {
        let (sample, weight) = self.sample(class, sojourns);
        for sojourn in sample {
            let present = self.arrivals(class, Start::InEquilibrium, sojourn);
            let seen = self.arrivals(class, Start::AtRenewal, sojourn);
            self.counts[class].present.record(present.count, weight);
            self.counts[class].seen.record(seen.count, weight);
            if let Some(slots) = slots.second_moment {
                self.sums[slots.weight] += weight;
                self.sums[slots.sojourn] += weight * sojourn;
                self.sums[slots.renewal_integral] += weight * (2.0 * seen.time_left);
            }
        }
    }

    fn count_during_waits(&mut self, class: usize, waits: &[f64]) {
        let (sample, weight) = self.sample(class, waits);
        for wait in sample {
            let waiting = if wait > 0.0 { self.arrivals(class, Start::InEquilibrium, wait).count } else { 0 };
            self.counts[class].waiting.record(waiting, weight);
        }
    }

    /// `place` is that of the visits in the layout.
    fn count_during_visits(
        &mut self,
        place: usize,
        times: &[f64],
        sample_of: fn(&mut ClassCounts) -> &mut CountSample,
    ) {
        let VisitSlots { station, class, .. } = self.layout.visits[place];
        let pace = self.plan.model.classes[class].route.visits(station);
        let (sample, weight) = self.sample_at_pace(class, pace, times);
        for time in sample {
            let count = if time > 0.0 { self.arrivals(class, Start::InEquilibrium, pace * time).count } else { 0 };
            sample_of(&mut self.at_stations[place]).record(count, weight);
        }
    }

    /// At a random age within its sojourn, a customer adds to the counts with itself, and takes from those without.
    fn count_jointly_during_sojourns(&mut self, class: usize, slots: JointSlots, sojourns: &[f64]) {
        let model = self.plan.model;
        let (sample, weight) = self.sample(class, sojourns);
        for sojourn in sample {
            let age = sojourn * self.random.choices.uniform();
            let mut counts = self.arrivals_of_each_class(class, age);
            let share = weight * sojourn * self.plan.clock.tick;
            self.sums[slots.weight] += weight;
            if let Some(cell) = model.joint_cell(counts.iter().copied()) {
                self.sums[slots.first_cell + cell] -= share;
            }
            counts[class] += 1;
            if let Some(cell) = model.joint_cell(counts) {
                self.sums[slots.first_cell + cell] += share;
            }
        }
    }

    /// Those present are the customer in service, and all who came during its wait and the age of its service.
    fn count_jointly_during_waits(&mut self, class: usize, slots: JointSlots, waits: &[f64]) {
        let model = self.plan.model;
        let (sample, weight) = self.sample(class, waits);
        for wait in sample {
            let service = model.classes[class].work().length_biased(&mut self.random.choices);
            let age_of_service = service * self.random.choices.uniform();
            let mut counts = self.arrivals_of_each_class(class, wait + age_of_service / self.plan.clock.tick);
            counts[class] += 1;
            self.sums[slots.weight] += weight;
            if let Some(cell) = model.joint_cell(counts) {
                self.sums[slots.first_cell + cell] += weight;
            }
        }
    }

    /// Some of `times`, and the weight of each. Long times take many draws to count, so fewer are taken.
    fn sample<'t>(&mut self, class: usize, times: &'t [f64]) -> (impl Iterator<Item = f64> + use<'t>, f64) {
        self.sample_at_pace(class, 1.0, times)
    }

    /// The same for a stream that runs so many times as fast.
    fn sample_at_pace<'t>(
        &mut self,
        class: usize,
        pace: f64,
        times: &'t [f64],
    ) -> (impl Iterator<Item = f64> + use<'t>, f64) {
        let (first, stride) = self.stride(class, pace, times);
        (times.iter().copied().skip(first).step_by(stride), stride as f64)
    }

    fn sample_with_states<'t>(
        &mut self,
        class: usize,
        times: &'t [f64],
        states: &'t [ArrivalState],
    ) -> impl Iterator<Item = SampledTime> + use<'t> {
        let (first, stride) = self.stride(class, 1.0, times);
        let sampled = times.iter().zip(states).skip(first).step_by(stride);
        sampled.map(move |(&length, &state)| SampledTime { length, state, weight: stride as f64 })
    }

    /// The place of the first time that is taken, and the step to the next.
    fn stride(&mut self, class: usize, pace: f64, times: &[f64]) -> (usize, usize) {
        let input = &self.plan.model.classes[class];
        let mean_gap = input.gap().mean() / input.mean_batch() / pace / self.plan.clock.tick;
        let arrivals_per_time = vector::sum(times, |time| time) / (mean_gap * times.len().max(1) as f64);
        let stride = arrivals_per_time.ceil().max(LEAST_STRIDE);
        let first = (self.random.choices.uniform() * stride) as usize;
        (first, stride as usize)
    }

    fn arrivals(&mut self, class: usize, start: Start, length: f64) -> FreshArrivals {
        if !self.plan.model.classes[class].is_renewal() {
            return self.bursty_arrivals(class, start, length);
        }
        let mut next = match start {
            Start::AtRenewal => self.random.gaps(class).next(),
            Start::InEquilibrium => Cursor::in_equilibrium(self.plan, &mut self.random, class).next,
        };
        let gaps = self.random.gaps(class);
        let mut arrivals = FreshArrivals { count: 0, time_left: 0.0 };
        while next < length {
            arrivals.count += 1;
            arrivals.time_left = arrivals.time_left + length - next;
            next += gaps.next();
        }
        arrivals
    }

    /// For a law that is forced. It takes the state after an arrival to be independent of the time that follows.
    fn bursty_arrivals(&mut self, class: usize, start: Start, length: f64) -> FreshArrivals {
        let Self { plan, random, .. } = self;
        let mut cursor = match start {
            Start::AtRenewal => Cursor::after_any_arrival(plan, random, class),
            Start::InEquilibrium => Cursor::in_equilibrium(plan, random, class),
        };
        let mut arrivals = FreshArrivals { count: 0, time_left: 0.0 };
        while cursor.next < length {
            arrivals.count += 1;
            arrivals.time_left += length - cursor.next;
            cursor.advance(plan, random, class);
        }
        arrivals
    }

    /// How many of each class come within `length` after an arrival of `class`.
    fn arrivals_of_each_class(&mut self, class: usize, length: f64) -> Vec<usize> {
        let start_of = |other| if other == class { Start::AtRenewal } else { Start::InEquilibrium };
        (0..self.counts.len()).map(|other| self.arrivals(other, start_of(other), length).count).collect()
    }
}
