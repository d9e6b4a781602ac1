//! Which column holds what: as the user says, or as the names and the first rows make plain.

use super::calendar::Stamp;
use super::{Fit, Fitted, duration};
use crate::error::{Error, Result};
use crate::input::{DecimalMark, Sheet, is_missing, simplified};
use crate::words::listed;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Content {
    DateAndTime,
    Date,
    Time,
    Number,
    /// Durations that name their units.
    Measure,
    Text,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Service {
    Durations(usize),
    Between(usize, usize),
}

#[derive(Debug, Default)]
pub(super) struct Columns {
    pub contents: Vec<Content>,
    /// A column of dates that goes with times of day or hours.
    pub date: Option<usize>,
    pub arrival: Option<usize>,
    pub service: Option<Service>,
    /// A start and an end of service, which also show the unit of bare durations.
    pub span: Option<(usize, usize)>,
    pub count: Option<usize>,
    pub class: Option<usize>,
}

const COUNTS: &[&str] =
    &["count", "arrivals", "calls", "volume", "requests", "customers", "patients", "visits", "orders"];
const ARRIVALS: &[&str] = &["arriv", "timestamp", "entry", "enter", "created", "received", "checkin"];
const DURATIONS: &[&str] =
    &["servicetime", "servtime", "sertime", "duration", "service", "stay", "handl", "talk", "processing", "length"];
const STARTS: &[&str] = &["start", "begin", "answer"];
const ENDS: &[&str] = &["end", "exit", "finish", "stop", "depart", "complet", "leave", "done"];
const HOURS: &[&str] = &["hour", "hr", "h", "hourofday"];

pub(super) fn is_named_as_date(header: &str) -> bool {
    ["date", "datum", "day"].iter().any(|word| simplified(header).contains(word))
}

/// Whether a column of numbers holds the times between arrivals, and not their instants.
pub(super) fn is_named_as_gaps(header: &str) -> bool {
    simplified(header).contains("interarriv")
}

fn content(sheet: &Sheet, column: usize) -> Content {
    let compact = is_named_as_date(&sheet.headers[column]);
    let of_cell = |cell: &String| {
        let number = [DecimalMark::Point, DecimalMark::Comma].iter().any(|mark| mark.parse(cell).is_some());
        match Stamp::parse(cell, compact)
            .filter(|_| compact || !number)
            .map(|stamp| (stamp.date.is_some(), stamp.seconds.is_some()))
        {
            Some((true, true)) => Content::DateAndTime,
            Some((true, false)) => Content::Date,
            Some(_) => Content::Time,
            None if number => Content::Number,
            None if duration::terms(cell).is_some() => Content::Measure,
            None => Content::Text,
        }
    };
    let mut contents: Vec<Content> =
        sheet.sample.iter().filter_map(|row| row.get(column)).filter(|cell| !is_missing(cell)).map(of_cell).collect();
    contents.sort_unstable();
    contents.get(contents.len().saturating_sub(1) / 2).copied().unwrap_or(Content::Text)
}

struct Chooser<'a> {
    sheet: &'a Sheet,
    contents: Vec<Content>,
    taken: Vec<usize>,
}

impl Chooser<'_> {
    fn free(&self, contents: &[Content]) -> Vec<usize> {
        (0..self.contents.len())
            .filter(|column| contents.contains(&self.contents[*column]) && !self.taken.contains(column))
            .collect()
    }

    fn name(&self, column: usize) -> String {
        simplified(&self.sheet.headers[column])
    }

    /// The columns whose names hold the earliest of `words` that any holds.
    fn named(&self, contents: &[Content], words: &[&str]) -> Vec<usize> {
        let holding = |word: &&str| {
            self.free(contents)
                .into_iter()
                .filter(|&column| self.name(column).contains(word) && !is_named_as_gaps(&self.name(column)))
                .collect::<Vec<_>>()
        };
        words.iter().map(holding).find(|columns| !columns.is_empty()).unwrap_or_default()
    }

    /// Takes the one candidate; several are for the user to settle with `flag`.
    fn take(&mut self, candidates: Vec<usize>, flag: &str) -> Result<Option<usize>> {
        if candidates.len() > 1 {
            let names = listed(candidates.iter().map(|&column| format!("`{}`", self.sheet.headers[column])), "or");
            return Err(Error::input(format!(
                "{}: it is not plain which column is meant, {names}; choose one with `--{flag}`",
                self.sheet.name
            )));
        }
        self.taken.extend(&candidates);
        Ok(candidates.first().copied())
    }

    /// One column, or two with a comma or a plus between them.
    fn given(&mut self, names: Option<&String>) -> Result<Vec<usize>> {
        let Some(names) = names else { return Ok(Vec::new()) };
        let pair = |error| {
            names
                .split_once([',', '+'])
                .map_or(Err(error), |(first, second)| Ok(vec![self.sheet.find(first)?, self.sheet.find(second)?]))
        };
        let columns = self.sheet.find(names).map(|column| vec![column]).or_else(pair)?;
        self.taken.extend(&columns);
        Ok(columns)
    }

    /// Counts are whole numbers that go up and down, which arrival times do not.
    fn looks_like_counts(&self, column: usize) -> bool {
        let values: Vec<f64> =
            self.sheet.sample.iter().filter_map(|row| DecimalMark::Point.parse(row.get(column)?)).collect();
        let name = self.name(column);
        let named = name == "n"
            || COUNTS
                .iter()
                .any(|word| name.ends_with(word) && !name.ends_with("account") && !name.ends_with("discount"));
        named
            && values.iter().all(|value| value.fract() == 0.0)
            && (!values.is_sorted()
                || self.contents.len() > 1
                    && self.free(&[Content::DateAndTime, Content::Date, Content::Time]).len() == 1)
    }

    fn arrival(&mut self, counted: bool) -> Result<Option<usize>> {
        let (clock, any) =
            ([Content::DateAndTime, Content::Time], [Content::DateAndTime, Content::Time, Content::Number]);
        let exactly = |names: &[&str]| {
            self.free(&any)
                .into_iter()
                .filter(|&column| names.contains(&self.name(column).as_str()))
                .collect::<Vec<_>>()
        };
        let not_ends = self
            .free(&clock)
            .into_iter()
            .filter(|&column| !ENDS.iter().chain(DURATIONS).any(|word| self.name(column).contains(word)))
            .collect();
        let lists = [
            self.named(&clock, ARRIVALS),
            self.named(&any, ARRIVALS),
            exactly(&["time", "t", "datetime"]),
            self.named(&any, STARTS),
            not_ends,
            self.free(&[Content::Number]).into_iter().filter(|&column| is_named_as_gaps(&self.name(column))).collect(),
        ];
        let of_intervals = [
            exactly(HOURS),
            self.named(&any, &["interval", "time", "minute", "period", "date"]),
            self.free(&[Content::Date]),
        ];
        self.take(
            lists
                .into_iter()
                .chain(of_intervals.into_iter().filter(|_| counted))
                .find(|list| !list.is_empty())
                .unwrap_or_default(),
            "arrival",
        )
    }

    /// Among several starts and ends, those of the service.
    fn span(&self, arrival: Option<usize>) -> Option<(usize, usize)> {
        let one = |words: &[&str]| {
            let holds = |column: &usize| {
                words.iter().any(|word| self.name(*column).contains(word)) && self.contents[*column] <= Content::Number
            };
            let all: Vec<usize> = (0..self.contents.len())
                .filter(holds)
                .filter(|&column| {
                    Some(self.contents[column] == Content::Number)
                        == arrival.map(|arrival| self.contents[arrival] == Content::Number)
                        || arrival.is_none()
                })
                .collect();
            if all.len() == 1 {
                all.first().copied()
            } else {
                all.into_iter().find(|&column| self.name(column).contains("ser"))
            }
        };
        one(STARTS).or(arrival).zip(one(ENDS)).filter(|(start, end)| start != end)
    }
}

pub(super) fn choose(sheet: &Sheet, fit: &Fit, fitted: &mut Fitted) -> Result<Columns> {
    let mut chooser = Chooser {
        sheet,
        contents: (0..sheet.headers.len()).map(|column| content(sheet, column)).collect(),
        taken: Vec::new(),
    };
    let (arrival, service) = (chooser.given(fit.arrival.as_ref())?, chooser.given(fit.service.as_ref())?);
    let mut columns = Columns {
        count: chooser.given(fit.count.as_ref())?.pop(),
        class: chooser.given(fit.class.as_ref())?.pop(),
        ..Columns::default()
    };
    columns.class =
        columns.class.or((0..sheet.headers.len())
            .find(|&column| chooser.name(column) == "class" && !chooser.taken.contains(&column)));
    chooser.taken.extend(columns.class);
    let lengths = [Content::Number, Content::Time, Content::Measure];
    let per_customer = !service.is_empty() || !chooser.named(&lengths, DURATIONS).is_empty();
    if columns.count.is_none() && !per_customer {
        columns.count = chooser.take(
            chooser.free(&[Content::Number]).into_iter().filter(|&column| chooser.looks_like_counts(column)).collect(),
            "count",
        )?;
    }
    (columns.date, columns.arrival) = match arrival[..] {
        [date, time] => (Some(date), Some(time)),
        [arrival] => (None, Some(arrival)),
        _ => (None, chooser.arrival(columns.count.is_some())?),
    };
    let needs_date =
        |&column: &usize| chooser.contents[column] == Content::Time || HOURS.contains(&chooser.name(column).as_str());
    if columns.date.is_none() && columns.arrival.as_ref().is_some_and(needs_date) {
        let lists = [
            chooser.named(&[Content::Date], ARRIVALS),
            chooser.free(&[Content::Date]),
            chooser.named(&[Content::DateAndTime, Content::Number], &["date"]),
        ];
        columns.date =
            chooser.take(lists.into_iter().find(|list| !list.is_empty()).unwrap_or_default(), "arrival DATE,TIME")?;
    }
    columns.span = chooser.span(columns.arrival);
    chooser.taken.extend(columns.span.into_iter().flat_map(|(start, end)| [start, end]));
    let lone = sheet.headers.len() == 1 || (columns.arrival.is_none() && chooser.free(&[Content::Number]).len() == 1);
    columns.service = match service[..] {
        [start, end] => Some(Service::Between(start, end)),
        [durations] => Some(Service::Durations(durations)),
        _ if fit.mean_service.is_some() || columns.count.is_some() => None,
        _ => {
            let named = Some(chooser.named(&lengths, DURATIONS)).filter(|named| !named.is_empty());
            let durations = chooser
                .take(named.unwrap_or_else(|| if lone { chooser.free(&lengths) } else { Vec::new() }), "service")?;
            durations.map(Service::Durations).or(columns.span.map(|(start, end)| Service::Between(start, end)))
        }
    };
    let unread = chooser.named(&[Content::Text], DURATIONS).into_iter().find_map(|column| {
        let cell = sheet.sample.iter().filter_map(|row| row.get(column)).find(|cell| !is_missing(cell))?;
        cell.starts_with(|sign: char| sign.is_ascii_digit()).then_some((&sheet.headers[column], cell))
    });
    if let Some((header, cell)) = unread.filter(|_| columns.service.is_none() && fit.mean_service.is_none()) {
        return Err(Error::input(format!(
            "{}: `{header}` holds text such as `{cell}`; keep bare numbers there, and name their unit in the header, as in `duration (min)`",
            sheet.name
        )));
    }
    columns.contents = chooser.contents;
    describe(sheet, &columns, fitted).map(|()| columns)
}

fn describe(sheet: &Sheet, columns: &Columns, fitted: &mut Fitted) -> Result<()> {
    let name = |column: usize| format!("`{}`", sheet.headers[column]);
    let service = columns.service.map(|service| match service {
        Service::Durations(column) => format!("service from {}", name(column)),
        Service::Between(start, end) => format!("service from {} to {}", name(start), name(end)),
    });
    let what = match columns.arrival {
        _ if columns.count.is_some() => "intervals",
        Some(column) if is_named_as_gaps(&sheet.headers[column]) => "times between arrivals",
        _ => "arrivals",
    };
    let arrival = columns
        .arrival
        .map(|column| format!("{what} from {}", listed(columns.date.into_iter().chain([column]).map(name), "and")));
    let chosen: Vec<String> = [arrival, columns.count.map(|column| format!("counts from {}", name(column))), service]
        .into_iter()
        .flatten()
        .collect();
    if chosen.is_empty() {
        let names = listed((0..sheet.headers.len()).map(name), "and");
        return Err(Error::input(format!(
            "{}: it is not plain what the columns {names} hold; name them with `--arrival`, `--service` or `--count`",
            sheet.name
        )));
    }
    let class = columns.class.map(|column| format!("classes from {}", name(column)));
    fitted.diagnostics.push(format!("Columns: {}.", chosen.into_iter().chain(class).collect::<Vec<_>>().join("; ")));
    if matches!(columns.service, Some(Service::Between(start, _)) if Some(start) == columns.arrival && !simplified(&sheet.headers[start]).contains("start"))
    {
        fitted.warnings.push(
            "the time from arrival to departure is taken as service, so any waiting in it is counted as work".into(),
        );
    }
    Ok(())
}
