//! The fluid limit (Mandelbaum, Massey and Reiman 1998).
//!
//! The state is the amount x present, of all classes together. It follows x′ = λ(t) − μ(t)·min(x, c), and what exceeds
//! the c servers waits.

use super::pooled::{Pooled, PooledMeans};
use super::timeline::{Piece, stops};
use crate::laws::assume;
use crate::laws::decline::{Decline, Outcome};
use crate::laws::law::{Law, Solver};
use crate::laws::view::VaryingQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features};
use crate::numerics::ode;
use crate::table::Kind;

pub(super) const LAW: Law = Law {
    method: "fluid",
    system: "ΣGI(t)/G(t)/c: x′ = λ(t) − μ(t)·min(x, c)",
    source: "Mandelbaum, Massey and Reiman (1998)",
    kind: Kind::Approximation,
    covers: Features::BURSTS.and(&[
        Feature::SeveralClasses,
        Feature::SeveralServers,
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

/// Longer steps would make the integration unstable.
const SERVICE_TIMES_PER_STEP: f64 = 2.0;
const MOST_STEPS: f64 = 3e6;
const STEP_TOLERANCE: f64 = 1e-10;

fn solve(queue: &VaryingQueue, writer: &mut RowWriter) -> Outcome {
    let is_of_interest = queue.initial() > 0 || queue.constant_load.is_none_or(|load| load >= 1.0);
    assume::need(is_of_interest, "varying input, initial customers or overload")?;
    let longest_step = longest_step(queue);
    assume::at_most(queue.question.horizon() / longest_step * queue.classes.len() as f64, MOST_STEPS, "steps")?;

    let mut present = queue.initial() as f64;
    for stop in stops(queue)? {
        present = flow_across(queue, stop.piece, present, longest_step)?;
        if let Some(asked) = stop.asked {
            means(queue, stop.piece.to, present).put(writer, asked);
        }
    }
    Ok(())
}

fn longest_step(queue: &VaryingQueue) -> f64 {
    let streams = queue.classes.iter().flat_map(|class| class.arrival.entries());
    let spans = streams.filter_map(|stream| stream.profile.as_ref()).map(|profile| profile.smooth_span());
    spans.fold(SERVICE_TIMES_PER_STEP * queue.question.time_scale, f64::min)
}

/// The amount at the end of a piece, from that at its start.
fn flow_across(queue: &VaryingQueue, piece: Piece, present: f64, longest_step: f64) -> Outcome<f64> {
    let mut equation = |time, state: &[f64], slope: &mut [f64]| {
        let input = Pooled::at(queue, piece.inside(time));
        slope[0] = input.rate - state[0].min(queue.capacity()) / input.mean_service;
    };
    let mut state = [present];
    ode::integrate(&mut equation, &mut state, (piece.from, piece.to), longest_step, STEP_TOLERANCE)
        .ok_or_else(Decline::too_slow)?;
    Ok(state[0])
}

fn means(queue: &VaryingQueue, time: f64, present: f64) -> PooledMeans {
    let mean_service = Pooled::at(queue, time).mean_service;
    let waiting = (present - queue.capacity()).max(0.0);
    let wait = waiting * mean_service / queue.capacity();
    PooledMeans { wait, sojourn: wait + mean_service, present, waiting }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{class, exponential};
    use crate::laws::transient::testing::{solve_at, then};
    use crate::model::Statistic::Mean;
    use crate::table::Metric;

    /// Ten are present, and fall by 1 in each unit of time until two are left at time 8. Then x = 1 + e^(8 − t).
    #[test]
    fn a_backlog_drains_in_a_line_and_then_exponentially() {
        let system = format!("[station]\nservers = 2\n{}initial = 10", class(&exponential(1.0), &exponential(1.0)));

        let early = solve_at(&LAW, &system, 3.0);
        early.assert_approximate(then(Metric::L), Mean, 7.0, 1e-9);
        early.assert_approximate(then(Metric::Q), Mean, 5.0, 1e-9);
        early.assert_approximate(then(Metric::S), Mean, 3.5, 1e-9);

        let late = solve_at(&LAW, &system, 10.0);
        late.assert_approximate(then(Metric::L), Mean, 1.0 + (-2f64).exp(), 1e-7);
        late.assert_approximate(then(Metric::W), Mean, 0.0, 0.0);
    }
}
