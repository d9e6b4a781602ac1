//! From traces to sums, for the metrics that are asked for and no others.

use super::layers::Layers;
use super::levels::{Merge, Tie};
use super::trace::{Flow, due};
use super::{Trace, Window};
use crate::model::Subject;
use crate::sim::Plan;
use crate::sim::layout::Layout;
use crate::stats::{Counts, Sketch, Times};
use crate::table::Metric;

/// What is kept of one flow.
struct OfFlow {
    present: Counts,
    waiting: Counts,
    found: Counts,
    /// What departures leave, less what arrivals find: each level is crossed as often down as up, but for the ends.
    left_less_found: Counts,
    waits: Times,
    sojourns: Times,
}

struct OfScope {
    flows: Vec<OfFlow>,
    workload: Times,
    busy_periods: Times,
    /// The cycles and the intervisit times of each queue.
    visits: Vec<[Times; 2]>,
}

/// The two ways from steps to levels.
#[derive(Default)]
struct Levels(Layers, Merge);

impl Levels {
    fn run(
        &mut self,
        window: Window,
        level: usize,
        (ups, downs): (&[f64], &[f64]),
        mut tie: Tie,
        time_at: &mut Counts,
    ) {
        let steps = (ups, &downs[..due(downs, window.to)]);
        if !self.0.run(window, level, steps, &mut tie, time_at) {
            self.1.run(window, level, steps, tie, time_at);
        }
    }
}

pub(super) struct Observers<'a> {
    plan: &'a Plan<'a>,
    layout: &'a Layout,
    scopes: Vec<OfScope>,
    /// The time with each vector of counts.
    joint: Vec<f64>,
    measured: f64,
    levels: Levels,
    steps: Vec<(u64, usize, bool)>,
}

impl<'a> Observers<'a> {
    pub fn new(plan: &'a Plan<'a>, layout: &'a Layout) -> Self {
        let model = plan.model;
        let scope = |station: Option<usize>| {
            // The times of all classes are those of each, added up.
            let sketched = |metric, class| {
                [class, None]
                    .into_iter()
                    .any(|class| layout.is_sketched(Subject { station, metric, class, time: None }))
            };
            let times = |metric, class| Times::new(&plan.gauge, sketched(metric, class));
            let flow = |class| {
                let (present, waiting, found, left_less_found) = Default::default();
                OfFlow {
                    present,
                    waiting,
                    found,
                    left_less_found,
                    waits: times(Metric::W, class),
                    sojourns: times(Metric::S, class),
                }
            };
            let queues = [Metric::Cycle, Metric::Intervisit]
                .map(|metric| model.groups_of(metric, station))
                .into_iter()
                .max()
                .unwrap_or_default();
            OfScope {
                flows: model.groups().into_iter().map(flow).collect(),
                workload: times(Metric::Workload, None),
                busy_periods: times(Metric::BusyPeriod, None),
                visits: queues
                    .into_iter()
                    .map(|class| [times(Metric::Cycle, class), times(Metric::Intervisit, class)])
                    .collect(),
            }
        };
        let scopes = model.scopes().into_iter().map(scope).collect();
        Self {
            plan,
            layout,
            scopes,
            joint: vec![0.0; model.joint_cells()],
            measured: 0.0,
            levels: Levels::default(),
            steps: Vec::new(),
        }
    }

    pub fn has_data(&self) -> bool {
        self.measured > 0.0
    }

    pub fn observe(&mut self, window: Window, traces: &[Trace]) {
        let (observe, gauge) = (&self.plan.model.observe, &self.plan.gauge);
        let sees = observe.has(Metric::LArrival) || observe.has(Metric::LDeparture);
        self.measured += window.to - window.from;
        for (scope, trace) in self.scopes.iter_mut().zip(traces) {
            for (index, (kept, flow)) in scope.flows.iter_mut().zip(&trace.flows).enumerate() {
                if observe.has(Metric::L) || sees || (index == 0 && observe.has(Metric::Idle)) {
                    let tie = Tie::DownFirst(sees.then_some(&mut kept.found));
                    self.levels.run(window, flow.present, (&flow.arrivals, &flow.departures), tie, &mut kept.present);
                }
                if observe.has(Metric::LDeparture) {
                    let (before, after) =
                        (flow.present, flow.present + flow.arrivals.len() - due(&flow.departures, window.to));
                    (before.min(after)..before.max(after))
                        .for_each(|level| kept.left_less_found.record(level, if after < before { 1.0 } else { -1.0 }));
                }
                if observe.has(Metric::Q) {
                    self.levels.run(
                        window,
                        flow.waiting,
                        (flow.joins(), &flow.starts),
                        Tie::UpFirst,
                        &mut kept.waiting,
                    );
                }
                for (metric, kept, times) in
                    [(Metric::W, &mut kept.waits, &flow.waits), (Metric::S, &mut kept.sojourns, &flow.sojourns)]
                {
                    if observe.has(metric) && !times.is_empty() {
                        kept.record_all(times, gauge);
                    }
                }
            }
            scope.workload.record_all(&trace.workloads, gauge);
            scope.busy_periods.record_all(&trace.busy_periods, gauge);
            for ([cycles, intervisits], visits) in scope.visits.iter_mut().zip(&trace.visits) {
                cycles.record_all(&visits.cycles, gauge);
                intervisits.record_all(&visits.intervisits, gauge);
            }
        }
        if !self.joint.is_empty() {
            self.observe_joint(window, traces[0].classes());
        }
    }

    fn observe_joint(&mut self, window: Window, flows: &[Flow]) {
        let model = self.plan.model;
        self.steps.clear();
        for (class, flow) in flows.iter().enumerate() {
            self.steps.extend(
                flow.departures[..due(&flow.departures, window.to)].iter().map(|time| (time.to_bits(), class, false)),
            );
            self.steps.extend(flow.arrivals.iter().map(|time| (time.to_bits(), class, true)));
        }
        self.steps.sort_by_key(|step| step.0);
        let (mut counts, mut since): (Vec<usize>, _) = (flows.iter().map(|flow| flow.present).collect(), window.from);
        for &(time, class, rises) in self.steps.iter().chain(&[(window.to.to_bits(), 0, true)]) {
            let length = f64::from_bits(time) - std::mem::replace(&mut since, f64::from_bits(time));
            model.joint_cell(counts.iter().copied()).into_iter().for_each(|cell| self.joint[cell] += length);
            counts[class] = if rises { counts[class] + 1 } else { counts[class] - 1 };
        }
    }

    pub fn write(mut self, row: &mut [f64], sketches: &mut [Sketch]) {
        let (gauge, gap) = (&self.plan.gauge, self.plan.mean_gap());
        for (all, classes) in self.scopes.iter_mut().filter_map(|scope| scope.flows.split_first_mut()) {
            for class in classes {
                all.waits.absorb(&class.waits);
                all.sojourns.absorb(&class.sojourns);
            }
        }
        for cell in &self.layout.cells {
            let Subject { station, metric, class, .. } = cell.subject;
            let scope = &self.scopes[station.map_or(0, |station| station + 1)];
            let flow = &scope.flows[class.map_or(0, |class| class + 1)];
            let sketch = cell.sketch.map(|sketch| &mut sketches[sketch]);
            let mut derived = Counts::default();
            let (counts, unit) = match metric {
                Metric::L => (&flow.present, gap),
                Metric::Q => (&flow.waiting, gap),
                Metric::LArrival => (&flow.found, 1.0),
                Metric::LDeparture => {
                    flow.found
                        .weights()
                        .chain(flow.left_less_found.weights())
                        .for_each(|(level, weight)| derived.record(level, weight));
                    (&derived, 1.0)
                }
                Metric::Idle => {
                    derived.record(0, self.measured - flow.present.weight_of(0));
                    derived.record(1, flow.present.weight_of(0));
                    (&derived, gap)
                }
                _ => {
                    let times = match metric {
                        Metric::W => &flow.waits,
                        Metric::S => &flow.sojourns,
                        Metric::Workload => &scope.workload,
                        Metric::BusyPeriod => &scope.busy_periods,
                        _ => &scope.visits[class.unwrap_or(0)][usize::from(metric == Metric::Intervisit)],
                    };
                    times.write(row, cell.slots, gauge, sketch);
                    continue;
                }
            };
            counts.write(row, cell.slots, unit, gauge, sketch);
        }
        self.joint.iter().enumerate().for_each(|(cell, time)| row[self.layout.joint(0, cell)] = time / gap);
    }
}
