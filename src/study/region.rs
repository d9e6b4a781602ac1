//! The systems that have an achievable region.

use crate::error::{Error, Result};
use crate::laws::conservation::Region;
use crate::model::{Class, Feature, Features, Model};

/// The conservation laws hold in steady state, at one server that neither rests nor repeats work.
const COVERED: Features = Features::START.and(&[
    Feature::SeveralClasses,
    Feature::RenewalArrivals,
    Feature::Priority,
    Feature::PriorityOrders,
    Feature::Resume,
]);

const REMEDY: &str = "give one server of speed 1 under `fifo` or `priority`, and no `times`";

pub(crate) fn region(model: &Model) -> Result<Region> {
    model
        .gate(COVERED)
        .map_err(|uncovered| Error::input(format!("the achievable region does not apply: {uncovered}; {REMEDY}")))?;
    check_keys_and_variances(model)?;
    Region::new(model)
        .map_err(|reason| Error::input(format!("the achievable region does not apply: {reason}; {REMEDY}")))
}

/// What the gate does not see. A key that changes nothing in this system, such as `polling` with one class, still
/// names a policy that the region is not about.
fn check_keys_and_variances(model: &Model) -> Result<()> {
    let needs = |what: &str| Err(Error::input(format!("the conservation laws need {what}")));
    let has_finite_variances = |class: &Class| (class.work().scv() + class.gap().scv()).is_finite();

    if model.station().has_visits() {
        return needs("`fifo` or `priority`, without vacations");
    }
    if model.station().repeats() {
        return needs("that no work is repeated");
    }
    if !model.classes.iter().all(|class| class.load() > 0.0 && has_finite_variances(class)) {
        return needs("service that takes time, and finite variances");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{model, model_with};

    const CLASS: &str = "[[class]]\narrival = { dist = 'exponential', rate = 0.2 }\nservice = 1\n";

    #[test]
    fn each_undeclared_feature_is_refused_by_name() {
        for &feature in Feature::ALL.iter().filter(|&&feature| !COVERED.has(feature)) {
            let message = region(&model_with(feature)).unwrap_err().to_string();
            assert!(message.contains(feature.name()) && message.contains(REMEDY), "{feature:?}: {message}");
        }
    }

    #[test]
    fn each_declared_feature_is_accepted() {
        for feature in COVERED.iter() {
            let model = match feature {
                // The usual model with this feature has it under LCFS.
                Feature::Resume => {
                    model(&format!("[station]\ndiscipline = 'priority'\npreemption = 'resume'\n{CLASS}{CLASS}"))
                }
                _ => model_with(feature),
            };
            assert!(model.features().has(feature) && region(&model).is_ok(), "{feature:?}");
        }
    }

    #[test]
    fn keys_of_other_policies_are_refused_even_where_they_change_nothing() {
        let repeating = "discipline = 'priority'\npreemption = 'repeat-identical'";
        for station in ["discipline = 'polling'", "vacation = 0", repeating] {
            assert!(region(&model(&format!("[station]\n{station}\n{CLASS}"))).is_err(), "{station}");
        }
    }

    #[test]
    fn an_infinite_variance_is_refused() {
        let heavy = CLASS.replace("service = 1", "service = { dist = 'pareto', mean = 1, shape = 1.5 }");
        assert!(region(&model(&heavy)).unwrap_err().to_string().contains("finite variances"));
    }
}
