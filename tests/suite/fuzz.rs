//! Mangled input gives a result or an error in words, and never a panic.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use qlaws::{Error, Fit, Format, Measure, Metric, Options, Scenario, Stat};
use serde_json::json;

use crate::logs::formats::{fit_bytes, in_each_format, packed};
use crate::support::{assert_near, files_under, in_project, property_runner, scenario};

const NUMBERS: &[&str] = &[
    "0",
    "-1",
    "1",
    "2",
    "0.5",
    "1e-9",
    "1e9",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "99999999999999999999",
    "\"1/0\"",
    "[]",
];
const SCRAPS: &[&str] =
    &["\"", "'", "[", "]", "{", "}", ",", ";", "=", ".", ":", "-", "/", "\n", "\r", "\t", "\0", "é", "\u{feff}", "𝜆"];
/// How many signs one edit deletes or repeats.
const LENGTHS: Range<usize> = 0..12;
const MOST_EDITS: usize = 3;

/// A change to a text at some place.
#[derive(Debug, Clone)]
enum Edit {
    Delete(usize),
    Repeat(usize),
    Insert(&'static str),
    Truncate,
    ReplaceNextNumber(&'static str),
}

fn edit() -> impl Strategy<Value = Edit> {
    prop_oneof![
        1 => LENGTHS.prop_map(Edit::Delete),
        1 => LENGTHS.prop_map(Edit::Repeat),
        1 => select(SCRAPS).prop_map(Edit::Insert),
        1 => Just(Edit::Truncate),
        // Half of the edits keep the syntax, so that they reach the checks behind it.
        4 => select(NUMBERS).prop_map(Edit::ReplaceNextNumber),
    ]
}

impl Edit {
    fn apply(&self, text: &str, place: Index) -> String {
        let (before, after) = split_after(text, place.index(text.chars().count() + 1));
        match *self {
            Self::Delete(length) => {
                let (_, rest) = split_after(after, length);
                [before, rest].concat()
            }
            Self::Repeat(length) => {
                let (repeated, _) = split_after(after, length);
                [before, repeated, after].concat()
            }
            Self::Insert(scrap) => [before, scrap, after].concat(),
            Self::Truncate => before.into(),
            Self::ReplaceNextNumber(number) => {
                let in_number = |sign: char| sign.is_ascii_digit() || sign == '.';
                let (between, old_number_on) = after.split_at(after.find(in_number).unwrap_or(0));
                [before, between, number, old_number_on.trim_start_matches(in_number)].concat()
            }
        }
    }
}

/// The first `count` signs, or all there are, and the rest.
fn split_after(text: &str, count: usize) -> (&str, &str) {
    let length = text.chars().take(count).map(char::len_utf8).sum();
    text.split_at(length)
}

/// One of the `sound` texts, after a few edits.
fn mangled(sound: Vec<String>) -> impl Strategy<Value = String> {
    let edits = vec((edit(), any::<Index>()), 1..=MOST_EDITS);
    (select(sound), edits).prop_map(|(mut text, edits)| {
        for (edit, place) in edits {
            text = edit.apply(&text, place);
        }
        text
    })
}

/// A panic in `read` fails the test, with the simplest input that is found to cause one.
fn assert_survives(cases: u32, inputs: impl Strategy<Value = String>, read: impl Fn(&str) -> Result<(), Error>) {
    let refusals = Cell::new(0);
    let outcome = property_runner(cases).run(&inputs, |input| {
        if let Err(error) = read(&input) {
            prop_assert!(error.to_string().split_whitespace().count() >= 3, "too few words: {error}");
            refusals.set(refusals.get() + 1);
        }
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }

    // Both outcomes must be common, or the inputs test little.
    let refused = refusals.get();
    let accepted = cases - refused;
    assert!(20 * accepted > refused && 20 * refused > accepted, "{accepted} accepted, {refused} refused");
}

/// Reads and checks the scenario. The solvers are cancelled from the start, since a sound one may be long work.
fn read_scenario(text: &str) -> Result<(), Error> {
    let cancelled = Options::new().cancel_on(Arc::new(AtomicBool::new(true)));
    text.parse::<Scenario>()?.solve(&cancelled)?;
    Ok(())
}

/// Each reference case as JSON, and as TOML without its comments.
fn sound_scenarios() -> Vec<String> {
    let mut texts = Vec::new();
    for path in files_under(&in_project("tests/reference"), "toml") {
        let text = std::fs::read_to_string(path).unwrap();
        let table: toml::Table = text.parse().unwrap();
        texts.push(serde_json::to_string_pretty(&table).unwrap());

        let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
        texts.push(lines.join("\n"));
    }
    texts
}

#[test]
fn mangled_scenarios() {
    assert_survives(4_000, mangled(sound_scenarios()), read_scenario);
}

/// A scenario whose sojourn is the value of `expression`, with x = 3.
fn with_service(expression: &str) -> String {
    let scenario = json!({
        "parameters": { "x": 3 },
        "station": { "servers": "infinite" },
        "class": [{ "arrival": { "dist": "exponential", "mean": 1 }, "service": expression }],
        "observe": { "metrics": ["S"] },
    });
    scenario.to_string()
}

#[test]
fn mangled_expressions() {
    let sound = ["2 * (x + 0.5) / 3", "max(1, sqrt(x)) ^ 2 - -1", "exp(-x) + abs(2 - 7.5e-1)"];
    let expressions = mangled(sound.map(String::from).to_vec());
    assert_survives(3_000, expressions, |expression| read_scenario(&with_service(expression)));
}

#[test]
fn expressions_follow_the_rules_of_arithmetic() {
    let cases = [("1 + 2 * x", 7.0), ("5 + -2^2", 1.0), ("2^x^2", 512.0), ("12 / x / 2", 2.0), ("9 - x - 1", 5.0)];
    for (expression, right) in cases {
        let results = scenario(&with_service(expression)).solve(&Options::new()).unwrap();
        assert_near(results.find(Metric::S, Stat::Mean).value().unwrap(), right, 1e-9);
    }
}

#[test]
fn deep_nesting_is_refused_before_it_fills_the_stack() {
    const DEPTH: usize = 100_000;
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(DEPTH), close.repeat(DEPTH));
    let texts = [
        with_service(&nested("(", ")")),
        with_service(&nested("2^", "")),
        format!("{{\"class\": {}}}", nested("[", "]")),
        format!("class = {}", nested("[", "]")),
        format!("class = {}", nested("{ a = ", "}")),
    ];
    for text in texts {
        assert!(read_scenario(&text).is_err());
    }
}

/// A log whose rows are made from their numbers. Squares modulo a small number stand in for chance.
fn log_of(header: &str, row: impl Fn(usize) -> String) -> String {
    const ROWS: usize = 48;
    let rows: Vec<String> = (0..ROWS).map(row).collect();
    format!("{header}\n{}\n", rows.join("\n"))
}

fn sound_logs() -> Vec<String> {
    let with_classes = |n: usize| format!("{}.{},{}.5,{}", 3 * n, n * n % 10, n * n % 7, ["a", "b"][n % 2]);
    let with_dates = |n: usize| format!("{}.03.2024;{:02}:{:02};{},25", 13 + n / 12, 2 * (n % 12), n * n % 60, n % 5);
    let hourly_counts = |n: usize| format!("2024-03-{:02}T{:02}:00:00+01:00,{}", 1 + n / 24, n % 24, n * n % 11);
    let durations = |n: usize| format!("{}.5", n * n % 13);
    vec![
        log_of("arrival,duration,class", with_classes),
        log_of("date;time;duration", with_dates),
        log_of("time,count", hourly_counts),
        log_of("duration", durations),
    ]
}

fn read_log(text: &str) -> Result<(), Error> {
    let fit = if text.contains("count") { Fit::new().mean_service(0.1) } else { Fit::new() };
    fit.unit("hours").of_text(text)?;
    Ok(())
}

#[test]
fn mangled_logs() {
    assert_survives(1_200, mangled(sound_logs()), read_log);
}

#[test]
fn mangled_logs_of_every_format_are_fitted_and_measured() {
    let of_files =
        ["lifecycle.csv", "day-names.csv", "elapsed-days.txt", "calls-and-aht.csv", "named-zones.csv"].map(|name| {
            let text = std::fs::read_to_string(in_project("tests/logs").join(name)).unwrap();
            text.split_inclusive('\n').take(40).collect::<String>()
        });
    let sound = [in_each_format(12), of_files.into(), sound_logs()].concat();
    assert_survives(3_000, mangled(sound), |text| {
        let measured = Measure::new().of_text(text, &Options::new());
        for row in measured.iter().flat_map(|results| results.rows()) {
            assert!(row.value.is_finite() && row.half_width.is_none_or(f64::is_finite), "{row:?}");
        }
        let fitted = Fit::new().of_text(text)?;
        assert!(
            ![fitted.html(), measured.map(|results| results.render(Format::Html)).unwrap_or_default()]
                .concat()
                .contains("NaN")
        );
        Ok(())
    });
}

#[cfg(feature = "xlsx")]
#[test]
fn mangled_archives() {
    let sound = [std::fs::read(in_project("tests/logs/jobs.xlsx")).unwrap(), packed(&in_each_format(50)[0])];
    let changes = vec((any::<Index>(), any::<u8>()), 1..=MOST_EDITS);
    let checked = property_runner(300).run(&(select(sound.to_vec()), changes), |(mut bytes, changes)| {
        let fit = if bytes.starts_with(b"PK") { Fit::new().sheet("2") } else { Fit::new() };
        let right = fit_bytes(&fit, &bytes).unwrap();
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
        }
        match fit_bytes(&fit, &bytes) {
            Ok(fitted) => prop_assert_eq!(fitted.toml(), right.toml()),
            Err(error) => prop_assert!(error.to_string().split_whitespace().count() >= 5, "{error}"),
        }
        Ok(())
    });
    checked.unwrap();
}
