//! What a law declares of itself, and the gate that it stands behind.

use super::decline::Outcome;
use super::view::{Network, OpenSystem, RenewalQueue, ServiceQueue, Tandem, VaryingQueue};
use super::writer::RowWriter;
use crate::model::{Features, Model};
use crate::table::Kind;

pub(super) struct Law {
    pub method: &'static str,
    pub system: &'static str,
    pub source: &'static str,
    /// An exact solver gives only what those before it have not. A named approximation always speaks.
    pub kind: Kind,
    /// The solver is called only for a model that has no other features. It still checks their combinations.
    pub covers: Features,
    pub solver: Solver,
}

/// A solver, by the view of the model that it reads.
pub(super) enum Solver {
    OpenSystem(fn(&OpenSystem, &mut RowWriter) -> Outcome),
    Network(fn(&Network, &mut RowWriter) -> Outcome),
    /// It changes a copy of the model, and hands that to other laws, each behind its own gate.
    Related(fn(&Model, &mut RowWriter) -> Outcome),
    Renewal(fn(&RenewalQueue, &mut RowWriter) -> Outcome),
    Service(fn(&ServiceQueue, &mut RowWriter) -> Outcome),
    Tandem(fn(&Tandem, &mut RowWriter) -> Outcome),
    Varying(fn(&VaryingQueue, &mut RowWriter) -> Outcome),
}

impl Law {
    /// `shared` are the features that all laws of its registry cover.
    pub fn apply(&self, model: &Model, shared: Features, writer: &mut RowWriter) -> Outcome {
        model.gate(self.covers.union(shared))?;
        match self.solver {
            Solver::OpenSystem(solve) => solve(&OpenSystem::of(model)?, writer),
            Solver::Network(solve) => solve(&Network::of(model)?, writer),
            Solver::Related(solve) => solve(model, writer),
            Solver::Renewal(solve) => solve(&RenewalQueue::of(model)?, writer),
            Solver::Service(solve) => solve(&ServiceQueue::of(model)?, writer),
            Solver::Tandem(solve) => solve(&Tandem::of(model)?, writer),
            Solver::Varying(solve) => solve(&VaryingQueue::of(model)?, writer),
        }
    }
}
