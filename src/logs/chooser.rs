//! Choosing the columns: as the user says, or as their names and their first rows make plain.

use super::content::Content;
use super::date::starts_with_digit;
use super::headers::{self, ARRIVALS, DURATIONS, ENDS, HOURS_OF_DAY, INTERVALS, STARTS, TIMES};
use super::reading::{Reading, Source};
use super::roles::{ColumnRoles, ServiceColumns, StartAndEnd, quoted_header};
use crate::error::Result;
use crate::input::{DecimalMark, DelimitedFile, is_missing, simplified};
use crate::words::listed;

// What a column may hold, for each use.
const CLOCK_TIMES: &[Content] = &[Content::DateAndTime, Content::Time];
const ANY_TIMES: &[Content] = &[Content::DateAndTime, Content::Time, Content::Number];
const DATES_OR_TIMES: &[Content] = &[Content::DateAndTime, Content::Date, Content::Time];
const LENGTHS: &[Content] = &[Content::Number, Content::Time, Content::WithUnits];

/// Each column gets at most one role, so the surest roles are given first.
pub(super) fn choose(file: &DelimitedFile, reading: &Reading) -> Result<ColumnRoles> {
    let mut chooser = Chooser::new(file, reading.source);
    let given_arrival = chooser.take_given(reading.arrival)?;
    let given_service = chooser.take_given(reading.service)?;
    let given_count = chooser.take_given(reading.count)?.pop();
    let given_class = chooser.take_given(reading.class)?.pop();

    let class = given_class.or_else(|| chooser.take_class());
    let may_hold_counts = given_service.is_empty() && reading.source != Source::Trace;
    let count = if given_count.is_none() && may_hold_counts { chooser.take_count()? } else { given_count };
    let arrival = match given_arrival.last() {
        Some(&arrival) => Some(arrival),
        None => chooser.take_arrival(count.is_some())?,
    };
    let date = match given_arrival[..] {
        [date, _] => Some(date),
        _ => chooser.take_date_for(arrival)?,
    };

    let start_and_end = chooser.take_start_and_end(arrival);
    let service = match given_service[..] {
        [start, end] => Some(ServiceColumns::Between(StartAndEnd { start, end })),
        [durations] => Some(ServiceColumns::Durations(durations)),
        _ if !reading.wants_durations || count.is_some() => None,
        _ => chooser.take_service(arrival, start_and_end)?,
    };
    if service.is_none() && reading.wants_durations {
        chooser.check_for_unreadable_durations()?;
    }

    Ok(ColumnRoles { contents: chooser.contents, date, arrival, service, start_and_end, count, class })
}

struct Chooser<'a> {
    file: &'a DelimitedFile,
    source: Source,
    /// The headers, simplified.
    names: Vec<String>,
    contents: Vec<Content>,
    /// The columns that have a role.
    taken: Vec<usize>,
}

impl<'a> Chooser<'a> {
    fn new(file: &'a DelimitedFile, source: Source) -> Self {
        Self {
            file,
            source,
            names: file.headers.iter().map(|header| simplified(header)).collect(),
            contents: (0..file.width()).map(|column| Content::of_column(file, column)).collect(),
            taken: Vec::new(),
        }
    }

    /// The columns without a role that hold one of `contents`.
    fn free(&self, contents: &[Content]) -> Vec<usize> {
        let is_free = |column: &usize| contents.contains(&self.contents[*column]) && !self.taken.contains(column);
        (0..self.file.width()).filter(is_free).collect()
    }

    /// Those of them whose names pass `test`.
    fn free_where(&self, contents: &[Content], test: impl Fn(&str) -> bool) -> Vec<usize> {
        let mut columns = self.free(contents);
        columns.retain(|&column| test(&self.names[column]));
        columns
    }

    /// Those of them whose names hold the earliest of `words` that any holds.
    fn free_named(&self, contents: &[Content], words: &[&str]) -> Vec<usize> {
        let holding = |word: &&str| self.free_where(contents, |name| name.contains(word) && !headers::names_gaps(name));
        first_filled(words.iter().map(holding))
    }

    /// Takes the one candidate; several are for the user to settle with `flag`.
    fn take(&mut self, candidates: &[usize], flag: &str) -> Result<Option<usize>> {
        if candidates.len() > 1 {
            let names = listed(candidates.iter().map(|&column| quoted_header(self.file, column)), "or");
            let option = self.source.column_option(flag);
            let message = format!("it is not plain which column is meant, {names}; choose one with {option}");
            return Err(self.file.error(&message));
        }
        self.taken.extend(candidates);
        Ok(candidates.first().copied())
    }

    /// What an option names: no column, one, or two with a comma or a plus between them.
    fn take_given(&mut self, names: Option<&str>) -> Result<Vec<usize>> {
        let Some(names) = names else { return Ok(Vec::new()) };
        let columns = match (self.file.find(names), names.split_once([',', '+'])) {
            (Ok(column), _) => vec![column],
            (Err(_), Some((first, second))) => vec![self.file.find(first)?, self.file.find(second)?],
            (Err(error), None) => return Err(error),
        };
        self.taken.extend(&columns);
        Ok(columns)
    }

    fn take_class(&mut self) -> Option<usize> {
        let column =
            (0..self.file.width()).find(|column| self.names[*column] == "class" && !self.taken.contains(column))?;
        self.taken.push(column);
        Some(column)
    }

    /// A file with durations has a row for each customer, and so no counts.
    fn take_count(&mut self) -> Result<Option<usize>> {
        if !self.free_named(LENGTHS, DURATIONS).is_empty() {
            return Ok(None);
        }
        let mut candidates = self.free(&[Content::Number]);
        candidates.retain(|&column| self.looks_like_counts(column));
        self.take(&candidates, "count")
    }

    /// Counts are whole numbers that go up and down, which arrival times do not, or that have times beside them.
    fn looks_like_counts(&self, column: usize) -> bool {
        let values: Vec<f64> = self.file.sample_of(column).filter_map(|cell| DecimalMark::Point.parse(cell)).collect();
        let are_whole = values.iter().all(|value| value.fract() == 0.0);
        let have_times_beside = self.free(DATES_OR_TIMES).len() == 1;
        headers::names_counts(&self.file.headers[column]) && are_whole && (!values.is_sorted() || have_times_beside)
    }

    /// The times of the arrivals, or with counts those of the intervals.
    fn take_arrival(&mut self, has_counts: bool) -> Result<Option<usize>> {
        let is_no_end = |name: &str| !ENDS.iter().chain(DURATIONS).any(|word| name.contains(word));
        let mut candidates = first_filled([
            self.free_named(CLOCK_TIMES, ARRIVALS),
            self.free_named(ANY_TIMES, ARRIVALS),
            self.free_where(ANY_TIMES, |name| TIMES.contains(&name)),
            self.free_named(ANY_TIMES, STARTS),
            self.free_where(CLOCK_TIMES, is_no_end),
            self.free_where(&[Content::Number], headers::names_gaps),
        ]);
        if candidates.is_empty() && has_counts {
            candidates = first_filled([
                self.free_where(ANY_TIMES, |name| HOURS_OF_DAY.contains(&name)),
                self.free_named(ANY_TIMES, INTERVALS),
                self.free(&[Content::Date]),
            ]);
        }
        if self.source == Source::Trace && self.file.width() == 1 {
            candidates = vec![0];
        }
        self.take(&candidates, "arrival")
    }

    /// The dates that go with arrivals at times of day or at hours.
    fn take_date_for(&mut self, arrival: Option<usize>) -> Result<Option<usize>> {
        let Some(arrival) = arrival else { return Ok(None) };
        let lacks_date =
            self.contents[arrival] == Content::Time || HOURS_OF_DAY.contains(&self.names[arrival].as_str());
        if !lacks_date {
            return Ok(None);
        }

        let candidates = first_filled([
            self.free_named(&[Content::Date], ARRIVALS),
            self.free(&[Content::Date]),
            self.free_named(&[Content::DateAndTime, Content::Number], &["date"]),
        ]);
        self.take(&candidates, "arrival DATE,TIME")
    }

    /// Where no column has the start of the service, the arrival stands for it.
    fn take_start_and_end(&mut self, arrival: Option<usize>) -> Option<StartAndEnd> {
        let start = self.instant_of_service(STARTS, arrival).or(arrival)?;
        let end = self.instant_of_service(ENDS, arrival)?;
        if start == end {
            return None;
        }
        self.taken.extend([start, end]);
        Some(StartAndEnd { start, end })
    }

    /// The column of instants whose name holds one of `words`; among several, that of the service.
    fn instant_of_service(&self, words: &[&str], arrival: Option<usize>) -> Option<usize> {
        let is_number = |column: usize| self.contents[column] == Content::Number;
        let mut candidates = self.file.columns_where(|header| headers::holds_any(header, words));
        candidates.retain(|&column| is_number(column) || DATES_OR_TIMES.contains(&self.contents[column]));
        if let Some(arrival) = arrival {
            // Bare numbers are not on the same clock as dates and times.
            candidates.retain(|&column| is_number(column) == is_number(arrival));
        }

        match candidates[..] {
            [only] => Some(only),
            _ => candidates.into_iter().find(|&column| self.names[column].contains("ser")),
        }
    }

    fn take_service(
        &mut self,
        arrival: Option<usize>,
        start_and_end: Option<StartAndEnd>,
    ) -> Result<Option<ServiceColumns>> {
        let mut candidates = self.free_named(LENGTHS, DURATIONS);
        // A column that stands alone holds durations, whatever its name.
        let has_lone_column = self.file.width() == 1 || (arrival.is_none() && self.free(&[Content::Number]).len() == 1);
        if candidates.is_empty() && has_lone_column {
            candidates = self.free(LENGTHS);
        }

        match self.take(&candidates, "service")? {
            Some(column) => Ok(Some(ServiceColumns::Durations(column))),
            None => Ok(start_and_end.map(ServiceColumns::Between)),
        }
    }

    /// Durations such as "12 beats" must not pass for a file without durations.
    fn check_for_unreadable_durations(&self) -> Result<()> {
        for column in self.free_named(&[Content::Text], DURATIONS) {
            if let Some(cell) = self.file.sample_of(column).find(|cell| !is_missing(cell))
                && starts_with_digit(cell)
            {
                return Err(self.file.error(&format!(
                    "`{}` holds text such as `{cell}`; keep bare numbers there, and name their unit in the header, as \
                     in `duration (min)`",
                    self.file.headers[column]
                )));
            }
        }
        Ok(())
    }
}

/// The first list that is not empty, if there is one.
fn first_filled(lists: impl IntoIterator<Item = Vec<usize>>) -> Vec<usize> {
    lists.into_iter().find(|list| !list.is_empty()).unwrap_or_default()
}
