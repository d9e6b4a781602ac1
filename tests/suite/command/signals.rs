//! Ctrl-C and SIGTERM stop the work, and keep what it has.

use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;
use std::{fs, thread};

use qlaws::Results;

use super::folder::{Folder, STEADY, output_of};

const SIGNALS: [&str; 2] = ["INT", "TERM"];
const INTERRUPTED: Option<i32> = Some(130);
const POINTS: &str = "[sweep]\nrho = { from = 0.3, to = 0.7, step = 0.01 }";

/// Starts the command, and sends it the signal once a file under `watched` holds a header and a finished point.
fn interrupt(folder: &Folder, arguments: &str, watched: &str, signal: &str) -> Output {
    let has_saved_a_point = || {
        let files = fs::read_dir(folder.path(watched)).unwrap();
        let mut texts = files.filter_map(|file| fs::read_to_string(file.unwrap().path()).ok());
        texts.any(|text| text.matches('\n').count() >= 2)
    };

    fs::create_dir(folder.path(watched)).unwrap();
    let mut command = folder.command(arguments);
    command.env("TMPDIR", folder.path(watched)).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    while !has_saved_a_point() && child.try_wait().unwrap().is_none() {
        thread::sleep(Duration::from_millis(2));
    }
    send(signal, &child);
    child.wait_with_output().unwrap()
}

fn send(signal: &str, child: &Child) {
    output_of(Command::new("sh").arg("-c").arg(format!("kill -s {signal} {}", child.id())));
}

#[test]
fn a_signal_gives_partial_results() {
    for signal in SIGNALS {
        let folder = Folder::with(&format!("{STEADY}{POINTS}"));
        let sweep = "sweep model.toml --only simulate --customers 100000 --threads 1 --format json";
        let output = interrupt(&folder, sweep, "scratch", signal);

        assert_eq!(output.status.code(), INTERRUPTED, "{signal}");
        let results = Results::from_json(&String::from_utf8_lossy(&output.stdout)).unwrap();
        assert!(results.is_partial() && !results.rows().is_empty(), "{signal}");
    }
}

#[test]
fn a_sweep_resumes_after_sigterm() {
    let folder = Folder::with(&format!("{STEADY}{POINTS}"));
    let sweep = "sweep model.toml --only simulate --customers 10000 --threads 1 --output";
    let output = interrupt(&folder, &format!("{sweep} out/broken.json"), "out", "TERM");
    assert_eq!(output.status.code(), INTERRUPTED);
    assert!(String::from_utf8_lossy(&output.stderr).contains("--resume"));

    folder.output(&format!("{sweep} out/broken.json --resume"));
    folder.output(&format!("{sweep} whole.json"));
    assert!(folder.read("out/broken.json") == folder.read("whole.json"));
}
