//! From what a log says of one customer to its wait, its service and its outcome; and all customers, gathered.

use super::cells::Cell;
use super::log::{Customers, Outcome};
use super::scan::Scan;
use super::set_aside::{Flaw, FlawedRow, SetAside};
use crate::error::Result;
use crate::{limits, words};

/// Those who leave without waiting were turned away if they are this many times as many as those who leave just after.
const TIMES_AS_MANY_AT_ONCE: usize = 5;
/// A row without an end was still under way if it came within this many times the longest stay of the log's end.
const STAYS_TO_THE_END: f64 = 2.0;

/// Each time is `None` if the log has no such column. The first three count from the arrival.
#[derive(Debug, Clone, Copy)]
pub(super) struct Facts {
    pub start: Option<Cell>,
    pub end: Option<Cell>,
    /// Of the row's other stamps.
    pub latest: Cell,
    pub service: Option<Cell>,
    /// What a marker says.
    pub marked: Option<Outcome>,
}

/// How the cells of one log are to be taken.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Conventions {
    pub has_arrivals: bool,
    pub has_waits: bool,
    pub has_services: bool,
    pub markers_are_given: bool,
    pub blank_is_unserved: bool,
    pub zero_is_unserved: bool,
    /// A time that is no more negative than this is a 0, rounded.
    pub rounding: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Passage {
    wait: f64,
    service: f64,
    outcome: Outcome,
    pub flaw: Option<Flaw>,
}

impl Passage {
    pub fn new(facts: Facts, conventions: Conventions) -> Self {
        let Facts { start, end, latest, marked, .. } = facts;
        let rounded =
            |cell: Cell| cell.map(|time| if time < 0.0 && time >= -conventions.rounding { 0.0 } else { time });
        let rest_of_stay = |part: Cell| Some(rounded(end?.zip(part, |stay, part| stay - part)));
        let wait = start.map(rounded).or_else(|| rest_of_stay(facts.service?)).unwrap_or(Cell::Value(0.0));
        let Some(service) = facts.service.or_else(|| rest_of_stay(wait)) else {
            return Self::without_service(wait, conventions);
        };

        let was_served = conventions.has_waits && service.value().is_some_and(|service| service > 0.0);
        let left_after =
            [end, start, Some(latest)].into_iter().flatten().find_map(|cell| cell.value().filter(|&time| time >= 0.0));
        let is_unserved = match (start, service) {
            _ if was_served => false,
            (Some(Cell::Missing), _) => left_after.is_some() && !conventions.markers_are_given,
            (_, Cell::Missing) => conventions.blank_is_unserved && wait.value().is_some(),
            (_, Cell::Value(0.0)) => conventions.zero_is_unserved && wait != Cell::Value(0.0),
            _ => false,
        };
        match marked
            .filter(|_| conventions.markers_are_given || !was_served)
            .or(is_unserved.then_some(Outcome::Abandoned))
        {
            Some(Outcome::Abandoned) if !conventions.has_waits => {
                Self { wait: 0.0, service: service.or_nan(), outcome: Outcome::Abandoned, flaw: None }
            }
            Some(outcome) => Self { wait: left_after.unwrap_or(f64::NAN), service: f64::NAN, outcome, flaw: None },
            None => Self::served(wait, service),
        }
    }

    /// Those parts of it that the row gives.
    pub fn known_stay(self) -> f64 {
        [self.wait, self.service].into_iter().filter(|part| part.is_finite()).sum()
    }

    fn without_service(wait: Cell, conventions: Conventions) -> Self {
        let wait = wait.value().filter(|&wait| wait >= 0.0);
        let flaw = (conventions.has_waits && wait.is_none()).then_some(Flaw::NoWait);
        Self { wait: wait.unwrap_or(f64::NAN), service: f64::NAN, outcome: Outcome::Served, flaw }
    }

    fn served(wait: Cell, service: Cell) -> Self {
        let [known_wait, known_service] =
            [wait, service].map(|cell| cell.value().filter(|&time| time >= 0.0).unwrap_or(f64::NAN));
        let (outcome, flaw) = match service {
            Cell::Missing => (Outcome::Unfinished, None),
            Cell::Unreadable => (Outcome::Unknown, Some(Flaw::NoDuration)),
            Cell::Value(time) if time < 0.0 => (Outcome::Unknown, Some(Flaw::NegativeDuration)),
            Cell::Value(_) => (Outcome::Served, known_wait.is_nan().then_some(Flaw::NoWait)),
        };
        Self { wait: known_wait, service: known_service, outcome, flaw }
    }
}

pub(super) struct Gathered {
    customers: Customers,
    conventions: Conventions,
    /// The rows that have no end: the index of each among the customers, and its line and place in the file.
    open: Vec<(usize, u64, usize)>,
}

impl Gathered {
    pub fn new(conventions: Conventions) -> Self {
        Self { customers: Customers::default(), conventions, open: Vec::new() }
    }

    /// `row` is where it stands, with the cell that is at fault if the passage has a flaw.
    pub fn add(&mut self, scan: &mut Scan, arrival: f64, passage: Passage, row: FlawedRow) -> Result<()> {
        let customers = &mut self.customers;
        if customers.len() as u64 >= limits::DATA_ROWS {
            let limit = words::count(limits::DATA_ROWS);
            return Err(scan
                .survey
                .file
                .error_at(row.line, &format!("there are more customers than the limit of {limit}; split the file")));
        }
        if let Some(flaw) = passage.flaw {
            let companion = if flaw == Flaw::NoWait { passage.service } else { passage.wait };
            scan.set_aside.add(flaw, FlawedRow { companion, ..row });
        }
        if passage.outcome == Outcome::Unfinished {
            self.open.push((customers.len(), row.line, row.place));
        }
        customers.arrivals.extend(self.conventions.has_arrivals.then_some(arrival));
        customers.waits.extend(self.conventions.has_waits.then_some(passage.wait));
        customers.services.extend(self.conventions.has_services.then_some(passage.service));
        customers.outcomes.push(passage.outcome);
        customers.classes.push(row.class.unwrap_or(0));
        Ok(())
    }

    /// Settles what only all rows together show.
    pub fn finish(mut self, set_aside: &mut SetAside) -> Customers {
        self.judge_open_rows(set_aside);
        self.tell_lost_from_abandoned();
        self.customers
    }

    fn judge_open_rows(&mut self, set_aside: &mut SetAside) {
        let customers = &mut self.customers;
        if self.open.is_empty() {
            return;
        }
        let longest_stay = (0..customers.len()).map(|row| customers.stay(row)).fold(0.0, f64::max);
        let last_arrival = customers.arrivals.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let is_late = |row: usize| {
            customers.arrivals.get(row).is_some_and(|&time| time >= last_arrival - STAYS_TO_THE_END * longest_stay)
        };
        // Blanks that are strewn over the log are not there because it ends.
        let late = self.open.iter().filter(|&&(row, ..)| is_late(row)).count();
        for &(row, line, place) in &self.open {
            let wait = customers.waits.get(row).copied().unwrap_or(0.0);
            let flawed = FlawedRow { line, cell: "", place, class: Some(customers.classes[row]), companion: wait };
            if !is_late(row) || 2 * late < self.open.len() {
                customers.outcomes[row] = Outcome::Unknown;
                set_aside.add(Flaw::NoDuration, flawed);
            } else if !wait.is_nan() {
                set_aside.add(Flaw::CutShort, flawed);
            }
        }
    }

    fn tell_lost_from_abandoned(&mut self) {
        let Customers { waits, outcomes, .. } = &mut self.customers;
        let gave_up = || {
            waits
                .iter()
                .zip(outcomes.iter())
                .filter(|&(_, &outcome)| outcome == Outcome::Abandoned)
                .map(|(&wait, _)| wait)
        };
        let shortest = gave_up().filter(|&wait| wait > 0.0).fold(f64::INFINITY, f64::min);
        let just_after = gave_up().filter(|&wait| wait > 0.0 && wait <= 2.0 * shortest).count();
        if gave_up().filter(|&wait| wait == 0.0).count() <= TIMES_AS_MANY_AT_ONCE * just_after {
            return;
        }
        for (&wait, outcome) in waits.iter().zip(outcomes) {
            if wait == 0.0 && *outcome == Outcome::Abandoned {
                *outcome = Outcome::Lost;
            }
        }
    }
}
