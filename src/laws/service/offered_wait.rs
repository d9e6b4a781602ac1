//! The offered wait V, which is that of an arrival who never gives up, and the times that follow from it.
//!
//! Where V is not 0, its density is Σ wⱼ·H(x)ʲ·exp(−r·x). With H(x) = x that is a mixture of Erlang laws. With
//! H(x) = E min(patience, x) it is the wait behind j who may give up (Movaghar 1998). No term is negative, so nothing
//! cancels. The wait is min(V, patience), and the customer is served if V is the lesser.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::times::Times;
use crate::dist::Dist;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::marginal::{Marginal, THINNEST_SUMMED, TIME_ROUNDING};
use crate::numerics::piecewise::{Piecewise, nodes};
use crate::numerics::{effort, moments};

/// A first panel spans so many standard deviations of the Erlang law that peaks there.
const DEVIATIONS_PER_PANEL: f64 = 2.0;
/// A sum of exponential stages has ended after its mean, so many standard deviations and so many of its longest stage.
const DEVIATIONS_TO_END: f64 = 12.0;
const STAGES_TO_END: f64 = 55.0;
/// A term whose logarithm lies this far below the largest adds nothing.
const NEGLIGIBLE_LOGARITHM: f64 = -40.0;
const NEGLIGIBLE_SURVIVAL: f64 = 1e-15;
/// The ages of a service at which a panel ends grow by this factor.
const AGES_APART: f64 = 1.5;
const TOLERANCE: f64 = 1e-13;
const EFFORT_PER_TERM: f64 = 3.0;
const EFFORT_PER_SURVIVAL: f64 = 500.0;

/// The density, up to a factor.
pub(super) struct Stages {
    /// ln wⱼ.
    pub log_weights: Vec<f64>,
    pub rate: f64,
    /// Whether H(x) is E min(patience, x), and not x.
    pub shrink_with_patience: bool,
    /// V has ended by then.
    pub reach: f64,
}

impl Stages {
    /// Of one who finds j waiting with the chance `delayed[j]`. The queue moves on at `rate`, and each in it gives up
    /// at `abandonment_rate`.
    pub fn behind(delayed: &[f64], rate: f64, abandonment_rate: f64) -> Self {
        let mut log_weights = Vec::new();
        let mut log_factor = 0.0;
        let mut mean = 0.0;
        let mut variance = 0.0;
        for (ahead, chance) in delayed.iter().enumerate() {
            let stage_rate = rate + ahead as f64 * abandonment_rate;
            log_factor += (stage_rate / ahead.max(1) as f64).ln();
            log_weights.push(chance.ln() + log_factor);
            mean += 1.0 / stage_rate;
            variance += stage_rate.powi(-2);
        }
        let reach = mean + DEVIATIONS_TO_END * variance.sqrt() + STAGES_TO_END / rate;
        Self { log_weights, rate, shrink_with_patience: abandonment_rate > 0.0, reach }
    }

    /// A time by which so many stages of this rate have ended.
    pub fn reach_of(stages: f64, rate: f64) -> f64 {
        (stages + DEVIATIONS_TO_END * stages.sqrt() + STAGES_TO_END) / rate
    }

    /// The terms that can matter at `x`. Those of an Erlang mixture fall off as Poisson's law does.
    fn terms_at(&self, x: f64) -> Range<usize> {
        let count = self.log_weights.len();
        if self.shrink_with_patience {
            return 0..count;
        }
        let mean = self.rate * x;
        let spread = Self::reach_of(mean, 1.0) - mean;
        ((mean - spread) as usize).min(count - 1)..((mean + spread) as usize).min(count)
    }

    /// The logarithm of each term at `x`, where H is `clock`.
    fn log_terms(&self, x: f64, clock: f64) -> impl Iterator<Item = (usize, f64)> + Clone {
        let log_clock = clock.max(f64::MIN_POSITIVE).ln();
        effort::spend(EFFORT_PER_TERM * self.terms_at(x).len() as f64);
        self.terms_at(x).map(move |term| (term, self.log_weights[term] + term as f64 * log_clock - self.rate * x))
    }

    fn log_density(&self, x: f64, clock: f64) -> f64 {
        let terms = self.log_terms(x, clock).map(|(_, logarithm)| logarithm);
        let largest = terms.clone().fold(f64::MIN, f64::max);
        let sum: f64 = terms.map(|term| term - largest).filter(|&term| term > NEGLIGIBLE_LOGARITHM).map(f64::exp).sum();
        largest + sum.ln()
    }
}

/// V, given that it is not 0.
pub(super) struct OfferedWait {
    stages: Stages,
    patience: Option<Dist>,
    /// P(patience > x).
    staying: Piecewise,
    /// It integrates to `mass`, and is the density of the stages over exp(`log_scale`).
    density: Piecewise,
    mass: f64,
    log_scale: f64,
    /// The density times `staying`.
    served: Piecewise,
}

fn survival(patience: Option<&Dist>, x: f64) -> f64 {
    effort::spend(EFFORT_PER_SURVIVAL * f64::from(patience.is_some()));
    patience.map_or(1.0, |patience| patience.survival(x))
}

fn sorted_within(mut edges: Vec<f64>, end: f64) -> Vec<f64> {
    edges.retain(|&edge| 0.0 < edge && edge < end);
    edges.extend([0.0, end]);
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    edges
}

fn first_edges(stages: &Stages, patience: Option<&Dist>) -> Vec<f64> {
    let next = |x: &f64| Some(x + DEVIATIONS_PER_PANEL * (1.0 + stages.rate * x).sqrt() / stages.rate);
    let mut edges: Vec<f64> = std::iter::successors(Some(0.0), next).take_while(|&x| x < stages.reach).collect();
    if let Some(patience) = patience {
        edges.extend(patience.values().chain(patience.corners()));
        edges.extend(patience.components().map(|(_, law)| law.mean()));
    }
    sorted_within(edges, stages.reach)
}

impl OfferedWait {
    pub fn new(stages: Stages, patience: Option<&Dist>) -> Outcome<Self> {
        let follow = |function: &dyn Fn(f64) -> f64, edges: &[f64], tolerance| {
            Piecewise::new(function, edges, tolerance).ok_or_else(Decline::too_slow)
        };
        let shortest = patience.map_or(f64::INFINITY, Dist::mean).min(1.0 / stages.rate);
        let staying = follow(&|x| survival(patience, x), &first_edges(&stages, patience), TOLERANCE * shortest)?;
        let edges = staying.edges();

        let log_density = |x| stages.log_density(x, Self::clock(&stages, &staying, x));
        let log_scale = edges.iter().map(|&x| log_density(x)).fold(f64::MIN, f64::max);
        let density = follow(&|x| (log_density(x) - log_scale).exp(), &edges, TOLERANCE / stages.rate)?;
        let served = follow(&|x| density.at(x) * staying.at(x), &density.edges(), TOLERANCE / stages.rate)?;
        let mass = density.integral_above(0.0);
        Ok(Self { stages, patience: patience.cloned(), staying, density, mass, log_scale, served })
    }

    fn clock(stages: &Stages, staying: &Piecewise, x: f64) -> f64 {
        if stages.shrink_with_patience { staying.integral_below(x) } else { x }
    }

    /// The logarithm of the integral of each term.
    pub fn log_masses(&self) -> Vec<f64> {
        let mut masses = vec![0.0; self.stages.log_weights.len()];
        for (x, weight) in nodes(&self.density.edges()) {
            for (term, logarithm) in self.stages.log_terms(x, Self::clock(&self.stages, &self.staying, x)) {
                if logarithm - self.log_scale > 2.0 * NEGLIGIBLE_LOGARITHM {
                    masses[term] += weight * (logarithm - self.log_scale).exp();
                }
            }
        }
        masses.into_iter().map(|mass: f64| mass.ln() + self.log_scale).collect()
    }

    /// The chance that the patience ends first.
    pub fn chance_to_abandon(&self) -> f64 {
        let edges = self.density.edges();
        nodes(&edges).map(|(x, weight)| weight * self.density.at(x) * (1.0 - self.staying.at(x))).sum::<f64>()
            / self.mass
    }

    /// Of the admitted, of whom the share `delayed` finds every server busy. The service law has a smooth density.
    pub fn into_times(self, delayed: f64, service: &Dist, order: usize) -> Times {
        let scale = delayed / self.mass;
        let admitted = Rc::new(Admitted {
            offered: self,
            at_once: 1.0 - delayed,
            scale,
            service: service.clone(),
            unfinished: OnceCell::new(),
        });
        let (of_wait, of_served_wait) = admitted.moments_of_waits(order);
        let served = of_served_wait[0];
        let of_served_sojourn = moments::of_sum(&of_served_wait, &service.moments(order));
        let of_sojourn = (0..=order).map(|k| of_wait[k] - of_served_wait[k] + of_served_sojourn[k]).collect();

        let marginal = |all: Vec<f64>, given: f64, cdf: fn(&Admitted, f64) -> Option<f64>, tail: fn(Later) -> f64| {
            let (admitted, same) = (admitted.clone(), admitted.clone());
            let conditional = all.into_iter().map(|moment| moment / given).collect();
            Marginal::of_moments(conditional).with_cdf(move |x, _| Some(cdf(&admitted, x)? / given)).with_tail(
                move |x| same.later(x).map(tail).filter(|&tail| tail > THINNEST_SUMMED).map(|tail| tail / given),
            )
        };
        let sojourn = |all: &Admitted, x| Some(all.waited(x) - all.in_service(x)?);
        let served_sojourn = |all: &Admitted, x| Some(all.started(x) - all.in_service(x)?);
        Times {
            wait: marginal(of_wait, 1.0, |all, x| Some(all.waited(x)), |later| later.waiting),
            sojourn: marginal(of_sojourn, 1.0, sojourn, |later| later.waiting + later.in_service),
            served,
            served_wait: marginal(of_served_wait, served, |all, x| Some(all.started(x)), |later| later.yet_to_start),
            served_sojourn: marginal(of_served_sojourn, served, served_sojourn, |later| {
                later.yet_to_start + later.in_service
            }),
        }
    }
}

/// Where an admitted customer is, some time after it came.
struct Admitted {
    offered: OfferedWait,
    at_once: f64,
    /// Turns integrals of the offered wait's density into shares of the admitted.
    scale: f64,
    service: Dist,
    /// P(service > x).
    unfinished: OnceCell<Option<Piecewise>>,
}

/// The chances of where an admitted customer is, each to all its digits.
struct Later {
    waiting: f64,
    /// It is waiting, and will be served.
    yet_to_start: f64,
    in_service: f64,
}

impl Admitted {
    /// After the time `x`. The panels that follow the density are not asked, since their error is an absolute one.
    fn later(&self, x: f64) -> Option<Later> {
        let OfferedWait { stages, patience, staying, density, log_scale, .. } = &self.offered;
        let mut edges = density.edges();
        let end = density.end().max(x);
        let ages = std::iter::successors(Some(self.service.mean()), |age| Some(AGES_APART * age));
        edges.extend(ages.take_while(|&age| age < x).map(|age| x - age).chain([x]));

        let mut later = Later { waiting: 0.0, yet_to_start: 0.0, in_service: self.at_once * self.service.survival(x) };
        for (start, weight) in nodes(&sorted_within(edges, end)).filter(|&(start, _)| start < density.end()) {
            let log_density = stages.log_density(start, OfferedWait::clock(stages, staying, start));
            let offered = self.scale * weight * (log_density - log_scale).exp();
            let served = offered * survival(patience.as_ref(), start);
            if start < x {
                later.in_service += served * self.service.survival(x - start);
            } else {
                later.waiting += offered;
                later.yet_to_start += served;
            }
        }
        later.waiting *= survival(patience.as_ref(), x * (1.0 + TIME_ROUNDING));
        (!effort::is_spent()).then_some(later)
    }

    /// E Wᵏ and E[Wᵏ; served], from order 0.
    fn moments_of_waits(&self, order: usize) -> (Vec<f64>, Vec<f64>) {
        let OfferedWait { staying, density, served, .. } = &self.offered;
        let mut of_all = vec![0.0; order + 1];
        let mut of_served = vec![0.0; order + 1];
        for (x, weight) in nodes(&served.edges()) {
            let waiting = self.scale * weight * staying.at(x) * density.integral_above(x);
            let starting = self.scale * weight * served.at(x);
            of_served[0] += starting;
            for k in 1..=order {
                of_all[k] += k as f64 * x.powi(k as i32 - 1) * waiting;
                of_served[k] += x.powi(k as i32) * starting;
            }
        }
        of_all[0] = 1.0;
        of_served[0] += self.at_once;
        (of_all, of_served)
    }

    /// P(W ≤ x).
    fn waited(&self, x: f64) -> f64 {
        let staying = survival(self.offered.patience.as_ref(), x * (1.0 + TIME_ROUNDING));
        1.0 - self.scale * staying * self.offered.density.integral_above(x)
    }

    /// P(served, W ≤ x).
    fn started(&self, x: f64) -> f64 {
        self.at_once + self.scale * self.offered.served.integral_below(x)
    }

    /// P(W ≤ x < S).
    fn in_service(&self, x: f64) -> Option<f64> {
        let unfinished = self.unfinished.get_or_init(|| {
            let end = self.service.upper_quantile(NEGLIGIBLE_SURVIVAL);
            let edges = sorted_within(vec![self.service.mean()], end);
            Piecewise::new(&|x| survival(Some(&self.service), x), &edges, TOLERANCE * self.service.mean())
        });
        let unfinished = unfinished.as_ref()?;
        let mut edges = self.offered.served.edges();
        edges.extend(unfinished.edges().iter().map(|age| x - age));
        let mut edges = sorted_within(edges, x);
        edges.retain(|&start| start >= x - unfinished.end());
        let later: f64 = nodes(&edges)
            .map(|(start, weight)| weight * self.offered.served.at(start) * unfinished.at(x - start))
            .sum();
        (!effort::is_spent()).then(|| self.at_once * self.service.survival(x) + self.scale * later)
    }
}

/// The times where `delayed[j]` of the admitted find all servers busy and j waiting, and service is exponential.
pub(in crate::laws) fn times_behind(
    delayed: &[f64],
    servers: usize,
    service: &Dist,
    patience: Option<&Dist>,
    order: usize,
) -> Outcome<Times> {
    let chance_to_wait: f64 = delayed.iter().sum();
    if chance_to_wait == 0.0 {
        return Ok(Times::at_once(service, order));
    }
    let abandonment_rate = patience.map_or(0.0, |patience| 1.0 / patience.mean());
    let stages = Stages::behind(delayed, servers as f64 / service.mean(), abandonment_rate);
    Ok(OfferedWait::new(stages, patience)?.into_times(chance_to_wait, service, order))
}
