//! Finished points of a sweep that lie in parts, so that memory does not grow with them.

use std::collections::BTreeMap;

use super::origin::Origin;
use super::record::Record;
use crate::error::{Error, Result};
use crate::study::sweep_summary::FinishedPoint;

#[derive(Default)]
pub(crate) struct SavedPoints {
    parts: Vec<Origin>,
    /// By the index of the point.
    places: BTreeMap<usize, Place>,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Parts are numbered from 0 as they are added.
    pub part: usize,
    pub offset: u64,
}

impl SavedPoints {
    /// The number that the next part will have.
    pub(super) fn next_part(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn add_part(&mut self, origin: Origin) {
        self.parts.push(origin);
    }

    pub(super) fn add_point(&mut self, index: usize, place: Place) {
        self.places.insert(index, place);
    }

    pub(super) fn has(&self, index: usize) -> bool {
        self.places.contains_key(&index)
    }

    /// Whether they are just the points of a sweep of this length.
    pub(super) fn are_all_of(&self, length: usize) -> bool {
        self.places.keys().copied().eq(0..length)
    }

    /// In order of their indices.
    pub fn iter(&self) -> impl Iterator<Item = Result<FinishedPoint>> {
        self.places.values().map(|&place| self.read(place))
    }

    fn read(&self, place: Place) -> Result<FinishedPoint> {
        let origin = &self.parts[place.part];
        match origin.record_at(place.offset)? {
            Some(Record::Point(point)) => Ok(point),
            _ => Err(Error::input(format!("{} changed while it was being read; run the command again", origin.name()))),
        }
    }
}
