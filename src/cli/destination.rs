//! Where results go. A file is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A file, or else standard output.
pub(super) struct Destination(pub Option<PathBuf>);

/// Devices and pipes cannot be replaced, only written to.
pub(super) fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
        || path.starts_with("/dev") && !path.starts_with("/dev/shm")
}

fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if path.is_dir() || !folder.is_dir() {
        return Err(io::Error::other(if path.is_dir() {
            "it is a folder; name a file"
        } else {
            "its folder does not exist; create it first"
        }));
    }
    tempfile::Builder::new().prefix(".qlaws-").make_in(folder, |name| File::create_new(name))
}

pub(super) fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io("create the folder", folder, cause))
}

impl Destination {
    /// Finds out before any work is done whether the file can be written, and that it is none of `inputs`.
    pub fn checked(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else { return Ok(Self(None)) };
        let destination = Self(Some(path.into()));
        destination.spare(inputs)?;
        if !is_special(path) {
            temporary_beside(path).map_err(|cause| Error::io("write", path, cause))?;
        }
        Ok(destination)
    }

    /// Refuses to be one of `inputs`.
    pub fn spare(&self, inputs: &[impl AsRef<Path>]) -> Result<()> {
        let Some(path) = self.0.as_ref().filter(|path| !is_special(path)) else { return Ok(()) };
        let real = fs::canonicalize(path).ok();
        if real.is_some() && inputs.iter().any(|input| fs::canonicalize(input).ok() == real) {
            return Err(Error::input(format!(
                "{} is an input, and would be lost; choose another `--output`",
                path.display()
            )));
        }
        Ok(())
    }

    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(1 << 16, out);
            content(&mut out).and_then(|()| out.flush())
        };
        let written = match &self.0 {
            None => buffered(&mut io::stdout().lock()),
            Some(path) if is_special(path) => File::create(path).and_then(|mut file| buffered(&mut file)),
            Some(path) => replace(&fs::canonicalize(path).unwrap_or_else(|_| path.clone()), buffered),
        };
        match written {
            // A reader who has seen enough is no error.
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::io("write", self.0.as_deref().unwrap_or(Path::new("the output")), cause))
            }
            _ => Ok(()),
        }
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }
}

fn replace(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut temporary = temporary_beside(path)?;
    content(temporary.as_file_mut())?;
    if let Ok(old) = fs::metadata(path) {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.as_file().sync_all()?;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}
