//! The flags of `qlaws fit`.

use std::path::PathBuf;

use clap::Args;

use crate::fit::Fit;

#[derive(Args)]
pub(super) struct FitFlags {
    /// Delimited text with a row for each customer or each interval, or - for standard input
    pub data: PathBuf,
    /// The column of arrival times, or a date and a time column as DATE,TIME
    #[arg(long, value_name = "COLUMN")]
    arrival: Option<String>,
    /// The column of service times, or a start and an end column as START,END
    #[arg(long, value_name = "COLUMN")]
    service: Option<String>,
    /// The column of counts, where a row is an interval
    #[arg(long, value_name = "COLUMN")]
    count: Option<String>,
    /// The scenario's unit of time: milliseconds, seconds, minutes, hours or days
    #[arg(long)]
    unit: Option<String>,
    /// Fold the rate over this period: a length in the unit, day, week or none
    #[arg(long)]
    period: Option<String>,
    /// The length of one step of the rate profile, in the unit
    #[arg(long, value_name = "LENGTH", allow_negative_numbers = true)]
    bin: Option<f64>,
    /// The number of servers; by default enough for the busiest step
    #[arg(long, value_name = "N")]
    servers: Option<u32>,
    /// The mean service time, in the unit, for a file without durations
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    mean_service: Option<f64>,
    /// Take this family for the service law, and not the one that fits best
    #[arg(long)]
    family: Option<String>,
    /// How dates such as 01/02/2024 are to be read: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    date_order: Option<String>,
    /// The decimal mark, where the file does not show it: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
}

impl FitFlags {
    /// The column of classes comes from the shared flag `--class`.
    pub fn fit(&self, class: Option<&str>) -> Fit {
        let mut fit = Fit::new();
        fit = set_if_given(fit, Fit::arrival, self.arrival.as_deref());
        fit = set_if_given(fit, Fit::service, self.service.as_deref());
        fit = set_if_given(fit, Fit::count, self.count.as_deref());
        fit = set_if_given(fit, Fit::class, class);
        fit = set_if_given(fit, Fit::unit, self.unit.as_deref());
        fit = set_if_given(fit, Fit::period, self.period.as_deref());
        fit = set_if_given(fit, Fit::bin, self.bin);
        fit = set_if_given(fit, Fit::servers, self.servers);
        fit = set_if_given(fit, Fit::mean_service, self.mean_service);
        fit = set_if_given(fit, Fit::family, self.family.as_deref());
        fit = set_if_given(fit, Fit::date_order, self.date_order.as_deref());
        fit = set_if_given(fit, Fit::decimal, self.decimal.as_deref());
        fit
    }
}

fn set_if_given<T>(fit: Fit, set: fn(Fit, T) -> Fit, value: Option<T>) -> Fit {
    match value {
        Some(value) => set(fit, value),
        None => fit,
    }
}
