//! The gate before each law.

use std::collections::BTreeSet;
use std::slice;

use crate::laws::registry::Registry;
use crate::laws::testing::SolvedAlone;
use crate::laws::{OVER_TIME, STEADY};
use crate::model::{Feature, Model};
use crate::testing::{model_over_time_with, model_with};

/// Gives the methods that gave rows for some model, so that the caller can tell that not all is declined.
fn assert_undeclared_features_are_named(
    registry: Registry,
    model_with: fn(Feature) -> Model,
) -> BTreeSet<&'static str> {
    let mut used = BTreeSet::new();
    for law in registry.in_turn() {
        let mut alone = registry.followed_by(&[]);
        alone.laws = slice::from_ref(law);
        let declared = law.covers.union(registry.shared);
        let mut undeclared = 0;

        for &feature in Feature::ALL {
            let model = model_with(feature);
            assert!(model.features().has(feature), "the model for {feature:?} lacks it");
            let solved = SolvedAlone::new(alone, &model);
            let names_it = solved.declined().is_some_and(|reason| {
                reason.starts_with("it does not cover") && named_features(reason).contains(&feature.name())
            });
            assert_eq!(names_it, !declared.has(feature), "{}, {feature:?}: {:?}", law.method, solved.declined());

            undeclared += usize::from(names_it);
            if solved.declined().is_none() {
                used.insert(law.method);
            }
        }
        assert!(undeclared > 0, "{} claims every feature", law.method);
    }
    used
}

/// The names in "it does not cover a, b or c".
fn named_features(reason: &str) -> Vec<&str> {
    let list = reason.trim_start_matches("it does not cover ");
    list.split(", ").flat_map(|part| part.split(" or ")).collect()
}

fn methods_but(registry: Registry, left_out: &[&str]) -> BTreeSet<&'static str> {
    registry.in_turn().map(|law| law.method).filter(|method| !left_out.contains(method)).collect()
}

#[test]
fn a_steady_law_declines_by_name_just_the_features_that_it_has_not_declared() {
    let used = assert_undeclared_features_are_named(STEADY, model_with);
    // No model of one feature has several servers with a fixed service time or priorities, priority with repeats, or no
    // room to wait. None in which everybody is served asks for the throughput, and none is a closed network.
    // Dispatch is by lot, polling is exhaustive, and no service has a heavy tail.
    let out_of_reach = [
        "ph-d-s",
        "m-d-c",
        "m-m-c-priority",
        "priority-repeat",
        "erlang-b",
        "flow-balance",
        "schweitzer",
        "bondi-buzen",
        "fuhrmann-wang",
        "least-work",
        "mean-field",
        "renewal-tail",
    ];
    assert_eq!(used, methods_but(STEADY, &out_of_reach));
}

#[test]
fn a_transient_law_declines_by_name_just_the_features_that_it_has_not_declared() {
    let used = assert_undeclared_features_are_named(OVER_TIME, model_over_time_with);
    // The model with limited room has some to wait in, no network has infinite servers, and dispatch is by lot.
    assert_eq!(used, methods_but(OVER_TIME, &["erlang-b", "infinite-network", "least-work"]));
}
