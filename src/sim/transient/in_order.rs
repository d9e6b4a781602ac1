//! The fast path for equal servers that take customers in order. A customer's times follow from those before
//! it, so a probe costs no copy and no path of its own.

use super::{Census, Engine, Stay, Waits};
use crate::sim::kernel::Setting;
use crate::sim::servers::Servers;
use crate::sim::streams::Streams;
use crate::sim::{Halt, Plan};

pub(super) struct InOrder {
    streams: Streams,
    servers: Servers,
}

impl InOrder {
    pub fn new(plan: &Plan) -> Self {
        Self { streams: Streams::default(), servers: Servers::new(plan.model.station().servers) }
    }

    #[inline(always)]
    fn serve(&mut self, class: usize, arrived: f64, initial: bool, setting: &mut Setting, census: &mut Census) {
        let started = self.servers.start(arrived);
        let departed = started + setting.supply.service(setting.plan, 0, class, (arrived, started));
        self.servers.occupy(departed);
        census.served(Stay { class, initial, arrived, started, departed });
    }

    fn serve_through(&mut self, end: f64, setting: &mut Setting, census: &mut Census) -> Result<(), Halt> {
        while self.streams.next_time() <= end {
            for _ in 0..1 << 16 {
                let arrived = self.streams.next_time();
                if arrived > end {
                    return Ok(());
                }
                let (class, _) = self.streams.pop(setting.plan, &mut setting.supply);
                self.serve(class, arrived, false, setting, census);
            }
            if setting.control.is_cancelled() {
                return Err(Halt::Cancelled);
            }
        }
        Ok(())
    }
}

impl Engine for InOrder {
    fn path(&mut self, setting: &mut Setting, census: &mut Census, waits: &mut Waits) -> Result<(), Halt> {
        let plan = setting.plan;
        self.streams.start(plan, &mut setting.supply);
        let opens = setting.supply.setup(0);
        self.servers.open_at(opens);
        census.set_opening(0, opens);
        for (class, details) in plan.model.classes.iter().enumerate() {
            (0..details.initial).for_each(|_| self.serve(class, 0.0, true, setting, census));
        }
        for (index, &time) in plan.times.iter().enumerate().take(if waits.is_on_path() { usize::MAX } else { 0 }) {
            self.serve_through(time - 1.0, setting, census)?;
            for (class, cursor) in self.streams.cursors.iter().enumerate() {
                waits.probe_in_order(class, index, (cursor.entry, cursor.own_last), self.servers.start(time));
            }
        }
        self.serve_through(plan.times[plan.times.len() - 1], setting, census)?;
        census.record_workloads();
        Ok(())
    }
}
