//! What became of the tagged customers of one group of classes in one scope, who arrived at one time.

use super::tagged_customer::Delays;
use crate::model::Subject;
use crate::sim::kernel::Ending;
use crate::sim::layout::{Layout, Variable};
use crate::stats::{SampleSpec, Sketch, TimeSample};
use crate::table::Metric;

/// Each sample is there if it is asked for.
pub(super) struct Outcomes {
    waits: Option<TimeSample>,
    sojourns: Option<TimeSample>,
    /// `None` unless a metric that tells the endings apart is asked for.
    by_ending: Option<Box<ByEnding>>,
}

struct ByEnding {
    /// The weight of all who came, and the sum of the squared weights.
    arrived: f64,
    squares: f64,
    lost: f64,
    abandoned: f64,
    served_waits: TimeSample,
    served_sojourns: TimeSample,
}

impl Outcomes {
    /// `subject` may name any metric.
    pub fn new(layout: &Layout, spec: &SampleSpec, subject: Subject) -> Self {
        let is_asked = |metric| layout.variable(subject.with(metric)).is_some();
        let sample = |metric| TimeSample::new(spec, layout.is_sketched(subject.with(metric)));
        let by_ending = || ByEnding {
            arrived: 0.0,
            squares: 0.0,
            lost: 0.0,
            abandoned: 0.0,
            served_waits: sample(Metric::WServed),
            served_sojourns: sample(Metric::SServed),
        };
        let tells_endings =
            [Metric::Lost, Metric::Abandoned].iter().chain(Metric::OF_THE_SERVED).any(|&one| is_asked(one));
        Self {
            waits: is_asked(Metric::W).then(|| sample(Metric::W)),
            sojourns: is_asked(Metric::S).then(|| sample(Metric::S)),
            by_ending: tells_endings.then(|| Box::new(by_ending())),
        }
    }

    #[inline]
    pub fn record(&mut self, delays: Delays, weight: f64, spec: &SampleSpec) {
        let Some(ending) = delays.ending else { return };
        if let Some(by_ending) = &mut self.by_ending {
            by_ending.record(ending, delays, weight, spec);
        }
        if !delays.was_admitted {
            return;
        }
        if let Some(waits) = &mut self.waits {
            waits.record(delays.wait, weight, spec);
        }
        if let Some(sojourns) = &mut self.sojourns
            && delays.sojourn.is_finite()
        {
            sojourns.record(delays.sojourn, weight, spec);
        }
    }

    pub fn write(&self, variable: &Variable, row: &mut [f64], spec: &SampleSpec, sketch: Option<&mut Sketch>) {
        let slots = variable.slots;
        match (variable.subject.metric, &self.waits, &self.sojourns, &self.by_ending) {
            (Metric::W, Some(sample), _, _) | (Metric::S, _, Some(sample), _) => sample.write(row, slots, spec, sketch),
            (_, _, _, Some(by_ending)) => by_ending.write(variable, row, spec, sketch),
            _ => {}
        }
    }
}

impl ByEnding {
    fn record(&mut self, ending: Ending, delays: Delays, weight: f64, spec: &SampleSpec) {
        self.arrived += weight;
        self.squares += weight * weight;
        match ending {
            Ending::Lost => self.lost += weight,
            Ending::Abandoned => self.abandoned += weight,
            Ending::Served => {
                self.served_waits.record(delays.wait, weight, spec);
                if delays.sojourn.is_finite() {
                    self.served_sojourns.record(delays.sojourn, weight, spec);
                }
            }
        }
    }

    fn write(&self, variable: &Variable, row: &mut [f64], spec: &SampleSpec, sketch: Option<&mut Sketch>) {
        let slots = variable.slots;
        match variable.subject.metric {
            Metric::WServed => return self.served_waits.write(row, slots, spec, sketch),
            Metric::SServed => return self.served_sojourns.write(row, slots, spec, sketch),
            Metric::ServiceLevel => self.served_waits.write_among(row, slots, spec, self.arrived),
            Metric::Lost => slots.write_ratio(row, self.lost, self.arrived),
            _ => slots.write_ratio(row, self.abandoned, self.arrived),
        }
        row[slots.squares()] = self.squares;
    }
}
