//! A report on the Python side.

use crate::numbers::{bits_for, exported};
use crate::worker::{described, failure};
use eigenfield_core::Error;
use eigenfield_tasks::export::{Node, Numbers};
use eigenfield_tasks::{Format, Report};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[pyclass(frozen, name = "Report", module = "eigenfield._native")]
pub(crate) struct PyReport {
    pub(crate) report: Report,
    /// What was skipped or assumed in reading the matrix.
    #[pyo3(get)]
    pub(crate) input_notes: Vec<String>,
}

/// Numbers become a tuple of their form, their dimensions, their shape and their entries.
fn dictionary<'py>(py: Python<'py>, items: Vec<(&str, Node)>, field: Numbers) -> PyResult<Bound<'py, PyDict>> {
    let dictionary = PyDict::new(py);
    for (key, node) in items {
        let value = match node {
            Node::Null => py.None().into_bound_py_any(py),
            Node::Bool(truth) => truth.into_bound_py_any(py),
            Node::Count(count) => count.into_bound_py_any(py),
            Node::Counts(counts) => counts.into_bound_py_any(py),
            Node::Seconds(seconds) => seconds.into_bound_py_any(py),
            Node::Text(text) => text.into_bound_py_any(py),
            Node::Cells(dimensions, cells) => exported(py, &cells, field)
                .and_then(|(form, all)| (form, dimensions, cells.shape(), all).into_bound_py_any(py)),
            Node::Records(records) => records
                .into_iter()
                .map(|record| self::dictionary(py, record, field))
                .collect::<PyResult<Vec<_>>>()?
                .into_bound_py_any(py),
        };
        dictionary.set_item(key, value?)?;
    }
    Ok(dictionary)
}

#[pymethods]
impl PyReport {
    fn items<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        dictionary(py, self.report.export(), self.report.numbers())
    }

    /// The precision to which proven decimals were rounded on their way, if there are any.
    fn decimal_bits(&self) -> Option<u32> {
        if let Numbers::Digits(digits) = self.report.numbers() { Some(bits_for(digits)) } else { None }
    }

    fn render(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let format = match format {
            "text" => Format::Text,
            "full" => Format::FullText,
            "json" => Format::Json,
            "latex" => Format::Latex,
            "csv" => Format::Csv,
            "mtx" => Format::MatrixMarket,
            _ => {
                return Err(failure(Error::invalid(format!(
                    "the formats are text, full, json, latex, csv and mtx, not {format:?}"
                ))));
            }
        };
        Ok(py.detach(|| self.report.render(format)))
    }

    fn formula(&self) -> Option<String> {
        self.report.latex_formula()
    }

    fn svg(&self) -> PyResult<String> {
        self.report.svg().map_err(failure)
    }

    fn warnings(&self) -> Vec<String> {
        self.report.warnings().into()
    }

    fn failure(&self) -> Option<(String, String)> {
        self.report.failure().map(described)
    }
}
