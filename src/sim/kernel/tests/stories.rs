//! Small stories with fixed times, each of which can be checked by hand.

use crate::control::Control;
use crate::sim::context::Context;
use crate::sim::kernel::job::Job;
use crate::sim::kernel::observer::Ending::{Abandoned, Lost};
use crate::sim::kernel::observer::{Departure, Ending, Observer};
use crate::sim::kernel::state::Kernel;
use crate::sim::pilot::traffic_of;
use crate::sim::plan::Plan;
use crate::sim::random_streams::Substream;
use crate::sim::routing::Routes;
use crate::testing::model;

/// A customer's class, its entry, the first start of its last service, and its exit.
type Passage = (usize, f64, f64, f64);

/// Why a customer went unserved, its class, its entry and its exit.
type Mishap = (Ending, usize, f64, f64);

const TWO_STATIONS: &str = "[[station]]\nname = 'a'\n[[station]]\nname = 'b'";

/// A class that arrives at the multiples of `gap`.
fn every(gap: f64, rest: &str) -> String {
    format!("[[class]]\narrival = {{ dist = 'deterministic', mean = {gap}, start = 'ordinary' }}\n{rest}\n")
}

/// A class that has only its initial customers.
fn waiting(initial: usize, rest: &str) -> String {
    every(1000.0, &format!("initial = {initial}\n{rest}"))
}

fn closed(population: usize, think: f64, rest: &str) -> String {
    format!("[[class]]\npopulation = {population}\nthink = {think}\n{rest}\n")
}

struct Narrator {
    tick: f64,
    passages: Vec<Passage>,
    mishaps: Vec<Mishap>,
}

impl Narrator {
    fn time(&self, ticks: f64) -> f64 {
        (ticks * self.tick * 1e6).round() / 1e6
    }
}

impl Observer for Narrator {
    fn finds_no_room(&mut self, job: &Job) {
        self.mishaps.push((Lost, job.class(), self.time(job.entered), self.time(job.arrived)));
    }

    fn leaves(&mut self, job: &Job, departure: Departure) {
        let [entry, start, exit] = [job.entered, job.started, departure.time].map(|ticks| self.time(ticks));
        match departure.ending {
            Ending::Served => self.passages.push((job.class(), entry, start, exit)),
            Abandoned => self.mishaps.push((Abandoned, job.class(), entry, exit)),
            Lost => {}
        }
    }
}

/// The passages of all who are served by `end`.
fn story(station: &str, classes: &[String], end: f64) -> Vec<Passage> {
    whole_story(station, classes, end).passages
}

fn whole_story(station: &str, classes: &[String], end: f64) -> Narrator {
    story_on_routes(None, station, classes, end)
}

/// The kernel can follow any `itineraries`, though a scenario cannot ask for them.
fn story_on_routes(itineraries: Option<Vec<Vec<usize>>>, station: &str, classes: &[String], end: f64) -> Narrator {
    let header = if station.starts_with("[[") { "" } else { "[station]\n" };
    let model = model(&format!("{header}{station}\n{}[run]\ntimes = [{end}]", classes.concat()));
    let mut plan = Plan::new(&model, traffic_of(&model).unwrap()).unwrap();
    if let Some(itineraries) = itineraries {
        plan.routes = Routes::new(itineraries);
    }
    let control = Control::default();
    let mut context = Context::new(&plan, &control, 0, Substream::Path);
    let mut narrator = Narrator { tick: plan.clock.tick, passages: Vec::new(), mishaps: Vec::new() };
    let mut kernel = Kernel::new(&model);
    kernel.start(&mut context);
    kernel.run_through(plan.horizon(), &mut context, &mut narrator).unwrap();
    narrator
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
fn a_route_may_go_backwards_and_return() {
    let classes = [waiting(2, "service = { a = 1, b = 2 }")];
    let told = story_on_routes(Some(vec![vec![1, 0, 1]]), TWO_STATIONS, &classes, 9.0).passages;
    // At b: the first from 0 to 2, the second to 4, the first again to 6, the second again to 8.
    assert_eq!(told, [(0, 0.0, 4.0, 6.0), (0, 0.0, 6.0, 8.0)]);
}

#[test]
fn one_sent_back_to_the_same_station_joins_the_tail() {
    let classes = [waiting(1, "service = 1"), waiting(1, "service = 2")];
    let told = story_on_routes(Some(vec![vec![0, 0], vec![0]]), "", &classes, 9.0).passages;
    assert_eq!(told, [(1, 0.0, 1.0, 3.0), (0, 0.0, 3.0, 4.0)]);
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
