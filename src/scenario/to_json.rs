//! A scenario as the JSON that a result holds, from which the same run can be made again.

use serde_json::{Map, Value as Json, json};

use super::keys::canonical;
use super::parameters::{self, Assignment, TopLevel};
use super::written::Scenario;
use crate::model::Run;
use crate::options::Settings;

/// The scenario with its expressions worked out and without its sweep, so that it gives this very model again.
pub(super) fn resolved(top: &TopLevel, run: &Run) -> Json {
    let mut scenario = with_canonical_keys(top.table.field.resolved_json());

    if !top.overrides.is_empty() {
        scenario["station"] = overridden_station(scenario["station"].take(), top);
    }
    let parameters = resolved_parameters(top);
    if !parameters.is_empty() {
        scenario["parameters"] = parameters.into();
    }
    scenario["run"] = resolved_run(top, run);

    if let Json::Object(sections) = &mut scenario {
        sections.shift_remove("sweep");
    }
    scenario
}

/// Keys can be overridden only where there is one station.
fn overridden_station(written: Json, top: &TopLevel) -> Json {
    let only = if written.is_array() { written[0].clone() } else { written };
    let mut station = with_canonical_keys(only);
    for field in &top.overrides {
        station[field.key()] = field.resolved_json();
    }
    station
}

fn resolved_parameters(top: &TopLevel) -> Map<String, Json> {
    let reader = top.table.field.reader;
    let mut parameters = Map::new();
    for (&name, node) in &reader.parameters {
        if !top.is_override(name) {
            parameters.insert(name.into(), reader.resolved_json(node));
        }
    }
    parameters
}

fn resolved_run(top: &TopLevel, run: &Run) -> Json {
    let written = top.table.get("run").map_or(Json::Null, |field| field.resolved_json());
    let mut table = with_canonical_keys(written);
    table["seed"] = run.seed.into();
    set_if_given(&mut table, "replicas", run.replicas);
    set_if_given(&mut table, "customers", run.customers);
    set_if_given(&mut table, "budget", run.budget);
    if run.without_controls || table.get("controls").is_some() {
        table["controls"] = (!run.without_controls).into();
    }
    set_if_given(&mut table, "precision", run.precision);
    table
}

impl Scenario {
    /// As written, with `settings` put in, so that it gives the same sweep again.
    pub(crate) fn with_settings(&self, settings: &Settings) -> Json {
        let mut scenario = with_canonical_keys(self.tree.root.to_json());

        let mut run = with_canonical_keys(scenario["run"].take());
        set_if_given(&mut run, "seed", settings.seed);
        set_if_given(&mut run, "replicas", settings.replicas);
        set_if_given(&mut run, "customers", settings.customers);
        set_if_given(&mut run, "budget", settings.budget);
        set_if_given(&mut run, "controls", settings.controls);
        set_if_given(&mut run, "precision", settings.precision);
        scenario["run"] = run;

        let sweep = &mut scenario["sweep"];
        for assignment in parameters::set_in(settings) {
            fix_in_sweep(sweep, &assignment);
        }
        // Looking for `points` has left a null where there are none.
        if let Json::Object(axes) = sweep {
            axes.retain(|_, axis| !axis.is_null());
        }
        scenario
    }
}

/// Gives a parameter one value at every point of a sweep.
fn fix_in_sweep(sweep: &mut Json, assignment: &Assignment) {
    let name = &assignment.name;
    let value = assignment.value.to_json();
    if let Json::Array(points) = &mut sweep["points"]
        && points.iter().all(|point| point.get(name).is_some())
    {
        for point in points {
            point[name] = value.clone();
        }
    } else {
        sweep[name] = json!([value]);
    }
}

fn set_if_given(table: &mut Json, key: &str, value: Option<impl Into<Json>>) {
    if let Some(value) = value {
        table[key] = value.into();
    }
}

/// A table with its keys in their usual spelling; an empty one in place of anything else.
fn with_canonical_keys(json: Json) -> Json {
    match json {
        Json::Object(members) => members.into_iter().map(|(key, value)| (canonical(&key), value)).collect(),
        _ => json!({}),
    }
}
