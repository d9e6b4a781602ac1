//! What the laws say about a model.

use std::collections::BTreeMap;

use crate::model::{Key, Subject};
use crate::table::{Kind, LawUse};

/// Points at which whole cdfs are wanted, beside the rows.
pub(crate) type Grids = BTreeMap<Subject, Vec<f64>>;

#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub value: f64,
    pub kind: Kind,
    pub note: Option<String>,
    /// The absolute error that the solver states; 0 if it states none.
    pub error: f64,
}

/// What one law gives.
#[derive(Debug)]
pub(crate) struct Answer {
    pub method: &'static str,
    pub rows: BTreeMap<Key, Value>,
    /// The cdf at each point of the subject's grid, where it could be found.
    pub curves: BTreeMap<Subject, (Kind, Vec<Option<f64>>)>,
}

#[derive(Debug, Default)]
pub(crate) struct Solution {
    pub answers: Vec<Answer>,
    /// Every law that was tried, with its reason if it declined.
    pub uses: Vec<LawUse>,
    /// Why rows are missing that a law could have given.
    pub left_out: Vec<String>,
}
