//! Conditional Monte Carlo, for M/G/1 with heavy tails (Asmussen and Kroese 2006).
//!
//! A wait is distributed as a geometric number of residual services, and is long when one of them is. So all but the
//! largest are drawn, and the score is the chance that this one makes up the rest. Each sample goes through every
//! number of terms. A drawn number would miss the long sums of ordinary terms, which matter before the far tail begins.

use super::method::{Batch, Description, Method, STREAMS, Score};
use crate::control::Control;
use crate::dist::{Dist, Sampler, Source};
use crate::model::{Features, Key, Model, Statistic};
use crate::sim::halt::Halt;
use crate::table::Metric;

pub(super) const DESCRIPTION: Description = Description {
    method: "conditional",
    in_words: "conditional Monte Carlo",
    system: "M/G/1 with heavy tails",
    source: "the simulator, after Asmussen and Kroese (2006)",
    aim: 0.01,
};
const METRICS: [Metric; 3] = [Metric::W, Metric::S, Metric::Workload];

/// The terms end where all that follow could add no more than this share.
const NEGLIGIBLE: f64 = 1e-7;
const DEEPEST: f64 = 1e-100;
const MOST_KEYS: usize = 100;
/// The terms of a sum that are scored, within the mean number of them.
const SCORED_IN_A_MEAN: f64 = 4.0;
/// In nanoseconds.
const COST_OF_A_DRAW: f64 = 40.0;
const COST_OF_A_SCORE: f64 = 60.0;
const LEAST_SAMPLES: f64 = 2.0;
const MOST_TERMS: f64 = 1e6;

pub(super) struct Conditional<'a> {
    model: &'a Model,
    control: &'a Control,
    service: &'a Dist,
    load: f64,
    keys: Vec<Key>,
    points: Vec<f64>,
    terms: usize,
    /// Only every so many terms are scored, from a random first.
    stride: usize,
}

/// Some draws: their sum, and the largest.
#[derive(Clone, Copy, Default)]
struct Drawn {
    sum: f64,
    largest: f64,
}

impl Drawn {
    fn with(self, draw: f64) -> Self {
        Self { sum: self.sum + draw, largest: self.largest.max(draw) }
    }

    /// What one more must pass to be the largest, and to bring the sum past `point`.
    fn needed(self, point: f64) -> f64 {
        self.largest.max(point - self.sum)
    }
}

impl<'a> Conditional<'a> {
    /// For those of the `wanted` rows that it can give, if there are any.
    pub fn new(model: &'a Model, wanted: &[Key], control: &'a Control) -> Option<Self> {
        model.gate(Features::START).ok()?;
        let service = Some(model.classes[0].work()).filter(|service| service.decay_rate() == 0.0)?;
        let load = model.load(0);
        let stride = (1.0 / (1.0 - load) / SCORED_IN_A_MEAN).ceil() as usize;
        let mut method = Self { model, control, service, load, keys: Vec::new(), points: Vec::new(), terms: 0, stride };

        for &(subject, statistic) in wanted.iter().filter(|(subject, _)| METRICS.contains(&subject.metric)) {
            let Statistic::Tail(index) = statistic else { continue };
            let point = model.observe.tail_at[index];
            // The tail is at least this, and n terms or more come with the chance loadⁿ.
            let least = load * method.residual_tail(point);
            let terms = ((NEGLIGIBLE * least).ln() / load.ln()).ceil();
            if least > DEEPEST && terms < MOST_TERMS && method.keys.len() < MOST_KEYS {
                method.terms = method.terms.max(terms as usize);
                method.keys.push((subject, statistic));
                method.points.push(point);
            }
        }
        (!method.keys.is_empty()).then_some(method)
    }

    fn residual_tail(&self, x: f64) -> f64 {
        self.service.excess(x) / self.service.mean()
    }

    /// The chance to pass a point with so many residuals, given all but one of them, all, and the customer's `own` service.
    fn score(&self, metric: Metric, point: f64, count: usize, [others, all]: [Drawn; 2], own: f64) -> f64 {
        if metric != Metric::S {
            return count as f64 * self.residual_tail(others.needed(point));
        }
        count as f64 * self.residual_tail(others.with(own).needed(point)) + self.service.survival(all.needed(point))
    }
}

impl Method for Conditional<'_> {
    fn description(&self) -> Description {
        DESCRIPTION
    }

    fn keys(&self) -> &[Key] {
        &self.keys
    }

    fn sample(&self, batch: u64, effort: f64) -> Result<Batch, Halt> {
        let mut source = Source::new(&[self.model.run.seed, STREAMS, batch, 0]);
        let mut services = Sampler::new(self.service, Source::new(&[self.model.run.seed, STREAMS, batch, 1]));
        let cost_of_a_term = COST_OF_A_DRAW + COST_OF_A_SCORE * self.keys.len() as f64 / self.stride as f64;
        let samples = (effort / cost_of_a_term / self.terms as f64).max(LEAST_SAMPLES).ceil();

        let rows = || self.keys.iter().map(|(subject, _)| subject.metric).zip(&self.points);
        let without_a_wait =
            |(metric, &point)| (1.0 - self.load) * self.score(metric, point, 0, Default::default(), 0.0);
        let mut sums: Vec<f64> = rows().map(|row| samples * without_a_wait(row)).collect();
        for _ in 0..samples as u64 {
            if self.control.is_cancelled() {
                return Err(Halt::Cancelled);
            }
            let own = services.next();
            let first = source.below(self.stride);
            let mut chance = (1.0 - self.load) * self.stride as f64;
            let mut others = Drawn::default();
            for count in 1..=self.terms {
                chance *= self.load;
                let all = others.with(self.service.length_biased(&mut source) * source.uniform());
                if count % self.stride == first {
                    for (sum, (metric, &point)) in sums.iter_mut().zip(rows()) {
                        *sum += chance * self.score(metric, point, count, [others, all], own);
                    }
                }
                others = all;
            }
        }
        Ok(Batch { scores: sums.into_iter().map(|sum| Score { sum, weight: samples }).collect(), effort })
    }
}
