//! Following one customer to the end of its stay, on a copy of a path or on a fresh one.

use crate::control::Control;
use crate::sim::kernel::{Event, Kernel, Setting};
use crate::sim::{Halt, Plan, Realm, Supply};

/// A customer is given up after this many more arrivals, plus some for each customer present.
const PATIENCE: usize = 200_000;

pub(crate) struct Prober<'a> {
    pub(super) setting: Setting<'a>,
    pristine: Kernel,
    kernel: Kernel,
    epochs: Vec<f64>,
    /// The wait and the sojourn of the last customer followed, in each scope.
    pub outcome: Vec<(f64, f64)>,
    /// A customer is followed no further than this; what has not ended by then counts as infinite.
    pub horizon: f64,
    /// Whether the sojourn is wanted, and not only the wait. It stays infinite if the customer is given up in service.
    pub to_the_end: bool,
}

impl<'a> Prober<'a> {
    pub fn new(plan: &'a Plan<'a>, control: &'a Control, unit: u64, realm: Realm) -> Self {
        let setting = Setting { plan, supply: Supply::new(plan, unit, realm), control };
        let (pristine, outcome) = (Kernel::new(plan.model), vec![(0.0, 0.0); plan.model.scopes().len()]);
        Self {
            setting,
            kernel: pristine.clone(),
            pristine,
            epochs: Vec::new(),
            outcome,
            horizon: f64::INFINITY,
            to_the_end: true,
        }
    }

    /// Follows a customer who arrives at `time` on a copy of `path`, which has passed every instant before.
    pub(super) fn follow_on(&mut self, path: &Kernel, class: usize, time: f64) -> Result<(), Halt> {
        self.kernel.clone_from(path);
        self.kernel.streams.dictate(class, &[time]);
        self.follow(time)
    }

    /// Follows a customer who arrives at `time` on a path of its own, and gives that path's weight. Where the
    /// weight is 0 there is no outcome.
    pub fn follow_afresh(&mut self, class: usize, time: f64) -> Result<f64, Halt> {
        let plan = self.setting.plan;
        let on_path = plan.palms[class].is_on_path();
        let mut weight = if on_path { 1.0 } else { plan.past(class, time, &mut self.setting.supply, &mut self.epochs) };
        if weight > 0.0 {
            self.kernel.clone_from(&self.pristine);
            self.kernel.start(&mut self.setting);
        }
        if on_path {
            self.kernel.run_through(time - 1.0, &mut self.setting, &mut |_| {})?;
            let cursor = self.kernel.streams.cursors[class];
            weight = plan.intensity(class, cursor.entry, cursor.own_last, plan.reading(class, cursor.entry, time));
            self.epochs.clear();
            self.epochs.push(time);
        }
        if weight > 0.0 {
            self.kernel.streams.dictate(class, &self.epochs);
            self.follow(time)?;
        }
        Ok(weight)
    }

    fn follow(&mut self, time: f64) -> Result<(), Halt> {
        let plan = self.setting.plan;
        let (last, series) = (plan.model.stations.len() - 1, usize::from(self.outcome.len() > 1));
        self.outcome.fill((f64::INFINITY, f64::INFINITY));
        let mut patience = None;
        loop {
            let (now, present) = (self.kernel.next_instant(plan.clock.slack), self.kernel.present);
            if now > self.horizon {
                return Ok(());
            }
            let left =
                (now > time && self.horizon.is_infinite()).then(|| patience.get_or_insert(PATIENCE + 20 * present));
            let mut arrivals = 0;
            for event in self.kernel.pass(now, &mut self.setting)? {
                match *event {
                    Event::Arrival { .. } => arrivals += 1,
                    Event::Start { station, job } if job.tagged => {
                        self.outcome[series + station].0 = job.wait();
                        if station == last {
                            self.outcome[0].0 = job.waited + job.wait();
                            if !self.to_the_end {
                                return Ok(());
                            }
                        }
                    }
                    Event::Departure { station, job, time, .. } if job.tagged => {
                        self.outcome[series + station].1 = time - job.arrived;
                        if station == last {
                            self.outcome[0].1 = time - job.born;
                            return Ok(());
                        }
                    }
                    _ => {}
                }
            }
            if let Some(left) = left {
                let Some(rest) = left.checked_sub(arrivals) else {
                    return if self.outcome[0].0.is_finite() { Ok(()) } else { Err(Halt::Stuck) };
                };
                *left = rest;
            }
        }
    }
}
