//! The flows and the loads of a network, from its routes and from the best of the rows.

use std::collections::BTreeMap;

use crate::model::{Class, Model, Stability, Subject, Visit};
use crate::table::{Flow, MappedStation, Metric, NetworkMap};

/// Of a dense network only the largest are kept.
const MOST_FLOWS: usize = 10_000;

/// The best value of a subject's mean, if it has any.
pub(super) type Means<'a> = dyn Fn(Subject) -> Option<f64> + 'a;

/// The rates of one class, where they are known.
struct ClassRates<'a> {
    class: &'a Class,
    entering: Option<f64>,
    /// By station: of the visits that end in service.
    served: Vec<Option<f64>>,
    is_nominal: bool,
}

impl<'a> ClassRates<'a> {
    fn new(model: &'a Model, index: usize, mean: &Means) -> Self {
        let class = &model.classes[index];
        let mean_of = |metric, station| mean(Subject { station, metric, class: model.group(index), time: None });
        let entering = match &class.population {
            None if model.is_transient() && model.horizon() > 0.0 => {
                Some(class.arrivals_by(model.horizon()) / model.horizon())
            }
            None => Some(class.arrival.first().rate(0.0)),
            Some(_) => mean_of(Metric::L, None).zip(mean_of(Metric::S, None)).map(|(present, stay)| present / stay),
        };
        let is_thinned = model.is_thinned(class);
        let entering = mean_of(Metric::Throughput, None).filter(|_| class.is_closed() && !is_thinned).or(entering);
        let entering = entering.filter(|rate| rate.is_finite());

        let mut is_nominal = model.is_transient();
        let served = |station: usize| {
            let by_route = entering.map(|rate| rate * class.route.visits(station));
            if !is_thinned || !class.route.reaches(station) {
                return by_route;
            }
            let measured = mean_of(Metric::Throughput, Some(station));
            is_nominal |= measured.is_none();
            measured.or(by_route)
        };
        Self { class, entering, served: (0..model.stations.len()).map(served).collect(), is_nominal }
    }

    /// Each with its station of origin and of destination.
    fn flows(&self) -> impl Iterator<Item = (Option<usize>, Option<usize>, Option<f64>)> {
        let route = &self.class.route;
        let out_of =
            move |station: usize, frequency: f64| Some(self.served[station]? * frequency / route.visits(station));
        let entries = route.entries.iter().map(|entry| {
            (None, Some(route.stages[entry.to].station), self.entering.map(|rate| rate * entry.probability))
        });
        let moves = route.moves().map(move |step| (Some(step.from), Some(step.to), out_of(step.from, step.frequency)));
        let exits = route.exits().map(move |(station, frequency)| (Some(station), None, out_of(station, frequency)));
        entries.chain(moves).chain(exits)
    }
}

fn station_of(model: &Model, station: usize, classes: &[ClassRates], mean: &Means) -> MappedStation {
    let place = &model.stations[station];
    let sum = |term: &dyn Fn(&ClassRates) -> Option<f64>| classes.iter().map(term).sum::<Option<f64>>();
    let visits = match classes {
        [only] => Some(only.class.route.visits(station)),
        _ => sum(&|own| Some(own.entering? * own.class.route.visits(station)))
            .zip(sum(&|own| own.entering))
            .map(|(visits, customers)| visits / customers),
    };

    let time = model.run.times.len().checked_sub(1);
    let utilization = mean(Subject { station: Some(station), metric: Metric::Utilization, class: None, time });
    let work = sum(&|own| Some(own.served[station]? * own.class.service[station].first().mean()));
    // Infinite servers with limited room are as many as it holds.
    let capacity = place
        .total_speed()
        .min(place.most_present().filter(|_| place.servers.is_none()).map_or(f64::INFINITY, |most| most as f64));
    let by_work = work.filter(|_| !model.is_transient()).map(|work| work / capacity);
    // Work that is repeated keeps a server busy too, and time spent blocked is no work.
    let is_known_by_work = !place.repeats() && classes.iter().all(|own| !own.is_nominal);
    let load = if is_known_by_work { by_work.or(utilization) } else { utilization.or(by_work) };
    let with_time_away = match model.stability(station) {
        Stability::Stable(load) if matches!(place.visit, Visit::Limited(_)) && !model.is_transient() => Some(load),
        _ => None,
    };
    MappedStation {
        name: place.name.clone(),
        servers: place.servers_at(model.horizon()),
        visits: visits.filter(|visits| visits.is_finite()),
        load: with_time_away.or(load).filter(|_| capacity.is_finite()),
    }
}

/// `None` unless the model is a network.
pub(super) fn of(model: &Model, mean: &Means) -> Option<NetworkMap> {
    if !model.is_network() {
        return None;
    }
    let classes: Vec<ClassRates> = (0..model.classes.len()).map(|class| ClassRates::new(model, class, mean)).collect();
    let reached: Vec<usize> =
        (0..model.stations.len()).filter(|&station| model.comes_to(Some(station), None)).collect();
    let place_of = |station: usize| reached.partition_point(|&earlier| earlier < station);

    let mut rates = BTreeMap::new();
    for (from, to, rate) in classes.iter().flat_map(ClassRates::flows) {
        let sum: &mut Option<f64> = rates.entry((from.map(place_of), to.map(place_of))).or_insert(Some(0.0));
        *sum = sum.zip(rate).map(|(sum, rate)| sum + rate).filter(|sum| sum.is_finite());
    }
    let mut flows: Vec<Flow> = rates.into_iter().map(|((from, to), rate)| Flow { from, to, rate }).collect();
    flows.sort_by(|a, b| b.rate.unwrap_or(0.0).total_cmp(&a.rate.unwrap_or(0.0)));
    flows.truncate(MOST_FLOWS);
    Some(NetworkMap {
        stations: reached.iter().map(|&station| station_of(model, station, &classes, mean)).collect(),
        flows,
        is_nominal: classes.iter().any(|class| class.is_nominal),
    })
}
