//! Convolving the stations' factors over all vectors of populations.
//!
//! With G the convolution of all factors and G₋ that of all but a station's own f, the station holds n with the chance
//! f(n)·G₋(N − n)/G(N), and class r makes G(N − eᵣ)/G(N) passages in a unit of time. All is done in logarithms and nothing is subtracted, so large populations keep their digits.
//!
//! A factor is Σ w(t)·Aᵗ, where A shifts by one customer of each class r and weighs that by Dᵣ. So convolving with it
//! takes one pass for each server. Halving the stations again and again gives every G₋ in K·log K convolutions.

use std::cell::LazyCell;

use statrs::function::factorial::ln_factorial;

use super::factor::Factor;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::view::Network;
use crate::numerics::effort;

const MOST_VECTORS: f64 = 4e6;
const EFFORT_PER_TERM: f64 = 15.0;
const EFFORT_PER_SHARE: f64 = 2.0;
/// A chance that adds nothing to any row.
const NEGLIGIBLE: f64 = 1e-45;
const NEVER: f64 = f64::NEG_INFINITY;

/// ln(eᵃ + eᵇ).
fn log_sum(a: f64, b: f64) -> f64 {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    if low == NEVER { high } else { high + (low - high).exp().ln_1p() }
}

/// The binomial probabilities that matter, and the count that the first belongs to. `share` is below 1.
fn binomial_window(trials: usize, share: f64) -> (usize, Vec<f64>) {
    let odds = share / (1.0 - share);
    let mode = (((trials + 1) as f64 * share) as usize).min(trials);
    let ratio_to_next = |count: usize| odds * (trials - count) as f64 / (count + 1) as f64;
    let outwards = |ratios: &mut dyn Iterator<Item = f64>| -> Vec<f64> {
        let terms = ratios.scan(1.0, |term, ratio| {
            *term *= ratio;
            Some(*term)
        });
        terms.take_while(|&term| term > NEGLIGIBLE).collect()
    };
    let mut terms = outwards(&mut (0..mode).rev().map(|count| 1.0 / ratio_to_next(count)));
    let first = mode - terms.len();
    terms.reverse();
    terms.push(1.0);
    terms.extend(outwards(&mut (mode..trials).map(ratio_to_next)));
    let sum: f64 = terms.iter().sum();
    (first, terms.iter().map(|term| term / sum).collect())
}

/// The pmfs of the closed customers in one place.
#[derive(Clone)]
pub(super) struct ClosedCounts {
    pub total: Vec<f64>,
    /// By class; `None` for an open one.
    pub classes: Vec<Option<ClassCounts>>,
}

#[derive(Clone)]
pub(super) struct ClassCounts {
    /// Of its own class: at a random instant, and as one of it finds them.
    pub present: Vec<f64>,
    pub found: Vec<f64>,
    /// Of all closed classes, as one of it finds them.
    pub total_found: Vec<f64>,
}

pub(super) struct ClosedClass {
    /// Among all classes.
    pub index: usize,
    size: usize,
    /// How far apart two vectors lie that differ by one of it.
    stride: usize,
    /// Its times are counted in this unit, so that the logarithms stay small.
    unit: f64,
}

/// The chance of each vector in one place.
pub(super) struct Views {
    with_all: Vec<f64>,
    /// By closed class: in the network that lacks one of it.
    without_one: Vec<Vec<f64>>,
}

/// A station, or the pool.
pub(super) struct Term {
    /// By closed class.
    log_demands: Vec<f64>,
    /// By the number of customers.
    log_weights: Vec<f64>,
    irregular_weights: usize,
    log_ratio: f64,
}

/// All vectors of populations up to the whole one, which is the last.
pub(super) struct Lattice {
    pub classes: Vec<ClosedClass>,
    all_classes: usize,
    pub customers: usize,
    /// By vector: a bit for each class of which it has a customer.
    occupied: Vec<u32>,
}

impl Lattice {
    pub fn new(network: &Network, factors: &[Factor]) -> Outcome<Self> {
        let populations =
            || network.classes.iter().enumerate().filter_map(|(index, class)| Some((index, class.population?)));
        let vectors = populations().map(|(_, population)| population.size as f64 + 1.0).product();
        assume::at_most(vectors, MOST_VECTORS, "vectors of populations")?;

        let mut classes = Vec::new();
        let mut stride = 1;
        for (index, population) in populations() {
            let demands = || factors.iter().enumerate().map(|(station, _)| network.classes[index].demand(station));
            let unhindered = (population.think.mean() + demands().sum::<f64>()) / population.size as f64;
            let at_stations =
                demands().zip(factors).map(|(demand, factor)| demand / (factor.servers - factor.open_load));
            classes.push(ClosedClass {
                index,
                size: population.size,
                stride,
                unit: at_stations.fold(unhindered, f64::max),
            });
            stride *= population.size + 1;
        }
        let bits = |vector: usize| {
            classes.iter().zip(0..).map(|(class, bit)| u32::from(class.count_in(vector) > 0) << bit).sum()
        };
        let occupied = (0..stride).map(bits).collect();
        let customers = classes.iter().map(|class| class.size).sum();
        Ok(Self { classes, all_classes: network.classes.len(), customers, occupied })
    }

    fn vectors(&self) -> usize {
        self.occupied.len()
    }

    /// `demand` is by the index of a class among all.
    pub fn term(&self, factor: &Factor, demand: impl Fn(usize) -> f64) -> Term {
        Term {
            log_demands: self.classes.iter().map(|class| (demand(class.index) / class.unit).ln()).collect(),
            log_weights: factor.log_weights(self.customers),
            irregular_weights: factor.irregular_weights(self.customers),
            log_ratio: factor.log_ratio(),
        }
    }

    /// The convolution of no factors.
    pub fn nobody(&self) -> Vec<f64> {
        let mut logarithms = vec![NEVER; self.vectors()];
        logarithms[0] = 0.0;
        logarithms
    }

    /// Of so many passes over all vectors.
    pub fn effort(&self, passes: usize) -> f64 {
        EFFORT_PER_TERM * (passes * self.classes.len()) as f64 * self.vectors() as f64
    }

    /// The entry of A·`values` at a vector.
    fn shifted(&self, term: &Term, values: &[f64], vector: usize) -> f64 {
        let classes = self.classes.iter().zip(&term.log_demands).enumerate();
        let occupied = classes.filter(|(bit, _)| self.occupied[vector] >> bit & 1 == 1);
        occupied.map(|(_, (class, demand))| demand + values[vector - class.stride]).fold(NEVER, log_sum)
    }

    /// By Horner's rule, from the geometric series inwards.
    fn convolved(&self, term: &Term, values: &[f64]) -> Outcome<Vec<f64>> {
        let innermost = term.log_weights[term.irregular_weights];
        let mut sums: Vec<f64> = values.iter().map(|value| innermost + value).collect();
        for vector in 0..sums.len() {
            sums[vector] = log_sum(sums[vector], term.log_ratio + self.shifted(term, &sums, vector));
        }
        effort::spend(self.effort(1));
        for weight in term.log_weights[..term.irregular_weights].iter().rev() {
            for vector in (0..sums.len()).rev() {
                sums[vector] = log_sum(weight + values[vector], self.shifted(term, &sums, vector));
            }
            effort::spend(self.effort(1));
            assume::effort_left()?;
        }
        assume::effort_left()?;
        Ok(sums)
    }

    pub fn convolved_with_all(&self, terms: &[Term], values: &[f64]) -> Outcome<Vec<f64>> {
        terms.iter().try_fold(values.to_vec(), |sums, term| self.convolved(term, &sums))
    }

    /// Adds the counts of each of `terms` to `counts`. `rest` is the convolution of all others.
    pub fn count_each(&self, terms: &[Term], rest: &[f64], counts: &mut Vec<ClosedCounts>) -> Outcome {
        match terms {
            [] => {}
            [only] => counts.push(self.counts(&self.views(only, rest).0)),
            _ => {
                let (first, second) = terms.split_at(terms.len() / 2);
                self.count_each(first, &self.convolved_with_all(second, rest)?, counts)?;
                self.count_each(second, &self.convolved_with_all(first, rest)?, counts)?;
            }
        }
        Ok(())
    }

    /// ln f, by vector.
    pub fn factor_of(&self, term: &Term) -> Vec<f64> {
        let at_vector = |vector: usize| {
            let mut total = 0;
            let mut logarithm = 0.0;
            for (class, demand) in self.classes.iter().zip(&term.log_demands) {
                let count = class.count_in(vector);
                total += count;
                logarithm += if count > 0 { count as f64 * demand - ln_factorial(count as u64) } else { 0.0 };
            }
            logarithm + ln_factorial(total as u64) + term.log_weights[total]
        };
        (0..self.vectors()).map(at_vector).collect()
    }

    /// The chance of each vector at a term, with the whole population or without one of a class; and ln G of that.
    fn chances(&self, factor: &[f64], rest: &[f64], absent: Option<&ClosedClass>) -> (Vec<f64>, f64) {
        let population = self.vectors() - 1 - absent.map_or(0, |class| class.stride);
        let is_possible = |vector: usize| absent.is_none_or(|class| class.count_in(vector) < class.size);
        let logarithm =
            |vector: usize| if is_possible(vector) { factor[vector] + rest[population - vector] } else { NEVER };
        let logarithms: Vec<f64> = (0..self.vectors()).map(logarithm).collect();
        let peak = logarithms.iter().copied().fold(NEVER, f64::max);
        let terms: Vec<f64> = logarithms.iter().map(|logarithm| (logarithm - peak).exp()).collect();
        let sum: f64 = terms.iter().sum();
        (terms.iter().map(|term| term / sum).collect(), peak + sum.ln())
    }

    /// The chances at a term, and the throughput of each closed class.
    pub fn views(&self, term: &Term, rest: &[f64]) -> (Views, Vec<f64>) {
        let factor = self.factor_of(term);
        let (with_all, log_whole) = self.chances(&factor, rest, None);
        let mut views = Views { with_all, without_one: Vec::new() };
        let mut throughputs = Vec::new();
        for class in &self.classes {
            let (without_one, log_without_one) = self.chances(&factor, rest, Some(class));
            views.without_one.push(without_one);
            throughputs.push((log_without_one - log_whole).exp() / class.unit);
        }
        (views, throughputs)
    }

    fn counts(&self, views: &Views) -> ClosedCounts {
        effort::spend(self.effort(self.passes_to_count()));
        let pmf_of = |chances: &[f64], largest: usize, count: &dyn Fn(usize) -> usize| {
            let mut pmf = vec![0.0; largest + 1];
            for (vector, &chance) in chances.iter().enumerate().filter(|&(_, &chance)| chance != 0.0) {
                pmf[count(vector)] += chance;
            }
            pmf
        };
        let total_in = |vector: usize| self.classes.iter().map(|class| class.count_in(vector)).sum();
        let total = pmf_of(&views.with_all, self.customers, &total_in);
        let mut counts = ClosedCounts { total, classes: vec![None; self.all_classes] };
        for (class, without_one) in self.classes.iter().zip(&views.without_one) {
            let own_in = |vector| class.count_in(vector);
            counts.classes[class.index] = Some(ClassCounts {
                present: pmf_of(&views.with_all, class.size, &own_in),
                found: pmf_of(without_one, class.size - 1, &own_in),
                total_found: pmf_of(without_one, self.customers - 1, &total_in),
            });
        }
        counts
    }

    /// The counts in a part of the pool, where each customer is with the chance `share` of its class.
    pub fn counts_in_part(&self, pool: &Views, share: impl Fn(usize) -> f64) -> Outcome<ClosedCounts> {
        let thinned = |chances: &Vec<f64>| {
            self.classes.iter().fold(chances.clone(), |chances, class| class.thinned(chances, share(class.index)))
        };
        let part =
            Views { with_all: thinned(&pool.with_all), without_one: pool.without_one.iter().map(thinned).collect() };
        assume::effort_left()?;
        Ok(self.counts(&part))
    }

    pub fn passes_to_count(&self) -> usize {
        3 + self.classes.len()
    }
}

impl ClosedClass {
    fn count_in(&self, vector: usize) -> usize {
        vector / self.stride % (self.size + 1)
    }

    /// The chances of the vectors once each customer of this class is kept with the chance `share`.
    fn thinned(&self, chances: Vec<f64>, share: f64) -> Vec<f64> {
        if share == 1.0 {
            return chances;
        }
        let mut thinned = vec![0.0; chances.len()];
        let with_none: Vec<usize> = (0..chances.len()).filter(|&vector| self.count_in(vector) == 0).collect();
        for count in (0..=self.size).take_while(|_| !effort::is_spent()) {
            let binomial = LazyCell::new(|| binomial_window(count, share));
            for &base in &with_none {
                let chance = chances[base + count * self.stride];
                if chance < NEGLIGIBLE {
                    continue;
                }
                let (first, window) = &*binomial;
                for (kept, weight) in (*first..).zip(window) {
                    thinned[base + kept * self.stride] += chance * weight;
                }
                effort::spend(EFFORT_PER_SHARE * window.len() as f64);
            }
        }
        thinned
    }
}
