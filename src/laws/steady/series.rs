//! The two simple series of single servers.
//!
//! With Poisson arrivals and exponential service each station is an M/M/1 queue. The numbers at the stations are
//! independent, and so are a customer's sojourns (Burke 1956). With fixed service times, all the waiting might as well
//! be done in front of the slowest server (Friedman 1965). Nobody overtakes, so the number in the whole line follows
//! from the distributional law.

use super::delays::{put_delays, put_number_present};
use super::input::{Input, PhaseTypeClass};
use super::workload::Workload;
use crate::dist::{Dist, PhaseType};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::time::Time;
use crate::laws::view::Tandem;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Subject};
use crate::numerics::matrix::row;
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "series",
    system: "M/M/1 stations in series, and PH/D/1 stations in series",
    source: "Burke (1956), Friedman (1965), and the distributional law",
    kind: Kind::Exact,
    covers: Features::of(&[Feature::RenewalArrivals, Feature::Series]),
    solver: Solver::Tandem(solve),
};

/// The times of a customer in the whole line.
struct Passage {
    wait: Marginal,
    sojourn: Time,
}

fn solve(tandem: &Tandem, writer: &mut RowWriter) -> Outcome {
    let arrivals = assume::phase_type(tandem.gap, "arrivals")?;
    let passage = if tandem.services.iter().all(|service| service.fixed().is_some()) {
        with_fixed_services(tandem, &arrivals)?
    } else {
        let memoryless = tandem.gap.is_exponential() && tandem.services.iter().all(|service| service.is_exponential());
        assume::need(memoryless, "fixed service times, or exponential ones with Poisson arrivals")?;
        with_exponential_services(tandem, writer)
    };
    put_number_present(writer, None, &passage.sojourn, &arrivals);
    put_delays(writer, &[tandem.rate], &[passage.wait], &[passage.sojourn.marginal]);
    Ok(())
}

fn with_fixed_services(tandem: &Tandem, arrivals: &PhaseType) -> Outcome<Passage> {
    let times = || tandem.services.iter().map(|service| service.mean());
    let longest = Dist::deterministic(times().fold(0.0, f64::max));
    let at_slowest = Workload::new(Input::new(&[PhaseTypeClass { arrivals: arrivals.clone(), service: longest }])?);

    let wait = at_slowest.found_by(0, tandem.question.order(), tandem.question.time_scale);
    let sojourn = wait.plus_law(&Dist::deterministic(times().sum()));
    Ok(Passage { wait: wait.marginal, sojourn })
}

/// Also puts the rows of each station, and Q and `idle` of the line.
fn with_exponential_services(tandem: &Tandem, writer: &mut RowWriter) -> Passage {
    let order = tandem.question.order();
    let mut number_waiting = Marginal::zero(order);
    let mut mean_wait = 0.0;
    let mut all_idle = 1.0;
    let mut sojourn_rates = Vec::new();
    for (index, service) in tandem.services.iter().enumerate() {
        let station = MarkovianStation::new(tandem.rate, service, order);
        station.put(writer, index);
        number_waiting = number_waiting.plus_count(&station.number_waiting());
        mean_wait += station.wait().mean();
        all_idle *= 1.0 - station.load;
        sojourn_rates.push(station.sojourn_rate);
    }
    writer.put(Subject::of(Metric::Q), &number_waiting);
    writer.put(Subject::of(Metric::Idle), &Marginal::indicator(all_idle, order));

    let sojourn = PhaseType::in_series(&sojourn_rates, &vec![0.0; sojourn_rates.len()]);
    let sojourn = Time::matrix_exponential(&sojourn.start, &sojourn.generator, order);
    Passage { wait: Marginal::of_mean(mean_wait), sojourn }
}

/// M/M/1.
struct MarkovianStation {
    load: f64,
    /// μ − λ.
    sojourn_rate: f64,
    order: usize,
}

impl MarkovianStation {
    fn new(rate: f64, service: &Dist, order: usize) -> Self {
        let load = rate * service.mean();
        Self { load, sojourn_rate: rate * (1.0 - load) / load, order }
    }

    /// A time that is like the sojourn with this probability, and else 0.
    fn sojourn_with(&self, probability: f64) -> Marginal {
        Time::matrix_exponential(&row(&[probability]), &row(&[-self.sojourn_rate]), self.order).marginal
    }

    fn wait(&self) -> Marginal {
        self.sojourn_with(self.load)
    }

    fn number_waiting(&self) -> Marginal {
        let load = self.load;
        Marginal::geometric_after(vec![1.0 - load * load, (1.0 - load) * load * load], load, self.order)
    }

    fn put(&self, writer: &mut RowWriter, station: usize) {
        let subject = |metric| Subject { station: Some(station), ..Subject::of(metric) };
        let present = Marginal::geometric_after(vec![1.0 - self.load], self.load, self.order);
        writer.put(subject(Metric::W), &self.wait());
        writer.put(subject(Metric::S), &self.sojourn_with(1.0));
        writer.put(subject(Metric::L), &present);
        writer.put(subject(Metric::Q), &self.number_waiting());
        writer.put(subject(Metric::LArrival), &present);
        writer.put(subject(Metric::LDeparture), &present);
        writer.put(subject(Metric::Idle), &Marginal::indicator(1.0 - self.load, self.order));
        writer.put(subject(Metric::Workload), &self.wait());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, solve_alone};
    use crate::model::Statistic::{Cdf, Mean, Pmf, Variance};

    const TWO_STATIONS: &str = "[[station]]\n[[station]]\n[observe]\ncdf_at = [4]\npmf_to = 1";

    /// The loads are ½ and ¼, and the sojourns have the rates ½ and 3/2.
    #[test]
    fn exponential_stations_are_independent_m_m_1_queues() {
        let services = format!("{{ 1 = {}, 2 = {} }}", exponential(1.0), exponential(0.5));
        let solved = solve_alone(&LAW, &(class(&exponential(2.0), &services) + TWO_STATIONS));
        let at_second = Subject { station: Some(1), ..Subject::of(Metric::W) };
        solved.assert_exact(at_second, Mean, 1.0 / 6.0, 1e-12);
        solved.assert_exact(Subject::of(Metric::S), Cdf(0), 1.0 - 1.5 * (-2.0f64).exp() + 0.5 * (-6.0f64).exp(), 1e-9);
        solved.assert_exact(Subject::of(Metric::L), Pmf(1), 0.5 * 0.75 * (0.5 + 0.25), 1e-9);
        solved.assert_exact(Subject::of(Metric::Q), Pmf(0), 0.75 * 0.9375, 1e-12);
    }

    #[test]
    fn fixed_services_match_values_computed_apart() {
        let solved = solve_alone(&LAW, &(class(&erlang(2, 1.0), "{ 1 = 0.5, 2 = 0.8 }") + TWO_STATIONS));
        solved.assert_exact(Subject::of(Metric::S), Variance, 0.836982375, 1e-6);
        solved.assert_exact(Subject::of(Metric::S), Cdf(0), 0.95693334, 1e-6);
        solved.assert_exact(Subject::of(Metric::L), Pmf(1), 0.311148014, 1e-6);
    }
}
