//! Names come from the user, so no format may take them for its own markup.

/// Text on one line, without the control characters that could drive a terminal or break a file.
pub(super) fn printable(text: &str) -> String {
    const NOT_IN_XML: [char; 2] = ['\u{fffe}', '\u{ffff}'];
    text.replace(|sign: char| sign.is_control() || NOT_IN_XML.contains(&sign), " ")
}

/// Safe in XML and HTML, as content and in attributes.
pub(super) fn xml_escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
