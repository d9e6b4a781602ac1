//! The fast paths are proved by the kernel: fed the same variates, they give the very same times.

use proptest::prelude::*;
use proptest::sample::select;

use super::engine::Window;
use super::path::Path;
use crate::control::Control;
use crate::sim::context::Context;
use crate::sim::experiment::Experiment;
use crate::sim::fast_path::FastPath;
use crate::sim::plan::Plan;
use crate::sim::random_streams::Substream;
use crate::sim::window_log::{WindowLog, due};
use crate::testing::model;
use crate::testing::strategies::{any_shape, any_stream, seeded, visit};

#[derive(Default)]
struct Record {
    /// Window by window.
    lists: Vec<Vec<f64>>,
    /// The waits and the sojourns of all, and those of the served, over all windows and classes.
    delays: [Vec<f64>; 4],
}

/// All that a path shows in its first windows, one of them short, across a move of the origin.
fn record(plan: &Plan, fast_path: Option<FastPath>) -> Record {
    let control = Control::default();
    let mut path = Path::new(Context::new(plan, &control, 0, Substream::Path), 0, fast_path);
    let Record { mut lists, mut delays } = Record::default();
    let mut observe = |window: Window, logs: &[WindowLog]| {
        for log in logs {
            for group in &log.groups {
                for times in [&group.arrivals, &group.starts, &group.departures] {
                    lists.push(due(times, window.to).to_vec());
                }
                if log.counts_busy {
                    lists.extend(
                        [group.servers_taken(), group.servers_freed()].map(|times| due(times, window.to).to_vec()),
                    );
                }
            }
            for class in log.classes() {
                let fresh: [&[f64]; 4] = [&class.waits, &class.sojourns, class.served_waits(), class.served_sojourns()];
                for (all, fresh) in delays.iter_mut().zip(fresh) {
                    all.extend(fresh);
                }
            }
            for visits in &log.visits {
                lists.extend([visits.cycles.clone(), visits.intervisits.clone()]);
            }
            lists.extend([log.workloads.clone(), log.busy_periods.clone()]);
        }
    };
    for longest in [f64::INFINITY, plan.mean_gap.round(), f64::INFINITY] {
        path.step(longest, &mut observe).unwrap();
    }
    path.move_origin();
    for _ in 0..3 {
        path.step(f64::INFINITY, &mut observe).unwrap();
    }
    Record { lists, delays }
}

/// Whether each value is in `whole` at least as often as in `part`.
fn is_among(mut part: Vec<f64>, mut whole: Vec<f64>) -> bool {
    part.sort_by(f64::total_cmp);
    whole.sort_by(f64::total_cmp);
    let mut rest = whole.into_iter();
    part.into_iter().all(|value| rest.any(|other| other == value))
}

/// The keys of a station that has a fast path, and how many classes come to it.
fn station() -> impl Strategy<Value = (String, usize)> {
    let servers = select(&["2", "3", "17", "'infinite'"][..]).prop_map(|servers| format!("servers = {servers}"));
    let vacations =
        (any_shape(), visit()).prop_map(|(law, visit)| format!("vacation = {}\n{visit}", law.with_mean(0.3)));
    let polling = visit().prop_map(|visit| format!("discipline = 'polling'\n{visit}"));
    prop_oneof![
        1 => (Just(String::new()), 1..6usize),
        1 => (servers, 1..4usize),
        1 => (Just("discipline = 'priority'".to_owned()), 2..6usize),
        1 => (vacations, Just(1usize)),
        2 => (polling, 1..5usize),
    ]
}

/// One of `classes` that together load a station with these keys by a half at most.
fn class(station: &str, classes: usize) -> impl Strategy<Value = String> + use<> {
    let mean_service = if station.contains("17") { 8.5 } else { 0.5 };
    let polls = station.contains("polling");
    (any_stream(classes as f64), any_shape(), 0..3, any_shape()).prop_map(
        move |(stream, service, initial, switchover)| {
            let service = service.with_mean(mean_service);
            let switchover = if polls { format!("switchover = {}", switchover.with_mean(0.25)) } else { String::new() };
            format!("[[class]]\n{stream}\nservice = {service}\ninitial = {initial}\n{switchover}\n")
        },
    )
}

fn patient_system() -> impl Strategy<Value = String> {
    (station(), select(&["0", "2.5"][..])).prop_flat_map(|((station, classes), setup)| {
        prop::collection::vec(class(&station, classes), classes)
            .prop_map(move |classes| format!("[station]\n{station}\nsetup = {setup}\n{}", classes.concat()))
    })
}

/// One class that gives up, at loads on both sides of 1.
fn impatient_system() -> impl Strategy<Value = String> {
    let patience = prop_oneof![
        6 => (any_shape(), select(&[0.5, 3.0][..])).prop_map(|(shape, mean)| shape.with_mean(mean)),
        1 => select(&["0", "{ dist = 'empirical', values = [0, 1] }"][..]).prop_map(str::to_owned),
    ];
    let station = (select(&[1, 2, 3, 17][..]), select(&["0", "2.5"][..]));
    let arrivals = (any_stream(1.0), 0..5);
    let service = (any_shape(), select(&[0.5, 1.0, 2.0][..]));
    (station, arrivals, service, patience).prop_map(
        |((servers, setup), (stream, initial), (service, load), patience)| {
            let service = service.with_mean(load * f64::from(servers));
            format!(
                "[station]\nservers = {servers}\nsetup = {setup}\n\
                 [[class]]\n{stream}\nservice = {service}\npatience = {patience}\ninitial = {initial}\n"
            )
        },
    )
}

/// Three stations, each with a load of at most 0.7 from the open classes.
fn network() -> impl Strategy<Value = String> {
    const ROUTES: &[&str] = &[
        "",
        "route = [3, 1, 1, 3]",
        "enter = { 1 = 0.5, 2 = 0.5 }\nrouting = { 1 = { 1 = 0.2, 3 = 0.5 }, 2 = 3, 3 = { 2 = 0.3 } }",
    ];
    const SERVICE: &str = "service = { 1 = { dist = 'exponential', mean = 0.3 }, \
        2 = { dist = 'uniform', min = 0.1, max = 1 }, 3 = { dist = 'lognormal', mean = 0.3, scv = 2 } }";
    let source = prop_oneof![
        any_stream(3.0).prop_filter("batches go to the kernel", |keys| !keys.contains("batch")),
        any_shape().prop_map(|think| format!("population = 4\nthink = {}", think.with_mean(3.0))),
        Just("population = 2\nthink = 0".to_owned()),
    ];
    let class =
        (source, select(ROUTES)).prop_map(|(source, route)| format!("[[class]]\n{source}\n{route}\n{SERVICE}\n"));
    let station = select(&["1", "1", "2", "17", "'infinite'"][..])
        .prop_map(|servers| format!("[[station]]\nservers = {servers}\n"));
    let metrics = select(&["'L', 'W', 'S'", "'Q', 'W_served', 'S_served', 'busy_period'", "'W', 'busy'"][..]);
    (prop::collection::vec(station, 3), prop::collection::vec(class, 1..4), metrics).prop_map(
        |(stations, classes, metrics)| {
            format!("{}{}[observe]\nmetrics = [{metrics}]", stations.concat(), classes.concat())
        },
    )
}

fn scenario() -> impl Strategy<Value = String> {
    const QUESTIONS: &[&str] = &["", "[observe]\nmetrics = ['W', 'S', 'W_served', 'S_served', 'busy', 'busy_period']"];
    let system = prop_oneof![3 => patient_system(), 1 => impatient_system()];
    prop_oneof![4 => (system, select(QUESTIONS)).prop_map(|(system, question)| system + question), 1 => network()]
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn every_fast_path_gives_the_times_of_the_kernel(text in scenario()) {
        let model = model(&text);
        let experiment = Experiment::new(&model, false).unwrap();
        prop_assert!(experiment.fast_path().is_some());
        let fast = record(&experiment.plan, experiment.fast_path());
        let general = record(&experiment.plan, None);
        prop_assert_eq!(fast.lists.iter().zip(&general.lists).position(|(fast, general)| fast != general), None);
        // A recursion knows the delays of some whom the kernel has yet to serve.
        for (fast, general) in fast.delays.into_iter().zip(general.delays) {
            prop_assert!(is_among(general, fast));
        }
    }
}
