//! The arrivals of a log, whether its rows are customers or counts.

use crate::logs::{CountRow, Log, Records};

/// Of one class, or of all.
#[derive(Clone, Copy)]
pub(super) struct ArrivalRows<'a> {
    records: &'a Records,
    class: Option<u8>,
}

impl<'a> ArrivalRows<'a> {
    pub fn of(log: &'a Log, class: Option<u8>) -> Self {
        Self { records: &log.records, class }
    }

    /// In order of time. A customer is a count of 1.
    pub fn iter(self) -> impl DoubleEndedIterator<Item = CountRow> + 'a {
        let (times, classes, counts) = match self.records {
            Records::Customers(customers) => (&customers.arrivals[..], &customers.classes[..], &[][..]),
            Records::Counts(counts) => (&[][..], &[][..], &counts.rows[..]),
        };
        let customers = times.iter().zip(classes).map(|(&time, &class)| CountRow { time, count: 1.0, class });
        customers.chain(counts.iter().copied()).filter(move |row| self.class.is_none_or(|class| row.class == class))
    }

    pub fn total(self) -> f64 {
        self.iter().map(|row| row.count).sum()
    }

    /// The length of a row of counts.
    pub fn interval(self) -> Option<f64> {
        match self.records {
            Records::Customers(_) => None,
            Records::Counts(counts) => Some(counts.interval),
        }
    }

    /// The step to which single arrivals were rounded; 0 if none shows.
    pub fn grain(self) -> f64 {
        match self.records {
            Records::Customers(customers) => customers.grain,
            Records::Counts(_) => 0.0,
        }
    }
}
