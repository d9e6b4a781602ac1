//! Something that changes at given times.

/// A time this close before a switch, in relation to its size, differs from it by rounding alone.
const ROUNDING: f64 = 1e-13;

#[derive(Debug, Clone)]
pub(crate) struct Schedule<T> {
    entries: Vec<T>,
    /// The times at which one entry gives way to the next. They rise.
    switches: Vec<f64>,
}

impl<T> Schedule<T> {
    /// The first entry is in force from time 0.
    pub fn new(first: T) -> Self {
        Self { entries: vec![first], switches: Vec::new() }
    }

    /// `from` is later than all switches so far.
    pub fn push(&mut self, from: f64, entry: T) {
        self.switches.push(from);
        self.entries.push(entry);
    }

    pub fn first(&self) -> &T {
        self.entry(0)
    }

    pub fn last(&self) -> &T {
        self.entry(self.switches.len())
    }

    pub fn entry(&self, index: usize) -> &T {
        &self.entries[index]
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn varies(&self) -> bool {
        !self.switches.is_empty()
    }

    /// At a switch, that of the new entry.
    pub fn index_at(&self, time: f64) -> usize {
        self.switches.partition_point(|&switch| switch <= time + ROUNDING * time)
    }

    pub fn at(&self, time: f64) -> &T {
        self.entry(self.index_at(time))
    }

    pub fn entries(&self) -> impl Iterator<Item = &T> + Clone {
        self.entries.iter()
    }

    pub fn switches(&self) -> impl Iterator<Item = f64> + Clone {
        self.switches.iter().copied()
    }

    /// The start and the end of each part of [0, `end`] in which one entry is in force, with that entry.
    pub fn spans(&self, end: f64) -> impl Iterator<Item = (f64, f64, &T)> {
        let starts = [0.0].into_iter().chain(self.switches()).take_while(move |&from| from < end);
        let ends = self.switches().chain([end]);
        starts.zip(ends).zip(&self.entries).map(move |((from, to), entry)| (from, to.min(end), entry))
    }

    /// The same schedule on another clock and with other entries.
    pub fn map<U>(&self, time: impl Fn(f64) -> f64, convert: impl Fn(&T) -> U) -> Schedule<U> {
        Schedule { entries: self.entries().map(convert).collect(), switches: self.switches().map(time).collect() }
    }
}
