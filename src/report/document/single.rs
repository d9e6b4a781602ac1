//! The tables of one system.

use super::block::{Block, table_blocks};
use super::digest::{Wishes, digest};
use super::{cells, listing, measured, pivot, stations};
use crate::report::grouping::{Labelled, distinct};
use crate::report::quantity::{Quantity, all_rows};
use crate::report::view::View;
use crate::table::{Metric, Results, Row, Stat};
use crate::units::TimeFrame;
use crate::words::{counted, suggestion};

/// About a screen.
const MOST_LINES: usize = 40;
const MOST_STATIONS: usize = 20;
const MOST_LINES_ON_A_WEB_PAGE: usize = 200;

/// Over time: the lines of a table, and the tables, unless the reader has chosen the rows.
const MOST_TIMES: usize = 25;
const MOST_TABLES: usize = 24;
const MOST_CHOSEN_TABLES: usize = 200;

/// Tables, and how many of the result's rows they account for.
struct Excerpt {
    blocks: Vec<Block>,
    rows: usize,
}

pub(super) fn blocks(results: &Results, view: &View, is_web_page: bool) -> Vec<Block> {
    let mut quantities = Quantity::group(results.rows.iter().filter(|row| !view.is_narrowed() || view.admits(row)));
    let Some(first) = quantities.first().map(Quantity::first) else {
        let remark = view.is_narrowed().then(|| Block::line(&no_match(results, view)));
        return remark.into_iter().collect();
    };
    let frame = results.frame();
    if view.all || (results.command == Results::MEASURE && view.is_narrowed()) {
        return table_blocks(listing::table(&quantities, frame));
    }
    if results.command == Results::MEASURE {
        return measured::blocks(results);
    }
    if first.case.is_some() {
        return by_policy(quantities);
    }

    let (mut blocks, mut shown) = (Vec::new(), 0);
    if let Some(network) = results.network.as_ref().filter(|_| !view.is_narrowed()) {
        let most_lines = if is_web_page { MOST_LINES_ON_A_WEB_PAGE } else { MOST_STATIONS };
        (blocks, shown) = stations::blocks(network, &quantities, most_lines);
        quantities.retain(|quantity| quantity.first().station.is_none() || quantity.rows.iter().any(|row| row.fails()));
        if first.t.is_none() && !quantities.is_empty() {
            blocks.push(Block::Heading("The whole passage".into()));
        }
    }

    let excerpt = if first.t.is_some() {
        over_time(quantities, view, &Wishes::of(results), frame)
    } else if view.is_narrowed() {
        listed(&quantities, frame)
    } else {
        let most_lines = if is_web_page { MOST_LINES_ON_A_WEB_PAGE } else { MOST_LINES };
        listed(&digest(&quantities, &Wishes::of(results), most_lines), frame)
    };
    blocks.extend(excerpt.blocks);
    let hidden = results.rows.len().saturating_sub(shown + excerpt.rows);
    if hidden > 0 {
        let flag = if view.is_narrowed() { "`--all` alone" } else { "`--all`" };
        blocks.push(Block::Notes(vec![format!("{flag} shows {}.", counted(hidden, "more row"))]));
    }
    blocks
}

fn no_match(results: &Results, view: &View) -> String {
    let stations = || results.network.iter().flat_map(|network| &network.stations).map(|station| station.name.as_str());
    let classes = || results.rows.iter().map(|row| &row.class);
    match &view.station {
        Some(wanted) if !stations().any(|name| view.admits_station(Some(name))) && results.network.is_some() => {
            format!("There is no station `{wanted}`: {}", suggestion(wanted, stations()))
        }
        _ if matches!(view.stat, Some(Stat::Cdf | Stat::Tail)) && view.at.is_none() => {
            "No row matches; say with `--at` at which time or count.".into()
        }
        _ if view.at.is_some() && view.stat.is_none() => {
            "No row matches; say with `--stat` whether `--at` is for the cdf, the tail or a quantile.".into()
        }
        _ if let Some(wanted) = view.class.as_ref().filter(|wanted| !classes().any(|class| class == *wanted)) => {
            format!("No row is about a class `{wanted}`: {}", suggestion(wanted, distinct(classes())))
        }
        _ => "No row matches; `--all` alone shows those there are.".into(),
    }
}

fn listed(quantities: &[Quantity], frame: TimeFrame) -> Excerpt {
    Excerpt { blocks: table_blocks(listing::table(quantities, frame)), rows: all_rows(quantities).count() }
}

/// The means under each policy that `optimize` compares.
fn by_policy(mut quantities: Vec<Quantity>) -> Vec<Block> {
    quantities.retain(|quantity| quantity.first().stat == Stat::Mean);
    let label_cells = |row: &Row| vec![row.case.clone().unwrap_or_default(), row.label()];
    table_blocks(pivot::table(&quantities, &["policy", "quantity"], label_cells))
}

/// A table for each of the main quantities, with a line for each time.
fn over_time(mut quantities: Vec<Quantity>, view: &View, wishes: &Wishes, frame: TimeFrame) -> Excerpt {
    let mut most_tables = MOST_CHOSEN_TABLES;
    let mut most_times = usize::MAX;
    if !view.is_narrowed() {
        keep_main_over_time(&mut quantities, wishes);
        most_tables = MOST_TABLES;
        most_times = MOST_TIMES;
    }

    let mut histories = Labelled::group(quantities, |quantity| quantity.first().label_in(frame));
    // The means come first.
    histories.sort_by_key(|history| !history.items[0].first().is_summary());

    let mut excerpt = Excerpt { blocks: Vec::new(), rows: 0 };
    for history in histories.into_iter().take(most_tables) {
        let shown = pivot::thinned(&history.items, most_times);
        let table = pivot::table(&shown, &["t"], |row| vec![cells::instant(row.t.unwrap_or(0.0), frame)]);

        excerpt.blocks.push(Block::Heading(history.label));
        excerpt.blocks.extend(table_blocks(table));
        excerpt.rows += all_rows(&shown).count();
    }
    excerpt
}

/// Over all classes: the means of W and L, the shares lost, gone and served in time, and what the scenario asks for.
fn keep_main_over_time(quantities: &mut Vec<Quantity>, wishes: &Wishes) {
    let is_w_or_l = |row: &Row| matches!(row.metric, Metric::W | Metric::L);
    let has_w_or_l = quantities.iter().map(Quantity::first).any(is_w_or_l);
    let is_main = |row: &Row| match row.stat {
        _ if row.metric.judges_service() && row.metric.follows_a_customer() => true,
        _ if wishes.include(row) => true,
        Stat::Mean => is_w_or_l(row) || !has_w_or_l,
        _ => false,
    };
    quantities.retain(|quantity| quantity.first().is_overall() && is_main(quantity.first()));
}
