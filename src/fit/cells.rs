//! From a column's cells to instants, durations or counts.

use super::calendar::{self, DAY, HOUR, Order, Stamp, UNITS, Unit, unit_in};
use super::columns::{Columns, Content, Service, is_named_as_date, is_named_as_gaps};
use super::duration;
use crate::error::{Error, Result};
use crate::input::{Column, Sheet, simplified};

/// The day of 1 January 1970 in a spreadsheet.
const SERIAL_EPOCH: f64 = 25_569.0;
const SERIAL_DAYS: std::ops::Range<f64> = 20_000.0..80_000.0;

/// A column of instants; NaN where a cell cannot be read.
pub(super) struct Instants {
    /// In seconds on the local clock, unless `Scale::Bare`.
    pub local: Vec<f64>,
    /// Each one's lead over UTC, where zones are given.
    offsets: Vec<f64>,
    pub scale: Scale,
    /// What had to be guessed, for the user to check.
    pub doubt: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Calendar,
    TimeOfDay,
    /// Numbers, with the unit that their header names.
    Bare(Option<Unit>),
}

pub(super) struct Reader<'a> {
    pub sheet: &'a Sheet,
    pub columns: &'a Columns,
    pub order: Option<Order>,
    /// As the user gave it.
    pub unit: Option<Unit>,
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).take(100_000).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

impl Reader<'_> {
    pub fn numbers(&self, column: &Column) -> Result<Vec<f64>> {
        let mark = self.sheet.decimal_mark(column)?;
        Ok(column.cells().map(|cell| mark.parse(cell).filter(|value| value.abs() < 1e19).unwrap_or(f64::NAN)).collect())
    }

    /// In seconds. Only the last amount of a cell is likely to have a fraction, so those settle the decimal mark.
    fn measures(&self, column: &Column) -> Result<Vec<f64>> {
        let amounts =
            column.narrowed(|cell| duration::terms(cell).and_then(|terms| Some(terms.last()?.0)).unwrap_or(""));
        let mark = self.sheet.decimal_mark(&amounts)?;
        let seconds = |cell| duration::seconds(cell, mark).filter(|&seconds| seconds < 1e19).unwrap_or(f64::NAN);
        Ok(column.cells().map(seconds).collect())
    }

    fn unit_of(&self, index: usize) -> Option<Unit> {
        unit_in(&self.sheet.headers[index]).or_else(|| unit_in(self.sheet.units.get(index)?))
    }

    fn instants(&self, index: usize) -> Result<Instants> {
        self.instants_in(index, &self.sheet.column(index)?)
    }

    fn instants_in(&self, index: usize, column: &Column) -> Result<Instants> {
        let (header, content) = (&self.sheet.headers[index], self.columns.contents[index]);
        if content == Content::Number {
            let mut local = self.numbers(column)?;
            let typical = median(local.iter().copied()).unwrap_or(0.0);
            let since_1970 =
                [1.0, 1e3, 1e6, 1e9].into_iter().find(|per_second| (6e8..4e9).contains(&(typical / per_second)));
            let named = is_named_as_date(header) || simplified(header).contains("stamp");
            // Times counted from the start of a record do not all lie within ten years' worth of one large number.
            let guessed = !named
                && self.unit_of(index).is_none()
                && SERIAL_DAYS.contains(&typical)
                && !local.iter().any(|time| (time - typical).abs() > 3_650.0)
                && local.iter().any(|time| time.fract() > 0.0);
            let serial = guessed || (named && SERIAL_DAYS.contains(&typical));
            let doubt = guessed.then(|| format!("the numbers in `{header}` are taken as a spreadsheet's dates; if they are not, name their unit in the header, as in `{header} (s)`"));
            local.iter_mut().for_each(|time| {
                *time = if serial {
                    ((*time - SERIAL_EPOCH) * DAY * 100.0).round() / 100.0
                } else {
                    *time / since_1970.unwrap_or(1.0)
                }
            });
            return Ok(Instants {
                local,
                offsets: Vec::new(),
                scale: if serial || since_1970.is_some() { Scale::Calendar } else { Scale::Bare(self.unit_of(index)) },
                doubt,
            });
        }
        let compact = is_named_as_date(header);
        let stamps: Vec<Option<Stamp>> = column.cells().map(|cell| Stamp::parse(cell, compact)).collect();
        let first = || column.cells().zip(&column.lines).zip(&stamps).find(|cell| cell.1.is_some()).map(|cell| cell.0);
        let place = || {
            first().map_or_else(String::new, |(cell, line)| format!("{}, line {line}: in `{cell}`", self.sheet.name))
        };
        let digits_only = first().is_some_and(|(cell, _)| cell.bytes().all(|byte| byte.is_ascii_digit()));
        let order = self.order.map_or_else(
            || calendar::order_of(stamps.iter().flatten().filter_map(|stamp| stamp.date), digits_only, place),
            Ok,
        )?;
        let seconds = |stamp: &Stamp| match stamp.date {
            Some(date) if content != Content::Time => Some(date.seconds(order)? + stamp.seconds.unwrap_or(0.0)),
            _ => stamp.seconds.filter(|_| content == Content::Time),
        };
        let zoned = stamps.iter().flatten().any(|stamp| stamp.offset.is_some());
        Ok(Instants {
            local: stamps.iter().map(|stamp| stamp.as_ref().and_then(seconds).unwrap_or(f64::NAN)).collect(),
            offsets: stamps
                .iter()
                .filter(|_| zoned)
                .map(|stamp| stamp.and_then(|stamp| stamp.offset).unwrap_or(f64::NAN))
                .collect(),
            scale: if content == Content::Time { Scale::TimeOfDay } else { Scale::Calendar },
            doubt: None,
        })
    }

    /// Instants from the times between them.
    fn added_up(&self, index: usize) -> Result<Instants> {
        let (mut local, mut now) = (self.numbers(&self.sheet.column(index)?)?, 0.0);
        for gap in &mut local {
            now += gap.max(0.0);
            *gap = if *gap >= 0.0 { now } else { f64::NAN };
        }
        Ok(Instants { local, offsets: Vec::new(), scale: Scale::Bare(self.unit_of(index)), doubt: None })
    }

    pub fn arrivals(&self, index: usize) -> Result<Instants> {
        if is_named_as_gaps(&self.sheet.headers[index]) {
            return self.added_up(index);
        }
        let mut times = self.instants(index)?;
        if times.scale == Scale::TimeOfDay && self.columns.count.is_none() {
            times.drop_false_midnights(&self.sheet.headers[index]);
        }
        if let Some(dates) = self.columns.date.map(|date| self.instants(date)).transpose()? {
            let per_step = if let Scale::Bare(unit) = times.scale { unit.map_or(HOUR, |unit| unit.1) } else { 1.0 };
            times.local.iter_mut().zip(dates.local).for_each(|(time, date)| {
                *time = (date / DAY).floor() * DAY
                    + if times.scale == Scale::Calendar { time.rem_euclid(DAY) } else { *time * per_step }
            });
            times.scale = if dates.scale == Scale::Calendar {
                Scale::Calendar
            } else {
                return Err(Error::input(format!(
                    "{}: the column of dates holds none; check `--arrival`",
                    self.sheet.name
                )));
            };
        }
        times.use_one_clock();
        Ok(times)
    }

    /// The lengths from starts to ends, and their unit. An end at an earlier time of day is on the next day.
    fn between(&self, start: usize, end: usize) -> Result<(Vec<f64>, Option<Unit>)> {
        let (starts, ends) = (self.instants(start)?, self.instants(end)?);
        let shift = |row: usize| {
            starts
                .offsets
                .get(row)
                .zip(ends.offsets.get(row))
                .map(|(start, end)| end - start)
                .filter(|shift| shift.is_finite())
                .unwrap_or(0.0)
        };
        let length = |(row, (start, end)): (usize, (&f64, &f64))| match (starts.scale, ends.scale) {
            // Both at midnight is how logs say "did not happen".
            (Scale::TimeOfDay, _) | (_, Scale::TimeOfDay) if *start == 0.0 && *end > HOUR * 3.0 => f64::NAN,
            (Scale::TimeOfDay, _) | (_, Scale::TimeOfDay) => Some((end - start - shift(row)).rem_euclid(DAY))
                .filter(|length| end % DAY >= start % DAY || *length < DAY * 0.75)
                .unwrap_or(-1.0),
            _ => end - start - shift(row),
        };
        let unit = if let Scale::Bare(unit) = starts.scale { unit } else { Some(UNITS[1].0) };
        Ok((starts.local.iter().zip(&ends.local).enumerate().map(length).collect(), unit))
    }

    pub fn services(&self, service: Service, diagnostics: &mut Vec<String>) -> Result<(Vec<f64>, Option<Unit>)> {
        let index = match service {
            Service::Between(start, end) => return self.between(start, end),
            Service::Durations(index) => index,
        };
        let column = self.sheet.column(index)?;
        match self.columns.contents[index] {
            Content::Time => Ok((self.clock_lengths(index, &column, diagnostics)?, Some(UNITS[1].0))),
            Content::Measure => Ok((self.measures(&column)?, Some(UNITS[1].0))),
            _ => {
                let lengths = self.numbers(&column)?;
                let unit = self.unit_of(index).or_else(|| self.unit_by_span(&lengths));
                Ok((lengths, unit))
            }
        }
    }

    /// The unit in which `lengths` match the times from start to end, where the log has those too.
    fn unit_by_span(&self, lengths: &[f64]) -> Option<Unit> {
        let (spans, unit) = self.columns.span.and_then(|(start, end)| self.between(start, end).ok())?;
        let ratio = median(spans.iter().zip(lengths).map(|(span, length)| span / length))? * unit?.1;
        UNITS.iter().map(|unit| unit.0).find(|unit| (0.7..1.4).contains(&(ratio / unit.1)))
    }

    /// Durations with colons, in seconds. With two fields they may be hours and minutes, or minutes and seconds.
    fn clock_lengths(&self, index: usize, column: &Column, diagnostics: &mut Vec<String>) -> Result<Vec<f64>> {
        let pairs: Vec<Option<f64>> = column.cells().map(duration::of_two_fields).collect();
        let full = self.instants_in(index, column)?.local;
        let Some(first) = pairs.iter().position(Option::is_some) else { return Ok(full) };
        let beside_hours = column.cells().any(|cell| cell.matches(':').count() == 2).then_some(UNITS[2].0);
        let header = &self.sheet.headers[index];
        let by_span = || self.unit_by_span(&pairs.iter().map(|pair| pair.unwrap_or(f64::NAN)).collect::<Vec<_>>());
        let unit =
            duration::unit_of_pattern(header).or(self.unit_of(index)).or(beside_hours).or_else(by_span).or(self.unit);
        let lead = unit.filter(|unit| [60.0, HOUR].contains(&unit.1)).ok_or_else(|| {
            Error::input(format!(
                "{}, line {}: `{}` in `{header}` may be m:ss or h:mm; give `--unit minutes` or `--unit hours`, or end the header with `(m:ss)` or `(h:mm)`",
                self.sheet.name,
                column.lines[first],
                column.cells().nth(first).unwrap_or_default()
            ))
        })?;
        diagnostics
            .push(format!("Durations with two fields are read as {}.", if lead.1 == HOUR { "h:mm" } else { "m:ss" }));
        Ok(pairs.into_iter().zip(full).map(|(pair, full)| pair.map_or(full, |pair| pair * lead.1)).collect())
    }
}

impl Instants {
    /// Logs write 0:00:00 for "did not happen", which shows as far more rows at midnight than at any other instant.
    fn drop_false_midnights(&mut self, header: &str) {
        let mut times: Vec<f64> = self.local.iter().copied().filter(|time| *time > 0.0).collect();
        times.sort_unstable_by(f64::total_cmp);
        let most_elsewhere = times.chunk_by(|a, b| a == b).map(<[f64]>::len).max().unwrap_or(usize::MAX);
        if self.local.iter().filter(|time| **time == 0.0).count() / 5 > most_elsewhere {
            self.local.iter_mut().filter(|time| **time == 0.0).for_each(|time| *time = f64::NAN);
            self.doubt = Some(format!("0:00:00 in `{header}` is so frequent that it is taken as \"did not happen\""));
        }
    }

    /// A zone that changes only with the seasons is left alone, since people keep to the local clock. Other
    /// mixtures are put on the clock of the zone nearest UTC.
    fn use_one_clock(&mut self) {
        let zones = || self.offsets.iter().copied().filter(|offset| offset.is_finite());
        let (least, most) = zones()
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), offset| (least.min(offset), most.max(offset)));
        if least >= most {
            return;
        }
        let mut in_order: Vec<(f64, f64)> = self
            .local
            .iter()
            .zip(&self.offsets)
            .map(|(time, &offset)| (time - offset, offset))
            .filter(|time| time.0.is_finite())
            .collect();
        in_order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let changes: Vec<f64> =
            in_order.windows(2).filter(|pair| pair[0].1 != pair[1].1).map(|pair| pair[1].0).collect();
        if most - least > HOUR || changes.windows(2).any(|pair| pair[1] - pair[0] < 30.0 * DAY) {
            let common = zones().min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
            self.local
                .iter_mut()
                .zip(&self.offsets)
                .filter(|(_, offset)| offset.is_finite())
                .for_each(|(time, offset)| *time += common - offset);
        }
    }
}
