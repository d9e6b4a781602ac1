//! Putting results where the flags say: the output, the charts, and the warnings.

use std::io::{self, IsTerminal};
use std::iter;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::{Arguments, Command};
use super::console::{Console, width_of};
use super::destination::{Destination, create_folder};
use super::shared_flags::{Output, SharedFlags};
use super::status::Finding;
use crate::control::Awaited;
use crate::error::{Error, Result};
use crate::report::{self, Chart, Figure, Format, ImageFormat, PointRows, View};
use crate::study::{SavedPoints, Sweep};
use crate::table::Results;
use crate::units::TimeUnit;
use crate::words;

pub(super) struct Publisher<'a> {
    pub destination: Destination,
    pub output: Output,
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
        check_charts_are_drawn(arguments, exhibit_files.is_some())?;
        let exhibit_folder = exhibit_files.as_ref().map(|files| files.folder.clone());
        for folder in exhibit_folder.iter().chain(&shared.charts.plots) {
            create_folder(folder)?;
        }

        let destination = match &shared.output {
            Some(path) if exhibit_files.is_none() => Destination::at(path),
            _ => Destination::StandardOutput,
        };
        destination.check_is_none_of(&arguments.command.inputs())?;
        destination.check_writable()?;

        let ending = shared.output.as_deref().and_then(Path::extension).map(|ending| ending.to_string_lossy());
        let chosen_format =
            output_of(shared).filter(|output| exhibit_files.is_none() || matches!(output, Output::Text(_)));
        let is_ending_unknown = chosen_format.is_none() && exhibit_files.is_none();
        Ok(Self {
            destination,
            output: chosen_format.unwrap_or(Output::Text(Format::Table)),
            console,
            arguments,
            plots: shared.charts.plots.clone().or(exhibit_folder),
            exhibit_files,
            unknown_ending: ending.filter(|_| is_ending_unknown).map(String::from),
        })
    }

    /// For results whose times are in `unit`. Of a log, `--class` names the column.
    pub fn view(&self, unit: Option<TimeUnit>) -> Result<View> {
        let view = View { width: self.width(), ..self.arguments.shared.view(unit)? };
        Ok(if matches!(self.arguments.command, Command::Measure(_)) { View { class: None, ..view } } else { view })
    }

    /// A file is laid out alike wherever it is made.
    fn width(&self) -> Option<usize> {
        matches!(self.destination, Destination::StandardOutput).then(|| width_of(&::console::Term::stdout())).flatten()
    }

    /// A file for programs or for keeping has every row. The terminal's excerpt does not wait for slow ones.
    pub fn awaited(&self, unit: Option<TimeUnit>) -> Awaited {
        let view = match (self.output, self.view(unit)) {
            _ if self.plots.is_some() => return Awaited::All,
            (Output::Text(Format::Table), Ok(view)) => view,
            (Output::Text(Format::Csv), Ok(view)) => view.for_csv(),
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
        if let Output::Image(_) = self.output {
            return Err(Error::input(
                "this gives text, and no chart; choose another `--format` or ending of `--output`",
            ));
        }
        self.destination.write_text(text)?;
        Ok(Finding::Done)
    }

    pub fn print_prose(&self, lines: &[String]) -> Result<Finding> {
        let width = self.width().unwrap_or(usize::MAX);
        self.print(&String::from_iter(lines.iter().map(|line| report::wrapped(line, width) + "\n")))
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
        self.warn_of_results(results, further, view);
        self.warn_of_flags(results, further, view);

        let figures = || {
            let gathered = view.gather(results, further()).map_err(|cause| Error::input(cause.to_string()))?;
            Ok::<_, Error>(report::figures(&gathered, view))
        };
        if let Some(files) = &self.exhibit_files {
            files.write(results, &View { width: None, ..view.clone() })?;
        }
        // The results come first, so that a fault in the flags of the charts does not lose them.
        match self.output {
            Output::Text(format) => {
                self.destination.write(|out| report::write(out, results, further(), format, view))?
            }
            Output::Image(format) => self.write_chart(figures()?, format)?,
        }
        if self.plots.is_some() {
            self.write_charts(&figures()?)?;
        }

        let shows_a_table = self.output == Output::Text(Format::Table) && self.destination.path().is_none();
        if !shows_a_table {
            self.tell_the_end(results);
        }
        Ok(if results.passes_check() { Finding::Done } else { Finding::Disagreement })
    }

    fn warn_of_results(&self, results: &Results, further: FurtherRows, view: &View) {
        let format = if let Output::Text(format) = self.output { format } else { Format::Table };
        for warning in &report::warnings_of(results, further(), format, view) {
            self.console.warn(warning);
        }
        if results.partial {
            self.console.warn("the work was interrupted, so these results are partial");
        }
    }

    /// Of those that do not do what the user must have meant.
    fn warn_of_flags(&self, results: &Results, further: FurtherRows, view: &View) {
        if view.is_narrowed() {
            if self.output == Output::Text(Format::Json) && self.plots.is_none() {
                self.console.warn("JSON always holds every row; `--format csv` gives only the chosen ones");
            }
            if self.output == Output::Text(Format::Csv) && !self.csv_has_any_row(results, further, view) {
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
        let shared = &self.arguments.shared;
        let of_output = if let Some(Output::Image(format)) = output_of(shared) { format } else { ImageFormat::Svg };
        let format = shared.charts.plot_format.unwrap_or(of_output);
        let chosen = report::several_of(figures.to_vec(), &shared.charts.chart(), shared.all)?;
        for figure in &chosen {
            let image = figure.image(format)?;
            Destination::at(&folder.join(format!("{}.{}", figure.name, format.ending())))
                .write(|out| out.write_all(&image))?;
        }

        // Nobody misses the charts of the papers' tables.
        if !figures.is_empty() || self.exhibit_files.is_none() {
            let more = if chosen.len() < figures.len() {
                format!("; `--chart all` writes {}", figures.len())
            } else {
                String::new()
            };
            self.console.remark(&format!(
                "Wrote {} to {}{more}",
                words::counted(chosen.len(), "chart"),
                folder.display()
            ));
        }
        Ok(())
    }

    /// To the output.
    pub fn write_chart(&self, figures: Vec<Figure>, format: ImageFormat) -> Result<()> {
        const MOST_NAMED: usize = 12;
        if format != ImageFormat::Svg
            && matches!(self.destination, Destination::StandardOutput)
            && io::stdout().is_terminal()
        {
            return Err(Error::input("a terminal cannot show this chart; give `--output FILE`"));
        }
        let chart = self.arguments.shared.charts.chart();
        let names: Vec<String> = figures.iter().map(|figure| figure.name.clone()).collect();
        let figure = report::one_of(figures, &chart)?;
        let image = figure.image(format)?;
        self.destination.write(|out| out.write_all(&image))?;

        let others: Vec<&String> = names.iter().filter(|name| **name != figure.name).take(MOST_NAMED).collect();
        if chart.name.is_none() && !others.is_empty() {
            self.console.remark(&format!(
                "Drew {}. `--chart` picks another, such as {}.",
                figure.name,
                words::listed(others, "or")
            ));
        }
        Ok(())
    }

    /// What a table says at its end would otherwise go unseen.
    fn tell_the_end(&self, results: &Results) {
        if matches!(self.output, Output::Text(Format::Json | Format::Csv)) {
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

/// As `--format` says, or else the ending of `--output`.
fn output_of(shared: &SharedFlags) -> Option<Output> {
    shared.format.or_else(|| Output::of_ending(&shared.output.as_deref()?.extension()?.to_string_lossy()))
}

fn check_charts_are_drawn(Arguments { shared, .. }: &Arguments, has_exhibit_files: bool) -> Result<()> {
    let has_folder = shared.charts.plots.is_some() || has_exhibit_files;
    let is_styled = shared.charts.chart() != Chart::new() && !matches!(output_of(shared), Some(Output::Image(_)));
    if !has_folder && shared.charts.plot_format.is_some() {
        return Err(Error::input(
            "`--plot-format` is for `--plots DIR`; the format of one chart goes by its file's ending",
        ));
    }
    if !has_folder && is_styled {
        return Err(Error::input(
            "the flags of charts have no file to draw; give `--plots DIR`, or an `--output` that ends with .svg, .pdf or .png",
        ));
    }
    Ok(())
}

impl ExhibitFiles {
    /// `--output` names a folder if it is one, or is new and has no ending.
    fn asked_by(Arguments { command, shared }: &Arguments) -> Option<Self> {
        let Command::Reproduce { .. } = command else { return None };
        let Destination::File(path) = Destination::at(shared.output.as_ref()?) else { return None };
        let is_folder = path.is_dir() || (path.extension().is_none() && !path.exists());
        let formats = match shared.format {
            Some(Output::Text(format)) => vec![format],
            Some(Output::Image(_)) | None => vec![Format::Markdown, Format::Csv],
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
