//! Kendall's notation, filters that ask for their rows, and what a terminal then shows.

use qlaws::{Kind, Metric, Results, Row, Stat};

use super::folder::{Folder, STEADY, TRANSIENT, output_of, rows};
use crate::support::assert_near;

const OBSERVING: &str = include_str!("../../views/observe-hidden.toml");
const LONG_TAILED_SWEEP: &str = include_str!("../../views/sweep-warnings.toml");

fn solved(folder: &Folder, queue: &str) -> Results {
    Results::from_json(&folder.output(&format!("solve {queue} --format json"))).unwrap()
}

fn warnings(folder: &Folder, command: &str) -> Vec<String> {
    let output = folder.command(command).output().unwrap();
    String::from_utf8_lossy(&output.stderr)
        .lines()
        .filter(|line| line.starts_with("warning"))
        .map(String::from)
        .collect()
}

#[test]
fn a_textbook_queue_takes_one_line() {
    let folder = Folder::with("");
    // Erlang C is 288/445 for three servers and an offered load of 2.4.
    let wait_at_three = 288.0 / 445.0 / 0.6;
    for (queue, metric, right) in [
        ("M/M/3 --rate 2.4", Metric::W, wait_at_three),
        ("m/m/3/inf/FCFS --load 80%", Metric::W, wait_at_three),
        ("M/M/3 --rate 36/h --mean-service 4min", Metric::W, 4.0 * wait_at_three),
        ("M/M/3 --rate 1.2 --load 0.8", Metric::W, 2.0 * wait_at_three),
        ("M/G/1 --load 0.5 --service-scv 3", Metric::W, 2.0),
        ("M/E4/1 --load 0.5 --service-scv 0.25", Metric::W, 0.625),
        ("M/D/1/PS --load 0.5", Metric::S, 2.0),
        ("M/D/2/2 --rate 1", Metric::Lost, 0.2),
        ("M/G/inf --rate 5", Metric::L, 5.0),
        ("M/M/50+M --rate 52 --patience 1", Metric::L, 52.0),
        ("M/M/1/2/2 --rate 1", Metric::L, 1.2),
    ] {
        let found = solved(&folder, queue).find(metric, Stat::Mean).kind(Kind::Exact).value();
        assert_near(found.unwrap_or_else(|| panic!("{queue}")), right, 1e-6);

        folder.write("printed.toml", folder.output(&format!("solve {queue} --print-scenario")));
        assert_eq!(solved(&folder, "printed.toml").rows(), solved(&folder, queue).rows());
    }
}

#[test]
fn the_notation_stands_wherever_a_scenario_does_unless_a_file_has_the_name() {
    let folder = Folder::with("");
    assert_eq!(
        folder
            .output("sweep M/M/1,2 --load 0.5,0.8 --only solve --format csv")
            .matches("W,all,,mean,,,exact,gi")
            .count(),
        2
    );
    assert!(folder.output("staff M/M/c --rate 2.4 --target W<=0.5 --format csv").contains("\n0,4,"));

    std::fs::create_dir_all(folder.path("M/M")).unwrap();
    folder.write("M/M/1", STEADY);
    assert!(folder.output("solve M/M/1").contains("Erlang-2"));
}

#[test]
fn an_open_or_contrary_queue_is_refused() {
    let folder = Folder::with(STEADY);
    for (command, words) in [
        ("solve M/M/3", "`--rate`"),
        ("solve M/M --rate 1", "number of servers"),
        ("solve M/X/1 --rate 0.5", "`X` names no law"),
        ("solve M/G/1 --rate 0.5", "`--service-scv`"),
        ("solve M/M/1 --rate 0.5 --service-scv 2", "write G"),
        ("solve M/M/1 --rate 0,5", "for `sweep`"),
        ("solve M/M/1 --rate 30/h", "give all of them one"),
        ("solve M/M/1 --rate 1 --load 0.5 --mean-service 1", "any two"),
        ("solve M/M/c --rate 1", "`staff`"),
        ("solve M/M/2+M --rate 1", "`--patience`"),
        ("solve M/M/2 --rate 1 --patience 3", "+M"),
        ("solve M/M/1 --rate 2", "unstable"),
        ("solve model.toml --rate 2", "`--set`"),
        ("solve model.toml --stat quantile --at 99", "such as 0.99"),
    ] {
        folder.assert_refuses(command, &[words]);
    }
}

#[test]
fn a_filter_asks_for_its_rows_and_the_result_runs_again() {
    let folder = Folder::with("");
    let asked = solved(&folder, "M/M/1 --load 0.5 --metric S --stat quantile --at 0.99");
    assert_near(asked.find(Metric::S, Stat::Quantile).at(0.99).value().unwrap(), 2.0 * 100f64.ln(), 1e-5);
    folder.write("asked.json", asked.render(qlaws::Format::Json));
    assert_eq!(solved(&folder, "asked.json").rows(), asked.rows());

    assert!(folder.output("solve M/M/1 --load 0.5 --metric service_level --at 1").contains("0.696735"));
    assert!(folder.output("sweep M/M/1 --load 0.5,0.8 --only solve --metric L --stat pmf --at 2").contains("0.128"));

    let run = "run M/M/1 --load 0.5 --customers 2000 --stat cdf --at 3";
    for shard in 1..=2 {
        folder.output(&format!("{run} --shard {shard}/2 --output {shard}.part"));
    }
    assert_eq!(
        rows(&folder.output("merge 1.part 2.part --format json")),
        rows(&folder.output(&format!("{run} --format json")))
    );
}

#[test]
fn what_the_file_asks_for_is_shown() {
    let folder = Folder::with(OBSERVING);
    for command in ["run model.toml --metric W", "run model.toml", "sweep model.toml"] {
        let shown = folder.output(&format!("{command} --customers 3000"));
        assert!(
            shown.contains("P(W ≤ 10)") && shown.contains("0.99-quantile of W") && !shown.contains("var W"),
            "{shown}"
        );
    }
}

#[test]
fn like_warnings_are_said_once_and_only_of_rows_that_are_shown() {
    let folder = Folder::with(LONG_TAILED_SWEEP);
    let sweep = "sweep model.toml --customers 2000 --only simulate --metric W --stat";
    let of_means = warnings(&folder, &format!("{sweep} mean"));
    assert!(of_means.len() <= 3 && of_means.iter().all(|warning| !warning.contains("var W")), "{of_means:?}");
    let of_variances = warnings(&folder, &format!("{sweep} variance"));
    assert_eq!(of_variances.iter().filter(|warning| warning.contains("var W at")).count(), 1, "{of_variances:?}");
}

#[test]
fn the_error_is_against_the_exact_value_or_else_the_simulated_one() {
    let folder = Folder::with("");
    for (queue, reference) in [("E2/M/1", Kind::Exact), ("E2/D/3/9", Kind::Estimate)] {
        let results =
            Results::from_json(&folder.output(&format!("run {queue} --load 0.8 --customers 3000 --format json")))
                .unwrap();
        let waits: Vec<&Row> = results.find(Metric::W, Stat::Mean).rows();
        let best = waits.iter().find(|row| row.kind == reference).unwrap();
        assert!(waits.len() > 1);
        for row in &waits {
            assert_eq!(
                row.error,
                (reference == Kind::Exact || row.kind != reference).then_some(row.value / best.value - 1.0)
            );
        }
    }
    let sweep = folder.output("sweep E2/M/1 --load 0.5,0.8 --only solve --format csv");
    assert!(sweep.lines().next().unwrap().ends_with(",case,load,error"));
    // Kingman's bound is 3.5625, and the wait 2.844.
    for format in ["table", "markdown", "latex", "html"] {
        assert!(folder.output(&format!("solve E2/M/1 --load 0.8 --format {format}")).contains("+25.3"), "{format}");
    }
}

#[test]
fn a_table_says_what_its_numbers_are_and_why_it_is_empty() {
    let folder = Folder::with("");
    let sweep = folder.output("sweep M/M/2 --rate 10/h,20/h --mean-service 4min --only solve");
    assert!(sweep.contains("0.166667 ") && sweep.contains("In brackets"), "{sweep}");
    assert!(folder.output("solve M/M/3 --load 0.8 --metric W --at 0.5").contains("say with `--stat`"));
    assert!(folder.output("solve M/M/3 --load 0.8 --class urgent").contains("a class `urgent`"));

    let mut staff = folder.command("staff M/M/c --rate 60/h --mean-service 4min --customers 1000");
    let plan = String::from_utf8(staff.args(["--target", "mean W <= 10s"]).output().unwrap().stdout).unwrap();
    assert!(plan.contains("W <= 10s (0.1667)"), "{plan}");
}

#[test]
fn tables_fit_seventy_columns_and_lose_no_number() {
    let folder = Folder::with(STEADY);
    folder.write("times.toml", TRANSIENT);
    folder.write("clinic.toml", folder.output("examples clinic"));
    for command in [
        "run model.toml --all",
        "run times.toml",
        "run clinic.toml --customers 2000",
        "sweep E4/H2/1 --load 0.5,0.9 --service-scv 2,4 --customers 2000",
        "reproduce table3 --customers 2000",
        "explain",
    ] {
        let narrow = output_of(folder.command(command).env("COLUMNS", "70"));
        assert!(narrow.lines().all(|line| line.chars().count() <= 70), "{narrow}");
        let wide = folder.output(command);
        let intervals = |text: &str| text.matches('±').count();
        assert_eq!(intervals(&narrow), intervals(&wide), "{command}");
    }
}

#[test]
fn help_opens_with_examples_and_every_method_has_plain_words() {
    let folder = Folder::with(STEADY);
    for command in ["--help", "run --help", "help fit", "solve -h"] {
        let help = folder.output(command);
        assert!(help.lines().nth(2) == Some("Examples:") && help.lines().count() < 70, "{help}");
    }
    folder.write("times.toml", TRANSIENT);
    for scenario in ["model.toml", "times.toml"] {
        let results = Results::from_json(&folder.output(&format!("run {scenario} --format json"))).unwrap();
        let methods =
            results.laws().iter().filter(|law| !law.source.starts_with("the simulator")).map(|law| law.method.as_str());
        let names: Vec<&str> = methods.filter(|method| !method.contains(' ') && *method != "stability").collect();
        assert!(folder.output(&format!("explain efficiency {}", names.join(" "))).lines().count() > names.len());
    }
    folder.assert_refuses("explain kingmann", &["`kingman`"]);
}
