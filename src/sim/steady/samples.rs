//! From logs to sums, for the metrics that are asked for and no others.

use super::engine::Window;
use super::layers::Layers;
use super::level_merge::LevelMerge;
use super::levels::{Levels, Steps, Tie};
use crate::model::{Observe, Subject};
use crate::sim::layout::{Layout, Variable, place_of};
use crate::sim::plan::Plan;
use crate::sim::window_log::{CustomerLog, WindowLog, due, visited_queues};
use crate::stats::{CountSample, SampleSpec, Sketch, TimeSample};
use crate::table::Metric;

/// Of one class, or of all.
struct CustomerSamples {
    present: CountSample,
    waiting: CountSample,
    found: CountSample,
    /// What departures leave, less what arrivals find: each level is crossed as often down as up, but for the ends.
    left_less_found: CountSample,
    waits: TimeSample,
    sojourns: TimeSample,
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
        let found = sees_levels(observe).then_some(&mut self.found);
        counter.add(steps, Tie::DownFirst, Levels { time_at: &mut self.present, found });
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

    fn left_behind(&self) -> CountSample {
        let mut left = CountSample::default();
        for (level, weight) in self.found.weights().chain(self.left_less_found.weights()) {
            left.record(level, weight);
        }
        left
    }

    /// 1 while nobody is present, in a run that has measured this long.
    fn idle(&self, measured: f64) -> CountSample {
        let mut idle = CountSample::default();
        idle.record(0, measured - self.present.weight_of(0));
        idle.record(1, self.present.weight_of(0));
        idle
    }
}

fn sees_levels(observe: &Observe) -> bool {
    observe.has(Metric::LArrival) || observe.has(Metric::LDeparture)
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
            found: CountSample::default(),
            left_less_found: CountSample::default(),
            waits: times(Metric::W, class),
            sojourns: times(Metric::S, class),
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
        for (group, (samples, log)) in self.groups.iter_mut().zip(&log.groups).enumerate() {
            let is_needed_for_idle = group == 0 && observe.has(Metric::Idle);
            if observe.has(Metric::L) || sees_levels(observe) || is_needed_for_idle {
                samples.observe_present(window, log, observe, counter);
            }
            if observe.has(Metric::Q) {
                samples.observe_waiting(window, log, counter);
            }
        }
    }

    fn observe_times(&mut self, log: &WindowLog, observe: &Observe, spec: &SampleSpec) {
        for (samples, log) in self.groups.iter_mut().zip(&log.groups) {
            if observe.has(Metric::W) {
                samples.waits.record_all(&log.waits, spec);
            }
            if observe.has(Metric::S) {
                samples.sojourns.record_all(&log.sojourns, spec);
            }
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
            Metric::LArrival => group.found.write(row, slots, 1.0, spec, sketch),
            Metric::LDeparture => group.left_behind().write(row, slots, 1.0, spec, sketch),
            Metric::W => group.waits.write(row, slots, spec, sketch),
            Metric::S => group.sojourns.write(row, slots, spec, sketch),
            Metric::Workload => scope.workload.write(row, slots, spec, sketch),
            Metric::BusyPeriod => scope.busy_periods.write(row, slots, spec, sketch),
            Metric::Cycle => visits().cycles.write(row, slots, spec, sketch),
            Metric::Intervisit => visits().intervisits.write(row, slots, spec, sketch),
            _ => {}
        }
    }
}
