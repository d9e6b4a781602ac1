//! Bad input ends with status 2 and a message that says where, what, and what to do.

use super::folder::{Folder, STEADY};

fn with_arrival(line: &str) -> Folder {
    Folder::with(&format!("[parameters]\nrho = 0.5\n[[class]]\n{line}\nservice = 1\n"))
}

#[test]
fn a_bad_key_or_value_is_shown_in_its_place() {
    let cases: [(&str, &[&str]); 10] = [
        ("arival = 2", &["unknown key `arival`", "did you mean `arrival`"]),
        ("arrival = { dist = 'exponental', mean = 2 }", &["arrival.dist", "did you mean `exponential`"]),
        ("arrival = { dist = 'exponential', rate = 'rh0' }", &["arrival.rate", "did you mean `rho`"]),
        ("arrival = { dist = 'exponential', rate = 0.5, mean = 2 }", &["`rate` and `mean`"]),
        ("arrival = 0", &["class[1].arrival", "interarrival time of 0"]),
        ("arrival = { dist = 'exponential', rate = -1 }", &["arrival.rate", "positive"]),
        ("arrival = { dist = 'exponential', rate = nan }", &["arrival.rate", "finite"]),
        ("arrival = { dist = 'exponential', mean = '1 / 0' }", &["arrival.mean", "finite"]),
        ("arrival = { dist = 'discrete', values = [2, 3], probabilities = [0.5, 0.4] }", &["add to 0.9"]),
        ("arrival = = 2", &[]),
    ];
    for (line, words) in cases {
        with_arrival(line).assert_refuses("run model.toml", &[words, &["model.toml:4:"]].concat());
    }
}

#[test]
fn a_bad_key_in_json_is_shown_in_its_place() {
    let folder = Folder::with("");
    folder.write("model.json", "{\"class\": [{\"arrival\": 2,\n\"servise\": 1}]}");
    folder.assert_refuses("solve model.json", &["model.json:2:", "did you mean `service`"]);
}

#[test]
fn probabilities_that_miss_one_by_rounding_are_accepted() {
    let folder = with_arrival("arrival = { dist = 'discrete', values = [2, 3, 4], probabilities = [0.7, 0.2, 0.1] }");
    assert!(folder.output("solve model.toml --format csv").contains("exact"));
}

#[test]
fn an_unstable_system_has_no_steady_state_but_runs_over_time() {
    let folder = with_arrival("arrival = 0.8");
    for command in ["run", "simulate", "solve"] {
        folder.assert_refuses(&format!("{command} model.toml"), &["unstable", "1.25", "`times`"]);
    }
    folder.write("model.toml", folder.read("model.toml") + "[run]\ntimes = [5]\nreplicas = 100");
    assert!(folder.output("simulate model.toml --format csv").contains("estimate"));
}

#[test]
fn bad_flags_and_files_are_refused() {
    let folder = Folder::with(STEADY);
    folder.assert_refuses("run absent.toml", &["absent.toml"]);
    folder.assert_refuses("run model.toml --set rh=0.5", &["`rho`"]);
    folder.assert_refuses("run model.toml --replicas 0", &["--replicas"]);
    folder.assert_refuses("run model.toml --precision 2", &["--precision"]);
    folder.assert_refuses("run model.toml --shard 3/2", &["I/N"]);
    folder.assert_refuses("solve model.toml --check", &["--check"]);
    folder.assert_refuses("report model.toml", &["model.toml", "--format json"]);
    folder.assert_refuses("run model.toml --output model.toml --format csv", &["is an input"]);
    assert_eq!(folder.read("model.toml"), STEADY);
    folder.assert_refuses("run model.toml --set service=2", &["[[class]]", "[parameters]"]);
    folder.assert_refuses("run model.toml --shard 1/2 --plots charts", &["qlaws merge"]);
}

#[test]
fn the_output_may_not_replace_a_data_file() {
    let folder = Folder::with("[[class]]\narrival = 3\nservice = { dist = 'empirical', file = 'times.csv' }");
    folder.write("times.csv", "1\n2\n");
    folder.assert_refuses("solve model.toml --output ./times.csv", &["is an input"]);
    assert_eq!(folder.read("times.csv"), "1\n2\n");

    // Here a parameter names the file.
    folder.write("other.csv", "1\n");
    folder.write(
        "named.toml",
        "[parameters]\nlog = 'other.csv'\n[[class]]\narrival = 3\nservice = { dist = 'empirical', file = 'log' }\n\
         [sweep]\nlog = ['other.csv', 'times.csv']",
    );
    folder.assert_refuses("solve named.toml --set log=times.csv --output times.csv", &["is an input"]);
    folder.assert_refuses("sweep named.toml --output times.csv", &["is an input"]);
    assert_eq!(folder.read("times.csv"), "1\n2\n");
}
