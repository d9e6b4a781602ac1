//! Plain text for a terminal.

use comfy_table::{CellAlignment, presets};

use super::document::{Block, Document, Table, printable};

fn table(table: &Table) -> String {
    let mut shown = comfy_table::Table::new();
    shown.load_style(presets::NOTHING).set_header(table.header.iter().map(|name| printable(name)));
    shown.add_rows(table.rows.iter().map(|row| row.iter().map(|cell| printable(cell))));
    for (column, &numeric) in shown.column_iter_mut().zip(&table.numeric) {
        column.set_padding((0, 2));
        column.set_cell_alignment(if numeric { CellAlignment::Right } else { CellAlignment::Left });
    }
    let rule: Vec<String> = shown.column_max_content_widths().iter().map(|&width| "─".repeat(width.into())).collect();
    let mut lines: Vec<String> = shown.lines().map(|line| line.trim_end().to_owned() + "\n").collect();
    lines.insert(1, rule.join("  ") + "\n");
    lines.concat()
}

pub(super) fn text(document: &Document) -> String {
    let (mut text, mut attached) = (String::new(), true);
    for block in &document.blocks {
        let part = match block {
            Block::Title(line) | Block::Heading(line) => printable(line) + "\n",
            Block::Lines(lines) | Block::Notes(lines) | Block::Verdict { lines, .. } => {
                lines.iter().map(|line| printable(line) + "\n").collect()
            }
            Block::Table(shown) => table(shown),
            Block::Figures(_) | Block::Listing(..) => continue,
        };
        let follows = std::mem::replace(&mut attached, matches!(block, Block::Title(_) | Block::Heading(_)));
        text += if follows && !matches!(block, Block::Heading(_)) { "" } else { "\n" };
        text += &part;
    }
    text
}
