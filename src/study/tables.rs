//! The accuracy tables of Bertsimas and Mourtzinou (1993), with the printed values beside ours.

use serde::Deserialize;

use super::examples::EXAMPLES;
use super::reproduce::{Case, Workshop};
use crate::error::Result;
use crate::table::{Exhibit, Kind, Metric, Row, Stat};

struct Table {
    number: &'static str,
    caption: &'static str,
    /// What to say where the printed simulation, and the printed formula, part from ours.
    actual_note: &'static str,
    formula_note: &'static str,
}

const OFF: &str = "the printed simulation is more than 0.5 % from the exact value";
const UNEXPLAINED: &str =
    "the printed DL value follows from no reading of the paper's equations 47 and 59 to 70 that is known";

const TABLES: [Table; 6] = [
    Table {
        number: "2",
        caption: "E4/M/1 and E2/M/1.",
        actual_note: "the printed simulation is too low, as all in this table are",
        formula_note: "",
    },
    Table {
        number: "3",
        caption: "Three Erlang classes, first come first served. The paper's HT column is the full-rate form here.",
        actual_note: OFF,
        formula_note: "the printed DL value does not follow from the paper's equation 35",
    },
    Table {
        number: "5",
        caption: "Two Erlang classes with non-preemptive priority. Table 4 misprints the second class's rate: it is 2·rho2, not 0.5·rho2.",
        actual_note: OFF,
        formula_note: "",
    },
    Table {
        number: "7",
        caption: "Four Erlang classes with non-preemptive priority.",
        actual_note: OFF,
        formula_note: "",
    },
    Table { number: "8", caption: "Exhaustive polling of ten queues.", actual_note: OFF, formula_note: UNEXPLAINED },
    Table { number: "12", caption: "Exhaustive polling of two queues.", actual_note: OFF, formula_note: UNEXPLAINED },
];

#[derive(Deserialize)]
struct Printed {
    table: String,
    case: String,
    class: String,
    method: String,
    /// As text, which shows its last digit.
    value: String,
    efficiency_percent: Option<f64>,
    note: Option<String>,
}

pub(super) fn names() -> impl Iterator<Item = String> {
    TABLES.iter().map(|table| format!("table{}", table.number))
}

fn label(file: &str, case: &Case) -> String {
    let Some(point) = &case.point else { return file.rsplit('-').next().unwrap_or(file).to_uppercase() };
    let values = point
        .names()
        .filter(|name| name.starts_with("rho"))
        .map(|name| format!("{name}={}", point.text(name).unwrap_or_default()));
    point.text("k").map(|_| case.resolved.model.kendall()).into_iter().chain(values).collect::<Vec<_>>().join(" ")
}

impl Table {
    /// A printed value as a row, with a note wherever it parts from `ours` or from the rest of its line.
    fn row(&self, printed: &Printed, ours: &[Row], actual: f64) -> Row {
        let value: f64 = printed.value.parse().unwrap_or(f64::NAN);
        let last_digit = 10f64.powi(-(printed.value.split('.').nth(1).map_or(0, str::len) as i32));
        let mut row = Row::mean(Metric::W, Kind::Printed, &printed.method, value);
        (row.class, row.note) = (printed.class.clone(), printed.note.clone());
        row.efficiency = printed.efficiency_percent.map(|percent| percent / 100.0);
        match ours
            .iter()
            .find(|own| if printed.method == "actual" { own.kind == Kind::Exact } else { own.method == printed.method })
        {
            Some(own)
                if printed.method == "actual" && (value - own.value).abs() > (0.005 * own.value).max(last_digit) =>
            {
                row.add_note(self.actual_note)
            }
            Some(own) if printed.method != "actual" && (value - own.value).abs() > 1.01 * last_digit => {
                row.add_note(self.formula_note)
            }
            _ => {}
        }
        if row
            .efficiency
            .is_some_and(|efficiency| (efficiency - value / actual).abs() > 0.001 + 2.0 * last_digit / actual)
        {
            row.add_note("the printed efficiency is not the ratio of the printed values");
        }
        row
    }
}

pub(super) fn make(name: &str, workshop: &mut Workshop) -> Result<(Exhibit, Vec<Row>)> {
    let table = TABLES.iter().find(|table| name.strip_prefix("table") == Some(table.number)).unwrap_or(&TABLES[0]);
    let mut reader = csv::Reader::from_reader(include_str!("../../scenarios/tables/printed.csv").as_bytes());
    let printed: Vec<Printed> =
        reader.deserialize().flatten().filter(|printed: &Printed| printed.table == table.number).collect();
    let files = EXAMPLES.iter().map(|example| example.0).filter(|file| file.split(['/', '-']).nth(1) == Some(name));
    let mut rows = Vec::new();
    for file in files {
        for mut case in workshop.cases(file, workshop.options)? {
            let (label, first) = (label(file, &case), rows.len());
            case.rows.retain(|row| {
                row.stat == Stat::Mean
                    && (row.kind != Kind::Approximation || row.method == "dl" || row.method.starts_with("ht"))
            });
            for ours in case.rows.chunk_by(|a, b| a.class == b.class) {
                let line = printed.iter().filter(|printed| printed.case == label && printed.class == ours[0].class);
                let actual = line.clone().next().and_then(|printed| printed.value.parse().ok()).unwrap_or(f64::NAN);
                rows.extend(ours.iter().cloned().chain(line.map(|printed| table.row(printed, ours, actual))));
            }
            rows[first..].iter_mut().for_each(|row| row.case = Some(label.clone()));
        }
    }
    let title = format!("Table {} of Bertsimas and Mourtzinou (1993): the mean wait", table.number);
    Ok((Exhibit { name: table.number.into(), title, caption: table.caption.into(), plot: None }, rows))
}
