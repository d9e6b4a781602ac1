//! Where results go. A file is replaced whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::source::is_dash;
use crate::error::{Error, Result};
use crate::input::{is_descriptor, is_stream, target_of};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) enum Destination {
    StandardOutput,
    StandardError,
    /// Devices, pipes and open descriptors cannot be replaced, only added to.
    Device(PathBuf),
    File(PathBuf),
}

impl Destination {
    pub fn at(path: &Path) -> Self {
        // A loop of links is reported when the file is tried.
        let target = target_of(path).unwrap_or_else(|_| path.into());
        // Opened anew, these two would lose their place in a log that others write to as well.
        if is_dash(path) || is_own_descriptor(&target, "1") {
            Self::StandardOutput
        } else if is_own_descriptor(&target, "2") {
            Self::StandardError
        } else if is_descriptor(&target) || is_stream(&target) {
            Self::Device(path.into())
        } else {
            Self::File(path.into())
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::StandardOutput | Self::StandardError => None,
            Self::Device(path) | Self::File(path) => Some(path),
        }
    }

    /// Finds out before any work is done whether the file can be written.
    pub fn check_writable(&self) -> Result<()> {
        if let Self::File(path) = self {
            target_of(path)
                .and_then(|target| temporary_beside(&target))
                .map_err(|cause| Error::io("write", path, cause))?;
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
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
            Err(cause) => Err(Error::io("write", self.path().unwrap_or(Path::new("the output")), cause)),
        }
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        self.write(|out| out.write_all(text.as_bytes()))
    }

    fn try_write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::StandardOutput => write_buffered(&mut io::stdout().lock(), content),
            Self::StandardError => write_buffered(&mut io::stderr().lock(), content),
            Self::Device(path) => write_buffered(&mut OpenOptions::new().append(true).open(path)?, content),
            // A link is to stay a link, so it is its target that is replaced.
            Self::File(path) => replace(&target_of(path)?, content),
        }
    }
}

/// With its parents. A link gets its target made.
pub(super) fn create_folder(path: &Path) -> Result<()> {
    target_of(path).and_then(fs::create_dir_all).map_err(|cause| Error::io("create the folder", path, cause))
}

fn is_own_descriptor(path: &Path, number: &str) -> bool {
    let Ok(own_folder) = fs::canonicalize("/dev/fd") else { return false };
    path.ends_with(number) && fs::canonicalize(folder_holding(path)).is_ok_and(|folder| folder == own_folder)
}

fn folder_holding(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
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
    sync_folder(folder_holding(path))
}

/// Until then a power cut could undo the renaming. Some systems cannot open or sync a folder, which is no error.
fn sync_folder(folder: &Path) -> io::Result<()> {
    const NOT_POSSIBLE: [ErrorKind; 3] = [ErrorKind::PermissionDenied, ErrorKind::InvalidInput, ErrorKind::Unsupported];
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(cause) if NOT_POSSIBLE.contains(&cause.kind()) => Ok(()),
        outcome => outcome,
    }
}

/// In the same folder, since only there can it take the file's name in one step.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = folder_holding(path);
    if path.is_dir() {
        return Err(io::Error::other("it is a folder; name a file"));
    }
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} does not exist; create it first", folder.display())));
    }
    tempfile::Builder::new().prefix(".qlaws-").make_in(folder, |name| File::create_new(name))
}
