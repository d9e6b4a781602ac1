//! Lengths of time as people write them: "4", "20s" or "1h 30m".

use std::str::FromStr;

use super::unit::TimeUnit;

/// A number as it is written, with its unit.
pub(crate) struct Term<'a> {
    pub number: &'a str,
    pub unit: TimeUnit,
}

/// The terms of a text such as "1h 30m"; at least one. The units must fall from left to right.
pub(crate) fn terms(text: &str) -> Option<Vec<Term<'_>>> {
    let mut terms: Vec<Term> = Vec::new();
    let mut rest = text.trim();
    while rest.starts_with(|sign: char| sign.is_ascii_digit() || sign == '.') {
        let (term, after) = split_first_term(rest)?;
        if terms.last().is_some_and(|previous| previous.unit.seconds <= term.unit.seconds) {
            return None;
        }
        terms.push(term);
        rest = after;
    }
    (rest.is_empty() && !terms.is_empty()).then_some(terms)
}

/// The first term, and what follows it and any point or comma.
fn split_first_term(text: &str) -> Option<(Term<'_>, &str)> {
    let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
    let word_length = rest.find(|sign: char| !sign.is_alphabetic()).unwrap_or(rest.len());
    let (word, rest) = rest.split_at(word_length);

    let term = Term { number: number.trim_end(), unit: TimeUnit::after_amount(word)? };
    Some((term, rest.strip_prefix(['.', ',']).unwrap_or(rest).trim_start()))
}

/// What a flag or a target gives for a time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Amount {
    pub value: f64,
    /// `None` for a bare number, which is in the scenario's unit.
    pub unit: Option<TimeUnit>,
}

impl Amount {
    pub fn bare(value: f64) -> Self {
        Self { value, unit: None }
    }

    /// `None` if it has a unit, and the scenario has none.
    pub fn in_unit(self, wanted: Option<TimeUnit>) -> Option<f64> {
        match self.unit {
            None => Some(self.value),
            Some(own) => Some(wanted?.convert(self.value, own)),
        }
    }

    /// As [`Self::in_unit`], with the cause and the remedy in words.
    pub fn in_scenario(self, unit: Option<TimeUnit>) -> Result<f64, String> {
        self.in_unit(unit).ok_or_else(|| {
            "a time with a unit needs the scenario's own; add a line such as `unit = \"minutes\"` at its top, or give a \
             queue such as M/M/3 its times with units"
                .into()
        })
    }
}

impl FromStr for Amount {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "give a number, or a time with its unit such as 20s, 4min or 1h30m";
        if let Ok(value) = text.trim().parse() {
            return Ok(Self::bare(value));
        }
        let terms = terms(text).ok_or(FORM)?;
        let unit = terms[terms.len() - 1].unit;
        let mut value = 0.0;
        for term in terms {
            value += unit.convert(term.number.parse().map_err(|_| FORM)?, term.unit);
        }
        Ok(Self { value, unit: Some(unit) })
    }
}
