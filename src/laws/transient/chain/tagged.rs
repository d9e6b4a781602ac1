//! The wait and the sojourn of a tagged customer who finds the servers in a given state. Later arrivals do not matter
//! to it, so the chain runs on without them, by uniformization.

use std::mem;

use super::forward::{Chain, add_multiple, renumbered};
use super::states::{Servers, StateSpace, Transition};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::marginal::Marginal;
use crate::laws::transient::phases::Phases;
use crate::numerics::moments::running_sums;
use crate::numerics::special::{binomial, poisson_window};
use crate::numerics::{effort, vector};

/// With less than this chance of being there, the customer counts as gone.
const GONE: f64 = 1e-13;
/// A state with less than this chance counts as empty.
const EMPTY: f64 = 1e-22;
/// A stretch of more steps than this is taken to outlast the customer.
const ENDLESS: f64 = 1e7;
const MOST_STEPS: f64 = 2e7;
/// A Poisson count whose mean is twice some number, plus this, is never below that number.
const POISSON_MARGIN: f64 = 200.0;
const EFFORT_PER_STEP: f64 = 100.0;
const EFFORT_PER_TRANSITION: f64 = 1.0;

pub(super) struct Times {
    pub wait: Marginal,
    pub sojourn: Marginal,
}

/// `found` holds the probability of each state, and the chain is under the service law in force at `time`.
pub(super) fn follow(chain: &Chain, time: f64, found: &[f64], order: usize) -> Outcome<Times> {
    let Chain { class, servers, space, .. } = chain;
    let mut whereabouts = Whereabouts::on_arrival(found, servers, space);
    let mut later: Option<(Servers, StateSpace)> = None;
    let mut of_wait = Vec::new();
    let mut of_sojourn = Vec::new();
    // The first stretch starts on arrival, even if its switch lies a rounding error later.
    let mut offset = 0.0;
    for end in class.service.switches().chain([f64::INFINITY]).skip(space.service_entry) {
        let (servers, space) = later.as_ref().map_or((servers, space), |(servers, space)| (servers, space));
        let steps = Uniformized::new(servers, space);
        let rate = steps.rate;
        let length = end - time - offset;
        let run = steps.run(whereabouts, length)?;

        of_wait.push(Stretch { offset, length, rate, survival: run.waiting });
        of_sojourn.push(Stretch { offset, length, rate, survival: run.present });
        whereabouts = run.at_end;
        if end.is_infinite() || whereabouts.waiting.iter().chain(&whereabouts.in_service).sum::<f64>() < GONE {
            break;
        }
        later = Some(whereabouts.enter_next_law(servers, space)?);
        offset = end - time;
    }
    Ok(Times { wait: marginal(of_wait, order), sojourn: marginal(of_sojourn, order) })
}

/// The probabilities of where the tagged customer is.
#[derive(Clone)]
struct Whereabouts {
    /// By the state of those ahead, which is 0 where a server is free. It ends with the last level that matters.
    waiting: Vec<f64>,
    /// By the phase of its own service.
    in_service: Vec<f64>,
}

impl Whereabouts {
    fn on_arrival(found: &[f64], servers: &Servers, space: &StateSpace) -> Self {
        let mut waiting = found.to_vec();
        let with_free_server = &mut waiting[..space.first_of(servers.count)];
        let starts_at_once: f64 = with_free_server.iter().sum();
        with_free_server.fill(0.0);
        let first_phase = &servers.service.starts[space.service_entry];
        Self { waiting, in_service: first_phase.iter().map(|chance| chance * starts_at_once).collect() }
    }

    fn nowhere(&self) -> Self {
        Self { waiting: vec![0.0; self.waiting.len()], in_service: vec![0.0; self.in_service.len()] }
    }

    /// Those ahead only get fewer, so the highest levels empty for good.
    fn drop_empty_levels(&mut self, levels: &[usize]) {
        let last_used = self.waiting.iter().rposition(|&chance| chance > EMPTY);
        let end = last_used.map_or(0, |last| levels[levels.partition_point(|&first| first <= last)]);
        self.waiting.truncate(end);
    }

    /// Moves to the states under one law more, and gives them.
    fn enter_next_law(&mut self, servers: &Servers, space: &StateSpace) -> Outcome<(Servers, StateSpace)> {
        self.drop_empty_levels(&space.levels);
        let top = space.levels.partition_point(|&first| first < self.waiting.len()).saturating_sub(1);
        let entry = space.service_entry + 1;
        let mut next_servers = servers.under(*servers.laws.start()..=entry);
        let next_space = next_servers.state_space(top, entry)?;
        let places = servers.places_among(top, &next_servers, &next_space);
        self.waiting = renumbered(&self.waiting, &places, next_space.overflow());
        Ok((next_servers, next_space))
    }
}

/// The uniformized chain of the tagged customer under one service law.
struct Uniformized<'a> {
    /// Those out of the states in which all servers are busy.
    transitions: &'a [Transition],
    levels: &'a [usize],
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
    fn new(servers: &'a Servers, space: &'a StateSpace) -> Self {
        let first_full = space.first_of(servers.count);
        let skipped = space.serving.partition_point(|transition| transition.source() < first_full);
        Self {
            transitions: &space.serving[skipped..],
            levels: &space.levels,
            first_full,
            service: &servers.service,
            first_phase: &servers.service.starts[space.service_entry],
            rate: space.fastest.max(servers.fastest()),
        }
    }

    /// Takes as many steps as can fall within `length`, or until the customer is gone.
    fn run(&self, mut now: Whereabouts, length: f64) -> Outcome<SurvivalByStep> {
        let mean_steps = self.rate * length;
        let (fewest_steps, weights) =
            if mean_steps < ENDLESS { poisson_window(mean_steps) } else { (usize::MAX, Vec::new()) };
        let mut run = SurvivalByStep { waiting: Vec::new(), present: Vec::new(), at_end: now.nowhere() };
        let mut next = now.nowhere();
        for step in 0..fewest_steps + weights.len() {
            now.drop_empty_levels(self.levels);
            let waiting = vector::sum(&now.waiting, |chance| chance);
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

            self.step(&now, &mut next);
            mem::swap(&mut now, &mut next);
            assume::effort_left()?;
            assume::at_most(step as f64, MOST_STEPS, "steps for one wait")?;
        }
        Ok(run)
    }

    fn step(&self, now: &Whereabouts, next: &mut Whereabouts) {
        next.waiting.clone_from(&now.waiting);
        let starting = self.move_those_ahead(&now.waiting, &mut next.waiting);

        next.in_service.copy_from_slice(&now.in_service);
        for change in &self.service.moves {
            next.in_service[change.to] += now.in_service[change.from] * change.rate / self.rate;
        }
        add_multiple(&mut next.in_service, starting, self.first_phase);
    }

    /// Gives the chance that a server comes free for the tagged customer in this step.
    fn move_those_ahead(&self, now: &[f64], next: &mut [f64]) -> f64 {
        let in_use = self.transitions.partition_point(|transition| transition.source() < now.len());
        effort::spend(EFFORT_PER_STEP + EFFORT_PER_TRANSITION * (in_use + now.len()) as f64);
        let mean_step = 1.0 / self.rate;
        let mut starting = 0.0;
        for transition in &self.transitions[..in_use] {
            let flow = now[transition.source()] * (transition.rate * mean_step);
            if transition.target() < self.first_full {
                starting += flow;
            } else {
                next[transition.target()] += flow;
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
