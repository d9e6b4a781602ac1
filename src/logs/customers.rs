//! Reading a log that has a row for each customer.

use super::cells::Cell;
use super::length::{self, LengthReader};
use super::log::{Customers, Outcome};
use super::passage::{Conventions, Facts, Gathered, Passage};
use super::remarks::Remarks;
use super::roles::{Markers, Moment, VisitColumns};
use super::sample;
use super::scan::Scan;
use super::set_aside::{Flaw, FlawedRow};
use super::stamp::Stamp;
use crate::error::Result;
use crate::input::Row;
use crate::limits;
use crate::units::HOUR;

/// Logs write 0:00:00 for "did not happen". It is believed only if it comes within this time of the arrival.
const LONGEST_TO_MIDNIGHT: f64 = 3.0 * HOUR;
/// What is left of a difference that should be 0.
const ARITHMETIC: f64 = 1e-9;

enum MomentReader {
    At(Stamp),
    After(LengthReader),
}

/// The stamps of `columns` beside the arrival.
pub(super) fn later_stamps(columns: &VisitColumns) -> Vec<Stamp> {
    let moments = [columns.start, columns.end].into_iter().flatten().filter_map(Moment::stamp);
    moments.chain(columns.other_stamps.iter().copied()).collect()
}

pub(super) fn read(scan: &mut Scan, columns: &VisitColumns, remarks: &mut Remarks) -> Result<Customers> {
    let survey = scan.survey;
    let service = columns.service.map(|length| scan.length_reader(length, remarks)).transpose()?;
    let mut reader_of = |moment: Moment| match moment {
        Moment::At(stamp) => Ok(MomentReader::At(stamp)),
        Moment::After(length) => scan.length_reader(length, remarks).map(MomentReader::After),
    };
    let start = columns.start.map(&mut reader_of).transpose()?;
    let end = columns.end.map(&mut reader_of).transpose()?;
    let batch = columns
        .batch
        .map(|column| survey.file.decimal_mark(column, |cell| cell).map(|mark| (column, mark)))
        .transpose()?;

    let conventions = conventions(scan, columns);
    let mut gathered = Gathered::new(conventions);
    scan.each_row(remarks, |scan, row| {
        if columns.ids_with_parts.is_some_and(|ids| row.cell(ids).contains('.')) {
            return Ok(());
        }
        let duration = service.as_ref().map(|reader| reader.read(survey, row)).transpose()?;
        let Some((arrival, mut place)) = scan.place(row, duration.map_or(f64::NAN, Cell::or_nan))? else {
            return Ok(());
        };
        let mut since_arrival = |reader: &MomentReader| reader.read(scan, row, columns.arrival, arrival);
        let mut facts = Facts {
            start: start.as_ref().map(&mut since_arrival).transpose()?,
            end: end.as_ref().map(&mut since_arrival).transpose()?,
            latest: Cell::Missing,
            service: duration,
            marked: marked(&columns.markers, row),
        };
        if facts.start == Some(Cell::Missing) {
            for &stamp in &columns.other_stamps {
                let lag = since_arrival(&MomentReader::At(stamp))?;
                facts.latest = lag.value().map_or(facts.latest, |lag| Cell::Value(lag.max(facts.latest.or_nan())));
            }
        }

        let passage = Passage::new(facts, conventions);
        let arrival = if columns.is_stamped_on_leaving { arrival - passage.known_stay() } else { arrival };
        place.cell =
            passage.flaw.and_then(|flaw| column_at_fault(columns, &facts, flaw)).map_or("", |column| row.cell(column));
        let size = batch.map_or(Ok(Cell::Value(1.0)), |(column, mark)| length::number(survey, mark, column, row))?;
        match size.value().filter(|&size| size.fract() == 0.0 && (0.0..=limits::BATCH as f64).contains(&size)) {
            Some(size) => (0..size as usize).try_for_each(|_| gathered.add(scan, arrival, passage, place)),
            None => {
                let cell = columns.batch.map_or("", |column| row.cell(column));
                scan.set_aside.add(Flaw::BadCount, FlawedRow { cell, ..place });
                Ok(())
            }
        }
    })?;
    Ok(gathered.finish(&mut scan.set_aside))
}

fn conventions(scan: &Scan, columns: &VisitColumns) -> Conventions {
    // A wait or a service that is the rest of a stay holds the rounding of two times.
    let is_mixed = columns.end.is_some()
        && (columns.start.and_then(Moment::length).is_some() || (columns.start.is_none() && columns.service.is_some()));
    let grain = || {
        columns.arrival.map_or(0.0, |stamp| sample::grain(sample::known(&stamp.sample(scan.survey)), !stamp.is_bare()))
    };
    Conventions {
        has_arrivals: columns.arrival.is_some(),
        has_waits: columns.shows_waits(),
        has_services: columns.shows_services(),
        markers_are_given: columns.markers.are_given,
        blank_is_unserved: columns.markers.blank_is_unserved,
        zero_is_unserved: columns.markers.zero_is_unserved,
        rounding: if is_mixed { 2.0 * grain() } else { ARITHMETIC },
    }
}

impl MomentReader {
    /// The time since the `arrival`, which is that of the stamp `first`.
    fn read(&self, scan: &mut Scan, row: &Row, first: Option<Stamp>, arrival: f64) -> Result<Cell> {
        let stamp = match self {
            Self::After(reader) => return reader.read(scan.survey, row),
            Self::At(stamp) => *stamp,
        };
        let lead = scan.stamps.lead;
        let cell = scan.stamps.read_later(stamp, row)?;
        let Cell::Value(time) = cell else { return Ok(cell) };
        // A time of day alone is on the local clock.
        let difference = if stamp.has_date() { time - arrival } else { time - arrival - lead };
        let lag = stamp.lag(first.unwrap_or(stamp), difference);
        let is_false_midnight = time == 0.0 && !stamp.is_bare() && !(0.0..=LONGEST_TO_MIDNIGHT).contains(&lag);
        Ok(if is_false_midnight { Cell::Missing } else { Cell::Value(lag) })
    }
}

fn marked(markers: &Markers, row: &Row) -> Option<Outcome> {
    let is_marked = |(column, value, _): &&(usize, String, Outcome)| {
        row.cell(*column).chars().flat_map(char::to_lowercase).eq(value.chars())
    };
    markers.values.iter().find(is_marked).map(|&(.., outcome)| outcome)
}

fn column_at_fault(columns: &VisitColumns, facts: &Facts, flaw: Flaw) -> Option<usize> {
    let column_of = |moment: Option<Moment>| match moment? {
        Moment::At(stamp) => Some(stamp.column),
        Moment::After(length) => Some(length.column),
    };
    if flaw == Flaw::NoWait || (facts.start == Some(Cell::Unreadable) && columns.service.is_none()) {
        return column_of(columns.start.or(columns.end));
    }
    columns.service.map(|length| length.column).or(column_of(columns.end))
}
