//! First come, first served with phase-type streams and any service laws: a wait is the work that one finds.

use super::gi_ph_1::assume_order_or_same_counts;
use super::input::{Input, block_sums};
use super::workload::{Generator, Workload};
use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Model, Statistic, Subject};
use crate::numerics::matrix::{Matrix, eye, lift, toeplitz};
use crate::numerics::special::factorial;
use crate::numerics::{Complex, inversion, moments};
use crate::table::{Kind, Metric};

const MOST_JOINT_STATES: f64 = 500.0;

pub(super) const ONE_CLASS: Law = Law {
    method: "ph-g-1",
    system: "PH/G/1",
    source: "Bertsimas and Mourtzinou (1996), Theorem 7, corrected, in matrix form",
    kind: Kind::Exact,
    solve: |model, sheet| assume::one_class(model).and_then(|_| solve(model, sheet)),
};

pub(super) const CLASSES: Law = Law {
    method: "multiclass-fifo",
    system: "ΣPH/G/1 FIFO, with joint counts",
    source: "the workload by phase, after Takine and Hasegawa (1994)",
    kind: Kind::Exact,
    solve: |model, sheet| assume::need(model.classes.len() > 1, "several classes").and_then(|()| solve(model, sheet)),
};

pub(super) const DETERMINISTIC_SERVERS: Law = Law {
    method: "ph-d-s",
    system: "PH/D/s",
    source: "Bertsimas and Nakazato (1995), §3.2: each server sees every s-th arrival",
    kind: Kind::Exact,
    solve: deterministic_servers,
};

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume::one_server(model).and_then(|_| assume::no_absences(model))?;
    assume_order_or_same_counts(model, sheet)?;
    let streams = Input::streams_of(&model.classes)?;
    if !sheet.wants_any(&[Metric::W, Metric::S, Metric::L, Metric::Q, Metric::LArrival, Metric::LDeparture]) {
        return Ok(());
    }
    let workload = Workload::new(Input::new(&streams)?);
    let waits: Vec<_> =
        (0..streams.len()).map(|class| workload.found_by(class, model.observe.order(), model.time_scale())).collect();
    assume::check(waits[0].marginal.moments[0], 1.0, "the total probability")?;
    let sojourns: Vec<_> = waits.iter().zip(&streams).map(|(wait, stream)| wait.plus_law(&stream.1)).collect();
    let marginals =
        |times: &[crate::laws::time::Time]| times.iter().map(|time| time.marginal.clone()).collect::<Vec<_>>();
    sheet.put_delays(&marginals(&waits), &marginals(&sojourns));
    for (class, stream) in streams.iter().enumerate() {
        sheet.put_counts(model.group(class), Some(&waits[class]), &sojourns[class], &stream.0);
    }
    for metric in [Metric::L, Metric::Q, Metric::LArrival, Metric::LDeparture].into_iter().filter(|_| streams.len() > 1)
    {
        if sheet.wants(Subject::of(metric)) {
            sheet.put(Subject::of(metric), &total(&workload, metric, model));
        }
    }
    joint(&workload, model, sheet);
    Ok(())
}

/// The generating function of a count over all classes, as a row. The customer in service came a wait plus part
/// of a service ago, and everyone else present has come since. `marks[i]` multiplies by zᵢ.
fn pgf(
    workload: &Workload,
    metric: Metric,
    generator: &Generator,
    marks: &[Matrix<Complex>],
    rate: f64,
) -> Matrix<Complex> {
    let phases = workload.input.phases();
    let mut columns = generator.widened(&Matrix::zeros(phases, 1));
    for ((arrivals, work), mark) in workload.input.streams.iter().zip(marks) {
        let (whole, part) = generator.over(work, matches!(metric, Metric::L | Metric::Q));
        let rows = match metric {
            Metric::L => mark.rows(0, phases) * part,
            Metric::Q => part.rows(0, phases).into_owned(),
            _ => whole.rows(0, phases).unscale(rate),
        };
        columns += lift::<Complex>(arrivals) * rows;
    }
    let mut row = workload.passage(generator, &columns);
    row[0] += workload.empty.sum() * f64::from(matches!(metric, Metric::L | Metric::Q));
    row
}

fn total(workload: &Workload, metric: Metric, model: &Model) -> Marginal {
    let (input, rate, classes) = (&workload.input, model.rate(), model.classes.len());
    let (order, phases, step) =
        (workload.order_within(model.observe.order()), input.phases(), (1.0 - input.load).powi(2));
    // As a series in (z − 1)/step.
    let series = |first: Matrix, second: Matrix| {
        [first, second * step]
            .into_iter()
            .chain(std::iter::repeat(Matrix::zeros(phases, phases)))
            .take(order + 1)
            .collect::<Vec<_>>()
    };
    let moving = input.counting(&vec![1.0; classes]);
    let generator = Generator::of_series(&series(moving.clone(), moving - &input.quiet));
    let mark = lift(&toeplitz(&series(eye(phases), eye(phases))));
    let terms = pgf(workload, metric, &generator, &vec![mark; classes], rate).map(|x| x.re);
    let factorials: Vec<f64> =
        block_sums(&terms, phases).enumerate().map(|(k, term)| term * factorial(k) / step.powi(k as i32)).collect();
    let workload = workload.clone();
    Marginal::of_moments(moments::from_factorial(&factorials)).with_pmf(move |length| {
        let at = |z: Complex| {
            let generator = Generator::new(workload.input.counting(&vec![z; classes]));
            [pgf(&workload, metric, &generator, &vec![eye::<Complex>(phases) * z; classes], rate).sum()]
        };
        inversion::probabilities(&at, length).map(|[pmf]| pmf)
    })
}

/// With z as the matrices that add one to a class's count, the generating function is the joint pmf itself.
fn joint(workload: &Workload, model: &Model, sheet: &mut Sheet) {
    let (input, cells, subject) = (&workload.input, model.joint_cells(), Subject::of(Metric::L));
    if let Err(reason) =
        assume::at_most((cells * input.phases()) as f64, MOST_JOINT_STATES, "count vectors times phases")
    {
        return (0..cells).for_each(|cell| sheet.withhold((subject, Statistic::Joint(cell)), &reason));
    }
    if cells == 0 {
        return;
    }
    let adding = |class: usize| {
        let next = |cell| {
            model.joint_cell(
                model
                    .joint_counts(cell)
                    .into_iter()
                    .enumerate()
                    .map(|(other, count)| count + usize::from(other == class)),
            )
        };
        Matrix::from_fn(cells, cells, |from, to| f64::from(next(from) == Some(to)))
    };
    let adders: Vec<Matrix> = (0..model.classes.len()).map(adding).collect();
    let matrix = adders
        .iter()
        .zip(&input.streams)
        .fold(eye::<f64>(cells).kronecker(&input.quiet), |sum, (adder, stream)| sum + adder.kronecker(&stream.0));
    let marks: Vec<_> = adders.iter().map(|adder| lift(&adder.kronecker(&eye::<f64>(input.phases())))).collect();
    let pmf = pgf(workload, Metric::L, &Generator::of_blocks(&matrix, &input.quiet, false), &marks, model.rate())
        .map(|x| x.re);
    block_sums(&pmf, input.phases())
        .enumerate()
        .for_each(|(cell, probability)| sheet.set((subject, Statistic::Joint(cell)), probability));
}

fn deterministic_servers(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume::fifo(model)?;
    let (class, servers) = (assume::one_class(model)?, model.station().servers.unwrap_or(0));
    assume::need(servers > 1, "several servers")?;
    assume::need(class.work().fixed().is_some(), "a fixed service time")?;
    let arrivals = assume::phase_type(class.gap(), "arrivals")?;
    assume::at_most((servers * arrivals.order()) as f64, 128.0, "servers times arrival phases")?;
    let thinned = (1..servers).fold(arrivals.clone(), |sum, _| sum.then(&arrivals));
    let wait = Workload::new(Input::new(&[(thinned, class.work().clone())])?).found_by(
        0,
        model.observe.order(),
        model.time_scale(),
    );
    assume::check(wait.marginal.moments[0], 1.0, "the total probability")?;
    let sojourn = wait.plus_law(class.work());
    sheet.put_delays(std::slice::from_ref(&wait.marginal), std::slice::from_ref(&sojourn.marginal));
    sheet.put_counts(None, Some(&wait), &sojourn, &arrivals);
    Ok(())
}
