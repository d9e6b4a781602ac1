//! The page of a fit.

use super::block::{Block, Document};
use super::text_table::{Alignment, TextTable};
use crate::report::charts::Figure;

/// What sets off the lines of a table among the diagnostics, and the cells of each.
const GAP: &str = "  ";

pub(crate) fn of_fit(
    title: &str,
    diagnostics: &[String],
    warnings: &[String],
    figures: Vec<Figure>,
    toml: &str,
) -> Document {
    let mut blocks = vec![Block::Title(title.into())];
    blocks.push(Block::Verdict {
        lines: warnings.iter().map(|warning| format!("Warning: {warning}.")).collect(),
        passes: false,
    });
    for lines in diagnostics.chunk_by(|line, next| line.starts_with(GAP) == next.starts_with(GAP)) {
        blocks.push(if lines[0].starts_with(GAP) { Block::Table(table(lines)) } else { Block::Lines(lines.to_vec()) });
    }
    blocks.push(Block::Figures(figures));
    blocks.push(Block::Verbatim {
        heading: "The scenario. Save it as a .toml file for `qlaws run`".into(),
        text: toml.into(),
    });
    blocks.retain(|block| !block.is_blank());
    Document { title: title.into(), blocks }
}

fn table(lines: &[String]) -> TextTable {
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, cells(&lines[0]).take(1));
    table.add_columns(Alignment::Right, cells(&lines[0]).skip(1));
    table.lines = lines[1..].iter().map(|line| table.padded(cells(line).map(str::to_owned).collect())).collect();
    table
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split(GAP).map(str::trim).filter(|cell| !cell.is_empty())
}
