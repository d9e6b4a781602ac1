//! Networks of infinite servers with Poisson arrivals, over time.
//!
//! Customers never meet, so the counts are independent and Poisson. The mean at a station is ∫ λ(t − u)·p(u) du, where
//! p(u) is the chance that a customer is there at the age u (Massey and Whitt 1993). p comes from following one
//! customer on a lattice of ages, with each service time rounded so as to keep its mean. The error falls as the square
//! of the step, so the step is halved and the means extrapolated until they settle.

use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{Network, NetworkClass};
use crate::laws::writer::{RowWriter, note_of_absolute_error};
use crate::model::{Feature, Features, Subject};
use crate::numerics::{effort, lattice};
use crate::table::{Kind, Metric};

pub(in crate::laws) const LAW: Law = Law {
    method: "infinite-network",
    system: "networks of M(t)/G/∞ stations",
    source: "Massey and Whitt (1993)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::InfiniteServers,
        Feature::RateProfile,
        Feature::InstantService,
    ]),
    solver: Solver::Network(solve),
};

/// Of the first lattice, in a mean passage or up to the last time.
const FIRST_STEPS: f64 = 32.0;
/// A lattice that holds the fixed times may be this much finer than that.
const MOST_REFINEMENT_FOR_FIXED_TIMES: f64 = 64.0;
const MOST_AGES: usize = 1 << 16;
/// Relative, but absolute for means below 1.
const TOLERANCE: f64 = 3e-7;
/// With a larger error there is no answer.
const WORST_ERROR: f64 = 1e-3;
/// A chance of being anywhere, or of a longer service, that adds nothing.
const NEGLIGIBLE: f64 = 1e-13;
const EFFORT_PER_TERM: f64 = 0.5;
const EFFORT_PER_POINT: f64 = 150.0;

/// One customer's way through the stages of its route, age by age.
struct Walk<'a> {
    class: &'a NetworkClass<'a>,
    /// By stage: the chance of each length of service, the longest first.
    services: Vec<Vec<f64>>,
    /// By stage and age: the chance of coming to it then, and of being at it until the next age.
    coming: Vec<Vec<f64>>,
    staying: Vec<Vec<f64>>,
}

impl<'a> Walk<'a> {
    fn new(class: &'a NetworkClass<'a>, step: f64, ages: usize) -> Self {
        let on_lattice = |station: usize| {
            let law = class.service(station);
            let longest = law.upper_quantile(NEGLIGIBLE * NEGLIGIBLE) / step;
            let mut masses = law.on_lattice(step, (longest + 2.0).min(ages as f64) as usize);
            effort::spend(EFFORT_PER_POINT * masses.len() as f64);
            masses.reverse();
            masses
        };
        let stages = &class.route.stages;
        Self {
            class,
            services: stages.iter().map(|stage| on_lattice(stage.station)).collect(),
            coming: vec![Vec::new(); stages.len()],
            staying: vec![Vec::new(); stages.len()],
        }
    }

    /// The chance of leaving a stage at the next age, after a service that has taken time.
    fn leaving(&self, stage: usize) -> f64 {
        let [longer @ .., _] = &self.services[stage][..] else { return 0.0 };
        let coming = &self.coming[stage];
        let terms = longer.len().min(coming.len());
        effort::spend(EFFORT_PER_TERM * terms as f64);
        dot(&longer[longer.len() - terms..], &coming[coming.len() - terms..])
    }

    /// Goes on by one age, and gives the chance that the customer is still there.
    fn advance(&mut self) -> Outcome<f64> {
        let route = self.class.route;
        let mut leaving: Vec<f64> = (0..route.stages.len()).map(|stage| self.leaving(stage)).collect();
        let mut coming = vec![0.0; leaving.len()];
        let mut on_the_way = vec![0.0; leaving.len()];
        if self.coming[0].is_empty() {
            for entry in &route.entries {
                on_the_way[entry.to] = entry.probability;
            }
        }
        let send = |on_the_way: &mut [f64], from: usize, chance: f64| {
            for step in &route.stages[from].onward {
                on_the_way[step.to] += chance * step.probability;
            }
        };
        for (stage, &chance) in leaving.iter().enumerate() {
            send(&mut on_the_way, stage, chance);
        }
        // Services that are rounded to 0 take a customer further at the same age.
        while on_the_way.iter().any(|&chance| chance > NEGLIGIBLE * NEGLIGIBLE) {
            for stage in 0..coming.len() {
                let chance = std::mem::take(&mut on_the_way[stage]);
                let at_once = chance * self.services[stage].last().copied().unwrap_or(0.0);
                coming[stage] += chance;
                leaving[stage] += at_once;
                send(&mut on_the_way, stage, at_once);
                effort::spend((2 + route.stages[stage].onward.len()) as f64);
            }
            assume::effort_left()?;
        }

        let mut anywhere = 0.0;
        for (stage, staying) in self.staying.iter_mut().enumerate() {
            let chance = staying.last().copied().unwrap_or(0.0) + coming[stage] - leaving[stage];
            staying.push(chance);
            self.coming[stage].push(coming[stage]);
            anywhere += chance;
        }
        Ok(anywhere)
    }
}

/// In several running sums, which the compiler turns into vector code.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    const SUMS: usize = 8;
    let (left_chunks, left_rest) = left.as_chunks::<SUMS>();
    let (right_chunks, right_rest) = right.as_chunks::<SUMS>();
    let mut sums = [0.0; SUMS];
    for (left, right) in left_chunks.iter().zip(right_chunks) {
        for lane in 0..SUMS {
            sums[lane] += left[lane] * right[lane];
        }
    }
    sums.iter().sum::<f64>() + left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum::<f64>()
}

/// The mean numbers of a class by time, then station, on a lattice of this step.
fn means_on_lattice(network: &Network, class: &NetworkClass, step: f64) -> Outcome<Vec<f64>> {
    let ages_to_horizon = (network.question.horizon() / step).ceil().max(1.0);
    let mut walk = Walk::new(class, step, ages_to_horizon.min(MOST_AGES as f64) as usize + 1);
    let mut ages = 1;
    while walk.advance()? > NEGLIGIBLE && (ages as f64) < ages_to_horizon {
        ages += 1;
        assume::at_most(ages as f64, MOST_AGES as f64, "steps of a passage")?;
    }

    let mut means = Vec::new();
    for &time in network.question.times {
        let by_then: Vec<f64> = (0..=ages).map(|age| class.arrivals_by((time - age as f64 * step).max(0.0))).collect();
        let arrivals: Vec<f64> = by_then.windows(2).map(|pair| pair[0] - pair[1]).collect();
        let mut at_stations = vec![0.0; network.stations.len()];
        for (stage, staying) in class.route.stages.iter().zip(&walk.staying) {
            at_stations[stage.station] += dot(staying, &arrivals);
        }
        means.extend(at_stations);
        effort::spend(ages as f64 * (EFFORT_PER_POINT / 4.0 + EFFORT_PER_TERM * walk.staying.len() as f64));
        assume::effort_left()?;
    }
    Ok(means)
}

/// It divides the fixed service times and the times asked where that is cheap, since the means have corners there.
fn first_step(network: &Network, class: &NetworkClass) -> f64 {
    let stations = || 0..network.stations.len();
    let passage: f64 = stations().map(|station| class.demand(station)).sum();
    let spans = [passage, network.question.horizon()].into_iter().filter(|&span| span > 0.0);
    let widest = spans.reduce(f64::min).unwrap_or(1.0) / FIRST_STEPS;
    let finest = widest / MOST_REFINEMENT_FOR_FIXED_TIMES;
    let fixed_times = || stations().flat_map(|station| class.service(station).values());
    let common = lattice::common_step_of(fixed_times().chain(network.question.times.iter().copied()), finest)
        .or_else(|| lattice::common_step_of(fixed_times(), finest));
    common.filter(|&common| common > 0.0).map_or(widest, |common| common / (common / widest).ceil())
}

struct Extrapolated {
    /// By time, then station.
    means: Vec<f64>,
    error: f64,
}

fn means_of(network: &Network, class: &NetworkClass) -> Outcome<Extrapolated> {
    let mut step = first_step(network, class);
    let mut coarse = means_on_lattice(network, class, step)?;
    let mut best = Extrapolated { means: vec![f64::INFINITY; coarse.len()], error: f64::INFINITY };
    while best.error > TOLERANCE {
        step /= 2.0;
        let fine = match means_on_lattice(network, class, step) {
            Ok(fine) => fine,
            Err(_) if best.error < WORST_ERROR && !effort::is_spent() => break,
            Err(reason) => return Err(reason),
        };
        let means: Vec<f64> =
            fine.iter().zip(&coarse).map(|(fine, coarse)| ((4.0 * fine - coarse) / 3.0).max(0.0)).collect();
        let changes = means.iter().zip(&best.means).map(|(new, old)| (new - old).abs() / new.max(1.0));
        best = Extrapolated { error: changes.fold(0.0, f64::max), means };
        coarse = fine;
    }
    Ok(best)
}

fn put_counts(writer: &mut RowWriter, subject: Subject, mean: f64) {
    let order = writer.question().order();
    writer.put(subject.with(Metric::L), &Marginal::poisson(mean, order));
    writer.put(subject.with(Metric::Idle), &Marginal::indicator((-mean).exp(), order));
}

fn put_times(writer: &mut RowWriter, network: &Network, time: usize) {
    let question = network.question;
    let order = question.order();
    for (index, class) in network.classes.iter().enumerate() {
        let passage = Subject::of(Metric::S).for_class(question.group(index)).at_time(time);
        let mut mean = 0.0;
        for station in (0..network.stations.len()).filter(|&station| class.route.reaches(station)) {
            writer.put(Subject { station: Some(station), ..passage }, &Marginal::of_law(class.service(station), order));
            mean += class.demand(station);
        }
        writer.put(passage, &Marginal::of_mean(mean));
    }
}

fn solve(network: &Network, writer: &mut RowWriter) -> Outcome {
    if network.stations.iter().any(|node| node.servers.is_some()) {
        return Err(Decline::needs("infinitely many servers at every station"));
    }
    let question = network.question;
    let stations = network.stations.len();
    let classes: Vec<Extrapolated> =
        network.classes.iter().map(|class| means_of(network, class)).collect::<Outcome<_>>()?;
    let error = classes.iter().map(|class| class.error).fold(0.0, f64::max);

    for time in 0..question.times.len() {
        put_times(writer, network, time);
    }
    for time in 0..question.times.len() {
        for group in question.groups() {
            let mean_at = |station: usize| -> f64 {
                classes[question.members(group)].iter().map(|class| class.means[time * stations + station]).sum()
            };
            let total = (0..stations).map(mean_at).sum();
            for (station, mean) in (0..stations).map(|station| (Some(station), mean_at(station))).chain([(None, total)])
            {
                let subject = Subject { station, metric: Metric::W, class: group, time: Some(time) };
                writer.exact_if(true);
                writer.set_note(None);
                writer.put(subject, &Marginal::zero(question.order()));
                writer.put(subject.with(Metric::Q), &Marginal::zero(question.order()));
                writer.exact_if(error <= TOLERANCE);
                writer.set_note((error > TOLERANCE).then(|| note_of_absolute_error(error * mean.max(1.0))));
                put_counts(writer, subject, mean);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::network::testing::{at, services, stations};
    use crate::laws::testing::{exponential, solve_alone};
    use crate::model::Statistic::{Mean, Variance};

    const DELAY: &str = "servers = 'infinite'";

    /// With feedback of 1/2, a stay is exponential with mean 2.
    #[test]
    fn feedback_lengthens_an_exponential_stay() {
        let law = exponential(1.0);
        let class = format!("[[class]]\narrival = {law}\nrouting = {{ a = {{ a = 0.5 }} }}\nservice = {law}\n");
        let solved = solve_alone(&LAW, &(stations(&[DELAY]) + &class + "[run]\ntimes = [1.2345, 1e4]"));
        solved.assert_exact(at(Metric::L, 0).at_time(0), Mean, 2.0 * (1.0 - (-1.2345f64 / 2.0).exp()), 1e-6);
        solved.assert_exact(Subject::of(Metric::L).at_time(1), Variance, 2.0, 1e-6);
    }

    #[test]
    fn a_fixed_stay_delays_the_next_station() {
        let class =
            format!("[[class]]\narrival = {}\n{}", exponential(0.5), services(&["1.5".into(), exponential(1.0)]));
        let solved = solve_alone(&LAW, &(stations(&[DELAY, DELAY]) + &class + "[run]\ntimes = [1, 4]"));
        solved.assert_exact(at(Metric::L, 1).at_time(0), Mean, 0.0, 1e-9);
        solved.assert_exact(at(Metric::L, 0).at_time(1), Mean, 3.0, 1e-9);
        solved.assert_exact(at(Metric::L, 1).at_time(1), Mean, 2.0 * (1.0 - (-2.5f64).exp()), 1e-6);
    }
}
