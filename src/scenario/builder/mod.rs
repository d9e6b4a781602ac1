//! Building a scenario in code. The builder writes the same description that a file holds, so one reader checks both.

mod class;
mod distribution;
mod keywords;
mod profile;
mod scenario;
mod station;
mod value;

pub use class::Class;
pub use distribution::Distribution;
pub use keywords::{Discipline, Dispatch, Preemption, ShiftEnd};
pub use profile::Profile;
pub use scenario::ScenarioBuilder;
pub use station::Station;
pub use value::Value;
