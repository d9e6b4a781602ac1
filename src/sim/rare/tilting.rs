//! Exponential tilting, for GI/G/1 with light tails (Siegmund 1976).
//!
//! A wait is distributed as the highest point of the walk whose steps are a service less a gap. Tilted by the θ with
//! E exp(θ·step) = 1, that walk climbs. It is followed until it passes x, and scores exp(−θ·height). Every other tail
//! is that of the wait at a random point, whose parts are tilted too. No score passes its mean by much.

use super::method::{Batch, Description, Method, STREAMS, Score};
use crate::control::Control;
use crate::dist::{Dist, Sampler, Source};
use crate::model::{Feature, Features, Key, Model, Statistic};
use crate::numerics::roots;
use crate::sim::halt::Halt;
use crate::table::Metric;

const COVERS: Features = Features::START.and(&[Feature::RenewalArrivals]);
pub(super) const DESCRIPTION: Description = Description {
    method: "tilting",
    in_words: "exponential tilting",
    system: "GI/G/1 with light tails",
    source: "the simulator, after Siegmund (1976)",
    aim: 0.01,
};
const METRICS: [Metric; 7] =
    [Metric::W, Metric::S, Metric::Workload, Metric::L, Metric::Q, Metric::LArrival, Metric::LDeparture];

const ROOT_TOLERANCE: f64 = 1e-14;
/// Doubling this, in units of 1 over the mean service time, reaches any θ.
const LEAST_RATE: f64 = 1e-5;
/// Tails below e to minus this are left to their bounds.
const DEEPEST: f64 = 230.0;
const MOST_KEYS: usize = 1000;
/// In nanoseconds.
const COST_OF_A_DRAW: f64 = 10.0;
const LEAST_SAMPLES: f64 = 2.0;
const MOST_DRAWS_OF_A_SAMPLE: f64 = 2e7;

/// The wait is to pass `point`, plus so many gaps, less what is `served`.
#[derive(Clone, Copy)]
struct Barrier {
    point: f64,
    gaps: usize,
    /// The first of the gaps is only what is left of one at a random instant.
    starts_in_a_gap: bool,
    served: Served,
}

#[derive(Clone, Copy)]
enum Served {
    Nothing,
    Service,
    /// What is left of a service at a random instant, if there is one.
    Residual,
}

pub(super) struct Tilting<'a> {
    model: &'a Model,
    control: &'a Control,
    rate: f64,
    /// E exp(θ·service), which is also 1 over E exp(−θ·gap).
    growth: f64,
    keys: Vec<Key>,
    barriers: Vec<Barrier>,
    draws_of_a_sample: f64,
}

/// A count passes n if the customer n + 1 places before has not yet left, or started.
fn barrier(metric: Metric, x: f64) -> Barrier {
    let (point, gaps) = if metric.is_count() { (0.0, x as usize + 1) } else { (x, 0) };
    let served = match metric {
        Metric::W | Metric::Q => Served::Nothing,
        Metric::Workload => Served::Residual,
        _ => Served::Service,
    };
    Barrier { point, gaps, starts_in_a_gap: matches!(metric, Metric::L | Metric::Q), served }
}

/// θ; `None` if the services have no exponential moment, or no service can outlast a gap.
fn rate_of_decay(gap: &Dist, service: &Dist) -> Option<f64> {
    let (_, longest_service) = service.support();
    let (shortest_gap, _) = gap.support();
    if service.decay_rate() == 0.0 || longest_service <= shortest_gap {
        return None;
    }
    let log_mgf = |rate: f64| (service.mgf(rate) * gap.mgf(-rate)).ln();
    let least = LEAST_RATE / service.mean();
    let rate = roots::crossing_above(&|rate| Some(log_mgf(rate).min(1.0)), least, least, ROOT_TOLERANCE)?;
    (rate > least && log_mgf(rate).abs() < ROOT_TOLERANCE.sqrt()).then_some(rate)
}

impl<'a> Tilting<'a> {
    /// For those of the `wanted` rows that it can give, if there are any.
    pub fn new(model: &'a Model, wanted: &[Key], control: &'a Control) -> Option<Self> {
        model.gate(COVERS).ok()?;
        let (gap, service) = (model.classes[0].gap(), model.classes[0].work());
        let rate = rate_of_decay(gap, service)?;
        let growth = service.mgf(rate);
        let mut tilting =
            Self { model, control, rate, growth, keys: Vec::new(), barriers: Vec::new(), draws_of_a_sample: 0.0 };
        let draws = tilting.samplers(0)?;

        // The slope of a convex function at its second root is about that at its first, reversed.
        let climb = gap.mean() - service.mean();
        let mut highest: f64 = 0.0;
        for &(subject, statistic) in wanted.iter().filter(|(subject, _)| METRICS.contains(&subject.metric)) {
            let Statistic::Tail(index) = statistic else { continue };
            let barrier = barrier(subject.metric, model.observe.tail_at[index]);
            let height = barrier.point + barrier.gaps as f64 * gap.mean();
            let depth = rate * barrier.point + barrier.gaps as f64 * growth.ln();
            if depth < DEEPEST && height / climb < MOST_DRAWS_OF_A_SAMPLE && tilting.keys.len() < MOST_KEYS {
                highest = highest.max(height);
                tilting.draws_of_a_sample += 2.0 + barrier.gaps as f64;
                tilting.keys.push((subject, statistic));
                tilting.barriers.push(barrier);
            }
        }
        tilting.draws_of_a_sample += 2.0 * highest / climb.min(service.mean());
        tilting.draws_of_a_sample *= f64::midpoint(draws.gaps.cost, draws.services.cost);
        (!tilting.keys.is_empty()).then_some(tilting)
    }

    fn samplers(&self, batch: u64) -> Option<TiltedDraws> {
        let class = &self.model.classes[0];
        let source = |purpose| Source::new(&[self.model.run.seed, STREAMS, batch, purpose]);
        Some(TiltedDraws {
            gaps: Sampler::tilted(class.gap(), -self.rate, source(0))?,
            services: Sampler::tilted(class.work(), self.rate, source(1))?,
            others: source(2),
        })
    }

    /// The height of a barrier, and the logarithm of the likelihood ratio of its draws.
    fn draw_height(&self, barrier: Barrier, draws: &mut TiltedDraws) -> (f64, f64) {
        let gap = self.model.classes[0].gap();
        let tilted_gaps = barrier.gaps - usize::from(barrier.starts_in_a_gap);
        let span: f64 = (0..tilted_gaps).map(|_| draws.gaps.next()).sum();
        let mut height = barrier.point + span;
        let mut log_ratio = self.rate * span - tilted_gaps as f64 * self.growth.ln();
        if barrier.starts_in_a_gap {
            height += gap.length_biased(&mut draws.others) * draws.others.uniform();
        }
        if let Served::Nothing = barrier.served {
            return (height, log_ratio);
        }

        let service = draws.services.next();
        log_ratio += self.growth.ln() - self.rate * service;
        match barrier.served {
            // A random instant lies in a service in proportion to its length.
            Served::Residual => (height - service * draws.others.uniform(), log_ratio + (service / gap.mean()).ln()),
            _ => (height - service, log_ratio),
        }
    }
}

struct TiltedDraws {
    gaps: Sampler,
    services: Sampler,
    others: Source,
}

impl Method for Tilting<'_> {
    fn description(&self) -> Description {
        DESCRIPTION
    }

    fn keys(&self) -> &[Key] {
        &self.keys
    }

    fn sample(&self, batch: u64, effort: f64) -> Result<Batch, Halt> {
        let mut draws = self.samplers(batch).ok_or(Halt::Cancelled)?;
        let samples = (effort / COST_OF_A_DRAW / self.draws_of_a_sample).max(LEAST_SAMPLES).ceil();
        // Fixed times that add up to a barrier but for rounding do not pass it.
        let rounding = 1e-9 * self.model.time_scale();
        let mut scores = vec![Score { sum: 0.0, weight: samples }; self.keys.len()];
        let mut records = Vec::new();
        for _ in 0..samples as u64 {
            if self.control.is_cancelled() {
                return Err(Halt::Cancelled);
            }
            records.clear();
            records.push(0.0);
            let mut walk = 0.0;
            for (score, &barrier) in scores.iter_mut().zip(&self.barriers) {
                let (height, log_ratio) = self.draw_height(barrier, &mut draws);
                let mut highest = records[records.len() - 1];
                while highest <= height + rounding {
                    walk += draws.services.next() - draws.gaps.next();
                    if walk > highest {
                        highest = walk;
                        records.push(walk);
                    }
                }
                let first_above = records[records.partition_point(|&record| record <= height + rounding)];
                score.sum += (log_ratio - self.rate * first_above).exp();
            }
        }
        Ok(Batch { scores, effort })
    }
}
