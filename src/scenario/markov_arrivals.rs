//! Reading arrivals that follow a chain of phases.

use std::sync::Arc;

use super::field::Field;
use super::table::Table;
use super::{phase_type, profile};
use crate::dist::{Dist, MarkovArrivals};
use crate::error::Result;
use crate::model::Stream;
use crate::numerics::graph::{self, Graph};
use crate::numerics::matrix::Matrix;
use crate::{limits, words};

pub(super) const MAP_KEYS: &[&str] = &["dist", "d0", "d1", "rate"];
pub(super) const MMPP_KEYS: &[&str] = &["dist", "rates", "generator", "rate"];
/// A row may miss a sum of 0 by this share of its diagonal.
const SUM_TOLERANCE: f64 = 1e-9;

/// The rates of the moves between phases, without the diagonal that makes each row add to 0.
struct Moves<'a> {
    quiet: Matrix,
    arriving: Matrix,
    /// Where they were written.
    field: Field<'a>,
}

/// `None` if the field names another kind of law.
pub(super) fn read(field: &Field) -> Result<Option<Stream>> {
    let Some(name) = field.peek("dist").filter(|name| name.is_word(&["map", "mmpp"])) else { return Ok(None) };
    let is_map = name.choice(&[("map", true), ("mmpp", false)])?;
    if let Some(start) = field.peek("start") {
        return Err(start.error("`start` cannot go with phases, which start in their stationary shares", "remove it"));
    }
    let table = Table::new(field, if is_map { MAP_KEYS } else { MMPP_KEYS })?;
    let moves = if is_map { of_map(&table)? } else { of_mmpp(&table)? };
    check_phases(&moves)?;

    let Moves { mut quiet, arriving, field } = moves;
    for phase in 0..quiet.nrows() {
        quiet[(phase, phase)] = -quiet.row(phase).sum() - arriving.row(phase).sum();
    }
    let mut process = MarkovArrivals::new(quiet, arriving);
    let mut profile = None;
    if let Some(rate) = table.get("rate") {
        profile = rate.is_table().then(|| profile::read(&rate)).transpose()?.map(Arc::new);
        let wanted = if profile.is_some() { 1.0 } else { rate.positive()? };
        process = process.sped_up(wanted / process.rate());
    }
    if process.order() == 1 {
        return Ok(Some(Stream { gap: Dist::exponential(1.0 / process.rate()), profile, phases: None }));
    }
    let gap = process.gap();
    phase_type::check_moves(&gap, &field)?;
    Ok(Some(Stream { gap, profile, phases: Some(Arc::new(process)) }))
}

fn of_map<'a>(table: &Table<'a>) -> Result<Moves<'a>> {
    let field = table.need("d0")?;
    let order = field.filled_list(limits::PHASES)?.len();
    let arriving = square(&table.need("d1")?, order, |entry, _| entry.non_negative())?;
    let quiet = off_diagonal(&field, &arriving, "this row of `d0` and that of `d1` add to")?;
    Ok(Moves { quiet, arriving, field })
}

fn of_mmpp<'a>(table: &Table<'a>) -> Result<Moves<'a>> {
    let rates = table.need("rates")?.list_of(limits::PHASES, Field::non_negative)?;
    let field = table.need("generator")?;
    let quiet = off_diagonal(&field, &Matrix::zeros(rates.len(), rates.len()), "this row of `generator` adds to")?;
    Ok(Moves { quiet, arriving: Matrix::from_diagonal(&rates.into()), field })
}

/// `read` is told whether an entry lies on the diagonal.
fn square(field: &Field, order: usize, read: impl Fn(&Field, bool) -> Result<f64>) -> Result<Matrix> {
    let of_length = |list: &Field<'_>, items: usize, noun: &str| {
        let message = format!("`{}` has {}, but needs {order}", list.key(), words::counted(items, noun));
        if items == order { Ok(()) } else { Err(list.error(&message, "give a row and a column for each phase")) }
    };
    let rows = field.filled_list(limits::PHASES)?;
    of_length(field, rows.len(), "row")?;
    let mut rates = Vec::new();
    for (from, row) in rows.iter().enumerate() {
        let entries = row.filled_list(limits::PHASES)?;
        of_length(row, entries.len(), "column")?;
        for (to, entry) in entries.iter().enumerate() {
            rates.push(read(entry, from == to)?);
        }
    }
    Ok(Matrix::from_row_slice(order, order, &rates))
}

/// Of a matrix that makes a generator together with `others`.
fn off_diagonal(field: &Field, others: &Matrix, what_adds: &str) -> Result<Matrix> {
    let read = |entry: &Field, is_diagonal: bool| match is_diagonal {
        true => entry.number_that(|rate| (-limits::MAGNITUDE..=0.0).contains(&rate), "0 or negative on the diagonal"),
        false => entry.non_negative(),
    };
    let mut rates = square(field, others.nrows(), read)?;
    for (phase, row) in field.filled_list(limits::PHASES)?.iter().enumerate() {
        let diagonal = rates[(phase, phase)];
        let sum = rates.row(phase).sum() + others.row(phase).sum();
        if sum.abs() > -SUM_TOLERANCE * diagonal {
            let message = format!("{what_adds} {}, not 0, so the rates are no generator", words::number(sum));
            let needed = words::rounded(diagonal - sum, 12);
            return Err(row.error(&message, &format!("make the diagonal entry {needed}, or correct another")));
        }
    }
    rates.fill_diagonal(0.0);
    Ok(rates)
}

fn check_phases(moves: &Moves) -> Result<()> {
    if moves.arriving.sum() == 0.0 {
        return Err(moves.field.error("nobody arrives in any phase", "give some phase a rate of arrival above 0"));
    }
    let order = moves.quiet.nrows();
    let leads_to = |from: usize, to: usize| moves.quiet[(from, to)] + moves.arriving[(from, to)] > 0.0;
    let links: Graph = (0..order).map(|from| (0..order).filter(|&to| leads_to(from, to)).collect()).collect();
    let first_missed = |links: &Graph| graph::reached(links, [0]).iter().position(|is_reached| !is_reached);
    let (from, to) = match (first_missed(&links), first_missed(&graph::reversed(&links))) {
        (Some(phase), _) => (0, phase),
        (None, Some(phase)) => (phase, 0),
        (None, None) => return Ok(()),
    };
    let message = format!("phase {} never leads to phase {}", from + 1, to + 1);
    Err(moves.field.error(&message, "let each phase lead to all others in time, or leave out those that never return"))
}
