//! Telling what the kernel does with a small system of fixed times.

use crate::control::Control;
use crate::sim::context::Context;
use crate::sim::halt::Halt;
use crate::sim::kernel::job::Job;
use crate::sim::kernel::observer::Ending::{Abandoned, Lost};
use crate::sim::kernel::observer::{Departure, Ending, Observer};
use crate::sim::kernel::state::Kernel;
use crate::sim::plan::Plan;
use crate::sim::random_streams::Substream;
use crate::sim::traffic::Traffic;
use crate::testing::model;

/// A customer's class, its entry, the first start of its last service, and its exit.
pub(super) type Passage = (usize, f64, f64, f64);

/// Why a customer went unserved, its class, its entry and its exit.
pub(super) type Mishap = (Ending, usize, f64, f64);

pub(super) const TWO_STATIONS: &str = "[[station]]\nname = 'a'\n[[station]]\nname = 'b'";

/// A class that arrives at the multiples of `gap`.
pub(super) fn every(gap: f64, rest: &str) -> String {
    format!("[[class]]\narrival = {{ dist = 'deterministic', mean = {gap}, start = 'ordinary' }}\n{rest}\n")
}

/// A class that has only its initial customers.
pub(super) fn waiting(initial: usize, rest: &str) -> String {
    every(1000.0, &format!("initial = {initial}\n{rest}"))
}

pub(super) fn closed(population: usize, think: f64, rest: &str) -> String {
    format!("[[class]]\npopulation = {population}\nthink = {think}\n{rest}\n")
}

pub(super) struct Narrator {
    tick: f64,
    pub passages: Vec<Passage>,
    pub mishaps: Vec<Mishap>,
    pub halt: Option<Halt>,
}

impl Narrator {
    fn time(&self, ticks: f64) -> f64 {
        (ticks * self.tick * 1e6).round() / 1e6
    }
}

impl Observer for Narrator {
    fn finds_no_room(&mut self, job: &Job) {
        self.mishaps.push((Lost, job.class(), self.time(job.entered), self.time(job.arrived)));
    }

    fn leaves(&mut self, job: &Job, departure: Departure) {
        let [entry, start, exit] = [job.entered, job.started, departure.time].map(|ticks| self.time(ticks));
        match departure.ending {
            Ending::Served => self.passages.push((job.class(), entry, start, exit)),
            Abandoned => self.mishaps.push((Abandoned, job.class(), entry, exit)),
            Lost => {}
        }
    }
}

/// The passages of all who are served by `end`.
pub(super) fn story(station: &str, classes: &[String], end: f64) -> Vec<Passage> {
    let told = whole_story(station, classes, end);
    assert_eq!(told.halt, None);
    told.passages
}

pub(super) fn whole_story(station: &str, classes: &[String], end: f64) -> Narrator {
    let header = if station.starts_with("[[") { "" } else { "[station]\n" };
    let model = model(&format!("{header}{station}\n{}[run]\ntimes = [{end}]", classes.concat()));
    let plan = Plan::new(&model, Traffic::guessed(&model)).unwrap();
    let control = Control::default();
    let mut context = Context::new(&plan, &control, 0, Substream::Path);
    let mut narrator = Narrator { tick: plan.clock.tick, passages: Vec::new(), mishaps: Vec::new(), halt: None };
    let mut kernel = Kernel::new(&model);
    kernel.start(&mut context);
    narrator.halt = kernel.run_through(plan.horizon(), &mut context, &mut narrator).err();
    narrator
}
