//! How someone outside the simulator sees its paths, and adds sums of their own to each group's row.

use super::plan::Plan;
use super::random_streams::ArrivalState;
use super::window_log::WindowLog;
use crate::control::Control;

/// One customer's passage through the system. What has not happened by the last time may be infinite.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stay {
    pub class: usize,
    pub initial: bool,
    pub arrived: f64,
    pub started: f64,
    pub departed: f64,
}

/// What is to be monitored in all replicas.
pub(crate) trait MonitorPlan: Sync {
    /// How many sums it adds to a row.
    fn width(&self) -> usize;
    /// The classes of which it is to be told in what states their arrivals leave their streams.
    fn wants_states_of(&self) -> &[usize];
    /// The monitor of one unit of work.
    fn monitor<'a>(&'a self, plan: &'a Plan<'a>, control: &'a Control, unit: u64) -> Box<dyn Monitor + 'a>;
}

pub(crate) trait Monitor {
    /// In steady state: one window, with a log for each scope.
    fn window(&mut self, _logs: &[WindowLog]) {}
    /// Over time: one customer.
    fn stay(&mut self, _stay: &Stay) {}
    /// Over time, before the end of a path: by class, the state after each arrival.
    fn arrival_states(&mut self, _states: &[Vec<ArrivalState>]) {}
    fn end_path(&mut self) {}
    /// Writes the sums since the last call.
    fn write(&mut self, row: &mut [f64]);
}
