//! The tables of a staffing plan: its shifts, and how it and Erlang C's do against each target.

use super::block::{Block, headed_table_blocks};
use super::text_table::{Alignment, TextTable};
use crate::table::{Attainment, Staffing};
use crate::units::TimeFrame;
use crate::words::rounded;

const VALUE_DIGITS: usize = 4;
const ERROR_DIGITS: usize = 2;

pub(super) fn blocks(staffing: &Staffing, frame: TimeFrame) -> Vec<Block> {
    let mut blocks = headed_table_blocks("Plan", shifts(staffing, frame));
    blocks.extend(headed_table_blocks("Targets", targets(staffing, frame)));
    blocks
}

fn shifts(staffing: &Staffing, frame: TimeFrame) -> TextTable {
    let mut table = TextTable::default();
    table.add_columns(Alignment::Right, ["from", "to", "offered load", "servers", "by Erlang C"]);
    let mut ends = staffing.ends();
    for shift in &staffing.shifts {
        let end = ends.next();
        table.lines.push(vec![
            end.map(|_| frame.instant(shift.from)).unwrap_or_default(),
            end.map(|end| frame.instant(end)).unwrap_or_default(),
            shift.offered_load.map(|load| format!("{load:.1}")).unwrap_or_default(),
            shift.servers.to_string(),
            shift.erlang_c.map(|servers| servers.to_string()).unwrap_or_default(),
        ]);
    }
    table
}

fn targets(staffing: &Staffing, frame: TimeFrame) -> TextTable {
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["target", "staff"]);
    table.add_columns(Alignment::Right, [if staffing.end.is_some() { "worst value" } else { "value" }, "at t"]);
    table.add_columns(Alignment::Left, ["verdict"]);
    for target in &staffing.targets {
        // The values beside it are in the scenario's unit.
        let has_unit = !target.target.ends_with(|letter: char| letter.is_ascii_digit());
        let bound = if has_unit { format!(" ({})", rounded(target.bound, VALUE_DIGITS)) } else { String::new() };
        table.lines.push(line(&format!("{}{bound}", target.target), "the plan", &target.under_plan, frame));
        table.lines.extend(target.under_erlang_c.iter().map(|usual| line("", "by Erlang C", usual, frame)));
    }
    table
}

fn line(target: &str, staff: &str, attainment: &Attainment, frame: TimeFrame) -> Vec<String> {
    let error = attainment.half_width.map(|half_width| format!(" ± {}", rounded(half_width, ERROR_DIGITS)));
    let verdict = match (attainment.missed, attainment.course.len()) {
        (0, _) => "met".into(),
        (_, 0) => "missed".into(),
        (missed, times) => format!("missed at {missed} of {times} times"),
    };
    let value = rounded(attainment.worst, VALUE_DIGITS) + &error.unwrap_or_default();
    vec![
        target.into(),
        staff.into(),
        value,
        attainment.worst_at.map(|time| frame.instant(time)).unwrap_or_default(),
        verdict,
    ]
}
