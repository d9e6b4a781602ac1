//! When the distributional laws hold: customers of a class do not overtake, and later ones do not delay earlier ones.

use super::prediction::Standing;
use crate::model::{Discipline, Model, Station};

const NOT_POISSON: &str = "exact only if all streams are Poisson";

fn keeps_class_order(station: &Station) -> bool {
    matches!(station.discipline, Discipline::Fifo | Discipline::Priority | Discipline::Polling)
}

/// For L from S.
pub(super) fn leaves_in_order(model: &Model, class: usize) -> Standing {
    let in_order = |(index, station): (usize, &Station)| {
        let work = &model.classes[class].service[index];
        let equal_times = !work.varies()
            && work.first().fixed().is_some()
            && station.speeds.is_empty()
            && model.serves_in_order(index);
        keeps_class_order(station) && (station.servers == Some(1) || equal_times)
    };
    // Upstream, a later customer may reorder another class, and so delay an earlier one of its own downstream.
    let plain = |index: usize| model.serves_in_order(index) && model.stations[index].servers == Some(1);
    let undisturbed = model.classes.len() == 1 || model.stations.len() == 1 || (0..model.stations.len()).all(plain);
    Standing::Holds.needs(
        model.stations.iter().enumerate().all(in_order) && undisturbed,
        "customers who leave in their order of arrival",
    )
}

/// For Q from W.
pub(super) fn starts_in_order(model: &Model) -> Standing {
    Standing::Holds.needs(
        model.stations.len() == 1 && keeps_class_order(model.station()),
        "one station, where customers start in their order of arrival",
    )
}

/// For the counts of several classes together.
pub(super) fn joint(model: &Model) -> Standing {
    let one_line = model.stations.len() == 1 && model.station().servers == Some(1) && model.serves_in_order(0);
    if model.is_poisson() { Standing::Holds } else { Standing::Near(NOT_POISSON) }
        .needs(one_line, "one first-come-first-served server")
}

/// One station at which a service, once begun, runs to its end at speed 1.
pub(super) fn uninterrupted(model: &Model) -> Standing {
    let station = model.station();
    let whole =
        station.preemption == crate::model::Preemption::None && station.discipline != Discipline::ProcessorSharing;
    Standing::Holds.needs(
        model.stations.len() == 1 && station.speeds.is_empty() && whole,
        "one station, and service at speed 1 that is never interrupted",
    )
}
