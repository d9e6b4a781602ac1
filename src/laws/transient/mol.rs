//! The modified offered load (Jagerman 1975; Massey and Whitt 1994).
//!
//! Each instant gets the steady state of an Erlang model with the staff of that instant. Its load is not that of the
//! arrival rate then, but the mean number that infinitely many servers would hold, which lags behind it.

use super::offered_load::offered_loads;
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::law::{Law, Solver};
use crate::laws::service::planning::{COVERS, Erlang};
use crate::laws::view::ServiceQueue;
use crate::laws::writer::RowWriter;
use crate::table::Kind;

pub(super) const LAW: Law = Law {
    method: "mol",
    system: "Erlang B, C or A at the offered load of each instant, from an empty start",
    source: "Jagerman (1975); Massey and Whitt (1994)",
    kind: Kind::Approximation,
    covers: COVERS,
    solver: Solver::Service(solve),
};

fn solve(queue: &ServiceQueue, writer: &mut RowWriter) -> Outcome {
    assume::need(queue.is_service_system || queue.servers()? > 1, "several servers, limited room or patience")?;
    let model = Erlang::nearest_to(queue);
    for (asked, offered) in offered_loads(queue)?.into_iter().enumerate() {
        assume::effort_left()?;
        model.put(queue, offered, Some(asked), writer)?;
    }
    Ok(())
}
