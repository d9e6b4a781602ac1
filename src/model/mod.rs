//! A checked system and the question asked of it. Only the scenario reader builds one.

mod class;
mod describe;
mod features;
mod question;
mod run;
mod schedule;
mod shifts;
mod stability;
mod station;
mod subject;
mod system;
mod tails;

pub(crate) use class::{Class, Cost, Population, Stream};
pub(crate) use features::{Feature, Features, Uncovered};
pub(crate) use run::{Observe, Run};
pub(crate) use schedule::Schedule;
pub(crate) use shifts::{Shift, ShiftEnd, Shifts};
pub(crate) use stability::Stability;
pub(crate) use station::{Discipline, Preemption, PriorityOrder, Room, Station, Visit};
pub(crate) use subject::{Key, Statistic, Subject};
pub(crate) use system::Model;
