//! The format of a data file and the names of its columns, as its start shows them; and its rows in that format.

use std::io::Read;

use super::access_log::{AccessLog, RequestReader};
use super::data::Data;
use super::json_lines::{self, ObjectReader};
use super::number::DecimalOption;
use super::plain_text::PlainText;
use super::row::{Rows, mended};
use super::rows::{RowReader, first_rows};
use super::text::{check_is_text, not_text};
use super::{delimiter, header};
use crate::error::{Error, Result};
use crate::limits::MEBIBYTE;

/// The layout is judged by this much of a file.
const HEAD_BYTES: u64 = MEBIBYTE;

pub(super) enum Format {
    Delimited(u8),
    JsonLines,
    AccessLog(AccessLog),
}

pub(super) struct Layout {
    pub format: Format,
    /// Empty where a column has none.
    pub names: Vec<String>,
    pub has_header: bool,
    /// The cells of a row of units below the header, if there is one.
    pub units: Vec<String>,
    pub first_line_of_data: u64,
}

impl Layout {
    /// `least_columns` is how many the caller needs; with one, "1,5" may be a single number.
    pub fn of(data: &Data, least_columns: usize, decimal: DecimalOption) -> Result<Self> {
        let text = head(data)?;
        let named = |format, names| Self { format, names, has_header: true, units: Vec::new(), first_line_of_data: 0 };
        if json_lines::is_start(&text) {
            return Ok(named(Format::JsonLines, json_lines::keys(&text)));
        }
        if let Some((log, names)) = AccessLog::of(&text) {
            return Ok(named(Format::AccessLog(log), names));
        }
        Self::delimited(data, &text, delimiter::find(&data.name, &text, least_columns, decimal)?)
    }

    #[cfg(feature = "xlsx")]
    pub fn of_sheet(data: &Data) -> Result<Self> {
        Self::delimited(data, &head(data)?, b',')
    }

    fn delimited(data: &Data, text: &str, delimiter: u8) -> Result<Self> {
        let mut rows = first_rows(text, delimiter);
        let header = header::find(&rows);
        let below_header = header.map_or(0, |index| index + 1);
        let first_data = (below_header..rows.len()).find(|&index| rows[index].has_data());
        let sample = rows.split_off(first_data.ok_or_else(|| no_rows(data))?);

        let names = match header {
            Some(index) => rows[index].cells.clone(),
            None => vec![String::new(); sample.iter().map(|row| row.cells.len()).max().unwrap_or(1)],
        };
        let row_of_units = rows[below_header..].iter().find(|row| header::gives_units(row));
        Ok(Self {
            format: Format::Delimited(delimiter),
            names,
            has_header: header.is_some(),
            units: row_of_units.map(|row| row.cells.clone()).unwrap_or_default(),
            first_line_of_data: sample[0].line,
        })
    }

    /// Every row, those above the data too.
    pub fn rows<'a>(&'a self, bytes: &'a mut dyn Read) -> Box<dyn Rows + 'a> {
        let text = PlainText::new(bytes);
        match &self.format {
            Format::Delimited(delimiter) => Box::new(RowReader::new(text, *delimiter)),
            Format::JsonLines => Box::new(ObjectReader::new(text, &self.names)),
            Format::AccessLog(format) => Box::new(RequestReader::new(text, format)),
        }
    }
}

pub(super) fn no_rows(data: &Data) -> Error {
    Error::input(format!("{} has no rows of data; it needs a header line and rows with numbers below", data.name))
}

/// The start of a file, in whole lines.
fn head(data: &Data) -> Result<String> {
    let mut bytes = Vec::new();
    data.read(|all| PlainText::new(all).take(HEAD_BYTES).read_to_end(&mut bytes).map_err(|cause| data.error(cause)))?;
    check_is_text(&bytes, &data.name)?;

    let mut text = mended(&bytes).into_owned();
    if !json_lines::is_start(&text) {
        text.truncate(text.rfind('\n').ok_or_else(|| not_text(&data.name))? + 1);
    }
    Ok(text)
}
