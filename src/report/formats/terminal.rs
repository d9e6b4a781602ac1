//! Plain text for a terminal.

use comfy_table::{CellAlignment, presets};

use crate::report::document::{Alignment, Block, Document, TextTable};
use crate::report::escape::printable;

const COLUMN_GAP: u16 = 2;

pub(crate) fn text(document: &Document) -> String {
    let mut text = String::new();
    // A blank line parts the blocks, but what opens the report or follows a heading is set close.
    let mut set_close = true;
    for block in &document.blocks {
        let Some(lines) = lines_of(block) else { continue };
        if !set_close || matches!(block, Block::Heading(_)) {
            text.push('\n');
        }
        text += &lines;
        set_close = matches!(block, Block::Title(_) | Block::Heading(_));
    }
    text
}

fn lines_of(block: &Block) -> Option<String> {
    match block {
        Block::Title(line) | Block::Heading(line) => Some(printable(line) + "\n"),
        Block::Lines(lines) | Block::Notes(lines) | Block::Verdict { lines, .. } => {
            Some(lines.iter().map(|line| printable(line) + "\n").collect())
        }
        Block::Table(shown) => Some(table(shown)),
        Block::Figures(_) | Block::Verbatim { .. } => None,
    }
}

fn table(table: &TextTable) -> String {
    let mut aligned = comfy_table::Table::new();
    aligned.load_style(presets::NOTHING);
    aligned.set_header(table.header.iter().map(|name| printable(name)));
    for cells in &table.lines {
        aligned.add_row(cells.iter().map(|cell| printable(cell)));
    }
    for (column, alignment) in aligned.column_iter_mut().zip(&table.alignments) {
        column.set_padding((0, COLUMN_GAP));
        column.set_cell_alignment(match alignment {
            Alignment::Left => CellAlignment::Left,
            Alignment::Right => CellAlignment::Right,
        });
    }

    let mut lines: Vec<String> = aligned.lines().map(|line| line.trim_end().to_owned()).collect();
    lines.insert(1, rule_under_header(&aligned));
    lines.join("\n") + "\n"
}

fn rule_under_header(table: &comfy_table::Table) -> String {
    let widths = table.column_max_content_widths();
    let rules: Vec<String> = widths.iter().map(|&width| "─".repeat(width.into())).collect();
    rules.join(&" ".repeat(COLUMN_GAP.into()))
}
