//! Putting results where the flags say: the output, the charts, and the warnings.

use std::io;
use std::path::{Path, PathBuf};

use super::console::Console;
use super::destination::{Destination, create_folder};
use super::flags::Shared;
use crate::error::{Error, Result};
use crate::report::{self, Format, View};
use crate::study::{SavedPoints, Sweep};
use crate::table::{Results, Row};
use crate::words;

pub(super) struct Publisher<'a> {
    pub destination: Destination,
    pub format: Format,
    pub console: &'a Console,
    /// For `reproduce`: the folder that gets files for each exhibit, and their formats.
    folder: Option<(PathBuf, Vec<Format>)>,
    plots: Option<PathBuf>,
    /// An ending of `--output` that was to choose the format, but names none.
    unknown_ending: Option<String>,
    view: View,
}

impl<'a> Publisher<'a> {
    pub fn new(shared: &Shared, inputs: &[&Path], folder_allowed: bool, console: &'a Console) -> Result<Self> {
        let output = shared.output.as_deref();
        let is_folder = |path: &&Path| {
            folder_allowed
                && *path != Path::new("-")
                && !super::destination::is_special(path)
                && (path.is_dir() || (path.extension().is_none() && !path.exists()))
        };
        let folder = output.filter(is_folder).map(|path| {
            (path.to_owned(), shared.format.map_or(vec![Format::Markdown, Format::Csv], |format| vec![format]))
        });
        folder.iter().map(|folder| &folder.0).chain(&shared.plots).try_for_each(|folder| create_folder(folder))?;
        let ending = output.and_then(Path::extension).map(|ending| ending.to_string_lossy().into_owned());
        let by_ending = ending.as_deref().and_then(Format::of_ending);
        Ok(Self {
            destination: Destination::checked(output.filter(|_| folder.is_none()), inputs)?,
            format: shared.format.or(by_ending).unwrap_or(Format::Table),
            plots: shared.plots.clone().or(folder.as_ref().map(|folder| folder.0.clone())),
            unknown_ending: ending.filter(|_| shared.format.or(by_ending).is_none() && folder.is_none()),
            view: shared.view(),
            console,
            folder,
        })
    }

    /// Gives whether every check passed.
    pub fn publish(&self, results: &Results) -> Result<bool> {
        self.publish_with(results, std::iter::empty)
    }

    pub fn publish_sweep(&self, sweep: &Sweep, points: &SavedPoints) -> Result<bool> {
        self.publish_with(&sweep.heading(points.iter())?, || {
            points.iter().map(|point| point.map(|point| sweep.rows_of(point)).map_err(io::Error::other))
        })
    }

    fn publish_with<I: Iterator<Item = io::Result<Vec<Row>>>>(
        &self,
        results: &Results,
        more: impl Fn() -> I,
    ) -> Result<bool> {
        self.console.clear();
        results.warnings.iter().for_each(|warning| self.console.tell("warning: ", warning));
        if results.partial {
            self.console.tell("warning: ", "the work was interrupted, so these results are partial");
        }
        if self.format == Format::Json && self.view.is_narrowed() && self.plots.is_none() {
            self.console.tell("warning: ", "JSON always holds every row; `--format csv` gives only the chosen ones");
        }
        if self.format == Format::Csv && self.view.is_narrowed() && !self.admits_any(results, more()) {
            self.console.tell(
                "warning: ",
                "no row matches `--metric`, `--stat`, `--class` and `--at`; leave them out to see all",
            );
        }
        if let Some(ending) = &self.unknown_ending {
            let warning = format!(
                "the ending `.{ending}` names no format, so the file is plain text; `--format` chooses another"
            );
            self.console.tell("warning: ", &warning);
        }
        if let Some(folder) = &self.plots {
            let gathered = self.view.gather(results, more()).map_err(|cause| Error::input(cause.to_string()))?;
            let figures = report::figures(&gathered, &self.view);
            figures.iter().try_for_each(|figure| {
                Destination(Some(folder.join(format!("{}.svg", figure.name)))).write_text(&figure.svg())
            })?;
            if !figures.is_empty() || self.folder.is_none() {
                self.console.remark(&format!(
                    "Wrote {} to {}",
                    words::counted(figures.len(), "chart"),
                    folder.display()
                ));
            }
        }
        self.write_exhibits(results)?;
        self.destination.write(|out| report::write(out, results, more(), self.format, &self.view))?;
        // What a table says at its end would otherwise go unseen.
        if self.format != Format::Table || self.destination.0.is_some() {
            let unlisted = results.left_out.iter().filter(|_| matches!(self.format, Format::Json | Format::Csv));
            unlisted.for_each(|reason| self.console.remark(&format!("Left out: {reason}.")));
            results.summary.iter().for_each(|line| {
                if results.passes_check() { self.console.remark(line) } else { self.console.tell("", line) }
            });
        }
        Ok(results.passes_check())
    }

    fn admits_any(&self, results: &Results, more: impl Iterator<Item = io::Result<Vec<Row>>>) -> bool {
        let view = self.view.for_csv();
        results.rows.iter().any(|row| view.admits(row)) || more.flatten().flatten().any(|row| view.admits(&row))
    }

    fn write_exhibits(&self, results: &Results) -> Result<()> {
        let Some((folder, formats)) = &self.folder else { return Ok(()) };
        for exhibit in &results.exhibits {
            let rows = results.rows.iter().filter(|row| row.table.as_ref() == Some(&exhibit.name)).cloned().collect();
            let own = Results { rows, exhibits: vec![exhibit.clone()], summary: Vec::new(), ..results.clone() };
            let name = if exhibit.plot.is_some() { exhibit.name.clone() } else { format!("table{}", exhibit.name) };
            for &format in formats {
                let destination = Destination(Some(folder.join(format!("{name}.{}", format.ending()))));
                destination.write(|out| report::write(out, &own, std::iter::empty(), format, &self.view))?;
            }
        }
        Ok(())
    }
}
