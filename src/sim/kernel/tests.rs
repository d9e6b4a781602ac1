//! Small stories with fixed times, each of which can be checked by hand.

use super::*;
use crate::sim::Realm;
use crate::{Options, Scenario};

/// A class that arrives at the multiples of `gap`.
fn every(gap: f64, rest: &str) -> String {
    format!("[[class]]\narrival = {{ dist = 'deterministic', mean = {gap}, start = 'ordinary' }}\n{rest}\n")
}

/// A class that has only its initial customers.
fn waiting(initial: usize, rest: &str) -> String {
    every(1000.0, &format!("initial = {initial}\n{rest}"))
}

/// (class, arrival, first start, departure) of all who leave the last station by `end`.
fn story(station: &str, classes: &[String], end: f64) -> Vec<(usize, f64, f64, f64)> {
    let header = if station.starts_with("[[") { "" } else { "[station]\n" };
    let text = format!("{header}{station}\n{}[run]\ntimes = [{end}]", classes.concat());
    let model = text.parse::<Scenario>().unwrap().resolve(&Options::new()).unwrap().model;
    let (plan, control) = (Plan::new(&model).unwrap(), Control::default());
    let mut setting = Setting { plan: &plan, supply: Supply::new(&plan, 0, Realm::Path), control: &control };
    let (mut kernel, mut told) = (Kernel::new(&model), Vec::new());
    let time = |ticks: f64| (ticks * plan.clock.tick * 1e6).round() / 1e6;
    kernel.start(&mut setting);
    let mut listen = |event: &Event| match *event {
        Event::Departure { station, job, time: now, .. } if station + 1 == model.stations.len() => {
            told.push((job.class, time(job.born), time(job.started), time(now)));
        }
        _ => {}
    };
    kernel.run_through(plan.times[0], &mut setting, &mut listen).unwrap();
    told
}

#[test]
fn fifo_takes_simultaneous_arrivals_in_class_order() {
    let told = story("", &[every(0.1, "service = 0.05"), every(0.3, "service = 0.05")], 0.45);
    assert_eq!(told[2..], [(0, 0.3, 0.3, 0.35), (1, 0.3, 0.35, 0.4), (0, 0.4, 0.4, 0.45)]);
}

#[test]
fn a_free_server_chooses_after_the_arrivals_of_its_instant() {
    let told = story("discipline = 'priority'", &[every(3.0, "service = 1"), waiting(2, "service = 3")], 7.0);
    assert_eq!(told, [(1, 0.0, 0.0, 3.0), (0, 3.0, 3.0, 4.0), (1, 0.0, 4.0, 7.0)]);
}

#[test]
fn a_displaced_customer_resumes_or_starts_again() {
    let classes = [every(4.0, "service = 1"), waiting(2, "service = 3")];
    for (preemption, end) in [("resume", 7.0), ("repeat-identical", 8.0), ("repeat-different", 8.0)] {
        let told = story(&format!("discipline = 'priority'\npreemption = '{preemption}'"), &classes, 8.0);
        assert_eq!(told, [(1, 0.0, 0.0, 3.0), (0, 4.0, 4.0, 5.0), (1, 0.0, 3.0, end)]);
    }
}

#[test]
fn of_two_servers_the_one_with_the_lowest_class_is_taken() {
    let classes = [every(3.0, "service = 1"), waiting(1, "service = 4"), waiting(1, "service = 4")];
    let told = story("servers = 2\ndiscipline = 'priority'\npreemption = 'resume'", &classes, 5.0);
    assert_eq!(told, [(0, 3.0, 3.0, 4.0), (1, 0.0, 0.0, 4.0), (2, 0.0, 0.0, 5.0)]);
}

#[test]
fn lcfs_takes_the_latest_arrival() {
    let classes = [every(2.0, "service = 1"), waiting(1, "service = 4.5")];
    assert_eq!(
        story("discipline = 'lcfs'", &classes, 6.5),
        [(1, 0.0, 0.0, 4.5), (0, 4.0, 4.5, 5.5), (0, 2.0, 5.5, 6.5)]
    );
    let told = story("discipline = 'lcfs'\npreemption = 'resume'", &classes, 7.5);
    assert_eq!(told[2..], [(0, 6.0, 6.0, 7.0), (1, 0.0, 0.0, 7.5)]);
}

#[test]
fn sharing_slows_everyone_alike() {
    let told =
        story("discipline = 'processor-sharing'", &[waiting(2, "service = 0.1"), waiting(1, "service = 0.3")], 1.0);
    assert_eq!(told, [(0, 0.0, 0.0, 0.3), (0, 0.0, 0.0, 0.3), (1, 0.0, 0.0, 0.5)]);
}

#[test]
fn the_fastest_free_server_takes_the_next_customer() {
    let told = story("speeds = [0.5, 2]", &[waiting(3, "service = 2")], 4.0);
    assert_eq!(told, [(0, 0.0, 0.0, 1.0), (0, 0.0, 1.0, 2.0), (0, 0.0, 0.0, 4.0)]);
}

#[test]
fn visits_end_by_their_own_rule() {
    let starts = |station: &str, extra: &str| -> Vec<f64> {
        let class = every(2.5, &format!("service = 1\ninitial = 3\n{extra}"));
        story(station, &[class], 10.0).iter().map(|told| told.2).take(4).collect()
    };
    assert_eq!(starts("vacation = 2", ""), [0.0, 1.0, 2.0, 3.0]);
    assert_eq!(starts("vacation = 2\nvisit = 'gated'", ""), [0.0, 1.0, 2.0, 5.0]);
    assert_eq!(starts("vacation = 2\nvisit = 'limited'\nlimit = 2", ""), [0.0, 1.0, 4.0, 5.0]);
    assert_eq!(starts("discipline = 'polling'", "switchover = 1"), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(starts("discipline = 'polling'\nvisit = 'gated'", "switchover = 1"), [1.0, 2.0, 3.0, 5.0]);
    assert_eq!(starts("discipline = 'polling'\nvisit = 'limited'\nlimit = 1", "switchover = 1"), [1.0, 3.0, 5.0, 7.0]);
}

#[test]
fn polling_without_switchovers_alternates_and_then_rests() {
    let classes = [waiting(2, "service = 1"), every(9.0, "service = 1\ninitial = 1")];
    let told = story("discipline = 'polling'\nvisit = 'limited'\nlimit = 1", &classes, 10.0);
    assert_eq!(told, [(0, 0.0, 0.0, 1.0), (1, 0.0, 1.0, 2.0), (0, 0.0, 2.0, 3.0), (1, 9.0, 9.0, 10.0)]);
}

#[test]
fn set_up_work_comes_first_and_a_schedule_is_read_when_asked() {
    let service =
        "service = [{ from = 0, dist = 'deterministic', mean = 3 }, { from = 2, dist = 'deterministic', mean = 1 }]";
    assert_eq!(story("setup = 2", &[waiting(1, service)], 9.0), [(0, 0.0, 2.0, 3.0)]);
    let at_arrival = waiting(1, &format!("{service}\nservice_drawn = 'at-arrival'"));
    assert_eq!(story("setup = 2", &[at_arrival], 9.0), [(0, 0.0, 2.0, 5.0)]);
}

#[test]
fn customers_pass_through_stations_in_series() {
    let told =
        story("[[station]]\nname = 'a'\n[[station]]\nname = 'b'", &[waiting(2, "service = { a = 1, b = 3 }")], 9.0);
    assert_eq!(told, [(0, 0.0, 1.0, 4.0), (0, 0.0, 4.0, 7.0)]);
}
