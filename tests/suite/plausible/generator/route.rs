//! The ways of a class through one to three stations.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value as Json, json};

use super::class::STATION_NAMES;

/// The stations are counted round, so that each route fits any number of them.
#[derive(Debug, Clone, Copy)]
pub enum Route {
    Series,
    Fixed(&'static [usize]),
    /// The chances of entering at each station, and of going on from each to each.
    Random([f64; 3], [[f64; 3]; 3]),
}

/// Each enters at the first station at times, where service is never 0.
pub fn routes() -> impl Strategy<Value = Route> {
    select(&[
        Route::Series,
        Route::Fixed(&[0]),
        Route::Fixed(&[2, 1, 0]),
        Route::Fixed(&[0, 1, 0, 2, 2]),
        Route::Random([1.0, 0.0, 0.0], [[0.0, 0.5, 0.5], [0.0; 3], [0.0; 3]]),
        Route::Random([0.6, 0.4, 0.0], [[0.0, 0.0, 0.9], [0.0, 0.0, 0.5], [0.0; 3]]),
        Route::Random([1.0, 0.0, 0.0], [[0.0, 0.8, 0.0], [0.3, 0.0, 0.5], [0.0, 0.7, 0.0]]),
        Route::Random([0.5, 0.0, 0.5], [[0.5, 0.25, 0.0], [0.0, 0.0, 0.9], [0.1, 0.0, 0.0]]),
    ])
}

/// The chances of entering and of going on, among so many stations.
struct Chances {
    enter: Vec<f64>,
    steps: Vec<Vec<f64>>,
}

impl Chances {
    /// A station that stands for several takes the mean of their rows.
    fn among(count: usize, enter: [f64; 3], steps: [[f64; 3]; 3]) -> Self {
        let folded = |row: [f64; 3]| (0..count).map(|to| row.iter().skip(to).step_by(count).sum()).collect();
        let mean_row = |from: usize| {
            let rows: Vec<_> = steps.iter().skip(from).step_by(count).collect();
            std::array::from_fn(|to| rows.iter().map(|row| row[to]).sum::<f64>() / rows.len() as f64)
        };
        Self { enter: folded(enter), steps: (0..count).map(mean_row).map(folded).collect() }
    }

    fn visits(&self) -> Vec<f64> {
        const ROUNDS: usize = 500;
        let stations = || 0..self.enter.len();
        let mut visits = self.enter.clone();
        for _ in 0..ROUNDS {
            let inflow =
                |to: usize| self.enter[to] + stations().map(|from| visits[from] * self.steps[from][to]).sum::<f64>();
            visits = stations().map(inflow).collect();
        }
        visits
    }
}

fn by_name(chances: &[f64]) -> Json {
    STATION_NAMES
        .iter()
        .zip(chances)
        .filter(|&(_, &chance)| chance > 0.0)
        .map(|(&name, &chance)| (name, chance))
        .collect()
}

impl Route {
    /// Of one customer to a station, on average, if there are `count` of them.
    pub fn visits(self, station: usize, count: usize) -> f64 {
        match self {
            Self::Series => 1.0,
            Self::Fixed(itinerary) => itinerary.iter().filter(|&&visited| visited % count == station).count() as f64,
            Self::Random(enter, steps) => Chances::among(count, enter, steps).visits()[station],
        }
    }

    pub fn write(self, count: usize, table: &mut Json) {
        match self {
            Self::Series => {}
            Self::Fixed(itinerary) => {
                table["route"] = itinerary.iter().map(|station| STATION_NAMES[station % count]).collect()
            }
            Self::Random(enter, steps) => {
                let chances = Chances::among(count, enter, steps);
                table["enter"] =
                    if chances.enter[0] == 1.0 { json!(STATION_NAMES[0]) } else { by_name(&chances.enter) };
                table["routing"] =
                    STATION_NAMES.iter().zip(&chances.steps).map(|(&name, row)| (name, by_name(row))).collect();
            }
        }
    }
}
