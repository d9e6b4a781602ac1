//! A model put into ticks, once for all replicas.

use super::clock::{Clock, TICKS_PER_MEAN};
use super::palm::Palm;
use super::routing::Routes;
use super::traffic::Traffic;
use crate::dist::Dist;
use crate::error::Result;
use crate::model::{Class, Discipline, Model, Schedule, Stream, Trace};
use crate::stats::SampleSpec;

/// The customers in one window of a steady-state run: few enough for their lists to stay in the processor's cache.
const WINDOW_CUSTOMERS: f64 = 1024.0;
/// Each class has a fixed cost in each window, so many classes make it longer, up to a limit.
const WINDOW_CUSTOMERS_PER_CLASS: f64 = 256.0;
const MOST_WINDOW_CUSTOMERS: f64 = 65_536.0;
/// On routes a window is counted in visits, and each class has its cost at each station.
const WINDOW_VISITS: f64 = 2048.0;
const MOST_WINDOW_VISITS: f64 = 131_072.0;
/// Those in service have a cost in each window too, so it holds at least this share of their number.
const WINDOW_SHARE_OF_THOSE_IN_SERVICE: f64 = 0.25;
/// The finest bin of a histogram is about a millionth of the shortest mean time.
const FINEST_BINS_PER_MEAN: f64 = (1 << 20) as f64;
/// However high the load, a server who makes rounds is taken to travel for this share of the time.
const LEAST_SHARE_AWAY: f64 = 0.01;
/// In ticks. A wait from a time asked to the start of a shift is the difference of two rounded times.
const ROUNDING_OF_A_DIFFERENCE: f64 = 2.0;

/// A law, and what turns its draws into ticks.
#[derive(Debug, Clone)]
pub(super) struct TickLaw {
    pub law: Dist,
    pub scale: f64,
}

impl TickLaw {
    /// Fixed values are converted once, so that they land on the clock's lattices.
    fn of_duration(law: &Dist, clock: &Clock) -> Self {
        let on_ticks = |law: &Dist, unit: f64| {
            Dist::discrete(law.atoms().iter().map(|&(value, probability)| (clock.ticks(value) * unit, probability)))
        };
        if law.is_discrete() {
            return Self { law: on_ticks(law, 1.0), scale: 1.0 };
        }
        let convert = |part: &Dist| if part.is_discrete() { on_ticks(part, clock.tick) } else { part.clone() };
        let law = Dist::mixture(law.components().map(|(share, part)| (share, convert(part))));
        Self { law, scale: 1.0 / clock.tick }
    }

    /// Gaps on a profile count the stream's own clock, with `TICKS_PER_MEAN` to the unit.
    fn of_gaps(stream: &Stream, clock: &Clock) -> Self {
        match stream.profile {
            Some(_) => Self { law: stream.gap.clone(), scale: TICKS_PER_MEAN },
            None => Self::of_duration(&stream.gap, clock),
        }
    }
}

/// A trace in ticks.
#[derive(Debug)]
pub(super) struct TickTrace {
    pub times: Vec<f64>,
    /// By station.
    services: Vec<Option<Vec<f64>>>,
}

impl TickTrace {
    fn new(trace: &Trace, clock: &Clock) -> Self {
        let in_ticks = |times: &Vec<f64>| times.iter().map(|&time| clock.ticks(time)).collect::<Vec<f64>>();
        let mut times = in_ticks(&trace.times);
        // Times on different lattices are rounded differently.
        for row in 1..times.len() {
            times[row] = times[row].max(times[row - 1]);
        }
        Self { times, services: trace.services.iter().map(|services| services.as_ref().map(in_ticks)).collect() }
    }

    /// Infinite past the last row.
    pub fn time_of(&self, row: usize) -> f64 {
        self.times.get(row).copied().unwrap_or(f64::INFINITY)
    }

    /// How many rows arrive up to and including `end`.
    pub fn rows_by(&self, end: f64) -> usize {
        self.times.partition_point(|&time| time <= end)
    }
}

/// The laws of the times at one station.
#[derive(Debug)]
pub(super) struct StationLaws {
    /// By class.
    pub services: Vec<Schedule<TickLaw>>,
    /// By class.
    pub patience: Vec<Option<TickLaw>>,
    /// The switchover of each class, or the vacation.
    pub absences: Vec<TickLaw>,
    pub setup: Option<TickLaw>,
}

impl StationLaws {
    fn new(model: &Model, station: usize, clock: &Clock) -> Self {
        let in_ticks = |law: &Dist| TickLaw::of_duration(law, clock);
        let services = model.classes.iter().map(|class| class.service[station].map(|time| clock.ticks(time), in_ticks));
        Self {
            services: services.collect(),
            patience: model.classes.iter().map(|class| class.patience[station].as_ref().map(in_ticks)).collect(),
            absences: model.absences(station).into_iter().map(in_ticks).collect(),
            setup: model.stations[station].setup.as_ref().map(in_ticks),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Plan<'a> {
    pub model: &'a Model,
    pub clock: Clock,
    pub sample_spec: SampleSpec,
    /// The times asked for.
    pub times: Vec<f64>,
    /// By class, over time: how to find a customer who arrives at a given time.
    pub palms: Vec<Palm>,
    pub(super) traffic: Traffic,
    pub(super) routes: Routes,
    /// By class.
    pub(super) gaps: Vec<Schedule<TickLaw>>,
    pub(super) traces: Vec<Option<TickTrace>>,
    /// By class; `None` for an open one.
    pub(super) thinks: Vec<Option<TickLaw>>,
    pub(super) stations: Vec<StationLaws>,
    /// The length of a steady-state window.
    pub(super) window: f64,
    /// The mean time between arrivals in steady state.
    pub(super) mean_gap: f64,
}

impl<'a> Plan<'a> {
    pub(super) fn new(model: &'a Model, traffic: Traffic) -> Result<Self> {
        let window = window_customers(model, &traffic) / traffic.rate();
        let span = if model.is_transient() { model.horizon() } else { window };
        let clock = Clock::new(model, span, 1.0 / traffic.rate())?;
        let gaps = model
            .classes
            .iter()
            .map(|class| class.arrival.map(|time| clock.ticks(time), |stream| TickLaw::of_gaps(stream, &clock)));
        let think_of = |class: &Class| Some(TickLaw::of_duration(&class.population.as_ref()?.think, &clock));
        Ok(Self {
            model,
            sample_spec: sample_spec(model, &clock),
            times: model.run.times.iter().map(|&time| clock.ticks(time)).collect(),
            palms: if model.is_transient() { model.classes.iter().map(Palm::new).collect() } else { Vec::new() },
            routes: Routes::of(model),
            gaps: gaps.collect(),
            traces: model.classes.iter().map(|class| Some(TickTrace::new(class.trace.as_ref()?, &clock))).collect(),
            thinks: model.classes.iter().map(think_of).collect(),
            stations: (0..model.stations.len()).map(|station| StationLaws::new(model, station, &clock)).collect(),
            window: (window / clock.tick).round(),
            mean_gap: 1.0 / (traffic.rate() * clock.tick),
            traffic,
            clock,
        })
    }

    /// An instant in the scenario's unit. A time asked is given as it was asked, not as it was rounded to a tick, so that
    /// it stays on the side of a step where the solvers have it.
    pub(super) fn scenario_time(&self, instant: f64) -> f64 {
        match self.times.binary_search_by(|time| time.total_cmp(&instant)) {
            Ok(index) => self.model.run.times[index],
            Err(_) => instant * self.clock.tick,
        }
    }

    /// By row.
    #[inline]
    pub(super) fn replayed_services(&self, station: usize, class: usize) -> Option<&[f64]> {
        self.traces[class].as_ref()?.services[station].as_deref()
    }

    /// The last time asked for.
    pub(super) fn horizon(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    /// How often servers who make rounds come to a queue, in the scenario's unit of time.
    pub(super) fn visits_per_time(&self) -> f64 {
        (0..self.model.stations.len()).map(|station| self.visits_per_time_at(station)).sum()
    }

    fn visits_per_time_at(&self, station: usize) -> f64 {
        let polls = self.model.stations[station].discipline == Discipline::Polling;
        let queues = if polls { self.model.classes.len() } else { 1 };
        queues as f64 * self.cycles_per_time(station)
    }

    /// How often the server of a station goes round all its queues; 0 if it is never away.
    pub(super) fn cycles_per_time(&self, station: usize) -> f64 {
        let model = self.model;
        let time_away = model.time_away(station);
        if time_away == 0.0 {
            return 0.0;
        }
        let share_away =
            if model.is_transient() { 1.0 } else { (1.0 - self.traffic.load(model, station)).max(LEAST_SHARE_AWAY) };
        share_away / time_away
    }
}

fn window_customers(model: &Model, traffic: &Traffic) -> f64 {
    let for_classes = WINDOW_CUSTOMERS_PER_CLASS * model.classes.len() as f64;
    let for_service = WINDOW_SHARE_OF_THOSE_IN_SERVICE * traffic.in_service(model);
    if model.is_routed() {
        let pairs = (0..model.stations.len()).map(|station| model.visitors(station).count()).sum::<usize>();
        let visits = (WINDOW_CUSTOMERS_PER_CLASS * pairs as f64).clamp(WINDOW_VISITS, MOST_WINDOW_VISITS);
        return visits.max(for_service) / traffic.visits_per_customer().max(1.0);
    }
    for_classes.clamp(WINDOW_CUSTOMERS, MOST_WINDOW_CUSTOMERS).max(for_service)
}

fn sample_spec(model: &Model, clock: &Clock) -> SampleSpec {
    let has_shifts = model.stations.iter().any(|station| station.shifts.is_some());
    let margin = if has_shifts { clock.slack.max(ROUNDING_OF_A_DIFFERENCE) } else { clock.slack };
    let point_in_ticks = |&point: &f64| if point > 0.0 { clock.ticks(point) + margin } else { clock.ticks(point) };
    let has_atoms =
        has_shifts || model.has_trace() || model.durations().any(|law| law.values().any(|value| value > 0.0));
    SampleSpec {
        order: model.observe.order(),
        points: model.observe.cdf_at.iter().map(point_in_ticks).collect(),
        tail_times: model.observe.tail_at.iter().map(point_in_ticks).collect(),
        tail_counts: model.observe.tail_at.clone(),
        quantiles: model.observe.quantiles.clone(),
        bin_unit: (clock.shortest / clock.tick / FINEST_BINS_PER_MEAN).max(1.0),
        lattices: if has_atoms { clock.lattices() } else { Vec::new() },
    }
}
