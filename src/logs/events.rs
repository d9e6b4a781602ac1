//! Reading a log that has a row for each event, and putting the events of each case together.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::cells::Cell;
use super::log::{Customers, Outcome};
use super::passage::{Conventions, Facts, Gathered, Passage};
use super::remarks::Remarks;
use super::roles::{EventColumns, Step};
use super::scan::Scan;
use super::set_aside::{Flaw, FlawedRow};
use crate::error::Result;
use crate::input::is_missing;
use crate::words::counted;

/// Small, since a log may have tens of millions.
struct Event {
    /// A hash of the id. Two of 100 million cases share one once in 4,000 logs.
    case: u64,
    time: f64,
    line: u32,
    step: Step,
    class: u8,
}

pub(super) fn read(scan: &mut Scan, columns: &EventColumns, remarks: &mut Remarks) -> Result<Customers> {
    let mut events = all_events(scan, columns, remarks)?;
    events.sort_unstable_by(|a, b| a.case.cmp(&b.case).then(a.time.total_cmp(&b.time)).then(a.step.cmp(&b.step)));
    for case in events.chunk_by_mut(|a, b| a.case == b.case) {
        end_visits_before_the_next(case);
    }

    let conventions = Conventions {
        has_arrivals: true,
        has_waits: columns.has(Step::Start),
        has_services: true,
        ..Conventions::default()
    };
    let mut gathered = Gathered::new(conventions);
    let mut without_arrival = Vec::new();
    let mut longest_stay: f64 = 0.0;
    let mut visits = 0;
    for visit in events.chunk_by(|event, next| event.case == next.case && next.step != Step::Arrival) {
        let first = &visit[0];
        if first.step != Step::Arrival {
            without_arrival.extend(visit.iter().find(|event| event.step != Step::Other));
            continue;
        }
        longest_stay = longest_stay.max(visit[visit.len() - 1].time - first.time);
        let place =
            FlawedRow { class: Some(first.class), place: first.line as usize, ..FlawedRow::on(first.line.into()) };
        gathered.add(scan, first.time, Passage::new(facts(visit, conventions), conventions), place)?;
        visits += 1;
    }

    // The others began before the log did.
    let start = events.iter().map(|event| event.time).fold(f64::INFINITY, f64::min);
    without_arrival.sort_by_key(|event| event.line);
    for event in without_arrival.into_iter().filter(|event| event.time > start + longest_stay) {
        scan.set_aside.add(Flaw::NoCase, FlawedRow::on(event.line.into()));
    }
    let cases = events.chunk_by(|a, b| a.case == b.case).count();
    if visits > cases {
        let cases = counted(cases, "case");
        remarks
            .warn(format!("the {cases} arrive more than once; each arrival is taken as a customer of the same queue"));
    }
    remarks.note(format!("The events are those of {}.", counted(visits, "customer")));
    Ok(gathered.finish(&mut scan.set_aside))
}

fn all_events(scan: &mut Scan, columns: &EventColumns, remarks: &mut Remarks) -> Result<Vec<Event>> {
    let mut events = Vec::new();
    let mut others = 0;
    let mut first_other = None;
    scan.each_row(remarks, |scan, row| {
        let Some((time, place)) = scan.place(row, f64::NAN)? else { return Ok(()) };
        let id = row.cell(columns.case);
        if is_missing(id) {
            scan.set_aside.add(Flaw::NoCase, place);
            return Ok(());
        }
        let mut hasher = DefaultHasher::new();
        id.hash(&mut hasher);
        let activity = row.cell(columns.activity).to_lowercase();
        let step = columns.steps.iter().find(|(name, _)| *name == activity).map_or(Step::Other, |&(_, step)| step);
        if step == Step::Other {
            others += 1;
            first_other.get_or_insert((row.line, activity));
        }
        let line = row.line.try_into().unwrap_or(u32::MAX);
        events.push(Event { case: hasher.finish(), time, line, step, class: place.class.unwrap_or(0) });
        Ok(())
    })?;
    if let Some((line, activity)) = first_other.filter(|_| scan.survey.reading.steps.is_none()) {
        remarks.warn(format!(
            "passed over {} with a rare activity (the first on line {line}: `{activity}`); if that is a step of the \
             queue, correct its spelling",
            counted(others, "event")
        ));
    }
    Ok(events)
}

/// A case may arrive again at the very instant at which it ends a visit.
fn end_visits_before_the_next(case: &mut [Event]) {
    let mut is_open = false;
    for instant in case.chunk_by_mut(|a, b| a.time == b.time) {
        if is_open && let Some(end) = instant.iter().position(|event| event.step == Step::End) {
            instant[..=end].rotate_right(1);
        }
        for event in instant {
            is_open = event.step != Step::End && (is_open || event.step == Step::Arrival);
        }
    }
}

fn facts(visit: &[Event], conventions: Conventions) -> Facts {
    let since_arrival =
        |event: Option<&Event>| event.map_or(Cell::Missing, |event| Cell::Value(event.time - visit[0].time));
    let unserved = |event: &Event| match event.step {
        Step::Unserved(outcome) => Some(outcome),
        _ => None,
    };
    let marked: Option<Outcome> = visit.iter().find_map(unserved);
    let end = visit.iter().find(|event| event.step == Step::End || unserved(event).is_some());
    Facts {
        start: conventions.has_waits.then(|| since_arrival(visit.iter().find(|event| event.step == Step::Start))),
        end: Some(since_arrival(end)),
        latest: Cell::Missing,
        service: None,
        marked,
    }
}
