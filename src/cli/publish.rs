//! Putting results where the flags say: the output, the charts, and the warnings.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{io, iter};

use super::arguments::{Arguments, Command};
use super::console::Console;
use super::destination::{Destination, create_folder};
use super::status::Finding;
use crate::control::Awaited;
use crate::error::{Error, Result};
use crate::report::{self, Figure, Format, PointRows, View};
use crate::study::{SavedPoints, Sweep};
use crate::table::Results;
use crate::units::TimeUnit;
use crate::words;

pub(super) struct Publisher<'a> {
    pub destination: Destination,
    pub format: Format,
    pub console: &'a Console,
    arguments: &'a Arguments,
    plots: Option<PathBuf>,
    exhibit_files: Option<ExhibitFiles>,
    /// An ending of `--output` that was to choose the format, but names none.
    unknown_ending: Option<String>,
}

/// For `reproduce`: a folder that gets a file for each exhibit in each format.
struct ExhibitFiles {
    folder: PathBuf,
    formats: Vec<Format>,
}

/// Each call goes afresh through the rows that follow those of the results: the saved points of a sweep.
type FurtherRows<'a> = &'a dyn Fn() -> Box<dyn Iterator<Item = PointRows> + 'a>;

impl<'a> Publisher<'a> {
    /// Makes the folders and tries the output, so that a fault in them shows before any work is done.
    pub fn new(arguments: &'a Arguments, console: &'a Console) -> Result<Self> {
        let shared = &arguments.shared;
        let exhibit_files = ExhibitFiles::asked_by(arguments);
        let exhibit_folder = exhibit_files.as_ref().map(|files| files.folder.clone());
        for folder in exhibit_folder.iter().chain(&shared.plots) {
            create_folder(folder)?;
        }

        let destination = match &shared.output {
            Some(path) if exhibit_files.is_none() => Destination::at(path),
            _ => Destination::StandardOutput,
        };
        destination.check_is_none_of(&arguments.command.inputs())?;
        destination.check_writable()?;

        let ending = shared.output.as_deref().and_then(Path::extension).map(|ending| ending.to_string_lossy());
        let chosen_format = shared.format.or(ending.as_deref().and_then(Format::of_ending));
        let is_ending_unknown = chosen_format.is_none() && exhibit_files.is_none();
        Ok(Self {
            destination,
            format: chosen_format.unwrap_or(Format::Table),
            console,
            arguments,
            plots: shared.plots.clone().or(exhibit_folder),
            exhibit_files,
            unknown_ending: ending.filter(|_| is_ending_unknown).map(String::from),
        })
    }

    /// For results whose times are in `unit`. Of a log, `--class` names the column.
    pub fn view(&self, unit: Option<TimeUnit>) -> Result<View> {
        let view = self.arguments.shared.view(unit)?;
        Ok(if matches!(self.arguments.command, Command::Measure(_)) { View { class: None, ..view } } else { view })
    }

    /// A file for programs or for keeping has every row. The terminal's excerpt does not wait for slow ones.
    pub fn awaited(&self, unit: Option<TimeUnit>) -> Awaited {
        let view = match (self.format, self.view(unit)) {
            _ if self.plots.is_some() => return Awaited::All,
            (Format::Table, Ok(view)) => view,
            (Format::Csv, Ok(view)) => view.for_csv(),
            _ => return Awaited::All,
        };
        if view.is_narrowed() {
            Awaited::Chosen(Arc::new(move |row| view.admits(row)))
        } else if view.all {
            Awaited::All
        } else {
            Awaited::Nothing
        }
    }

    /// For the commands whose output is no result.
    pub fn print(&self, text: &str) -> Result<Finding> {
        self.destination.write_text(text)?;
        Ok(Finding::Done)
    }

    pub fn publish(&self, results: &Results) -> Result<Finding> {
        self.publish_with(results, &|| Box::new(iter::empty()))
    }

    pub fn publish_sweep(&self, sweep: &Sweep, points: &SavedPoints) -> Result<Finding> {
        let heading = sweep.heading(points.iter())?;
        let rows_of = |point: Result<_>| Ok(sweep.rows_of(point.map_err(io::Error::other)?));
        self.publish_with(&heading, &|| Box::new(points.iter().map(rows_of)))
    }

    fn publish_with(&self, results: &Results, further: FurtherRows) -> Result<Finding> {
        self.console.clear();
        let view = &self.view(results.frame().unit)?;
        self.warn_of_results(results);
        self.warn_of_flags(results, further, view);

        if self.plots.is_some() {
            let gathered = view.gather(results, further()).map_err(|cause| Error::input(cause.to_string()))?;
            self.write_charts(&report::figures(&gathered, view))?;
        }
        if let Some(files) = &self.exhibit_files {
            files.write(results, view)?;
        }
        self.destination.write(|out| report::write(out, results, further(), self.format, view))?;

        let shows_a_table = self.format == Format::Table && self.destination.path().is_none();
        if !shows_a_table {
            self.tell_the_end(results);
        }
        Ok(if results.passes_check() { Finding::Done } else { Finding::Disagreement })
    }

    fn warn_of_results(&self, results: &Results) {
        for warning in &results.warnings {
            self.console.warn(warning);
        }
        if results.partial {
            self.console.warn("the work was interrupted, so these results are partial");
        }
    }

    /// Of those that do not do what the user must have meant.
    fn warn_of_flags(&self, results: &Results, further: FurtherRows, view: &View) {
        if view.is_narrowed() {
            if self.format == Format::Json && self.plots.is_none() {
                self.console.warn("JSON always holds every row; `--format csv` gives only the chosen ones");
            }
            if self.format == Format::Csv && !self.csv_has_any_row(results, further, view) {
                self.console.warn(
                    "no row matches `--metric`, `--stat`, `--class`, `--station` and `--at`; leave them out to see all",
                );
            }
        }
        if let Some(ending) = &self.unknown_ending {
            self.console.warn(&format!(
                "the ending `.{ending}` names no format, so the file is plain text; `--format` chooses another"
            ));
        }
    }

    fn csv_has_any_row(&self, results: &Results, further: FurtherRows, view: &View) -> bool {
        let view = view.for_csv();
        // A point that cannot be read is reported when the rows are written.
        let mut further_rows = further().filter_map(io::Result::ok).flatten();
        results.rows.iter().any(|row| view.admits(row)) || further_rows.any(|row| view.admits(&row))
    }

    /// If `--plots` asks for them.
    pub fn write_charts(&self, figures: &[Figure]) -> Result<()> {
        let Some(folder) = &self.plots else { return Ok(()) };
        for figure in figures {
            Destination::at(&folder.join(format!("{}.svg", figure.name))).write_text(&figure.svg())?;
        }

        // Nobody misses the charts of the papers' tables.
        if !figures.is_empty() || self.exhibit_files.is_none() {
            self.console.remark(&format!("Wrote {} to {}", words::counted(figures.len(), "chart"), folder.display()));
        }
        Ok(())
    }

    /// What a table says at its end would otherwise go unseen.
    fn tell_the_end(&self, results: &Results) {
        if matches!(self.format, Format::Json | Format::Csv) {
            for reason in &results.left_out {
                self.console.remark(&format!("Left out: {reason}."));
            }
        }
        for line in &results.summary {
            if results.passes_check() {
                self.console.remark(line);
            } else {
                self.console.tell(line);
            }
        }
    }
}

impl ExhibitFiles {
    /// `--output` names a folder if it is one, or is new and has no ending.
    fn asked_by(Arguments { command, shared }: &Arguments) -> Option<Self> {
        let Command::Reproduce { .. } = command else { return None };
        let Destination::File(path) = Destination::at(shared.output.as_ref()?) else { return None };
        let is_folder = path.is_dir() || (path.extension().is_none() && !path.exists());
        let formats = match shared.format {
            Some(format) => vec![format],
            None => vec![Format::Markdown, Format::Csv],
        };
        is_folder.then_some(Self { folder: path, formats })
    }

    fn write(&self, results: &Results, view: &View) -> Result<()> {
        for exhibit in &results.exhibits {
            let rows = results.rows_of(exhibit).cloned().collect();
            let alone = Results { rows, exhibits: vec![exhibit.clone()], summary: Vec::new(), ..results.clone() };
            // The name of a table is its bare number.
            let prefix = if exhibit.plot.is_some() { "" } else { "table" };

            for &format in &self.formats {
                let path = self.folder.join(format!("{prefix}{}.{}", exhibit.name, format.ending()));
                Destination::at(&path).write(|out| report::write(out, &alone, iter::empty(), format, view))?;
            }
        }
        Ok(())
    }
}
