//! The pointwise stationary fluid flow approximation (Agnew 1976; Wang, Tipper and Banerjee 1996).
//!
//! The mean number x at a station follows x′ = inflow − θ(x), where θ(x) is the throughput at which the steady state
//! would hold x. So it lags behind the input, lives through overload, and ends in the steady state of `two-moment`.
//! Each step is implicit, which keeps it stable however long it is.

use super::rows::{self, ClassMeans};
use super::station::delays;
use super::streams::Streams;
use super::work::MeanDelay;
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::{Flow, OpenSystem};
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Station};
use crate::table::Kind;

pub(in crate::laws) const LAW: Law = Law {
    method: "psffa",
    system: "any station that serves everybody, and open networks of such: the means, from the flow in and out",
    source: "Wang, Tipper and Banerjee (1996), with the steady state of `two-moment`",
    kind: Kind::Approximation,
    covers: Features::START.union(Features::ORDERS_WITHOUT_WASTE).union(Features::BURSTS).and(&[
        Feature::Series,
        Feature::Routing,
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Speeds,
        Feature::RandomOrder,
        Feature::Dispatch,
        Feature::RepeatDifferent,
        Feature::RepeatIdentical,
        Feature::RenewalArrivals,
        Feature::InstantService,
        Feature::RateProfile,
        Feature::ArrivalSchedule,
        Feature::ServiceScheduleAtArrival,
        Feature::ServiceScheduleAtStart,
    ]),
    solver: Solver::OpenSystem(solve),
};

/// Up to the last time. Each time asked ends a step too.
const STEPS: f64 = 500.0;
const HALVINGS: usize = 32;
/// The most by which a step can raise the throughputs over what the times of the step before suggest.
const MOST_CHANGE: f64 = 64.0;
/// Stands in for a divisor of 0.
const NO_TIME: f64 = 1e-150;
/// What the halvings leave of a backlog, as a share of a sojourn.
const ROUNDING: f64 = 1e-5;

/// One station.
struct Level {
    /// By class.
    present: Vec<f64>,
    /// In the last step.
    departed: Vec<f64>,
    /// At its end.
    means: Vec<ClassMeans>,
}

fn solve(system: &OpenSystem, writer: &mut RowWriter) -> Outcome {
    assume::need(writer.lacks_exact_means(), "a system whose means no exact solver gives")?;
    system.need_finite_variances()?;
    system.need_equal_speeds_to_compare()?;
    let question = system.question;
    let none = vec![0.0; system.routes.len()];
    let empty = |_| Level { present: none.clone(), departed: none.clone(), means: Vec::new() };
    let mut levels: Vec<Level> = system.stations.iter().map(empty).collect();
    let mut streams = Streams::new(system);

    let mut come = none.clone();
    let mut from = 0.0;
    for (asked, &time) in question.times.iter().enumerate() {
        let steps = if time > from { (STEPS * (time - from) / question.horizon()).ceil() } else { 1.0 };
        let length = (time - from) / steps;
        for steps_left in (0..steps as usize).rev() {
            assume::effort_left()?;
            let end = time - steps_left as f64 * length;
            let come_by_end = system.customers_by(end);
            let arrived = come_by_end.iter().zip(&come).map(|(now, before)| (now - before).max(0.0)).collect();
            Step { end, length, arrived }.take(system, &mut streams, &mut levels)?;
            come = come_by_end;
        }
        from = time;
        rows::put(writer, system, Some(asked), &Vec::from_iter(levels.iter().map(|level| level.means.clone())));
    }
    Ok(())
}

struct Step {
    end: f64,
    length: f64,
    /// From outside, by class.
    arrived: Vec<f64>,
}

impl Step {
    /// Station by station. Those who go back to an earlier one get there in the next step.
    fn take(&self, system: &OpenSystem, streams: &mut Streams, levels: &mut [Level]) -> Outcome {
        for (index, station) in system.stations.iter().enumerate() {
            for (class, route) in system.routes.iter().enumerate() {
                levels[index].present[class] += route.stop(index).entry * self.arrived[class];
            }
            for link in streams.links_into(index) {
                levels[index].present[link.class] += link.share * levels[link.from].departed[link.class];
            }

            let mut flows = streams.flows(index, self.end);
            let setup_left = station.setup.as_ref().map_or(0.0, |setup| setup.mean()) - self.end;
            let working = self.length.min(-setup_left).max(0.0);
            let level = &mut levels[index];
            level.serve(station, &mut flows, working).ok_or_else(|| Decline::unreliable("it finds no throughput"))?;
            level.hold_up(setup_left);
            streams.depart(index, &flows);
        }
        Ok(())
    }
}

impl Level {
    /// Sets the rates of the `flows` to the throughputs at the end of a step in which the station works for so long.
    fn serve(&mut self, station: &Station, flows: &mut [Flow], working: f64) -> Option<()> {
        let total: f64 = self.present.iter().sum();
        let paces = self.paces(flows, working);
        let emptying_factors = self.present.iter().zip(&paces).map(|(present, pace)| present / (pace * working));
        let most = emptying_factors.fold(MOST_CHANGE, f64::min);

        // All paces change by one factor: the greatest at which those who stay and those who leave are no more than all.
        let mut delays_at = |factor: f64| {
            for (flow, pace) in flows.iter_mut().zip(&paces) {
                flow.rate = factor * pace;
            }
            let delays = delays(station, flows)?;
            let used: f64 = flows.iter().zip(&delays).map(|(flow, delay)| flow.rate * (delay.sojourn + working)).sum();
            (used <= total).then_some(delays)
        };
        let mut low = 0.0;
        let mut high = most;
        for _ in (0..HALVINGS).filter(|_| total > 0.0) {
            let middle = (low + high) / 2.0;
            if delays_at(middle).is_some() { low = middle } else { high = middle }
        }
        let delays = delays_at(low)?;

        self.departed = flows.iter().map(|flow| flow.rate * working).collect();
        for (present, departed) in self.present.iter_mut().zip(&self.departed) {
            *present = (*present - departed).max(0.0);
        }
        self.means = self.means_with(flows, &delays);
        Some(())
    }

    /// Each class leaves at its number over the time that it needed last, so one that waits longer piles up.
    fn paces(&self, flows: &[Flow], working: f64) -> Vec<f64> {
        let pace = |class: usize| {
            let time_needed = self.means.get(class).map_or(flows[class].service.mean(), |own| own.delay.sojourn);
            self.present[class] / (time_needed + working).max(NO_TIME)
        };
        (0..flows.len()).map(pace).collect()
    }

    /// Those whom the steady state does not account for wait, as they do where nothing varies but the load is over 1.
    fn means_with(&self, flows: &[Flow], delays: &[MeanDelay]) -> Vec<ClassMeans> {
        let throughput: f64 = flows.iter().map(|flow| flow.rate).sum();
        let accounted: f64 = flows.iter().zip(delays).map(|(flow, delay)| flow.rate * delay.sojourn).sum();
        let backlog = (self.present.iter().sum::<f64>() - accounted).max(0.0);
        let added = if throughput > 0.0 { backlog / throughput } else { 0.0 };
        let of_class = |(delay, &present): (&MeanDelay, &f64)| {
            let starts_at_once = delay.wait == 0.0 && added < ROUNDING * delay.sojourn;
            let wait = if starts_at_once { 0.0 } else { delay.wait + added };
            let sojourn = delay.sojourn + added;
            let waiting = if wait > 0.0 { present * wait / sojourn } else { 0.0 };
            ClassMeans { delay: MeanDelay { wait, sojourn }, waiting, present }
        };
        delays.iter().zip(&self.present).map(of_class).collect()
    }

    /// Everybody waits while the set-up lasts.
    fn hold_up(&mut self, setup_left: f64) {
        for own in self.means.iter_mut().filter(|_| setup_left > 0.0) {
            own.delay.wait += setup_left;
            own.delay.sojourn += setup_left;
            own.waiting = own.present;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, erlang, exponential, of_class, solve_alone};
    use crate::model::{Statistic, Subject};
    use crate::table::Metric;

    #[test]
    fn constant_input_ends_in_the_steady_state_of_each_class() {
        let classes = class(&exponential(4.0), &erlang(2, 1.0)).repeat(2);
        let solved = solve_alone(&LAW, &(classes + "[station]\ndiscipline = 'priority'\n[run]\ntimes = [0, 200]"));
        let residual = 0.5 * 1.5 / 2.0;
        solved.assert_approximate(Subject::of(Metric::W).at_time(0), Statistic::Mean, 0.0, 0.0);
        solved.assert_approximate(of_class(Metric::W, 0).at_time(1), Statistic::Mean, residual / 0.75, 1e-4);
        solved.assert_approximate(of_class(Metric::Q, 1).at_time(1), Statistic::Mean, 0.25 * residual / 0.375, 1e-4);
    }

    /// Each of two visits on average meets a load of 1/2.
    #[test]
    fn a_network_with_feedback_ends_in_its_product_form() {
        let looping =
            class(&exponential(4.0), &exponential(1.0)) + "routing = { 1 = { 1 = 0.5 } }\n[run]\ntimes = [300]";
        let solved = solve_alone(&LAW, &looping);
        solved.assert_approximate(Subject::of(Metric::S).at_time(0), Statistic::Mean, 4.0, 1e-4);
        solved.assert_approximate(Subject::of(Metric::L).at_time(0), Statistic::Mean, 1.0, 1e-4);
    }

    #[test]
    fn without_chance_an_overload_piles_up_at_the_excess_rate() {
        let solved = solve_alone(&LAW, &(class("0.5", "1") + "[run]\ntimes = [1000]"));
        solved.assert_approximate(Subject::of(Metric::L).at_time(0), Statistic::Mean, 1000.0, 2e-3);
        solved.assert_approximate(Subject::of(Metric::W).at_time(0), Statistic::Mean, 1000.0, 2e-3);
    }
}
