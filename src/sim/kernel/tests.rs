//! Small stories with fixed times, each of which can be checked by hand.

use proptest::prelude::*;
use proptest::sample::select;

use super::job::Job;
use super::observer::{Departure, Observer};
use super::state::Kernel;
use super::station::StaffChange;
use crate::control::Control;
use crate::sim::context::Context;
use crate::sim::plan::Plan;
use crate::sim::random_streams::Substream;
use crate::sim::routing::Routes;
use crate::sim::traffic::Traffic;
use crate::testing::model;
use crate::testing::strategies::{any_shape, seeded};

/// A customer's class, its entry, the first start of its last service, and its exit.
type Passage = (usize, f64, f64, f64);

const TWO_STATIONS: &str = "[[station]]\nname = 'a'\n[[station]]\nname = 'b'";

/// A class that arrives at the multiples of `gap`.
fn every(gap: f64, rest: &str) -> String {
    format!("[[class]]\narrival = {{ dist = 'deterministic', mean = {gap}, start = 'ordinary' }}\n{rest}\n")
}

/// A class that has only its initial customers.
fn waiting(initial: usize, rest: &str) -> String {
    every(1000.0, &format!("initial = {initial}\n{rest}"))
}

struct Narrator {
    tick: f64,
    passages: Vec<Passage>,
}

impl Observer for Narrator {
    fn leaves(&mut self, job: &Job, departure: Departure) {
        let time = |ticks: f64| (ticks * self.tick * 1e6).round() / 1e6;
        self.passages.push((job.class(), time(job.entered), time(job.started), time(departure.time)));
    }
}

/// What the kernel can do and a scenario cannot ask for.
#[derive(Default)]
struct Extras {
    itineraries: Option<Vec<Vec<usize>>>,
    /// Times with the staff of the first station from then on.
    staffing: Vec<(f64, usize)>,
}

/// The passages of all who leave by `end`.
fn story(station: &str, classes: &[String], end: f64) -> Vec<Passage> {
    story_with(Extras::default(), station, classes, end)
}

fn story_with(extras: Extras, station: &str, classes: &[String], end: f64) -> Vec<Passage> {
    let header = if station.starts_with("[[") { "" } else { "[station]\n" };
    let model = model(&format!("{header}{station}\n{}[run]\ntimes = [{end}]", classes.concat()));
    let mut plan = Plan::new(&model, Traffic::stated(&model).unwrap()).unwrap();
    if let Some(itineraries) = extras.itineraries {
        plan.routes = Routes::new(itineraries);
    }
    let control = Control::default();
    let mut context = Context::new(&plan, &control, 0, Substream::Path);
    let mut narrator = Narrator { tick: plan.clock.tick, passages: Vec::new() };
    let mut kernel = Kernel::new(&model);
    kernel.start(&mut context);
    for (time, staff) in extras.staffing {
        let time = plan.clock.ticks(time);
        kernel.run_through(time - 1.0, &mut context, &mut narrator).unwrap();
        kernel.plan_staff_change(0, StaffChange { time, staff });
        kernel.run_through(time, &mut context, &mut narrator).unwrap();
    }
    kernel.run_through(plan.horizon(), &mut context, &mut narrator).unwrap();
    narrator.passages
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
    let extras = Extras { itineraries: Some(vec![vec![1, 0, 1]]), ..Extras::default() };
    let told = story_with(extras, TWO_STATIONS, &[waiting(2, "service = { a = 1, b = 2 }")], 9.0);
    // At b: the first from 0 to 2, the second to 4, the first again to 6, the second again to 8.
    assert_eq!(told, [(0, 0.0, 4.0, 6.0), (0, 0.0, 6.0, 8.0)]);
}

#[test]
fn one_sent_back_to_the_same_station_joins_the_tail() {
    let extras = Extras { itineraries: Some(vec![vec![0, 0], vec![0]]), ..Extras::default() };
    let told = story_with(extras, "", &[waiting(1, "service = 1"), waiting(1, "service = 2")], 9.0);
    assert_eq!(told, [(1, 0.0, 1.0, 3.0), (0, 0.0, 3.0, 4.0)]);
}

#[test]
fn when_the_staff_falls_services_finish_and_when_it_rises_more_start() {
    let extras = Extras { staffing: vec![(1.0, 1), (3.0, 0), (6.0, 3)], ..Extras::default() };
    let told = story_with(extras, "servers = 2", &[waiting(6, "service = 2")], 9.0);
    let starts: Vec<f64> = told.iter().map(|&(_, _, start, _)| start).collect();
    assert_eq!(starts, [0.0, 0.0, 2.0, 6.0, 6.0, 6.0]);
}

#[test]
fn sharing_follows_the_staff() {
    let extras = Extras { staffing: vec![(2.0, 0), (3.0, 2)], ..Extras::default() };
    let told = story_with(extras, "discipline = 'processor-sharing'", &[waiting(2, "service = 2")], 9.0);
    assert_eq!(told, [(0, 0.0, 0.0, 4.0), (0, 0.0, 0.0, 4.0)]);
}

/// Every event of a path: what happened, at which station, to whom (by class and entry) and when.
#[derive(Default)]
struct Chronicle(Vec<(&'static str, usize, usize, u64, u64)>);

impl Chronicle {
    fn note(&mut self, event: &'static str, job: &Job, time: f64) {
        self.0.push((event, job.station(), job.class(), job.entered.to_bits(), time.to_bits()));
    }
}

impl Observer for Chronicle {
    fn starts(&mut self, job: &Job) {
        self.note("starts", job, job.started);
    }

    fn departs(&mut self, job: &Job, departure: Departure) {
        self.note(if departure.is_late { "departs late" } else { "departs" }, job, departure.time);
    }
}

fn any_station() -> impl Strategy<Value = &'static str> {
    select(
        &[
            "",
            "servers = 3",
            "servers = 'infinite'",
            "speeds = [2, 1, 0.5]",
            "setup = 3",
            "discipline = 'lcfs'\npreemption = 'resume'",
            "discipline = 'lcfs'\nservers = 2\npreemption = 'repeat-different'",
            "discipline = 'priority'\nservers = 2\npreemption = 'resume'",
            "discipline = 'priority'\nspeeds = [1, 0.5]\npreemption = 'repeat-identical'",
            "discipline = 'processor-sharing'",
            "discipline = 'processor-sharing'\nservers = 2\nsetup = 2",
            "discipline = 'polling'\nvisit = 'gated'",
            "discipline = 'priority'\nvacation = 0.5",
        ][..],
    )
}

/// A class of a network of two stations, with its route.
fn any_class() -> impl Strategy<Value = (String, Vec<usize>)> {
    let service = || {
        prop_oneof![
            4 => any_shape().prop_map(|shape| shape.with_mean(0.5)),
            1 => Just("{ dist = 'empirical', values = [0, 1] }".to_owned()),
        ]
    };
    let route = prop::collection::vec(0..2usize, 1..4);
    (any_shape(), service(), service(), 0..3, route).prop_map(|(gap, a, b, initial, route)| {
        let arrival = gap.with_mean(2.0).replace(" }", ", start = 'ordinary' }");
        (format!("[[class]]\narrival = {arrival}\nservice = {{ 1 = {a}, 2 = {b} }}\ninitial = {initial}\n"), route)
    })
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_short_cuts_make_the_paths_of_the_general_way(
        first in any_station(),
        second in any_station(),
        classes in prop::collection::vec(any_class(), 1..4),
    ) {
        let (classes, itineraries): (Vec<String>, _) = classes.into_iter().unzip();
        let model = model(&format!("[[station]]\n{first}\n[[station]]\n{second}\n{}[run]\ntimes = [200]", classes.concat()));
        let mut plan = Plan::new(&model, Traffic::stated(&model).unwrap()).unwrap();
        plan.routes = Routes::new(itineraries);
        let control = Control::default();
        let chronicle = |takes_short_cuts: bool| {
            let mut context = Context::new(&plan, &control, 0, Substream::Path);
            let mut chronicle = Chronicle::default();
            let mut kernel = Kernel::new(&model);
            kernel.start(&mut context);
            while let now = kernel.next_instant(plan.clock.slack) && now <= plan.horizon() {
                if takes_short_cuts {
                    kernel.pass_next(now, &mut context, &mut chronicle).unwrap();
                } else {
                    kernel.pass_in_general(now, &mut context, &mut chronicle);
                }
            }
            // Two stations that do not affect each other at an instant may take their turns in either order.
            chronicle.0.sort_unstable();
            chronicle.0
        };
        prop_assert!(chronicle(true) == chronicle(false));
    }
}
