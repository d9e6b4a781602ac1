//! Blocking after service: one who is bound for a full station holds its server until there is room.
//!
//! Room goes to the blocked in the order in which they were blocked. Each who moves frees room behind it, so one
//! departure can move a whole chain. Nobody swaps places.

use std::collections::BTreeSet;

use super::blocked::{Blocked, Held};
use super::job::Approach;
use super::observer::{Departure, Observer};
use super::state::Kernel;
use super::station_context::StationContext;
use crate::sim::context::Context;
use crate::sim::halt::Halt;
use crate::sim::routing::Routes;

impl Kernel {
    /// Sends on all who can go, first those who were blocked before. The others are blocked.
    #[inline(never)]
    pub(super) fn move_the_blocked(
        &mut self,
        departure: Departure,
        context: &mut Context,
        observer: &mut impl Observer,
    ) {
        let Some(mut blocked) = self.blocked.take() else { return };
        self.fill_room(&mut blocked, departure, context, observer);

        let mut just_served = std::mem::take(&mut blocked.just_served);
        just_served.sort_by_key(|held| {
            let job = &self.jobs[held.job];
            (job.class(), job.station(), job.rank)
        });
        for &held in &just_served {
            self.jobs[held.job].approach = Approach::WithPlace;
            blocked.lines[held.bound_for].push_back(held);
            blocked.to_look_at.insert(held.bound_for);
        }
        self.fill_room(&mut blocked, departure, context, observer);

        for Held { bound_for, .. } in just_served.drain(..) {
            for held in blocked.lines[bound_for].iter().rev() {
                let approach = &mut self.jobs[held.job].approach;
                if *approach == Approach::Blocked {
                    break;
                }
                *approach = Approach::Blocked;
                blocked.grown.insert(bound_for);
            }
        }
        blocked.just_served = just_served;
        self.blocked = Some(blocked);
    }

    fn fill_room(
        &mut self,
        blocked: &mut Blocked,
        departure: Departure,
        context: &mut Context,
        observer: &mut impl Observer,
    ) {
        let now = departure.time;
        while let Some(station) = blocked.to_look_at.take_least() {
            while let Some(&held) = blocked.lines[station].front() {
                // A change of staff can make room.
                self.stations[station].advance(&mut StationContext::new(
                    station,
                    now,
                    context,
                    &mut self.jobs,
                    observer,
                ));
                if self.stations[station].free_places(context.plan, station, now) <= self.newcomers_before(held) {
                    break;
                }
                blocked.lines[station].pop_front();
                let left = self.jobs[held.job].station();
                self.stations[left].release(held.server);
                self.depart(held.job, Some(station), departure, context, observer);
                self.send_with_place(held.job, station);
                self.await_turn(left);
                blocked.to_look_at.insert(left);
            }
        }
    }

    /// One who has not been blocked yet lets the earlier classes from outside go first.
    fn newcomers_before(&self, held: Held) -> usize {
        let own = &self.jobs[held.job];
        if own.approach == Approach::Blocked {
            return 0;
        }
        let arriving = self.arriving[held.bound_for].iter().map(|&id| &self.jobs[id]);
        arriving.filter(|job| job.is_entering() && (job.class() < own.class() || job.was_there())).count()
    }

    /// At the end of an instant. A deadlock can begin only where somebody has just been blocked.
    pub(super) fn check_for_deadlock(&mut self, routes: &Routes) -> Result<(), Halt> {
        while let Some(station) = self.blocked.as_mut().and_then(|blocked| blocked.grown.take_least()) {
            if let Some(stations) = self.deadlock_from(station, routes) {
                return Err(Halt::Deadlock(stations));
            }
        }
        Ok(())
    }

    /// The stations that this one waits for, itself included, if none of them can ever make room.
    fn deadlock_from(&self, first: usize, routes: &Routes) -> Option<Box<[usize]>> {
        if !self.stations[first].is_jammed() {
            return None;
        }
        let mut jammed = BTreeSet::from([first]);
        let mut to_follow = vec![first];
        while let Some(station) = to_follow.pop() {
            for id in self.stations[station].in_service() {
                let awaited = routes.station_of(self.jobs[id].next).filter(|&next| self.stations[next].is_jammed())?;
                if jammed.insert(awaited) {
                    to_follow.push(awaited);
                }
            }
        }
        Some(jammed.into_iter().collect())
    }
}
