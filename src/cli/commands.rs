//! What each command does.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::{Arguments, Command, ShardedScenario, StaffFlags};
use super::console::Console;
use super::log_flags::{FitFlags, MeasureFlags};
use super::publish::Publisher;
use super::scenario_flags::{KendallFlags, Purpose, ScenarioFlags};
use super::shared_flags::{Output, SharedFlags};
use super::source::{is_dash, open_data, open_part, read_results};
use super::status::Finding;
use super::sweep::sweep;
use crate::check::Mode;
use crate::error::{Error, Result};
use crate::measure::Measure;
use crate::options::{Options, Settings};
use crate::report::{self, Format};
use crate::scenario::{self, Scenario};
use crate::study::{self, EXAMPLES, Example, Merged, Task};
use crate::table::Stat;
use crate::units::TimeUnit;

pub(super) fn execute(arguments: &Arguments, console: &Console) -> Result<Finding> {
    let Arguments { command, shared } = arguments;
    // This comes before the publisher, which would make the folder for the charts.
    if command.writes_a_part() && shared.charts.plots.is_some() {
        return Err(Error::input("a part has no charts; give `--plots` to `qlaws merge`"));
    }
    let publisher = &Publisher::new(arguments, console)?;
    check_flags_apply(command, shared)?;

    if let Some((path, flags)) = command.scenario()
        && let Some(kendall) = flags.kendall(path)?.filter(|_| flags.print_scenario)
    {
        return publisher.print(&kendall.toml()?);
    }

    let context = Invocation { shared, publisher };
    match command {
        Command::Run(work) => context.run_or_shard(work, Mode::Run),
        Command::Simulate(work) => context.run_or_shard(work, Mode::Simulate),
        Command::Solve(work) => context.execute(work, Mode::Solve),
        Command::Optimize(work) => context.optimize(work),
        Command::Staff(flags) => context.staff(flags),
        Command::Reproduce { names } => context.reproduce(names),
        Command::Sweep(flags) => sweep(flags, shared, publisher),
        Command::Merge { parts } => context.merge(parts),
        Command::Fit(flags) => context.fit(flags),
        Command::Measure(flags) => context.measure(flags),
        Command::Report { result } => publisher.publish(&read_results(result)?),
        Command::Explain { names } => publisher.print_prose(&report::glossary::explained(names)?),
        Command::Examples { name: Some(name) } => publisher.print(Example::named(name)?.text),
        Command::Examples { name: None } => publisher.print(&list_of_examples()),
        Command::Schema => publisher.print(&format!("{:#}\n", scenario::schema())),
        Command::Completions { shell } => publisher.print(&completions(*shell)),
    }
}

fn check_flags_apply(command: &Command, shared: &SharedFlags) -> Result<()> {
    if command.reads_saved_work() && *shared.options().settings() != Settings::default() {
        return Err(Error::input(
            "saved work keeps the seed, effort and parameters that it was made with; leave those flags out",
        ));
    }
    if shared.check && matches!(command, Command::Fit(_)) {
        return Err(Error::input(
            "`fit` has nothing to `--check`; `qlaws measure LOG --against SCENARIO --check` tests a model",
        ));
    }
    if shared.check && command.only_simulates_or_solves() {
        return Err(Error::input("`--check` needs both a simulation and the laws; use `qlaws run`"));
    }
    Ok(())
}

/// What every command has to work with.
struct Invocation<'a> {
    shared: &'a SharedFlags,
    publisher: &'a Publisher<'a>,
}

impl Invocation<'_> {
    /// Ask for them only after reading the input; see [`Console::attach`].
    fn options(&self) -> Options {
        self.publisher.console.attach(self.shared.options())
    }

    fn options_for(&self, scenario: &Scenario) -> Result<Options> {
        Ok(self.publisher.console.attach(self.shared.options_for(scenario)?))
    }

    /// For results that go to the output and nowhere else.
    fn for_the_view(&self, mut options: Options, unit: Option<TimeUnit>) -> Options {
        options.control.awaited = self.publisher.awaited(unit);
        options
    }

    /// Reads a scenario of one system, and makes sure that the output would replace none of its data files.
    fn scenario(&self, path: &Path, flags: &KendallFlags) -> Result<Scenario> {
        let scenario = flags.read(path, Purpose::OneSystem)?;
        let destination = &self.publisher.destination;
        if destination.path().is_some_and(Path::exists) {
            // Parameters may name the data files, so only resolving shows which they are.
            scenario.resolve(&self.shared.options())?;
            destination.check_is_none_of(&scenario.data_paths())?;
        }
        Ok(scenario)
    }

    fn execute(&self, source: &ScenarioFlags, mode: Mode) -> Result<Finding> {
        let scenario = self.scenario(&source.scenario, &source.kendall)?;
        let options = self.for_the_view(self.options_for(&scenario)?, scenario.time_frame()?.unit);
        self.publisher.publish(&scenario.execute(mode, &options)?)
    }

    fn optimize(&self, source: &ScenarioFlags) -> Result<Finding> {
        let scenario = self.scenario(&source.scenario, &source.kendall)?;
        let results = scenario.optimize(&self.options())?;
        self.publisher.publish(&results)
    }

    fn staff(&self, flags: &StaffFlags) -> Result<Finding> {
        let scenario = flags.source.read(Purpose::Staff)?;
        scenario.resolve_unstaffed(&self.shared.options())?;
        self.publisher.destination.check_is_none_of(&scenario.data_paths())?;
        let targets: Vec<&str> = flags.targets.iter().map(String::as_str).collect();
        let interval = flags.interval.map(|interval| scenario.time_of("`--interval`", interval)).transpose()?;
        self.publisher.publish(&scenario.staff(&targets, interval, &self.options())?)
    }

    fn run_or_shard(&self, work: &ShardedScenario, mode: Mode) -> Result<Finding> {
        let Some(shard) = work.shard else {
            return self.execute(&work.source, mode);
        };
        let scenario = self.scenario(&work.source.scenario, &work.source.kendall)?;
        let part = scenario.shard(Task::Single(mode), shard, &self.options_for(&scenario)?)?;
        self.publisher.print(&part)
    }

    fn reproduce(&self, names: &[String]) -> Result<Finding> {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let results = study::reproduce(&names, &self.options())?;
        self.publisher.publish(&results)
    }

    fn merge(&self, parts: &[PathBuf]) -> Result<Finding> {
        let origins = parts.iter().map(|path| open_part(path)).collect::<Result<_>>()?;
        match study::merge(origins, &self.for_the_view(self.options(), None))? {
            Merged::Single(results) => self.publisher.publish(&results),
            Merged::Sweep(sweep, points) => self.publisher.publish_sweep(&sweep, &points),
        }
    }

    fn fit(&self, flags: &FitFlags) -> Result<Finding> {
        if matches!(self.publisher.output, Output::Text(Format::Csv | Format::Markdown | Format::Latex)) {
            return Err(Error::input("`fit` writes a scenario, as TOML or with `--format json`, or a report as HTML"));
        }
        let fitted = flags.fit(&self.shared.class)?.of_data(&open_data(&flags.log.data)?)?;
        for line in fitted.diagnostics() {
            self.publisher.console.remark(line);
        }
        for warning in fitted.warnings() {
            self.publisher.console.warn(warning);
        }

        let figures = report::figures_of_fit(&fitted.overlays);
        self.publisher.write_charts(&figures)?;
        match self.publisher.output {
            Output::Image(format) => self.publisher.write_chart(figures, format).map(|()| Finding::Done),
            Output::Text(Format::Html) => self.publisher.print(&fitted.html()),
            Output::Text(Format::Json) => {
                let resolved = fitted.scenario()?.resolve(&Options::new())?;
                self.publisher.print(&format!("{:#}\n", resolved.scenario))
            }
            _ => self.publisher.print(fitted.toml()),
        }
    }

    fn measure(&self, flags: &MeasureFlags) -> Result<Finding> {
        let mut measure =
            Measure::new().reading(flags.log.reading(&self.shared.class)?).quantiles(flags.quantiles.clone());
        measure.cdf_at.clone_from(&flags.cdf_at);
        match self.shared.point() {
            Some((Stat::Quantile, at)) if flags.quantiles.is_empty() => measure = measure.quantiles([at.value]),
            Some((Stat::Cdf, at)) if flags.cdf_at.is_empty() => measure.cdf_at.push(at),
            _ => {}
        }
        if let Some(path) = &flags.against {
            if is_dash(path) && is_dash(&flags.log.data) {
                return Err(Error::input("standard input can give the log or the scenario, but not both; name a file"));
            }
            measure = measure.against(self.scenario(path, &flags.kendall)?);
        }
        let data = open_data(&flags.log.data)?;
        self.publisher.publish(&measure.of_data(&data, &self.options())?)
    }
}

fn list_of_examples() -> String {
    const NAME_WIDTH: usize = 20;
    EXAMPLES.iter().map(|example| format!("{:<NAME_WIDTH$}{}\n", example.name, example.summary())).collect()
}

fn completions(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "qlaws", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
