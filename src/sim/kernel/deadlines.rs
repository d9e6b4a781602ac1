//! When the patience of those who wait at one station ends.

use std::collections::HashMap;

use super::job::{JobId, NOBODY};
use super::vacancies::Vacancies;
use crate::sim::reuse::clone_reusing_buffers;
use crate::sim::winner_tree::WinnerTree;

/// With more, a tree at each station with a slot for every customer in the network would take too much memory.
const MOST_STATIONS_WITH_ALL_SLOTS: usize = 16;

/// A job's deadline lies in the slot of its own number, so it is dropped without a search when its service starts.
#[derive(Debug)]
pub(super) struct Deadlines {
    /// Whether any class gives up here. If none does, the tree is never touched.
    are_kept: bool,
    times: WinnerTree,
    /// In a large network the slots are handed out instead.
    own_slots: Option<Box<Slots>>,
}

clone_reusing_buffers!(Deadlines { are_kept, times, own_slots });

#[derive(Debug)]
struct Slots {
    of_jobs: HashMap<JobId, usize>,
    holders: Vec<JobId>,
    vacancies: Vacancies,
}

clone_reusing_buffers!(Slots { of_jobs, holders, vacancies });

impl Slots {
    #[inline(never)]
    fn take(&mut self, id: JobId) -> usize {
        let slot = self.vacancies.take(&mut self.holders, NOBODY);
        self.holders[slot] = id;
        self.of_jobs.insert(id, slot);
        slot
    }

    /// `None` if the job has no deadline.
    #[inline(never)]
    fn give_back(&mut self, id: JobId) -> Option<usize> {
        let slot = self.of_jobs.remove(&id)?;
        self.vacancies.give_back(slot);
        Some(slot)
    }
}

impl Deadlines {
    /// At one of so many stations.
    pub fn new(are_kept: bool, stations: usize) -> Self {
        let own_slots = (are_kept && stations > MOST_STATIONS_WITH_ALL_SLOTS).then(|| {
            Box::new(Slots { of_jobs: HashMap::new(), holders: Vec::new(), vacancies: Vacancies::new(false) })
        });
        Self { are_kept, times: WinnerTree::new(), own_slots }
    }

    #[inline(always)]
    pub fn are_kept(&self) -> bool {
        self.are_kept
    }

    /// Infinite if nobody will give up.
    #[inline(always)]
    pub fn earliest(&self) -> f64 {
        self.times.earliest_time()
    }

    /// Whose patience has ended by `now`, if anyone's.
    pub fn due(&self, now: f64) -> Option<JobId> {
        let slot = (self.earliest() <= now).then(|| self.times.winner())?;
        Some(self.own_slots.as_ref().map_or(JobId::of_place(slot), |slots| slots.holders[slot]))
    }

    #[inline(always)]
    pub fn set(&mut self, id: JobId, time: f64) {
        let slot = self.own_slots.as_mut().map_or(id.place(), |slots| slots.take(id));
        self.times.set_time(slot, time);
    }

    #[inline(always)]
    pub fn cancel(&mut self, id: JobId) {
        if self.are_kept
            && let Some(slot) = self.own_slots.as_mut().map_or(Some(id.place()), |slots| slots.give_back(id))
        {
            self.times.clear(slot);
        }
    }

    pub fn shift(&mut self, by: f64) {
        self.times.shift(by);
    }
}
