//! Estimating the integral of Little's law over time, ∫ λ(u)·P(S(u) > t − u) du, from tagged customers.
//!
//! One trial tags customers of one class in every interval between the times tested, so no part of the past goes
//! unsampled. Within an interval they are spread evenly over a density that falls with the age at its end. The paths
//! seen so far set how fast it falls and how many are tagged. That steers only where the integrand is looked at: each
//! customer is weighted by one over the density, and has a path that is independent of those.

use super::layout::TransientLayout;
use crate::control::Control;
use crate::dist::Source;
use crate::sim::{Delays, Plan, Stay, Substream, TaggedCustomer};

/// The density at age a is like 1/(a + s)². Its tail is longer than any integrand's is likely to be, which keeps the
/// weights tame. The scale s is this many times the mean age of those present.
const SCALE_IN_MEAN_AGES: f64 = 2.0;
/// With k customers spread so, an estimate of a mean count L has a variance of about this times L²/k.
const RELATIVE_VARIANCE_OF_ONE: f64 = 4.0;
/// The most customers in an interval: where a recursion serves them, and where each needs a path or a copy of one.
const MOST_IF_CHEAP: f64 = 512.0;
const MOST_IF_COSTLY: f64 = 2.0;
const LEAST_IF_CHEAP: f64 = 2.0;
/// An opening burst is taken to last for this share of the way to the first time.
const BURST_SHARE: f64 = 1.0 / 16.0;

/// What the paths have shown of one class at one time.
#[derive(Clone, Copy, Default)]
struct Presence {
    /// On the path in hand.
    now: f64,
    /// Sums over all paths.
    count: f64,
    squared_count: f64,
    age: f64,
}

pub(super) struct LittleSampler<'a> {
    layout: &'a TransientLayout,
    plan: &'a Plan<'a>,
    customer: TaggedCustomer<'a>,
    /// The layout's times, in ticks.
    times: Vec<f64>,
    /// By class, the tick up to which its customers are counted on the paths, and not tagged.
    burst_ends: Vec<f64>,
    /// In ticks: it stands for the mean age until someone has been seen.
    service_time: f64,
    paths_seen: f64,
    /// By class, then time.
    presence: Vec<Vec<Presence>>,
    /// Classes take turns, and units begin with different ones.
    trials: usize,
    /// Of the trial in hand: when each customer arrives, and the stretch of time that it stands for.
    arrivals: Vec<f64>,
    stretches: Vec<f64>,
    /// By time: the weight of those present, and of those who wait.
    present: Vec<f64>,
    waiting: Vec<f64>,
}

/// A bursty stream that starts with a renewal has a peak of intensity there, which may be narrower than a tick. Tagged
/// customers would miss it. 0 for any other stream.
fn end_of_opening_burst(plan: &Plan, class: usize, times: &[f64]) -> f64 {
    let of_class = &plan.model.classes[class];
    if !of_class.ordinary || of_class.gap().scv() <= 1.0 {
        return 0.0;
    }
    let mut ends = times.iter().map(|&time| plan.part_of_the_way(class, time, BURST_SHARE));
    ends.find(|&end| end > 0.0).unwrap_or(0.0)
}

impl<'a> LittleSampler<'a> {
    pub fn new(
        layout: &'a TransientLayout,
        plan: &'a Plan<'a>,
        control: &'a Control,
        unit: u64,
        times: &[f64],
    ) -> Self {
        let mut customer = TaggedCustomer::new(plan, control, unit, Substream::LawTagged);
        customer.horizon = times[times.len() - 1];
        Self {
            layout,
            plan,
            customer,
            times: times.to_vec(),
            burst_ends: (0..plan.model.classes.len()).map(|class| end_of_opening_burst(plan, class, times)).collect(),
            service_time: plan.model.time_scale() / plan.clock.tick,
            paths_seen: 0.0,
            presence: vec![vec![Presence::default(); times.len()]; plan.model.classes.len()],
            trials: unit as usize,
            arrivals: Vec::new(),
            stretches: Vec::new(),
            present: vec![0.0; times.len()],
            waiting: vec![0.0; times.len()],
        }
    }

    /// Adds those of one path to the sums.
    pub fn count_opening_bursts(&self, stays: &[Stay], sums: &mut [f64]) {
        let is_in_burst = |stay: &&Stay| !stay.initial && stay.arrived <= self.burst_ends[stay.class];
        for stay in stays.iter().filter(is_in_burst) {
            let times = self.times.iter().zip(&self.layout.times);
            for (&time, slots) in times.filter(|&(&time, _)| stay.arrived <= time && time < stay.departed) {
                let counted = slots.little[stay.class].counted;
                sums[counted.present] += 1.0;
                sums[counted.waiting] += f64::from(time < stay.started);
            }
        }
    }

    /// Takes note of the customers of one path, which are in order of arrival.
    pub fn learn_from(&mut self, stays: &[Stay]) {
        let mut first_time = 0;
        for stay in stays.iter().filter(|stay| !stay.initial) {
            first_time += self.times[first_time..].iter().take_while(|&&time| time < stay.arrived).count();
            let later = self.times[first_time..].iter().zip(&mut self.presence[stay.class][first_time..]);
            for (time, presence) in later.take_while(|&(&time, _)| time < stay.departed) {
                presence.now += 1.0;
                presence.age += time - stay.arrived;
            }
        }
        for presence in self.presence.iter_mut().flatten() {
            let count = std::mem::take(&mut presence.now);
            presence.count += count;
            presence.squared_count += count * count;
        }
        self.paths_seen += 1.0;
    }

    /// Adds one trial to the sums, unless it is halted.
    pub fn sample(&mut self, source: &mut Source, sums: &mut [f64]) {
        let class = self.trials % self.presence.len();
        self.trials += 1;
        if !self.plan.palms[class].has_intensity() {
            return;
        }
        self.arrivals.clear();
        self.stretches.clear();
        for time in 0..self.times.len() {
            self.place_customers(class, time, source);
        }
        if self.follow_customers(class) {
            sums[self.layout.tagged[class]] += 1.0;
            for (index, time) in self.layout.times.iter().enumerate() {
                let slots = time.little[class].tagged;
                sums[slots.present] += self.present[index];
                sums[slots.waiting] += self.waiting[index];
            }
        }
    }

    /// In the interval that ends at the `time`-th time, the earliest first.
    fn place_customers(&mut self, class: usize, time: usize, source: &mut Source) {
        let end = self.times[time];
        let time_before = if time == 0 { 0.0 } else { self.times[time - 1] };
        let start = time_before.max(self.burst_ends[class]);
        let length = end - start;
        if length <= 0.0 {
            return;
        }
        let presence = self.presence[class][time];
        // One customer of a typical age is counted in, so that the first few paths cannot mislead much.
        let scale = SCALE_IN_MEAN_AGES * (presence.age + self.service_time) / (presence.count + 1.0);
        // The ages up to a hold the share a/(a + s) of the density.
        let share = length / (length + scale);
        let count = self.customers_wanted(class, presence, share);
        let offset = source.uniform();
        for place in (0..count).rev() {
            let share_younger = share * (place as f64 + offset) / count as f64;
            let age = scale * share_younger / (1.0 - share_younger);
            self.arrivals.push((end - age).ceil().clamp(start + 1.0, end));
            self.stretches.push((age + scale).powi(2) / scale * share / count as f64);
        }
    }

    /// Enough to add no more than the variance of the count itself, if they can be afforded.
    fn customers_wanted(&self, class: usize, presence: Presence, share: f64) -> usize {
        let mean = presence.count / self.paths_seen;
        let variance = presence.squared_count / self.paths_seen - mean * mean;
        // While few paths have been seen, their variance may be 0 by chance.
        let variance = variance.max(mean / self.paths_seen).max(f64::MIN_POSITIVE);
        let wanted = (share * RELATIVE_VARIANCE_OF_ONE * mean * mean / variance).ceil();
        let count = if self.customer.are_cheap(class) {
            wanted.clamp(LEAST_IF_CHEAP, MOST_IF_CHEAP)
        } else {
            wanted.clamp(1.0, MOST_IF_COSTLY)
        };
        count as usize
    }

    /// Says whether all were followed.
    fn follow_customers(&mut self, class: usize) -> bool {
        let Self { customer, times, arrivals, stretches, present, waiting, plan, .. } = self;
        present.fill(0.0);
        waiting.fill(0.0);
        let mut first_time = 0;
        let record = |place: usize, intensity: f64, delays: Delays| {
            let arrived = arrivals[place];
            let weight = intensity * plan.clock.tick * stretches[place];
            first_time += times[first_time..].iter().take_while(|&&time| time < arrived).count();
            for index in (first_time..times.len()).take_while(|&index| times[index] - arrived < delays.sojourn) {
                present[index] += weight;
                waiting[index] += f64::from(times[index] - arrived < delays.wait) * weight;
            }
        };
        customer.follow_each(class, arrivals, record).is_ok()
    }
}
