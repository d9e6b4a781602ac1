//! The gaps between arrivals once the profile is taken out, and what they show.

use super::arrival_rows::ArrivalRows;
use super::binning::Binning;
use super::goodness::{PooledValue, chi_squared_tail, kolmogorov_distance};
use crate::dist::{Dist, Profile, Source};
use crate::numerics::lattice;

// These bound the work on a long log, of which runs of gaps are taken at even distances.
const MOST_GAPS: usize = 400_000;
const GAPS_IN_A_RUN: usize = 10_000;
const MOST_CDF_POINTS: usize = 20_000;
/// Fixed, so that a log always gives the same scenario.
const JITTER_SEED: u64 = 0;

/// Sums of so many gaps show bursts that single ones hide, if they vary this much more than a Poisson stream's.
const GAPS_IN_A_BLOCK: [usize; 2] = [10, 100];
const LARGE_DISPERSION: f64 = 1.2;
const SIGNIFICANCE: f64 = 0.001;

pub(super) struct Gaps {
    /// Each run is in order of time.
    pub runs: Vec<Vec<f64>>,
    sorted: Vec<f64>,
    pub size: f64,
    pub mean: f64,
    pub scv: f64,
}

impl Gaps {
    /// On the clock Λ(t) of `rates`. Rounded times are spread over their grain, lest ties look like bursts (Brown et al.
    /// 2005). With `batches`, arrivals at one instant count as one.
    pub fn new(binning: &Binning, arrivals: ArrivalRows, rates: &[f64], batches: bool) -> Self {
        let profile = Profile::pieces(&binning.step_times(), rates, false, binning.period);
        let grain = if are_evenly_spaced(arrivals) { 0.0 } else { arrivals.grain() };
        let stride = (arrivals.total() as usize).div_ceil(MOST_GAPS).max(1);
        let mut jitter = Source::new(&[JITTER_SEED]);

        let mut runs = Vec::new();
        let mut times = arrivals.iter().map(|row| row.time).peekable();
        let mut run_number = 0;
        for span in binning.unbroken_spans() {
            let start = binning.scenario_time(span.from);
            let offset = binning.period.map_or(start, |period| start.rem_euclid(period)) - span.from;
            while times.peek().is_some_and(|&time| time <= span.to) {
                let mut run: Vec<f64> = Vec::new();
                while let Some(time) =
                    times.next_if(|&time| time <= span.to && (run.len() < GAPS_IN_A_RUN || run.last() == Some(&time)))
                {
                    run.push(time);
                }
                run_number += 1;
                if batches {
                    run.dedup();
                }
                if (run_number - 1) % stride == 0 {
                    let mut rescaled: Vec<f64> = run
                        .iter()
                        .map(|time| profile.cumulative((time + grain * jitter.uniform() + offset).max(0.0)))
                        .collect();
                    rescaled.sort_by(f64::total_cmp);
                    runs.push(rescaled.array_windows().map(|[earlier, later]| later - earlier).collect());
                }
            }
        }
        Self::of_runs(runs)
    }

    fn of_runs(runs: Vec<Vec<f64>>) -> Self {
        let mut sorted = runs.concat();
        sorted.sort_unstable_by(f64::total_cmp);
        let size = sorted.len() as f64;
        let mean = sorted.iter().sum::<f64>() / size;
        let scv = sorted.iter().map(|gap| (gap / mean - 1.0).powi(2)).sum::<f64>() / (size - 1.0);
        Self { runs, sorted, size, mean, scv }
    }

    /// The Kolmogorov distance. A large sample is pooled, and the most that this can add is taken off.
    pub fn distance_from(&self, law: &Dist) -> f64 {
        let pool_size = self.sorted.len().div_ceil(MOST_CDF_POINTS);
        let median_of = |pool: &[f64]| PooledValue { value: pool[pool.len() / 2], count: pool.len() as f64 };
        let pooled: Vec<PooledValue> = self.sorted.chunks(pool_size).map(median_of).collect();
        kolmogorov_distance(&pooled, self.size, law) - (pool_size - 1) as f64 / self.size
    }

    /// Whether long and short gaps bunch together.
    pub fn come_in_spells(&self) -> bool {
        GAPS_IN_A_BLOCK.into_iter().any(|length| {
            let sums: Vec<f64> = self
                .runs
                .iter()
                .flat_map(|run| run.chunks_exact(length))
                .map(|block| block.iter().sum::<f64>() / self.mean)
                .collect();
            let squares: f64 = sums.iter().map(|sum| (sum - length as f64).powi(2) / length as f64).sum();
            let blocks = sums.len() as f64;
            squares > LARGE_DISPERSION * blocks && chi_squared_tail(squares, blocks) < SIGNIFICANCE
        })
    }
}

/// Such times are exact, however round they are.
fn are_evenly_spaced(arrivals: ArrivalRows) -> bool {
    let mut times: Vec<f64> = arrivals.iter().take(GAPS_IN_A_RUN).map(|row| row.time).collect();
    let has_ties = times.array_windows().any(|[time, next]| time == next);
    times.dedup();
    let fills_every_tick = has_ties && times.len() > 1 && times[1] - times[0] < 1.5 * arrivals.grain();
    let is_even = |[first, second, third]: &[f64; 3]| {
        lattice::multiple(third - second, second - first) == Some(1.0)
            || ((third - second) - (second - first)).abs() < 1e-3 * arrivals.grain()
    };
    !fills_every_tick && times.array_windows().all(is_even)
}

/// Of successive values. Ranks, since a few huge ones hide any dependence from the plain correlation.
pub(crate) fn rank_correlation(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let middle_rank =
        |value: &f64| sorted.partition_point(|other| other < value) + sorted.partition_point(|other| other <= value);
    let ranks: Vec<f64> = values.iter().map(|value| middle_rank(value) as f64 / values.len() as f64 - 1.0).collect();
    lag_one_correlation(&ranks)
}

/// Of values whose mean is 0.
pub(super) fn lag_one_correlation(values: &[f64]) -> f64 {
    let products: f64 = values.array_windows().map(|[value, next]| value * next).sum();
    products / values.iter().map(|value| value * value).sum::<f64>()
}
