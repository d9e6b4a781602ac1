//! The offered wait of one who finds all servers busy, as a number of steps of the uniformized chain (Jensen 1953).

use super::levels::{Equilibrium, Levels};
use crate::laws::assume;
use crate::laws::decline::Outcome;
use crate::laws::service::offered_wait::Stages;
use crate::numerics::effort;
use crate::numerics::matrix::{Matrix, eye, product, solve_by_blocks, with_row_sums};

/// Steps come a little faster than any state is left, so that the chain has no period.
const SPARE_RATE: f64 = 1.02;
const NEGLIGIBLE: f64 = 1e-19;
/// The chance to wait on falls geometrically once its ratio has changed by less than this for so many steps.
const SETTLED: f64 = 1e-14;
const STEPS_TO_SETTLE: usize = 30;
const MOST_STEPS: f64 = 4e6;
/// Following each place in the queue costs about as much as the matrix R does, with so many places for each of its entries.
const PLACES_PER_ENTRY: f64 = 0.03;

pub(super) fn stages(levels: &Levels, equilibrium: &Equilibrium) -> Outcome<Stages> {
    let leaving = levels.changes().column_sum() + levels.handovers.column_sum();
    let rate = SPARE_RATE * (leaving.max() + (equilibrium.delayed.len() - 1) as f64 * levels.abandonment_rate);
    let mut stays = with_row_sums(levels.changes() / rate, 1.0);
    stays -= Matrix::from_diagonal(&(levels.handovers.column_sum() / rate));
    let moves_up = &levels.handovers / rate;

    let starts = match &equilibrium.geometric {
        Some((first, ratio)) if equilibrium.delayed.len() as f64 > PLACES_PER_ENTRY * ratio.len() as f64 => {
            by_matrix(first, ratio, &levels.arrival_rates(levels.servers), &stays, &moves_up)?
        }
        _ => by_places(&equilibrium.delayed, &stays, &moves_up, levels.abandonment_rate / rate)?,
    };
    Ok(Stages::behind(&starts, rate, 0.0))
}

/// Entries of a sparse matrix, each after its row and its column.
fn entries(matrix: &Matrix) -> Vec<(usize, usize, f64)> {
    let places = (0..matrix.nrows()).flat_map(|row| (0..matrix.ncols()).map(move |column| (row, column)));
    places.map(|(row, column)| (row, column, matrix[(row, column)])).filter(|&(_, _, value)| value != 0.0).collect()
}

/// The chance to start at each step, by following the occupancy and the number ahead.
fn by_places(delayed: &[Matrix], stays: &Matrix, moves_up: &Matrix, abandonment: f64) -> Outcome<Vec<f64>> {
    let (stays, moves_up) = (entries(stays), entries(moves_up));
    let total: f64 = delayed.iter().map(Matrix::sum).sum();
    // By occupancy, then the number ahead.
    let mut mass: Vec<Vec<f64>> =
        (0..delayed[0].len()).map(|occupancy| delayed.iter().map(|found| found[occupancy] / total).collect()).collect();
    let mut next = mass.clone();
    let mut places = delayed.len();
    let mut starts = Vec::new();
    while places > 0 {
        effort::spend((places * (stays.len() + moves_up.len() + 3 * mass.len())) as f64 / 2.0 + 100.0);
        assume::effort_left()?;
        assume::at_most(starts.len() as f64, MOST_STEPS, "steps")?;
        for (next, mass) in next.iter_mut().zip(&mass) {
            let giving_up = |ahead: usize| if ahead < places { ahead as f64 * abandonment * mass[ahead] } else { 0.0 };
            for (ahead, next) in next[..places].iter_mut().enumerate() {
                *next = giving_up(ahead + 1) - giving_up(ahead);
            }
        }
        for &(from, to, chance) in &stays {
            add_multiple(&mut next[to][..places], chance, &mass[from]);
        }
        for &(from, to, chance) in &moves_up {
            add_multiple(&mut next[to][..places - 1], chance, &mass[from][1..]);
        }
        starts.push(moves_up.iter().map(|&(from, _, chance)| chance * mass[from][0]).sum::<f64>().max(0.0));
        std::mem::swap(&mut mass, &mut next);
        while places > 0 && mass.iter().map(|mass| mass[places - 1]).sum::<f64>() < NEGLIGIBLE {
            places -= 1;
        }
    }
    Ok(starts)
}

fn add_multiple(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

/// The same for all numbers ahead at once: Fₙ = Σ Rʲ·(arrival rates)·P(at most j have left in n steps).
fn by_matrix(
    first: &Matrix,
    ratio: &Matrix,
    arrival_rates: &Matrix,
    stays: &Matrix,
    moves_up: &Matrix,
) -> Outcome<Vec<f64>> {
    let mut sum = solve_by_blocks(&(eye::<f64>(ratio.nrows()) - ratio), arrival_rates);
    let mut waiting = product(first, &sum).sum();
    let least = NEGLIGIBLE * waiting;
    let mut starts = Vec::new();
    let mut fall = 0.0;
    let mut settled_for = 0;
    while waiting > least {
        assume::effort_left()?;
        assume::at_most(starts.len() as f64, MOST_STEPS, "steps")?;
        if settled_for < STEPS_TO_SETTLE {
            sum = product(&sum, stays) + product(ratio, &product(&sum, moves_up));
            let new_fall = (1.0 - product(first, &sum).sum() / waiting).max(0.0);
            settled_for = if fall > 0.0 && (new_fall - fall).abs() < SETTLED { settled_for + 1 } else { 0 };
            fall = new_fall;
        }
        starts.push(waiting * fall);
        waiting *= 1.0 - fall;
    }
    Ok(starts)
}
