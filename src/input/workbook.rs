//! One sheet of an xlsx workbook, as delimited text whose lines are the sheet's rows.

use std::io::{self, BufWriter, Seek, Write};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use zip::ZipArchive;

use super::cell::simplified;
use super::data::{Data, Rereadable, damaged_archive, room_after_unpacking, spool};
use crate::error::{Error, Result};
use crate::limits::DATA_BYTES;
use crate::words;

const MAIN_PART: &str = "xl/workbook.xml";
/// The largest sheet that a spreadsheet holds.
const LAST_ROW: u32 = 1 << 20;
const LAST_COLUMN: u32 = 1 << 14;
/// A sheet is the log if it has this many times the filled rows of any other, which may hold notes or a summary.
const ROWS_OVER_OTHER_SHEETS: usize = 10;
const MILLISECONDS_IN_A_DAY: f64 = 86_400_000.0;
/// A date before this many days from a spreadsheet's first is a time or a duration.
const FIRST_TRUE_DATE: f64 = 366.0;

type Workbook<'a> = Xlsx<&'a mut dyn Rereadable>;

pub(super) struct Sheet {
    pub data: Data,
    /// Its name, if the workbook has others.
    pub name: Option<String>,
}

/// `usage` is how the user names a sheet.
pub(super) fn sheet(data: &Data, wanted: Option<&str>, usage: &str) -> Result<Sheet> {
    let name = &data.name;
    data.read_as_stored(|bytes| check_archive(name, bytes))?;
    data.read_as_stored(|bytes| {
        let mut workbook = Xlsx::new(bytes).map_err(|cause| damaged_archive(name, cause))?;
        let names = workbook.sheet_names();
        let chosen = match wanted {
            Some(wanted) => named(name, &names, wanted)?,
            None => only_log(name, &mut workbook, usage)?,
        };

        let mut text = spool();
        write_sheet(&mut workbook, &chosen, &mut text).map_err(|cause| damaged_archive(name, cause))?;
        let length = text.stream_position().map_err(|cause| data.error(cause))?;
        Ok(Sheet { data: Data::new(name.clone(), Box::new(text), length)?, name: (names.len() > 1).then_some(chosen) })
    })
}

fn check_archive(name: &str, bytes: &mut dyn Rereadable) -> Result<()> {
    let mut archive = ZipArchive::new(bytes).map_err(|cause| damaged_archive(name, cause))?;
    if archive.index_for_name(MAIN_PART).is_none() {
        return Err(Error::input(format!("{name} is an archive but no xlsx workbook; unpack it, or save it as xlsx")));
    }
    let mut room = DATA_BYTES;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|cause| damaged_archive(name, cause))?;
        room = room_after_unpacking(name, part, room)?;
    }
    Ok(())
}

/// By its name, or by its number from 1.
fn named(file: &str, names: &[String], wanted: &str) -> Result<String> {
    let by_name = names.iter().find(|name| simplified(name) == simplified(wanted));
    let by_number = || names.get(wanted.trim().parse::<usize>().ok()?.checked_sub(1)?);
    by_name
        .or_else(by_number)
        .cloned()
        .ok_or_else(|| Error::input(format!("{file} has no sheet `{wanted}`; {}", words::suggestion(wanted, names))))
}

fn only_log(file: &str, workbook: &mut Workbook, usage: &str) -> Result<String> {
    let mut shown = workbook.sheets_metadata().to_vec();
    shown.retain(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    if let [only] = &shown[..] {
        return Ok(only.name.clone());
    }

    let mut sheets = Vec::new();
    for sheet in shown {
        let rows = rows_with_digits(workbook, &sheet.name).map_err(|cause| damaged_archive(file, cause))?;
        sheets.push((sheet.name, rows));
    }
    let most_rows = sheets.iter().map(|&(_, rows)| rows).max().unwrap_or(0);
    sheets.retain(|&(_, rows)| rows * ROWS_OVER_OTHER_SHEETS > most_rows);
    match &sheets[..] {
        [] => Err(Error::input(format!("{file} has no sheet with rows of data"))),
        [(only, _)] => Ok(only.clone()),
        _ => {
            let names = words::listed(sheets.iter().map(|(name, _)| format!("`{name}`")), "and");
            Err(Error::input(format!("{file} has data on the sheets {names}; {usage}")))
        }
    }
}

fn rows_with_digits(workbook: &mut Workbook, sheet: &str) -> Result<usize, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    let mut rows = 0;
    let mut last_counted = None;
    while let Some(cell) = cells.next_cell()? {
        let (row, _) = cell.get_position();
        if last_counted != Some(row) && text_of(cell.get_value()).bytes().any(|byte| byte.is_ascii_digit()) {
            rows += 1;
            last_counted = Some(row);
        }
    }
    Ok(rows)
}

/// Stops once it has written more than the limit, which the caller then finds passed.
fn write_sheet(workbook: &mut Workbook, sheet: &str, out: impl Write) -> Result<(), XlsxError> {
    let mut out = BufWriter::new(out);
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    let mut last_row = 0;
    let mut last_column = None;
    let mut written = 0;
    while written <= DATA_BYTES
        && let Some(cell) = cells.next_cell()?
    {
        let (row, column) = cell.get_position();
        let text = text_of(cell.get_value());
        if text.is_empty() {
            continue;
        }
        if (row, Some(column)) <= (last_row, last_column) || row >= LAST_ROW || column >= LAST_COLUMN {
            return Err(io::Error::other("its cells are out of order").into());
        }

        let columns_passed = if row == last_row { last_column.unwrap_or(0) } else { 0 };
        let gap = "\n".repeat((row - last_row) as usize) + &",".repeat((column - columns_passed) as usize);
        let quoted = text.replace('"', "\"\"").replace(['\n', '\r'], " ");
        write!(out, "{gap}\"{quoted}\"")?;
        written += (gap.len() + quoted.len()) as u64;
        last_row = row;
        last_column = Some(column);
    }
    Ok(out.flush()?)
}

fn text_of(value: &DataRef) -> String {
    match value {
        DataRef::Int(whole) => whole.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::DateTime(time) => time_as_text(time),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn time_as_text(time: &ExcelDateTime) -> String {
    /// The end of the year 9999.
    const LAST_DATE: f64 = 2_958_466.0;
    let days = time.as_f64();
    if !(0.0..LAST_DATE).contains(&days) {
        return format!("{days} days?");
    }
    if time.is_datetime() && days >= FIRST_TRUE_DATE {
        let (year, month, day, hour, minute, second, millisecond) = time.to_ymd_hms_milli();
        return format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{millisecond:03}");
    }
    let milliseconds = (days * MILLISECONDS_IN_A_DAY).round() as u64;
    let seconds = milliseconds / 1000;
    format!("{}:{:02}:{:02}.{:03}", seconds / 3600, seconds / 60 % 60, seconds % 60, milliseconds % 1000)
}
