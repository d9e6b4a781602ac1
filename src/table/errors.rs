//! The column `error`: how far each row is from the best value that is known.

use super::columns::{Kind, Stat};
use super::row::Row;

/// The best first.
const REFERENCES: [Kind; 3] = [Kind::Exact, Kind::Measured, Kind::Estimate];

/// The rows of one quantity must stand together.
pub(crate) fn fill_in_errors(rows: &mut [Row]) {
    for quantity in rows.chunk_by_mut(Row::is_about_the_same_as) {
        let best = REFERENCES.iter().find_map(|&kind| quantity.iter().find(|row| row.kind == kind));
        // A distance is an error already.
        let reference = best.filter(|row| row.stat != Stat::Distance).map(|row| (row.kind, row.value));
        for row in quantity {
            // A simulated or measured reference has an error of its own, which is not 0 but unknown.
            let beside = reference.filter(|&(kind, _)| kind != row.kind || kind == Kind::Exact);
            row.error = beside.map(|(_, value)| row.value / value - 1.0).filter(|error| error.is_finite());
        }
    }
}
