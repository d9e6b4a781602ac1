//! Files of each format that users may have kept. They must go on opening, so never regenerate them.

use qlaws::{Kind, Metric, Results, Row, Stat};
use serde_json::Value;

use super::folder::{Folder, rows};
use crate::support::{assert_near, in_project};

/// The names of saved runs. Each has NAME.toml, NAME.json, NAME-1.part and NAME-2.part.
const RUNS: [&str; 4] = ["polling", "priority", "over-time", "series"];

/// Relative. It leaves room for another order of summation, and for nothing more.
const ROUNDING: f64 = 1e-9;

fn saved() -> Folder {
    saved_in_format(1)
}

fn saved_in_format(format: u32) -> Folder {
    let folder = Folder::with("");
    for entry in in_project(&format!("tests/formats/{format}")).read_dir().unwrap() {
        let entry = entry.unwrap();
        folder.write(&entry.file_name().to_string_lossy(), std::fs::read(entry.path()).unwrap());
    }
    folder
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// The row of `rows` that is about the same quantity as `old`, and of its kind.
fn counterpart<'a>(old: &Row, rows: &'a [Row]) -> &'a Row {
    let is_counterpart = |new: &&Row| {
        new.metric == old.metric
            && new.class == old.class
            && new.station == old.station
            && new.stat == old.stat
            && new.at == old.at
            && new.t == old.t
            && new.parameters == old.parameters
            && new.kind == old.kind
            && new.method == old.method
    };
    rows.iter().find(is_counterpart).unwrap_or_else(|| panic!("this row is gone: {old:?}"))
}

/// `widening` is the most by which the interval may have been corrected.
fn assert_same_numbers(old: &Row, new: &Row, widening: f64) {
    let is_near = |old: f64, new: f64| (new - old).abs() <= ROUNDING * old.abs();
    let same_interval = match (old.half_width, new.half_width) {
        (Some(old), Some(new)) => is_near(new.clamp(old, old + widening), new),
        (old, new) => old == new,
    };
    assert!(is_near(old.value, new.value) && same_interval, "{old:?}\nhas become\n{new:?}");
}

/// The release that wrote format 1 left two errors out of its intervals: that of a time's quantile within its bin, and
/// the square of the mean's error in a variance.
fn widening_of(row: &Row, rows: &[Row]) -> f64 {
    const BINS_IN_AN_OCTAVE: f64 = 128.0;
    if row.kind == Kind::Estimate && row.stat == Stat::Quantile {
        return row.value / BINS_IN_AN_OCTAVE;
    }
    if row.kind != Kind::Estimate || row.stat != Stat::Variance {
        return 0.0;
    }
    let mut of_mean = row.clone();
    of_mean.stat = Stat::Mean;
    counterpart(&of_mean, rows).half_width.map_or(0.0, |half_width| half_width * half_width)
}

/// The two parts of `name` must merge to its saved rows of these kinds.
fn assert_merges(folder: &Folder, name: &str, kinds: &[Kind]) {
    let old = rows(&folder.read(&format!("{name}.json")));
    let merged = rows(&folder.output(&format!("merge {name}-2.part {name}-1.part --format json")));
    for kind in kinds {
        let of_kind: Vec<&Row> = old.iter().filter(|row| row.kind == *kind).collect();
        assert!(!of_kind.is_empty(), "{name} has no {kind} row");
        for row in of_kind {
            assert_same_numbers(row, counterpart(row, &merged), widening_of(row, &old));
        }
    }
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
fn every_kind_of_scenario_still_solves_to_its_exact_means() {
    let folder = saved();
    let mut commands = vec![("grid", "sweep --only solve")];
    commands.extend(RUNS.map(|name| (name, "solve")));

    for (name, command) in commands {
        let mut exact_means = rows(&folder.read(&format!("{name}.json")));
        exact_means.retain(|row| row.kind == Kind::Exact && row.stat == Stat::Mean);
        assert!(!exact_means.is_empty(), "{name}");

        for ending in ["toml", "json"] {
            let solved = rows(&folder.output(&format!("{command} {name}.{ending} --format json")));
            for old in &exact_means {
                assert_near(counterpart(old, &solved).value, old.value, 1e-6 * old.value.abs());
            }
        }
    }
}

#[test]
fn a_result_still_opens_with_every_value() {
    let folder = saved();
    for name in ["result", "sweep", "grid", "simulated"].into_iter().chain(RUNS) {
        let old = json(&folder.read(&format!("{name}.json")));
        let new = json(&folder.output(&format!("report {name}.json --format json")));
        assert_holds(&new, &old, name);
    }
    assert!(folder.output("report result.json").contains("0.618"));
}

/// `new` must hold every value of `old` in its place. Its objects may have more keys.
fn assert_holds(new: &Value, old: &Value, place: &str) {
    match old {
        Value::Object(members) => {
            for (key, member) in members {
                let kept = new.get(key).unwrap_or_else(|| panic!("{place}.{key} is gone"));
                assert_holds(kept, member, &format!("{place}.{key}"));
            }
        }
        Value::Array(items) => {
            assert_eq!(new.as_array().map(Vec::len), Some(items.len()), "{place}");
            for (index, item) in items.iter().enumerate() {
                assert_holds(&new[index], item, &format!("{place}[{index}]"));
            }
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

#[test]
fn parts_of_a_sweep_still_merge() {
    let folder = saved();
    assert!(rows(&folder.output("merge sweep-2.part sweep-1.part --format json")) == rows(&folder.read("sweep.json")));
    assert_merges(&folder, "grid", &[Kind::Estimate, Kind::Law, Kind::Exact]);
}

#[test]
fn parts_of_a_run_still_merge() {
    let folder = saved();
    let wait = |json: &str| Results::from_json(json).unwrap().find(Metric::W, Stat::Mean).value().unwrap();
    let merged = folder.output("merge run-2.part run-1.part --format json");
    assert_near(wait(&merged), wait(&folder.read("result.json")), 1e-12);
}

#[test]
fn parts_of_every_kind_of_run_still_merge_to_their_estimates_and_laws() {
    let folder = saved();
    for name in RUNS {
        assert_merges(&folder, name, &[Kind::Estimate, Kind::Law]);
    }
}

#[test]
fn parts_of_a_simulation_still_merge() {
    assert_merges(&saved(), "simulated", &[Kind::Estimate]);
}

#[test]
fn a_later_format_is_refused_by_name() {
    let folder = saved();
    let mut result = json(&folder.read("result.json"));
    result["format"] = 2.into();
    folder.write("later.json", result.to_string());
    folder.assert_refuses("report later.json", &["format 2", "upgrade"]);
}

/// The merged result must say that it ran just as long as the saved one.
fn assert_keeps_length(folder: &Folder, name: &str) {
    let merged = json(&folder.output(&format!("merge {name}-1.part {name}-2.part --format json")));
    assert_eq!(merged["scenario"]["run"], json(&folder.read(&format!("{name}.json")))["scenario"]["run"]);
    assert_merges(folder, name, &[Kind::Estimate]);
}

#[test]
fn parts_of_format_1_keep_the_default_length_of_their_release() {
    for name in ["default-steady", "default-over-time"] {
        assert_keeps_length(&saved(), name);
    }
}

#[test]
fn parts_of_format_2_keep_the_length_that_they_state() {
    assert_keeps_length(&saved_in_format(2), "default-steady");
}

#[test]
fn parts_of_one_run_from_two_releases_are_refused() {
    let folder = saved();
    folder.write("new.part", saved_in_format(2).read("default-steady-2.part"));
    folder.assert_refuses("merge default-steady-1.part new.part", &["new.part", "another release"]);
}
