//! `eig --symbols`

use super::super::shared::{letters, spectrum};
use super::Eig;
use crate::job::Job;
use crate::report::{Record, Value};
use eigenfield_core::{Error, Result};
use eigenfield_exact::{Parameters, SymbolicEigenvalue, SymbolicSpectrum};
use eigenfield_io::Number;

fn vectors<'a>(n: usize, eigenvalues: impl IntoIterator<Item = &'a SymbolicEigenvalue>) -> Value {
    Value::grid(
        n,
        eigenvalues.into_iter().flat_map(|eigenvalue| eigenvalue.eigenspace.concat()).map(Number::from).collect(),
    )
}

impl Eig {
    pub(super) fn with_letters(&self, job: &mut Job, parameters: &Parameters) -> Result<()> {
        if self.b.is_some() || self.left || self.condition || self.selection.is_given() || self.few.count.is_some() {
            return Err(Error::invalid(
                "with letters, eig takes only --vectors; give them values with --let for the other options",
            ));
        }
        let a = job.matrix(parameters)?;
        let found = SymbolicSpectrum::new(&a)?;
        let n = a.rows();
        let all = found.eigenvalues()?;
        let record = |eigenvalue: &SymbolicEigenvalue| {
            let mut record = Record::of([(
                "value",
                eigenvalue.value.clone().map_or(Value::Null, |value| Value::Scalar(value.into())),
            )]);
            let is_defective = eigenvalue.geometric < eigenvalue.algebraic;
            record.put_if_shown(eigenvalue.value.is_none(), "minimal_polynomial", Value::written(&eigenvalue.factor));
            record
                .put("algebraic", Value::Count(eigenvalue.algebraic))
                .put("geometric", Value::Count(eigenvalue.geometric));
            record.put_if_shown(is_defective, "defective", Value::Bool(is_defective));
            record.put_if(
                self.vectors,
                "eigenspace",
                eigenvalue.value.as_ref().map_or(Value::Null, |_| vectors(n, [eigenvalue])),
            );
            record
        };
        let values: Vec<Number> = all
            .iter()
            .flat_map(|eigenvalue| vec![eigenvalue.value.clone(); eigenvalue.algebraic])
            .flatten()
            .map(Number::from)
            .collect();
        let is_diagonalizable = all.iter().all(|eigenvalue| eigenvalue.geometric == eigenvalue.algebraic);
        job.result()
            .put("eigenvalues", Value::numbers(values.clone()))
            .put("spectrum", Value::Records(all.iter().map(record).collect()));
        job.result().put("diagonalizable", Value::Bool(is_diagonalizable));
        if values.len() < n {
            job.note(format!(
                "{} eigenvalues are roots of a factor of degree 3 or more, and have no formula here.",
                n - values.len()
            ));
        } else if self.vectors && is_diagonalizable {
            job.result()
                .put("X", vectors(n, &all))
                .put("D", spectrum::diagonal(&values, n, n))
                .put("eigenvectors", vectors(n, &all));
        }
        self.say_once(job, is_diagonalizable && values.len() == n);
        letters::put_conditions(job, &found)
    }
}
