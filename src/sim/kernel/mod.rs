//! The general event kernel, which simulates any model.
//!
//! The event loop goes from instant to instant, and passes each in a fixed order. A station joins a waiting room, which
//! a discipline orders, to its servers. Routes say where a customer goes next. An observer is shown what happens.

mod blocked;
mod blocking;
mod deadlines;
mod discipline;
mod dispatcher;
mod event_loop;
mod exits;
mod instant;
mod job;
mod least_by_lot;
mod line;
mod lines;
mod lone_event;
mod observer;
mod own_queues;
mod redraw;
mod replay;
mod rounds;
mod servers;
mod serving;
mod sharing;
mod small_set;
mod staff_change;
mod state;
mod station;
mod station_context;
#[cfg(test)]
mod tests;
mod vacancies;
mod waiting_room;
mod workload;

pub(super) use job::{Job, Origin};
pub(crate) use observer::Ending;
pub(super) use observer::{Departure, Observer, Unobserved};
pub(super) use redraw::Redraws;
pub(super) use state::{COVERS, Kernel};
