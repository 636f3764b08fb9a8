use super::{Cells, Item, Record, Report, Value, tabular, wants_decimals};
use eigenfield_exact::Notation;
use eigenfield_io::Number;
use std::io::{Result, Write};

/// `fitted` is a displayed formula that shrinks to the width of the page.
const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,graphicx}
\setcounter{MaxMatrixCols}{200}
\renewcommand{\arraystretch}{1.5}
\setlength{\parindent}{0pt}
\newsavebox{\formula}
\newenvironment{fitted}{\begin{lrbox}{\formula}$\displaystyle}{$\end{lrbox}%
  \[\ifdim\wd\formula>\linewidth\resizebox{\linewidth}{!}{\usebox{\formula}}\else\usebox{\formula}\fi\]}
\begin{document}";

/// Text that stays text, and that pdflatex can set.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '√' => "$\\surd$".into(),
        '≈' => "$\\approx$".into(),
        '×' => "$\\times$".into(),
        '…' => "\\dots{}".into(),
        '−' => "-".into(),
        _ if c.is_control() => " ".into(),
        _ if c.is_ascii() || ('À'..='ÿ').contains(&c) => c.into(),
        _ => "?".into(),
    };
    text.chars().map(escape).collect()
}

fn label(report: &Report, key: &str, k: Option<usize>) -> String {
    let name = match key {
        "lambda" => "\\lambda",
        "Qtotal" => "\\tilde{Q}",
        "shift" => "\\mu",
        _ if key.len() == 1 => key,
        _ => return format!("\\text{{{}}}", key.replace('_', " ")),
    };
    match k {
        Some(k) if report.has_subscripts() => format!("{name}_{{{k}}}"),
        Some(k) => format!("{name}^{{({k})}}"),
        None => name.into(),
    }
}

fn matrix(cells: &dyn Cells, number: impl Fn(Number) -> Number) -> String {
    let row = |i: usize| {
        (0..cells.shape().1).map(|j| number(cells.get(i, j)).text(Notation::Latex)).collect::<Vec<_>>().join(" & ")
    };
    format!("\\begin{{pmatrix}} {} \\end{{pmatrix}}", (0..cells.shape().0).map(row).collect::<Vec<_>>().join(" \\\\ "))
}

fn formula(report: &Report, item: &Item, k: Option<usize>) -> String {
    let (exact, decimals) = match &item.value {
        Value::Scalar(x) | Value::Size(x) => {
            let x = report.shown(x.clone());
            (x.text(Notation::Latex), wants_decimals(&x).then(|| x.rounded(12).text(Notation::Latex)))
        }
        Value::Vector(cells) | Value::Matrix(cells) => {
            let (rows, cols) = cells.shape();
            let says_more = (0..rows * cols).any(|at| wants_decimals(&report.shown(cells.get(at / cols, at % cols))));
            (matrix(&**cells, |x| report.shown(x)), says_more.then(|| matrix(&**cells, |x| x.rounded(4))))
        }
        Value::Polynomial(p) => (p.to_text(Notation::Latex), None),
        other => (format!("\\text{{{}}}", escaped(&tabular::inline(report, other))), None),
    };
    format!(
        "{} = {exact}{}",
        label(report, item.key, k),
        decimals.map_or(String::new(), |decimals| format!(" \\approx {decimals}"))
    )
}

/// `suffix` makes the names by which the items are read back.
fn record(report: &Report, record: &Record, k: Option<usize>, suffix: &str, out: &mut dyn Write) -> Result<()> {
    for item in record.shown() {
        let Value::Records(records) = &item.value else {
            writeln!(
                out,
                "% item: {}{suffix}\n\\begin{{fitted}}\n{}\n\\end{{fitted}}",
                item.key,
                formula(report, item, k)
            )?;
            continue;
        };
        for (at, part) in (1..).zip(records) {
            writeln!(out, "\\subsubsection*{{{} {at}}}", item.key)?;
            self::record(report, part, None, &at.to_string(), out)?;
        }
    }
    Ok(())
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "{PREAMBLE}")?;
    for (k, step) in &report.steps {
        writeln!(out, "\\subsection*{{Step {k}}}")?;
        record(report, step, Some(*k), &k.to_string(), out)?;
    }
    if !report.steps.is_empty() && report.result.shown().next().is_some() {
        writeln!(out, "\\subsection*{{Result}}")?;
    }
    record(report, &report.result, None, "", out)?;
    report
        .summary
        .iter()
        .chain(&report.notes)
        .try_for_each(|line| writeln!(out, "\\par {}", escaped(line).replace("--", "-{}-")))?;
    writeln!(out, "\\end{{document}}")
}
