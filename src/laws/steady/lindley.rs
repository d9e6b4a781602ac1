//! GI/G/1 for any two laws: Lindley's equation on a grid, factorised by the FFT (Wiener and Hopf's method).

use std::f64::consts::TAU;

use realfft::RealFftPlanner;

use super::gi_ph_1::assume_order_or_same_counts;
use crate::dist::Dist;
use crate::laws::marginal::{Marginal, pmf_of_tail};
use crate::laws::refine::{Refinement, interpolate};
use crate::laws::sheet::Sheet;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Model, Subject};
use crate::numerics::{Complex, effort, lattice, moments, roots};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "lindley-grid",
    system: "GI/G/1 where neither law is phase-type",
    source: "Lindley (1952), on a grid with Richardson's extrapolation",
    kind: Kind::Exact,
    solve,
};

/// The most points of the coarsest grid, and of any.
const COARSEST: usize = 1 << 16;
const FINEST: usize = 1 << 19;

struct Grid {
    step: f64,
    /// The circle holds times up to half of this many steps, of either sign.
    points: usize,
    /// Both laws lie on the grid, so ties are real. Otherwise half of a tie falls to each side.
    exact: bool,
}

impl Grid {
    fn forward(&self, mut values: Vec<f64>) -> Vec<Complex> {
        let fft = RealFftPlanner::new().plan_fft_forward(self.points);
        let mut spectrum = fft.make_output_vec();
        values.resize(self.points, 0.0);
        effort::spend(40.0 * self.points as f64);
        _ = fft.process(&mut values, &mut spectrum);
        spectrum
    }

    fn backward(&self, spectrum: impl Iterator<Item = Complex>) -> Vec<f64> {
        let (mut spectrum, mut values): (Vec<Complex>, _) =
            (spectrum.map(|value| value / self.points as f64).collect(), vec![0.0; self.points]);
        (spectrum[0].im, spectrum[self.points / 2].im) = (0.0, 0.0);
        _ = RealFftPlanner::new().plan_fft_inverse(self.points).process(&mut spectrum, &mut values);
        values
    }

    fn masses(&self, law: &Dist) -> Vec<f64> {
        let mut masses = law.on_lattice(self.step, self.points / 2 - 1);
        // Not 1 less the sum: its rounding error, placed so far out, would spoil the high moments of the counts.
        let excess = |steps: usize| law.excess(steps as f64 * self.step);
        masses.push(((excess(masses.len() - 1) - excess(masses.len())) / self.step).max(0.0));
        effort::spend(100.0 * self.points as f64);
        masses
    }

    /// The spectrum of the wait, from that of X − A, whose values are multiples of `period` steps.
    fn wait(&self, change: &[Complex], period: usize) -> Vec<Complex> {
        let (half, masses) = (self.points / 2, self.backward(change.iter().copied()));
        // (1 − c(z)) / (1 − z^(−period)) has no zero on the circle; its terms are sums of tails.
        let mut ratio = vec![0.0; self.points];
        for k in (1..half).rev() {
            ratio[k] = ratio.get(k + period).filter(|_| k + period < half).unwrap_or(&0.0) - masses[k];
        }
        for k in half + period..=self.points {
            ratio[k % self.points] = masses[k - period] + if k - period > half { ratio[k - period] } else { 0.0 };
        }
        let mut angle = 0.0;
        let logarithm = self.forward(ratio).into_iter().map(|value| {
            angle = value.arg() + TAU * ((angle - value.arg()) / TAU).round();
            Complex::new(value.norm().ln(), angle)
        });
        let mut rising = self.backward(logarithm);
        rising.truncate(half);
        rising[0] = -rising[1..].iter().sum::<f64>();
        self.forward(rising).into_iter().map(|value| (-value).exp()).collect()
    }

    /// A time from its masses on the circle. Those below 0 belong to 0.
    fn time(&self, masses: &[f64], moments: Vec<f64>) -> Marginal {
        let (positive, negative) = masses.split_at(self.points / 2);
        let (below, tie, step, exact) =
            (negative.iter().sum::<f64>(), if self.exact { 0.0 } else { 0.5 }, self.step, self.exact);
        let cdf: Vec<f64> =
            moments::running_sums(positive).iter().zip(positive).map(|(sum, mass)| below + sum - tie * mass).collect();
        Marginal::of_moments(moments).with_cdf(move |x, _| {
            let position = if exact { lattice::multiple(x, step).unwrap_or((x / step).floor()) } else { x / step };
            interpolate(&cdf, position).or(cdf.last().copied())
        })
    }

    /// The number of `gaps` that begin within a time with these masses, the first after `first`. `tie` is the
    /// share of a tie that counts as within.
    fn count(&self, masses: &[f64], first: &[Complex], gaps: &[Complex], tie: f64, order: usize) -> Marginal {
        let (half, mut above) = (self.points / 2, 0.0);
        let mut survival = vec![0.0; half];
        for k in (0..half).rev() {
            (survival[k], above) = (above + tie * masses[k], above + masses[k]);
        }
        let weight = |k: usize| if k == 0 || k == half { 1.0 } else { 2.0 } / self.points as f64;
        let mut terms: Vec<(Complex, Complex)> = self
            .forward(survival)
            .iter()
            .enumerate()
            .map(|(k, value)| (value.conj() * first[k] * weight(k), gaps[k]))
            .collect();
        let mut tail = vec![terms.iter().map(|term| term.0.re).sum::<f64>()];
        while tail[tail.len() - 1] > 1e-12 {
            if effort::is_spent() || (tail.len() > 1 && tail[tail.len() - 1] > tail[tail.len() - 2] + 1e-10) {
                return Marginal::of_moments(vec![f64::NAN; order + 1]);
            }
            effort::spend(3.0 * terms.len() as f64);
            terms.retain_mut(|term| {
                term.0 *= term.1;
                term.0.norm_sqr() > 1e-38
            });
            tail.push(terms.iter().map(|term| term.0.re).sum());
        }
        Marginal::of_pmf(pmf_of_tail(tail), order)
    }

    fn solve(&self, model: &Model, sheet: &mut Sheet, period: usize) -> Outcome {
        let (gap, work) = (model.classes[0].gap(), model.classes[0].work());
        let order = (work.moments(model.observe.order() + 1).len() - 2).min(model.observe.order());
        let (gap_masses, half) = (self.masses(gap), self.points / 2);
        let (gaps, works) = (self.forward(gap_masses.clone()), self.forward(self.masses(work)));
        let change: Vec<Complex> = works.iter().zip(&gaps).map(|(work, gap)| work * gap.conj()).collect();
        let wait = self.wait(&change, period);
        let [waits, unfloored, sojourns] = [None, Some(&change), Some(&works)].map(|factor| {
            self.backward(wait.iter().enumerate().map(|(k, wait)| factor.map_or(*wait, |factor| wait * factor[k])))
        });
        // Rounding noise far out would swamp the high moments.
        let end = waits[..half].iter().rposition(|mass| mass.abs() > 3e-16).unwrap_or(0);
        let moments: Vec<f64> = moments::of_pmf(&waits[..=end], order)
            .iter()
            .zip(0..)
            .map(|(moment, k)| moment * self.step.powi(k))
            .collect();
        let wait = self.time(&unfloored, moments.clone());
        let sojourn = if (1..=32).contains(&work.atoms().len()) {
            wait.plus_atoms(work)
        } else {
            self.time(&sojourns, moments::of_sum(&moments, &work.moments(order)))
        };
        let at_once = wait.cdf.as_ref().and_then(|cdf| cdf(0.0, 0.0)).unwrap_or(f64::NAN);
        sheet.put(Subject::of(Metric::BusyPeriod), &Marginal::of_mean(work.mean() / at_once));
        sheet.put_delays(&[wait], &[sojourn]);
        let residual = self.forward(
            moments::running_sums(&gap_masses)
                .iter()
                .map(|below| (1.0 - below).max(0.0) * self.step / gap.mean())
                .collect(),
        );
        for (metric, masses) in [(Metric::L, &sojourns), (Metric::Q, &waits)] {
            if sheet.wants(Subject::of(metric)) {
                sheet.put(Subject::of(metric), &self.count(masses, &residual, &gaps, 0.0, order));
            }
        }
        if sheet.wants_any(&[Metric::LArrival, Metric::LDeparture]) {
            sheet.put_seen(None, &self.count(&sojourns, &gaps, &gaps, if self.exact { 0.0 } else { 0.5 }, order));
        }
        Ok(())
    }
}

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let (_, class) = (assume::one_server(model)?, assume::one_class(model)?);
    assume_order_or_same_counts(model, sheet).and_then(|()| assume::no_absences(model))?;
    let (gap, work) = (class.gap(), class.work());
    let phase_type = gap.phase_type().or(work.phase_type()).is_some();
    assume::need(
        !phase_type || sheet.overlaps,
        "two laws that are not phase-type; other solvers do better with those",
    )?;
    assume::finite_variances(model).and_then(|()| assume::need(!work.can_be_zero(), "service that takes time"))?;
    let (drift, spread) = (gap.mean() - work.mean(), gap.variance() + work.variance());
    let outlasting = |law: &Dist, power: i32| {
        let excess = |x: f64| Some(1e-10 * drift - law.excess(x) * (x / law.mean()).powi(power));
        roots::crossing_above(&excess, 2.0 * law.mean(), law.mean(), 0.01)
            .unwrap_or(f64::MAX)
            .min(1.01 * law.support().1)
    };
    let reach = outlasting(gap, 0).max(outlasting(work, 2)) + work.mean() + 20.0 * spread / drift;
    let atoms = || gap.atoms().iter().chain(work.atoms()).map(|atom| atom.0);
    let common = lattice::common_step_of(atoms(), 2.0 * reach / COARSEST as f64).filter(|&step| step > 0.0);
    if let Some(step) = common.filter(|_| gap.is_discrete() && work.is_discrete()) {
        let (gap_first, work_first) = (gap.atoms()[0].0, work.atoms()[0].0);
        let changes = gap
            .atoms()
            .iter()
            .map(|atom| atom.0 - work_first)
            .chain(work.atoms().iter().map(|atom| atom.0 - gap_first));
        let period = lattice::common_step_of(changes.map(|change| (change / step).round().abs()), 1.0).unwrap_or(1.0);
        return Grid { step, points: ((4.0 * reach / step) as usize + 8).next_power_of_two(), exact: true }.solve(
            model,
            sheet,
            period.round() as usize,
        );
    }
    // The grid should hold the corners of the laws too, if it can.
    let corners =
        [gap, work].into_iter().flat_map(|law| [law.support().0, law.support().1]).filter(|corner| corner.is_finite());
    let wanted = (work.mean().min(spread.sqrt()) / 16.0)
        .max(2.0 * reach.min(2000.0 * gap.mean().max(spread / drift)) / COARSEST as f64);
    let anchor = lattice::common_step_of(atoms().chain(corners), wanted / 4.0).filter(|&step| step > 0.0).or(common);
    let step = anchor.map_or(wanted, |anchor| anchor / (anchor / wanted).floor().max(1.0));
    let needed = 2.0 * reach / step;
    let points = (needed.min(COARSEST as f64) as usize).max(64).next_power_of_two();
    let caveat = match () {
        () if anchor.is_none() && atoms().next().is_some() => Some("the fixed times do not lie on it"),
        () if needed > 1.01 * points as f64 => Some("it cuts off a heavy tail"),
        () => None,
    };
    let most_levels = (FINEST / points).ilog2() as usize + 1;
    let refinement = Refinement { powers: &[2, 4], tolerance: 1e-6, most_levels, affordable: 1.5e8, caveat };
    refinement.run(model, sheet, |level, draft| {
        Grid { step: step / f64::from(1 << level), points: points << level, exact: false }.solve(model, draft, 1)
    })
}
