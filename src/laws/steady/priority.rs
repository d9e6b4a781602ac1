//! Priority with phase-type or Markovian streams and any number of classes, without preemption or with resume.
//!
//! A customer waits until the work ahead of it has drained, while only higher classes add to it. That work is the
//! workload of its own and the higher classes. Without preemption, services of lower classes count in it as vacations,
//! whose rates come from solving the classes from the lowest up (Bertsimas and Mourtzinou 1996, Theorems 10 and 11).

use std::rc::Rc;

use super::delays::{Delays, put_in_order, put_mean_delays};
use super::generator::Generator;
use super::input::{Input, MarkovianClass, block_sums, joint_phases, moments_of_series, real_part};
use super::workload::{Vacation, Workload};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::memo::Memo;
use crate::laws::roughness::Roughness;
use crate::laws::time::Time;
use crate::laws::view::{Question, RenewalClass, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Discipline, Feature, Features, Preemption};
use crate::numerics::Complex;
use crate::numerics::matrix::{self, Matrix, eye, lift, ones};
use crate::table::Kind;

/// Past this, only means are given, and only for Poisson streams.
const MOST_CLASSES: usize = 40;
const MOST_PHASES: f64 = 100.0;

pub(super) const LAW: Law = Law {
    method: "priority",
    system: "ΣMAP/G/1 with priority, without preemption or with resume",
    source: "Bertsimas and Mourtzinou (1996), Theorems 10 and 11, by first passage for any number of classes",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::RenewalArrivals,
        Feature::PhasedArrivals,
        Feature::SeveralClasses,
        Feature::Priority,
        Feature::Resume,
    ]),
    solver: Solver::Renewal(solve),
};

fn solve(queue: &RenewalQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.discipline == Discipline::Priority, "priority among several classes")?;
    if queue.classes.len() > MOST_CLASSES && queue.is_poisson() {
        put_poisson_means(writer, queue);
        return Ok(());
    }
    assume::at_most(queue.classes.len() as f64, MOST_CLASSES as f64, "classes")?;
    let classes = MarkovianClass::of_all(&queue.classes)?;
    assume::at_most(joint_phases(&classes), MOST_PHASES, "joint arrival phases")?;

    let delays = delays_by_class(queue, &classes)?;
    put_in_order(writer, queue, &delays);
    Ok(())
}

/// Cobham's (1954) mean waits. Under preemption a class meets no unfinished service of those below it.
fn put_poisson_means(writer: &mut RowWriter, queue: &RenewalQueue) {
    let preemptive = queue.preemption == Preemption::Resume;
    let residual = |class: &RenewalClass| class.rate * class.service.mean().powi(2) * (1.0 + class.service.scv()) / 2.0;
    let mut residuals_met = if preemptive { 0.0 } else { queue.classes.iter().map(residual).sum() };

    let mut free_above = 1.0;
    let mut waits = Vec::new();
    let mut sojourns = Vec::new();
    for class in &queue.classes {
        let mut in_service = class.service.mean();
        if preemptive {
            residuals_met += residual(class);
            in_service /= free_above;
        }
        let free = free_above - class.load;
        let wait = residuals_met / (free_above * free);
        waits.push(wait);
        sojourns.push(wait + in_service);
        free_above = free;
    }
    put_mean_delays(writer, queue, &waits, &sojourns);
}

fn delays_by_class(queue: &RenewalQueue, classes: &[MarkovianClass]) -> Outcome<Vec<Delays>> {
    let preemptive = queue.preemption == Preemption::Resume;
    let mut workload = Workload::new(Input::markovian(classes)?);
    let mut delays = Vec::new();
    for (rank, class) in classes.iter().enumerate().rev() {
        let rate = queue.classes[rank].rate;
        let above = Input::markovian(&classes[..rank])?;
        let arriving = eye::<f64>(above.phases()).kronecker(&class.arrivals.rates_by_phase()) / rate;
        let interrupted = preemptive && rank > 0;
        let level = Rc::new(Level { workload, above, arriving, service: class.service.clone(), interrupted });

        let (own_delays, phase_at_start) = level.delays(queue.question)?;
        delays.push(own_delays);

        // To the classes above, this one is invisible under preemption.
        workload =
            if preemptive { Workload::new(level.above.clone()) } else { level.workload_above(phase_at_start * rate) };
    }
    delays.reverse();
    Ok(delays)
}

/// One class, with those above it.
struct Level {
    /// The work ahead of an arrival of this class.
    workload: Workload,
    above: Input,
    /// Turns the joint phase into that of the higher classes, weighted by this class's arrivals.
    arriving: Matrix,
    service: Dist,
    interrupted: bool,
}

/// The transforms of the wait and the sojourn at one point, which share their costly part.
#[derive(Clone, Copy)]
pub(super) struct Transforms {
    pub wait: Complex,
    pub sojourn: Complex,
}

impl Level {
    /// The delays, and the phase of the higher classes when service starts.
    fn delays(self: &Rc<Self>, question: Question) -> Outcome<(Delays, Matrix)> {
        let phases = self.above.phases();
        let step = self.workload.input.series_step(question.time_scale);
        let order = self.workload.order_within(question.order());
        let series = Generator::of_series(&self.above.drain_series(order, step)?);
        let moments_of = |row: &Matrix<Complex>| moments_of_series(&block_sums(&real_part(row), phases), step);

        let until_start = self.workload.passage(&series, &series.widened(&self.arriving));
        let wait_moments = moments_of(&until_start);
        assume::check(wait_moments[0], 1.0, "the total probability")?;

        let level = self.clone();
        let memo = Memo::new();
        let transforms = Rc::new(move |s| memo.at(s, || level.transforms(s)));
        let for_wait = transforms.clone();
        let at_once = &self.workload.empty * &self.arriving;
        let wait = Time::new(move |s| for_wait(s).wait, at_once.sum(), wait_moments, self.workload.roughness());
        let level = self.clone();
        let decay = move || level.above.decay_of_draining(level.workload.decay());
        let wait = wait.with_rounding(self.workload.rounding(order)).with_decay(decay.clone());

        let delays = if self.interrupted {
            let moments = moments_of(&(&until_start * series.exp_over(&self.service)));
            let sojourn = self.interrupted_sojourn(move |s| transforms(s).sojourn, moments, &at_once);
            Delays { wait, sojourn: sojourn.with_decay_beyond(&self.service, decay) }
        } else {
            Delays::uninterrupted(wait, &self.service)
        };
        Ok((delays, real_part(&until_start).columns(0, phases).into_owned()))
    }

    /// That of the sojourn is left at 0 if service is not interrupted, since it is then a plain sum.
    fn transforms(&self, s: Complex) -> Transforms {
        let generator = Generator::new(self.above.drain_at(s));
        let until_start = self.workload.passage(&generator, &lift(&self.arriving));
        let sojourn =
            if self.interrupted { (&until_start * generator.exp_over(&self.service)).sum() } else { Complex::ZERO };
        Transforms { wait: until_start.sum(), sojourn }
    }

    /// `at_once` is the chance to find no work ahead, by the phase of the higher classes.
    fn interrupted_sojourn(
        &self,
        transform: impl Fn(Complex) -> Complex + 'static,
        moments: Vec<f64>,
        at_once: &Matrix,
    ) -> Time {
        let roughness = self.workload.roughness();
        // Fixed interruptions of a fixed service give an atom at each of their sums.
        if self.service.has_fixed_values() && self.above.services().any(Dist::has_fixed_values) {
            let with_jumps = roughness.with_jumps_of(Roughness::of_sum(self.workload.input.services()));
            return Time::new(transform, 0.0, moments, with_jumps);
        }
        let sojourn = Time::new(transform, 0.0, moments, roughness);
        with_uninterrupted_atoms(sojourn, &self.service, at_once, &self.above.quiet)
    }

    /// The workload of the higher classes without preemption. This class's services start, at `starting_rates` by
    /// their phase, when that work has run out.
    fn workload_above(&self, starting_rates: Matrix) -> Workload {
        let own_phases = self.workload.input.phases() / self.above.phases();
        let summing = eye::<f64>(self.above.phases()).kronecker(&ones::<f64>(own_phases));
        let summed = |lower: &Vacation| Vacation { rates: &lower.rates * &summing, length: lower.length.clone() };

        let mut vacations: Vec<Vacation> = self.workload.vacations.iter().map(summed).collect();
        vacations.push(Vacation { rates: starting_rates, length: self.service.clone() });
        Workload { input: self.above.clone(), empty: &self.workload.empty * &summing, vacations }
    }
}

/// A sojourn equals a fixed service time when it starts at once and no higher customer comes.
pub(super) fn with_uninterrupted_atoms(sojourn: Time, service: &Dist, at_once: &Matrix, quiet_above: &Matrix) -> Time {
    if !service.has_fixed_values() {
        return sojourn;
    }
    let undisturbed = |length: f64| (at_once * matrix::exp(quiet_above, length)).sum();
    let atoms = service.fixed_values().map(|(length, probability)| (length, probability * undisturbed(length)));
    let (shortest, _) = service.support();
    sojourn.with_atoms(shortest, atoms.collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, hyperexponential, of_class, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Variance};
    use crate::table::Metric;

    const STATION: &str = "[observe]\ncdf_at = [0, 3]\npmf_to = 3\n[station]\ndiscipline = 'priority'\n";

    #[test]
    fn priority_without_preemption_matches_values_computed_apart() {
        let high = class(&erlang(3, 2.0), &exponential(0.6));
        let low = class(&hyperexponential(2.5, 3.0), &erlang(2, 1.0));
        let solved = solve_alone(&LAW, &(high + &low + STATION));
        solved.assert_exact(of_class(Metric::W, 0), Mean, 0.51431787, 1e-6);
        solved.assert_exact(of_class(Metric::W, 0), Cdf(0), 0.377689497, 1e-6);
        solved.assert_exact(of_class(Metric::L, 0), Pmf(2), 0.0776098962, 1e-6);
        solved.assert_exact(of_class(Metric::W, 1), Mean, 3.61467462, 1e-6);
        solved.assert_exact(of_class(Metric::S, 1), Cdf(1), 0.492067352, 1e-6);
    }

    #[test]
    fn priority_with_resume_matches_values_computed_apart() {
        let high = class(&hyperexponential(2.0, 4.0), &erlang(2, 0.6));
        let low = class(&erlang(2, 2.5), &exponential(1.0));
        let solved = solve_alone(&LAW, &(high + &low + STATION + "preemption = 'resume'"));
        solved.assert_exact(of_class(Metric::W, 0), Mean, 0.376795433, 1e-6);
        solved.assert_exact(of_class(Metric::S, 1), Variance, 22.798257, 1e-6);
        solved.assert_exact(of_class(Metric::S, 1), Cdf(1), 0.560396936, 1e-6);
        solved.assert_exact(of_class(Metric::L, 1), Pmf(3), 0.0847192048, 1e-6);
    }

    /// Cobham's formula, for more classes than the solver of whole distributions takes.
    #[test]
    fn many_poisson_classes_keep_their_mean_waits() {
        const CLASSES: usize = 60;
        let share = 0.75 / CLASSES as f64;
        let classes = class(&exponential(1.0 / share), &exponential(1.0)).repeat(CLASSES);
        let solved = solve_alone(&LAW, &(classes + "[station]\ndiscipline = 'priority'"));
        for rank in [0, 40, CLASSES - 1] {
            let right = 0.75 / ((1.0 - share * rank as f64) * (1.0 - share * (rank + 1) as f64));
            solved.assert_exact(of_class(Metric::W, rank), Mean, right, 1e-9 * right.min(1.0));
        }
    }
}
