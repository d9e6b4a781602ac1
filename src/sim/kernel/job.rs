//! The customers present. Each keeps one place from entry to exit, so lines and servers pass on only its number.

use std::ops::{Deref, DerefMut, Index, IndexMut};

use crate::limits;
use crate::sim::reuse::clone_reusing_buffers;
use crate::sim::routing::StageId;

const _: () = assert!(limits::CLASSES <= u16::MAX as usize && limits::STATIONS < NO_STATION as usize);
const NO_STATION: u16 = u16::MAX;

/// A job's place in the order of service: the least goes first. A rank is a level above a number of arrival.
pub(super) type Rank = u64;
pub(super) const ARRIVAL_BITS: u32 = 50;
/// All jobs rank before this.
pub(super) const RANK_LIMIT: Rank = (limits::CLASSES as Rank) << ARRIVAL_BITS;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct JobId(u32);

impl JobId {
    #[inline(always)]
    pub fn place(self) -> usize {
        self.0 as usize
    }

    pub fn of_place(place: usize) -> Self {
        Self(place as u32)
    }
}

/// A stand-in that ends every line and ranks last. Writing to it does no harm, which spares lines their branches.
pub(super) const NOBODY: JobId = JobId(0);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::sim) enum Origin {
    Arrival,
    Tagged,
    /// It was present at time 0.
    Initial,
}

/// How a job comes to a station.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Approach {
    FromOutside,
    /// From another station, and it is lost if it finds no room.
    Routed,
    /// Straight back to the station that it has left, or to one that would have blocked it.
    WithPlace,
    /// It has had to wait for room.
    Blocked,
}

/// It fills one line of the processor's cache.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(in crate::sim) struct Job {
    class: u16,
    station: u16,
    /// Where it goes next, which is drawn when a visit begins.
    pub(super) next: StageId,
    pub origin: Origin,
    pub(super) approach: Approach,
    /// When it entered the system.
    pub entered: f64,
    /// When it came to this station.
    pub arrived: f64,
    /// When its wait here ended, which is when its service first started if it is served; infinite until then.
    pub started: f64,
    /// The sum of its waits that have ended.
    pub waited: f64,
    /// What is left of its service time; NaN until that is drawn.
    pub(super) work: f64,
    pub(super) rank: Rank,
    /// Its neighbours in a line.
    pub(super) ahead: JobId,
    pub(super) behind: JobId,
}

impl Job {
    #[inline(always)]
    pub(super) fn new(class: usize, now: f64) -> Self {
        Self {
            class: class as u16,
            station: NO_STATION,
            next: StageId::EXIT,
            origin: Origin::Arrival,
            approach: Approach::FromOutside,
            entered: now,
            arrived: now,
            started: f64::INFINITY,
            waited: 0.0,
            work: f64::NAN,
            rank: RANK_LIMIT,
            ahead: NOBODY,
            behind: NOBODY,
        }
    }

    #[inline(always)]
    pub fn class(&self) -> usize {
        usize::from(self.class)
    }

    #[inline(always)]
    pub fn station(&self) -> usize {
        usize::from(self.station)
    }

    #[inline(always)]
    pub fn is_tagged(&self) -> bool {
        self.origin == Origin::Tagged
    }

    /// Whether the visit that begins is its first.
    #[inline(always)]
    pub fn is_entering(&self) -> bool {
        self.approach == Approach::FromOutside
    }

    /// Whether it leaves the system once it is served at this station.
    #[inline(always)]
    pub fn is_on_last_visit(&self) -> bool {
        self.next == StageId::EXIT
    }

    /// Whether room is kept for it where it is going.
    #[inline(always)]
    pub(super) fn has_place(&self) -> bool {
        matches!(self.approach, Approach::WithPlace | Approach::Blocked)
    }

    /// Whether it was at this station at time 0.
    #[inline(always)]
    pub(super) fn was_there(&self) -> bool {
        self.origin == Origin::Initial && self.is_entering()
    }

    #[inline(always)]
    pub fn work_left(&self) -> f64 {
        self.work
    }

    /// The wait at this station, once service has started.
    #[inline(always)]
    pub fn wait(&self) -> f64 {
        self.started - self.arrived
    }

    #[inline(always)]
    pub(super) fn has_started(&self) -> bool {
        self.started < f64::INFINITY
    }

    /// Where it stands, if it waits in a list and not in a line.
    pub(super) fn place_in_list(&self) -> usize {
        self.ahead.place()
    }

    pub(super) fn set_place_in_list(&mut self, place: usize) {
        self.ahead = JobId::of_place(place);
    }

    #[inline(always)]
    pub(super) fn begin_visit(&mut self, station: usize, now: f64) {
        self.station = station as u16;
        self.arrived = now;
        self.started = f64::INFINITY;
    }

    #[inline(always)]
    pub(super) fn end_wait(&mut self, now: f64) {
        self.started = now;
        self.waited += self.wait();
    }
}

/// All places, by [`JobId`].
pub(super) type Jobs = [Job];

impl Index<JobId> for Jobs {
    type Output = Job;

    #[inline(always)]
    fn index(&self, id: JobId) -> &Job {
        &self[id.0 as usize]
    }
}

impl IndexMut<JobId> for Jobs {
    #[inline(always)]
    fn index_mut(&mut self, id: JobId) -> &mut Job {
        &mut self[id.0 as usize]
    }
}

#[derive(Debug)]
pub(super) struct JobStore {
    places: Vec<Job>,
    /// The place that was vacated last. Each vacant place has the one before it `behind` it.
    vacant: JobId,
    present: usize,
}

clone_reusing_buffers!(JobStore { places, vacant, present });

impl Deref for JobStore {
    type Target = Jobs;

    #[inline(always)]
    fn deref(&self) -> &Jobs {
        &self.places
    }
}

impl DerefMut for JobStore {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Jobs {
        &mut self.places
    }
}

impl JobStore {
    pub fn new() -> Self {
        Self { places: vec![Job::new(0, 0.0)], vacant: NOBODY, present: 0 }
    }

    #[inline(always)]
    pub fn present(&self) -> usize {
        self.present
    }

    #[inline(always)]
    pub fn insert(&mut self, job: Job) -> JobId {
        if self.vacant == NOBODY {
            self.add_place();
        }
        let id = self.vacant;
        self.vacant = std::mem::replace(&mut self[id], job).behind;
        self.present += 1;
        id
    }

    #[inline(never)]
    fn add_place(&mut self) {
        self.vacant = JobId(self.places.len() as u32);
        self.places.push(Job::new(0, 0.0));
    }

    #[inline(always)]
    pub fn remove(&mut self, id: JobId) {
        let vacated_before = std::mem::replace(&mut self.vacant, id);
        let place = &mut self[id];
        place.station = NO_STATION;
        place.behind = vacated_before;
        self.present -= 1;
    }

    pub fn at_stations(&self) -> impl Iterator<Item = &Job> {
        self.places.iter().filter(|job| job.station != NO_STATION)
    }

    pub fn shift(&mut self, by: f64) {
        for job in &mut self.places {
            job.entered -= by;
            job.arrived -= by;
            job.started -= by;
        }
    }
}
