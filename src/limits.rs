//! The stated limits. Input past one of them is refused before any work starts.

// The system.

pub(crate) const CLASSES: usize = 4_096;
pub(crate) const STATIONS: usize = 2_048;
/// Of all classes together: the visits of a fixed route, or the stations that a random one reaches.
pub(crate) const STAGES: usize = 60_000;
pub(crate) const CLASS_STATION_PAIRS: usize = 16_384;
pub(crate) const SERVERS: usize = 1_000_000;
/// Under priority with a queue for each server: servers times classes.
pub(crate) const PRIORITY_LINES: usize = 2_000_000;
/// By the last time asked.
pub(crate) const STAFF_CHANGES: usize = 2_000_000;
pub(crate) const CUSTOMERS_PRESENT: usize = 5_000_000;

// Its distributions.

pub(crate) const PHASES: usize = 256;
pub(crate) const ERLANG_STAGES: usize = 1_000_000;
/// The customers who arrive together, or their mean under the geometric law.
pub(crate) const BATCH: usize = 100_000;
/// The laws in one mixture.
pub(crate) const COMPONENTS: usize = 64;
pub(crate) const SCHEDULE_ENTRIES: usize = 10_000;
/// Means and rates lie between the reciprocal of this and this.
pub(crate) const MAGNITUDE: f64 = 1e15;
pub(crate) const SCV: f64 = 1e6;

// The rows asked for.

pub(crate) const TIMES: usize = 100_000;
pub(crate) const ROWS: usize = 500_000;
/// The length of `cdf_at`, of `tail_at` and of `quantiles`.
pub(crate) const POINTS: usize = 100_000;
/// The highest order of a moment.
pub(crate) const MOMENTS: usize = 12;
pub(crate) const DISTRIBUTIONS_WITH_QUANTILES: usize = 10_000;

// The work.

pub(crate) const REPLICAS: usize = 1_000_000_000_000;
/// In one replica.
pub(crate) const CUSTOMERS: usize = 1_000_000_000_000;
/// The customers in all of a run to a precision.
pub(crate) const BUDGET: usize = 1_000 * CUSTOMERS;
pub(crate) const ARRIVALS_PER_PATH: f64 = 1e9;
/// On average: of a customer to stations, and of a server who makes rounds to its queues.
pub(crate) const VISITS_PER_CUSTOMER: f64 = 1e5;
pub(crate) const TIME_SCALE_RATIO: f64 = 1e9;
pub(crate) const SWEEP_POINTS: usize = 1_000_000;
pub(crate) const SHARDS: usize = 100_000;
pub(crate) const THREADS: usize = 1_024;

// The files.

/// The depth of lists and tables, of an expression, and of a chain of parameters.
pub(crate) const NESTING: usize = 64;
pub(crate) const MEBIBYTE: u64 = 1 << 20;
pub(crate) const SCENARIO_BYTES: u64 = 32 * MEBIBYTE;
/// Of a data file, also after unpacking.
pub(crate) const DATA_BYTES: u64 = 2_048 * MEBIBYTE;
pub(crate) const DATA_ROWS: u64 = 100_000_000;
