//! A checked system and the question asked of it. Only the scenario reader builds one.

mod class;
mod describe;
mod dispatch;
mod features;
mod network;
mod network_stability;
mod product_form;
mod question;
mod route;
mod run;
mod schedule;
mod shifts;
mod stability;
mod station;
mod subject;
mod system;
mod tails;
mod trace;

pub(crate) use class::{Class, Cost, Population, Stream};
pub(crate) use dispatch::{Dispatch, DispatchRule};
pub(crate) use features::{Feature, Features, Uncovered};
pub(crate) use route::{Branching, Route, Step, Stop, Trap};
pub(crate) use run::{Observe, Run};
pub(crate) use schedule::Schedule;
pub(crate) use shifts::{Shift, ShiftEnd, Shifts};
pub(crate) use stability::{NoRule, Stability};
pub(crate) use station::{Discipline, Preemption, PriorityOrder, Room, Station, Visit, WhenFull};
pub(crate) use subject::{Key, Statistic, Subject};
pub(crate) use system::Model;
pub(crate) use trace::Trace;
