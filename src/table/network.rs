//! What a result says of a network beside its rows: enough to draw it.

use serde::{Deserialize, Serialize};

use crate::numerics::same;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct NetworkMap {
    /// Those that any class comes to.
    pub stations: Vec<MappedStation>,
    /// The largest first.
    pub flows: Vec<Flow>,
    /// Whether the flows are those of the routes alone, though customers are lost, give up or are held up.
    pub is_nominal: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct MappedStation {
    pub name: String,
    /// `None` for infinitely many. Over time, those on duty at the last time.
    pub servers: Option<usize>,
    /// Of one customer who follows its route to the end, on average.
    pub visits: Option<f64>,
    /// The share of the servers' time that goes into service, or into the absences that limited visits force. Over time, the utilization at the last time.
    pub load: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Flow {
    /// Places in the list of stations; `None` for the outside.
    pub from: Option<usize>,
    pub to: Option<usize>,
    /// Customers in a unit of time.
    pub rate: Option<f64>,
}

impl NetworkMap {
    /// By station: whether it has the highest load. None has if all have.
    pub fn bottlenecks(&self) -> Vec<bool> {
        let highest = self.stations.iter().filter_map(|station| station.load).fold(0.0, f64::max);
        let is_highest = |station: &MappedStation| station.load.is_some_and(|load| load > 0.0 && same(load, highest));
        let marks: Vec<bool> = self.stations.iter().map(is_highest).collect();
        if marks.contains(&false) { marks } else { vec![false; marks.len()] }
    }

    /// The places of at most so many stations, those of the highest loads, in their own order.
    pub fn busiest(&self, most: usize) -> Vec<usize> {
        let load = |place: usize| self.stations[place].load.unwrap_or(0.0);
        let mut places: Vec<usize> = (0..self.stations.len()).collect();
        places.sort_by(|&a, &b| load(b).total_cmp(&load(a)));
        places.truncate(most);
        places.sort_unstable();
        places
    }
}
