//! Equal servers that take customers in order: the recursion of Lindley, and of Kiefer and Wolfowitz.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::numerics::vector;

/// Up to this many servers a sorted list, updated without branches, beats a heap.
const FEW: usize = 16;

#[derive(Debug)]
pub(super) struct FifoServers {
    /// When the first server is free.
    first_free: f64,
    pool: Pool,
}

#[derive(Debug)]
enum Pool {
    One,
    /// When each is free, in order, and then infinity.
    Few(Vec<f64>),
    /// When each that has been used is free, as the bits of that time.
    Many {
        count: usize,
        used: BinaryHeap<Reverse<u64>>,
        /// The sum of those times.
        sum: f64,
    },
    Infinite,
}

impl FifoServers {
    /// `None` for infinitely many.
    pub fn new(count: Option<usize>) -> Self {
        let pool = match count {
            None => Pool::Infinite,
            Some(1) => Pool::One,
            Some(count @ ..=FEW) => Pool::Few(vec![f64::INFINITY; count + 1]),
            Some(count) => Pool::Many { count, used: BinaryHeap::new(), sum: 0.0 },
        };
        Self { first_free: 0.0, pool }
    }

    pub fn is_single(&self) -> bool {
        matches!(self.pool, Pool::One)
    }

    /// All are free from `time` on.
    pub fn open_at(&mut self, time: f64) {
        self.first_free = time;
        match &mut self.pool {
            Pool::One | Pool::Infinite => {}
            Pool::Few(free) => {
                let count = free.len() - 1;
                free[..count].fill(time);
            }
            Pool::Many { used, sum, .. } => {
                used.clear();
                *sum = 0.0;
            }
        }
    }

    #[inline]
    pub fn first_free(&self) -> f64 {
        self.first_free
    }

    /// When a customer who arrives next, at `arrival`, starts.
    #[inline]
    pub fn start(&self, arrival: f64) -> f64 {
        vector::max(arrival, self.first_free)
    }

    /// The work present. To spare a search among many servers, the time for which some have been idle counts against
    /// it. Infinitely many have none that matters.
    #[inline(always)]
    pub fn work_at(&self, now: f64) -> f64 {
        match &self.pool {
            Pool::Infinite => 0.0,
            Pool::One => vector::max(self.first_free - now, 0.0),
            Pool::Few(free) => free[..free.len() - 1].iter().map(|&time| vector::max(time - now, 0.0)).sum(),
            Pool::Many { used, sum, .. } => vector::max(sum - used.len() as f64 * now, 0.0),
        }
    }

    /// That customer keeps the first free server until `departure`.
    #[inline(always)]
    pub fn occupy(&mut self, departure: f64) {
        match &mut self.pool {
            Pool::Infinite => {}
            Pool::One => self.first_free = departure,
            Pool::Few(free) => {
                // The first entry drops out, and those before the new one move up.
                free[0] = vector::min(free[1], departure);
                for place in 1..free.len() - 1 {
                    free[place] = vector::min(free[place + 1], vector::max(free[place], departure));
                }
                self.first_free = free[0];
            }
            Pool::Many { count, used, sum } => {
                let entry = Reverse(departure.to_bits());
                if used.len() < *count {
                    used.push(entry);
                    *sum += departure;
                } else if let Some(mut first) = used.peek_mut() {
                    *sum += departure - f64::from_bits(first.0);
                    *first = entry;
                }
                if used.len() == *count
                    && let Some(&Reverse(first)) = used.peek()
                {
                    self.first_free = f64::from_bits(first);
                }
            }
        }
    }

    /// Moves the origin of time forward to `by`, which has passed.
    pub fn shift(&mut self, by: f64) {
        let shifted = |time: f64| (time - by).max(0.0);
        self.first_free = shifted(self.first_free);
        match &mut self.pool {
            Pool::One | Pool::Infinite => {}
            Pool::Few(free) => {
                for time in free {
                    *time = shifted(*time);
                }
            }
            Pool::Many { used, sum, .. } => {
                *used = used.iter().map(|&Reverse(free)| Reverse(shifted(f64::from_bits(free)).to_bits())).collect();
                *sum = used.iter().map(|&Reverse(free)| f64::from_bits(free)).sum();
            }
        }
    }
}
