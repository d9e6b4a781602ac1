//! The state of a path: how it starts, and what can be asked of it.

use super::blocked::Blocked;
use super::job::{Job, JobId, JobStore, Origin};
use super::servers::Progress;
use super::small_set::SmallSet;
use super::station::Station;
use crate::model::{Feature, Features, Model};
use crate::sim::arrivals::Arrivals;
use crate::sim::context::Context;
use crate::sim::reuse::clone_reusing_buffers;
use crate::sim::winner_tree::WinnerTree;

pub(in crate::sim) const COVERS: Features =
    Features::START.union(Features::SERVICE).union(Features::ORDERS_BY_LOT_OR_SIZE).and(&[
        Feature::Dispatch,
        Feature::Batches,
        Feature::PhasedArrivals,
        Feature::Trace,
        Feature::OverTime,
        Feature::Series,
        Feature::Routing,
        Feature::Blocking,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Speeds,
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Lcfs,
        Feature::ProcessorSharing,
        Feature::Polling,
        Feature::Resume,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
        Feature::Vacations,
        Feature::Switchovers,
        Feature::GatedVisits,
        Feature::LimitedVisits,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
        Feature::InstantService,
    ]);

/// The whole state of a path, so a copy goes on as the original would.
#[derive(Debug)]
pub(in crate::sim) struct Kernel {
    pub arrivals: Arrivals,
    pub(super) jobs: JobStore,
    pub(super) stations: Vec<Station>,
    /// Each station's next event.
    pub(super) calendar: WinnerTree,
    /// The stations that have yet to take their turn at this instant.
    pub(super) awaiting_turn: SmallSet,
    /// By station: those who come to it at this instant.
    pub(super) arriving: Vec<Vec<JobId>>,
    /// Those whose services at one station have just ended.
    pub(super) finished: Vec<JobId>,
    /// `None` where each station ends its part of an instant before the next begins.
    pub(super) put_off: Option<PutOff>,
    /// `None` if nobody can be blocked.
    pub(super) blocked: Option<Box<Blocked>>,
    /// By the place of a job: its row in its trace. `None` without a trace.
    pub(super) rows: Option<Vec<usize>>,
    pub(super) instants: u64,
}

clone_reusing_buffers!(Kernel {
    arrivals,
    jobs,
    stations,
    calendar,
    awaiting_turn,
    arriving,
    finished,
    put_off,
    blocked,
    rows,
    instants
});

/// The stations at which more is to happen at this instant, once all have had their turns.
#[derive(Debug)]
pub(super) struct PutOff {
    /// A service has taken no time.
    pub to_next_round: SmallSet,
    /// Somebody's patience ends.
    pub to_the_end: SmallSet,
}

clone_reusing_buffers!(PutOff { to_next_round, to_the_end });

impl Kernel {
    /// An empty system whose clock has not started.
    pub fn new(model: &Model) -> Self {
        let stations = model.stations.len();
        Self {
            arrivals: Arrivals::new(),
            jobs: JobStore::new(),
            stations: (0..stations).map(|index| Station::new(model, index)).collect(),
            calendar: WinnerTree::new(),
            awaiting_turn: SmallSet::new(stations),
            arriving: vec![Vec::new(); stations],
            finished: Vec::new(),
            put_off: model
                .acts_upstream()
                .then(|| PutOff { to_next_round: SmallSet::new(stations), to_the_end: SmallSet::new(stations) }),
            blocked: model.has_blocking().then(|| Box::new(Blocked::new(stations))),
            rows: model.has_trace().then(Vec::new),
            instants: 0,
        }
    }

    /// Sets a new kernel at time 0, with its set-up work and initial customers.
    pub fn start(&mut self, context: &mut Context) {
        let model = context.plan.model;
        self.arrivals.start(context.plan, &mut context.random);
        for (index, station) in self.stations.iter_mut().enumerate() {
            station.open(context.random.setup(index), context.plan, index);
            self.calendar.set_time(index, 0.0);
        }
        for (index, class) in model.classes.iter().enumerate() {
            let mut job = Job::new(index, 0.0);
            job.origin = Origin::Initial;
            for _ in 0..class.initial {
                let id = self.jobs.insert(job);
                let station = self.choose_entry(id, context);
                self.send(id, station);
            }
        }
    }

    pub fn busy_servers(&self, station: usize) -> usize {
        self.stations[station].busy_servers()
    }

    /// Shows each service that is under way at a station.
    pub fn show_services(&self, station: usize, show: impl FnMut(Progress)) {
        self.stations[station].show_services(&self.jobs, show);
    }

    /// When the set-up work of a station ends.
    pub fn opens(&self, station: usize) -> f64 {
        self.stations[station].opens()
    }

    /// When all set-up work has ended.
    pub fn last_opening(&self) -> f64 {
        self.stations.iter().map(Station::opens).fold(0.0, f64::max)
    }

    /// At a time from the last instant passed to the next.
    pub fn workload(&self, station: usize, time: f64) -> f64 {
        self.stations[station].workload(time).round()
    }

    /// Even if they are not asked for. No instant may have passed yet.
    pub fn keep_workloads(&mut self) {
        for station in &mut self.stations {
            station.keep_workload();
        }
    }

    #[inline(always)]
    pub fn work_ahead(&self, station: usize, time: f64) -> f64 {
        self.stations[station].work_ahead(time)
    }

    pub fn present(&self) -> usize {
        self.jobs.present()
    }

    pub fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.jobs.at_stations()
    }

    /// An arrival within `slack` of a station's event gives the instant its time.
    #[inline(always)]
    pub fn next_instant(&self, slack: f64) -> f64 {
        let arrival = self.arrivals.next_time();
        let event = self.calendar.earliest_time();
        if arrival <= event + slack { arrival } else { event }
    }

    #[inline]
    pub(super) fn send(&mut self, id: JobId, station: usize) {
        self.arriving[station].push(id);
        self.awaiting_turn.insert(station);
    }

    /// The same for one for whom room is kept.
    pub(super) fn send_with_place(&mut self, id: JobId, station: usize) {
        self.stations[station].keep_place();
        self.send(id, station);
    }

    /// Puts a newcomer on its route, and gives its first station.
    #[inline(always)]
    pub(super) fn choose_entry(&mut self, id: JobId, context: &mut Context) -> usize {
        let routes = &context.plan.routes;
        let job = &mut self.jobs[id];
        job.next = routes.first_stage(job.class(), &mut context.random.routes);
        routes.station_of(job.next).unwrap_or(0)
    }

    /// Moves the origin of time forward to `by`, which has passed.
    pub fn shift(&mut self, by: f64) {
        self.arrivals.shift(by);
        self.jobs.shift(by);
        self.calendar.shift(by);
        for station in &mut self.stations {
            station.shift(by);
        }
    }
}
