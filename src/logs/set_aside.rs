//! The rows of a log that cannot be used, counted by their flaw. They stop the reading if they could bias it.

use std::collections::BTreeMap;

use super::class_names::ClassNames;
use super::reading::{Source, Unreadable};
use super::remarks::Remarks;
use super::sample;
use super::survey::Survey;
use crate::error::Result;
use crate::words::{count, counted, rounded};

/// Rows with one flaw are many if they pass this share of all, and this number.
const MANY: f64 = 0.05;
const ALWAYS_FEW: usize = 2;
/// Fewer than this show no pattern.
const LEAST_FOR_A_PATTERN: usize = 5;
/// They have a pattern if this share of them is written alike, or follows another.
const MOSTLY: f64 = 0.8;
/// They differ from the rest if a share is this many standard errors off, which chance does once in 15,000.
const STANDARD_ERRORS: f64 = 4.0;
const MOST_KEPT: usize = 10_000;
const LETTERS_QUOTED: usize = 40;

/// In the order in which they are reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flaw {
    Totals,
    NoClass,
    BadCount,
    NoTime,
    NoCase,
    NoWait,
    NoDuration,
    NegativeDuration,
    CutShort,
}

impl Flaw {
    /// What follows "set aside 3 rows".
    fn words(self) -> &'static str {
        match self {
            Self::Totals => "of totals",
            Self::NoClass => "whose class is missing or spoilt",
            Self::BadCount => "whose count is missing, negative or no whole number",
            Self::NoTime => "whose time is missing or cannot be read",
            Self::NoCase => "whose case is missing, or has no arrival",
            Self::NoWait => "whose wait is missing, negative or cannot be read",
            Self::NoDuration => "whose duration is missing or cannot be read",
            Self::NegativeDuration => "whose duration is negative",
            Self::CutShort => "whose service had not ended when the log was taken",
        }
    }

    /// Whether the row still counts as an arrival.
    fn keeps_arrival(self) -> bool {
        matches!(self, Self::NoWait | Self::NoDuration | Self::NegativeDuration | Self::CutShort)
    }
}

/// What is known of a row that has a flaw.
#[derive(Clone, Copy)]
pub(super) struct FlawedRow<'a> {
    pub line: u64,
    /// The cell at fault.
    pub cell: &'a str,
    /// How many rows come before it.
    pub place: usize,
    pub class: Option<u8>,
    /// Its duration if its time is at fault, and else its wait; NaN if that is not known.
    pub companion: f64,
}

impl FlawedRow<'_> {
    pub fn on(line: u64) -> Self {
        Self { line, cell: "", place: 0, class: None, companion: f64::NAN }
    }
}

#[derive(Default)]
pub(super) struct SetAside {
    by_flaw: BTreeMap<Flaw, FlawedRows>,
}

#[derive(Default)]
struct FlawedRows {
    count: usize,
    first_line: u64,
    first_cell: String,
    /// How many are written like the first, in cells with digits.
    alike: usize,
    first_place: usize,
    last_place: usize,
    /// How many follow another at once.
    adjacent: usize,
    classes: Vec<u8>,
    companions: Vec<f64>,
}

/// The rows that could be read, to which the others are compared.
#[derive(Default)]
pub(super) struct Rest<'a> {
    pub classes: &'a [u8],
    pub waits: &'a [f64],
    pub services: &'a [f64],
}

impl SetAside {
    pub fn add(&mut self, flaw: Flaw, row: FlawedRow) {
        let rows = self.by_flaw.entry(flaw).or_default();
        if rows.count == 0 {
            rows.first_line = row.line;
            rows.first_cell = row.cell.chars().take(LETTERS_QUOTED).collect();
            rows.first_place = row.place;
        }
        rows.adjacent += usize::from(rows.count > 0 && row.place == rows.last_place + 1);
        rows.last_place = row.place;
        rows.count += 1;
        if rows.count <= MOST_KEPT {
            let has_digits = row.cell.contains(|sign: char| sign.is_ascii_digit());
            rows.alike += usize::from(has_digits && shape_of(row.cell) == shape_of(&rows.first_cell));
            rows.classes.extend(row.class);
            rows.companions.push(row.companion);
        }
    }

    /// Warns of each flaw, or stops at one that could bias the result. The file has so many `rows` in all.
    pub fn judge(
        &self,
        survey: &Survey,
        rows: usize,
        rest: &Rest,
        names: &ClassNames,
        remarks: &mut Remarks,
    ) -> Result<()> {
        for (&flaw, flawed) in &self.by_flaw {
            let example =
                if flawed.first_cell.is_empty() { String::new() } else { format!(": `{}`", flawed.first_cell) };
            let place = format!("the first on line {}{example}", flawed.first_line);
            let may_bias = flaw != Flaw::Totals && survey.reading.unreadable == Unreadable::Stop;
            if let Some(cause) = may_bias.then(|| flawed.peculiarity(flaw, rows, rest, names)).flatten() {
                let option = survey.reading.source.option("unreadable", "skip");
                let outcomes = match (flaw, survey.reading.source) {
                    (Flaw::NoWait | Flaw::NoDuration, Source::Flags) => {
                        " (`--wait` and `--abandoned` for those who gave up)"
                    }
                    _ => "",
                };
                return Err(survey.file.error(&format!(
                    "there are {} {} ({place}), and {cause}, so leaving them out could bias the result; correct them, \
                     name other columns{outcomes}, or give {option} to go on without them",
                    counted(flawed.count, "row"),
                    flaw.words()
                )));
            }
            let kept =
                if flaw.keeps_arrival() && !rest.classes.is_empty() { "; each still counts as an arrival" } else { "" };
            remarks.warn(format!(
                "set aside {} of {} {} ({place}){kept}",
                counted(flawed.count, "row"),
                count(rows),
                flaw.words()
            ));
        }
        Ok(())
    }
}

impl FlawedRows {
    /// What makes them many, or unlike the rest.
    fn peculiarity(&self, flaw: Flaw, rows: usize, rest: &Rest, names: &ClassNames) -> Option<String> {
        let share = self.count as f64 / rows as f64;
        if share > 0.5 || (share > MANY && self.count > ALWAYS_FEW) {
            return Some(format!("they are {} % of all", rounded(100.0 * share, 2)));
        }
        if self.count < LEAST_FOR_A_PATTERN || flaw == Flaw::CutShort {
            return None;
        }
        let is_at_an_end = self.first_place == 0 || self.last_place + 1 == rows;
        if self.alike as f64 >= MOSTLY * self.companions.len() as f64 && flaw != Flaw::NegativeDuration {
            return Some("they are all written in one way of their own".into());
        }
        if (self.adjacent + 1) as f64 >= MOSTLY * self.count as f64 && !is_at_an_end {
            return Some("they stand together".into());
        }
        if let Some(class) = self.crowded_class(rest.classes) {
            return Some(format!("far too many of them are of the class `{}`", names.name(class.into())));
        }
        let (others, what) =
            if flaw == Flaw::NoDuration { (rest.waits, "waits") } else { (rest.services, "durations") };
        self.differ_in_size(others).then(|| format!("their {what} differ from the others'"))
    }

    fn crowded_class(&self, all: &[u8]) -> Option<u8> {
        let share_in = |classes: &[u8], class: u8| {
            classes.iter().filter(|&&own| own == class).count() as f64 / classes.len() as f64
        };
        let is_crowded = |&class: &u8| {
            let own = share_in(&self.classes, class);
            own * self.classes.len() as f64 >= LEAST_FOR_A_PATTERN as f64
                && excess(own, share_in(all, class), self.classes.len()) > STANDARD_ERRORS
        };
        (0..=self.classes.iter().copied().max()?).find(is_crowded)
    }

    fn differ_in_size(&self, others: &[f64]) -> bool {
        let others: Vec<f64> = others.iter().copied().step_by(others.len() / MOST_KEPT + 1).collect();
        let middle = sample::median(sample::known(&others));
        let above = |values: &[f64]| sample::share(values, |value| value > middle);
        let size = sample::known(&self.companions).count();
        middle.is_finite() && excess(above(&self.companions), above(&others), size).abs() > STANDARD_ERRORS
    }
}

/// By how many standard errors a share among `size` rows passes the `usual` one.
fn excess(share: f64, usual: f64, size: usize) -> f64 {
    let stabilised = |share: f64| 2.0 * share.sqrt().asin();
    (stabilised(share) - stabilised(usual)) * (size as f64).sqrt()
}

/// A cell with one 0 for each run of digits, and one letter for each word.
fn shape_of(cell: &str) -> Vec<char> {
    let kind = |sign: char| match sign {
        '0'..='9' => '0',
        _ if sign.is_alphabetic() => 'a',
        _ => sign,
    };
    let mut shape: Vec<char> = cell.chars().take(LETTERS_QUOTED).map(kind).collect();
    shape.dedup();
    shape
}
