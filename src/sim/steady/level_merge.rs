//! The time that a count spends at each level, by merging its steps up and down.
//!
//! The two lists are merged without branches. Each step of a merge waits for the one before, so the window is
//! cut into parts that advance side by side.

use std::hint::select_unpredictable;

use super::levels::{Levels, Steps, Tie};
use crate::sim::window_log::count_due;

/// More parts no longer fit the registers.
const PARTS: usize = 2;

#[derive(Default)]
pub(super) struct LevelMerge {
    /// The steps up, then an endless time, then the steps down and another. Times are held as their bits,
    /// which sort as they do.
    times: Vec<u64>,
}

/// How far a merge has come.
#[derive(Clone, Copy)]
struct Position {
    next_up: usize,
    next_down: usize,
    since: f64,
}

impl Position {
    fn steps_to(self, end: Self) -> usize {
        end.next_up + end.next_down - self.next_up - self.next_down
    }
}

impl LevelMerge {
    pub fn add(&mut self, steps: Steps, tie: Tie, levels: Levels) {
        self.times.clear();
        for list in [steps.ups, steps.downs] {
            self.times.extend(list.iter().map(|time| time.to_bits()));
            self.times.push(f64::INFINITY.to_bits());
        }
        let first_down = steps.ups.len() + 1;
        let edges = std::array::from_fn(|part| start_of_part(steps, part, first_down));

        let least = steps.level.saturating_sub(steps.downs.len());
        let most = steps.level + steps.ups.len();
        let walk = Walk { times: &self.times, offset: steps.level - least + first_down };
        let time_at = levels.time_at.span(least, most);
        match (levels.found, tie) {
            (Some(found), _) => walk.run::<true, false>(edges, time_at, found.span(least, most)),
            (None, Tie::DownFirst) => walk.run::<false, false>(edges, time_at, &mut []),
            (None, Tie::UpFirst) => walk.run::<false, true>(edges, time_at, &mut []),
        }
    }
}

fn start_of_part(steps: Steps, part: usize, first_down: usize) -> Position {
    let Steps { window, ups, downs, .. } = steps;
    match part {
        0 => Position { next_up: 0, next_down: first_down, since: window.from },
        PARTS => Position { next_up: ups.len(), next_down: first_down + downs.len(), since: window.to },
        _ => {
            let since = (window.from + (window.to - window.from) * part as f64 / PARTS as f64).floor();
            Position { next_up: count_due(ups, since), next_down: first_down + count_due(downs, since), since }
        }
    }
}

#[derive(Clone, Copy)]
struct Walk<'a> {
    times: &'a [u64],
    /// Turns the difference of a position's two places into the index of its level.
    offset: usize,
}

impl Walk<'_> {
    #[inline(always)]
    fn level(self, position: Position) -> usize {
        self.offset + position.next_up - position.next_down
    }

    #[inline(always)]
    fn step<const FOUND: bool, const UP_FIRST: bool>(self, at: &mut Position, time_at: &mut [f64], found: &mut [f64]) {
        let up = self.times[at.next_up];
        let down = self.times[at.next_down];
        let rises = if UP_FIRST { up <= down } else { up < down };
        let time = f64::from_bits(select_unpredictable(rises, up, down));
        let level = self.level(*at);
        time_at[level] += time - at.since;
        if FOUND {
            found[level] += f64::from_bits(select_unpredictable(rises, 1f64.to_bits(), 0));
        }
        at.next_up += usize::from(rises);
        at.next_down += usize::from(!rises);
        at.since = time;
    }

    fn run<const FOUND: bool, const UP_FIRST: bool>(
        self,
        edges: [Position; PARTS + 1],
        time_at: &mut [f64],
        found: &mut [f64],
    ) {
        let mut positions: [Position; PARTS] = std::array::from_fn(|part| edges[part]);
        let side_by_side = (0..PARTS).map(|part| edges[part].steps_to(edges[part + 1])).min().unwrap_or(0);
        for _ in 0..side_by_side {
            for position in &mut positions {
                self.step::<FOUND, UP_FIRST>(position, time_at, found);
            }
        }
        for (mut position, &end) in positions.into_iter().zip(&edges[1..]) {
            for _ in 0..position.steps_to(end) {
                self.step::<FOUND, UP_FIRST>(&mut position, time_at, found);
            }
            time_at[self.level(position)] += end.since - position.since;
        }
    }
}
