//! The distributional law for the visits to one station of a network.
//!
//! It needs a stream that later arrivals cannot tell anything of: one that comes straight from outside, or a flow of an
//! open product form, which is Poisson unless it lies on a loop (Melamed 1979). The class's own stream stands for it,
//! sped up by the number of visits.

use super::laws::AT_STATION;
use crate::check::coverage::keeps_order;
use crate::check::law::Need;
use crate::check::predictions::Predictions;
use crate::check::sums::{PredictedCount, SlotAllocator};
use crate::model::{Model, Subject};
use crate::table::Metric;

/// With more pairs of a station and a class that comes to it, no sums are collected.
const MOST_PAIRS: usize = 64;

/// Of one class at one station.
pub(super) struct VisitSlots {
    pub station: usize,
    pub class: usize,
    /// L, from the sojourns.
    pub present: Option<PredictedCount>,
    /// Q, from the waits.
    pub waiting: Option<PredictedCount>,
}

/// Only on routes: the parts that were saved of a series have no such sums.
pub(super) fn take_slots(model: &Model, force: bool, slots: &mut SlotAllocator) -> Vec<VisitSlots> {
    let pairs = || {
        let stations = 0..model.stations.len();
        let all = stations.flat_map(|station| (0..model.classes.len()).map(move |class| (station, class)));
        all.filter(|&(station, class)| model.classes[class].route.reaches(station))
    };
    if !model.is_routed() || pairs().count() > MOST_PAIRS {
        return Vec::new();
    }
    let on_loops = model.on_loops();
    let has_product_form = model.has_product_form() && model.is_poisson();
    let has = |metrics: [Metric; 2]| metrics.into_iter().all(|metric| model.observe.has(metric));

    let mut all = Vec::new();
    for (station, class) in pairs() {
        let stop = model.classes[class].route.stop(station);
        let is_from_outside = !stop.is_fed && (stop.entry == 1.0 || model.classes[class].is_poisson());
        let from_waits = AT_STATION
            .gate_in(model, Some(station))
            .assumes(model.classes[class].is_renewal(), Need::RenewalClass)
            .assumes(!on_loops[station], Need::NoLoop)
            .assumes(is_from_outside || has_product_form, Need::KnownStream);
        let from_sojourns = from_waits.assumes(keeps_order(model, station, class), Need::NoOvertaking);
        let mut count_if = |wanted: bool, law| if wanted { slots.take_count(model, law, force) } else { None };
        let present = count_if(has([Metric::S, Metric::L]), from_sojourns);
        let waiting = count_if(has([Metric::W, Metric::Q]) && !model.stations[station].serves_at_once(), from_waits);
        all.push(VisitSlots { station, class, present, waiting });
    }
    all
}

pub(super) fn predict(visits: &[VisitSlots], predictions: &mut Predictions) {
    for slots in visits {
        let class = predictions.model.group(slots.class);
        for (metric, count) in [(Metric::L, slots.present), (Metric::Q, slots.waiting)] {
            if let Some(count) = count {
                predictions.add_count(Subject { station: Some(slots.station), metric, class, time: None }, count);
            }
        }
    }
}
