//! Files of format 1 that users may have kept. They must go on opening, so never regenerate them.

use qlaws::{Metric, Results, Stat};

use super::folder::{Folder, rows};
use crate::support::{assert_near, in_project};

fn saved() -> Folder {
    let folder = Folder::with("");
    for entry in in_project("tests/formats/1").read_dir().unwrap().map(Result::unwrap) {
        folder.write(&entry.file_name().to_string_lossy(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

#[test]
fn a_scenario_and_the_one_inside_a_result_still_solve() {
    let folder = saved();
    for name in ["scenario.toml", "result.json"] {
        let results = Results::from_json(&folder.output(&format!("solve {name} --format json"))).unwrap();
        // E2/M/1 at load 0.5.
        assert_near(results.find(Metric::W, Stat::Mean).value().unwrap(), (5f64.sqrt() - 1.0) / 2.0, 1e-6);
    }
}

#[test]
fn a_result_still_opens_with_every_value() {
    let folder = saved();
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    let (old, new) = (json(&folder.read("result.json")), json(&folder.output("report result.json --format json")));
    for (index, row) in old["rows"].as_array().unwrap().iter().enumerate() {
        row.as_object().unwrap().iter().for_each(|(column, cell)| assert_eq!(&new["rows"][index][column], cell));
    }
    assert!(folder.output("report result.json").contains("0.618"));
}

#[test]
fn parts_of_a_sweep_still_merge() {
    let folder = saved();
    assert!(rows(&folder.output("merge sweep-2.part sweep-1.part --format json")) == rows(&folder.read("sweep.json")));
}

#[test]
fn parts_of_a_run_still_merge() {
    let folder = saved();
    let wait = |json: &str| Results::from_json(json).unwrap().find(Metric::W, Stat::Mean).value().unwrap();
    let merged = folder.output("merge run-2.part run-1.part --format json");
    assert_near(wait(&merged), wait(&folder.read("result.json")), 1e-12);
}

#[test]
fn a_later_format_is_refused_by_name() {
    let folder = saved();
    let mut result: serde_json::Value = serde_json::from_str(&folder.read("result.json")).unwrap();
    result["format"] = 2.into();
    folder.write("later.json", result.to_string());
    folder.assert_refuses("report later.json", &["format 2", "upgrade"]);
}
