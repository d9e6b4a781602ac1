//! Over time: the sums that the laws need, from a share of the paths.
//!
//! Those present at t are a customer and all who came after it. So each customer present adds one at the count
//! of fresh arrivals since its own, plus itself, and takes one away at that count without it. The fresh
//! arrivals, and the customers that Little's law follows, come from streams of their own.

use super::orderly;
use super::prediction::{PredictedCount, Standing};
use crate::control::Control;
use crate::model::Model;
use crate::sim::{Cursor, Plan, Prober, Realm, Stay, Supply, Watch, Watcher};
use crate::stats::Counts;
use crate::table::Metric;

const MOST_TIMES: usize = 48;
const MOST_CLASSES: usize = 16;
const MOST_CUSTOMERS: f64 = 2e5;
const CROWD: f64 = 64.0;
pub(super) const COUNTS: [Metric; 2] = [Metric::L, Metric::Q];

/// The sums for one time.
pub(super) struct AtTime {
    pub index: usize,
    /// By group, for L and Q.
    pub counts: Vec<[Option<PredictedCount>; 2]>,
    /// By class, four slots: the weight of followed customers who are present, and waiting; the initial
    /// customers who are present, and waiting.
    pub little: usize,
    /// Three slots: the departures since the time before, those they left, and the mean arrivals in their stays.
    pub departures: usize,
    pub joint: usize,
}

pub(super) struct TransientWatch {
    pub times: Vec<AtTime>,
    pub joint: Standing,
    pub with_joint: bool,
    /// Whether those whom a departure leaves are just those who came after it.
    pub with_departures: bool,
    /// Slot 0 counts the paths; then one slot for each class counts the customers followed.
    width: usize,
}

impl TransientWatch {
    pub fn new(model: &Model, force: bool) -> Self {
        let (classes, asked) = (model.classes.len(), model.run.times.len());
        let customers =
            model.classes.iter().map(|class| class.arrivals_by(model.horizon())).sum::<f64>() + model.initial() as f64;
        let affordable = classes <= MOST_CLASSES
            && customers <= MOST_CUSTOMERS
            && COUNTS.iter().any(|&metric| model.observe.has(metric));
        let joint = orderly::joint(model).needs(model.initial() == 0, "a start without customers");
        let (mut width, with_joint) = (1 + classes, classes > 1 && model.joint_cells() > 0 && joint.is_applied(force));
        let at_time = |index: usize| {
            let of_group = |group: Option<usize>| {
                let own = [orderly::leaves_in_order(model, group.unwrap_or(0)), orderly::starts_in_order(model)];
                let standings = if group.is_none() && classes > 1 { [joint; 2] } else { own };
                let wanted =
                    |which: usize| model.observe.has(COUNTS[which]) && (which == 0 || model.stations.len() == 1);
                [0, 1].map(|which| {
                    wanted(which).then(|| PredictedCount::reserve(model, standings[which], force, &mut width))?
                })
            };
            let counts = model.groups().into_iter().map(of_group).collect();
            let little = width;
            width += 4 * classes + 3 + model.joint_cells() * usize::from(with_joint);
            AtTime { index, counts, little, departures: little + 4 * classes, joint: little + 4 * classes + 3 }
        };
        let chosen = (0..asked).filter(|index| {
            affordable && (asked - 1 - index) % asked.div_ceil(MOST_TIMES) == 0 && model.run.times[*index] > 0.0
        });
        let times: Vec<AtTime> = chosen.map(at_time).collect();
        let with_departures =
            classes == 1 && model.observe.has(Metric::S) && orderly::leaves_in_order(model, 0) == Standing::Holds;
        Self { with_departures, width: if times.is_empty() { 0 } else { width }, times, joint, with_joint }
    }
}

impl Watch for TransientWatch {
    fn width(&self) -> usize {
        self.width
    }

    fn watcher<'a>(&'a self, plan: &'a Plan<'a>, control: &'a Control, unit: u64) -> Box<dyn Watcher + 'a> {
        let times: Vec<f64> = self.times.iter().map(|time| plan.times[time.index] + plan.clock.slack).collect();
        let mut prober = Prober::new(plan, control, unit, Realm::LawProbe);
        prober.horizon = times[times.len() - 1];
        let counts = self.times.iter().map(|time| vec![Default::default(); time.counts.len()]).collect();
        let (supply, copies) = (Supply::new(plan, unit, Realm::Law), vec![Vec::new(); plan.model.classes.len()]);
        Box::new(Counter {
            watch: self,
            plan,
            supply,
            prober,
            times,
            paths: 0,
            stays: Vec::new(),
            copies,
            counts,
            sums: vec![0.0; self.width],
        })
    }
}

struct Counter<'a> {
    watch: &'a TransientWatch,
    plan: &'a Plan<'a>,
    supply: Supply,
    prober: Prober<'a>,
    times: Vec<f64>,
    paths: usize,
    stays: Vec<Stay>,
    /// An independent copy of each class's arrivals.
    copies: Vec<Vec<f64>>,
    /// By time and group, for L and Q.
    counts: Vec<Vec<[Counts; 2]>>,
    sums: Vec<f64>,
}

fn step(counts: &mut Counts, from: usize, to: usize, weight: f64) {
    counts.record(from, -weight);
    counts.record(to, weight);
}

fn until(epochs: &[f64], time: f64) -> usize {
    epochs.partition_point(|&epoch| epoch <= time)
}

impl Counter<'_> {
    /// The laws cost more than a path, so they see every third.
    fn is_sampled(&self) -> bool {
        self.paths.is_multiple_of(3)
    }

    fn arrived_by(&self, time: f64) -> usize {
        self.stays.partition_point(|stay| stay.arrived <= time)
    }

    fn copy_arrivals(&mut self) {
        for (class, epochs) in self.copies.iter_mut().enumerate() {
            let mut cursor = Cursor::at_start(self.plan, &mut self.supply, class);
            epochs.clear();
            while cursor.next <= self.prober.horizon {
                epochs.push(cursor.next);
                cursor.advance(self.plan, &mut self.supply, class);
            }
        }
    }

    fn count_after(&mut self, stay: Stay) {
        let (model, several) = (self.plan.model, self.copies.len() > 1);
        let present = self.times.partition_point(|&time| time < stay.arrived)
            ..self.times.partition_point(|&time| time < stay.departed);
        if present.is_empty() {
            return;
        }
        // Counting after everyone in a crowd would cost its square, so long stays are taken by lot and weighted.
        let crowd = self.arrived_by(self.times[present.end - 1]) - self.arrived_by(stay.arrived);
        let weight = (crowd as f64 / CROWD).max(1.0);
        if weight > 1.0 && self.supply.choices.uniform() * weight > 1.0 {
            return;
        }
        let (mut cursor, mut own) = (Cursor::after_arrival(self.plan, &mut self.supply, stay.class, stay.arrived), 0);
        for index in present {
            let time = self.times[index];
            while cursor.next <= time {
                own += 1;
                cursor.advance(self.plan, &mut self.supply, stay.class);
            }
            let since = |(class, epochs): (usize, &Vec<f64>)| {
                if class == stay.class { own } else { until(epochs, time) - until(epochs, stay.arrived) }
            };
            let all = if several { self.copies.iter().enumerate().map(since).sum() } else { own };
            for which in 0..1 + usize::from(time < stay.started) {
                step(&mut self.counts[index][0][which], all, all + 1, weight);
                self.counts[index]
                    .get_mut(1 + stay.class)
                    .into_iter()
                    .for_each(|counts| step(&mut counts[which], own, own + 1, weight));
            }
            for (added, sign) in [(0, -weight), (1, weight)].into_iter().filter(|_| self.watch.with_joint) {
                let cell = model.joint_cell(
                    self.copies
                        .iter()
                        .enumerate()
                        .map(|class| since(class) + added * usize::from(class.0 == stay.class)),
                );
                cell.into_iter().for_each(|cell| self.sums[self.watch.times[index].joint + cell] += sign);
            }
        }
    }

    /// While an initial customer is left, so are all who have arrived.
    fn count_initial(&mut self) {
        let first_class = usize::from(self.copies.len() > 1);
        for (index, (&time, at)) in self.times.iter().zip(&self.watch.times).enumerate() {
            for (class, which) in (0..self.copies.len()).flat_map(|class| [(class, 0), (class, 1)]) {
                let left = self.stays[..self.arrived_by(0.0)]
                    .iter()
                    .filter(|stay| stay.initial && stay.class == class && time < [stay.departed, stay.started][which])
                    .count();
                let arrived = until(&self.copies[class], time);
                step(&mut self.counts[index][first_class + class][which], arrived, arrived + left, 1.0);
                self.sums[at.little + 4 * class + 2 + which] += left as f64;
            }
        }
    }

    /// Follows one customer who arrives at a random time, most likely shortly before a time asked.
    fn follow(&mut self) {
        let class = (self.supply.choices.uniform() * self.copies.len() as f64) as usize;
        if !self.plan.palms[class].has_intensity() {
            return;
        }
        let near = 3.0 * self.plan.model.time_scale() / self.plan.clock.tick;
        let target = self.times[(self.supply.choices.uniform() * self.times.len() as f64) as usize];
        let arrival =
            (target - near * (self.supply.choices.uniform() * (target / near).ln_1p()).exp_m1()).floor().max(1.0);
        let later = || self.times.iter().zip(&self.watch.times).filter(|(time, _)| **time >= arrival);
        let density = later().map(|(time, _)| 1.0 / ((time - arrival + near) * (time / near).ln_1p())).sum::<f64>()
            / self.times.len() as f64;
        let Ok(intensity) = self.prober.follow_afresh(class, arrival) else { return };
        self.sums[1 + class] += 1.0;
        let (wait, sojourn) = self.prober.outcome[0];
        for (time, at) in later().filter(|_| intensity > 0.0) {
            for (which, lasting) in [sojourn, wait].into_iter().enumerate() {
                self.sums[at.little + 4 * class + which] +=
                    f64::from(lasting > time - arrival) * intensity * self.plan.clock.tick / density;
            }
        }
    }

    fn count_departures(&mut self) {
        let (stream, tick) = (self.plan.model.classes[0].arrival.first(), self.plan.clock.tick);
        for (place, stay) in self.stays.iter().enumerate().filter(|(_, stay)| !stay.initial) {
            let Some(at) = self.watch.times.get(self.times.partition_point(|&time| time < stay.departed)) else {
                continue;
            };
            let left = self.arrived_by(stay.departed - 1.0).saturating_sub(place + 1);
            let expected = (stream.clock(stay.departed * tick) - stream.clock(stay.arrived * tick)) / stream.gap.mean();
            [1.0, left as f64, expected]
                .into_iter()
                .enumerate()
                .for_each(|(slot, value)| self.sums[at.departures + slot] += value);
        }
    }
}

impl Watcher for Counter<'_> {
    fn stay(&mut self, stay: &Stay) {
        if self.is_sampled() {
            self.stays.push(*stay);
        }
    }

    fn end_path(&mut self) {
        if self.is_sampled() {
            let (initial, counted) =
                (self.plan.model.initial() > 0, self.watch.times[0].counts.iter().flatten().any(Option::is_some));
            self.sums[0] += 1.0;
            self.stays.sort_unstable_by(|a, b| a.arrived.total_cmp(&b.arrived).then(a.departed.total_cmp(&b.departed)));
            if initial || (counted && self.copies.len() > 1) {
                self.copy_arrivals();
            }
            for place in (0..self.stays.len()).filter(|_| counted) {
                Some(self.stays[place])
                    .filter(|stay| !stay.initial)
                    .into_iter()
                    .for_each(|stay| self.count_after(stay));
            }
            if initial {
                self.count_initial();
            }
            if self.watch.with_departures {
                self.count_departures();
            }
            self.follow();
            self.stays.clear();
        }
        self.paths += 1;
    }

    fn write(&mut self, row: &mut [f64]) {
        row.copy_from_slice(&self.sums);
        for (at, counts) in self.watch.times.iter().zip(&mut self.counts) {
            for (wanted, counts) in at.counts.iter().flatten().zip(counts.iter_mut().flatten()) {
                counts.record(0, self.sums[0]);
                wanted.iter().for_each(|wanted| counts.write(row, wanted.slots, 1.0, &self.plan.gauge, None));
            }
        }
    }
}
