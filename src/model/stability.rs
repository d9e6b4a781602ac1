//! Whether a system has a steady state.
//!
//! Each rule declares the features that it covers. Where none applies, only a simulation can tell.

use std::fmt;

use super::class::Class;
use super::dispatch::DispatchRule;
use super::features::{Feature, Features, Uncovered};
use super::station::{Discipline, Preemption, Room, Visit};
use super::system::Model;
use crate::dist::Dist;
use crate::numerics::Complex;
use crate::words::number;

/// A load that differs from 1 by rounding alone is 1.
const SATURATED: f64 = 1.0 - 1e-12;

/// What every rule covers.
const CONSTANT_INPUT: Features = Features::START.union(Features::BURSTS).and(&[
    Feature::Series,
    Feature::Routing,
    Feature::Blocking,
    Feature::SeveralClasses,
    Feature::RenewalArrivals,
    Feature::InstantService,
]);

/// Customers who cannot pile up are set apart before any rule is applied to the others.
const SELF_LIMITING: Features = Features::of(&[Feature::Capacity, Feature::Patience, Feature::ClosedClass]);

/// The load must be below 1. That is enough, unless visits are limited or work is repeated.
const LOAD_RULE: Features = CONSTANT_INPUT.union(Features::ORDERS_BY_LOT_OR_SIZE).and(&[
    Feature::Dispatch,
    Feature::SeveralServers,
    Feature::InfiniteServers,
    Feature::Speeds,
    Feature::Priority,
    Feature::PriorityOrders,
    Feature::Lcfs,
    Feature::ProcessorSharing,
    Feature::Polling,
    Feature::Resume,
    Feature::RepeatDifferent,
    Feature::RepeatIdentical,
    Feature::Vacations,
    Feature::Switchovers,
    Feature::GatedVisits,
    Feature::LimitedVisits,
]);

/// The load with the work that is repeated must be below 1 (Gaver 1962).
const REPEATS_RULE: Features =
    CONSTANT_INPUT.and(&[Feature::Priority, Feature::Lcfs, Feature::RepeatDifferent, Feature::RepeatIdentical]);

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Stability {
    /// With the load that decides it, which is below 1.
    Stable(f64),
    /// Whatever the load: the room is limited, or all classes are closed or give up.
    Bounded,
    /// Only a simulation can tell.
    Unknown(NoRule),
    /// With the cause.
    Unstable(String),
}

/// Why no rule decides.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NoRule {
    Uncovered(Uncovered),
    InterruptionsNotPoisson,
    /// The station would be overloaded if all came who enter the system.
    Thinned,
    /// The station would be overloaded if nobody gave up, and those who never do can be overtaken.
    Overtaken,
    /// The station's servers lose time while they are blocked.
    Blocked,
    /// Every load is below 1, but the classes can starve each other's stations (Rybko and Stolyar 1992; Bramson 1994).
    Loops,
    /// Round robin may send all of one class to one server.
    InStepWithTurns,
}

impl fmt::Display for NoRule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uncovered(features) => features.fmt(formatter),
            Self::InterruptionsNotPoisson => {
                formatter.write_str("where work is repeated, it needs those who interrupt to be a Poisson stream")
            }
            Self::Thinned => formatter.write_str("it does not know how many customers get past the earlier stations"),
            Self::Blocked => formatter.write_str("it does not know how much time the servers lose to blocking"),
            Self::Loops => formatter.write_str("loads below 1 do not prove that a network with such loops is stable"),
            Self::InStepWithTurns => formatter.write_str("regular arrivals can load servers in turn unequally"),
            Self::Overtaken => formatter.write_str(
                "it does not know how much time the closed or impatient classes leave to those whom they overtake",
            ),
        }
    }
}

impl Stability {
    /// `cause` is given the load in words.
    fn of_load(load: f64, cause: impl FnOnce(String) -> String) -> Self {
        if load < SATURATED {
            return Self::Stable(load);
        }
        let shown = if load.is_finite() { number(load) } else { "infinite".into() };
        Self::Unstable(cause(shown))
    }

    fn of_load_with_repeats(load: f64) -> Self {
        Self::of_load(load, |load| format!("with the work that is repeated its load is {load}, and must be below 1"))
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown(_))
    }
}

impl Model {
    /// That of the first station that is not stable, or of the most loaded one.
    pub fn overall_stability(&self) -> Stability {
        let mut highest_load: f64 = 0.0;
        let mut unknown = None;
        for (index, station) in self.stations.iter().enumerate() {
            match self.stability(index) {
                Stability::Stable(load) => highest_load = highest_load.max(load),
                Stability::Bounded => {}
                Stability::Unknown(reason) => unknown = unknown.or(Some(reason)),
                Stability::Unstable(cause) if !self.is_network() => return Stability::Unstable(cause),
                Stability::Unstable(cause) => {
                    return Stability::Unstable(format!("at station `{}`, {cause}", station.name));
                }
            }
        }
        let unknown = unknown.or_else(|| (!self.loads_decide()).then_some(NoRule::Loops));
        unknown.map_or(Stability::Stable(highest_load), Stability::Unknown)
    }

    pub fn stability(&self, station: usize) -> Stability {
        if let Err(features) = self.gate_in(Some(station), LOAD_RULE.union(SELF_LIMITING)) {
            return Stability::Unknown(NoRule::Uncovered(features));
        }
        let classes = 0..self.classes.len();
        let piling_up: Vec<usize> = classes.filter(|&class| self.can_pile_up(station, class)).collect();
        if piling_up.is_empty() {
            return Stability::Bounded;
        }
        let stability = if piling_up.len() == self.visitors(station).count() {
            self.stability_if_all_stay(station)
        } else {
            self.stability_of_some(station, &piling_up)
        };
        let is_thinned = || piling_up.iter().any(|&class| self.is_thinned_before(station, &self.classes[class]));
        let loses_time = || self.can_be_blocked_at(station);
        match stability {
            Stability::Unstable(_) if is_thinned() => Stability::Unknown(NoRule::Thinned),
            Stability::Stable(_) if loses_time() => Stability::Unknown(NoRule::Blocked),
            Stability::Stable(_) if self.may_keep_step_with_turns(station) => {
                Stability::Unknown(NoRule::InStepWithTurns)
            }
            _ => stability,
        }
    }

    fn may_keep_step_with_turns(&self, station: usize) -> bool {
        let dispatch = self.stations[station].dispatches();
        dispatch.is_some_and(|dispatch| dispatch.rule == DispatchRule::RoundRobin)
            && self.visitors(station).map(|class| class.route.visits(station).ceil()).sum::<f64>() > 1.0
            && self.visitors(station).all(|class| class.gap().is_discrete())
    }

    /// Whether the number of a class at a station could grow without bound.
    pub fn can_pile_up(&self, station: usize, class: usize) -> bool {
        let place = &self.stations[station];
        let class = &self.classes[class];
        // Patience ends with the first start of service, which only a gate puts off under these disciplines.
        let takes_newcomers = place.shares() || (place.discipline == Discipline::Lcfs && place.preempts());
        let all_start = takes_newcomers && place.visit != Visit::Gated;
        let gives_up = class.patience[station].is_some() && !all_start;
        class.route.reaches(station) && place.room == Room::Unlimited && !class.is_closed() && !gives_up
    }

    /// Whether any class that comes to a station cannot pile up there.
    pub fn limits_a_class(&self, station: usize) -> bool {
        (0..self.classes.len())
            .any(|class| self.classes[class].route.reaches(station) && !self.can_pile_up(station, class))
    }

    /// Σ λ·E X over the classes that can pile up at a station.
    pub fn load_that_piles_up(&self, station: usize) -> f64 {
        let piling_up = self.classes.iter().enumerate().filter(|&(class, _)| self.can_pile_up(station, class));
        piling_up.map(|(_, class)| class.rate() * class.demand(station)).sum()
    }

    /// Those who can pile up must be stable alone. That is enough if the others cannot overtake them, since a long
    /// queue then sends the impatient away and holds the closed. Else all must be stable as if nobody gave up.
    fn stability_of_some(&self, station: usize, piling_up: &[usize]) -> Stability {
        let place = &self.stations[station];
        let load = self.load_that_piles_up(station) / place.usable_speed();
        let alone = Stability::of_load(load, |load| {
            format!("the load of the open classes that never give up is {load}, and must be below 1")
        });
        let go_first = place.discipline == Discipline::Priority
            && place.orders.is_empty()
            && piling_up.iter().copied().eq(0..piling_up.len());
        let keep_their_turn = place.discipline == Discipline::Fifo || place.shares() || go_first;
        let loses_time = place.repeats() || matches!(place.visit, Visit::Limited(_));
        if place.repeats() && matches!(alone, Stability::Unstable(_)) && self.repeats_may_save_work(station) {
            return Stability::Unknown(NoRule::Overtaken);
        }
        if matches!(alone, Stability::Unstable(_)) || (keep_their_turn && !loses_time) {
            return alone;
        }
        match self.stability_if_all_stay(station) {
            Stability::Stable(load) if !self.visitors(station).any(Class::is_closed) => Stability::Stable(load),
            _ => Stability::Unknown(NoRule::Overtaken),
        }
    }

    fn stability_if_all_stay(&self, station: usize) -> Stability {
        let place = &self.stations[station];
        let whose = if place.usable_speed() < place.total_speed() { "the slowest servers'" } else { "its" };
        let load = self.offered(station) / place.usable_speed();
        let by_load = Stability::of_load(load, |load| format!("{whose} load is {load}, and must be below 1"));
        let is_overloaded = matches!(by_load, Stability::Unstable(_));
        if self.repeats_change_the_load(station) && (!is_overloaded || self.repeats_may_save_work(station)) {
            return self.stability_with_repeats(station);
        }
        match place.visit {
            Visit::Limited(limit) if !is_overloaded => self.stability_with_limited_visits(station, limit),
            _ => by_load,
        }
    }

    /// A fresh draw of an exponential time is as long as what was left.
    fn repeats_change_the_load(&self, station: usize) -> bool {
        let features = self.features_in(Some(station));
        let is_memoryless = self.services_at(station).all(Dist::is_exponential);
        features.has(Feature::RepeatIdentical) || (features.has(Feature::RepeatDifferent) && !is_memoryless)
    }

    /// A fresh draw can be shorter than what was left, unless a service only comes nearer its end as it goes on.
    fn repeats_may_save_work(&self, station: usize) -> bool {
        let ages = |law: &Dist| law.fixed().is_some() || law.gamma().is_some_and(|(shape, _)| shape >= 1.0);
        self.stations[station].preemption == Preemption::RepeatDifferent && !self.services_at(station).all(ages)
    }

    /// The busiest queue must get fewer arrivals in a cycle than a visit may serve.
    fn stability_with_limited_visits(&self, station: usize, limit: usize) -> Stability {
        let load = self.load(station);
        let rates = self.classes.iter().map(|class| class.visit_rate(station));
        let busiest_rate = match self.stations[station].discipline {
            Discipline::Polling => rates.fold(0.0, f64::max),
            _ => rates.sum(),
        };
        let total = load + busiest_rate * self.time_away(station) / limit as f64;
        Stability::of_load(total, |total| {
            format!(
                "with at most {limit} served in a visit, the load {} plus λ·(time away)/limit is {total}, and must be \
                 below 1",
                number(load)
            )
        })
    }

    fn stability_with_repeats(&self, station: usize) -> Stability {
        if let Err(features) = self.gate_in(Some(station), REPEATS_RULE) {
            return Stability::Unknown(NoRule::Uncovered(features));
        }
        // A later station is fed by departures.
        if station > 0 || self.is_routed() {
            return Stability::Unknown(NoRule::InterruptionsNotPoisson);
        }
        let preemption = self.stations[station].preemption;
        match self.stations[station].discipline {
            Discipline::Lcfs => self.stability_of_lcfs_with_repeats(preemption),
            _ => self.stability_of_priority_with_repeats(preemption),
        }
    }

    /// Each customer must be interrupted less than once on average.
    fn stability_of_lcfs_with_repeats(&self, preemption: Preemption) -> Stability {
        if !self.is_poisson() {
            return Stability::Unknown(NoRule::InterruptionsNotPoisson);
        }
        let rate = self.rate();
        let of_class = |class: &Class| class.rate() / rate * mean_interruptions(class.work(), rate, preemption);
        Stability::of_load_with_repeats(self.classes.iter().map(of_class).sum())
    }

    fn stability_of_priority_with_repeats(&self, preemption: Preemption) -> Stability {
        let highest = &self.classes[0];
        let mut load = highest.load();
        let mut rate_above = highest.rate();
        for (index, class) in self.classes.iter().enumerate().skip(1) {
            let poisson_above = self.classes[..index].iter().all(Class::is_poisson);
            if load < SATURATED && !poisson_above {
                // A long-tailed service waits infinitely long on average for a gap that it fits into.
                let never_fits = preemption == Preemption::RepeatIdentical
                    && class.work().decay_rate() == 0.0
                    && highest.gap().decay_rate() > 0.0;
                if never_fits {
                    return Stability::of_load_with_repeats(f64::INFINITY);
                }
                return Stability::Unknown(NoRule::InterruptionsNotPoisson);
            }
            load += class.rate() * mean_interruptions(class.work(), rate_above, preemption) / rate_above;
            rate_above += class.rate();
        }
        Stability::of_load_with_repeats(load)
    }
}

/// How often a Poisson stream of this rate interrupts one service.
fn mean_interruptions(work: &Dist, rate: f64, preemption: Preemption) -> f64 {
    match preemption {
        Preemption::RepeatIdentical => work.mgf(rate) - 1.0,
        _ => 1.0 / work.transform(Complex::from(rate)).re - 1.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;
    use crate::testing::{model, model_with};

    fn deciding_load(station: &str) -> f64 {
        let text =
            format!("[station]\n{station}\n[[class]]\narrival = {{ dist = 'exponential', rate = 0.2 }}\nservice = 2");
        match model(&text).stability(0) {
            Stability::Stable(load) => load,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn each_rule_gives_its_load() {
        assert_near(deciding_load("servers = 2"), 0.2, 1e-15);
        assert_near(deciding_load("vacation = 3\nvisit = 'limited'\nlimit = 2"), 0.4 + 0.2 * 3.0 / 2.0, 1e-15);
        assert_near(deciding_load("discipline = 'lcfs'\npreemption = 'repeat-identical'"), 0.4f64.exp() - 1.0, 1e-12);
    }

    const PATIENT: &str = "";
    const IMPATIENT: &str = "patience = 5";
    const CLOSED: &str = "[[class]]\npopulation = 50\nthink = 1\nservice = 1\n";

    /// A class with this load on one server.
    fn open(load: f64, rest: &str) -> String {
        format!("[[class]]\narrival = {{ dist = 'exponential', rate = {load} }}\nservice = 1\n{rest}\n")
    }

    /// The reader refuses the steady state of an unstable system, so it is read with `times`, which are then dropped.
    fn steady_model(text: &str) -> Model {
        let mut model = model(&format!("{text}[run]\ntimes = [1]"));
        model.run.times.clear();
        model
    }

    fn stability_of(station: &str, classes: &[String]) -> Stability {
        steady_model(&format!("[station]\n{station}\n{}", classes.concat())).stability(0)
    }

    #[track_caller]
    fn assert_unstable(stability: Stability, words: &str) {
        assert!(matches!(&stability, Stability::Unstable(cause) if cause.contains(words)), "{stability:?}");
    }

    #[test]
    fn limited_room_patience_or_a_population_bounds_any_load() {
        assert_eq!(stability_of("capacity = 5", &[open(3.0, PATIENT)]), Stability::Bounded);
        assert_eq!(stability_of("waiting_room = 0", &[open(3.0, PATIENT)]), Stability::Bounded);
        assert_eq!(stability_of("", &[open(3.0, IMPATIENT), CLOSED.into()]), Stability::Bounded);
        assert_unstable(stability_of("capacity = 'infinite'", &[open(3.0, PATIENT)]), "its load is 3");
    }

    #[test]
    fn patience_bounds_nothing_where_every_newcomer_starts() {
        for station in ["discipline = 'processor-sharing'", "discipline = 'lcfs'\npreemption = 'resume'"] {
            let classes = [open(3.0, IMPATIENT)];
            assert_unstable(stability_of(station, &classes), "its load is 3");
            assert_unstable(stability_of(&format!("{station}\nvacation = 1"), &classes), "its load is 3");
            let gated = format!("{station}\nvacation = 1\nvisit = 'gated'");
            assert_eq!(stability_of(&gated, &classes), Stability::Bounded);
        }
    }

    #[test]
    fn those_who_can_pile_up_must_be_stable_alone() {
        for others in [open(3.0, IMPATIENT), CLOSED.into()] {
            for station in ["", "discipline = 'priority'"] {
                assert_eq!(stability_of(station, &[open(0.5, PATIENT), others.clone()]), Stability::Stable(0.5));
                assert_unstable(stability_of(station, &[open(1.0, PATIENT), others.clone()]), "never give up is 1");
            }
        }
    }

    #[test]
    fn those_who_are_overtaken_are_known_to_be_stable_only_if_all_would_be() {
        let behind = |first: String| stability_of("discipline = 'priority'", &[first, open(0.5, PATIENT)]);
        assert_eq!(behind(open(0.25, IMPATIENT)), Stability::Stable(0.75));
        assert_eq!(behind(open(3.0, IMPATIENT)), Stability::Unknown(NoRule::Overtaken));
        assert_eq!(behind(CLOSED.into()), Stability::Unknown(NoRule::Overtaken));
    }

    #[test]
    fn an_overload_behind_a_station_that_sheds_customers_is_undecided() {
        let second_of = |first: &str, rest: &str| {
            let class = open(0.5, rest).replace("service = 1", "service = { a = 1, b = 4 }");
            steady_model(&format!("[[station]]\nname = 'a'\n{first}\n[[station]]\nname = 'b'\n{class}")).stability(1)
        };
        assert_eq!(second_of("capacity = 1", PATIENT), Stability::Unknown(NoRule::Thinned));
        assert_eq!(second_of("", "patience = { a = 1 }"), Stability::Unknown(NoRule::Thinned));
        assert_eq!(second_of("", "patience = { b = 1 }"), Stability::Bounded);
        assert_unstable(second_of("", PATIENT), "its load is 2");
    }

    #[test]
    fn a_feature_that_no_rule_declares_leaves_stability_unknown_by_name() {
        let declared = LOAD_RULE.union(SELF_LIMITING);
        let undeclared: Vec<&Feature> = Feature::ALL.iter().filter(|&&feature| !declared.has(feature)).collect();
        assert!(!undeclared.is_empty());
        for &feature in undeclared {
            let Stability::Unknown(reason) = model_with(feature).stability(0) else { panic!("{feature:?}") };
            assert!(reason.to_string().contains(feature.name()), "{reason}");
        }
    }

    #[test]
    fn the_rule_for_repeats_declines_several_servers() {
        let mut model = model_with(Feature::RepeatIdentical);
        model.stations[0].servers = Some(2);
        let Stability::Unknown(reason) = model.stability(0) else { panic!() };
        assert_eq!(reason.to_string(), "it does not cover several servers");
    }
}
