//! W(t), S(t) and the shares that are lost, give up or are served in time: weighted samples from customers who arrive at each time asked.

use super::outcomes::Outcomes;
use super::past::{Reading, certain_intensity, intensity_on_path};
use super::tagged_customer::{Delays, TaggedCustomer};
use crate::model::Subject;
use crate::sim::cursor::Renewal;
use crate::sim::halt::Halt;
use crate::sim::kernel::{Job, Kernel};
use crate::sim::layout::{Layout, NEVER_FINISHED, NEVER_STARTED, place_of};
use crate::sim::palm::Palm;
use crate::sim::plan::Plan;
use crate::stats::Sketch;
use crate::table::Metric;

/// What is known of one class at one time before any path.
#[derive(Clone, Copy)]
struct Outlook {
    /// For the first entry of the class's schedule.
    reading: Reading,
    /// What brings the weights near 1, among those of the class and among those of all; infinite where the rate is 0.
    own_scale: f64,
    total_scale: f64,
}

/// The worst that has happened to a tagged customer of a class. Later ones are then followed less far, or not at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    AllFinished,
    NeverFinished,
    NeverStarted,
}

pub(super) struct TaggedTimes<'a> {
    plan: &'a Plan<'a>,
    layout: &'a Layout,
    customer: TaggedCustomer<'a>,
    /// By scope, group of classes and time; empty if nothing about a customer is asked for.
    samples: Vec<Outcomes>,
    groups: usize,
    /// By class, then time.
    outlooks: Vec<Outlook>,
    fates: Vec<Fate>,
    wants_departures: bool,
    is_network: bool,
}

fn delay_samples(plan: &Plan, layout: &Layout) -> Vec<Outcomes> {
    let mut samples = Vec::new();
    for station in plan.model.scopes() {
        for class in plan.model.groups() {
            for time in (0..plan.times.len()).map(Some) {
                samples.push(Outcomes::new(
                    layout,
                    &plan.sample_spec,
                    Subject { station, metric: Metric::W, class, time },
                ));
            }
        }
    }
    samples
}

/// What one replayed customer adds to the rate of arrival between the `index`-th time and the one before.
fn intensity_of_a_row(plan: &Plan, index: usize) -> f64 {
    let times = &plan.model.run.times;
    let length = times[index] - index.checked_sub(1).map_or(0.0, |before| times[before]);
    certain_intensity(plan).min(1.0 / length)
}

fn outlooks(plan: &Plan) -> Vec<Outlook> {
    let model = plan.model;
    let classes = || 0..model.classes.len();
    let nominal_rate = |class: usize, index: usize| match plan.palms[class] {
        Palm::Lattice => certain_intensity(plan),
        Palm::Replay => intensity_of_a_row(plan, index),
        _ => {
            let time = model.run.times[index];
            model.classes[class].arrival.at(time).rate(time) * model.classes[class].mean_batch()
        }
    };
    let total_rate = |index: usize| classes().map(|class| nominal_rate(class, index)).sum();
    let total_rates: Vec<f64> = (0..plan.times.len()).map(total_rate).collect();

    let mut outlooks = Vec::new();
    for class in classes() {
        for (index, &time) in plan.times.iter().enumerate() {
            outlooks.push(Outlook {
                reading: Reading::new(plan, class, 0, time),
                own_scale: 1.0 / nominal_rate(class, index),
                total_scale: 1.0 / total_rates[index],
            });
        }
    }
    outlooks
}

impl<'a> TaggedTimes<'a> {
    pub fn new(plan: &'a Plan<'a>, layout: &'a Layout, customer: TaggedCustomer<'a>) -> Self {
        let model = plan.model;
        let is_asked = layout.variables.iter().any(|variable| variable.subject.metric.follows_a_customer());
        Self {
            plan,
            layout,
            customer,
            samples: if is_asked { delay_samples(plan, layout) } else { Vec::new() },
            groups: model.groups().len(),
            outlooks: if is_asked { outlooks(plan) } else { Vec::new() },
            fates: vec![Fate::AllFinished; model.classes.len()],
            wants_departures: model.follows_to_the_end(),
            is_network: model.is_network(),
        }
    }

    /// Whether anything about a customer is.
    pub fn is_asked(&self) -> bool {
        !self.samples.is_empty()
    }

    /// The passage of a replayed customer, or its visit to a station.
    pub fn record_replayed(&mut self, job: &Job, station: Option<usize>, delays: Delays) {
        let plan = self.plan;
        let time = plan.times.partition_point(|&time| time < job.entered);
        let among_all = intensity_of_a_row(plan, time) * self.outlook(job.class(), time).total_scale;
        let in_own_class = plan.model.group(job.class()).map(|class| (Some(class), 1.0));
        for (group, weight) in [(None, among_all)].into_iter().chain(in_own_class) {
            let place = self.place(place_of(station), group, time);
            self.samples[place].record(delays, weight, &plan.sample_spec);
        }
    }

    /// Of a replayed customer who never leaves.
    pub fn note_unfinished(&mut self, class: usize, has_done_waiting: bool) {
        if !has_done_waiting {
            self.fates[class] = Fate::NeverStarted;
        } else if self.wants_departures && self.fates[class] == Fate::AllFinished {
            self.fates[class] = Fate::NeverFinished;
        }
    }

    /// Whether any class is tagged on the paths themselves.
    pub fn tags_on_paths(&self) -> bool {
        self.is_asked() && self.plan.palms.iter().any(Palm::is_on_path)
    }

    /// Tags a customer who arrives at the `time`-th time and would start at `starts`, whatever came later.
    #[inline]
    pub fn tag_in_order(&mut self, class: usize, time: usize, last: Renewal, starts: f64) {
        if let Some(intensity) = self.intensity(class, time, last) {
            self.customer.serve_in_order(class, self.plan.times[time], starts);
            self.record(class, time, intensity);
        }
    }

    /// Tags one of each class on copies of `path`, which has passed every instant before the `time`-th time.
    pub fn tag_on_copies(&mut self, path: &Kernel, time: usize) -> Result<(), Halt> {
        for (class, cursor) in path.arrivals.cursors.iter().enumerate() {
            let Some(intensity) = self.intensity(class, time, cursor.last) else { continue };
            self.decide_how_far(class);
            match self.customer.follow_on(path, class, self.plan.times[time]) {
                Ok(factor) if factor > 0.0 => self.record_followed(class, time, factor * intensity),
                Ok(_) => {}
                Err(halt) => self.give_up(class, halt)?,
            }
        }
        Ok(())
    }

    /// Tags, at every time, one of each class that needs a path of its own.
    pub fn tag_afresh(&mut self) -> Result<(), Halt> {
        if self.samples.is_empty() {
            return Ok(());
        }
        let plan = self.plan;
        for class in (0..self.fates.len()).filter(|&class| plan.palms[class].needs_fresh_paths()) {
            for (time, &instant) in plan.times.iter().enumerate() {
                if self.fates[class] == Fate::NeverStarted {
                    break;
                }
                self.decide_how_far(class);
                match self.customer.follow_afresh(class, instant) {
                    Ok(weight) if weight > 0.0 => self.record_followed(class, time, weight),
                    Ok(_) => {}
                    Err(halt) => self.give_up(class, halt)?,
                }
                if self.customer.is_cancelled() {
                    return Err(Halt::Cancelled);
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn outlook(&self, class: usize, time: usize) -> Outlook {
        self.outlooks[class * self.plan.times.len() + time]
    }

    /// That of a class's arrivals at the `time`-th time on this path, if the class is to be tagged there.
    #[inline]
    fn intensity(&self, class: usize, time: usize, last: Renewal) -> Option<f64> {
        let plan = self.plan;
        if !plan.palms[class].is_on_path() || self.fates[class] == Fate::NeverStarted {
            return None;
        }
        let now = match last.entry {
            0 => self.outlook(class, time).reading,
            entry => Reading::new(plan, class, entry, plan.times[time]),
        };
        let intensity = intensity_on_path(plan, class, last, now);
        (intensity > 0.0 || matches!(plan.palms[class], Palm::Poisson)).then_some(intensity)
    }

    fn decide_how_far(&mut self, class: usize) {
        self.customer.to_the_end = self.wants_departures && self.fates[class] == Fate::AllFinished;
    }

    fn give_up(&mut self, class: usize, halt: Halt) -> Result<(), Halt> {
        match halt {
            Halt::Stuck | Halt::Crowded => self.fates[class] = Fate::NeverStarted,
            Halt::Cancelled | Halt::Deadlock(_) => return Err(halt),
        }
        Ok(())
    }

    fn record_followed(&mut self, class: usize, time: usize, intensity: f64) {
        if self.customer.to_the_end && self.customer.delays.sojourn.is_infinite() {
            self.fates[class] = Fate::NeverFinished;
        }
        self.record(class, time, intensity);
    }

    #[inline]
    fn record(&mut self, class: usize, time: usize, intensity: f64) {
        let outlook = self.outlook(class, time);
        self.record_in(None, time, self.weight(class, intensity, outlook.total_scale));
        if self.groups > 1 {
            self.record_in(Some(class), time, self.weight(class, intensity, outlook.own_scale));
        }
    }

    /// Where the rate is 0, a Poisson customer is still asked about, and all such weigh the same.
    #[inline]
    fn weight(&self, class: usize, intensity: f64, scale: f64) -> f64 {
        if scale.is_finite() {
            intensity * scale
        } else if matches!(self.plan.palms[class], Palm::Poisson) {
            1.0
        } else {
            intensity * self.plan.clock.shortest
        }
    }

    /// `scope` is a place in the list of scopes.
    #[inline]
    fn place(&self, scope: usize, group: Option<usize>, time: usize) -> usize {
        (scope * self.groups + place_of(group)) * self.plan.times.len() + time
    }

    #[inline]
    fn record_in(&mut self, group: Option<usize>, time: usize, weight: f64) {
        let spec = &self.plan.sample_spec;
        let whole = self.place(0, group, time);
        self.samples[whole].record(self.customer.delays, weight, spec);
        if !self.is_network {
            return;
        }
        for &(station, delays) in &self.customer.visits {
            let place = self.place(place_of(Some(station)), group, time);
            self.samples[place].record(delays, weight, spec);
        }
    }

    pub fn write(self, row: &mut [f64], sketches: &mut [Sketch]) {
        for variable in self.layout.variables.iter().filter(|variable| variable.subject.metric.follows_a_customer()) {
            let Subject { station, class, time, .. } = variable.subject;
            let outcomes = &self.samples[self.place(place_of(station), class, time.unwrap_or(0))];
            outcomes.write(variable, row, &self.plan.sample_spec, variable.sketch_in(sketches));
        }
        for (class, fate) in self.fates.iter().enumerate() {
            row[self.layout.given_up(class)] = match fate {
                Fate::AllFinished => 0.0,
                Fate::NeverFinished => NEVER_FINISHED,
                Fate::NeverStarted => NEVER_STARTED,
            };
        }
    }
}
