//! The warnings that a report gives: none about rows that it does not show.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use crate::table::{Results, Row, RowWarning};
use crate::words::counted;

struct Concerned {
    first: String,
    rows: usize,
}

/// The `shown` rows are looked at only if some warning is about rows.
pub(super) fn about(results: &Results, shown: impl Iterator<Item = impl Borrow<Row>>) -> Vec<String> {
    let kinds: Vec<RowWarning> = results.warnings.iter().filter_map(|warning| RowWarning::of_text(warning)).collect();
    if kinds.is_empty() {
        return results.warnings.clone();
    }

    let mut concerned: BTreeMap<RowWarning, Concerned> = BTreeMap::new();
    for row in shown {
        let row = row.borrow();
        // An uncontrolled estimate repeats the note of its partner.
        for &kind in kinds.iter().filter(|kind| row.method != Row::PLAIN && kind.is_about(row)).take(1) {
            concerned.entry(kind).or_insert_with(|| Concerned { first: name_of(row), rows: 0 }).rows += 1;
        }
    }

    let mut warnings = Vec::new();
    for warning in &results.warnings {
        let Some(kind) = RowWarning::of_text(warning) else {
            warnings.push(warning.clone());
            continue;
        };
        if let Some(Concerned { first, rows }) = concerned.remove(&kind) {
            let names = if rows == 1 { first } else { format!("{first} and {}", counted(rows - 1, "more row")) };
            warnings.push(kind.restated(warning, &names));
        }
    }
    warnings
}

fn name_of(row: &Row) -> String {
    match (&row.parameters, &row.case) {
        (Some(point), _) => format!("{} at {point}", row.label()),
        (None, Some(case)) => format!("{} of {case}", row.label()),
        (None, None) => row.label(),
    }
}
