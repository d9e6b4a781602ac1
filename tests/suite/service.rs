//! Limited room, patience, shifts and closed classes, as people write them rightly and wrongly.

use std::fs;

use qlaws::{Error, Metric, Options, Row, Scenario, Stat};
use tempfile::TempDir;

use crate::support::assert_refusal;

const OPEN_CLASS: &str = "[[class]]
arrival = { dist = 'exponential', rate = 2 }
service = { dist = 'exponential', mean = 1 }
";
const TIMES: &str = "[run]\ntimes = [1, 3, 9, 17]\nreplicas = 64\n";
const FROM_FILE: &str = "servers = { file = 'staff.csv' }";

/// The simulated rows of a scenario, beside which `staff.csv` lies.
fn simulate(text: &str, staff_file: &str) -> Result<Vec<Row>, Error> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("desk.toml");
    fs::write(&path, text).unwrap();
    fs::write(folder.path().join("staff.csv"), staff_file).unwrap();
    Ok(Scenario::from_path(path)?.simulate(&Options::new())?.rows().to_vec())
}

fn over_time(station: &str) -> String {
    format!("[station]\n{station}\n{OPEN_CLASS}{TIMES}")
}

#[track_caller]
fn assert_refused_with_file(text: &str, staff_file: &str, causes: &[&str]) {
    assert_refusal(simulate(text, staff_file), causes);
}

#[track_caller]
fn assert_refused(text: &str, causes: &[&str]) {
    assert_refused_with_file(text, "", causes);
}

#[test]
fn a_capacity_must_hold_the_servers() {
    for servers in ["5", "{ times = [0, 8], values = [2, 5] }"] {
        let text = over_time(&format!("servers = {servers}\ncapacity = 3"));
        assert_refused(&text, &["`capacity` of 3 is below the 5 servers", "`waiting_room`"]);
    }
}

#[test]
fn the_room_is_limited_by_one_key() {
    assert_refused(&over_time("capacity = 3\nwaiting_room = 2"), &["set the same limit"]);
}

#[test]
fn the_initial_customers_must_fit() {
    let text = format!("[station]\nwaiting_room = 2\n{OPEN_CLASS}initial = 4\n{TIMES}");
    assert_refused(&text, &["4 `initial` customers do not fit into 3 places"]);
}

#[test]
fn a_listed_staff_is_a_whole_number_from_0() {
    for staff in ["2.5", "-1"] {
        let text = over_time(&format!("servers = {{ times = [0, 8], values = [2, {staff}] }}"));
        assert_refused(&text, &["whole number", staff]);
    }
}

#[test]
fn a_staff_in_a_file_is_a_whole_number_from_0() {
    let text = over_time(FROM_FILE);
    assert_refused_with_file(&text, "time,servers\n0,2\n8,2.5\n", &["time 8 has 2.5 servers", "whole number"]);
    assert_refused_with_file(&text, "time,servers\n0,2\n8,-1\n", &["staff.csv", "line 3", "is not a number from 0"]);
}

#[test]
fn a_schedule_gives_one_staff_for_every_time() {
    let text = over_time(FROM_FILE);
    assert_refused_with_file(&text, "time,servers\n8,2\n16,3\n", &["servers before time 8 is not given"]);
    assert_refused_with_file(&text, "time,servers\n0,2\n8,3\n8,4\n", &["give each time once"]);
}

#[test]
fn the_staff_may_leave_for_good_only_if_customers_give_up() {
    let station = "servers = { times = [0, 8], values = [2, 0] }";
    assert_refused(&over_time(station), &["no staff and holds for ever", "`patience`"]);

    let rows = simulate(&format!("[station]\n{station}\n{OPEN_CLASS}patience = 3\n{TIMES}"), "").unwrap();
    let mean_after_closing = |metric| {
        rows.iter().find(|row| row.metric == metric && row.stat == Stat::Mean && row.t == Some(9.0)).unwrap().value
    };
    assert_eq!(mean_after_closing(Metric::Abandoned), 1.0);
    assert!((mean_after_closing(Metric::W) - 3.0).abs() < 1e-9);
}

#[test]
fn somebody_must_be_on_duty_at_some_time() {
    assert_refused(&over_time("servers = { times = [0, 8], values = [0, 0] }"), &["nobody is ever on duty"]);
}

#[test]
fn a_schedule_needs_its_own_times_and_those_of_a_run() {
    assert_refused(&over_time("servers = { values = [2, 5] }"), &["`times`", "missing"]);
    assert_refused(&over_time("servers = [2, 5]"), &["a schedule such as { times ="]);

    let steady = format!("[station]\nservers = {{ times = [0, 8], values = [3, 5] }}\n{OPEN_CLASS}");
    assert_refused(&steady, &["has no steady state", "`times` under [run]"]);
}

#[test]
fn a_class_is_open_or_closed() {
    assert_refused(&format!("{OPEN_CLASS}population = 5\nthink = 1"), &["cannot stand beside `population`"]);
    assert_refused(&format!("{OPEN_CLASS}think = 1"), &["belongs to a closed class"]);
}

#[test]
fn one_who_never_thinks_must_spend_time_in_the_system() {
    let class = "[[class]]\npopulation = 3\nthink = 0\n";
    let lost = ["is lost at a full station", "at the same instant for ever"];
    assert_refused(&format!("[station]\ncapacity = 2\n{class}service = 1"), &lost);
    let series = format!("[[station]]\n[[station]]\ncapacity = 2\n{class}service = {{ 1 = 0, 2 = 1 }}");
    assert_refused(&series, &["is lost at station `2`", "at the same instant for ever"]);
    assert_refused(&format!("{class}service = 1\npatience = 0"), &["has no patience"]);

    let with_room_for_all = format!("[station]\ncapacity = 3\n{class}service = 1\n[run]\ncustomers = 100");
    let rows = simulate(&with_room_for_all, "").unwrap();
    let wait = rows.iter().find(|row| row.metric == Metric::W && row.stat == Stat::Mean).unwrap();
    assert!((wait.value - 2.0).abs() < 1e-9, "{wait:?}");
}

#[test]
fn a_staffing_file_may_be_as_people_save_it() {
    let listed = simulate(&over_time("servers = { times = [0, 2.5, 8, 16], values = [2, 0, 5, 3] }"), "").unwrap();
    let files = [
        "time,servers\n0,2\n2.5,0\n8,5\n16,3\n",
        "\u{feff}Time;SERVERS\r\n8;5.0\r\n0;2.0\r\n16;3.0\r\n2.5;0.0\r\n\r\n",
        "Servers;Team;Time (h)\r\n3,0;late;16\r\n2,0;early;0\r\n0,0;none;2,5\r\n5,0;day;8\r\n5,0;day;8",
    ];
    for file in files {
        assert_eq!(simulate(&over_time(FROM_FILE), file).unwrap(), listed, "{file:?}");
    }
    assert_ne!(simulate(&over_time(FROM_FILE), "time,servers\n0,2\n2.5,0\n8,4\n16,3\n").unwrap(), listed);
}

/// Two of the three servers are busy on average. The interval is about ± 0.01, so a false alarm takes some ten standard
/// errors.
#[test]
fn servers_are_busy_under_a_preemption_that_never_happens() {
    let station = "[station]\nservers = 3\ndiscipline = 'priority'\npreemption = 'resume'\n";
    let rows = simulate(&format!("{station}{OPEN_CLASS}[observe]\nmetrics = ['busy']\n"), "").unwrap();
    let busy = rows.iter().find(|row| row.metric == Metric::Busy && row.stat == Stat::Mean).unwrap();
    assert!((busy.value - 2.0).abs() < 0.05, "{busy:?}");
}
