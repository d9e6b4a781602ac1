//! A LaTeX document that compiles by itself, and whose tables can be lifted into a paper.

use super::document::{Block, Document, Table, printable};

/// Longer tables are cut, so that each part fits a page.
const LINES_TO_A_PAGE: usize = 45;
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=20mm]{geometry}
\usepackage{amsmath,booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
% Shrinks a table that is wider than the text.
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}
";
const SYMBOLS: [(char, &str); 27] = [
    ('\\', r"\textbackslash{}"),
    ('^', r"\textasciicircum{}"),
    ('~', r"\textasciitilde{}"),
    ('<', r"\textless{}"),
    ('>', r"\textgreater{}"),
    ('|', r"\textbar{}"),
    ('[', "{[}"),
    (']', "{]}"),
    ('*', "{*}"),
    ('-', "{-}"),
    ('"', "''"),
    ('`', "'"),
    ('±', r"$\pm$"),
    ('≤', r"$\le$"),
    ('∞', r"$\infty$"),
    ('Σ', r"$\Sigma$"),
    ('λ', r"$\lambda$"),
    ('μ', r"$\mu$"),
    ('ρ', r"$\rho$"),
    ('→', r"$\to$"),
    ('·', r"$\cdot$"),
    ('−', "$-$"),
    ('²', "$^2$"),
    ('′', "$'$"),
    ('–', "--"),
    ('…', r"\dots{}"),
    ('§', r"\S{}"),
];

fn escaped(text: &str) -> String {
    let escape = |sign: char| match SYMBOLS.iter().find(|symbol| symbol.0 == sign) {
        Some(symbol) => symbol.1.into(),
        None if "&%$#_{}".contains(sign) => format!("\\{sign}"),
        None if sign.is_ascii() || (('À'..='ÿ').contains(&sign) && !"ÐðÞþ".contains(sign)) => sign.to_string(),
        // Plain LaTeX stops at other letters, so they are spelt by number.
        None => format!(r"\textless{{}}U+{:04X}\textgreater{{}}", u32::from(sign)),
    };
    printable(text).chars().map(escape).collect::<String>().replace("{-}{-}", "-{}-").replace("{-}", "-")
}

fn table(table: &Table) -> String {
    let row = |cells: &Vec<String>| cells.iter().map(|cell| escaped(cell)).collect::<Vec<_>>().join(" & ") + " \\\\\n";
    let columns: String = table.numeric.iter().map(|&numeric| if numeric { 'r' } else { 'l' }).collect();
    let part = |rows: &[Vec<String>]| {
        let body: String = rows.iter().map(row).collect();
        format!(
            "\\fitted{{\\begin{{tabular}}{{{columns}}}\n\\toprule\n{}\\midrule\n{body}\\bottomrule\n\\end{{tabular}}}}\n",
            row(&table.header)
        )
    };
    table.rows.chunks(LINES_TO_A_PAGE).map(part).collect::<Vec<_>>().join("\n")
}

pub(super) fn text(document: &Document) -> String {
    let joined = |lines: &[String]| lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\\newline\n");
    let block = |block: &Block| match block {
        Block::Title(title) => Some(format!("\\section*{{{}}}\n", escaped(title))),
        Block::Heading(heading) => Some(format!("\\subsection*{{{}}}\n", escaped(heading))),
        Block::Lines(lines) | Block::Verdict { lines, .. } => Some(joined(lines) + "\n"),
        Block::Notes(lines) => Some(format!("{{\\small {}\\par}}\n", joined(lines))),
        Block::Table(shown) => Some(table(shown)),
        Block::Figures(_) | Block::Listing(..) => None,
    };
    format!(
        "{PREAMBLE}\n{}\n\\end{{document}}\n",
        document.blocks.iter().filter_map(block).collect::<Vec<_>>().join("\n")
    )
}
