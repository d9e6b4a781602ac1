//! One column of a delimited file.

/// The cells of one column, with their lines. Blank rows and repeats of the header are left out.
#[derive(Default)]
pub(crate) struct Column {
    /// All cells end to end, so that millions of them take one allocation.
    text: String,
    /// Where each cell ends in `text`.
    ends: Vec<usize>,
    pub lines: Vec<u64>,
    /// The lines of rows of totals, which are left out too.
    pub lines_of_totals: Vec<u64>,
}

impl Column {
    pub(super) fn push(&mut self, cell: &str, line: u64) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
        self.lines.push(line);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn cell(&self, row: usize) -> &str {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.text[start..self.ends[row]]
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|row| self.cell(row))
    }

    pub fn cells_with_lines(&self) -> impl Iterator<Item = (&str, u64)> {
        self.cells().zip(self.lines.iter().copied())
    }

    /// The column with only a part of each cell.
    pub fn narrowed(&self, part: impl Fn(&str) -> &str) -> Self {
        let mut narrowed = Self { lines_of_totals: self.lines_of_totals.clone(), ..Self::default() };
        for (cell, line) in self.cells_with_lines() {
            narrowed.push(part(cell), line);
        }
        narrowed
    }
}
