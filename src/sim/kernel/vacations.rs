//! Vacations around any one-server discipline. A visit begins at time 0.

use super::{Discipline, Floor, Job};
use crate::model::{Model, Visit};

#[derive(Debug, Clone, Copy, PartialEq)]
enum State {
    Away(f64),
    Back,
    /// With how many more may be served.
    Visiting(usize),
}

pub(super) struct Vacations {
    inner: Box<dyn Discipline>,
    visit: Visit,
    instant_return: bool,
    /// Those who wait for the gate to open.
    outside: Vec<Job>,
    state: State,
}

impl Clone for Vacations {
    fn clone(&self) -> Self {
        Self { inner: self.inner.boxed(), outside: self.outside.clone(), ..*self }
    }

    fn clone_from(&mut self, other: &Self) {
        self.inner.copy_from(&*other.inner);
        self.outside.clone_from(&other.outside);
        self.state = other.state;
    }
}

impl Vacations {
    pub fn new(inner: Box<dyn Discipline>, model: &Model, station: usize) -> Self {
        let (visit, instant_return) = (model.stations[station].visit, model.time_away(station) == 0.0);
        Self { inner, visit, instant_return, outside: Vec::new(), state: State::Back }
    }
}

impl Discipline for Vacations {
    fn arrive(&mut self, job: Job, floor: &mut Floor) {
        if self.visit == Visit::Gated { self.outside.push(job) } else { self.inner.arrive(job, floor) }
    }

    fn dispatch(&mut self, floor: &mut Floor) {
        if self.state == State::Back && !(self.instant_return && self.present() == 0) {
            floor.begin_visit(0);
            self.outside.drain(..).for_each(|job| self.inner.arrive(job, floor));
            self.state = State::Visiting(self.visit.quota(self.inner.present()));
        }
        match self.state {
            State::Visiting(quota) if quota > 0 && self.inner.present() > 0 => self.inner.dispatch(floor),
            State::Visiting(_) => {
                floor.end_visit(0);
                self.state = State::Away(floor.leave_for(0));
            }
            State::Away(_) | State::Back => {}
        }
    }

    fn next_event(&self) -> f64 {
        if let State::Away(until) = self.state { until } else { self.inner.next_event() }
    }

    fn finish(&mut self, floor: &mut Floor) {
        self.state = match self.state {
            State::Visiting(quota) => {
                let before = self.inner.present();
                self.inner.finish(floor);
                State::Visiting(quota.saturating_sub(before - self.inner.present()))
            }
            State::Away(_) | State::Back => State::Back,
        };
    }

    fn present(&self) -> usize {
        self.inner.present() + self.outside.len()
    }

    fn work_rate(&self) -> f64 {
        self.inner.work_rate()
    }

    fn each_job(&mut self, visit: &mut dyn FnMut(&mut Job)) {
        self.inner.each_job(visit);
        self.outside.iter_mut().for_each(visit);
    }

    fn shift(&mut self, by: f64) {
        self.inner.shift(by);
        if let State::Away(until) = &mut self.state {
            *until -= by;
        }
    }
}
