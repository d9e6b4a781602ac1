//! The disciplines, one to a file. They are variants of an enum, so that the kernel makes no dynamic call.

mod fifo;
mod interrupted_first;
mod lcfs;
mod order;
mod priority;
mod random;
mod shortest;

use fifo::Fifo;
use interrupted_first::InterruptedFirst;
use lcfs::Lcfs;
pub(super) use order::Order;
use priority::Priority;
use random::Random;
use shortest::Shortest;

use super::job::{Job, JobId, Jobs, Rank};
use crate::dist::Source;
use crate::model::{self, Model};

/// A plain tag is quicker to read than one that hides in a field.
#[derive(Debug)]
#[repr(u8)]
pub(super) enum Discipline {
    Fifo(Fifo),
    Lcfs(Lcfs),
    Priority(Priority),
    Random(InterruptedFirst<Random>),
    ShortestJob(InterruptedFirst<Shortest>),
    ShortestRemaining(Shortest),
}

/// Evaluates `$body` with `$order` bound to whichever discipline it is.
macro_rules! with_order {
    ($discipline:expr, $order:ident => $body:expr) => {
        match $discipline {
            Discipline::Fifo($order) => $body,
            Discipline::Lcfs($order) => $body,
            Discipline::Priority($order) => $body,
            Discipline::Random($order) => $body,
            Discipline::ShortestJob($order) => $body,
            Discipline::ShortestRemaining($order) => $body,
        }
    };
}

impl Discipline {
    pub fn new(model: &Model, station: usize) -> Self {
        match model.stations[station].discipline {
            // Polling is a matter of the server's rounds, and sharing one of how it serves.
            model::Discipline::Fifo | model::Discipline::Polling | model::Discipline::ProcessorSharing => {
                Self::Fifo(Fifo::new())
            }
            model::Discipline::Lcfs => Self::Lcfs(Lcfs::new()),
            model::Discipline::Priority => Self::Priority(Priority::new(model.classes.len())),
            model::Discipline::Random => Self::Random(InterruptedFirst::new()),
            model::Discipline::ShortestJob => Self::ShortestJob(InterruptedFirst::new()),
            model::Discipline::ShortestRemaining => Self::ShortestRemaining(Shortest::default()),
        }
    }
}

impl Order for Discipline {
    #[inline(always)]
    fn rank(&self, job: &Job, arrival: u64) -> Rank {
        with_order!(self, order => order.rank(job, arrival))
    }

    #[inline(always)]
    fn join(&mut self, id: JobId, jobs: &mut Jobs, lots: &mut Source) {
        with_order!(self, order => order.join(id, jobs, lots));
    }

    #[inline(always)]
    fn rejoin(&mut self, id: JobId, jobs: &mut Jobs) {
        with_order!(self, order => order.rejoin(id, jobs));
    }

    #[inline(always)]
    fn first(&self) -> JobId {
        with_order!(self, order => order.first())
    }

    #[inline(always)]
    fn remove(&mut self, id: JobId, jobs: &mut Jobs) {
        with_order!(self, order => order.remove(id, jobs));
    }
}

impl Clone for Discipline {
    fn clone(&self) -> Self {
        match self {
            Self::Fifo(order) => Self::Fifo(order.clone()),
            Self::Lcfs(order) => Self::Lcfs(order.clone()),
            Self::Priority(order) => Self::Priority(order.clone()),
            Self::Random(order) => Self::Random(order.clone()),
            Self::ShortestJob(order) => Self::ShortestJob(order.clone()),
            Self::ShortestRemaining(order) => Self::ShortestRemaining(order.clone()),
        }
    }

    #[inline]
    fn clone_from(&mut self, other: &Self) {
        match (self, other) {
            (Self::Priority(own), Self::Priority(other)) => own.clone_from(other),
            (own, other) => *own = other.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::sim::kernel::job::{JobStore, NOBODY};
    use crate::testing::strategies::seeded;

    const CLASSES: usize = 3;

    /// Lets customers of these classes join, takes out those who are marked, and gives the others' numbers of arrival
    /// in their order of service.
    fn served(mut discipline: Discipline, customers: &[(usize, bool)]) -> Vec<usize> {
        let mut jobs = JobStore::new();
        let ids: Vec<JobId> = customers.iter().map(|&(class, _)| jobs.insert(Job::new(class, 0.0))).collect();
        for (arrival, &id) in ids.iter().enumerate() {
            jobs[id].rank = discipline.rank(&jobs[id], arrival as u64);
            discipline.join(id, &mut jobs, &mut Source::new(&[1]));
        }
        for (&id, &(_, gives_up)) in ids.iter().zip(customers) {
            discipline.remove(id, &mut jobs);
            if !gives_up {
                discipline.rejoin(id, &mut jobs);
            }
        }
        let mut order = Vec::new();
        while discipline.first() != NOBODY {
            let first = discipline.first();
            order.extend(ids.iter().position(|&id| id == first));
            discipline.remove(first, &mut jobs);
        }
        order
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn any_customer_can_be_given_up_or_put_back_and_the_others_keep_their_order(
            customers in prop::collection::vec((0..CLASSES, any::<bool>()), 0..20)
        ) {
            let mut stayers: Vec<usize> = (0..customers.len()).filter(|&arrival| !customers[arrival].1).collect();
            prop_assert_eq!(&served(Discipline::Fifo(Fifo::new()), &customers), &stayers);

            let latest_first: Vec<usize> = stayers.iter().rev().copied().collect();
            prop_assert_eq!(served(Discipline::Lcfs(Lcfs::new()), &customers), latest_first);

            stayers.sort_by_key(|&arrival| customers[arrival].0);
            prop_assert_eq!(served(Discipline::Priority(Priority::new(CLASSES)), &customers), stayers);
        }
    }
}
