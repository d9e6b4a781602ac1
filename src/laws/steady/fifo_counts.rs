//! Counts at one FIFO server: of all classes, of one whose arrivals are correlated, and their joint pmf.
//!
//! The customer in service came a wait plus part of a service ago, and everyone else present has come since. So the
//! generating function is a passage through the workload, with D(z) = D₀ + Σ zᵢ·Dᵢ as the generator.

use std::ops::Range;

use super::generator::Generator;
use super::input::{Input, block_sums, real_part};
use super::workload::Workload;
use crate::laws::assume;
use crate::laws::marginal::Marginal;
use crate::laws::view::{Question, RenewalQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Statistic, Subject};
use crate::numerics::matrix::{Matrix, eye, lift, product, toeplitz};
use crate::numerics::special::factorial;
use crate::numerics::{Complex, inversion, moments};
use crate::table::Metric;

const MOST_JOINT_STATES: f64 = 500.0;

/// What is counted.
struct Count {
    metric: Metric,
    classes: Range<usize>,
    /// Of those classes.
    rate: f64,
}

impl Count {
    fn of(queue: &RenewalQueue, subject: Subject) -> Self {
        let classes = queue.question.members(subject.class);
        let rate = queue.classes[classes.clone()].iter().map(|class| class.rate).sum();
        Self { metric: subject.metric, classes, rate }
    }

    /// The moves with an arrival that is counted.
    fn arrivals(&self, input: &Input) -> Matrix {
        input.classes[self.classes.clone()].iter().map(|class| &class.rates).sum()
    }

    /// By class: `mark` for those that are counted, and the identity for the others.
    fn marks(&self, input: &Input, mark: &Matrix<Complex>) -> Vec<Matrix<Complex>> {
        let of_class = |class| if self.classes.contains(&class) { mark.clone() } else { eye(mark.nrows()) };
        (0..input.classes.len()).map(of_class).collect()
    }
}

/// The generating function of a count, as a row. `marks[i]` multiplies by zᵢ.
fn pgf(workload: &Workload, count: &Count, generator: &Generator, marks: &[Matrix<Complex>]) -> Matrix<Complex> {
    let phases = workload.input.phases();
    let mut columns = generator.widened(&Matrix::zeros(phases, 1));
    for (index, (class, mark)) in workload.input.classes.iter().zip(marks).enumerate() {
        let during_service = match count.metric {
            Metric::L => product(&mark.rows(0, phases).into_owned(), &generator.integral_over(&class.service)),
            Metric::Q => generator.integral_over(&class.service).rows(0, phases).into_owned(),
            _ if !count.classes.contains(&index) => continue,
            // A departure has had its whole service.
            _ => generator.exp_over(&class.service).rows(0, phases).unscale(count.rate),
        };
        columns += product(&lift(&class.rates), &during_service);
    }

    let mut pgf = workload.passage(generator, &columns);
    if matches!(count.metric, Metric::L | Metric::Q) {
        pgf[0] += workload.empty.sum();
    }
    pgf
}

/// L, Q, or what arrivals and departures see.
pub(super) fn count_of(queue: &RenewalQueue, workload: &Workload, subject: Subject) -> Marginal {
    let count = Count::of(queue, subject);
    let moments = moments_of(&count, workload, queue.question.order());
    let workload = workload.clone();
    Marginal::of_moments(moments).with_pmf(move |length| {
        let input = &workload.input;
        let counted = count.arrivals(input);
        let other_moves = input.counting(1.0) - &counted;
        let pgf_at = |z: Complex| {
            let marks = count.marks(input, &(eye::<Complex>(input.phases()) * z));
            let generator = Generator::new(lift::<Complex>(&other_moves) + lift::<Complex>(&counted) * z);
            [pgf(&workload, &count, &generator, &marks).sum()]
        };
        inversion::probabilities(&pgf_at, length).map(|[pmf]| pmf)
    })
}

/// From the generating function as a series in (z − 1)/step.
fn moments_of(count: &Count, workload: &Workload, order: usize) -> Vec<f64> {
    let input = &workload.input;
    let phases = input.phases();
    let order = workload.order_within(order);
    let step = (1.0 - input.load).powi(2);
    let linear_series = |at_one: Matrix, slope: Matrix| {
        let mut terms = vec![at_one, slope * step];
        terms.resize(order + 1, Matrix::zeros(phases, phases));
        terms
    };

    let generator = Generator::of_series(&linear_series(input.counting(1.0), count.arrivals(input)));
    let mark = lift(&toeplitz(&linear_series(eye(phases), eye(phases))));
    let series = pgf(workload, count, &generator, &count.marks(input, &mark));

    let terms = block_sums(&real_part(&series), phases);
    let factorial_moments: Vec<f64> =
        terms.iter().enumerate().map(|(k, term)| term * factorial(k) / step.powi(k as i32)).collect();
    moments::from_factorial(&factorial_moments)
}

pub(super) fn put_joint_counts(writer: &mut RowWriter, queue: &RenewalQueue, workload: &Workload) {
    let cells = queue.question.joint_cells();
    if cells == 0 {
        return;
    }
    let key = |cell| (Subject::of(Metric::L), Statistic::Joint(cell));
    let states = cells * workload.input.phases();
    if let Err(reason) = assume::at_most(states as f64, MOST_JOINT_STATES, "count vectors times phases") {
        for cell in 0..cells {
            writer.withhold(key(cell), reason.clone());
        }
        return;
    }
    for (cell, probability) in joint_pmf(queue, workload).into_iter().enumerate() {
        writer.set(key(cell), probability);
    }
}

/// With zᵢ as the matrix that adds one to the count of class i, the generating function is the joint pmf itself.
fn joint_pmf(queue: &RenewalQueue, workload: &Workload) -> Vec<f64> {
    let input = &workload.input;
    let mut counting = eye::<f64>(queue.question.joint_cells()).kronecker(&input.quiet);
    let mut marks = Vec::new();
    for (index, class) in input.classes.iter().enumerate() {
        let adding = adding_one(queue.question, index);
        counting += adding.kronecker(&class.rates);
        marks.push(lift(&adding.kronecker(&eye::<f64>(input.phases()))));
    }
    let generator = Generator::of_blocks(&counting, &input.quiet);
    let present = Count::of(queue, Subject::of(Metric::L));
    block_sums(&real_part(&pgf(workload, &present, &generator, &marks)), input.phases())
}

/// The move between count vectors when a customer of `class` arrives.
fn adding_one(question: Question, class: usize) -> Matrix {
    let cells = question.joint_cells();
    let mut adding = Matrix::zeros(cells, cells);
    for from in 0..cells {
        let mut counts = question.joint_counts(from);
        counts[class] += 1;
        if let Some(to) = question.joint_cell(counts) {
            adding[(from, to)] = 1.0;
        }
    }
    adding
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::steady::input::Input;
    use crate::laws::testing::{class, exponential};
    use crate::numerics::assert_near;
    use crate::testing::model;

    /// Together they are M/M/1 at a load of ½, and each customer is of the first class with the chance ⅖.
    #[test]
    fn two_poisson_classes_with_like_services_share_a_geometric_count() {
        let classes = class(&exponential(5.0), &exponential(1.0)) + &class(&exponential(1.0 / 0.3), &exponential(1.0));
        let model = model(&(classes + "[observe]\njoint_to = 1"));
        let queue = RenewalQueue::of(&model).unwrap();
        let workload = Workload::new(Input::of_classes(&queue.classes).unwrap());

        for metric in [Metric::L, Metric::LDeparture] {
            let total = count_of(&queue, &workload, Subject::of(metric));
            assert_near(total.moments[2], 3.0, 1e-9);
            assert_near(total.probabilities(3).unwrap()[2], 0.125, 1e-9);
        }
        assert_near(count_of(&queue, &workload, Subject::of(Metric::Q)).mean(), 0.5, 1e-9);

        let joint = joint_pmf(&queue, &workload);
        for (cell, right) in [0.5, 0.5 * 0.3, 0.5 * 0.2, 0.5 * 2.0 * 0.2 * 0.3].into_iter().enumerate() {
            assert_near(joint[cell], right, 1e-9);
        }
    }
}
