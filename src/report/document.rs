//! What a report says, before any format says it. All text in it is plain, and each format escapes it.

use super::svg::Figure;
use super::{Format, View, exhibit, plots, single, sweep};
use crate::table::Results;

pub(super) enum Block {
    Title(String),
    Heading(String),
    /// Lines that belong together.
    Lines(Vec<String>),
    Table(Table),
    /// Remarks of lesser weight.
    Notes(Vec<String>),
    Verdict {
        lines: Vec<String>,
        passes: bool,
    },
    Figures(Vec<Figure>),
    /// Text to show as it is, under a heading, where the format has room for it.
    Listing(String, String),
}

#[derive(Default)]
pub(super) struct Table {
    pub header: Vec<String>,
    /// Whether each column holds numbers.
    pub numeric: Vec<bool>,
    pub rows: Vec<Vec<String>>,
    pub footnotes: Vec<String>,
}

impl Table {
    pub fn column(&mut self, name: &str, numeric: bool) {
        self.header.push(name.into());
        self.numeric.push(numeric);
    }

    /// The mark, such as " [2]", that points to this note.
    pub fn mark(&mut self, note: Option<&str>) -> String {
        let Some(note) = note else { return String::new() };
        let place = self
            .footnotes
            .iter()
            .position(|known| known == note)
            .unwrap_or_else(|| (self.footnotes.len(), self.footnotes.push(note.into())).0);
        format!(" [{}]", place + 1)
    }

    pub fn into_blocks(mut self) -> Vec<Block> {
        for column in (0..self.header.len())
            .rev()
            .filter(|&column| self.rows.iter().all(|row| row[column].is_empty()))
            .collect::<Vec<_>>()
        {
            self.numeric.remove(column);
            self.rows.iter_mut().chain([&mut self.header]).for_each(|row| _ = row.remove(column));
        }
        let notes = self.footnotes.iter().zip(1..).map(|(note, place)| format!("[{place}] {note}")).collect();
        if self.rows.is_empty() { Vec::new() } else { vec![Block::Table(self), Block::Notes(notes)] }
    }
}

pub(super) struct Document {
    pub title: String,
    pub blocks: Vec<Block>,
}

impl Document {
    pub fn new(results: &Results, view: &View, format: Format) -> Self {
        let mut blocks = vec![Block::Title(results.title.clone()), Block::Lines(results.description.clone())];
        // A system without a name has its notation for a title, which the next line repeats.
        if format == Format::Table
            && results.description.first().is_some_and(|line| line.starts_with(&format!("{}:", results.title)))
        {
            blocks.remove(0);
        }
        if results.partial {
            blocks.push(Block::Lines(vec!["PARTIAL: the work was interrupted, and this is what it had done.".into()]));
        }
        // On a terminal the warnings go to standard error; a file has to carry its own.
        if format != Format::Table {
            blocks.push(Block::Lines(results.warnings.iter().map(|warning| format!("Warning: {warning}.")).collect()));
        }
        let verdict = || Block::Verdict { lines: results.summary.clone(), passes: results.passes_check() };
        let (page, drawn) = (format == Format::Html, || Block::Figures(plots::figures(results, view)));
        blocks.extend(page.then(verdict));
        match results.command.as_str() {
            "reproduce" => {
                blocks.extend(results.exhibits.iter().flat_map(|exhibit| exhibit::blocks(results, exhibit, view, page)))
            }
            "sweep" => blocks.extend(sweep::blocks(results, page.then(drawn))),
            _ => blocks.extend(single::blocks(results, view, page).into_iter().chain(page.then(drawn))),
        }
        blocks.push(Block::Notes(results.left_out.iter().map(|reason| format!("Left out: {reason}.")).collect()));
        if view.explain {
            blocks.extend(explanation(results));
        }
        let again = format!("Made by qlaws {} with seed {}", results.version, results.seed);
        match serde_json::to_string_pretty(&results.scenario) {
            Ok(scenario) if !results.scenario.is_null() => blocks.push(Block::Listing(
                format!("{again}. To run it again, save this as a .json file for `qlaws {}`", results.command),
                scenario,
            )),
            _ => blocks.push(Block::Listing(
                format!("{again}. To run it again"),
                format!("qlaws {} --seed {}", results.command, results.seed),
            )),
        }
        blocks.extend((!page).then(verdict));
        blocks.retain(|block| match block {
            Block::Lines(lines) | Block::Notes(lines) | Block::Verdict { lines, .. } => !lines.is_empty(),
            _ => true,
        });
        Self { title: results.title.clone(), blocks }
    }
}

fn explanation(results: &Results) -> [Block; 4] {
    let used = results
        .laws
        .iter()
        .filter(|law| law.declined.is_none())
        .map(|law| format!("{}: {}. {}.", law.method, law.system, law.source));
    let declined = results
        .laws
        .iter()
        .filter_map(|law| Some(format!("{} ({}): {}.", law.method, law.system, law.declined.as_ref()?)));
    [
        Block::Heading("Laws used".into()),
        Block::Notes(used.collect()),
        Block::Heading("Laws not used".into()),
        Block::Notes(declined.collect()),
    ]
}

/// Text on one line, without the control characters that could drive a terminal or break a file.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(|sign| if sign.is_control() || ['\u{fffe}', '\u{ffff}'].contains(&sign) { ' ' } else { sign })
        .collect()
}
