//! The tables as a LaTeX document, from which a paper can take each `tabular` as it is.

use itertools::Itertools;

use super::corpus::Corpus;
use super::prose;
use super::tables::{self, Table};
use crate::results::Results;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{booktabs}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\small
";

/// A `tabular` cannot break across pages, and one page holds so many rows.
const ROWS_OF_PAGE: usize = 36;
/// The most inputs that are listed. `inputs.csv` has all.
const LISTED: usize = 200;

pub fn document(results: &Results, baseline: Option<&Results>) -> String {
    let mut text = String::from(PREAMBLE);
    for line in prose::preamble(results) {
        text += &format!("{}\n\n", escaped(&line));
    }
    for (sweep, summary) in results
        .workloads
        .iter()
        .zip(tables::summaries(results, baseline))
    {
        text += &format!(
            "\\subsection*{{{}}}\n{}\n\n",
            escaped(&summary.title),
            escaped(&prose::subject(sweep))
        );
        text += &tabulars(&summary);
        if sweep.instances.len() > 1 {
            text += &tabulars(&tables::by_size(sweep));
        } else if let [corpus] = &Corpus::all(sweep)[..]
            && corpus.is_named()
            && corpus.instance.names.len() <= LISTED
        {
            text += &tabulars(&tables::by_input(corpus));
        }
    }
    text + "\\end{document}\n"
}

fn tabulars(table: &Table) -> String {
    let line = |cells: &mut dyn Iterator<Item = &str>| cells.map(escaped).join(" & ") + " \\\\\n";
    let columns: String = table
        .headings
        .iter()
        .map(|heading| if heading.starts_with('>') { 'r' } else { 'l' })
        .collect();
    let headings = line(
        &mut table
            .headings
            .iter()
            .map(|heading| heading.strip_prefix('>').unwrap_or(heading)),
    );
    let tabular = |rows: &[Vec<String>]| {
        let rows: String = rows
            .iter()
            .map(|row| line(&mut row.iter().map(String::as_str)))
            .collect();
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\toprule\n{headings}\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n\n"
        )
    };
    table.rows.chunks(ROWS_OF_PAGE).map(tabular).collect()
}

/// Text that LaTeX prints as it is. A character that pdfLaTeX has no glyph for is given by its code point.
fn escaped(text: &str) -> String {
    let raised = |c: char| {
        "0123456789.-nkm"
            .chars()
            .nth("⁰¹²³⁴⁵⁶⁷⁸⁹˙⁻ⁿᵏᵐ".chars().position(|high| high == c)?)
    };
    let one = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '`' => r"\textasciigrave{}".into(),
        // At the start of a row, the first three would be arguments of the `\\` before. The others form ligatures.
        '[' | ']' | '*' | '<' | '>' | '\'' => format!("{{{c}}}"),
        '×' => r"$\times$".into(),
        '±' => r"$\pm$".into(),
        'µ' => r"$\mu$".into(),
        _ if let Some(low) = raised(c) => format!("\\textsuperscript{{{low}}}"),
        ' '..='~' | 'À'..='ÿ' => c.into(),
        _ if c.is_whitespace() => " ".into(),
        _ => format!("{{[}}U+{:04X}{{]}}", u32::from(c)),
    };
    let mut escaped: String = text.chars().map(one).collect();
    for (ligature, apart) in [("--", "-{}-"), (",,", ",{},")] {
        while escaped.contains(ligature) {
            escaped = escaped.replace(ligature, apart);
        }
    }
    escaped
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
