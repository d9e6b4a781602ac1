//! Numbered places, such as servers, that are taken and given back. A place exists only once it has been needed, so
//! a million servers cost no more than those who use them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::sim::reuse::clone_reusing_buffers;

#[derive(Debug)]
pub(super) struct Vacancies {
    /// Whether the lowest number is taken first; else any will do.
    is_ordered: bool,
    latest_first: Vec<usize>,
    lowest_first: BinaryHeap<Reverse<usize>>,
}

clone_reusing_buffers!(Vacancies { is_ordered, latest_first, lowest_first });

impl Vacancies {
    pub fn new(is_ordered: bool) -> Self {
        Self { is_ordered, latest_first: Vec::new(), lowest_first: BinaryHeap::new() }
    }

    /// The number of a vacant one of `places`. If there is none, `new_place` is added.
    #[inline(always)]
    pub fn take<T>(&mut self, places: &mut Vec<T>, new_place: T) -> usize {
        self.take_given_back().unwrap_or_else(|| {
            places.push(new_place);
            places.len() - 1
        })
    }

    #[inline(always)]
    pub fn take_given_back(&mut self) -> Option<usize> {
        if self.is_ordered { self.take_lowest() } else { self.latest_first.pop() }
    }

    #[inline(always)]
    pub fn give_back(&mut self, place: usize) {
        if self.is_ordered {
            self.lowest_first.push(Reverse(place));
        } else {
            self.latest_first.push(place);
        }
    }

    fn take_lowest(&mut self) -> Option<usize> {
        self.lowest_first.pop().map(|Reverse(place)| place)
    }
}
