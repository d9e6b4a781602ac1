//! The shapes of batches, of arrivals that follow phases, and of traces.

use serde_json::Value as Json;

use super::dialect::{Definitions, Dialect, Property};
use super::distributions::file_property;
use super::shapes::{all_of, any_of, choice, either, has_all, is, keyword, lacks, text};
use crate::limits;
use crate::logs::{DateOrder, Unreadable};
use crate::scenario::number::MOST_VALUES;
use crate::scenario::{batch, markov_arrivals, trace};
use crate::units::TimeUnit;

pub(super) fn definitions(dialect: Dialect) -> Definitions {
    let process = |name: &'static str, keys: &[&str]| {
        let needed: Vec<&str> = keys.iter().copied().filter(|&key| key != "rate").collect();
        (name, dialect.table(keys, |key| process_property(dialect, name, key), vec![has_all(&needed)]))
    };
    let replayed = |keys| dialect.table(keys, |key| trace_property(dialect, key), vec![has_all(&["trace"])]);
    vec![
        ("batch", any_of([dialect.count(1, limits::BATCH), batch_table(dialect)])),
        process("map", markov_arrivals::MAP_KEYS),
        process("mmpp", markov_arrivals::MMPP_KEYS),
        ("replayed_arrival", replayed(trace::ARRIVAL_KEYS)),
        ("replayed_service", replayed(trace::SERVICE_KEYS)),
    ]
}

fn batch_table(dialect: Dialect) -> Json {
    let property = |key: &str| {
        let (description, shape) = match key {
            "dist" => ("The family; without it the sizes are listed", choice(&batch::FAMILIES)),
            "mean" => ("Of geometric sizes, which start at 1", dialect.between(1.0, limits::BATCH as f64)),
            "values" => ("The sizes", dialect.list(dialect.count(1, limits::BATCH), MOST_VALUES)),
            _ => ("They add to 1", dialect.list(dialect.named("probability"), MOST_VALUES)),
        };
        Property { description, shape }
    };
    let lists = ["values", "probabilities"];
    let listed = all_of([has_all(&lists), lacks(&["mean"])]);
    let geometric = all_of([has_all(&["mean"]), lacks(&lists)]);
    let rule = match dialect {
        Dialect::WithParameters => any_of([geometric, listed]),
        _ => either(is("dist", &["geometric"]), geometric, listed),
    };
    dialect.table(batch::KEYS, property, vec![rule])
}

fn process_property(dialect: Dialect, name: &str, key: &str) -> Property {
    let square = |entry: Json| dialect.list(dialect.list(entry, limits::PHASES), limits::PHASES);
    let any_rate = || dialect.between(-limits::MAGNITUDE, limits::MAGNITUDE);
    let (description, shape) = match key {
        "dist" => ("The kind of process", keyword(&[name])),
        "d0" => ("Rows of rates between phases, without an arrival", square(any_rate())),
        "d1" => ("Rows of rates between phases, with an arrival", square(dialect.named("time"))),
        "rates" => ("The rate of arrival in each phase", dialect.list(dialect.named("time"), limits::PHASES)),
        "generator" => ("Rows of rates between phases, each adding to 0", square(any_rate())),
        _ => (
            "The mean rate, or a profile, to which the whole process is sped up",
            any_of([dialect.named("positive"), dialect.named("profile")]),
        ),
    };
    Property { description, shape }
}

fn trace_property(dialect: Dialect, key: &str) -> Property {
    let (description, shape) = match key {
        "trace" => ("The log to replay; a path is relative to the scenario's file", text()),
        "scale" => ("It multiplies each time", dialect.named("positive")),
        "unit" => ("The scenario's unit of time", choice(&TimeUnit::by_name())),
        "origin" => ("The instant of the log that is time 0", choice(&trace::ORIGINS)),
        "date_order" => ("How a date such as 01/02/2024 is read", choice(&DateOrder::CHOICES)),
        "sheet" => ("Of a workbook: the name or the number of the sheet", text()),
        "zone" => ("The system's time zone, such as Europe/Berlin", text()),
        "unreadable" => ("What to do if unreadable rows are many, or unlike the rest", choice(&Unreadable::CHOICES)),
        _ => return file_property(key),
    };
    Property { description, shape }
}
