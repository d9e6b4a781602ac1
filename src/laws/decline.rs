//! Why a law gives nothing, or withholds a row.

use std::fmt;

use crate::model::Uncovered;

pub(super) type Outcome<T = ()> = Result<T, Decline>;

/// Its text is what `--explain` prints.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Decline {
    /// The model has features that the law has not declared.
    Uncovered(Uncovered),
    /// Completes "it needs …".
    Needs(String),
    /// The law applies, but would pass a limit of size or of effort.
    TooLarge(String),
    /// The law applies, but its numerical method fails here.
    Unreliable(String),
    /// Why one row has no value, in a whole clause.
    NoValue(&'static str),
    /// It would keep a quick view waiting.
    PutOff,
    Interrupted,
    AddsNothing,
}

impl Decline {
    pub fn needs(what: &str) -> Self {
        Self::Needs(what.into())
    }

    pub fn unreliable(why: &str) -> Self {
        Self::Unreliable(why.into())
    }

    pub fn too_slow() -> Self {
        Self::TooLarge("it would take too long".into())
    }

    pub fn no_convergence() -> Self {
        Self::unreliable("its iteration does not converge")
    }

    /// Whether the law applies and still gave nothing, which is worth telling even without `--explain`.
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::TooLarge(_) | Self::Unreliable(_))
    }
}

impl From<Uncovered> for Decline {
    fn from(uncovered: Uncovered) -> Self {
        Self::Uncovered(uncovered)
    }
}

impl fmt::Display for Decline {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uncovered(uncovered) => uncovered.fmt(formatter),
            Self::Needs(what) => write!(formatter, "it needs {what}"),
            Self::TooLarge(why) => write!(formatter, "too large: {why}"),
            Self::Unreliable(why) => write!(formatter, "not reliable here: {why}"),
            Self::NoValue(why) => formatter.write_str(why),
            Self::PutOff => formatter.write_str("it is slow here; `--all` takes the time"),
            Self::Interrupted => formatter.write_str("it was interrupted"),
            Self::AddsNothing => formatter.write_str("it adds no row that was asked for"),
        }
    }
}
