//! What a simulation must say about itself: rows that would mislead are withheld or marked, with the remedy.

use super::effort::round_up;
use super::transient::NEVER_STARTED;
use super::unseen_tail::UnseenTail;
use super::{Estimates, Experiment};
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Key, Statistic, Subject};
use crate::stats::Replicates;
use crate::table::Metric;
use crate::words::{count, number};

/// A replica should span this many relaxation times, and the whole run this many, for its interval to hold.
const LEAST_SPANS: f64 = 10.0;
const LEAST_SPANS_IN_ALL: f64 = 600.0;
/// The part of a half-width that the unseen tail may amount to.
const MOST_UNSEEN: f64 = 0.5;

fn keys(estimates: &Estimates, test: impl Fn(Key) -> bool) -> Vec<Key> {
    estimates.measured.keys().copied().filter(|&key| test(key)).collect()
}

fn cast_doubt(estimates: &mut Estimates, keys: &[Key], doubt: &'static str, warning: String) {
    for key in keys {
        estimates.measured.entry(*key).and_modify(|measured| _ = measured.doubt.get_or_insert(doubt));
    }
    estimates.warnings.extend((!keys.is_empty()).then_some(warning));
}

impl Experiment<'_> {
    pub(super) fn review(&self, estimates: &mut Estimates) -> Result<()> {
        self.explain_unseen(estimates);
        self.withhold_stuck(estimates);
        self.review_tails(estimates);
        if self.plan.model.is_transient() {
            self.review_paths(estimates)
        } else {
            self.review_length(estimates)?
        }
        self.review_unseen_tail(estimates);
        let model = self.plan.model;
        let sparse = keys(estimates, |key| {
            matches!(key.1, Statistic::Quantile(_))
                && estimates.measured[&key].doubt.is_some_and(|doubt| doubt.contains("beyond"))
        });
        if !sparse.is_empty() {
            estimates.warnings.push(format!(
                "too few observations lie beyond the {}; run longer, or ask for a less extreme quantile",
                model.name_rows(&sparse)
            ));
        }
        let zero = keys(estimates, |(subject, statistic)| {
            let is_zero = estimates.measured[&(subject, statistic)].estimate.value == 0.0;
            (subject.metric, statistic) == (Metric::W, Statistic::Mean)
                && is_zero
                && !model.is_void(subject)
                && subject.time.is_none()
        });
        if model.run.precision.is_some() && !zero.is_empty() {
            estimates.warnings.push(format!(
                "{} came out as 0, which has no relative precision, so it did not prolong the run",
                model.name_rows(&zero)
            ));
        }
        Ok(())
    }

    fn explain_unseen(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        let unseen = self.layout.cells.iter().filter(|cell| estimates.total(cell.slots.power(0)) <= 0.0);
        let unseen: Vec<Key> =
            unseen.map(|cell| (cell.subject, Statistic::Mean)).filter(|key| !self.is_stuck(estimates, key.0)).collect();
        let reason = match model.is_transient() {
            true => "no path had, or could have, an arrival at that very time",
            false => "the run saw none; it may be too short, or the event may never happen",
        };
        estimates
            .left_out
            .extend((!unseen.is_empty()).then(|| format!("simulation, {}: {reason}", model.name_rows(&unseen))));
    }

    fn review_tails(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        if !model.has_heavy_tail() {
            return;
        }
        let (mut absent, mut wild) = (Vec::new(), Vec::new());
        let mut known: Option<(Subject, f64)> = None;
        for &(subject, statistic) in estimates.measured.keys().filter(|key| key.1.order() > 0) {
            let timeless = Subject { time: None, ..subject };
            let index =
                known.filter(|known| known.0 == timeless).map_or_else(|| model.tail_index(subject), |known| known.1);
            known = Some((timeless, index));
            let order = statistic.order() as f64;
            // A time average also suffers from how long a large value lasts, which costs one more moment.
            let lasting = f64::from(
                !model.is_transient() && subject.metric != Metric::BusyPeriod && model.station().servers.is_some(),
            );
            if order >= index {
                absent.push((subject, statistic));
            } else if 2.0 * order + lasting >= index {
                wild.push((subject, statistic));
            }
        }
        absent.iter().for_each(|key| _ = estimates.measured.remove(key));
        if !absent.is_empty() {
            estimates.warnings.push(format!(
                "left out, since under so heavy a tail the moment does not exist (it is infinite): {}; ask for `quantiles` or `cdf_at` instead",
                model.name_rows(&absent)
            ));
        }
        let warning = format!(
            "under so heavy a tail the estimate has infinite variance, so it tends to be too low and its interval too narrow: {}; rely on \
             `quantiles` or `cdf_at` instead",
            model.name_rows(&wild)
        );
        cast_doubt(estimates, &wild, "heavy tail: the interval is not reliable", warning);
    }

    fn review_unseen_tail(&self, estimates: &mut Estimates) {
        let (model, tail) = (self.plan.model, UnseenTail::new(self.plan.model, self.effort));
        if tail.is_empty() {
            return;
        }
        let biased = keys(estimates, |key| {
            let measured = &estimates.measured[&key];
            let value = measured.estimate.value;
            let size = if key.0.is_bounded(key.1) { value.min(1.0 - value) } else { value };
            let is_narrow = |half_width: f64| half_width > 0.0 && tail.bias(key) * size > MOST_UNSEEN * half_width;
            measured.doubt.is_none() && measured.half_width.is_some_and(is_narrow)
        });
        let warning = format!(
            "the run is too short for so long a tail: much rests on times too rare for it to have drawn, so the interval tends to be \
             too narrow: {}; run far longer, and compare several seeds",
            model.name_rows(&biased)
        );
        cast_doubt(estimates, &biased, "long tail: the interval is not reliable", warning);
    }

    fn is_stuck(&self, estimates: &Estimates, subject: Subject) -> bool {
        let follows = self.plan.model.is_transient() && matches!(subject.metric, Metric::W | Metric::S);
        let least = if subject.metric == Metric::W { NEVER_STARTED } else { 1.0 };
        follows
            && self
                .plan
                .model
                .members(subject.class)
                .any(|class| estimates.total(self.layout.diagnostics + class) >= least)
    }

    fn withhold_stuck(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        let stuck =
            self.layout.cells.iter().map(|cell| cell.subject).filter(|&subject| self.is_stuck(estimates, subject));
        let stuck: Vec<Key> = stuck.map(|subject| (subject, Statistic::Mean)).collect();
        for &(subject, _) in &stuck {
            estimates.distributions.remove(&subject);
            model
                .statistics(subject)
                .into_iter()
                .for_each(|statistic| _ = estimates.measured.remove(&(subject, statistic)));
        }
        if !stuck.is_empty() {
            estimates.warnings.push(format!(
                "left out, since a customer who was followed never finished: {}; under lasting overload a time can be infinite, so let the \
                 rate fall after the last time asked",
                model.name_rows(&stuck)
            ));
        }
    }

    fn review_paths(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        for (&(subject, _), measured) in
            estimates.measured.iter_mut().filter(|(key, _)| matches!(key.0.metric, Metric::W | Metric::S))
        {
            measured.note = model.members(subject.class).find_map(|class| self.plan.palms[class].caveat());
        }
        if self.effort.replicas < 30 && !model.is_deterministic() {
            let warning = format!(
                "{} replicas are too few for reliable intervals over time; take 1,000 or more with `--replicas`",
                self.effort.replicas
            );
            cast_doubt(
                estimates,
                &keys(estimates, |_| true),
                "too few replicas: the interval is not reliable",
                warning,
            );
        }
    }

    fn review_length(&self, estimates: &mut Estimates) -> Result<()> {
        let (model, effort) = (self.plan.model, self.effort);
        let (before, after) = (self.layout.diagnostics, self.layout.diagnostics + 1);
        let groups = estimates.groups.len() as f64;
        let growth =
            Replicates::new(&estimates.groups, [before, after], |[before, after]| (after - before) / groups).estimate();
        let grows = growth.value > 5.0 * growth.error && growth.value > 10.0;
        if grows && model.overall_stability().is_unknown() {
            return Err(Error::new(
                ErrorKind::Unstable,
                format!(
                    "the queue keeps growing, by {} customers in each run of {}: with the work that is repeated the system seems unstable, \
                     though its load is {}\n  = help: lower the load, or follow the queue as it grows: give `times` under [run]",
                    number(growth.value),
                    count(effort.customers / effort.batches()),
                    number((0..model.stations.len()).map(|station| model.load(station)).fold(0.0, f64::max))
                ),
            ));
        }
        if estimates.partial {
            return Ok(());
        }
        let all = keys(estimates, |key| !model.is_void(key.0));
        // Many servers average over many customers at once, so a span of theirs is as good as normal.
        let crowd = (0..model.stations.len())
            .map(|station| model.offered(station).min(model.stations[station].capacity() - model.offered(station)));
        let relaxation = effort.relaxation / crowd.fold(f64::INFINITY, f64::min).clamp(1.0, 20.0);
        let needed =
            (LEAST_SPANS * effort.batches() as f64).max(LEAST_SPANS_IN_ALL / effort.replicas as f64) * relaxation;
        let leftover =
            effort.relaxation * (-5.0 * effort.warmup as f64 / effort.needed_warmup).exp() / effort.customers as f64;
        let noise = (effort.relaxation / (effort.customers as f64 * effort.replicas as f64)).sqrt();
        if (effort.customers as f64) < needed {
            let warning = format!(
                "the run is too short for this load: the queue remembers its state for about {} customers, so the estimates tend to be too \
                 low and their intervals too narrow; use `--customers {}` or more",
                count(round_up(effort.relaxation)),
                round_up(5.0 * needed)
            );
            cast_doubt(estimates, &all, "the run is too short: the interval is not reliable", warning);
        } else if grows || (effort.warmup < effort.needed_warmup as u64 && leftover > 0.5 * noise) {
            let warning = format!(
                "the warm-up of {} customers is too short, so the start still shows in the estimates; set `warmup = {}` under [run], or run longer",
                count(effort.warmup),
                round_up(effort.needed_warmup.max(2.0 * effort.warmup as f64))
            );
            cast_doubt(estimates, &all, "the warm-up is too short: the estimate is biased", warning);
        }
        Ok(())
    }
}
