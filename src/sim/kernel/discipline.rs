//! What the kernel asks of a discipline, and what it offers in return.

use std::any::Any;

use crate::sim::{Plan, Supply};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Job {
    pub class: usize,
    pub tagged: bool,
    pub initial: bool,
    /// When it entered the system, and this station.
    pub born: f64,
    pub arrived: f64,
    /// When its service here first started; infinite until then.
    pub started: f64,
    /// Its waits at the stations before this.
    pub waited: f64,
    /// Its service time, NaN until drawn, and what is left of that.
    pub work: f64,
    pub remaining: f64,
}

impl Job {
    pub(super) fn new(class: usize, now: f64) -> Self {
        Self {
            class,
            tagged: false,
            initial: false,
            born: now,
            arrived: now,
            started: now,
            waited: 0.0,
            work: 0.0,
            remaining: 0.0,
        }
    }

    /// The wait at this station, once service has started.
    pub fn wait(&self) -> f64 {
        self.started - self.arrived
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Event {
    Arrival {
        station: usize,
        class: usize,
        time: f64,
    },
    /// The first start of service only.
    Start {
        station: usize,
        job: Job,
    },
    /// `late` marks the end of a service of no length, which follows the arrivals of its instant.
    Departure {
        station: usize,
        job: Job,
        time: f64,
        late: bool,
    },
    VisitBegins {
        station: usize,
        queue: usize,
        time: f64,
    },
    VisitEnds {
        station: usize,
        queue: usize,
        time: f64,
    },
}

pub(super) trait Discipline: Copyable {
    /// Takes a customer in. Nobody starts before `dispatch`.
    fn arrive(&mut self, job: Job, floor: &mut Floor);
    /// Lets free servers choose.
    fn dispatch(&mut self, floor: &mut Floor);
    /// When something next ends; infinite if nothing is under way.
    fn next_event(&self) -> f64;
    /// Ends all that is due.
    fn finish(&mut self, floor: &mut Floor);
    fn present(&self) -> usize;
    /// How fast work is being done.
    fn work_rate(&self) -> f64;
    fn each_job(&mut self, visit: &mut dyn FnMut(&mut Job));
    /// Subtracts `by` from every time it holds outside its jobs.
    fn shift(&mut self, by: f64);
}

/// Cloning behind a trait object.
pub(super) trait Copyable: Any {
    fn boxed(&self) -> Box<dyn Discipline>;
    /// `other` is of the same type.
    fn copy_from(&mut self, other: &dyn Discipline);
}

impl<T: Discipline + Clone> Copyable for T {
    fn boxed(&self) -> Box<dyn Discipline> {
        Box::new(self.clone())
    }

    fn copy_from(&mut self, other: &dyn Discipline) {
        self.clone_from((other as &dyn Any).downcast_ref().expect("copies of a kernel have the same disciplines"));
    }
}

/// One station at one instant.
pub(super) struct Floor<'a> {
    pub plan: &'a Plan<'a>,
    pub supply: &'a mut Supply,
    pub station: usize,
    pub now: f64,
    pub late: bool,
    /// The station's workload.
    pub work: f64,
    pub events: &'a mut Vec<Event>,
    pub leaving: &'a mut Vec<Job>,
}

impl Floor<'_> {
    /// A service time that does not depend on when service starts is drawn on arrival, so that customers keep
    /// theirs under any discipline.
    pub fn admit(&mut self, job: Job) -> Job {
        let (class, place) = (&self.plan.model.classes[job.class], &self.plan.model.stations[self.station]);
        let known = !class.service[self.station].varies()
            || class.drawn_at_arrival
            || (place.servers.is_none() && place.setup.is_none());
        let work = if known {
            self.supply.service(self.plan, self.station, job.class, (self.now, self.now))
        } else {
            f64::NAN
        };
        self.work += if known { work } else { 0.0 };
        self.events.push(Event::Arrival { station: self.station, class: job.class, time: self.now });
        Job { waited: job.waited + job.wait(), arrived: self.now, started: f64::INFINITY, work, remaining: work, ..job }
    }

    /// Starts or resumes a service.
    pub fn start(&mut self, job: &mut Job) {
        let first = job.started == f64::INFINITY;
        if job.work.is_nan() {
            let draw = if first { Supply::service } else { Supply::repeat };
            job.work = draw(self.supply, self.plan, self.station, job.class, (job.arrived, self.now));
            job.remaining = job.work;
        }
        if first {
            job.started = self.now;
            self.events.push(Event::Start { station: self.station, job: *job });
        }
    }

    pub fn depart(&mut self, job: Job) {
        self.events.push(Event::Departure { station: self.station, job, time: self.now, late: self.late });
        self.leaving.push(job);
    }

    pub fn begin_visit(&mut self, queue: usize) {
        self.events.push(Event::VisitBegins { station: self.station, queue, time: self.now });
    }

    pub fn end_visit(&mut self, queue: usize) {
        self.events.push(Event::VisitEnds { station: self.station, queue, time: self.now });
    }

    /// When the server is back from a vacation, or reaches a queue.
    pub fn leave_for(&mut self, queue: usize) -> f64 {
        self.now + self.supply.absences[self.station][queue].next()
    }
}
