//! Phase-type laws: the time until a Markov chain is absorbed. P(X > x) = start·exp(generator·x)·1.

use super::{Block, Dist, Family, Source, Tail};
use crate::numerics::matrix::{self, Matrix, divide, lift, ones, shifted, solve};
use crate::numerics::special::factorial;
use crate::numerics::vector::{self, map_in_place};
use crate::numerics::{Complex, roots};

#[derive(Debug, Clone)]
pub(crate) struct PhaseType {
    /// A row: the papers' α or β.
    pub start: Matrix,
    pub generator: Matrix,
    /// A column: the rate of finishing from each phase.
    pub exit: Matrix,
}

impl PhaseType {
    pub fn new(start: Matrix, generator: Matrix) -> Self {
        let leak = |i: usize| Some(-generator.row(i).sum()).filter(|&leak| leak > -1e-12 * generator[(i, i)]);
        let exit = Matrix::from_fn(start.len(), 1, |i, _| leak(i).unwrap_or(0.0));
        Self { start, generator, exit }
    }

    /// Stages one after another, with a chance to finish after each. The last always finishes.
    pub fn in_series(rates: &[f64], exits: &[f64]) -> Self {
        let generator = Matrix::from_fn(rates.len(), rates.len(), |i, j| match j.checked_sub(i) {
            Some(0) => -rates[i],
            Some(1) => rates[i] * (1.0 - exits[i]),
            _ => 0.0,
        });
        Self::new(Matrix::from_fn(1, rates.len(), |_, j| f64::from(j == 0)), generator)
    }

    pub fn order(&self) -> usize {
        self.start.len()
    }

    /// The rates of finishing and starting anew: D₁ of the renewal process.
    pub fn renewal(&self) -> Matrix {
        &self.exit * &self.start
    }

    /// The phase at a random instant of the renewal process.
    pub fn equilibrium(&self) -> Matrix {
        let time_in_phase = divide(&self.start, &-&self.generator).map(|time| time.max(0.0));
        &time_in_phase / time_in_phase.sum()
    }

    /// The law of the sum of this time and an independent `next`.
    pub fn then(&self, next: &Self) -> Self {
        let (first, order) = (self.order(), self.order() + next.order());
        let mut generator = self.generator.clone().resize(order, order, 0.0);
        generator.view_mut((0, first), (first, next.order())).copy_from(&(&self.exit * &next.start));
        generator.view_mut((first, first), next.generator.shape()).copy_from(&next.generator);
        Self::new(self.start.clone().resize(1, order, 0.0), generator)
    }

    /// The phases that can be reached from the start, and those from which there is a way out.
    pub fn reachable_and_finishing(&self) -> (Vec<bool>, Vec<bool>) {
        let spread = |seeds: &Matrix, moves: Matrix| {
            let mut marked: Vec<bool> = seeds.iter().map(|&seed| seed > 0.0).collect();
            let mut open: Vec<usize> = (0..self.order()).filter(|&i| marked[i]).collect();
            while let Some(i) = open.pop() {
                let next =
                    (0..self.order()).filter(|&j| moves[(i, j)] > 0.0 && !std::mem::replace(&mut marked[j], true));
                open.extend(next);
            }
            marked
        };
        (spread(&self.start, self.generator.clone()), spread(&self.exit, self.generator.transpose()))
    }

    fn phases_at(&self, x: f64) -> Matrix {
        &self.start * matrix::exp(&self.generator, x.max(0.0))
    }
}

#[derive(Debug)]
struct General {
    law: PhaseType,
    /// The mean time left from each phase.
    time_left: Matrix,
    equilibrium: Matrix,
    /// For each phase its mean stay, and the phases that can follow, with cumulative probabilities.
    moves: Vec<(f64, Vec<(f64, usize)>)>,
    entries: Vec<(f64, usize)>,
}

impl Dist {
    pub fn coxian(rates: &[f64], exits: &[f64]) -> Self {
        Self::from_phase_type(&PhaseType::in_series(rates, exits))
    }

    pub fn from_phase_type(law: &PhaseType) -> Self {
        let (reachable, _) = law.reachable_and_finishing();
        let kept: Vec<usize> = (0..law.order()).filter(|&i| reachable[i]).collect();
        let law =
            PhaseType::new(law.start.select_columns(&kept), law.generator.select_rows(&kept).select_columns(&kept));
        if law.order() == 1 {
            return Self::exponential(1.0 / law.exit[0]);
        }
        let cumulative = |weight: &dyn Fn(usize) -> f64| {
            let possible = (0..law.order()).filter(|&j| weight(j) > 0.0);
            let add = |sum: &mut f64, j| Some((std::mem::replace(sum, *sum + weight(j)) + weight(j), j));
            possible.scan(0.0, add).collect::<Vec<_>>()
        };
        let stay = |i: usize| -1.0 / law.generator[(i, i)];
        Self::new(General {
            time_left: solve(&-&law.generator, &ones(law.order())),
            equilibrium: law.equilibrium(),
            moves: (0..law.order()).map(|i| (stay(i), cumulative(&|j| law.generator[(i, j)] * stay(i)))).collect(),
            entries: cumulative(&|j| law.start[j]),
            law,
        })
    }
}

fn pick(choices: &[(f64, usize)], uniform: f64) -> Option<usize> {
    choices.iter().find(|choice| uniform < choice.0).map(|choice| choice.1)
}

impl Family for General {
    fn name(&self) -> String {
        format!("phase-type of order {}", self.law.order())
    }

    fn symbol(&self) -> String {
        "PH".into()
    }

    fn moment(&self, order: usize) -> f64 {
        let negated = -&self.law.generator;
        factorial(order) * (0..order).fold(self.law.start.clone(), |row, _| divide(&row, &negated)).sum()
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
        // Below the decay rate θ the matrix −(generator + θI) has a positive inverse; above it, not.
        let negated = -&self.law.generator;
        let past = |rate: f64| {
            let times = solve(&shifted(&negated, -rate), &ones(self.law.order()));
            Some(if times.iter().all(|&time| time > 0.0) { -1.0 } else { 1.0 })
        };
        Tail::Exponential(roots::crossing(&past, 0.0, negated.diagonal().min(), 1e-12).unwrap_or(0.0))
    }

    fn phase_type(&self) -> Option<PhaseType> {
        Some(self.law.clone())
    }

    fn closed_transform(&self, s: Complex) -> Option<Complex> {
        let resolved = solve(&shifted(&-lift::<Complex>(&self.law.generator), s), &lift(&self.law.exit));
        Some(resolved.iter().zip(&self.law.start).map(|(value, start)| value * start).sum())
    }

    fn fill(&self, source: &mut Source, block: &mut Block) {
        let (mut stays, mut choices) = (*block, *block);
        let mut used = stays.len();
        for value in block {
            let mut phase = pick(&self.entries, source.uniform()).or(Some(self.entries[0].1));
            *value = 0.0;
            while let Some(current) = phase {
                if used == stays.len() {
                    source.uniforms(&mut choices);
                    source.uniforms(&mut stays);
                    map_in_place(&mut stays, move |uniform| -vector::ln(uniform));
                    used = 0;
                }
                *value += stays[used] * self.moves[current].0;
                phase = pick(&self.moves[current].1, choices[used]);
                used += 1;
            }
        }
    }

    /// Runs the chain from a phase in equilibrium, forwards to its end and backwards to its start.
    fn length_biased(&self, source: &mut Source) -> f64 {
        let (law, share) = (&self.law, &self.equilibrium);
        let order = law.order();
        let present = source.choose(share.iter().copied());
        let (mut length, mut phase) = (0.0, Some(present));
        while let Some(current) = phase {
            length += source.exponential() * self.moves[current].0;
            phase = pick(&self.moves[current].1, source.uniform());
        }
        let renewals = share.iter().zip(&law.exit).map(|(share, exit)| share * exit).sum::<f64>();
        let mut phase = present;
        while phase < order {
            length += source.exponential() * self.moves[phase].0;
            let inflow = (0..order).map(|from| share[from] * law.generator[(from, phase)].max(0.0));
            phase = source.choose(inflow.chain([renewals * law.start[phase]]));
        }
        length
    }
}
