//! What makes paths over time.

use super::snapshots::Snapshots;
use super::tagged_times::TaggedTimes;
use crate::sim::context::Context;
use crate::sim::halt::Halt;

pub(super) trait Engine {
    /// Runs one path to the last time and adds it to the snapshots. At each time it tags a customer of each class
    /// that can be tagged on a path.
    fn path(&mut self, context: &mut Context, snapshots: &mut Snapshots, tagged: &mut TaggedTimes) -> Result<(), Halt>;
}
