//! On random networks, the kernel's short cuts must make the same paths as its general way.

use proptest::prelude::*;
use proptest::sample::select;

use crate::control::Control;
use crate::sim::context::Context;
use crate::sim::kernel::job::Job;
use crate::sim::kernel::observer::Ending::Abandoned;
use crate::sim::kernel::observer::{Departure, Observer};
use crate::sim::kernel::state::Kernel;
use crate::sim::plan::Plan;
use crate::sim::random_streams::Substream;
use crate::sim::traffic::Traffic;
use crate::testing::model;
use crate::testing::strategies::{any_shape, any_stream, seeded};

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
        let event = match departure.ending {
            Abandoned => "gives up",
            _ if departure.is_late => "departs late",
            _ => "departs",
        };
        self.note(event, job, departure.time);
    }

    fn finds_no_room(&mut self, job: &Job) {
        self.note("finds no room", job, job.arrived);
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
            "discipline = 'random'\nservers = 2",
            "discipline = 'sjf'\nvacation = 0.5",
            "discipline = 'srpt'\nservers = 2",
            "servers = 3\ndispatch = 'round-robin'\ndiscipline = 'srpt'",
            "speeds = [2, 1, 0.5]\ndispatch = 'shortest-queue'\nchoices = 2\ncapacity = 4",
            "capacity = 1",
            "servers = 2\nwaiting_room = 1",
            "discipline = 'processor-sharing'\ncapacity = 3",
            "discipline = 'polling'\nvisit = 'limited'\nlimit = 2\ncapacity = 2",
            "servers = { times = [0, 2, 3], values = [3, 0, 1], period = 5 }",
            "servers = { times = [0, 2, 3], values = [3, 0, 1], period = 5 }\nwaiting_room = 0\nsetup = 3",
            "servers = { times = [0, 1.5], values = [1, 3], period = 4 }\nshift_end = 'resume'",
            "servers = { times = [0, 1.5], values = [2, 1], period = 4 }\nshift_end = 'resume'\nwaiting_room = 1\n\
             discipline = 'priority'\npreemption = 'resume'",
            "servers = { times = [0, 3], values = [2, 0], period = 4 }\ndiscipline = 'processor-sharing'",
        ][..],
    )
}

fn any_duration(mean: f64) -> impl Strategy<Value = String> {
    prop_oneof![
        4 => any_shape().prop_map(move |shape| shape.with_mean(mean)),
        1 => Just(format!("{{ dist = 'empirical', values = [0, {}] }}", 2.0 * mean)),
    ]
}

/// The keys that say where a class's customers come from.
fn any_source(has_room_for_all: bool) -> impl Strategy<Value = String> {
    let most_initial = if has_room_for_all { 2 } else { 0 };
    let open =
        (any_stream(2.0), 0..=most_initial).prop_map(|(stream, initial)| format!("{stream}\ninitial = {initial}"));
    let shortest_think = if has_room_for_all { "0" } else { "0.5" };
    let think = prop_oneof![2 => any_duration(3.0), 1 => Just(shortest_think.to_owned())];
    let closed = (1..4, think).prop_map(|(population, think)| format!("population = {population}\nthink = {think}"));
    prop_oneof![3 => open, 1 => closed]
}

/// Through two stations. Without a route all pass both in order.
fn any_route() -> impl Strategy<Value = String> {
    prop_oneof![
        2 => Just(String::new()),
        2 => prop::collection::vec(1..=2, 1..4).prop_map(|route| format!("route = {route:?}")),
        1 => Just("enter = { 1 = 0.5, 2 = 0.5 }\nrouting = { 1 = { 1 = 0.2, 2 = 0.5 }, 2 = { 1 = 0.3 } }".to_owned()),
    ]
}

/// A class of a network of two stations.
fn any_class(has_room_for_all: bool) -> impl Strategy<Value = String> {
    let patience = prop_oneof![
        2 => Just(String::new()),
        1 => any_duration(1.0).prop_map(|law| format!("patience = {law}")),
        1 => any_duration(0.5).prop_map(|law| format!("patience = {{ 2 = {law} }}")),
    ];
    (any_source(has_room_for_all), any_duration(0.5), any_duration(0.5), patience, any_route()).prop_map(
        |(source, a, b, patience, route)| {
            format!("[[class]]\n{source}\nservice = {{ 1 = {a}, 2 = {b} }}\n{patience}\n{route}\n")
        },
    )
}

fn is_limited(keys: &str) -> bool {
    keys.contains("capacity") || keys.contains("waiting_room")
}

/// The text of two stations and their classes.
fn any_network() -> impl Strategy<Value = String> {
    let station = || {
        (any_station(), any::<bool>()).prop_map(|(keys, blocks)| {
            let when_full = if blocks && is_limited(keys) { "when_full = 'block'" } else { "" };
            format!("[[station]]\n{keys}\n{when_full}\n")
        })
    };
    (station(), station()).prop_flat_map(|(first, second)| {
        let stations = first + &second;
        let classes = prop::collection::vec(any_class(!is_limited(&stations)), 1..4);
        classes.prop_map(move |classes| format!("{stations}{}", classes.concat()))
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_short_cuts_make_the_paths_of_the_general_way(network in any_network()) {
        let model = model(&format!("{network}[run]\ntimes = [200]"));
        let plan = Plan::new(&model, Traffic::guessed(&model)).unwrap();
        let control = Control::default();
        let chronicle = |takes_short_cuts: bool| {
            let mut context = Context::new(&plan, &control, 0, Substream::Path);
            let mut chronicle = Chronicle::default();
            let mut kernel = Kernel::new(&model);
            kernel.start(&mut context);
            while let now = kernel.next_instant(plan.clock.slack) && now <= plan.horizon() {
                let is_deadlocked = if takes_short_cuts {
                    kernel.pass_next(now, &mut context, &mut chronicle).is_err()
                } else {
                    kernel.pass_in_general(now, &mut context, &mut chronicle).is_err()
                };
                if is_deadlocked {
                    break;
                }
            }
            // Two stations that do not affect each other at an instant may take their turns in either order.
            chronicle.0.sort_unstable();
            chronicle.0
        };
        prop_assert!(chronicle(true) == chronicle(false));
    }
}
