//! The wait and the sojourn of a customer who finds the servers in a given state. Later arrivals do not matter
//! to it, so the chain runs on without them, by uniformization.

use std::rc::Rc;

use super::servers::{Servers, Space};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::marginal::Marginal;
use crate::model::Schedule;
use crate::numerics::effort;
use crate::numerics::special::{binomial, poisson_window};

const GONE: f64 = 1e-13;

/// A stretch under one service law: P(T > `offset` + x) = Σⱼ Poisson(`rate`·x, j)·`survival[j]`.
struct Stretch {
    offset: f64,
    length: f64,
    rate: f64,
    survival: Vec<f64>,
}

impl Stretch {
    fn survival_at(&self, x: f64) -> f64 {
        let mean = self.rate * (x - self.offset);
        if mean > 2.0 * self.survival.len() as f64 + 200.0 {
            return 0.0;
        }
        let (first, weights) = poisson_window(mean);
        weights.iter().zip(self.survival.iter().skip(first)).map(|(weight, survival)| weight * survival).sum()
    }

    /// ∫xᵖ·P(T > offset + x)dx over the stretch.
    fn integral(&self, power: usize) -> f64 {
        let steps = self.rate * self.length;
        let (first, weights) = if steps < 2.0 * self.survival.len() as f64 + 200.0 {
            poisson_window(steps)
        } else {
            (usize::MAX, Vec::new())
        };
        let sums = crate::numerics::moments::running_sums(&weights);
        let beyond = |count: usize| count.checked_sub(first).map_or(1.0, |index| 1.0 - sums.get(index).unwrap_or(&1.0));
        let term = |(j, survival): (usize, &f64)| {
            survival * beyond(j + power) * (1..=power).map(|i| (j + i) as f64 / self.rate).product::<f64>()
        };
        self.survival.iter().enumerate().map(term).sum::<f64>() / self.rate
    }
}

fn marginal(stretches: Vec<Stretch>, order: usize) -> Marginal {
    let part = |stretch: &Stretch, k: usize| {
        (0..k).map(|i| binomial(k - 1, i) * stretch.offset.powi((k - 1 - i) as i32) * stretch.integral(i)).sum::<f64>()
    };
    let moments = [1.0]
        .into_iter()
        .chain((1..=order).map(|k| k as f64 * stretches.iter().map(|stretch| part(stretch, k)).sum::<f64>()))
        .collect();
    let stretches = Rc::new(stretches);
    Marginal::of_moments(moments)
        .with_cdf(move |x, _| Some(1.0 - stretches.iter().rfind(|stretch| stretch.offset <= x)?.survival_at(x)))
}

/// `found` holds the probability of each state of `space`, which is under the entry in force at `time`.
pub(super) fn delays(
    servers: &mut Servers,
    space: &Space,
    schedule: &Schedule<Dist>,
    time: f64,
    found: &[f64],
    order: usize,
) -> Outcome<[Marginal; 2]> {
    let (first_entry, full, end) = (schedule.index_at(time), space.first_of(servers.count), space.first_of(usize::MAX));
    let at_once: f64 = found[..full].iter().sum();
    // The states in which the customer waits, and then the phases of its own service.
    let mut state: Vec<f64> = found[full..end]
        .iter()
        .copied()
        .chain(servers.service.starts[first_entry].iter().map(|share| share * at_once))
        .collect();
    let (waiting, mut stretches) = (end - full, [Vec::new(), Vec::new()]);
    for entry in first_entry..schedule.0.len() {
        let later = if entry > first_entry { Some(servers.space(space.top(), entry)?) } else { None };
        let moves = &later.as_ref().unwrap_or(space).serving;
        let moves = &moves[moves.partition_point(|step| (step.0 as usize) < full)..];
        let (offset, service) = ((schedule.0[entry].0 - time).max(0.0), &servers.service);
        let (length, rate) = (
            schedule.0.get(entry + 1).map_or(f64::INFINITY, |next| next.0 - time - offset),
            space.fastest.max(service.fastest),
        );
        let (first, weights) =
            if rate * length < 1e7 { poisson_window(rate * length) } else { (usize::MAX / 2, Vec::new()) };
        let (mut at_end, mut next, mut survivals) = (vec![0.0; state.len()], state.clone(), [Vec::new(), Vec::new()]);
        for step in 0..first + weights.len() {
            let (unstarted, serving) = (state[..waiting].iter().sum::<f64>(), state[waiting..].iter().sum::<f64>());
            survivals[0].push(unstarted);
            survivals[1].push(unstarted + serving);
            if let Some(weight) = weights.get(step.wrapping_sub(first)) {
                at_end.iter_mut().zip(&state).for_each(|(sum, mass)| *sum += weight * mass);
            }
            if unstarted + serving < GONE {
                break;
            }
            next.copy_from_slice(&state);
            let mut starting = 0.0;
            for &(from, to, out) in moves.iter().take(if unstarted > GONE / 1e3 { usize::MAX } else { 0 }) {
                let flow = state[from as usize - full] * out / rate;
                *(to as usize).checked_sub(full).map_or(&mut starting, |to| &mut next[to]) += flow;
            }
            service.moves.iter().for_each(|&(from, to, out)| next[waiting + to] += state[waiting + from] * out / rate);
            next[waiting..].iter_mut().zip(&service.starts[entry]).for_each(|(mass, share)| *mass += starting * share);
            std::mem::swap(&mut state, &mut next);
            effort::spend(100.0 + 2.0 * (moves.len() + waiting) as f64);
            assume::effort_left().and_then(|()| assume::at_most(step as f64, 2e7, "steps for one wait"))?;
        }
        stretches
            .iter_mut()
            .zip(survivals)
            .for_each(|(stretches, survival)| stretches.push(Stretch { offset, length, rate, survival }));
        state = at_end;
        if state.iter().sum::<f64>() < GONE {
            break;
        }
    }
    Ok(stretches.map(|stretches| marginal(stretches, order)))
}
