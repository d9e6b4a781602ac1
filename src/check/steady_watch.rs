//! In steady state: counting fresh arrivals during a sample of the simulated times.
//!
//! The arrivals come from streams of their own. Counting the path's own would be an identity, and test nothing.

use super::orderly;
use super::prediction::{PredictedCount, Standing};
use crate::control::Control;
use crate::model::Model;
use crate::sim::{Cursor, Plan, Realm, Supply, Trace, Watch, Watcher};
use crate::stats::Counts;
use crate::table::Metric;

const MOST_CLASSES: usize = 64;

pub(super) struct OfClass {
    pub present: Option<PredictedCount>,
    pub seen: Option<PredictedCount>,
    pub waiting: Option<PredictedCount>,
    /// Three slots: the weight, S, and twice the integral of the renewal function up to S.
    pub second_moment: usize,
    /// For each joint law: the weight, then a slot for each vector of counts.
    pub joint: Option<[usize; 2]>,
}

pub(super) struct SteadyWatch {
    pub classes: Vec<OfClass>,
    pub joint: Standing,
    width: usize,
}

impl SteadyWatch {
    pub fn new(model: &Model, force: bool) -> Self {
        let (has, mut width) = (|metric| model.observe.has(metric), 0);
        let joint = orderly::joint(model)
            .needs(model.time_away(0) == 0.0 && model.station().speeds.is_empty(), "a plain server");
        let of_class = |class: usize| {
            let leaves = orderly::leaves_in_order(model, class);
            let singly = model.classes.len() == 1 || model.stations.iter().all(|station| station.servers == Some(1));
            let takes_time = model.classes[class].service.iter().all(|schedule| !schedule.first().can_be_zero());
            let mut reserve =
                |wanted: bool, standing| wanted.then(|| PredictedCount::reserve(model, standing, force, &mut width))?;
            let present = reserve(has(Metric::S) && has(Metric::L), leaves);
            let seen = reserve(
                has(Metric::S) && (has(Metric::LArrival) || has(Metric::LDeparture)),
                leaves.needs(singly && takes_time, "departures one at a time"),
            );
            let waiting = reserve(
                has(Metric::W) && has(Metric::Q) && model.station().servers.is_some(),
                orderly::starts_in_order(model),
            );
            let (second_moment, cells) = (width, model.joint_cells() + 1);
            width += 3 * usize::from(present.is_some());
            let wanted = cells > 1 && model.classes.len() > 1 && joint.is_applied(force);
            let joint = wanted.then(|| [width, std::mem::replace(&mut width, second_moment + 3 + 2 * cells) + cells]);
            OfClass { present, seen, waiting, second_moment, joint }
        };
        let classes = (0..model.classes.len()).filter(|_| model.classes.len() <= MOST_CLASSES).map(of_class).collect();
        Self { classes, joint, width }
    }
}

impl Watch for SteadyWatch {
    fn width(&self) -> usize {
        self.width
    }

    fn watcher<'a>(&'a self, plan: &'a Plan<'a>, _: &'a Control, unit: u64) -> Box<dyn Watcher + 'a> {
        let (counts, sums) = (vec![Default::default(); self.classes.len()], vec![0.0; self.width]);
        Box::new(Counter { watch: self, plan, supply: Supply::new(plan, unit, Realm::Law), counts, sums })
    }
}

struct Counter<'a> {
    watch: &'a SteadyWatch,
    plan: &'a Plan<'a>,
    supply: Supply,
    /// By class: present, seen and waiting.
    counts: Vec<[Counts; 3]>,
    sums: Vec<f64>,
}

impl Counter<'_> {
    /// Some of `times`, with the weight of each. Long times take many draws to count, so fewer are taken.
    fn sample<'t>(&mut self, class: usize, times: &'t [f64]) -> (impl Iterator<Item = f64> + use<'t>, f64) {
        let gap = self.plan.model.classes[class].gap().mean() / self.plan.clock.tick;
        let stride =
            (crate::numerics::vector::sum(times, |time| time) / (gap * times.len().max(1) as f64)).ceil().max(4.0);
        (times.iter().copied().skip((self.supply.choices.uniform() * stride) as usize).step_by(stride as usize), stride)
    }

    /// The arrivals before `time`, and the sum of the time left after each.
    fn count(&mut self, class: usize, from_renewal: bool, time: f64) -> (usize, f64) {
        let mut next = if from_renewal {
            self.supply.gaps[class][0].next()
        } else {
            Cursor::in_equilibrium(self.plan, &mut self.supply, class).next
        };
        let (gaps, mut count, mut left) = (&mut self.supply.gaps[class][0], 0, 0.0);
        while next < time {
            (count, left, next) = (count + 1, left + time - next, next + gaps.next());
        }
        (count, left)
    }

    /// The cells of the counts during `time` after an arrival of `class`, without that customer and with it.
    fn joint_cells(&mut self, class: usize, time: f64) -> [Option<usize>; 2] {
        let counts: Vec<usize> =
            (0..self.counts.len()).map(|other| self.count(other, other == class, time).0).collect();
        [0, 1].map(|own| {
            self.plan
                .model
                .joint_cell(counts.iter().enumerate().map(|(other, count)| count + own * usize::from(other == class)))
        })
    }

    fn joint(&mut self, class: usize, [by_sojourn, by_wait]: [usize; 2], sojourns: &[f64], waits: &[f64]) {
        let (times, weight) = self.sample(class, sojourns);
        for time in times {
            let age = time * self.supply.choices.uniform();
            self.sums[by_sojourn] += weight;
            for (cell, sign) in self.joint_cells(class, age).into_iter().zip([-1.0, 1.0]) {
                cell.into_iter()
                    .for_each(|cell| self.sums[by_sojourn + 1 + cell] += sign * weight * time * self.plan.clock.tick);
            }
        }
        let (times, weight) = self.sample(class, waits);
        for wait in times {
            let served = self.plan.model.classes[class].work().length_biased(&mut self.supply.choices)
                * self.supply.choices.uniform();
            self.sums[by_wait] += weight;
            self.joint_cells(class, wait + served / self.plan.clock.tick)[1]
                .into_iter()
                .for_each(|cell| self.sums[by_wait + 1 + cell] += weight);
        }
    }
}

impl Watcher for Counter<'_> {
    fn window(&mut self, traces: &[Trace]) {
        for (class, (wanted, flow)) in self.watch.classes.iter().zip(traces[0].classes()).enumerate() {
            let (times, weight) =
                self.sample(class, if wanted.present.or(wanted.seen).is_some() { &flow.sojourns } else { &[] });
            for time in times {
                let ((present, _), (seen, left)) = (self.count(class, false, time), self.count(class, true, time));
                self.counts[class][0].record(present, weight);
                self.counts[class][1].record(seen, weight);
                for (slot, value) in
                    [1.0, time, 2.0 * left].into_iter().enumerate().filter(|_| wanted.present.is_some())
                {
                    self.sums[wanted.second_moment + slot] += weight * value;
                }
            }
            let (times, weight) = self.sample(class, if wanted.waiting.is_some() { &flow.waits } else { &[] });
            for time in times {
                let (waiting, _) = if time > 0.0 { self.count(class, false, time) } else { (0, 0.0) };
                self.counts[class][2].record(waiting, weight);
            }
            wanted.joint.into_iter().for_each(|slots| self.joint(class, slots, &flow.sojourns, &flow.waits));
        }
    }

    fn write(&mut self, row: &mut [f64]) {
        row.copy_from_slice(&self.sums);
        self.sums.fill(0.0);
        for (wanted, counts) in self.watch.classes.iter().zip(&mut self.counts) {
            for (wanted, counts) in
                [wanted.present, wanted.seen, wanted.waiting].into_iter().zip(std::mem::take(counts))
            {
                wanted.into_iter().for_each(|wanted| counts.write(row, wanted.slots, 1.0, &self.plan.gauge, None));
            }
        }
    }
}
