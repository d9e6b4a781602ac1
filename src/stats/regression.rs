//! Control variates: responses regressed on quantities of mean 0, with each group corrected by the fit to the others.

/// A regressor of which less than this share is new would only add rounding, and is left out.
const LEAST_NEW_SHARE: f64 = 1e-9;

/// The shape of a group's sums of products over its batches. The first regressor is a batch's length, and the others
/// are the controls.
///
/// The sums stand in rows. The first holds the totals of the regressors and then of the responses, and each further one
/// their products with one regressor. Saved parts hold these, so the order is fixed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Regression {
    pub regressors: usize,
    pub responses: usize,
}

impl Regression {
    fn row_length(self) -> usize {
        self.regressors + self.responses
    }

    pub fn width(self) -> usize {
        (self.regressors + 1) * self.row_length()
    }

    /// `batch` holds the regressors, and then the responses.
    pub fn add(self, sums: &mut [f64], batch: &[f64]) {
        let factors = [1.0].iter().chain(&batch[..self.regressors]);
        for (row, factor) in sums.chunks_mut(self.row_length()).zip(factors) {
            for (sum, value) in row.iter_mut().zip(batch) {
                *sum += factor * value;
            }
        }
    }

    pub fn total(self, groups: &[Vec<f64>], regressor: usize) -> f64 {
        groups.iter().map(|sums| sums[regressor]).sum()
    }

    /// Over all batches.
    pub fn sum_of_squares(self, groups: &[Vec<f64>], regressor: usize) -> f64 {
        groups.iter().map(|sums| sums[(regressor + 1) * self.row_length() + regressor]).sum()
    }

    /// Each group's responses, less what its controls explain. The coefficients owe nothing to the group itself, so
    /// the correction has mean 0.
    pub fn corrected(self, groups: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let all: Vec<f64> = (0..self.width()).map(|slot| groups.iter().map(|sums| sums[slot]).sum()).collect();
        let correct = |own: &Vec<f64>| {
            let others: Vec<f64> = all.iter().zip(own).map(|(all, own)| all - own).collect();
            let rows: Vec<&[f64]> = others.chunks(self.row_length()).skip(1).collect();
            let mut controls = own[..self.regressors].to_vec();
            controls[0] = 0.0;
            let products = rows.iter().map(|row| row[..self.regressors].to_vec()).collect();

            let mut responses = own[self.regressors..self.row_length()].to_vec();
            for (row, weight) in rows.iter().zip(solve(products, controls)) {
                for (response, product) in responses.iter_mut().zip(&row[self.regressors..]) {
                    *response -= weight * product;
                }
            }
            responses
        };
        groups.iter().map(correct).collect()
    }
}

/// Gauss's elimination for a matrix of products. An unknown whose regressor repeats the earlier ones is 0.
fn solve(mut matrix: Vec<Vec<f64>>, mut right: Vec<f64>) -> Vec<f64> {
    let size = right.len();
    let squares: Vec<f64> = (0..size).map(|place| matrix[place][place]).collect();
    let mut kept = Vec::new();
    for pivot in 0..size {
        let (above, below) = matrix.split_at_mut(pivot + 1);
        let pivot_row = &above[pivot];
        if pivot_row[pivot] <= LEAST_NEW_SHARE * squares[pivot] {
            continue;
        }
        kept.push(pivot);
        for (row, place) in below.iter_mut().zip(pivot + 1..) {
            let factor = row[pivot] / pivot_row[pivot];
            right[place] -= factor * right[pivot];
            for (entry, above) in row.iter_mut().zip(pivot_row).skip(pivot) {
                *entry -= factor * above;
            }
        }
    }

    let mut solution = vec![0.0; size];
    for &pivot in kept.iter().rev() {
        let known: f64 = (pivot + 1..size).map(|later| matrix[pivot][later] * solution[later]).sum();
        solution[pivot] = (right[pivot] - known) / matrix[pivot][pivot];
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::assert_near;

    #[test]
    fn what_the_controls_explain_is_removed_even_if_one_repeats_another_or_is_always_0() {
        let regression = Regression { regressors: 4, responses: 1 };
        let group = |controls: [f64; 3]| {
            let mut sums = vec![0.0; regression.width()];
            for control in controls {
                regression.add(&mut sums, &[1.0, control, -2.0 * control, 0.0, 5.0 + 3.0 * control]);
            }
            sums
        };
        let groups = [group([1.0, 2.0, 4.0]), group([-3.0, 0.5, 1.0]), group([7.0, -1.0, 0.0])];
        for corrected in regression.corrected(&groups) {
            assert_near(corrected[0], 15.0, 1e-12);
        }
        assert_eq!(regression.total(&groups, 1), 11.5);
    }
}
