//! The one long table that every command yields.

mod columns;
mod curve;
mod errors;
mod exhibit;
mod lookup;
mod network;
mod overlay;
mod results;
mod row;
mod row_warning;
mod staffing;

pub use columns::{At, Kind, Metric, Parameters, Stat, Verdict};
pub(crate) use curve::Curve;
pub(crate) use errors::fill_in_errors;
pub(crate) use exhibit::{Exhibit, Plot, SteadyLimit};
pub use lookup::Lookup;
pub(crate) use network::{Flow, MappedStation, NetworkMap};
pub(crate) use overlay::Overlay;
pub(crate) use results::{Arrangement, Refusal};
pub use results::{LawUse, Results};
pub use row::Row;
pub(crate) use row_warning::RowWarning;
pub(crate) use staffing::{Attainment, TargetOutcome};
pub use staffing::{PlannedShift, Staffing};
