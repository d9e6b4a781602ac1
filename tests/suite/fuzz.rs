//! Mangled input gives a result or an error in words, and never a panic.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use qlaws::{Error, Fit, Metric, Options, Scenario, Stat};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64;

use crate::support::{assert_near, files_under, in_project, seeded};

const NUMBERS: [&str; 14] = [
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
const SCRAPS: [&str; 20] =
    ["\"", "'", "[", "]", "{", "}", ",", ";", "=", ".", ":", "-", "/", "\n", "\r", "\t", "\0", "é", "\u{feff}", "𝜆"];

fn mangle(text: &str, random: &mut Pcg64) -> String {
    let mut signs: Vec<char> = text.chars().collect();
    for _ in 0..random.random_range(1..=3) {
        let start = random.random_range(0..=signs.len());
        let end = (start + random.random_range(0..12)).min(signs.len());
        let in_number = |place: &usize| signs[*place].is_ascii_digit() || signs[*place] == '.';
        let (range, new): (_, String) = match random.random_range(0..8) {
            0 => (start..end, String::new()),
            1 => (start..start, signs[start..end].iter().collect()),
            2 => (start..start, SCRAPS.choose(random).unwrap().to_string()),
            3 => (start..signs.len(), String::new()),
            // Most changes keep the syntax, so that they reach the checks behind it.
            _ => {
                let from = (start..signs.len()).find(in_number).unwrap_or(start);
                let to = (from..signs.len()).find(|place| !in_number(place)).unwrap_or(signs.len());
                (from..to, NUMBERS.choose(random).unwrap().to_string())
            }
        };
        signs.splice(range, new.chars());
    }
    signs.into_iter().collect()
}

/// Both outcomes must be common, or the inputs test little.
fn assert_survives(inputs: impl Iterator<Item = String>, read: impl Fn(&str) -> Result<(), Error>) {
    let (mut accepted, mut refused, mut panics) = (0, 0, Vec::new());
    for input in inputs {
        match catch_unwind(AssertUnwindSafe(|| read(&input))) {
            Ok(Ok(())) => accepted += 1,
            Ok(Err(error)) => {
                assert!(error.to_string().split_whitespace().count() >= 3, "{error}\n{input}");
                refused += 1;
            }
            Err(_) => panics.push(input),
        }
    }
    assert!(panics.is_empty(), "{} panics, the first on:\n{}", panics.len(), panics[0]);
    assert!(20 * accepted > refused && 20 * refused > accepted, "{accepted} accepted, {refused} refused");
}

/// Reads and checks the scenario. The solvers are cancelled from the start, since a sound one may be long work.
fn read_scenario(text: &str) -> Result<(), Error> {
    text.parse::<Scenario>()?.solve(&Options::new().cancel_on(Arc::new(AtomicBool::new(true)))).map(drop)
}

#[test]
fn mangled_scenarios() {
    let mut texts = Vec::new();
    for path in files_under(&in_project("tests/reference"), "toml") {
        let text = std::fs::read_to_string(path).unwrap();
        texts.push(serde_json::to_string_pretty(&text.parse::<toml::Table>().unwrap()).unwrap());
        texts.push(text.lines().filter(|line| !line.starts_with('#')).collect::<Vec<_>>().join("\n"));
    }
    let mut random = seeded(1);
    assert_survives(texts.iter().cycle().take(4_000).map(|text| mangle(text, &mut random)), read_scenario);
}

fn with_service(expression: &str) -> String {
    let class = serde_json::json!({ "arrival": { "dist": "exponential", "mean": 1 }, "service": expression });
    let observe = serde_json::json!({ "metrics": ["S"] });
    serde_json::json!({ "parameters": { "x": 3 }, "station": { "servers": "infinite" }, "class": [class], "observe": observe })
        .to_string()
}

#[test]
fn mangled_expressions() {
    let mut random = seeded(2);
    let sound = ["2 * (x + 0.5) / 3", "max(1, sqrt(x)) ^ 2 - -1", "exp(-x) + abs(2 - 7.5e-1)"];
    assert_survives(
        sound.iter().cycle().take(3_000).map(|text| with_service(&mangle(text, &mut random))),
        read_scenario,
    );
}

#[test]
fn expressions_follow_the_rules_of_arithmetic() {
    for (expression, right) in
        [("1 + 2 * x", 7.0), ("5 + -2^2", 1.0), ("2^x^2", 512.0), ("12 / x / 2", 2.0), ("9 - x - 1", 5.0)]
    {
        let results = with_service(expression).parse::<Scenario>().unwrap().solve(&Options::new()).unwrap();
        assert_near(results.find(Metric::S, Stat::Mean).value().unwrap(), right, 1e-9);
    }
}

#[test]
fn deep_nesting_is_refused_before_it_fills_the_stack() {
    let nested = |open: &str, close: &str| format!("{}1{}", open.repeat(100_000), close.repeat(100_000));
    for text in [
        with_service(&nested("(", ")")),
        with_service(&nested("2^", "")),
        format!("{{\"class\": {}}}", nested("[", "]")),
        format!("class = {}", nested("[", "]")),
        format!("class = {}", nested("{ a = ", "}")),
    ] {
        assert!(read_scenario(&text).is_err());
    }
}

#[test]
fn mangled_logs() {
    type Line = fn(u32) -> String;
    let shapes: [(&str, Line); 4] = [
        ("arrival,duration,class", |n| {
            format!("{}.{},{}.5,{}", 3 * n, n * n % 10, n * n % 7, ["a", "b"][n as usize % 2])
        }),
        ("date;time;duration", |n| {
            format!("{}.03.2024;{:02}:{:02};{},25", 13 + n / 12, 2 * (n % 12), n * n % 60, n % 5)
        }),
        ("time,count", |n| format!("2024-03-{:02}T{:02}:00:00+01:00,{}", 1 + n / 24, n % 24, n * n % 11)),
        ("duration", |n| format!("{}.5", n * n % 13)),
    ];
    let logs = shapes.map(|(header, line)| (0..48).fold(format!("{header}\n"), |text, n| text + &line(n) + "\n"));
    let mut random = seeded(3);
    assert_survives(logs.iter().cycle().take(1_200).map(|text| mangle(text, &mut random)), |text| {
        let fit = if text.contains("count") { Fit::new().mean_service(0.1) } else { Fit::new() };
        fit.unit("hours").of_text(text).map(drop)
    });
}
