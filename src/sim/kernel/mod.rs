//! The general event kernel. It holds the clock and the order of events, and no policy.
//!
//! At one instant each station in turn lets its departures go, takes its arrivals in class order, and then lets
//! free servers choose.

mod discipline;
mod polling;
mod ranked;
mod sharing;
mod slot_heap;
#[cfg(test)]
mod tests;
mod vacations;

use discipline::{Discipline, Floor};
pub(super) use discipline::{Event, Job};

use super::streams::Streams;
use super::{Halt, Plan, Supply, reusing_clone};
use crate::control::Control;
use crate::limits;
use crate::model::{self, Model};

/// What a run of the kernel draws on.
pub(super) struct Setting<'a> {
    pub plan: &'a Plan<'a>,
    pub supply: Supply,
    pub control: &'a Control,
}

struct Stage {
    discipline: Box<dyn Discipline>,
    /// When the set-up work ends; infinite once it has.
    opens: f64,
    /// The workload at `since`, and how fast it falls.
    work: f64,
    since: f64,
    work_rate: f64,
    next_event: f64,
}

impl Clone for Stage {
    fn clone(&self) -> Self {
        Self { discipline: self.discipline.boxed(), ..*self }
    }

    fn clone_from(&mut self, other: &Self) {
        self.discipline.copy_from(&*other.discipline);
        (self.opens, self.work, self.since) = (other.opens, other.work, other.since);
        (self.work_rate, self.next_event) = (other.work_rate, other.next_event);
    }
}

pub(super) struct Kernel {
    stages: Vec<Stage>,
    pub streams: Streams,
    pub present: usize,
    instants: u64,
    events: Vec<Event>,
    /// Customers on their way to the station in hand, and from it to the next.
    arriving: Vec<Job>,
    leaving: Vec<Job>,
}

reusing_clone!(Kernel { stages, streams, present, instants, events, arriving, leaving });

fn discipline(model: &Model, index: usize) -> Box<dyn Discipline> {
    let station = &model.stations[index];
    let serving: Box<dyn Discipline> = match station.discipline {
        model::Discipline::Polling => Box::new(polling::Polling::new(model, index)),
        model::Discipline::ProcessorSharing => Box::new(sharing::Sharing::new(station)),
        model::Discipline::Fifo | model::Discipline::Priority | model::Discipline::Lcfs => {
            Box::new(ranked::Ranked::new(station))
        }
    };
    if station.vacation.is_some() { Box::new(vacations::Vacations::new(serving, model, index)) } else { serving }
}

impl Kernel {
    /// An empty system whose clock has not started.
    pub fn new(model: &Model) -> Self {
        let stage = |index| Stage {
            discipline: discipline(model, index),
            opens: 0.0,
            work: 0.0,
            since: 0.0,
            work_rate: 0.0,
            next_event: 0.0,
        };
        let (streams, events, arriving, leaving) = Default::default();
        Self {
            stages: (0..model.stations.len()).map(stage).collect(),
            streams,
            present: 0,
            instants: 0,
            events,
            arriving,
            leaving,
        }
    }

    /// Sets a new kernel at time 0, with its set-up work and initial customers.
    pub fn start(&mut self, Setting { plan, supply, .. }: &mut Setting) {
        self.streams.start(plan, supply);
        for (station, stage) in self.stages.iter_mut().enumerate() {
            stage.opens = supply.setup(station);
            stage.work = stage.opens;
        }
        for (class, details) in plan.model.classes.iter().enumerate() {
            self.arriving.extend(std::iter::repeat_n(Job { initial: true, ..Job::new(class, 0.0) }, details.initial));
            self.present += details.initial;
        }
    }

    /// When a station's set-up work ends, asked before the first instant.
    pub fn opens(&self, station: usize) -> f64 {
        self.stages[station].opens
    }

    pub fn next_instant(&self, slack: f64) -> f64 {
        let internal = self.stages.iter().map(|stage| stage.next_event).fold(f64::INFINITY, f64::min);
        let arrival = self.streams.next_time();
        if arrival <= internal + slack { arrival } else { internal }
    }

    /// Passes every instant up to and including `end`, and shows each event to `observe`.
    pub fn run_through(
        &mut self,
        end: f64,
        setting: &mut Setting,
        observe: &mut impl FnMut(&Event),
    ) -> Result<(), Halt> {
        loop {
            let now = self.next_instant(setting.plan.clock.slack);
            if now > end {
                return Ok(());
            }
            self.pass(now, setting)?.iter().for_each(&mut *observe);
        }
    }

    /// Passes the next instant, `now`, and gives its events.
    pub fn pass(&mut self, now: f64, Setting { plan, supply, control }: &mut Setting) -> Result<&[Event], Halt> {
        self.events.clear();
        while self.streams.next_time() <= now {
            let (class, tagged) = self.streams.pop(plan, supply);
            self.arriving.push(Job { tagged, ..Job::new(class, now) });
            self.present += 1;
        }
        let due = now + plan.clock.slack;
        for (station, stage) in self.stages.iter_mut().enumerate() {
            if self.arriving.is_empty() && stage.next_event > due {
                continue;
            }
            let (events, leaving) = (&mut self.events, &mut self.leaving);
            let mut floor =
                Floor { plan, supply, station, now, late: false, work: stage.workload(now), events, leaving };
            let discipline = &mut *stage.discipline;
            if discipline.next_event() <= due {
                discipline.finish(&mut floor);
            }
            for job in self.arriving.drain(..) {
                let job = floor.admit(job);
                discipline.arrive(job, &mut floor);
            }
            if stage.opens <= now {
                stage.opens = f64::INFINITY;
            }
            (stage.work_rate, stage.next_event) = (1.0, stage.opens);
            if stage.opens == f64::INFINITY {
                floor.late = true;
                discipline.dispatch(&mut floor);
                while discipline.next_event() <= now {
                    discipline.finish(&mut floor);
                    discipline.dispatch(&mut floor);
                }
                (stage.work_rate, stage.next_event) = (discipline.work_rate(), discipline.next_event());
                floor.work *= f64::from(discipline.present() > 0);
            }
            (stage.work, stage.since) = (floor.work, now);
            std::mem::swap(&mut self.arriving, &mut self.leaving);
            self.arriving.sort_by_key(|job| job.class);
        }
        self.present -= self.arriving.drain(..).len();
        self.instants += 1;
        match self.present {
            present if present > limits::CUSTOMERS_PRESENT => Err(Halt::Crowded),
            _ if self.instants.is_multiple_of(1 << 16) && control.is_cancelled() => Err(Halt::Cancelled),
            _ => Ok(&self.events),
        }
    }

    /// At a time from the last instant passed to the next.
    pub fn workload(&self, station: usize, time: f64) -> f64 {
        self.stages[station].workload(time).round()
    }

    /// Shows each customer present, with its station.
    pub fn each_job(&mut self, mut visit: impl FnMut(usize, &Job)) {
        for (station, stage) in self.stages.iter_mut().enumerate() {
            stage.discipline.each_job(&mut |job| visit(station, job));
        }
    }

    /// Moves the origin of time forward to `by`, which has passed.
    pub fn shift(&mut self, by: f64) {
        self.streams.shift(by);
        for stage in &mut self.stages {
            (stage.opens, stage.since, stage.next_event) = (stage.opens - by, stage.since - by, stage.next_event - by);
            stage.discipline.shift(by);
            stage.discipline.each_job(&mut |job| {
                (job.born, job.arrived, job.started) = (job.born - by, job.arrived - by, job.started - by)
            });
        }
    }
}

impl Stage {
    fn workload(&self, time: f64) -> f64 {
        (self.work - self.work_rate * (time - self.since)).max(0.0)
    }
}
