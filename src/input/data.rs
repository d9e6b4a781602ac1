//! The bytes of a data file, unpacked, which can be read again and again without being held in memory.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use flate2::read::MultiGzDecoder;
use tempfile::SpooledTempFile;

use super::text::too_large;
use crate::error::{Error, Result};
use crate::limits::{DATA_BYTES, MEBIBYTE};

const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";
/// What a pipe gives beyond this goes to a temporary file.
const MOST_SPOOLED_IN_MEMORY: usize = 16 * MEBIBYTE as usize;

pub(super) trait Rereadable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Rereadable for T {}

#[derive(Clone)]
pub(crate) struct Data {
    /// What errors call it.
    pub name: String,
    bytes: Arc<Mutex<Box<dyn Rereadable>>>,
    /// When it was opened. A log that is still being written gives the same rows on every reading.
    length: u64,
    is_gzip: bool,
}

impl fmt::Debug for Data {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name)
    }
}

impl Data {
    pub fn open(path: &Path) -> Result<Self> {
        let cannot_read = |cause| Error::io("read", path, cause);
        let file = File::open(path).map_err(cannot_read)?;
        let metadata = file.metadata().map_err(cannot_read)?;
        let name = path.display().to_string();
        if metadata.is_file() { Self::new(name, Box::new(file), metadata.len()) } else { Self::of_stream(file, &name) }
    }

    pub fn of_stream(stream: impl Read, name: &str) -> Result<Self> {
        let mut spool = spool();
        let copied = io::copy(&mut stream.take(DATA_BYTES + 1), &mut spool);
        let length = copied.map_err(|cause| Error::io("read", Path::new(name), cause))?;
        Self::new(name.into(), Box::new(spool), length)
    }

    pub fn of_text(text: &str) -> Result<Self> {
        Self::new("the data".into(), Box::new(Cursor::new(text.as_bytes().to_vec())), text.len() as u64)
    }

    pub(super) fn new(name: String, bytes: Box<dyn Rereadable>, length: u64) -> Result<Self> {
        if length > DATA_BYTES {
            return Err(too_large(&name, DATA_BYTES));
        }
        let mut data = Self { name, bytes: Arc::new(Mutex::new(bytes)), length, is_gzip: false };
        data.is_gzip = data.starts_with(GZIP_SIGNATURE)?;
        if data.is_gzip {
            data.read(|unpacked| room_after_unpacking(&data.name, unpacked, DATA_BYTES))?;
        }
        Ok(data)
    }

    pub(super) fn starts_with(&self, signature: &[u8]) -> Result<bool> {
        let mut start = Vec::new();
        self.read(|bytes| bytes.take(signature.len() as u64).read_to_end(&mut start).map_err(|e| self.error(e)))?;
        Ok(start == signature)
    }

    /// Gives `work` the unpacked bytes from their start. It must not read this data itself.
    pub(super) fn read<T>(&self, work: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        self.read_as_stored(|bytes| {
            let mut stored = bytes.take(self.length);
            if self.is_gzip { work(&mut MultiGzDecoder::new(stored)) } else { work(&mut stored) }
        })
    }

    pub(super) fn read_as_stored<T>(&self, work: impl FnOnce(&mut dyn Rereadable) -> Result<T>) -> Result<T> {
        let mut bytes = self.bytes.lock().unwrap_or_else(PoisonError::into_inner);
        bytes.rewind().map_err(|cause| self.error(cause))?;
        work(bytes.as_mut())
    }

    pub(super) fn error(&self, cause: impl fmt::Display) -> Error {
        Error::io("read", Path::new(&self.name), cause)
    }
}

pub(super) fn spool() -> SpooledTempFile {
    SpooledTempFile::new(MOST_SPOOLED_IN_MEMORY)
}

/// Unpacks a part of an archive to nowhere, since the size that it states may be false. Gives the `room` left after it.
pub(super) fn room_after_unpacking(name: &str, part: impl Read, room: u64) -> Result<u64> {
    let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(|cause| damaged_archive(name, cause))?;
    room.checked_sub(size).ok_or_else(|| too_large(&format!("{name}, unpacked,"), DATA_BYTES))
}

pub(super) fn damaged_archive(name: &str, cause: impl fmt::Display) -> Error {
    Error::input(format!("{name} is damaged or cut short ({cause}); copy or save it again"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_endless_archive_is_refused_at_the_limit() {
        assert_eq!(room_after_unpacking("log.gz", io::repeat(b'1').take(60), 100), Ok(40));
        let refusal = room_after_unpacking("log.gz", io::repeat(b'1'), 100).unwrap_err().to_string();
        assert!(refusal.contains("log.gz, unpacked, is larger than the limit"), "{refusal}");
    }
}
