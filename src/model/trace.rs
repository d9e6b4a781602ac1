//! Customers who are replayed from a log.

#[derive(Debug)]
pub(crate) struct Trace {
    /// That of the file.
    pub name: String,
    /// At least one. They never fall.
    pub times: Vec<f64>,
    /// By station: the service time of each row, if it is replayed there.
    pub services: Vec<Option<Vec<f64>>>,
}

impl Trace {
    /// How many rows arrive up to and including `end`.
    pub fn rows_by(&self, end: f64) -> usize {
        self.times.partition_point(|&time| time <= end)
    }
}
