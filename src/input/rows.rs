//! The rows of delimited text, without comments and blank rows.

use std::io::{self, Read};

use csv::{ByteRecord, ReaderBuilder};

use super::cell::is_datum;
use super::row::{Row, Rows};

/// The first rows, from which the layout of a file is judged.
const SAMPLE_ROWS: usize = 200;

/// Reads row after row into one buffer, from text whose last line has its end.
pub(super) struct RowReader<R> {
    reader: csv::Reader<R>,
    record: ByteRecord,
    row: Row,
}

impl<R: Read> RowReader<R> {
    pub fn new(text: R, delimiter: u8) -> Self {
        let mut builder = ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(delimiter);
        Self { reader: builder.from_reader(text), record: ByteRecord::new(), row: Row::default() }
    }

    fn fill_row(&mut self) {
        // A record's own position lies before any blank lines that the reader passed, so count back from its end.
        let next_line = self.reader.position().line();
        let lines_passed = next_line - self.record.position().map_or(0, csv::Position::line);
        let count_breaks = || self.record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
        let line_breaks = if lines_passed > 1 { count_breaks() } else { 0 };
        let line_end = u64::from(lines_passed > line_breaks);

        self.row.begin(next_line - line_breaks - line_end);
        self.row.spans_lines = line_breaks > 0;
        for bytes in &self.record {
            let cell = self.row.decode(bytes);
            self.row.push(&cell);
        }
    }
}

impl<R: Read> Rows for RowReader<R> {
    fn next_row(&mut self) -> io::Result<Option<&Row>> {
        while self.reader.read_byte_record(&mut self.record)? {
            self.fill_row();
            let is_comment = self.row.untrimmed(0).starts_with("# ");
            if !is_comment && !self.row.cells().all(str::is_empty) {
                return Ok(Some(&self.row));
            }
        }
        Ok(None)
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
    let mut reader = RowReader::new(text.as_bytes(), delimiter);
    let mut rows = Vec::new();
    // Records of any width from text in memory cannot fail to be read.
    while rows.len() < SAMPLE_ROWS
        && let Ok(Some(row)) = reader.next_row()
    {
        rows.push(SampleRow { line: row.line, cells: row.cells().map(str::to_owned).collect() });
    }
    rows
}
