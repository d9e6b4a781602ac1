//! Busy periods and stays that outlast a replica.
//!
//! Only periods that end are measured, and none can be longer than its replica. Where a replica holds few of the long
//! ones, what it measures is too short, and its spread says nothing of that. The periods that were still running do.

use super::estimates::MOST_BIAS;
use super::estimates::{Doubt, Estimates};
use super::experiment::Experiment;
use super::layout::{Variable, place_of};
use super::run_length::round_up;
use crate::model::{Key, Statistic, Subject};
use crate::table::{Metric, RowWarning};

/// With fewer periods in a whole run, their spread is no guide either.
const LEAST_PERIODS: f64 = 30.0;
/// A share of the busy time that is cut off always matters above the first, however wide the interval, and never below
/// the second, however narrow.
const MOST_CUT_OFF: f64 = 0.2;
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// A replica is advised to be so many times as long as the periods that were cut off.
const ADVISED_PERIODS: f64 = 100.0;
/// A stay counts as cut off once it has lasted for this share of its replica. Shorter ones are made up for by those that
/// began in the warm-up.
pub(super) const LONG_STAY: f64 = 0.5;
/// A run of so many times the length shows whether such stays end.
const ADVISED_LENGTHS: f64 = 10.0;

/// Whether a moment's sum lacks more by what was `cut_off` than its interval allows for.
fn is_too_low(estimates: &Estimates, variable: &Variable, statistic: Statistic, cut_off: f64) -> bool {
    let Some(measured) = estimates.measured.get(&(variable.subject, statistic)) else { return false };
    let share_cut_off = cut_off / estimates.total(variable.slots.power(statistic.order()));
    let relative_half_width = measured.half_width.unwrap_or(0.0) / measured.estimate.value;
    share_cut_off > (MOST_BIAS * relative_half_width).clamp(NEGLIGIBLE_SHARE, MOST_CUT_OFF)
}

impl Experiment<'_> {
    /// `unfinished` holds by scope the summed ages of the periods that were cut off, in mean gaps.
    pub(super) fn review_busy_periods(&self, estimates: &mut Estimates, unfinished: &[u64]) {
        // Where nothing is left to chance, one period is as good as all.
        if self.plan.model.is_deterministic() {
            return;
        }
        let mut censored = Vec::new();
        let mut longest_age: f64 = 0.0;
        for variable in self.layout.variables.iter().filter(|variable| variable.subject.metric == Metric::BusyPeriod) {
            let cut_off = unfinished.get(place_of(variable.subject.station)).map_or(0.0, |&gaps| gaps as f64);
            let age = (cut_off / self.length.replicas as f64).max(self.age_by_those_ended(estimates, variable));
            let keys = self.censored_rows(estimates, variable, age);
            if !keys.is_empty() {
                longest_age = longest_age.max(age);
            }
            censored.extend(keys);
        }
        let advised = round_up((ADVISED_PERIODS * longest_age).max(2.0 * self.length.customers as f64));
        let remedy = format!("use `--customers {advised}` or more, if that can be afforded");
        let warning = RowWarning::FewPeriodsEnd.sentence(&self.plan.model.name_rows(&censored), &remedy);
        estimates.cast_doubt(&censored, Doubt::FewPeriodsEnd, warning);
        // A run to a precision is only as long as its waits need. The rows' own notes say the rest.
        if !censored.is_empty() && self.plan.model.run.precision.is_some() && self.controls.is_ok() {
            estimates.warnings.pop();
        }
    }

    /// `unfinished` holds by class the summed ages of the stays that were cut off, in mean gaps. Customers who are
    /// stuck hold their places, so every row depends on them.
    pub(super) fn review_long_stays(&self, estimates: &mut Estimates, unfinished: &[u64]) {
        let model = self.plan.model;
        let is_stuck = |&(class, &gaps): &(usize, &u64)| {
            let cut_off = gaps as f64 * self.plan.mean_gap;
            self.time_of(class).is_some_and(|variable| is_too_low(estimates, variable, Statistic::Mean, cut_off))
        };
        let Some((class, _)) = unfinished.iter().enumerate().find(is_stuck).filter(|_| !estimates.partial) else {
            return;
        };
        let whose =
            model.group(class).map_or(String::new(), |class| format!(" of class {}", model.classes[class].name));
        let warning = format!(
            "some customers{whose} stay for most of the run and may never leave; they count in L, but in none of the \
             times, whose means are too low; see whether `--customers {}` changes the rows",
            round_up(ADVISED_LENGTHS * self.length.customers as f64)
        );
        let rows = estimates.keys_where(|subject, _, measured| measured.doubt.is_none() && !model.is_void(subject));
        estimates.cast_doubt(&rows, Doubt::LongStays, warning);
    }

    /// A class's stay, or its wait if the stay is not observed.
    pub(super) fn time_of(&self, class: usize) -> Option<&Variable> {
        let times = [Metric::S, Metric::W].map(|metric| Subject::of(metric).for_class(self.plan.model.group(class)));
        times.into_iter().find_map(|subject| self.layout.variable(subject))
    }

    /// The mean age of the running period at a random instant, in mean gaps, if all were like those that ended.
    fn age_by_those_ended(&self, estimates: &Estimates, variable: &Variable) -> f64 {
        let measured_gaps = self.length.replicas as f64 * self.length.customers as f64;
        estimates.total(variable.slots.power(2)) / self.plan.mean_gap.powi(2) / (2.0 * measured_gaps)
    }

    /// The rows to which one more period of this age in each replica would add more than their intervals allow for.
    fn censored_rows(&self, estimates: &Estimates, variable: &Variable, age: f64) -> Vec<Key> {
        let is_censored = |statistic: Statistic| {
            let cut_off = self.length.replicas as f64 * (age * self.plan.mean_gap).powi(statistic.order() as i32);
            is_too_low(estimates, variable, statistic, cut_off)
        };
        let all_are = estimates.total(variable.slots.weight()) < LEAST_PERIODS || is_censored(Statistic::Mean);
        estimates.keys_where(|subject, statistic, _| {
            subject == variable.subject && (all_are || (statistic.order() > 1 && is_censored(statistic)))
        })
    }
}
