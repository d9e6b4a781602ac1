//! The one long table that every command yields.

mod results;
mod row;

pub(crate) use results::{Curve, Exhibit, FORMAT, Plot, Refusal};
pub use results::{LawUse, Lookup, Results};
pub use row::{At, Kind, Metric, Parameters, Row, Stat, Verdict};
