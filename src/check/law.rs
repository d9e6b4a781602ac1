//! A law on paths, and whether it applies to a model.
//!
//! Only a [`GatedLaw`] can give rows, and only the gate makes one. So a law declines every feature that it has not
//! declared.

use std::fmt;

use crate::model::{Features, Model, Uncovered};

/// Where the parts of a law hold for different systems, each part is a `PathLaw` with the same `method`.
#[derive(Debug)]
pub(super) struct PathLaw {
    pub method: &'static str,
    pub system: &'static str,
    pub source: &'static str,
    /// The features with which it can hold.
    pub covers: Features,
    /// Further features with which it is wrong but can be computed, so that `--force-laws` can show the error.
    pub forcible: Features,
}

impl PathLaw {
    pub fn gate(&'static self, model: &Model) -> GatedLaw {
        self.gate_in(model, None)
    }

    /// For one station, or with `None` the whole system.
    pub fn gate_in(&'static self, model: &Model, scope: Option<usize>) -> GatedLaw {
        let can_be_forced = model.gate_in(scope, self.covers.union(self.forcible)).is_ok();
        let validity = match model.gate_in(scope, self.covers) {
            Ok(()) => Validity::Exact,
            Err(uncovered) if can_be_forced => Validity::Violated(Reason::Uncovered(uncovered)),
            Err(uncovered) => Validity::Excluded(Reason::Uncovered(uncovered)),
        };
        GatedLaw { law: self, validity }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Validity {
    Exact,
    /// It is of interest as an approximation, though some stream is not Poisson.
    ExactOnlyIfPoisson,
    /// It gives rows only when forced.
    Violated(Reason),
    /// It gives no rows, even when forced.
    Excluded(Reason),
}

/// A law, with its validity for one model. The first reason against it is the one that is told.
#[derive(Debug, Clone, Copy)]
pub(super) struct GatedLaw {
    law: &'static PathLaw,
    validity: Validity,
}

impl GatedLaw {
    pub fn law(self) -> &'static PathLaw {
        self.law
    }

    pub fn validity(self) -> Validity {
        self.validity
    }

    /// Adds a condition without which the law is wrong.
    pub fn assumes(self, holds: bool, need: Need) -> Self {
        if holds || self.objection().is_some() {
            return self;
        }
        Self { validity: Validity::Violated(Reason::Needs(need)), ..self }
    }

    /// Adds a condition without which the law cannot even be computed.
    pub fn requires(self, holds: bool, need: Need) -> Self {
        if holds {
            return self;
        }
        let reason = self.objection().unwrap_or(Reason::Needs(need));
        Self { validity: Validity::Excluded(reason), ..self }
    }

    pub fn approximate_unless_poisson(self, model: &Model) -> Self {
        if model.is_poisson() || self.objection().is_some() {
            return self;
        }
        Self { validity: Validity::ExactOnlyIfPoisson, ..self }
    }

    /// Why the law is not applied, if it is not.
    pub fn declined(self, force: bool) -> Option<Reason> {
        match self.validity {
            Validity::Violated(_) if force => None,
            _ => self.objection(),
        }
    }

    pub fn is_applied(self, force: bool) -> bool {
        self.declined(force).is_none()
    }

    pub fn is_excluded(self) -> bool {
        matches!(self.validity, Validity::Excluded(_))
    }

    fn objection(self) -> Option<Reason> {
        match self.validity {
            Validity::Exact | Validity::ExactOnlyIfPoisson => None,
            Validity::Violated(reason) | Validity::Excluded(reason) => Some(reason),
        }
    }
}

/// Why a law gives no rows. Its text goes to `--explain`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reason {
    Uncovered(Uncovered),
    Needs(Need),
    NothingToLink,
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uncovered(uncovered) => uncovered.fmt(formatter),
            Self::Needs(need) => write!(formatter, "it needs {}", need.text()),
            Self::NothingToLink => formatter.write_str("it links no two of the quantities that were measured"),
        }
    }
}

/// A condition that features cannot express.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Need {
    NoOvertaking,
    SingleDepartures,
    PoissonClass,
    RenewalClass,
    NoPreemptionKey,
    NoVacationKey,
    SeveralClasses,
    InfiniteServers,
    TimeAway,
    LimitOfOne,
    CdfOrQuantiles,
    FewClasses,
    Sojourns,
    SmallPaths,
    ExponentialPatience,
    FixedPatience,
    WholeRoutes,
    WaitsBlindToSize,
    ProductForm,
    NoLoop,
    KnownStream,
}

impl Need {
    /// Completes "it needs …".
    fn text(self) -> &'static str {
        match self {
            Self::NoOvertaking => "customers who leave in their order of arrival",
            Self::SingleDepartures => "departures one at a time",
            Self::PoissonClass => "Poisson arrivals",
            Self::RenewalClass => "customers who come one by one, with independent gaps",
            Self::NoPreemptionKey => "a station without `preemption`",
            Self::NoVacationKey => "a station without `vacation`",
            Self::SeveralClasses => "several classes",
            Self::InfiniteServers => "infinitely many servers",
            Self::TimeAway => "polling with switchovers, or one class with vacations",
            Self::LimitOfOne => "exhaustive, gated or 1-limited visits",
            Self::CdfOrQuantiles => "`cdf_at` or `quantiles`",
            Self::FewClasses => "at most 8 classes",
            Self::ExponentialPatience => "exponential patience",
            Self::FixedPatience => "one fixed patience, so that customers leave the queue in their order of arrival",
            Self::WholeRoutes => "customers who go to the end of their routes",
            Self::WaitsBlindToSize => "waits that do not depend on the customer's own service time",
            Self::ProductForm => "a product form",
            Self::NoLoop => "a station that is on no loop",
            Self::KnownStream => "arrivals straight from outside, or an open product form",
            Self::Sojourns => "the metric S",
            Self::SmallPaths => "L or Q, at most 16 classes, and at most 200,000 customers on a path",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Feature;
    use crate::testing::model_with;

    const LAW: PathLaw = PathLaw {
        method: "law",
        system: "",
        source: "",
        covers: Features::of(&[Feature::Speeds]),
        forcible: Features::of(&[Feature::Lcfs]),
    };

    #[test]
    fn force_reaches_only_the_features_declared_for_it() {
        let applied = |feature, force| LAW.gate(&model_with(feature)).is_applied(force);
        assert!(applied(Feature::Speeds, false));
        assert!(!applied(Feature::Lcfs, false));
        assert!(applied(Feature::Lcfs, true));
        assert!(!applied(Feature::Vacations, true));
    }

    #[test]
    fn force_overrides_an_assumption_but_no_requirement() {
        let law = LAW.gate(&model_with(Feature::Speeds)).assumes(false, Need::NoOvertaking);
        assert_eq!(law.declined(false), Some(Reason::Needs(Need::NoOvertaking)));
        assert!(law.is_applied(true));
        assert!(!law.requires(false, Need::Sojourns).is_applied(true));
    }
}
