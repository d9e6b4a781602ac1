//! What a simulation must say about itself: rows that would mislead are withheld or marked, with the remedy.

use std::collections::HashMap;

use super::estimates::{Doubt, Estimates, MOST_BIAS, Measured};
use super::experiment::Experiment;
use super::layout::{NEVER_FINISHED, NEVER_STARTED};
use super::relaxation::usual_number_present;
use super::run_length::round_up;
use super::unseen_tail::UnseenTail;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Key, NoRule, Stability, Statistic, Subject};
use crate::stats::Jackknife;
use crate::table::{Metric, RowWarning};
use crate::words::{count, number};

/// A replica should span this many relaxation times, and the whole run this many, for its interval to hold.
const LEAST_SPANS: f64 = 10.0;
const LEAST_SPANS_IN_ALL: f64 = 600.0;
/// Many servers average over many customers at once, so their run may be up to this many times shorter.
const MOST_AVERAGING: f64 = 20.0;
/// The length that is advised, as a multiple of the least that would do.
const ADVISED_MARGIN: f64 = 5.0;
/// Over the warm-up that a model needs, the mark of its start falls by e to this power.
const FADING_OF_THE_START: f64 = 5.0;
/// The queue grows if it gains so many customers in a run, by so many standard errors.
const LEAST_GROWTH: f64 = 10.0;
const GROWTH_ERRORS: f64 = 5.0;
/// Or if a replica on routes gains so many, and this share of all who come.
const PLAIN_GROWTH: f64 = 200.0;
const PLAIN_SHARE_LEFT: f64 = 0.005;
/// A network may hold so many times what a rough formula says.
const FILLING_MARGIN: f64 = 3.0;
const LEAST_PATHS: u64 = 30;

impl Estimates {
    pub(super) fn keys_where(&self, test: impl Fn(Subject, Statistic, &Measured) -> bool) -> Vec<Key> {
        let passing =
            self.measured.iter().filter(|&(&(subject, statistic), measured)| test(subject, statistic, measured));
        passing.map(|(&key, _)| key).collect()
    }

    /// The warning is given only if there are such rows.
    fn warn(&mut self, keys: &[Key], warning: String) {
        if !keys.is_empty() {
            self.warnings.push(warning);
        }
    }

    /// A row keeps the first doubt that is cast on it.
    pub(super) fn cast_doubt(&mut self, keys: &[Key], doubt: Doubt, warning: String) {
        for key in keys {
            if let Some(measured) = self.measured.get_mut(key) {
                if let Some(plain) = &mut measured.plain {
                    plain.doubt.get_or_insert(doubt);
                }
                // Controls have a least length of their own.
                if measured.plain.is_none() || doubt != Doubt::ShortRun {
                    measured.doubt.get_or_insert(doubt);
                }
            }
        }
        self.warn(keys, warning);
    }
}

fn is_of_tagged_customers(subject: Subject) -> bool {
    subject.time.is_some() && subject.metric.follows_a_customer()
}

impl Experiment<'_> {
    /// `products` holds each group's sums for the controls, which only rows above suspicion get.
    pub(super) fn review(&self, estimates: &mut Estimates, products: &[Vec<f64>]) -> Result<()> {
        self.explain_unseen(estimates);
        self.withhold_given_up(estimates);
        self.review_heavy_tails(estimates);
        if self.plan.model.is_transient() {
            self.review_paths(estimates);
        } else {
            self.sharpen(estimates, products);
            self.review_length(estimates)?;
            self.review_starvation(estimates);
        }
        self.review_unseen_tail(estimates);
        self.review_quantiles(estimates);
        self.review_zero_waits(estimates);
        Ok(())
    }

    fn name_rows(&self, keys: &[Key]) -> String {
        self.plan.model.name_rows(keys)
    }

    fn explain_unseen(&self, estimates: &mut Estimates) {
        let mut unseen = Vec::new();
        for variable in &self.layout.variables {
            if estimates.total(variable.slots.weight()) <= 0.0 && !self.was_given_up(estimates, variable.subject) {
                unseen.push((variable.subject, Statistic::Mean));
            }
        }
        if unseen.is_empty() {
            return;
        }
        let reason = if self.plan.model.classes.iter().all(|class| class.trace.is_some()) {
            "no such customer of the trace arrives between the time before and that one"
        } else if self.plan.model.is_transient() && !self.plan.model.serves_all() {
            "no path had, or could have, such a customer who arrived at that very time"
        } else if self.plan.model.is_transient() {
            "no path had, or could have, an arrival at that very time"
        } else {
            "the run saw none; it may be too short, or the event may never happen"
        };
        estimates.left_out.push(format!("simulation, {}: {reason}", self.name_rows(&unseen)));
    }

    fn was_given_up(&self, estimates: &Estimates, subject: Subject) -> bool {
        let least = if matches!(subject.metric, Metric::S | Metric::SServed) { NEVER_FINISHED } else { NEVER_STARTED };
        let mut classes = self.plan.model.members(subject.class);
        is_of_tagged_customers(subject) && classes.any(|class| estimates.total(self.layout.given_up(class)) >= least)
    }

    fn withhold_given_up(&self, estimates: &mut Estimates) {
        let mut withheld = Vec::new();
        for subject in self.layout.variables.iter().map(|variable| variable.subject) {
            if !self.was_given_up(estimates, subject) {
                continue;
            }
            estimates.distributions.remove(&subject);
            for statistic in self.plan.model.statistics(subject) {
                estimates.measured.remove(&(subject, statistic));
            }
            withheld.push((subject, Statistic::Mean));
        }
        let warning = format!(
            "left out, since a customer who was followed never finished: {}; under lasting overload a time can be \
             infinite, so let the rate fall after the last time asked",
            self.name_rows(&withheld)
        );
        estimates.warn(&withheld, warning);
    }

    fn review_heavy_tails(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        if !model.has_heavy_tail() {
            return;
        }
        let has_queues = model.stations.iter().any(|station| station.servers.is_some());
        let mut infinite = Vec::new();
        let mut of_infinite_variance = Vec::new();
        let mut indices: HashMap<Subject, [f64; 2]> = HashMap::new();
        let elsewhere = model.tail_indices_from_elsewhere();
        for (subject, statistic) in estimates.keys_where(|_, statistic, _| statistic.order() > 0) {
            let [index, from_elsewhere] = *indices
                .entry(Subject { time: None, ..subject })
                .or_insert_with(|| [model.tail_index(subject), model.tail_index_from_elsewhere(subject, &elsewhere)]);
            let order = statistic.order() as f64;
            // A time average also suffers from how long a large value lasts, which costs one more moment.
            let lasts = !model.is_transient() && subject.metric != Metric::BusyPeriod && has_queues;
            if order >= index {
                infinite.push((subject, statistic));
            } else if 2.0 * order + f64::from(lasts) >= index.min(from_elsewhere) {
                of_infinite_variance.push((subject, statistic));
            }
        }

        for key in &infinite {
            estimates.measured.remove(key);
        }
        let warning = format!(
            "left out, since under so heavy a tail the moment does not exist (it is infinite): {}; ask for `quantiles` \
             or `cdf_at` instead",
            self.name_rows(&infinite)
        );
        estimates.warn(&infinite, warning);
        let warning = RowWarning::HeavyTail
            .sentence(&self.name_rows(&of_infinite_variance), "rely on `quantiles` or `cdf_at` instead");
        estimates.cast_doubt(&of_infinite_variance, Doubt::HeavyTail, warning);
    }

    fn review_unseen_tail(&self, estimates: &mut Estimates) {
        let tail = UnseenTail::new(&self.plan, self.length);
        if tail.is_empty() {
            return;
        }
        let biased = estimates.keys_where(|subject, statistic, measured| {
            measured.doubt.is_none() && tail.spoils((subject, statistic), measured.uncontrolled())
        });
        let warning =
            RowWarning::LongTail.sentence(&self.name_rows(&biased), "run far longer, and compare several seeds");
        estimates.cast_doubt(&biased, Doubt::LongTail, warning);
    }

    fn review_quantiles(&self, estimates: &mut Estimates) {
        let sparse = estimates.keys_where(|_, _, measured| measured.doubt == Some(Doubt::FewBeyondQuantile));
        let warning = RowWarning::FewBeyondQuantile
            .sentence(&self.name_rows(&sparse), "run longer, or ask for a less extreme quantile");
        estimates.warn(&sparse, warning);
    }

    fn review_zero_waits(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        if model.run.precision.is_none() || model.is_transient() {
            return;
        }
        let zero = estimates.keys_where(|subject, statistic, measured| {
            let is_mean_wait = subject.metric == Metric::W && statistic == Statistic::Mean;
            is_mean_wait && measured.estimate.value == 0.0 && !model.is_void(subject)
        });
        let warning = format!(
            "{} came out as 0, which has no relative precision, so it did not prolong the run",
            self.name_rows(&zero)
        );
        estimates.warn(&zero, warning);
    }

    fn review_paths(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        for (&(subject, _), measured) in &mut estimates.measured {
            if is_of_tagged_customers(subject) {
                let caveat = model
                    .members(subject.class)
                    .find_map(|class| self.plan.palms[class].caveat(subject.time == Some(0)));
                measured.note = caveat.or(measured.note.take());
            }
        }
        if self.length.replicas < LEAST_PATHS && !model.is_deterministic() {
            let warning = format!(
                "{} replicas are too few for reliable intervals over time; take 1,000 or more with `--replicas`",
                self.length.replicas
            );
            estimates.cast_doubt(&estimates.keys_where(|_, _, _| true), Doubt::FewReplicas, warning);
        }
    }

    fn review_starvation(&self, estimates: &mut Estimates) {
        let model = self.plan.model;
        for (index, class) in model.classes.iter().enumerate().filter(|(_, class)| class.is_closed()) {
            if self.time_of(index).is_some_and(|variable| estimates.total(variable.slots.weight()) <= 0.0) {
                estimates.warnings.push(format!(
                    "no customer of class {} got through the system, so the others may keep it waiting for ever; it \
                     counts in L and Q, but in none of the times",
                    class.name
                ));
            }
        }
    }

    fn review_length(&self, estimates: &mut Estimates) -> Result<()> {
        let model = self.plan.model;
        let length = self.length;
        let growth = self.growth(estimates);
        if let Some(growth) = growth
            && model.overall_stability().is_unknown()
            && !self.may_still_be_filling(growth)
        {
            return Err(self.seems_unstable(growth));
        }
        if estimates.partial {
            return Ok(());
        }

        let all = estimates.keys_where(|subject, _, _| !model.is_void(subject));
        let needed = self.needed_customers();
        if (length.customers as f64) < needed {
            let may_be_unstable = model.is_network() && model.overall_stability().is_unknown();
            let doubt = if may_be_unstable { ", and the network may even be unstable" } else { "" };
            let warning = format!(
                "the run is too short for this load: the queue remembers its state for about {} customers, so the \
                 estimates tend to be too low and their intervals too narrow{doubt}; use `--customers {}` or more",
                count(round_up(length.relaxation)),
                round_up(ADVISED_MARGIN * needed)
            );
            estimates.cast_doubt(&all, Doubt::ShortRun, warning);
            self.soften_warning_of_length(estimates, needed);
        }
        let is_all_in_doubt = (length.customers as f64) < needed && estimates.no_controls.is_some();
        if !is_all_in_doubt && (growth.is_some() || self.start_still_shows()) {
            let warning = format!(
                "the warm-up of {} customers is too short, so the start still shows in the estimates; set `warmup = {}` \
                 under [run], or run longer",
                count(length.warmup),
                round_up(length.needed_warmup.max(2.0 * length.warmup as f64))
            );
            estimates.cast_doubt(&all, Doubt::ShortWarmup, warning);
        }
        Ok(())
    }

    /// Controls may have saved the means from the last warning. A run to a precision asks for no more than those.
    fn soften_warning_of_length(&self, estimates: &mut Estimates, needed: f64) {
        if estimates.no_controls.is_some() {
            return;
        }
        estimates.warnings.pop();
        if self.plan.model.run.precision.is_none() {
            estimates.warnings.push(format!(
                "the run is too short for this load, except in the rows that control variates sharpen; the others \
                 carry a note, and need `--customers {}` or more",
                round_up(ADVISED_MARGIN * needed)
            ));
        }
    }

    /// The customers that the queue gains while a group is measured, if it clearly gains.
    fn growth(&self, estimates: &Estimates) -> Option<f64> {
        let groups = estimates.groups.len() as f64;
        let slots = [self.layout.present_before(), self.layout.present_after()];
        let growth = Jackknife::new(&estimates.groups, slots, |[before, after]| (after - before) / groups).estimate();
        let is_significant = growth.value > GROWTH_ERRORS * growth.error && growth.value > LEAST_GROWTH;
        // An unstable network grows in ever larger swings, whose spread hides the growth from that test.
        let in_a_replica = growth.value * self.length.batches() as f64;
        let is_plain = in_a_replica > PLAIN_GROWTH.max(PLAIN_SHARE_LEFT * self.length.customers as f64);
        (is_significant || (is_plain && self.plan.model.is_routed())).then_some(growth.value)
    }

    /// Whether a network that had too short a warm-up has gained no more than it would hold if it were stable.
    fn may_still_be_filling(&self, growth: f64) -> bool {
        let length = self.length;
        self.plan.model.is_routed()
            && (length.warmup as f64) < length.needed_warmup
            && growth * (length.batches() as f64) < FILLING_MARGIN * usual_number_present(&self.plan)
    }

    fn seems_unstable(&self, growth: f64) -> Error {
        let model = self.plan.model;
        let loads = (0..model.stations.len()).map(|station| self.plan.traffic.load(model, station));
        let load = number(loads.fold(0.0, f64::max));
        let undecided = (0..model.stations.len()).filter(|&station| model.stability(station).is_unknown());
        let undecided = model.name_stations(&Vec::from_iter(undecided));
        let finding = match model.overall_stability() {
            Stability::Unknown(NoRule::Loops) => format!(
                "the network seems unstable, though its highest load is {load}: its stations starve each other in turn"
            ),
            Stability::Unknown(NoRule::Blocked) => {
                format!("the network seems unstable at {undecided}, where servers lose time to blocking")
            }
            _ if model.is_network() => format!("the network seems unstable at {undecided}; its highest load is {load}"),
            _ if model.is_service_system() => format!(
                "the system seems unstable at its load of {load}, though some customers are lost, give up or think"
            ),
            _ => format!("with the work that is repeated the system seems unstable, though its load is {load}"),
        };
        let message = format!(
            "the queue keeps growing, by {} customers in each run of {}: {finding}\n  = help: lower the load, or follow \
             the queue as it grows: give `times` under [run]",
            number(growth),
            count(self.length.customers / self.length.batches()),
        );
        Error::new(ErrorKind::Unstable, message)
    }

    /// The fewest in a replica for which the intervals hold.
    pub(super) fn needed_customers(&self) -> f64 {
        let model = self.plan.model;
        let busy_or_idle = |station: usize| {
            let offered = self.plan.traffic.offered(model, station);
            let speed = model.stations[station].total_speed();
            // A queue that limits itself has no rare long excursions, however few servers are idle.
            offered.min(if model.stability(station) == Stability::Bounded { speed } else { speed - offered })
        };
        let stations = (0..model.stations.len()).filter(|&station| model.comes_to(Some(station), None));
        let averaging = stations.map(busy_or_idle).fold(f64::INFINITY, f64::min);
        let span = self.length.relaxation / averaging.clamp(1.0, MOST_AVERAGING);
        (LEAST_SPANS * self.length.batches() as f64).max(LEAST_SPANS_IN_ALL / self.length.replicas as f64) * span
    }

    /// Whether the bias that a short warm-up leaves can be seen beside the noise. Both are relative.
    fn start_still_shows(&self) -> bool {
        let length = self.length;
        let customers = length.customers as f64;
        let unfaded = (-FADING_OF_THE_START * length.warmup as f64 / length.needed_warmup).exp();
        let bias = length.relaxation * unfaded / customers;
        let noise = (length.relaxation / (customers * length.replicas as f64)).sqrt();
        length.warmup < length.needed_warmup as u64 && bias > MOST_BIAS * noise
    }
}
