//! The fast paths: one station without preemption, where no list of events is needed.
//!
//! Within a class such a station serves in order, so a recursion only has to say when each customer starts.
//! Everything else follows from that in vector loops.

use super::merge::{self, Merger};
use super::recursions::{self, Line, Rounds};
use super::trace::due;
use super::workload::Sampler;
use super::{Engine, Trace, Window};
use crate::dist::BLOCK;
use crate::model::{Discipline, Preemption};
use crate::numerics::vector::vectorized;
use crate::sim::kernel::Setting;
use crate::sim::servers::Servers;
use crate::sim::{Cursor, Halt, Plan};

/// The priority recursion looks at every class for each customer.
const MOST_PRIORITIES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    InOrder,
    Priority,
    Rounds,
}

fn rule(plan: &Plan) -> Option<Rule> {
    let (model, station) = (plan.model, plan.model.station());
    // A service of no length ends after the arrivals of its instant, which only the kernel can tell.
    if model.stations.len() > 1
        || !station.speeds.is_empty()
        || model.classes.iter().any(|class| class.work().can_be_zero())
    {
        return None;
    }
    let plain_priority =
        station.servers == Some(1) && station.preemption == Preemption::None && station.orders.is_empty();
    match station.discipline {
        _ if plan.is_plain_fifo() => Some(Rule::InOrder),
        Discipline::Priority if plain_priority && !station.has_visits() => {
            (model.classes.len() <= MOST_PRIORITIES).then_some(Rule::Priority)
        }
        Discipline::Polling => (model.time_away(0) > 0.0).then_some(Rule::Rounds),
        _ => (model.time_away(0) > 0.0 && model.classes.len() == 1 && model.serves_in_order(0)).then_some(Rule::Rounds),
    }
}

pub(crate) fn has_fast_path(plan: &Plan) -> bool {
    rule(plan).is_some()
}

pub(super) struct Fast {
    rule: Rule,
    lines: Vec<Line>,
    opens: f64,
    servers: Servers,
    one_server: bool,
    rounds: Rounds,
    merger: Merger,
    /// With several servers: departures, with their classes, that lie past the windows so far.
    pending: Vec<(f64, usize)>,
    sampler: Sampler,
}

impl Fast {
    pub fn new(Setting { plan, supply, .. }: &mut Setting) -> Self {
        let (model, station) = (plan.model, plan.model.station());
        let line = |class: usize| {
            let mut epochs = vec![0.0; model.classes[class].initial];
            epochs.push(Cursor::at_start(plan, supply, class).next);
            Line { epochs, ..Line::default() }
        };
        let lines = (0..model.classes.len()).map(line).collect();
        let (opens, mut servers) = (supply.setup(0), Servers::new(station.servers));
        servers.open_at(opens);
        Self {
            rule: rule(plan).unwrap_or(Rule::InOrder),
            lines,
            opens,
            servers,
            one_server: station.servers == Some(1),
            rounds: Rounds::new(model, opens),
            merger: Merger::default(),
            pending: Vec::new(),
            sampler: Sampler::new(opens),
        }
    }

    /// Draws each class's customers until one arrives after `end`, and puts the others in the trace.
    fn arrive(&mut self, end: f64, Setting { supply, .. }: &mut Setting, trace: &mut Trace) {
        let first = trace.first_class();
        for (class, (line, flow)) in self.lines.iter_mut().zip(&mut trace.flows[first..]).enumerate() {
            while let Some(&last) = line.epochs.last().filter(|&&last| last <= end) {
                accumulate(&mut line.epochs, last, supply.gaps[class][0].take(BLOCK));
            }
            while line.works.len() < line.epochs.len() {
                line.works.extend_from_slice(supply.services[0][class][0].take(BLOCK));
            }
            line.fresh = line.fresh.end..due(&line.epochs, end);
            flow.arrivals.extend_from_slice(&line.epochs[line.fresh.clone()]);
        }
    }

    /// Turns each line's new starts into waits, sojourns and departures.
    fn settle(&mut self, end: f64, trace: &mut Trace) {
        let first = trace.first_class();
        for (class, (line, flow)) in self.lines.iter_mut().zip(&mut trace.flows[first..]).enumerate() {
            let starts = &line.starts[..line.started];
            combine(&mut flow.waits, starts, &line.epochs, |start, epoch| start - epoch);
            combine(&mut flow.sojourns, &flow.waits, &line.works, |wait, work| wait + work);
            flow.starts.extend_from_slice(starts);
            match self.one_server {
                true => combine(&mut flow.departures, starts, &line.works, |start, work| start + work),
                false => self.pending.extend(starts.iter().zip(&line.works).map(|(start, work)| (start + work, class))),
            }
        }
        if !self.one_server {
            let keys = merge::sort_due(&mut self.pending, end, &mut self.merger);
            merge::append_times(keys, &mut trace.flows[0].departures);
            if first > 0 {
                keys.iter().for_each(|&key| trace.flows[1 + merge::class_of(key)].departures.push(merge::time_of(key)));
            }
        }
    }
}

/// Appends `operation` of the pairs from two lists, the first of which is the shorter.
#[inline]
fn combine(out: &mut Vec<f64>, left: &[f64], right: &[f64], operation: impl Fn(f64, f64) -> f64) {
    vectorized(
        #[inline(always)]
        move || out.extend(left.iter().zip(right).map(move |(&left, &right)| operation(left, right))),
    );
}

/// Appends the epochs that follow `time`. Sums of ticks are exact in any order, so four are made in one step.
fn accumulate(epochs: &mut Vec<f64>, mut time: f64, gaps: &[f64]) {
    let known = epochs.len();
    epochs.extend_from_slice(gaps);
    let (fours, rest) = epochs[known..].as_chunks_mut::<4>();
    for four in fours {
        let [a, b, c, d] = *four;
        *four = [time + a, time + (a + b), time + (a + b + c), time + ((a + b) + (c + d))];
        time = four[3];
    }
    for gap in rest {
        time += *gap;
        *gap = time;
    }
}

impl Engine for Fast {
    fn advance(&mut self, window: Window, setting: &mut Setting, traces: &mut [Trace]) -> Result<(), Halt> {
        let trace = &mut traces[0];
        self.arrive(window.to, setting, trace);
        let (all, classes) = trace.flows.split_at_mut(1);
        let (all, lines) = (&mut all[0], &mut self.lines[..]);
        let merged = self.merger.merge(classes.iter().map(|flow| &flow.arrivals[..]));
        merge::append_times(merged, &mut all.arrivals);
        lines.iter_mut().for_each(Line::make_room);
        // With one class, its own lists are those of all.
        let all = (!classes.is_empty()).then_some(all);
        match (self.rule, all) {
            (Rule::InOrder, None) => recursions::in_order(&mut lines[0], &mut self.servers, self.one_server),
            (Rule::InOrder, Some(all)) => {
                recursions::merged_in_order(lines, merged, &mut self.servers, all, self.one_server)
            }
            (Rule::Priority, all) => recursions::by_priority(lines, &mut self.servers, window.to, all),
            (Rule::Rounds, all) => self.rounds.advance(lines, window.to, &mut setting.supply, &mut trace.visits, all),
        }
        self.settle(window.to, trace);
        if setting.plan.model.observe.has(crate::table::Metric::Workload) {
            self.sampler.sample(window, &self.lines, trace, self.one_server && self.rule != Rule::Rounds);
        }
        self.lines.iter_mut().for_each(Line::forget_started);
        Ok(())
    }

    fn opens(&self) -> f64 {
        self.opens
    }

    fn shift(&mut self, by: f64) {
        let epochs = self.lines.iter_mut().flat_map(|line| &mut line.epochs);
        epochs.chain(self.pending.iter_mut().map(|pending| &mut pending.0)).for_each(|time| *time -= by);
        self.servers.shift(by);
        self.rounds.now -= by;
        self.sampler.shift(by);
    }
}
