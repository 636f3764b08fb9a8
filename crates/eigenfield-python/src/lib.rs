//! The module `eigenfield._native`: conversions, and no mathematics.
//!
//! Matrices come in as a `source`, a `worker` runs the task, and its `report` goes out, with `numbers` in binary.

mod numbers;
mod report;
mod source;
mod worker;

use eigenfield_core::{Error, Precision};
use eigenfield_precise::Weight;
use eigenfield_tasks::catalog::{Input, Setting, Takes, field_settings, parse_letters, with_remedy_as_option};
use eigenfield_tasks::{COMMANDS, Judgement, Sheet, Task};
use pyo3::prelude::*;
use report::PyReport;
use source::{Argument, Dyadic};
use std::ffi::OsString;
use std::path::PathBuf;
use worker::{failure, run_detached};

/// The name, the kind of value, the choices and the help.
type Described = (String, &'static str, Vec<&'static str>, &'static str);

fn described(setting: Setting) -> Described {
    let (kind, choices) = match setting.takes {
        Takes::Flag => ("flag", &[][..]),
        Takes::Value(placeholder) => (placeholder, &[][..]),
        Takes::Matrix(_) => ("matrix", &[][..]),
        Takes::Choice(choices) => ("choice", choices),
    };
    (setting.name, kind, choices.into(), setting.help)
}

/// For each command its name, its summary, whether it takes several matrices, whether it draws, and its options.
#[pyfunction]
fn commands() -> Vec<(&'static str, &'static str, bool, bool, Vec<Described>)> {
    let settings = |own: Vec<Setting>| own.into_iter().chain(field_settings()).map(described).collect();
    COMMANDS
        .iter()
        .map(|command| {
            (command.name, command.about, command.input == Input::Matrices, command.plots, settings(command.settings()))
        })
        .collect()
}

#[pyfunction]
fn run(
    py: Python<'_>,
    command: &str,
    matrices: Vec<Argument>,
    options: Vec<(String, String)>,
    operands: Vec<(String, Argument)>,
    plots: bool,
    control: worker::Control,
) -> PyResult<PyReport> {
    let [symbols, values] =
        ["symbols", "let"].map(|name| options.iter().find(|option| option.0 == name).map_or("", |option| &option.1));
    let prepare = || {
        let letters = parse_letters(symbols, values)?;
        let mut sources = matrices.into_iter().map(|matrix| matrix.into_source(py, &letters));
        let mut task =
            Task::new(command, sources.next().ok_or_else(|| Error::invalid("there is no matrix"))??)?.plot(plots);
        task = sources.try_fold(task, |task, source| task.and_matrix(source?))?;
        task = options.iter().try_fold(task, |task, (name, value)| task.option(name, value))?;
        operands.into_iter().try_fold(task, |task, (name, matrix)| {
            task.operand(&name, matrix.into_source(py, &letters).map_err(|error| error.at(&name))?)
        })
    };
    let task = prepare().map_err(with_remedy_as_option).map_err(failure)?;
    let input_notes = task.input_notes().to_vec();
    Ok(PyReport { report: run_detached(py, control, move |monitor| task.monitor(monitor).run())?, input_notes })
}

/// Each sheet is a path, or else its text.
#[pyfunction]
fn check(py: Python<'_>, sheets: Vec<(Option<PathBuf>, String)>, control: worker::Control) -> PyResult<PyReport> {
    let report = run_detached(py, control, move |monitor| {
        let judge = |(path, text): &(Option<PathBuf>, String)| {
            path.as_deref().map_or_else(|| Sheet::parse(text), Sheet::open)?.monitor(monitor.clone()).check()
        };
        Ok(Judgement::report(&sheets.iter().map(judge).collect::<Result<Vec<_>, _>>()?.concat()))
    })?;
    Ok(PyReport { report, input_notes: Vec::new() })
}

/// The nodes and the weights of Gauss's rule.
#[pyfunction]
fn quadrature(
    py: Python<'_>,
    family: &str,
    n: usize,
    exponents: [Dyadic; 2],
    bits: u32,
    control: worker::Control,
) -> PyResult<[Vec<numbers::Binary>; 2]> {
    let [alpha, beta] = exponents.map(Dyadic::into_float);
    let weight = match family {
        "jacobi" => Weight::Jacobi(alpha, beta),
        "legendre01" => Weight::ShiftedLegendre,
        "laguerre" => Weight::Laguerre(alpha),
        "hermite" => Weight::Hermite,
        _ => return Err(failure(Error::invalid(format!("unknown quadrature rule {family:?}")))),
    };
    let rule = run_detached(py, control, move |monitor| weight.rule(n, &Precision::new(bits), &monitor))?;
    Ok(rule.map(|all| all.iter().map(numbers::binary).collect()))
}

/// The command line.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| eigenfield_cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<worker::Failure>())?;
    module.add_class::<PyReport>()?;
    module.add_class::<numbers::Block>()?;
    module.add_function(wrap_pyfunction!(commands, module)?)?;
    module.add_function(wrap_pyfunction!(run, module)?)?;
    module.add_function(wrap_pyfunction!(check, module)?)?;
    module.add_function(wrap_pyfunction!(quadrature, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
