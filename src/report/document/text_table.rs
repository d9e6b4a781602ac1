//! A table of text, with footnotes.

/// Numbers are set to the right.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Alignment {
    Left,
    Right,
}

#[derive(Default)]
pub(crate) struct TextTable {
    pub header: Vec<String>,
    pub alignments: Vec<Alignment>,
    /// The cells of each line.
    pub lines: Vec<Vec<String>>,
    /// So many of the first columns say what a line is about; at least one does.
    pub labels: usize,
    /// The same rows, laid out for a small width. It shares the footnotes.
    pub narrow: Option<Box<TextTable>>,
    notes: Vec<String>,
}

impl TextTable {
    pub(super) fn add_columns<'a>(&mut self, alignment: Alignment, names: impl IntoIterator<Item = &'a str>) {
        for name in names {
            self.header.push(name.into());
            self.alignments.push(alignment);
        }
    }

    /// `cells`, and then empty ones up to the last column.
    pub(super) fn padded(&self, mut cells: Vec<String>) -> Vec<String> {
        cells.resize(self.header.len(), String::new());
        cells
    }

    /// The mark, such as " [2]", that points to this note. A note that is new becomes the last footnote.
    pub(super) fn mark(&mut self, note: Option<&str>) -> String {
        let Some(note) = note else { return String::new() };
        let index = self.notes.iter().position(|known| known == note).unwrap_or(self.notes.len());
        if index == self.notes.len() {
            self.notes.push(note.into());
        }
        format!(" [{}]", index + 1)
    }

    pub(super) fn footnotes(&self) -> Vec<String> {
        self.notes.iter().zip(1..).map(|(note, number)| format!("[{number}] {note}")).collect()
    }

    pub(super) fn with_columns(&self, columns: &[usize]) -> Self {
        let pick = |cells: &Vec<String>| columns.iter().map(|&column| cells[column].clone()).collect();
        Self {
            header: pick(&self.header),
            alignments: columns.iter().map(|&column| self.alignments[column]).collect(),
            lines: self.lines.iter().map(pick).collect(),
            ..Self::default()
        }
    }

    pub(super) fn remove_empty_columns(&mut self) {
        if let Some(narrow) = &mut self.narrow {
            narrow.remove_empty_columns();
        }
        for column in (0..self.header.len()).rev() {
            if self.lines.iter().all(|cells| cells[column].is_empty()) {
                self.remove_column(column);
            }
        }
    }

    fn remove_column(&mut self, column: usize) {
        self.labels -= usize::from(column < self.labels);
        self.header.remove(column);
        self.alignments.remove(column);
        for cells in &mut self.lines {
            cells.remove(column);
        }
    }
}
