//! The day on which a time of day lies.

use super::cells::names::Week;
use crate::units::{DAY, DAYS_IN_A_WEEK, WEEK};

/// Where the days are found.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Days {
    Dates(usize),
    /// A spreadsheet's numbers for dates.
    Serials(usize),
    /// In rows that are in order.
    Names(usize, Week, RowOrder),
    /// With their order, if they may start again, as the days of a week or of a month do.
    Numbers(usize, Option<RowOrder>),
    /// A day begins whenever the clock starts over.
    Restarts(RowOrder),
}

impl Days {
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Dates(column) | Self::Serials(column) | Self::Names(column, ..) | Self::Numbers(column, _) => {
                Some(column)
            }
            Self::Restarts(_) => None,
        }
    }
}

/// How rows that are in order of time follow each other.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct RowOrder {
    /// 1, or −1 if the latest comes first.
    pub direction: f64,
    /// How far a row may lie before its predecessor, as in a log that is written when services end.
    pub slack: f64,
}

/// Follows the days through rows that are in order.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct DayCounter {
    /// The instant of the row before.
    previous: Option<f64>,
    /// The number of its day as it is written, and the days that are added to such numbers.
    previous_number: Option<f64>,
    added_days: f64,
}

impl DayCounter {
    pub fn by_restarts(&mut self, since_midnight: f64, order: RowOrder) -> f64 {
        self.next_in_cycle(since_midnight, DAY, order)
    }

    pub fn by_weekday(&mut self, weekday: f64, since_midnight: f64, order: RowOrder) -> f64 {
        self.next_in_cycle(weekday * DAY + since_midnight, WEEK, order)
    }

    /// The first instant at this place in its cycle that can follow the one before.
    fn next_in_cycle(&mut self, place: f64, cycle: f64, order: RowOrder) -> f64 {
        let cycles = self.previous.map_or(0.0, |previous| {
            let ahead = order.direction * (place - previous) + order.slack;
            -order.direction * (ahead / cycle).floor()
        });
        *self.previous.insert(place + cycles * cycle)
    }

    pub fn by_number(&mut self, number: f64, since_midnight: f64, order: RowOrder) -> f64 {
        if let Some((previous, previous_number)) = self.previous.zip(self.previous_number) {
            let instant = (number + self.added_days) * DAY + since_midnight;
            let starts_again = order.direction * (instant - previous) < -order.slack;
            let jumps_back = order.direction * (instant - previous) > DAYS_OF_SHORTEST_MONTH * DAY - DAY - order.slack;
            let cycle = cycle_ending_with(number.max(previous_number));
            if starts_again && number != previous_number {
                self.added_days += order.direction * cycle;
            } else if jumps_back && self.added_days != 0.0 {
                self.added_days -= order.direction * cycle;
            }
        }
        self.previous_number = Some(number);
        *self.previous.insert((number + self.added_days) * DAY + since_midnight)
    }
}

const DAYS_OF_SHORTEST_MONTH: f64 = 28.0;

/// A week, or a month that is as short as the number of its last day allows.
fn cycle_ending_with(number: f64) -> f64 {
    if number <= DAYS_IN_A_WEEK { DAYS_IN_A_WEEK } else { number }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::units::HOUR;

    #[test]
    fn a_row_a_little_out_of_order_begins_no_new_week() {
        let order = RowOrder { direction: 1.0, slack: 6.0 * HOUR };
        let mut counter = DayCounter::default();
        let rows = [(4.0, 23.0), (5.0, 1.0), (4.0, 23.5), (0.0, 9.0), (0.0, 1.0)];
        let days = rows.map(|(weekday, hour)| (counter.by_weekday(weekday, hour * HOUR, order) / DAY).floor());
        assert_eq!(days, [4.0, 5.0, 4.0, 7.0, 14.0]);
    }

    #[test]
    fn the_days_of_a_month_go_on_into_the_next_in_either_direction() {
        let days = |direction: f64, numbers: [f64; 4]| {
            let mut counter = DayCounter::default();
            numbers.map(|number| counter.by_number(number, 0.0, RowOrder { direction, slack: HOUR }) / DAY)
        };
        assert_eq!(days(1.0, [29.0, 30.0, 1.0, 2.0]), [29.0, 30.0, 31.0, 32.0]);
        assert_eq!(days(-1.0, [2.0, 1.0, 30.0, 29.0]), [2.0, 1.0, 0.0, -1.0]);
    }
}
