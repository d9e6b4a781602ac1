//! Which sums the laws over time want from the paths, and the slot of each.

use super::laws::{DEPARTURES, JOINT, L_BY_STATE, L_FROM_S, LITTLE, Q_BY_STATE, Q_FROM_W};
use crate::check::coverage::{has_no_overtaking, without_overtaking};
use crate::check::law::{GatedLaw, Need};
use crate::check::sums::{PredictedCount, SlotAllocator};
use crate::model::{Model, Subject};
use crate::table::Metric;

/// Of more times than this, evenly spaced ones are taken.
const MOST_TIMES: usize = 48;
/// With more classes, or more customers on a path, no sums are collected.
const MOST_CLASSES: usize = 16;
const MOST_CUSTOMERS: f64 = 2e5;

pub(in crate::check) struct TransientLayout {
    /// The slot that counts the sampled paths.
    pub(super) paths: usize,
    /// By class, the slot that counts the tagged customers.
    pub(super) tagged: Vec<usize>,
    pub(super) times: Vec<TimeSlots>,
    pub(super) little: GatedLaw,
    pub(super) joint: GatedLaw,
    pub(super) departures: GatedLaw,
    pub(super) classes_with_states: Vec<usize>,
    pub(super) force: bool,
    pub(super) width: usize,
}

/// The sums for one time.
pub(super) struct TimeSlots {
    /// An index into the model's times.
    pub index: usize,
    /// By group of classes.
    pub counts: Vec<LAndQ<Option<PredictedCount>>>,
    /// By class.
    pub little: Vec<LittleSlots>,
    pub departures: DepartureSlots,
    /// From here on, a slot for each vector of counts.
    pub first_joint_cell: Option<usize>,
}

/// Something for those present, and the same for those who wait.
#[derive(Clone, Copy, Default)]
pub(super) struct LAndQ<T> {
    pub present: T,
    pub waiting: T,
}

pub(super) struct LittleSlots {
    /// The weight of the tagged customers.
    pub tagged: LAndQ<usize>,
    /// The number of those who are counted on the paths instead: the initial customers, and an opening burst.
    pub counted: LAndQ<usize>,
}

/// Sums over the departures since the time before.
#[derive(Clone, Copy)]
pub(super) struct DepartureSlots {
    pub number: usize,
    pub left_behind: usize,
    /// The mean number of arrivals during a sojourn.
    pub expected_arrivals: usize,
}

impl TransientLayout {
    pub fn new(model: &Model, force: bool) -> Self {
        let joint = JOINT.gate(model).approximate_unless_poisson(model);
        let departures = DEPARTURES
            .gate(model)
            .requires(has_no_overtaking(model, 0), Need::NoOvertaking)
            .requires(model.observe.has(Metric::S), Need::Sojourns);

        let mut slots = SlotAllocator::default();
        let paths = slots.take(1);
        let tagged = model.classes.iter().map(|_| slots.take(1)).collect();
        let times: Vec<TimeSlots> = tested_times(model)
            .into_iter()
            .map(|index| TimeSlots::new(model, index, joint, force, &mut slots))
            .collect();

        let little = LITTLE.gate(model).requires(!times.is_empty(), Need::SmallPaths);
        let width = if times.is_empty() { 0 } else { slots.width() };
        let mut layout =
            Self { paths, tagged, times, little, joint, departures, classes_with_states: Vec::new(), force, width };
        if layout.predicts_counts() {
            layout
                .classes_with_states
                .extend((0..model.classes.len()).filter(|&class| !model.classes[class].is_renewal()));
        }
        layout
    }

    pub(super) fn predicts_counts(&self) -> bool {
        let predicts = |time: &TimeSlots| time.counts.iter().any(|group| group.present.or(group.waiting).is_some());
        self.times.first().is_some_and(predicts)
    }

    /// Whether any law predicts a count that holds more than those who wait.
    pub(super) fn predicts_those_in_service(&self) -> bool {
        let predicts = |time: &TimeSlots| {
            time.first_joint_cell.is_some() || time.counts.iter().any(|group| group.present.is_some())
        };
        self.times.first().is_some_and(predicts)
    }
}

/// The indices of the times at which the laws are tested.
fn tested_times(model: &Model) -> Vec<usize> {
    let arrivals: f64 = model.classes.iter().map(|class| class.arrivals_by(model.horizon())).sum();
    let is_affordable = model.classes.len() <= MOST_CLASSES && arrivals + model.initial() as f64 <= MOST_CUSTOMERS;
    let has_count = model.observe.has(Metric::L) || model.observe.has(Metric::Q);
    if !is_affordable || !has_count {
        return Vec::new();
    }

    let times = &model.run.times;
    let step = times.len().div_ceil(MOST_TIMES);
    // The last time is always among them.
    let first = (times.len() - 1) % step;
    (first..times.len()).step_by(step).filter(|&index| times[index] > 0.0).collect()
}

impl TimeSlots {
    fn new(model: &Model, index: usize, joint: GatedLaw, force: bool, slots: &mut SlotAllocator) -> Self {
        let wants_present = model.observe.has(Metric::L);
        let wants_waiting = model.observe.has(Metric::Q) && !model.is_network();
        let mut counts = Vec::new();
        for group in model.groups() {
            let laws = laws_of_counts(model, group, joint);
            let mut count_if = |wanted: bool, law| if wanted { slots.take_count(model, law, force) } else { None };
            let present = count_if(wants_present, laws.present);
            let waiting = count_if(wants_waiting, laws.waiting);
            counts.push(LAndQ { present, waiting });
        }

        let mut take_pair = || LAndQ { present: slots.take(1), waiting: slots.take(1) };
        let little = model.classes.iter().map(|_| LittleSlots { tagged: take_pair(), counted: take_pair() }).collect();

        let departures =
            DepartureSlots { number: slots.take(1), left_behind: slots.take(1), expected_arrivals: slots.take(1) };

        let wants_joint = model.classes.len() > 1 && model.joint_cells() > 0 && joint.is_applied(force);
        let first_joint_cell = wants_joint.then(|| slots.take(model.joint_cells()));

        Self { index, counts, little, departures, first_joint_cell }
    }

    pub fn subject(&self, metric: Metric, group: Option<usize>) -> Subject {
        Subject::of(metric).at_time(self.index).for_class(group)
    }
}

/// The laws that predict the counts of a group of classes.
pub(super) fn laws_of_counts(model: &Model, group: Option<usize>, joint: GatedLaw) -> LAndQ<GatedLaw> {
    if group.is_none() && model.classes.len() > 1 {
        return LAndQ { present: joint, waiting: joint };
    }
    let class = group.unwrap_or(0);
    let has_state = model.classes[class].batch.is_some() || model.classes[class].phases().is_some();
    let (of_present, of_waiting) = if has_state { (&L_BY_STATE, &Q_BY_STATE) } else { (&L_FROM_S, &Q_FROM_W) };
    LAndQ { present: without_overtaking(of_present.gate(model), model, class), waiting: of_waiting.gate(model) }
}
