//! A queue for each server. A customer is sent to one on arrival and stays there, and each has the station's discipline.

use super::discipline::{Discipline, Order};
use super::dispatcher::Dispatcher;
use super::job::{JobId, Jobs, NOBODY};
use super::observer::Observer;
use super::servers::Servers;
use super::station_context::StationContext;
use super::waiting_room::WaitingRoom;
use super::workload::Workload;
use crate::model::Model;
use crate::sim::reuse::clone_reusing_buffers;

/// The station's waiting room still ranks and counts the customers, and keeps their deadlines.
#[derive(Debug)]
pub(super) struct OwnQueues {
    dispatcher: Dispatcher,
    /// By server.
    queues: Vec<Discipline>,
    /// By the place of a job that is here.
    server_of: Vec<usize>,
    /// The servers that have been freed, or whose queues have grown, since they last chose.
    to_look_at: Vec<usize>,
}

clone_reusing_buffers!(OwnQueues { dispatcher, queues, server_of, to_look_at });

impl OwnQueues {
    /// `None` at a station with one queue.
    pub fn new(model: &Model, station: usize) -> Option<Self> {
        let dispatch = model.stations[station].dispatches()?;
        let servers = model.stations[station].servers?;
        Some(Self {
            dispatcher: Dispatcher::new(dispatch, servers),
            queues: vec![Discipline::new(model, station); servers],
            server_of: Vec::new(),
            to_look_at: Vec::new(),
        })
    }

    fn count_out_the_departed(&mut self, servers: &mut Servers) {
        while let Some(server) = servers.next_freed() {
            self.dispatcher.remove(server, 0.0);
            self.to_look_at.push(server);
        }
    }

    /// Takes in a newcomer who has its rank. No service starts before the station `opens`.
    #[inline(never)]
    pub fn join<O>(&mut self, id: JobId, opens: f64, servers: &mut Servers, context: &mut StationContext<O>) {
        self.count_out_the_departed(servers);
        let server = self.dispatcher.choose(&mut context.random.lots);
        self.dispatcher.add(server, context.now.max(opens), servers.duration(context.jobs[id].work, server));
        self.queues[server].join(id, context.jobs, &mut context.random.lots);
        self.to_look_at.push(server);
        if self.server_of.len() <= id.place() {
            self.server_of.resize(id.place() + 1, 0);
        }
        self.server_of[id.place()] = server;
    }

    /// Gives up one who waits.
    pub fn remove(&mut self, id: JobId, servers: &Servers, jobs: &mut Jobs) {
        let server = self.server_of[id.place()];
        self.queues[server].remove(id, jobs);
        self.dispatcher.remove(server, servers.duration(jobs[id].work, server));
    }

    /// Lets each server to which something has happened take the first of its queue, if it can.
    #[inline(never)]
    pub fn choose<O: Observer>(
        &mut self,
        servers: &mut Servers,
        waiting: &mut WaitingRoom,
        workload: &mut Workload,
        context: &mut StationContext<O>,
    ) {
        self.count_out_the_departed(servers);
        for server in self.to_look_at.drain(..) {
            let queue = &mut self.queues[server];
            let first = queue.first();
            if first == NOBODY || !servers.would_take(server, first, context) {
                continue;
            }
            queue.remove(first, context.jobs);
            waiting.deadlines.cancel(first);
            if let Some(displaced) = servers.give_to(server, first, workload, context) {
                queue.rejoin(displaced, context.jobs);
            }
        }
    }

    pub fn shift(&mut self, by: f64) {
        self.dispatcher.shift(by);
    }
}
