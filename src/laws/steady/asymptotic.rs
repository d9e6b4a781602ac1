//! The papers' asymptotic method, `dl`: the distributional laws with the renewal kernels replaced by their forms
//! for large times. It needs two moments of each stream, and is exact for Poisson arrivals.

use std::f64::consts::TAU;
use std::rc::Rc;

use super::gi_ph_1::Ladder;
use super::input::Input;
use super::polling;
use super::workload::Workload;
use crate::laws::conservation::Region;
use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::time::{Roughness, Time};
use crate::laws::{Law, Outcome, assume};
use crate::model::{Class, Discipline, Model, Preemption, Statistic, Subject};
use crate::numerics::{Complex, inversion, quadrature};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "dl",
    system: "ΣGI/G/1 under FIFO, priority, polling and vacations; GI/D/s; GI/G/∞",
    source: "Bertsimas and Nakazato (1995), equations 19–21 and 30; Bertsimas and Mourtzinou (1993, equations 31–47; 1996, Theorems 5 and 6)",
    kind: Kind::Approximation,
    solve,
};

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let station = assume::station(model)?;
    assume::finite_variances(model)?;
    sheet.exact_if(model.is_poisson() && station.servers.is_none_or(|servers| servers == 1));
    match station.servers {
        None => infinite_servers(model, sheet),
        Some(1) if model.serves_in_order(0) && model.time_away(0) == 0.0 => fifo(model, sheet),
        Some(1) if station.has_visits() => polling::solve(model, sheet)?,
        Some(1) => priority(model, sheet)?,
        Some(servers) => {
            let (class, load) = (assume::fifo(model).and_then(|()| assume::one_class(model))?, model.load(0));
            assume::need(class.work().fixed().is_some(), "one server, infinitely many, or a fixed service time")?;
            sheet.put_mean_waits(&[
                load * (class.gap().scv() - servers as f64 * (1.0 - load)) / (2.0 * class.rate() * (1.0 - load))
            ]);
        }
    }
    // What a class's arrivals find, where it is served in order.
    for (index, class) in model.classes.iter().enumerate().filter(|_| station.servers.is_some()) {
        if let Some(present) = sheet.mean_of(Subject::of(Metric::L).for_class(model.group(index))) {
            sheet.put_seen(model.group(index), &Marginal::of_mean(present + (class.gap().scv() - 1.0) / 2.0));
        }
    }
    Ok(())
}

fn infinite_servers(model: &Model, sheet: &mut Sheet) {
    let moments = |class: &Class| {
        let work = class.work();
        let breaks = (-20..60)
            .map(|octave| work.mean() * 2f64.powi(octave))
            .chain(work.atoms().iter().map(|atom| atom.0))
            .chain([work.support().0]);
        let overlap = quadrature::integrate_split(
            &|x| work.survival(x).powi(2),
            (0.0, work.upper_quantile(1e-10)),
            breaks,
            1e-12 * work.mean(),
        );
        (class.load(), class.load() + class.rate() * (class.gap().scv() - 1.0) * overlap)
    };
    let moments: Vec<(f64, f64)> = model.classes.iter().map(moments).collect();
    for group in model.groups() {
        let (mean, variance) =
            moments[model.members(group)].iter().fold((0.0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        sheet.put(
            Subject::of(Metric::L).for_class(group),
            &Marginal::of_moments(vec![1.0, mean, variance + mean * mean]),
        );
    }
}

fn priority(model: &Model, sheet: &mut Sheet) -> Outcome {
    let station = model.station();
    assume::need(
        station.discipline == Discipline::Priority && !station.repeats(),
        "FIFO, polling, or priority without repeats",
    )?;
    let (region, by_place) = (Region::new(model), [(1.0, (0..model.classes.len()).collect())]);
    let (mut waits, mut sojourns) = (vec![0.0; model.classes.len()], vec![0.0; model.classes.len()]);
    for (probability, order) in if station.orders.is_empty() { &by_place[..] } else { &station.orders } {
        let (unserved, mut above) = (region.vertex(order), 0.0);
        for &index in order {
            // With preemption the vertex also holds the time lost after service has started.
            let work = model.classes[index].work();
            let stretch = if station.preemption == Preemption::Resume { 1.0 / (1.0 - above) } else { 1.0 };
            let wait = unserved[index] - (stretch - 1.0) * work.moment(2) / (2.0 * work.mean());
            waits[index] += probability * wait;
            sojourns[index] += probability * (wait + stretch * work.mean());
            above += model.classes[index].load();
        }
    }
    let means = |values: Vec<f64>| values.into_iter().map(Marginal::of_mean).collect::<Vec<_>>();
    sheet.put_delays(&means(waits), &means(sojourns));
    Ok(())
}

/// The papers' f(z): exp(−t·f(z)) stands for the generating function of the arrivals in t.
fn exponent(class: &Class, z: Complex) -> Complex {
    class.rate() * (1.0 - z) * (1.0 - (1.0 - z) * (class.gap().scv() - 1.0) / 2.0)
}

/// The transform of each class's wait, by equation 31.
fn wait_transforms(classes: &[Class], s: Complex) -> Vec<Complex> {
    let parts = classes.iter().map(|class| {
        let busy = class.rate() * (1.0 - class.work().transform(s)) / s;
        (busy, 1.0 - busy * ((1.0 - 2.0 * s * (class.gap().scv() - 1.0) / class.rate()).sqrt() - 1.0) / 2.0)
    });
    let parts: Vec<(Complex, Complex)> = parts.collect();
    let shared = (1.0 - classes.iter().map(Class::load).sum::<f64>())
        / (1.0 - parts.iter().map(|(busy, own)| busy / own).sum::<Complex>());
    parts.iter().map(|(_, own)| shared / own).collect()
}

fn fifo(model: &Model, sheet: &mut Sheet) {
    let (load, classes): (f64, Rc<[Class]>) = (model.load(0), model.classes.as_slice().into());
    let burstiness = |class: &Class| class.work().mean() * (class.gap().scv() - 1.0);
    let shared = classes
        .iter()
        .map(|class| class.rate() * class.work().moment(2) + class.load() * burstiness(class))
        .sum::<f64>()
        / (2.0 * (1.0 - load));
    sheet.put_mean_waits(&classes.iter().map(|class| shared + burstiness(class) / 2.0).collect::<Vec<_>>());
    let burstiest = classes.iter().map(|class| class.gap().scv()).fold(0.0, f64::max);
    if classes.len() == 1 {
        second_moment(model, sheet);
    }
    // Burstier streams give transforms with a singularity on the right, which belong to no distribution.
    if burstiest <= 1.0 && classes.len() <= 32 {
        let transform = |index: usize| {
            let (all, roughness) = (classes.clone(), Roughness::of(classes.iter().map(Class::work)));
            Time::new(move |s| wait_transforms(&all, s)[index], 1.0 - load, vec![1.0], roughness)
        };
        let waits: Vec<Time> = (0..classes.len()).map(transform).collect();
        let sojourns: Vec<Time> =
            waits.iter().zip(classes.iter()).map(|(wait, class)| wait.plus_law(class.work())).collect();
        for (time, count, times) in [(Metric::W, Metric::Q, waits), (Metric::S, Metric::L, sojourns)] {
            sheet.put_classes(
                Subject::of(time),
                &times
                    .iter()
                    .zip(classes.iter())
                    .map(|(time, class)| (class.rate(), time.marginal.clone()))
                    .collect::<Vec<_>>(),
            );
            for (index, (time, class)) in
                times.into_iter().zip(classes.iter().cloned()).enumerate().filter(|_| classes.len() > 1)
            {
                sheet.put(
                    Subject::of(count).for_class(Some(index)),
                    &count_of(move |z| (time.transform)(exponent(&class, z))),
                );
            }
        }
        joint(model, sheet);
    }
    if burstiest <= 2.0 && classes.len() <= 32 {
        for (metric, served) in [(Metric::Q, false), (Metric::L, true)] {
            let classes = classes.clone();
            let pgf = move |z: Complex| {
                let (all, rate) = (
                    classes.iter().map(|class| exponent(class, z)).sum(),
                    classes.iter().map(Class::rate).sum::<f64>(),
                );
                let service: Complex =
                    classes.iter().map(|class| class.work().transform(all) * class.rate() / rate).sum();
                (1.0 - z) * (1.0 - load) / (service - z) * if served { service } else { Complex::ONE }
            };
            sheet.put(Subject::of(metric), &count_of(pgf));
        }
    }
}

/// A pmf is given only if none of its first terms is negative.
fn count_of(pgf: impl Fn(Complex) -> Complex + 'static) -> Marginal {
    Marginal::default().with_pmf(move |length| {
        inversion::probabilities(&|z| [pgf(z)], length.max(48)).map(|[pmf]| pmf[..length].to_vec())
    })
}

/// Equation 18, read off a small torus.
fn joint(model: &Model, sheet: &mut Sheet) {
    const POINTS: usize = 20;
    const RADIUS: f64 = 0.35;
    let classes = &model.classes;
    if model.observe.joint_to.is_none_or(|last| last > 4) || classes.len() > 3 {
        return;
    }
    let angles = |node: usize| {
        (0..classes.len())
            .map(move |class| TAU * ((node / POINTS.pow(class as u32) % POINTS) as f64 + 0.5) / POINTS as f64)
    };
    let pgf = |node: usize| {
        let exponents: Vec<Complex> = classes
            .iter()
            .zip(angles(node))
            .map(|(class, angle)| exponent(class, Complex::from_polar(RADIUS, angle)))
            .collect();
        let all: Complex = exponents.iter().sum();
        let parts = wait_transforms(classes, all).into_iter().zip(classes).zip(exponents);
        parts.map(|((wait, class), own)| own / all * wait * class.work().transform(all)).sum::<Complex>()
    };
    let values: Vec<Complex> = (0..POINTS.pow(classes.len() as u32)).map(pgf).collect();
    for cell in 0..model.joint_cells() {
        let counts = model.joint_counts(cell);
        let turned = |(node, value): (usize, &Complex)| {
            (value * Complex::cis(-angles(node).zip(&counts).map(|(angle, &count)| angle * count as f64).sum::<f64>()))
                .re
        };
        let sum: f64 = values.iter().enumerate().map(turned).sum();
        sheet.set(
            (Subject::of(Metric::L), Statistic::Joint(cell)),
            sum / values.len() as f64 / RADIUS.powi(counts.iter().sum::<usize>() as i32),
        );
    }
}

/// Equation 19, which relates E L² to the first two moments of S. It is given where those are known exactly.
fn second_moment(model: &Model, sheet: &mut Sheet) {
    let (class, subject) = (&model.classes[0], Subject::of(Metric::L));
    let by_workload = |_| {
        Input::of_classes(&model.classes)
            .map(|input| Workload::new(input).found_by(0, 2, model.time_scale()).plus_law(class.work()))
    };
    let sojourn = sheet
        .wants(subject)
        .then(|| Ladder::new(class.gap(), class.work()).map(|ladder| ladder.sojourn(2)).or_else(by_workload).ok());
    if let Some(&[_, mean, second]) = sojourn.flatten().as_ref().map(|sojourn| &sojourn.marginal.moments[..]) {
        let (rate, scv) = (class.rate(), class.gap().scv());
        let squared = rate * rate * second + rate * scv * mean - rate.powi(3) * class.gap().moment(3) / 3.0
            + (scv + 1.0).powi(2) / 2.0;
        sheet.note = Some("from the exact moments of S".into());
        sheet.set((subject, Statistic::Variance), squared - (rate * mean).powi(2));
        if model.observe.moments >= 2 {
            sheet.set((subject, Statistic::Moment(2)), squared);
        }
        sheet.note = None;
    }
}
