//! What follows from work in equalling work done, for any arrivals.

use crate::laws::marginal::Marginal;
use crate::laws::sheet::Sheet;
use crate::laws::{Law, Outcome, assume};
use crate::model::{Discipline, Model, Subject};
use crate::table::{Kind, Metric};

pub(super) const LAW: Law = Law {
    method: "load-balance",
    system: "G/G/1: the idle share, and the mean cycle and intervisit time",
    source: "Bertsimas and Mourtzinou (1993), equation 58",
    kind: Kind::Exact,
    solve,
};

fn solve(model: &Model, sheet: &mut Sheet) -> Outcome {
    let station = assume::one_server(model)?;
    assume::need(!station.repeats(), "that no work is repeated")?;
    let (load, away) = (model.load(0), model.time_away(0));
    if away == 0.0 {
        sheet.put(Subject::of(Metric::Idle), &Marginal::indicator(1.0 - load, model.observe.order()));
        return Ok(());
    }
    let cycle = away / (1.0 - load);
    for (queue, class) in model.classes.iter().enumerate() {
        let (group, visiting) =
            if station.discipline == Discipline::Polling { (model.group(queue), class.load()) } else { (None, load) };
        sheet.put(Subject::of(Metric::Cycle).for_class(group), &Marginal::of_mean(cycle));
        sheet.put(Subject::of(Metric::Intervisit).for_class(group), &Marginal::of_mean((1.0 - visiting) * cycle));
    }
    Ok(())
}
