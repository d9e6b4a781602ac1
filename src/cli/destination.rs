//! Where results go. A file is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::source::is_dash;
use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) enum Destination {
    StandardOutput,
    /// Devices and pipes cannot be replaced, only written to.
    Device(PathBuf),
    File(PathBuf),
}

impl Destination {
    pub fn at(path: &Path) -> Self {
        if is_dash(path) {
            Self::StandardOutput
        } else if is_device(path) {
            Self::Device(path.into())
        } else {
            Self::File(path.into())
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::StandardOutput => None,
            Self::Device(path) | Self::File(path) => Some(path),
        }
    }

    /// Finds out before any work is done whether the file can be written.
    pub fn check_writable(&self) -> Result<()> {
        if let Self::File(path) = self {
            temporary_beside(path).map_err(|cause| Error::io("write", path, cause))?;
        }
        Ok(())
    }

    pub fn check_is_none_of(&self, inputs: &[impl AsRef<Path>]) -> Result<()> {
        let Self::File(path) = self else { return Ok(()) };
        let Ok(real_path) = fs::canonicalize(path) else { return Ok(()) };
        if inputs.iter().filter_map(|input| fs::canonicalize(input).ok()).any(|input| input == real_path) {
            return Err(Error::input(format!(
                "{} is an input, and would be lost; choose another `--output`",
                path.display()
            )));
        }
        Ok(())
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match self.try_write(content) {
            Ok(()) => Ok(()),
            // A reader who has seen enough is no error.
            Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            Err(cause) => Err(Error::io("write", self.path().unwrap_or(Path::new("the output")), cause)),
        }
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    fn try_write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::StandardOutput => write_buffered(&mut io::stdout().lock(), content),
            Self::Device(path) => write_buffered(&mut File::create(path)?, content),
            Self::File(path) => {
                // A link is to stay a link, so it is its target that is replaced.
                let target = fs::canonicalize(path).unwrap_or_else(|_| path.clone());
                replace(&target, content)
            }
        }
    }
}

/// `/dev/stdout` may lead to an ordinary file, and must still not be replaced. `/dev/shm` is an ordinary folder.
fn is_device(path: &Path) -> bool {
    let is_special = fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
    is_special || (path.starts_with("/dev") && !path.starts_with("/dev/shm"))
}

fn write_buffered(out: &mut dyn Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, out);
    content(&mut buffered)?;
    buffered.flush()
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut temporary = temporary_beside(path)?;
    write_buffered(temporary.as_file_mut(), content)?;
    if let Ok(old) = fs::metadata(path) {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.as_file().sync_all()?;
    temporary.persist(path)?;
    Ok(())
}

/// In the same folder, since only there can it take the file's name in one step.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if path.is_dir() {
        return Err(io::Error::other("it is a folder; name a file"));
    }
    if !folder.is_dir() {
        return Err(io::Error::other("its folder does not exist; create it first"));
    }
    tempfile::Builder::new().prefix(".qlaws-").make_in(folder, |name| File::create_new(name))
}
