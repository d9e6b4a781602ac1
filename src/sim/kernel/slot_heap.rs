//! Storage for customers, and a heap over it from which any entry can be removed.

use super::Job;
use crate::sim::reusing_clone;

/// Customers stay in one slot while they are present, so that heaps move numbers and not customers.
#[derive(Debug, Default)]
pub(super) struct Slab {
    jobs: Vec<Option<Job>>,
    vacant: Vec<usize>,
}

reusing_clone!(Slab { jobs, vacant });

impl Slab {
    pub fn insert(&mut self, job: Job) -> usize {
        let slot = self.vacant.pop().unwrap_or(self.jobs.len());
        self.jobs.resize(self.jobs.len().max(slot + 1), None);
        self.jobs[slot] = Some(job);
        slot
    }

    pub fn get(&mut self, slot: usize) -> &mut Job {
        self.jobs[slot].as_mut().expect("heaps hold only slots in use")
    }

    pub fn remove(&mut self, slot: usize) -> Job {
        let job = *self.get(slot);
        self.jobs[slot] = None;
        self.vacant.push(slot);
        job
    }

    pub fn len(&self) -> usize {
        self.jobs.len() - self.vacant.len()
    }

    pub fn each(&mut self, visit: &mut dyn FnMut(&mut Job)) {
        self.jobs.iter_mut().flatten().for_each(visit);
    }
}

/// A heap of slots, least key first.
#[derive(Debug, Default)]
pub(super) struct SlotHeap<K> {
    entries: Vec<(K, usize)>,
    places: Vec<usize>,
}

impl<K: Copy> Clone for SlotHeap<K> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), places: self.places.clone() }
    }

    fn clone_from(&mut self, other: &Self) {
        self.entries.clone_from(&other.entries);
        self.places.clone_from(&other.places);
    }
}

impl<K: Copy + PartialOrd> SlotHeap<K> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn first(&self) -> Option<(K, usize)> {
        self.entries.first().copied()
    }

    pub fn push(&mut self, key: K, slot: usize) {
        self.places.resize(self.places.len().max(slot + 1), 0);
        self.entries.push((key, slot));
        self.settle(self.entries.len() - 1);
    }

    pub fn remove(&mut self, slot: usize) -> K {
        let place = self.places[slot];
        let (key, _) = self.entries.swap_remove(place);
        if place < self.entries.len() {
            self.settle(place);
        }
        key
    }

    /// `change` must keep the order of the keys.
    pub fn each_key(&mut self, change: impl Fn(&mut K)) {
        self.entries.iter_mut().for_each(|entry| change(&mut entry.0));
    }

    fn settle(&mut self, mut place: usize) {
        let entry = self.entries[place];
        loop {
            let (parent, left) = (place.saturating_sub(1) / 2, 2 * place + 1);
            let right_is_less = self.entries.get(left + 1).is_some_and(|right| right.0 < self.entries[left].0);
            let child = left + usize::from(right_is_less);
            let other = match self.entries.get(child) {
                _ if place > 0 && entry.0 < self.entries[parent].0 => parent,
                Some(least) if least.0 < entry.0 => child,
                _ => break,
            };
            self.entries[place] = self.entries[other];
            self.places[self.entries[place].1] = place;
            self.entries[other] = entry;
            place = other;
        }
        self.places[entry.1] = place;
    }
}
