//! The shapes of a scenario's sections.

use serde_json::{Value as Json, json};

use super::dialect::{Definitions, Dialect, Property};
use super::distributions::file_property;
use super::shapes::{all_of, any_of, choice, each, either, has_all, has_any, is, keyword, lacks, not, of_type};
use super::shapes::{spellings, text, under, when};
use crate::limits;
use crate::scenario::{class, dispatch, keys, observe, profile, run, staffing, station};
use crate::table::Metric;
use crate::units::TimeUnit;

pub(super) fn definitions(dialect: Dialect) -> Definitions {
    let table = |keys: &[&str], property: fn(Dialect, &str) -> Property, rules: Vec<Json>| {
        dialect.table(keys, |key| property(dialect, key), rules)
    };
    let over_time = when(has_any(&["times"]), lacks(&["customers"]));
    let closed = all_of([has_all(&["think"]), lacks(&["arrival", "batch", "initial"])]);
    let open_or_closed = either(has_any(&["population"]), closed, all_of([has_all(&["arrival"]), lacks(&["think"])]));
    let one_way = when(has_any(&["route"]), lacks(&["enter", "routing"]));
    let lists = all_of([has_all(&["times", "values"]), lacks(&["decimal"])]);
    let file_or_lists = either(has_any(&["file"]), lacks(&["times", "values"]), lists);
    vec![
        ("station", table(keys::STATION, station_property, station_rules(dialect))),
        ("order", table(station::ORDER_KEYS, station_property, vec![has_all(station::ORDER_KEYS)])),
        ("class", table(keys::CLASS, class_property, vec![has_all(&["service"]), open_or_closed, one_way])),
        ("staffing", table(staffing::KEYS, staffing_property, vec![file_or_lists])),
        ("run", table(keys::RUN, run_property, vec![over_time])),
        ("observe", table(keys::OBSERVE, observe_property, Vec::new())),
    ]
}

pub(super) fn top(dialect: Dialect) -> Json {
    // The station that is not written out is called 1, so other keys under `service` are a law that lacks its `dist`.
    let lone_law = |key| under(key, when(of_type("object"), has_any(&["dist", "trace", "1"])));
    let lone_laws = all_of([lone_law("service"), lone_law("patience")]);
    let without_station = when(lacks(&["station"]), under("class", each(lone_laws)));
    dialect.table(keys::TOP, |key| top_property(dialect, key), vec![has_all(&["class"]), without_station])
}

/// Editors offer the full names, and take the other spellings too.
fn any_unit() -> Json {
    let words: Vec<&str> = TimeUnit::choices().into_iter().map(|(word, _)| word).collect();
    let spelt = json!({ "type": "string", "pattern": spellings(&words) });
    any_of([choice(&TimeUnit::by_name()), spelt])
}

fn top_property(dialect: Dialect, key: &str) -> Property {
    let (description, shape) = match key {
        "name" => ("A name to show in results", text()),
        "unit" => ("The unit of its bare times, with which values such as \"20s\" may be written", any_unit()),
        "clock" => ("What the clock shows at time 0, such as \"08:00\" or \"Mon 08:00\"", of_type("string")),
        "parameters" => ("Values that expressions can use by name", of_type("object")),
        "sweep" => ("A list or { from, to, step } for each parameter, or `points`", of_type("object")),
        "station" => ("The station, or those of a network", dialect.list(dialect.named(key), limits::STATIONS)),
        "class" => ("Highest priority first, or in visiting order", dialect.list(dialect.named(key), limits::CLASSES)),
        "run" => ("How long to simulate", dialect.named(key)),
        "observe" => ("Which rows to give", dialect.named(key)),
        _ => unknown(key),
    };
    Property { description, shape }
}

fn staffing_property(dialect: Dialect, key: &str) -> Property {
    let (description, shape) = match key {
        "times" => ("When each shift begins, rising from 0", dialect.list(dialect.named("time"), profile::MOST_PIECES)),
        "values" => {
            ("The servers of each shift", dialect.list(dialect.count(0, limits::SERVERS), profile::MOST_PIECES))
        }
        "period" => ("The time after which the shifts repeat", dialect.named("positive")),
        _ => return file_property(key),
    };
    Property { description, shape }
}

fn station_property(dialect: Dialect, key: &str) -> Property {
    let count_or_infinite = |least, most| any_of([dialect.count(least, most), keyword(station::INFINITE)]);
    let (description, shape) = match key {
        "name" => ("The station's name in the results", text()),
        "servers" => (
            "A count, \"infinite\", or a schedule { times, values } or { file }",
            any_of([count_or_infinite(1, limits::SERVERS), dialect.named("staffing")]),
        ),
        "shift_end" => ("What becomes of services under way when the staff falls", choice(&station::SHIFT_ENDS)),
        "capacity" => ("The most present, those in service included", count_or_infinite(1, limits::CUSTOMERS_PRESENT)),
        "waiting_room" => ("The most who wait", count_or_infinite(0, limits::CUSTOMERS_PRESENT)),
        "when_full" => {
            ("What becomes of a customer from another station who finds no room", choice(&station::WHEN_FULL))
        }
        "speeds" => {
            let speed = dialect.between(*station::SPEEDS.start(), *station::SPEEDS.end());
            ("One speed for each server", dialect.list(speed, limits::SERVERS))
        }
        "discipline" => ("The order of service", choice(&station::DISCIPLINES)),
        "preemption" => ("Under priority and lcfs", choice(&station::PREEMPTIONS)),
        "dispatch" => ("Gives each server a queue of its own, and chooses among them", choice(&dispatch::RULES)),
        "choices" => ("The queues that `dispatch` compares, picked at random", dialect.count(1, limits::SERVERS)),
        "setup" => ("Work done at time 0, before any customer is served", dialect.named("duration")),
        "vacation" => ("Taken after each visit", dialect.named("duration")),
        "visit" => ("With vacations and under polling", choice(&station::VISITS)),
        "limit" => ("The most customers served in a limited visit", dialect.count(1, limits::CUSTOMERS)),
        "orders" => {
            ("Priority orders, one drawn for each busy period", dialect.list(dialect.named("order"), limits::CLASSES))
        }
        "order" => ("Class names, highest first", dialect.list(text(), limits::CLASSES)),
        "probability" => ("Of this order", dialect.named("probability")),
        _ => unknown(key),
    };
    Property { description, shape }
}

/// A parameter or a sweep can put any keyword in place of the one written, so then there are none.
fn station_rules(dialect: Dialect) -> Vec<Json> {
    if dialect == Dialect::WithParameters {
        return Vec::new();
    }
    let polls = || is("discipline", &["polling"]);
    let one_server = || under("servers", dialect.count(1, 1));
    let has_no_queues = any_of([is("discipline", &["polling", "processor-sharing"]), is("servers", station::INFINITE)]);
    let fixed_staff = under("servers", not(of_type("object")));
    let can_dispatch = all_of([not(has_no_queues), fixed_staff, lacks(&["vacation", "orders"])]);
    vec![
        either(
            is("discipline", &["srpt"]),
            under("preemption", keyword(&["resume"])),
            when(not(under("preemption", keyword(&["none"]))), is("discipline", &["priority", "lcfs"])),
        ),
        when(has_any(&["choices"]), is("dispatch", &["shortest-queue", "least-work"])),
        when(not(under("dispatch", keyword(&["none"]))), can_dispatch),
        when(has_any(&["capacity"]), lacks(&["waiting_room"])),
        when(has_any(&["when_full"]), has_any(&["capacity", "waiting_room"])),
        when(has_any(&["orders"]), is("discipline", &["priority"])),
        when(is("servers", station::INFINITE), under("discipline", keyword(&["fifo"]))),
        when(polls(), all_of([one_server(), lacks(&["vacation"])])),
        when(has_any(&["vacation"]), one_server()),
        when(has_any(&["visit"]), any_of([polls(), has_any(&["vacation"])])),
        either(is("visit", &["limited"]), has_all(&["limit"]), lacks(&["limit"])),
    ]
}

fn class_property(dialect: Dialect, key: &str) -> Property {
    let (description, shape) = match key {
        "name" => ("The class's name in the results", text()),
        "arrival" => {
            ("The time between arrivals, a schedule of laws with `from`, a process, or a trace", dialect.named(key))
        }
        "batch" => ("The customers in each arrival", dialect.named(key)),
        "service" => (
            "The service time, a schedule of laws with `from`, or one for each station by name",
            any_of([dialect.named(key), by_station(dialect.named(key))]),
        ),
        "route" => ("The stations of a fixed itinerary, by name", dialect.list(text(), limits::STAGES)),
        "enter" => ("The first station, or a probability for each by name", steps(dialect)),
        "routing" => (
            "For each station by name, the next one or a probability for each; the rest leave",
            json!({ "type": "object", "additionalProperties": any_of([steps(dialect), of_type("null")]) }),
        ),
        "patience" => (
            "How long a customer waits before it gives up, or one such time for each station by name",
            any_of([dialect.named("duration"), by_station(dialect.named("duration"))]),
        ),
        "population" => ("The customers of a closed class", dialect.count(1, limits::CUSTOMERS_PRESENT)),
        "think" => ("In a closed class, the time from leaving to coming back", dialect.named("duration")),
        "service_drawn" => ("When a schedule of service laws is read", choice(&class::SERVICE_DRAWN)),
        "initial" => ("Customers present at time 0", dialect.count(0, limits::CUSTOMERS_PRESENT)),
        "switchover" => ("Under polling, the travel time into this class's queue", dialect.named("duration")),
        "cost" => ("An expression in the mean wait W", of_type("string")),
        _ => unknown(key),
    };
    Property { description, shape }
}

/// A station, or a table of stations with their probabilities.
fn steps(dialect: Dialect) -> Json {
    let probability = any_of([dialect.named("probability"), of_type("null")]);
    any_of([text(), json!({ "type": "object", "additionalProperties": probability })])
}

fn by_station(shape: Json) -> Json {
    let entry = any_of([shape, of_type("null")]);
    all_of([json!({ "type": "object", "minProperties": 1, "additionalProperties": entry }), lacks(&["dist", "column"])])
}

fn run_property(dialect: Dialect, key: &str) -> Property {
    let (description, shape) = match key {
        "seed" => {
            let whole = json!({ "type": "integer", "minimum": 0, "maximum": u64::MAX });
            ("Of the random numbers", any_of([whole, dialect.named("expression")]))
        }
        "replicas" => ("Independent runs", dialect.count(1, limits::REPLICAS)),
        "customers" => ("Measured in each replica, in steady state", dialect.count(1, limits::CUSTOMERS)),
        "warmup" => (
            "Customers to pass before measuring, or \"auto\"",
            any_of([dialect.count(0, limits::CUSTOMERS), keyword(run::AUTOMATIC)]),
        ),
        "precision" => ("The relative half-width of the mean waits to run to", dialect.named("share")),
        "budget" => ("The most customers in all that `precision` may take", dialect.count(1, limits::BUDGET)),
        "controls" => ("Whether control variates sharpen the estimates; true by default", of_type("boolean")),
        "times" => ("A list, or { from, to, step }", dialect.points(dialect.named("time"), limits::TIMES)),
        _ => unknown(key),
    };
    Property { description, shape }
}

fn observe_property(dialect: Dialect, key: &str) -> Property {
    let points = |point: &str| any_of([dialect.points(dialect.named(point), limits::POINTS), json!({ "const": [] })]);
    let (description, shape) = match key {
        "metrics" => {
            let metric = keyword(&Metric::OBSERVABLE.map(Metric::name));
            ("Only these are measured", dialect.list(metric, observe::MOST_METRICS))
        }
        "cdf_at" => ("A list of times, or { from, to, step }", points("time")),
        "tail_at" => ("Points x of P(X > x), for times and counts", points("time")),
        "quantiles" => ("A list of probabilities, or { from, to, step }", points("share")),
        "pmf_to" => ("The largest count whose probability is given", dialect.count(0, limits::ROWS)),
        "joint_to" => ("The largest count of each class in joint probabilities", dialect.count(0, limits::ROWS)),
        "moments" => ("The highest order of the raw moments", dialect.count(0, limits::MOMENTS)),
        _ => unknown(key),
    };
    Property { description, shape }
}

/// The schema takes no input, so any test that prints it finds a key that was forgotten.
fn unknown(key: &str) -> ! {
    unreachable!("the schema does not know the key `{key}`")
}
