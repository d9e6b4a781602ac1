//! Something that changes at given times.

/// A time this close before a switch, in relation to its size, differs from it by rounding alone.
const ROUNDING: f64 = 1e-13;

/// Entries with the times from which they are in force. The first is in force from 0.
#[derive(Debug, Clone)]
pub(crate) struct Schedule<T>(pub Vec<(f64, T)>);

impl<T> Schedule<T> {
    pub fn first(&self) -> &T {
        self.entry(0)
    }

    pub fn last(&self) -> &T {
        self.entry(self.len() - 1)
    }

    pub fn entry(&self, index: usize) -> &T {
        &self.0[index].1
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn varies(&self) -> bool {
        self.len() > 1
    }

    /// At a switch, that of the new entry.
    pub fn index_at(&self, time: f64) -> usize {
        let begun = self.0.partition_point(|entry| entry.0 <= time + ROUNDING * time);
        begun.saturating_sub(1)
    }

    pub fn at(&self, time: f64) -> &T {
        self.entry(self.index_at(time))
    }

    pub fn entries(&self) -> impl Iterator<Item = &T> + Clone {
        self.0.iter().map(|entry| &entry.1)
    }

    /// The times at which one entry gives way to the next.
    pub fn switches(&self) -> impl Iterator<Item = f64> + Clone {
        self.0[1..].iter().map(|entry| entry.0)
    }

    /// Each entry with the part of [0, `end`] in which it is in force.
    pub fn spans(&self, end: f64) -> impl Iterator<Item = (f64, f64, &T)> {
        let ends = self.switches().chain([end]);
        self.0
            .iter()
            .zip(ends)
            .filter(move |(entry, _)| entry.0 < end)
            .map(move |((from, entry), to)| (*from, to.min(end), entry))
    }

    /// The same schedule on another clock and with other entries.
    pub fn map<U>(&self, time: impl Fn(f64) -> f64, convert: impl Fn(&T) -> U) -> Schedule<U> {
        Schedule(self.0.iter().map(|(from, entry)| (time(*from), convert(entry))).collect())
    }
}
