//! Which sums the steady-state laws want from the paths, and the slot of each.

use super::at_stations::{self, VisitSlots};
use super::by_state::ByStateSlots;
use super::laws::{JOINT_FROM_S, L_FROM_S, Q_FROM_W};
use crate::check::coverage::{departs_singly, of_renewals, with_fixed_patience, without_overtaking};
use crate::check::law::Need;
use crate::check::sums::{PredictedCount, SlotAllocator};
use crate::model::Model;
use crate::table::Metric;

/// With more, no sums are collected.
const MOST_CLASSES: usize = 64;
const SECOND_MOMENT_SLOTS: usize = 3;

pub(in crate::check) struct SteadyLayout {
    pub(super) classes: Vec<ClassSlots>,
    pub(super) visits: Vec<VisitSlots>,
    pub(super) by_state: Vec<ByStateSlots>,
    /// The class of each of those.
    pub(super) classes_with_states: Vec<usize>,
    pub(super) force: bool,
    pub(super) width: usize,
}

pub(super) struct ClassSlots {
    /// L, from the sojourns.
    pub present: Option<PredictedCount>,
    /// Those whom an arrival finds or a departure leaves, from the sojourns.
    pub seen: Option<PredictedCount>,
    /// Q, from the waits.
    pub waiting: Option<PredictedCount>,
    pub second_moment: Option<SecondMomentSlots>,
    pub joint_from_s: Option<JointSlots>,
    pub joint_from_w: Option<JointSlots>,
}

#[derive(Clone, Copy)]
pub(super) struct SecondMomentSlots {
    pub weight: usize,
    pub sojourn: usize,
    /// Twice the integral of the renewal function up to the sojourn.
    pub renewal_integral: usize,
}

#[derive(Clone, Copy)]
pub(super) struct JointSlots {
    pub weight: usize,
    /// From here on, a slot for each vector of counts.
    pub first_cell: usize,
}

impl SteadyLayout {
    pub fn new(model: &Model, force: bool) -> Self {
        let mut slots = SlotAllocator::default();
        let mut classes = Vec::new();
        let mut by_state = Vec::new();
        if model.classes.len() <= MOST_CLASSES {
            for class in 0..model.classes.len() {
                by_state.extend(ByStateSlots::take(model, class, &mut slots));
                classes.push(ClassSlots::new(model, class, force, &mut slots));
            }
        }
        let visits = at_stations::take_slots(model, force, &mut slots);
        let classes_with_states = by_state.iter().map(|slots| slots.class).collect();
        Self { classes, visits, by_state, classes_with_states, force, width: slots.width() }
    }
}

impl ClassSlots {
    fn new(model: &Model, class: usize, force: bool, slots: &mut SlotAllocator) -> Self {
        let has = |metric| model.observe.has(metric);
        let mut count_if = |wanted: bool, law| if wanted { slots.take_count(model, law, force) } else { None };

        let from_sojourns = of_renewals(without_overtaking(L_FROM_S.gate(model), model, class), model, class);
        let present = count_if(has(Metric::S) && has(Metric::L), from_sojourns);
        let wants_seen = has(Metric::S) && (has(Metric::LArrival) || has(Metric::LDeparture));
        let seen = count_if(wants_seen, from_sojourns.assumes(departs_singly(model, class), Need::SingleDepartures));
        let from_waits = with_fixed_patience(Q_FROM_W.gate(model), model, class);
        let wants_waiting = has(Metric::W) && has(Metric::Q) && model.station().servers.is_some();
        let waiting = count_if(wants_waiting, of_renewals(from_waits, model, class));

        let second_moment = present.is_some().then(|| SecondMomentSlots::take(slots));

        let cells = model.joint_cells();
        let wants_joint = cells > 0 && model.classes.len() > 1 && JOINT_FROM_S.gate(model).is_applied(force);
        let joint_from_s = wants_joint.then(|| JointSlots::take(slots, cells));
        let joint_from_w = wants_joint.then(|| JointSlots::take(slots, cells));
        if wants_joint && second_moment.is_none() {
            // They stay empty, but saved parts have them.
            slots.take(SECOND_MOMENT_SLOTS);
        }

        Self { present, seen, waiting, second_moment, joint_from_s, joint_from_w }
    }
}

impl SecondMomentSlots {
    fn take(slots: &mut SlotAllocator) -> Self {
        Self { weight: slots.take(1), sojourn: slots.take(1), renewal_integral: slots.take(1) }
    }
}

impl JointSlots {
    fn take(slots: &mut SlotAllocator, cells: usize) -> Self {
        Self { weight: slots.take(1), first_cell: slots.take(cells) }
    }
}
