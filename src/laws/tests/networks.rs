//! The solvers of networks against each other, and against those of one station.

use proptest::prelude::*;
use proptest::sample::select;

use super::agreement::assert_solvers_agree;
use super::{OBSERVE, exact_values};
use crate::laws::testing::{erlang, exponential};
use crate::model::Subject;

/// Through two stations.
const ROUTES: &[&str] = &[
    "route = [1, 2]",
    "route = [2, 1, 2]",
    "route = [2]",
    "enter = { 1 = 0.3, 2 = 0.7 }\nrouting = { 1 = { 1 = 0.2, 2 = 0.5 }, 2 = { 1 = 0.4 } }",
];

/// Two small closed classes, or one and a light open class at one station.
fn closed_or_mixed() -> impl Strategy<Value = String> {
    let closed = || {
        (1..3, 0.5..4.0, select(ROUTES))
            .prop_map(|(size, think, route)| format!("population = {size}\nthink = {}\n{route}", exponential(think)))
    };
    let open = Just(format!("arrival = {}\nroute = [1]", exponential(25.0)));
    let servers = || select(&["1", "2", "'infinite'"][..]);
    (servers(), servers(), 0.2..1.5, closed(), prop_oneof![closed(), open]).prop_map(
        |(first, second, mean, one, other)| {
            let service = format!("service = {{ 1 = {}, 2 = {} }}", exponential(0.5), exponential(mean));
            format!(
                "[[station]]\nservers = {first}\n[[station]]\nservers = {second}\n\
             [[class]]\n{one}\n{service}\n[[class]]\n{other}\n{service}\n"
            )
        },
    )
}

fn with_feedback() -> impl Strategy<Value = String> {
    (0.0..0.6, 1..4usize).prop_map(|(back, stages)| {
        let service = erlang(stages, 0.2);
        format!(
            "[[class]]\narrival = {}\nrouting = {{ 1 = {{ 1 = {back} }} }}\nservice = {service}\n",
            exponential(1.0)
        )
    })
}

#[test]
fn the_chain_agrees_with_the_product_form_and_with_the_formulas_for_feedback() {
    const TOLERANCE: f64 = 2e-6;
    let compared = assert_solvers_agree(closed_or_mixed(), 24, TOLERANCE);
    assert!(compared.contains("network-chain") && compared.contains("product-form"), "{compared:?}");
    let compared = assert_solvers_agree(with_feedback(), 8, TOLERANCE);
    assert!(compared.contains("network-chain") && compared.contains("m-g-1-feedback"), "{compared:?}");
}

#[test]
fn a_route_of_one_visit_changes_no_exact_row() {
    let open = format!("arrival = {}\nservice = {}", erlang(2, 0.5), erlang(2, 1.2));
    let closed = format!("population = 7\nthink = {}\nservice = {}", exponential(3.0), exponential(1.0));
    let systems = [
        format!("[station]\nservers = 2\ncapacity = 5\n[[class]]\n{open}\npatience = {}\n", exponential(2.0)),
        format!("[station]\nservers = 3\n[[class]]\n{closed}\n"),
    ];
    for system in systems {
        let alone = exact_values(&format!("{system}{}", OBSERVE));
        let routed = exact_values(&format!("{system}route = [1]\n{}", OBSERVE));
        let mut compared = 0;
        for ((subject, statistic), values) in routed {
            let Some(right) = alone.get(&(Subject { station: None, ..subject }, statistic)) else { continue };
            let (found, right) = (values[0].value, right[0].value);
            assert!((found - right).abs() <= 2e-6 * right.max(1.0), "{subject:?}, {statistic:?}: {found}, not {right}");
            compared += 1;
        }
        assert!(compared > 50, "{compared}");
    }
}
