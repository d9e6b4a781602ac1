//! The tables of a log: its main rows beside the model's, its course through the day, and the laws.

use super::block::{Block, headed_table_blocks, table_blocks};
use super::cells::{bare_value, signed_percent, value, verdict};
use super::text_table::{Alignment, TextTable};
use crate::report::grouping::Labelled;
use crate::report::quantity::{Quantity, all_rows};
use crate::table::{Kind, Metric, Results, Row, Stat};
use crate::units::TimeFrame;
use crate::words::counted;

const MOST_CLASSES: usize = 10;
const MOST_STEPS: usize = 48;

pub(super) fn blocks(results: &Results) -> Vec<Block> {
    let frame = results.frame();
    let (by_time, mut overall): (Vec<Quantity>, Vec<Quantity>) =
        Quantity::group(&results.rows).into_iter().partition(|quantity| quantity.first().t.is_some());
    let has_waits = overall.iter().any(|quantity| quantity.first().metric == Metric::W);
    let leading = if has_waits { Metric::W } else { Metric::S };
    let classes = overall
        .iter()
        .filter(|quantity| quantity.first().metric == leading && quantity.first().stat == Stat::Mean)
        .count();
    overall.retain(|quantity| is_main(quantity, leading, classes <= MOST_CLASSES + 1));

    let has_model = results.rows.iter().any(|row| row.kind == Kind::Estimate);
    let is_column = |quantity: &Quantity| match quantity.first().metric {
        Metric::L | Metric::Abandoned => true,
        Metric::Throughput | Metric::Busy | Metric::Lost => !has_model,
        metric => metric == leading,
    };
    let by_time: Vec<Quantity> = by_time.into_iter().filter(is_column).collect();

    let mut blocks = table_blocks(beside_the_model(&overall, frame));
    let course_heading = if frame.clock.is_some() { "By time of day" } else { "Over time" };
    blocks.extend(headed_table_blocks(course_heading, course(&by_time, frame)));
    blocks.extend(headed_table_blocks("The laws, each from the log's own times", laws(&overall, frame)));
    blocks.push(Block::Notes(vec![format!("`--all` shows all {}.", counted(results.rows.len(), "row"))]));
    blocks
}

/// The model's columns vanish where there is none.
fn beside_the_model(quantities: &[Quantity], frame: TimeFrame) -> TextTable {
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["quantity"]);
    table.add_columns(Alignment::Right, ["measured", "model", "off by"]);
    table.add_columns(Alignment::Left, ["verdict"]);
    for quantity in quantities {
        let [measured, model] = [Kind::Measured, Kind::Estimate].map(|kind| quantity.of_kind(kind));
        // The other statistics are there for a law's sake.
        let Some(measured) = measured.filter(|row| row.is_summary() || row.stat == Stat::Quantile) else { continue };
        let mut cells = vec![measured.label_in(frame), value(measured, None) + &table.mark(measured.note.as_deref())];
        if let Some(model) = model {
            // Not the row's `error`, which is against the model's own exact value if it has one.
            let off_by = model.efficiency.map(|ratio| ratio - 1.0);
            cells.extend([bare_value(model, Some(measured)), signed_percent(off_by), verdict(model).into()]);
        }
        table.lines.push(table.padded(cells));
    }
    table
}

fn laws(quantities: &[Quantity], frame: TimeFrame) -> TextTable {
    let mut table = TextTable::default();
    table.add_columns(Alignment::Left, ["quantity"]);
    table.add_columns(Alignment::Right, ["measured"]);
    table.add_columns(Alignment::Left, ["law"]);
    table.add_columns(Alignment::Right, ["by the law"]);
    table.add_columns(Alignment::Left, ["verdict"]);
    for quantity in quantities {
        let Some(measured) = quantity.of_kind(Kind::Measured) else { continue };
        for law in quantity.rows.iter().filter(|row| row.kind == Kind::Law) {
            let judged = verdict(law).to_owned() + &table.mark(law.note.as_deref());
            let label = measured.label_in(frame);
            table.lines.push(vec![label, value(measured, None), law.method.clone(), value(law, None), judged]);
        }
    }
    table
}

fn is_main(quantity: &Quantity, leading: Metric, has_few_classes: bool) -> bool {
    let row = quantity.first();
    let has_law = quantity.of_kind(Kind::Law).is_some();
    match row.stat {
        _ if !row.is_overall() => {
            has_few_classes && row.is_summary() && [leading, Metric::S, Metric::Abandoned].contains(&row.metric)
        }
        Stat::Quantile => {
            matches!(row.metric, Metric::W | Metric::S) || (row.metric == Metric::WServed && leading != Metric::W)
        }
        _ if row.is_summary() => !matches!(row.metric, Metric::LArrival | Metric::Idle | Metric::SServed),
        _ => has_law,
    }
}

/// A line for each step in which the log shows somebody, or the model differs.
fn course(quantities: &[Quantity], frame: TimeFrame) -> TextTable {
    let columns = Labelled::group(quantities, |quantity| quantity.first().label_in(frame));
    let is_telling = |row: &&Row| (row.kind == Kind::Measured && row.value != 0.0) || row.fails();
    let mut times: Vec<f64> = all_rows(quantities).filter(is_telling).filter_map(|row| row.t).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();

    let mut table = TextTable::default();
    table.add_columns(Alignment::Right, ["from"]);
    for column in &columns {
        table.add_columns(Alignment::Right, [column.label.as_str(), "model"]);
    }
    for &time in times.iter().step_by(times.len().div_ceil(MOST_STEPS).max(1)) {
        let mut cells = vec![frame.instant(time)];
        for column in &columns {
            let quantity = column.items.iter().find(|quantity| quantity.first().t == Some(time));
            let [measured, model] =
                [Kind::Measured, Kind::Estimate].map(|kind| quantity.and_then(|quantity| quantity.of_kind(kind)));
            cells.push(measured.map(|row| value(row, None)).unwrap_or_default());
            cells.push(model.map(|row| model_cell(row, measured)).unwrap_or_default());
        }
        table.lines.push(cells);
    }
    table
}

fn model_cell(row: &Row, measured: Option<&Row>) -> String {
    let shown = bare_value(row, measured);
    if row.fails() { format!("{shown} {}", verdict(row)) } else { shown }
}
