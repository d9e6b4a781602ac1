//! What the text of one cell says.

use super::text::END_PADDING;

/// The ways to say "no value", as [`simplified`] gives them.
const MISSING: [&str; 7] = ["", "na", "nan", "null", "none", "nat", "missing"];
/// The byte-order mark and the zero-width space.
const INVISIBLE: [char; 2] = ['\u{feff}', '\u{200b}'];
/// With a colon, this many digits make a timestamp, however long the names of its month and day.
const TIMESTAMP_DIGITS: usize = 5;

/// A name with its case, spacing and punctuation taken out.
pub(crate) fn simplified(name: &str) -> String {
    name.chars().filter(|sign| sign.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(crate) fn is_missing(cell: &str) -> bool {
    !cell.bytes().any(|byte| byte.is_ascii_digit()) && MISSING.contains(&simplified(cell).as_str())
}

/// Strips spaces, and the guards with which a spreadsheet keeps a cell as text: `="007"` and `'007`.
pub(super) fn trimmed(cell: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    if is_plain(cell.as_bytes().first()) && is_plain(cell.as_bytes().last()) {
        return cell;
    }
    let is_blank = |sign: char| sign.is_whitespace() || INVISIBLE.contains(&sign) || END_PADDING.contains(&sign);
    let cell = cell.trim_matches(is_blank);

    let formula = cell.strip_prefix('=').unwrap_or(cell);
    if let Some(opened) = formula.strip_prefix('"')
        && let Some(quoted) = opened.strip_suffix('"')
    {
        return quoted.trim();
    }

    match cell.strip_prefix('\'') {
        Some(guarded) if !guarded.ends_with('\'') => guarded,
        _ => cell,
    }
}

/// Whether a cell looks like a number, a date or a time, and so not like a header.
pub(super) fn is_datum(cell: &str) -> bool {
    let digits = cell.bytes().filter(u8::is_ascii_digit).count();
    let letters = cell.chars().filter(|sign| sign.is_alphabetic()).count();
    digits > letters || (digits >= TIMESTAMP_DIGITS && cell.contains(':'))
}
