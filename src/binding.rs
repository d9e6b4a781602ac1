//! What the Python package needs beyond the public API. It is built with the same release, and is no part of
//! the promise that programs keep working.

#[cfg(feature = "cli")]
use std::ffi::OsString;

use std::fs;
use std::path::Path;

use serde::Deserialize;

use crate::check::{Analysis, Mode};
#[cfg(feature = "cli")]
use crate::cli;
use crate::error::{Error, Result};
use crate::fit::{Fit, Fitted};
use crate::measure::Measure;
use crate::options::Options;
use crate::report::{self, Chart, Figure, Format, ImageFormat, View};
use crate::scenario::{self, Kendall, Scenario};
use crate::study::{self, EXAMPLES, Example, Journal, Merged, Origin, Shard, Sweep, Task};
use crate::table::{Metric, Results, Row, Stat};
use crate::units::{Amount, TimeUnit};

fn task_of(command: &str) -> Result<Task> {
    match command {
        "run" => Ok(Task::Single(Mode::Run)),
        "simulate" => Ok(Task::Single(Mode::Simulate)),
        "sweep" => Ok(Task::Sweep(Mode::Run)),
        "sweep simulate" => Ok(Task::Sweep(Mode::Simulate)),
        "sweep solve" => Ok(Task::Sweep(Mode::Solve)),
        _ => Err(Error::input(format!("`{command}` cannot be sharded"))),
    }
}

/// A sweep whose finished points are kept in the `checkpoint`, if there is one, until it is whole.
pub fn sweep(scenario: &Scenario, command: &str, checkpoint: Option<&Path>, options: &Options) -> Result<Results> {
    let (Task::Sweep(mode) | Task::Single(mode)) = task_of(command)?;
    let Some(path) = checkpoint else { return scenario.sweep_in(mode, options) };
    let sweep = Sweep::new(scenario, mode, options)?;
    let mut journal = Journal::open(path, &sweep, Shard::WHOLE)?;
    if journal.complete(&sweep)? > 0 {
        return Err(Error::cancelled());
    }
    let results = Merged::Sweep(Box::new(sweep), std::mem::take(&mut journal.points)).into_results()?;
    drop(journal);
    fs::remove_file(path).map_err(|cause| Error::io("remove", path, cause))?;
    Ok(results)
}

/// The scenario that `text` stands for with these values; `None` if it is not in Kendall's notation.
pub fn kendall(text: &str, values: &[(String, String)], command: Option<&str>) -> Result<Option<String>> {
    if !Kendall::is_meant(text) {
        return Ok(None);
    }
    let value_of = |name: &'static str| values.iter().find(|(own, _)| own == name).map(|(_, value)| (name, value));
    let kendall = Kendall::VALUES
        .into_iter()
        .filter_map(value_of)
        .fold(Kendall::new(text), |kendall, (name, value)| kendall.with(name, value));
    let toml = kendall.toml()?;
    if let Some(command) = command {
        kendall.check_suits(command.starts_with("sweep"), command == "staff")?;
    }
    Ok(Some(toml))
}

/// The flags that choose rows and style charts, as JSON.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Wish {
    all: bool,
    explain: bool,
    metric: Option<Metric>,
    stat: Option<Stat>,
    at: Option<String>,
    class_: Option<String>,
    station: Option<String>,
    width: Option<usize>,
    name: Option<String>,
    title: Option<String>,
    x_label: Option<String>,
    y_label: Option<String>,
    size: Option<String>,
    log: Option<String>,
    curves: Vec<String>,
}

impl Wish {
    fn read(json: &str) -> Result<Self> {
        serde_json::from_value(serde_json::from_str(json).unwrap_or_default())
            .map_err(|cause| Error::input(cause.to_string()))
    }

    fn view(&self, unit: Option<TimeUnit>) -> Result<View> {
        let at =
            self.at.as_ref().map(|text| amount("at", text)?.in_scenario(unit).map_err(Error::input)).transpose()?;
        let Self { all, explain, metric, stat, width, .. } = *self;
        Ok(View { all, explain, metric, stat, class: self.class_.clone(), station: self.station.clone(), at, width })
    }

    fn chart(self) -> Result<Chart> {
        let size = self.size.as_deref().map(str::parse).transpose()?;
        let logarithmic = self.log.as_deref().map(Chart::axes_named).transpose()?;
        let Self { name, title, x_label, y_label, curves, .. } = self;
        Ok(Chart { name, title, x_label, y_label, size, logarithmic, curves })
    }
}

/// Options that also work out the rows that the `wish` picks.
pub fn asking(scenario: &Scenario, wish: &str, options: &Options) -> Result<Options> {
    Ok(options.clone().asking(Wish::read(wish)?.view(scenario.time_frame()?.unit)?.asked()))
}

/// The text of a file that shows what the `wish` picks, and the warnings that go with it.
pub fn render(results: &Results, format: Format, wish: &str) -> Result<(String, Vec<String>)> {
    let view = Wish::read(wish)?.view(results.frame().unit)?;
    Ok((results.render_in(format, &view), report::warnings_of(results, std::iter::empty(), format, &view)))
}

/// A chart's name, its SVG, and the dots of a PNG for each of its pixels.
pub type Drawing = (String, String, f64);

fn drawing(figure: &Figure) -> Drawing {
    (figure.name.clone(), figure.svg(), figure.dots_in_a_pixel())
}

/// The leading one of the charts that the `wish` picks, or else `several`.
pub fn draw(results: &Results, wish: &str, several: bool) -> Result<Vec<Drawing>> {
    let wish = Wish::read(wish)?;
    let view = wish.view(results.frame().unit)?;
    let figures = results.figures(&view);
    let chart = wish.chart()?;
    let chosen =
        if several { report::several_of(figures, &chart, view.all)? } else { vec![report::one_of(figures, &chart)?] };
    Ok(chosen.iter().map(drawing).collect())
}

/// The data beside what was fitted to them.
pub fn draw_fit(fitted: &Fitted) -> Vec<Drawing> {
    report::figures_of_fit(&fitted.overlays).iter().map(drawing).collect()
}

/// A drawing as the bytes of a file.
pub fn image(svg: &str, dots_in_a_pixel: f64, format: ImageFormat) -> Result<Vec<u8>> {
    format.convert(svg, dots_in_a_pixel)
}

/// The name, the summary and the text of one built-in scenario, or of all.
pub fn examples(name: Option<&str>) -> Result<Vec<[&'static str; 3]>> {
    let chosen =
        name.map_or(Ok(EXAMPLES.iter().collect()), |name| Example::named(name).map(|example| vec![example]))?;
    Ok(chosen.into_iter().map(|example: &Example| [example.name, example.summary(), example.text]).collect())
}

/// The JSON Schema of scenarios.
pub fn schema() -> String {
    scenario::schema().to_string()
}

/// The lines of the glossary for these names, or all.
pub fn explain(names: &[String]) -> Result<Vec<String>> {
    report::glossary::explained(names)
}

/// The scenario with the data of its files, and how many shards it has work for.
pub fn pack(scenario: &Scenario, command: &str, options: &Options) -> Result<(String, usize)> {
    options.check()?;
    // Counting resolves the scenario, and so reads the files that the bundle is to hold.
    let shards = most_shards(scenario, task_of(command)?, options)?;
    let packed = serde_json::to_string(&scenario.bundle()).unwrap_or_default();
    Ok((packed, shards))
}

fn most_shards(scenario: &Scenario, task: Task, options: &Options) -> Result<usize> {
    match task {
        Task::Sweep(mode) => Ok(Sweep::new(scenario, mode, options)?.len()),
        Task::Single(mode) => {
            let resolved = scenario.resolve(options)?;
            Ok(Analysis::new(&resolved, mode, options).experiment()?.length.units())
        }
    }
}

/// The part of one shard, such as "2/8", of a packed scenario.
pub fn shard(packed: &str, command: &str, shard: &str, wish: &str, options: &Options) -> Result<String> {
    let bundle = serde_json::from_str(packed)
        .map_err(|cause| Error::input(format!("the packed scenario is damaged: {cause}")))?;
    let scenario = Scenario::from_bundle(bundle)?;
    scenario.shard(task_of(command)?, shard.parse()?, &asking(&scenario, wish, options)?)
}

/// Joins the texts of parts.
pub fn merge(parts: Vec<String>, options: &Options) -> Result<Results> {
    let mut origins = Vec::new();
    for (text, number) in parts.into_iter().zip(1..) {
        origins.push(Origin::Text { name: format!("part {number}"), text });
    }
    study::merge(origins, options)?.into_results()
}

/// The rows that pass `test` and nothing else, for a look-up by columns that [`crate::Lookup`] does not cover.
pub fn narrowed(results: &Results, test: impl Fn(&Row) -> bool) -> Results {
    let rows = results.rows.iter().filter(|row| test(row)).cloned().collect();
    Results { rows, ..Results::default() }
}

/// A fit with one more option, by the name of its flag and as the user would type it.
pub fn with_option(fit: Fit, flag: &str, text: &str) -> Result<Fit> {
    fit.with(flag, text)
}

/// The same for the points of a measure's cdfs.
pub fn with_cdf_at(mut measure: Measure, points: &[String]) -> Result<Measure> {
    measure.cdf_at = points.iter().map(|point| amount("cdf_at", point)).collect::<Result<_>>()?;
    Ok(measure)
}

/// A time such as "30min" in a scenario's unit.
pub fn time_in(scenario: &Scenario, option: &str, text: &str) -> Result<f64> {
    scenario.time_of(&format!("`{option}`"), amount(option, text)?)
}

/// The same in the unit of some results. `None` if the text is no time with a unit.
pub fn time_in_results(results: &Results, text: &str) -> Option<f64> {
    text.parse::<Amount>().ok().filter(|amount| amount.unit.is_some())?.in_unit(results.frame().unit)
}

fn amount(option: &str, text: &str) -> Result<Amount> {
    text.parse().map_err(|remedy| Error::input(format!("`{option}` is `{text}`; {remedy}")))
}

/// The `qlaws` command; gives its exit status.
#[cfg(feature = "cli")]
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    cli::main(arguments)
}
