//! Reading a distribution.

use std::sync::Arc;

use serde_json::json;

use super::files::Data;
use super::reader::{Field, Table};
use crate::dist::{Dist, PhaseType};
use crate::error::Result;
use crate::input::DecimalMark;
use crate::numerics::matrix::{Matrix, row};
use crate::{limits, words};

/// Longer samples stay in their file when the scenario is written out.
pub(super) const MOST_INLINED: usize = 20_000;
const MOST_VALUES: usize = 10_000_000;
const MOST_PHASE_MOVES: f64 = 1e4;

/// Each family with its keys.
pub(super) const FAMILIES: [(&str, &[&str]); 14] = [
    ("exponential", &["mean", "rate"]),
    ("deterministic", &["mean", "rate"]),
    ("erlang", &["k", "mean", "rate"]),
    ("hyperexponential", &["mean", "rate", "scv", "probabilities", "rates"]),
    ("coxian", &["rates", "exit"]),
    ("phase-type", &["initial", "generator"]),
    ("two-moment", &["mean", "rate", "scv"]),
    ("gamma", &["mean", "rate", "scv"]),
    ("lognormal", &["mean", "rate", "scv"]),
    ("weibull", &["mean", "rate", "scv"]),
    ("pareto", &["mean", "rate", "shape"]),
    ("uniform", &["min", "max"]),
    ("discrete", &["values", "probabilities"]),
    ("empirical", &["values", "file", "column", "decimal"]),
];

/// A distribution that stands alone.
pub(super) fn plain(field: &Field) -> Result<Dist> {
    read(field, &[], false)
}

/// `extra` keys are the caller's to read. With `profiled`, a `rate` that is a table is too, and the law has mean 1.
pub(super) fn read(field: &Field, extra: &[&str], profiled: bool) -> Result<Dist> {
    if !field.is_table() {
        if field.is_list() {
            return Err(field.error(&format!("`{}` cannot be a schedule here", field.key()), "give one distribution"));
        }
        if field.is_word(&FAMILIES.map(|family| family.0)) {
            let example = format!("write {{ dist = \"{}\", mean = 1 }}", field.word().unwrap_or_default());
            return Err(field.error("a distribution needs its parameters", &example));
        }
        return field.non_negative().map(Dist::deterministic);
    }
    let Some(name) = field.peek("dist") else {
        let any_key: Vec<&str> =
            FAMILIES.iter().flat_map(|family| family.1).chain(&["dist"]).chain(extra).copied().collect();
        field.table(&any_key)?;
        return Err(field
            .error("the key `dist` is missing", "name the distribution, as in { dist = \"exponential\", mean = 1 }"));
    };
    let (family, keys) = name.choice(&FAMILIES.map(|family| (family.0, family)))?;
    let table = field.table(&[&["dist"], keys, extra].concat())?;
    let mean = || mean(&table, family == "deterministic", profiled);
    let scv = |least: f64| {
        let within = |scv: f64| scv <= limits::SCV && (scv >= least.max(1e-6) || (scv == 0.0 && least < 1.0));
        let wanted = if least < 1.0 {
            format!("0, or from {:e} to 1e6", least.max(1e-6))
        } else {
            "from 1 to 1e6 for this family".into()
        };
        table.need("scv")?.number_that(within, &wanted)
    };
    let by_moments = |build: fn(f64, f64) -> Dist, least| {
        let (mean, scv) = (mean()?, scv(least)?);
        Ok(if scv == 0.0 { Dist::deterministic(mean) } else { build(mean, scv) })
    };
    match family {
        "exponential" => mean().map(Dist::exponential),
        "deterministic" => mean().map(Dist::deterministic),
        "erlang" => Ok(Dist::erlang(table.need("k")?.count(1, limits::ERLANG_STAGES)?, mean()?)),
        "hyperexponential" if table.get("rates").or(table.get("probabilities")).is_some() => {
            table.forbid(
                &["mean", "rate", "scv"],
                "cannot stand beside `probabilities` and `rates`",
                "give either `mean` and `scv`, or those two lists",
            )?;
            let rates = table.need("rates")?.numbers(limits::PHASES, Field::positive)?;
            Ok(Dist::hyperexponential(&probabilities(&table.need("probabilities")?, rates.len())?, &rates))
        }
        "hyperexponential" => by_moments(Dist::balanced_hyperexponential, 1.0),
        "coxian" => coxian(&table),
        "phase-type" => phase_type(&table),
        "two-moment" => by_moments(Dist::two_moment, 0.004),
        "gamma" => by_moments(Dist::gamma_law, 0.0),
        "lognormal" => by_moments(Dist::lognormal, 0.0),
        "weibull" => by_moments(Dist::weibull, 0.0),
        "pareto" => {
            let shape = table
                .need("shape")?
                .number_that(|shape| shape > 1.0 && shape <= 1e3, "above 1, for the mean to exist, and at most 1000")?;
            Ok(Dist::pareto(mean()?, shape))
        }
        "uniform" => {
            let (low, high) = (table.need("min")?.non_negative()?, table.need("max")?);
            high.number_that(|high| high >= low, "at least `min`")?;
            Ok(Dist::uniform(low, high.non_negative()?))
        }
        "discrete" => {
            let values = table.need("values")?.numbers(MOST_VALUES, Field::non_negative)?;
            let weights = probabilities(&table.need("probabilities")?, values.len())?;
            Ok(Dist::discrete(values.into_iter().zip(weights)))
        }
        _ => empirical(&table, extra),
    }
}

fn mean(table: &Table, may_be_zero: bool, profiled: bool) -> Result<f64> {
    match (table.get("mean"), table.get("rate")) {
        (Some(_), Some(rate)) => Err(rate.error("`rate` and `mean` are both given", "keep one: `rate` is 1 / `mean`")),
        (Some(mean), None) if may_be_zero => mean.non_negative(),
        (Some(mean), None) => mean.positive(),
        (None, Some(rate)) if rate.is_table() && profiled => Ok(1.0),
        (None, Some(rate)) if rate.is_table() => Err(rate.error(
            "only arrivals can have a rate profile",
            "to vary service in time, give a list of distributions, each with `from`",
        )),
        (None, Some(rate)) => Ok(1.0 / rate.positive()?),
        (None, None) => Err(table.field.error("the key `mean` is missing", "add `mean`, or `rate`, which is 1 / mean")),
    }
}

/// A list with one entry for each of `length` others.
pub(super) fn matching<'a>(
    field: &Field<'a>,
    length: usize,
    read: impl Fn(&Field<'a>) -> Result<f64>,
) -> Result<Vec<f64>> {
    let values = field.numbers(MOST_VALUES, read)?;
    let message = || format!("`{}` has {} entries, but needs {length}", field.key(), values.len());
    if values.len() == length { Ok(values) } else { Err(field.error(&message(), "make the lists equally long")) }
}

pub(super) fn normalised(field: &Field, values: Vec<f64>) -> Result<Vec<f64>> {
    let sum: f64 = values.iter().sum();
    if (sum - 1.0).abs() > 1e-9 {
        let message = format!("the probabilities add to {}, not 1", words::given(sum));
        return Err(field.error(&message, "correct them; a third can be written \"1/3\""));
    }
    Ok(values.into_iter().map(|value| value / sum).collect())
}

fn probabilities(field: &Field, length: usize) -> Result<Vec<f64>> {
    normalised(field, matching(field, length, Field::probability)?)
}

fn coxian(table: &Table) -> Result<Dist> {
    let (rates, exit) = (table.need("rates")?.numbers(limits::PHASES, Field::positive)?, table.need("exit")?);
    let exits = matching(&exit, rates.len(), Field::probability)?;
    if exits.last() != Some(&1.0) {
        return Err(exit.error("the last entry of `exit` is not 1", "make it 1: there is no stage after the last"));
    }
    Ok(Dist::coxian(&rates, &exits))
}

fn phase_type(table: &Table) -> Result<Dist> {
    let generator = table.need("generator")?;
    let lines = generator.filled_list(limits::PHASES)?;
    let mut rates = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let entries = matching(line, lines.len(), |entry| {
            entry.number_that(|rate| rate.abs() <= limits::MAGNITUDE, "at most 1e15 in size")
        })?;
        let signs_hold = entries
            .iter()
            .enumerate()
            .all(|(j, &rate)| if j == index { rate < -1.0 / limits::MAGNITUDE } else { rate >= 0.0 });
        if !signs_hold || entries.iter().sum::<f64>() > -1e-12 * entries[index] {
            let help = "make the diagonal entry negative, the others 0 or more, and the sum at most 0";
            return Err(line.error("this is no row of a phase-type generator", help));
        }
        rates.extend(entries);
    }
    let start = probabilities(&table.need("initial")?, lines.len())?;
    let law = PhaseType::new(row(&start), Matrix::from_row_slice(lines.len(), lines.len(), &rates));
    let (reachable, finishing) = law.reachable_and_finishing();
    if let Some(trap) = (0..lines.len()).find(|&phase| reachable[phase] && !finishing[phase]) {
        return Err(generator.error(
            &format!("from phase {} the time never ends", trap + 1),
            "let some row that it leads to add to less than 0",
        ));
    }
    let dist = Dist::from_phase_type(&law);
    let moves = dist.phase_type().map_or(1.0, |law| -(law.equilibrium() * law.generator.diagonal())[0] * dist.mean());
    if moves.is_nan() || moves > MOST_PHASE_MOVES {
        let message = format!("one draw takes {} moves between phases, past the limit of 10,000", words::number(moves));
        return Err(generator.error(&message, "merge the phases that swap so fast"));
    }
    Ok(dist)
}

/// The columns `names` of the file that `table` names.
pub(super) fn data(table: &Table, names: &[&str]) -> Result<Arc<Data>> {
    let file = table.need("file")?;
    let decimal =
        table.read("decimal", |mark| mark.choice(&[("point", DecimalMark::Point), ("comma", DecimalMark::Comma)]))?;
    let name = file.word().map_or_else(|| file.text(), Ok)?;
    let data = file.reader.files.read(&name, names, decimal).map_err(|error| {
        let relative = error.kind() == crate::ErrorKind::Io;
        file.error(&error.to_string(), if relative { "a path is relative to the scenario's file" } else { "" })
    })?;
    file.reader.warnings.borrow_mut().extend(data.warnings.iter().cloned());
    Ok(data)
}

fn empirical(table: &Table, extra: &[&str]) -> Result<Dist> {
    let equally_likely = |values: &[f64]| Dist::discrete(values.iter().map(|&value| (value, 1.0)));
    if let Some(values) = table.get("values") {
        table.forbid(
            &["file", "column", "decimal"],
            "cannot stand beside `values`",
            "give either `values`, or `file` and `column`",
        )?;
        return Ok(equally_likely(&values.numbers(MOST_VALUES, Field::non_negative)?));
    }
    let column = table.read("column", Field::text)?;
    let data = data(table, column.as_deref().as_slice())?;
    if data.columns[0].len() <= MOST_INLINED && extra.iter().all(|key| table.get(key).is_none()) {
        table.field.resolves_to(json!({ "dist": "empirical", "values": data.columns[0] }));
    }
    Ok(equally_likely(&data.columns[0]))
}
