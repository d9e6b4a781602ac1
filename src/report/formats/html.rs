//! One page with its charts inside. It loads nothing and runs no script.

use crate::report::charts::Figure;
use crate::report::document::{Alignment, Block, Document, TextTable};
use crate::report::escape::xml_escaped;

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 72rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.15rem; margin-top: 2rem; }
.scroll { overflow: auto; max-height: 85vh; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; overflow-wrap: break-word; }
th { position: sticky; top: 0; background: #fff; box-shadow: 0 1px #1a1a1a; }
th, td { padding: 0.15rem 0.6rem; text-align: left; } .number { text-align: right; }
tbody tr:nth-child(even) { background: #f4f4f4; }
.notes { font-size: 0.85rem; color: #444; list-style: none; padding: 0; }
.verdict { border-left: 0.3rem solid #0072b2; background: #eef5fa; padding: 0.6rem 1rem; }
.verdict.fails { border-color: #d55e00; background: #fdf0e7; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 26rem), 1fr)); gap: 1rem; margin-top: 1.5rem; }
svg { width: 100%; height: auto; }
details { margin-top: 2rem; font-size: 0.9rem; } pre { white-space: pre-wrap; background: #f4f4f4; padding: 0.6rem; }
.scroll + .scroll { margin-top: 1rem; } td.under { padding-left: 1.4em; }
.tablet, .phone { display: none; }
td.number { white-space: nowrap; }
@media (max-width: 72rem) { .desktop { display: none; } .tablet { display: block; } }
@media (max-width: 42rem) {
  body { padding: 0.5rem; } h1 { font-size: 1.3rem; }
  .tablet, .not-on-a-phone { display: none; } .phone { display: block; }
  .scroll { max-height: none; } table { font-size: 0.75rem; } th, td { padding: 0.15rem 0.25rem; }
}
";
/// The class of each kind of screen, and the letters that fit across its least width.
const SCREENS: [(&str, usize); 3] = [("desktop", 140), ("tablet", 80), ("phone", 52)];
/// In pixels.
const WIDTH_ON_A_PHONE: f64 = 344.0;

pub(crate) fn text(document: &Document) -> String {
    let title = xml_escaped(&document.title);
    let blocks: Vec<String> = document.blocks.iter().map(block).collect();
    let body = blocks.join("\n");
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{STYLE}</style>
</head>
<body>
{body}
</body>
</html>
"#
    )
}

fn block(block: &Block) -> String {
    match block {
        Block::Title(title) => format!("<h1>{}</h1>", xml_escaped(title)),
        Block::Heading(heading) => format!("<h2>{}</h2>", xml_escaped(heading)),
        Block::Lines(lines) => format!("<p>{}</p>", joined(lines, "<br>\n")),
        Block::Notes(lines) => format!("<ul class=\"notes\"><li>{}</li></ul>", joined(lines, "</li>\n<li>")),
        Block::Verdict { lines, passes } => {
            let class = if *passes { "verdict" } else { "verdict fails" };
            format!("<p class=\"{class}\">{}</p>", joined(lines, "<br>\n"))
        }
        Block::Table(shown) => for_each_screen(
            SCREENS.map(|(_, letters)| shown.fitted(letters).iter().map(|part| table(&part.table)).collect()),
        ),
        Block::Figures(figures) => {
            let grid = |drawings: String| format!("<div class=\"figures\">\n{drawings}</div>");
            let usual = grid(figures.iter().map(Figure::svg).collect());
            let narrow = grid(figures.iter().map(|figure| figure.svg_of_width(WIDTH_ON_A_PHONE)).collect());
            format!("<div class=\"not-on-a-phone\">{usual}</div>\n<div class=\"phone\">{narrow}</div>")
        }
        Block::Meanings(lines) => {
            let items = joined(lines, "</li>\n<li>");
            format!("<details><summary>What the names mean</summary><ul><li>{items}</li></ul></details>")
        }
        Block::Verbatim { heading, text } => {
            let heading = xml_escaped(heading);
            let text = joined(text.lines(), "\n");
            format!("<details><summary>{heading}</summary><pre>{text}</pre></details>")
        }
    }
}

/// The style sheet shows one of them.
fn for_each_screen(forms: [String; SCREENS.len()]) -> String {
    if forms.iter().all(|form| *form == forms[0]) {
        return forms[0].clone();
    }
    SCREENS.iter().zip(forms).map(|((screen, _), form)| format!("<div class=\"{screen}\">{form}</div>\n")).collect()
}

fn joined(lines: impl IntoIterator<Item = impl AsRef<str>>, separator: &str) -> String {
    let lines: Vec<String> = lines.into_iter().map(|line| xml_escaped(line.as_ref())).collect();
    lines.join(separator)
}

fn table(table: &TextTable) -> String {
    let head = table_line(&table.header, &table.alignments, "th");
    let body: String = table.lines.iter().map(|cells| table_line(cells, &table.alignments, "td")).collect();
    format!("<div class=\"scroll\"><table><thead>{head}</thead><tbody>\n{body}</tbody></table></div>")
}

fn table_line(cells: &[String], alignments: &[Alignment], tag: &str) -> String {
    let mut line = String::from("<tr>");
    for (cell, alignment) in cells.iter().zip(alignments) {
        let attribute = match alignment {
            Alignment::Left if cell.starts_with(' ') => " class=\"under\"",
            Alignment::Left => "",
            Alignment::Right => " class=\"number\"",
        };
        line += &format!("<{tag}{attribute}>{}</{tag}>", xml_escaped(cell));
    }
    line + "</tr>\n"
}
