//! The closed customers at each station, by convolving the stations' factors over all vectors of populations.
//!
//! With G the convolution of all factors and G₋ that of all but a station's own f, the station holds n with the chance
//! f(n)·G₋(N − n)/G(N), and class r makes G(N − eᵣ)/G(N) passages in a unit of time. Thinking is one more station, of
//! infinite servers. All is done in logarithms and nothing is subtracted, so large populations keep their digits.
//!
//! A factor is Σ w(t)·Aᵗ, where A shifts by one customer of each class r and weighs that by Dᵣ. So convolving with it
//! takes one pass for each server. Halving the stations again and again gives every G₋ in K·log K convolutions.

use statrs::function::factorial::ln_factorial;

use super::factor::Factor;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::view::Network;
use crate::numerics::effort;

const MOST_VECTORS: f64 = 4e6;
const EFFORT_PER_TERM: f64 = 15.0;
const NEVER: f64 = f64::NEG_INFINITY;

/// ln(eᵃ + eᵇ).
fn log_sum(a: f64, b: f64) -> f64 {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    if low == NEVER { high } else { high + (low - high).exp().ln_1p() }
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

struct ClosedClass {
    /// Among all classes.
    index: usize,
    size: usize,
    /// How far apart two vectors lie that differ by one of it.
    stride: usize,
    /// Its times are counted in this unit, so that the logarithms stay small.
    unit: f64,
}

/// A station, or thinking.
struct Term {
    /// By closed class.
    log_demands: Vec<f64>,
    /// By the number of customers.
    log_weights: Vec<f64>,
    irregular_weights: usize,
    log_ratio: f64,
}

/// All vectors of populations up to the whole one, which is the last.
struct Lattice {
    classes: Vec<ClosedClass>,
    all_classes: usize,
    customers: usize,
    /// By vector: a bit for each class of which it has a customer.
    occupied: Vec<u32>,
}

impl Lattice {
    fn new(network: &Network, factors: &[Factor]) -> Outcome<Self> {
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
    fn term(&self, factor: &Factor, demand: impl Fn(usize) -> f64) -> Term {
        Term {
            log_demands: self.classes.iter().map(|class| (demand(class.index) / class.unit).ln()).collect(),
            log_weights: factor.log_weights(self.customers),
            irregular_weights: factor.irregular_weights(self.customers),
            log_ratio: factor.log_ratio(),
        }
    }

    /// Of so many passes over all vectors.
    fn effort(&self, passes: usize) -> f64 {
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

    fn convolved_with_all(&self, terms: &[Term], values: &[f64]) -> Outcome<Vec<f64>> {
        terms.iter().try_fold(values.to_vec(), |sums, term| self.convolved(term, &sums))
    }

    /// Adds the counts of each of `terms` to `counts`. `rest` is the convolution of all others.
    fn count_each(&self, terms: &[Term], rest: &[f64], counts: &mut Vec<ClosedCounts>) -> Outcome {
        match terms {
            [] => {}
            [only] => counts.push(self.counts(only, rest).0),
            _ => {
                let (first, second) = terms.split_at(terms.len() / 2);
                self.count_each(first, &self.convolved_with_all(second, rest)?, counts)?;
                self.count_each(second, &self.convolved_with_all(first, rest)?, counts)?;
            }
        }
        Ok(())
    }

    /// ln f, by vector.
    fn factor_of(&self, term: &Term) -> Vec<f64> {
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

    /// The counts at a term, and the throughput of each closed class.
    fn counts(&self, term: &Term, rest: &[f64]) -> (ClosedCounts, Vec<f64>) {
        effort::spend(self.effort(self.passes_to_count()));
        let pmf_of = |chances: &[f64], largest: usize, count: &dyn Fn(usize) -> usize| {
            let mut pmf = vec![0.0; largest + 1];
            for (vector, &chance) in chances.iter().enumerate().filter(|&(_, &chance)| chance != 0.0) {
                pmf[count(vector)] += chance;
            }
            pmf
        };
        let total_in = |vector: usize| self.classes.iter().map(|class| class.count_in(vector)).sum();
        let factor = self.factor_of(term);
        let (with_all, log_whole) = self.chances(&factor, rest, None);
        let mut counts =
            ClosedCounts { total: pmf_of(&with_all, self.customers, &total_in), classes: vec![None; self.all_classes] };
        let mut throughputs = Vec::new();
        for class in &self.classes {
            let (without_one, log_without_one) = self.chances(&factor, rest, Some(class));
            let own_in = |vector| class.count_in(vector);
            counts.classes[class.index] = Some(ClassCounts {
                present: pmf_of(&with_all, class.size, &own_in),
                found: pmf_of(&without_one, class.size - 1, &own_in),
                total_found: pmf_of(&without_one, self.customers - 1, &total_in),
            });
            throughputs.push((log_without_one - log_whole).exp() / class.unit);
        }
        (counts, throughputs)
    }

    fn passes_to_count(&self) -> usize {
        3 + self.classes.len()
    }
}

impl ClosedClass {
    fn count_in(&self, vector: usize) -> usize {
        vector / self.stride % (self.size + 1)
    }
}

pub(super) struct ClosedPart {
    /// By station; `None` where no closed class needs service.
    stations: Vec<Option<ClosedCounts>>,
    thinking: ClosedCounts,
    /// By class; `None` for an open one.
    throughputs: Vec<Option<f64>>,
}

impl ClosedPart {
    pub fn solve(network: &Network, factors: &[Factor]) -> Outcome<Self> {
        let lattice = Lattice::new(network, factors)?;
        let is_used =
            |&station: &usize| lattice.classes.iter().any(|class| network.classes[class.index].demand(station) > 0.0);
        let used: Vec<usize> = (0..factors.len()).filter(is_used).collect();
        let halvings = 1 + used.len().next_power_of_two().ilog2() as usize;
        let passes = |&station: &usize| {
            halvings * (1 + factors[station].irregular_weights(lattice.customers)) + lattice.passes_to_count()
        };
        assume::affordable(lattice.effort(used.iter().map(passes).sum()))?;

        let term = |&station: &usize| lattice.term(&factors[station], |class| network.classes[class].demand(station));
        let terms: Vec<Term> = used.iter().map(term).collect();
        let think_time =
            |class: usize| network.classes[class].population.map_or(0.0, |population| population.think.mean());
        let thinking = lattice.term(&Factor { servers: f64::INFINITY, open_load: 0.0 }, think_time);

        let mut at_used = Vec::new();
        lattice.count_each(&terms, &lattice.factor_of(&thinking), &mut at_used)?;
        let mut stations = vec![None; factors.len()];
        for (station, counts) in used.into_iter().zip(at_used) {
            stations[station] = Some(counts);
        }

        let mut nobody = vec![NEVER; lattice.vectors()];
        nobody[0] = 0.0;
        let (thinking, of_closed) = lattice.counts(&thinking, &lattice.convolved_with_all(&terms, &nobody)?);
        let mut throughputs = vec![None; network.classes.len()];
        for (class, throughput) in lattice.classes.iter().zip(of_closed) {
            throughputs[class.index] = Some(throughput);
        }
        Ok(Self { stations, thinking, throughputs })
    }

    /// `None` for an open class.
    pub fn throughput(&self, class: usize) -> Option<f64> {
        self.throughputs[class]
    }

    /// `None` where no closed customer stays.
    pub fn at_station(&self, station: usize) -> Option<&ClosedCounts> {
        self.stations[station].as_ref()
    }

    /// All who do not think.
    pub fn in_system(&self) -> ClosedCounts {
        let mut counts = self.thinking.clone();
        counts.total.reverse();
        for class in counts.classes.iter_mut().flatten() {
            class.present.reverse();
            class.found.reverse();
            class.total_found.reverse();
        }
        counts
    }
}
