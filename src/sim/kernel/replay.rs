//! Keeps each replayed service time with its row, wherever its customer goes and whoever it overtakes.

use super::job::JobId;
use super::state::Kernel;
use crate::sim::plan::Plan;

impl Kernel {
    /// For one who has just been taken from the arrivals.
    #[inline(never)]
    pub(super) fn note_row(&mut self, id: JobId) {
        let Some(rows) = &mut self.rows else { return };
        if rows.len() <= id.place() {
            rows.resize(id.place() + 1, 0);
        }
        rows[id.place()] = self.arrivals.cursors[self.jobs[id].class()].row.saturating_sub(1);
    }

    /// Before a visit begins.
    #[inline(always)]
    pub(super) fn recall_service(&mut self, id: JobId, station: usize, plan: &Plan) {
        if let Some(rows) = &self.rows
            && let Some(services) = plan.replayed_services(station, self.jobs[id].class())
        {
            self.jobs[id].work = services[rows[id.place()]];
        }
    }
}
