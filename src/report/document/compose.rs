//! The order of a report: what it is about, its tables, and what follows them.

use super::block::{Block, Document};
use super::{exhibit, single, staffing, sweep};
use crate::report::charts;
use crate::report::format::Format;
use crate::report::glossary::{self, Entry};
use crate::report::grouping::distinct;
use crate::report::view::View;
use crate::table::{Arrangement, Kind, Results, Row};

pub(crate) fn compose(results: &Results, view: &View, format: Format) -> Document {
    // A web page has room for charts and is read from its top; a terminal is left showing the end.
    let is_web_page = format == Format::Html;
    let verdict = Block::Verdict { lines: results.summary.clone(), passes: results.passes_check() };

    let mut blocks = opening(results, view, format);
    let verdict_on_top = blocks.len();
    blocks.extend(body(results, view, is_web_page));
    blocks.push(Block::Notes(results.left_out.iter().map(|reason| format!("Left out: {reason}.")).collect()));
    if view.explain {
        blocks.extend(explanation(results));
        blocks.extend([Block::Heading("In plain words".into()), Block::Notes(meanings(results))]);
    } else {
        blocks.push(Block::Meanings(meanings(results)));
    }
    if format == Format::Table && !view.explain {
        point_to_the_glossary(results, view, &mut blocks);
    }
    blocks.extend(how_to_repeat(results));
    if is_web_page {
        blocks.insert(verdict_on_top, verdict);
    } else {
        blocks.push(verdict);
    }

    blocks.retain(|block| !block.is_blank());
    Document { title: results.title.clone(), blocks }
}

fn opening(results: &Results, view: &View, format: Format) -> Vec<Block> {
    let on_terminal = format == Format::Table;
    // A system without a name has its notation for a title, which the next line repeats.
    let title_is_repeated =
        results.description.first().is_some_and(|line| line.starts_with(&format!("{}:", results.title)));

    let mut blocks = Vec::new();
    if !(on_terminal && title_is_repeated) {
        blocks.push(Block::Title(results.title.clone()));
    }
    // A log's description says this itself.
    let units = results.frame().in_words().filter(|_| results.command != Results::MEASURE);
    blocks.push(Block::Lines(results.description.iter().cloned().chain(units).collect()));
    if results.partial {
        blocks.push(Block::line("PARTIAL: the work was interrupted, and this is what it had done."));
    }
    // On a terminal the warnings go to standard error; a file has to carry its own.
    if !on_terminal {
        blocks
            .push(Block::Lines(view.warnings(results).iter().map(|warning| format!("Warning: {warning}.")).collect()));
    }
    blocks
}

fn body(results: &Results, view: &View, is_web_page: bool) -> Vec<Block> {
    let figures = || is_web_page.then(|| Block::Figures(charts::charts(results, view)));
    match results.arrangement() {
        Arrangement::Single => {
            let mut blocks =
                results.staffing.as_ref().map(|plan| staffing::blocks(plan, results.frame())).unwrap_or_default();
            let drawing = is_web_page.then(|| charts::drawing(results, view)).flatten();
            blocks.extend(drawing.map(|drawing| Block::Figures(vec![drawing])));
            // Over time the plan is long enough, and its targets say what the rows would.
            if results.staffing.as_ref().is_none_or(|plan| plan.end.is_none()) || view.all || view.is_narrowed() {
                blocks.extend(single::blocks(results, view, is_web_page));
            }
            blocks.extend(figures());
            blocks
        }
        Arrangement::Sweep => sweep::blocks(results, view, figures()),
        Arrangement::Exhibits => {
            results.exhibits.iter().flat_map(|each| exhibit::blocks(results, each, view, is_web_page)).collect()
        }
    }
}

/// Of the metrics and methods that the rows have, and of the columns that judge them.
fn meanings(results: &Results) -> Vec<String> {
    let metrics = distinct(results.rows.iter().map(|row| row.metric.name()));
    let methods = distinct(results.rows.iter().map(|row| row.method.as_str()));
    let is_used = |name: &&str| {
        metrics.contains(name) || methods.contains(name) || ["error", "efficiency", "verdict"].contains(name)
    };
    glossary::entries().iter().filter(|entry| entry.names.iter().any(is_used)).map(Entry::line).collect()
}

/// It joins the last of the notes, so that the report ends no further down.
fn point_to_the_glossary(results: &Results, view: &View, blocks: &mut Vec<Block>) {
    let is_formula = |row: &&Row| view.admits(row) && matches!(row.kind, Kind::Exact | Kind::Approximation | Kind::Law);
    let most_shown = if results.command == Results::MEASURE { Kind::Law } else { Kind::Approximation };
    let Some(row) = results.rows.iter().filter(is_formula).min_by_key(|row| row.kind != most_shown) else {
        return;
    };
    let has_shares = |block: &Block| match block {
        Block::Table(table) => table.lines.iter().flatten().any(|cell| cell.contains(" %)")),
        _ => false,
    };
    let key = if blocks.iter().any(has_shares) { "In brackets, 100 % is a match. " } else { "" };
    let pointer = format!("{key}`qlaws explain {}` says what a name means.", row.method);
    blocks.retain(|block| !block.is_blank() && !matches!(block, Block::Meanings(_)));
    match blocks.last_mut() {
        Some(Block::Notes(notes)) => notes.push(pointer),
        _ => blocks.push(Block::Notes(vec![pointer])),
    }
}

fn explanation(results: &Results) -> [Block; 4] {
    let mut used = Vec::new();
    let mut declined = Vec::new();
    for law in &results.laws {
        match &law.declined {
            None => used.push(format!("{}: {}. {}.", law.method, law.system, law.source)),
            Some(reason) => declined.push(format!("{} ({}): {reason}.", law.method, law.system)),
        }
    }
    [
        Block::Heading("Laws used".into()),
        Block::Notes(used),
        Block::Heading("Laws not used".into()),
        Block::Notes(declined),
    ]
}

fn how_to_repeat(results: &Results) -> Option<Block> {
    let Results { version, seed, command, scenario, .. } = results;
    let heading = format!("Made by qlaws {version} with seed {seed}. To run it again");
    if scenario.is_null() {
        let text = format!("qlaws {command} --seed {seed}");
        return (command != Results::MEASURE).then_some(Block::Verbatim { heading, text });
    }
    let command = match command.as_str() {
        // The scenario of a plan has its staff.
        Results::STAFF => "run",
        Results::MEASURE => "measure LOG --against",
        command => command,
    };
    let heading = format!("{heading}, save this as a .json file for `qlaws {command}`");
    Some(Block::Verbatim { heading, text: format!("{scenario:#}") })
}
