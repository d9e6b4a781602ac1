//! The visits that begin in one window, at all stations, and how they go into the logs.

use crate::sim::window_log::{CustomerLog, WindowLog};

/// It is served without a break. Its start and its departure may lie past the window's end.
#[derive(Clone, Copy, Default)]
pub(super) struct Visit {
    pub station: u16,
    pub class: u16,
    pub arrival: f64,
    pub start: f64,
    pub departure: f64,
}

#[derive(Default)]
pub(super) struct VisitList {
    /// In the order of their arrivals.
    visits: Vec<Visit>,
    by_station: Vec<Visit>,
    /// By station: how far its part of that is filled.
    ends: Vec<usize>,
}

/// Shows `note` the log of a class, and that of all classes if it is another.
#[inline(always)]
pub(super) fn note_in(log: &mut WindowLog, class: usize, note: impl Fn(&mut CustomerLog)) {
    if let Some(total) = log.total_mut() {
        note(total);
    }
    note(&mut log.classes_mut()[class]);
}

/// Shows `note` each log with its visits: those of all classes at once, and then those of each class one by one.
fn note_all(log: &mut WindowLog, visits: &[Visit], note: impl Fn(&mut CustomerLog, &[Visit])) {
    note(&mut log.groups[0], visits);
    if log.groups.len() > 1 {
        for visit in visits {
            note(&mut log.classes_mut()[usize::from(visit.class)], &[*visit]);
        }
    }
}

/// The bits of times that are not negative sort as the times do.
fn put_in_order(times: &mut [f64]) {
    times.sort_unstable_by_key(|time| time.to_bits());
}

impl VisitList {
    #[inline(always)]
    pub fn push(&mut self, visit: Visit) {
        self.visits.push(visit);
    }

    /// `keeps_order` says whether those at a station depart in their order of arrival.
    pub fn empty_into(
        &mut self,
        whole: &mut WindowLog,
        stations: &mut [WindowLog],
        keeps_order: impl Fn(usize) -> bool,
    ) {
        note_in_whole(whole, &self.visits);
        self.sort_by_station(stations.len());
        let mut first = 0;
        for (station, (log, &end)) in stations.iter_mut().zip(&self.ends).enumerate() {
            note_at_station(log, &self.by_station[first..end]);
            first = end;
            for group in log.groups.iter_mut().filter(|_| !keeps_order(station)) {
                put_in_order(&mut group.departures);
            }
        }
        self.visits.clear();
    }

    /// By counting, which keeps each station's visits in their order.
    fn sort_by_station(&mut self, stations: usize) {
        self.ends.clear();
        self.ends.resize(stations, 0);
        for visit in &self.visits {
            self.ends[usize::from(visit.station)] += 1;
        }
        let mut before = 0;
        for end in &mut self.ends {
            before += std::mem::replace(end, before);
        }
        self.by_station.resize(self.visits.len(), Visit::default());
        for visit in &self.visits {
            let end = &mut self.ends[usize::from(visit.station)];
            self.by_station[*end] = *visit;
            *end += 1;
        }
    }
}

fn note_at_station(log: &mut WindowLog, visits: &[Visit]) {
    let keeps_starts = log.keeps_starts;
    note_all(log, visits, |log, visits| {
        log.arrivals.extend(visits.iter().map(|visit| visit.arrival));
        log.departures.extend(visits.iter().map(|visit| visit.departure));
        if keeps_starts {
            log.starts.extend(visits.iter().map(|visit| visit.start));
        }
    });
    let classes = log.classes_mut();
    let run_length = if classes.len() == 1 { visits.len().max(1) } else { 1 };
    for run in visits.chunks(run_length) {
        let own = &mut classes[usize::from(run[0].class)];
        own.waits.extend(run.iter().map(|visit| visit.start - visit.arrival));
        own.sojourns.extend(run.iter().map(|visit| visit.departure - visit.arrival));
    }
}

/// For the number waiting and the busy servers of the whole network.
fn note_in_whole(whole: &mut WindowLog, visits: &[Visit]) {
    if whole.keeps_starts {
        note_all(whole, visits, |log, visits| {
            log.joins.get_or_insert_default().extend(visits.iter().map(|visit| visit.arrival));
            log.starts.extend(visits.iter().map(|visit| visit.start));
        });
    }
    if whole.counts_busy {
        note_all(whole, visits, |log, visits| {
            let servers = log.servers.get_or_insert_default();
            servers.taken.extend(visits.iter().map(|visit| visit.start));
            servers.freed.extend(visits.iter().map(|visit| visit.departure));
        });
    }
    for log in &mut whole.groups {
        put_in_order(&mut log.starts);
        if let Some(servers) = &mut log.servers {
            put_in_order(&mut servers.taken);
            put_in_order(&mut servers.freed);
        }
    }
}
