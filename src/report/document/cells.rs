//! Numbers as cells, to the digits that their intervals support.
//!
//! The place of a digit is its power of ten: 0 for the units, and −1 for the tenths.

use crate::table::{Kind, Row};
use crate::units::TimeFrame;
use crate::words::{given, rounded};

/// The significant digits of a value that no interval speaks for.
const DIGITS_ALONE: usize = 6;
/// The significant digits of a formula beside a simulation, however wide or narrow its interval.
const FEWEST_DIGITS_BESIDE: i32 = 4;
const MOST_DIGITS_BESIDE: i32 = 6;
const MOST_DIGITS: i32 = 9;

/// A last digit between these places is written without an exponent.
const FINEST_FIXED_PLACE: i32 = -8;
/// A smaller value with so fine an interval shares one exponent with it.
const SMALLEST_FIXED_EXPONENT: i32 = -3;
const COARSEST_FIXED_PLACE: i32 = 6;
/// Smaller values are taken to begin here.
const LOWEST_PLACE: i32 = -99;

/// A ratio this large is plainly wrong, and two digits of it are enough.
const HUGE_RATIO: f64 = 100.0;

/// A row's value, with its interval if it has one. A formula is shown as finely as the simulation `beside` it.
pub(super) fn value(row: &Row, beside: Option<&Row>) -> String {
    if row.kind == Kind::Printed {
        return row.value.to_string();
    }
    if let Some(half_width) = interval(row) {
        let place = last_place(half_width);
        let exponent = first_place(row.value.abs().max(half_width));
        if place < FINEST_FIXED_PLACE && exponent < SMALLEST_FIXED_EXPONENT {
            let [value, half_width] =
                [row.value, half_width].map(|each| to_place(each / 10f64.powi(exponent), place - exponent));
            return format!("({value} ± {half_width})e{exponent}");
        }
        return format!("{} ± {}", to_place(row.value, place), to_place(half_width, place));
    }
    match beside.and_then(interval) {
        Some(half_width) if row.value != 0.0 => {
            let first = first_place(row.value).max(LOWEST_PLACE);
            let place = last_place(half_width).clamp(first + 1 - MOST_DIGITS_BESIDE, first + 1 - FEWEST_DIGITS_BESIDE);
            to_place(row.value, place)
        }
        _ => rounded(row.value, DIGITS_ALONE),
    }
}

/// A value without its own interval, and no finer than that of the row `beside` it.
pub(super) fn bare_value(row: &Row, beside: Option<&Row>) -> String {
    match beside.and_then(interval) {
        Some(half_width) => to_place(row.value, last_place(half_width)),
        None => rounded(row.value, FEWEST_DIGITS_BESIDE as usize),
    }
}

pub(super) fn verdict(row: &Row) -> &'static str {
    match row.verdict {
        Some(_) if row.fails() => "DIFFERS",
        Some(verdict) => verdict.name(),
        None => "",
    }
}

/// A time, with what the clock then shows if there is one.
pub(super) fn instant(time: f64, frame: TimeFrame) -> String {
    frame.on_the_clock(time).map_or(time.to_string(), |shown| format!("{} ({shown})", given(time)))
}

pub(super) fn percent(ratio: Option<f64>) -> String {
    match ratio {
        None => String::new(),
        Some(ratio) if ratio.abs() < HUGE_RATIO => format!("{:.1} %", 100.0 * ratio),
        Some(ratio) => format!("{} %", rounded(100.0 * ratio, 2)),
    }
}

pub(super) fn signed_percent(error: Option<f64>) -> String {
    /// Smaller errors round to 0, which has no sign.
    const LEAST_SHOWN: f64 = 5e-4;
    match error {
        Some(error) if error.abs() < LEAST_SHOWN => percent(Some(0.0)),
        Some(error) if error > 0.0 => format!("+{}", percent(Some(error))),
        _ => percent(error),
    }
}

fn interval(row: &Row) -> Option<f64> {
    row.half_width.filter(|&half_width| half_width > 0.0)
}

fn first_place(value: f64) -> i32 {
    value.abs().log10().floor() as i32
}

/// The place of the last digit worth showing: the second of the half-width.
fn last_place(half_width: f64) -> i32 {
    first_place(half_width) - 1
}

fn to_place(value: f64, place: i32) -> String {
    match place {
        FINEST_FIXED_PLACE..=0 => format!("{value:.*}", -place as usize),
        1..=COARSEST_FIXED_PLACE => {
            let unit = 10f64.powi(place);
            format!("{:.0}", (value / unit).round() * unit)
        }
        _ if value == 0.0 => "0".into(),
        _ => {
            let digits = first_place(value) - place + 1;
            rounded(value, digits.clamp(1, MOST_DIGITS) as usize)
        }
    }
}
