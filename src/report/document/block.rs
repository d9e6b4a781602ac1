//! The pieces that a document is made of.

use super::text_table::TextTable;
use crate::report::charts::Figure;

pub(crate) struct Document {
    pub title: String,
    pub blocks: Vec<Block>,
}

pub(crate) enum Block {
    Title(String),
    Heading(String),
    /// Lines that belong together.
    Lines(Vec<String>),
    Table(TextTable),
    /// Remarks of lesser weight.
    Notes(Vec<String>),
    Verdict {
        lines: Vec<String>,
        passes: bool,
    },
    Figures(Vec<Figure>),
    /// What the names in the tables mean, where the format has room for it.
    Meanings(Vec<String>),
    /// Text to show as it is, where the format has room for it.
    Verbatim {
        heading: String,
        text: String,
    },
}

impl Block {
    pub(super) fn line(text: &str) -> Self {
        Self::Lines(vec![text.into()])
    }

    pub(super) fn is_blank(&self) -> bool {
        match self {
            Self::Lines(lines) | Self::Notes(lines) | Self::Meanings(lines) | Self::Verdict { lines, .. } => {
                lines.is_empty()
            }
            _ => false,
        }
    }
}

/// The table without its empty columns, and its footnotes; or nothing, if it has no lines.
pub(super) fn table_blocks(mut table: TextTable) -> Vec<Block> {
    if table.lines.is_empty() {
        return Vec::new();
    }
    table.remove_empty_columns();
    let footnotes = table.footnotes();
    vec![Block::Table(table), Block::Notes(footnotes)]
}

/// The same under a heading, which goes if the table does.
pub(super) fn headed_table_blocks(heading: &str, table: TextTable) -> Vec<Block> {
    let mut blocks = table_blocks(table);
    if !blocks.is_empty() {
        blocks.insert(0, Block::Heading(heading.into()));
    }
    blocks
}
