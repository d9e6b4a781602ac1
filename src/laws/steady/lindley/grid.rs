//! The times and counts of GI/G/1 on one grid.
//!
//! The wait is the maximum of the walk with the steps X − A. A count is at least n if n gaps begin within a wait or a
//! sojourn, by the distributional law; Parseval's identity gives that chance from the spectra.

use super::circle::{Circle, Maximum};
use super::ends::{far_moment, tie_at_origin};
use super::frequencies::{Frequency, sum_frequencies};
use crate::dist::Dist;
use crate::laws::marginal::{Marginal, has_few_atoms, pmf_of_tail};
use crate::laws::refine::{interpolate, with_true_service};
use crate::laws::steady::delays::{put_delays, put_seen};
use crate::laws::view::RenewalClass;
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::numerics::{Complex, effort, lattice, moments};
use crate::table::Metric;

/// The rounding noise of the FFT in one mass. Far out, it would swamp the high moments.
const NOISE: f64 = 3e-16;
/// About the nanoseconds to put a law on one point.
const POINT_EFFORT: f64 = 100.0;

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
    /// P(W = 0), where the masses cannot give it.
    no_wait: Option<f64>,
    /// W + X − A, which is the next wait before it is raised to 0.
    next_wait: Vec<f64>,
    sojourn: Vec<f64>,
    service: Vec<f64>,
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
        let masses = self.customer_masses(&gap_masses, class);
        self.put_times(writer, class, &masses, order);
        if writer.wants_any(&[Metric::L, Metric::Q, Metric::LArrival, Metric::LDeparture]) {
            self.put_counts(writer, class, gap_masses, &masses, order);
        }
    }

    fn put_counts(&self, writer: &mut RowWriter, class: &RenewalClass, gap: Vec<f64>, masses: &Masses, order: usize) {
        let residual_gap = self.damped_spectrum(self.residual(&gap, class.gap.mean()));
        let gap = self.damped_spectrum(gap);
        for (metric, time) in [(Metric::L, &masses.sojourn), (Metric::Q, &masses.wait)] {
            if writer.wants(Subject::of(metric)) {
                let tail = self.tail_of_count(time, &residual_gap, &gap, 0.0);
                writer.put(Subject::of(metric), &self.count(tail, class, order));
            }
        }

        let seen = [Metric::LArrival, Metric::LDeparture];
        if !writer.wants_any(&seen) {
            return;
        }
        for metric in seen {
            let key = (Subject::of(metric), Statistic::Pmf(0));
            let is_asked = writer.question().statistics(key.0).contains(&key.1);
            if let Some(no_wait) = masses.no_wait.filter(|_| is_asked) {
                writer.set(key, no_wait);
            }
        }
        let tail = self.tail_of_count(&masses.sojourn, &gap, &gap, self.tie_share());
        put_seen(writer, None, &self.count(tail, class, order));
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

    fn customer_masses(&self, gap: &[f64], class: &RenewalClass) -> Masses {
        let mut service_masses = self.masses_of(&class.service);
        let tilt = self.circle.tilt_for_walk(&service_masses, gap);
        service_masses.resize(self.circle.points, 0.0);
        let service = self.circle.spectrum(service_masses.clone());
        let gap = self.circle.spectrum(gap.to_vec());
        let change: Vec<Complex> = service.iter().zip(gap).map(|(service, gap)| service * gap.conj()).collect();
        let Maximum { spectrum: wait, above_zero, at_zero } = self.circle.maximum(&change, self.period, tilt);
        Masses {
            no_wait: tie_at_origin(class).map(|tie| (-above_zero - tie.service_is_longer * at_zero).exp()),
            wait: self.circle.masses(&wait),
            next_wait: self.circle.masses_of_sum(&wait, &change),
            sojourn: self.circle.masses_of_sum(&wait, &service),
            service: service_masses,
        }
    }

    fn put_times(&self, writer: &mut RowWriter, class: &RenewalClass, masses: &Masses, order: usize) {
        let mut wait = self.time(&masses.next_wait, self.moments_of(&masses.wait, class, order));
        if let Some(no_wait) = masses.no_wait {
            let on_grid = wait.clone();
            wait = wait.with_cdf(move |x, error| if x > 0.0 { on_grid.cdf_at(x, error) } else { Some(no_wait) });
        }
        let at_once = wait.cdf_at(0.0, 0.0).unwrap_or(f64::NAN);
        let sojourn = if has_few_atoms(&class.service) {
            wait.plus_atoms(&class.service)
        } else {
            let on_grid = self.time(&masses.sojourn, moments::of_sum(&wait.moments, &class.service.moments(order)));
            with_true_service(on_grid, at_once, self.time(&masses.service, Vec::new()), &class.service)
        };

        // One customer in each busy period does not wait.
        writer.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean(class.service.mean() / at_once));
        put_delays(writer, &[class.rate], &[wait], &[sojourn]);
    }

    fn moments_of(&self, masses: &[f64], class: &RenewalClass, order: usize) -> Vec<f64> {
        let last = masses[..self.circle.half()].iter().rposition(|mass| mass.abs() > NOISE).unwrap_or(0);
        let in_steps = moments::of_pmf(&masses[..=last], order);
        let end = (last as f64 + 0.5) * self.step;
        let whole = |(k, moment): (usize, &f64)| moment * self.step.powi(k as i32) + far_moment(class, end, k);
        in_steps.iter().enumerate().map(whole).collect()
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

    fn residual(&self, masses: &[f64], mean: f64) -> Vec<f64> {
        let cdf = moments::running_sums(masses);
        cdf.iter().map(|below| (1.0 - below).max(0.0) * self.step / mean).collect()
    }

    /// Of a gap, tilted so that a sum of many does not come round the circle again.
    fn damped_spectrum(&self, masses: Vec<f64>) -> Vec<Complex> {
        self.circle.spectrum(self.circle.tilted(masses, -self.circle.strongest_tilt()))
    }

    fn count(&self, tail: Option<Vec<f64>>, class: &RenewalClass, order: usize) -> Marginal {
        let Some(tail) = tail else { return Marginal::of_moments(vec![f64::NAN; order + 1]) };
        let end = (tail.len() as f64 / class.rate).min(self.circle.half() as f64 * self.step);
        let mut count = Marginal::of_pmf(pmf_of_tail(tail), order);
        for (k, moment) in count.moments.iter_mut().enumerate() {
            *moment += class.rate.powi(k as i32) * far_moment(class, end, k);
        }
        count
    }

    /// Of the number of gaps that begin within a time with these masses. `first` and `gap` are the damped spectra of
    /// the time until the first and of each gap, and `tie` is the share of a tie that counts as within.
    fn tail_of_count(&self, time: &[f64], first: &[Complex], gap: &[Complex], tie: f64) -> Option<Vec<f64>> {
        let half = self.circle.half();
        let survival =
            self.circle.spectrum(self.circle.tilted(survival(&time[..half], tie), self.circle.strongest_tilt()));
        let frequency = |k: usize| {
            // All frequencies but the two ends stand for their conjugates too.
            let copies = if k == 0 || k == half { 1.0 } else { 2.0 };
            Frequency { term: survival[k].conj() * first[k] * (copies / self.circle.points as f64), gap: gap[k] }
        };
        sum_frequencies((0..=half).map(frequency).collect())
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
