//! Richardson's extrapolation of whole sheets, for solvers that work on a grid. Each row gets its own error estimate.

use std::collections::BTreeMap;

use super::Outcome;
use super::sheet::{Entry, Sheet};
use crate::model::{Model, Statistic};
use crate::numerics::effort;

/// A row whose estimated error is larger than this is not given at all.
const USELESS: f64 = 0.02;

pub(super) struct Refinement<'a> {
    /// The powers of the step in the error, which are removed in turn. None where no such expansion holds.
    pub powers: &'a [i32],
    /// The error under which a row is exact: relative, but absolute for values below 1 or the mean service time.
    pub tolerance: f64,
    pub most_levels: usize,
    /// Another level is begun only if the one before took less than this.
    pub affordable: f64,
    /// Why no row is exact, if none is.
    pub caveat: Option<&'a str>,
}

impl Refinement<'_> {
    /// `solve` is called with levels 0, 1, …, each with half the step of the one before.
    pub fn run(
        &self,
        model: &Model,
        sheet: &mut Sheet,
        mut solve: impl FnMut(usize, &mut Sheet) -> Outcome,
    ) -> Outcome {
        let mut columns: BTreeMap<Entry, Vec<f64>> = BTreeMap::new();
        let mut withheld = Vec::new();
        let scale = model.time_scale();
        let error_of = |entry: Entry, column: &[f64]| {
            let (subject, statistic) = entry.key();
            let power = if matches!(statistic, Statistic::Quantile(_)) { 1 } else { statistic.order() };
            let (value, error) = self.extrapolate(column);
            (value, error / value.abs().max(if subject.metric.is_count() { 1.0 } else { scale.powi(power as i32) }))
        };
        for level in 0..self.most_levels {
            let mut draft = sheet.draft();
            let (outcome, used) = effort::within(1e15, || solve(level, &mut draft));
            outcome?;
            columns.retain(|entry, _| draft.values.contains_key(entry));
            draft.values.iter().for_each(|(entry, value)| columns.entry(*entry).or_default().push(value.value));
            withheld = draft.withheld;
            let mut rows = columns.iter().filter(|column| matches!(column.0, Entry::Row(_)));
            if level >= 2
                && (used > self.affordable
                    || rows.all(|(entry, column)| error_of(*entry, column).1 <= self.tolerance / 2.0))
            {
                break;
            }
        }
        sheet.withheld.extend(withheld);
        for (entry, column) in columns {
            let (value, error) = error_of(entry, &column);
            let allowed = if matches!(entry, Entry::Row(_)) { self.tolerance } else { 1e-3 };
            let exact = error <= allowed && self.caveat.is_none();
            sheet.exact_if(exact);
            let caveat = self.caveat.map_or(String::new(), |caveat| format!("{caveat}; "));
            sheet.note =
                (!exact).then(|| format!("on a grid: {caveat}the error is estimated at {:.0e}", error.max(1e-9)));
            match entry {
                _ if error <= USELESS => sheet.write(entry, value),
                Entry::Row(key) => {
                    sheet.withhold(key, "on the finest grid it can afford, the error is still above 2 %")
                }
                Entry::Curve(..) => {}
            }
        }
        Ok(())
    }

    /// The best value from a row's values at each level, and its error.
    fn extrapolate(&self, column: &[f64]) -> (f64, f64) {
        let judge = |column: &[f64]| match column {
            // The change before the last guards against two values that agree by chance.
            [.., a, b, c] => (*c, (c - b).abs().max((b - a).abs() / 32.0)),
            [a, b] => (*b, (b - a).abs()),
            _ => (column[0], f64::INFINITY),
        };
        let (mut column, mut best) = (column.to_vec(), judge(column));
        for &power in self.powers.iter().take(column.len().saturating_sub(2)) {
            column = column.windows(2).map(|pair| pair[1] + (pair[1] - pair[0]) / (2f64.powi(power) - 1.0)).collect();
            best = Some(judge(&column)).filter(|better| better.1 < best.1).unwrap_or(best);
        }
        best
    }
}

/// The value at `position` of the cubic through the four nearest of `values`, which lie at 0, 1, 2, ….
pub(super) fn interpolate(values: &[f64], position: f64) -> Option<f64> {
    if let Some(index) = crate::numerics::lattice::multiple(position, 1.0) {
        return values.get(index as usize).copied();
    }
    let first = (position as usize).saturating_sub(1);
    let (near, x) = (values.get(first..first.checked_add(4)?)?, position - first as f64);
    let basis = |i: usize| (0..4).filter(|&j| j != i).map(|j| (x - j as f64) / (i as f64 - j as f64)).product::<f64>();
    Some(near.iter().enumerate().map(|(i, value)| value * basis(i)).sum())
}
