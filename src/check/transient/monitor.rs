//! Collecting the sums that the laws over time need, from a share of the paths.
//!
//! Those present at t are a customer and all who came after it. So each customer present adds one at the count
//! of fresh arrivals since its own, plus itself, and takes one away at that count without it. The fresh
//! arrivals, and the tagged customers of Little's law, come from streams of their own.

use super::layout::{LAndQ, TransientLayout};
use super::little_sampler::LittleSampler;
use crate::control::Control;
use crate::sim::{ArrivalState, Cursor, Monitor, MonitorPlan, Plan, RandomStreams, Stay, Substream};
use crate::stats::CountSample;

/// The laws cost more than a path, so they see one in this many.
const PATHS_PER_SAMPLE: usize = 3;
/// Counting after everyone in a crowd would cost its square. So a customer whom more than this many follow is taken
/// by lot, and weighted.
const CROWD: f64 = 64.0;

impl MonitorPlan for TransientLayout {
    fn width(&self) -> usize {
        self.width
    }

    fn wants_states_of(&self) -> &[usize] {
        &self.classes_with_states
    }

    fn monitor<'a>(&'a self, plan: &'a Plan<'a>, control: &'a Control, unit: u64) -> Box<dyn Monitor + 'a> {
        let times: Vec<f64> = self.times.iter().map(|time| plan.times[time.index] + plan.clock.slack).collect();
        Box::new(TransientMonitor {
            layout: self,
            plan,
            random: RandomStreams::new(plan, unit, Substream::Law),
            little: LittleSampler::new(self, plan, control, unit, &times),
            times,
            paths_ended: 0,
            stays: Vec::new(),
            states: Vec::new(),
            fresh_arrivals: vec![Vec::new(); plan.model.classes.len()],
            counts: self.times.iter().map(|time| vec![LAndQ::default(); time.counts.len()]).collect(),
            sums: vec![0.0; self.width],
        })
    }
}

struct TransientMonitor<'a> {
    layout: &'a TransientLayout,
    plan: &'a Plan<'a>,
    random: RandomStreams,
    little: LittleSampler<'a>,
    /// The layout's times, in ticks.
    times: Vec<f64>,
    paths_ended: usize,
    /// The customers of this path.
    stays: Vec<Stay>,
    /// By class: the state after each of its arrivals on this path; none for a renewal stream.
    states: Vec<Vec<ArrivalState>>,
    /// An independent copy of each class's arrivals.
    fresh_arrivals: Vec<Vec<f64>>,
    /// By time and group of classes.
    counts: Vec<Vec<LAndQ<CountSample>>>,
    sums: Vec<f64>,
}

impl Monitor for TransientMonitor<'_> {
    fn stay(&mut self, stay: &Stay) {
        if self.is_sampled() {
            self.stays.push(*stay);
        }
    }

    fn arrival_states(&mut self, states: &[Vec<ArrivalState>]) {
        if self.is_sampled() {
            states.clone_into(&mut self.states);
        }
    }

    fn end_path(&mut self) {
        if self.is_sampled() {
            self.study_path();
            self.stays.clear();
        }
        self.paths_ended += 1;
    }

    fn write(&mut self, row: &mut [f64]) {
        row.copy_from_slice(&self.sums);
        let paths = self.sums[self.layout.paths];
        for (time, groups) in self.layout.times.iter().zip(&mut self.counts) {
            for (slots, counts) in time.counts.iter().zip(groups) {
                for (predicted, counts) in [(slots.present, &mut counts.present), (slots.waiting, &mut counts.waiting)]
                {
                    // The customers' steps start from a count of 0 on every path.
                    counts.record(0, paths);
                    if let Some(predicted) = predicted {
                        counts.write(row, predicted.slots, 1.0, &self.plan.sample_spec, None);
                    }
                }
            }
        }
    }
}

impl TransientMonitor<'_> {
    fn is_sampled(&self) -> bool {
        self.paths_ended.is_multiple_of(PATHS_PER_SAMPLE)
    }

    fn classes(&self) -> usize {
        self.fresh_arrivals.len()
    }

    /// How many customers of this path have arrived by `time`.
    fn arrived_by(&self, time: f64) -> usize {
        self.stays.partition_point(|stay| stay.arrived <= time)
    }

    /// The index of the first of the times that is not before `instant`.
    fn first_time_from(&self, instant: f64) -> usize {
        self.times.partition_point(|&time| time < instant)
    }

    fn study_path(&mut self) {
        let layout = self.layout;
        let has_initial = self.plan.model.initial() > 0;
        let wants_counts = layout.predicts_counts();
        self.sums[layout.paths] += 1.0;
        // The members of a batch start in their order at one station, and leave a network in it where a law applies.
        let is_network = self.plan.model.is_network();
        self.stays.sort_unstable_by_key(|stay| {
            [stay.arrived, if is_network { stay.departed } else { stay.started }, stay.departed].map(f64::to_bits)
        });

        if has_initial || (wants_counts && self.classes() > 1) {
            self.draw_fresh_arrivals();
        }
        if wants_counts {
            let mut passed = vec![0; self.states.len()];
            for place in 0..self.stays.len() {
                let stay = self.stays[place];
                if stay.initial {
                    continue;
                }
                let mut state = ArrivalState::default();
                if let Some(states) = self.states.get(stay.class).filter(|states| !states.is_empty()) {
                    state = states[passed[stay.class]];
                    passed[stay.class] += 1;
                }
                self.count_after(stay, state);
            }
        }
        if has_initial {
            self.count_initial();
        }
        if !layout.departures.is_excluded() {
            self.count_departures();
        }
        if layout.little.is_applied(layout.force) {
            self.little.count_opening_bursts(&self.stays, &mut self.sums);
            self.little.learn_from(&self.stays);
            self.little.sample(&mut self.random.choices, &mut self.sums);
        }
    }

    fn draw_fresh_arrivals(&mut self) {
        let horizon = self.times[self.times.len() - 1];
        for (class, epochs) in self.fresh_arrivals.iter_mut().enumerate() {
            let mut cursor = Cursor::at_start(self.plan, &mut self.random, class);
            epochs.clear();
            while cursor.next <= horizon {
                epochs.push(cursor.next);
                cursor.advance(self.plan, &mut self.random, class);
            }
        }
    }

    /// Counts the fresh arrivals after a customer, up to each time at which it is present.
    fn count_after(&mut self, stay: Stay, state: ArrivalState) {
        let until = if self.layout.predicts_those_in_service() { stay.departed } else { stay.started };
        let present = self.first_time_from(stay.arrived)..self.first_time_from(until);
        if present.is_empty() {
            return;
        }
        let followers = self.arrived_by(self.times[present.end - 1]) - self.arrived_by(stay.arrived) + state.behind();
        let weight = (followers as f64 / CROWD).max(1.0);
        if weight > 1.0 && self.random.choices.uniform() * weight > 1.0 {
            return;
        }

        // The customer's own stream has a renewal at its arrival, which the fresh copy lacks.
        let mut cursor = Cursor::after_arrival(self.plan, &mut self.random, stay.class, stay.arrived, state);
        let mut own_class = 0;
        for index in present {
            while cursor.next <= self.times[index] {
                own_class += 1;
                cursor.advance(self.plan, &mut self.random, stay.class);
            }
            self.record_present(stay, index, own_class, weight);
        }
    }

    /// `own_class` is the number of fresh arrivals of the customer's class, from its arrival to the time of `index`.
    fn record_present(&mut self, stay: Stay, index: usize, own_class: usize, weight: f64) {
        let time = self.times[index];
        let since_arrival = |(class, epochs): (usize, &Vec<f64>)| {
            if class == stay.class { own_class } else { count_until(epochs, time) - count_until(epochs, stay.arrived) }
        };
        let by_class = self.fresh_arrivals.iter().enumerate().map(since_arrival);

        let is_waiting = time < stay.started;
        let groups = &mut self.counts[index];
        add_customer(&mut groups[0], by_class.clone().sum(), is_waiting, weight);
        if let Some(of_class) = groups.get_mut(1 + stay.class) {
            add_customer(of_class, own_class, is_waiting, weight);
        }

        let Some(first_cell) = self.layout.times[index].first_joint_cell else { return };
        let with_customer = by_class.clone().enumerate().map(|(class, count)| count + usize::from(class == stay.class));
        if let Some(cell) = self.plan.model.joint_cell(by_class) {
            self.sums[first_cell + cell] -= weight;
        }
        if let Some(cell) = self.plan.model.joint_cell(with_customer) {
            self.sums[first_cell + cell] += weight;
        }
    }

    /// While an initial customer is left, so are all who have arrived.
    fn count_initial(&mut self) {
        let group_of_first_class = usize::from(self.classes() > 1);
        let at_start = &self.stays[..self.arrived_by(0.0)];
        for (index, (&time, slots)) in self.times.iter().zip(&self.layout.times).enumerate() {
            for (class, epochs) in self.fresh_arrivals.iter().enumerate() {
                let initial = at_start.iter().filter(|stay| stay.initial && stay.class == class);
                let present = initial.clone().filter(|stay| time < stay.departed).count();
                let waiting = initial.filter(|stay| time < stay.started).count();

                let arrived = count_until(epochs, time);
                let counts = &mut self.counts[index][group_of_first_class + class];
                move_weight(&mut counts.present, arrived, arrived + present, 1.0);
                move_weight(&mut counts.waiting, arrived, arrived + waiting, 1.0);
                self.sums[slots.little[class].counted.present] += present as f64;
                self.sums[slots.little[class].counted.waiting] += waiting as f64;
            }
        }
    }

    fn count_departures(&mut self) {
        let stream = self.plan.model.classes[0].arrival.first();
        let clock = |ticks: f64| stream.clock(ticks * self.plan.clock.tick);
        for (place, stay) in self.stays.iter().enumerate().filter(|(_, stay)| !stay.initial) {
            let Some(time) = self.layout.times.get(self.first_time_from(stay.departed)) else { continue };
            // One who arrives at the very tick of the departure comes after it.
            let left_behind = self.arrived_by(stay.departed - 1.0).saturating_sub(place + 1);
            let expected_arrivals = (clock(stay.departed) - clock(stay.arrived)) / stream.gap.mean();
            self.sums[time.departures.number] += 1.0;
            self.sums[time.departures.left_behind] += left_behind as f64;
            self.sums[time.departures.expected_arrivals] += expected_arrivals;
        }
    }
}

/// Adds a customer to the `later` ones who came after it.
fn add_customer(counts: &mut LAndQ<CountSample>, later: usize, is_waiting: bool, weight: f64) {
    move_weight(&mut counts.present, later, later + 1, weight);
    if is_waiting {
        move_weight(&mut counts.waiting, later, later + 1, weight);
    }
}

fn move_weight(counts: &mut CountSample, from: usize, to: usize, weight: f64) {
    counts.record(from, -weight);
    counts.record(to, weight);
}

fn count_until(epochs: &[f64], time: f64) -> usize {
    epochs.partition_point(|&epoch| epoch <= time)
}
