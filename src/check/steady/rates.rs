//! The rates at which the classes come to the stations, from the model's rates and the measured shares that get there.

use crate::check::predictions::Predictions;
use crate::check::sums::{plus, total};
use crate::model::{Class, Statistic, Step, Subject};
use crate::stats::Jackknife;
use crate::table::Metric;

pub(super) fn times(left: &Jackknife, right: &Jackknife) -> Jackknife {
    left.zip(right, |left, right| left * right)
}

/// A rate is `None` if a metric that it needs was not measured.
pub(super) struct Rates {
    /// By class: of those whom the system admits.
    entering: Vec<Option<Jackknife>>,
    /// By class, then station; the lost included.
    arriving: Vec<Vec<Option<Jackknife>>>,
}

/// What was measured of one class.
pub(super) struct Measures<'a> {
    predictions: &'a Predictions<'a>,
    index: usize,
    class: &'a Class,
}

impl<'a> Measures<'a> {
    pub fn of(predictions: &'a Predictions, class: usize) -> Self {
        Self { predictions, index: class, class: &predictions.model.classes[class] }
    }

    fn subject(&self, metric: Metric, scope: Option<usize>) -> Subject {
        Subject { station: scope, metric, class: self.predictions.model.group(self.index), time: None }
    }

    pub fn constant(&self, value: f64) -> Jackknife {
        Jackknife::new(&self.predictions.estimates.groups, [], |[]| value)
    }

    /// 0 at a station that it never comes to.
    pub fn mean(&self, metric: Metric, scope: Option<usize>) -> Option<Jackknife> {
        if scope.is_some_and(|station| !self.class.route.reaches(station)) {
            return Some(self.constant(0.0));
        }
        self.predictions.estimates.jackknife((self.subject(metric, scope), Statistic::Mean))
    }

    /// The share of its arrivals at a station that ends in none of these ways.
    fn share_but(&self, endings: &[Metric], station: usize) -> Option<Jackknife> {
        let model = self.predictions.model;
        let scope = model.scope_of(station);
        let mut share = self.constant(1.0);
        for &ending in endings.iter().filter(|&&ending| !model.is_void(self.subject(ending, scope))) {
            share = share.zip(&self.mean(ending, scope)?, |share, gone| share - gone);
        }
        Some(share)
    }

    pub fn share_served(&self, station: usize) -> Option<Jackknife> {
        self.share_but(&[Metric::Lost, Metric::Abandoned], station)
    }

    /// Of those who come from outside. Where a station is entered from elsewhere too, its losses do not tell it.
    fn share_admitted(&self) -> Option<Jackknife> {
        let route = &self.class.route;
        let at_entry = |entry: &Step| {
            let station = route.stages[entry.to].station;
            let stop = route.stop(station);
            let is_mixed = (stop.is_fed || stop.feeds_itself) && self.predictions.model.can_fill(station);
            let admitted = self.share_but(&[Metric::Lost], station).filter(|_| !is_mixed)?;
            Some(admitted.map(|share| entry.probability * share))
        };
        total(route.entries.iter().map(at_entry))
    }

    /// The lost included. Each of a closed class comes once in a think time and a stay.
    fn rate_from_outside(&self) -> Option<Jackknife> {
        let Some(population) = &self.class.population else { return Some(self.constant(self.class.rate())) };
        let stay = times(&self.share_admitted()?, &self.mean(Metric::S, None)?);
        Some(stay.map(|stay| population.size as f64 / (population.think.mean() + stay)))
    }

    /// By station.
    fn arrival_rates(&self) -> Option<Vec<Option<Jackknife>>> {
        let model = self.predictions.model;
        let route = &self.class.route;
        let stations = 0..model.stations.len();
        let outside = self.rate_from_outside()?;
        if !model.is_thinned(self.class) {
            return Some(stations.map(|station| Some(outside.map(|rate| rate * route.visits(station)))).collect());
        }
        if !route.is_stated {
            let mut rates = vec![Some(outside)];
            for earlier in 0..stations.len() - 1 {
                rates.push(
                    rates[earlier].as_ref().zip(self.share_served(earlier)).map(|(rate, share)| times(rate, &share)),
                );
            }
            return Some(rates);
        }
        route.is_memoryless().then(|| self.rates_by_throughputs(&outside))
    }

    /// Each station passes on a known share of what it serves.
    fn rates_by_throughputs(&self, outside: &Jackknife) -> Vec<Option<Jackknife>> {
        let route = &self.class.route;
        let stations = 0..self.predictions.model.stations.len();
        let mut rates: Vec<_> =
            stations.map(|station| Some(outside.map(|rate| rate * route.stop(station).entry))).collect();
        for stage in &route.stages {
            let served = self.mean(Metric::Throughput, Some(stage.station));
            for step in &stage.onward {
                let rate = &mut rates[route.stages[step.to].station];
                let passed_on = served.as_ref().map(|served| served.map(|served| served * step.probability));
                *rate = rate.as_ref().zip(passed_on).map(|(rate, passed_on)| plus(rate, &passed_on));
            }
        }
        rates
    }
}

impl Rates {
    pub fn new(predictions: &Predictions) -> Self {
        let model = predictions.model;
        let classes = || (0..model.classes.len()).map(|class| Measures::of(predictions, class));
        let entering = |class: Measures| Some(times(&class.rate_from_outside()?, &class.share_admitted()?));
        let arriving = |class: Measures| class.arrival_rates().unwrap_or_else(|| vec![None; model.stations.len()]);
        Self { entering: classes().map(entering).collect(), arriving: classes().map(arriving).collect() }
    }

    pub fn arriving(&self, station: usize, class: usize) -> Option<Jackknife> {
        self.arriving[class][station].clone()
    }

    /// Of a group of classes in a scope.
    pub fn admitted(&self, predictions: &Predictions, scope: Option<usize>, group: Option<usize>) -> Option<Jackknife> {
        let of_class = |class: usize| {
            let Some(station) = scope else { return self.entering[class].clone() };
            let share = Measures::of(predictions, class).share_but(&[Metric::Lost], station)?;
            Some(times(&self.arriving(station, class)?, &share))
        };
        total(predictions.model.members(group).map(of_class))
    }
}
