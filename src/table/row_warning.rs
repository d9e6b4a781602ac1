//! Warnings that are about some rows and no others, so that a report need give them only with those rows.

use super::row::Row;

/// Saved results keep a warning as text, so each is known again by its opening, and its rows by their note.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum RowWarning {
    HeavyTail,
    LongTail,
    FewBeyondQuantile,
    FewSamples,
    FewPeriodsEnd,
}

impl RowWarning {
    const ALL: [Self; 5] =
        [Self::HeavyTail, Self::LongTail, Self::FewBeyondQuantile, Self::FewSamples, Self::FewPeriodsEnd];

    pub fn of_text(warning: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| warning.contains(kind.opening()))
    }

    /// What each of its rows carries.
    pub fn note(self) -> &'static str {
        match self {
            Self::HeavyTail => "heavy tail: the interval is not reliable",
            Self::LongTail => "long tail: the interval is not reliable",
            Self::FewBeyondQuantile => "too few observations lie beyond this quantile",
            Self::FewSamples => "a few samples carry the variance: the interval is not reliable",
            Self::FewPeriodsEnd => "too few busy periods end: the estimate is too low",
        }
    }

    pub fn is_about(self, row: &Row) -> bool {
        row.notes().any(|note| note == self.note())
    }

    fn opening(self) -> &'static str {
        match self {
            Self::HeavyTail => {
                "under so heavy a tail the estimate has infinite variance, so it tends to be too low and its interval too \
                 narrow: "
            }
            Self::LongTail => {
                "the run is too short for so long a tail: much rests on times too rare for it to have drawn, so the \
                 interval tends to be too narrow: "
            }
            Self::FewBeyondQuantile => "too few observations lie beyond the ",
            Self::FewSamples => "a few samples carry the variance, so the interval may be too narrow: ",
            Self::FewPeriodsEnd => {
                "too few busy periods end within a replica, and the longest are cut off, so the estimate is too low: "
            }
        }
    }

    pub fn sentence(self, rows: &str, remedy: &str) -> String {
        format!("{}{rows}; {remedy}", self.opening())
    }

    /// An earlier `sentence`, about other `rows`.
    pub fn restated(self, sentence: &str, rows: &str) -> String {
        self.sentence(rows, sentence.rsplit("; ").next().unwrap_or_default())
    }
}
