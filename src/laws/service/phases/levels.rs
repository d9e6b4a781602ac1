//! The chain by levels, and its steady state. Within a level the arrival phase varies slowest.

use std::sync::Arc;

use nalgebra::Dyn;

use super::occupancy::{BusyServers, by_number_busy};
use crate::dist::{MarkovArrivals, PhaseType};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::service::congestion::normalised_from_logarithms;
use crate::numerics::effort;
use crate::numerics::matrix::{Matrix, eye, norm, product, solve_by_blocks, stationary, with_row_sums};
use crate::numerics::special::binomial;

const MOST_STATES_IN_A_LEVEL: f64 = 2000.0;
/// In all the matrices that are kept.
const MOST_ENTRIES: f64 = 6e7;
/// About what a level costs, and the matrix R, for each cube of the states in a level.
const EFFORT_PER_LEVEL: f64 = 0.2;
const EFFORT_OF_REDUCTION: f64 = 6.0;
const EFFORT_PER_ENTRY: f64 = 0.5;
const MOST_REDUCTIONS: usize = 60;
/// A first top lies so far above the servers, and is raised until its chance is negligible.
const FIRST_QUEUE: usize = 64;
const NEGLIGIBLE: f64 = 1e-20;

pub(super) struct Levels {
    arrivals: Arc<MarkovArrivals>,
    busy: Vec<BusyServers>,
    pub servers: usize,
    places: Option<usize>,
    pub abandonment_rate: f64,
    /// With all servers busy: a service ends, and the next starts.
    pub handovers: Matrix,
}

pub(super) struct Equilibrium {
    pub present: Vec<f64>,
    pub found: Vec<f64>,
    /// For each number waiting that leaves room, a row with the rate of arrivals that find each occupancy.
    pub delayed: Vec<Matrix>,
    /// Without a top: the chances of the states with all busy and nobody waiting, and R.
    pub geometric: Option<(Matrix, Matrix)>,
}

/// A level's chances, as a row that adds to 1, and the logarithm of their sum.
struct Level {
    shares: Matrix,
    log_mass: f64,
}

impl Level {
    fn next(&self, ratio: &Matrix) -> Self {
        // A single row is slower for each entry than a product of matrices.
        effort::spend(EFFORT_PER_ENTRY * ratio.len() as f64);
        let chances = product(&self.shares, ratio);
        let mass = chances.sum().max(f64::MIN_POSITIVE);
        Self { shares: chances / mass, log_mass: self.log_mass + mass.ln() }
    }
}

fn inverse(matrix: &Matrix) -> Matrix {
    solve_by_blocks(matrix, &eye(matrix.nrows()))
}

/// The rates of leaving less those of coming, where `within` has the moves in a level and `leaving` those out of it.
fn outflow(within: Matrix, leaving: &Matrix) -> Matrix {
    Matrix::from_diagonal(&leaving.column_sum()) - with_row_sums(within, 0.0)
}

impl Levels {
    pub fn new(
        arrivals: Arc<MarkovArrivals>,
        service: &PhaseType,
        servers: usize,
        places: Option<usize>,
        abandonment_rate: f64,
    ) -> Outcome<Self> {
        let states_with =
            |busy: usize| arrivals.order() as f64 * binomial(busy + service.order() - 1, service.order() - 1);
        assume::at_most(states_with(servers), MOST_STATES_IN_A_LEVEL, "states for each number present")?;
        let over_levels = |power: i32| (0..=servers).map(|busy| states_with(busy).powi(power)).sum::<f64>();
        assume::at_most(over_levels(2), MOST_ENTRIES, "entries in its matrices")?;
        assume::affordable(EFFORT_PER_LEVEL * over_levels(3) + EFFORT_OF_REDUCTION * states_with(servers).powi(3))?;

        let busy = by_number_busy(service, servers);
        let handovers = product(&busy[servers].finishes, &busy[servers].starts);
        Ok(Self { arrivals, busy, servers, places, abandonment_rate, handovers })
    }

    /// With all servers busy.
    pub fn changes(&self) -> &Matrix {
        &self.busy[self.servers].changes
    }

    fn occupancies(&self, level: usize) -> usize {
        self.busy[level.min(self.servers)].changes.nrows()
    }

    fn up(&self, level: usize) -> Matrix {
        match self.busy.get(level + 1) {
            Some(more) => self.arrivals.arriving.kronecker(&more.starts),
            None => self.arrivals.arriving.kronecker(&eye::<f64>(self.occupancies(level))),
        }
    }

    /// Its diagonal means nothing.
    fn within(&self, level: usize) -> Matrix {
        let changes = &self.busy[level.min(self.servers)].changes;
        self.arrivals.quiet.kronecker(&eye::<f64>(changes.nrows()))
            + eye::<f64>(self.arrivals.order()).kronecker(changes)
    }

    fn down(&self, level: usize) -> Matrix {
        let same_phase = eye::<f64>(self.arrivals.order());
        match self.busy.get(level) {
            Some(busy) => same_phase.kronecker(&busy.finishes),
            None => {
                let abandonment = (level - self.servers) as f64 * self.abandonment_rate;
                same_phase.kronecker(&(&self.handovers + eye::<f64>(self.occupancies(level)) * abandonment))
            }
        }
    }

    /// Turns a level's chances into the rate of arrivals that find each occupancy.
    pub fn arrival_rates(&self, level: usize) -> Matrix {
        self.arrivals.rates_by_phase().kronecker(&eye::<f64>(self.occupancies(level)))
    }

    pub fn solve(&self) -> Outcome<Equilibrium> {
        if self.places.is_none() && self.abandonment_rate == 0.0 {
            return self.solve_without_a_top();
        }
        let mut queue = FIRST_QUEUE;
        loop {
            let top = (self.servers + queue).min(self.places.unwrap_or(usize::MAX));
            let states = (self.arrivals.order() * self.occupancies(top)) as f64;
            assume::at_most((top - self.servers) as f64 * states * states, MOST_ENTRIES, "entries in its matrices")?;
            // An arrival at the top only moves the phase.
            let lost = self.arrivals.arriving.kronecker(&eye::<f64>(self.occupancies(top)));
            let equilibrium = self.summed(&self.eliminate(top, &lost)?, None);
            if Some(top) == self.places || equilibrium.present[top] < NEGLIGIBLE {
                return Ok(equilibrium);
            }
            queue *= 2;
        }
    }

    /// The levels up to `top`, where `returns` has the rates of going above it and coming back.
    fn eliminate(&self, top: usize, returns: &Matrix) -> Outcome<Vec<Level>> {
        let mut ratios = Vec::new();
        let mut within = self.within(top) + returns;
        for level in (1..=top).rev() {
            assume::effort_left()?;
            let down = self.down(level);
            let ratio = product(&self.up(level - 1), &inverse(&outflow(within, &down)));
            within = self.within(level - 1) + product(&ratio, &down);
            ratios.push(ratio);
        }
        let mut levels = vec![Level { shares: stationary(&within), log_mass: 0.0 }];
        for ratio in ratios.iter().rev() {
            levels.push(levels[levels.len() - 1].next(ratio));
        }
        assume::effort_left()?;
        Ok(levels)
    }

    fn solve_without_a_top(&self) -> Outcome<Equilibrium> {
        let level = self.servers + 1;
        let (up, down) = (self.up(level), self.down(level));
        let returns = product(&up, &first_passage(&up, self.within(level), &down)?);
        let ratio = product(&up, &inverse(&outflow(self.within(level) + &returns, &down)));

        let mut levels = self.eliminate(self.servers, &returns)?;
        let all_busy = levels[self.servers].log_mass;
        while levels[levels.len() - 1].log_mass > all_busy + NEGLIGIBLE.ln() {
            assume::effort_left()?;
            assume::at_most((levels.len() * ratio.nrows()) as f64, MOST_ENTRIES, "states")?;
            levels.push(levels[levels.len() - 1].next(&ratio));
        }
        Ok(self.summed(&levels, Some((levels[self.servers].shares.clone(), ratio))))
    }

    fn summed(&self, levels: &[Level], geometric: Option<(Matrix, Matrix)>) -> Equilibrium {
        let log_masses: Vec<f64> = levels.iter().map(|level| level.log_mass).collect();
        let present = normalised_from_logarithms(&log_masses);
        let of_level = |(level, mass): (&Level, &f64)| {
            let by_phase = level
                .shares
                .clone()
                .reshape_generic(Dyn(level.shares.len() / self.arrivals.order()), Dyn(self.arrivals.order()));
            (by_phase * &self.arrivals.rates_by_phase()).transpose() * *mass
        };
        let arrivals: Vec<Matrix> = levels.iter().zip(&present).map(of_level).collect();
        let rate: f64 = arrivals.iter().map(Matrix::sum).sum();
        let found = arrivals.iter().map(|rates| rates.sum() / rate).collect();
        let delayed = arrivals.into_iter().take(self.places.unwrap_or(usize::MAX)).skip(self.servers).collect();
        Equilibrium { present, found, delayed, geometric }
    }
}

/// The matrix G of the state in which the level below is first reached, by logarithmic reduction.
fn first_passage(up: &Matrix, within: Matrix, down: &Matrix) -> Outcome<Matrix> {
    let stay = inverse(&outflow(within, &(up + down)));
    let mut rise = product(&stay, up);
    let mut fall = product(&stay, down);
    let mut passage = fall.clone();
    let mut unreturned = rise.clone();
    for _ in 0..MOST_REDUCTIONS {
        assume::effort_left()?;
        if norm(&unreturned) < f64::EPSILON {
            return Ok(passage);
        }
        let (twice_up, twice_down) = (product(&rise, &rise), product(&fall, &fall));
        let stay = inverse(&outflow(product(&rise, &fall) + product(&fall, &rise), &(&twice_up + &twice_down)));
        rise = product(&stay, &twice_up);
        fall = product(&stay, &twice_down);
        passage += product(&unreturned, &fall);
        unreturned = product(&unreturned, &rise);
    }
    Err(Decline::no_convergence())
}
