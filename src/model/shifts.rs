//! A staffing schedule: how many servers are on duty at each time.

/// A time this close before a change, in relation to its size, differs from it by rounding alone.
const ROUNDING: f64 = 1e-13;

/// From `from` on, so many servers are on duty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Shift {
    pub from: f64,
    pub servers: usize,
}

/// At least two shifts that differ. The last holds for ever, unless they repeat.
#[derive(Debug, Clone)]
pub(crate) struct Shifts {
    /// They begin at rising times, the first at 0 and all before the period.
    shifts: Vec<Shift>,
    period: Option<f64>,
}

/// What becomes of the services under way when the staff falls.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ShiftEnd {
    /// They go on, and none starts until fewer are under way than there is staff.
    Finish,
    /// The last to have started go back to the head of the queue, and keep their progress.
    Resume,
}

impl Shifts {
    /// `None` if the staff never changes.
    pub fn new(mut shifts: Vec<Shift>, period: Option<f64>) -> Option<Self> {
        shifts.retain(|shift| period.is_none_or(|period| shift.from < period));
        shifts.dedup_by_key(|shift| shift.servers);
        (shifts.len() > 1).then_some(Self { shifts, period })
    }

    /// The shift of this number, counting on through the periods; `None` past the last.
    pub fn shift(&self, number: usize) -> Option<Shift> {
        let Some(period) = self.period else { return self.shifts.get(number).copied() };
        let shift = self.shifts[number % self.shifts.len()];
        Some(Shift { from: (number / self.shifts.len()) as f64 * period + shift.from, ..shift })
    }

    /// The number of the shift in force; at a change, that of the new one.
    pub fn number_at(&self, time: f64) -> usize {
        let time = time + ROUNDING * time;
        let periods = self.period.map_or(0.0, |period| (time / period).floor());
        let within_period = time - periods * self.period.unwrap_or(0.0);
        let begun = self.shifts.partition_point(|shift| shift.from <= within_period).max(1);
        (periods as usize).saturating_mul(self.shifts.len()).saturating_add(begun - 1)
    }

    pub fn servers_at(&self, time: f64) -> usize {
        self.shifts[self.number_at(time) % self.shifts.len()].servers
    }

    /// Those that begin after `time`, without end if they repeat.
    pub fn after(&self, time: f64) -> impl Iterator<Item = Shift> {
        (self.number_at(time) + 1..).map_while(|number| self.shift(number))
    }

    pub fn fewest(&self) -> usize {
        self.shifts.iter().map(|shift| shift.servers).min().unwrap_or(0)
    }

    pub fn period(&self) -> Option<f64> {
        self.period
    }

    /// Whether a time comes from which nobody is ever on duty.
    pub fn close_for_good(&self) -> bool {
        self.period.is_none() && self.shifts.last().is_some_and(|shift| shift.servers == 0)
    }

    /// The times that all changes are made of.
    pub fn fixed_times(&self) -> impl Iterator<Item = f64> {
        self.period.into_iter().chain(self.shifts.iter().map(|shift| shift.from))
    }

    /// The integral of the staff up to `end`.
    pub fn server_time(&self, end: f64) -> f64 {
        let mut total = 0.0;
        let mut current = self.shifts[0];
        for next in self.after(0.0).take_while(|shift| shift.from < end) {
            total += (next.from - current.from) * current.servers as f64;
            current = next;
        }
        total + (end - current.from) * current.servers as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shifts(steps: &[(f64, usize)], period: Option<f64>) -> Option<Shifts> {
        Shifts::new(steps.iter().map(|&(from, servers)| Shift { from, servers }).collect(), period)
    }

    #[test]
    fn a_change_takes_effect_at_its_own_time_in_every_period() {
        let roster = shifts(&[(0.0, 2), (0.1, 5)], Some(0.3)).unwrap();
        let times = [0.0, 0.099, 0.1, 0.3, 0.7, 0.9, 0.1 + 0.2 + 0.6];
        assert_eq!(times.map(|time| roster.servers_at(time)), [2, 2, 5, 2, 5, 2, 2]);
        assert_eq!(roster.after(0.3).next(), Some(Shift { from: 0.4, servers: 5 }));
        assert!((roster.server_time(0.5) - 1.9).abs() < 1e-12);
    }

    #[test]
    fn a_staff_that_never_changes_has_no_shifts() {
        assert!(shifts(&[(0.0, 3), (4.0, 3)], None).is_none());
        assert!(shifts(&[(0.0, 3), (4.0, 0)], None).unwrap().close_for_good());
    }
}
