//! The servers at each time asked: how many are busy, and at what rate their services are ending.
//!
//! That rate is the sum of the hazards of the services under way, so it needs no window of time.

use crate::model::Subject;
use crate::sim::kernel::Kernel;
use crate::sim::layout::{Layout, place_of};
use crate::sim::palm::hazard;
use crate::sim::plan::Plan;
use crate::stats::{CountSample, Sketch};
use crate::table::Metric;

/// Of one group of classes in one scope at one time.
#[derive(Clone, Default)]
struct Sums {
    busy: CountSample,
    /// In the scenario's unit.
    completion_rate: f64,
}

pub(super) struct AtWork<'a> {
    plan: &'a Plan<'a>,
    groups: usize,
    /// By scope, group of classes and time.
    sums: Vec<Sums>,
    /// By scope and group, on the path in hand.
    busy_now: Vec<usize>,
}

impl<'a> AtWork<'a> {
    /// `None` if nothing of this is asked for.
    pub fn new(plan: &'a Plan<'a>) -> Option<Self> {
        let model = plan.model;
        let groups = model.groups().len();
        let parts = model.scopes().len() * groups;
        model.observe.has_any(Metric::OF_SERVERS).then(|| Self {
            plan,
            groups,
            sums: vec![Sums::default(); parts * plan.times.len()],
            busy_now: vec![0; parts],
        })
    }

    fn part(&self, scope: Option<usize>, group: Option<usize>) -> usize {
        place_of(scope) * self.groups + place_of(group)
    }

    fn sums_at(&mut self, part: usize, time: usize) -> &mut Sums {
        &mut self.sums[part * self.plan.times.len() + time]
    }

    /// `kernel` has passed the `time`-th time.
    pub fn record(&mut self, kernel: &Kernel, time: usize) {
        let model = self.plan.model;
        self.busy_now.fill(0);
        for station in 0..model.stations.len() {
            self.record_station(kernel, station, time);
        }
        for part in 0..self.busy_now.len() {
            let busy = self.busy_now[part];
            self.sums_at(part, time).busy.record(busy, 1.0);
        }
    }

    fn record_station(&mut self, kernel: &Kernel, station: usize, time: usize) {
        let plan = self.plan;
        let model = plan.model;
        let own_scope = model.scope_of(station).map(Some);
        let wants_rate = model.observe.has(Metric::Throughput);

        for scope in own_scope.into_iter().chain([None]) {
            let all = self.part(scope, None);
            self.busy_now[all] += kernel.busy_servers(station);
            if self.groups == 1 && !wants_rate {
                continue;
            }
            kernel.show_services(station, |service| {
                let own = model.group(service.class).map(|class| self.part(scope, Some(class)));
                if let Some(own) = own {
                    self.busy_now[own] += 1;
                }
                if wants_rate && (scope.is_some() || service.is_last) {
                    let attained = (plan.times[time] - service.since) * service.pace * plan.clock.tick;
                    let rate = service.pace * hazard(model.classes[service.class].service[station].first(), attained);
                    for part in own.into_iter().chain([all]) {
                        self.sums_at(part, time).completion_rate += rate;
                    }
                }
            });
        }
    }

    pub fn write(&self, layout: &Layout, row: &mut [f64], sketches: &mut [Sketch]) {
        let plan = self.plan;
        for variable in layout.variables.iter().filter(|variable| Metric::OF_SERVERS.contains(&variable.subject.metric))
        {
            let Subject { station, metric, class, time } = variable.subject;
            let sums = &self.sums[self.part(station, class) * plan.times.len() + time.unwrap_or(0)];
            let paths = sums.busy.total_weight();
            match metric {
                Metric::Busy => {
                    sums.busy.write(row, variable.slots, 1.0, &plan.sample_spec, variable.sketch_in(sketches))
                }
                Metric::Utilization => {
                    let on_duty = plan.model.servers_for(variable.subject).unwrap_or(1) as f64;
                    variable.slots.write_ratio(row, sums.busy.weighted_sum() / on_duty, paths);
                }
                _ => variable.slots.write_ratio(row, sums.completion_rate * plan.clock.tick, paths),
            }
        }
    }
}
