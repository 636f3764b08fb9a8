//! A report as a LaTeX document.

use super::table::Table;
use super::{Cells, Item, Record, Report, Value, tabular, wants_decimals};
use eigenfield_exact::Notation;
use eigenfield_io::Number;
use std::io::{Result, Write};

/// The digits of the decimals beside an exact scalar.
const SCALAR_DIGITS: usize = 12;
/// The same beside a matrix, which has to fit the page.
const MATRIX_DIGITS: usize = 4;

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

/// The characters in a row, and the rows, of one formula. TeX cannot measure a box of more than 5.7 m.
const WIDEST: usize = 400;
const TALLEST: usize = 36;
/// The characters in a line of a number that is broken up, and in a row of a tile.
const LINE: usize = 88;

/// Text that stays text, and that pdflatex can set.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        'λ' => "$\\lambda$".into(),
        '√' => "$\\surd$".into(),
        '≈' => "$\\approx$".into(),
        '×' => "$\\times$".into(),
        '…' => "\\dots{}".into(),
        '−' => "-".into(),
        _ if c.is_control() => " ".into(),
        // The default font lacks eth and thorn.
        _ if c.is_ascii() || (('À'..='ÿ').contains(&c) && !"ÐðÞþ".contains(c)) => c.into(),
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
        Some(k) if report.has_subscripts => format!("{name}_{{{k}}}"),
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
            (x.text(Notation::Latex), wants_decimals(&x).then(|| x.rounded(SCALAR_DIGITS).text(Notation::Latex)))
        }
        Value::Vector(cells) | Value::Matrix(cells) => {
            let (rows, cols) = cells.shape();
            let says_more = (0..rows * cols).any(|at| wants_decimals(&report.shown(cells.get(at / cols, at % cols))));
            (matrix(&**cells, |x| report.shown(x)), says_more.then(|| matrix(&**cells, |x| x.rounded(MATRIX_DIGITS))))
        }
        Value::Polynomial(p) => (p.to_text(Notation::Latex), None),
        Value::Written(p, _) => (p.to_text(Notation::Latex).into(), None),
        other => (format!("\\text{{{}}}", escaped(&tabular::inline(report, other))), None),
    };
    format!(
        "{} = {exact}{}",
        label(report, item.key, k),
        decimals.map_or(String::new(), |decimals| format!(" \\approx {decimals}"))
    )
}

fn fitted(formula: &str, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "\\begin{{fitted}}\n{formula}\n\\end{{fitted}}")
}

/// `name =`, and under it the text in as many lines as it takes.
fn write_broken(name: &str, text: &str, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "\\par ${name} =$")?;
    tabular::pieces(text, LINE).try_for_each(|piece| writeln!(out, "\\par \\texttt{{{}}}", escaped(piece)))
}

/// A matrix in blocks that fit a page, or entry by entry if these are long.
fn write_tiles(report: &Report, name: &str, cells: &dyn Cells, out: &mut dyn Write) -> Result<()> {
    let (rows, cols) = cells.shape();
    let text = |i, j| report.shown(cells.get(i, j)).text(Notation::Latex);
    let positions = (0..rows * cols).map(|at| (at / cols, at % cols));
    let widest = positions.clone().map(|(i, j)| text(i, j).len()).max().unwrap_or(0);
    if widest > 2 * LINE {
        return { positions }.try_for_each(|(i, j)| {
            write_broken(&format!("({name})_{{{},{}}}", i + 1, j + 1), &report.ascii(cells, i, j), out)
        });
    }
    let height = TALLEST * 2 / 3;
    let width = (3 * LINE / 2 / (widest + 3)).max(1);
    for (left, top) in (0..cols).step_by(width).flat_map(|left| (0..rows).step_by(height).map(move |top| (left, top))) {
        let bottom = rows.min(top + height);
        let right = cols.min(left + width);
        let row = |i: usize| (left..right).map(|j| text(i, j)).collect::<Vec<_>>().join(" & ");
        let tile = (top..bottom).map(row).collect::<Vec<_>>().join(" \\\\\n");
        fitted(
            &format!(
                "({name})_{{{}:{bottom},\\,{}:{right}}} = \\begin{{pmatrix}} {tile} \\end{{pmatrix}}",
                top + 1,
                left + 1
            ),
            out,
        )?;
    }
    Ok(())
}

/// One formula if it fits. Otherwise the item is set in pieces, and is read back from comments.
fn write_item(report: &Report, item: &Item, k: Option<usize>, out: &mut dyn Write) -> Result<()> {
    let (rows, cols) = match &item.value {
        Value::Vector(cells) | Value::Matrix(cells) => cells.shape(),
        _ => (1, 1),
    };
    let whole = (rows <= TALLEST && cols <= TALLEST).then(|| formula(report, item, k));
    if let Some(whole) = whole.filter(|whole| whole.split("\\\\").all(|row| row.len() <= WIDEST)) {
        return fitted(&whole, out);
    }
    tabular::write_comment(report, &item.value, out)?;
    let name = label(report, item.key, k);
    match &item.value {
        Value::Vector(cells) | Value::Matrix(cells) => write_tiles(report, &name, &**cells, out),
        Value::Polynomial(p) => write_broken(&name, &p.to_text(Notation::Ascii), out),
        other => write_broken(&name, &tabular::inline(report, other), out),
    }
}

/// In pieces that fit a page.
fn write_table(report: &Report, table: &Table, out: &mut dyn Write) -> Result<()> {
    let heading: Vec<String> = table.columns.iter().map(|column| label(report, &column.name, None)).collect();
    let columns: Vec<Vec<String>> =
        table.columns.iter().map(|column| column.texts(report, Notation::Latex, false)).collect();
    let rows: Vec<String> = (0..report.steps.len())
        .map(|row| columns.iter().map(|column| &*column[row]).collect::<Vec<_>>().join(" & "))
        .collect();
    rows.chunks(TALLEST * 2 / 3).try_for_each(|rows| {
        let layout = "r".repeat(columns.len());
        let heading = heading.join(" & ");
        fitted(
            &format!("\\begin{{array}}{{{layout}}}\n{heading} \\\\ \\hline\n{}\n\\end{{array}}", rows.join(" \\\\\n")),
            out,
        )
    })
}

/// The formulas of the shown items, aligned at their equals signs. `None` if there are none, or more than a page can show.
pub(super) fn aligned(report: &Report) -> Option<String> {
    fn flattened(record: &Record) -> Vec<&Item> {
        record
            .shown()
            .flat_map(|item| {
                if let Value::Records(records) = &item.value {
                    records.iter().flat_map(flattened).collect()
                } else {
                    vec![item]
                }
            })
            .collect()
    }
    let steps =
        report.steps.iter().filter(|_| report.steps.last().is_some_and(|step| step.0 <= super::table::MOST_FULL_STEPS));
    let items: Vec<_> = steps
        .flat_map(|(k, step)| step.shown().map(|item| (item, Some(*k))))
        .chain(flattened(&report.result).into_iter().map(|item| (item, None)))
        .collect();
    let count: usize =
        items.iter().filter_map(|item| item.0.value.cells()).map(|cells| cells.shape().0 * cells.shape().1).sum();
    let lines = || {
        items
            .iter()
            .map(|(item, k)| formula(report, item, *k).replacen(" = ", " &= ", 1))
            .collect::<Vec<_>>()
            .join(" \\\\\n")
    };
    (1..=1500).contains(&count).then(|| format!("\\begin{{aligned}}\n{}\n\\end{{aligned}}", lines()))
}

/// A paragraph, in which a word that is longer than a line gets spaces.
fn write_paragraph(text: &str, out: &mut dyn Write) -> Result<()> {
    let words: Vec<&str> = text.split(' ').flat_map(|word| tabular::pieces(word, LINE)).collect();
    words.chunks(200).try_for_each(|words| writeln!(out, "\\par {}", escaped(&words.join(" ")).replace("--", "-{}-")))
}

/// `suffix` makes the names by which the items are read back.
fn record(report: &Report, record: &Record, k: Option<usize>, suffix: &str, out: &mut dyn Write) -> Result<()> {
    for item in record.0.iter().filter(|item| !item.is_quiet) {
        let Value::Records(records) = &item.value else {
            writeln!(out, "% item: {}{suffix}", item.key)?;
            write_item(report, item, k, out)?;
            continue;
        };
        for (at, part) in (1..).zip(records) {
            writeln!(out, "\\subsubsection*{{{} {at}}}", escaped(item.key))?;
            self::record(report, part, None, &at.to_string(), out)?;
        }
    }
    Ok(())
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    writeln!(out, "{PREAMBLE}")?;
    let table = (report.table == Some(true)).then(|| Table::of(report, false)).flatten();
    table.iter().try_for_each(|table| write_table(report, table, out))?;
    for (k, step) in report.steps.iter().filter(|_| table.is_none()) {
        writeln!(out, "\\subsection*{{Step {k}}}")?;
        record(report, step, Some(*k), &k.to_string(), out)?;
    }
    if !report.steps.is_empty() && report.result.shown().next().is_some() {
        writeln!(out, "\\subsection*{{Result}}")?;
    }
    record(report, &report.result, None, "", out)?;
    report.summary.iter().chain(&report.notes).try_for_each(|line| write_paragraph(line, out))?;
    writeln!(out, "\\end{{document}}")
}
