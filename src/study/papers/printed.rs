//! The values that Bertsimas and Mourtzinou (1993) print, and whether ours bear them out.

use serde::Deserialize;

use crate::table::{Kind, Metric, Row};

const VALUES: &str = include_str!("../../../scenarios/tables/printed.csv");

/// As a share of the exact value: how far a printed simulation may be from it without remark.
const SIMULATION_TOLERANCE: f64 = 0.005;
/// In units of the last printed digit: one, and a little more for the arithmetic.
const FORMULA_TOLERANCE: f64 = 1.01;
/// Efficiencies are printed to a tenth of a per cent.
const EFFICIENCY_LAST_DIGIT: f64 = 0.001;

/// What to say where a table's printed simulation, or its printed formula, parts from ours.
pub(super) struct Remarks {
    pub simulation: &'static str,
    pub formula: &'static str,
}

#[derive(Deserialize)]
pub(super) struct Printed {
    table: String,
    pub case: String,
    pub class: String,
    method: String,
    /// As text, which shows its last digit.
    value: String,
    efficiency_percent: Option<f64>,
    note: Option<String>,
}

impl Printed {
    /// In the order of the table, whose lines each begin with the paper's simulation.
    pub fn of_table(number: &str) -> Vec<Self> {
        let reader = csv::Reader::from_reader(VALUES.as_bytes());
        reader.into_deserialize::<Self>().flatten().filter(|printed| printed.table == number).collect()
    }

    pub fn value(&self) -> f64 {
        self.value.parse().unwrap_or(f64::NAN)
    }

    /// What 1 in its last place is worth.
    fn last_digit(&self) -> f64 {
        let decimals = self.value.split('.').nth(1).map_or(0, str::len);
        10f64.powi(-(decimals as i32))
    }

    /// The value as a row, with a note wherever it parts from `ours` or from the printed `simulation` on its line.
    pub fn row(&self, ours: &[Row], simulation: f64, remarks: &Remarks) -> Row {
        let mut row = Row::mean(Metric::W, Kind::Printed, &self.method, self.value());
        row.class = self.class.clone();
        row.note = self.note.clone();
        row.efficiency = self.efficiency_percent.map(|percent| percent / 100.0);

        if self.method == Row::PRINTED_SIMULATION {
            if self.parts_from_the_exact_value(ours) {
                row.add_note(remarks.simulation);
            }
        } else if self.parts_from_our_formula(ours) {
            row.add_note(remarks.formula);
        }
        if row.efficiency.is_some_and(|efficiency| self.parts_from_its_ratio(efficiency, simulation)) {
            row.add_note("the printed efficiency is not the ratio of the printed values");
        }
        row
    }

    fn parts_from_the_exact_value(&self, ours: &[Row]) -> bool {
        let Some(exact) = ours.iter().find(|row| row.kind == Kind::Exact) else { return false };
        (self.value() - exact.value).abs() > (SIMULATION_TOLERANCE * exact.value).max(self.last_digit())
    }

    fn parts_from_our_formula(&self, ours: &[Row]) -> bool {
        let Some(formula) = ours.iter().find(|row| row.method == self.method) else { return false };
        (self.value() - formula.value).abs() > FORMULA_TOLERANCE * self.last_digit()
    }

    /// Allows for the last digits of the efficiency and of both values.
    fn parts_from_its_ratio(&self, efficiency: f64, simulation: f64) -> bool {
        let tolerance = EFFICIENCY_LAST_DIGIT + 2.0 * self.last_digit() / simulation;
        (efficiency - self.value() / simulation).abs() > tolerance
    }
}
