//! The traditional heavy-traffic mean wait, in the two forms that give the papers' `HT` columns.

use crate::laws::sheet::Sheet;
use crate::laws::{Law, Outcome, assume};
use crate::model::Model;
use crate::table::Kind;

pub(super) const PLAIN: Law = Law {
    method: "ht",
    system: "ΣGI/G/1 FIFO: the Brownian mean wait",
    source: "Bertsimas and Mourtzinou (1993), Table 2",
    kind: Kind::Approximation,
    solve: |model, sheet| solve(model, sheet, false),
};

pub(super) const FULL_RATE: Law = Law {
    method: "ht-full-rate",
    system: "ΣGI/G/1 FIFO: the Brownian mean wait with a server who is never idle",
    source: "Bertsimas and Mourtzinou (1993), Table 3",
    kind: Kind::Approximation,
    solve: |model, sheet| solve(model, sheet, true),
};

fn solve(model: &Model, sheet: &mut Sheet, full_rate: bool) -> Outcome {
    assume::one_fifo_server(model).and_then(|()| assume::finite_variances(model))?;
    let (classes, load) = (model.classes.iter(), model.load(0));
    let of_arrivals: f64 = classes.clone().map(|class| class.load() * class.work().mean() * class.gap().scv()).sum();
    let of_service =
        classes.map(|class| class.rate() * class.work().variance()).sum::<f64>() / if full_rate { load } else { 1.0 };
    sheet.put_mean_waits(&vec![(of_arrivals + of_service) / (2.0 * (1.0 - load)); model.classes.len()]);
    Ok(())
}
