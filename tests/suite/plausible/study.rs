//! A study of false alarms and of waits, over many scenarios with default settings. See results/trust/README.md.

use std::fs;
use std::path::Path;
use std::process::Command;

use qlaws::{Kind, Results, Row, Verdict};

use super::generator::{System, Written, numbers, system_numbered};

const SCENARIOS: u64 = 2_000;
const MOST_ALARMS_IN_100: usize = 1;
const MOST_CPU_SECONDS: f64 = 5.0;
/// A run is ended here, so that one scenario cannot hold up the study.
const CPU_LIMIT_SECONDS: u32 = 60;
/// A sound scenario fails at most 1 run in 100, and so 2 of 4 at most 6 times in 10,000.
const RERUNS: u64 = 4;
const LEAST_REPEATS: usize = 2;
const ROWS_SHOWN: usize = 4;

/// One `qlaws run --check`.
struct Run {
    outcome: Outcome,
    cpu_seconds: f64,
}

enum Outcome {
    Passed,
    /// With the rows that differ.
    Alarm(Vec<Row>),
    Unstable,
    /// With the status and the message.
    Failed(String),
}

/// In a process of its own, whose time the shell measures.
fn run(folder: &Path, seed: u64) -> Run {
    let qlaws = format!("\"$0\" run {} --check --quiet --seed {seed} --output result.json", Written::FILE);
    let script = format!("ulimit -t {CPU_LIMIT_SECONDS}; {qlaws}; status=$?; times; exit $status");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_qlaws")]).current_dir(folder).env("LC_ALL", "C");
    let output = shell.output().unwrap();

    let message = String::from_utf8_lossy(&output.stderr);
    let outcome = match output.status.code() {
        Some(0) => Outcome::Passed,
        Some(1) => Outcome::Alarm(differing_rows(&folder.join("result.json"))),
        Some(2) if message.contains("unstable") => Outcome::Unstable,
        _ => Outcome::Failed(format!("{}: {message}", output.status)),
    };
    Run { outcome, cpu_seconds: seconds_of_children(&String::from_utf8_lossy(&output.stdout)) }
}

/// The last line that `times` prints holds their user and system time, as in `1m2.5s 0m0.25s`.
fn seconds_of_children(times: &str) -> f64 {
    let in_seconds = |time: &str| {
        let (minutes, seconds) = time.trim_end_matches('s').split_once('m').unwrap();
        60.0 * minutes.parse::<f64>().unwrap() + seconds.parse::<f64>().unwrap()
    };
    times.lines().last().unwrap().split_whitespace().map(in_seconds).sum()
}

fn differing_rows(path: &Path) -> Vec<Row> {
    let results = Results::from_json(&fs::read_to_string(path).unwrap()).unwrap();
    let differs = |row: &&Row| matches!(row.kind, Kind::Exact | Kind::Law) && row.verdict == Some(Verdict::Differs);
    results.rows().iter().filter(differs).cloned().collect()
}

/// The numbers of the scenarios with each finding.
#[derive(Debug, Default)]
struct Findings {
    alarms: Vec<u64>,
    repeated_alarms: Vec<u64>,
    slow: Vec<u64>,
    failed: Vec<u64>,
    /// Rightly refused, for the work that preemption wastes.
    unstable: Vec<u64>,
}

impl Findings {
    /// Prints what it finds, and gives the CPU seconds of the first run.
    fn examine(&mut self, number: u64, system: &System) -> f64 {
        let written = system.write();
        let folder = written.save();
        let seed = number * (RERUNS + 1) + 1;
        let Run { outcome, cpu_seconds } = run(folder.path(), seed);

        if cpu_seconds > MOST_CPU_SECONDS {
            self.slow.push(number);
            println!("## Scenario {number} takes {cpu_seconds:.1} CPU seconds\n{written}");
        }
        match outcome {
            Outcome::Passed => {}
            Outcome::Alarm(rows) => {
                self.alarms.push(number);
                if repeats(number, &rows, folder.path(), seed) {
                    self.repeated_alarms.push(number);
                    println!("{written}");
                }
            }
            Outcome::Unstable if system.may_be_unstable() => self.unstable.push(number),
            Outcome::Unstable => self.fail(number, "it is called unstable", &written),
            Outcome::Failed(message) => self.fail(number, &message, &written),
        }
        cpu_seconds
    }

    fn fail(&mut self, number: u64, message: &str, written: &Written) {
        self.failed.push(number);
        println!("## Scenario {number} gives no result: {message}\n{written}");
    }
}

/// Prints an alarm, and says whether it comes again on the seeds that follow.
fn repeats(number: u64, rows: &[Row], folder: &Path, seed: u64) -> bool {
    let raises_alarm = |rerun: &u64| matches!(run(folder, seed + rerun).outcome, Outcome::Alarm(_));
    let count = (1..=RERUNS).filter(raises_alarm).count();
    println!(
        "## Scenario {number} fails with seed {seed} in {} rows, and on {count} of {RERUNS} fresh seeds",
        rows.len()
    );
    for row in rows.iter().take(ROWS_SHOWN) {
        println!("# {}", serde_json::to_string(row).unwrap());
    }
    count >= LEAST_REPEATS
}

#[test]
#[ignore = "a study: an hour of simulation"]
fn study_plausible_scenarios() {
    let mut findings = Findings::default();
    let examine = |number| findings.examine(number, &system_numbered(number).with_default_effort());
    let mut seconds: Vec<f64> = numbers(SCENARIOS).map(examine).collect();
    seconds.sort_by(f64::total_cmp);

    let count = seconds.len();
    let (median, most) = (seconds[count / 2], seconds[count - 1]);
    println!("| {count} scenarios | median {median:.2} CPU seconds | most {most:.2} | {findings:?} |");
    assert!(findings.repeated_alarms.is_empty() && findings.slow.is_empty() && findings.failed.is_empty());
    assert!(findings.alarms.len() <= (MOST_ALARMS_IN_100 * count).div_ceil(100));
}
