//! M(t)/M/s(t)/K+M and finite sources, by the forward equations of their Markov chain.
//!
//! The number present is not enough for a state, since those whom the end of a shift has interrupted neither give up
//! nor count as waiting. An arrival's times come from following it through the staffing to come.

mod grid;
mod system;
mod tagged;

use grid::{Grid, State};
use system::System;
use tagged::{Course, Until};

use super::timeline::{Piece, breaks};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::service::times::{HARDLY_ANY, TOO_RARE};
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Statistic, Subject};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "shift-chain",
    system: "M(t)/M/s(t)/K+M and finite sources, with initial customers",
    source: "the forward equations; the wait through future staffing after Green and Soares (2007)",
    kind: Kind::Exact,
    covers: Features::SERVICE.and(&[
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::RateProfile,
        Feature::InitialCustomers,
    ]),
    solver: Solver::Service(solve),
};

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let class = &queue.classes[0];
    queue.servers()?;
    assume::need(class.service().is_exponential(), "exponential service")?;
    assume::need(class.population.is_none_or(|all| all.think.is_exponential()), "exponential think times")?;
    let service_rate = 1.0 / class.service().mean();
    let system = System { queue, station: queue.station, service_rate, abandonment_rate: class.abandonment_rate()? };
    if !writer.wants_any_but(&[Metric::Workload]) {
        return Ok(());
    }

    let horizon = queue.question.horizon();
    let mut stops = breaks(&class.input, horizon)?;
    let changes = queue.station.shifts.iter().flat_map(|shifts| shifts.after(0.0));
    stops.extend(changes.map(|shift| shift.from).take_while(|&time| time < horizon));
    stops.sort_by(f64::total_cmp);
    let mut stops = stops.into_iter().peekable();

    let at_start = State { started: 0, waiting: class.input.initial };
    let mut grid = Grid::of([(at_start, 1.0)].into_iter(), system.staff_at(0.0), 0);
    let mut spare = 0;
    let mut from = 0.0;
    for (asked, &time) in queue.question.times.iter().enumerate() {
        while from < time {
            let to = stops.next_if(|&stop| stop < time).unwrap_or(time);
            grid = system.cross(grid, Piece { from, to }, &mut spare)?;
            from = to;
        }
        grid = Grid::of(grid.states(), system.staff_at(time), 0);
        assume::check(grid.mass.iter().sum(), 1.0, "the total probability")?;
        let subject = Subject::of(Metric::L).at_time(asked);
        put_counts(&system, &grid, subject, writer);
        put_customer(&system, &grid, subject, time, writer)?;
        writer.report(time / horizon);
    }
    Ok(())
}

fn put_counts(system: &System, grid: &Grid, subject: Subject, writer: &mut RowWriter) {
    let order = writer.question().order();
    let marginal = |count_in: &dyn Fn(State) -> usize| {
        let mut pmf = vec![0.0; grid.states().map(|(state, _)| count_in(state)).max().unwrap_or(0) + 1];
        for (state, mass) in grid.states() {
            pmf[count_in(state)] += mass;
        }
        Marginal::of_pmf(pmf, order)
    };
    let present = marginal(&State::present);
    let busy = marginal(&|state| system.busy(state, grid.staff));
    writer.put(subject, &present);
    writer.put_product(subject, &[present]);
    writer.put(subject.with(Metric::Q), &marginal(&|state| state.waiting));
    writer.put(subject.with(Metric::Idle), &marginal(&|state| usize::from(state.present() == 0)));
    writer.put(subject.with(Metric::Busy), &busy);
    writer.set((subject.with(Metric::Utilization), Statistic::Mean), busy.mean() / grid.staff as f64);
    writer.set((subject.with(Metric::Throughput), Statistic::Mean), busy.mean() * system.service_rate);
}

/// An arrival finds each state in proportion to the rate of arrivals from it.
fn put_customer(system: &System, grid: &Grid, subject: Subject, time: f64, writer: &mut RowWriter) -> Outcome {
    let mean_of = |metric| (subject.with(metric), Statistic::Mean);
    let arrivals = grid.states().map(|(state, mass)| (state, mass * system.sources(state)));
    let (mut found, turned_away): (Vec<_>, Vec<_>) = arrivals.partition(|&(state, _)| system.admits(state, grid.staff));
    let total_of = |states: &[(State, f64)]| states.iter().map(|(_, weight)| weight).sum::<f64>();
    let (admitted, lost) = (total_of(&found), total_of(&turned_away));
    if admitted + lost < TOO_RARE {
        writer.withhold(mean_of(Metric::W), HARDLY_ANY);
        return Ok(());
    }
    writer.set(mean_of(Metric::Lost), lost / (admitted + lost));
    if admitted < TOO_RARE {
        writer.withhold(mean_of(Metric::W), HARDLY_ANY);
        writer.set(mean_of(Metric::Abandoned), 0.0);
        writer.put(subject.with(Metric::ServiceLevel), &Marginal::of_moments(vec![1.0]).with_cdf(|_, _| Some(0.0)));
        return Ok(());
    }

    let wants = |metrics: &[Metric]| metrics.iter().any(|&metric| writer.wants(subject.with(metric)));
    let until = if wants(&[Metric::S, Metric::SServed]) {
        Until::Departure
    } else if wants(&[Metric::W, Metric::WServed, Metric::Abandoned]) {
        Until::WaitEnds
    } else if wants(&[Metric::ServiceLevel]) {
        Until::Time(writer.question().observe.points_of_times().fold(0.0, f64::max))
    } else {
        return Ok(());
    };
    for (_, weight) in &mut found {
        *weight /= admitted;
    }
    let course = Course::follow(system, &found, time, until)?;
    let share_admitted = admitted / (admitted + lost);
    writer.set(mean_of(Metric::Abandoned), share_admitted * course.abandoned());
    course.into_times(writer.question().order()).put(writer, subject, share_admitted);
    Ok(())
}
