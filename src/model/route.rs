//! The way of one class through the stations, as a Markov chain on stages.
//!
//! A stage is a place in a fixed itinerary, or a station under random routing. With P the chances of the steps between
//! stages, (I − P)⁻¹ holds the mean visits to each stage from each other.

use crate::numerics::graph::{self, Graph};
use crate::numerics::matrix::{eye, solve_by_blocks};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Step {
    /// A stage; or a station, in what a random route is made from.
    pub to: usize,
    /// Above 0.
    pub probability: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Stage {
    pub station: usize,
    pub onward: Vec<Step>,
    /// The chance of leaving the system from here.
    pub exit: f64,
}

/// The steps out of a station, to other stations, and the chance of leaving.
#[derive(Debug, Clone)]
pub(crate) struct Branching {
    pub onward: Vec<Step>,
    pub exit: f64,
}

impl Branching {
    pub const EXIT: Self = Self { onward: Vec::new(), exit: 1.0 };
}

/// What a route means for one station that it reaches, if nobody is lost or gives up.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Stop {
    /// Of one customer, on average.
    pub visits: f64,
    pub variance_of_visits: f64,
    /// The chance that a customer's first visit is here.
    pub entry: f64,
    /// Whether customers come here from another station, and from this one.
    pub is_fed: bool,
    pub feeds_itself: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Route {
    /// Whether the scenario states it. Else the class passes all stations in order.
    pub is_stated: bool,
    pub entries: Vec<Step>,
    /// Only those that can be reached. On a fixed route they are in its order.
    pub stages: Vec<Stage>,
    /// By stage: the visits of one customer, on average.
    pub stage_visits: Vec<f64>,
    /// Seen from a random visit, how many the customer still makes on average, that one included.
    pub visits_left: f64,
    /// By station; `None` where it never comes.
    stops: Vec<Option<Stop>>,
}

/// The stations from which no steps lead to an exit.
#[derive(Debug, PartialEq)]
pub(crate) struct Trap(pub Vec<usize>);

impl Route {
    pub fn series(stations: usize) -> Self {
        Self { is_stated: false, ..Self::fixed(&Vec::from_iter(0..stations), stations) }
    }

    /// `itinerary` has at least one visit, and `stations` counts those of the system.
    pub fn fixed(itinerary: &[usize], stations: usize) -> Self {
        let length = itinerary.len();
        let stage = |(place, &station): (usize, &usize)| match place + 1 {
            next if next < length => Stage { station, onward: vec![Step { to: next, probability: 1.0 }], exit: 0.0 },
            _ => Stage { station, onward: Vec::new(), exit: 1.0 },
        };
        let stages = itinerary.iter().enumerate().map(stage).collect();
        let entries = vec![Step { to: 0, probability: 1.0 }];
        Self::new(entries, stages, vec![1.0; length], (length + 1) as f64 / 2.0, stations)
    }

    /// `branchings` has one entry for each station of the system.
    pub fn random(entries: &[Step], branchings: &[Branching]) -> Result<Self, Trap> {
        let stations = stations_reached(entries, branchings)?;
        let to_stages = |steps: &[Step]| -> Vec<Step> {
            let stage_of = |station: usize| stations.partition_point(|&earlier| earlier < station);
            steps.iter().map(|&step| Step { to: stage_of(step.to), ..step }).collect()
        };
        let stage = |&station: &usize| {
            let Branching { onward, exit } = &branchings[station];
            Stage { station, onward: to_stages(onward), exit: *exit }
        };
        let stages: Vec<Stage> = stations.iter().map(stage).collect();
        let entries = to_stages(entries);

        let mut staying = eye(stages.len());
        for (from, stage) in stages.iter().enumerate() {
            for step in &stage.onward {
                staying[(from, step.to)] -= step.probability;
            }
        }
        let visits_from = solve_by_blocks(&staying, &eye(stages.len()));
        let visits_to = |stage| entries.iter().map(|entry| entry.probability * visits_from[(entry.to, stage)]).sum();
        let visits: Vec<f64> = (0..stages.len()).map(visits_to).collect();
        let still_to_make: f64 = visits.iter().zip(&visits_from.column_sum()).map(|(here, left)| here * left).sum();
        let visits_left = still_to_make / visits.iter().sum::<f64>();

        let mut route = Self::new(entries, stages, visits, visits_left, branchings.len());
        // One who comes to a station makes a geometric number of visits there.
        for (stage, stop) in route.stops.iter_mut().flatten().enumerate() {
            stop.variance_of_visits = (stop.visits * (2.0 * visits_from[(stage, stage)] - 1.0 - stop.visits)).max(0.0);
        }
        Ok(route)
    }

    fn new(entries: Vec<Step>, stages: Vec<Stage>, stage_visits: Vec<f64>, visits_left: f64, stations: usize) -> Self {
        let mut stops: Vec<Option<Stop>> = vec![None; stations];
        for entry in &entries {
            stops[stages[entry.to].station].get_or_insert_default().entry += entry.probability;
        }
        for (stage, visits) in stages.iter().zip(&stage_visits) {
            stops[stage.station].get_or_insert_default().visits += visits;
            for next in stage.onward.iter().map(|step| stages[step.to].station) {
                let stop = stops[next].get_or_insert_default();
                stop.is_fed |= next != stage.station;
                stop.feeds_itself |= next == stage.station;
            }
        }
        Self { is_stated: true, entries, stages, stage_visits, visits_left, stops }
    }

    /// All zero at a station that it never reaches.
    pub fn stop(&self, station: usize) -> Stop {
        self.stops[station].unwrap_or_default()
    }

    pub fn reaches(&self, station: usize) -> bool {
        self.stops[station].is_some()
    }

    pub fn visits(&self, station: usize) -> f64 {
        self.stop(station).visits
    }

    /// Of one customer to all stations, on average.
    pub fn all_visits(&self) -> f64 {
        self.stage_visits.iter().sum()
    }

    /// Whether nothing in it is left to chance.
    pub fn is_fixed(&self) -> bool {
        let is_certain = |stage: &Stage| stage.onward.len() + usize::from(stage.exit > 0.0) == 1;
        self.entries.len() == 1 && self.stages.iter().all(is_certain)
    }

    /// Whether each station is one stage, so that where a customer is tells where it may go.
    pub fn is_memoryless(&self) -> bool {
        self.stops.iter().flatten().count() == self.stages.len()
    }

    /// Each step from a station to a station, with how often one customer takes it on average.
    pub fn moves(&self) -> impl Iterator<Item = Move> {
        self.stages.iter().zip(&self.stage_visits).flat_map(move |(stage, visits)| {
            stage.onward.iter().map(move |step| Move {
                from: stage.station,
                to: self.stages[step.to].station,
                frequency: visits * step.probability,
            })
        })
    }

    /// Each station from which customers leave, with the chance that a customer does so there.
    pub fn exits(&self) -> impl Iterator<Item = (usize, f64)> {
        let last_stages = self.stages.iter().zip(&self.stage_visits).filter(|(stage, _)| stage.exit > 0.0);
        last_stages.map(|(stage, visits)| (stage.station, visits * stage.exit))
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Move {
    pub from: usize,
    pub to: usize,
    pub frequency: f64,
}

/// Rising. It is decided on the graph, so that no rounding can hide a trap.
fn stations_reached(entries: &[Step], branchings: &[Branching]) -> Result<Vec<usize>, Trap> {
    let targets = |branching: &Branching| branching.onward.iter().map(|step| step.to).collect();
    let graph: Graph = branchings.iter().map(targets).collect();
    let all = || 0..branchings.len();
    let is_reached = graph::reached(&graph, entries.iter().map(|entry| entry.to));
    let can_leave = graph::reached(&graph::reversed(&graph), all().filter(|&station| branchings[station].exit > 0.0));

    let trap: Vec<usize> = all().filter(|&station| is_reached[station] && !can_leave[station]).collect();
    if !trap.is_empty() {
        return Err(Trap(trap));
    }
    Ok(all().filter(|&station| is_reached[station]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    fn step(to: usize, probability: f64) -> Step {
        Step { to, probability }
    }

    fn branching(onward: &[Step]) -> Branching {
        Branching { onward: onward.to_vec(), exit: 1.0 - onward.iter().map(|step| step.probability).sum::<f64>() }
    }

    #[test]
    fn a_fixed_route_counts_each_visit() {
        let route = Route::fixed(&[2, 0, 0, 2], 4);
        assert_eq!([0, 1, 2].map(|station| route.visits(station)), [2.0, 0.0, 2.0]);
        assert!(route.is_fixed() && !route.is_memoryless() && !route.reaches(3));
        assert!(route.stop(0).feeds_itself && !route.stop(2).feeds_itself);
    }

    #[test]
    fn feedback_makes_the_visits_geometric() {
        let branchings = [Branching::EXIT, branching(&[step(2, 0.75)]), branching(&[step(1, 1.0)])];
        let route = Route::random(&[step(1, 1.0)], &branchings).unwrap();
        assert!(!route.reaches(0));
        assert_near(route.visits(1), 4.0, 1e-14);
        assert_near(route.visits(2), 3.0, 1e-14);
        for station in [1, 2] {
            assert_near(route.stop(station).variance_of_visits, 0.75 / 0.25f64.powi(2), 1e-12);
        }
    }

    #[test]
    fn only_a_trap_that_can_be_reached_is_refused() {
        let branchings = [branching(&[step(1, 0.1)]), branching(&[step(1, 1.0)]), Branching::EXIT];
        assert_eq!(Route::random(&[step(0, 1.0)], &branchings), Err(Trap(vec![1])));
        assert!(Route::random(&[step(2, 1.0)], &branchings).is_ok());
    }
}
