//! Laws for durations that no family fits: mixtures of lognormal laws, and the data themselves.

use super::candidates::Candidate;
use super::durations::DurationSample;
use super::goodness::PooledValue;
use super::lists::{PARTS_OF_PROBABILITY, list, probabilities};
use crate::dist::Dist;
use crate::numerics::special::normal_density;
use crate::words::rounded;

const EM_ITERATIONS: usize = 300;
/// Of a component's logarithm. Without it, one would shrink to a single value.
const LEAST_DEVIATION: f64 = 0.02;
/// The search starts from each of these: the share of the longest durations that the last component takes.
const STARTING_TAILS: [f64; 3] = [0.5, 0.1, 0.01];
/// A pool of the data holds at most this share of them, and spans at most this ratio unless it holds next to nothing.
const LARGEST_POOL: f64 = 0.02;
const WIDEST_POOL: f64 = 1.08;
const NEGLIGIBLE_WORK: f64 = 1e-4;
const DIGITS_OF_VALUE: usize = 5;

/// Of the logarithms of the durations.
#[derive(Clone, Copy)]
struct Component {
    share: f64,
    mean: f64,
    deviation: f64,
}

/// The likeliest with so many components, stretched to the sample's mean.
pub(super) fn lognormals(sample: &DurationSample, count: usize) -> Option<Candidate> {
    let logarithms: Vec<PooledValue> =
        sample.pooled.iter().map(|pool| PooledValue { value: pool.value.ln(), ..*pool }).collect();
    let fitted = STARTING_TAILS.into_iter().filter_map(|tail| {
        let mut components = starting(sample, count, tail);
        for _ in 0..EM_ITERATIONS {
            components = improved(&components, &logarithms, sample.size);
        }
        candidate(&components, sample.mean)
    });
    fitted.max_by(|a, b| sample.log_likelihood(&a.law).total_cmp(&sample.log_likelihood(&b.law)))
}

fn starting(sample: &DurationSample, count: usize, tail: f64) -> Vec<Component> {
    let log_mean = sample.mean_of(f64::ln);
    let deviation = sample.mean_of(|value| (value.ln() - log_mean).powi(2)).sqrt().max(LEAST_DEVIATION) / 2.0;
    let body = (1.0 - tail) / (count - 1) as f64;
    let shares_above = (1..count).map(|place| (body, 1.0 - body * (place as f64 - 0.5))).chain([(tail, tail / 2.0)]);
    shares_above.map(|(share, above)| Component { share, mean: sample.upper_quantile(above).ln(), deviation }).collect()
}

/// One step of expectation–maximisation.
fn improved(components: &[Component], logarithms: &[PooledValue], size: f64) -> Vec<Component> {
    let density = |each: &Component, x: f64| {
        each.share * normal_density((x - each.mean) / each.deviation) / each.deviation + f64::MIN_POSITIVE
    };
    // For each component: its part of the count, and of the first two powers.
    let mut sums = vec![[0.0; 3]; components.len()];
    for &PooledValue { value, count } in logarithms {
        let densities: Vec<f64> = components.iter().map(|each| density(each, value)).collect();
        let total: f64 = densities.iter().sum();
        for ([own_count, sum, squares], density) in sums.iter_mut().zip(densities) {
            let weight = count * (density / total);
            *own_count += weight;
            *sum += weight * value;
            *squares += weight * value * value;
        }
    }
    let component = |[count, sum, squares]: [f64; 3]| {
        let mean = sum / count;
        Component { share: count / size, mean, deviation: (squares / count - mean * mean).sqrt().max(LEAST_DEVIATION) }
    };
    sums.into_iter().map(component).collect()
}

fn candidate(components: &[Component], mean: f64) -> Option<Candidate> {
    let own_mean = |each: &Component| (each.mean + each.deviation.powi(2) / 2.0).exp();
    let stretch = mean / components.iter().map(|each| each.share * own_mean(each)).sum::<f64>();
    let part = |each: &Component| {
        let law = Candidate::by_moments(
            "lognormal",
            Dist::lognormal,
            stretch * own_mean(each),
            each.deviation.powi(2).exp_m1(),
        )?;
        (each.share * PARTS_OF_PROBABILITY > 1.0).then_some((each.share, law))
    };
    Some(mixture(components.iter().map(part).collect::<Option<_>>()?))
}

/// Each part with its probability.
pub(super) fn mixture(parts: Vec<(f64, Candidate)>) -> Candidate {
    let tables: String = parts.iter().map(|(_, part)| format!("  {},\n", part.table())).collect();
    let probabilities = probabilities(parts.iter().map(|&(share, _)| share));
    Candidate {
        family: "mixture",
        keys: format!("probabilities = {probabilities}, components = [\n{tables}]"),
        parameters: parts.iter().map(|(_, part)| part.parameters + 1.0).sum::<f64>() - 1.0,
        law: Dist::mixture(parts.into_iter().map(|(share, part)| (share, part.law))),
    }
}

/// The sample in a few hundred values at most, which keep its mean and are finest in its tail.
pub(super) fn data(sample: &DurationSample) -> Candidate {
    let mut pools: Vec<PooledValue> = Vec::new();
    let mut first = 0.0;
    for &PooledValue { value, count } in &sample.pooled {
        let may_join = |pool: &&mut PooledValue| {
            let joined = pool.count + count;
            let is_narrow =
                value <= WIDEST_POOL * first || joined * value < NEGLIGIBLE_WORK * sample.size * sample.mean;
            is_narrow && joined <= LARGEST_POOL * sample.size
        };
        if let Some(pool) = pools.last_mut().filter(may_join) {
            pool.count += count;
            pool.value += (value - pool.value) * count / pool.count;
        } else {
            first = value;
            pools.push(PooledValue { value, count });
        }
    }

    let values: Vec<f64> = pools.iter().map(|pool| pool.value).collect();
    let values = list(&values, |value| rounded(value, DIGITS_OF_VALUE));
    let probabilities = probabilities(pools.iter().map(|pool| pool.count / sample.size));
    Candidate {
        family: "discrete",
        law: Dist::discrete(pools.iter().map(|pool| (pool.value, pool.count))),
        keys: format!("values = {values}, probabilities = {probabilities}"),
        parameters: pools.len() as f64,
    }
}
