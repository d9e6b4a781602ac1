//! The rows of a log in one unit, with a count and a reason for every row that is set aside.

use std::collections::BTreeMap;

use super::calendar::{self, DAY, HOUR, Order, UNITS, Unit};
use super::cells::{Instants, Reader, Scale};
use super::columns::Columns;
use super::{Fit, Fitted, choice};
use crate::error::{Error, Result};
use crate::input::{Sheet, is_missing};
use crate::words::{self, counted};

const MOST_CLASSES: usize = 32;

#[derive(Debug, Default)]
pub(super) struct ClassLog {
    pub name: String,
    /// Times in rising order, each with its count.
    pub arrivals: Vec<(f64, f64)>,
    pub services: Vec<f64>,
}

/// Times are in the unit. Calendar times count from a Monday at midnight.
pub(super) struct Log {
    pub unit: Option<Unit>,
    pub has_calendar: bool,
    pub is_counted: bool,
    pub classes: Vec<ClassLog>,
}

/// The scenario's unit, and the factors that bring arrivals and services into it.
fn units(
    given: Option<Unit>,
    arrivals: Option<&Instants>,
    of_service: Option<Option<Unit>>,
    fitted: &mut Fitted,
) -> Result<(Option<Unit>, f64, f64)> {
    let of_arrivals =
        arrivals.and_then(|times| if let Scale::Bare(unit) = times.scale { unit } else { Some(UNITS[1].0) });
    let by_span = arrivals.filter(|times| !matches!(times.scale, Scale::Bare(_))).map(|times| {
        let span = times.local.iter().copied().fold(f64::NEG_INFINITY, f64::max)
            - times.local.iter().copied().fold(f64::INFINITY, f64::min);
        UNITS[if span >= 2.0 * DAY {
            3
        } else if span >= 3.0 * HOUR {
            2
        } else {
            1
        }]
        .0
    });
    let unit =
        given.or(of_service.flatten().filter(|unit| unit.1 != 1.0 || by_span.is_none())).or(by_span).or(of_arrivals);
    let mut of_service =
        of_service.map(|own| own.or(given.filter(|_| by_span.is_some())).or(of_arrivals.filter(|_| by_span.is_none())));
    if of_service == Some(None) && by_span.is_some() {
        fitted.warnings.push("the durations name no unit and are taken as seconds; `--unit` gives theirs".into());
        of_service = Some(Some(UNITS[1].0));
    }
    if let Some(unit) = unit.filter(|_| arrivals.is_some() && of_arrivals.is_none() && given.is_none()) {
        fitted.warnings.push(format!("the arrival times name no unit and are taken as {}, like the durations; their header can give it, as in `arrival (s)`", unit.0));
    }
    let factor = |own: Option<Unit>| own.zip(unit).map_or(1.0, |(own, unit)| own.1 / unit.1);
    let converted = of_service
        .flatten()
        .filter(|own| Some(*own) != unit)
        .map_or_else(String::new, |own| format!("; the durations are in {}", own.0));
    fitted.diagnostics.push(format!("Unit of time: {}{converted}.", unit.map_or("that of the file", |unit| unit.0)));
    Ok((unit, factor(of_arrivals), factor(of_service.flatten())))
}

pub(super) fn read(sheet: &Sheet, columns: &Columns, fit: &Fit, fitted: &mut Fitted) -> Result<Log> {
    let order = choice(
        "date-order",
        fit.date_order.as_deref(),
        &[("dmy", Order::DayMonthYear), ("mdy", Order::MonthDayYear), ("ymd", Order::YearMonthDay)],
    )?;
    let spellings: Vec<(&str, Unit)> =
        UNITS.iter().flat_map(|(unit, names)| names.iter().rev().map(|&name| (name, *unit))).collect();
    let given = choice("unit", fit.unit.as_deref(), &spellings)?;
    let reader = Reader { sheet, columns, order, unit: given };
    let arrivals = columns.arrival.map(|index| reader.arrivals(index)).transpose()?;
    fitted.warnings.extend(arrivals.as_ref().and_then(|times| times.doubt.clone()));
    let services = columns.service.map(|service| reader.services(service, &mut fitted.diagnostics)).transpose()?;
    let counts = columns.count.map(|index| reader.numbers(&sheet.column(index)?)).transpose()?;
    let labels = sheet.column(columns.class.unwrap_or(0))?;
    let (unit, per_arrival, per_service) =
        units(given, arrivals.as_ref(), services.as_ref().map(|services| services.1), fitted)?;
    let has_calendar = arrivals.as_ref().is_some_and(|times| times.scale == Scale::Calendar);
    if counts.is_some() && arrivals.is_none() && fit.bin.is_none() {
        return Err(Error::input(format!(
            "{}: the counts have no times; name their column with `--arrival`, or give the length of an interval with `--bin`",
            sheet.name
        )));
    }
    // 1970 began on a Thursday.
    let earliest = arrivals.iter().flat_map(|times| &times.local).copied().fold(f64::INFINITY, f64::min);
    let origin =
        if has_calendar { ((earliest + 3.0 * DAY) / calendar::WEEK).floor() * calendar::WEEK - 3.0 * DAY } else { 0.0 };
    let (mut classes, mut aside) = (BTreeMap::<String, ClassLog>::new(), BTreeMap::<&str, (usize, u64)>::new());
    let mut set_aside = |reason, line| aside.entry(reason).or_insert((0, line)).0 += 1;
    labels.totals.iter().for_each(|&line| set_aside("altogether: a row of totals", line));
    for (row, (label, &line)) in labels.cells().zip(&labels.lines).enumerate() {
        let time = arrivals
            .as_ref()
            .map(|times| (times.local[row] - origin) * per_arrival)
            .or(counts.as_ref().and(fit.bin).map(|bin| row as f64 * bin));
        let (count, label) = (counts.as_ref().map_or(1.0, |counts| counts[row]), columns.class.map_or("", |_| label));
        let fault = [
            (time.is_some_and(f64::is_nan), "altogether: the time is missing or cannot be read"),
            (!(count >= 0.0 && count.fract() == 0.0), "altogether: the count is missing, negative or no whole number"),
            (columns.class.is_some() && is_missing(label), "altogether: the class is missing"),
        ];
        if let Some((_, reason)) = fault.into_iter().find(|fault| fault.0) {
            set_aside(reason, line);
            continue;
        }
        let class = classes
            .entry(label.to_lowercase())
            .or_insert_with(|| ClassLog { name: label.into(), ..ClassLog::default() });
        class.arrivals.extend(time.map(|time| (time, count)));
        match services.as_ref().map(|services| services.0[row] * per_service) {
            Some(length) if length > 0.0 => class.services.push(length),
            Some(0.0) => set_aside("from the service law, though not from the arrivals: the duration is 0", line),
            Some(length) if length < 0.0 => set_aside("from the service law: the duration is negative", line),
            Some(_) => set_aside("from the service law: the duration is missing or cannot be read", line),
            None => {}
        }
        if classes.len() > MOST_CLASSES {
            return Err(Error::input(format!(
                "{}, line {line}: there are more than the limit of {MOST_CLASSES} classes; check `--class`",
                sheet.name
            )));
        }
    }
    fitted.diagnostics.push(format!("Read {}.", counted(labels.lines.len(), "row")));
    fitted.warnings.extend(aside.iter().map(|(reason, (count, line))| {
        format!("set aside {} {reason} (the first on line {line})", counted(*count, "row"))
    }));
    let lost: usize = aside.iter().filter(|aside| aside.0.starts_with("altogether")).map(|aside| aside.1.0).sum();
    if 2 * lost > labels.lines.len() || classes.is_empty() {
        let reasons = words::listed(&fitted.warnings, "and");
        return Err(Error::input(format!(
            "{}: most rows cannot be used: {reasons}; check the columns with `--arrival`, `--count` and `--date-order`",
            sheet.name
        )));
    }
    let mut classes: Vec<ClassLog> = classes.into_values().collect();
    classes
        .iter_mut()
        .for_each(|class| class.arrivals.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))));
    Ok(Log { unit, has_calendar, is_counted: counts.is_some(), classes })
}
