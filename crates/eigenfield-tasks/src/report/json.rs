//! A report as JSON.

use super::{Record, Report, Value};
use eigenfield_exact::Notation;
use std::io::{Result, Write};

/// Raised only if a key changes its meaning.
const FORMAT_VERSION: usize = 1;

fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Writes `count` entries between the brackets: one on each line at `indent`, or all on one line.
fn list(
    out: &mut dyn Write,
    brackets: [&str; 2],
    indent: Option<usize>,
    count: usize,
    mut entry: impl FnMut(&mut dyn Write, usize) -> Result<()>,
) -> Result<()> {
    out.write_all(brackets[0].as_bytes())?;
    for at in 0..count {
        match indent {
            Some(indent) => write!(out, "{}\n  {:indent$}", if at == 0 { "" } else { "," }, ""),
            None => out.write_all(if at == 0 { b"" } else { b", " }),
        }?;
        entry(out, at)?;
    }
    match indent.filter(|_| count > 0) {
        Some(indent) => write!(out, "\n{:indent$}{}", "", brackets[1]),
        None => out.write_all(brackets[1].as_bytes()),
    }
}

fn object(report: &Report, record: &Record, indent: usize, out: &mut dyn Write) -> Result<()> {
    list(out, ["{", "}"], Some(indent), record.0.len(), |out, at| {
        write!(out, "\"{}\": ", record.0[at].key)?;
        value(report, &record.0[at].value, indent + 2, out)
    })
}

fn value(report: &Report, value: &Value, indent: usize, out: &mut dyn Write) -> Result<()> {
    match (value, value.cells()) {
        (Value::Bool(truth), _) => write!(out, "{truth}"),
        (Value::Count(count), _) => write!(out, "{count}"),
        (Value::Counts(counts), _) => write!(out, "{counts:?}"),
        (Value::Seconds(seconds), _) => write!(out, "{seconds:.9}"),
        (Value::Text(text), _) => out.write_all(string(text).as_bytes()),
        (Value::Scalar(x) | Value::Size(x), _) => write!(out, "\"{}\"", report.shown(x.clone()).text(Notation::Ascii)),
        (Value::Records(records), _) => {
            list(out, ["[", "]"], Some(indent), records.len(), |out, at| object(report, &records[at], indent + 2, out))
        }
        (Value::Matrix(cells), _) => list(out, ["[", "]"], Some(indent), cells.shape().0, |out, i| {
            list(out, ["[", "]"], None, cells.shape().1, |out, j| write!(out, "\"{}\"", report.ascii(&**cells, i, j)))
        }),
        (_, Some(cells)) => {
            list(out, ["[", "]"], None, cells.shape().0, |out, i| write!(out, "\"{}\"", report.ascii(&*cells, i, 0)))
        }
        (_, None) => out.write_all(b"null"),
    }
}

pub(super) fn whole(report: &Report) -> Record {
    let mut whole = Record::of([("format_version", Value::Count(FORMAT_VERSION))]);
    if report.has_steps {
        let numbered = |(k, record): &(usize, Record)| {
            Record([Record::of([("k", Value::Count(*k))]).0, record.0.clone()].concat())
        };
        whole.put("steps", Value::Records(report.steps.iter().map(numbered).collect()));
    }
    whole.0.extend(report.result.0.iter().cloned());
    if !report.notes.is_empty() {
        whole.put("notes", Value::Text(report.notes.join("\n")));
    }
    if let Some(failure) = &report.failure {
        whole.put("error", Value::Text(failure.to_string()));
    }
    whole
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    object(report, &whole(report), 0, out)?;
    writeln!(out)
}
