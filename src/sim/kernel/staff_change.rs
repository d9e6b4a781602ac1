//! The next change in the number of servers on duty.

use crate::sim::plan::Plan;

/// From `time` on, `staff` servers are on duty.
#[derive(Debug, Clone, Copy)]
pub(super) struct StaffChange {
    pub time: f64,
    pub staff: usize,
    /// The number of the shift that it begins.
    pub shift: usize,
}

impl StaffChange {
    pub const NEVER: Self = Self { time: f64::INFINITY, staff: 0, shift: 0 };

    /// The beginning of a station's shift of this number.
    pub fn of_shift(plan: &Plan, station: usize, number: usize) -> Self {
        let shift = plan.model.stations[station].shifts.as_ref().and_then(|shifts| shifts.shift(number));
        shift.map_or(Self::NEVER, |shift| Self {
            time: plan.clock.ticks(shift.from),
            staff: shift.servers,
            shift: number,
        })
    }
}
