//! A table of polynomials that stands in for a costly function, wherever it has been checked to.

use std::array;
use std::f64::consts::PI;

use super::matrix::{Matrix, inverse};
use super::vector::{self, vectorized};

const TERMS: usize = 6;
/// The most points that [`Interpolant::map_all`] takes.
pub(crate) const MOST_POINTS: usize = 256;

#[derive(Debug)]
pub(crate) struct Interpolant {
    cells_per_unit: f64,
    /// Coefficients in the position within the cell, or NaN where they missed the tolerance. One more cell of NaN
    /// stands for all that lies past the end.
    cells: Vec<[f64; TERMS]>,
}

impl Interpolant {
    /// Tabulates `function` on [0, `end`) within the absolute `tolerance`.
    pub fn new(function: impl Fn(f64) -> f64, end: f64, cells: usize, tolerance: f64) -> Self {
        let vandermonde = Matrix::from_fn(TERMS, TERMS, |i, k| chebyshev_node(i).powi(k as i32));
        let coefficients_from_values = inverse(&vandermonde);
        let cell = |index: usize| {
            let within_cell = |position: f64| function((index as f64 + position) * end / cells as f64);
            fit_cell(within_cell, &coefficients_from_values, tolerance)
        };
        Self { cells_per_unit: cells as f64 / end, cells: (0..cells).map(cell).chain([[f64::NAN; TERMS]]).collect() }
    }

    /// The value at `x` ≥ 0, or `None` where the function itself must be asked.
    #[inline]
    pub fn at(&self, x: f64) -> Option<f64> {
        let position = x * self.cells_per_unit;
        let index = position as u32;
        let value = polynomial(self.cells.get(index as usize)?, position - f64::from(index));
        (!value.is_nan()).then_some(value)
    }

    /// Replaces each of at most [`MOST_POINTS`] points by its value, asking `function` where the table declines.
    pub fn map_all(&self, points: &mut [f64], function: impl Fn(f64) -> f64) {
        let mut indices = [0u32; MOST_POINTS];
        let mut positions = [0.0; MOST_POINTS];
        let scale = self.cells_per_unit;
        let places = indices.iter_mut().zip(&mut positions).zip(&*points);
        vectorized(
            #[inline(always)]
            move || {
                for ((index, position), &point) in places {
                    let (whole, cell) = vector::floor(point * scale);
                    *index = cell;
                    *position = point * scale - whole;
                }
            },
        );

        // The values take the place of the positions, in a loop without a branch.
        let cells = self.cells.as_slice();
        let places = positions[..points.len()].iter_mut().zip(&indices);
        vectorized(
            #[inline(always)]
            move || {
                let Some(last) = cells.len().checked_sub(1) else { return };
                for (position, &index) in places {
                    *position = polynomial(&cells[(index as usize).min(last)], *position);
                }
            },
        );

        for (point, &value) in points.iter_mut().zip(&positions) {
            *point = if value.is_nan() { function(*point) } else { value };
        }
    }
}

/// On [0, 1].
fn chebyshev_node(i: usize) -> f64 {
    (1.0 - (PI * (i as f64 + 0.5) / TERMS as f64).cos()) / 2.0
}

/// The coefficients for `exact` on [0, 1], or NaN if they miss the tolerance.
fn fit_cell(exact: impl Fn(f64) -> f64, coefficients_from_values: &Matrix, tolerance: f64) -> [f64; TERMS] {
    // Fitting only the change within the cell keeps the rounding small.
    let at_start = exact(0.0);
    let changes = Matrix::from_fn(TERMS, 1, |i, _| exact(chebyshev_node(i)) - at_start);
    let solved = coefficients_from_values * changes;
    let mut coefficients = array::from_fn(|k| solved[k]);
    coefficients[0] += at_start;

    // The error of interpolation at Chebyshev's nodes peaks at the ends and in the middle.
    let holds = [0.0, 0.5, 1.0].iter().all(|&x| (polynomial(&coefficients, x) - exact(x)).abs() <= tolerance);
    if holds { coefficients } else { [f64::NAN; TERMS] }
}

/// Estrin's scheme, whose chain of dependent operations is shorter than Horner's.
#[inline]
fn polynomial(c: &[f64; TERMS], x: f64) -> f64 {
    let square = x * x;
    (c[0] + c[1] * x) + square * ((c[2] + c[3] * x) + square * (c[4] + c[5] * x))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn the_table_declines_near_a_singularity_and_past_its_end() {
        let table = Interpolant::new(f64::sqrt, 4.0, 256, 1e-11);
        assert_eq!(table.at(0.001), None);
        assert_eq!(table.at(4.5), None);
        assert_near(table.at(2.0).unwrap(), 2f64.sqrt(), 1e-11);
    }
}
