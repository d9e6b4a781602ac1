//! What a discipline does: it orders those who wait, and nothing else.

use crate::dist::Source;
use crate::sim::kernel::job::{Job, JobId, Jobs, Rank};

pub(in crate::sim::kernel) trait Order {
    /// That of a newcomer; `arrival` counts the newcomers before it. Under preemption, one who waits displaces one in
    /// service who ranks after it.
    fn rank(&self, job: &Job, arrival: u64) -> Rank;

    /// Takes in a newcomer, who has been given its rank.
    fn join(&mut self, id: JobId, jobs: &mut Jobs, lots: &mut Source);

    /// Takes back one whose service was interrupted. It has kept its rank.
    fn rejoin(&mut self, id: JobId, jobs: &mut Jobs);

    /// Who is to be served next; `NOBODY` if nobody waits.
    fn first(&self) -> JobId;

    /// Gives up one who waits, wherever it stands.
    fn remove(&mut self, id: JobId, jobs: &mut Jobs);
}
