//! Infinitely many servers over time: the mean is ∫h(u)·P(X(u) > t − u)du for any arrivals of intensity h, and
//! with Poisson arrivals the count is Poisson.

use super::servers::SideBySide;
use super::{breaks, inside};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Subject};
use crate::numerics::special::binomial;
use crate::numerics::{effort, moments, ode, quadrature};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "offered-load",
    system: "ΣM(t)/G(t)/∞ with initial customers; the mean of ΣGI(t)/G(t)/∞",
    source: "Bertsimas and Mourtzinou (1995), Theorem 7",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::InfiniteServers,
        Feature::RenewalArrivals,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
        Feature::OrdinaryStart,
        Feature::InitialCustomers,
    ]),
    solver: Solver::Varying(solve),
};

/// Where P(X > `time` − u) has a corner or changes scale, as u varies.
fn corners(law: &Dist, time: f64) -> impl Iterator<Item = f64> {
    let ages = (-12..50).map(|octave| law.mean() * 2f64.powi(octave)).chain([law.support().0, law.support().1]);
    let near_mean = (-6..=6).map(|deviations| law.mean() * (1.0 + f64::from(deviations) * law.scv().sqrt().min(0.1)));
    ages.chain(near_mean).chain(law.atoms().iter().map(|atom| atom.0)).map(move |age| time - age)
}

/// The mean number present at `time` of those who have arrived, where the intensity is the rate.
fn by_quadrature(class: &VaryingClass, breaks: &[f64], time: f64) -> f64 {
    let stream = class.arrival.first();
    let part = |(from, to, law): (f64, f64, &Dist)| {
        if law.is_discrete() {
            effort::spend(60.0 * law.atoms().len() as f64);
            let since = |&(value, probability): &(f64, f64)| {
                probability * (stream.clock(to) - stream.clock((time - value).clamp(from, to)))
            };
            return law.atoms().iter().map(since).sum::<f64>() / stream.gap.mean();
        }
        let from = from.max(time - law.upper_quantile(1e-16)).min(to);
        let span = stream.profile.as_ref().map_or(f64::INFINITY, |profile| 4.0 * profile.smooth_span());
        if (to - from) / span > 1e6 {
            return f64::NAN;
        }
        let within = breaks[breaks.partition_point(|&at| at <= from)..].iter().copied().take_while(|&at| at < to);
        let edges =
            within.chain(corners(law, time)).chain((1..=((to - from) / span) as usize).map(|k| from + k as f64 * span));
        quadrature::integrate_split(
            &|u| stream.rate(u) * law.survival(time - u),
            (from, to),
            edges,
            1e-12 * stream.peak_rate() * law.mean(),
        )
    };
    class.service.spans(time).map(part).sum()
}

/// The same for a phase-type stream whose intensity has to be followed through its phases.
fn by_phases(class: &VaryingClass, breaks: &[f64], time: f64) -> Outcome<f64> {
    let gaps: Vec<_> = class
        .arrival
        .entries()
        .map(|stream| assume::phase_type(&stream.gap, "arrivals, or a start in equilibrium"))
        .collect::<Outcome<_>>()?;
    assume::need(
        !class.arrival.varies() || class.arrival.entries().all(|stream| stream.profile.is_none()),
        "a schedule or a profile, not both",
    )?;
    let (arrivals, first) =
        (SideBySide::new(&gaps), if class.ordinary { gaps[0].start.clone() } else { gaps[0].equilibrium() });
    let mut state: Vec<f64> = first.iter().copied().chain(std::iter::repeat(0.0)).take(arrivals.phases() + 1).collect();
    let all = class.service.entries().flat_map(|law| corners(law, time)).chain(breaks.iter().copied());
    let mut edges: Vec<f64> = all.filter(|&at| 0.0 < at && at < time).chain([0.0, time]).collect();
    edges.sort_by(f64::total_cmp);
    for piece in edges.windows(2).map(|edge| (edge[0], edge[1])) {
        let (stream, law) = (class.arrival.at(piece.0), class.service.at(piece.0));
        let mut slope = |u: f64, state: &[f64], slope: &mut [f64]| {
            let pace = stream.pace(inside(u, piece));
            let intensity = pace * state.iter().zip(&arrivals.exit).map(|(mass, exit)| mass * exit).sum::<f64>();
            slope
                .iter_mut()
                .zip(&arrivals.starts[class.arrival.index_at(piece.0)])
                .for_each(|(slope, share)| *slope = intensity * share);
            arrivals.moves.iter().for_each(|&(from, to, rate)| slope[to] += pace * rate * state[from]);
            slope[arrivals.phases()] =
                intensity * law.survival(time - if law.is_discrete() { (piece.0 + piece.1) / 2.0 } else { u });
        };
        let longest = stream
            .profile
            .as_ref()
            .map_or(f64::INFINITY, |profile| profile.smooth_span())
            .min(1.0 / stream.peak_rate());
        ode::integrate(&mut slope, &mut state, piece, longest, 1e-11).ok_or_else(Decline::too_slow)?;
    }
    Ok(state[arrivals.phases()])
}

fn survivors(initial: usize, probability: f64, order: usize) -> Marginal {
    let factorials: Vec<f64> =
        (0..=order).map(|k| binomial(initial, k) * (1..=k).map(|i| i as f64 * probability).product::<f64>()).collect();
    let law = statrs::distribution::Binomial::new(probability.clamp(0.0, 1.0), initial as u64).ok();
    let pmf = move |length: usize| {
        law.map(|law| (0..length as u64).map(|n| statrs::distribution::Discrete::pmf(&law, n)).collect())
    };
    Marginal::of_moments(moments::from_factorial(&factorials)).with_pmf(pmf)
}

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.servers.is_none(), "infinitely many servers")?;
    let all_breaks: Vec<Vec<f64>> =
        queue.classes.iter().map(|class| breaks(class, queue.question.horizon())).collect::<Outcome<_>>()?;
    let order = queue.question.observe.order();
    for (index, &time) in queue.question.times.iter().enumerate() {
        assume::effort_left()?;
        let subject = |metric, class| Subject::of(metric).at_time(index).for_class(class);
        let arrived = |(class, breaks): (&VaryingClass, &Vec<f64>)| {
            if class.has_known_intensity() {
                Ok(by_quadrature(class, breaks, time))
            } else {
                by_phases(class, breaks, time)
            }
        };
        let arrived: Vec<f64> = queue.classes.iter().zip(&all_breaks).map(arrived).collect::<Outcome<_>>()?;
        let present = |group: Option<usize>| {
            let (classes, mean) =
                (&queue.classes[queue.question.members(group)], arrived[queue.question.members(group)].iter().sum());
            let start = if classes.iter().all(VaryingClass::is_poisson) {
                Marginal::poisson(mean, order)
            } else {
                Marginal::of_mean(mean)
            };
            let initial = classes.iter().filter(|class| class.initial > 0);
            initial.fold(start, |sum, class| {
                sum.plus_count(&survivors(class.initial, class.service.first().survival(time), order))
            })
        };
        for group in queue.question.groups() {
            writer.put(subject(Metric::L, group), &present(group));
            writer.put(subject(Metric::Q, group), &Marginal::zero(order));
        }
        if let Some(pmf) = present(None).pmf.and_then(|pmf| pmf(1)) {
            writer.put(subject(Metric::Idle, None), &Marginal::indicator(pmf[0], order));
        }
        writer.put_product(
            subject(Metric::L, None),
            &(0..queue.classes.len()).map(|class| present(Some(class))).collect::<Vec<_>>(),
        );
        let rate = |class: &VaryingClass| class.arrival.first().rate(time);
        if queue.classes.iter().all(|class| class.is_poisson() || (class.has_known_intensity() && rate(class) > 0.0)) {
            let weight = |class: &VaryingClass| {
                if queue.classes.iter().any(|class| rate(class) > 0.0) { rate(class) } else { 1.0 }
            };
            let weights: Vec<f64> = queue.classes.iter().map(weight).collect();
            let sojourns: Vec<Marginal> =
                queue.classes.iter().map(|class| Marginal::of_law(class.service.at(time), order)).collect();
            writer.put_classes(subject(Metric::W, None), &weights, &vec![Marginal::zero(order); weights.len()]);
            writer.put_classes(subject(Metric::S, None), &weights, &sojourns);
        }
        writer.control().report("solving", (index + 1) as f64 / queue.question.times.len() as f64);
    }
    Ok(())
}
