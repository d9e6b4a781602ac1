//! The rows of a log that cannot be used, counted by their flaw.

use std::collections::BTreeMap;

use crate::words::counted;

/// In the order in which they are reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RowFlaw {
    Totals,
    NoClass,
    BadCount,
    NoTime,
    NothingToReplay,
    ZeroDuration,
    NoDuration,
    NegativeDuration,
}

impl RowFlaw {
    /// Whether nothing of the row is used. Else it still counts as an arrival.
    fn loses_row(self) -> bool {
        match self {
            Self::Totals | Self::NoClass | Self::BadCount | Self::NoTime | Self::NothingToReplay => true,
            Self::ZeroDuration | Self::NoDuration | Self::NegativeDuration => false,
        }
    }

    /// What follows "set aside 3 rows".
    fn words(self) -> &'static str {
        match self {
            Self::Totals => "altogether: a row of totals",
            Self::NoClass => "altogether: the class is missing",
            Self::BadCount => "altogether: the count is missing, negative or no whole number",
            Self::NoTime => "altogether: the time is missing or cannot be read",
            Self::NothingToReplay => "altogether: the duration is missing, negative or cannot be read",
            Self::ZeroDuration => "from the service law, though not from the arrivals: the duration is 0",
            Self::NoDuration => "from the service law: the duration is missing or cannot be read",
            Self::NegativeDuration => "from the service law: the duration is negative",
        }
    }
}

#[derive(Default)]
pub(super) struct SetAside {
    by_flaw: BTreeMap<RowFlaw, FlawedRows>,
}

struct FlawedRows {
    count: usize,
    first_line: u64,
}

impl SetAside {
    pub fn add(&mut self, flaw: RowFlaw, line: u64) {
        let rows = self.by_flaw.entry(flaw).or_insert(FlawedRows { count: 0, first_line: line });
        rows.count += 1;
    }

    /// The rows of which nothing is used.
    pub fn lost_rows(&self) -> usize {
        self.by_flaw.iter().filter(|(flaw, _)| flaw.loses_row()).map(|(_, rows)| rows.count).sum()
    }

    /// One for each flaw that was met.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.by_flaw.iter().map(|(flaw, rows)| {
            let count = counted(rows.count, "row");
            format!("set aside {count} {} (the first on line {})", flaw.words(), rows.first_line)
        })
    }
}
