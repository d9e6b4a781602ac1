//! Which column holds what, and how that is told to the user.

use super::content::Content;
use super::headers;
use super::remarks::Remarks;
use crate::error::Result;
use crate::input::DelimitedFile;
use crate::words::listed;

/// Columns are given by their indices.
#[derive(Debug)]
pub(super) struct ColumnRoles {
    /// One for each column of the file.
    pub contents: Vec<Content>,
    /// A column of dates that goes with times of day or hours.
    pub date: Option<usize>,
    pub arrival: Option<usize>,
    pub service: Option<ServiceColumns>,
    /// A start and an end of service, which also show the unit of bare durations.
    pub start_and_end: Option<StartAndEnd>,
    pub count: Option<usize>,
    pub class: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum ServiceColumns {
    Durations(usize),
    Between(StartAndEnd),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct StartAndEnd {
    pub start: usize,
    pub end: usize,
}

impl ServiceColumns {
    pub fn name(self, file: &DelimitedFile) -> String {
        match self {
            Self::Durations(column) => quoted_header(file, column),
            Self::Between(StartAndEnd { start, end }) => {
                format!("{} to {}", quoted_header(file, start), quoted_header(file, end))
            }
        }
    }
}

impl ColumnRoles {
    /// It is an error if there is nothing to tell.
    pub fn describe(&self, file: &DelimitedFile, remarks: &mut Remarks) -> Result<()> {
        let name = |column: usize| quoted_header(file, column);
        if self.arrival.is_none() && self.service.is_none() && self.count.is_none() {
            let names = listed((0..file.width()).map(name), "and");
            return Err(file.error(&format!(
                "it is not plain what the columns {names} hold; name them with `--arrival`, `--service` or `--count`"
            )));
        }

        let mut parts = Vec::new();
        if let Some(arrival) = self.arrival {
            let columns = self.date.into_iter().chain([arrival]).map(name);
            parts.push(format!("{} from {}", self.meaning_of_times(&file.headers[arrival]), listed(columns, "and")));
        }
        if let Some(count) = self.count {
            parts.push(format!("counts from {}", name(count)));
        }
        if let Some(columns) = self.service {
            parts.push(format!("service from {}", columns.name(file)));
        }
        if let Some(class) = self.class {
            parts.push(format!("classes from {}", name(class)));
        }
        remarks.note(format!("Columns: {}.", parts.join("; ")));
        self.warn_of_waiting_in_service(file, remarks);
        Ok(())
    }

    pub fn warn_of_waiting_in_service(&self, file: &DelimitedFile, remarks: &mut Remarks) {
        if self.service_may_hold_waiting(file) {
            remarks.warn(
                "the time from arrival to departure is taken as service, so any waiting in it is counted as work",
            );
        }
    }

    fn meaning_of_times(&self, header: &str) -> &'static str {
        if self.count.is_some() {
            "intervals"
        } else if headers::names_gaps(header) {
            "times between arrivals"
        } else {
            "arrivals"
        }
    }

    fn service_may_hold_waiting(&self, file: &DelimitedFile) -> bool {
        let Some(ServiceColumns::Between(StartAndEnd { start, .. })) = self.service else { return false };
        self.arrival == Some(start) && !headers::holds_any(&file.headers[start], &["start"])
    }
}

pub(super) fn quoted_header(file: &DelimitedFile, column: usize) -> String {
    format!("`{}`", file.headers[column])
}
