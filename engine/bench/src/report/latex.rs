//! The tables as a LaTeX document, from which a paper can take each `tabular` as it is.

use itertools::Itertools;

use super::corpus::Corpus;
use super::figures::from_superscript;
use super::prose;
use super::tables::{self, Table, heading_text, is_numeric};
use crate::results::Results;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{booktabs}
\usepackage{graphicx}
% Scales a table down if it is wider than the page.
\newcommand{\fitted}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\small
";

/// A `tabular` cannot break across pages, and one page holds this many rows.
const ROWS_PER_PAGE: usize = 36;

pub fn document(results: &Results, baseline: Option<&Results>) -> String {
    let mut text = String::from(PREAMBLE);
    for line in prose::preamble(results) {
        text += &format!("{}\n\n", escaped(&line));
    }

    let summaries = tables::summaries(results, baseline);
    for (sweep, summary) in results.workloads.iter().zip(summaries) {
        text += &format!("\\subsection*{{{}}}\n", escaped(&summary.title));
        text += &format!("{}\n\n", escaped(&prose::subject(sweep)));
        text += &tabulars(&summary);
        if sweep.has_several_sizes() {
            text += &tabulars(&tables::by_size(sweep));
        } else if let [corpus] = &Corpus::all(sweep)[..]
            && let Some(table) = tables::by_input(corpus)
        {
            text += &tabulars(&table);
        }
    }
    text + "\\end{document}\n"
}

/// A table as a `tabular` for each page that it needs.
fn tabulars(table: &Table) -> String {
    let headings = || table.headings.iter().map(String::as_str);
    let alignments: String = headings()
        .map(|heading| if is_numeric(heading) { 'r' } else { 'l' })
        .collect();

    let mut text = String::new();
    for rows in table.rows.chunks(ROWS_PER_PAGE) {
        text += "\\fitted{%\n";
        text += &format!("\\begin{{tabular}}{{{alignments}}}\n\\toprule\n");
        text += &line(headings().map(heading_text));
        text += "\\midrule\n";
        for row in rows {
            text += &line(row.iter().map(String::as_str));
        }
        text += "\\bottomrule\n\\end{tabular}%\n}\n\n";
    }
    text
}

fn line<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    cells.map(escaped).join(" & ") + " \\\\\n"
}

/// Text that LaTeX prints as it is. A character that pdfLaTeX has no glyph for is given by its code
/// point.
fn escaped(text: &str) -> String {
    let mut escaped: String = text.chars().map(escaped_char).collect();
    for (ligature, apart) in [("--", "-{}-"), (",,", ",{},")] {
        while escaped.contains(ligature) {
            escaped = escaped.replace(ligature, apart);
        }
    }
    escaped
}

fn escaped_char(c: char) -> String {
    match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '`' => r"\textasciigrave{}".into(),
        // At the start of a row, the first three would be arguments of the `\\` before. The others
        // form ligatures.
        '[' | ']' | '*' | '<' | '>' | '\'' => format!("{{{c}}}"),
        '×' => r"$\times$".into(),
        '±' => r"$\pm$".into(),
        'µ' => r"$\mu$".into(),
        _ if let Some(low) = from_superscript(c) => format!("\\textsuperscript{{{low}}}"),
        ' '..='~' | 'À'..='ÿ' => c.into(),
        _ if c.is_whitespace() => " ".into(),
        _ => format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
    }
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn a_name_stays_text() {
        assert_eq!(
            escaped(r"[a_b] \input{x} 5% --- 中"),
            r"{[}a\_b{]} \textbackslash{}input\{x\} 5\% -{}-{}- {[}U+4E2D{]}"
        );
        assert_eq!(
            escaped("1.50× 2ⁿ\n\né"),
            r"1.50$\times$ 2\textsuperscript{n}  é"
        );
    }
}
