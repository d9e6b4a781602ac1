//! The general phase-type family: the time to absorption of any chain, drawn by running the chain.

use std::sync::OnceLock;

use super::distribution::Dist;
use super::family::{Family, Tail};
use super::phase_type::PhaseType;
use super::source::{BLOCK, Source, VariateBlock};
use crate::numerics::matrix::{Matrix, divide, lift, ones, shifted, solve};
use crate::numerics::special::factorial;
use crate::numerics::vector;
use crate::numerics::{Complex, effort, roots};

const DECAY_RATE_TOLERANCE: f64 = 1e-12;

#[derive(Debug)]
struct Absorption {
    law: PhaseType,
    /// The mean time left from each phase.
    time_left: Matrix,
    equilibrium: Matrix,
    first_phase: PhaseChoice,
    phases: Vec<Phase>,
    /// It takes many solutions of a linear system, and is asked for with every row.
    decay_rate: OnceLock<f64>,
}

#[derive(Debug)]
struct Phase {
    mean_stay: f64,
    next: PhaseChoice,
}

/// A random phase, or with the probability that is left over none.
#[derive(Debug)]
struct PhaseChoice {
    options: Vec<PhaseOption>,
}

#[derive(Debug)]
struct PhaseOption {
    phase: usize,
    cumulative_probability: f64,
}

impl PhaseChoice {
    /// Entries that are not positive, as a generator's diagonal, are no options.
    fn new<'a>(probabilities: impl IntoIterator<Item = &'a f64>) -> Self {
        let mut options = Vec::new();
        let mut cumulative_probability = 0.0;
        for (phase, &probability) in probabilities.into_iter().enumerate() {
            if probability > 0.0 {
                cumulative_probability += probability;
                options.push(PhaseOption { phase, cumulative_probability });
            }
        }
        Self { options }
    }

    #[inline]
    fn pick(&self, uniform: f64) -> Option<usize> {
        let option = self.options.iter().find(|option| uniform < option.cumulative_probability)?;
        Some(option.phase)
    }
}

impl Dist {
    pub fn coxian(rates: &[f64], exits: &[f64]) -> Self {
        Self::from_phase_type(&PhaseType::in_series(rates, exits))
    }

    pub fn from_phase_type(law: &PhaseType) -> Self {
        let law = law.without_unreachable();
        if law.order() == 1 {
            return Self::exponential(1.0 / law.exit[0]);
        }

        let phase = |index: usize| {
            let mean_stay = -1.0 / law.generator[(index, index)];
            Phase { mean_stay, next: PhaseChoice::new(&(law.generator.row(index) * mean_stay)) }
        };
        Self::new(Absorption {
            decay_rate: OnceLock::new(),
            time_left: solve(&-&law.generator, &ones(law.order())),
            equilibrium: law.equilibrium(),
            first_phase: PhaseChoice::new(&law.start),
            phases: (0..law.order()).map(phase).collect(),
            law,
        })
    }
}

impl Absorption {
    fn find_decay_rate(&self) -> f64 {
        // Below the decay rate θ the matrix −(generator + θI) has a positive inverse; above it, not.
        let negated = -&self.law.generator;
        let side_of_decay_rate = |rate: f64| {
            let times = solve(&shifted(&negated, -rate), &ones(self.law.order()));
            Some(if times.iter().all(|&time| time > 0.0) { -1.0 } else { 1.0 })
        };
        let slowest_phase = negated.diagonal().min();
        roots::crossing(&side_of_decay_rate, 0.0, slowest_phase, DECAY_RATE_TOLERANCE).unwrap_or(0.0)
    }

    /// The time from being in `phase` to absorption.
    fn run_forwards(&self, phase: usize, source: &mut Source) -> f64 {
        let mut length = 0.0;
        let mut next = Some(phase);
        while let Some(phase) = next {
            length += source.exponential() * self.phases[phase].mean_stay;
            next = self.phases[phase].next.pick(source.uniform());
        }
        length
    }

    /// Adds to `length` the time since the start, by the reversed chain of the renewal process.
    fn run_backwards(&self, mut phase: usize, mut length: f64, source: &mut Source) -> f64 {
        let law = &self.law;
        let order = law.order();
        let renewal_rate: f64 = self.equilibrium.iter().zip(&law.exit).map(|(share, exit)| share * exit).sum();
        // The choice past the last phase stands for the start.
        while phase < order {
            length += source.exponential() * self.phases[phase].mean_stay;
            let from_phases = (0..order).map(|from| self.equilibrium[from] * law.generator[(from, phase)].max(0.0));
            let from_start = renewal_rate * law.start[phase];
            phase = source.choose(from_phases.chain([from_start]));
        }
        length
    }
}

impl Family for Absorption {
    fn name(&self) -> String {
        format!("phase-type of order {}", self.law.order())
    }

    fn symbol(&self) -> String {
        "PH".into()
    }

    /// k!·start·(−generator)⁻ᵏ·1.
    fn moment(&self, order: usize) -> f64 {
        let negated = -&self.law.generator;
        let mut row = self.law.start.clone();
        for _ in 0..order {
            row = divide(&row, &negated);
        }
        factorial(order) * row.sum()
    }

    fn survival(&self, x: f64) -> f64 {
        self.law.phases_at(x).sum()
    }

    fn density(&self, x: f64) -> f64 {
        (self.law.phases_at(x) * &self.law.exit)[0]
    }

    fn excess(&self, x: f64) -> f64 {
        (self.law.phases_at(x) * &self.time_left)[0]
    }

    fn tail(&self) -> Tail {
        Tail::Exponential(*self.decay_rate.get_or_init(|| effort::uncounted(|| self.find_decay_rate())))
    }

    fn phase_type(&self) -> Option<PhaseType> {
        Some(self.law.clone())
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        let from_phase = solve(&shifted(&-lift::<Complex>(&self.law.generator), s), &lift(&self.law.exit));
        Some(from_phase.iter().zip(&self.law.start).map(|(value, start)| value * start).sum())
    }

    fn fill(&self, source: &mut Source, block: &mut VariateBlock) {
        let mut stays = [0.0; BLOCK];
        let mut choices = [0.0; BLOCK];
        let mut used = BLOCK;
        // Rounding may leave the start's probabilities short of 1.
        let fallback = self.first_phase.options[0].phase;
        for value in block {
            let mut next = Some(self.first_phase.pick(source.uniform()).unwrap_or(fallback));
            *value = 0.0;
            while let Some(index) = next {
                if used == BLOCK {
                    source.uniforms(&mut choices);
                    source.uniforms(&mut stays);
                    vector::scaled_ln_in_place(&mut stays, -1.0);
                    used = 0;
                }
                let phase = &self.phases[index];
                *value += stays[used] * phase.mean_stay;
                next = phase.next.pick(choices[used]);
                used += 1;
            }
        }
    }

    /// Runs the chain from a phase in equilibrium, forwards to its end and backwards to its start.
    fn length_biased(&self, source: &mut Source) -> f64 {
        let phase = source.choose(self.equilibrium.iter().copied());
        let residual = self.run_forwards(phase, source);
        self.run_backwards(phase, residual, source)
    }
}
