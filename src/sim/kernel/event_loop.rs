//! The clock: from one instant to the next.

use super::observer::Observer;
use super::state::Kernel;
use crate::limits;
use crate::sim::context::Context;
use crate::sim::halt::Halt;

const INSTANTS_BETWEEN_CANCEL_CHECKS: u64 = 1 << 16;

impl Kernel {
    /// Passes every instant up to and including `end`.
    pub fn run_through(&mut self, end: f64, context: &mut Context, observer: &mut impl Observer) -> Result<(), Halt> {
        while self.pass_next(end, context, observer)? {}
        Ok(())
    }

    /// Passes the next instant unless it lies after `end`, and says whether it did.
    #[inline(always)]
    pub fn pass_next(&mut self, end: f64, context: &mut Context, observer: &mut impl Observer) -> Result<bool, Halt> {
        let slack = context.plan.clock.slack;
        let arrival = self.arrivals.next_time();
        let event = self.calendar.earliest_time();
        // This is the branch that cannot be predicted, so it comes first, and on bits, which compare soonest.
        let (now, is_passed) = if arrival.to_bits() < event.to_bits() {
            if arrival > end {
                return Ok(false);
            }
            (arrival, arrival + slack < event && self.try_lone_arrival(arrival, context, observer))
        } else if event + slack < arrival {
            if event > end {
                return Ok(false);
            }
            (event, self.try_lone_departure(event, context, observer))
        } else if arrival > end {
            return Ok(false);
        } else {
            (arrival, false)
        };
        if !is_passed {
            self.pass_in_general(now, context, observer)?;
        }

        self.instants += 1;
        if self.jobs.present() > limits::CUSTOMERS_PRESENT {
            return Err(Halt::Crowded);
        }
        if self.instants.is_multiple_of(INSTANTS_BETWEEN_CANCEL_CHECKS) && context.control.is_cancelled() {
            return Err(Halt::Cancelled);
        }
        Ok(true)
    }
}
