//! The far tails of ΣM/G/1 with heavy-tailed service, first come first served.
//!
//! The wait is a geometric number of residual services R, so its tail T solves the renewal equation
//! T = ρ·(P(R > ·) + R ∗ T). On a lattice that keeps the mean of R this is a recursion without a subtraction, so a thin
//! tail keeps its digits. The lattice is halved until its extrapolated values settle.

use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::view::RenewalQueue;
use crate::laws::writer::{Entry, RowWriter, note_of_absolute_error};
use crate::model::{Feature, Features, Statistic, Subject};
use crate::numerics::vector::{LANES, vectorized};
use crate::numerics::{effort, quadrature};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "renewal-tail",
    system: "the tails of ΣM/G/1 FIFO with heavy-tailed service",
    source: "the renewal equation of Pollaczek and Khinchine's formula, on a lattice",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::SeveralClasses]),
    solver: Solver::Renewal(solve),
};

const FEWEST_STEPS: usize = 1 << 9;
const MOST_STEPS: usize = 1 << 16;
/// Relative errors: that which is sought, and the largest of a row that is given.
const TOLERANCE: f64 = 1e-6;
const USELESS: f64 = 1e-3;
/// Thicker tails are left to the solvers that invert a transform.
const THICK: f64 = 0.1;
/// So many first cells may hold a corner or a steep fall, and are integrated with care.
const ROUGH_CELLS: usize = 16;
const CELL_TOLERANCE: f64 = 1e-12;
const EFFORT_PER_PRODUCT: f64 = 0.15;
const EFFORT_PER_CELL: f64 = 200.0;

#[derive(Clone, Copy)]
struct Extrapolated {
    value: f64,
    error: f64,
}

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    let question = queue.question;
    assume::need(queue.classes.iter().any(|class| class.service.decay_rate() == 0.0), "heavy-tailed service")?;
    assume::need(!question.observe.tail_at.is_empty(), "`tail_at`")?;
    let of_all = Dist::mixture(queue.classes.iter().map(|class| (class.rate / queue.rate, class.service.clone())));
    let wait = Wait { service: &of_all, load: queue.load };

    for (index, &x) in question.observe.tail_at.iter().enumerate().filter(|&(_, &x)| x > 0.0) {
        let of_wait = std::cell::LazyCell::new(|| wait.tail(x, None));
        for group in question.groups() {
            let own = group.map_or(&of_all, |class| &queue.classes[class].service);
            for metric in [Metric::W, Metric::Workload, Metric::S] {
                let key = (Subject::of(metric).for_class(group), Statistic::Tail(index));
                if !writer.wants_row(key) {
                    continue;
                }
                let tail = if metric == Metric::S { wait.tail(x, Some(own)) } else { *of_wait };
                let is_of_use = |tail: &Extrapolated| tail.error < USELESS * tail.value && tail.value < THICK;
                if let Some(Extrapolated { value, error }) = tail.filter(is_of_use) {
                    writer.set_note((error > TOLERANCE * value).then(|| note_of_absolute_error(error)));
                    writer.set(key, value);
                    writer.state_error(Entry::Row(key), error);
                }
            }
        }
    }
    Ok(())
}

struct Wait<'a> {
    service: &'a Dist,
    load: f64,
}

impl Wait<'_> {
    /// P(W > `x`), or with a customer's `own` service P(W + that > `x`).
    fn tail(&self, x: f64, own: Option<&Dist>) -> Option<Extrapolated> {
        let mut coarse = self.on_lattice(x, FEWEST_STEPS, own);
        let mut best: Option<Extrapolated> = None;
        let mut steps = 2 * FEWEST_STEPS;
        while steps <= MOST_STEPS && effort::affords(EFFORT_PER_PRODUCT * (steps as f64).powi(2)) {
            let fine = self.on_lattice(x, steps, own);
            let value = fine + (fine - coarse) / 3.0;
            // The corners of a law fall anywhere in their cells, so one small change may be luck.
            let error = best.map_or(value, |last| (value - last.value).abs().max(last.error / 32.0));
            best = Some(Extrapolated { value, error });
            if error <= TOLERANCE * value {
                break;
            }
            coarse = fine;
            steps *= 2;
        }
        best
    }

    fn on_lattice(&self, x: f64, steps: usize, own: Option<&Dist>) -> f64 {
        effort::spend((EFFORT_PER_PRODUCT * steps as f64 / 2.0 + EFFORT_PER_CELL) * steps as f64);
        let step = x / steps as f64;
        let residual = Lattice::new(&|x| self.service.excess(x) / self.service.mean(), self.service, step, steps);
        // Backwards, so that each convolution runs forwards through both lists.
        let mut tails = vec![0.0; steps + 1];
        for point in 0..=steps {
            let place = steps - point;
            let passed = residual.tails[point] + dot(&residual.masses[1..], &tails[place + 1..]);
            tails[place] = self.load * passed / (1.0 - self.load * residual.masses[0]);
        }

        let own = own.map(|own| Lattice::new(&|x| own.survival(x), own, step, steps));
        let at = |place: usize| match &own {
            Some(own) => own.tails[steps - place] + dot(&own.masses, &tails[place..]),
            None => tails[place],
        };
        at(0).midpoint(at(1))
    }
}

/// A time that is rounded up or down to a multiple of a step, so as to keep its mean.
struct Lattice {
    /// Of each point, and of passing it.
    masses: Vec<f64>,
    tails: Vec<f64>,
}

impl Lattice {
    /// `survival` is smooth but at the corners and fixed values of `law`.
    fn new(survival: &dyn Fn(f64) -> f64, law: &Dist, step: f64, steps: usize) -> Self {
        let mut breaks: Vec<f64> = law.corners().into_iter().chain(law.values()).collect();
        breaks.extend(std::iter::successors(Some(law.mean()), |x| Some(4.0 * x)).take_while(|&x| x < step));
        let mean_over = |cell: usize| {
            let (from, to) = (cell as f64 * step, (cell + 1) as f64 * step);
            if cell >= ROUGH_CELLS && !breaks.iter().any(|corner| (from..=to).contains(corner)) {
                return (survival(from) + 4.0 * survival(from.midpoint(to)) + survival(to)) / 6.0;
            }
            let tolerance = CELL_TOLERANCE * survival(from) * step.min(law.mean());
            quadrature::integrate_split(survival, (from, to), breaks.iter().copied(), tolerance) / step
        };
        let tails: Vec<f64> = (0..=steps).map(mean_over).collect();
        let masses = [1.0].iter().chain(&tails).zip(&tails).map(|(before, tail)| before - tail).collect();
        Self { masses, tails }
    }
}

/// Over the shorter of the two.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let (left, left_rest) = left[..length].as_chunks::<LANES>();
    let (right, right_rest) = right[..length].as_chunks::<LANES>();
    let parts = vectorized(
        #[inline(always)]
        move || {
            let mut parts = [0.0; LANES];
            for (left, right) in left.iter().zip(right) {
                for lane in 0..LANES {
                    parts[lane] += left[lane] * right[lane];
                }
            }
            parts
        },
    );
    parts.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum::<f64>()
}
