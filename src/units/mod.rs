//! Units of time, amounts that carry one, and times on a clock.

mod amount;
mod clock;
mod frame;
mod unit;

pub(crate) use amount::{Amount, terms};
pub(crate) use clock::{ClockStart, time_of_day};
pub(crate) use frame::TimeFrame;
pub(crate) use unit::{
    DAY, DAYS, DAYS_IN_A_WEEK, HOUR, HOURS, MILLISECONDS, MINUTE, MINUTES, SECONDS, TimeUnit, UNITS, WEEK,
};
