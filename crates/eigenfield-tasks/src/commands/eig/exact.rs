//! `eig --exact`

use super::super::shared::spectrum::{self, check_rational};
use super::Eig;
use crate::freedom::Scale;
use crate::job::Job;
use crate::report::Value;
use eigenfield_core::Result;
use eigenfield_exact::{Budget, Eigenvalue, Spectrum, Surd};
use eigenfield_linalg::Selection;

impl Eig {
    pub(super) fn exact(&self, job: &mut Job) -> Result<()> {
        if let Some(b) = self.b(job)? {
            return self.exact_pencil(job, &b);
        }
        let selection = self.selection.get::<Surd>(&Budget::unlimited())?;
        let a = job.exact_matrix()?;
        selection.validate(a.checked_order()?)?;
        if !matches!(selection, Selection::All) && !a.is_hermitian() {
            return Err(Selection::<Surd>::needs_hermitian());
        }
        let spectrum = Spectrum::new(&a)?;
        let indices = match selection {
            Selection::All => 0..a.rows(),
            Selection::Indices(indices) => indices,
            Selection::Interval(low, high) => spectrum.indices_within(&low, &high)?,
        };
        let all: Vec<&Eigenvalue> = spectrum.repeated().collect();
        let chosen = self.few.among(job, &spectrum, indices.clone())?;
        let (kept, columns): (Vec<_>, Vec<_>) = chosen.iter().map(|&k| (all[k], k - indices.start)).unzip();
        let mut record = |copies: &[&Eigenvalue]| {
            let mut record = spectrum::record(copies[0]);
            if self.vectors {
                let basis = copies[0]
                    .value
                    .as_ref()
                    .map(|_| self.rescaled_exactly(job, spectrum.eigenspace(copies[0])?))
                    .transpose()?;
                record.put("eigenspace", basis.map_or(Value::Null, Value::matrix));
            }
            Ok(record)
        };
        let records = kept.chunk_by(|x, y| std::ptr::eq(*x, *y)).map(&mut record).collect::<Result<_>>()?;
        job.result()
            .put("eigenvalues", Value::numbers(kept.iter().copied().map(spectrum::number).collect()))
            .put("spectrum", Value::Records(records));
        job.result().put("diagonalizable", Value::Bool(spectrum.is_diagonalizable()));
        spectrum::remark_order(job, spectrum.is_order_proven());
        check_rational(job, &spectrum)?;
        if let Some(Ok((x, d))) = (self.vectors && kept.len() == a.rows()).then(|| spectrum.diagonalize()) {
            let x = self.rescaled_exactly(job, x)?;
            job.result().put("X", Value::matrix(x)).put("D", Value::matrix(d));
            if let Some(Ok(q)) = a.is_hermitian().then(|| spectrum.vectors(0..a.rows())) {
                job.result().put("Q", Value::matrix(q));
            }
        }
        let right = self.vectors.then(|| match self.normalize {
            None | Some(Scale::Two) => spectrum.vectors(indices.clone()).map(|x| x.select_columns(&columns)),
            Some(_) => self.rescaled_exactly(job, spectrum.diagonalize()?.0.select_columns(&chosen)),
        });
        let right = || right.clone().map_or(Ok(Value::Null), |x| x.map(Value::matrix));
        let left = || spectrum.left_vectors(indices.clone()).map(|y| Value::matrix(y.select_columns(&columns)));
        let conditions = || {
            spectrum
                .conditions(indices.clone())
                .map(|all| Value::vector(columns.iter().map(|&j| all[j].clone()).collect()))
        };
        if let Err(error) = self.put_vectors(job, [&right, &left, &conditions]) {
            job.note(format!("There is no matrix of unit eigenvectors: {error}. Use --digits for approximate ones."));
        }
        self.say_once(job, spectrum.eigenvalues().iter().all(|x| x.value.is_some() && !x.is_defective()));
        Ok(())
    }

    /// Leaves out of the text what other items say too. If the spectrum `is_plain`, the list of eigenvalues says all that it does.
    pub(super) fn say_once(&self, job: &mut Job, is_plain: bool) {
        let result = job.result();
        let shown = ["Q", "X"].into_iter().rev().find(|key| {
            result.get(key).is_some() && (*key == "Q" || self.normalize.is_some() || result.get("Q").is_none())
        });
        result.silence(&["X", "Q"].into_iter().filter(|key| Some(*key) != shown).collect::<Vec<_>>());
        match shown {
            Some(_) => result.silence(&["spectrum", "D", "eigenvectors", "diagonalizable"]),
            None if is_plain && (!self.vectors || result.get("eigenvectors").is_some()) => {
                result.silence(&["spectrum"])
            }
            None => result.silence(&["eigenvalues", "eigenvectors"]),
        }
    }

    /// Puts those of the right vectors, the left ones and the condition numbers that were asked for.
    fn put_vectors(&self, job: &mut Job, values: [&dyn Fn() -> Result<Value>; 3]) -> Result<()> {
        let items = [(self.vectors, "eigenvectors"), (self.left, "left_eigenvectors"), (self.condition, "conditions")];
        for ((_, key), value) in items.into_iter().zip(values).filter(|((is_wanted, _), _)| *is_wanted) {
            job.result().put(key, value()?);
        }
        Ok(())
    }
}
