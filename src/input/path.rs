//! What a path leads to: a file, a pipe or device, or a descriptor that is already open.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// A pipe or a device. It can be neither read twice nor replaced.
pub(crate) fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir())
}

/// Such as `/dev/fd/3` or `/proc/self/fd/1`.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    let Some(Ok(folder)) = path.parent().map(fs::canonicalize) else { return false };
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

/// The end of a chain of symbolic links, which need not exist. The chain is not followed past a descriptor.
pub(crate) fn target_of(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..=MOST_LINKS {
        if !target.is_symlink() || is_descriptor(&target) {
            return Ok(target);
        }
        let next = fs::read_link(&target)?;
        target.pop();
        target.push(next);
    }
    Err(io::Error::other("its symbolic links form a loop; remove one of them"))
}

/// What the paths in a file are relative to. For a descriptor, as for standard input, that is the working folder.
pub(crate) fn folder_of(path: &Path) -> &Path {
    if target_of(path).is_ok_and(|target| is_descriptor(&target)) {
        return Path::new("");
    }
    path.parent().unwrap_or(path)
}
