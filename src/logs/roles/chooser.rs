//! The columns that have no role yet, and the options that name some.

use crate::error::{Error, Result};
use crate::logs::survey::{Content, Survey};
use crate::words::listed;

const NONE: &str = "none";

/// What an option says of its columns.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Given {
    Unsaid,
    None,
    One(usize),
    Two(usize, usize),
}

pub(super) struct Chooser<'a> {
    pub survey: &'a Survey<'a>,
    taken: Vec<usize>,
    pub class: Option<usize>,
}

impl<'a> Chooser<'a> {
    pub fn new(survey: &'a Survey<'a>) -> Self {
        Self { survey, taken: Vec::new(), class: None }
    }

    pub fn take(&mut self, columns: impl IntoIterator<Item = usize>) {
        self.taken.extend(columns);
    }

    /// Those that pass `test`.
    pub fn free(&self, test: impl Fn(usize) -> bool) -> Vec<usize> {
        (0..self.survey.columns.len()).filter(|&column| !self.taken.contains(&column) && test(column)).collect()
    }

    pub fn free_with(&self, content: Content) -> Vec<usize> {
        self.free(|column| self.survey.content(column) == content)
    }

    /// Takes one column, or two with a comma or a plus between them.
    pub fn take_given(&mut self, names: Option<&str>) -> Result<Given> {
        let Some(names) = names else { return Ok(Given::Unsaid) };
        let file = self.survey.file;
        match (file.find(names), names.split_once([',', '+'])) {
            (Ok(column), _) => {
                self.take([column]);
                Ok(Given::One(column))
            }
            (Err(_), Some((first, second))) => {
                let [first, second] = [file.find(first)?, file.find(second)?];
                self.take([first, second]);
                Ok(Given::Two(first, second))
            }
            _ if names.trim().eq_ignore_ascii_case(NONE) => Ok(Given::None),
            (Err(error), None) => Err(error),
        }
    }

    /// The same for an option that names one column at most.
    pub fn take_one_given(&mut self, flag: &str, names: Option<&str>) -> Result<Given> {
        match self.take_given(names)? {
            Given::Two(..) => Err(self.error(&format!("`--{flag}` names one column, not two"))),
            given => Ok(given),
        }
    }

    /// Those of `columns` whose names hold the earliest of `words` that any holds.
    pub fn best_named(&self, columns: &[usize], words: &[&str]) -> Vec<usize> {
        let holding =
            |word: &&str| Vec::from_iter(columns.iter().copied().filter(|&c| self.survey.is_named(c, &[word])));
        words.iter().map(holding).find(|named| !named.is_empty()).unwrap_or_default()
    }

    /// The only candidate, or the only one that its name speaks for. Several are for the user to settle with `flag`.
    pub fn only(&self, candidates: &[usize], words: &[&str], what: &str, flag: &str) -> Result<Option<usize>> {
        match (candidates, &self.best_named(candidates, words)[..]) {
            ([], _) => Ok(None),
            ([only], _) | (_, [only]) => Ok(Some(*only)),
            _ => Err(self.not_plain(what, candidates, flag)),
        }
    }

    pub fn not_plain(&self, what: &str, candidates: &[usize], flag: &str) -> Error {
        let options = listed(candidates.iter().map(|&column| self.survey.option(flag, &[column])), "or");
        self.error(&format!("it is not plain which column holds {what}; give {options}"))
    }

    pub fn quoted(&self, columns: impl IntoIterator<Item = usize>) -> String {
        listed(columns.into_iter().map(|column| self.survey.quoted(column)), "and")
    }

    pub fn error(&self, message: &str) -> Error {
        self.survey.file.error(message)
    }
}

impl Given {
    pub fn column(&self) -> Option<usize> {
        match *self {
            Self::One(column) => Some(column),
            _ => None,
        }
    }
}
