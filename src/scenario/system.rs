//! From a whole document to a model.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value as Json;

use super::reader::{Field, Reader, Table, canonical};
use super::tree::Node;
use super::{Scenario, class, keys, question, station};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Model, Stability, Station};
use crate::options::Options;
use crate::table::Row;
use crate::{limits, words};

/// A model, with the scenario as it came out.
#[derive(Debug, Clone)]
pub(crate) struct Resolved {
    pub model: Model,
    pub scenario: Json,
    pub warnings: Vec<String>,
}

impl Scenario {
    /// The model with the scenario's own parameters, changed as `options` say.
    pub(crate) fn resolve(&self, options: &Options) -> Result<Resolved> {
        self.resolve_at(options, &[])
    }

    /// Runs `read` on the top level, with the values of `point` and of `options` put in.
    pub(super) fn read<R>(
        &self,
        options: &Options,
        point: &[(String, Node)],
        read: impl for<'a> FnOnce(&Table<'a>, Vec<Field<'a>>) -> Result<R>,
    ) -> Result<R> {
        let bare = Reader::new(&self.document, &self.files, BTreeMap::new());
        let top = bare.field(&self.document.root, String::new()).table(keys::TOP)?;
        let declared = top.read("parameters", Field::entries)?.unwrap_or_default();
        let mut parameters: BTreeMap<&str, &Node> =
            declared.iter().map(|entry| (entry.key.as_str(), &entry.node)).collect();
        let swept = top.read("sweep", super::grid::names)?.unwrap_or_default();
        let set: Vec<(String, Node)> =
            options.settings().parameters.iter().map(|(name, value)| (name.clone(), Node::typed(value))).collect();
        for (name, _) in &set {
            let known =
                parameters.keys().copied().chain(swept.iter().map(String::as_str)).chain(keys::CHOICES.iter().copied());
            if !known.clone().any(|known| known == name) {
                let remedy = match keys::home_of(name) {
                    Some(section) => format!(
                        "`{name}` is a key of {section}: edit it there, or write its numbers with names from [parameters] and set those"
                    ),
                    None => words::suggestion(name, known),
                };
                return Err(Error::input(format!("`--set {name}` names no parameter of the scenario; {remedy}")));
            }
        }
        let given: BTreeMap<&str, &Node> = point.iter().chain(&set).map(|(name, node)| (name.as_str(), node)).collect();
        let is_choice = |name: &str| keys::CHOICES.contains(&name) && declared.iter().all(|entry| entry.key != name);
        parameters.extend(&given);
        let reader = Reader::new(&self.document, &self.files, parameters);
        let chosen =
            given.iter().filter(|given| is_choice(given.0)).map(|(name, node)| reader.field(node, (*name).into()));
        read(&reader.field(&self.document.root, String::new()).table(keys::TOP)?, chosen.collect())
    }

    pub(super) fn resolve_at(&self, options: &Options, point: &[(String, Node)]) -> Result<Resolved> {
        options.check()?;
        self.read(options, point, |top, chosen| {
            let model = model(top, &chosen, options)?;
            let reader = top.field.reader;
            let idle =
                |name: &str| !reader.used.borrow().contains(name) && chosen.iter().all(|field| field.key() != name);
            if let Some(name) = point
                .iter()
                .map(|given| &given.0)
                .chain(options.settings().parameters.iter().map(|given| &given.0))
                .find(|name| idle(name))
            {
                let help = match self.is_saved_result {
                    true => "a saved result has its expressions worked out; run the scenario file instead".into(),
                    false => format!("use it in an expression, as in rate = \"{name}\", or check its spelling"),
                };
                return Err(self.document.error(
                    &None,
                    &format!("the parameter `{name}` is set or swept, but nothing uses it"),
                    "",
                    &help,
                ));
            }
            if !model.is_transient()
                && let Stability::Unstable(cause) = model.overall_stability()
            {
                let help = "lower the load, or follow the queue as it grows: give `times` under [run]";
                let error = self.document.error(
                    &None,
                    &format!("the system is unstable and has no steady state: {cause}"),
                    "",
                    help,
                );
                return Err(Error::new(ErrorKind::Unstable, error.to_string()));
            }
            Ok(Resolved { scenario: written_out(top, &chosen, &model), model, warnings: reader.warnings.take() })
        })
    }
}

/// Names that are all different. `tables` are what they name.
fn check_names(tables: &[Option<&Table>], names: &[String], reserved: Option<&str>) -> Result<()> {
    let mut seen = BTreeSet::new();
    for (table, name) in tables.iter().flatten().zip(names) {
        let field = table.get("name").unwrap_or_else(|| table.field.clone());
        if Some(name.as_str()) == reserved {
            return Err(field.error(&format!("the name `{name}` stands for all classes together"), "choose another"));
        }
        if name.is_empty() || !seen.insert(name) {
            return Err(
                field.error(&format!("the name `{name}` is empty or already taken"), "give each a `name` of its own")
            );
        }
    }
    Ok(())
}

fn tables<'a>(top: &Table<'a>, key: &str, most: usize, keys: &[&str]) -> Result<Vec<Table<'a>>> {
    top.read(key, |field| field.filled_list(most)?.iter().map(|item| item.table(keys)).collect())
        .map(Option::unwrap_or_default)
}

fn model<'a>(top: &Table<'a>, chosen: &[Field<'a>], options: &Options) -> Result<Model> {
    let classes = tables(top, "class", limits::CLASSES, keys::CLASS)?;
    if classes.is_empty() {
        return Err(top.field.error(
            "the scenario has no class of customers",
            "add [[class]] with `arrival` and `service`; `qlaws examples mm1` shows one",
        ));
    }
    let name =
        |(table, place): (&Table, usize)| Ok(table.read("name", Field::text)?.unwrap_or_else(|| place.to_string()));
    let names: Vec<String> = classes.iter().zip(1..).map(name).collect::<Result<_>>()?;
    check_names(&classes.iter().map(Some).collect::<Vec<_>>(), &names, (classes.len() > 1).then_some(Row::ALL))?;
    let stations = stations(top, chosen, &names)?;
    let run = question::run(top.read("run", |run| run.table(keys::RUN))?.as_ref(), options.settings())?;
    let classes =
        classes.iter().zip(names).map(|(table, name)| class::read(table, name, &stations, !run.times.is_empty()));
    let classes = classes.collect::<Result<_>>()?;
    let mut model = Model { name: top.read("name", Field::text)?, classes, stations, run, observe: Default::default() };
    if model.initial() > limits::CUSTOMERS_PRESENT {
        let message = format!(
            "the `initial` customers add to more than the limit of {}",
            words::count(limits::CUSTOMERS_PRESENT)
        );
        return Err(top.field.error(&message, "start with fewer"));
    }
    question::observe(top.read("observe", |observe| observe.table(keys::OBSERVE))?.as_ref(), &mut model)?;
    Ok(model)
}

fn stations<'a>(top: &Table<'a>, chosen: &[Field<'a>], class_names: &[String]) -> Result<Vec<Station>> {
    let mut own: Vec<Option<Table>> =
        tables(top, "station", limits::STATIONS, keys::STATION)?.into_iter().map(Some).collect();
    own.resize_with(own.len().max(1), || None);
    if own.len() * class_names.len() > limits::CLASS_STATION_PAIRS {
        let message =
            format!("classes times stations is past the limit of {}", words::count(limits::CLASS_STATION_PAIRS));
        return Err(top.field.error(&message, "merge classes that behave alike"));
    }
    if let (Some(choice), true) = (chosen.first(), own.len() > 1) {
        let help = format!("declare a parameter, and name it at the station, as in {} = \"choice\"", choice.key());
        return Err(
            choice.error(&format!("with several stations it is not clear whose `{}` is meant", choice.key()), &help)
        );
    }
    let keys: Vec<station::Keys> = own.into_iter().map(|own| station::Keys { own, chosen: chosen.to_vec() }).collect();
    let stations: Vec<Station> =
        keys.iter().zip(1..).map(|(keys, place)| station::read(keys, place, class_names)).collect::<Result<_>>()?;
    let names: Vec<String> = stations.iter().map(|station| station.name.clone()).collect();
    check_names(&keys.iter().map(|keys| keys.own.as_ref()).collect::<Vec<_>>(), &names, None)?;
    Ok(stations)
}

/// The scenario as JSON that gives this very model again.
fn written_out(top: &Table, chosen: &[Field], model: &Model) -> Json {
    let reader = top.field.reader;
    let mut scenario = with_canonical_keys(reader.resolve(top.field.node));
    let is_chosen = |name: &str| chosen.iter().any(|field| field.key() == name);
    let parameters: Json = reader
        .parameters
        .iter()
        .filter(|(name, _)| !is_chosen(name))
        .map(|(name, node)| (*name, reader.resolve(node)))
        .collect();
    if !chosen.is_empty() {
        let written = scenario["station"].take();
        scenario["station"] = with_canonical_keys(if written.is_array() { written[0].clone() } else { written });
        chosen.iter().for_each(|field| scenario["station"][field.key()] = reader.resolve(field.node));
    }
    if parameters.as_object().is_some_and(|parameters| !parameters.is_empty()) {
        scenario["parameters"] = parameters;
    }
    scenario["run"] = with_canonical_keys(top.get("run").map_or(Json::Null, |run| reader.resolve(run.node)));
    scenario["run"]["seed"] = model.run.seed.into();
    for (key, value) in
        [("replicas", model.run.replicas), ("customers", model.run.customers), ("budget", model.run.budget)]
    {
        value.into_iter().for_each(|value| scenario["run"][key] = value.into());
    }
    model.run.precision.into_iter().for_each(|precision| scenario["run"]["precision"] = precision.into());
    scenario.as_object_mut().map(|scenario| scenario.shift_remove("sweep"));
    scenario
}

/// A table with its keys in their usual spelling; an empty one in place of anything else.
pub(super) fn with_canonical_keys(json: Json) -> Json {
    match json {
        Json::Object(members) => members.into_iter().map(|(key, value)| (canonical(&key), value)).collect(),
        _ => Json::Object(Default::default()),
    }
}
