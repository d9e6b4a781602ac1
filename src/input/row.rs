//! One row of a data file, whatever its format.

use std::borrow::Cow;
use std::io;

use encoding_rs::WINDOWS_1252;

use super::cell::trimmed;

/// Gives row after row in one buffer.
pub(super) trait Rows {
    fn next_row(&mut self) -> io::Result<Option<&Row>>;
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Row {
    /// All cells end to end, so that one buffer serves row after row.
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    /// On which it starts.
    pub line: u64,
    /// Whether it had bytes that are no UTF-8.
    pub is_recoded: bool,
    /// Whether a cell holds a line break.
    pub(super) spans_lines: bool,
}

impl Row {
    /// Empties it for the row on `line`.
    pub(super) fn begin(&mut self, line: u64) {
        self.text.clear();
        self.ends.clear();
        self.line = line;
        self.is_recoded = false;
        self.spans_lines = false;
    }

    pub(super) fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    /// The text of some of this row's bytes.
    pub(super) fn decode<'a>(&mut self, bytes: &'a [u8]) -> Cow<'a, str> {
        let text = mended(bytes);
        self.is_recoded |= matches!(text, Cow::Owned(_));
        text
    }

    pub fn width(&self) -> usize {
        self.ends.len()
    }

    /// Empty past the end of the row.
    pub fn cell(&self, index: usize) -> &str {
        trimmed(self.untrimmed(index))
    }

    pub(super) fn untrimmed(&self, index: usize) -> &str {
        let Some(&end) = self.ends.get(index) else { return "" };
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.text[start..end]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.width()).map(|index| self.cell(index))
    }

    pub(super) fn is_ascii(&self) -> bool {
        self.text.is_ascii()
    }
}

/// UTF-8 stays as it is, and each other byte is read as Windows-1252. So one bad byte changes one sign.
pub(super) fn mended(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    Cow::Owned(text)
}
