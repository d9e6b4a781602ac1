//! Chooses the server whose queue a newcomer joins, and keeps what that choice looks at.

use super::least_by_lot::LeastByLot;
use crate::dist::Source;
use crate::model::{Dispatch, DispatchRule};
use crate::sim::reuse::clone_reusing_buffers;

#[derive(Debug)]
pub(super) struct Dispatcher {
    dispatch: Dispatch,
    /// By server: those who wait for it or hold it.
    lengths: Vec<u32>,
    /// By server: its length, or under least work the bits of the time by which it will be free. 0 if it is idle.
    burdens: LeastByLot,
    /// All servers, of which the first few are drawn anew for each choice.
    candidates: Vec<usize>,
    next_in_turn: usize,
}

clone_reusing_buffers!(Dispatcher { dispatch, lengths, burdens, candidates, next_in_turn });

impl Dispatcher {
    pub fn new(dispatch: Dispatch, servers: usize) -> Self {
        Self {
            dispatch,
            lengths: vec![0; servers],
            burdens: LeastByLot::new(if dispatch.rule.compares_queues() { servers } else { 0 }),
            candidates: if dispatch.choices.is_some() { (0..servers).collect() } else { Vec::new() },
            next_in_turn: 0,
        }
    }

    pub fn choose(&mut self, lots: &mut Source) -> usize {
        let servers = self.lengths.len();
        match (self.dispatch.rule, self.dispatch.choices) {
            (DispatchRule::Random, _) => lots.below(servers),
            (DispatchRule::RoundRobin, _) => {
                let server = self.next_in_turn;
                self.next_in_turn = (server + 1) % servers;
                server
            }
            (_, None) => self.burdens.draw(lots),
            (_, Some(choices)) => self.least_of_some(choices, lots),
        }
    }

    /// The candidates come in random order, so the first of several least ones is a random one.
    fn least_of_some(&mut self, choices: usize, lots: &mut Source) -> usize {
        for place in 0..choices {
            let drawn = place + lots.below(self.candidates.len() - place);
            self.candidates.swap(place, drawn);
        }
        self.candidates[..choices].iter().copied().min_by_key(|&server| self.burdens.key(server)).unwrap_or(0)
    }

    /// Counts one in who keeps a server for `duration`, from `earliest` on.
    pub fn add(&mut self, server: usize, earliest: f64, duration: f64) {
        self.lengths[server] += 1;
        self.update_burden(server, |free_at| free_at.max(earliest) + duration);
    }

    /// Counts one out who would still have kept a server for `duration`.
    pub fn remove(&mut self, server: usize, duration: f64) {
        self.lengths[server] -= 1;
        self.update_burden(server, |free_at| (free_at - duration).max(0.0));
    }

    fn update_burden(&mut self, server: usize, new_free_time: impl FnOnce(f64) -> f64) {
        let length = self.lengths[server];
        let burden = match self.dispatch.rule {
            DispatchRule::Random | DispatchRule::RoundRobin => return,
            DispatchRule::LeastWork if length > 0 => new_free_time(f64::from_bits(self.burdens.key(server))).to_bits(),
            DispatchRule::LeastWork | DispatchRule::ShortestQueue => u64::from(length),
        };
        self.burdens.set(server, burden);
    }

    pub fn shift(&mut self, by: f64) {
        for server in 0..self.lengths.len() {
            self.update_burden(server, |free_at| (free_at - by).max(0.0));
        }
    }
}
