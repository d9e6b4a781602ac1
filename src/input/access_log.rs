//! The access logs of web servers: the common and the combined format of Apache and nginx, and that of the W3C.

use std::io::{self, BufRead};

use super::row::{Row, Rows};

/// What the common format has after the time.
const COMMON_FIELDS: [&str; 3] = ["request", "status", "bytes"];
const W3C_FIELDS: &str = "#Fields:";
/// The format is judged by this many lines.
const LINES_SAMPLED: usize = 200;

pub(super) enum AccessLog {
    /// `host - user [time] "request" status bytes`, and whatever the server adds.
    Common,
    /// Fields between spaces, which a line of directives names.
    W3c,
}

impl AccessLog {
    /// The format of `text` and the names of its columns, if it is an access log.
    pub fn of(text: &str) -> Option<(Self, Vec<String>)> {
        let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).take(LINES_SAMPLED).collect();
        if let Some(names) = lines.iter().take_while(|line| line.starts_with('#')).find_map(w3c_names) {
            return Some((Self::W3c, names));
        }
        let requests: Vec<Vec<&str>> = lines.iter().filter_map(|line| common_fields(line)).collect();
        let widest = requests.iter().max_by_key(|fields| fields.len())?;
        (2 * requests.len() > lines.len()).then(|| (Self::Common, common_names(widest)))
    }
}

/// A line that has not the format is a row whose cells are all missing.
pub(super) struct RequestReader<'a, R> {
    format: &'a AccessLog,
    text: R,
    bytes: Vec<u8>,
    row: Row,
}

impl<'a, R> RequestReader<'a, R> {
    pub fn new(text: R, format: &'a AccessLog) -> Self {
        Self { format, text, bytes: Vec::new(), row: Row::default() }
    }
}

impl<R: BufRead> Rows for RequestReader<'_, R> {
    fn next_row(&mut self) -> io::Result<Option<&Row>> {
        loop {
            self.bytes.clear();
            if self.text.read_until(b'\n', &mut self.bytes)? == 0 {
                return Ok(None);
            }
            let row = &mut self.row;
            row.begin(row.line + 1);
            let line = row.decode(&self.bytes);
            let line = line.trim_matches(|sign: char| sign <= ' ');
            match self.format {
                _ if line.is_empty() || line.starts_with('#') => continue,
                AccessLog::W3c => push_all(row, line.split_whitespace()),
                AccessLog::Common => push_all(row, common_fields(line).into_iter().flatten().map(value_of)),
            }
            return Ok(Some(&self.row));
        }
    }
}

fn push_all<'a>(row: &mut Row, cells: impl Iterator<Item = &'a str>) {
    for cell in cells {
        row.push(cell);
    }
}

fn w3c_names(line: &&str) -> Option<Vec<String>> {
    Some(line.strip_prefix(W3C_FIELDS)?.split_whitespace().map(str::to_owned).collect())
}

/// The host, the time, and each field after it.
fn common_fields(line: &str) -> Option<Vec<&str>> {
    let (before, rest) = line.split_once(" [")?;
    let (time, mut rest) = rest.split_once("] ")?;
    if !time.contains(':') || !rest.starts_with('"') {
        return None;
    }
    let mut fields = vec![before.split(' ').next()?, time];
    while !rest.is_empty() {
        let (field, after) = split_first_field(rest);
        fields.push(field);
        rest = after.trim_start();
    }
    Some(fields)
}

/// A space within quotation marks ends no field.
fn split_first_field(text: &str) -> (&str, &str) {
    let mut is_quoted = false;
    let mut is_escaped = false;
    for (position, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = true,
            b'"' => is_quoted = !is_quoted,
            b' ' if !is_quoted => return text.split_at(position),
            _ => {}
        }
    }
    (text, "")
}

/// The name and the value of a field such as `rt=0.25`.
fn named(field: &str) -> Option<(&str, &str)> {
    field.split_once('=').filter(|(name, _)| name.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_'))
}

fn value_of(field: &str) -> &str {
    named(field).map_or(field, |(_, value)| value)
}

/// The first number that a server adds is the time that the request took. With decimals it is nginx's, in seconds.
fn common_names(fields: &[&str]) -> Vec<String> {
    let mut names: Vec<String> = ["host", "time"].into_iter().chain(COMMON_FIELDS).map(str::to_owned).collect();
    let mut has_duration = false;
    for field in fields.iter().skip(names.len()) {
        let value = value_of(field);
        let is_duration = !has_duration && value.parse::<f64>().is_ok();
        has_duration |= is_duration;
        names.push(match named(field) {
            _ if is_duration && value.contains('.') => "response time (s)".into(),
            _ if is_duration => "response time".into(),
            Some((name, _)) => name.into(),
            None => (names.len() + 1).to_string(),
        });
    }
    names
}
