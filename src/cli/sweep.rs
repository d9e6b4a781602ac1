//! `qlaws sweep`, which saves its points as they are finished.

use std::path::{Path, PathBuf};
use std::{env, fs};

use tempfile::NamedTempFile;

use super::arguments::SweepFlags;
use super::destination::Destination;
use super::publish::Publisher;
use super::scenario_flags::Purpose;
use super::shared_flags::SharedFlags;
use super::source::with_help;
use super::status::Finding;
use crate::error::{Error, ErrorKind, Result};
use crate::study::{Journal, Shard, Sweep};
use crate::words::counted;

pub(super) fn sweep(flags: &SweepFlags, shared: &SharedFlags, publisher: &Publisher) -> Result<Finding> {
    let scenario = flags.work.source.read(Purpose::Sweep)?;
    let sweep = Sweep::new(&scenario, flags.mode(), &publisher.console.attach(shared.options_for(&scenario)?))?;
    publisher.destination.check_is_none_of(&scenario.data_paths())?;

    let progress = ProgressFile::for_output(&publisher.destination)?;
    progress.check_resume(flags.resume)?;
    let journal = Journal::open(progress.path(), &sweep, flags.work.shard.unwrap_or(Shard::WHOLE))?;

    let finished = finish(journal, &sweep, flags.work.shard, &progress, publisher);
    let outcome = finished.map_err(|error| progress.with_advice_to_resume(error))?;
    progress.remove()?;
    Ok(outcome)
}

/// Runs the missing points, writes the results or the part, and closes the journal.
fn finish(
    mut journal: Journal,
    sweep: &Sweep,
    shard: Option<Shard>,
    progress: &ProgressFile,
    publisher: &Publisher,
) -> Result<Finding> {
    let missing = journal.complete(sweep)?;
    // Partial results are better than none only where they would be lost. A part is of no use unless it is whole.
    let may_be_partial = matches!(progress, ProgressFile::Scratch(_)) && shard.is_none();
    if missing > 0 && !may_be_partial {
        return Err(Error::new(ErrorKind::Cancelled, format!("interrupted with {} to go", counted(missing, "point"))));
    }

    if shard.is_some() {
        publisher.destination.write(|out| journal.write_part(out))?;
        return Ok(Finding::Done);
    }
    publisher.publish_sweep(sweep, &journal.points)
}

enum ProgressFile {
    /// It outlasts an interruption.
    BesideOutput(PathBuf),
    /// For an output that is no file. It only keeps the points out of memory.
    Scratch(NamedTempFile),
}

impl ProgressFile {
    fn for_output(destination: &Destination) -> Result<Self> {
        if let Destination::File(output) = destination {
            return Ok(Self::BesideOutput(output.with_added_extension("progress")));
        }
        let scratch = NamedTempFile::new().map_err(|cause| Error::io("write in", &env::temp_dir(), cause))?;
        Ok(Self::Scratch(scratch))
    }

    fn path(&self) -> &Path {
        match self {
            Self::BesideOutput(path) => path,
            Self::Scratch(file) => file.path(),
        }
    }

    /// Saved work is neither looked for where there can be none, nor overwritten unasked.
    fn check_resume(&self, resume: bool) -> Result<()> {
        match self {
            Self::Scratch(_) if resume => {
                Err(Error::input("`--resume` needs the `--output` file of the sweep that it is to finish"))
            }
            Self::BesideOutput(path) if !resume && path.exists() => Err(Error::input(format!(
                "{} holds an unfinished sweep; add `--resume` to finish it, or delete the file",
                path.display()
            ))),
            _ => Ok(()),
        }
    }

    fn with_advice_to_resume(&self, error: Error) -> Error {
        let Self::BesideOutput(path) = self else { return error };
        with_help(&error, &format!("the finished points are in {}; add `--resume` to go on", path.display()))
    }

    /// A scratch file removes itself.
    fn remove(self) -> Result<()> {
        let Self::BesideOutput(path) = self else { return Ok(()) };
        fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause))
    }
}
