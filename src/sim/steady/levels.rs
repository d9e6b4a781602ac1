//! The time that a count spends at each level, from its rising lists of steps up and down.
//!
//! The two lists are merged without branches. Each step of a merge waits for the one before, so the window is
//! cut into parts that advance side by side.

use std::hint::select_unpredictable;

use super::Window;
use super::trace::due;
use crate::stats::Counts;

/// More parts no longer fit the registers.
const PARTS: usize = 2;

/// Which comes first when a step up and a step down share an instant.
pub(super) enum Tie<'a> {
    /// With a place for the level that each step up finds, if that is wanted.
    DownFirst(Option<&'a mut Counts>),
    UpFirst,
}

#[derive(Default)]
pub(super) struct Merge {
    /// The steps up, then an endless time, then the steps down and another. Times are held as their bits,
    /// which sort as they do.
    steps: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Part {
    up: usize,
    down: usize,
    since: f64,
}

impl Merge {
    /// Adds the time at each level to `time_at`.
    pub fn run(
        &mut self,
        window: Window,
        level: usize,
        (ups, downs): (&[f64], &[f64]),
        tie: Tie,
        time_at: &mut Counts,
    ) {
        self.steps.clear();
        for list in [ups, downs] {
            self.steps.extend(list.iter().map(|time| time.to_bits()));
            self.steps.push(f64::INFINITY.to_bits());
        }
        let (least, most, first_down) = (level.saturating_sub(downs.len()), level + ups.len(), ups.len() + 1);
        let edge = |part: usize| match part {
            0 => Part { up: 0, down: first_down, since: window.from },
            PARTS => Part { up: ups.len(), down: first_down + downs.len(), since: window.to },
            _ => {
                let time = (window.from + (window.to - window.from) * part as f64 / PARTS as f64).floor();
                Part { up: due(ups, time), down: first_down + due(downs, time), since: time }
            }
        };
        let edges: [Part; PARTS + 1] = std::array::from_fn(edge);
        let walk = Walk { steps: &self.steps, offset: level - least + first_down };
        let time_at = time_at.span(least, most);
        match tie {
            Tie::DownFirst(Some(found)) => walk.all::<true, false>(edges, time_at, found.span(least, most)),
            Tie::DownFirst(None) => walk.all::<false, false>(edges, time_at, &mut []),
            Tie::UpFirst => walk.all::<false, true>(edges, time_at, &mut []),
        }
    }
}

#[derive(Clone, Copy)]
struct Walk<'a> {
    steps: &'a [u64],
    /// Turns the difference of the two positions into the level's index.
    offset: usize,
}

impl Walk<'_> {
    #[inline(always)]
    fn step<const FOUND: bool, const UP_FIRST: bool>(self, part: &mut Part, time_at: &mut [f64], found: &mut [f64]) {
        let (up, down) = (self.steps[part.up], self.steps[part.down]);
        let rises = if UP_FIRST { up <= down } else { up < down };
        let time = f64::from_bits(select_unpredictable(rises, up, down));
        let level = self.offset + part.up - part.down;
        time_at[level] += time - part.since;
        if FOUND {
            found[level] += f64::from_bits(select_unpredictable(rises, 1f64.to_bits(), 0));
        }
        *part = Part { up: part.up + usize::from(rises), down: part.down + usize::from(!rises), since: time };
    }

    fn all<const FOUND: bool, const UP_FIRST: bool>(
        self,
        edges: [Part; PARTS + 1],
        time_at: &mut [f64],
        found: &mut [f64],
    ) {
        let left = |part: &Part, end: &Part| end.up + end.down - part.up - part.down;
        let mut parts: [Part; PARTS] = std::array::from_fn(|part| edges[part]);
        for _ in 0..(0..PARTS).map(|part| left(&edges[part], &edges[part + 1])).min().unwrap_or(0) {
            for part in &mut parts {
                self.step::<FOUND, UP_FIRST>(part, time_at, found);
            }
        }
        for (mut part, end) in parts.into_iter().zip(&edges[1..]) {
            for _ in 0..left(&part, end) {
                self.step::<FOUND, UP_FIRST>(&mut part, time_at, found);
            }
            time_at[self.offset + part.up - part.down] += end.since - part.since;
        }
    }
}
