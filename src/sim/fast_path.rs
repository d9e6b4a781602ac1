//! Which systems need no list of events, or only a plain one. Each fast path declares the features that it covers; the kernel takes all
//! the rest, and proves each of them in a test.

use std::fmt;

use crate::dist::Dist;
use crate::model::{Class, Feature, Features, Model, Schedule, Uncovered};
use crate::table::{LawUse, Metric};

/// The priority recursion looks at every class for each customer.
const MOST_PRIORITIES: usize = 32;

const OPEN_CLASSES: Features =
    Features::START.union(Features::BURSTS).and(&[Feature::RenewalArrivals, Feature::SeveralClasses]);
const EQUAL_SERVERS: &[Feature] = &[Feature::SeveralServers, Feature::InfiniteServers];
const ONE_SERVER_OVER_TIME: Features =
    Features::START.and(&[Feature::OverTime, Feature::RenewalArrivals, Feature::RateProfile, Feature::InstantService]);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum FastPath {
    InOrder,
    Priority,
    Rounds,
    Impatient,
    Network,
    /// Many replicas at once, one in each lane of a vector.
    SideBySide,
    InOrderOverTime,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum NoFastPath {
    Uncovered(Uncovered),
    /// Completes "it needs …".
    Needs(&'static str),
    /// One before it applies too.
    Superseded,
}

impl fmt::Display for NoFastPath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uncovered(features) => features.fmt(formatter),
            Self::Needs(what) => write!(formatter, "it needs {what}"),
            Self::Superseded => formatter.write_str("a faster path applies"),
        }
    }
}

pub(super) fn need(holds: bool, what: &'static str) -> Result<(), NoFastPath> {
    if holds { Ok(()) } else { Err(NoFastPath::Needs(what)) }
}

impl FastPath {
    /// Those for the model's kind of question, the fastest first.
    pub fn candidates(model: &Model) -> &'static [Self] {
        if model.is_transient() {
            &[Self::SideBySide, Self::InOrderOverTime]
        } else {
            &[Self::InOrder, Self::Priority, Self::Rounds, Self::Impatient, Self::Network]
        }
    }

    pub fn exists_for(model: &Model) -> bool {
        Self::candidates(model).iter().any(|path| path.admits(model).is_ok())
    }

    pub fn covers(self) -> Features {
        match self {
            Self::InOrder => OPEN_CLASSES.and(EQUAL_SERVERS),
            Self::Priority => OPEN_CLASSES.and(&[Feature::Priority]),
            Self::Rounds => OPEN_CLASSES.and(&[
                Feature::Polling,
                Feature::Switchovers,
                Feature::Vacations,
                Feature::GatedVisits,
                Feature::LimitedVisits,
            ]),
            Self::Impatient => Features::START.union(Features::BURSTS).and(&[
                Feature::RenewalArrivals,
                Feature::SeveralServers,
                Feature::Patience,
            ]),
            Self::Network => Features::of(EQUAL_SERVERS).and(&[
                Feature::Series,
                Feature::Routing,
                Feature::SeveralClasses,
                Feature::RenewalArrivals,
                Feature::PhasedArrivals,
                Feature::OrdinaryStart,
                Feature::ClosedClass,
            ]),
            Self::SideBySide => ONE_SERVER_OVER_TIME,
            Self::InOrderOverTime => ONE_SERVER_OVER_TIME.and(EQUAL_SERVERS).and(&[
                Feature::SeveralClasses,
                Feature::PhasedArrivals,
                Feature::ArrivalSchedule,
                Feature::ServiceScheduleAtArrival,
                Feature::ServiceScheduleAtStart,
            ]),
        }
    }

    pub fn admits(self, model: &Model) -> Result<(), NoFastPath> {
        model.gate(self.covers()).map_err(NoFastPath::Uncovered)?;
        let features = model.features();
        let several_classes = features.has(Feature::SeveralClasses);
        if model.is_transient() {
            need(!model.observe.has_any(Metric::OF_SERVERS), "a run without `busy`, `utilization` and `throughput`")?;
        }
        match self {
            Self::Impatient => {
                need(features.has(Feature::Patience), "patience")?;
                need(!model.observe.has(Metric::Workload), "a run without the `workload`")?;
                need_positive_service(model)
            }
            Self::Network => {
                need(model.is_network(), "several stations, or a route")?;
                need(!model.observe.has(Metric::Workload), "a run without the `workload`")?;
                // Only the kernel puts in order those who come to a station at the same instant.
                let mut services = (0..model.stations.len()).flat_map(|station| model.services_at(station));
                need(!services.any(Dist::has_fixed_values), "service times with a density")
            }
            Self::InOrder => need_positive_service(model),
            Self::Priority => {
                need(features.has(Feature::Priority), "priorities")?;
                need(model.classes.len() <= MOST_PRIORITIES, "at most 32 classes")?;
                need_positive_service(model)
            }
            Self::Rounds => {
                let absence = if several_classes { Feature::Switchovers } else { Feature::Vacations };
                need(features.has(absence), "switchovers, or one class with vacations")?;
                need_positive_service(model)
            }
            Self::SideBySide => Ok(()),
            // A tagged customer meets another class's arrival at its very instant only on a lattice.
            Self::InOrderOverTime => need(
                !several_classes || !model.classes.iter().any(arrives_on_lattice),
                "one class, or none whose arrivals lie on a lattice",
            ),
        }
    }

    /// For `--explain`.
    pub fn report(self, refusal: Option<NoFastPath>) -> LawUse {
        let (method, system) = match self {
            Self::InOrder | Self::InOrderOverTime => ("fast-fifo", "first come first served, on equal servers"),
            Self::Priority => ("fast-priority", "one server, priority without preemption"),
            Self::Rounds => ("fast-rounds", "polling, or one class with vacations"),
            Self::Impatient => ("fast-patience", "one class that gives up, first come first served"),
            Self::Network => ("fast-network", "a network, first come first served on equal servers"),
            Self::SideBySide => ("fast-lanes", "one class at one server, first come first served"),
        };
        LawUse {
            method: method.into(),
            system: system.into(),
            source: "the simulator: a recursion in place of the event kernel".into(),
            declined: refusal.map(|refusal| refusal.to_string()),
        }
    }
}

/// A service of no length ends after the arrivals of its instant, which only the kernel can tell.
fn need_positive_service(model: &Model) -> Result<(), NoFastPath> {
    let mut services = model.classes.iter().flat_map(|class| &class.service).flat_map(Schedule::entries);
    need(!services.any(|law| law.can_be_zero()), "service that always takes time")
}

fn arrives_on_lattice(class: &Class) -> bool {
    class.ordinary && class.arrival.entries().any(|stream| stream.gap.has_fixed_values())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{model, model_over_time_with, model_with};

    #[test]
    fn a_feature_that_a_fast_path_has_not_declared_makes_it_decline_by_name() {
        for &feature in Feature::ALL {
            for model in [model_with(feature), model_over_time_with(feature)] {
                for path in FastPath::candidates(&model).iter().filter(|path| !path.covers().has(feature)) {
                    let reason = path.report(path.admits(&model).err()).declined.unwrap_or_default();
                    assert!(reason.contains(feature.name()), "{path:?} with {feature:?}: {reason}");
                }
            }
        }
    }

    #[test]
    fn preemption_leaves_only_the_kernel() {
        let class = "[[class]]\narrival = 5\nservice = 1\n";
        let priority = |preemption: &str| {
            model(&format!("[station]\ndiscipline = 'priority'\npreemption = '{preemption}'\n{class}{class}"))
        };
        assert_eq!(FastPath::Priority.admits(&priority("none")), Ok(()));
        let reason = FastPath::Priority.admits(&priority("resume")).unwrap_err();
        assert_eq!(reason.to_string(), "it does not cover preemption with resume");
        assert!(!FastPath::exists_for(&priority("resume")));
    }
}
