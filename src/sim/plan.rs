//! A model put into ticks, once for all replicas.

use super::clock::{Clock, TICKS_PER_MEAN};
use super::transient::Palm;
use crate::dist::Dist;
use crate::error::Result;
use crate::model::{Discipline, Model, Schedule, Stream};
use crate::stats::Gauge;

/// The customers in one window of a steady-state run, unless more are present or there are many classes.
const WINDOW: f64 = 1024.0;

/// A law, and what turns its draws into ticks.
#[derive(Debug, Clone)]
pub(crate) struct Timed {
    pub law: Dist,
    pub scale: f64,
}

#[derive(Debug)]
pub(crate) struct Plan<'a> {
    pub model: &'a Model,
    pub clock: Clock,
    pub gauge: Gauge,
    /// By class. Gaps on a profile count the stream's own clock, with `TICKS_PER_MEAN` to the unit.
    pub(super) gaps: Vec<Schedule<Timed>>,
    /// By station, then class.
    pub(super) services: Vec<Vec<Schedule<Timed>>>,
    /// By station: the switchover of each class, or the vacation.
    pub(super) absences: Vec<Vec<Timed>>,
    pub(super) setups: Vec<Option<Timed>>,
    /// The times asked for.
    pub times: Vec<f64>,
    /// The length of a steady-state window.
    pub(super) window: f64,
    /// By class, over time: how to find a customer who arrives at a given time.
    pub palms: Vec<Palm>,
}

impl<'a> Plan<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let in_service = (0..model.stations.len()).map(|station| model.offered(station)).sum::<f64>();
        let window = WINDOW.max(256.0 * model.classes.len() as f64).min(65_536.0).max(in_service / 4.0) / model.rate();
        let clock = Clock::new(model, if model.is_transient() { model.horizon() } else { window })?;
        let timed = |law: &Dist| match law.atoms() {
            [] => Timed { law: law.clone(), scale: 1.0 / clock.tick },
            atoms => Timed {
                law: Dist::discrete(atoms.iter().map(|&(value, weight)| (clock.ticks(value), weight))),
                scale: 1.0,
            },
        };
        let gap = |stream: &Stream| match stream.profile {
            Some(_) => Timed { law: stream.gap.clone(), scale: TICKS_PER_MEAN },
            None => timed(&stream.gap),
        };
        fn in_ticks<T>(schedule: &Schedule<T>, clock: &Clock, convert: impl Fn(&T) -> Timed) -> Schedule<Timed> {
            Schedule(schedule.0.iter().map(|(from, entry)| (clock.ticks(*from), convert(entry))).collect())
        }
        let stations = || 0..model.stations.len();
        let services =
            |station| model.classes.iter().map(|class| in_ticks(&class.service[station], &clock, timed)).collect();
        let has_atoms = model.durations().any(|law| law.is_discrete() && law.mean() > 0.0);
        Ok(Self {
            model,
            gauge: Gauge {
                order: model.observe.order(),
                points: model
                    .observe
                    .cdf_at
                    .iter()
                    .map(|&point| clock.ticks(point) + clock.slack * f64::from(point > 0.0))
                    .collect(),
                quantiles: model.observe.quantiles.clone(),
                bin_unit: (clock.shortest / clock.tick / f64::from(1 << 20)).max(1.0),
                lattices: if has_atoms { clock.lattices() } else { Vec::new() },
            },
            gaps: model.classes.iter().map(|class| in_ticks(&class.arrival, &clock, gap)).collect(),
            services: stations().map(services).collect(),
            absences: stations().map(|station| model.absences(station).into_iter().map(timed).collect()).collect(),
            setups: model.stations.iter().map(|station| station.setup.as_ref().map(timed)).collect(),
            times: model.run.times.iter().map(|&time| clock.ticks(time)).collect(),
            window: (window / clock.tick).round(),
            palms: model.classes.iter().filter(|_| model.is_transient()).map(Palm::new).collect(),
            clock,
        })
    }

    /// The mean time between arrivals in steady state.
    pub fn mean_gap(&self) -> f64 {
        1.0 / (self.model.rate() * self.clock.tick)
    }

    /// Whether this is one station of equal servers that take customers in order, so that a recursion can
    /// stand in for the kernel.
    pub(super) fn is_plain_fifo(&self) -> bool {
        let (model, station) = (self.model, self.model.station());
        model.stations.len() == 1 && model.serves_in_order(0) && station.speeds.is_empty() && !station.has_visits()
    }

    /// How often servers who make rounds come to a queue.
    pub(super) fn visits_per_time(&self) -> f64 {
        let model = self.model;
        let at = |station: usize| {
            let queues =
                if model.stations[station].discipline == Discipline::Polling { model.classes.len() } else { 1 };
            let free = if model.is_transient() { 1.0 } else { (1.0 - model.load(station)).max(0.01) };
            Some(model.time_away(station)).filter(|&away| away > 0.0).map_or(0.0, |away| queues as f64 * free / away)
        };
        (0..model.stations.len()).map(at).sum()
    }
}
