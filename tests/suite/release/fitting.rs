//! Each setting of a fit, seen in the scenario that it gives.

use qlaws::{Fit, Fitted, Metric, Options, Stat};
use serde_json::{Value, json};

use super::inputs::{ambiguous_durations, counts, log};
use crate::support::assert_near;

fn table_of(fitted: &Fitted) -> Value {
    toml::from_str(fitted.toml()).unwrap()
}

#[track_caller]
fn assert_about(found: &Value, right: f64) {
    assert_near(found.as_f64().unwrap(), right, 0.01 * right);
}

/// With day-first dates, seconds, two classes, gamma service and three servers.
pub fn assert_fits_the_log(scenario: &Value) {
    assert_eq!(scenario["station"]["servers"], 3);
    for (index, name) in ["a", "b"].into_iter().enumerate() {
        let class = &scenario["class"][index];
        assert_eq!(class["name"], name);
        assert_eq!(class["service"]["dist"], "gamma");
        assert_about(&class["service"]["mean"], 300.0);
        assert_about(&class["arrival"]["rate"], 1.0 / 1200.0);
    }
}

/// With a period of 4 hours, steps of 2, and a mean service of 0.01.
pub fn assert_fits_the_counts(scenario: &Value) {
    let class = &scenario["class"][0];
    assert_about(&class["service"]["mean"], 0.01);

    let rate = &class["arrival"]["rate"];
    assert_eq!(rate["period"], 4);
    assert_eq!(rate["times"], json!([0, 2]));
    assert_about(&rate["values"][0], 20.0);
    assert_about(&rate["values"][1], 60.0);
}

#[test]
fn a_log_of_customers() {
    let columns = Fit::new().arrival("day,when").service("length").class("team");
    let fit = columns.date_order("dmy").unit("seconds").period("none").servers(3).family("gamma");
    assert_fits_the_log(&table_of(&fit.of_text(&log()).unwrap()));

    // Month first, the same dates lie a month apart.
    let month_first = fit.date_order("mdy").of_text(&log()).unwrap();
    assert!(month_first.warnings().iter().any(|warning| warning.contains("gaps without arrivals")));
}

#[test]
fn counts_by_interval() {
    let fit = Fit::default().arrival("slot").count("second").unit("hours").period("4").bin(2.0).mean_service(0.01);
    assert_fits_the_counts(&table_of(&fit.of_text(&counts()).unwrap()));
}

#[test]
fn a_file_of_durations() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("durations.csv");
    std::fs::write(&path, ambiguous_durations()).unwrap();

    for (mark, mean) in [("point", 1.4), ("comma", 1400.0)] {
        let fitted = Fit::new().decimal(mark).of_path(&path).unwrap();
        assert_about(&table_of(&fitted)["class"][0]["service"]["mean"], mean);
        assert!(fitted.diagnostics().iter().any(|line| line.contains("70 rows")));
        assert!(fitted.warnings().iter().any(|warning| warning.contains("placeholder")));

        let results = fitted.scenario().unwrap().solve(&Options::new()).unwrap();
        assert_near(results.find(Metric::Idle, Stat::Mean).value().unwrap(), 0.2, 1e-3);
    }
}
