//! Equal servers that take customers in order: the recursion of Lindley, and of Kiefer and Wolfowitz.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::numerics::vector;

/// Up to this many servers a sorted list, updated without branches, beats a heap.
const FEW: usize = 16;

#[derive(Debug)]
pub(super) struct Servers {
    /// `None` for infinitely many.
    count: Option<usize>,
    /// When the first server is free.
    free: f64,
    /// When each of a few servers is free, in order, and then infinity.
    few: Vec<f64>,
    /// When each of many servers is free, for those that have been used.
    many: BinaryHeap<Reverse<u64>>,
}

impl Servers {
    pub fn new(count: Option<usize>) -> Self {
        let few =
            count.filter(|count| (2..=FEW).contains(count)).map_or(Vec::new(), |count| vec![f64::INFINITY; count + 1]);
        Self { count, free: 0.0, few, many: BinaryHeap::new() }
    }

    /// All are free from `time` on.
    pub fn open_at(&mut self, time: f64) {
        self.free = time;
        self.few.iter_mut().rev().skip(1).for_each(|free| *free = time);
        self.many.clear();
    }

    /// When a customer who arrives next, at `arrival`, starts.
    #[inline]
    pub fn start(&self, arrival: f64) -> f64 {
        vector::max(arrival, self.free)
    }

    /// That customer keeps the first free server until `departure`.
    #[inline]
    pub fn occupy(&mut self, departure: f64) {
        match self.count {
            None => {}
            Some(1) => self.free = departure,
            Some(count @ ..=FEW) => {
                let few = &mut self.few[..=count];
                few[0] = vector::min(few[1], departure);
                (1..count).for_each(|i| few[i] = vector::min(few[i + 1], vector::max(few[i], departure)));
                self.free = few[0];
            }
            Some(count) => {
                let entry = Reverse(departure.to_bits());
                if self.many.len() < count {
                    self.many.push(entry);
                } else if let Some(mut first) = self.many.peek_mut() {
                    *first = entry;
                }
                if let (Some(first), true) = (self.many.peek(), self.many.len() == count) {
                    self.free = f64::from_bits(first.0);
                }
            }
        }
    }

    /// Moves the origin of time forward to `by`, which has passed.
    pub fn shift(&mut self, by: f64) {
        let shifted = |time: f64| (time - by).max(0.0);
        self.free = shifted(self.free);
        self.few.iter_mut().for_each(|free| *free = shifted(*free));
        self.many = self.many.iter().map(|free| Reverse(shifted(f64::from_bits(free.0)).to_bits())).collect();
    }
}
