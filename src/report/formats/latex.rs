//! A LaTeX document that compiles by itself, and whose tables can be lifted into a paper.

use crate::report::document::{Alignment, Block, Document, TextTable};
use crate::report::escape::printable;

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
/// Signs with their spelling. A hyphen is in braces only until `escaped` has seen its neighbours.
const SYMBOLS: &[(char, &str)] = &[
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
    ('µ', r"$\mu$"),
    ('≥', r"$\ge$"),
    ('≈', r"$\approx$"),
    ('³', "$^3$"),
    ('°', r"$^\circ$"),
    ('‘', "`{}"),
    ('’', "'"),
    ('“', "``{}"),
    ('”', "''"),
    ('—', "---"),
    ('→', r"$\to$"),
    ('·', r"$\cdot$"),
    ('−', "$-$"),
    ('²', "$^2$"),
    ('′', "$'$"),
    ('–', "--"),
    ('…', r"\dots{}"),
    ('§', r"\S{}"),
];
/// In the order of Unicode, from α and from Α. Those that look like Latin letters have no command.
const SMALL_GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi
    \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";
const CAPITAL_GREEK: &str = r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi
    P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega";
/// The Latin letters that LaTeX's default font encoding lacks.
const MISSING_LATIN: &str = "ÐðÞþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";

pub(crate) fn text(document: &Document) -> String {
    let blocks: Vec<String> = document.blocks.iter().filter_map(block).collect();
    format!("{PREAMBLE}\n{}\n\\end{{document}}\n", blocks.join("\n"))
}

fn block(block: &Block) -> Option<String> {
    match block {
        Block::Title(title) => Some(format!("\\section*{{{}}}\n", escaped(title))),
        Block::Heading(heading) => Some(format!("\\subsection*{{{}}}\n", escaped(heading))),
        Block::Lines(lines) | Block::Verdict { lines, .. } => Some(paragraph(lines) + "\n"),
        Block::Notes(lines) => Some(format!("{{\\small {}\\par}}\n", paragraph(lines))),
        Block::Table(shown) => Some(table(shown)),
        Block::Figures(_) | Block::Verbatim { .. } | Block::Meanings(_) => None,
    }
}

fn joined(texts: &[String], separator: &str) -> String {
    let texts: Vec<String> = texts.iter().map(|text| escaped(text)).collect();
    texts.join(separator)
}

fn paragraph(lines: &[String]) -> String {
    joined(lines, "\\newline\n")
}

fn table(table: &TextTable) -> String {
    let letter = |alignment: &Alignment| match alignment {
        Alignment::Left => 'l',
        Alignment::Right => 'r',
    };
    let columns: String = table.alignments.iter().map(letter).collect();
    let header = table_line(&table.header);

    let mut pages = Vec::new();
    for lines in table.lines.chunks(LINES_TO_A_PAGE) {
        let body: String = lines.iter().map(|cells| table_line(cells)).collect();
        let content = format!("\\toprule\n{header}\\midrule\n{body}\\bottomrule\n");
        pages.push(format!("\\fitted{{\\begin{{tabular}}{{{columns}}}\n{content}\\end{{tabular}}}}\n"));
    }
    pages.join("\n")
}

fn table_line(cells: &[String]) -> String {
    joined(cells, " & ") + " \\\\\n"
}

fn escaped(text: &str) -> String {
    let spelt: String = printable(text).chars().map(spelling).collect();
    // Two hyphens in a row would be set as a dash.
    spelt.replace("{-}{-}", "-{}-").replace("{-}", "-")
}

fn spelling(sign: char) -> String {
    if let Some(&(_, spelling)) = SYMBOLS.iter().find(|&&(symbol, _)| symbol == sign) {
        spelling.into()
    } else if let Some(letter) = greek(sign) {
        format!("${letter}$")
    } else if "&%$#_{}".contains(sign) {
        format!("\\{sign}")
    } else if is_known_to_latex(sign) {
        sign.to_string()
    } else {
        format!(r"\textless{{}}U+{:04X}\textgreater{{}}", u32::from(sign))
    }
}

fn greek(sign: char) -> Option<&'static str> {
    let (letters, first) = if sign >= 'α' { (SMALL_GREEK, 'α') } else { (CAPITAL_GREEK, 'Α') };
    let place = u32::from(sign).checked_sub(first.into())?;
    letters.split_whitespace().nth(place as usize)
}

/// Plain LaTeX stops at other letters, so they are spelt by number.
fn is_known_to_latex(sign: char) -> bool {
    sign.is_ascii() || (('À'..='ž').contains(&sign) && !MISSING_LATIN.contains(sign))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_are_kept_named_or_numbered() {
        assert_eq!(escaped("Büro Łódź"), "Büro Łódź");
        assert_eq!(escaped("αρωΓΣΩ"), r"$\alpha$$\rho$$\omega$$\Gamma$$\Sigma$$\Omega$");
        assert_eq!(escaped("窓ę"), r"\textless{}U+7A93\textgreater{}\textless{}U+0119\textgreater{}");
    }
}
