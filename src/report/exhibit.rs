//! A table or figure of a paper, with the printed values beside ours.

use super::cells::{by_quantity, distinct, of_kind, percent, value};
use super::document::{Block, Table};
use super::{View, pivot, plots, single};
use crate::table::{Exhibit, Kind, Results, Row};

const TIMES_SHOWN: usize = 4;

pub(super) fn blocks(results: &Results, exhibit: &Exhibit, view: &View, page: bool) -> Vec<Block> {
    let lines = by_quantity(results.rows.iter().filter(|row| row.table.as_ref() == Some(&exhibit.name)));
    let mut blocks = vec![Block::Heading(exhibit.title.clone()), Block::Lines(vec![exhibit.caption.clone()])];
    blocks.extend(plots::of_exhibit(results, exhibit).filter(|_| page).map(|figure| Block::Figures(figure.split())));
    blocks.extend(match exhibit.plot {
        _ if view.all => single::listing(lines).0,
        None => printed_table(&lines).into_blocks(),
        Some(_) => {
            let curves = lines.chunk_by(|a, b| (&a[0].case, &a[0].at) == (&b[0].case, &b[0].at));
            let some: Vec<_> = curves.flat_map(|curve| pivot::thinned(curve.to_vec(), TIMES_SHOWN)).collect();
            let label = |row: &Row| {
                vec![row.case.clone().unwrap_or_default(), row.quantity(), crate::words::number(row.t.unwrap_or(0.0))]
            };
            pivot::table(&some, &["case", "quantity", "t"], label).into_blocks()
        }
    });
    blocks
}

fn printed_table(lines: &[Vec<&Row>]) -> Table {
    let printed = lines.iter().flatten().filter(|row| row.kind == Kind::Printed && row.method != "actual");
    let (methods, mut table) = (distinct(printed.map(|row| row.method.as_str())), Table::default());
    [("case", false), ("class", false), ("simulated", true), ("exact", true), ("printed actual", true)]
        .into_iter()
        .for_each(|(name, numeric)| table.column(name, numeric));
    methods
        .iter()
        .flat_map(|method| [method.to_string(), format!("printed {method}")])
        .for_each(|name| table.column(&name, true));
    for rows in lines.iter().filter(|rows| of_kind(rows, Kind::Printed).is_some()) {
        let (first, simulated) = (rows[0], of_kind(rows, Kind::Estimate));
        let find = |method: &str, printed: bool| {
            rows.iter().find(|row| row.method == method && (row.kind == Kind::Printed) == printed).copied()
        };
        let mut cells = vec![
            first.case.clone().unwrap_or_default(),
            if first.class == Row::ALL { String::new() } else { first.class.clone() },
        ];
        let plain = [simulated, of_kind(rows, Kind::Exact), find("actual", true)].map(|row| (row, false));
        for (row, rated) in plain
            .into_iter()
            .chain(methods.iter().flat_map(|method| [(find(method, false), true), (find(method, true), true)]))
        {
            let cell = |row: &Row| {
                let rating = if rated { format!(" ({})", percent(row.efficiency)) } else { String::new() };
                let marks: String =
                    row.note.iter().flat_map(|notes| notes.split("; ")).map(|note| table.mark(Some(note))).collect();
                value(row, simulated) + &rating + &marks
            };
            cells.push(row.map(cell).unwrap_or_default());
        }
        table.rows.push(cells);
    }
    table
}
