//! How near a path is to a target's events. A poor guess costs precision, but biases nothing.
//!
//! It looks only at who is present and since when, and never at a time that a copy draws anew.

use super::census::{Census, Quantity, Running, Target};
use super::upstream::Upstream;
use crate::model::Discipline;
use crate::sim::plan::Plan;

const LEAST_LOAD: f64 = 0.05;
const MOST_SHARE_ABOVE: f64 = 0.9;
const MOST_SCV: f64 = 100.0;

/// Whom a customer must wait for.
#[derive(Clone, Copy, PartialEq)]
enum Ahead {
    Earlier,
    HigherOrEarlier,
    Later,
    Everybody,
}

pub(super) struct Importance {
    target: Target,
    ahead: Ahead,
    /// By class, in ticks: how long one customer holds up those behind it, on a path to a long wait.
    delays: Vec<f64>,
    /// By class: what the arrivals who overtake multiply a delay by.
    stretches: Vec<f64>,
    /// By class: what one of them adds to the count of the target's classes.
    worths: Vec<f64>,
    servers: f64,
    upstream: Upstream,
    /// By class, while the importance is worked out.
    before: Vec<f64>,
}

impl Importance {
    pub fn new(plan: &Plan, target: Target) -> Self {
        let (model, traffic) = (plan.model, &plan.traffic);
        let by_load = |&a: &usize, &b: &usize| traffic.load(model, a).total_cmp(&traffic.load(model, b));
        let index = model.stations_in(target.scope).max_by(by_load).unwrap_or(0);
        let station = &model.stations[index];
        let ahead = match station.discipline {
            Discipline::Fifo => Ahead::Earlier,
            Discipline::Priority => Ahead::HigherOrEarlier,
            Discipline::Lcfs => Ahead::Later,
            _ => Ahead::Everybody,
        };

        let classes = 0..model.classes.len();
        let service = |class: usize| model.classes[class].service[index].first();
        let in_turn = |class: usize| service(class).mean() / station.total_speed();
        let loads: Vec<f64> = classes.clone().map(|class| traffic.visit_rate(index, class) * in_turn(class)).collect();
        let is_behind = |class: usize| ahead == Ahead::HigherOrEarlier && target.group.is_some_and(|own| class > own);
        let load: f64 = classes.clone().filter(|&class| !is_behind(class)).map(|class| loads[class]).sum();
        let load = load.clamp(LEAST_LOAD, 1.0);

        // A queue grows long by about swapping its two rates. The services take their share of that by their variability.
        let delay = |class: usize| {
            let scv = service(class).scv().min(MOST_SCV);
            let share = scv / (scv + traffic.classes[class].dispersion).max(f64::MIN_POSITIVE);
            in_turn(class) * load.powf(-share) / plan.clock.tick
        };
        let stretch = |class: usize| match ahead {
            Ahead::HigherOrEarlier => 1.0 / (1.0 - (loads[..class].iter().sum::<f64>() / load).min(MOST_SHARE_ABOVE)),
            Ahead::Later => 1.0 / (1.0 - load.sqrt().min(MOST_SHARE_ABOVE)),
            _ => 1.0,
        };
        let worth = |class: usize| match target.group {
            Some(own) if own != class => f64::from(!is_behind(class)) * traffic.visit_rate(index, own) * in_turn(class),
            _ => 1.0,
        };
        Self {
            target,
            ahead,
            delays: classes.clone().map(delay).collect(),
            stretches: classes.clone().map(stretch).collect(),
            worths: classes.clone().map(worth).collect(),
            servers: station.servers.map_or(0.0, |servers| servers as f64),
            upstream: target.scope.map(|station| Upstream::of(plan, station)).unwrap_or_default(),
            before: vec![0.0; classes.len()],
        }
    }

    pub fn of(&mut self, census: &Census, now: f64) -> f64 {
        let on_the_way = self.upstream.worth(&census.elsewhere);
        match (self.target.quantity, self.target.group) {
            (Quantity::Count, None) => census.of_all as f64 + on_the_way,
            (Quantity::Count, _) => {
                let here: f64 =
                    census.present.iter().zip(&self.worths).map(|(&count, worth)| count as f64 * worth).sum();
                here + on_the_way
            }
            _ => self.longest_time(census, now) + on_the_way * self.delays[self.lowest_class()],
        }
    }

    fn lowest_class(&self) -> usize {
        self.target.group.unwrap_or(self.delays.len() - 1)
    }

    /// The most that any customer of the target's classes has waited and may expect to wait, or one who came now.
    fn longest_time(&mut self, census: &Census, now: f64) -> f64 {
        let lowest = self.lowest_class();
        let newcomer = Running { since: now, class: lowest };
        self.before.fill(0.0);
        if matches!(self.ahead, Ahead::HigherOrEarlier | Ahead::Everybody) {
            self.count_those_who_go_first(census);
        }

        let is_one_line = self.ahead != Ahead::HigherOrEarlier;
        // Those in service are in the list of stays, and all but one of them hold up nobody.
        let beside = if self.target.quantity == Quantity::Stay { (self.servers - 1.0).max(0.0) } else { 0.0 };
        let mut longest = f64::NEG_INFINITY;
        let mut consider = |&Running { since, class }: &Running| {
            let before = &mut self.before[if is_one_line { 0 } else { class }];
            if self.target.holds(class) {
                let left = (*before - beside * self.delays[class]).max(0.0);
                longest = longest.max(now - since + self.stretches[class] * left);
            }
            if self.ahead != Ahead::Everybody {
                *before += self.delays[class];
            }
        };
        match self.ahead {
            Ahead::Later => [newcomer].iter().chain(census.running.iter().rev()).for_each(&mut consider),
            _ => census.running.iter().chain([&newcomer]).for_each(&mut consider),
        }

        // Before anybody can wait, the servers must fill.
        let idle = if self.target.quantity == Quantity::Wait { self.servers - census.of_all as f64 } else { 0.0 };
        longest - idle.max(0.0) * self.delays[lowest]
    }

    /// Whenever they came.
    fn count_those_who_go_first(&mut self, census: &Census) {
        for running in &census.running {
            self.before[running.class] += self.delays[running.class];
        }
        let mut higher = 0.0;
        for before in &mut self.before {
            higher += std::mem::replace(before, higher);
        }
        if self.ahead == Ahead::Everybody {
            self.before[0] = higher;
        }
    }
}
