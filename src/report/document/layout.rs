//! Fitting a table into a width, which is counted in letters.

use textwrap::core::display_width;

use super::text_table::{Alignment, TextTable};

pub(crate) const COLUMN_GAP: usize = 2;
/// Words and headers are wrapped to no less than these. Numbers are never wrapped.
const LEAST_OF_WORDS: usize = 14;
const LEAST_OF_A_HEADER: usize = 10;

/// Some columns of a table, and the width of each.
pub(crate) struct Part {
    pub table: TextTable,
    pub widths: Vec<usize>,
}

impl TextTable {
    /// Without any wrapping.
    pub(crate) fn width(&self) -> usize {
        total((0..self.header.len()).map(|column| self.full_width(column)))
    }

    /// A table that is too wide takes its narrow form. If need be it is then cut into several that repeat its labels.
    pub(crate) fn fitted(&self, width: usize) -> Vec<Part> {
        if let Some(narrow) = self.narrow.as_ref().filter(|_| self.width() > width) {
            return narrow.fitted(width);
        }
        let labels: Vec<usize> = (0..self.labels.max(1)).collect();
        let mut parts = vec![labels.clone()];
        for column in labels.len()..self.header.len() {
            let last = parts.len() - 1;
            let needed = total(parts[last].iter().chain([&column]).map(|&each| self.least_width(each)));
            if needed > width && parts[last].len() > labels.len() {
                parts.push(labels.clone());
            }
            let last = parts.len() - 1;
            parts[last].push(column);
        }
        parts.iter().map(|columns| self.part(columns, width)).collect()
    }

    fn part(&self, columns: &[usize], width: usize) -> Part {
        let mut widths: Vec<usize> = columns.iter().map(|&column| self.full_width(column)).collect();
        let least: Vec<usize> = columns.iter().map(|&column| self.least_width(column)).collect();
        while total(widths.iter().copied()) > width {
            let with_room = (0..widths.len()).filter(|&place| widths[place] > least[place]);
            let Some(widest) = with_room.max_by_key(|&place| widths[place]) else { break };
            widths[widest] -= 1;
        }
        Part { table: self.with_columns(columns), widths }
    }

    fn width_of_cells(&self, column: usize) -> usize {
        self.lines.iter().map(|cells| display_width(&cells[column])).max().unwrap_or(0)
    }

    fn full_width(&self, column: usize) -> usize {
        self.width_of_cells(column).max(display_width(&self.header[column]))
    }

    fn least_width(&self, column: usize) -> usize {
        match self.alignments[column] {
            Alignment::Left => self.full_width(column).min(LEAST_OF_WORDS),
            Alignment::Right => {
                self.width_of_cells(column).max(display_width(&self.header[column]).min(LEAST_OF_A_HEADER))
            }
        }
    }
}

fn total(widths: impl Iterator<Item = usize>) -> usize {
    widths.map(|width| width + COLUMN_GAP).sum::<usize>().saturating_sub(COLUMN_GAP)
}
