//! From logs to sums, for the metrics that are asked for and no others.

use super::engine::Window;
use super::layers::Layers;
use super::level_merge::LevelMerge;
use super::levels::{Levels, Steps, Tie};
use crate::model::{Observe, Subject};
use crate::sim::layout::{Layout, Variable, place_of};
use crate::sim::plan::Plan;
use crate::sim::window_log::{CustomerLog, WindowLog, due, sees_levels, visited_queues};
use crate::stats::{CountSample, SampleSpec, Sketch, Slots, TimeSample};
use crate::table::Metric;

/// Until a group ends, these have sums for each class but none for all.
const KEPT_BY_CLASS: [Metric; 8] = [
    Metric::W,
    Metric::S,
    Metric::WServed,
    Metric::SServed,
    Metric::ServiceLevel,
    Metric::Lost,
    Metric::Abandoned,
    Metric::Throughput,
];

/// Of one class, or of all.
struct CustomerSamples {
    present: CountSample,
    waiting: CountSample,
    busy: CountSample,
    /// By those who are admitted, and by those who are not.
    found: CountSample,
    found_by_lost: CountSample,
    /// What departures leave, less what arrivals find: each level is crossed as often down as up, but for the ends.
    left_less_found: CountSample,
    waits: TimeSample,
    sojourns: TimeSample,
    served_waits: TimeSample,
    served_sojourns: TimeSample,
    endings: Endings,
}

/// Counts of customers.
#[derive(Default, Clone, Copy)]
struct Endings {
    /// Those of whom it is known whether they are served.
    decided: f64,
    lost: f64,
    abandoned: f64,
    completed: f64,
}

impl Endings {
    fn of(class: &CustomerLog) -> Self {
        Self {
            decided: (class.found_by_lost.len() + class.waits.len()) as f64,
            lost: (class.found_by_lost.len() + class.lost_on_the_way) as f64,
            abandoned: class.abandoned as f64,
            completed: (class.sojourns.len() - class.abandoned - class.lost_on_the_way) as f64,
        }
    }

    fn add(&mut self, other: Self) {
        self.decided += other.decided;
        self.lost += other.lost;
        self.abandoned += other.abandoned;
        self.completed += other.completed;
    }
}

/// Of the visits to one queue.
struct VisitSamples {
    cycles: TimeSample,
    intervisits: TimeSample,
}

struct ScopeSamples {
    /// All classes together, then each if there are several.
    groups: Vec<CustomerSamples>,
    workload: TimeSample,
    busy_periods: TimeSample,
    visits: Vec<VisitSamples>,
}

/// The two ways from steps to levels.
#[derive(Default)]
struct LevelCounter {
    layers: Layers,
    merge: LevelMerge,
}

impl LevelCounter {
    fn add(&mut self, steps: Steps, tie: Tie, mut levels: Levels) {
        if !self.layers.add(steps, &mut levels) {
            self.merge.add(steps, tie, levels);
        }
    }
}

impl CustomerSamples {
    fn observe_present(&mut self, window: Window, log: &CustomerLog, observe: &Observe, counter: &mut LevelCounter) {
        let steps = Steps { window, level: log.present, ups: &log.arrivals, downs: due(&log.departures, window.to) };
        let found = (sees_levels(observe) && log.found.is_none()).then_some(&mut self.found);
        counter.add(steps, Tie::DownFirst, Levels { time_at: &mut self.present, found });
        for &found in log.found.iter().flatten() {
            self.found.record(found, 1.0);
        }
        for &found in &log.found_by_lost {
            self.found_by_lost.record(found, 1.0);
        }
        if observe.has(Metric::LDeparture) {
            let before = steps.level;
            let after = before + steps.ups.len() - steps.downs.len();
            let sign = if after < before { 1.0 } else { -1.0 };
            for level in before.min(after)..before.max(after) {
                self.left_less_found.record(level, sign);
            }
        }
    }

    fn observe_waiting(&mut self, window: Window, log: &CustomerLog, counter: &mut LevelCounter) {
        let steps = Steps { window, level: log.waiting, ups: log.joins(), downs: due(&log.starts, window.to) };
        counter.add(steps, Tie::UpFirst, Levels { time_at: &mut self.waiting, found: None });
    }

    fn observe_busy(&mut self, window: Window, log: &CustomerLog, counter: &mut LevelCounter) {
        let (ups, downs) = (due(log.servers_taken(), window.to), due(log.servers_freed(), window.to));
        let steps = Steps { window, level: log.busy, ups, downs };
        counter.add(steps, Tie::UpFirst, Levels { time_at: &mut self.busy, found: None });
    }

    /// `class` is the log of one class.
    fn observe_customers(&mut self, class: &CustomerLog, observe: &Observe, spec: &SampleSpec) {
        self.endings.add(Endings::of(class));
        if observe.has(Metric::W) {
            self.waits.record_all(&class.waits, spec);
        }
        if observe.has(Metric::S) {
            self.sojourns.record_all(&class.sojourns, spec);
        }
        if observe.has_any(&[Metric::WServed, Metric::ServiceLevel]) {
            self.served_waits.record_all(class.served_waits(), spec);
        }
        if observe.has(Metric::SServed) {
            self.served_sojourns.record_all(class.served_sojourns(), spec);
        }
    }

    /// 1 while nobody is present, in a run that has measured this long.
    fn idle(&self, measured: f64) -> CountSample {
        let mut idle = CountSample::default();
        idle.record(0, measured - self.present.weight_of(0));
        idle.record(1, self.present.weight_of(0));
        idle
    }
}

impl ScopeSamples {
    fn new(plan: &Plan, layout: &Layout, station: Option<usize>) -> Self {
        let times = |metric, class| {
            let is_sketched = |class| layout.is_sketched(Subject { station, metric, class, time: None });
            // The times of all classes are those of each, added up.
            TimeSample::new(&plan.sample_spec, is_sketched(class) || is_sketched(None))
        };
        let of_group = |class| CustomerSamples {
            present: CountSample::default(),
            waiting: CountSample::default(),
            busy: CountSample::default(),
            found: CountSample::default(),
            found_by_lost: CountSample::default(),
            left_less_found: CountSample::default(),
            waits: times(Metric::W, class),
            sojourns: times(Metric::S, class),
            served_waits: times(Metric::WServed, class),
            served_sojourns: times(Metric::SServed, class),
            endings: Endings::default(),
        };
        let of_queue =
            |class| VisitSamples { cycles: times(Metric::Cycle, class), intervisits: times(Metric::Intervisit, class) };
        Self {
            groups: plan.model.groups().into_iter().map(of_group).collect(),
            workload: times(Metric::Workload, None),
            busy_periods: times(Metric::BusyPeriod, None),
            visits: visited_queues(plan.model, station).into_iter().map(of_queue).collect(),
        }
    }

    fn observe_counts(&mut self, window: Window, log: &WindowLog, observe: &Observe, counter: &mut LevelCounter) {
        let counts_busy = log.counts_busy;
        for (group, (samples, log)) in self.groups.iter_mut().zip(&log.groups).enumerate() {
            let is_needed_for_idle = group == 0 && observe.has(Metric::Idle);
            if observe.has(Metric::L) || sees_levels(observe) || is_needed_for_idle {
                samples.observe_present(window, log, observe, counter);
            }
            if observe.has(Metric::Q) {
                samples.observe_waiting(window, log, counter);
            }
            if counts_busy {
                samples.observe_busy(window, log, counter);
            }
        }
    }

    fn observe_times(&mut self, log: &WindowLog, observe: &Observe, spec: &SampleSpec) {
        for (samples, class) in self.groups.iter_mut().rev().zip(log.classes().iter().rev()) {
            samples.observe_customers(class, observe, spec);
        }
        self.workload.record_all(&log.workloads, spec);
        self.busy_periods.record_all(&log.busy_periods, spec);
        for (samples, log) in self.visits.iter_mut().zip(&log.visits) {
            samples.cycles.record_all(&log.cycles, spec);
            samples.intervisits.record_all(&log.intervisits, spec);
        }
    }

    fn add_up_classes(&mut self) {
        let Some((all, classes)) = self.groups.split_first_mut() else { return };
        for class in classes {
            all.waits.absorb(&class.waits);
            all.sojourns.absorb(&class.sojourns);
            all.served_waits.absorb(&class.served_waits);
            all.served_sojourns.absorb(&class.served_sojourns);
            all.endings.add(class.endings);
        }
    }
}

/// A change in the count of one class.
#[derive(Clone, Copy)]
struct ClassStep {
    time: f64,
    class: usize,
    rises: bool,
}

/// All that one group of replicas has measured.
pub(super) struct Samples<'a> {
    plan: &'a Plan<'a>,
    layout: &'a Layout,
    scopes: Vec<ScopeSamples>,
    /// The time with each vector of counts.
    joint: Vec<f64>,
    measured: f64,
    counter: LevelCounter,
    class_steps: Vec<ClassStep>,
}

impl<'a> Samples<'a> {
    pub fn new(plan: &'a Plan<'a>, layout: &'a Layout) -> Self {
        Self {
            plan,
            layout,
            scopes: plan.model.scopes().into_iter().map(|scope| ScopeSamples::new(plan, layout, scope)).collect(),
            joint: vec![0.0; plan.model.joint_cells()],
            measured: 0.0,
            counter: LevelCounter::default(),
            class_steps: Vec::new(),
        }
    }

    pub fn has_data(&self) -> bool {
        self.measured > 0.0
    }

    pub fn observe(&mut self, window: Window, logs: &[WindowLog]) {
        let observe = &self.plan.model.observe;
        self.measured += window.to - window.from;
        for (scope, log) in self.scopes.iter_mut().zip(logs) {
            scope.observe_counts(window, log, observe, &mut self.counter);
            scope.observe_times(log, observe, &self.plan.sample_spec);
        }
        if !self.joint.is_empty() {
            self.observe_joint(window, logs[0].classes());
        }
    }

    fn observe_joint(&mut self, window: Window, classes: &[CustomerLog]) {
        let steps = &mut self.class_steps;
        steps.clear();
        for (class, log) in classes.iter().enumerate() {
            steps.extend(due(&log.departures, window.to).iter().map(|&time| ClassStep { time, class, rises: false }));
            steps.extend(log.arrivals.iter().map(|&time| ClassStep { time, class, rises: true }));
        }
        steps.sort_by_key(|step| step.time.to_bits());
        // A last step that only closes the window.
        steps.push(ClassStep { time: window.to, class: 0, rises: true });

        let mut counts: Vec<usize> = classes.iter().map(|log| log.present).collect();
        let mut since = window.from;
        for step in steps {
            if let Some(cell) = self.plan.model.joint_cell(counts.iter().copied()) {
                self.joint[cell] += step.time - since;
            }
            since = step.time;
            counts[step.class] = if step.rises { counts[step.class] + 1 } else { counts[step.class] - 1 };
        }
    }

    pub fn write(mut self, row: &mut [f64], sketches: &mut [Sketch]) {
        for scope in &mut self.scopes {
            scope.add_up_classes();
        }
        for variable in &self.layout.variables {
            self.write_variable(variable, row, variable.sketch_in(sketches));
        }
        for (cell, time) in self.joint.iter().enumerate() {
            row[self.layout.joint(0, cell)] = time / self.plan.mean_gap;
        }
    }

    /// What these variables have summed so far, in their own slots, which hold no quantiles.
    pub fn sums_of(&self, variables: &[Variable]) -> Vec<f64> {
        let model = self.plan.model;
        let mut sums = vec![0.0; variables.last().map_or(0, |variable| variable.slots.end())];
        for variable in variables {
            let subject = variable.subject;
            if subject.class.is_some() || model.classes.len() == 1 || !KEPT_BY_CLASS.contains(&subject.metric) {
                self.write_variable(variable, &mut sums, None);
                continue;
            }
            let slots = Slots { first: 0, ..variable.slots };
            let mut of_class = vec![0.0; slots.end()];
            for class in 0..model.classes.len() {
                let own = Variable { subject: subject.for_class(Some(class)), slots, sketch: None };
                self.write_variable(&own, &mut of_class, None);
                // The classes share the time over which their throughputs are taken.
                let shares_weight = subject.metric == Metric::Throughput && class > 0;
                let first = if shares_weight { slots.power(1) } else { 0 };
                for (sum, term) in sums[variable.slots.first..].iter_mut().zip(&of_class).skip(first) {
                    *sum += term;
                }
            }
        }
        sums
    }

    /// In a time average, the mean time between arrivals counts as one observation.
    fn write_variable(&self, variable: &Variable, row: &mut [f64], sketch: Option<&mut Sketch>) {
        let Variable { subject, slots, .. } = *variable;
        let spec = &self.plan.sample_spec;
        let gap = self.plan.mean_gap;
        let scope = &self.scopes[place_of(subject.station)];
        let group = &scope.groups[place_of(subject.class)];
        let visits = || &scope.visits[subject.class.unwrap_or(0)];
        match subject.metric {
            Metric::L => group.present.write(row, slots, gap, spec, sketch),
            Metric::Q => group.waiting.write(row, slots, gap, spec, sketch),
            Metric::Idle => group.idle(self.measured).write(row, slots, gap, spec, sketch),
            Metric::LArrival => group.found.with(&group.found_by_lost).write(row, slots, 1.0, spec, sketch),
            Metric::LDeparture => group.found.with(&group.left_less_found).write(row, slots, 1.0, spec, sketch),
            Metric::W => group.waits.write(row, slots, spec, sketch),
            Metric::S => group.sojourns.write(row, slots, spec, sketch),
            Metric::Workload => scope.workload.write(row, slots, spec, sketch),
            Metric::BusyPeriod => scope.busy_periods.write(row, slots, spec, sketch),
            Metric::Cycle => visits().cycles.write(row, slots, spec, sketch),
            Metric::Intervisit => visits().intervisits.write(row, slots, spec, sketch),
            Metric::Lost => slots.write_ratio(row, group.endings.lost, group.endings.decided),
            Metric::Abandoned => slots.write_ratio(row, group.endings.abandoned, group.endings.decided),
            Metric::ServiceLevel => group.served_waits.write_among(row, slots, spec, group.endings.decided),
            Metric::WServed => group.served_waits.write(row, slots, spec, sketch),
            Metric::SServed => group.served_sojourns.write(row, slots, spec, sketch),
            Metric::Busy => group.busy.write(row, slots, gap, spec, sketch),
            Metric::Utilization => {
                let servers = self.plan.model.servers_for(subject).unwrap_or(1) as f64;
                slots.write_ratio(row, group.busy.weighted_sum() / servers / gap, self.measured / gap);
            }
            Metric::Throughput => slots.write_ratio(row, group.endings.completed / gap, self.measured / gap),
            _ => {}
        }
    }
}
