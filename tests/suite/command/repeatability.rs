//! The digits depend on the scenario and the seed, and on nothing else.

use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use super::folder::{Folder, STEADY, TRANSIENT, output_of, rows};

#[test]
fn threads_and_vector_instructions_change_no_digit() {
    let priority = format!("{STEADY}[station]\ndiscipline = 'priority'\npreemption = 'resume'");
    let general = "[[class]]\narrival = { dist = 'gamma', mean = 1, scv = 2 }\n\
                   service = { dist = 'weibull', mean = 1.5, scv = 0.5 }\n[station]\nservers = 2\n[run]\ncustomers = 3000";
    let run = "run model.toml --format json";

    for scenario in [STEADY, TRANSIENT, &priority, general] {
        let folder = Folder::with(scenario);
        let alone = folder.output(&format!("{run} --threads 1"));
        assert!(alone == folder.output(&format!("{run} --threads 2")), "threads:\n{scenario}");
        assert!(alone == output_of(folder.command(run).env("QLAWS_PORTABLE", "1")), "portable:\n{scenario}");
        assert!(rows(&alone) != rows(&folder.output(&format!("{run} --seed 2"))), "seed:\n{scenario}");
    }
}

#[test]
fn a_saved_result_runs_again_to_the_same_rows() {
    let folder = Folder::with(STEADY);
    folder.output("run model.toml --seed 9 --set rho=0.4 --output saved.json");
    assert!(rows(&folder.read("saved.json")) == rows(&folder.output("run saved.json --format json")));
}

/// Starts a sweep whose output is `broken.json`, and kills it once it has saved a few points.
fn kill_midway(folder: &Folder, sweep: &str) {
    const HEADER_AND_THREE_POINTS: usize = 4;
    let has_saved_enough = || {
        let progress = fs::read_to_string(folder.path("broken.json.progress")).unwrap_or_default();
        progress.lines().count() >= HEADER_AND_THREE_POINTS
    };

    let mut child = folder.command(sweep).stderr(Stdio::null()).spawn().unwrap();
    while !has_saved_enough() && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(has_saved_enough() && !folder.path("broken.json").exists(), "the sweep was not stopped midway");
}

#[test]
fn a_killed_sweep_resumes_to_the_same_bytes() {
    let folder = Folder::with(&format!("{STEADY}[sweep]\nrho = {{ from = 0.3, to = 0.7, step = 0.01 }}"));
    let sweep = "sweep model.toml --only simulate --customers 10000 --output";
    kill_midway(&folder, &format!("{sweep} broken.json --threads 1"));
    // The last line is cut off, as a full disk would leave it.
    let progress = folder.read("broken.json.progress");
    folder.write("broken.json.progress", &progress.as_bytes()[..progress.len() - 20]);

    folder.assert_refuses(&format!("{sweep} broken.json"), &["--resume"]);
    folder.assert_refuses(&format!("{sweep} broken.json --resume --seed 2"), &["another seed"]);
    folder.write("other.toml", folder.read("model.toml").replace("scv = 2", "scv = 3"));
    folder.assert_refuses(&format!("{} broken.json --resume", sweep.replace("model", "other")), &["another scenario"]);

    folder.output(&format!("{sweep} broken.json --resume"));
    folder.output(&format!("{sweep} whole.json"));
    assert!(folder.read("broken.json") == folder.read("whole.json"));
    assert!(!folder.path("broken.json.progress").exists());
}
