//! When each customer starts, under each rule that has a fast path.

use std::ops::Range;

use super::merge::{class_of, time_of};
use super::trace::{Flow, Visits, due};
use crate::model::{Discipline, Model, Visit};
use crate::numerics::vector;
use crate::sim::Supply;
use crate::sim::servers::Servers;

/// The customers of one class who had not started by the last window, and some who are yet to come.
#[derive(Debug, Default)]
pub(super) struct Line {
    pub epochs: Vec<f64>,
    pub works: Vec<f64>,
    /// Those who arrive in this window.
    pub fresh: Range<usize>,
    /// The first `started` have been given a start in this window.
    pub starts: Vec<f64>,
    pub started: usize,
}

impl Line {
    pub fn make_room(&mut self) {
        self.starts.resize(self.starts.len().max(self.fresh.end + 1), 0.0);
    }

    /// Starts the next in line, and gives its departure.
    #[inline]
    fn start(&mut self, time: f64) -> f64 {
        self.starts[self.started] = time;
        self.started += 1;
        time + self.works[self.started - 1]
    }

    pub fn forget_started(&mut self) {
        let started = std::mem::take(&mut self.started);
        self.epochs.drain(..started);
        self.works.drain(..started);
        self.fresh = 0..self.fresh.end - started;
    }
}

/// One class, first come first served.
pub(super) fn in_order(line: &mut Line, servers: &mut Servers, one_server: bool) {
    line.started = line.fresh.end;
    let (starts, epochs, works) =
        (&mut line.starts[..line.started], &line.epochs[..line.started], &line.works[..line.started]);
    let mut done = 0;
    if one_server {
        // Two customers to a step, so that only one addition and one comparison wait for the step before.
        let mut free = servers.start(0.0);
        let pairs = epochs.as_chunks::<2>().0.iter().zip(works.as_chunks::<2>().0);
        for (starts, (&[first, second], &[work, next_work])) in starts.as_chunks_mut::<2>().0.iter_mut().zip(pairs) {
            let unhindered = vector::max(first + work, second);
            *starts = [vector::max(first, free), vector::max(unhindered, free + work)];
            (free, done) = (vector::max(unhindered + next_work, free + (work + next_work)), done + 2);
        }
        servers.occupy(free);
    }
    for (start, (&epoch, work)) in starts[done..].iter_mut().zip(epochs[done..].iter().zip(&works[done..])) {
        *start = servers.start(epoch);
        servers.occupy(*start + work);
    }
}

/// Several classes, first come first served.
pub(super) fn merged_in_order(
    lines: &mut [Line],
    arrivals: &[u64],
    servers: &mut Servers,
    all: &mut Flow,
    one_server: bool,
) {
    for &key in arrivals {
        let start = servers.start(time_of(key));
        let departure = lines[class_of(key)].start(start);
        servers.occupy(departure);
        all.starts.push(start);
        if one_server {
            all.departures.push(departure);
        }
    }
}

#[inline]
fn note(all: &mut Option<&mut Flow>, start: f64, departure: f64) {
    if let Some(all) = all {
        all.starts.push(start);
        all.departures.push(departure);
    }
}

/// One server without preemption: the first class that has someone waiting goes next, or else the first to come.
pub(super) fn by_priority(lines: &mut [Line], servers: &mut Servers, end: f64, mut all: Option<&mut Flow>) {
    let mut free = servers.start(0.0);
    let next = |line: &Line| line.epochs[line.started];
    while free <= end {
        match lines.iter_mut().find(|line| next(line) <= free) {
            Some(line) => {
                let start = free;
                free = line.start(start);
                note(&mut all, start, free);
            }
            None => free = lines.iter().map(next).fold(f64::INFINITY, vector::min),
        }
    }
    servers.occupy(free);
}

/// A server who makes rounds: polling, or one queue with vacations.
pub(super) struct Rounds {
    visit: Visit,
    /// When the server next decides.
    pub now: f64,
    at: usize,
    stage: Stage,
}

#[derive(Clone, Copy)]
enum Stage {
    Leaving,
    Arriving,
    /// With how many more may be served.
    Visiting(usize),
}

impl Rounds {
    pub fn new(model: &Model, opens: f64) -> Self {
        let stage = if model.station().discipline == Discipline::Polling { Stage::Leaving } else { Stage::Arriving };
        Self { visit: model.station().visit, now: opens, at: model.classes.len() - 1, stage }
    }

    pub fn advance(
        &mut self,
        lines: &mut [Line],
        end: f64,
        supply: &mut Supply,
        visits: &mut [Visits],
        mut all: Option<&mut Flow>,
    ) {
        let Self { visit, mut now, mut at, mut stage } = *self;
        let absences = &mut supply.absences[0][..];
        while now <= end {
            if let Stage::Leaving = stage {
                at = if at + 1 == lines.len() { 0 } else { at + 1 };
                (now, stage) = (now + absences[at].next(), Stage::Arriving);
                if now > end {
                    break;
                }
            }
            let line = &mut lines[at];
            let mut quota = match stage {
                Stage::Visiting(quota) => quota,
                _ => {
                    visits.get_mut(at).into_iter().for_each(|visits| visits.begin(now));
                    visit.quota(if visit == Visit::Gated { due(&line.epochs[line.started..], now) } else { 0 })
                }
            };
            while now <= end && quota > 0 && line.epochs[line.started] <= now {
                let start = now;
                (now, quota) = (line.start(start), quota - 1);
                note(&mut all, start, now);
            }
            stage = if now <= end { Stage::Leaving } else { Stage::Visiting(quota) };
            visits.get_mut(at).into_iter().for_each(|visits| visits.end(now));
        }
        *self = Self { visit, now, at, stage };
    }
}
