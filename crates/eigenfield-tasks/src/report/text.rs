//! A report as text for people.

use super::table::Table;
use super::{Cells, Item, Record, Report, Value, tabular, wants_decimals};
use eigenfield_exact::Notation;
use eigenfield_io::Number;
use std::io::{Result, Write};

const PAGE_WIDTH: usize = 120;
/// Digits of the decimals beside exact matrices, and of errors.
const FEW_DIGITS: usize = 6;
/// Digits of the decimals beside exact scalars.
const MORE_DIGITS: usize = 12;
/// Digits of the entries of rounded matrices and of rounded steps.
const MATRIX_DIGITS: usize = 10;
/// A longer run of digits in an exact number is cut.
const LONGEST_INTEGER: usize = 30;
/// A longer exact number is cut as a whole.
const LONGEST_NUMBER: usize = 150;
/// Of a matrix with more rows, a step prints only the size.
const MOST_ROWS: usize = 100;
/// The same for a result.
const MOST_RESULT_ROWS: usize = 5000;
/// What is left at each end of a run of digits that is cut.
const KEPT_DIGITS: usize = 6;
/// What is left at each end of a number that is cut as a whole.
const KEPT_CHARACTERS: usize = 24;
/// The room that is kept for the sign between a matrix and its decimals, and a margin.
const BESIDE_WIDTH: usize = 5;
/// Records are written one to a line if all are narrower than this.
const RECORD_WIDTH: usize = 80;

fn width(text: &str) -> usize {
    text.chars().filter(|&c| c != '\u{303}').count()
}

struct Page<'a> {
    report: &'a Report,
    is_full: bool,
    has_shortened: bool,
    out: &'a mut dyn Write,
}

impl Page<'_> {
    /// The number as it is printed. With `is_dense`, a rounded one gets fewer digits.
    fn number(&mut self, number: &Number, is_dense: bool) -> String {
        let full = number.text(Notation::Unicode);
        let short = match number {
            _ if self.is_full => return full,
            Number::Exact(_) => shortened(&full),
            Number::Rounded { .. } if is_dense && self.report.decimals.is_none() => {
                number.rounded(MATRIX_DIGITS).text(Notation::Unicode)
            }
            _ => return full,
        };
        self.has_shortened |= short != full;
        short
    }

    fn label(&self, key: &str, k: Option<usize>) -> String {
        let name = match key {
            "lambda" => "λ",
            "Qtotal" => "Q\u{303}",
            "shift" => "μ",
            _ => key,
        };
        let Some(k) = k.filter(|_| width(name) == 1) else { return name.replace('_', " ") };
        let digits = |glyphs: &str| {
            k.to_string().chars().filter_map(|c| glyphs.chars().nth(c.to_digit(10)? as usize)).collect::<String>()
        };
        if self.report.has_subscripts {
            format!("{name}{}", digits("₀₁₂₃₄₅₆₇₈₉"))
        } else {
            format!("{name}⁽{}⁾", digits("⁰¹²³⁴⁵⁶⁷⁸⁹"))
        }
    }

    /// `label = value`, on as many lines as it takes.
    fn equation(&mut self, item: &Item, k: Option<usize>, is_nested: bool) -> Vec<String> {
        let label = self.label(item.key, k);
        let (exact, decimals) = match &item.value {
            Value::Scalar(x) => {
                let x = self.report.shown(x.clone());
                (
                    vec![self.number(&x, false)],
                    wants_decimals(&x).then(|| vec![x.rounded(MORE_DIGITS).text(Notation::Unicode)]),
                )
            }
            Value::Size(x) if self.is_full || matches!(x, Number::Exact(_) if !wants_decimals(x)) => {
                return self.equation(&Item { value: Value::Scalar(x.clone()), ..item.clone() }, k, is_nested);
            }
            Value::Size(x) => {
                let short = x.rounded(FEW_DIGITS).text(Notation::Unicode);
                return vec![format!("{label} {} {short}", if short == x.text(Notation::Unicode) { "=" } else { "≈" })];
            }
            Value::Vector(cells) | Value::Matrix(cells)
                if cells.shape().0 > k.map_or(MOST_RESULT_ROWS, |_| MOST_ROWS) && !self.is_full =>
            {
                self.has_shortened = true;
                (vec![format!("({}×{} entries)", cells.shape().0, cells.shape().1)], None)
            }
            Value::Vector(cells) => self.grids(
                &**cells,
                k.is_some()
                    || is_nested
                    || ["coefficients", "sequence", "assumptions", "repeated_if"].contains(&item.key),
                k.is_some(),
            ),
            Value::Matrix(cells) => self.grids(&**cells, false, true),
            Value::Polynomial(p) => (vec![p.to_string()], None),
            Value::Written(p, _) => (vec![p.to_string()], None),
            Value::Bool(truth) => return vec![format!("{label}: {}", if *truth { "yes" } else { "no" })],
            other => (vec![tabular::inline(self.report, other)], None),
        };
        let middle = (exact.len() - 1) / 2;
        let lead = width(&label);
        let beside = |at: usize, sign: &str| if at == middle { format!(" {sign} ") } else { "   ".into() };
        let margin = |at: usize, name: &str, sign: &str| {
            format!(
                "{}{}",
                if at == middle && !name.is_empty() { name.into() } else { " ".repeat(lead) },
                beside(at, sign)
            )
        };
        let mut lines: Vec<String> = exact.iter().enumerate().map(|(at, row)| margin(at, &label, "=") + row).collect();
        match decimals {
            Some(rows) if width(&lines[0]) + width(&rows[0]) + BESIDE_WIDTH <= PAGE_WIDTH => {
                lines.iter_mut().zip(rows).enumerate().for_each(|(at, (line, row))| *line += &(beside(at, "≈") + &row));
            }
            Some(rows) => lines.extend(rows.iter().enumerate().map(|(at, row)| margin(at, "", "≈") + row)),
            None => {}
        }
        lines
    }

    /// The lines of a matrix, and those of its decimals if they say more.
    fn grids(&mut self, cells: &dyn Cells, as_row: bool, is_dense: bool) -> (Vec<String>, Option<Vec<String>>) {
        let (rows, cols) = cells.shape();
        let numbers: Vec<Number> =
            (0..rows * cols).map(|at| self.report.shown(cells.get(at / cols, at % cols))).collect();
        let cols = if as_row { rows } else { cols };
        let digits = if cols == 1 { MORE_DIGITS } else { FEW_DIGITS };
        let decimals = numbers
            .iter()
            .any(wants_decimals)
            .then(|| bracketed(numbers.iter().map(|x| x.rounded(digits).text(Notation::Unicode)).collect(), cols));
        (bracketed(numbers.iter().map(|x| self.number(x, is_dense)).collect(), cols), decimals)
    }

    fn record(&mut self, record: &Record, k: Option<usize>, indent: &str) -> Result<()> {
        let mut was_tall = None;
        for item in record.shown() {
            let lines = match &item.value {
                Value::Records(records) => self.records(item.key, records),
                _ => self.equation(item, k, false),
            };
            if was_tall.is_some_and(|was_tall| was_tall || lines.len() > 1) {
                writeln!(self.out)?;
            }
            was_tall = Some(lines.len() > 1);
            lines.iter().try_for_each(|line| writeln!(self.out, "{}", format!("{indent}{line}").trim_end()))?;
        }
        Ok(())
    }

    fn table(&mut self, table: &Table) -> Result<()> {
        let heading = table.columns.iter().map(|column| self.label(&column.name, None));
        let is_full = self.is_full;
        let report = self.report;
        let columns = table.columns.iter().map(|column| column.texts(report, Notation::Unicode, is_full));
        let columns: Vec<Vec<String>> =
            heading.zip(columns).map(|(name, texts)| [vec![name], texts].concat()).collect();
        let widths: Vec<usize> =
            columns.iter().map(|column| column.iter().map(|cell| width(cell)).max().unwrap_or(0)).collect();
        for row in 0..=report.steps.len() {
            let cells: Vec<String> = columns
                .iter()
                .zip(&widths)
                .map(|(column, most)| " ".repeat(most - width(&column[row])) + &column[row])
                .collect();
            writeln!(self.out, "{}", cells.join("  ").trim_end())?;
        }
        writeln!(self.out)
    }

    /// Each record on one line if they all fit, and otherwise as a paragraph.
    fn records(&mut self, key: &str, records: &[Record]) -> Vec<String> {
        let parts: Vec<Vec<String>> = records
            .iter()
            .map(|record| record.shown().flat_map(|item| self.equation(item, None, true)).collect())
            .collect();
        let fits = parts
            .iter()
            .zip(records)
            .all(|(lines, record)| lines.len() == record.shown().count() && width(&lines.join(",  ")) < RECORD_WIDTH);
        let mut lines = vec![format!("{key}:")];
        for (at, part) in parts.iter().enumerate() {
            let number = if ["discs", "intervals"].contains(&key) { format!("{}: ", at + 1) } else { String::new() };
            let part = if fits { vec![part.join(",  ")] } else { part.clone() };
            let part: Vec<String> = part
                .iter()
                .enumerate()
                .map(|(at, line)| format!("{:1$}{line}", if at == 0 { &number } else { "" }, number.len()))
                .collect();
            lines.extend((!fits && at > 0).then(String::new));
            lines.extend(part.iter().map(|line| format!("  {line}")));
        }
        lines
    }
}

/// Cuts the middle out of long runs of digits, and of a long sum.
fn shortened(text: &str) -> String {
    let cut = |chars: &[char], keep: usize| {
        chars[..keep].iter().chain(&['…']).chain(&chars[chars.len() - keep..]).copied().collect::<Vec<_>>()
    };
    let chars: Vec<char> = text.chars().collect();
    let runs = chars.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let chars: Vec<char> =
        runs.flat_map(|run| if run.len() > LONGEST_INTEGER { cut(run, KEPT_DIGITS) } else { run.to_vec() }).collect();
    if chars.len() > LONGEST_NUMBER { cut(&chars, KEPT_CHARACTERS) } else { chars }.into_iter().collect()
}

/// Right-aligned columns between brackets.
fn bracketed(cells: Vec<String>, cols: usize) -> Vec<String> {
    if cells.is_empty() {
        return vec!["[ ]".into()];
    }
    let widths: Vec<usize> =
        (0..cols).map(|j| cells.iter().skip(j).step_by(cols).map(|cell| width(cell)).max().unwrap_or(0)).collect();
    let last = cells.len() / cols - 1;
    let line = |(i, row): (usize, &[String])| {
        let (left, right) = match i {
            _ if last == 0 => ('[', ']'),
            0 => ('⎡', '⎤'),
            _ if i == last => ('⎣', '⎦'),
            _ => ('⎢', '⎥'),
        };
        let row: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &most)| " ".repeat(most - width(cell)) + cell).collect();
        format!("{left} {} {right}", row.join("  "))
    };
    cells.chunks(cols).enumerate().map(line).collect()
}

pub(super) fn write(report: &Report, is_full: bool, out: &mut dyn Write) -> Result<()> {
    let mut page = Page { report, is_full, has_shortened: false, out };
    let table = report.table.filter(|&is_asked| {
        is_asked || (!is_full && report.steps.last().is_some_and(|step| step.0 > super::table::MOST_FULL_STEPS))
    });
    if let Some(table) = table.and_then(|_| Table::of(report, false)) {
        page.table(&table)?;
    }
    for (k, step) in report.steps.iter().filter(|_| table.is_none()) {
        writeln!(page.out, "Step {k}")?;
        page.record(step, Some(*k), "  ")?;
        writeln!(page.out)?;
    }
    report.summary.iter().try_for_each(|line| writeln!(page.out, "{}", line.replace(char::is_control, " ")))?;
    let has_heading = !report.steps.is_empty() && report.result.shown().next().is_some();
    if has_heading {
        writeln!(page.out, "Result")?;
    }
    page.record(&report.result, None, if has_heading { "  " } else { "" })?;
    let shortening =
        page.has_shortened.then_some("Long numbers and large matrices are shortened; --full prints them whole.");
    let tabled =
        (table == Some(false)).then_some("More than ten steps are shown as a table; --full prints each of them whole.");
    let mut notes = report.notes.iter().map(String::as_str).chain(tabled.or(shortening)).peekable();
    if notes.peek().is_some() && report.result.shown().next().is_some() {
        writeln!(page.out)?;
    }
    notes.try_for_each(|note| writeln!(page.out, "{note}"))
}
