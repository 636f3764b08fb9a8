//! Running commands and reading their JSON, for the other tests.

use eigenfield::exact::{Budget, Exact, Surd};
use eigenfield::io::{Source, parse_matrix};
use eigenfield::tasks::{Format, Report, Task};
use eigenfield::{Matrix, Result};
use serde_json::Value;

/// `options` is as on the command line, with each starting in `--`.
pub(crate) fn task(command: &str, matrix: &str, options: &str) -> Result<Task> {
    options.split("--").skip(1).try_fold(Task::new(command, Source::parse(matrix.as_bytes())?)?, |task, option| {
        let (name, value) = option.trim().split_once(' ').unwrap_or((option.trim(), "true"));
        task.option(name, value)
    })
}

pub(crate) fn run(command: &str, matrix: &str, options: &str) -> Result<Report> {
    task(command, matrix, options)?.run()
}

#[track_caller]
pub(crate) fn json(command: &str, matrix: &str, options: &str) -> Value {
    let report = run(command, matrix, options).unwrap();
    assert_eq!(report.failure(), None);
    serde_json::from_str(&report.render(Format::Json)).unwrap()
}

/// A number, list or matrix of JSON, exactly. A list is one row.
#[track_caller]
pub(crate) fn numbers(value: &Value) -> Matrix<Exact> {
    parse_matrix(&Budget::unlimited(), &value.to_string()).unwrap()
}

#[track_caller]
pub(crate) fn exact(text: &str) -> Matrix<Surd> {
    parse_matrix(&Budget::unlimited(), text).unwrap()
}

#[track_caller]
pub(crate) fn complex(text: &str) -> Matrix<Exact> {
    parse_matrix(&Budget::unlimited(), text).unwrap()
}

#[track_caller]
pub(crate) fn assert_near(got: &Matrix<Exact>, want: &Matrix<Exact>, tolerance: &str) {
    let error = (got - want).largest_part();
    assert!(error <= exact(tolerance)[(0, 0)], "off by {}:\n{got:?}\n{want:?}", error.to_decimal(3));
}
