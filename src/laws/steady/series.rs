//! The two simple series of single servers: all exponential with Poisson arrivals, or all deterministic.

use super::input::Input;
use super::workload::Workload;
use crate::dist::{Dist, PhaseType};
use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::time::Time;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Model, Subject};
use crate::numerics::matrix::row;
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "series",
    system: "M/M/1 stations in series, and PH/D/1 stations in series",
    source: "Burke (1956), Friedman (1965), and the distributional law",
    kind: Kind::Exact,
    solve,
};

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    assume::need(model.stations.len() > 1, "stations in series")?;
    let (class, order) = (assume::one_class(model)?, model.observe.order());
    let plain = |(index, station): (usize, &crate::model::Station)| {
        station.servers == Some(1)
            && station.speeds.is_empty()
            && model.serves_in_order(index)
            && model.time_away(index) == 0.0
    };
    assume::need(
        model.stations.iter().enumerate().all(plain),
        "one plain first-come-first-served server at each station",
    )?;
    let works: Vec<&Dist> = class.service.iter().map(|schedule| schedule.first()).collect();
    let arrivals = assume::phase_type(class.gap(), "arrivals")?;
    let (wait, sojourn) = if works.iter().all(|work| work.fixed().is_some_and(|time| time > 0.0)) {
        // All the waiting might as well be done in front of the slowest server.
        let slowest = Dist::deterministic(works.iter().map(|work| work.mean()).fold(0.0, f64::max));
        let wait = Workload::new(Input::new(&[(arrivals.clone(), slowest)])?).found_by(0, order, model.time_scale());
        let sojourn = wait.plus_law(&Dist::deterministic(works.iter().map(|work| work.mean()).sum()));
        (wait.marginal, sojourn)
    } else {
        assume::need(
            class.is_poisson() && works.iter().all(|work| work.is_exponential()),
            "fixed service times, or exponential ones with Poisson arrivals",
        )?;
        exponential_stations(model, sheet)
    };
    sheet.put_counts(None, None, &sojourn, &arrivals);
    sheet.put_delays(&[wait], &[sojourn.marginal]);
    Ok(())
}

/// Each station is an M/M/1 queue, and the numbers at them are independent, as are a customer's sojourns.
fn exponential_stations(model: &Model, sheet: &mut Sheet) -> (Marginal, Time) {
    let order = model.observe.order();
    let (mut queued, mut rates, mut wait, mut empty) = (Marginal::zero(order), Vec::new(), 0.0, 1.0);
    for station in 0..model.stations.len() {
        let load = model.load(station);
        let rate = model.rate() * (1.0 - load) / load;
        let [waiting, staying] =
            [load, 1.0].map(|share| Time::matrix_exponential(&row(&[share]), &row(&[-rate]), order).marginal);
        let (present, in_queue) = (
            Marginal::geometric_after(vec![1.0 - load], load, order),
            vec![1.0 - load * load, (1.0 - load) * load * load],
        );
        let in_queue = Marginal::geometric_after(in_queue, load, order);
        let idle = Marginal::indicator(1.0 - load, order);
        let marginals = [&waiting, &staying, &present, &in_queue, &present, &present, &idle, &waiting];
        Metric::OBSERVABLE.into_iter().zip(marginals).for_each(|(metric, marginal)| {
            sheet.put(Subject { station: Some(station), ..Subject::of(metric) }, marginal)
        });
        (queued, wait, empty) = (queued.plus_count(&in_queue), wait + waiting.mean(), empty * (1.0 - load));
        rates.push(rate);
    }
    sheet.put(Subject::of(Metric::Q), &queued);
    sheet.put(Subject::of(Metric::Idle), &Marginal::indicator(empty, order));
    let passage = PhaseType::in_series(&rates, &vec![0.0; rates.len()]);
    (Marginal::of_mean(wait), Time::matrix_exponential(&passage.start, &passage.generator, order))
}
