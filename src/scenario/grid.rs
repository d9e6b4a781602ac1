//! Reading `[sweep]`: the points, in order.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::reader::{Field, canonical};
use super::tree::{Node, Value};
use super::{Resolved, Scenario};
use crate::error::Result;
use crate::options::Options;
use crate::table::Parameters;
use crate::{limits, words};

type Point = Vec<(String, Node)>;

/// The product of axes, each a list of partial points. The last axis varies fastest.
#[derive(Debug)]
pub(crate) struct Grid {
    scenario: Scenario,
    axes: Vec<Vec<Point>>,
}

/// The parameters that `[sweep]` names.
pub(super) fn names(sweep: &Field) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in sweep.entries()? {
        match canonical(&entry.key) == "points" {
            true => names.extend(
                sweep.child(entry).filled_list(limits::SWEEP_POINTS)?[0]
                    .entries()?
                    .iter()
                    .map(|entry| entry.key.clone()),
            ),
            false => names.push(entry.key.clone()),
        }
    }
    Ok(names)
}

fn number(value: f64) -> Node {
    Node::outside(if value.fract() == 0.0 && (0.0..1e15).contains(&value) {
        Value::Whole(value as u64)
    } else {
        Value::Number(value)
    })
}

/// A constant expression becomes its value; one with names is worked out at each point.
fn value(field: &Field) -> Result<Node> {
    match field.node.value {
        Value::Number(_) | Value::Other(_) => field.number().map(|_| field.node.clone()),
        Value::Text(_) if field.expression().is_ok_and(|expression| expression.names.is_empty()) => {
            field.number().map(number)
        }
        _ => Ok(field.node.clone()),
    }
}

fn listed_points(field: &Field) -> Result<Vec<Point>> {
    let mut points: Vec<Point> = Vec::new();
    for item in field.filled_list(limits::SWEEP_POINTS)? {
        let own: BTreeMap<&String, _> = item.entries()?.iter().map(|entry| (&entry.key, entry)).collect();
        let order: Vec<&String> = match points.first() {
            Some(first) => first.iter().map(|pair| &pair.0).collect(),
            None => item.entries()?.iter().map(|entry| &entry.key).collect(),
        };
        if own.is_empty() || own.len() != order.len() || order.iter().any(|name| !own.contains_key(name)) {
            return Err(item.error(
                "this point does not name the same parameters as the first",
                "give every point the same keys, at least one",
            ));
        }
        points.push(
            order.into_iter().map(|name| Ok((name.clone(), value(&item.child(own[name]))?))).collect::<Result<_>>()?,
        );
    }
    Ok(points)
}

impl Scenario {
    /// The points of `[sweep]`. A parameter that `options` set keeps that one value.
    pub(crate) fn grid(&self, options: &Options) -> Result<Grid> {
        options.check()?;
        let axes = self.read(options, &[], |top, _| {
            let help = "add one, such as [sweep] with rho = [0.5, 0.7, 0.9]";
            let sweep = top.get("sweep").filter(|sweep| sweep.entries().is_ok_and(|entries| !entries.is_empty()));
            let sweep = sweep
                .ok_or_else(|| top.field.error("the scenario has no [sweep] table with a parameter in it", help))?;
            let mut all = names(&sweep)?;
            all.sort();
            if let Some(pair) = all.windows(2).find(|pair| pair[0] == pair[1]) {
                return Err(sweep.error(&format!("`{}` is swept both in `points` and by itself", pair[0]), "keep one"));
            }
            let set = |name: &str| {
                options.settings().parameters.iter().rfind(|set| set.0 == name).map(|set| Node::typed(&set.1))
            };
            let mut axes: Vec<Vec<Point>> = Vec::new();
            for entry in sweep.entries()? {
                let field = sweep.child(entry);
                let values = match set(&entry.key) {
                    _ if canonical(&entry.key) == "points" => {
                        let mut points = listed_points(&field)?;
                        points
                            .iter_mut()
                            .flatten()
                            .for_each(|(name, node)| set(name).into_iter().for_each(|set| *node = set));
                        axes.push(points);
                        continue;
                    }
                    Some(node) => vec![node],
                    None if field.is_table() => {
                        field.grid(limits::SWEEP_POINTS, Field::number)?.into_iter().map(number).collect()
                    }
                    None => field.filled_list(limits::SWEEP_POINTS)?.iter().map(value).collect::<Result<_>>()?,
                };
                axes.push(values.into_iter().map(|node| vec![(entry.key.clone(), node)]).collect());
            }
            let count: f64 = axes.iter().map(|axis| axis.len() as f64).product();
            let message = format!(
                "the sweep has {} points, past the limit of {}",
                words::number(count),
                words::count(limits::SWEEP_POINTS)
            );
            if count > limits::SWEEP_POINTS as f64 {
                Err(sweep.error(&message, "take larger steps, or split it"))
            } else {
                Ok(axes)
            }
        })?;
        Ok(Grid { scenario: self.clone(), axes })
    }
}

impl Grid {
    pub fn len(&self) -> usize {
        self.axes.iter().map(Vec::len).product()
    }

    fn point(&self, index: usize) -> Point {
        let mut stride = self.len();
        let part = |axis: &Vec<Point>| {
            stride /= axis.len();
            axis[index / stride % axis.len()].clone()
        };
        self.axes.iter().flat_map(part).collect()
    }

    pub fn parameters(&self, index: usize) -> Parameters {
        Parameters(Arc::new(
            self.point(index).into_iter().map(|(name, node)| (name, node.to_json(&|_| None))).collect(),
        ))
    }

    pub fn resolve(&self, index: usize, options: &Options) -> Result<Resolved> {
        self.scenario.resolve_at(options, &self.point(index))
    }
}
