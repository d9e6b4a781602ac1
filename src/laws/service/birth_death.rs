//! M/M/c, with limited room, exponential patience or a finite population: a birth-and-death chain.
//!
//! With n present, births come at the rate λ, or (N − n)/E think, and deaths at min(n, c)·μ + (n − c)⁺·θ. The
//! probabilities are found outwards from the likeliest state, so nothing overflows. Only the mean think time matters,
//! and where nobody waits only the mean service time (Sevastyanov 1957).

use super::congestion::{Congestion, is_wanted, normalised};
use super::offered_wait::{OfferedWait, Stages, times_behind};
use super::times::Times;
use crate::dist::Dist;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::marginal::Marginal;
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::model::{Feature, Features, Key, Statistic};
use crate::numerics::effort;
use crate::table::{Kind, Metric};

pub(in crate::laws) const LAW: Law = Law {
    method: "birth-death",
    system: "M/M/c/K+M and finite sources; M/G/c/c",
    source: "Erlang (1917), Engset (1918) and Palm (1946); without a queue, Sevastyanov (1957)",
    kind: Kind::Exact,
    covers: Features::of(&[
        Feature::SeveralClasses,
        Feature::SeveralServers,
        Feature::InfiniteServers,
        Feature::Capacity,
        Feature::Patience,
        Feature::ClosedClass,
        Feature::Priority,
        Feature::PriorityOrders,
        Feature::Lcfs,
        Feature::RandomOrder,
    ]),
    solver: Solver::Service(solve),
};

pub(super) const MOST_STATES: f64 = 6e6;
/// Beside the likeliest state. It is this small for the sake of high moments.
const NEGLIGIBLE: f64 = 1e-24;
/// A room that ends within so many more states is followed to its end, so that a tiny loss keeps its digits.
const STATES_TO_A_FULL_ROOM: usize = 20_000;
const EFFORT_PER_STATE: f64 = 20.0;

/// How fast customers come.
#[derive(Clone, Copy)]
pub(super) enum Births {
    Poisson(f64),
    Thinkers { population: usize, mean_think: f64 },
}

impl Births {
    pub fn of(queue: &ServiceQueue) -> Outcome<Self> {
        let Some(population) = queue.pooled_class()?.population else { return Ok(Self::Poisson(queue.rate_at(0.0))) };
        // Fixed times may fall into step, and then tie.
        let is_random = !(population.think.is_discrete() && queue.classes[0].service().is_discrete());
        assume::need(
            population.think.mean() > 0.0 && is_random,
            "think times above 0, and these or the services random",
        )?;
        Ok(Self::Thinkers { population: population.size, mean_think: population.think.mean() })
    }

    pub fn rate(self, present: usize) -> f64 {
        match self {
            Self::Poisson(rate) => rate,
            Self::Thinkers { population, mean_think } => population.saturating_sub(present) as f64 / mean_think,
        }
    }

    /// The steady state that has this pmf of the number present.
    pub fn congestion(self, present: Vec<f64>, servers: usize, full: Option<usize>, mean_service: f64) -> Congestion {
        let (rate, found) = match self {
            Self::Poisson(rate) => (rate, present.clone()),
            Self::Thinkers { .. } => {
                let arrivals: Vec<f64> =
                    present.iter().enumerate().map(|(count, mass)| mass * self.rate(count)).collect();
                (arrivals.iter().sum(), normalised(arrivals))
            }
        };
        Congestion { servers, full, mean_service, rate, present, found, abandoned: 0.0, keeps_tails: true }
    }
}

pub(super) struct Chain {
    pub births: Births,
    pub servers: usize,
    pub full: Option<usize>,
    pub mean_service: f64,
    pub abandonment_rate: f64,
}

impl Chain {
    /// P(n + 1 present) over P(n present).
    fn ratio(&self, present: usize) -> f64 {
        if self.full.is_some_and(|full| present >= full) {
            return 0.0;
        }
        let busy = (present + 1).min(self.servers);
        let deaths = busy as f64 / self.mean_service + (present + 1 - busy) as f64 * self.abandonment_rate;
        self.births.rate(present) / deaths
    }

    pub fn solve(&self) -> Outcome<Congestion> {
        let likeliest = (0..MOST_STATES as usize).find(|&present| self.ratio(present) <= 1.0).unwrap_or(usize::MAX);
        assume::at_most(likeliest as f64, MOST_STATES, "states")?;
        let mut weights = vec![1.0; likeliest + 1];
        for present in (0..likeliest).rev() {
            weights[present] = weights[present + 1] / self.ratio(present);
        }
        let mut last = 1.0;
        loop {
            let nears_the_end = self.full.is_some_and(|full| full < weights.len() + STATES_TO_A_FULL_ROOM);
            last *= self.ratio(weights.len() - 1);
            if last < if nears_the_end { f64::MIN_POSITIVE } else { NEGLIGIBLE } {
                break;
            }
            weights.push(last);
            assume::at_most(weights.len() as f64, MOST_STATES, "states")?;
        }
        effort::spend(EFFORT_PER_STATE * weights.len() as f64);
        let congestion = self.births.congestion(normalised(weights), self.servers, self.full, self.mean_service);
        Ok(congestion.with_abandonment_rate(self.abandonment_rate))
    }

    pub fn times(&self, congestion: &Congestion, order: usize) -> Outcome<Times> {
        let service = Dist::exponential(self.mean_service);
        let delayed = congestion.delayed();
        let patience = (self.abandonment_rate > 0.0).then(|| Dist::exponential(1.0 / self.abandonment_rate));
        match (self.births, self.full, &patience) {
            // A geometric number of stages is one exponential time.
            (Births::Poisson(rate), None, None) => {
                let stages = Stages::behind(&[1.0], self.servers as f64 / self.mean_service - rate, 0.0);
                Ok(OfferedWait::new(stages, None)?.into_times(delayed.iter().sum(), &service, order))
            }
            _ => times_behind(&delayed, self.servers, &service, patience.as_ref(), order),
        }
    }
}

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    let class = queue.pooled_class()?;
    assume::need(queue.has_no_queue() || class.service().is_exponential(), "exponential service, or no room to wait")?;
    let chain = Chain {
        births: Births::of(queue)?,
        servers: queue.servers()?,
        full: queue.station.most_present(),
        mean_service: queue.mean_service_at(0.0),
        abandonment_rate: class.abandonment_rate()?,
    };
    let order = queue.question.order();
    if !queue.serves_in_order && !queue.has_no_queue() {
        writer.keep_only(holds_in_any_order);
    }
    if !is_wanted(writer) {
        return Ok(());
    }

    let congestion = chain.solve()?;
    congestion.put(writer, queue, || {
        if !queue.has_no_queue() {
            return chain.times(&congestion, order);
        }
        let rates: Vec<f64> = queue.classes.iter().map(|class| class.rate_at(0.0)).collect();
        let services: Vec<Marginal> =
            queue.classes.iter().map(|class| Marginal::of_law(class.service(), order)).collect();
        Ok(Times::all_served(Marginal::zero(order), Marginal::mixture(&rates, &services)))
    });
    Ok(())
}

/// The order of service changes who is present and who waits long, but not how many.
pub(super) fn holds_in_any_order((subject, statistic): Key) -> bool {
    let is_of_the_total = subject.class.is_none() && !matches!(statistic, Statistic::Joint(_));
    match subject.metric {
        Metric::W | Metric::S => is_of_the_total && statistic.order() == 1,
        Metric::WServed | Metric::SServed | Metric::ServiceLevel => false,
        _ => is_of_the_total,
    }
}
