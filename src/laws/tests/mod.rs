//! Tests of the laws together, and what those share.

mod agreement;
mod closed_forms;
mod gates;
mod networks;
mod service;
mod waiting;

use std::collections::BTreeMap;

use proptest::prelude::*;

use crate::control::Control;
use crate::laws::registry_for;
use crate::laws::solution::Grids;
use crate::laws::testing::class;
use crate::laws::writer::Overlap;
use crate::model::Key;
use crate::table::Kind;
use crate::testing::model;
use crate::testing::strategies::{Shape, phase_type_shape};

const OBSERVE: &str = "[observe]\npmf_to = 3\ncdf_at = [0, 1.3]\nmoments = 3\n";

/// What one solver gives for a row.
#[derive(Debug)]
struct Exact {
    method: &'static str,
    value: f64,
}

/// Every solver's exact value of each row.
fn exact_values(scenario: &str) -> BTreeMap<Key, Vec<Exact>> {
    let model = model(scenario);
    let solution = registry_for(&model).solve(&model, &Grids::new(), &Control::default(), Overlap::Wanted);

    let mut values: BTreeMap<Key, Vec<Exact>> = BTreeMap::new();
    for answer in solution.answers {
        for (key, row) in answer.rows {
            if row.kind == Kind::Exact {
                values.entry(key).or_default().push(Exact { method: answer.method, value: row.value });
            }
        }
    }
    values
}

/// The mean gap for a load from 0.2 to 0.9, with a mean service of 1.
fn mean_gap() -> impl Strategy<Value = f64> {
    (0.2..0.9).prop_map(|load: f64| 1.0 / load)
}

fn one_class(service: impl Strategy<Value = Shape>) -> impl Strategy<Value = String> {
    (mean_gap(), phase_type_shape(), service)
        .prop_map(|(gap, arrival, service)| class(&arrival.with_mean(gap), &service.with_mean(1.0)))
}

fn preemptive_priority(preemption: &str) -> String {
    format!("[station]\ndiscipline = 'priority'\npreemption = '{preemption}'")
}
