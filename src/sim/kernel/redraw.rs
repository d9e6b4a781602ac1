//! Draws anew the times that a path holds but has not yet shown, given how long each has lasted.
//!
//! Copies of a state would else share their next arrivals and all their services, and so most of their future. What
//! is drawn anew has the same law as before, so any of it may be left as it is.

use super::job::JobId;
use super::state::Kernel;
use crate::dist::{Sampler, Source};
use crate::model::{DispatchRule, Station};
use crate::numerics::vector;
use crate::sim::draw_cost;
use crate::sim::plan::{Plan, TickLaw};

/// A time beyond a value is sought among so many plain draws, and then by inversion if that costs no more nanoseconds
/// than this.
const MOST_TRIES: usize = 50;
const DEAREST_INVERSION: f64 = 1e6;

/// Of one law, in ticks.
struct TickSampler {
    sampler: Sampler,
    scale: f64,
    is_memoryless: bool,
    cost_of_a_draw: f64,
    cost_of_an_inversion: f64,
}

impl TickSampler {
    /// `None` for a fixed time.
    fn new(TickLaw { law, scale }: &TickLaw, source: Source) -> Option<Box<Self>> {
        let sampler = Self {
            sampler: Sampler::new(law, source),
            scale: *scale,
            is_memoryless: law.is_exponential(),
            cost_of_a_draw: draw_cost::of_draw(law),
            cost_of_an_inversion: draw_cost::of_inversion(law),
        };
        law.fixed().is_none().then(|| Box::new(sampler))
    }

    /// In the law's own unit.
    fn draw(&mut self, effort: &mut f64) -> f64 {
        *effort += self.cost_of_a_draw;
        self.sampler.next()
    }

    fn draw_beyond(&mut self, least: f64, effort: &mut f64) -> Option<f64> {
        if self.is_memoryless {
            return Some(least + self.draw(effort));
        }
        let found = (0..MOST_TRIES).map(|_| self.draw(effort)).find(|&draw| draw > least);
        if found.is_some() || self.cost_of_an_inversion > DEAREST_INVERSION {
            return found;
        }
        *effort += self.cost_of_an_inversion;
        self.sampler.beyond(least)
    }

    fn any(&mut self, effort: &mut f64) -> f64 {
        let draw = self.draw(effort) * self.scale;
        if draw > 0.0 { vector::round(draw).max(1.0) } else { 0.0 }
    }

    /// A time of which `passed` has gone by, and which has not ended with that.
    fn beyond(&mut self, passed: f64, effort: &mut f64) -> Option<f64> {
        let draw = self.draw_beyond(passed / self.scale, effort)? * self.scale;
        Some(vector::round(draw).max(passed + 1.0))
    }
}

type ByClass = Vec<Option<Box<TickSampler>>>;

pub(in crate::sim) struct Redraws {
    gaps: ByClass,
    /// By station.
    services: Vec<ByClass>,
    patience: Vec<ByClass>,
}

/// Whether the services that its customers need have already had a say in what happened.
fn looks_at_services(station: &Station) -> bool {
    station.orders_by_size() || station.dispatches().is_some_and(|dispatch| dispatch.rule == DispatchRule::LeastWork)
}

impl Redraws {
    /// `key` names the random streams.
    pub fn new(plan: &Plan, key: &[u64]) -> Self {
        let mut streams = 0;
        let mut sampler = |law: Option<&TickLaw>| {
            streams += 1;
            TickSampler::new(law?, Source::new(&[key, &[streams]].concat()))
        };
        let classes = plan.model.classes.iter().zip(&plan.gaps);
        let gaps =
            classes.map(|(class, laws)| sampler((class.is_renewal() && !class.is_closed()).then(|| laws.first())));
        let mut redraws = Self { gaps: gaps.collect(), services: Vec::new(), patience: Vec::new() };
        for (station, laws) in plan.model.stations.iter().zip(&plan.stations) {
            let is_hidden = !looks_at_services(station) && !station.shares();
            redraws.services.push(laws.services.iter().map(|laws| sampler(is_hidden.then(|| laws.first()))).collect());
            redraws.patience.push(laws.patience.iter().map(|law| sampler(law.as_ref())).collect());
        }
        redraws
    }
}

impl Kernel {
    /// Just after the instant `now`. The workloads are no longer right after it. It adds its nanoseconds to `effort`.
    pub fn redraw(&mut self, now: f64, plan: &Plan, redraws: &mut Redraws, effort: &mut f64) {
        for (class, gaps) in redraws.gaps.iter_mut().enumerate() {
            let last = self.arrivals.cursors[class].last.own;
            if let Some(gap) = gaps.as_mut().and_then(|gaps| gaps.beyond(now - last, effort)) {
                self.arrivals.reschedule(class, last + gap);
            }
        }

        for id in (1..self.jobs.len()).map(JobId::of_place) {
            let job = &mut self.jobs[id];
            if job.has_started() || job.station() >= self.stations.len() {
                continue;
            }
            if let Some(services) = &mut redraws.services[job.station()][job.class()] {
                job.work = services.any(effort);
            }
            let patience = redraws.patience[job.station()][job.class()].as_mut();
            if let Some(patience) = patience.and_then(|patience| patience.beyond(now - job.arrived, effort)) {
                self.stations[job.station()].move_deadline(id, job.arrived + patience);
            }
        }

        for (index, station) in self.stations.iter_mut().enumerate() {
            let rules = &plan.model.stations[index];
            station.redraw_services(now, &mut self.jobs, |job, since, done| {
                let services = redraws.services[index][job.class()].as_mut()?;
                // Of one who was interrupted it is not known here how much it has had.
                let is_known = since == job.started || (services.is_memoryless && !rules.repeats());
                if is_known { services.beyond(done, effort) } else { None }
            });
            self.calendar.set_time(index, station.next_event());
        }
    }
}
