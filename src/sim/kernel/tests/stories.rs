//! Small stories with fixed times, each of which can be checked by hand.

use super::narrator::*;
use crate::sim::kernel::observer::Ending::{Abandoned, Lost};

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
        story(station, &[class], 10.0).iter().map(|&(_, _, start, _)| start).take(4).collect()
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
    let told = story(TWO_STATIONS, &[waiting(2, "service = { a = 1, b = 3 }")], 9.0);
    assert_eq!(told, [(0, 0.0, 1.0, 4.0), (0, 0.0, 4.0, 7.0)]);
}

#[test]
fn one_who_passes_through_in_no_time_takes_its_turn_by_class() {
    let classes = [every(2.0, "service = { a = 0, b = 1 }"), waiting(1, "service = { a = 2, b = 1 }")];
    assert_eq!(story(TWO_STATIONS, &classes, 4.0), [(0, 2.0, 2.0, 3.0), (1, 0.0, 3.0, 4.0)]);
}

#[test]
fn those_who_finish_together_go_on_in_their_order_of_arrival() {
    // The second server falls free first, so the order of the servers is not that of their customers.
    let stations = "[[station]]\nname = 'a'\nservers = 2\nsetup = 2.5\n[[station]]\nname = 'b'";
    let told = story(stations, &[every(1.0, "service = { a = 2, b = 0.25 }")], 7.0);
    let entries: Vec<f64> = told.iter().map(|&(_, entered, _, _)| entered).collect();
    assert_eq!(entries, [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn when_the_staff_falls_services_finish_and_when_it_rises_more_start() {
    let told = story("servers = { times = [0, 1, 3, 6], values = [2, 1, 0, 3] }", &[waiting(6, "service = 2")], 9.0);
    let starts: Vec<f64> = told.iter().map(|&(_, _, start, _)| start).collect();
    assert_eq!(starts, [0.0, 0.0, 2.0, 6.0, 6.0, 6.0]);
}

#[test]
fn sharing_follows_the_staff() {
    let station = "discipline = 'processor-sharing'\nservers = { times = [0, 2, 3], values = [1, 0, 2] }";
    let told = story(station, &[waiting(2, "service = 2")], 9.0);
    assert_eq!(told, [(0, 0.0, 0.0, 4.0), (0, 0.0, 0.0, 4.0)]);
}

#[test]
fn shifts_repeat_with_their_period() {
    let told = story("servers = { times = [0, 1], values = [1, 0], period = 3 }", &[waiting(3, "service = 1")], 9.0);
    assert_eq!(told, [(0, 0.0, 0.0, 1.0), (0, 0.0, 3.0, 4.0), (0, 0.0, 6.0, 7.0)]);
}

#[test]
fn the_last_to_start_is_interrupted_by_the_end_of_a_shift_and_resumes_first() {
    let station = "servers = { times = [0, 2, 3], values = [2, 1, 2] }\nshift_end = 'resume'";
    let told = story(station, &[waiting(1, "service = 1"), waiting(3, "service = 4")], 9.0);
    assert_eq!(told[1..], [(1, 0.0, 0.0, 4.0), (1, 0.0, 1.0, 6.0), (1, 0.0, 4.0, 8.0)]);
}

#[test]
fn one_who_is_interrupted_does_not_give_up() {
    let station = "servers = { times = [0, 1, 5], values = [1, 0, 1] }\nshift_end = 'resume'";
    let told = whole_story(station, &[waiting(2, "service = 2\npatience = 3")], 9.0);
    assert_eq!(told.passages, [(0, 0.0, 0.0, 6.0)]);
    assert_eq!(told.mishaps, [(Abandoned, 0, 0.0, 3.0)]);
}

#[test]
fn a_departure_makes_room_for_an_arrival_of_its_instant() {
    let told = whole_story("capacity = 1", &[every(1.0, "service = 2")], 5.0);
    assert_eq!(told.passages, [(0, 1.0, 1.0, 3.0), (0, 3.0, 3.0, 5.0)]);
    assert_eq!(told.mishaps, [(Lost, 0, 2.0, 2.0), (Lost, 0, 4.0, 4.0)]);
}

#[test]
fn one_who_gives_up_makes_no_room_for_an_arrival_of_its_instant() {
    let told = whole_story("capacity = 2", &[waiting(2, "service = 5\npatience = 2"), every(2.0, "service = 1")], 6.0);
    assert_eq!(told.passages, [(0, 0.0, 0.0, 5.0), (1, 4.0, 5.0, 6.0)]);
    assert_eq!(told.mishaps, [(Lost, 1, 2.0, 2.0), (Abandoned, 0, 0.0, 2.0)]);
}

#[test]
fn one_who_finds_a_later_station_full_leaves_the_system() {
    let stations = format!("{TWO_STATIONS}\nwaiting_room = 0");
    let told = whole_story(&stations, &[waiting(3, "service = { a = 1, b = 2 }")], 9.0);
    assert_eq!(told.passages, [(0, 0.0, 1.0, 3.0), (0, 0.0, 3.0, 5.0)]);
    assert_eq!(told.mishaps, [(Lost, 0, 0.0, 2.0)]);
}

#[test]
fn a_waiting_room_lies_beside_those_on_duty_or_still_at_work() {
    let station = "servers = { times = [0, 3.5, 5.5], values = [1, 3, 1] }\nwaiting_room = 1";
    let told = whole_story(station, &[every(1.0, "service = 4")], 9.0);
    assert_eq!(told.passages, [(0, 1.0, 1.0, 5.0), (0, 2.0, 3.5, 7.5), (0, 4.0, 4.0, 8.0), (0, 5.0, 5.0, 9.0)]);
    // At 6 three are at work though one is on duty, and the place to wait is free.
    assert_eq!(told.mishaps, [(Lost, 0, 3.0, 3.0), (Lost, 0, 7.0, 7.0), (Lost, 0, 8.0, 8.0)]);
}

#[test]
fn a_start_at_the_very_end_of_patience_is_in_time() {
    let classes = [waiting(3, "service = 2\npatience = 2")];
    let told = whole_story("", &classes, 9.0);
    assert_eq!(told.passages, [(0, 0.0, 0.0, 2.0), (0, 0.0, 2.0, 4.0)]);
    assert_eq!(told.mishaps, [(Abandoned, 0, 0.0, 2.0)]);

    let told = whole_story("servers = { times = [0, 2], values = [0, 2] }", &classes, 9.0);
    assert_eq!(told.passages, [(0, 0.0, 2.0, 4.0), (0, 0.0, 2.0, 4.0)]);
    assert_eq!(told.mishaps, [(Abandoned, 0, 0.0, 2.0)]);
}

#[test]
fn without_patience_only_a_free_server_keeps_a_customer() {
    let told = whole_story("", &[every(1.0, "service = 2\npatience = 0")], 5.0);
    assert_eq!(told.passages, [(0, 1.0, 1.0, 3.0), (0, 3.0, 3.0, 5.0)]);
    assert_eq!(told.mishaps, [(Abandoned, 0, 2.0, 2.0), (Abandoned, 0, 4.0, 4.0)]);
}

#[test]
fn under_polling_customers_give_up_on_either_side_of_the_gate() {
    let classes = [
        waiting(2, "service = 2\nswitchover = 1\npatience = 2"),
        waiting(2, "service = 1\nswitchover = 1\npatience = 4"),
        waiting(1, "service = 1\nswitchover = 1\npatience = 3"),
    ];
    for visit in ["exhaustive", "gated"] {
        let told = whole_story(&format!("discipline = 'polling'\nvisit = '{visit}'"), &classes, 9.0);
        assert_eq!(told.passages, [(0, 0.0, 1.0, 3.0), (1, 0.0, 4.0, 5.0)]);
        assert_eq!(told.mishaps, [(Abandoned, 0, 0.0, 2.0), (Abandoned, 2, 0.0, 3.0), (Abandoned, 1, 0.0, 4.0)]);
    }
}

#[test]
fn one_who_never_thinks_is_back_before_the_server_chooses() {
    let told = story("", &[closed(2, 0.0, "service = 1")], 3.0);
    assert_eq!(told, [(0, 0.0, 0.0, 1.0), (0, 0.0, 1.0, 2.0), (0, 1.0, 2.0, 3.0)]);

    let told = story("discipline = 'priority'", &[closed(1, 0.0, "service = 1"), waiting(1, "service = 1")], 3.0);
    assert_eq!(told, [(0, 0.0, 0.0, 1.0), (0, 1.0, 1.0, 2.0), (0, 2.0, 2.0, 3.0)]);
}

#[test]
fn a_closed_customer_who_is_lost_thinks_again() {
    let told = whole_story("capacity = 1", &[closed(2, 2.0, "service = 3")], 9.0);
    assert_eq!(told.passages, [(0, 2.0, 2.0, 5.0), (0, 6.0, 6.0, 9.0)]);
    assert_eq!(told.mishaps, [(Lost, 0, 2.0, 2.0), (Lost, 0, 4.0, 4.0), (Lost, 0, 7.0, 7.0)]);
}
