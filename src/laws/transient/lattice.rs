//! ΣM(t)/G(t)/1 with set-up work and initial customers: the workload, slot by slot on a lattice.
//!
//! It stands in for Theorem 11 of Bertsimas and Mourtzinou (1995), whose nested inversions lose four digits with
//! each piece of the rate. The errors of a lattice are a series in its step, and are extrapolated away.

use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::breaks;
use super::lattice_counts::{Census, Initial};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{self, Law};
use crate::laws::marginal::Marginal;
use crate::laws::refine::{Refinement, interpolate};
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Subject};
use crate::numerics::special::binomial;
use crate::numerics::{Complex, effort, lattice, moments};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "workload-lattice",
    system: "ΣM(t)/G(t)/1 with set-up work and initial customers, with joint counts",
    source: "Bertsimas and Mourtzinou (1995), Theorems 4, 5 and 11, corrected, on a lattice",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Lcfs,
        Feature::ProcessorSharing,
        Feature::Polling,
        Feature::Resume,
        Feature::GatedVisits,
        Feature::LimitedVisits,
        Feature::RateProfile,
        Feature::ServiceScheduleAtArrival,
        Feature::InitialCustomers,
        Feature::Setup,
    ]),
    solver: law::Solver::Varying(solve),
};

/// Mass that leaves the grid does not matter below this.
const NEGLIGIBLE: f64 = 1e-9;

/// Convolution of masses on `length` points. The circle is three times as long, so that little wraps round.
pub(super) struct Grid {
    pub step: f64,
    pub length: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    backward: Arc<dyn ComplexToReal<f64>>,
}

impl Grid {
    fn new(step: f64, reach: f64) -> Self {
        let least = 3 * ((reach / step) as usize + 6);
        let points = [4, 5, 6]
            .map(|factor| factor * least.div_ceil(factor).next_power_of_two())
            .into_iter()
            .min()
            .unwrap_or(least);
        let mut planner = RealFftPlanner::new();
        Self {
            step,
            length: points / 3,
            forward: planner.plan_fft_forward(points),
            backward: planner.plan_fft_inverse(points),
        }
    }

    pub fn slot(&self, time: f64) -> usize {
        (time / self.step).round() as usize
    }

    pub fn spectrum(&self, masses: &[f64]) -> Vec<Complex> {
        let (mut values, mut spectrum) = (self.forward.make_input_vec(), self.forward.make_output_vec());
        values[..masses.len()].copy_from_slice(masses);
        _ = self.forward.process(&mut values, &mut spectrum);
        spectrum
    }

    pub fn convolve(&self, masses: &[f64], other: &[Complex]) -> Vec<f64> {
        let (mut spectrum, mut values) = (self.spectrum(masses), self.backward.make_output_vec());
        let (last, scale) = (spectrum.len() - 1, 1.0 / values.len() as f64);
        spectrum.iter_mut().zip(other).for_each(|(own, other)| *own *= other * scale);
        (spectrum[0].im, spectrum[last].im) = (0.0, 0.0);
        _ = self.backward.process(&mut spectrum, &mut values);
        effort::spend(500.0 + 6.0 * values.len() as f64);
        values.truncate(self.length);
        values
    }

    pub fn law(&self, law: &Dist) -> OnGrid {
        let masses = law.on_lattice(self.step, self.length);
        let end = masses.iter().rposition(|mass| mass.abs() > 1e-15).map_or(1, |last| last + 1);
        OnGrid {
            spectrum: self.spectrum(&masses),
            reversed: masses[..end].iter().rev().copied().collect(),
            law: law.clone(),
        }
    }
}

pub(super) struct OnGrid {
    pub law: Dist,
    pub spectrum: Vec<Complex>,
    /// The masses, from the last that matters down to that at 0.
    pub reversed: Vec<f64>,
}

/// What arrives in one slot: for each class the mean number, and the entry of its service schedule.
pub(super) type Slot = Vec<(f64, usize)>;

struct Solver<'a> {
    queue: &'a VaryingQueue<'a>,
    grid: Grid,
    /// By class and entry.
    laws: Vec<Vec<OnGrid>>,
    /// Whether the grid is so long that work beyond it cannot come back to where it is read.
    complete: bool,
}

impl Solver<'_> {
    fn slot(&self, index: usize) -> Slot {
        let (from, to) = (index as f64 * self.grid.step, (index + 1) as f64 * self.grid.step);
        let arriving = |class: &VaryingClass| {
            (class.arrival.first().clock(to) - class.arrival.first().clock(from)) / class.arrival.first().gap.mean()
        };
        self.queue.classes.iter().map(|class| (arriving(class), class.service.index_at((from + to) / 2.0))).collect()
    }

    /// `None` if the grid is too short for the work that builds up.
    fn run(&self, writer: &mut RowWriter, progress: &dyn Fn(f64)) -> Outcome<Option<()>> {
        let (queue, grid) = (self.queue, &self.grid);
        let initial = Initial::new(queue, grid, &self.laws);
        let mut census = Census::new(queue, grid, writer);
        let (mut masses, mut raw) = (initial.work.clone(), initial.moments.clone());
        let (mut before, mut compound): (Slot, Vec<Complex>) = (Vec::new(), Vec::new());
        let (last, mut asked) = (grid.slot(queue.question.horizon()), 0);
        for index in 0..=last {
            let after = self.slot(index);
            let cdf = moments::running_sums(&masses);
            if !self.complete && 1.0 - cdf[grid.length - 1] > NEGLIGIBLE {
                return Ok(None);
            }
            census.add(index, &cdf, [&before, &after], &self.laws);
            while queue.question.times.get(asked).is_some_and(|&time| grid.slot(time) == index) {
                self.report(writer, asked, &masses, &raw);
                census.report(writer, asked, &initial, masses[0]);
                asked += 1;
            }
            let alike = before.len() == after.len()
                && before.iter().zip(&after).all(|(a, b)| a.1 == b.1 && (a.0 - b.0).abs() <= 1e-10 * b.0);
            let laws = || after.iter().zip(&self.laws).map(|(&(mean, entry), laws)| (mean, &laws[entry]));
            if !alike {
                compound = (0..=grid.forward.len() / 2)
                    .map(|k| laws().map(|(mean, law)| (law.spectrum[k] - 1.0) * mean).sum::<Complex>().exp())
                    .collect();
                effort::spend((20 + after.len()) as f64 * compound.len() as f64);
            }
            raw = advance_moments(&raw, masses[0], grid.step, |k| {
                laws().map(|(mean, law)| mean * law.law.moment(k)).sum()
            });
            masses[1] += masses[0];
            masses = grid.convolve(&masses[1..], &compound);
            before = after;
            assume::effort_left()?;
            if index % 256 == 0 {
                progress(index as f64 / last.max(1) as f64);
            }
        }
        Ok(Some(()))
    }

    /// A time with these masses at the `asked`-th time.
    fn time(&self, asked: usize, masses: &[f64], moments: Vec<f64>) -> Marginal {
        let (cdf, step) = (moments::running_sums(masses), self.grid.step);
        let whole = 1.0 - cdf[cdf.len() - 1] <= 10.0 * NEGLIGIBLE;
        let sound =
            if whole { cdf.len() } else { cdf.len().saturating_sub(self.grid.slot(self.queue.question.times[asked])) };
        Marginal::of_moments(moments)
            .with_cdf(move |x, _| interpolate(&cdf[..sound], x / step).or(whole.then_some(1.0)))
    }

    fn report(&self, writer: &mut RowWriter, asked: usize, masses: &[f64], raw: &[f64]) {
        let (queue, time, subject) =
            (self.queue, self.queue.question.times[asked], |metric| Subject::of(metric).at_time(asked));
        let on_grid = || {
            moments::of_pmf(masses, raw.len() - 1)
                .iter()
                .zip(0..)
                .map(|(moment, k)| moment * self.grid.step.powi(k))
                .collect()
        };
        let wait = self.time(asked, masses, if self.complete { raw.to_vec() } else { on_grid() });
        writer.put(subject(Metric::Workload), &wait);
        writer.put(subject(Metric::Idle), &Marginal::indicator(masses[0], queue.question.observe.order()));
        let rates: Vec<f64> = queue.classes.iter().map(|class| class.arrival.first().rate(time)).collect();
        let weights: Vec<f64> =
            rates.iter().map(|&rate| if rates.iter().any(|&rate| rate > 0.0) { rate } else { 1.0 }).collect();
        writer.put_classes(subject(Metric::W), &weights, &vec![wait.clone(); weights.len()]);
        let sojourn = |(class, laws): (&VaryingClass, &Vec<OnGrid>)| {
            let own = &laws[class.service.index_at(time)];
            self.time(
                asked,
                &self.grid.convolve(masses, &own.spectrum),
                moments::of_sum(&wait.moments, &own.law.moments(raw.len())),
            )
        };
        if queue.question.observe.has(Metric::S) {
            writer.put_classes(
                subject(Metric::S),
                &weights,
                &queue.classes.iter().zip(&self.laws).map(sojourn).collect::<Vec<_>>(),
            );
        }
    }
}

/// The moments of the work after one slot: a step of it is done unless there is none, and work with these
/// cumulants arrives. They need no tail of the distribution.
fn advance_moments(raw: &[f64], idle: f64, step: f64, cumulant: impl Fn(usize) -> f64) -> Vec<f64> {
    let done = moments::of_constant(-step, raw.len() - 1);
    let mut served = moments::of_sum(raw, &done);
    served.iter_mut().zip(done).skip(1).for_each(|(moment, excess)| *moment -= idle * excess);
    let mut arrived = vec![1.0];
    for k in 1..raw.len() {
        arrived.push((1..=k).map(|j| binomial(k - 1, j - 1) * cumulant(j) * arrived[k - j]).sum());
    }
    moments::of_sum(&served, &arrived)
}

/// The coarsest step, and whether all that is fixed lies on it.
fn first_step(queue: &VaryingQueue) -> Outcome<(f64, bool)> {
    let typical =
        queue.classes.iter().flat_map(|class| class.service.entries()).map(Dist::mean).fold(f64::INFINITY, f64::min);
    let peak: f64 = queue.classes.iter().map(|class| class.arrival.first().peak_rate()).sum();
    let spans = queue
        .classes
        .iter()
        .filter_map(|class| class.arrival.first().profile.as_ref())
        .map(|profile| profile.smooth_span());
    let wanted = spans.fold(
        typical.min(2.0 / peak).min(if queue.question.horizon() > 0.0 { queue.question.horizon() } else { typical }),
        f64::min,
    ) / 4.0;
    let mut needed: Vec<f64> = queue
        .durations()
        .flat_map(|law| law.atoms())
        .map(|atom| atom.0)
        .chain(queue.question.times.iter().copied())
        .collect();
    let mut welcome = queue.question.observe.cdf_at.clone();
    for class in &queue.classes {
        needed.extend(class.service.switches().filter(|&time| time < queue.question.horizon()));
        welcome.extend(breaks(class, queue.question.horizon())?);
    }
    welcome.extend(
        queue.durations().flat_map(|law| [law.support().0, law.support().1]).filter(|corner| corner.is_finite()),
    );
    let Some(common) = lattice::common_step_of(needed, wanted / 26.0) else { return Ok((wanted / 2.0, false)) };
    let common = welcome
        .into_iter()
        .fold(common, |common, point| lattice::common_step(common, point, wanted / 6.0).unwrap_or(common));
    Ok((if common > 0.0 { common / (common / wanted).ceil() } else { wanted }, true))
}

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    if !queue.serves_in_order {
        writer.keep_only(|key| matches!(key.0.metric, Metric::Idle | Metric::Workload));
    }
    if !writer.wants_any(&Metric::OBSERVABLE) {
        return Ok(());
    }
    assume::at_most(queue.initial() as f64, 2000.0, "initial customers")?;
    assume::at_most(queue.classes.iter().map(|class| class.service.0.len() as f64).sum(), 400.0, "service laws")?;
    let (step, fits) = first_step(queue)?;
    let longest = queue.durations().map(|law| law.upper_quantile(NEGLIGIBLE / 100.0)).fold(0.0, f64::max);
    let backlog = queue.classes.iter().map(|class| class.initial as f64 * class.service.first().mean()).sum::<f64>()
        + queue.setup.map_or(0.0, Dist::mean);
    let for_quantiles = if queue.question.observe.quantiles.is_empty() {
        0.0
    } else {
        2.0 * backlog + queue.question.horizon() + 20.0 * queue.question.time_scale
    };
    let enough = queue.question.horizon()
        + queue.question.observe.cdf_at.last().unwrap_or(&0.0).max(writer.longest_time()).max(for_quantiles);
    let mut reach = (backlog + 1.5 * longest + 8.0 * queue.question.time_scale).min(enough);
    let (powers, caveat): (&[i32], _) =
        if fits { (&[1, 2, 3, 4], None) } else { (&[], Some("the fixed times do not lie on one lattice")) };
    let refinement =
        Refinement { powers, tolerance: 2e-5, most_levels: if fits { 8 } else { 5 }, affordable: 2e9, caveat };
    let control = writer.control();
    refinement.run(writer, |level, writer| {
        let step = step / f64::from(1 << level);
        loop {
            // The third level is the first that has an error estimate, and each costs four times the one before.
            let cost = 30.0
                * (queue.question.horizon() / step + 1.0)
                * (reach / step + 10.0)
                * 4f64.powi(2 - level.min(2) as i32);
            assume::at_most(cost, effort::left() / 2.0, "operations")
                .and_then(|()| assume::at_most(reach / step, 2e6, "points"))?;
            let grid = Grid::new(step, reach);
            let laws =
                queue.classes.iter().map(|class| class.service.entries().map(|law| grid.law(law)).collect()).collect();
            let mut draft = writer.draft();
            let progress = |share| control.report(&format!("solving on lattice {}", level + 1), share);
            if (Solver { queue, grid, laws, complete: reach >= enough }).run(&mut draft, &progress)?.is_some() {
                *writer = draft;
                return Ok(());
            }
            reach = (1.5 * reach).min(enough);
        }
    })
}
