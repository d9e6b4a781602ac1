//! The simulator. It shares no logic with the laws, so that their agreement means something.

mod clock;
mod effort;
mod estimates;
mod experiment;
mod kernel;
mod layout;
mod plan;
mod servers;
mod steady;
mod streams;
mod supply;
mod transient;
mod unseen_tail;
mod warnings;

pub(crate) use estimates::{Estimates, Measured, replicates_in};
pub(crate) use experiment::{Experiment, Harvest, Watch, Watcher};
pub(crate) use plan::Plan;
pub(crate) use steady::Trace;
pub(crate) use streams::Cursor;
pub(crate) use supply::{Realm, Supply};
pub(crate) use transient::{Palm, Prober, Stay};

/// Why a replica stopped early.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Halt {
    Cancelled,
    /// More customers are present than the limit allows.
    Crowded,
    /// A customer who was being followed did not finish.
    Stuck,
}

/// `Clone` whose `clone_from` goes field by field, and so reuses every buffer.
macro_rules! reusing_clone {
    ($type:ty { $($field:ident),* }) => {
        impl Clone for $type {
            fn clone(&self) -> Self {
                Self { $($field: self.$field.clone()),* }
            }

            fn clone_from(&mut self, other: &Self) {
                $(self.$field.clone_from(&other.$field);)*
            }
        }
    };
}
use reusing_clone;
