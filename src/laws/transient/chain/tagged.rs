//! The wait and the sojourn of a tagged customer who finds the servers in a given state. Later arrivals do not matter
//! to it, so the chain runs on without them, by uniformization.

use std::mem;

use super::forward::{Chain, add_multiple};
use super::states::{StateSpace, Transition};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::marginal::Marginal;
use crate::laws::transient::phases::Phases;
use crate::numerics::effort;
use crate::numerics::moments::running_sums;
use crate::numerics::special::{binomial, poisson_window};

/// With less than these chances of being there or of waiting, the customer counts as gone or as started.
const GONE: f64 = 1e-13;
const STARTED: f64 = GONE / 1e3;
/// A stretch of more steps than this is taken to outlast the customer.
const ENDLESS: f64 = 1e7;
const MOST_STEPS: f64 = 2e7;
/// A Poisson count whose mean is twice some number, plus this, is never below that number.
const POISSON_MARGIN: f64 = 200.0;
const EFFORT_PER_STEP: f64 = 100.0;
const EFFORT_PER_TRANSITION: f64 = 2.0;

pub(super) struct Times {
    pub wait: Marginal,
    pub sojourn: Marginal,
}

/// `found` holds the probability of each state, and the chain is under the service law in force at `time`.
pub(super) fn follow(chain: &mut Chain, time: f64, found: &[f64], order: usize) -> Outcome<Times> {
    let Chain { class, servers, space, .. } = chain;
    let first_full = space.first_of(servers.count);
    let mut whereabouts = Whereabouts::on_arrival(found, first_full, &servers.service.starts[space.service_entry]);
    let rate = space.fastest.max(servers.service.fastest);

    let mut of_wait = Vec::new();
    let mut of_sojourn = Vec::new();
    let starts = [0.0].into_iter().chain(class.service.switches());
    let ends = class.service.switches().chain([f64::INFINITY]);
    for (entry, (start, end)) in starts.zip(ends).enumerate().skip(space.service_entry) {
        let later_space =
            if entry > space.service_entry { Some(servers.state_space(space.top(), entry)?) } else { None };
        let steps = Uniformized::new(later_space.as_ref().unwrap_or(space), &servers.service, first_full, rate);
        let offset = (start - time).max(0.0);
        let length = end - time - offset;
        let run = steps.run(whereabouts, length)?;

        of_wait.push(Stretch { offset, length, rate, survival: run.waiting });
        of_sojourn.push(Stretch { offset, length, rate, survival: run.present });
        whereabouts = run.at_end;
        if whereabouts.waiting.iter().chain(&whereabouts.in_service).sum::<f64>() < GONE {
            break;
        }
    }
    Ok(Times { wait: marginal(of_wait, order), sojourn: marginal(of_sojourn, order) })
}

/// The probabilities of where the tagged customer is.
#[derive(Clone)]
struct Whereabouts {
    /// By the state of those ahead, from the first in which all servers are busy.
    waiting: Vec<f64>,
    /// By the phase of its own service.
    in_service: Vec<f64>,
}

impl Whereabouts {
    fn on_arrival(found: &[f64], first_full: usize, first_phase: &[f64]) -> Self {
        let (with_free_server, waiting) = found.split_at(first_full);
        let starts_at_once: f64 = with_free_server.iter().sum();
        let in_service = first_phase.iter().map(|chance| chance * starts_at_once).collect();
        Self { waiting: waiting.to_vec(), in_service }
    }

    fn nowhere(&self) -> Self {
        Self { waiting: vec![0.0; self.waiting.len()], in_service: vec![0.0; self.in_service.len()] }
    }
}

/// The uniformized chain of the tagged customer under one service law.
struct Uniformized<'a> {
    /// Those out of the states in which all servers are busy.
    transitions: &'a [Transition],
    first_full: usize,
    service: &'a Phases,
    first_phase: &'a [f64],
    rate: f64,
}

struct SurvivalByStep {
    /// The chances of waiting, and of being present, after each number of steps.
    waiting: Vec<f64>,
    present: Vec<f64>,
    at_end: Whereabouts,
}

impl<'a> Uniformized<'a> {
    fn new(space: &'a StateSpace, service: &'a Phases, first_full: usize, rate: f64) -> Self {
        let skipped = space.serving.partition_point(|transition| transition.source() < first_full);
        let first_phase = &service.starts[space.service_entry];
        Self { transitions: &space.serving[skipped..], first_full, service, first_phase, rate }
    }

    /// Takes as many steps as can fall within `length`, or until the customer is gone.
    fn run(&self, mut now: Whereabouts, length: f64) -> Outcome<SurvivalByStep> {
        let mean_steps = self.rate * length;
        let (fewest_steps, weights) =
            if mean_steps < ENDLESS { poisson_window(mean_steps) } else { (usize::MAX, Vec::new()) };
        let mut run = SurvivalByStep { waiting: Vec::new(), present: Vec::new(), at_end: now.nowhere() };
        let mut next = now.nowhere();
        for step in 0..fewest_steps + weights.len() {
            let waiting: f64 = now.waiting.iter().sum();
            let present = waiting + now.in_service.iter().sum::<f64>();
            run.waiting.push(waiting);
            run.present.push(present);
            if step >= fewest_steps {
                let weight = weights[step - fewest_steps];
                add_multiple(&mut run.at_end.waiting, weight, &now.waiting);
                add_multiple(&mut run.at_end.in_service, weight, &now.in_service);
            }
            if present < GONE {
                break;
            }

            self.step(&now, &mut next, waiting > STARTED);
            mem::swap(&mut now, &mut next);
            assume::effort_left()?;
            assume::at_most(step as f64, MOST_STEPS, "steps for one wait")?;
        }
        Ok(run)
    }

    fn step(&self, now: &Whereabouts, next: &mut Whereabouts, may_be_waiting: bool) {
        next.waiting.copy_from_slice(&now.waiting);
        let starting = if may_be_waiting { self.move_those_ahead(&now.waiting, &mut next.waiting) } else { 0.0 };

        next.in_service.copy_from_slice(&now.in_service);
        for change in &self.service.moves {
            next.in_service[change.to] += now.in_service[change.from] * change.rate / self.rate;
        }
        add_multiple(&mut next.in_service, starting, self.first_phase);
        effort::spend(EFFORT_PER_STEP + EFFORT_PER_TRANSITION * (self.transitions.len() + now.waiting.len()) as f64);
    }

    /// Gives the chance that a server comes free for the tagged customer in this step.
    fn move_those_ahead(&self, now: &[f64], next: &mut [f64]) -> f64 {
        let mut starting = 0.0;
        for transition in self.transitions {
            let flow = now[transition.source() - self.first_full] * transition.rate / self.rate;
            match transition.target().checked_sub(self.first_full) {
                Some(state) => next[state] += flow,
                None => starting += flow,
            }
        }
        starting
    }
}

/// A stretch under one service law: P(T > `offset` + x) = Σⱼ Poisson(`rate`·x, j)·`survival[j]`.
struct Stretch {
    offset: f64,
    length: f64,
    rate: f64,
    survival: Vec<f64>,
}

impl Stretch {
    /// With this mean or more, a Poisson number of steps surely passes all that were taken.
    fn steps_past_all(&self) -> f64 {
        2.0 * self.survival.len() as f64 + POISSON_MARGIN
    }

    fn survival_at(&self, x: f64) -> f64 {
        let mean_steps = self.rate * (x - self.offset);
        if mean_steps > self.steps_past_all() {
            return 0.0;
        }
        let (fewest_steps, weights) = poisson_window(mean_steps);
        let survivals = self.survival.iter().skip(fewest_steps);
        weights.iter().zip(survivals).map(|(weight, survival)| weight * survival).sum()
    }

    /// ∫xᵖ·P(T > offset + x)dx over the stretch.
    fn integral(&self, power: usize) -> f64 {
        let mean_steps = self.rate * self.length;
        let (fewest_steps, weights) =
            if mean_steps < self.steps_past_all() { poisson_window(mean_steps) } else { (usize::MAX, Vec::new()) };
        let cdf = running_sums(&weights);
        let chance_of_more_than = |steps: usize| match steps.checked_sub(fewest_steps) {
            Some(index) => 1.0 - cdf.get(index).unwrap_or(&1.0),
            None => 1.0,
        };

        let term = |(steps, survival): (usize, &f64)| {
            let erlang_moment: f64 = (1..=power).map(|i| (steps + i) as f64 / self.rate).product();
            survival * chance_of_more_than(steps + power) * erlang_moment
        };
        self.survival.iter().enumerate().map(term).sum::<f64>() / self.rate
    }

    /// ∫xᵖ·P(T > x)dx over the stretch, by the binomial theorem.
    fn integral_from_arrival(&self, power: usize) -> f64 {
        (0..=power).map(|i| binomial(power, i) * self.offset.powi((power - i) as i32) * self.integral(i)).sum()
    }
}

fn marginal(stretches: Vec<Stretch>, order: usize) -> Marginal {
    let mut moments = vec![1.0];
    for k in 1..=order {
        let integral: f64 = stretches.iter().map(|stretch| stretch.integral_from_arrival(k - 1)).sum();
        moments.push(k as f64 * integral);
    }
    let cdf = move |x: f64, _| {
        let stretch = stretches.iter().rfind(|stretch| stretch.offset <= x)?;
        Some(1.0 - stretch.survival_at(x))
    };
    Marginal::of_moments(moments).with_cdf(cdf)
}
