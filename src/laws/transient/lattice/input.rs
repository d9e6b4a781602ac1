//! The work that arrives in a slot: the time between two points of the lattice.

use super::convolution::{Lattice, LatticeLaw};
use crate::laws::view::{VaryingClass, VaryingQueue};
use crate::numerics::{Complex, effort};

/// The mean numbers of two slots at one rate differ by this much, since each is a difference of two large numbers.
const ROUNDING: f64 = 1e-10;
const EFFORT_PER_EXPONENTIAL: usize = 20;

/// The service laws on the lattice, by class and by entry of the schedule.
pub(super) type Services = [Vec<LatticeLaw>];

/// One class's arrivals in a slot.
#[derive(Clone, Copy, Default)]
pub(super) struct SlotArrivals {
    pub mean: f64,
    pub service_entry: usize,
}

/// The arrivals of each class. The slot before time 0 has no classes.
#[derive(Default)]
pub(super) struct Slot(Vec<SlotArrivals>);

impl Slot {
    pub fn after(point: usize, queue: &VaryingQueue, lattice: &Lattice) -> Self {
        let from = lattice.time(point);
        let to = lattice.time(point + 1);
        let arrivals = |class: &VaryingClass| {
            // Poisson arrivals have no schedule.
            let stream = class.arrival.first();
            let mean = (stream.clock(to) - stream.clock(from)) / stream.gap.mean();
            SlotArrivals { mean, service_entry: class.service.index_at((from + to) / 2.0) }
        };
        Self(queue.classes.iter().map(arrivals).collect())
    }

    /// A class's arrivals in half of the slot.
    pub fn half(&self, class: usize) -> SlotArrivals {
        let whole = self.0.get(class).copied().unwrap_or_default();
        SlotArrivals { mean: whole.mean / 2.0, ..whole }
    }

    pub fn is_like(&self, earlier: &Self) -> bool {
        let is_alike = |(own, earlier): (&SlotArrivals, &SlotArrivals)| {
            own.service_entry == earlier.service_entry && (earlier.mean - own.mean).abs() <= ROUNDING * own.mean
        };
        self.0.len() == earlier.0.len() && self.0.iter().zip(&earlier.0).all(is_alike)
    }

    /// Of the compound Poisson work that arrives.
    pub fn spectrum(&self, services: &Services, lattice: &Lattice) -> Vec<Complex> {
        let at = |frequency: usize| {
            let exponents = self.by_class(services).map(|(mean, service)| (service.spectrum[frequency] - 1.0) * mean);
            exponents.sum::<Complex>().exp()
        };
        effort::spend((EFFORT_PER_EXPONENTIAL + self.0.len()) as f64 * lattice.frequencies() as f64);
        (0..lattice.frequencies()).map(at).collect()
    }

    /// Of the same, with service times that are not rounded.
    pub fn cumulant(&self, services: &Services, order: usize) -> f64 {
        self.by_class(services).map(|(mean, service)| mean * service.law.moment(order)).sum()
    }

    /// The mean number of each class, and its service law.
    fn by_class<'a>(&self, services: &'a Services) -> impl Iterator<Item = (f64, &'a LatticeLaw)> {
        self.0.iter().zip(services).map(|(arrivals, laws)| (arrivals.mean, &laws[arrivals.service_entry]))
    }
}
