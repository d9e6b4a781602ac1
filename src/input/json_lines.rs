//! JSON objects as rows: one on each line, or all in one list.

use std::collections::HashMap;
use std::io::{self, BufRead};

use serde_json::Value;

use super::row::{Row, Rows};

/// Objects whose keys are data, such as names of users, would else give a column each.
const MOST_KEYS: usize = 256;

/// A line that begins so is a comment, or the fence of a block of Markdown.
const REMARKS: [&str; 3] = ["#", "//", "```"];

pub(super) fn is_start(text: &str) -> bool {
    let is_remark = |line: &&str| line.trim().is_empty() || REMARKS.iter().any(|mark| line.starts_with(mark));
    let above: usize = text.split_inclusive('\n').take_while(is_remark).map(str::len).sum();
    let text = text[above..].trim_start();
    text.strip_prefix('[').unwrap_or(text).trim_start().starts_with('{')
}

/// The keys of the objects in `text`, in the order in which they first come. Those of inner objects are joined by points.
pub(super) fn keys(text: &str) -> Vec<String> {
    let mut keys: Vec<String> = Vec::new();
    let mut records = Records::new(text.as_bytes());
    while let Ok(Some((record, _))) = records.next_record() {
        let Ok(object) = serde_json::from_slice(record) else { continue };
        each_value(&object, &mut String::new(), &mut |key, _| {
            if keys.len() < MOST_KEYS && !key.is_empty() && !keys.iter().any(|known| known == key) {
                keys.push(key.into());
            }
        });
    }
    keys
}

/// A record that is no whole object is a row whose cells are all missing.
pub(super) struct ObjectReader<'a, R> {
    records: Records<R>,
    columns: HashMap<&'a str, usize>,
    cells: Vec<String>,
    row: Row,
}

impl<'a, R: BufRead> ObjectReader<'a, R> {
    pub fn new(text: R, keys: &'a [String]) -> Self {
        Self {
            records: Records::new(text),
            columns: keys.iter().map(String::as_str).zip(0..).collect(),
            cells: vec![String::new(); keys.len()],
            row: Row::default(),
        }
    }
}

impl<R: BufRead> Rows for ObjectReader<'_, R> {
    fn next_row(&mut self) -> io::Result<Option<&Row>> {
        let object = loop {
            let Some((record, line)) = self.records.next_record()? else { return Ok(None) };
            if !REMARKS.iter().any(|mark| record.starts_with(mark.as_bytes())) {
                self.row.begin(line);
                break serde_json::from_str(&self.row.decode(record));
            }
        };
        if let Ok(object) = object {
            each_value(&object, &mut String::new(), &mut |key, value| {
                if let Some(&column) = self.columns.get(key) {
                    write_cell(&mut self.cells[column], value);
                }
            });
        }
        for cell in &mut self.cells {
            self.row.push(cell);
            cell.clear();
        }
        Ok(Some(&self.row))
    }
}

fn write_cell(cell: &mut String, value: &Value) {
    match value {
        Value::String(text) => cell.clone_from(text),
        Value::Number(_) | Value::Bool(_) => *cell = value.to_string(),
        _ => {}
    }
}

fn each_value(value: &Value, path: &mut String, visit: &mut dyn FnMut(&str, &Value)) {
    let Value::Object(members) = value else { return visit(path, value) };
    let length = path.len();
    for (key, member) in members {
        if length > 0 {
            path.push('.');
        }
        path.push_str(key);
        each_value(member, path, visit);
        path.truncate(length);
    }
}

/// Divides text into its outermost objects.
struct Records<R> {
    text: R,
    record: Vec<u8>,
    line: u64,
}

/// Where a record stands after some of its bytes.
#[derive(Default)]
struct Nesting {
    depth: usize,
    is_in_string: bool,
    is_escaped: bool,
}

impl Nesting {
    fn pass(&mut self, byte: u8) {
        match byte {
            _ if self.is_escaped => self.is_escaped = false,
            b'\\' if self.is_in_string => self.is_escaped = true,
            b'"' => self.is_in_string = !self.is_in_string,
            b'{' if !self.is_in_string => self.depth += 1,
            b'}' if !self.is_in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }
}

impl<R: BufRead> Records<R> {
    fn new(text: R) -> Self {
        Self { text, record: Vec::new(), line: 1 }
    }

    /// With its first line. A record that is cut short ends where a line opens the next, and stray text with its line.
    fn next_record(&mut self) -> io::Result<Option<(&[u8], u64)>> {
        self.record.clear();
        let mut nesting = Nesting::default();
        let mut first_line = self.line;
        loop {
            let block = self.text.fill_buf()?;
            if block.is_empty() {
                return Ok((!self.record.is_empty()).then_some((&self.record, first_line)));
            }
            let mut used = 0;
            let mut has_ended = false;
            for &byte in block {
                if byte == b'{' && self.record.last() == Some(&b'\n') {
                    has_ended = true;
                    break;
                }
                used += 1;
                self.line += u64::from(byte == b'\n');
                if self.record.is_empty() && (byte <= b' ' || b"[],".contains(&byte)) {
                    first_line = self.line;
                    continue;
                }
                self.record.push(byte);
                nesting.pass(byte);
                let is_stray_text = self.record[0] != b'{';
                has_ended = if is_stray_text { byte == b'\n' } else { nesting.depth == 0 };
                if has_ended {
                    break;
                }
            }
            self.text.consume(used);
            if has_ended {
                return Ok(Some((&self.record, first_line)));
            }
        }
    }
}
