//! Traces from the general kernel, for any system.

use super::trace::{Flow, LATE};
use super::{Engine, Trace, Window};
use crate::sim::Halt;
use crate::sim::kernel::{Event, Kernel, Setting};

pub(super) struct ByKernel {
    kernel: Kernel,
    stations: usize,
}

impl ByKernel {
    pub fn new(setting: &mut Setting) -> Self {
        let mut kernel = Kernel::new(setting.plan.model);
        kernel.start(setting);
        Self { kernel, stations: setting.plan.model.stations.len() }
    }
}

/// Notes an instant for a class and for all, and gives the class's flow.
#[inline]
fn note(trace: &mut Trace, class: usize, time: f64, list: impl Fn(&mut Flow) -> &mut Vec<f64>) -> &mut Flow {
    let own = trace.first_class() + class;
    if own > 0 {
        list(&mut trace.flows[0]).push(time);
    }
    list(&mut trace.flows[own]).push(time);
    &mut trace.flows[own]
}

#[inline]
fn record(event: &Event, traces: &mut [Trace]) {
    let (whole, stations) = traces.split_at_mut(usize::from(traces.len() > 1));
    let (whole, last) = (whole.first_mut(), stations.len() - 1);
    match *event {
        Event::Arrival { station, class, time } => {
            note(&mut stations[station], class, time, |flow| &mut flow.arrivals);
            if let Some(whole) = whole {
                note(whole, class, time, |flow| flow.joins.get_or_insert_default());
                if station == 0 {
                    note(whole, class, time, |flow| &mut flow.arrivals);
                }
            }
        }
        Event::Start { station, job } => {
            note(&mut stations[station], job.class, job.started, |flow| &mut flow.starts).waits.push(job.wait());
            if let Some(whole) = whole {
                let flow = note(whole, job.class, job.started, |flow| &mut flow.starts);
                flow.waits.extend((station == last).then_some(job.waited + job.wait()));
            }
        }
        Event::Departure { station, job, time, late } => {
            let sorted = time + LATE * f64::from(late);
            note(&mut stations[station], job.class, sorted, |flow| &mut flow.departures)
                .sojourns
                .push(time - job.arrived);
            if let Some(whole) = whole.filter(|_| station == last) {
                note(whole, job.class, sorted, |flow| &mut flow.departures).sojourns.push(time - job.born);
            }
        }
        Event::VisitBegins { station, queue, time } => {
            stations[station].visits.get_mut(queue).into_iter().for_each(|visits| visits.begin(time))
        }
        Event::VisitEnds { station, queue, time } => {
            stations[station].visits.get_mut(queue).into_iter().for_each(|visits| visits.end(time))
        }
    }
}

impl Engine for ByKernel {
    fn advance(&mut self, window: Window, setting: &mut Setting, traces: &mut [Trace]) -> Result<(), Halt> {
        let (first, spacing, samples) = window.samples;
        for time in (0..samples).map(|sample| first + sample as f64 * spacing) {
            self.kernel.run_through(time, setting, &mut |event| record(event, traces))?;
            for (station, trace) in traces.iter_mut().rev().take(self.stations).rev().enumerate() {
                trace.workloads.push(self.kernel.workload(station, time));
            }
        }
        self.kernel.run_through(window.to, setting, &mut |event| record(event, traces))
    }

    fn opens(&self) -> f64 {
        (0..self.stations).map(|station| self.kernel.opens(station)).fold(0.0, f64::max)
    }

    fn shift(&mut self, by: f64) {
        self.kernel.shift(by);
    }
}
