//! The distributional law for batches and correlated arrivals.
//!
//! A long stay tells of the state in which its arrival left the stream: the phase, and the members behind it. Given that
//! state, later arrivals are independent of the stay. Without overtaking at least n are present just when the n-th
//! latest is, so P(L ≥ n) = λ·E ∫₀^S 1{n − 1 more have come by t} dt, with fresh arrivals from that state.

use super::laws::{L_BY_STATE, Q_BY_STATE};
use crate::check::coverage::{departs_singly, with_fixed_patience, without_overtaking};
use crate::check::law::Need;
use crate::check::predictions::Predictions;
use crate::check::sums::{PredictedCount, SlotAllocator};
use crate::model::{Model, Subject};
use crate::sim::{ArrivalState, Cursor, Plan, RandomStreams};
use crate::stats::CountSample;
use crate::table::Metric;

/// As those of a class in the plain law.
pub(super) struct ByStateSlots {
    pub class: usize,
    pub present: Option<PredictedCount>,
    pub seen: Option<PredictedCount>,
    pub waiting: Option<PredictedCount>,
}

impl ByStateSlots {
    /// `None` if the law has nothing to say of the class. It is never forced: times that end out of order cannot be
    /// paired with their states.
    pub fn take(model: &Model, class: usize, slots: &mut SlotAllocator) -> Option<Self> {
        if model.classes[class].is_renewal() {
            return None;
        }
        let has = |metric| model.observe.has(metric);
        let mut count_if = |wanted: bool, law| if wanted { slots.take_count(model, law, false) } else { None };

        let from_sojourns = without_overtaking(L_BY_STATE.gate(model), model, class);
        let present = count_if(has(Metric::S) && has(Metric::L), from_sojourns);
        let wants_seen = has(Metric::S) && (has(Metric::LArrival) || has(Metric::LDeparture));
        let seen = count_if(wants_seen, from_sojourns.assumes(departs_singly(model, class), Need::SingleDepartures));
        let wants_waiting = has(Metric::W) && has(Metric::Q) && model.station().servers.is_some();
        let waiting = count_if(wants_waiting, with_fixed_patience(Q_BY_STATE.gate(model), model, class));
        present.or(seen).or(waiting).map(|_| Self { class, present, seen, waiting })
    }
}

/// A time that was simulated, in ticks, with the state after its customer's arrival.
#[derive(Clone, Copy)]
pub(super) struct SampledTime {
    pub length: f64,
    pub state: ArrivalState,
    pub weight: f64,
}

/// Adds what one time says of the count of its class, and gives the fresh arrivals during it.
pub(super) fn count_during(
    time: SampledTime,
    class: usize,
    plan: &Plan,
    random: &mut RandomStreams,
    counts: &mut CountSample,
) -> usize {
    let weight_of_a_tick = time.weight * plan.model.classes[class].rate() * plan.clock.tick;
    let mut cursor = Cursor::after_arrival(plan, random, class, 0.0, time.state);
    let mut later = 0;
    let mut since = 0.0;
    counts.record(0, time.weight);
    loop {
        // To add to P(L ≥ n) alone is to move probability from n − 1 to n.
        let moved = weight_of_a_tick * (cursor.next.min(time.length) - since);
        counts.record(later, -moved);
        counts.record(later + 1, moved);
        if cursor.next >= time.length {
            return later;
        }
        since = cursor.next;
        later += 1;
        cursor.advance(plan, random, class);
    }
}

pub(super) fn predict(all: &[ByStateSlots], predictions: &mut Predictions) {
    let model = predictions.model;
    for class in (0..model.classes.len()).filter(|&class| !model.classes[class].is_renewal()) {
        predictions.consider(without_overtaking(L_BY_STATE.gate(model), model, class));
    }
    for slots in all {
        let counts = [
            (Metric::L, slots.present),
            (Metric::Q, slots.waiting),
            (Metric::LArrival, slots.seen),
            (Metric::LDeparture, slots.seen),
        ];
        for (metric, count) in counts {
            if let Some(count) = count {
                predictions.add_count(Subject::of(metric).for_class(model.group(slots.class)), count);
            }
        }
    }
}
