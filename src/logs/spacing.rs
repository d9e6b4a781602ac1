//! The distance between the stamps of intervals.

use super::sample;

/// Distances within this share of each other are the same, as the months are, and the readings of a meter.
const SAME_DISTANCE: f64 = 0.12;
/// Stamps are evenly spaced if this share of their distances is the usual one, and nearly all others are multiples of it.
const LEAST_USUAL: f64 = 0.3;
const NEARLY_ALL: f64 = 0.95;

pub(super) struct Interval {
    pub length: f64,
    pub is_even: bool,
}

/// The commonest distance between rising times; of several, the shortest.
pub(super) fn usual_interval(times: impl Iterator<Item = f64>) -> Option<Interval> {
    let mut distances = sample::changes(&Vec::from_iter(times));
    distances.sort_by(f64::total_cmp);
    let mut usual: &[f64] = &[];
    let mut rest = &distances[..];
    while let Some(&shortest) = rest.first() {
        let (alike, longer) =
            rest.split_at(rest.partition_point(|&distance| distance <= shortest * (1.0 + SAME_DISTANCE)).max(1));
        usual = if alike.len() > usual.len() { alike } else { usual };
        rest = longer;
    }

    let length = *usual.get(usual.len() / 2)?;
    let is_multiple = |distance: f64| {
        distance > length / 2.0 && (distance / length - (distance / length).round()).abs() < SAME_DISTANCE
    };
    let is_even = usual.len() as f64 >= LEAST_USUAL * distances.len() as f64
        && sample::share(&distances, is_multiple) >= NEARLY_ALL;
    Some(Interval { length, is_even })
}
