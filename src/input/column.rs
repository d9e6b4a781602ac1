//! One column of a data file.

/// The cells of one column, with their lines. Blank rows and repeats of the header are left out.
#[derive(Default)]
pub(crate) struct Column {
    /// All cells end to end, so that millions of them take one allocation.
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    lines: Vec<u64>,
    /// The lines of rows of totals, which are left out too.
    pub lines_of_totals: Vec<u64>,
}

impl Column {
    pub(super) fn push(&mut self, cell: &str, line: u64) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
        self.lines.push(line);
    }

    pub fn cells_with_lines(&self) -> impl Iterator<Item = (&str, u64)> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        let cells = starts.zip(&self.ends).map(|(start, &end)| &self.text[start..end]);
        cells.zip(self.lines.iter().copied())
    }
}
