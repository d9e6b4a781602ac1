//! Lists of numbers in TOML.

use crate::words::number;

const NUMBERS_ON_A_LINE: usize = 12;
/// Probabilities are written with nine decimals.
pub(super) const PARTS_OF_PROBABILITY: f64 = 1e9;

/// A long one takes several lines.
pub(super) fn list(values: &[f64], spell: impl Fn(f64) -> String) -> String {
    let line_of = |values: &[f64]| Vec::from_iter(values.iter().copied().map(&spell)).join(", ");
    if values.len() <= NUMBERS_ON_A_LINE {
        return format!("[{}]", line_of(values));
    }
    let lines: String = values.chunks(NUMBERS_ON_A_LINE).map(|line| format!("  {},\n", line_of(line))).collect();
    format!("[\n{lines}]")
}

/// The largest takes up the rounding, so that they add to 1.
pub(super) fn probabilities(shares: impl Iterator<Item = f64>) -> String {
    let short = |share: f64| (number(share).parse().unwrap_or(share) * PARTS_OF_PROBABILITY).round();
    let mut parts: Vec<f64> = shares.map(short).collect();
    let missing = PARTS_OF_PROBABILITY - parts.iter().sum::<f64>();
    if let Some(largest) = parts.iter_mut().max_by(|a, b| a.total_cmp(b)) {
        *largest += missing;
    }
    list(&parts, |part| (part / PARTS_OF_PROBABILITY).to_string())
}
