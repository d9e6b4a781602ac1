//! Who is present on a path that is being split, and the weighted events that it shows.

use std::collections::VecDeque;

use super::method::Score;
use crate::model::{Key, Model, Statistic};
use crate::sim::kernel::{Departure, Ending, Job, Observer};
use crate::sim::plan::Plan;
use crate::sim::reuse::clone_reusing_buffers;
use crate::table::Metric;

/// What grows large in the events of a target.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quantity {
    Count,
    Wait,
    Stay,
}

/// Rows whose events come about in one way, so that one run of splitting serves them all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Target {
    pub scope: Option<usize>,
    pub quantity: Quantity,
    pub group: Option<usize>,
}

impl Target {
    /// `None` for a metric that splitting does not follow.
    pub fn of((subject, _): Key) -> Option<Self> {
        let quantity = match subject.metric {
            Metric::L | Metric::Q | Metric::LArrival | Metric::LDeparture | Metric::Lost => Quantity::Count,
            Metric::W | Metric::WServed => Quantity::Wait,
            Metric::S | Metric::SServed => Quantity::Stay,
            _ => return None,
        };
        // All classes fill the room.
        let group = subject.class.filter(|_| subject.metric != Metric::Lost);
        Some(Self { scope: subject.station, quantity, group })
    }

    pub fn holds(self, class: usize) -> bool {
        self.group.is_none_or(|group| group == class)
    }
}

/// One whose wait or stay is running.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Running {
    pub since: f64,
    pub class: usize,
}

/// Of a target's scope.
#[derive(Debug)]
pub(super) struct Census {
    /// By class.
    pub present: Vec<usize>,
    pub of_all: usize,
    /// By station, of those outside the scope.
    pub elsewhere: Vec<usize>,
    /// Of the target's classes.
    pub of_group: usize,
    waiting: usize,
    /// In order of arrival; empty for a target of counts.
    pub running: VecDeque<Running>,
}
clone_reusing_buffers!(Census { present, of_all, elsewhere, of_group, waiting, running });

impl Census {
    pub fn new(model: &Model) -> Self {
        Self {
            present: vec![0; model.classes.len()],
            of_all: 0,
            elsewhere: vec![0; model.stations.len()],
            of_group: 0,
            waiting: 0,
            running: VecDeque::new(),
        }
    }

    pub fn shift(&mut self, by: f64) {
        for running in &mut self.running {
            running.since -= by;
        }
    }

    fn stop(&mut self, running: Running) {
        if let Some(place) = self.running.iter().position(|&other| other == running) {
            self.running.remove(place);
        }
    }
}

/// The weight of one metric's observations, and of those beyond each point.
#[derive(Clone)]
struct Tail {
    metric: Metric,
    class: Option<usize>,
    /// Rising; times are in ticks.
    points: Vec<f64>,
    /// Beside each point: the weight between it and the next.
    between: Vec<f64>,
    weight: f64,
}

/// The tails of a target's rows, which must be in their order.
#[derive(Clone)]
pub(super) struct Tails(Vec<Tail>);

impl Tails {
    pub fn new(plan: &Plan, keys: &[Key]) -> Self {
        let spec = &plan.sample_spec;
        let point = |&(subject, statistic): &Key| match statistic {
            Statistic::Tail(index) if subject.metric.is_count() => spec.tail_counts[index],
            Statistic::Tail(index) => spec.tail_times[index],
            _ => 0.0,
        };
        let tail = |keys: &[Key]| {
            let (subject, _) = keys[0];
            let points = keys.iter().map(point).collect();
            Tail { metric: subject.metric, class: subject.class, points, between: vec![0.0; keys.len()], weight: 0.0 }
        };
        Self(keys.chunk_by(|a, b| a.0 == b.0).map(tail).collect())
    }

    /// In the order of the keys.
    pub fn scores(&self) -> Vec<Score> {
        let mut scores = Vec::new();
        for tail in &self.0 {
            let beyond = |place: usize| Score { sum: tail.between[place..].iter().sum(), weight: tail.weight };
            scores.extend((0..tail.points.len()).map(beyond));
        }
        scores
    }

    /// An observation of one customer's `class`, or with `None` of the target's classes.
    #[inline]
    fn record(&mut self, metric: Metric, class: Option<usize>, value: f64, weight: f64) {
        for tail in self.0.iter_mut().filter(|tail| tail.metric == metric) {
            if tail.class.zip(class).is_some_and(|(own, class)| own != class) {
                continue;
            }
            tail.weight += weight;
            if value > tail.points[0] {
                tail.between[tail.points.partition_point(|&point| point < value) - 1] += weight;
            }
        }
    }
}

/// Keeps a census up to date, and records what happens with one weight.
pub(super) struct Tally<'a> {
    pub target: Target,
    /// Whether the scope is a whole network, whose times are those of passages.
    pub is_passage: bool,
    pub census: &'a mut Census,
    pub tails: &'a mut Tails,
    pub weight: f64,
}

impl Tally<'_> {
    pub fn pass_time(&mut self, length: f64) {
        if self.target.quantity == Quantity::Count {
            self.tails.record(Metric::L, None, self.census.of_group as f64, self.weight * length);
            self.tails.record(Metric::Q, None, self.census.waiting as f64, self.weight * length);
        }
    }

    fn record(&mut self, metric: Metric, job: &Job, value: f64) {
        self.tails.record(metric, Some(job.class()), value, self.weight);
    }

    fn is_in_scope(&self, job: &Job) -> bool {
        self.target.scope.is_none_or(|station| station == job.station())
    }

    /// Whether a wait's time runs until its customer leaves the scope.
    fn runs_to_the_end(&self) -> bool {
        self.target.quantity == Quantity::Stay || (self.target.quantity == Quantity::Wait && self.is_passage)
    }

    fn end_wait(&mut self, job: &Job, is_served: bool) {
        self.census.waiting -= usize::from(self.target.holds(job.class()));
        if self.target.quantity == Quantity::Wait && !self.is_passage {
            self.census.stop(Running { since: job.arrived, class: job.class() });
            self.record_time([Metric::W, Metric::WServed], job, job.wait(), is_served);
        }
    }

    fn record_time(&mut self, [of_all, of_served]: [Metric; 2], job: &Job, time: f64, is_served: bool) {
        self.record(of_all, job, time);
        if is_served {
            self.record(of_served, job, time);
        }
    }

    fn leave_scope(&mut self, job: &Job, since: f64, departure: Departure) {
        self.census.present[job.class()] -= 1;
        self.census.of_all -= 1;
        self.census.of_group -= usize::from(self.target.holds(job.class()));
        self.record(Metric::LDeparture, job, self.census.of_group as f64);
        if self.runs_to_the_end() {
            let is_served = departure.ending == Ending::Served;
            self.census.stop(Running { since, class: job.class() });
            self.record_time([Metric::S, Metric::SServed], job, departure.time - since, is_served);
            self.record_time([Metric::W, Metric::WServed], job, job.waited, is_served);
        }
    }
}

impl Observer for Tally<'_> {
    fn arrives(&mut self, job: &Job) {
        if !self.is_in_scope(job) {
            self.census.elsewhere[job.station()] += 1;
            return;
        }
        let is_of_group = usize::from(self.target.holds(job.class()));
        self.census.waiting += is_of_group;
        if self.is_passage && !job.is_entering() {
            return;
        }
        self.record(Metric::LArrival, job, self.census.of_group as f64);
        self.record(Metric::Lost, job, 0.0);
        self.census.present[job.class()] += 1;
        self.census.of_all += 1;
        self.census.of_group += is_of_group;
        if self.target.quantity != Quantity::Count {
            self.census.running.push_back(Running { since: job.arrived, class: job.class() });
        }
    }

    fn finds_no_room(&mut self, job: &Job) {
        if !self.is_in_scope(job) {
            return;
        }
        self.record(Metric::Lost, job, 1.0);
        if self.is_passage && !job.is_entering() {
            // Its passage has been counted once already.
            self.tails.record(Metric::Lost, Some(job.class()), 0.0, -self.weight);
        } else {
            self.record(Metric::LArrival, job, self.census.of_group as f64);
        }
    }

    fn starts(&mut self, job: &Job) {
        if self.is_in_scope(job) {
            self.end_wait(job, true);
        }
    }

    fn departs(&mut self, job: &Job, departure: Departure) {
        if !self.is_in_scope(job) {
            self.census.elsewhere[job.station()] -= 1;
            return;
        }
        if departure.ending == Ending::Abandoned {
            self.end_wait(job, false);
        }
        if !self.is_passage {
            self.leave_scope(job, job.arrived, departure);
        }
    }

    fn leaves(&mut self, job: &Job, departure: Departure) {
        if self.is_passage {
            self.leave_scope(job, job.entered, departure);
        }
    }
}
