//! The columns of CSV and the keys of JSON. New ones may follow these, but none of these may move or go.

use serde_json::{Value, json};

use super::inputs::{COSTS, MM1};
use crate::command::folder::Folder;
use crate::support::assert_near;

const COLUMNS: &str = "metric,class,station,stat,at,t,kind,method,value,half_width,efficiency,verdict,note,table,case";

const HEAD: [&str; 14] = [
    "format",
    "version",
    "command",
    "seed",
    "scenario",
    "title",
    "description",
    "partial",
    "summary",
    "failures",
    "warnings",
    "left_out",
    "laws",
    "rows",
];

fn json_of(folder: &Folder, command: &str) -> Value {
    serde_json::from_str(&folder.output(&format!("{command} --format json"))).unwrap()
}

#[track_caller]
fn assert_has_keys<'a>(object: &Value, keys: impl IntoIterator<Item = &'a str>) {
    for key in keys {
        assert!(object.get(key).is_some(), "`{key}` is missing from {object}");
    }
}

#[track_caller]
fn assert_header_begins(csv: &str, columns: &str) {
    let header = csv.lines().next().unwrap();
    assert!(format!("{header},").starts_with(&format!("{columns},")), "{header}");
}

#[test]
fn every_command_has_the_same_columns_and_keys() {
    let folder = Folder::with(MM1);
    folder.write("costs.toml", COSTS);
    let commands = ["run model.toml", "simulate model.toml", "solve model.toml", "sweep model.toml"];
    for command in commands.into_iter().chain(["optimize costs.toml", "reproduce figure3"]) {
        assert_header_begins(&folder.output(&format!("{command} --format csv")), COLUMNS);

        let result = json_of(&folder, command);
        assert_has_keys(&result, HEAD);
        assert_eq!(result["command"], command.split(' ').next().unwrap());
        for row in result["rows"].as_array().unwrap() {
            assert_has_keys(row, COLUMNS.split(',').chain(["parameters"]));
        }
    }
}

#[test]
fn the_head_of_json_keeps_its_types() {
    let result = json_of(&Folder::with(MM1), "run model.toml");
    assert_eq!(result["format"], 1);
    assert_eq!(result["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(result["seed"], 1);
    assert_eq!(result["title"], "M/M/1");
    assert_eq!(result["partial"], false);
    assert_eq!(result["scenario"]["class"][0]["arrival"]["rate"], 0.5);
    assert!(result["failures"].is_u64());
    for key in ["description", "summary", "warnings", "left_out"] {
        assert!(result[key].as_array().unwrap().iter().all(Value::is_string), "{key}");
    }
    assert_has_keys(&result["laws"][0], ["method", "system", "source", "declined"]);
}

#[test]
fn json_holds_what_the_charts_need() {
    let folder = Folder::with(&MM1.replace("cdf_at = [1, 2]", "quantiles = [0.9]"));
    let curves = &json_of(&folder, "run model.toml")["curves"];
    assert_has_keys(&curves[0], ["metric", "class", "station", "t", "kind", "method", "cdf"]);

    let arrival = "{ dist = 'exponential', rate = { times = [0, 1], values = [1, 2] } }";
    folder
        .write("rush.toml", format!("[[class]]\narrival = {arrival}\nservice = 1\n[run]\ntimes = [2]\nreplicas = 50"));
    assert_eq!(json_of(&folder, "run rush.toml")["rates"]["1"][0], json!([0.0, 1.0]));

    let exhibits = &json_of(&folder, "reproduce figure3")["exhibits"];
    assert_has_keys(&exhibits[0], ["name", "title", "caption", "plot"]);
}

#[test]
fn each_cell_of_csv_is_that_of_json() {
    let folder = Folder::with(&format!("{COSTS}[observe]\ncdf_at = [0.5]\npmf_to = 1\njoint_to = 1"));
    let result = json_of(&folder, "run model.toml");
    let rows = result["rows"].as_array().unwrap();
    let text = folder.output("run model.toml --format csv");
    let records: Vec<_> = csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!(records.len(), rows.len());

    for (record, row) in records.iter().zip(rows) {
        for (column, cell) in COLUMNS.split(',').zip(record) {
            match &row[column] {
                Value::Null => assert_eq!(cell, ""),
                Value::String(text) => assert_eq!(cell, text),
                number => assert_eq!(cell.parse().ok(), number.as_f64()),
            }
        }
    }
}

#[test]
fn a_sweep_has_a_column_for_each_parameter() {
    // The first parameter has the name of a column.
    let folder = Folder::with(&format!("{}discipline = ['fifo']", MM1.replace("rho", "value")));
    let text = folder.output("sweep model.toml --only solve --format csv");
    assert_header_begins(&text, &format!("{COLUMNS},parameter_value,discipline"));

    let first = csv::Reader::from_reader(text.as_bytes()).into_records().next().unwrap().unwrap();
    assert_near(first[8].parse().unwrap(), 1.0 / 3.0, 1e-9);
    assert_eq!([&first[15], &first[16]], ["0.25", "fifo"]);
}

#[test]
fn a_sweep_lists_its_points_without_rows() {
    let folder = Folder::with(&MM1.replace("[0.25, 0.5]", "[0.5, 2]"));
    let result = json_of(&folder, "sweep model.toml --only solve");
    assert_eq!(result["rows"][0]["parameters"], json!({ "rho": 0.5 }));

    let refused = &result["refused"][0];
    assert_eq!(refused["index"], 1);
    assert_eq!(refused["parameters"]["rho"].as_f64(), Some(2.0));
    assert!(refused["reason"].is_string());
}
