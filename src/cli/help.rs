//! `--help`. Every command takes every shared flag, but its help lists only those that it has a use for.

use std::ffi::OsString;

use clap::{Arg, Command, CommandFactory};

use super::arguments::Arguments;

const OVERVIEW: &str = "\
Simulate a queue, solve it by every formula that applies, and see how far off each is.

Examples:
  qlaws solve M/M/3 --rate 2.4            how long is the wait?
  qlaws run M/G/1 --load 0.8 --service-scv 2 -o waits.pdf
  qlaws examples call-centre > desk.toml  a scenario file to edit
  qlaws measure log.csv --against desk.toml

Ask about a system:
  run        Simulate, solve, and compare the two
  solve      Give the formulas only
  simulate   Give the simulation only
  sweep      Run at many values of its parameters
  staff      Find the fewest servers that meet your targets
  optimize   Find the priority order of least cost

Start from a log:
  fit        Turn a log into a scenario
  measure    Measure the real system, and test a model against it

Saved work and papers:
  report     Show a saved result in any format
  merge      Join the parts that --shard wrote
  reproduce  Make the papers' tables and figures afresh

Look things up:
  explain    Say what a name such as dl or scv means
  examples   List the built-in scenarios, or print one
  schema, completions   For editors, and for shells

`qlaws COMMAND --help` gives its flags, such as --output and --seed.
`qlaws --version` gives the release.
";

const OUTPUT: &str = "format output quiet";
const ROWS: &str = "metric stat at class station all explain";
const CHARTS: &str = "plots plot_format chart curves title x_label y_label size logarithmic";
const EFFORT: &str = "precision customers replicas budget no_controls seed threads set";

/// Each command with its examples, and the shared flags to list.
const COMMANDS: [(&str, &[&str], &[&str]); 13] = [
    (
        "run",
        &["E2/H2/1 --load 0.8 --service-scv 2", "desk.toml --metric S --stat quantile --at 0.99"],
        &[OUTPUT, ROWS, CHARTS, EFFORT, "check force_laws"],
    ),
    (
        "solve",
        &["M/M/3 --rate 2.4", "M/M/5 --rate 60/h --mean-service 4min --stat tail --at 20s"],
        &[OUTPUT, ROWS, "set"],
    ),
    ("simulate", &["M/D/5/20 --load 0.95 --precision 1%"], &[OUTPUT, ROWS, EFFORT, "plots"]),
    (
        "sweep",
        &["E4/M/1 --load 0.5,0.7,0.9", "grid.toml -o grid.csv --resume"],
        &[OUTPUT, ROWS, CHARTS, EFFORT, "check"],
    ),
    (
        "staff",
        &["M/M/c --rate 100/h --mean-service 4min --target 'service_level(20s) >= 0.8'"],
        &[OUTPUT, "plots seed threads set"],
    ),
    ("optimize", &["costs.toml"], &[OUTPUT, EFFORT]),
    ("fit", &["calls.csv -o calls.toml"], &[OUTPUT, "class plots"]),
    (
        "measure",
        &["calls.csv", "calls.csv --against calls.toml --check"],
        &[OUTPUT, "class metric stat all plots check seed set"],
    ),
    (
        "report",
        &["result.json -o report.html", "result.json --chart tail-of-W --size 85x65mm -o tail.pdf"],
        &[OUTPUT, ROWS, CHARTS],
    ),
    ("merge", &["part-*.jsonl -o result.json"], &[OUTPUT, ROWS, "plots check threads"]),
    ("reproduce", &["table2", "figure7 -o figure7.pdf"], &[OUTPUT, CHARTS, "precision seed threads check"]),
    ("explain", &["dl efficiency"], &[]),
    ("examples", &["call-centre > desk.toml"], &[]),
];

/// For the first of the `words` that names a command.
pub(super) fn text(words: &[OsString]) -> String {
    let whole = Arguments::command();
    let Some(command) = words.iter().skip(1).find_map(|word| whole.find_subcommand(word)) else {
        return OVERVIEW.into();
    };
    let name = command.get_name();
    let (_, examples, flags) = COMMANDS.into_iter().find(|(own, ..)| *own == name).unwrap_or((name, &[], &[]));

    let is_listed = |flag: &&Arg| flags.iter().flat_map(|names| names.split(' ')).any(|own| flag.get_id() == own);
    let shared = whole.get_arguments().filter(is_listed).map(|flag| flag.clone().global(false));
    let examples: String = examples.iter().map(|example| format!("  qlaws {name} {example}\n")).collect();
    let examples = if examples.is_empty() { examples } else { format!("Examples:\n{examples}\n") };
    let template = format!("{{about}}\n\n{examples}{{usage-heading}} {{usage}}\n\n{{all-args}}{{after-help}}");
    let alone = Command::clone(command).args(shared).bin_name(format!("qlaws {name}"));
    alone.disable_help_flag(true).help_template(template).render_help().to_string()
}
