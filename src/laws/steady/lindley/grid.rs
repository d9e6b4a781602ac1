//! The times and counts of GI/G/1 on one grid.
//!
//! The wait is the maximum of the walk with the steps X − A. A count is at least n if n gaps begin within a wait or a
//! sojourn, by the distributional law; Parseval's identity gives that chance from the spectra.

use super::circle::Circle;
use crate::dist::Dist;
use crate::laws::marginal::{Marginal, has_few_atoms, pmf_of_tail};
use crate::laws::refine::interpolate;
use crate::laws::steady::delays::{put_delays, put_seen};
use crate::laws::view::RenewalClass;
use crate::laws::writer::RowWriter;
use crate::model::Subject;
use crate::numerics::{Complex, effort, lattice, moments};
use crate::table::Metric;

/// The rounding noise of the FFT in one mass. Far out, it would swamp the high moments.
const NOISE: f64 = 3e-16;
/// The pmf of a count ends where less than this is left.
const NEGLIGIBLE_TAIL: f64 = 1e-12;
/// A tail that rises by more than this has wrapped round the circle.
const TAIL_ROUNDING: f64 = 1e-10;
/// A frequency is dropped when the square of its term falls below this.
const NEGLIGIBLE_SQUARE: f64 = 1e-38;
/// About the nanoseconds to put a law on one point, and to take one frequency on by a gap.
const POINT_EFFORT: f64 = 100.0;
const FREQUENCY_EFFORT: f64 = 3.0;

pub(super) struct Grid {
    step: f64,
    circle: Circle,
    /// Both laws lie on the grid, so ties are real.
    exact: bool,
    /// All values of X − A are multiples of this many steps.
    period: usize,
}

/// The masses on the circle of what a customer meets.
struct Masses {
    wait: Vec<f64>,
    /// W + X − A, which is the next wait before it is raised to 0.
    next_wait: Vec<f64>,
    sojourn: Vec<f64>,
}

/// One frequency's term of P(N ≥ n), and the factor from one n to the next.
struct Frequency {
    term: Complex,
    gap: Complex,
}

impl Grid {
    pub fn exact(step: f64, points: usize, period: usize) -> Self {
        Self { step, circle: Circle { points }, exact: true, period }
    }

    /// One to which the laws are rounded.
    pub fn rounding(step: f64, points: usize) -> Self {
        Self { step, circle: Circle { points }, exact: false, period: 1 }
    }

    pub fn solve(&self, class: &RenewalClass, writer: &mut RowWriter) {
        let wanted = writer.question().order();
        // The wait has one moment fewer than the service.
        let order = wanted.min(class.service.moments(wanted + 1).len() - 2);
        let gap_masses = self.masses_of(&class.gap);
        let gap = self.circle.spectrum(gap_masses.clone());
        let masses = self.customer_masses(&gap, &class.service);
        self.put_times(writer, class, &masses, order);

        let residual_gap = self.residual_spectrum(&gap_masses, class.gap.mean());
        for (metric, time) in [(Metric::L, &masses.sojourn), (Metric::Q, &masses.wait)] {
            if writer.wants(Subject::of(metric)) {
                writer.put(Subject::of(metric), &self.count(time, &residual_gap, &gap, 0.0, order));
            }
        }
        if writer.wants_any(&[Metric::LArrival, Metric::LDeparture]) {
            put_seen(writer, None, &self.count(&masses.sojourn, &gap, &gap, self.tie_share(), order));
        }
    }

    /// Of a tie that only rounding has made, half falls to each side.
    fn tie_share(&self) -> f64 {
        if self.exact { 0.0 } else { 0.5 }
    }

    fn masses_of(&self, law: &Dist) -> Vec<f64> {
        let last = self.circle.half() - 1;
        let mut masses = law.on_lattice(self.step, last);
        // Not 1 less the sum: its rounding error, placed so far out, would spoil the high moments of the counts.
        let excess = |steps: usize| law.excess(steps as f64 * self.step);
        masses.push(((excess(last - 1) - excess(last)) / self.step).max(0.0));
        effort::spend(POINT_EFFORT * self.circle.points as f64);
        masses
    }

    /// `gap` is a spectrum.
    fn customer_masses(&self, gap: &[Complex], service: &Dist) -> Masses {
        let service = self.circle.spectrum(self.masses_of(service));
        let change: Vec<Complex> = service.iter().zip(gap).map(|(service, gap)| service * gap.conj()).collect();
        let wait = self.circle.maximum(&change, self.period);
        Masses {
            wait: self.circle.masses(&wait),
            next_wait: self.circle.masses_of_sum(&wait, &change),
            sojourn: self.circle.masses_of_sum(&wait, &service),
        }
    }

    fn put_times(&self, writer: &mut RowWriter, class: &RenewalClass, masses: &Masses, order: usize) {
        let wait = self.time(&masses.next_wait, self.moments_of(&masses.wait, order));
        let sojourn = if has_few_atoms(&class.service) {
            wait.plus_atoms(&class.service)
        } else {
            self.time(&masses.sojourn, moments::of_sum(&wait.moments, &class.service.moments(order)))
        };

        // One customer in each busy period does not wait.
        let at_once = wait.cdf_at(0.0, 0.0).unwrap_or(f64::NAN);
        writer.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean(class.service.mean() / at_once));
        put_delays(writer, &[class.rate], &[wait], &[sojourn]);
    }

    fn moments_of(&self, masses: &[f64], order: usize) -> Vec<f64> {
        let last = masses[..self.circle.half()].iter().rposition(|mass| mass.abs() > NOISE).unwrap_or(0);
        let in_steps = moments::of_pmf(&masses[..=last], order);
        in_steps.iter().zip(0..).map(|(moment, k)| moment * self.step.powi(k)).collect()
    }

    /// A time from its masses on the circle. Those below 0 belong to 0.
    fn time(&self, masses: &[f64], moments: Vec<f64>) -> Marginal {
        let (positive, negative) = masses.split_at(self.circle.half());
        let below_zero: f64 = negative.iter().sum();
        let sums = moments::running_sums(positive);
        let cdf: Vec<f64> =
            sums.iter().zip(positive).map(|(sum, mass)| below_zero + sum - self.tie_share() * mass).collect();

        let Self { step, exact, .. } = *self;
        Marginal::of_moments(moments).with_cdf(move |x, _| {
            let position = if exact { lattice::multiple(x, step).unwrap_or((x / step).floor()) } else { x / step };
            interpolate(&cdf, position).or(cdf.last().copied())
        })
    }

    fn residual_spectrum(&self, masses: &[f64], mean: f64) -> Vec<Complex> {
        let cdf = moments::running_sums(masses);
        self.circle.spectrum(cdf.iter().map(|below| (1.0 - below).max(0.0) * self.step / mean).collect())
    }

    /// The number of gaps that begin within a time with these masses. `first` and `gap` are the spectra of the time
    /// until the first and of each gap, and `tie` is the share of a tie that counts as within.
    fn count(&self, time: &[f64], first: &[Complex], gap: &[Complex], tie: f64, order: usize) -> Marginal {
        let half = self.circle.half();
        let survival = self.circle.spectrum(survival(&time[..half], tie));
        let frequency = |k: usize| {
            // All frequencies but the two ends stand for their conjugates too.
            let copies = if k == 0 || k == half { 1.0 } else { 2.0 };
            Frequency { term: survival[k].conj() * first[k] * (copies / self.circle.points as f64), gap: gap[k] }
        };
        match tail_of_count((0..=half).map(frequency).collect()) {
            Some(tail) => Marginal::of_pmf(pmf_of_tail(tail), order),
            None => Marginal::of_moments(vec![f64::NAN; order + 1]),
        }
    }
}

/// The mass above each point, with the share `tie` of the mass at it.
fn survival(masses: &[f64], tie: f64) -> Vec<f64> {
    let mut survival = vec![0.0; masses.len()];
    let mut above = 0.0;
    for (k, mass) in masses.iter().enumerate().rev() {
        survival[k] = above + tie * mass;
        above += mass;
    }
    survival
}

/// P(N ≥ 1), P(N ≥ 2), … until it is negligible. `None` if the effort runs out first, or the gaps wrap round.
fn tail_of_count(mut frequencies: Vec<Frequency>) -> Option<Vec<f64>> {
    let total = |frequencies: &[Frequency]| frequencies.iter().map(|frequency| frequency.term.re).sum::<f64>();
    let mut previous = f64::INFINITY;
    let mut last = total(&frequencies);
    let mut tail = vec![last];
    while last > NEGLIGIBLE_TAIL {
        if effort::is_spent() || last > previous + TAIL_ROUNDING {
            return None;
        }
        effort::spend(FREQUENCY_EFFORT * frequencies.len() as f64);
        frequencies.retain_mut(|frequency| {
            frequency.term *= frequency.gap;
            frequency.term.norm_sqr() > NEGLIGIBLE_SQUARE
        });
        previous = last;
        last = total(&frequencies);
        tail.push(last);
    }
    Some(tail)
}
