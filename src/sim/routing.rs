//! Where customers go. The kernel asks for each next station, and knows no layout of its own.

use crate::model::Model;

/// For each class, the stations that its customers visit, in order.
#[derive(Debug)]
pub(super) struct Routes {
    itineraries: Vec<Vec<usize>>,
}

impl Routes {
    /// Each itinerary has at least one visit.
    pub fn new(itineraries: Vec<Vec<usize>>) -> Self {
        Self { itineraries }
    }

    /// A series is the route through all stations in their order.
    pub fn of(model: &Model) -> Self {
        let series: Vec<usize> = (0..model.stations.len()).collect();
        Self::new(vec![series; model.classes.len()])
    }

    #[inline(always)]
    pub fn first_station(&self, class: usize) -> usize {
        self.itineraries[class][0]
    }

    /// Where a customer goes who has made this many visits; `None` if it leaves.
    #[inline(always)]
    pub fn next_station(&self, class: usize, visits_made: usize) -> Option<usize> {
        self.itineraries[class].get(visits_made).copied()
    }

    /// How often a customer comes to a station.
    pub fn visits(&self, class: usize, station: usize) -> f64 {
        self.itineraries[class].iter().filter(|&&visited| visited == station).count() as f64
    }
}
