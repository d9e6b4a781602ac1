//! The flags that all commands share, each seen in its effect.

use std::collections::BTreeSet;

use qlaws::{Format, Options};

use super::inputs::{COSTS, MM1, OVERTAKING};
use crate::command::folder::{Folder, rows};
use crate::support::{files_under, scenario};

/// The distinct cells of a column of CSV.
fn cells(text: &str, column: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let index = reader.headers().unwrap().iter().position(|name| name == column).unwrap();
    let cells: BTreeSet<String> = reader.records().map(|record| record.unwrap()[index].to_owned()).collect();
    cells.into_iter().collect()
}

#[test]
fn flags_that_change_the_rows_are_the_options_of_the_library() {
    let folder = Folder::with(OVERTAKING);
    let without_flags = rows(&folder.output("run model.toml --format json"));
    let flags = [
        ("--seed 7", Options::new().seed(7)),
        ("--replicas 14", Options::new().replicas(14)),
        ("--customers 3e2", Options::new().customers(300)),
        ("--precision 0.03", Options::new().precision(0.03)),
        ("--precision 3%", Options::new().precision(0.03)),
        ("--precision 1e-5 --budget 100_000", Options::new().precision(1e-5).budget(100_000)),
        ("--set servers=2 --set discipline=fifo", Options::new().set("servers", 2).set("discipline", "fifo")),
        ("--force-laws", Options::new().force_laws(true)),
    ];
    for (flags, options) in flags {
        let by_command = rows(&folder.output(&format!("run model.toml {flags} --format json")));
        assert!(by_command == scenario(OVERTAKING).run(&options).unwrap().rows(), "{flags}");
        assert!(by_command != without_flags, "{flags}");
    }
}

#[test]
fn threads_are_counted_and_change_no_digit() {
    let folder = Folder::with(MM1);
    assert_eq!(folder.output("run model.toml --threads 1"), folder.output("--threads 3 run model.toml"));
    folder.assert_refuses("run model.toml --threads 0", &["--threads"]);
}

#[test]
fn the_format_is_chosen_by_name_or_by_the_ending_of_the_output() {
    let folder = Folder::with(MM1);
    let results = scenario(MM1).solve(&Options::new()).unwrap();
    assert_eq!(folder.output("solve model.toml"), results.render(Format::Table));

    let formats = [
        (Format::Table, "table", "txt"),
        (Format::Json, "json", "json"),
        (Format::Csv, "csv", "csv"),
        (Format::Markdown, "markdown", "md"),
        (Format::Latex, "latex", "tex"),
        (Format::Html, "html", "html"),
    ];
    for (format, name, ending) in formats {
        assert!(folder.output(&format!("solve model.toml --format {name}")) == results.render(format), "{name}");
        assert_eq!(folder.output(&format!("solve model.toml --output result.{ending}")), "");
        assert!(folder.read(&format!("result.{ending}")) == results.render(format), "{ending}");
    }

    folder.output("solve model.toml -o short.txt --format csv");
    assert!(folder.read("short.txt") == results.render(Format::Csv));
}

#[test]
fn plots_are_written_as_svg() {
    let folder = Folder::with(MM1);
    folder.output("sweep model.toml --plots charts");
    let charts = files_under(&folder.path("charts"), "svg");
    assert!(!charts.is_empty());
    for chart in charts {
        assert!(std::fs::read_to_string(chart).unwrap().contains("<svg"));
    }
}

#[test]
fn rows_are_picked_by_metric_statistic_argument_and_class() {
    let folder = Folder::with(&format!("{COSTS}[observe]\ncdf_at = [1, 2]"));
    for (column, wanted) in [("metric", "L"), ("stat", "variance"), ("at", "2"), ("class", "dear")] {
        assert!(cells(&folder.output("solve model.toml --format csv"), column).len() > 1);
        let picked = folder.output(&format!("solve model.toml --format csv --{column} {wanted}"));
        assert_eq!(cells(&picked, column), [wanted]);
    }
}

#[test]
fn every_metric_and_statistic_can_be_picked() {
    let folder = Folder::with("");
    folder.write("saved.json", include_str!("../../formats/1/polling.json"));
    let metrics = "W S L Q L_arrival L_departure idle workload busy_period cycle intervisit";
    let stats = "mean variance moment pmf cdf quantile joint_pmf distance";
    for (column, names) in [("metric", metrics), ("stat", stats)] {
        for name in names.split(' ') {
            let picked = folder.output(&format!("report saved.json --format csv --{column} {name}"));
            assert_eq!(cells(&picked, column), [name]);
        }
    }
}

#[test]
fn all_and_explain_show_more() {
    let folder = Folder::with(MM1);
    let plain = folder.output("solve model.toml");
    for (flag, shown) in [("--all", "var workload"), ("--explain", "Kingman (1962)"), ("--explain", "polling")] {
        assert!(!plain.contains(shown), "{shown}");
        assert!(folder.output(&format!("solve model.toml {flag}")).contains(shown), "{shown}");
    }
}

#[test]
fn quiet_keeps_warnings_and_drops_remarks() {
    let folder = Folder::with(&MM1.replace("[0.25, 0.5]", "[0.5, 2]"));
    let messages = |flag: &str| {
        let output = folder.command(&format!("sweep model.toml --only solve --format csv {flag}")).output().unwrap();
        String::from_utf8(output.stderr).unwrap()
    };
    let is_warning = |line: &str| line.starts_with("warning: ");
    assert!(!messages("").lines().all(is_warning));
    for flag in ["--quiet", "-q"] {
        let quiet = messages(flag);
        assert!(!quiet.is_empty() && quiet.lines().all(is_warning), "{quiet}");
    }
}
