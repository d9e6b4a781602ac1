//! W(t) and S(t): weighted samples from customers who arrive at each time asked.

use super::palm::Reading;
use super::{Palm, Prober};
use crate::model::Subject;
use crate::sim::kernel::Kernel;
use crate::sim::layout::Layout;
use crate::sim::{Halt, Plan};
use crate::stats::{Sketch, Times};
use crate::table::Metric;

pub(super) struct Waits<'a> {
    plan: &'a Plan<'a>,
    layout: &'a Layout,
    prober: Prober<'a>,
    /// W and S by scope, group of classes and time; empty if neither is asked for.
    samples: Vec<[Option<Times>; 2]>,
    groups: usize,
    /// By class and time, for the first entry of the class's schedule.
    readings: Vec<Reading>,
    /// What brings the weights near 1: by class and time, and then for all classes by time.
    scales: Vec<f64>,
    /// The classes of which a customer never started, and those of which one never finished.
    stuck: Vec<bool>,
    unfinished: Vec<bool>,
}

/// A class's diagnostic is 1 where a customer never finished, and this where one never started. It is more than
/// there are groups, so a sum over them tells the two apart.
pub(crate) const NEVER_STARTED: f64 = 1e6;

impl<'a> Waits<'a> {
    pub fn new(plan: &'a Plan<'a>, layout: &'a Layout, prober: Prober<'a>) -> Self {
        let (model, times) = (plan.model, 0..plan.times.len());
        let wanted = model.observe.has(Metric::W) || model.observe.has(Metric::S);
        let classes = 0..if wanted { model.classes.len() } else { 0 };
        let mut samples = Vec::new();
        for station in model.scopes().into_iter().filter(|_| wanted) {
            for (class, time) in
                model.groups().into_iter().flat_map(|class| times.clone().map(move |time| (class, Some(time))))
            {
                let cells = [Metric::W, Metric::S].map(|metric| layout.cell(Subject { station, metric, class, time }));
                samples.push(cells.map(|cell| cell.map(|cell| Times::new(&plan.gauge, cell.sketch.is_some()))));
            }
        }
        let pairs = || classes.clone().flat_map(|class| times.clone().map(move |time| (class, time)));
        let nominal = |class: usize, time: usize| match plan.palms[class] {
            Palm::Lattice => 1e9 / plan.clock.shortest,
            _ => model.classes[class].arrival.at(model.run.times[time]).rate(model.run.times[time]),
        };
        let totals = times.clone().map(|time| classes.clone().map(|class| nominal(class, time)).sum::<f64>());
        let scales = pairs().map(|(class, time)| nominal(class, time)).chain(totals).map(|rate| 1.0 / rate).collect();
        let readings = pairs().map(|(class, time)| plan.reading(class, 0, plan.times[time])).collect();
        Self {
            plan,
            layout,
            prober,
            samples,
            groups: model.groups().len(),
            readings,
            scales,
            stuck: vec![false; model.classes.len()],
            unfinished: vec![false; model.classes.len()],
        }
    }

    /// Whether any class is probed on the paths themselves.
    pub fn is_on_path(&self) -> bool {
        !self.samples.is_empty() && self.plan.palms.iter().any(Palm::is_on_path)
    }

    /// The intensity of a class's arrivals at the `time`-th time on this path, if the class is to be probed there.
    #[inline]
    fn intensity(&self, class: usize, time: usize, entry: usize, own_last: f64) -> Option<f64> {
        let plan = self.plan;
        if !plan.palms[class].is_on_path() || self.stuck[class] {
            return None;
        }
        let now = if entry == 0 {
            self.readings[class * plan.times.len() + time]
        } else {
            plan.reading(class, entry, plan.times[time])
        };
        Some(plan.intensity(class, entry, own_last, now))
            .filter(|&intensity| intensity > 0.0 || matches!(plan.palms[class], Palm::Poisson))
    }

    /// Probes a class where a customer who arrived at the `time`-th time would start at `start`, whatever came later.
    #[inline]
    pub fn probe_in_order(&mut self, class: usize, time: usize, (entry, own_last): (usize, f64), start: f64) {
        if let Some(intensity) = self.intensity(class, time, entry, own_last) {
            let now = self.plan.times[time];
            let service = self.prober.setting.supply.service(self.plan, 0, class, (now, start));
            self.prober.outcome[0] = (start - now, start - now + service);
            self.record(class, time, intensity);
        }
    }

    /// Probes every class on copies of `path`, which has passed every instant before the `time`-th time.
    pub fn probe_kernel(&mut self, path: &Kernel, time: usize) -> Result<(), Halt> {
        for (class, cursor) in path.streams.cursors.iter().enumerate() {
            if let Some(intensity) = self.intensity(class, time, cursor.entry, cursor.own_last) {
                self.aim(class);
                let outcome = self.prober.follow_on(path, class, self.plan.times[time]);
                self.conclude(class, time, outcome.map(|()| Some(intensity)))?;
            }
        }
        Ok(())
    }

    /// Probes, at every time, the classes that need a path of their own.
    pub fn probe_afresh(&mut self) -> Result<(), Halt> {
        let (plan, classes) = (self.plan, if self.samples.is_empty() { 0 } else { self.stuck.len() });
        for class in (0..classes).filter(|&class| !plan.palms[class].is_on_path()) {
            for (time, &instant) in plan.times.iter().enumerate() {
                if !self.stuck[class] {
                    self.aim(class);
                    let outcome = self.prober.follow_afresh(class, instant);
                    self.conclude(class, time, outcome.map(|weight| (weight > 0.0).then_some(weight)))?;
                }
                if self.prober.setting.control.is_cancelled() {
                    return Err(Halt::Cancelled);
                }
            }
        }
        Ok(())
    }

    fn aim(&mut self, class: usize) {
        self.prober.to_the_end = self.plan.model.observe.has(Metric::S) && !self.unfinished[class];
    }

    fn conclude(&mut self, class: usize, time: usize, outcome: Result<Option<f64>, Halt>) -> Result<(), Halt> {
        match outcome {
            Ok(None) => {}
            Ok(Some(intensity)) => {
                self.unfinished[class] |= self.prober.to_the_end && self.prober.outcome[0].1.is_infinite();
                self.record(class, time, intensity);
            }
            Err(Halt::Stuck | Halt::Crowded) => self.stuck[class] = true,
            Err(Halt::Cancelled) => return Err(Halt::Cancelled),
        }
        Ok(())
    }

    #[inline]
    fn record(&mut self, class: usize, time: usize, intensity: f64) {
        let (times, classes) = (self.plan.times.len(), self.stuck.len());
        // Where the rate is 0, a Poisson customer is still asked about, and all such weigh the same.
        let weight = |scale: f64| {
            if scale.is_finite() {
                intensity * scale
            } else if !matches!(self.plan.palms[class], Palm::Poisson) {
                intensity * self.plan.clock.shortest
            } else {
                1.0
            }
        };
        let all = (0, weight(self.scales[classes * times + time]));
        let own = (classes > 1).then(|| (class + 1, weight(self.scales[class * times + time])));
        for (scope, &(wait, sojourn)) in self.prober.outcome.iter().enumerate() {
            for (group, weight) in own.into_iter().chain([all]) {
                let [waits, sojourns] = &mut self.samples[(scope * self.groups + group) * times + time];
                waits.iter_mut().for_each(|waits| waits.record(wait, weight, &self.plan.gauge));
                if let Some(sojourns) = sojourns.as_mut().filter(|_| sojourn.is_finite()) {
                    sojourns.record(sojourn, weight, &self.plan.gauge);
                }
            }
        }
    }

    pub fn write(self, row: &mut [f64], sketches: &mut [Sketch]) {
        for cell in self.layout.cells.iter().filter(|cell| matches!(cell.subject.metric, Metric::W | Metric::S)) {
            let Subject { station, metric, class, time } = cell.subject;
            let [scope, group] = [station, class].map(|index| index.map_or(0, |index| index + 1));
            let sample = &self.samples[(scope * self.groups + group) * self.plan.times.len() + time.unwrap_or(0)];
            if let Some(times) = &sample[usize::from(metric == Metric::S)] {
                times.write(row, cell.slots, &self.plan.gauge, cell.sketch.map(|sketch| &mut sketches[sketch]));
            }
        }
        for (class, (&stuck, &unfinished)) in self.stuck.iter().zip(&self.unfinished).enumerate() {
            row[self.layout.diagnostics + class] = if stuck { NEVER_STARTED } else { f64::from(unfinished) };
        }
    }
}
