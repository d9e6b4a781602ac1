//! Rows grouped by what they are about, so that methods can be set side by side.

use super::grouping::distinct;
use crate::table::{Kind, Row, Stat};

/// What the methods say of one quantity of one system.
#[derive(Debug, Clone)]
pub(super) struct Quantity<'a> {
    /// At least one, the measured or else the simulated one first.
    pub rows: Vec<&'a Row>,
}

impl<'a> Quantity<'a> {
    /// Groups neighbouring rows.
    pub fn group(rows: impl IntoIterator<Item = &'a Row>) -> Vec<Self> {
        let rows: Vec<&Row> = rows.into_iter().collect();
        let groups = rows.chunk_by(|a, b| a.is_about_the_same_as(b));
        groups.map(|rows| Self { rows: rows.to_vec() }).collect()
    }

    /// It has the columns that all the rows share.
    pub fn first(&self) -> &'a Row {
        self.rows[0]
    }

    pub fn of_kind(&self, kind: Kind) -> Option<&'a Row> {
        self.rows.iter().copied().find(|row| row.kind == kind)
    }

    pub fn by_method(&self, method: &str) -> Option<&'a Row> {
        self.rows.iter().copied().find(|row| row.method == method)
    }

    pub fn simulated(&self) -> Option<&'a Row> {
        self.of_kind(Kind::Estimate)
    }

    /// What the others are set beside: the measured row, or else the simulated one.
    pub fn observed(&self) -> Option<&'a Row> {
        self.of_kind(Kind::Measured).or(self.simulated())
    }

    /// The exact row, or else the simulated one.
    pub fn reference(&self) -> Option<&'a Row> {
        self.of_kind(Kind::Exact).or(self.simulated())
    }

    /// A row's value over that of the reference. A distance is an error already, and has none.
    pub fn ratio_to_reference(&self, row: &Row) -> Option<f64> {
        let ratio = row.value / self.reference()?.value;
        (ratio.is_finite() && row.stat != Stat::Distance).then_some(ratio)
    }
}

pub(super) fn all_rows<'a>(quantities: &[Quantity<'a>]) -> impl Iterator<Item = &'a Row> {
    quantities.iter().flat_map(|quantity| quantity.rows.iter().copied())
}

/// The methods that are an approximation somewhere among `rows`, in their order.
pub(super) fn approximations<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<&'a str> {
    let approximate = rows.into_iter().filter(|row| row.kind == Kind::Approximation);
    distinct(approximate.map(|row| row.method.as_str()))
}
