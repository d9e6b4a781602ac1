//! The fast path for equal servers that take customers in order. A tagged customer costs it no copy and no path of its
//! own.

use super::engine::Engine;
use super::fifo_path::FifoPath;
use super::snapshots::Snapshots;
use super::tagged_times::TaggedTimes;
use crate::sim::context::Context;
use crate::sim::halt::Halt;
use crate::sim::plan::Plan;

pub(super) struct InOrder {
    path: FifoPath,
}

impl InOrder {
    pub fn new(plan: &Plan) -> Self {
        Self { path: FifoPath::new(plan) }
    }
}

impl Engine for InOrder {
    fn path(&mut self, context: &mut Context, snapshots: &mut Snapshots, tagged: &mut TaggedTimes) -> Result<(), Halt> {
        let plan = context.plan;
        let path = &mut self.path;
        path.start(context, |stay| snapshots.add_served(stay));
        snapshots.set_opening(None, path.opens);
        if tagged.tags_on_paths() {
            for (index, &time) in plan.times.iter().enumerate() {
                path.serve_through(time - 1.0, context, |stay| snapshots.add_served(stay))?;
                for (class, cursor) in path.arrivals.cursors.iter().enumerate() {
                    tagged.tag_in_order(class, index, cursor.last, path.servers.start(time));
                }
            }
        }
        path.serve_through(plan.horizon(), context, |stay| snapshots.add_served(stay))?;
        snapshots.record_workloads();
        snapshots.show_states_to_monitor(&mut context.random);
        snapshots.end_path();
        Ok(())
    }
}
