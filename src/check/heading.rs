//! What a result says before its rows: the system, and the run that was made of it.

use super::mode::Mode;
use crate::model::{Class, Model};
use crate::scenario::Resolved;
use crate::sim::Estimates;
use crate::table::{Metric, Results};
use crate::words::{count, rounded};

const MOST_DRAWN_RATES: usize = 6;
const STEPS_OF_DRAWN_RATE: u32 = 480;

/// A result without rows.
pub(super) fn of(resolved: &Resolved, mode: Mode, estimates: Option<&Estimates>) -> Results {
    let model = &resolved.model;
    let mut results = Results::new(mode.name(), model.run.seed);
    results.scenario = resolved.scenario.clone();
    results.warnings = resolved.warnings.clone();
    results.title = model.title();
    results.description = model.describe();
    results.set_frame(model.frame);

    if mode == Mode::Run {
        for class in model.classes.iter().filter(|class| class.arrivals_vary()).take(MOST_DRAWN_RATES) {
            results.rates.insert(class.name.clone(), arrival_rates(class, model.horizon()));
        }
    }
    if let Some(estimates) = estimates {
        describe_simulation(&mut results, model, estimates);
    }
    results
}

/// Times, each with the arrival rate then.
fn arrival_rates(class: &Class, horizon: f64) -> Vec<(f64, f64)> {
    let times = (0..=STEPS_OF_DRAWN_RATE).map(|step| horizon * f64::from(step) / f64::from(STEPS_OF_DRAWN_RATE));
    times.map(|time| (time, class.arrival.at(time).rate(time))).collect()
}

/// What they have gained for the leading row, or why there are none where they might have been expected.
fn of_controls(model: &Model, estimates: &Estimates) -> Option<String> {
    if let Some(reason) = estimates.no_controls {
        return reason.is_worth_a_note().then(|| format!("No control variates: {reason}"));
    }
    let controlled = estimates.measured.iter().filter(|(_, measured)| measured.plain.is_some());
    let (&key, measured) = controlled.min_by_key(|((subject, _), _)| subject.metric != Metric::W)?;
    let gain = rounded(measured.uncontrolled().half_width? / measured.half_width?, 2);
    Some(format!("Control variates make the interval of {} {gain} times narrower", model.name_rows(&[key])))
}

fn describe_simulation(results: &mut Results, model: &Model, estimates: &Estimates) {
    let length = estimates.length;
    let run = &mut results.scenario["run"];
    run["replicas"] = length.replicas.into();
    let mut of_each = String::new();
    if !model.is_transient() {
        run["customers"] = length.customers.into();
        run["warmup"] = length.warmup.into();
        of_each = format!(" of {} customers after a warm-up of {}", count(length.customers), count(length.warmup));
    }

    let extent = if estimates.partial { "a part of " } else { "" };
    let replicas = count(length.replicas);
    results.description.push(format!("Simulated {extent}{replicas} replicas{of_each}, seed {}", model.run.seed));
    results.description.extend(of_controls(model, estimates));
    results.partial = estimates.partial;
    results.warnings.extend(estimates.warnings.iter().cloned());
    results.left_out.clone_from(&estimates.left_out);
}
