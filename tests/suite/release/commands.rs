//! Every command, the flags that belong to one command, and the exit statuses.

use std::io::Write;
use std::process::Stdio;

use qlaws::{Kind, Metric, Options, Results, Stat};
use serde_json::Value;

use super::fitting::{assert_fits_the_counts, assert_fits_the_log};
use super::inputs::{COSTS, MM1, ambiguous_durations, counts, log};
use crate::command::folder::{Folder, rows};
use crate::support::{assert_near, scenario};

fn results_of(folder: &Folder, command: &str) -> Results {
    Results::from_json(&folder.output(&format!("{command} --format json"))).unwrap()
}

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn status(folder: &Folder, command: &str) -> Option<i32> {
    folder.command(command).output().unwrap().status.code()
}

#[test]
fn each_command_gives_the_rows_of_the_library() {
    let folder = Folder::with(MM1);
    folder.write("costs.toml", COSTS);
    let options = Options::new();
    let commands = [
        ("run model.toml", scenario(MM1).run(&options)),
        ("simulate model.toml", scenario(MM1).simulate(&options)),
        ("solve model.toml", scenario(MM1).solve(&options)),
        ("sweep model.toml", scenario(MM1).sweep(&options)),
        ("optimize costs.toml", scenario(COSTS).optimize(&options)),
        ("reproduce figure3 figure5", qlaws::reproduce(&["figure3", "figure5"], &options)),
    ];
    for (command, by_library) in commands {
        assert!(results_of(&folder, command).rows() == by_library.unwrap().rows(), "{command}");
    }
}

#[test]
fn optimize_saves_its_policy_in_the_scenario() {
    let result = json(&Folder::with(COSTS).output("optimize model.toml --format json"));
    let policy = &result["scenario"]["station"]["orders"][0];
    assert_eq!(policy["order"], serde_json::json!(["dear", "cheap"]));
    assert_eq!(policy["probability"].as_f64(), Some(1.0));
}

#[test]
fn a_dash_is_standard_input() {
    let folder = Folder::with("");
    let mut command = folder.command("solve - --format json");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(MM1.as_bytes()).unwrap();

    let output = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    let results = Results::from_json(&output).unwrap();
    assert_near(results.find(Metric::W, Stat::Mean).value().unwrap(), 1.0, 1e-9);
}

#[test]
fn report_shows_a_saved_result() {
    let folder = Folder::with(MM1);
    folder.output("solve model.toml --output saved.json");
    assert_eq!(folder.output("report saved.json"), folder.output("solve model.toml"));
}

#[test]
fn shards_merge_to_the_whole() {
    let folder = Folder::with(MM1);
    for command in ["run", "simulate", "sweep"] {
        folder.output(&format!("{command} model.toml --shard 1/2 --output 1.part"));
        folder.output(&format!("{command} model.toml --shard 2/2 --output 2.part"));
        let whole = results_of(&folder, &format!("{command} model.toml"));
        assert!(results_of(&folder, "merge 1.part 2.part").rows() == whole.rows(), "{command}");
    }
}

#[test]
fn a_sweep_may_only_simulate_or_only_solve() {
    let folder = Folder::with(MM1);
    let simulated = rows(&folder.output("sweep model.toml --only simulate --format json"));
    assert!(simulated.iter().all(|row| row.kind == Kind::Estimate));
    let solved = rows(&folder.output("sweep model.toml --only solve --format json"));
    assert!(solved.iter().all(|row| [Kind::Exact, Kind::Approximation].contains(&row.kind)));
}

#[test]
fn a_sweep_resumes_from_its_progress() {
    let folder = Folder::with(MM1);
    let part = folder.output("sweep model.toml --shard 1/1");
    let header_and_first_point: String = part.split_inclusive('\n').take(2).collect();
    folder.write("rows.csv.progress", header_and_first_point);

    folder.assert_refuses("sweep model.toml --output rows.csv", &["--resume"]);
    folder.output("sweep model.toml --output rows.csv --resume");
    assert!(folder.read("rows.csv") == folder.output("sweep model.toml --format csv"));
    assert!(!folder.path("rows.csv.progress").exists());
}

#[test]
fn reproduce_fills_a_folder() {
    let folder = Folder::with("");
    folder.output("reproduce table2 figure3 --replicas 12 --customers 300 --output paper");
    for name in ["table2.md", "table2.csv", "figure3.md", "figure3.csv", "figure3.svg"] {
        assert!(!folder.read(&format!("paper/{name}")).is_empty(), "{name}");
    }
}

#[test]
fn reproduce_knows_its_names() {
    let tables = ["table2", "table3", "table5", "table7", "table8", "table12"];
    let figures = ["figure3", "figure4", "figure5", "figure6", "figure7", "figure8", "figure9", "figure10"];
    let others = ["lcfs", "rbm", "tables", "figures", "all"];
    let names = [&tables[..], &figures, &others].concat().join(" ");
    // Names are checked in order before any work starts, so the refusal of the last shows that the rest are known.
    Folder::with("").assert_refuses(&format!("reproduce {names} no-such-name"), &["`no-such-name`"]);
}

#[test]
fn fit_takes_its_flags() {
    let folder = Folder::with("");
    folder.write("log.csv", log());
    folder.write("counts.csv", counts());
    folder.write("durations.csv", ambiguous_durations());
    let fit = |flags: &str| -> Value { toml::from_str(&folder.output(&format!("fit {flags}"))).unwrap() };

    let columns = "log.csv --arrival day,when --service length --class team";
    let settings = "--unit seconds --period none --servers 3 --family gamma";
    let day_first = format!("{columns} {settings} --date-order dmy");
    assert_fits_the_log(&fit(&day_first));
    assert_fits_the_log(&json(&folder.output(&format!("fit {day_first} --format json"))));
    assert_ne!(fit(&format!("{columns} {settings} --date-order mdy")), fit(&day_first));

    let profile = "--unit hours --period 4 --bin 2 --mean-service 0.01";
    assert_fits_the_counts(&fit(&format!("counts.csv --arrival slot --count second {profile}")));

    assert_eq!(fit("durations.csv --decimal point")["class"][0]["service"]["mean"], 1.4);
    assert_eq!(fit("durations.csv --decimal comma")["class"][0]["service"]["mean"], 1400);
}

#[test]
fn examples_are_listed_and_printed() {
    let folder = Folder::with("");
    let list = folder.output("examples");
    let listed: Vec<&str> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    let names = "mm1 erlang general many-servers infinite-servers multiclass priority lcfs processor-sharing \
                 vacations polling series rush-hour schedule costs load-sweep atlas tables/table2 figures/figure7";
    for name in names.split(' ') {
        assert!(listed.contains(&name), "{name}");
        assert!(folder.output(&format!("examples {name}")).contains("[[class]]"), "{name}");
    }
}

#[test]
fn the_command_describes_itself() {
    let folder = Folder::with("");
    assert!(json(&folder.output("schema"))["properties"]["class"].is_object());
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(folder.output(&format!("completions {shell}")).contains("force-laws"), "{shell}");
    }
    for flag in ["--version", "-V"] {
        assert_eq!(folder.output(flag).trim(), concat!("qlaws ", env!("CARGO_PKG_VERSION")));
    }
    for request in ["--help", "-h", "help", "help run", "run --help"] {
        assert!(folder.output(request).contains("--seed"), "{request}");
    }
}

#[test]
fn statuses_tell_success_a_failed_check_and_bad_input() {
    let folder = Folder::with(MM1);
    folder.write("passed.json", r#"{ "format": 1, "failures": 0, "rows": [] }"#);
    folder.write("failed.json", r#"{ "format": 1, "failures": 1, "rows": [] }"#);
    assert_eq!(status(&folder, "report passed.json --check"), Some(0));
    assert_eq!(status(&folder, "report failed.json"), Some(0));
    assert_eq!(status(&folder, "report failed.json --check"), Some(1));
    for bad in ["run absent.toml", "run model.toml --set rho=2", "run model.toml --no-such-flag", "no-such-command"] {
        assert_eq!(status(&folder, bad), Some(2), "{bad}");
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_gives_status_130() {
    let folder = Folder::with(MM1);
    let mut command = folder.command("sweep model.toml --customers 1e10 --threads 1 --output rows.csv");
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    // The file is made once the command handles the signal.
    while !folder.path("rows.csv.progress").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(2));
    }

    let interrupt = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
}
