//! Reading `[sweep]`: the points, in order.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::field::Field;
use super::parameters::{self, Assignment};
use super::range;
use super::resolve::Resolved;
use super::table::Table;
use super::tree::{Entry, Node, Value};
use super::written::Scenario;
use crate::error::Result;
use crate::options::Options;
use crate::table::Parameters;
use crate::{limits, words};

/// A float among these that has no fraction is written as a whole number.
const WHOLE_NUMBERS: Range<f64> = 0.0..1e15;

/// What one entry of `[sweep]` assigns at each of its steps: one parameter, or under `points` several.
type SweepAxis = Vec<Vec<Assignment>>;

/// The points of a sweep: the Cartesian product of its axes. The last axis varies fastest.
#[derive(Debug)]
pub(crate) struct ParameterGrid {
    scenario: Scenario,
    axes: Vec<SweepAxis>,
}

impl Scenario {
    /// The points of `[sweep]`. A parameter that `options` set keeps that one value.
    pub(crate) fn parameter_grid(&self, options: &Options) -> Result<ParameterGrid> {
        options.check()?;
        let set = parameters::set_in(options.settings());
        let axes = parameters::read_top_level(self, &[], &set, |top| read_axes(&top.table, &set))?;
        Ok(ParameterGrid { scenario: self.clone(), axes })
    }
}

impl ParameterGrid {
    pub fn len(&self) -> usize {
        self.axes.iter().map(Vec::len).product()
    }

    pub fn parameters(&self, index: usize) -> Parameters {
        let values = self.point(index).into_iter().map(|assignment| (assignment.name, assignment.value.to_json()));
        Parameters(Arc::new(values.collect()))
    }

    pub fn resolve(&self, index: usize, options: &Options) -> Result<Resolved> {
        self.scenario.resolve_at(options, &self.point(index))
    }

    fn point(&self, index: usize) -> Vec<Assignment> {
        let mut point = Vec::new();
        let mut stride = self.len();
        for axis in &self.axes {
            stride /= axis.len();
            let step = index / stride % axis.len();
            point.extend_from_slice(&axis[step]);
        }
        point
    }
}

fn read_axes(top: &Table, set: &[Assignment]) -> Result<Vec<SweepAxis>> {
    let sweep = match top.get("sweep") {
        Some(sweep) if !sweep.entries()?.is_empty() => sweep,
        _ => {
            return Err(top.field.error(
                "the scenario has no [sweep] table with a parameter in it",
                "add one, such as [sweep] with rho = [0.5, 0.7, 0.9]",
            ));
        }
    };
    check_swept_once(&sweep)?;

    let mut axes = Vec::new();
    for entry in sweep.entries()? {
        let field = sweep.child(entry);
        if parameters::lists_points(entry) {
            axes.push(axis_of_points(&field, set)?);
        } else {
            axes.push(axis_of_values(&entry.key, &field, set)?);
        }
    }
    check_size(&axes, &sweep)?;
    Ok(axes)
}

fn check_swept_once(sweep: &Field) -> Result<()> {
    let mut names = parameters::swept_names(sweep)?;
    names.sort();
    match names.array_windows().find(|[name, next]| name == next) {
        Some([name, _]) => Err(sweep.error(&format!("`{name}` is swept both in `points` and by itself"), "keep one")),
        None => Ok(()),
    }
}

fn check_size(axes: &[SweepAxis], sweep: &Field) -> Result<()> {
    // A float, since the product can overflow any integer.
    let count: f64 = axes.iter().map(|axis| axis.len() as f64).product();
    if count <= limits::SWEEP_POINTS as f64 {
        return Ok(());
    }
    let limit = words::count(limits::SWEEP_POINTS);
    let message = format!("the sweep has {} points, past the limit of {limit}", words::number(count));
    Err(sweep.error(&message, "take larger steps, or split it"))
}

/// The last value that a parameter is set to, if any.
fn value_set(name: &str, set: &[Assignment]) -> Option<Node> {
    let assignment = set.iter().rfind(|assignment| assignment.name == name)?;
    Some(assignment.value.clone())
}

fn axis_of_values(name: &str, field: &Field, set: &[Assignment]) -> Result<SweepAxis> {
    let values = if let Some(value) = value_set(name, set) {
        vec![value]
    } else if field.is_table() {
        let points = range::points(field, limits::SWEEP_POINTS, Field::number)?;
        points.into_iter().map(number_node).collect()
    } else {
        field.list_of(limits::SWEEP_POINTS, swept_value)?
    };
    Ok(values.into_iter().map(|value| vec![Assignment { name: name.into(), value }]).collect())
}

fn axis_of_points(field: &Field, set: &[Assignment]) -> Result<SweepAxis> {
    let items = field.filled_list(limits::SWEEP_POINTS)?;
    let names: Vec<&String> = items[0].entries()?.iter().map(|entry| &entry.key).collect();
    items.iter().map(|item| listed_point(item, &names, set)).collect()
}

/// One item of `points`, in the order of `names`, which are those of the first.
fn listed_point(item: &Field, names: &[&String], set: &[Assignment]) -> Result<Vec<Assignment>> {
    let entries: BTreeMap<&String, &Entry> = item.entries()?.iter().map(|entry| (&entry.key, entry)).collect();
    let has_same_names = entries.len() == names.len() && names.iter().all(|name| entries.contains_key(name));
    if entries.is_empty() || !has_same_names {
        return Err(item.error(
            "this point does not name the same parameters as the first",
            "give every point the same keys, at least one",
        ));
    }

    let mut point = Vec::new();
    for &name in names {
        let written = swept_value(&item.child(entries[name]))?;
        point.push(Assignment { name: name.clone(), value: value_set(name, set).unwrap_or(written) });
    }
    Ok(point)
}

/// A constant expression becomes its value; one with names is worked out at each point.
fn swept_value(field: &Field) -> Result<Node> {
    let is_amount = |name: &String| {
        field.amount(name).is_some_and(|amount| amount.is_ok()) && field.reader.parameter(name).is_none()
    };
    let is_constant_expression = || field.expression().is_ok_and(|expression| expression.names.iter().all(is_amount));
    match field.node.value {
        Value::Text(_) if is_constant_expression() => Ok(number_node(field.number()?)),
        Value::Number(_) | Value::Bool(_) | Value::Other(_) => {
            // What is no finite number is refused before any point is run.
            field.number()?;
            Ok(field.node.clone())
        }
        _ => Ok(field.node.clone()),
    }
}

fn number_node(number: f64) -> Node {
    let is_whole = number.fract() == 0.0 && WHOLE_NUMBERS.contains(&number);
    Node::outside(if is_whole { Value::Whole(number as u64) } else { Value::Number(number) })
}
