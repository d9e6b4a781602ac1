//! Phase-type laws: the time until a Markov chain is absorbed. P(X > x) = start·exp(generator·x)·1.

use crate::numerics::matrix::{self, Matrix, divide};

/// A row's deficit below this share of its diagonal is rounding, and no way out.
const ROUNDING: f64 = 1e-12;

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
        let exit_rate = |phase: usize| {
            let deficit = -generator.row(phase).sum();
            if deficit > -ROUNDING * generator[(phase, phase)] { deficit } else { 0.0 }
        };
        let exit = Matrix::from_fn(start.len(), 1, |phase, _| exit_rate(phase));
        Self { start, generator, exit }
    }

    /// Stages one after another, with a chance to finish after each. The last always finishes.
    pub fn in_series(rates: &[f64], exits: &[f64]) -> Self {
        let generator = Matrix::from_fn(rates.len(), rates.len(), |i, j| match j.checked_sub(i) {
            Some(0) => -rates[i],
            Some(1) => rates[i] * (1.0 - exits[i]),
            _ => 0.0,
        });
        let start = Matrix::from_fn(1, rates.len(), |_, phase| f64::from(phase == 0));
        Self::new(start, generator)
    }

    /// Each law after its probability.
    pub fn one_of(branches: &[(f64, Self)]) -> Self {
        let order = branches.iter().map(|(_, law)| law.order()).sum();
        let mut start = Matrix::zeros(1, order);
        let mut generator = Matrix::zeros(order, order);
        let mut first = 0;
        for (probability, law) in branches {
            start.view_mut((0, first), law.start.shape()).copy_from(&law.start.scale(*probability));
            generator.view_mut((first, first), law.generator.shape()).copy_from(&law.generator);
            first += law.order();
        }
        Self::new(start, generator)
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
        let time_in_phase = self.time_in_phase();
        &time_in_phase / time_in_phase.sum()
    }

    /// How many stays in a phase one time is made of, on average.
    pub fn mean_stays(&self) -> f64 {
        -(self.time_in_phase() * self.generator.diagonal())[0]
    }

    fn time_in_phase(&self) -> Matrix {
        divide(&self.start, &-&self.generator).map(|time| time.max(0.0))
    }

    /// The law of the sum of this time and an independent `next`.
    pub fn then(&self, next: &Self) -> Self {
        let first = self.order();
        let order = first + next.order();
        let mut generator = self.generator.clone().resize(order, order, 0.0);
        generator.view_mut((0, first), (first, next.order())).copy_from(&(&self.exit * &next.start));
        generator.view_mut((first, first), next.generator.shape()).copy_from(&next.generator);
        Self::new(self.start.clone().resize(1, order, 0.0), generator)
    }

    /// The phases that can be reached from the start, and those from which there is a way out.
    pub fn reachable_and_finishing(&self) -> (Vec<bool>, Vec<bool>) {
        let reachable = reached_from(&self.start, &self.generator);
        let finishing = reached_from(&self.exit, &self.generator.transpose());
        (reachable, finishing)
    }

    /// The same law, without the phases that are never reached.
    pub(super) fn without_unreachable(&self) -> Self {
        let reachable = reached_from(&self.start, &self.generator);
        let kept: Vec<usize> = (0..self.order()).filter(|&phase| reachable[phase]).collect();
        Self::new(self.start.select_columns(&kept), self.generator.select_rows(&kept).select_columns(&kept))
    }

    /// A row: the chance of being in each phase at time `x`.
    pub(super) fn phases_at(&self, x: f64) -> Matrix {
        &self.start * matrix::exp(&self.generator, x.max(0.0))
    }
}

/// For each phase, whether positive `moves` lead to it from one with a positive `seed`.
fn reached_from(seeds: &Matrix, moves: &Matrix) -> Vec<bool> {
    let mut reached: Vec<bool> = seeds.iter().map(|&seed| seed > 0.0).collect();
    let mut open: Vec<usize> = (0..reached.len()).filter(|&phase| reached[phase]).collect();
    while let Some(from) = open.pop() {
        for (to, is_reached) in reached.iter_mut().enumerate() {
            if moves[(from, to)] > 0.0 && !*is_reached {
                *is_reached = true;
                open.push(to);
            }
        }
    }
    reached
}
