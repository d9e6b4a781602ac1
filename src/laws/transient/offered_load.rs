//! Infinitely many servers over time (Bertsimas and Mourtzinou 1995, Theorem 7).
//!
//! For any arrivals of intensity h, the mean number present is the offered load ∫h(u)·P(X(u) > t − u)du. With Poisson
//! arrivals the count is Poisson. The initial customers who are left are an independent binomial count.

use statrs::distribution::{Binomial, Discrete};

use super::phases::{Phases, arrival_phases_at_start, interarrival_laws};
use super::pooled::class_weights;
use super::timeline::{Piece, breaks};
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{ServiceQueue, VaryingClass, VaryingQueue};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Stream, Subject};
use crate::numerics::special::binomial;
use crate::numerics::{effort, moments, ode, quadrature};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "offered-load",
    system: "ΣM(t)/G(t)/∞ with initial customers; the mean of ΣG(t)/G(t)/∞",
    source: "Bertsimas and Mourtzinou (1995), Theorem 7",
    kind: Kind::Exact,
    covers: Features::BURSTS.and(&[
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

/// Arrivals so early that they are still there with less than this chance are left out.
const NEGLIGIBLE: f64 = 1e-16;
/// A panel of the quadrature is at most so many of a profile's smooth spans wide.
const SPANS_PER_PANEL: f64 = 4.0;
const MOST_PANELS: f64 = 1e6;
/// In relation to the peak load.
const PANEL_TOLERANCE: f64 = 1e-12;
const STEP_TOLERANCE: f64 = 1e-11;
const EFFORT_PER_ATOM: f64 = 60.0;

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.servers.is_none(), "infinitely many servers")?;
    let question = queue.question;
    let breaks_by_class: Vec<Vec<f64>> =
        queue.classes.iter().map(|class| breaks(class, question.horizon())).collect::<Outcome<_>>()?;

    for (asked, &time) in question.times.iter().enumerate() {
        assume::effort_left()?;
        let mut loads = Vec::new();
        for (class, breaks) in queue.classes.iter().zip(&breaks_by_class) {
            loads.push(offered_load(class, breaks, time)?);
        }
        put_counts(queue, &loads, asked, writer);
        put_times(queue, asked, writer);
        writer.report((asked + 1) as f64 / question.times.len() as f64);
    }
    Ok(())
}

/// Of all classes together, at each time asked.
pub(in crate::laws) fn offered_loads(queue: &ServiceQueue) -> Outcome<Vec<f64>> {
    let mut loads = vec![0.0; queue.question.times.len()];
    for class in &queue.classes {
        assume::need(class.population.is_none(), "open classes")?;
        let breaks = breaks(&class.input, queue.question.horizon())?;
        for (load, &time) in loads.iter_mut().zip(queue.question.times) {
            assume::effort_left()?;
            *load += offered_load(&class.input, &breaks, time)?;
        }
    }
    if loads.iter().all(|load| load.is_finite()) { Ok(loads) } else { Err(Decline::too_slow()) }
}

/// `loads` has each class's offered load.
fn put_counts(queue: &VaryingQueue, loads: &[f64], asked: usize, writer: &mut RowWriter) {
    let order = queue.question.order();
    let subject = |metric| Subject::of(metric).at_time(asked);
    let present = |group| present(queue, loads, group, queue.question.times[asked]);

    for group in queue.question.groups() {
        writer.put(subject(Metric::L).for_class(group), &present(group));
        writer.put(subject(Metric::Q).for_class(group), &Marginal::zero(order));
    }
    if let Some(pmf) = present(None).probabilities(1) {
        writer.put(subject(Metric::Idle), &Marginal::indicator(pmf[0], order));
    }
    let by_class: Vec<Marginal> = (0..loads.len()).map(|class| present(Some(class))).collect();
    writer.put_product(subject(Metric::L), &by_class);
}

/// Nobody waits, and a sojourn is a service time. The classes can be mixed only if their intensities are known.
fn put_times(queue: &VaryingQueue, asked: usize, writer: &mut RowWriter) {
    let time = queue.question.times[asked];
    let can_arrive = |class: &VaryingClass| {
        class.has_poisson_batches() || (class.has_known_intensity() && class.rate_at(time) > 0.0)
    };
    if !queue.classes.iter().all(can_arrive) {
        return;
    }

    let order = queue.question.order();
    let weights = class_weights(queue, time);
    let waits = vec![Marginal::zero(order); weights.len()];
    let sojourns: Vec<_> = queue.classes.iter().map(|class| Marginal::of_law(class.service.at(time), order)).collect();
    writer.put_classes(Subject::of(Metric::W).at_time(asked), &weights, &waits);
    writer.put_classes(Subject::of(Metric::S).at_time(asked), &weights, &sojourns);
}

/// The number present of a group of classes.
fn present(queue: &VaryingQueue, loads: &[f64], group: Option<usize>, time: f64) -> Marginal {
    let order = queue.question.order();
    let classes = &queue.classes[queue.question.members(group)];
    let load = loads[queue.question.members(group)].iter().sum();
    let is_poisson = classes.iter().all(VaryingClass::is_poisson);

    let mut count = if is_poisson { Marginal::poisson(load, order) } else { Marginal::of_mean(load) };
    for class in classes.iter().filter(|class| class.initial > 0) {
        let chance_to_be_left = class.service.first().survival(time);
        count = count.plus_count(&binomial_count(class.initial, chance_to_be_left, order));
    }
    count
}

fn binomial_count(trials: usize, chance: f64, order: usize) -> Marginal {
    let factorial_moment = |k: usize| binomial(trials, k) * (1..=k).map(|i| i as f64 * chance).product::<f64>();
    let factorial_moments: Vec<f64> = (0..=order).map(factorial_moment).collect();
    let law = Binomial::new(chance.clamp(0.0, 1.0), trials as u64).ok();
    let pmf = move |length: usize| law.map(|law| (0..length as u64).map(|count| law.pmf(count)).collect());
    Marginal::of_moments(moments::from_factorial(&factorial_moments)).with_pmf(pmf)
}

/// The mean number present at `time` of those who have arrived.
fn offered_load(class: &VaryingClass, breaks: &[f64], time: f64) -> Outcome<f64> {
    if !class.has_known_intensity() {
        return Ok(class.mean_batch() * by_phases(class, breaks, time)?);
    }
    let stream = class.arrival.first();
    let under_one_law = |(from, to, service): (f64, f64, &Dist)| {
        let arrivals = Piece { from, to };
        if service.is_discrete() {
            by_atoms(stream, service, arrivals, time)
        } else {
            by_quadrature(stream, service, arrivals, breaks, time)
        }
    };
    Ok(class.mean_batch() * class.service.spans(time).map(under_one_law).sum::<f64>())
}

/// For each value of the service time, those are present who came less than that ago.
fn by_atoms(stream: &Stream, service: &Dist, arrivals: Piece, time: f64) -> f64 {
    effort::spend(EFFORT_PER_ATOM * service.atoms().len() as f64);
    let on_own_clock = |&(value, probability): &(f64, f64)| {
        let earliest = (time - value).clamp(arrivals.from, arrivals.to);
        probability * (stream.clock(arrivals.to) - stream.clock(earliest))
    };
    service.atoms().iter().map(on_own_clock).sum::<f64>() / stream.gap.mean()
}

fn by_quadrature(stream: &Stream, service: &Dist, arrivals: Piece, breaks: &[f64], time: f64) -> f64 {
    let to = arrivals.to;
    let from = arrivals.from.max(time - service.upper_quantile(NEGLIGIBLE)).min(to);
    let widest = SPANS_PER_PANEL * smooth_span(stream);
    let panels = (to - from) / widest;
    if panels > MOST_PANELS {
        return f64::NAN;
    }

    let later_breaks = &breaks[breaks.partition_point(|&at| at <= from)..];
    let mut edges: Vec<f64> = later_breaks.iter().copied().take_while(|&at| at < to).collect();
    edges.extend(corners(service, time));
    edges.extend((1..=panels as usize).map(|panel| from + panel as f64 * widest));

    let still_present = |arrival| stream.rate(arrival) * service.survival(time - arrival);
    let tolerance = PANEL_TOLERANCE * stream.peak_rate() * service.mean();
    quadrature::integrate_split(&still_present, (from, to), edges, tolerance)
}

/// For a phase-type stream whose intensity has to be followed through its phases.
fn by_phases(class: &VaryingClass, breaks: &[f64], time: f64) -> Outcome<f64> {
    let laws = interarrival_laws(class, "arrivals, or a start in equilibrium")?;
    let phases = Phases::new(&laws);
    // The chance of each phase, and then the integral so far.
    let mut state = arrival_phases_at_start(class, &laws);
    state.push(0.0);

    let mut edges = breaks.to_vec();
    edges.extend(class.service.entries().flat_map(|service| corners(service, time)));
    edges.retain(|&at| 0.0 < at && at < time);
    edges.extend([0.0, time]);
    edges.sort_by(f64::total_cmp);

    for ends in edges.windows(2) {
        follow_phases(class, &phases, Piece { from: ends[0], to: ends[1] }, time, &mut state)?;
    }
    Ok(state[phases.count()])
}

fn follow_phases(class: &VaryingClass, phases: &Phases, piece: Piece, time: f64, state: &mut [f64]) -> Outcome {
    let stream = class.arrival.at(piece.from);
    let start = &phases.starts[class.arrival.index_at(piece.from)];
    let service = class.service.at(piece.from);
    let mut equation = |now: f64, state: &[f64], slope: &mut [f64]| {
        let pace = stream.pace(piece.inside(now));
        let intensity = pace * state.iter().zip(&phases.exit).map(|(chance, exit)| chance * exit).sum::<f64>();
        for (slope, share) in slope.iter_mut().zip(start) {
            *slope = intensity * share;
        }
        for change in &phases.moves {
            slope[change.to] += pace * change.rate * state[change.from];
        }
        let middle = (piece.from + piece.to) / 2.0;
        slope[phases.count()] = intensity * service.survival_on_stretch(time - now, time - middle);
    };
    let longest_step = smooth_span(stream).min(1.0 / stream.peak_rate());
    ode::integrate(&mut equation, state, (piece.from, piece.to), longest_step, STEP_TOLERANCE)
        .ok_or_else(Decline::too_slow)
}

fn smooth_span(stream: &Stream) -> f64 {
    stream.profile.as_ref().map_or(f64::INFINITY, |profile| profile.smooth_span())
}

/// Where P(X > `time` − u) has a corner or changes scale, as u varies.
fn corners(service: &Dist, time: f64) -> impl Iterator<Item = f64> {
    /// Ages at the mean times the powers of 2 between these, and so many steps to each side of the mean.
    const LOWEST_OCTAVE: i32 = -12;
    const HIGHEST_OCTAVE: i32 = 49;
    const STEPS_NEAR_MEAN: i32 = 6;
    /// A step is a standard deviation, but at most this share of the mean.
    const LONGEST_STEP: f64 = 0.1;

    let mut ages = service.corners();
    ages.extend((LOWEST_OCTAVE..=HIGHEST_OCTAVE).map(|octave| service.mean() * 2f64.powi(octave)));
    for (_, law) in service.components() {
        let step = law.scv().sqrt().min(LONGEST_STEP);
        ages.extend((-STEPS_NEAR_MEAN..=STEPS_NEAR_MEAN).map(|steps| law.mean() * (1.0 + f64::from(steps) * step)));
    }
    ages.extend(service.values());
    ages.into_iter().map(move |age| time - age)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::laws::transient::testing::{solve_at, then};
    use crate::model::Statistic::{Mean, Pmf, Variance};

    const STATION: &str = "[station]\nservers = 'infinite'\n";

    /// With λ(t) = 2 + sin t and μ = 1, the equation m′ = λ − m has a solution in closed form.
    #[test]
    fn a_sinusoidal_rate_gives_a_poisson_count_of_the_known_mean() {
        let arrival = format!("{{ dist = 'exponential', rate = {{ base = 2, amplitude = 1, period = {TAU} }} }}");
        let time: f64 = 3.0;
        let solved = solve_at(&LAW, &format!("{STATION}{}", class(&arrival, &exponential(1.0))), time);
        let mean = 2.0 + (time.sin() - time.cos()) / 2.0 - 1.5 * (-time).exp();
        solved.assert_exact(then(Metric::L), Mean, mean, 1e-11);
        solved.assert_exact(then(Metric::L), Variance, mean, 1e-11);
        solved.assert_exact(then(Metric::Idle), Mean, (-mean).exp(), 1e-11);
    }

    /// Half of the services outlast time 2. So each initial customer is left with chance ½, and the load is 1 + ½.
    #[test]
    fn the_initial_customers_add_a_binomial_count() {
        let class = class(&exponential(1.0), "{ dist = 'empirical', values = [1, 3] }");
        let solved = solve_at(&LAW, &format!("{STATION}{class}initial = 2\n[observe]\npmf_to = 1"), 2.0);
        solved.assert_exact(then(Metric::L), Mean, 2.5, 1e-14);
        solved.assert_exact(then(Metric::L), Variance, 2.0, 1e-14);
        solved.assert_exact(then(Metric::L), Pmf(1), (-1.5f64).exp() * (0.5 + 0.25 * 1.5), 1e-14);
    }

    /// From a renewal, an Erlang-2 stream of rate 1 has the intensity 1 − e^(−4u).
    #[test]
    fn an_ordinary_start_follows_the_renewal_density() {
        let arrival = "{ dist = 'erlang', k = 2, rate = 1, start = 'ordinary' }";
        let time: f64 = 1.5;
        let solved = solve_at(&LAW, &format!("{STATION}{}", class(arrival, &exponential(1.0))), time);
        let mean = 1.0 - (-time).exp() - ((-time).exp() - (-4.0 * time).exp()) / 3.0;
        solved.assert_exact(then(Metric::L), Mean, mean, 1e-9);
    }
}
