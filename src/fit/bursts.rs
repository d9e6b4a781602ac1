//! A Markov-modulated Poisson process, fitted to gaps by expectation–maximisation (Rydén 1996), or to counts by moments.
//!
//! The chain of phases is kept reversible. Then the matrix of moves without an arrival is similar to a symmetric one,
//! and in that one's eigenvectors each gap costs a few exponentials.

use nalgebra::{DMatrix, SMatrix, SVector, SymmetricEigen};

use super::gaps::Gaps;
use crate::numerics::roots;

const MOST_PHASES: usize = 4;
const MOST_GAPS: usize = 40_000;
const MOST_ITERATIONS: usize = 200;
/// The search ends when an iteration adds less than this to the logarithm of the likelihood.
const LEAST_GAIN: f64 = 0.01;
/// In mean gaps, at the start: the ratio of the fastest rate to the slowest for each phase more, and the moves between
/// two phases.
const STARTING_SPREAD: f64 = 5.0;
const STARTING_FLOW: f64 = 0.01;
/// Any two phases follow each other at least this often in the log, so that none outlasts it.
const LEAST_MOVES: f64 = 1.0;
/// Over the mean rate: a slower phase is silent, and a faster one would only slow the solvers.
const SLOWEST_RATE: f64 = 1e-4;
const FASTEST_RATE: f64 = 1e3;

type Vector = SVector<f64, MOST_PHASES>;
type Square = SMatrix<f64, MOST_PHASES, MOST_PHASES>;

/// In the time in which one arrival comes on average. Entries past its phases are 0.
#[derive(Debug, Clone)]
pub(super) struct Bursts {
    pub phases: usize,
    pub rates: Vector,
    /// Of the time that is spent in each phase.
    pub shares: Vector,
    /// The moves from one phase to another in a unit of time, as many in each direction.
    flows: Square,
}

impl Bursts {
    /// The best by Schwarz's criterion, if that is lower than the one `to_beat`, which it is given the gaps for.
    pub fn of_gaps(gaps: &Gaps, to_beat: impl Fn(&[f64]) -> f64) -> Option<Self> {
        let stride = (gaps.size as usize).div_ceil(MOST_GAPS);
        let runs: Vec<Vec<f64>> = match gaps.runs.len() {
            runs if runs >= stride => gaps.runs.iter().step_by(stride).cloned().collect(),
            _ => gaps.runs.clone(),
        };
        let runs: Vec<Vec<f64>> =
            runs.into_iter().map(|run| run.into_iter().map(|gap| gap / gaps.mean).collect()).collect();
        let all = runs.concat();

        let mut least = to_beat(&all);
        let mut best = None;
        for phases in 2..=MOST_PHASES {
            let Some((fitted, log_likelihood)) = Self::starting(phases).improved(&runs) else { break };
            let parameters = phases * (phases + 3) / 2 - 1;
            let criterion = parameters as f64 * (all.len() as f64).ln() - 2.0 * log_likelihood;
            if criterion < least {
                least = criterion;
                best = Some(fitted.with_rate_one());
            } else if best.is_some() || phases > 2 {
                break;
            }
        }
        best
    }

    /// Two phases, from counts of this `mean` whose variance is `dispersion` times as large, and which have this
    /// `correlation` with the next.
    pub fn of_counts(mean: f64, dispersion: f64, correlation: f64) -> Option<Self> {
        // With x the rate of forgetting times an interval, and v the variance of the rate over its squared mean, the
        // dispersion is 1 + mean · v · within(x), and the covariance over the mean is mean · v · between(x).
        const FORGETTING: [f64; 2] = [0.02, 50.0];
        let within = |x: f64| 2.0 * (x + (-x).exp_m1()) / (x * x);
        let between = |x: f64| ((-x).exp_m1() / x).powi(2);
        let wanted = correlation * dispersion / (dispersion - 1.0);
        let excess = |x: f64| Some(wanted - between(x) / within(x));
        let [slowest, fastest] = FORGETTING;
        let x = if excess(slowest)? >= 0.0 { slowest } else { roots::crossing(&excess, slowest, fastest, 1e-9)? };
        let variance = (dispersion - 1.0) / (mean * within(x));

        // The phases take equal time while the slow one can keep a rate, and else the fast one is rare.
        let fast_share = (0.5f64).min(0.8 / (0.8 + variance));
        let slow_share = 1.0 - fast_share;
        let step = (variance / (fast_share * slow_share)).sqrt();
        let mut bursts = Self { phases: 2, rates: Vector::zeros(), shares: Vector::zeros(), flows: Square::zeros() };
        bursts.rates.fixed_rows_mut::<2>(0).copy_from_slice(&[1.0 - fast_share * step, 1.0 + slow_share * step]);
        bursts.shares.fixed_rows_mut::<2>(0).copy_from_slice(&[slow_share, fast_share]);
        bursts.flows[(0, 1)] = x / mean * fast_share * slow_share;
        bursts.flows[(1, 0)] = bursts.flows[(0, 1)];
        (variance > 0.0).then_some(bursts)
    }

    /// The rate of moving from one phase to another.
    pub fn switching(&self, from: usize, to: usize) -> f64 {
        self.flows[(from, to)] / self.shares[from]
    }

    /// The mean time of one stay in a phase.
    pub fn stay(&self, phase: usize) -> f64 {
        self.shares[phase] / self.flows.row(phase).sum()
    }

    fn starting(phases: usize) -> Self {
        let within = |phase: usize, value: f64| if phase < phases { value } else { 0.0 };
        let rates = Vector::from_fn(|phase, _| within(phase, STARTING_SPREAD.powi(phase as i32)));
        let shares = Vector::from_fn(|phase, _| within(phase, 1.0 / rates[phase].sqrt()));
        let shares = shares / shares.sum();
        let flows = Square::from_fn(|from, to| within(from.max(to), if from == to { 0.0 } else { STARTING_FLOW }));
        Self { phases, rates: rates / rates.dot(&shares), shares, flows }
    }

    fn with_rate_one(self) -> Self {
        let rate = self.rates.dot(&self.shares);
        Self {
            rates: (self.rates / rate).map(|own| if own < SLOWEST_RATE { 0.0 } else { own }),
            flows: self.flows / rate,
            ..self
        }
    }

    /// With the logarithm of its likelihood. `None` if the arithmetic breaks down.
    fn improved(mut self, runs: &[Vec<f64>]) -> Option<(Self, f64)> {
        let mut log_likelihood = f64::NEG_INFINITY;
        for _ in 0..MOST_ITERATIONS {
            let basis = Eigenbasis::of(&self);
            let mut expected = Expected::default();
            for run in runs {
                basis.add_run(run, &mut expected);
            }
            if !expected.log_likelihood.is_finite() {
                return None;
            }
            self = basis.maximise(&self, &expected)?;
            let gain = expected.log_likelihood - log_likelihood;
            log_likelihood = expected.log_likelihood;
            if gain < LEAST_GAIN {
                break;
            }
        }
        Some((self, log_likelihood))
    }
}

/// Sums over all gaps, in the eigenbasis, of the forward vector times the backward one: through each gap, and at its end.
#[derive(Default)]
struct Expected {
    during: Square,
    at_arrivals: Square,
    log_likelihood: f64,
}

struct Eigenbasis {
    /// The rates of moves without an arrival, made symmetric; its eigenvectors; and its eigenvalues less the largest.
    quiet: Square,
    vectors: Square,
    values: Vector,
    largest: f64,
    /// In this basis: an arrival, and the stationary phase.
    arrival: Square,
    stationary: Vector,
    phases: usize,
}

impl Eigenbasis {
    fn of(bursts: &Bursts) -> Self {
        let phases = bursts.phases;
        let entry = |from: usize, to: usize| match from == to {
            true => -bursts.rates[from] - 1.0 / bursts.stay(from),
            false => bursts.flows[(from, to)] / (bursts.shares[from] * bursts.shares[to]).sqrt(),
        };
        let quiet = DMatrix::from_fn(phases, phases, entry);
        let eigen = SymmetricEigen::new(quiet.clone());
        let padded =
            |matrix: &DMatrix<f64>| Square::from_fn(|row, column| matrix.get((row, column)).copied().unwrap_or(0.0));
        let vectors = padded(&eigen.eigenvectors);
        let largest = eigen.eigenvalues.max();
        Self {
            quiet: padded(&quiet),
            vectors,
            values: Vector::from_fn(|phase, _| eigen.eigenvalues.get(phase).map_or(0.0, |value| value - largest)),
            largest,
            arrival: vectors.transpose() * Square::from_diagonal(&bursts.rates) * vectors,
            stationary: vectors.transpose() * bursts.shares.map(f64::sqrt),
            phases,
        }
    }

    fn add_run(&self, gaps: &[f64], expected: &mut Expected) {
        // For each gap: the forward vector at its start, the decay over it, and the likelihood of it given those before.
        let mut steps = Vec::with_capacity(gaps.len());
        let mut forward = self.stationary;
        for &gap in gaps {
            let decay = self.values.map(|value| if value == 0.0 { 1.0 } else { (value * gap).exp() });
            let next = self.arrival * forward.component_mul(&decay);
            let likelihood = next.dot(&self.stationary);
            expected.log_likelihood += likelihood.ln() + self.largest * gap;
            steps.push((forward, decay, likelihood));
            forward = next / likelihood;
        }

        let mut backward = self.stationary;
        for (&gap, (forward, decay, likelihood)) in gaps.iter().zip(&steps).rev() {
            let after_arrival = backward / *likelihood;
            let before_arrival = self.arrival * after_arrival;
            expected.at_arrivals += forward.component_mul(decay) * after_arrival.transpose();
            for first in 0..self.phases {
                for second in 0..self.phases {
                    let difference = self.values[first] - self.values[second];
                    let is_same = (difference * gap).abs() < 1e-6;
                    let integral =
                        if is_same { gap * decay[first] } else { (decay[first] - decay[second]) / difference };
                    expected.during[(first, second)] += forward[first] * integral * before_arrival[second];
                }
            }
            backward = before_arrival.component_mul(decay);
        }
    }

    fn maximise(&self, old: &Bursts, expected: &Expected) -> Option<Bursts> {
        let by_phase = |sums: &Square| self.vectors * sums * self.vectors.transpose();
        let during = by_phase(&expected.during);
        let times = during.diagonal();
        let arrivals = by_phase(&expected.at_arrivals).diagonal().component_mul(&old.rates);
        let moves = during.component_mul(&self.quiet) / times.sum();

        let phases = self.phases;
        let flow =
            |from: usize, to: usize| ((moves[(from, to)] + moves[(to, from)]) / 2.0).max(LEAST_MOVES / times.sum());
        let rate = |phase: usize| (arrivals[phase] / times[phase]).clamp(0.0, FASTEST_RATE);
        times.iter().take(phases).all(|&time| time > 0.0).then(|| Bursts {
            phases,
            rates: Vector::from_fn(|phase, _| if phase < phases { rate(phase) } else { 0.0 }),
            shares: times / times.sum(),
            flows: Square::from_fn(|from, to| if from != to && from.max(to) < phases { flow(from, to) } else { 0.0 }),
        })
    }
}
