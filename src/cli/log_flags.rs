//! The flags of `qlaws fit` and `qlaws measure`.

use std::path::PathBuf;

use clap::Args;

use super::scenario_flags::KendallFlags;
use crate::error::Result;
use crate::fit::Fit;
use crate::units::Amount;

/// How to read a log. A column is a name, a number from 1, or `none`.
#[derive(Args)]
pub(super) struct LogFlags {
    /// CSV, xlsx, JSON lines or an access log, which may be packed by gzip; or - for standard input
    pub data: PathBuf,
    /// The column of arrival times, or a day and a time column as DAY,TIME
    #[arg(long, value_name = "COLUMN")]
    arrival: Option<String>,
    /// The column of service times, or a start and an end column as START,END
    #[arg(long, value_name = "COLUMN")]
    service: Option<String>,
    /// The column of waiting times
    #[arg(long, value_name = "COLUMN")]
    wait: Option<String>,
    /// The column of counts, where a row is an interval or a batch
    #[arg(long, value_name = "COLUMN")]
    count: Option<String>,
    /// The rows of those who gave up waiting, such as outcome=hang
    #[arg(long, value_name = "COLUMN=VALUE")]
    abandoned: Option<String>,
    /// The rows of those who were turned away
    #[arg(long, value_name = "COLUMN=VALUE")]
    lost: Option<String>,
    /// The columns of cases and activities, where a row is an event
    #[arg(long, value_name = "CASE,ACTIVITY")]
    events: Option<String>,
    /// The activities of one queue; the start may be left out
    #[arg(long, value_name = "ARRIVAL,START,END")]
    steps: Option<String>,
    /// The unit of time to work in: milliseconds, seconds, minutes, hours or days
    #[arg(long)]
    unit: Option<String>,
    /// What a 1 among bare durations stands for, such as ms or 20ms
    #[arg(long, value_name = "TIME")]
    duration_unit: Option<String>,
    /// Fold the time over this period: a length such as 12h, or day, week or none
    #[arg(long)]
    period: Option<String>,
    /// The length of one step of the period, such as 30min
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    bin: Option<String>,
    /// The number of servers; by default those that the log shows
    #[arg(long, value_name = "N")]
    servers: Option<u32>,
    /// How dates such as 01/02/2024 are to be read: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Option<String>,
    /// The decimal mark, where the file does not show it: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The system's time zone, such as Europe/Berlin
    #[arg(long, value_name = "PLACE")]
    zone: Option<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// If unreadable rows are many, or unlike the rest: stop (the default) or skip
    #[arg(long, value_name = "WHAT")]
    unreadable: Option<String>,
}

#[derive(Args)]
pub(super) struct FitFlags {
    #[command(flatten)]
    pub log: LogFlags,
    /// A mean service time, such as 4min, in place of any durations
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    mean_service: Option<String>,
    /// Take this family for the service law, and not the one that fits best
    #[arg(long)]
    family: Option<String>,
}

#[derive(Args)]
pub(super) struct MeasureFlags {
    #[command(flatten)]
    pub log: LogFlags,
    /// Judge this model by the log; with --check, exit with status 1 if they differ
    #[arg(long, value_name = "SCENARIO")]
    pub against: Option<PathBuf>,
    /// Also give the cdfs and the service level at these times, such as 20s,1min
    #[arg(long, value_name = "TIMES", value_delimiter = ',')]
    pub cdf_at: Vec<Amount>,
    /// The quantiles to give; by default 0.5,0.9,0.99
    #[arg(long, value_name = "SHARES", value_delimiter = ',')]
    pub quantiles: Vec<f64>,
    #[command(flatten)]
    pub kendall: KendallFlags,
}

impl LogFlags {
    /// The column of classes comes from the shared flag `--class`.
    pub fn reading(&self, class: &Option<String>) -> Result<Fit> {
        let flags = [
            ("arrival", &self.arrival),
            ("service", &self.service),
            ("wait", &self.wait),
            ("count", &self.count),
            ("class", class),
            ("abandoned", &self.abandoned),
            ("lost", &self.lost),
            ("events", &self.events),
            ("steps", &self.steps),
            ("unit", &self.unit),
            ("duration-unit", &self.duration_unit),
            ("period", &self.period),
            ("bin", &self.bin),
            ("date-order", &self.date_order),
            ("decimal", &self.decimal),
            ("zone", &self.zone),
            ("sheet", &self.sheet),
            ("unreadable", &self.unreadable),
        ];
        with_all(self.servers.map_or_else(Fit::new, |servers| Fit::new().servers(servers)), &flags)
    }
}

impl FitFlags {
    pub fn fit(&self, class: &Option<String>) -> Result<Fit> {
        with_all(self.log.reading(class)?, &[("mean-service", &self.mean_service), ("family", &self.family)])
    }
}

fn with_all(mut fit: Fit, flags: &[(&str, &Option<String>)]) -> Result<Fit> {
    for &(flag, text) in flags {
        if let Some(text) = text {
            fit = fit.with(flag, text)?;
        }
    }
    Ok(fit)
}
