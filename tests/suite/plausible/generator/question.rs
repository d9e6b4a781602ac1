//! What is asked of a system: the times, the rows and the effort.

use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use serde_json::{Value as Json, json};

use super::writer::{Writer, short};

const METRICS: &[&str] = &[
    "W",
    "S",
    "L",
    "Q",
    "L_arrival",
    "L_departure",
    "idle",
    "workload",
    "busy_period",
    "cycle",
    "intervisit",
    "lost",
    "abandoned",
    "service_level",
    "W_served",
    "S_served",
    "busy",
    "utilization",
    "throughput",
];
/// Over the mean service time, on which a fixed service puts an atom.
const CDF_POINTS: [f64; 6] = [0.0, 0.001, 0.5, 1.0, 3.0, 30.0];

/// The equal steps on which all input changes, and on which most times lie.
#[derive(Clone, Copy)]
pub struct Steps {
    length: f64,
}

impl Steps {
    pub fn start_of(self, index: usize) -> f64 {
        self.length * index as f64
    }
}

#[derive(Debug, Clone)]
pub struct Times {
    /// Over the mean service time.
    step: f64,
    points: Points,
}

#[derive(Debug, Clone)]
enum Points {
    /// Counted in steps.
    Listed(&'static [f64]),
    Range {
        steps: usize,
        points_in_a_step: f64,
    },
}

pub fn times() -> impl Strategy<Value = Times> {
    const LISTS: &[&[f64]] = &[&[2.0], &[0.0, 1.0, 3.0], &[0.01, 1.37, 4.0, 5.0, 9.5]];
    let range = (select(&[4, 12]), select(&[1.0, 2.0]));
    let points = prop_oneof![
        2 => select(LISTS).prop_map(Points::Listed),
        1 => range.prop_map(|(steps, points_in_a_step)| Points::Range { steps, points_in_a_step }),
    ];
    (select(&[2.0, 0.1, 1.0, 6.0, 15.0, 100.0]), points).prop_map(|(step, points)| Times { step, points })
}

impl Times {
    pub fn steps(&self, mean_service: f64) -> Steps {
        Steps { length: short(self.step * mean_service, f64::round) }
    }

    pub fn write(&self, mean_service: f64, writer: &Writer) -> Json {
        let step = self.steps(mean_service).length;
        match self.points {
            Points::Listed(points) => writer.times(points.iter().map(|point| point * step)).into(),
            Points::Range { steps, points_in_a_step } => {
                let step = writer.time(step);
                json!({ "from": 0, "to": step * steps as f64, "step": step / points_in_a_step })
            }
        }
    }
}

#[derive(Debug, Clone)]
pub struct Observe {
    metrics: Option<Vec<&'static str>>,
    has_cdf: bool,
    has_tails: bool,
    quantiles: Option<Json>,
    pmf_to: Option<u32>,
    moments: Option<u32>,
    joint_to: Option<u32>,
}

pub fn observations() -> impl Strategy<Value = Observe> {
    let quantiles = [json!([0.9]), json!([0.01, 0.5, 0.999]), json!({ "from": 0.1, "to": 0.9, "step": 0.4 })];
    let of_times = (any::<bool>(), prop::bool::weighted(0.2), weighted(0.4, select(quantiles.to_vec())));
    let of_counts = (weighted(0.4, select(&[3, 0, 20])), weighted(0.2, select(&[1, 2])));
    (weighted(0.4, subsequence(METRICS, 1..=5)), of_times, of_counts, weighted(0.2, select(&[2, 3, 4]))).prop_map(
        |(metrics, (has_cdf, has_tails, quantiles), (pmf_to, joint_to), moments)| Observe {
            metrics,
            has_cdf,
            has_tails,
            quantiles,
            pmf_to,
            moments,
            joint_to,
        },
    )
}

impl Observe {
    /// `applies` says which metrics the system has.
    pub fn write(
        &self,
        applies: impl Fn(&str) -> bool,
        class_count: usize,
        mean_service: f64,
        writer: &Writer,
    ) -> Json {
        // With more classes the rows would pass their limits.
        const MOST_CLASSES_JOINTLY: usize = 4;
        const MOST_CLASSES_WITH_QUANTILES: usize = 12;

        let mut table = json!({});
        let metrics: Vec<&str> = self.metrics.iter().flatten().copied().filter(|metric| applies(metric)).collect();
        let has_counts = metrics.is_empty() || metrics.contains(&"L");
        if !metrics.is_empty() {
            table["metrics"] = metrics.into();
        }
        if self.has_cdf {
            table["cdf_at"] = writer.times(CDF_POINTS.map(|point| point * mean_service)).into();
        }
        if self.has_tails {
            table["tail_at"] = writer.times([mean_service, 3.0 * mean_service]).into();
        }
        if let Some(quantiles) = self.quantiles.as_ref().filter(|_| class_count <= MOST_CLASSES_WITH_QUANTILES) {
            table["quantiles"] = quantiles.clone();
        }
        let joint_to = self.joint_to.filter(|_| has_counts && class_count <= MOST_CLASSES_JOINTLY);
        for (key, count) in [("pmf_to", self.pmf_to), ("moments", self.moments), ("joint_to", joint_to)] {
            if let Some(count) = count {
                table[key] = count.into();
            }
        }
        table
    }
}

/// The keys of `[run]` for a short simulation.
#[derive(Debug, Clone)]
pub struct ShortRun {
    seed: u32,
    warmup: Json,
    has_precision: bool,
}

pub fn short_runs() -> impl Strategy<Value = ShortRun> {
    let warmups = select(vec![json!(200), json!(0), json!("auto"), json!("automatic")]);
    (1..1000u32, warmups, prop::bool::weighted(0.1)).prop_map(|(seed, warmup, has_precision)| ShortRun {
        seed,
        warmup,
        has_precision,
    })
}

impl ShortRun {
    pub fn write(&self, is_over_time: bool) -> Json {
        let mut table = if is_over_time {
            json!({ "seed": self.seed, "replicas": 64 })
        } else {
            json!({ "seed": self.seed, "replicas": 8, "customers": 2_000, "warmup": self.warmup })
        };
        if self.has_precision {
            table["precision"] = 0.05.into();
            table["budget"] = 100_000.into();
            table["controls"] = false.into();
        }
        table
    }
}
