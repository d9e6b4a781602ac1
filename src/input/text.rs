//! From bytes to text with plain line ends.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

fn too_large(name: &str, limit: u64) -> Error {
    Error::input(format!(
        "{name} is larger than the limit of {} MiB; split it, or keep only what is needed",
        limit >> 20
    ))
}

/// The text of a file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<String> {
    let file = std::fs::File::open(path).map_err(|cause| Error::io("read", path, cause))?;
    let name = path.display().to_string();
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit) {
        return Err(too_large(&name, limit));
    }
    read_from(file, &name, limit)
}

pub(crate) fn read_from(reader: impl Read, name: &str, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(|cause| Error::io("read", Path::new(name), cause))?;
    if bytes.len() as u64 > limit { Err(too_large(name, limit)) } else { decode(&bytes, name) }
}

pub(crate) fn decode(bytes: &[u8], name: &str) -> Result<String> {
    const PACKED: [&[u8]; 5] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF", b"PAR1"];
    let not_text = || Error::input(format!("{name} is not plain text; unpack it, or save the sheet as CSV"));
    if PACKED.iter().any(|magic| bytes.starts_with(magic)) {
        return Err(not_text());
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err(not_text());
    }
    if damaged {
        let line = text.split('\u{fffd}').next().map_or(0, |before| before.matches('\n').count()) + 1;
        return Err(Error::input(format!(
            "{name}, line {line}: the text is not valid {}; save it again as UTF-8",
            encoding.name()
        )));
    }
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(400)];
    let mostly_zero = |offset| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > head.len() / 4;
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
