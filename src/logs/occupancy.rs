//! How many of a log's customers are present, from instant to instant.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::log::Customers;

/// A stretch of time in which nobody comes, starts or leaves.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stretch {
    pub from: f64,
    pub to: f64,
    pub present: usize,
    pub waiting: usize,
    /// The row of the customer who arrives at its end, if one does. Such a stretch may have no length.
    pub next_arrival: Option<usize>,
}

impl Stretch {
    pub fn busy(&self) -> usize {
        self.present.saturating_sub(self.waiting)
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Instant(f64);

impl Eq for Instant {}

impl Ord for Instant {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl PartialOrd for Instant {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Default)]
struct Pending(BinaryHeap<Reverse<Instant>>);

impl Pending {
    fn earliest(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |Reverse(instant)| instant.0)
    }
}

impl Customers {
    /// The rows of one class, or of all.
    pub fn rows_of(&self, class: Option<u8>) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(move |&row| class.is_none_or(|class| self.classes[row] == class))
    }

    /// Shows all stretches from the log's first arrival to `end`, or to its last. At one instant, departures come first. A customer
    /// whose stay is not known arrives, but is never present.
    pub fn each_stretch(&self, class: Option<u8>, end: f64, mut show: impl FnMut(Stretch)) {
        let Some((&first, &last)) = self.arrivals.first().zip(self.arrivals.last()) else { return };
        let slack = self.slack();
        let mut ends_of_waits = Pending::default();
        let mut departures = Pending::default();
        let mut now = first;
        for next_arrival in self.rows_of(class).map(Some).chain([None]) {
            let arrival = next_arrival.map_or(last.max(end), |row| self.arrivals[row]);
            loop {
                let next = ends_of_waits.earliest().min(departures.earliest());
                let to = next.min(arrival).max(now);
                let stretch = Stretch {
                    from: now,
                    to,
                    present: departures.0.len(),
                    waiting: ends_of_waits.0.len(),
                    next_arrival,
                };
                now = to;
                if next > arrival + slack {
                    show(stretch);
                    break;
                }
                if stretch.from < to {
                    show(Stretch { next_arrival: None, ..stretch });
                }
                if next == ends_of_waits.earliest() {
                    ends_of_waits.0.pop()
                } else {
                    departures.0.pop()
                };
            }

            let Some(row) = next_arrival.filter(|&row| self.stay(row) > 0.0) else { continue };
            departures.0.push(Reverse(Instant(arrival + self.stay(row))));
            if self.wait(row) > 0.0 {
                ends_of_waits.0.push(Reverse(Instant(arrival + self.wait(row))));
            }
        }
    }
}
