//! The text of a scenario, and errors that point into it.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::tree::Span;
use crate::error::{Error, Result};
use crate::limits;

/// The marks under a value stop after this many bytes.
const LONGEST_MARK: usize = 100;

#[derive(Debug)]
pub(super) struct SourceText {
    /// What errors call the text; empty for a scenario that was built in code, whose text nobody has seen.
    pub name: String,
    pub text: String,
}

impl SourceText {
    /// An error that shows the line. `label` stands beside the marks under it.
    pub fn error(&self, span: &Span, message: &str, label: &str, help: &str) -> Error {
        let mut text = match span {
            Some(span) if span.end > 0 && !self.name.is_empty() => self.with_line(message, span, label),
            _ => self.with_name(message, label),
        };
        if !help.is_empty() {
            text += &format!("\n  = help: {help}");
        }
        Error::input(text)
    }

    /// An error that has no one place in the text.
    pub fn general_error(&self, message: &str, help: &str) -> Error {
        self.error(&None, message, "", help)
    }

    fn with_name(&self, message: &str, label: &str) -> String {
        match (self.name.as_str(), label) {
            ("", "") => message.into(),
            (place, "") | ("", place) => format!("{message}\n --> {place}"),
            (name, label) => format!("{message}\n --> {name}, {label}"),
        }
    }

    fn with_line(&self, message: &str, span: &Range<usize>, label: &str) -> String {
        let end_of_text = self.text.trim_end().len();
        let start = self.text.floor_char_boundary(span.start.min(end_of_text));
        let line = self.line_around(start);
        let line_number = self.text[..start].matches('\n').count() + 1;
        let end = span.end.clamp(start, line.end).min(start + LONGEST_MARK);
        let end = self.text.floor_char_boundary(end);

        let marks = AnnotationKind::Primary.span(start - line.start..end - line.start).label(label);
        let snippet = Snippet::source(&self.text[line]).line_start(line_number).path(&self.name).annotation(marks);
        let report = Level::ERROR.primary_title(message).element(snippet);
        let shown = Renderer::plain().render(&[report]);
        shown.strip_prefix("error: ").unwrap_or(&shown).into()
    }

    /// The line that holds a byte, without its line end.
    fn line_around(&self, position: usize) -> Range<usize> {
        let start = self.text[..position].rfind('\n').map_or(0, |index| index + 1);
        let end = self.text[position..].find('\n').map_or(self.text.len(), |length| position + length);
        start..end
    }

    /// `cause` is what the parser of `language` says.
    pub fn syntax_error(&self, span: Range<usize>, language: &str, cause: &str) -> Error {
        let line = self.line_around(self.text.floor_char_boundary(span.start));
        let help = help_with_syntax(&self.text[line], cause);
        let marked = span.start..span.end.max(span.start + 1);
        self.error(&Some(marked), &format!("this is not valid {language}: {cause}"), "", help)
    }

    /// Refuses a value that lies within too many lists and tables, before it can fill the stack.
    pub fn check_depth(&self, span: &Span, depth: usize) -> Result<()> {
        if depth <= limits::NESTING {
            return Ok(());
        }
        let message = format!("lists and tables nest deeper than the limit of {}", limits::NESTING);
        Err(self.error(span, &message, "", "a scenario needs no more than six levels"))
    }
}

/// The parsers give their causes only in words.
fn help_with_syntax(line: &str, cause: &str) -> &'static str {
    if cause.contains("recurs") {
        "nest lists and tables less deeply"
    } else if cause.contains("duplicate") {
        "give each key once; several classes or stations need double brackets, as in [[class]]"
    } else if has_comma_between_digits(line) {
        "write numbers with a decimal point and no thousands mark, as in 1234.5"
    } else if line.contains('\\') {
        "write paths with forward slashes"
    } else {
        "put words and expressions in quotes, as in dist = \"erlang\", and check the brackets and commas"
    }
}

fn has_comma_between_digits(line: &str) -> bool {
    line.as_bytes().windows(3).any(|signs| matches!(signs, [b'0'..=b'9', b',', b'0'..=b'9']))
}
