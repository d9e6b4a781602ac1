//! The values of the parameters in one run: those of `[parameters]`, under those of a sweep, under those of `--set`.

use std::collections::BTreeMap;

use super::field::Field;
use super::keys::{self, canonical};
use super::reader::Reader;
use super::table::Table;
use super::times;
use super::tree::{Entry, Node};
use super::written::Scenario;
use crate::error::{Error, Result};
use crate::options::Settings;
use crate::units::{Amount, TimeFrame};
use crate::{limits, words};

/// A value for a parameter, from a sweep or from `--set`.
#[derive(Debug, Clone)]
pub(super) struct Assignment {
    pub name: String,
    pub value: Node,
}

/// The top level of a scenario, whose reader knows the values of the parameters.
pub(super) struct TopLevel<'a> {
    pub table: Table<'a>,
    /// The keys of the station that are swept or set by their own names.
    pub overrides: Vec<Field<'a>>,
}

impl TopLevel<'_> {
    pub fn is_override(&self, name: &str) -> bool {
        self.overrides.iter().any(|field| field.key() == name)
    }
}

/// What `--set` says, in the order given.
pub(super) fn set_in(settings: &Settings) -> Vec<Assignment> {
    let pairs = settings.parameters.iter();
    pairs.map(|(name, value)| Assignment { name: name.clone(), value: Node::typed(value) }).collect()
}

/// Runs `read` on the top level, with the values of a sweep's `point` and those that are `set` put in.
pub(super) fn read_top_level<R>(
    scenario: &Scenario,
    point: &[Assignment],
    set: &[Assignment],
    read: impl FnOnce(&TopLevel) -> Result<R>,
) -> Result<R> {
    let source = &scenario.tree.source;
    let root = &scenario.tree.root;

    // A first reading, which knows no parameters, finds them.
    let first_reader = Reader::new(source, &scenario.files, BTreeMap::new());
    let table = top_table(&first_reader, root)?;
    let declared = table.read("parameters", Field::entries)?.unwrap_or_default();
    let swept = table.read("sweep", swept_names)?.unwrap_or_default();

    let mut parameters: BTreeMap<&str, &Node> = BTreeMap::new();
    for entry in declared {
        parameters.insert(&entry.key, &entry.node);
    }
    check_set_names(set, &parameters, &swept)?;

    let mut assigned: BTreeMap<&str, &Node> = BTreeMap::new();
    for assignment in point.iter().chain(set) {
        assigned.insert(&assignment.name, &assignment.value);
    }
    parameters.extend(&assigned);

    let mut reader = Reader::new(source, &scenario.files, parameters);
    reader.frame = times::read_frame(&table)?;
    let mut overrides = Vec::new();
    for (name, value) in assigned {
        if is_key_of_station(name, declared) {
            overrides.push(Field::new(&reader, value, name.into()));
        }
    }
    read(&TopLevel { table: top_table(&reader, root)?, overrides })
}

impl Scenario {
    /// Its unit and its clock, on which no parameter bears.
    pub(crate) fn time_frame(&self) -> Result<TimeFrame> {
        let reader = Reader::new(&self.tree.source, &self.files, BTreeMap::new());
        times::read_frame(&top_table(&reader, &self.tree.root)?)
    }

    /// An amount in its unit. An error names the `option` that gave it.
    pub(crate) fn time_of(&self, option: &str, amount: Amount) -> Result<f64> {
        amount.in_scenario(self.time_frame()?.unit).map_err(|cause| Error::input(format!("{option}: {cause}")))
    }
}

fn top_table<'a>(reader: &'a Reader<'a>, root: &'a Node) -> Result<Table<'a>> {
    Table::new(&Field::new(reader, root, String::new()), keys::TOP)
}

/// A declared parameter hides the key of the same name.
fn is_key_of_station(name: &str, declared: &[Entry]) -> bool {
    keys::SETTABLE.contains(&name) && declared.iter().all(|entry| entry.key != name)
}

/// Whether an entry of `[sweep]` lists whole points, and not the values of one parameter.
pub(super) fn lists_points(entry: &Entry) -> bool {
    canonical(&entry.key) == "points"
}

/// The parameters that `[sweep]` names.
pub(super) fn swept_names(sweep: &Field) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in sweep.entries()? {
        if lists_points(entry) {
            let points = sweep.child(entry).filled_list(limits::SWEEP_POINTS)?;
            names.extend(points[0].entries()?.iter().map(|entry| entry.key.clone()));
        } else {
            names.push(entry.key.clone());
        }
    }
    Ok(names)
}

fn check_set_names(set: &[Assignment], declared: &BTreeMap<&str, &Node>, swept: &[String]) -> Result<()> {
    let mut known: Vec<&str> = declared.keys().copied().collect();
    known.extend(swept.iter().map(String::as_str));
    known.extend(keys::SETTABLE.iter().filter(|&key| !declared.contains_key(key)));

    let mut names = set.iter().map(|assignment| assignment.name.as_str());
    let Some(name) = names.find(|name| !known.contains(name)) else { return Ok(()) };
    let remedy = match keys::section_of(name) {
        Some(section) => format!(
            "`{name}` is a key of {section}: edit it there, or write its numbers with names from [parameters] and set \
             those"
        ),
        None => words::suggestion(name, known),
    };
    Err(Error::input(format!("`--set {name}` names no parameter of the scenario; {remedy}")))
}
