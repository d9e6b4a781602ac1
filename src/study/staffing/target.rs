//! A target, such as `service_level(0.33) >= 0.8`.

use std::fmt;

use crate::error::{Error, Result};
use crate::model::{Key, Model, Observe, Statistic, Subject};
use crate::table::Metric;
use crate::units::Amount;
use crate::{limits, words};

const FORM: &str = "write METRIC or METRIC(x), then <= or >=, then a number, such as 'service_level(0.33) >= 0.8'";
const COMPARISONS: [(&str, bool); 4] = [(">=", true), ("≥", true), ("<=", false), ("≤", false)];
/// An exact value that misses a bound by less than this share of it meets it.
const ROUNDING: f64 = 1e-9;

#[derive(Debug, Clone)]
pub(super) struct Target {
    pub metric: Metric,
    pub class: Option<usize>,
    /// In a tidy spelling, with the user's units.
    text: String,
    /// For the cdf there; `None` for the mean.
    pub point: Option<f64>,
    pub is_lower_bound: bool,
    pub bound: f64,
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// A `value` that was read from `text`.
fn spelled(text: &str, value: f64) -> String {
    let has_unit = text.parse::<Amount>().is_ok_and(|amount| amount.unit.is_some());
    if has_unit { text.trim().into() } else { words::given(value) }
}

/// What stands before a closing pair of brackets, and what is in them.
fn split_brackets(text: &str, open: char, close: char) -> (&str, Option<&str>) {
    let split = text.trim().strip_suffix(close).and_then(|rest| rest.rsplit_once(open));
    split.map_or((text.trim(), None), |(before, inside)| (before.trim(), Some(inside.trim())))
}

fn number(text: &str) -> Result<f64, String> {
    let (digits, divisor) = text.trim().strip_suffix('%').map_or((text, 1.0), |digits| (digits, 100.0));
    match digits.trim().parse::<f64>() {
        Ok(value) if (0.0..=limits::MAGNITUDE).contains(&value) => Ok(value / divisor),
        _ => Err(format!(
            "`{}` is not a number of 0 or more; write it with a point, such as 0.8, and with a unit only if it is a time",
            text.trim()
        )),
    }
}

/// A number, or where it `is_time` also one with a unit.
fn value(text: &str, is_time: bool, model: &Model) -> Result<f64, String> {
    match text.parse::<Amount>() {
        Ok(amount) if is_time && amount.unit.is_some() => number(&amount.in_scenario(model.frame.unit)?.to_string()),
        _ => number(text),
    }
}

impl Target {
    pub fn parse(text: &str, model: &Model) -> Result<Self> {
        let checked = Self::read(text, model).and_then(|target| target.check(model).map(|()| target));
        checked.map_err(|cause| Error::input(format!("the target `{}` cannot be used: {cause}", text.trim())))
    }

    fn read(text: &str, model: &Model) -> Result<Self, String> {
        let split = COMPARISONS.iter().find_map(|&(sign, is_lower)| Some((text.split_once(sign)?, is_lower)));
        let ((quantity, bound_text), is_lower_bound) =
            split.ok_or_else(|| format!("it has neither <= nor >=; {FORM}"))?;
        // The tables write a mean so.
        let quantity = quantity.trim().strip_prefix("mean ").unwrap_or(quantity);
        let (quantity, point_text) = split_brackets(quantity, '(', ')');
        let (name, class_name) = split_brackets(quantity, '[', ']');

        let is_named = |metric: &Metric| metric.name().eq_ignore_ascii_case(&name.replace(['-', ' '], "_"));
        let metric = Metric::OBSERVABLE.into_iter().find(is_named).ok_or_else(|| {
            format!("`{name}` is no metric; {}", words::suggestion(name, Metric::OBSERVABLE.map(Metric::name)))
        })?;
        let class_names = || model.classes.iter().map(|class| class.name.as_str());
        let find_class = |name: &str| {
            let place = class_names().position(|own| own == name);
            place.ok_or_else(|| format!("there is no class `{name}`; {}", words::suggestion(name, class_names())))
        };
        let class = class_name.map(find_class).transpose()?.and_then(|class| model.group(class));
        let point = point_text.map(|text| value(text, !metric.is_count(), model)).transpose()?;
        let bound = value(bound_text, metric.is_time() && point.is_none(), model)?;

        let of_class = class_name.map(|name| format!("[{name}]")).unwrap_or_default();
        let at_point = point_text.zip(point).map(|(text, point)| format!("({})", spelled(text, point)));
        let comparison = if is_lower_bound { ">=" } else { "<=" };
        let text =
            format!("{metric}{of_class}{} {comparison} {}", at_point.unwrap_or_default(), spelled(bound_text, bound));
        Ok(Self { metric, class, text, point, is_lower_bound, bound })
    }

    fn check(&self, model: &Model) -> Result<(), String> {
        let metric = self.metric;
        if let Some(objection) = model.objection(metric, None) {
            return Err(format!("`{metric}` cannot be given here: {objection}"));
        }
        if metric == Metric::ServiceLevel && self.point.is_none() {
            return Err(format!("a service level needs the time within which service starts; {FORM}"));
        }
        if metric.is_single_number() && self.point.is_some() {
            return Err(format!("`{metric}` is one number and has no cdf; leave out the brackets"));
        }
        if metric.is_count() && self.point.is_some_and(|point| point >= limits::POINTS as f64) {
            return Err(format!("its count is past the limit of {}", words::count(limits::POINTS)));
        }
        if (self.point.is_some() || Subject::of(metric).is_bounded(Statistic::Mean)) && self.bound > 1.0 {
            return Err(format!("a share is at most 1; for per cent write {}%", words::given(self.bound)));
        }
        let asking = Model { observe: observe_for(std::slice::from_ref(self)), ..model.clone() };
        if !asking.groups_of(metric, None).contains(&self.class) {
            return Err(format!("`{metric}` is not given by class here; leave out the class"));
        }
        Ok(())
    }

    /// Whether more servers bring it nearer. Any other target only limits their number.
    pub fn needs_servers(&self) -> bool {
        let rises = matches!(self.metric, Metric::Throughput | Metric::Busy | Metric::Idle);
        rises ^ self.point.is_some() == self.is_lower_bound
    }

    /// Whether a value may get worse with a server more: those who no longer leave unserved stay for their service.
    pub fn may_turn_back(&self, model: &Model) -> bool {
        use Metric::{L, LArrival, LDeparture, S, SServed, WServed, Workload};
        !model.serves_all() && matches!(self.metric, S | SServed | WServed | L | LArrival | LDeparture | Workload)
    }

    /// Whether no finite staff can meet it in a system that is left to chance: it asks that something never happens.
    pub fn asks_for_certainty(&self) -> bool {
        let is_of_waiting = matches!(
            self.metric,
            Metric::W | Metric::WServed | Metric::Q | Metric::Lost | Metric::Abandoned | Metric::ServiceLevel
        );
        is_of_waiting && self.needs_servers() && self.bound == f64::from(self.is_lower_bound)
    }

    /// The size by which a miss is judged: the share that may go wrong, or else the bound itself.
    pub fn allowance(&self) -> f64 {
        if self.is_lower_bound && self.point.is_some() { 1.0 - self.bound } else { self.bound }
    }

    /// By how much a value is on the right side of the bound.
    pub fn slack(&self, value: f64) -> f64 {
        ROUNDING * self.bound + if self.is_lower_bound { value - self.bound } else { self.bound - value }
    }

    /// The rows whose sum is its value.
    pub fn keys(&self, observe: &Observe, time: Option<usize>) -> Vec<Key> {
        let subject = Subject { station: None, metric: self.metric, class: self.class, time };
        let statistics: Vec<Statistic> = match self.point {
            None => vec![Statistic::Mean],
            Some(point) if self.metric.is_count() => {
                (0..observe.pmf_length(self.metric).min(point as usize + 1)).map(Statistic::Pmf).collect()
            }
            Some(point) => vec![Statistic::Cdf(observe.cdf_at.partition_point(|&own| own < point))],
        };
        statistics.into_iter().map(|statistic| (subject, statistic)).collect()
    }

    /// The same target for another system, which has one class.
    pub fn overall(&self) -> Self {
        Self { class: None, ..self.clone() }
    }
}

/// No more than the targets need.
pub(super) fn observe_for(targets: &[Target]) -> Observe {
    let mut observe = Observe::default();
    add_to(&mut observe, targets);
    observe
}

pub(super) fn add_to(observe: &mut Observe, targets: &[Target]) {
    for target in targets {
        observe.metrics.push(target.metric);
        match target.point {
            Some(point) if target.metric.is_count() => observe.pmf_to = observe.pmf_to.max(Some(point as usize)),
            Some(point) => observe.cdf_at.push(point),
            None => {}
        }
    }
    observe.metrics.sort_unstable();
    observe.metrics.dedup();
    observe.cdf_at.sort_by(f64::total_cmp);
    observe.cdf_at.dedup();
}
