//! The command: flags, progress and exit status. Nothing else in the crate prints.

mod console;
mod destination;
mod flags;
mod publish;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, Parser};
use console::{Console, INTERRUPTED};
use destination::Destination;
use flags::{Arguments, Command, FitFlags, Only, Sharded};
use publish::Publisher;

use crate::check::Mode;
use crate::error::{Error, ErrorKind, Result};
use crate::study::{self, Journal, Merged, Origin, Shard, Sweep, Task};
use crate::{Format, Options, Results, Scenario, input, limits};

pub(crate) fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => return (error.print(), if error.use_stderr() { 2 } else { 0 }).1,
    };
    let console = Console::new(arguments.shared.quiet);
    let outcome = execute(&arguments, &console);
    console.clear();
    match outcome {
        Err(error) => {
            (
                console.tell("error: ", &error.to_string()),
                if error.kind() == ErrorKind::Cancelled { INTERRUPTED } else { 2 },
            )
                .1
        }
        Ok(_) if console.was_interrupted() => INTERRUPTED,
        Ok(passes) => u8::from(arguments.shared.check && !passes),
    }
}

/// The text of a file or of standard input, and what to call it.
fn read(path: &Path, limit: u64) -> Result<(String, String)> {
    match path == Path::new("-") {
        true => Ok((input::read_from(std::io::stdin(), "standard input", limit)?, "standard input".into())),
        false => Ok((input::read(path, limit)?, path.display().to_string())),
    }
}

fn scenario(path: &Path) -> Result<Scenario> {
    let (text, name) =
        read(path, limits::SCENARIO_BYTES).map_err(|error| match study::Example::named(&path.to_string_lossy()) {
            Ok(_) => Error::new(
                error.kind(),
                format!(
                    "{error}\n  = help: to run the built-in example, use `qlaws examples {} | qlaws run -`",
                    path.display()
                ),
            ),
            Err(_) => error,
        })?;
    Scenario::named(&name, &text, path.parent().unwrap_or(path))
}

/// Gives whether every check passed.
fn execute(Arguments { command, shared }: &Arguments, console: &Console) -> Result<bool> {
    let inputs: Vec<&Path> = match command {
        Command::Run(work) | Command::Simulate(work) | Command::Sweep { work, .. } => vec![&work.scenario],
        Command::Solve(work) | Command::Optimize(work) => vec![&work.scenario],
        Command::Merge { parts } => parts.iter().map(PathBuf::as_path).collect(),
        Command::Fit(flags) => vec![&flags.data],
        Command::Report { result } => vec![result],
        _ => Vec::new(),
    };
    if let Command::Run(work) | Command::Simulate(work) | Command::Sweep { work, .. } = command
        && work.shard.is_some()
        && shared.plots.is_some()
    {
        return Err(Error::input("a part has no charts; give `--plots` to `qlaws merge`"));
    }
    let publisher = Publisher::new(shared, &inputs, matches!(command, Command::Reproduce { .. }), console)?;
    let print = |text: &str| publisher.destination.write_text(text).map(|()| true);
    // The handler of Ctrl-C comes only after the input has been read, so that a wait for it can be ended too.
    let options = || console.attach(shared.options());
    if matches!(command, Command::Merge { .. } | Command::Report { .. })
        && *shared.options().settings() != Default::default()
    {
        return Err(Error::input(
            "saved work keeps the seed, effort and parameters that it was made with; leave those flags out",
        ));
    }
    if shared.check
        && matches!(command, Command::Simulate(_) | Command::Solve(_) | Command::Sweep { only: Some(_), .. })
    {
        return Err(Error::input("`--check` needs both a simulation and the laws; use `qlaws run`"));
    }
    // Parameters may name the data files, so only resolving shows whether the output would replace one.
    let single = |path: &Path| -> Result<Scenario> {
        let scenario = scenario(path)?;
        if publisher.destination.0.as_ref().is_some_and(|output| output.exists()) {
            scenario.resolve(&shared.options())?;
            publisher.destination.spare(&scenario.data_paths())?;
        }
        Ok(scenario)
    };
    match command {
        Command::Run(work) | Command::Simulate(work) => {
            let (scenario, mode) =
                (single(&work.scenario)?, if matches!(command, Command::Run(_)) { Mode::Run } else { Mode::Simulate });
            match work.shard {
                Some(shard) => print(&scenario.shard(Task::Single(mode), shard, &options())?),
                None => publisher.publish(&scenario.execute(mode, &options())?),
            }
        }
        Command::Solve(work) => publisher.publish(&single(&work.scenario)?.solve(&options())?),
        Command::Optimize(work) => publisher.publish(&single(&work.scenario)?.optimize(&options())?),
        Command::Reproduce { names } => {
            publisher.publish(&crate::reproduce(&names.iter().map(String::as_str).collect::<Vec<_>>(), &options())?)
        }
        Command::Sweep { work, resume, only } => sweep(work, *resume, *only, options, &publisher),
        Command::Merge { parts } => {
            match study::merge(parts.iter().cloned().map(Origin::File).collect(), &options())? {
                Merged::Single(results) => publisher.publish(&results),
                Merged::Sweep(sweep, points) => publisher.publish_sweep(&sweep, &points),
            }
        }
        Command::Report { result } => {
            let (text, name) = read(result, limits::DATA_BYTES)?;
            publisher.publish(&Results::from_json(&text).map_err(|error| Error::input(format!("{name}: {error}")))?)
        }
        Command::Fit(flags) => print(&fit(flags, shared.class.as_ref(), &publisher)?),
        Command::Examples { name: Some(name) } => print(study::Example::named(name)?.text),
        Command::Examples { name: None } => {
            let line = |example: &study::Example| format!("{:<20}{}\n", example.name, example.summary());
            print(&study::EXAMPLES.iter().map(line).collect::<String>())
        }
        Command::Schema => print(&format!("{:#}\n", crate::scenario::schema())),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "qlaws", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

fn fit(flags: &FitFlags, class: Option<&String>, publisher: &Publisher) -> Result<String> {
    let (text, name) = read(&flags.data, limits::DATA_BYTES)?;
    let fitted = flags.fit(class).of_named_text(&name, text)?;
    fitted.diagnostics().iter().for_each(|line| publisher.console.remark(line));
    fitted.warnings().iter().for_each(|warning| publisher.console.tell("warning: ", warning));
    match publisher.format {
        Format::Table => Ok(fitted.toml().into()),
        Format::Json => Ok(format!("{:#}\n", fitted.scenario()?.resolve(&Options::new())?.scenario)),
        _ => Err(Error::input("`fit` writes a scenario, as TOML or with `--format json`")),
    }
}

fn sweep(
    work: &Sharded,
    resume: bool,
    only: Option<Only>,
    options: impl Fn() -> Options,
    publisher: &Publisher,
) -> Result<bool> {
    let mode = only.map_or(Mode::Run, |only| if matches!(only, Only::Solve) { Mode::Solve } else { Mode::Simulate });
    let scenario = scenario(&work.scenario)?;
    let sweep = Sweep::new(&scenario, mode, &options())?;
    publisher.destination.spare(&scenario.data_paths())?;
    let Destination(output) = &publisher.destination;
    let saved =
        output.as_ref().filter(|path| !destination::is_special(path)).map(|path| path.with_added_extension("progress"));
    let scratch = saved
        .is_none()
        .then(tempfile::NamedTempFile::new)
        .transpose()
        .map_err(|cause| Error::io("write in", &std::env::temp_dir(), cause))?;
    match &saved {
        None if resume => {
            return Err(Error::input("`--resume` needs the `--output` file of the sweep that it is to finish"));
        }
        Some(path) if !resume && path.exists() => {
            return Err(Error::input(format!(
                "{} holds an unfinished sweep; add `--resume` to finish it, or delete the file",
                path.display()
            )));
        }
        _ => {}
    }
    let path = saved.as_deref().or(scratch.as_ref().map(|file| file.path())).unwrap_or(Path::new(""));
    let with_hint = |error: Error| match &saved {
        Some(path) => Error::new(
            error.kind(),
            format!("{error}\n  = help: the finished points are in {}; add `--resume` to go on", path.display()),
        ),
        None => error,
    };
    let mut journal = Journal::open(path, &sweep, work.shard.unwrap_or(Shard::WHOLE))?;
    let missing = journal.complete(&sweep).map_err(with_hint)?;
    if missing > 0 && (saved.is_some() || work.shard.is_some()) {
        return Err(with_hint(Error::new(
            ErrorKind::Cancelled,
            format!("interrupted with {} to go", crate::words::counted(missing, "point")),
        )));
    }
    let published = match work.shard {
        Some(_) => publisher.destination.write(|out| journal.write_part(out)).map(|()| true),
        None => publisher.publish_sweep(&sweep, &journal.points),
    };
    let passes = published.map_err(with_hint)?;
    drop(journal);
    saved
        .map_or(Ok(()), |path| std::fs::remove_file(&path).map_err(|cause| Error::io("remove", &path, cause)))
        .map(|()| passes)
}
