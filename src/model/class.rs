//! A class of customers: how they arrive, and the work that they bring.

use std::fmt;
use std::sync::Arc;

use super::route::Route;
use super::schedule::Schedule;
use super::trace::Trace;
use crate::dist::{Batch, Dist, MarkovArrivals, Profile};

#[derive(Debug, Clone)]
pub(crate) struct Class {
    pub name: String,
    /// The instants at which its batches come. A class that is closed or replayed has no stream. It holds a Poisson one
    /// of about its rate, which serves only to size a run.
    pub arrival: Schedule<Stream>,
    /// `None` where customers come one by one.
    pub batch: Option<Batch>,
    pub trace: Option<Arc<Trace>>,
    /// `None` for an open class.
    pub population: Option<Population>,
    /// A renewal epoch lies at time 0; else the stream starts in equilibrium.
    pub ordinary: bool,
    pub route: Route,
    /// One for each station; 0 where the route never comes. Replayed times stand here as a sample.
    pub service: Vec<Schedule<Dist>>,
    /// One for each station; `None` where its customers wait for as long as it takes.
    pub patience: Vec<Option<Dist>>,
    pub drawn_at_arrival: bool,
    pub initial: usize,
    pub switchover: Dist,
    pub cost: Option<Cost>,
}

/// The customers of a closed class, each of whom thinks, passes through the system, and thinks again.
#[derive(Debug, Clone)]
pub(crate) struct Population {
    pub size: usize,
    pub think: Dist,
}

/// With a profile, `gap` has mean 1 and runs on the clock Λ(t).
#[derive(Debug, Clone)]
pub(crate) struct Stream {
    pub gap: Dist,
    pub profile: Option<Arc<Profile>>,
    /// What makes the gaps depend on each other; `None` for a renewal stream. It is never part of a schedule.
    pub phases: Option<Arc<MarkovArrivals>>,
}

/// A class's cost as a function of its mean wait.
#[derive(Clone)]
pub(crate) struct Cost(pub Arc<dyn Fn(f64) -> f64 + Send + Sync>);

impl Cost {
    pub fn at(&self, wait: f64) -> f64 {
        (self.0)(wait)
    }
}

impl fmt::Debug for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Cost")
    }
}

impl Stream {
    pub fn poisson(mean_gap: f64) -> Self {
        Self { gap: Dist::exponential(mean_gap), profile: None, phases: None }
    }

    /// In the long run, the variance of the number of its instants over their mean.
    pub fn dispersion(&self) -> f64 {
        self.phases.as_ref().map_or(self.gap.scv(), |phases| phases.dispersion())
    }

    /// How fast the stream's own clock runs at `time`.
    pub fn pace(&self, time: f64) -> f64 {
        self.profile.as_ref().map_or(1.0, |profile| profile.rate(time))
    }

    /// The stream's own clock at `time`.
    pub fn clock(&self, time: f64) -> f64 {
        self.profile.as_ref().map_or(time, |profile| profile.cumulative(time))
    }

    pub fn rate(&self, time: f64) -> f64 {
        self.pace(time) / self.gap.mean()
    }

    pub fn peak_pace(&self) -> f64 {
        let Some(profile) = &self.profile else { return 1.0 };
        let (_, peak) = profile.range();
        peak
    }

    pub fn peak_rate(&self) -> f64 {
        self.peak_pace() / self.gap.mean()
    }
}

impl Class {
    /// The interarrival law of a class whose input does not vary.
    pub fn gap(&self) -> &Dist {
        &self.arrival.first().gap
    }

    pub fn phases(&self) -> Option<&MarkovArrivals> {
        self.arrival.first().phases.as_deref()
    }

    pub fn mean_batch(&self) -> f64 {
        self.batch.as_ref().map_or(1.0, Batch::mean)
    }

    /// The rate of customers, for a class whose input does not vary.
    pub fn rate(&self) -> f64 {
        self.mean_batch() / self.gap().mean()
    }

    /// In the long run, the variance of the number of customers over its mean; the most under any entry of a schedule.
    pub fn dispersion(&self) -> f64 {
        let of_instants = self.arrival.entries().map(Stream::dispersion).fold(0.0, f64::max);
        self.batch.as_ref().map_or(of_instants, |batch| batch.mean() * of_instants + batch.variance() / batch.mean())
    }

    /// The service time of each row of its trace at a station, if they are replayed.
    pub fn replayed_services(&self, station: usize) -> Option<&[f64]> {
        self.trace.as_ref()?.services[station].as_deref()
    }

    /// The service law at the first station at time 0: the only one in most systems.
    pub fn work(&self) -> &Dist {
        self.service[0].first()
    }

    /// λ·E X at the first station, for input that does not vary.
    pub fn load(&self) -> f64 {
        self.rate() * self.work().mean()
    }

    /// The rate of its visits to a station, if its input does not vary and all follow their routes to the end.
    pub fn visit_rate(&self, station: usize) -> f64 {
        self.rate() * self.route.visits(station)
    }

    /// The mean service that one passage needs at a station, by the law at time 0.
    pub fn demand(&self, station: usize) -> f64 {
        self.route.visits(station) * self.service[station].first().mean()
    }

    pub fn is_closed(&self) -> bool {
        self.population.is_some()
    }

    pub fn is_impatient(&self) -> bool {
        self.patience.iter().any(Option::is_some)
    }

    /// Whether customers come one by one, with gaps that are drawn independently.
    pub fn is_renewal(&self) -> bool {
        self.batch.is_none() && self.phases().is_none() && self.trace.is_none()
    }

    pub fn is_poisson(&self) -> bool {
        self.has_poisson_batches() && self.batch.is_none()
    }

    /// A schedule of exponential laws is not Poisson: an interval begun before a switch keeps its law.
    pub fn has_poisson_batches(&self) -> bool {
        let has_one_stream = !self.is_closed() && self.trace.is_none() && !self.arrival.varies();
        has_one_stream && self.phases().is_none() && self.gap().is_exponential()
    }

    pub fn arrivals_vary(&self) -> bool {
        self.arrival.varies() || self.arrival.first().profile.is_some() || self.trace.is_some()
    }

    pub fn varies(&self) -> bool {
        self.arrivals_vary() || self.service.iter().any(Schedule::varies)
    }

    /// Whether the mean number of arrivals is the integral of the rate at all times.
    pub fn has_known_intensity(&self) -> bool {
        let is_nominal = self.is_closed() || self.trace.is_some();
        self.has_poisson_batches() || !(self.ordinary || self.arrival.varies() || is_nominal)
    }

    /// The integral of the nominal rate up to `end`.
    pub fn arrivals_by(&self, end: f64) -> f64 {
        if let Some(trace) = &self.trace {
            return trace.rows_by(end) as f64;
        }
        let batches =
            |(from, to, stream): (f64, f64, &Stream)| (stream.clock(to) - stream.clock(from)) / stream.gap.mean();
        self.mean_batch() * self.arrival.spans(end).map(batches).sum::<f64>()
    }
}
