//! The fast path for one class and one server: sixteen replicas at once, one in each lane of a vector.

use super::{Census, Engine, Stay, Waits};
use crate::numerics::vector::{self, LANES, vectorized};
use crate::sim::effort::Effort;
use crate::sim::kernel::Setting;
use crate::sim::supply::Variates;
use crate::sim::{Cursor, Halt, Plan};

/// Whole paths are kept, so they must be short.
const MOST_CUSTOMERS: u64 = 2000;

type Lanes = [f64; LANES];

/// Row n holds the n-th customer of every path, the initial ones first. The last row lies past the last time.
#[derive(Default)]
pub(super) struct SideBySide {
    own_clocks: Vec<Lanes>,
    arrivals: Vec<Lanes>,
    departures: Vec<Lanes>,
    starts: Vec<Lanes>,
    /// Arrivals and departures as indices of the times asked, where that is all the census needs.
    indices: [Vec<u32>; 2],
    opens: Lanes,
    /// The renewal before time 0, on the stream's own clock.
    own_before: Lanes,
    /// The paths not yet handed out.
    left: usize,
}

/// Whole rows divide a block, so a row never straddles two unless single draws came between.
fn draw_row(variates: &mut Variates) -> Lanes {
    loop {
        if let Ok(row) = variates.take(LANES).try_into() {
            return row;
        }
    }
}

impl SideBySide {
    pub fn suits(plan: &Plan, effort: &Effort) -> bool {
        let [class] = &plan.model.classes[..] else { return false };
        let plain = !class.arrival.varies() && !class.service[0].varies() && plan.model.station().servers == Some(1);
        plain
            && effort.customers <= MOST_CUSTOMERS
            && class.gap().scv() <= 100.0
            && effort.replicas >= (4 * LANES * effort.units()) as u64
    }

    fn make_paths(&mut self, Setting { plan, supply, .. }: &mut Setting) {
        let (initial, horizon) = (plan.model.classes[0].initial, plan.times[plan.times.len() - 1]);
        let cursors: [Cursor; LANES] = match plan.model.classes[0].is_poisson() {
            true => draw_row(&mut supply.gaps[0][0]).map(Cursor::with_first_gap),
            false => std::array::from_fn(|_| Cursor::at_start(plan, supply, 0)),
        };
        self.opens = std::array::from_fn(|_| supply.setup(0));
        self.own_before = cursors.map(|cursor| cursor.own_last);
        self.own_clocks.clear();
        self.own_clocks.resize(initial, self.own_before);
        let (mut own, own_end) = (cursors.map(|cursor| cursor.own_next), plan.own_clock(0, 0, horizon + 2.0) + 2.0);
        self.own_clocks.push(own);
        while own.iter().fold(false, |any, &own| any | (own <= own_end)) {
            let gaps = draw_row(&mut supply.gaps[0][0]);
            own = std::array::from_fn(|lane| own[lane] + gaps[lane]);
            self.own_clocks.push(own);
        }
        self.arrivals.clone_from(&self.own_clocks);
        self.arrivals[..initial].fill([0.0; LANES]);
        plan.real_times(0, self.arrivals[initial..].as_flattened_mut());
        self.departures.clear();
        self.departures.extend(self.arrivals.iter().map(|_| draw_row(&mut supply.services[0][0][0])));
        self.starts.resize(self.arrivals.len(), [0.0; LANES]);
        lindley(self.opens, &self.arrivals, &mut self.starts, &mut self.departures);
        self.left = LANES;
    }
}

/// `departures` comes in holding the service times.
pub(super) fn lindley(opens: Lanes, arrivals: &[Lanes], starts: &mut [Lanes], departures: &mut [Lanes]) {
    vectorized(
        #[inline(always)]
        move || {
            let mut free = opens;
            for ((arrivals, starts), departures) in arrivals.iter().zip(starts).zip(departures) {
                for lane in 0..LANES {
                    starts[lane] = vector::max(arrivals[lane], free[lane]);
                    free[lane] = starts[lane] + departures[lane];
                }
                *departures = free;
            }
        },
    );
}

impl Engine for SideBySide {
    fn path(&mut self, setting: &mut Setting, census: &mut Census, waits: &mut Waits) -> Result<(), Halt> {
        if self.left == 0 {
            self.make_paths(setting);
            for (instants, indices) in
                [&self.arrivals, &self.departures].into_iter().zip(&mut self.indices).filter(|_| census.is_plain())
            {
                census.grid.indices(instants.as_flattened(), indices);
            }
        }
        self.left -= 1;
        let (plan, lane) = (setting.plan, self.left % LANES);
        let (initial, horizon) = (plan.model.classes[0].initial, plan.times[plan.times.len() - 1]);
        census.set_opening(0, self.opens[lane]);
        if census.is_plain() {
            let [arrivals, departures] = self.indices.each_ref().map(|indices| indices.as_chunks::<LANES>().0);
            let stays =
                arrivals.iter().zip(departures).map(|(arrivals, departures)| (arrivals[lane], departures[lane]));
            census.present_between(stays.take_while(|stay| (stay.0 as usize) < plan.times.len()));
        } else {
            for row in (0..self.arrivals.len()).take_while(|&row| self.arrivals[row][lane] <= horizon) {
                let [arrived, started, departed] =
                    [&self.arrivals, &self.starts, &self.departures].map(|times| times[row][lane]);
                census.served(Stay { class: 0, initial: row < initial, arrived, started, departed });
            }
            census.record_workloads();
        }
        let mut before = initial;
        for (index, &time) in plan.times.iter().enumerate().take(if waits.is_on_path() { usize::MAX } else { 0 }) {
            before += self.arrivals[before..].iter().take_while(|arrivals| arrivals[lane] < time).count();
            let last = before.checked_sub(1).map(|last| (self.own_clocks[last][lane], self.departures[last][lane]));
            let (own_last, free) = last.unwrap_or((self.own_before[lane], self.opens[lane]));
            waits.probe_in_order(0, index, (0, own_last), vector::max(time, free));
        }
        Ok(())
    }
}
