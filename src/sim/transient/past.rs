//! The past of an arrival at a given time, and its weight, by each of the methods that [`Palm`] names.

use std::iter::repeat_n;

use crate::dist::{Batch, Source};
use crate::sim::cursor::{Cursor, Renewal};
use crate::sim::palm::{Palm, hazard};
use crate::sim::plan::Plan;
use crate::sim::random_streams::{ArrivalState, RandomStreams};

/// An arrival that is certain has this intensity, for each shortest mean time. It outweighs any of other classes.
const CERTAIN: f64 = 1e9;
/// A reading that is inverted must be positive.
const LEAST_READING: f64 = 1e-3;

/// A stream's own clock at some time, and how fast it runs there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    own: f64,
    pace: f64,
}

impl Reading {
    pub fn new(plan: &Plan, class: usize, entry: usize, time: f64) -> Self {
        let stream = plan.model.classes[class].arrival.entry(entry);
        Self { own: plan.own_clock(class, entry, time), pace: stream.pace(plan.scenario_time(time)) }
    }
}

pub(super) fn certain_intensity(plan: &Plan) -> f64 {
    CERTAIN / plan.clock.shortest
}

/// The arrival intensity on a path with this last renewal, for a class that is tagged on paths.
#[inline]
pub(super) fn intensity_on_path(plan: &Plan, class: usize, last: Renewal, now: Reading) -> f64 {
    let gaps = plan.gaps[class].entry(last.entry);
    let on_own_clock = match &plan.palms[class] {
        Palm::Hazard(tables) => {
            let age = ((now.own - last.own) / gaps.scale).max(0.0);
            tables[last.entry].at(age).unwrap_or_else(|| hazard(&gaps.law, age))
        }
        Palm::Phase => {
            let phases = plan.model.classes[class].phases();
            phases.map_or(0.0, |phases| phases.rate_in(last.phase_at(plan, class, now.own)))
        }
        // Its weight is known only once a thinker has been chosen.
        Palm::Thinker => 1.0,
        _ => 1.0 / gaps.law.mean(),
    };
    now.pace * on_own_clock * plan.model.classes[class].mean_batch()
}

/// Turns the instants of a class's batches into its customers, up to a random one of the last batch. Gives the state
/// that this one leaves, but for the phase.
pub(super) fn fill_batches(batch: Option<&Batch>, arrivals: &mut Vec<f64>, source: &mut Source) -> ArrivalState {
    let Some((batch, last)) = batch.zip(arrivals.last().copied()) else { return ArrivalState::default() };
    arrivals.pop();
    for instant in std::mem::take(arrivals) {
        arrivals.extend(repeat_n(instant, batch.draw(source)));
    }
    let place = batch.draw_place(source);
    arrivals.extend(repeat_n(last, place.ahead + 1));
    ArrivalState { phase: 0, behind: place.behind }
}

/// The instants of one class's batches up to one at `time`.
pub(super) struct Past<'a> {
    pub plan: &'a Plan<'a>,
    pub random: &'a mut RandomStreams,
    pub class: usize,
    pub time: f64,
    pub arrivals: &'a mut Vec<f64>,
}

impl Past<'_> {
    /// Replaces the arrivals by new ones, and gives their weight, which may be 0. The class is not tagged on paths.
    pub fn draw(mut self) -> f64 {
        self.draw_instants() * self.plan.model.classes[self.class].mean_batch()
    }

    fn draw_instants(&mut self) -> f64 {
        self.arrivals.clear();
        let weight = match self.plan.palms[self.class] {
            Palm::Backward => self.run_backward(),
            Palm::BridgeLongestGap => self.bridge_longest_gap(),
            Palm::BridgeLastGap { ref longest } => self.bridge_last_gap(longest),
            Palm::Near { reach } => return self.keep_one_near(reach / self.plan.clock.tick) / (2.0 * reach),
            Palm::Lattice | Palm::Poisson | Palm::Hazard(_) | Palm::Thinker | Palm::Phase | Palm::Replay => {
                return self.keep_one_near(0.0) * certain_intensity(self.plan);
            }
        };
        self.arrivals.push(self.time);
        weight
    }

    fn reading(&self, entry: usize) -> Reading {
        Reading::new(self.plan, self.class, entry, self.time)
    }

    fn real_time(&self, own: f64) -> f64 {
        self.plan.real_time(self.class, 0, own).floor()
    }

    /// Whether the newest of several candidates takes the place of the one chosen so far, so that each ends up chosen
    /// in proportion to its weight. `total` includes the newest.
    fn replaces_choice(&mut self, weight: f64, total: f64) -> bool {
        self.random.choices.uniform() * total < weight
    }

    /// A whole number below `count`.
    fn choose_below(&mut self, count: usize) -> usize {
        (self.random.choices.uniform() * count as f64) as usize
    }

    fn run_backward(&mut self) -> f64 {
        let now = self.reading(0);
        let mut own = now.own - self.random.gaps(self.class).next();
        while own >= 0.0 && now.pace > 0.0 {
            self.arrivals.push(self.real_time(own.max(LEAST_READING)).min(self.time));
            own -= self.random.gaps(self.class).next();
        }
        self.arrivals.reverse();
        now.pace / self.plan.model.classes[self.class].gap().mean()
    }

    fn bridge_last_gap(&mut self, longest: &[f64]) -> f64 {
        let mut cursor = Cursor::at_start(self.plan, self.random, self.class);
        let mut total = 0.0;
        let mut kept = 0;
        loop {
            let weight = self.density_of_next_arrival(cursor.last, longest[cursor.last.entry]);
            total += weight;
            if weight > 0.0 && self.replaces_choice(weight, total) {
                kept = self.arrivals.len();
            }
            if cursor.next >= self.time {
                self.arrivals.truncate(kept);
                return total;
            }
            self.arrivals.push(cursor.next);
            cursor.pass_batch(self.plan, self.random, self.class);
        }
    }

    /// That the arrival after those drawn so far comes at the time in question.
    fn density_of_next_arrival(&self, last: Renewal, longest: f64) -> f64 {
        let gaps = self.plan.gaps[self.class].entry(last.entry);
        let now = self.reading(last.entry);
        let is_first_in_equilibrium = self.arrivals.is_empty() && !self.plan.model.classes[self.class].ordinary;
        let on_own_clock = if is_first_in_equilibrium {
            gaps.law.survival(now.own / gaps.scale) / gaps.law.mean()
        } else {
            let gap = (now.own - last.own).max(1.0) / gaps.scale;
            if gap > longest { 0.0 } else { gaps.law.density(gap) }
        };
        now.pace * on_own_clock
    }

    /// Gaps with a given sum are exchangeable, so n of them may be drawn as n − 1 and a longest one.
    fn bridge_longest_gap(&mut self) -> f64 {
        let law = self.plan.gaps[self.class].first();
        let now = self.reading(0);
        let mut gaps = std::mem::take(self.arrivals);
        let mut left = now.own;
        let mut longest = 0.0;
        let mut total = 0.0;
        let mut kept = 0;
        let mut closing_gap = left;
        while left > longest {
            let weight = (gaps.len() + 1) as f64 * law.law.density(left / law.scale);
            total += weight;
            if self.replaces_choice(weight, total) {
                kept = gaps.len();
                closing_gap = left;
            }
            let gap = self.random.gaps(self.class).next();
            left -= gap;
            longest = gap.max(longest);
            gaps.push(gap);
        }
        gaps.truncate(kept);
        gaps.insert(self.choose_below(kept + 1), closing_gap);

        // The last gap ends at the time in question; each of the others becomes the arrival that ends it.
        gaps.pop();
        let mut own = 0.0;
        for gap in &mut gaps {
            own += *gap;
            *gap = self.real_time(own);
        }
        *self.arrivals = gaps;
        total * now.pace
    }

    /// Counts the arrivals within `reach` of the time, and keeps the path up to one of them.
    fn keep_one_near(&mut self, reach: f64) -> f64 {
        let mut cursor = Cursor::at_start(self.plan, self.random, self.class);
        while cursor.next <= self.time + reach {
            self.arrivals.push(cursor.next);
            cursor.pass_batch(self.plan, self.random, self.class);
        }
        let before = self.arrivals.partition_point(|&arrival| arrival < self.time - reach);
        let near = self.arrivals.len() - before;
        let chosen = before + self.choose_below(near);
        self.arrivals.truncate(chosen + 1);
        near as f64
    }
}
