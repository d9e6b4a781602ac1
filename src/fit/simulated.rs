//! The log that a model would have left.

use crate::control::Control;
use crate::error::Result;
use crate::logs::{Customers, Outcome};
use crate::model::{Model, Run};
use crate::sim::{Ending, Passages};

/// The model, followed from time 0 to `end`.
pub(crate) fn until(model: &Model, end: f64) -> Model {
    Model { run: Run { seed: model.run.seed, times: vec![end], ..Run::default() }, ..model.clone() }
}

/// Of those who arrive from the model's time `from` on. `class_of` gives the log's index for each of the model's classes.
pub(crate) fn simulated_log(
    passages: &Passages,
    replica: u64,
    from: f64,
    class_of: &[u8],
    control: &Control,
) -> Result<Customers> {
    let mut customers = Customers::default();
    passages.each(replica, control, |passage| {
        if passage.arrival < from {
            return;
        }
        customers.arrivals.push(passage.arrival);
        customers.waits.push(passage.wait);
        customers.services.push(passage.stay - passage.wait);
        customers.classes.push(class_of.get(passage.class).copied().unwrap_or(0));
        customers.outcomes.push(match passage.ending {
            Some(Ending::Served) => Outcome::Served,
            Some(Ending::Abandoned) => Outcome::Abandoned,
            Some(Ending::Lost) => Outcome::Lost,
            None => Outcome::Unfinished,
        });
    })?;
    customers.sort();
    Ok(customers)
}
