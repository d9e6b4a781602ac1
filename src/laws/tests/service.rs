//! The solvers of service systems against each other, where two methods that share no chain meet.

use proptest::prelude::*;
use proptest::sample::select;

use super::agreement::assert_solvers_agree;
use super::exact_values;
use crate::laws::testing::{class, erlang, exponential, hyperexponential};
use crate::model::{Statistic, Subject};
use crate::table::Metric;
use crate::testing::strategies::phase_type_shape;

const CASES: u32 = 8;
/// Each solver may be off by 1e-6.
const TOLERANCE: f64 = 2e-6;

#[track_caller]
fn assert_meet(methods: &[&str], systems: impl Strategy<Value = String>) {
    let compared = assert_solvers_agree(systems, CASES, TOLERANCE);
    assert!(methods.iter().all(|method| compared.contains(method)), "{methods:?} are not all among {compared:?}");
}

fn station(servers: usize, room: Option<usize>) -> String {
    let room = room.map(|room| format!("waiting_room = {room}")).unwrap_or_default();
    format!("[station]\nservers = {servers}\n{room}\n")
}

#[test]
fn three_methods_agree_on_exponential_patience() {
    let systems =
        (1..30usize, 0.5..2.0, 0.2..5.0, prop::option::of(1..12usize)).prop_map(|(servers, load, patience, room)| {
            let calls = class(&exponential(1.0 / (load * servers as f64)), &exponential(1.0));
            format!("{calls}patience = {}\n{}", exponential(patience), station(servers, room))
        });
    assert_meet(&["birth-death", "offered-wait", "ph-ph-c"], systems);
}

#[test]
fn two_methods_agree_on_impatient_finite_sources() {
    let systems =
        (1..4usize, 5..40usize, 1.0..20.0, prop::option::of(1..6usize)).prop_map(|(servers, size, think, room)| {
            let (think, one) = (erlang(2, think), exponential(1.0));
            format!(
                "[[class]]\npopulation = {size}\nthink = {think}\nservice = {one}\npatience = {one}\n{}",
                station(servers, room)
            )
        });
    assert_meet(&["birth-death", "offered-wait"], systems);
}

#[test]
fn the_embedded_chains_agree_with_the_chain_of_phases() {
    let one_server = (0.3..3.0, phase_type_shape(), 1..25usize)
        .prop_map(|(gap, service, room)| class(&exponential(gap), &service.with_mean(1.0)) + &station(1, Some(room)));
    assert_meet(&["m-g-1-k", "ph-ph-c"], one_server);
    let several = (2..12usize, 0.5..0.95, phase_type_shape(), prop::option::of(0..9usize)).prop_map(
        |(servers, load, gap, room)| {
            class(&gap.with_mean(1.0 / (load * servers as f64)), &exponential(1.0)) + &station(servers, room)
        },
    );
    assert_meet(&["gi-m-c-k", "ph-ph-c", "ph-m-c"], several);
}

#[test]
fn two_methods_agree_on_fixed_service() {
    let systems = (2..8usize, 0.3..0.9)
        .prop_map(|(servers, load)| class(&exponential(1.0 / (load * servers as f64)), "1") + &station(servers, None));
    assert_meet(&["m-d-c", "ph-d-s"], systems);
}

#[test]
fn two_chains_agree_over_time_where_the_staff_is_constant() {
    let systems = (1..6usize, select(&[0, 7][..])).prop_map(|(servers, initial)| {
        let arrival = "{ dist = 'exponential', rate = { base = 3, amplitude = 2, period = 5 } }";
        format!(
            "{}initial = {initial}\n{}[run]\ntimes = [0, 1, 4]",
            class(arrival, &exponential(1.0)),
            station(servers, None)
        )
    });
    assert_meet(&["shift-chain", "phase-chain"], systems);
}

fn exact_mean(scenario: &str, subject: Subject) -> f64 {
    exact_values(scenario)[&(subject, Statistic::Mean)][0].value
}

#[test]
fn a_closed_class_over_time_settles_to_its_steady_state() {
    let one = exponential(1.0);
    let system =
        format!("[[class]]\npopulation = 9\nthink = {one}\nservice = {one}\npatience = {one}\n{}", station(2, Some(3)));
    for metric in [Metric::W, Metric::SServed, Metric::Lost, Metric::Abandoned, Metric::Busy] {
        let late = exact_mean(&format!("{system}[run]\ntimes = [40]"), Subject::of(metric).at_time(0));
        assert!((late - exact_mean(&system, Subject::of(metric))).abs() < 1e-8, "{metric}");
    }
}

/// The wait's moments come from its whole distribution, which is checked against Little's law before it is given.
#[test]
fn large_and_nearly_saturated_phase_type_queues_get_whole_distributions() {
    let systems = [
        (erlang(2, 1.0 / 45.0), erlang(2, 1.0), 50),
        (erlang(3, 1.0 / 14.0), hyperexponential(1.0, 4.0), 15),
        (hyperexponential(1.0 / 9.9, 4.0), hyperexponential(1.0, 4.0), 10),
    ];
    for (gap, service, servers) in systems {
        let values = exact_values(&(class(&gap, &service) + &station(servers, None)));
        assert!(values.contains_key(&(Subject::of(Metric::W), Statistic::Variance)), "{servers} servers");
    }
}

/// Erlang's B at one erlang is 1/(c!·Σ 1/n!).
#[test]
fn a_tiny_loss_keeps_its_digits() {
    let lost = exact_mean(&(class(&exponential(1.0), "1") + &station(30, Some(0))), Subject::of(Metric::Lost));
    assert!((lost / 1.386_900_942_112_046e-33 - 1.0).abs() < 1e-9, "{lost}");
}
