//! From text to a tree, in whichever language it is written.

use super::source_text::SourceText;
use super::tree::Node;
use super::{from_json, from_toml};
use crate::error::Result;

#[derive(Debug)]
pub(super) struct SyntaxTree {
    pub source: SourceText,
    pub root: Node,
}

/// JSON if it opens with a brace, else TOML.
pub(super) fn parse(name: &str, text: &str) -> Result<SyntaxTree> {
    let text = text.trim_start_matches('\u{feff}');
    let as_it_stands = parse_exactly(name, text.into());
    if as_it_stands.is_ok() {
        return as_it_stands;
    }

    let plain = with_plain_marks(text);
    if plain == text { as_it_stands } else { parse_exactly(name, plain) }
}

fn parse_exactly(name: &str, text: String) -> Result<SyntaxTree> {
    let is_json = text.trim_start().starts_with('{');
    let source = SourceText { name: name.into(), text };
    let root = if is_json { from_json::parse(&source)? } else { from_toml::parse(&source)? };
    Ok(SyntaxTree { source, root })
}

/// Word processors and web pages put typographic quotes, dashes and spaces in place of the plain ones.
fn with_plain_marks(text: &str) -> String {
    text.replace(['“', '”', '„'], "\"")
        .replace(['‘', '’'], "'")
        .replace(['−', '–'], "-")
        .replace(['\u{a0}', '\u{202f}', '\u{3000}'], " ")
        .replace(['\u{200b}', '\u{feff}'], "")
}
