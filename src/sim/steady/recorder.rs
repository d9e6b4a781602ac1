//! Writing what the kernel shows into the logs of a window.

use crate::sim::draw_sums::DrawSums;
use crate::sim::kernel::{Departure, Ending, Job, Observer};
use crate::sim::window_log::{CustomerLog, LATE, ServerLog, VisitLog, WindowLog};

pub(super) trait LoggingObserver: Observer {
    fn record_workload(&mut self, station: usize, work: f64);
}

/// Fills one log, whose parts it holds at hand. As an observer it records the visits to one station.
pub(super) struct Recorder<'a> {
    /// That of all classes, if it is not that of the only one.
    total: Option<&'a mut CustomerLog>,
    classes: &'a mut [CustomerLog],
    keeps_starts: bool,
    keeps_servers: bool,
    keeps_found: bool,
    visits: &'a mut [VisitLog],
    workloads: &'a mut Vec<f64>,
    draws: Option<&'a mut DrawSums>,
    /// What the next to be admitted at this instant finds.
    work: f64,
}

impl<'a> Recorder<'a> {
    pub fn new(log: &'a mut WindowLog) -> Self {
        let WindowLog { groups, keeps_starts, visits, workloads, draws, .. } = log;
        let keeps_servers = groups[0].servers.is_some();
        let keeps_found = groups[0].found.is_some();
        let totals = usize::from(groups.len() > 1);
        let (total, classes) = groups.split_at_mut(totals);
        Self {
            total: total.first_mut(),
            classes,
            keeps_starts: *keeps_starts,
            keeps_servers,
            keeps_found,
            visits,
            workloads,
            draws: draws.as_mut(),
            work: 0.0,
        }
    }

    /// Adds an instant to one list of a job's class and of all classes, and gives the log of its class.
    #[inline(always)]
    fn note(&mut self, job: &Job, time: f64, list: impl Fn(&mut CustomerLog) -> &mut Vec<f64>) -> &mut CustomerLog {
        if let Some(total) = &mut self.total {
            list(total).push(time);
        }
        let own = &mut self.classes[job.class()];
        list(own).push(time);
        own
    }

    #[inline(always)]
    fn note_start(&mut self, job: &Job) {
        if self.keeps_starts {
            self.note(job, job.started, |log| &mut log.starts);
        }
    }

    #[inline(always)]
    fn note_departure(&mut self, job: &Job, departure: Departure) -> &mut CustomerLog {
        let time = if departure.is_late { departure.time + LATE } else { departure.time };
        self.note(job, time, |log| &mut log.departures)
    }

    /// The logs of a class, and of all classes.
    fn logs_of(&mut self, class: usize) -> impl Iterator<Item = &mut CustomerLog> {
        self.total.as_deref_mut().into_iter().chain([&mut self.classes[class]])
    }

    fn note_what_is_found(&mut self, job: &Job) {
        for log in self.logs_of(job.class()) {
            let present = log.present_now();
            log.found.get_or_insert_default().push(present);
        }
    }

    fn note_server(&mut self, class: usize, time: f64, list: impl Fn(&mut ServerLog) -> &mut Vec<f64>) {
        for servers in self.logs_of(class).filter_map(|log| log.servers.as_mut()) {
            list(servers).push(time);
        }
    }
}

impl Observer for Recorder<'_> {
    const SEES_ONE_STATION: bool = true;

    #[inline(always)]
    fn notes_draws(&self) -> bool {
        self.draws.is_some()
    }

    #[inline(always)]
    fn draws_gap(&mut self, class: usize, now: f64, next: f64, work: f64) {
        if let Some(draws) = &mut self.draws {
            draws.add_gap(class, now, next, work);
            self.work = work;
        }
    }

    fn sets_out(&mut self, queue: usize, now: f64, absence: f64, work: f64) {
        if let Some(draws) = &mut self.draws {
            let level = draws.level(work, now);
            draws.absences[queue].add(absence, level);
        }
    }

    #[inline(always)]
    fn arrives(&mut self, job: &Job) {
        if let Some(draws) = &mut self.draws {
            draws.add_service(job.class(), job.arrived, job.work_left(), self.work);
            self.work += job.work_left();
        }
        self.note(job, job.arrived, |log| &mut log.arrivals);
    }

    fn finds_no_room(&mut self, job: &Job) {
        for log in self.logs_of(job.class()) {
            log.found_by_lost.push(log.present_now());
        }
    }

    #[inline(always)]
    fn starts(&mut self, job: &Job) {
        let own = &mut self.classes[job.class()];
        own.waits.push(job.wait());
        if let Some(served) = &mut own.served {
            served.waits.push(job.wait());
        }
        self.note_start(job);
    }

    #[inline(always)]
    fn departs(&mut self, job: &Job, departure: Departure) {
        let sojourn = departure.time - job.arrived;
        let own = self.note_departure(job, departure);
        own.sojourns.push(sojourn);
        if departure.ending == Ending::Abandoned {
            own.waits.push(sojourn);
            own.abandoned += 1;
            self.note_start(job);
        } else if let Some(served) = &mut own.served {
            served.sojourns.push(sojourn);
        }
    }

    #[inline(always)]
    fn counts_busy_servers(&self) -> bool {
        self.keeps_servers
    }

    fn takes_server(&mut self, _station: usize, class: usize, time: f64) {
        self.note_server(class, time, |servers| &mut servers.taken);
    }

    fn frees_server(&mut self, _station: usize, class: usize, time: f64) {
        self.note_server(class, time, |servers| &mut servers.freed);
    }

    fn visit_begins(&mut self, _station: usize, queue: usize, time: f64) {
        if let Some(visits) = self.visits.get_mut(queue) {
            visits.begin(time);
        }
    }

    fn visit_ends(&mut self, _station: usize, queue: usize, time: f64) {
        if let Some(visits) = self.visits.get_mut(queue) {
            visits.end(time);
        }
    }
}

impl LoggingObserver for Recorder<'_> {
    fn record_workload(&mut self, _station: usize, work: f64) {
        self.workloads.push(work);
    }
}

/// Records whole passages besides the visits to each station.
pub(super) struct NetworkRecorder<'a> {
    pub network: Recorder<'a>,
    pub stations: Vec<Recorder<'a>>,
}

impl Observer for NetworkRecorder<'_> {
    #[inline(always)]
    fn arrives(&mut self, job: &Job) {
        let station = &mut self.stations[job.station()];
        if station.keeps_found {
            station.note_what_is_found(job);
        }
        station.arrives(job);
        if self.network.keeps_starts {
            self.network.note(job, job.arrived, |log| log.joins.get_or_insert_default());
        }
        if job.is_entering() {
            self.network.arrives(job);
        }
    }

    fn finds_no_room(&mut self, job: &Job) {
        self.stations[job.station()].finds_no_room(job);
        if job.is_entering() {
            self.network.finds_no_room(job);
        }
    }

    #[inline(always)]
    fn starts(&mut self, job: &Job) {
        self.stations[job.station()].starts(job);
        self.network.note_start(job);
    }

    #[inline(always)]
    fn departs(&mut self, job: &Job, departure: Departure) {
        self.stations[job.station()].departs(job, departure);
        if departure.ending == Ending::Abandoned {
            self.network.note_start(job);
        }
    }

    #[inline(always)]
    fn leaves(&mut self, job: &Job, departure: Departure) {
        let own = self.network.note_departure(job, departure);
        own.waits.push(job.waited);
        own.sojourns.push(departure.time - job.entered);
        match (departure.ending, &mut own.served) {
            (Ending::Abandoned, _) => own.abandoned += 1,
            (Ending::Lost, _) => own.lost_on_the_way += 1,
            (Ending::Served, Some(served)) => {
                served.waits.push(job.waited);
                served.sojourns.push(departure.time - job.entered);
            }
            (Ending::Served, None) => {}
        }
    }

    #[inline(always)]
    fn counts_busy_servers(&self) -> bool {
        self.network.keeps_servers
    }

    fn takes_server(&mut self, station: usize, class: usize, time: f64) {
        self.stations[station].takes_server(station, class, time);
        self.network.takes_server(station, class, time);
    }

    fn frees_server(&mut self, station: usize, class: usize, time: f64) {
        self.stations[station].frees_server(station, class, time);
        self.network.frees_server(station, class, time);
    }

    fn visit_begins(&mut self, station: usize, queue: usize, time: f64) {
        self.stations[station].visit_begins(station, queue, time);
    }

    fn visit_ends(&mut self, station: usize, queue: usize, time: f64) {
        self.stations[station].visit_ends(station, queue, time);
    }
}

impl LoggingObserver for NetworkRecorder<'_> {
    fn record_workload(&mut self, station: usize, work: f64) {
        self.stations[station].record_workload(station, work);
    }
}
