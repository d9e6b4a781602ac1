//! Ordinary files that once gave a wrong model without a word. They are in `tests/logs`, and all are made up.

use qlaws::{Fit, Fitted, Metric, Options, Stat};
use serde_json::Value;

use super::made_up::{assert_warns, assert_within, in_minutes, table_of, toml_of};
use crate::support::{assert_near, assert_refusal, in_project, scenario};

/// The right values have three digits or four.
const DIGITS: f64 = 0.003;

fn text_of(name: &str) -> String {
    std::fs::read_to_string(in_project("tests/logs").join(name)).unwrap()
}

#[track_caller]
fn fit(fit: Fit, name: &str) -> Fitted {
    fit.of_path(in_project("tests/logs").join(name)).unwrap_or_else(|error| panic!("{error}"))
}

fn class_of(fitted: &Fitted) -> Value {
    table_of(fitted)["class"][0].clone()
}

/// Of the first class's service time, alone.
fn of_service(fitted: &Fitted, stat: Stat) -> f64 {
    let service = toml::Value::try_from(&class_of(fitted)["service"]).unwrap();
    let system = "[station]\nservers = 'infinite'\n[observe]\nquantiles = [0.99]\n[[class]]\narrival = { dist = 'exponential', rate = 1 }";
    let results = scenario(&format!("{system}\nservice = {service}")).solve(&Options::new()).unwrap();
    results.find(Metric::S, stat).value().unwrap()
}

fn mean_wait(fitted: &Fitted) -> f64 {
    fitted.scenario().unwrap().solve(&Options::new()).unwrap().find(Metric::W, Stat::Mean).value().unwrap()
}

#[test]
fn evenly_spaced_stamps_beside_whole_numbers_are_counts_under_any_header() {
    for header in ["Calls Offered", "offered", "NCO", "tickets", "Anrufe", "件数"] {
        let fitted = in_minutes().of_text(&text_of("calls-offered.csv").replace("Calls Offered", header)).unwrap();
        assert_within(&class_of(&fitted)["arrival"]["rate"], 1.628, DIGITS);
    }
}

#[test]
fn averages_beside_counts_give_only_the_mean() {
    for flags in [in_minutes(), in_minutes().service("AHT (s)"), in_minutes().service("AHT (s)").count("Calls")] {
        let fitted = fit(flags, "calls-and-aht.csv");
        let class = class_of(&fitted);
        assert_within(&class["arrival"]["rate"], 1.628, DIGITS);
        assert_within(&class["service"]["mean"], 4.06, DIGITS);
        assert_eq!(class["service"]["dist"], "exponential");
        assert_warns(fitted.warnings(), "averages");
    }
}

#[test]
fn the_earliest_stamp_is_the_arrival_under_any_header() {
    for header in ["Submit", "opened_at", "queued", "Eingang"] {
        let fitted = Fit::new().of_text(&text_of("submit-start-end.txt").replace("Submit", header)).unwrap();
        assert_within(&class_of(&fitted)["arrival"]["rate"], 1.067, DIGITS);
        assert_eq!(table_of(&fitted)["station"]["servers"], 1);
        assert_near(mean_wait(&fitted), 22.9, 0.3);
    }
}

#[test]
fn the_events_of_a_case_are_one_customer() {
    let fitted = fit(in_minutes(), "lifecycle.csv");
    assert_warns(fitted.diagnostics(), "78 customers");
    assert_within(&class_of(&fitted)["arrival"]["rate"], 78.0 / 1708.4, DIGITS);
    assert_near(of_service(&fitted, Stat::Mean), 18.0, 0.05);
}

#[test]
fn a_clock_that_starts_over_has_its_day_as_a_name_a_number_or_a_serial() {
    let names = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday"];
    let spellings = [
        names,
        ["1", "2", "3", "4", "5"],
        ["30", "31", "1", "2", "3"],
        ["45719", "45720", "45721", "45722", "45723"],
        ["lun.", "mar.", "mer.", "jeu.", "ven."],
    ];
    for days in spellings {
        let text = names
            .iter()
            .zip(days)
            .fold(text_of("day-names.csv").replace("Day,", "x,"), |text, (name, day)| text.replace(name, day));
        let class = class_of(&Fit::new().unit("hours").of_text(&text).unwrap());
        let in_a_day: f64 =
            class["arrival"]["rate"]["values"].as_array().unwrap().iter().map(|rate| rate.as_f64().unwrap()).sum();
        // The shop is open for four hours.
        assert_near(in_a_day / 4.0, 8.75, 0.1);
    }
}

#[test]
fn the_times_meet_the_peak() {
    let fitted = fit(in_minutes().mean_service(4.0), "peak-hour.csv");
    let system = scenario(&format!("{}\n[observe]\nmetrics = ['W']\ncdf_at = ['1min']", fitted.toml()));
    let lowest = |servers: u32| {
        let results = system.solve(&Options::new().set("servers", servers)).unwrap();
        results
            .find(Metric::W, Stat::Cdf)
            .kind(qlaws::Kind::Exact)
            .rows()
            .iter()
            .map(|row| row.value)
            .fold(1.0, f64::min)
    };
    assert_near(lowest(4), 0.1717, 2e-4);
    assert!(lowest(6) < 0.9 && lowest(7) >= 0.9);
}

/// The quantile is that of ten rows, and so is known to a few per cent at best.
#[test]
fn a_law_of_two_speeds_keeps_its_mean_and_its_tail() {
    let fitted = fit(Fit::new(), "two-speeds.csv");
    assert_near(of_service(&fitted, Stat::Mean), 0.270, 5e-4);
    assert_near(of_service(&fitted, Stat::Quantile), 4.06, 0.1 * 4.06);
}

#[test]
fn an_outage_is_reported_and_left_out() {
    let fitted = fit(Fit::new().mean_service(0.8).servers(1), "outage.csv");
    let arrival = &class_of(&fitted)["arrival"];
    assert_eq!(arrival["dist"], "exponential");
    assert_within(&arrival["rate"], 0.976, DIGITS);
    assert_warns(fitted.warnings(), "outage");
    assert_near(mean_wait(&fitted), 2.85, 0.01);
}

#[test]
fn durations_of_more_than_a_day_are_read() {
    for flags in [Fit::new(), Fit::new().arrival("Submit").service("Elapsed")] {
        assert_near(of_service(&fit(flags, "elapsed-days.txt"), Stat::Mean), 22.03, 0.01);
    }
}

#[test]
fn the_hour_that_the_clock_skips_is_neither_observed_nor_served() {
    let named = text_of("named-zones.csv");
    let spelt = |winter: &str, summer: &str| named.replace(" EST", winter).replace(" EDT", summer);
    let whole = || in_minutes().period("none");
    let fitted = whole().of_text(&named).unwrap();
    assert_within(&class_of(&fitted)["arrival"]["rate"], 0.940, DIGITS);
    // It is 10.08 without the one service that was rounded to 0.
    assert_near(of_service(&fitted, Stat::Mean), 10.06, 0.005);

    assert_eq!(toml_of(whole().of_text(&spelt("-05:00", "-04:00"))), fitted.toml());
    assert_eq!(toml_of(whole().of_text(&spelt(" America/New_York", " America/New_York"))), fitted.toml());
    assert_eq!(toml_of(whole().zone("America/New_York").of_text(&spelt("", ""))), fitted.toml());
    assert_refusal(whole().of_text(&spelt(" IST", " EDT")), &["`IST`", "--zone"]);
}

#[test]
fn one_bad_byte_spoils_one_cell() {
    let fitted = fit(Fit::new().class("class"), "stray-byte.csv");
    let table = table_of(&fitted);
    let names: Vec<&Value> = table["class"].as_array().unwrap().iter().map(|class| &class["name"]).collect();
    assert_eq!(names, ["Büro", "Café"]);
    assert_warns(fitted.warnings(), "line 602");
}

#[test]
fn a_bare_mean_service_gets_a_warning_that_names_its_unit() {
    assert_warns(fit(Fit::new().mean_service(4.0), "two-days.csv").warnings(), "4 minutes");
    assert_warns(fit(Fit::new().mean_service(4.0), "three-days.csv").warnings(), "4 hours");
    assert_eq!(fit(in_minutes().mean_service(4.0), "three-days.csv").warnings(), [""; 0]);
}

#[cfg(feature = "cli")]
#[test]
fn a_mean_service_with_its_unit_means_the_same_in_any_log() {
    let folder = crate::command::folder::Folder::with("");
    for name in ["two-days.csv", "three-days.csv"] {
        folder.write(name, text_of(name));
        let with_unit = folder.output(&format!("fit {name} --mean-service 4min"));
        assert_eq!(with_unit, fit(in_minutes().mean_service(4.0), name).toml());
    }
}

#[test]
fn the_default_servers_keep_the_peak_load_within_its_bound() {
    let fitted = fit(Fit::new().mean_service(0.6).unit("hours"), "peak-load.csv");
    assert_eq!(table_of(&fitted)["station"]["servers"], 39);
}

#[test]
fn an_empty_column_of_counts_is_an_error() {
    assert_refusal(Fit::new().of_text(&text_of("empty-counts.csv")), &["`calls` is empty"]);
}

#[test]
fn an_access_log_has_an_arrival_on_each_line() {
    let fitted = fit(Fit::new(), "access.log");
    assert_warns(fitted.diagnostics(), "Read 6 rows");
    assert_within(&class_of(&fitted)["arrival"]["rate"], 0.1, DIGITS);
}
