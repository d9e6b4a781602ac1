//! From bytes to text with plain line ends.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};
use crate::limits::MEBIBYTE;

/// How zip, xls, gzip, bzip2, xz, zstd, PDF and Parquet files start.
const BINARY_SIGNATURES: [&[u8]; 8] =
    [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"%PDF", b"PAR1"];
pub(super) const BYTE_ORDER_MARK: char = '\u{feff}';
/// DOS ends a file with control-Z, and some programs pad one with zeros.
pub(super) const END_PADDING: [char; 2] = ['\u{1a}', '\0'];
/// Text has a control sign in fewer than one of so many bytes.
const BYTES_FOR_A_CONTROL_SIGN: usize = 50;
/// UTF-16 without a byte-order mark is recognised by this many bytes.
const BYTES_SAMPLED: usize = 400;

/// The text of a file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<String> {
    let file = File::open(path).map_err(|cause| Error::io("read", path, cause))?;
    let name = path.display().to_string();
    if file.metadata().is_ok_and(|metadata| metadata.len() > limit) {
        return Err(too_large(&name, limit));
    }
    read_from(file, &name, limit)
}

/// The text of a stream of at most `limit` bytes. `name` is what errors call it.
pub(crate) fn read_from(reader: impl Read, name: &str, limit: u64) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(limit + 1).read_to_end(&mut bytes).map_err(|cause| Error::io("read", Path::new(name), cause))?;
    if bytes.len() as u64 > limit {
        return Err(too_large(name, limit));
    }
    decode(&bytes, name)
}

/// The text in UTF-8, UTF-16 or Windows-1252, with each line ended by `\n`.
fn decode(bytes: &[u8], name: &str) -> Result<String> {
    if has_binary_signature(bytes) {
        return Err(not_text(name));
    }

    let mut encoding = encoding_of(bytes);
    if encoding == UTF_8 && Encoding::for_bom(bytes).is_none() && str::from_utf8(bytes).is_err() {
        encoding = WINDOWS_1252;
    }
    let (text, is_damaged) = encoding.decode_without_bom_handling(bytes);
    let text = text.trim_start_matches(BYTE_ORDER_MARK).trim_end_matches(END_PADDING);
    if text.contains('\0') {
        return Err(not_text(name));
    }
    if is_damaged {
        return Err(damaged(name, text, encoding));
    }
    Ok(with_plain_line_ends(text))
}

fn has_binary_signature(bytes: &[u8]) -> bool {
    BINARY_SIGNATURES.iter().any(|signature| bytes.starts_with(signature))
}

/// For the start of a data file, in which a stray control sign spoils only its cell.
pub(super) fn check_is_text(bytes: &[u8], name: &str) -> Result<()> {
    let padding = bytes.iter().rev().take_while(|byte| byte.is_ascii_control()).count();
    let text = &bytes[..bytes.len() - padding];
    let control_signs = text.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    if has_binary_signature(bytes) || control_signs * BYTES_FOR_A_CONTROL_SIGN > text.len() {
        return Err(not_text(name));
    }
    Ok(())
}

/// UTF-16 where the start of a file shows it, and else UTF-8.
pub(super) fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return encoding;
    }
    // In UTF-16 every other byte of digits and Latin letters is zero.
    let sample = &bytes[..bytes.len().min(BYTES_SAMPLED)];
    match (every_other_is_mostly_zero(sample, 0), every_other_is_mostly_zero(sample, 1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ => UTF_8,
    }
}

fn every_other_is_mostly_zero(bytes: &[u8], first: usize) -> bool {
    let zeros = bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let looked_at = bytes.len() / 2;
    zeros > looked_at / 2
}

fn with_plain_line_ends(text: &str) -> String {
    if !text.contains('\r') {
        return text.into();
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) fn too_large(name: &str, limit: u64) -> Error {
    let mebibytes = limit / MEBIBYTE;
    Error::input(format!("{name} is larger than the limit of {mebibytes} MiB; split it, or keep only what is needed"))
}

pub(super) fn not_text(name: &str) -> Error {
    Error::input(format!("{name} is not plain text; unpack it, or save a sheet as CSV or xlsx"))
}

fn damaged(name: &str, text: &str, encoding: &'static Encoding) -> Error {
    let sound_part = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or("");
    let line = sound_part.matches('\n').count() + 1;
    Error::input(format!("{name}, line {line}: the text is not valid {}; save it again as UTF-8", encoding.name()))
}
