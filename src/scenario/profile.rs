//! Reading a rate profile.

use serde_json::json;

use super::distribution::{MOST_INLINED, data, matching};
use super::reader::{Field, Table};
use crate::dist::Profile;
use crate::error::Result;
use crate::words;

const MOST_PIECES: usize = 2_000_000;
pub(super) const KEYS: &[&str] =
    &["times", "values", "shape", "period", "file", "decimal", "base", "amplitude", "phase"];

pub(super) fn read(field: &Field) -> Result<Profile> {
    let table = field.table(KEYS)?;
    if table.get("base").or(table.get("amplitude")).is_some() {
        return sinusoid(&table);
    }
    table.forbid(&["phase"], "belongs to a sinusoid", "remove it, or give `base`, `amplitude` and `period`")?;
    let linear = table
        .read("shape", |shape| shape.choice(&[("steps", false), ("step", false), ("linear", true)]))?
        .unwrap_or(false);
    let period = table.read("period", Field::positive)?;
    let (place, (times, rates)) = match table.get("file") {
        Some(file) => (file, from_file(&table, linear, period)?),
        None => {
            table.forbid(&["decimal"], "belongs to a file", "remove it")?;
            let times = table.need("times")?.numbers(MOST_PIECES, Field::non_negative)?;
            let rates = matching(&table.need("values")?, times.len(), Field::non_negative)?;
            (table.need("times")?, (times, rates))
        }
    };
    if times[0] != 0.0 {
        return Err(place
            .error(&format!("the rate before time {} is not given", words::given(times[0])), "start the times at 0"));
    }
    if let Some(pair) = times.windows(2).find(|pair| pair[1] <= pair[0]) {
        let message = format!("the time {} follows {}", words::given(pair[1]), words::given(pair[0]));
        return Err(place.error(&message, "give each time once, with one rate, in rising order"));
    }
    let last = times[times.len() - 1];
    // A closing point at the period itself ends the last line, or repeats the first step.
    let closes = |period: f64| period > last || (period == last && (linear || rates.last() == rates.first()));
    table.read("period", |field| field.number_that(closes, "later than the last of the times"))?;
    Ok(Profile::pieces(&times, &rates, linear, period))
}

fn sinusoid(table: &Table) -> Result<Profile> {
    table.forbid(
        &["times", "values", "shape", "file", "decimal"],
        "has no meaning for a sinusoid",
        "give either `base` and `amplitude`, or `times` and `values`",
    )?;
    let base = table.need("base")?.positive()?;
    let within = |amplitude: f64| amplitude.abs() <= base * (1.0 + 1e-12);
    let amplitude = table.need("amplitude")?.number_that(within, "no larger than `base`, lest the rate be negative")?;
    let phase = table.read("phase", Field::number)?.unwrap_or(0.0) % std::f64::consts::TAU;
    Ok(Profile::sinusoid(base, amplitude.clamp(-base, base), table.need("period")?.positive()?, phase))
}

fn from_file(table: &Table, linear: bool, period: Option<f64>) -> Result<(Vec<f64>, Vec<f64>)> {
    table.forbid(&["times", "values"], "cannot stand beside `file`", "give either `file`, or `times` and `values`")?;
    let data = data(table, &["time", "rate"])?;
    let mut points: Vec<(f64, f64)> = data.columns[0].iter().copied().zip(data.columns[1].iter().copied()).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup();
    let (times, rates): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
    if times.len() <= MOST_INLINED {
        let mut inlined = json!({ "times": times, "values": rates, "shape": if linear { "linear" } else { "steps" } });
        period.into_iter().for_each(|period| inlined["period"] = period.into());
        table.field.resolves_to(inlined);
    }
    Ok((times, rates))
}
