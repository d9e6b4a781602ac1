//! From the sections of a scenario to a model.

use std::collections::BTreeSet;

use super::field::Field;
use super::parameters::TopLevel;
use super::station_keys::StationKeys;
use super::table::Table;
use super::{class, combinations, keys, observe, run, station};
use crate::error::Result;
use crate::model::{Model, Observe, Station};
use crate::options::Settings;
use crate::table::Row;
use crate::{limits, words};

/// Where the number of servers comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Servers {
    AsWritten,
    /// A search is to find it, so what is written is passed over.
    Sought,
}

pub(super) fn read(top: &TopLevel, settings: &Settings, servers: Servers) -> Result<Model> {
    let class_tables = class_tables(&top.table)?;
    let class_names = class_names(&class_tables)?;
    let station_keys = keys_of_stations(top, class_names.len(), servers)?;
    let stations = stations(&station_keys, &class_names)?;
    let run = run::read(top.table.get("run"), settings)?;

    let is_transient = !run.times.is_empty();
    let mut classes = Vec::new();
    for (table, name) in class_tables.iter().zip(class_names) {
        classes.push(class::read(table, name, &stations, is_transient)?);
    }

    let name = top.table.read("name", Field::text)?;
    let mut model =
        Model { name, frame: top.table.field.reader.frame, classes, stations, run, observe: Observe::default() };
    check_initial_customers(&model, &top.table)?;
    check_stages(&model, &top.table)?;
    combinations::check(&model, &station_keys, &class_tables)?;
    combinations::warn_of_the_layout(&model, &top.table);

    let observe_table = top.table.read("observe", |field| Table::new(field, keys::OBSERVE))?;
    model.observe = observe::read(observe_table.as_ref(), &model)?;
    combinations::warn_of_missing_metrics(&model, &top.table);
    observe::check_size(&model, observe_table.as_ref())?;
    Ok(model)
}

/// The tables of a section that may be repeated, such as `[[class]]`.
fn repeated_section<'a>(top: &Table<'a>, section: &str, most: usize, keys: &[&str]) -> Result<Vec<Table<'a>>> {
    match top.get(section) {
        Some(field) => field.list_of(most, |item| Table::new(item, keys)),
        None => Ok(Vec::new()),
    }
}

fn class_tables<'a>(top: &Table<'a>) -> Result<Vec<Table<'a>>> {
    let tables = repeated_section(top, "class", limits::CLASSES, keys::CLASS)?;
    if tables.is_empty() {
        return Err(top.field.error(
            "the scenario has no class of customers",
            "add [[class]] with `arrival` and `service`; `qlaws examples mm1` shows one",
        ));
    }
    Ok(tables)
}

/// A class without a `name` is called by its place, from 1.
fn class_names(tables: &[Table]) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for (table, place) in tables.iter().zip(1..) {
        names.push(table.read("name", Field::text)?.unwrap_or_else(|| place.to_string()));
    }

    let mut taken = BTreeSet::new();
    for (table, name) in tables.iter().zip(&names) {
        if name == Row::ALL && tables.len() > 1 {
            let message = format!("the name `{name}` stands for all classes together");
            return Err(place_of_name(table).error(&message, "choose another"));
        }
        take_name(name, table, &mut taken)?;
    }
    Ok(names)
}

/// Refuses a name that is empty or `taken`. `table` is what it names.
fn take_name<'n>(name: &'n str, table: &Table, taken: &mut BTreeSet<&'n str>) -> Result<()> {
    let is_new = taken.insert(name);
    if name.is_empty() || !is_new {
        let message = format!("the name `{name}` is empty or already taken");
        return Err(place_of_name(table).error(&message, "give each a `name` of its own"));
    }
    Ok(())
}

fn place_of_name<'a>(table: &Table<'a>) -> Field<'a> {
    table.get("name").unwrap_or_else(|| table.field.clone())
}

fn stations(all_keys: &[StationKeys], class_names: &[String]) -> Result<Vec<Station>> {
    let mut stations = Vec::new();
    for (keys, place) in all_keys.iter().zip(1..) {
        stations.push(station::read(keys, place, class_names)?);
    }

    let mut taken = BTreeSet::new();
    for (keys, station) in all_keys.iter().zip(&stations) {
        if let Some(table) = &keys.own {
            take_name(&station.name, table, &mut taken)?;
        }
    }
    Ok(stations)
}

/// A scenario without `[station]` has one station all the same.
fn keys_of_stations<'a>(top: &TopLevel<'a>, class_count: usize, servers: Servers) -> Result<Vec<StationKeys<'a>>> {
    let tables = repeated_section(&top.table, "station", limits::STATIONS, keys::STATION)?;
    if tables.len().max(1) * class_count > limits::CLASS_STATION_PAIRS {
        let limit = words::count(limits::CLASS_STATION_PAIRS);
        let message = format!("classes times stations is past the limit of {limit}");
        return Err(top.table.field.error(&message, "merge classes that behave alike"));
    }
    if tables.len() > 1
        && let Some(field) = top.overrides.first()
    {
        let key = field.key();
        let help = format!("declare a parameter, and name it at the station, as in {key} = \"choice\"");
        return Err(field.error(&format!("with several stations it is not clear whose `{key}` is meant"), &help));
    }

    let servers_are_sought = servers == Servers::Sought;
    let keys_with = |own| StationKeys { own, overrides: top.overrides.clone(), servers_are_sought };
    if tables.is_empty() {
        return Ok(vec![keys_with(None)]);
    }
    Ok(tables.into_iter().map(|table| keys_with(Some(table))).collect())
}

fn check_stages(model: &Model, top: &Table) -> Result<()> {
    if model.classes.iter().map(|class| class.route.stages.len()).sum::<usize>() <= limits::STAGES {
        return Ok(());
    }
    let message = format!("the routes together have more steps than the limit of {}", words::count(limits::STAGES));
    Err(top.field.error(&message, "shorten them, or write their loops with `routing`"))
}

fn check_initial_customers(model: &Model, top: &Table) -> Result<()> {
    let populations = model.classes.iter().filter_map(|class| class.population.as_ref());
    if model.initial() + populations.map(|population| population.size).sum::<usize>() <= limits::CUSTOMERS_PRESENT {
        return Ok(());
    }
    let limit = words::count(limits::CUSTOMERS_PRESENT);
    let message = format!("the `initial` customers and the populations add to more than the limit of {limit}");
    Err(top.field.error(&message, "start with fewer"))
}
