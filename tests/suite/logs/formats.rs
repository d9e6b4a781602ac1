//! The same log in each format of file.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use qlaws::{Error, Fit, Fitted};

use super::made_up::{self, assert_warns, clock, date, file_of, seconds, stamp, toml_of};
use crate::support::assert_refusal;

pub fn fit_bytes(fit: &Fit, bytes: &[u8]) -> Result<Fitted, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    fit.of_path(&file)
}

pub fn packed(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// Times of arrival in minutes, and durations in seconds; as CSV, JSON lines, a JSON list, and three access logs.
pub fn in_each_format(customers: usize) -> Vec<String> {
    let visits = made_up::steady(1, 50, 0.1, customers);
    let rows = || visits.iter().map(|visit| (visit.arrival, format!("{:.3}", visit.end - visit.arrival)));
    let object = |(time, length)| {
        format!(r#"{{"ts":"{}","http":{{"path":"/{{\"","latency_s":{length}}},"tags":[]}}"#, stamp(time))
    };
    let request = |time: f64| {
        format!(
            r#"192.0.2.1 - - [{}:{} +0000] "GET /a,b HTTP/1.1" 200 {}"#,
            date(time).strftime("%d/%b/%Y"),
            clock(seconds(time)),
            seconds(time) % 89
        )
    };
    vec![
        file_of("time,latency (s)", rows(), |(time, length)| format!("{},{length}", stamp(time))),
        file_of("", rows(), object),
        format!("[{}]", Vec::from_iter(rows().map(object)).join(",")),
        file_of("", rows(), |(time, length)| format!(r#"{} "-" "A \"b\" (c; d)" {length}"#, request(time))),
        file_of("", rows(), |(time, length)| format!("{} rt={length} uct=0.001", request(time))),
        file_of("#Version: 1.0\n#Fields: date time cs-uri sc-status time-taken(s)", rows(), |(time, length)| {
            format!("{} /a 200 {length}", stamp(time))
        }),
    ]
}

#[test]
fn each_format_gives_the_same_scenario_packed_or_not() {
    let files = in_each_format(200);
    let clean = toml_of(Fit::new().of_text(&files[0]));
    for text in files {
        assert_eq!(toml_of(Fit::new().of_text(&text)), clean, "{}", &text[..200]);
        assert_eq!(toml_of(fit_bytes(&Fit::new(), &packed(&text))), clean);
    }
}

#[test]
fn a_line_of_json_that_is_cut_short_loses_only_itself() {
    let whole = &in_each_format(200)[1];
    let mut lines: Vec<&str> = whole.lines().collect();
    let rest = [&lines[..50], &lines[51..]].concat().join("\n");
    lines[50] = &lines[50][..30];
    let fitted = Fit::new().of_text(&lines.join("\n")).unwrap();
    assert_eq!(fitted.toml(), toml_of(Fit::new().of_text(&rest)));
    assert_warns(fitted.warnings(), "line 51");
}

#[test]
fn comments_and_fences_around_json_are_passed_over() {
    let clean = &in_each_format(200)[1];
    let fitted = Fit::new().of_text(&format!("```json\n# an export\n{clean}\n```\n")).unwrap();
    assert_eq!(fitted.toml(), toml_of(Fit::new().of_text(clean)));
    assert!(!fitted.warnings().concat().contains("set aside"));
}

#[test]
fn an_archive_that_is_cut_short_is_refused() {
    let bytes = packed(&in_each_format(200)[0]);
    assert_refusal(fit_bytes(&Fit::new(), &bytes[..bytes.len() / 2]), &["damaged or cut short"]);
}

/// It holds the rows of the text file with true dates under a title, a sheet of notes, and the first hundred again.
#[cfg(feature = "xlsx")]
#[test]
fn a_workbook_gives_the_scenario_of_its_sheet() {
    let folder = crate::support::in_project("tests/logs");
    let workbook = folder.join("jobs.xlsx");
    let clean = toml_of(Fit::new().of_path(folder.join("submit-start-end.txt")));
    assert_eq!(toml_of(Fit::new().sheet("all jobs").of_path(&workbook)), clean);
    assert_eq!(toml_of(Fit::new().sheet("2").of_path(&workbook)), clean);
    assert_refusal(Fit::new().of_path(&workbook), &["`All jobs` and `First hundred`", "--sheet"]);
    assert_refusal(Fit::new().sheet("al jobs").of_path(&workbook), &["did you mean `All jobs`"]);
}

#[cfg(feature = "xlsx")]
#[test]
fn a_sheet_is_replayed_as_its_text_is() {
    let replayed = |file: &str, more: &str| {
        let path = crate::support::in_project("tests/logs").join(file);
        let arrival = format!("{{ trace = {path:?}, column = 'Submit'{more} }}");
        let text = format!("unit = 'h'\nclass = [{{ arrival = {arrival}, service = 1 }}]\nrun.times = [5, 50]");
        crate::support::scenario(&text).simulate(&qlaws::Options::new()).unwrap().rows().to_vec()
    };
    assert_eq!(replayed("jobs.xlsx", ", sheet = 'All jobs'"), replayed("submit-start-end.txt", ""));
}
