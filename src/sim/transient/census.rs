//! The state of the system at each time asked.
//!
//! A customer adds one where its stay begins and takes one away where it ends, so a path costs its customers
//! plus its times, never their product.

use super::grid::Grid;
use crate::model::Subject;
use crate::numerics::vector;
use crate::sim::layout::Layout;
use crate::sim::{Plan, Watcher};
use crate::stats::{Counts, Sketch, Times};
use crate::table::Metric;

/// One customer's passage through a station or the whole system. What has not happened by the last time may be infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stay {
    pub class: usize,
    pub initial: bool,
    pub arrived: f64,
    pub started: f64,
    pub departed: f64,
}

/// One count of one scope: for each group of classes, its changes on this path and its values on all paths.
struct Tally {
    changes: Vec<i32>,
    counts: Vec<Counts>,
}

struct OfScope {
    present: Tally,
    waiting: Tally,
    idle: Vec<Counts>,
    workload: Vec<Times>,
    /// When the set-up work of this path ends.
    opens: f64,
}

pub(super) struct Census<'a> {
    plan: &'a Plan<'a>,
    layout: &'a Layout,
    pub grid: Grid,
    scopes: Vec<OfScope>,
    /// How far apart two groups' changes lie, and the place of the first class among the groups.
    stride: usize,
    first_class: usize,
    wants_waiting: bool,
    /// For recursions: the changes in the work present and in the servers busy, at each time.
    work_changes: Vec<(f64, f64)>,
    joint: Vec<f64>,
    paths: f64,
    pub watcher: Option<Box<dyn Watcher + 'a>>,
}

impl<'a> Census<'a> {
    pub fn new(plan: &'a Plan<'a>, layout: &'a Layout, watcher: Option<Box<dyn Watcher + 'a>>) -> Self {
        let (model, times) = (plan.model, plan.times.len());
        let (groups, observe) = (model.groups().len(), &model.observe);
        let tally = |wanted: bool| Tally {
            changes: vec![0; groups * (times + 1)],
            counts: vec![Counts::default(); groups * times * usize::from(wanted)],
        };
        let scope = |station: Option<usize>| {
            let workload = |time| Subject { station, ..Subject::of(Metric::Workload).at_time(time) };
            OfScope {
                present: tally(observe.has(Metric::L)),
                waiting: tally(observe.has(Metric::Q)),
                idle: vec![Counts::default(); times * usize::from(observe.has(Metric::Idle))],
                workload: (0..times)
                    .filter_map(|time| layout.cell(workload(time)))
                    .map(|cell| Times::new(&plan.gauge, cell.sketch.is_some()))
                    .collect(),
                opens: 0.0,
            }
        };
        let scopes: Vec<OfScope> = model.scopes().into_iter().map(scope).collect();
        Self {
            plan,
            layout,
            grid: Grid::new(plan),
            stride: times + 1,
            first_class: usize::from(groups > 1),
            wants_waiting: observe.has(Metric::Q),
            work_changes: vec![(0.0, 0.0); if scopes[0].workload.is_empty() { 0 } else { times + 1 }],
            scopes,
            joint: vec![0.0; times * model.joint_cells()],
            paths: 0.0,
            watcher,
        }
    }

    pub fn has_data(&self) -> bool {
        self.paths > 0.0
    }

    pub fn set_opening(&mut self, scope: usize, time: f64) {
        self.scopes[scope].opens = time;
    }

    #[inline(always)]
    fn mark(changes: &mut [i32], offset: usize, from: usize, to: usize) {
        changes[offset + from] += 1;
        changes[offset + to] -= 1;
    }

    pub fn present(&mut self, scope: usize, class: usize, from: f64, to: f64) {
        let offset = (self.first_class + class) * self.stride;
        Self::mark(&mut self.scopes[scope].present.changes, offset, self.grid.index(from), self.grid.index(to));
    }

    pub fn waiting(&mut self, scope: usize, class: usize, from: f64, to: f64) {
        let offset = (self.first_class + class) * self.stride;
        Self::mark(&mut self.scopes[scope].waiting.changes, offset, self.grid.index(from), self.grid.index(to));
    }

    /// The workload of a scope, as the kernel gives it.
    pub fn workload(&mut self, scope: usize, time: usize, work: f64) {
        self.scopes[scope]
            .workload
            .get_mut(time)
            .into_iter()
            .for_each(|times| times.record(work, 1.0, &self.plan.gauge));
    }

    /// A customer of a single station, served without a break. Its workload is counted too, and recorded by
    /// `record_workloads`.
    #[inline(always)]
    pub fn served(&mut self, stay: Stay) {
        let (scope, offset) = (&mut self.scopes[0], (self.first_class + stay.class) * self.stride);
        let (arrived, departed) = (self.grid.index(stay.arrived), self.grid.index(stay.departed));
        Self::mark(&mut scope.present.changes, offset, arrived, departed);
        if self.wants_waiting || !self.work_changes.is_empty() {
            let started = self.grid.index(stay.started);
            Self::mark(&mut scope.waiting.changes, offset, arrived, started);
            if !self.work_changes.is_empty() {
                self.work_changes[arrived].0 += stay.departed - stay.started;
                for (index, time, change) in [(started, stay.started, 1.0), (departed, stay.departed, -1.0)] {
                    let (work, busy) = self.work_changes[index];
                    self.work_changes[index] = (work - change * (self.grid.times[index] - time), busy + change);
                }
            }
        }
        if let Some(watcher) = &mut self.watcher {
            watcher.stay(&stay);
        }
    }

    /// Whether it needs no more of a customer than when it is present.
    pub fn is_plain(&self) -> bool {
        !self.wants_waiting && self.work_changes.is_empty() && self.watcher.is_none()
    }

    /// Customers of the only class, each present from one time asked until before another, by their indices.
    #[inline]
    pub fn present_between(&mut self, stays: impl Iterator<Item = (u32, u32)>) {
        let changes = &mut self.scopes[0].present.changes[..];
        stays.for_each(|(from, to)| Self::mark(changes, 0, from as usize, to as usize));
    }

    pub fn record_workloads(&mut self) {
        let scope = &mut self.scopes[0];
        let (mut work, mut busy, mut earlier) = (0.0, 0.0, 0.0);
        for ((times, changes), &time) in scope.workload.iter_mut().zip(&self.work_changes).zip(&self.plan.times) {
            (work, busy, earlier) = (work + changes.0 - busy * (time - earlier), busy + changes.1, time);
            times.record(vector::max(work, 0.0) + vector::max(scope.opens - time, 0.0), 1.0, &self.plan.gauge);
        }
        self.work_changes.fill((0.0, 0.0));
    }

    pub fn end_path(&mut self) {
        let (model, times, stride) = (self.plan.model, self.plan.times.len(), self.stride);
        self.paths += 1.0;
        for (index, scope) in self.scopes.iter_mut().enumerate() {
            scope.present.add_up(times);
            let levels = &scope.present.changes;
            for ((idle, &level), &time) in scope.idle.iter_mut().zip(levels).zip(&self.plan.times) {
                idle.record(usize::from((level == 0) & (time >= scope.opens)), 1.0);
            }
            for (time, joint) in self.joint.chunks_mut(model.joint_cells().max(1)).enumerate().filter(|_| index == 0) {
                let counts = levels.chunks(stride).skip(self.first_class).map(|levels| levels[time] as usize);
                model.joint_cell(counts).into_iter().for_each(|cell| joint[cell] += 1.0);
            }
            scope.present.changes.fill(0);
            if self.wants_waiting {
                scope.waiting.add_up(times);
            }
            scope.waiting.changes.fill(0);
        }
        self.watcher.iter_mut().for_each(|watcher| watcher.end_path());
    }

    pub fn write(mut self, row: &mut [f64], sketches: &mut [Sketch]) {
        let (gauge, times) = (&self.plan.gauge, self.plan.times.len());
        for cell in &self.layout.cells {
            let Subject { station, metric, class, time } = cell.subject;
            let (scope, time) = (&self.scopes[station.map_or(0, |station| station + 1)], time.unwrap_or(0));
            let (index, sketch) =
                (class.map_or(0, |class| class + 1) * times + time, cell.sketch.map(|sketch| &mut sketches[sketch]));
            match metric {
                Metric::L => scope.present.counts[index].write(row, cell.slots, 1.0, gauge, sketch),
                Metric::Q => scope.waiting.counts[index].write(row, cell.slots, 1.0, gauge, sketch),
                Metric::Idle => scope.idle[time].write(row, cell.slots, 1.0, gauge, sketch),
                Metric::Workload => scope.workload[time].write(row, cell.slots, gauge, sketch),
                _ => {}
            }
        }
        row[self.layout.joint(0, 0)..][..self.joint.len()].copy_from_slice(&self.joint);
        self.watcher.iter_mut().for_each(|watcher| watcher.write(&mut row[self.layout.width..]));
    }
}

impl Tally {
    /// Turns the changes into levels, and records those.
    fn add_up(&mut self, times: usize) {
        let (all, classes) = self.changes.split_at_mut(times + 1);
        classes.chunks(times + 1).for_each(|class| all.iter_mut().zip(class).for_each(|(all, change)| *all += change));
        for changes in self.changes.chunks_mut(times + 1) {
            let mut level = 0;
            for change in changes {
                level += *change;
                *change = level;
            }
        }
        for (counts, levels) in self.counts.chunks_mut(times).zip(self.changes.chunks(times + 1)) {
            counts.iter_mut().zip(levels).for_each(|(counts, &level)| counts.record(level as usize, 1.0));
        }
    }
}
