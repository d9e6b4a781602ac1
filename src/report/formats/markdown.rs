//! Markdown, as GitHub reads it.

use crate::report::document::{Alignment, Block, Document, TextTable};
use crate::report::escape::printable;

/// These are markup anywhere in a line.
const MARKUP: &str = "\\`*_[]|#~$";

pub(crate) fn text(document: &Document) -> String {
    let blocks: Vec<String> = document.blocks.iter().filter_map(block).collect();
    blocks.join("\n")
}

fn block(block: &Block) -> Option<String> {
    match block {
        Block::Title(title) => Some(format!("# {}\n", escaped(title))),
        Block::Heading(heading) => Some(format!("## {}\n", escaped(heading))),
        Block::Lines(lines) | Block::Verdict { lines, .. } => Some(joined(lines, "\\\n") + "\n"),
        Block::Notes(lines) => Some(lines.iter().map(|line| format!("- {}\n", escaped(line))).collect()),
        Block::Table(shown) => Some(table(shown)),
        Block::Figures(_) | Block::Verbatim { .. } | Block::Meanings(_) => None,
    }
}

fn joined(texts: &[String], separator: &str) -> String {
    let texts: Vec<String> = texts.iter().map(|text| escaped(text)).collect();
    texts.join(separator)
}

fn table(table: &TextTable) -> String {
    let rule_under = |alignment: &Alignment| match alignment {
        Alignment::Left => "---",
        Alignment::Right => "---:",
    };
    let rules: Vec<&str> = table.alignments.iter().map(rule_under).collect();

    let mut text = format!("| {} |\n", joined(&table.header, " | "));
    text += &format!("| {} |\n", rules.join(" | "));
    for cells in &table.lines {
        text += &format!("| {} |\n", joined(cells, " | "));
    }
    text
}

fn escaped(text: &str) -> String {
    let text = printable(text);
    let marker = leading_marker(&text);

    let mut escaped = String::new();
    for (index, sign) in text.char_indices() {
        match sign {
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '&' => escaped += "&amp;",
            _ if MARKUP.contains(sign) || marker == Some(index) => escaped.extend(['\\', sign]),
            _ => escaped.push(sign),
        }
    }
    escaped
}

/// The place of a sign that, at the start of a line, would make it a list, a heading or a rule.
fn leading_marker(text: &str) -> Option<usize> {
    let is_digit = |sign: char| sign.is_ascii_digit();
    if let Some(rest) = text.strip_prefix(['-', '+', '=']) {
        let is_signed_number = rest.starts_with(is_digit);
        return (!is_signed_number).then_some(0);
    }
    let after_number = text.trim_start_matches(is_digit);
    let is_numbered_item = after_number.starts_with(". ") || after_number.starts_with(") ");
    is_numbered_item.then_some(text.len() - after_number.len())
}
