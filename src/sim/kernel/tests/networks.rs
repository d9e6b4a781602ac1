//! Stories of routes and of blocking, each of which can be checked by hand.

use super::narrator::*;
use crate::sim::halt::Halt;
use crate::sim::kernel::observer::Ending::{Abandoned, Lost};

const BLOCKS: &str = "capacity = 1\nwhen_full = 'block'";

/// Stations `a`, `b`, … with these keys.
fn stations(keys: &[&str]) -> String {
    ('a'..).zip(keys).map(|(name, keys)| format!("[[station]]\nname = '{name}'\n{keys}\n")).collect()
}

fn exits(told: &Narrator) -> Vec<(usize, f64)> {
    told.passages.iter().map(|&(class, _, _, exit)| (class, exit)).collect()
}

#[test]
fn a_route_may_go_backwards_and_return() {
    let told = story(TWO_STATIONS, &[waiting(2, "route = ['b', 'a', 'b']\nservice = { a = 1, b = 2 }")], 9.0);
    // At b: the first from 0 to 2, the second to 4, the first again to 6, the second again to 8.
    assert_eq!(told, [(0, 0.0, 4.0, 6.0), (0, 0.0, 6.0, 8.0)]);
}

#[test]
fn one_sent_back_to_the_same_station_joins_the_tail() {
    let told = story("", &[waiting(1, "route = [1, 1]\nservice = 1"), waiting(1, "service = 2")], 9.0);
    assert_eq!(told, [(1, 0.0, 1.0, 3.0), (0, 0.0, 3.0, 4.0)]);
}

#[test]
fn one_sent_back_keeps_its_place_from_an_earlier_class() {
    let told =
        whole_story("capacity = 1", &[every(2.0, "service = 1"), waiting(1, "route = [1, 1]\nservice = 2")], 4.0);
    assert_eq!(told.mishaps, [(Lost, 0, 2.0, 2.0)]);
    assert_eq!(exits(&told), [(1, 4.0)]);
}

#[test]
fn a_service_of_no_length_ends_after_all_servers_have_chosen_wherever_its_station_stands() {
    let classes = |through: &str, last: &str| {
        [
            every(5.0, &format!("route = ['{through}', '{last}']\nservice = {{ {through} = 0, {last} = 1 }}")),
            every(5.0, &format!("route = ['{last}']\nservice = 2")),
        ]
    };
    let forwards = whole_story(&stations(&["", "discipline = 'priority'"]), &classes("a", "b"), 9.0);
    let backwards = whole_story(&stations(&["discipline = 'priority'", ""]), &classes("b", "a"), 9.0);
    assert_eq!(exits(&forwards), [(1, 7.0), (0, 8.0)]);
    assert_eq!(exits(&backwards), exits(&forwards));
}

#[test]
fn a_blocked_customer_holds_its_server_and_one_departure_moves_the_whole_line() {
    let told = whole_story(&stations(&["", BLOCKS, BLOCKS]), &[waiting(4, "service = { a = 1, b = 1, c = 5 }")], 30.0);
    assert_eq!(exits(&told), [(0, 7.0), (0, 12.0), (0, 17.0), (0, 22.0)]);
    assert!(told.mishaps.is_empty());
}

#[test]
fn the_first_to_be_blocked_moves_first_and_before_anyone_from_outside() {
    let classes = [
        every(4.0, "route = ['c']\nservice = 1"),
        waiting(1, "route = ['a', 'c']\nservice = { a = 2, c = 1 }"),
        waiting(1, "route = ['b', 'c']\nservice = { b = 1, c = 1 }"),
        waiting(1, "route = ['c']\nservice = 4"),
    ];
    let told = whole_story(&stations(&["", "", BLOCKS]), &classes, 7.0);
    assert_eq!(exits(&told), [(3, 4.0), (2, 5.0), (1, 6.0)]);
    assert_eq!(told.mishaps, [(Lost, 0, 4.0, 4.0)]);
}

#[test]
fn one_who_has_just_been_served_takes_its_turn_by_class_with_those_from_outside() {
    let from_outside = every(2.0, "route = ['b']\nservice = 1");
    let routed = waiting(1, "service = { a = 2, b = 1 }");
    let layout = stations(&["", BLOCKS]);
    assert_eq!(exits(&whole_story(&layout, &[from_outside.clone(), routed.clone()], 4.0)), [(0, 3.0), (1, 4.0)]);
    assert_eq!(whole_story(&layout, &[routed, from_outside], 3.0).mishaps, [(Lost, 1, 2.0, 2.0)]);
}

#[test]
fn nobody_displaces_a_blocked_customer() {
    let classes = [every(3.0, "route = ['a']\nservice = 0.5"), waiting(2, "service = { a = 1, b = 4 }")];
    let told = whole_story(&stations(&["discipline = 'priority'\npreemption = 'resume'", BLOCKS]), &classes, 5.9);
    assert_eq!(told.passages, [(1, 0.0, 1.0, 5.0), (0, 3.0, 5.0, 5.5)]);
}

#[test]
fn a_blocked_customer_keeps_its_share_of_a_processor() {
    let classes = [
        waiting(1, "route = ['b']\nservice = 10"),
        waiting(1, "service = { a = 1, b = 1 }"),
        waiting(1, "route = ['a']\nservice = 3"),
    ];
    let told = whole_story(&stations(&["discipline = 'processor-sharing'", BLOCKS]), &classes, 12.0);
    assert_eq!(exits(&told), [(2, 6.0), (0, 10.0), (1, 11.0)]);
}

#[test]
fn room_comes_of_more_staff_and_of_one_who_gives_up() {
    let line = [waiting(2, "service = { a = 1, b = 10 }")];
    let more_staff = "servers = { times = [0, 4], values = [1, 2] }\nwaiting_room = 0\nwhen_full = 'block'";
    assert_eq!(exits(&whole_story(&stations(&["", more_staff]), &line, 20.0)), [(0, 11.0), (0, 14.0)]);

    let impatient = [waiting(3, "service = { a = 1, b = 10 }\npatience = { b = 3 }")];
    let told = whole_story(&stations(&["", "capacity = 2\nwhen_full = 'block'"]), &impatient, 20.0);
    assert_eq!(told.mishaps, [(Abandoned, 0, 0.0, 5.0), (Abandoned, 0, 0.0, 8.0)]);
}

#[test]
fn patience_ends_alike_among_few_stations_and_among_many() {
    let classes = [every(1.0, "route = ['a']\nservice = 3\npatience = 4.5"), every(2.5, "route = ['a']\nservice = 1")];
    let [few, many] = [2, 20].map(|count| whole_story(&stations(&vec![""; count]), &classes, 40.0));
    assert!(few.mishaps.len() > 20);
    assert_eq!((few.passages, few.mishaps), (many.passages, many.mishaps));
}

#[test]
fn two_who_want_each_others_places_are_a_deadlock_unless_a_server_is_left() {
    let crossing = [
        waiting(1, "route = ['b', 'c']\nservice = { b = 1, c = 1 }"),
        waiting(1, "route = ['c', 'b']\nservice = { b = 1, c = 2 }"),
    ];
    assert_eq!(whole_story(&stations(&["", BLOCKS, BLOCKS]), &crossing, 9.0).halt, Some(Halt::Deadlock([1, 2].into())));

    let two_servers = "servers = 2\ncapacity = 2\nwhen_full = 'block'";
    let with_a_third = [crossing.as_slice(), &[waiting(1, "route = ['b']\nservice = 5")]].concat();
    let told = whole_story(&stations(&["", two_servers, BLOCKS]), &with_a_third, 9.0);
    assert_eq!(told.halt, None);
    assert_eq!(exits(&told), [(2, 5.0), (1, 6.0), (0, 6.0)]);
}
