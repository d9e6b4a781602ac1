//! The closing words of a measured result: on the laws, and then on the model.

use super::path_laws::{DISTRIBUTIONAL, LITTLE};
use crate::table::{Kind, LawUse, Row};
use crate::units::TimeFrame;
use crate::words::{count, counted, listed, rounded};

const MOST_FAILURES_SHOWN: usize = 4;
const DIGITS: usize = 4;

struct Law {
    name: &'static str,
    method: &'static str,
    is_over_time: bool,
    source: &'static str,
}

const LAWS: [Law; 3] = [
    Law { name: "Little's law", method: LITTLE, is_over_time: false, source: "Little (1961)" },
    Law {
        name: "The distributional law",
        method: DISTRIBUTIONAL,
        is_over_time: false,
        source: "Haji and Newell (1971)",
    },
    Law {
        name: "The transient law",
        method: LITTLE,
        is_over_time: true,
        source: "Bertsimas and Mourtzinou (1995), Corollary 1",
    },
];

impl Law {
    fn rows<'a>(&self, rows: &'a [Row]) -> Vec<&'a Row> {
        let is_own =
            |row: &&Row| row.kind == Kind::Law && row.method == self.method && row.t.is_some() == self.is_over_time;
        rows.iter().filter(is_own).filter(|row| row.verdict.is_some()).collect()
    }

    fn lack(&self) -> &'static str {
        if self.is_over_time { "it needs five days or periods" } else { "the log is too short, or lacks some stays" }
    }
}

pub(super) fn law_uses(rows: &[Row]) -> Vec<LawUse> {
    let of_law = |law: &Law| LawUse {
        method: law.method.into(),
        system: format!("{}, on a log", law.name),
        source: law.source.into(),
        declined: law.rows(rows).is_empty().then(|| law.lack().into()),
    };
    LAWS.iter().map(of_law).collect()
}

pub(super) fn of_laws(rows: &[Row]) -> Vec<String> {
    let mut lines = Vec::new();
    for law in &LAWS {
        let rows = law.rows(rows);
        if rows.is_empty() {
            lines.push(format!("{} is not tested: {}.", law.name, law.lack()));
            continue;
        }
        let mut holding = Vec::new();
        let mut failing = Vec::new();
        for of_metric in rows.chunk_by(|a, b| a.metric == b.metric) {
            match of_metric.iter().find(|row| row.fails()) {
                Some(row) => {
                    failing.push(format!("fails for {}, since {}", row.metric, row.note.as_deref().unwrap_or_default()))
                }
                None => holding.push(of_metric[0].metric.name()),
            }
        }
        let holds = (!holding.is_empty()).then(|| format!("holds for {}", listed(holding, "and")));
        lines.push(format!("{} {}.", law.name, Vec::from_iter(holds.into_iter().chain(failing)).join("; it ")));
    }
    lines
}

/// The last line stands by itself.
pub(super) fn of_model(rows: &[Row], frame: TimeFrame) -> Vec<String> {
    let judged = rows.iter().filter(|row| row.kind == Kind::Estimate && row.verdict.is_some()).count();
    let mut failures: Vec<(&Row, &Row)> = Vec::new();
    let mut measured = &rows[0];
    for row in rows {
        measured = if row.kind == Kind::Measured { row } else { measured };
        failures.extend((row.kind == Kind::Estimate && row.fails()).then_some((measured, row)));
    }
    if failures.is_empty() {
        return vec![format!(
            "The model agrees with the log in all {}. A true model fails this test once in 100.",
            counted(judged, "row")
        )];
    }

    failures.sort_by_key(|(row, _)| {
        (row.t.is_some(), !row.is_summary(), !row.is_overall(), !row.metric.judges_service() && row.metric.is_count())
    });
    let line = |(measured, model): &(&Row, &Row)| {
        let time = measured.t.map(|time| format!(" from {}", frame.instant(time))).unwrap_or_default();
        let [model, real] = [model, measured].map(|row| rounded(row.value, DIGITS));
        format!("{}{time}: the model gives {model} and the log {real}.", measured.label_without_time())
    };
    let mut lines: Vec<String> = failures.iter().take(MOST_FAILURES_SHOWN).map(line).collect();
    lines.push(format!("The model DIFFERS from the log in {} of {}.", count(failures.len()), counted(judged, "row")));
    lines
}
