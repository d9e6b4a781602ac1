//! What the formats do with a result.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use super::folder::{Folder, STEADY, TRANSIENT, rows};
use crate::support::files_under;

const NAMES: [&str; 4] = ["<b>", "a_b & 50%", "x|y", "=1+1"];

fn with_awkward_names() -> Folder {
    let class =
        |name| format!("[[class]]\nname = '{name}'\narrival = {{ dist = 'exponential', rate = 0.1 }}\nservice = 1\n");
    let classes = NAMES.map(class).concat();
    let title = NAMES.join(" ");
    let folder =
        Folder::with(&format!("name = '{title}'\n{classes}[run]\ncustomers = 1000\n[observe]\nmetrics = ['W']"));
    folder.output("run model.toml --output saved.json --plots plots --chart all");
    folder
}

#[track_caller]
fn assert_escapes(text: &str, escaped: &[&str], raw: &[&str]) {
    for name in escaped {
        assert!(text.contains(name), "{name} is missing");
    }
    for name in raw {
        assert!(!text.contains(name), "{name} is not escaped");
    }
}

#[test]
fn names_stay_text_in_every_document() {
    let folder = with_awkward_names();
    let report = |format: &str| folder.output(&format!("report saved.json --format {format}"));
    let plots = files_under(&folder.path("plots"), "svg");
    let charts: String = plots.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    for markup in [report("html"), charts] {
        assert_escapes(&markup, &["&lt;b&gt;", "a_b &amp; 50%", "x|y", "=1+1"], &NAMES[..2]);
    }
    assert_escapes(&report("latex"), &[r"\textless{}b\textgreater{}", r"a\_b \& 50\%", r"x\textbar{}y"], &NAMES[..3]);
    assert_escapes(&report("markdown"), &["&lt;b&gt;", r"a\_b &amp; 50%", r"x\|y"], &NAMES[..3]);
    assert_escapes(&report("table"), &NAMES, &[]);
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let text = with_awkward_names().output("report saved.json --format csv");
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    let column = reader.headers().unwrap().iter().position(|name| name == "class").unwrap();
    let classes: Vec<String> = reader.records().map(|record| record.unwrap()[column].to_owned()).collect();

    // A spreadsheet would work out a cell that starts with an equals sign.
    for name in [NAMES[0], NAMES[1], NAMES[2], "'=1+1"] {
        assert!(classes.iter().any(|class| class == name), "{name} is missing");
    }
    assert!(classes.iter().all(|class| !class.starts_with('=')));
}

#[test]
fn a_report_of_a_saved_result_is_what_the_command_would_have_printed() {
    let sweep = format!("{STEADY}[sweep]\nrho = [0.3, 0.5, 1.1]");
    for (scenario, command) in [(STEADY, "run"), (TRANSIENT, "run"), (&sweep, "sweep")] {
        let folder = Folder::with(scenario);
        folder.output(&format!("{command} model.toml --output saved.json"));
        assert!(rows(&folder.output("report saved.json --format json")) == rows(&folder.read("saved.json")));
        for format in ["table", "csv", "markdown", "latex", "html"] {
            let direct = folder.output(&format!("{command} model.toml --format {format}"));
            assert!(direct == folder.output(&format!("report saved.json --format {format}")), "{command} as {format}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with("");
    for format in ["table", "json", "csv", "html"] {
        let mut command = folder.command(&format!("solve - --quiet --format {format}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The reader is gone before the command has its input.
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(STEADY.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{format}: {output:?}");
    }
}

#[test]
fn a_failed_check_gives_status_one_only_when_asked() {
    let folder = Folder::with(STEADY);
    // A passing run fails by chance at most once in 100.
    let passed = folder.output("run model.toml --check --format json");
    let mut saved: serde_json::Value = serde_json::from_str(&passed).unwrap();
    saved["failures"] = 1.into();
    folder.write("failed.json", saved.to_string());

    let status = |arguments| folder.command(arguments).output().unwrap().status.code();
    assert_eq!(status("report failed.json"), Some(0));
    assert_eq!(status("report failed.json --check"), Some(1));
}
