//! What each column of a log means: as the user says, or as its cells show. Names only break ties, and where two
//! readings are left, the user is asked.

mod activities;
mod choice;
mod chooser;
mod clocks;
mod day_columns;
mod doubts;
mod durations;
mod instants;
mod intervals;
mod layout;
mod outcomes;
mod shape;
mod visit;

pub(super) use choice::choose;
pub(super) use shape::{CountColumns, EventColumns, Markers, Moment, Roles, Shape, Step, VisitColumns};
