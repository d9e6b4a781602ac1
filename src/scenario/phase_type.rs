//! Reading a distribution that is given phase by phase.

use super::field::Field;
use super::number::ROUNDING;
use super::table::Table;
use crate::dist::{Dist, PhaseType};
use crate::error::Result;
use crate::numerics::matrix::{Matrix, row};
use crate::{limits, words};

/// A draw follows the chain from phase to phase, so its cost is the mean number of moves.
const MOST_MOVES: f64 = 1e4;

pub(super) fn coxian(table: &Table) -> Result<Dist> {
    let rates = table.need("rates")?.list_of(limits::PHASES, Field::positive)?;
    let exit = table.need("exit")?;
    let exits = exit.matching_list(rates.len(), Field::probability)?;
    if exits.last() != Some(&1.0) {
        return Err(exit.error("the last entry of `exit` is not 1", "make it 1: there is no stage after the last"));
    }
    Ok(Dist::coxian(&rates, &exits))
}

/// Any phase-type law, from the chances of its first phase and its generator.
pub(super) fn general(table: &Table) -> Result<Dist> {
    let generator = table.need("generator")?;
    let rows = generator.filled_list(limits::PHASES)?;
    let order = rows.len();
    let mut rates = Vec::new();
    for (phase, field) in rows.iter().enumerate() {
        rates.extend(generator_row(field, phase, order)?);
    }
    let start = table.need("initial")?.probabilities(order)?;

    let law = PhaseType::new(row(&start), Matrix::from_row_slice(order, order, &rates));
    check_absorption(&law, &generator)?;
    let dist = Dist::from_phase_type(&law);
    check_moves(&dist, &generator)?;
    Ok(dist)
}

/// The rates out of one phase.
fn generator_row(field: &Field, phase: usize, order: usize) -> Result<Vec<f64>> {
    let rates = field.matching_list(order, |entry| {
        entry.number_that(|rate| rate.abs() <= limits::MAGNITUDE, "at most 1e15 in size")
    })?;

    let diagonal = rates[phase];
    let is_left = diagonal < -1.0 / limits::MAGNITUDE;
    let others_are_rates = (0..order).all(|other| other == phase || rates[other] >= 0.0);
    let is_balanced = rates.iter().sum::<f64>() <= -ROUNDING * diagonal;
    if !(is_left && others_are_rates && is_balanced) {
        let help = "make the diagonal entry negative, the others 0 or more, and the sum at most 0";
        return Err(field.error("this is no row of a phase-type generator", help));
    }
    Ok(rates)
}

fn check_absorption(law: &PhaseType, generator: &Field) -> Result<()> {
    let (reachable, finishing) = law.reachable_and_finishing();
    let Some(trap) = (0..law.order()).find(|&phase| reachable[phase] && !finishing[phase]) else { return Ok(()) };
    let message = format!("from phase {} the time never ends", trap + 1);
    Err(generator.error(&message, "let some row that it leads to add to less than 0"))
}

pub(super) fn check_moves(dist: &Dist, generator: &Field) -> Result<()> {
    let Some(law) = dist.phase_type() else { return Ok(()) };
    let moves_per_time = -(law.equilibrium() * law.generator.diagonal())[0];
    let moves = moves_per_time * dist.mean();
    if moves.is_nan() || moves > MOST_MOVES {
        let message = format!("one draw takes {} moves between phases, past the limit of 10,000", words::number(moves));
        return Err(generator.error(&message, "merge the phases that swap so fast"));
    }
    Ok(())
}
