//! One page with its charts inside. It loads nothing and runs no script.

use super::document::{Block, Document, Table};
use super::svg::escaped;

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 72rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; } h2 { font-size: 1.15rem; margin-top: 2rem; }
.scroll { overflow: auto; max-height: 85vh; }
table { border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; white-space: nowrap; }
th { position: sticky; top: 0; background: #fff; box-shadow: 0 1px #1a1a1a; }
th, td { padding: 0.15rem 0.6rem; text-align: left; } .number { text-align: right; }
tbody tr:nth-child(even) { background: #f4f4f4; }
.notes { font-size: 0.85rem; color: #444; list-style: none; padding: 0; }
.verdict { border-left: 0.3rem solid #0072b2; background: #eef5fa; padding: 0.6rem 1rem; }
.verdict.fails { border-color: #d55e00; background: #fdf0e7; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 26rem), 1fr)); gap: 1rem; margin-top: 1.5rem; }
svg { width: 100%; height: auto; }
details { margin-top: 2rem; font-size: 0.9rem; } pre { overflow: auto; background: #f4f4f4; padding: 0.6rem; }
";

fn table(table: &Table) -> String {
    let row = |cells: &[String], tag: &str| {
        let cell = |(cell, &numeric): (&String, &bool)| {
            format!("<{tag}{}>{}</{tag}>", if numeric { " class=\"number\"" } else { "" }, escaped(cell))
        };
        format!("<tr>{}</tr>\n", cells.iter().zip(&table.numeric).map(cell).collect::<String>())
    };
    let body: String = table.rows.iter().map(|cells| row(cells, "td")).collect();
    format!(
        "<div class=\"scroll\"><table><thead>{}</thead><tbody>\n{body}</tbody></table></div>",
        row(&table.header, "th")
    )
}

pub(super) fn text(document: &Document) -> String {
    let joined =
        |lines: &[String], between: &str| lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join(between);
    let block = |block: &Block| match block {
        Block::Title(title) => format!("<h1>{}</h1>", escaped(title)),
        Block::Heading(heading) => format!("<h2>{}</h2>", escaped(heading)),
        Block::Lines(lines) => format!("<p>{}</p>", joined(lines, "<br>\n")),
        Block::Notes(lines) => format!("<ul class=\"notes\"><li>{}</li></ul>", joined(lines, "</li>\n<li>")),
        Block::Verdict { lines, passes } => {
            format!("<p class=\"verdict{}\">{}</p>", if *passes { "" } else { " fails" }, joined(lines, "<br>\n"))
        }
        Block::Table(shown) => table(shown),
        Block::Figures(figures) => {
            format!("<div class=\"figures\">\n{}</div>", figures.iter().map(|figure| figure.svg()).collect::<String>())
        }
        Block::Listing(heading, text) => {
            let lines: Vec<String> = text.lines().map(Into::into).collect();
            format!("<details><summary>{}</summary><pre>{}</pre></details>", escaped(heading), joined(&lines, "\n"))
        }
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n{}\n</body>\n</html>\n",
        escaped(&document.title),
        document.blocks.iter().map(block).collect::<Vec<_>>().join("\n")
    )
}
