//! A study of false alarms and of waits, over many scenarios with default settings. See results/trust/README.md.

use std::path::Path;
use std::process::Command;
use std::{env, fs, iter};

use qlaws::{Kind, Results, Row, Verdict};
use rayon::prelude::*;

use super::generator::{Written, numbers, system_numbered};

const SCENARIOS: u64 = 2_000;
const MOST_ALARMS_IN_100: usize = 1;
const MOST_CPU_SECONDS: f64 = 5.0;
/// A run is ended here, so that one scenario cannot hold up the study.
const CPU_LIMIT_SECONDS: u32 = 60;
/// A sound scenario fails at most 1 run in 100, and so 2 of 4 at most 6 times in 10,000.
const RERUNS: u64 = 4;
const LEAST_REPEATS: usize = 2;
const ROWS_SHOWN: usize = 4;

/// The terminal's table, which is the default; and a file with every row, for which solvers take their time.
const TABLE: &str = "";
const EVERY_ROW: &str = "--output result.json";

/// One `qlaws run --check`.
struct Run {
    outcome: Outcome,
    cpu_seconds: f64,
    has_put_off_work: bool,
}

#[derive(PartialEq)]
enum Outcome {
    Passed,
    Alarm,
    Unstable,
    Deadlock,
    /// With the status and the message.
    Failed(String),
}

/// In a process of its own, whose time the shell measures.
fn run(folder: &Path, seed: u64, output_flags: &str) -> Run {
    let qlaws = format!("\"$0\" run {} --check --quiet --threads 1 --seed {seed} {output_flags}", Written::FILE);
    let script = format!("ulimit -t {CPU_LIMIT_SECONDS}; {qlaws}; status=$?; times; exit $status");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_qlaws")]).current_dir(folder).env("LC_ALL", "C");
    let output = shell.output().unwrap();

    let message = String::from_utf8_lossy(&output.stderr);
    let outcome = match output.status.code() {
        Some(0) => Outcome::Passed,
        Some(1) => Outcome::Alarm,
        Some(2) if message.contains("unstable") => Outcome::Unstable,
        Some(2) if message.contains("ended in a deadlock") => Outcome::Deadlock,
        _ => Outcome::Failed(format!("{}: {message}", output.status)),
    };
    let printed = String::from_utf8_lossy(&output.stdout);
    Run { outcome, cpu_seconds: seconds_of_children(&printed), has_put_off_work: printed.contains("the slow work of") }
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

/// What became of one scenario.
struct Finding {
    number: u64,
    by_default: Run,
    /// Only where the default run put off some work.
    with_every_row: Option<Run>,
    has_repeated_alarm: bool,
    /// A system may be rightly refused, as unstable or for a deadlock.
    lacks_result: bool,
}

impl Finding {
    /// Prints what is amiss.
    fn of(number: u64) -> Self {
        let system = system_numbered(number).with_default_effort();
        let written = system.write();
        let folder = written.save();
        let seed = number * (RERUNS + 1) + 1;
        let by_default = run(folder.path(), seed, TABLE);
        let with_every_row = by_default.has_put_off_work.then(|| run(folder.path(), seed, EVERY_ROW));
        let lacks_result = match by_default.outcome {
            Outcome::Passed | Outcome::Alarm => false,
            Outcome::Unstable => !system.may_be_unstable(),
            Outcome::Deadlock => !system.may_deadlock(),
            Outcome::Failed(_) => true,
        };

        let mut finding = Self { number, by_default, with_every_row, has_repeated_alarm: false, lacks_result };
        finding.has_repeated_alarm = finding.has_alarm() && repeats(number, folder.path(), seed);
        if let Outcome::Failed(message) = &finding.by_default.outcome {
            println!("## Scenario {number} gives no result: {message}");
        }
        if finding.is_slow() || finding.has_repeated_alarm || lacks_result {
            println!("## Scenario {number}, which takes {:.1} CPU seconds\n{written}", finding.by_default.cpu_seconds);
        }
        finding
    }

    fn has_alarm(&self) -> bool {
        iter::once(&self.by_default).chain(&self.with_every_row).any(|run| run.outcome == Outcome::Alarm)
    }

    fn is_slow(&self) -> bool {
        self.by_default.cpu_seconds > MOST_CPU_SECONDS
    }
}

/// Prints an alarm, and says whether it comes again on the seeds that follow.
fn repeats(number: u64, folder: &Path, seed: u64) -> bool {
    let raises_alarm = |seed: u64| run(folder, seed, EVERY_ROW).outcome == Outcome::Alarm;
    let rows = if raises_alarm(seed) { differing_rows(&folder.join("result.json")) } else { Vec::new() };
    let count = (1..=RERUNS).filter(|rerun| raises_alarm(seed + rerun)).count();
    let shown: Vec<String> = rows.iter().take(ROWS_SHOWN).map(|row| serde_json::to_string(row).unwrap()).collect();
    println!(
        "## Scenario {number} fails with seed {seed}, and on {count} of {RERUNS} fresh seeds\n{}",
        shown.join("\n")
    );
    count >= LEAST_REPEATS
}

fn print_times<'a>(title: &str, runs: impl Iterator<Item = &'a Run>) {
    let mut seconds: Vec<f64> = runs.map(|run| run.cpu_seconds).collect();
    seconds.sort_by(f64::total_cmp);
    let Some(most) = seconds.last() else { return };
    let count = seconds.len();
    let slow = seconds.iter().filter(|&&time| time > MOST_CPU_SECONDS).count();
    println!(
        "| {title} | {count} runs | median {:.2} CPU seconds | most {most:.2} | {slow} slow |",
        seconds[count / 2]
    );
}

#[test]
#[ignore = "a study: fifty core-minutes"]
fn study_plausible_scenarios() {
    let wants_routes = env::var("QLAWS_ROUTED").is_ok();
    let is_wanted = |&number: &u64| !wants_routes || system_numbered(number).is_routed();
    let numbers: Vec<u64> = numbers(SCENARIOS).filter(is_wanted).collect();
    let findings: Vec<Finding> = numbers.into_par_iter().with_max_len(1).map(Finding::of).collect();
    print_times("by default", findings.iter().map(|finding| &finding.by_default));
    print_times("with every row", findings.iter().filter_map(|finding| finding.with_every_row.as_ref()));

    let those = |title: &str, test: fn(&Finding) -> bool| {
        let numbers: Vec<u64> = findings.iter().filter(|finding| test(finding)).map(|finding| finding.number).collect();
        println!("| {title} | {} | {numbers:?} |", numbers.len());
        numbers.len()
    };
    those("refused as unstable", |finding| finding.by_default.outcome == Outcome::Unstable);
    those("ended by a deadlock", |finding| finding.by_default.outcome == Outcome::Deadlock);
    let alarms = those("alarms", Finding::has_alarm);
    let repeated = those("repeated alarms", |finding| finding.has_repeated_alarm);
    let slow = those("slow", Finding::is_slow);
    let without_result = those("without a result", |finding| finding.lacks_result);
    assert_eq!([repeated, slow, without_result], [0; 3]);
    assert!(alarms <= (MOST_ALARMS_IN_100 * findings.len()).div_ceil(100));
}
