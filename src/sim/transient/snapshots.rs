//! The state of the system at each time asked.
//!
//! A customer adds one where its stay begins and takes one away where it ends, so a path costs its customers
//! plus its times, never their product.

use super::at_work::AtWork;
use super::time_index::TimeIndex;
use crate::model::Subject;
use crate::numerics::vector;
use crate::sim::kernel::Kernel;
use crate::sim::layout::{Layout, place_of};
use crate::sim::monitor::{Monitor, Stay};
use crate::sim::plan::Plan;
use crate::sim::random_streams::RandomStreams;
use crate::stats::{CountSample, Sketch, TimeSample};
use crate::table::Metric;

/// One count of one scope, for each group of classes: its course on this path, and its values on all paths.
struct Count {
    /// By group, with an entry for each time and one for what comes later. They hold changes while a path runs, and
    /// levels once those are added up.
    course: Vec<i32>,
    stride: usize,
    /// The place of the first class among the groups.
    first_class: usize,
    /// By group, then time; empty if the count is not asked for.
    samples: Vec<CountSample>,
}

impl Count {
    fn new(groups: usize, times: usize, is_asked: bool) -> Self {
        Self {
            course: vec![0; groups * (times + 1)],
            stride: times + 1,
            first_class: usize::from(groups > 1),
            samples: if is_asked { vec![CountSample::default(); groups * times] } else { Vec::new() },
        }
    }

    fn is_asked(&self) -> bool {
        !self.samples.is_empty()
    }

    /// A customer counts from one time until before another, by their indices.
    #[inline(always)]
    fn add(&mut self, class: usize, from: usize, to: usize) {
        let offset = (self.first_class + class) * self.stride;
        self.course[offset + from] += 1;
        self.course[offset + to] -= 1;
    }

    /// Turns the changes of the classes into the levels of all groups.
    fn add_up(&mut self) {
        let (all, classes) = self.course.split_at_mut(self.stride);
        for class in classes.chunks(self.stride) {
            for (total, change) in all.iter_mut().zip(class) {
                *total += change;
            }
        }
        for group in self.course.chunks_mut(self.stride) {
            let mut level = 0;
            for entry in group {
                level += *entry;
                *entry = level;
            }
        }
    }

    /// Of each class at one time, once they are added up.
    fn levels_at(&self, time: usize) -> impl Iterator<Item = usize> {
        self.course.chunks(self.stride).skip(self.first_class).map(move |levels| levels[time] as usize)
    }

    /// Records the levels, and makes ready for the next path.
    fn record(&mut self) {
        for (samples, levels) in self.samples.chunks_mut(self.stride - 1).zip(self.course.chunks(self.stride)) {
            for (sample, &level) in samples.iter_mut().zip(levels) {
                sample.record(level as usize, 1.0);
            }
        }
        self.course.fill(0);
    }

    fn sample(&self, group: Option<usize>, time: usize) -> &CountSample {
        &self.samples[place_of(group) * (self.stride - 1) + time]
    }
}

struct Scope {
    present: Count,
    waiting: Count,
    /// By time; empty if not asked for.
    idle: Vec<CountSample>,
    workload: Vec<TimeSample>,
    /// When the set-up work of this path ends.
    opens: f64,
}

impl Scope {
    fn new(plan: &Plan, layout: &Layout, station: Option<usize>) -> Self {
        let observe = &plan.model.observe;
        let groups = plan.model.groups().len();
        let times = plan.times.len();
        let workload_at = |time| {
            let variable = layout.variable(Subject { station, ..Subject::of(Metric::Workload).at_time(time) })?;
            Some(TimeSample::new(&plan.sample_spec, variable.sketch.is_some()))
        };
        Self {
            present: Count::new(groups, times, observe.has(Metric::L)),
            waiting: Count::new(groups, times, observe.has(Metric::Q)),
            idle: if observe.has(Metric::Idle) { vec![CountSample::default(); times] } else { Vec::new() },
            workload: (0..times).filter_map(workload_at).collect(),
            opens: 0.0,
        }
    }

    /// The number present must be added up.
    fn record(&mut self, times: &[f64]) {
        for ((idle, &present), &time) in self.idle.iter_mut().zip(&self.present.course).zip(times) {
            idle.record(usize::from((present == 0) & (time >= self.opens)), 1.0);
        }
        self.present.record();
        if self.waiting.is_asked() {
            self.waiting.add_up();
            self.waiting.record();
        }
    }
}

/// What changes from one time asked to the next.
#[derive(Debug, Clone, Copy, Default)]
struct WorkChange {
    work: f64,
    serving: f64,
}

pub(super) struct Snapshots<'a> {
    plan: &'a Plan<'a>,
    layout: &'a Layout,
    pub index: TimeIndex,
    /// The whole system, then each station if there are several.
    scopes: Vec<Scope>,
    /// For recursions, by time; empty unless the workload is asked for.
    work_changes: Vec<WorkChange>,
    /// By time: the paths with each vector of counts.
    joint: Vec<f64>,
    at_work: Option<AtWork<'a>>,
    paths: u64,
    monitor: Option<Box<dyn Monitor + 'a>>,
}

impl<'a> Snapshots<'a> {
    pub fn new(plan: &'a Plan<'a>, layout: &'a Layout, monitor: Option<Box<dyn Monitor + 'a>>) -> Self {
        let times = plan.times.len();
        let scopes: Vec<Scope> = plan.model.scopes().into_iter().map(|scope| Scope::new(plan, layout, scope)).collect();
        let has_workload = !scopes[0].workload.is_empty();
        Self {
            plan,
            layout,
            index: TimeIndex::new(plan),
            scopes,
            work_changes: if has_workload { vec![WorkChange::default(); times + 1] } else { Vec::new() },
            joint: vec![0.0; times * plan.model.joint_cells()],
            at_work: AtWork::new(plan),
            paths: 0,
            monitor,
        }
    }

    pub fn has_data(&self) -> bool {
        self.paths > 0
    }

    pub fn set_opening(&mut self, scope: Option<usize>, time: f64) {
        self.scopes[place_of(scope)].opens = time;
    }

    #[inline]
    pub fn add_present(&mut self, scope: Option<usize>, class: usize, from: f64, to: f64) {
        self.scopes[place_of(scope)].present.add(class, self.index.index(from), self.index.index(to));
    }

    #[inline]
    pub fn add_waiting(&mut self, scope: Option<usize>, class: usize, from: f64, to: f64) {
        let waiting = &mut self.scopes[place_of(scope)].waiting;
        if waiting.is_asked() {
            waiting.add(class, self.index.index(from), self.index.index(to));
        }
    }

    #[inline(always)]
    pub fn show_to_monitor(&mut self, stay: &Stay) {
        if let Some(monitor) = &mut self.monitor {
            monitor.stay(stay);
        }
    }

    /// Takes the states that the arrivals of a path have left.
    pub fn show_states_to_monitor(&mut self, random: &mut RandomStreams) {
        if let Some(monitor) = self.monitor.as_mut().filter(|_| !random.noted_states.is_empty()) {
            monitor.arrival_states(&random.noted_states);
        }
        for states in &mut random.noted_states {
            states.clear();
        }
    }

    /// The workload of a scope at the `time`-th time, as the kernel gives it.
    pub fn record_workload(&mut self, scope: Option<usize>, time: usize, work: f64) {
        if let Some(sample) = self.scopes[place_of(scope)].workload.get_mut(time) {
            sample.record(work, 1.0, &self.plan.sample_spec);
        }
    }

    /// `kernel` has passed the `time`-th time.
    pub fn record_servers(&mut self, kernel: &Kernel, time: usize) {
        if let Some(at_work) = &mut self.at_work {
            at_work.record(kernel, time);
        }
    }

    /// All about a customer of a single station who is served without a break. `record_workloads` must follow the last.
    #[inline(always)]
    pub fn add_served(&mut self, stay: Stay) {
        let scope = &mut self.scopes[0];
        let arrived = self.index.index(stay.arrived);
        let departed = self.index.index(stay.departed);
        scope.present.add(stay.class, arrived, departed);
        if scope.waiting.is_asked() {
            scope.waiting.add(stay.class, arrived, self.index.index(stay.started));
        }
        if !self.work_changes.is_empty() {
            self.work_changes[arrived].work += stay.departed - stay.started;
            self.change_serving(self.index.index(stay.started), stay.started, 1.0);
            self.change_serving(departed, stay.departed, -1.0);
        }
        self.show_to_monitor(&stay);
    }

    /// `next` is the index of the first time that is not before `instant`.
    #[inline(always)]
    fn change_serving(&mut self, next: usize, instant: f64, more_serving: f64) {
        let change = &mut self.work_changes[next];
        change.work -= more_serving * (self.index.time(next) - instant);
        change.serving += more_serving;
    }

    pub fn record_workloads(&mut self) {
        let scope = &mut self.scopes[0];
        let mut work = 0.0;
        let mut serving = 0.0;
        let mut earlier = 0.0;
        for ((sample, change), &time) in scope.workload.iter_mut().zip(&self.work_changes).zip(&self.plan.times) {
            work = work + change.work - serving * (time - earlier);
            serving += change.serving;
            earlier = time;
            let setup_left = vector::max(scope.opens - time, 0.0);
            sample.record(vector::max(work, 0.0) + setup_left, 1.0, &self.plan.sample_spec);
        }
        self.work_changes.fill(WorkChange::default());
    }

    /// Whether all that is asked for follows from the number present.
    pub fn needs_only_the_number_present(&self) -> bool {
        !self.scopes[0].waiting.is_asked() && self.work_changes.is_empty() && self.monitor.is_none()
    }

    /// A whole path of one class at one station, by the number present at each time.
    #[inline]
    pub fn add_path(&mut self, present: impl Iterator<Item = i32>) {
        for (level, present) in self.scopes[0].present.course.iter_mut().zip(present) {
            *level = present;
        }
        self.record_path();
    }

    /// Ends a path whose customers have all been added.
    pub fn end_path(&mut self) {
        for scope in &mut self.scopes {
            scope.present.add_up();
        }
        self.record_path();
    }

    fn record_path(&mut self) {
        if !self.joint.is_empty() {
            self.record_joint();
        }
        for scope in &mut self.scopes {
            scope.record(&self.plan.times);
        }
        if let Some(monitor) = &mut self.monitor {
            monitor.end_path();
        }
        self.paths += 1;
    }

    fn record_joint(&mut self) {
        let model = self.plan.model;
        for (time, cells) in self.joint.chunks_mut(model.joint_cells()).enumerate() {
            if let Some(cell) = model.joint_cell(self.scopes[0].present.levels_at(time)) {
                cells[cell] += 1.0;
            }
        }
    }

    pub fn write(mut self, row: &mut [f64], sketches: &mut [Sketch]) {
        let spec = &self.plan.sample_spec;
        for variable in &self.layout.variables {
            let Subject { station, metric, class, time } = variable.subject;
            let scope = &self.scopes[place_of(station)];
            let time = time.unwrap_or(0);
            let sketch = variable.sketch_in(sketches);
            match metric {
                Metric::L => scope.present.sample(class, time).write(row, variable.slots, 1.0, spec, sketch),
                Metric::Q => scope.waiting.sample(class, time).write(row, variable.slots, 1.0, spec, sketch),
                Metric::Idle => scope.idle[time].write(row, variable.slots, 1.0, spec, sketch),
                Metric::Workload => scope.workload[time].write(row, variable.slots, spec, sketch),
                _ => {}
            }
        }
        if let Some(at_work) = &self.at_work {
            at_work.write(self.layout, row, sketches);
        }
        row[self.layout.joint(0, 0)..][..self.joint.len()].copy_from_slice(&self.joint);
        if let Some(monitor) = &mut self.monitor {
            monitor.write(&mut row[self.layout.width..]);
        }
    }
}
