//! Counts over all classes at one FIFO server: their totals, and their joint pmf.
//!
//! The customer in service came a wait plus part of a service ago, and everyone else present has come since. So the
//! generating function is a passage through the workload, with D(z) = D₀ + Σ zᵢ·Dᵢ as the generator.

use super::generator::Generator;
use super::input::{block_sums, real_part};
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

/// The generating function of a count, as a row. `marks[i]` multiplies by zᵢ, and `rate` is that of all arrivals.
fn pgf(
    workload: &Workload,
    metric: Metric,
    generator: &Generator,
    marks: &[Matrix<Complex>],
    rate: f64,
) -> Matrix<Complex> {
    let phases = workload.input.phases();
    let mut columns = generator.widened(&Matrix::zeros(phases, 1));
    for (class, mark) in workload.input.classes.iter().zip(marks) {
        let during_service = match metric {
            Metric::L => product(&mark.rows(0, phases).into_owned(), &generator.integral_over(&class.service)),
            Metric::Q => generator.integral_over(&class.service).rows(0, phases).into_owned(),
            // A departure has had its whole service.
            _ => generator.exp_over(&class.service).rows(0, phases).unscale(rate),
        };
        columns += product(&lift(&class.rates), &during_service);
    }

    let mut pgf = workload.passage(generator, &columns);
    if matches!(metric, Metric::L | Metric::Q) {
        pgf[0] += workload.empty.sum();
    }
    pgf
}

/// L, Q, or what arrivals and departures see, over all classes.
pub(super) fn total_count(queue: &RenewalQueue, workload: &Workload, metric: Metric) -> Marginal {
    let moments = total_moments(queue, workload, metric);
    let workload = workload.clone();
    let rate = queue.rate;
    Marginal::of_moments(moments).with_pmf(move |length| {
        let input = &workload.input;
        let pgf_at = |z: Complex| {
            let marks = vec![eye::<Complex>(input.phases()) * z; input.classes.len()];
            [pgf(&workload, metric, &Generator::new(input.counting(z)), &marks, rate).sum()]
        };
        inversion::probabilities(&pgf_at, length).map(|[pmf]| pmf)
    })
}

/// From the generating function as a series in (z − 1)/step.
fn total_moments(queue: &RenewalQueue, workload: &Workload, metric: Metric) -> Vec<f64> {
    let input = &workload.input;
    let phases = input.phases();
    let order = workload.order_within(queue.question.order());
    let step = (1.0 - input.load).powi(2);
    let linear_series = |at_one: Matrix, slope: Matrix| {
        let mut terms = vec![at_one, slope * step];
        terms.resize(order + 1, Matrix::zeros(phases, phases));
        terms
    };

    let all_moves = input.counting(1.0);
    let arrivals = &all_moves - &input.quiet;
    let generator = Generator::of_series(&linear_series(all_moves, arrivals));
    let mark = lift(&toeplitz(&linear_series(eye(phases), eye(phases))));
    let series = pgf(workload, metric, &generator, &vec![mark; input.classes.len()], queue.rate);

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
    block_sums(&real_part(&pgf(workload, Metric::L, &generator, &marks, queue.rate)), input.phases())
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
            let total = total_count(&queue, &workload, metric);
            assert_near(total.moments[2], 3.0, 1e-9);
            assert_near(total.probabilities(3).unwrap()[2], 0.125, 1e-9);
        }
        assert_near(total_count(&queue, &workload, Metric::Q).mean(), 0.5, 1e-9);

        let joint = joint_pmf(&queue, &workload);
        for (cell, right) in [0.5, 0.5 * 0.3, 0.5 * 0.2, 0.5 * 2.0 * 0.2 * 0.3].into_iter().enumerate() {
            assert_near(joint[cell], right, 1e-9);
        }
    }
}
