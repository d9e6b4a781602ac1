//! The rows of delimited text, without comments and blank rows.

use csv::{ReaderBuilder, StringRecord};

use super::cell::{is_datum, trimmed};

/// The first rows, from which the layout of a file is judged.
const SAMPLE_ROWS: usize = 200;

/// Reads row after row into one buffer.
pub(super) struct RowReader<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
}

impl<'a> RowReader<'a> {
    pub fn new(text: &'a str, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter);
        Self { text, reader: builder.from_reader(text.as_bytes()), record: StringRecord::new() }
    }

    /// Moves to the next row, and says whether there was one.
    pub fn advance(&mut self) -> bool {
        // Records of any width from text in memory cannot fail to be read.
        while self.reader.read_record(&mut self.record).unwrap_or(false) {
            let is_comment = self.record.get(0).is_some_and(|cell| cell.starts_with("# "));
            if !is_comment && !self.cells().all(str::is_empty) {
                return true;
            }
        }
        false
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(trimmed)
    }

    /// The line on which the row starts.
    pub fn line(&self) -> u64 {
        let Some(position) = self.record.position() else { return 0 };
        // The reader's position lies before any blank lines that it passed.
        let onward = &self.text.as_bytes()[position.byte() as usize..];
        let blank_lines = onward.iter().take_while(|&&byte| byte == b'\n').count();
        position.line() + blank_lines as u64
    }
}

/// One of the first rows of a file.
pub(super) struct SampleRow {
    pub line: u64,
    /// At least one.
    pub cells: Vec<String>,
}

impl SampleRow {
    /// How many cells hold anything.
    pub fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn has_data(&self) -> bool {
        self.cells.iter().any(|cell| is_datum(cell))
    }
}

pub(super) fn first_rows(text: &str, delimiter: u8) -> Vec<SampleRow> {
    let mut reader = RowReader::new(text, delimiter);
    let mut rows = Vec::new();
    while rows.len() < SAMPLE_ROWS && reader.advance() {
        rows.push(SampleRow { line: reader.line(), cells: reader.cells().map(str::to_owned).collect() });
    }
    rows
}
