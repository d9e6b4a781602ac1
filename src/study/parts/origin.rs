//! Reading the records of a part, from a file, a pipe or memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::record::Record;
use crate::error::{Error, Result};
use crate::{input, limits};

/// Where a part is kept.
#[derive(Debug, Clone)]
pub(crate) enum Origin {
    File(PathBuf),
    /// A stream can be read only once, so it is copied to a scratch file without a name.
    Stream {
        name: String,
        copy: Arc<File>,
    },
    Text {
        name: String,
        text: String,
    },
}

/// The sound records at the start of a part.
pub(super) struct SoundRecords {
    pub count: usize,
    pub bytes: u64,
    /// Whether the part ends where they do.
    pub are_all: bool,
}

impl Origin {
    /// A pipe is read to its end at once.
    pub fn at(path: &Path) -> Result<Self> {
        if !input::is_stream(path) {
            return Ok(Self::File(path.into()));
        }
        let stream = File::open(path).map_err(|cause| Error::io("read", path, cause))?;
        Self::of_stream(stream, &path.display().to_string())
    }

    /// `name` is what errors call it.
    pub fn of_stream(stream: impl Read, name: &str) -> Result<Self> {
        let not_copied = |cause| Error::io("make a temporary copy of", Path::new(name), cause);
        let mut copy = tempfile::tempfile().map_err(not_copied)?;
        let bytes = io::copy(&mut stream.take(limits::DATA_BYTES + 1), &mut copy).map_err(not_copied)?;
        if bytes > limits::DATA_BYTES {
            let mebibytes = limits::DATA_BYTES / limits::MEBIBYTE;
            return Err(Error::input(format!(
                "{name} is longer than the limit of {mebibytes} MiB for a pipe; save the part as a file"
            )));
        }
        Ok(Self::Stream { name: name.into(), copy: Arc::new(copy) })
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::Stream { name, .. } | Self::Text { name, .. } => name.clone(),
        }
    }

    /// Shows each record with the offset at which it begins, up to the first that is not sound.
    pub(super) fn scan(&self, mut visit: impl FnMut(Record, u64) -> Result<()>) -> Result<SoundRecords> {
        let mut reader = self.open_at(0).map_err(|cause| self.unreadable(cause))?;
        let mut sound = SoundRecords { count: 0, bytes: 0, are_all: false };
        loop {
            let line = self.read_line(&mut reader)?;
            let Some(record) = Record::from_line(&line) else {
                sound.are_all = line.is_empty();
                return Ok(sound);
            };
            visit(record, sound.bytes)?;
            sound.count += 1;
            sound.bytes += line.len() as u64;
        }
    }

    /// `None` if no sound record begins there.
    pub(super) fn record_at(&self, offset: u64) -> Result<Option<Record>> {
        let mut reader = self.open_at(offset).map_err(|cause| self.unreadable(cause))?;
        Ok(Record::from_line(&self.read_line(&mut reader)?))
    }

    fn open_at(&self, offset: u64) -> io::Result<Box<dyn BufRead + '_>> {
        match self {
            Self::File(path) => {
                let mut file = File::open(path)?;
                file.seek(SeekFrom::Start(offset))?;
                Ok(Box::new(BufReader::new(file)))
            }
            Self::Stream { copy, .. } => {
                let mut file: &File = copy;
                file.seek(SeekFrom::Start(offset))?;
                Ok(Box::new(BufReader::new(file)))
            }
            Self::Text { text, .. } => Ok(Box::new(Cursor::new(&text.as_bytes()[offset as usize..]))),
        }
    }

    /// Empty at the end of the part.
    fn read_line(&self, reader: &mut dyn BufRead) -> Result<Vec<u8>> {
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line).map_err(|cause| self.unreadable(cause))?;
        Ok(line)
    }

    fn unreadable(&self, cause: io::Error) -> Error {
        Error::io("read", Path::new(&self.name()), cause)
    }
}
