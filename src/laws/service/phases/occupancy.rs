//! How many of so many busy servers are in each phase of service, and how that changes.

use std::collections::HashMap;

use crate::dist::PhaseType;
use crate::numerics::matrix::Matrix;

type Occupancy = Vec<usize>;

/// The rates between the occupancies of one number of busy servers and its neighbours.
pub(super) struct BusyServers {
    /// A server goes on to another phase. The diagonal is 0.
    pub changes: Matrix,
    /// To one fewer.
    pub finishes: Matrix,
    /// The chances from one fewer, when a service starts.
    pub starts: Matrix,
}

/// For 0, 1, … `servers` busy.
pub(super) fn by_number_busy(service: &PhaseType, servers: usize) -> Vec<BusyServers> {
    let phases = service.order();
    let mut fewer: Vec<Occupancy> = vec![vec![0; phases]];
    let mut all =
        vec![BusyServers { changes: Matrix::zeros(1, 1), finishes: Matrix::zeros(1, 0), starts: Matrix::zeros(0, 1) }];
    for _ in 0..servers {
        let mut own: Vec<Occupancy> =
            fewer.iter().flat_map(|base| (0..phases).map(|phase| with_one_in(phase, base))).collect();
        own.sort_unstable();
        own.dedup();
        let places: HashMap<&Occupancy, usize> = own.iter().zip(0..).collect();

        let mut busy = BusyServers {
            changes: Matrix::zeros(own.len(), own.len()),
            finishes: Matrix::zeros(own.len(), fewer.len()),
            starts: Matrix::zeros(fewer.len(), own.len()),
        };
        // Each occupancy with a server in some phase is one of the others, plus that server.
        for (base_place, base) in fewer.iter().enumerate() {
            let place_with: Vec<usize> = (0..phases).map(|phase| places[&with_one_in(phase, base)]).collect();
            for (phase, &place) in place_with.iter().enumerate() {
                let in_phase = (base[phase] + 1) as f64;
                busy.starts[(base_place, place)] += service.start[phase];
                busy.finishes[(place, base_place)] += in_phase * service.exit[phase];
                for next in (0..phases).filter(|&next| next != phase) {
                    busy.changes[(place, place_with[next])] += in_phase * service.generator[(phase, next)];
                }
            }
        }
        all.push(busy);
        fewer = own;
    }
    all
}

fn with_one_in(phase: usize, occupancy: &Occupancy) -> Occupancy {
    let mut more = occupancy.clone();
    more[phase] += 1;
    more
}
