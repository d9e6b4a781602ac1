//! M/G/1 under preemptive LCFS and processor sharing, where the number present is geometric for any service law.

use super::busy_period::clearing_time;
use super::input::Input;
use super::workload::Workload;
use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::time::{Roughness, Time};
use crate::laws::{Law, Outcome, assume};
use crate::model::{Class, Discipline, Model, Preemption, Statistic, Subject};
use crate::numerics::inversion::FINE;
use crate::numerics::matrix::row;
use crate::numerics::special::factorial;
use crate::numerics::{Complex, effort, quadrature};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "geometric",
    system: "ΣM/G/1 under preemptive LCFS and under processor sharing",
    source: "Fralix and Riaño (2008), Theorem 4.1 in the limit; Kelly (1979); Yashkov (1987)",
    kind: Kind::Exact,
    solve,
};

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let (station, order, rate) = (assume::one_server(model)?, model.observe.order(), model.rate());
    let sharing = station.discipline == Discipline::ProcessorSharing;
    assume::need(
        sharing || (station.discipline == Discipline::Lcfs && station.preemption != Preemption::None),
        "preemptive LCFS or processor sharing",
    )?;
    assume::poisson(model).and_then(|()| assume::need(station.vacation.is_none(), "a server without vacations"))?;
    // The share of time that a class spends in service, repeats included.
    let busy = |class: &Class| match station.preemption {
        Preemption::RepeatIdentical => class.rate() * (class.work().growth(rate) - 1.0) / rate,
        Preemption::RepeatDifferent => {
            class.rate() * (1.0 / class.work().transform(Complex::from(rate)).re - 1.0) / rate
        }
        _ => class.load(),
    };
    let loads: Vec<f64> = model.classes.iter().map(busy).collect();
    let free = 1.0 - loads.iter().sum::<f64>();
    for group in model.groups() {
        let load: f64 = loads[model.members(group)].iter().sum();
        let present = Marginal::geometric_after(vec![free / (free + load)], load / (free + load), order);
        sheet.put(Subject::of(Metric::L).for_class(group), &present);
        sheet.put(Subject::of(Metric::Q).for_class(group), &Marginal::zero(order));
        sheet.put_seen(group, &present);
    }
    sheet.put(Subject::of(Metric::Idle), &Marginal::indicator(free, order));
    for cell in 0..model.joint_cells() {
        let counts = model.joint_counts(cell);
        let weight: f64 =
            counts.iter().zip(&loads).map(|(&count, load)| load.powi(count as i32) / factorial(count)).product();
        sheet.set((Subject::of(Metric::L), Statistic::Joint(cell)), free * factorial(counts.iter().sum()) * weight);
    }
    let mut sojourns: Vec<Marginal> =
        loads.iter().zip(&model.classes).map(|(load, class)| Marginal::of_mean(load / class.rate() / free)).collect();
    if !station.repeats() && model.classes.len() <= 32 && sheet.wants_any(&[Metric::S]) {
        let input = Input::of_classes(&model.classes)?;
        for (index, class) in model.classes.iter().enumerate() {
            let openers = (0..loads.len()).map(|other| row(&[f64::from(other == index)])).collect();
            sojourns[index] = if sharing {
                shared_sojourn(model, class, &input)
            } else {
                clearing_time(&input, openers, order, model.time_scale())?.marginal
            };
        }
    }
    sheet.put_delays(&vec![Marginal::zero(order); loads.len()], &sojourns);
    Ok(())
}

/// The mean and the variance for any service law, and the cdf for one exponential class.
fn shared_sojourn(model: &Model, class: &Class, input: &Input) -> Marginal {
    let (work, free) = (class.work(), 1.0 - input.load);
    if model.classes.len() == 1 && work.is_exponential() {
        let moments = vec![1.0, work.mean() / free, 4.0 / (2.0 - input.load) * (work.mean() / free).powi(2)];
        let (load, mean) = (input.load, work.mean());
        return Time::new(move |s| exponential_transform(load, s * mean), 0.0, moments, Roughness::of([])).marginal;
    }
    let mut moments: Vec<f64> = work.moments(2).iter().zip(0..).map(|(moment, k)| moment / free.powi(k)).collect();
    if let (Some(second), Some(fifo)) =
        (moments.get_mut(2), Workload::new(input.clone()).found_by(0, 1, model.time_scale()).marginal.cdf)
    {
        let integrand = |u: f64| fifo(u, FINE).map_or(f64::NAN, |cdf| (1.0 - cdf) * work.excess(u));
        let corners = model.classes.iter().flat_map(|class| [class.work().support().0, class.work().support().1]);
        let breaks = corners.chain((-3..40).map(|octave| work.mean() * 2f64.powi(octave)));
        let range = (0.0, work.upper_quantile(1e-10));
        let (spread, _) = effort::within(1.5e9, || {
            quadrature::integrate_split(&integrand, range, breaks, 3e-8 * work.mean().powi(2))
        });
        *second += 2.0 * spread / (free * free);
    }
    Marginal::of_moments(moments)
}

/// With mean service 1. The transform for one who finds n others solves a three-term recurrence in n.
fn exponential_transform(load: f64, s: Complex) -> Complex {
    let levels = (40.0 / -load.ln()).ceil() as usize + 40;
    effort::spend(20.0 * levels as f64);
    // Eliminating upwards leaves φₙ = `factors[n]`.0·φₙ₊₁ + `factors[n]`.1.
    let mut factors: Vec<(Complex, Complex)> = Vec::with_capacity(levels);
    for n in (0..levels).map(|n| n as f64) {
        let (slope, offset) = factors.last().copied().unwrap_or_default();
        let pivot = s + load + 1.0 - slope * n / (n + 1.0);
        factors.push((load / pivot, (1.0 + offset * n) / ((n + 1.0) * pivot)));
    }
    let both = factors.iter().rev().fold((Complex::ZERO, Complex::ZERO), |(above, sum), (slope, offset)| {
        (slope * above + offset, sum * load + slope * above + offset)
    });
    both.1 * (1.0 - load)
}
