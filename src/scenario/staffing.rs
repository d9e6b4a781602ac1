//! Reading a staffing schedule, from lists or from a file.

use serde_json::{Value as Json, json};

use super::distribution::{MOST_INLINED, columns_of_file};
use super::field::Field;
use super::profile::{MOST_PIECES, check_times, rows_in_order};
use super::table::Table;
use crate::error::Result;
use crate::model::{Shift, Shifts};
use crate::numerics::same;
use crate::{limits, words};

pub(super) const KEYS: &[&str] = &["times", "values", "period", "file", "decimal"];
const WHAT_IS_GIVEN: &str = "number of servers";

/// How many servers a station has.
pub(super) struct Staff {
    /// The most that are ever on duty; `None` for infinitely many.
    pub most: Option<usize>,
    pub shifts: Option<Shifts>,
}

impl Staff {
    pub fn fixed(servers: Option<usize>) -> Self {
        Self { most: servers, shifts: None }
    }
}

pub(super) fn read(field: &Field) -> Result<Staff> {
    let table = Table::new(field, KEYS)?;
    let period = table.read("period", Field::positive)?;
    let shifts = if table.has("file") { from_file(&table, period)? } else { from_lists(&table)? };

    let (first, last) = (shifts[0], shifts[shifts.len() - 1]);
    if let Some(period) = table.get("period") {
        // A closing row at the period itself repeats the first.
        let holds_all = |period: f64| period > last.from || (period == last.from && last.servers == first.servers);
        period.number_that(holds_all, "later than the last of the times")?;
    }

    let most = shifts.iter().map(|shift| shift.servers).max().unwrap_or(0);
    if most == 0 {
        return Err(field.error("nobody is ever on duty", "give at least one shift a server"));
    }
    Ok(Staff { most: Some(most), shifts: Shifts::new(shifts, period) })
}

fn from_lists(table: &Table) -> Result<Vec<Shift>> {
    table.forbid(&["decimal"], "belongs to a file", "remove it")?;
    let times_field = table.need("times")?;
    let times = times_field.list_of(MOST_PIECES, Field::non_negative)?;
    let count = |field: &Field| Ok(field.count(0, limits::SERVERS)? as f64);
    let servers = table.need("values")?.matching_list(times.len(), count)?;
    check_times(&times, WHAT_IS_GIVEN, &times_field)?;
    Ok(times.into_iter().zip(servers).map(|(from, servers)| Shift { from, servers: servers as usize }).collect())
}

fn from_file(table: &Table, period: Option<f64>) -> Result<Vec<Shift>> {
    table.forbid(&["times", "values"], "cannot stand beside `file`", "give either `file`, or `times` and `values`")?;
    let file = table.need("file")?;
    let data = columns_of_file(table, &["time", "servers"])?;
    let (times, servers) = rows_in_order(&data);
    check_times(&times, WHAT_IS_GIVEN, &file)?;

    let mut shifts = Vec::new();
    for (from, servers) in times.into_iter().zip(servers) {
        if !same(servers, servers.round()) || servers > limits::SERVERS as f64 {
            let message = format!("the row of time {} has {} servers", words::given(from), words::given(servers));
            let help = format!("give a whole number from 0 to the limit of {}", words::count(limits::SERVERS));
            return Err(file.error(&message, &help));
        }
        shifts.push(Shift { from, servers: servers.round() as usize });
    }
    if shifts.len() <= MOST_INLINED {
        table.field.resolves_to(schedule_as_json(&shifts, period));
    }
    Ok(shifts)
}

/// As it is written under `servers`.
pub(crate) fn schedule_as_json(shifts: &[Shift], period: Option<f64>) -> Json {
    let times: Json = shifts.iter().map(|shift| shift.from).collect();
    let values: Json = shifts.iter().map(|shift| shift.servers).collect();
    let mut schedule = json!({ "times": times, "values": values });
    if let Some(period) = period {
        schedule["period"] = period.into();
    }
    schedule
}
