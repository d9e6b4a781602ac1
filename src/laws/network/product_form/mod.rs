//! Networks of product form: open, closed and mixed.
//!
//! The chance of a state is a product with one factor for each station. `factor` gives that of a station, summed over
//! the open customers, and `closed` combines the factors into the law of the closed customers at each. An open
//! arrival finds the steady state, and a closed one that of the network without itself (Lavenberg and Reiser 1980;
//! Sevcik and Mitrani 1981). That gives the times of a visit. Of a passage only the mean follows.

mod closed;
mod convolution;
mod counts;
mod factor;
mod station;
mod waits;

use self::closed::ClosedPart;
use self::counts::{count_of, sum_of};
use self::factor::Factor;
use self::station::Visits;
use super::means::{put_flows, put_means, subject_of};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::{Network, NetworkClass};
use crate::laws::writer::RowWriter;
use crate::model::{Model, Subject};
use crate::table::{Kind, Metric};

pub(in crate::laws) const LAW: Law = Law {
    method: "product-form",
    system: "open, closed and mixed networks of product form",
    source: "Jackson (1957); Baskett, Chandy, Muntz and Palacios (1975); Kelly (1975); Buzen (1973)",
    kind: Kind::Exact,
    covers: Model::FEATURES_OF_PRODUCT_FORM,
    solver: Solver::Network(solve),
};

/// The probabilities of all stations together.
const MOST_PROBABILITIES: f64 = 2e7;

fn solve(network: &Network, writer: &mut RowWriter) -> Outcome {
    assume::need(
        network.has_product_form(),
        "at each station processor sharing, infinite servers, one server with LCFS and resume, or FIFO with one \
         exponential law for all classes; and in each closed class a time that is not discrete",
    )?;
    let factors: Vec<Factor> = (0..network.stations.len()).map(|station| Factor::new(network, station)).collect();
    assume::at_most(factors.iter().map(Factor::reach_of_open_count).sum(), MOST_PROBABILITIES, "probabilities")?;
    let closed = ClosedPart::solve(network, &factors)?;
    let passages: Vec<f64> = (0..network.classes.len())
        .map(|class| closed.throughput(class).unwrap_or(network.classes[class].outside_rate()))
        .collect();

    let visit = |(station, factor)| Visits::new(network, station, factor, closed.at_station(station), &passages);
    let stations: Vec<Visits> = factors.iter().enumerate().map(visit).collect::<Outcome<_>>()?;
    let means: Vec<_> = stations.iter().map(Visits::means).collect();
    put_means(writer, network, &passages, &means);
    put_flows(writer, network, &passages);
    if network.classes.iter().all(|class| class.population.is_none()) {
        put_independent_counts(writer, network, &stations);
    } else {
        put_closed_counts(writer, network, &closed, &passages);
    }
    for station in &stations {
        station.put(writer);
    }
    for group in network.question.groups() {
        for metric in [Metric::Lost, Metric::Abandoned] {
            writer.put(subject_of(None, group).with(metric), &Marginal::of_mean(0.0));
        }
    }
    Ok(())
}

/// With only open classes the stations are independent, and the arrivals see the steady state.
fn put_independent_counts(writer: &mut RowWriter, network: &Network, stations: &[Visits]) {
    let order = network.question.order();
    for group in network.question.groups() {
        let whole = subject_of(None, group);
        let sum =
            |metric| Some(sum_of(stations.iter().map(|station| station.count(metric, group)).collect::<Option<_>>()?));
        for metric in [Metric::L, Metric::Q, Metric::Busy, Metric::LArrival, Metric::LDeparture] {
            let summed = if matches!(metric, Metric::Q | Metric::Busy) { metric } else { Metric::L };
            if let Some(count) = writer.wants(whole.with(metric)).then(|| sum(summed)).flatten() {
                writer.put(whole.with(metric), &count);
            }
        }
    }
    let empty = stations.iter().map(Visits::chance_of_empty).product();
    writer.put(Subject::of(Metric::Idle), &Marginal::indicator(empty, order));
}

/// Those of a closed class who do not think are in the system.
fn put_closed_counts(writer: &mut RowWriter, network: &Network, closed: &ClosedPart, passages: &[f64]) {
    let question = network.question;
    let order = question.order();
    let in_system = closed.in_system();
    let put_seen = |writer: &mut RowWriter, group, seen: &Marginal| {
        writer.put(subject_of(None, group).with(Metric::LArrival), seen);
        writer.put(subject_of(None, group).with(Metric::LDeparture), seen);
    };
    for (class, own) in in_system.classes.iter().enumerate() {
        let Some(own) = own else { continue };
        writer.put(subject_of(None, question.group(class)), &count_of(own.present.clone(), order));
        put_seen(writer, question.group(class), &count_of(own.found.clone(), order));
    }
    if network.classes.iter().map(NetworkClass::outside_rate).sum::<f64>() > 0.0 {
        return;
    }
    writer.put(Subject::of(Metric::L), &count_of(in_system.total.clone(), order));
    writer.put(Subject::of(Metric::Idle), &Marginal::indicator(in_system.total[0], order));
    let found: Vec<Marginal> =
        in_system.classes.iter().flatten().map(|own| count_of(own.total_found.clone(), order)).collect();
    put_seen(writer, None, &Marginal::mixture(passages, &found));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::network::testing::{at, services, stations};
    use crate::laws::testing::{exponential, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Tail};

    fn exponentials(means: &[f64]) -> String {
        services(&Vec::from_iter(means.iter().copied().map(exponential)))
    }

    /// The second station is M/M/2 with 1 of offered work: a third wait, and then for a time of rate 1.
    #[test]
    fn an_open_station_is_a_plain_queue_down_to_its_far_tail() {
        let class = format!(
            "[[class]]\narrival = {}\nenter = 'a'\nrouting = {{ a = 'b', b = {{ a = 0.5 }} }}\n",
            exponential(2.0)
        );
        let observe = "[observe]\ncdf_at = [1]\ntail_at = [30]\npmf_to = 1";
        let solved =
            solve_alone(&LAW, &(stations(&["", "servers = 2"]) + &class + &exponentials(&[0.5, 1.0]) + observe));
        solved.assert_exact(at(Metric::W, 1), Cdf(0), 1.0 - (-1f64).exp() / 3.0, 1e-13);
        solved.assert_exact(at(Metric::S, 1), Cdf(0), 1.0 - (1.0 + 1.0 / 3.0) * (-1f64).exp(), 1e-13);
        solved.assert_exact(Subject::of(Metric::L), Pmf(0), 0.5 / 3.0, 1e-13);
        let tail = |subject| solved.row(subject, Tail(0)).unwrap().value;
        assert!((tail(at(Metric::L, 0)) / 0.5f64.powi(31) - 1.0).abs() < 1e-9);
        assert!((tail(at(Metric::W, 1)) * 3.0 / (-30f64).exp() - 1.0).abs() < 1e-9);
    }

    /// All ways to split the customers between two equal stations are equally likely.
    #[test]
    fn a_large_population_keeps_its_digits() {
        let class = format!("[[class]]\npopulation = 100_000\nthink = 0\n{}", exponentials(&[1.0, 1.0]));
        let solved = solve_alone(&LAW, &(stations(&["", ""]) + &class));
        solved.assert_exact(Subject::of(Metric::Throughput), Mean, 100_000.0 / 100_001.0, 1e-9);
        solved.assert_exact(at(Metric::LArrival, 1), Mean, 99_999.0 / 2.0, 1e-9);
    }

    #[test]
    fn a_closed_class_of_fixed_times_never_forgets_its_start_and_is_declined() {
        let class = "[[class]]\npopulation = 3\nthink = 1\nservice = { a = 1, b = 2 }";
        let solved = solve_alone(&LAW, &(stations(&["discipline = 'processor-sharing'"; 2]) + class));
        assert!(solved.declined().unwrap().ends_with("a time that is not discrete"));
    }
}
