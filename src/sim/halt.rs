//! Why a replica stopped early.

use crate::error::Error;
use crate::model::Model;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Halt {
    Cancelled,
    /// More customers are present than the limit allows.
    Crowded,
    /// A tagged customer never started.
    Stuck,
    /// These stations wait for one another for ever.
    Deadlock(Box<[usize]>),
}

pub(super) fn deadlock_error(model: &Model, stations: &[usize]) -> Error {
    let message = format!(
        "the run ended in a deadlock: {} are full, and each of their servers holds a customer who is bound for one of \
         them, so nothing there moves again\n  = help: give one of them unlimited room, or `when_full = \"lose\"`",
        model.name_stations(stations)
    );
    Error::input(message)
}
