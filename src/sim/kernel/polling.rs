//! Polling: one server visits the classes' queues in turn. At time 0 it sets out for the first.
//!
//! If no switchover takes time, the server waits where it is while the system is empty.

use std::collections::VecDeque;

use super::{Discipline, Floor, Job};
use crate::model::{Model, Visit};
use crate::numerics::vector;
use crate::sim::reusing_clone;

#[derive(Debug, Clone, Copy)]
enum State {
    /// About to leave the queue.
    Done,
    Travelling(f64),
    Arrived,
    /// Between two services of a visit.
    Choosing,
    Serving(f64, Job),
}

#[derive(Debug)]
pub(super) struct Polling {
    visit: Visit,
    instant_travel: bool,
    speed: f64,
    queues: Vec<VecDeque<Job>>,
    /// A bit for each queue that is not empty.
    occupied: Vec<u64>,
    present: usize,
    at: usize,
    state: State,
    /// How many more this visit may serve.
    quota: usize,
}

reusing_clone!(Polling { visit, instant_travel, speed, queues, occupied, present, at, state, quota });

impl Polling {
    pub fn new(model: &Model, station: usize) -> Self {
        let classes = model.classes.len();
        Self {
            visit: model.stations[station].visit,
            instant_travel: model.time_away(station) == 0.0,
            speed: model.stations[station].capacity(),
            queues: vec![VecDeque::new(); classes],
            occupied: vec![0; classes.div_ceil(64)],
            present: 0,
            at: classes - 1,
            state: State::Done,
            quota: 0,
        }
    }

    fn first_occupied(&self, from: usize) -> Option<usize> {
        let masked =
            |word: usize| self.occupied[word] & if word == from / 64 { u64::MAX << (from % 64) } else { u64::MAX };
        (from / 64..self.occupied.len())
            .find(|&word| masked(word) != 0)
            .map(|word| 64 * word + masked(word).trailing_zeros() as usize)
    }

    /// The next state, or `None` while the server has nothing to decide.
    fn decide(&mut self, floor: &mut Floor) -> Option<State> {
        Some(match self.state {
            State::Done if self.instant_travel => {
                self.at = self.first_occupied(self.at + 1).or_else(|| self.first_occupied(0))?;
                State::Arrived
            }
            State::Done => {
                self.at = (self.at + 1) % self.queues.len();
                State::Travelling(floor.leave_for(self.at))
            }
            State::Arrived => {
                floor.begin_visit(self.at);
                self.quota = self.visit.quota(self.queues[self.at].len());
                State::Choosing
            }
            State::Choosing => match (self.quota > 0).then(|| self.queues[self.at].pop_front()).flatten() {
                Some(mut job) => {
                    self.quota -= 1;
                    self.occupied[self.at / 64] &= !(u64::from(self.queues[self.at].is_empty()) << (self.at % 64));
                    floor.start(&mut job);
                    State::Serving(floor.now + vector::round(job.remaining / self.speed), job)
                }
                None => {
                    floor.end_visit(self.at);
                    State::Done
                }
            },
            State::Travelling(_) | State::Serving(..) => return None,
        })
    }
}

impl Discipline for Polling {
    fn arrive(&mut self, job: Job, _: &mut Floor) {
        self.occupied[job.class / 64] |= 1 << (job.class % 64);
        self.queues[job.class].push_back(job);
        self.present += 1;
    }

    fn dispatch(&mut self, floor: &mut Floor) {
        while let Some(state) = self.decide(floor) {
            self.state = state;
        }
    }

    fn next_event(&self) -> f64 {
        if let State::Travelling(until) | State::Serving(until, _) = self.state { until } else { f64::INFINITY }
    }

    fn finish(&mut self, floor: &mut Floor) {
        self.state = match self.state {
            State::Serving(_, job) => {
                self.present -= 1;
                floor.depart(job);
                State::Choosing
            }
            _ => State::Arrived,
        };
    }

    fn present(&self) -> usize {
        self.present
    }

    fn work_rate(&self) -> f64 {
        if matches!(self.state, State::Serving(..)) { self.speed } else { 0.0 }
    }

    fn each_job(&mut self, visit: &mut dyn FnMut(&mut Job)) {
        if let State::Serving(_, job) = &mut self.state {
            visit(job);
        }
        self.queues.iter_mut().flatten().for_each(visit);
    }

    fn shift(&mut self, by: f64) {
        if let State::Travelling(until) | State::Serving(until, _) = &mut self.state {
            *until -= by;
        }
    }
}
