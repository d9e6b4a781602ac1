//! One page with its charts inside. It loads nothing and runs no script.

use crate::report::charts::Figure;
use crate::report::document::{Alignment, Block, Document, TextTable};
use crate::report::escape::xml_escaped;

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
        Block::Table(shown) => table(shown),
        Block::Figures(figures) => {
            let drawings: String = figures.iter().map(Figure::svg).collect();
            format!("<div class=\"figures\">\n{drawings}</div>")
        }
        Block::Verbatim { heading, text } => {
            let heading = xml_escaped(heading);
            let text = joined(text.lines(), "\n");
            format!("<details><summary>{heading}</summary><pre>{text}</pre></details>")
        }
    }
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
            Alignment::Left => "",
            Alignment::Right => " class=\"number\"",
        };
        line += &format!("<{tag}{attribute}>{}</{tag}>", xml_escaped(cell));
    }
    line + "</tr>\n"
}
