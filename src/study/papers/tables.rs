//! The accuracy tables of Bertsimas and Mourtzinou (1993), with the printed values beside ours.

use super::cases::{Case, run_cases};
use super::printed::{Printed, Remarks};
use crate::error::Result;
use crate::options::Options;
use crate::study::examples::{EXAMPLES, Example};
use crate::table::{Exhibit, Kind, Results, Row, Stat};

pub(super) struct PaperTable {
    number: &'static str,
    caption: &'static str,
    remarks: Remarks,
}

const OFF: &str = "the printed simulation is more than 0.5 % from the exact value";
const UNEXPLAINED: &str =
    "the printed DL value follows from no reading of the paper's equations 47 and 59 to 70 that is known";

pub(super) const TABLES: &[PaperTable] = &[
    PaperTable {
        number: "2",
        caption: "E4/M/1 and E2/M/1.",
        remarks: Remarks { simulation: "the printed simulation is too low, as all in this table are", formula: "" },
    },
    PaperTable {
        number: "3",
        caption: "Three Erlang classes, first come first served. The paper's HT column is the full-rate form here.",
        remarks: Remarks {
            simulation: OFF,
            formula: "the printed DL value does not follow from the paper's equation 35",
        },
    },
    PaperTable {
        number: "5",
        caption: "Two Erlang classes with non-preemptive priority. Table 4 misprints the second class's rate: it is \
                  2·rho2, not 0.5·rho2.",
        remarks: Remarks { simulation: OFF, formula: "" },
    },
    PaperTable {
        number: "7",
        caption: "Four Erlang classes with non-preemptive priority.",
        remarks: Remarks { simulation: OFF, formula: "" },
    },
    PaperTable {
        number: "8",
        caption: "Exhaustive polling of ten queues.",
        remarks: Remarks { simulation: OFF, formula: UNEXPLAINED },
    },
    PaperTable {
        number: "12",
        caption: "Exhaustive polling of two queues.",
        remarks: Remarks { simulation: OFF, formula: UNEXPLAINED },
    },
];

impl PaperTable {
    pub fn name(&self) -> String {
        format!("table{}", self.number)
    }

    /// Adds the table and its rows to `results`, unless it fails.
    pub fn reproduce(&self, options: &Options, results: &mut Results) -> Result<()> {
        let printed = Printed::of_table(self.number);
        let mut rows = Vec::new();
        for example in self.examples() {
            for case in run_cases(example, options, &mut results.warnings)? {
                rows.extend(self.rows_of(&label(example, &case), case.rows, &printed));
            }
        }

        let exhibit = Exhibit {
            name: self.number.into(),
            title: format!("Table {} of Bertsimas and Mourtzinou (1993): the mean wait", self.number),
            caption: self.caption.into(),
            plot: None,
        };
        results.add_exhibit(exhibit, rows);
        Ok(())
    }

    /// One scenario such as `table2`, or one for each system, such as `table7-a` and `table7-b`.
    fn examples(&self) -> impl Iterator<Item = &'static Example> {
        let name = self.name();
        EXAMPLES.iter().filter(move |example| example.short_name().split('-').next() == Some(&name))
    }

    /// For each class, our means by the paper's methods, and then the printed ones.
    fn rows_of(&self, case: &str, mut ours: Vec<Row>, printed: &[Printed]) -> Vec<Row> {
        let is_in_the_paper = |row: &Row| row.method == "dl" || row.method.starts_with("ht");
        ours.retain(|row| row.stat == Stat::Mean && (row.kind != Kind::Approximation || is_in_the_paper(row)));

        let mut rows = Vec::new();
        for of_class in ours.chunk_by(|a, b| a.class == b.class) {
            let class = &of_class[0].class;
            let line: Vec<&Printed> = printed.iter().filter(|each| each.case == case && each.class == *class).collect();
            rows.extend_from_slice(of_class);
            rows.extend(line.iter().map(|each| each.row(of_class, line[0].value(), &self.remarks)));
        }
        for row in &mut rows {
            row.case = Some(case.into());
        }
        rows
    }
}

/// As in the file of printed values: the letter of a system, or else its loads.
fn label(example: &Example, case: &Case) -> String {
    let Some(point) = &case.point else {
        return example.name.rsplit('-').next().unwrap_or(example.name).to_uppercase();
    };
    let mut words = Vec::new();
    // Where the number of stages is swept, the notation tells the systems apart.
    if point.text("k").is_some() {
        words.push(case.resolved.model.kendall());
    }
    for load in point.names().filter(|name| name.starts_with("rho")) {
        words.push(format!("{load}={}", point.text(load).unwrap_or_default()));
    }
    words.join(" ")
}
