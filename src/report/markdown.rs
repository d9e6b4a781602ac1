//! Markdown, as GitHub reads it.

use super::document::{Block, Document, Table, printable};

fn escaped(text: &str) -> String {
    let text = printable(text);
    // Also at the start of a line nothing may turn into a list, a heading or a rule.
    let lead = text.trim_start_matches(|sign: char| sign.is_ascii_digit());
    let marker = (lead.starts_with(['-', '+', '='])
        && lead.len() == text.len()
        && !lead[1..].starts_with(|sign: char| sign.is_ascii_digit()))
        || lead.starts_with(". ")
        || lead.starts_with(") ");
    let escape = |(index, sign): (usize, char)| match sign {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        _ if "\\`*_[]|#~$".contains(sign) || (marker && index == text.len() - lead.len()) => format!("\\{sign}"),
        _ => sign.to_string(),
    };
    text.char_indices().map(escape).collect()
}

fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let row = |cells: &Vec<String>| line(cells.iter().map(|cell| escaped(cell)).collect());
    let rule = line(table.numeric.iter().map(|&numeric| if numeric { "---:" } else { "---" }.into()).collect());
    row(&table.header) + &rule + &table.rows.iter().map(row).collect::<String>()
}

pub(super) fn text(document: &Document) -> String {
    let block = |block: &Block| match block {
        Block::Title(title) => Some(format!("# {}\n", escaped(title))),
        Block::Heading(heading) => Some(format!("## {}\n", escaped(heading))),
        Block::Lines(lines) | Block::Verdict { lines, .. } => {
            Some(lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\\\n") + "\n")
        }
        Block::Notes(lines) => Some(lines.iter().map(|line| format!("- {}\n", escaped(line))).collect()),
        Block::Table(shown) => Some(table(shown)),
        Block::Figures(_) | Block::Listing(..) => None,
    };
    document.blocks.iter().filter_map(block).collect::<Vec<_>>().join("\n")
}
