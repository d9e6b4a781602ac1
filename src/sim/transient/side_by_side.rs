//! The fast path for one class and one server: sixteen replicas at once, one in each lane of a vector.

use super::engine::Engine;
use super::snapshots::Snapshots;
use super::tagged_times::TaggedTimes;
use super::time_index::TimeIndex;
use crate::numerics::vector::{self, LANES, vectorized};
use crate::sim::context::Context;
use crate::sim::cursor::{Cursor, Renewal};
use crate::sim::halt::Halt;
use crate::sim::monitor::Stay;
use crate::sim::plan::Plan;
use crate::sim::random_streams::Variates;

/// Arrivals are drawn this many ticks past the last time, so that rounding between the two clocks loses none.
const MARGIN: f64 = 2.0;

type Lanes = [f64; LANES];

/// Row n holds the n-th customer of every path, the initial ones first. The last row lies past the last time.
#[derive(Default)]
pub(super) struct SideBySide {
    /// The arrivals on the stream's own clock.
    own_clocks: Vec<Lanes>,
    arrivals: Vec<Lanes>,
    starts: Vec<Lanes>,
    departures: Vec<Lanes>,
    opens: Lanes,
    /// The renewal before time 0, on the stream's own clock.
    own_before: Lanes,
    /// By time: the number present, where that is all that is needed.
    present: Vec<[i32; LANES]>,
    indices: Vec<u32>,
    /// The paths not yet handed out.
    left: usize,
}

/// Whole rows divide a block, so a row never straddles two unless single draws came between.
#[inline(always)]
fn draw_row(variates: &mut Variates) -> Lanes {
    loop {
        if let Ok(row) = variates.take(LANES).try_into() {
            return row;
        }
    }
}

impl SideBySide {
    fn make_paths(&mut self, context: &mut Context) {
        let first_arrivals = self.start_streams(context);
        self.opens = std::array::from_fn(|_| context.random.setup(0));
        self.draw_arrivals(first_arrivals, context);

        let services = context.random.services(0, 0);
        self.departures.clear();
        self.departures.extend(self.arrivals.iter().map(|_| draw_row(services)));
        self.starts.resize(self.arrivals.len(), [0.0; LANES]);
        lindley(self.opens, &self.arrivals, &mut self.starts, &mut self.departures);
        self.left = LANES;
    }

    /// Gives the first arrivals, on the stream's own clock.
    fn start_streams(&mut self, context: &mut Context) -> Lanes {
        if context.plan.model.classes[0].is_poisson() {
            self.own_before = [0.0; LANES];
            return draw_row(context.random.gaps(0));
        }
        let cursors: [Cursor; LANES] = std::array::from_fn(|_| Cursor::at_start(context.plan, &mut context.random, 0));
        self.own_before = cursors.map(|cursor| cursor.last.own);
        cursors.map(|cursor| cursor.own_next)
    }

    fn draw_arrivals(&mut self, first: Lanes, context: &mut Context) {
        let plan = context.plan;
        let initial = plan.model.classes[0].initial;
        let own_end = plan.own_clock(0, 0, plan.horizon() + MARGIN) + MARGIN;
        let gaps = context.random.gaps(0);
        let own_clocks = &mut self.own_clocks;
        own_clocks.clear();
        own_clocks.resize(initial, self.own_before);
        own_clocks.push(first);
        vectorized(
            #[inline(always)]
            move || {
                let mut own = first;
                while own.iter().fold(false, |any, &own| any | (own <= own_end)) {
                    let row = draw_row(gaps);
                    for lane in 0..LANES {
                        own[lane] += row[lane];
                    }
                    own_clocks.push(own);
                }
            },
        );
        self.arrivals.clone_from(&self.own_clocks);
        self.arrivals[..initial].fill([0.0; LANES]);
        plan.real_times(0, self.arrivals[initial..].as_flattened_mut());
    }

    /// Counts in all lanes at once, so that no two steps in a row touch the same counter.
    fn count_present(&mut self, index: &TimeIndex, times: usize) {
        self.present.clear();
        self.present.resize(times + 1, [0; LANES]);
        let present = &mut self.present[..];
        for (instants, change) in [(&self.arrivals, 1), (&self.departures, -1)] {
            index.indices(instants.as_flattened(), &mut self.indices);
            for row in self.indices.as_chunks::<LANES>().0 {
                for (lane, &time) in row.iter().enumerate() {
                    present[time as usize][lane] += change;
                }
            }
        }
        let mut level = [0; LANES];
        for changes in present {
            for lane in 0..LANES {
                level[lane] += changes[lane];
            }
            *changes = level;
        }
    }

    fn show_customers(&self, lane: usize, plan: &Plan, snapshots: &mut Snapshots) {
        let initial = plan.model.classes[0].initial;
        let horizon = plan.horizon();
        for row in (0..self.arrivals.len()).take_while(|&row| self.arrivals[row][lane] <= horizon) {
            snapshots.add_served(Stay {
                class: 0,
                initial: row < initial,
                arrived: self.arrivals[row][lane],
                started: self.starts[row][lane],
                departed: self.departures[row][lane],
            });
        }
        snapshots.record_workloads();
    }

    fn tag_customers(&self, lane: usize, plan: &Plan, tagged: &mut TaggedTimes) {
        let mut ahead = plan.model.classes[0].initial;
        for (index, &time) in plan.times.iter().enumerate() {
            ahead += self.arrivals[ahead..].iter().take_while(|arrivals| arrivals[lane] < time).count();
            let own = if ahead == 0 { self.own_before[lane] } else { self.own_clocks[ahead - 1][lane] };
            let free = if ahead == 0 { self.opens[lane] } else { self.departures[ahead - 1][lane] };
            tagged.tag_in_order(0, index, Renewal { own, ..Renewal::default() }, vector::max(time, free));
        }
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
    fn path(&mut self, context: &mut Context, snapshots: &mut Snapshots, tagged: &mut TaggedTimes) -> Result<(), Halt> {
        let plan = context.plan;
        let only_counts = snapshots.needs_only_the_number_present();
        if self.left == 0 {
            self.make_paths(context);
            if only_counts {
                self.count_present(&snapshots.index, plan.times.len());
            }
        }
        self.left -= 1;
        // The remainder spares the checks of each index.
        let lane = self.left % LANES;

        snapshots.set_opening(None, self.opens[lane]);
        if only_counts {
            snapshots.add_path(self.present.iter().map(|present| present[lane]));
        } else {
            self.show_customers(lane, plan, snapshots);
            snapshots.end_path();
        }
        if tagged.tags_on_paths() {
            self.tag_customers(lane, plan, tagged);
        }
        Ok(())
    }
}
