//! Plain text for a terminal.

use comfy_table::{CellAlignment, presets};
use textwrap::Options;

use crate::report::document::{Alignment, Block, COLUMN_GAP, Document, Part};
use crate::report::escape::printable;

/// Of the later lines of a text that is wrapped.
const HANGING: &str = "  ";

/// Without a `width` nothing is wrapped.
pub(crate) fn text(document: &Document, width: Option<usize>) -> String {
    let width = width.unwrap_or(usize::MAX);
    let mut text = String::new();
    // A blank line parts the blocks, but what opens the report or follows a heading is set close.
    let mut set_close = true;
    for block in &document.blocks {
        let Some(lines) = lines_of(block, width) else { continue };
        if !set_close || matches!(block, Block::Heading(_)) {
            text.push('\n');
        }
        text += &lines;
        set_close = matches!(block, Block::Title(_) | Block::Heading(_));
    }
    text
}

/// One line of prose, on as many as it needs. A flag or a name is not broken at its hyphens.
pub(crate) fn wrapped(line: &str, width: usize) -> String {
    textwrap::fill(
        line,
        Options::new(width).subsequent_indent(HANGING).word_splitter(textwrap::WordSplitter::NoHyphenation),
    )
}

fn lines_of(block: &Block, width: usize) -> Option<String> {
    let prose = |line: &String| wrapped(&printable(line), width) + "\n";
    match block {
        Block::Title(line) | Block::Heading(line) => Some(prose(line)),
        Block::Lines(lines) | Block::Notes(lines) | Block::Verdict { lines, .. } => {
            Some(lines.iter().map(prose).collect())
        }
        Block::Table(shown) => Some(Vec::from_iter(shown.fitted(width).iter().map(table)).join("\n")),
        Block::Figures(_) | Block::Verbatim { .. } | Block::Meanings(_) => None,
    }
}

fn table(Part { table, widths }: &Part) -> String {
    let in_columns = |cells: &[String]| -> Vec<String> {
        let fill = |(cell, &width): (&String, &usize)| {
            textwrap::fill(&printable(cell), Options::new(width).subsequent_indent(indent_of(cell)))
        };
        cells.iter().zip(widths).map(fill).collect()
    };
    let header = in_columns(&table.header);
    let lines_of_header = header.iter().map(|name| name.lines().count()).max().unwrap_or(1).max(1);

    let mut aligned = comfy_table::Table::new();
    aligned.load_style(presets::NOTHING);
    aligned.set_header(header);
    for cells in &table.lines {
        aligned.add_row(in_columns(cells));
    }
    for (column, alignment) in aligned.column_iter_mut().zip(&table.alignments) {
        column.set_padding((0, COLUMN_GAP as u16));
        column.set_cell_alignment(match alignment {
            Alignment::Left => CellAlignment::Left,
            Alignment::Right => CellAlignment::Right,
        });
    }

    let mut lines: Vec<String> = aligned.lines().map(|line| line.trim_end().to_owned()).collect();
    lines.insert(lines_of_header, rule_under_header(&aligned));
    lines.join("\n") + "\n"
}

fn indent_of(cell: &str) -> &'static str {
    if cell.starts_with(HANGING) { HANGING } else { "" }
}

fn rule_under_header(table: &comfy_table::Table) -> String {
    let widths = table.column_max_content_widths();
    let rules: Vec<String> = widths.iter().map(|&width| "─".repeat(width.into())).collect();
    rules.join(&" ".repeat(COLUMN_GAP))
}
