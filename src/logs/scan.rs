//! What every shape of log needs while its rows pass: their classes, their times, and the counts of both.

use super::cells::Cell;
use super::class_names::ClassNames;
use super::length::{Length, LengthReader};
use super::local_clock::LeadsSeen;
use super::remarks::Remarks;
use super::roles::Roles;
use super::set_aside::{Flaw, FlawedRow, SetAside};
use super::stamp::{Stamp, StampReader};
use super::survey::Survey;
use crate::error::Result;
use crate::input::Row;
use crate::units::TimeUnit;

pub(super) struct Scan<'a> {
    pub survey: &'a Survey<'a>,
    /// That of all times as they are read.
    pub unit: Option<TimeUnit>,
    pub stamps: StampReader<'a>,
    pub classes: ClassNames,
    pub leads: LeadsSeen,
    pub set_aside: SetAside,
    pub rows: usize,
    /// The first row that lies before the one above it.
    pub first_line_out_of_order: Option<u64>,
    stamp: Option<Stamp>,
    previous: f64,
}

impl<'a> Scan<'a> {
    /// `later` are the stamps that will be read beside that of the `roles`.
    pub fn new(survey: &'a Survey<'a>, roles: &Roles, later: &[Stamp]) -> Result<Self> {
        let stamp = roles.stamp();
        let all: Vec<Stamp> = stamp.into_iter().chain(later.iter().copied()).collect();
        let of_lengths = roles.lengths().into_iter().find_map(|length| length.own_unit(survey));
        Ok(Self {
            survey,
            unit: stamp.and_then(|stamp| stamp.unit(survey)).or(survey.reading.unit).or(of_lengths),
            stamps: StampReader::new(survey, &all)?,
            classes: ClassNames::new(roles.class),
            leads: LeadsSeen::default(),
            set_aside: SetAside::default(),
            rows: 0,
            first_line_out_of_order: None,
            stamp,
            previous: f64::NEG_INFINITY,
        })
    }

    pub fn length_reader(&self, length: Length, remarks: &mut Remarks) -> Result<LengthReader> {
        LengthReader::new(self.survey, length, self.unit, self.stamp.is_some_and(|stamp| !stamp.is_bare()), remarks)
    }

    /// The time of a row, which is 0 without a stamp, and where the row stands. `None` if it is set aside, for which
    /// its `duration` is noted.
    pub fn place<'r>(&mut self, row: &'r Row, duration: f64) -> Result<Option<(f64, FlawedRow<'r>)>> {
        let class = self.classes.index(self.survey.file, row)?;
        let known = FlawedRow { place: self.rows, class, companion: duration, ..FlawedRow::on(row.line) };
        self.rows += 1;
        let Some(class) = class else {
            self.set_aside.add(Flaw::NoClass, known);
            return Ok(None);
        };
        let Some(stamp) = self.stamp else { return Ok(Some((0.0, known))) };

        let Cell::Value(time) = self.stamps.read(stamp, row, class.into())? else {
            self.set_aside.add(Flaw::NoTime, FlawedRow { cell: row.cell(stamp.column), ..known });
            return Ok(None);
        };
        if stamp.has_date() {
            self.leads.add(time, self.stamps.lead);
        }
        if time < self.previous {
            self.first_line_out_of_order.get_or_insert(row.line);
        }
        self.previous = time;
        Ok(Some((time, known)))
    }

    /// Shows each row, and notes those of totals and those with stray bytes.
    pub fn each_row(
        &mut self,
        remarks: &mut Remarks,
        mut visit: impl FnMut(&mut Self, &Row) -> Result<()>,
    ) -> Result<()> {
        let passed = self.survey.file.each_row(|row| visit(self, row))?;
        for &line in &passed.lines_of_totals {
            self.set_aside.add(Flaw::Totals, FlawedRow::on(line));
        }
        remarks.warnings.extend(passed.warning_of_stray_bytes());
        Ok(())
    }
}
