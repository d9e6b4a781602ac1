//! Pairs the logged times of a class with the states in which its customers' arrivals left their stream.
//!
//! That is right for customers whose times end in their order of arrival, and only laws about those read it.

use std::collections::VecDeque;

use crate::sim::random_streams::{ArrivalState, RandomStreams};
use crate::sim::window_log::CustomerLog;

pub(super) struct StatePairing {
    pub class: usize,
    /// Of those who have been drawn, and whose times have not yet been logged.
    before_waits: VecDeque<ArrivalState>,
    before_sojourns: VecDeque<ArrivalState>,
}

impl StatePairing {
    /// The `initial` customers come first, and have left no state.
    pub fn new(class: usize, initial: usize) -> Self {
        let of_initial = VecDeque::from(vec![ArrivalState::default(); initial]);
        Self { class, before_waits: of_initial.clone(), before_sojourns: of_initial }
    }

    /// Once the window has been logged.
    pub fn pair(&mut self, random: &mut RandomStreams, log: &mut CustomerLog) {
        let drawn = &mut random.noted_states[self.class];
        self.before_waits.extend(drawn.iter());
        self.before_sojourns.extend(drawn.drain(..));
        log.states_of_waits.clear();
        log.states_of_waits.extend(self.before_waits.drain(..log.waits.len()));
        log.states_of_sojourns.clear();
        log.states_of_sojourns.extend(self.before_sojourns.drain(..log.sojourns.len()));
    }
}
