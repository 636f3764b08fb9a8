//! A task at work: its field, its matrix, and the report so far.

use crate::advice::{on_underflow, with_remedy_as_option};
use crate::options::{Arithmetic, FieldOptions};
use crate::report::{Record, Report, Value};
use eigenfield_core::{Error, ErrorKind, Matrix, Result};
use eigenfield_exact::{Budget, Exact, Parameters, Surd, Symbolic};
use eigenfield_io::{Scalar, Source};
use eigenfield_linalg::Monitor;
use std::time::Instant;

#[cfg(not(feature = "mpfr"))]
pub(crate) fn needs_mpfr() -> Error {
    Error::invalid("--bits and --digits need MPFR, which this build lacks; enable the feature \"mpfr\"")
}

/// The largest matrix whose results `check` judges by their equations.
const MOST_GIVEN: usize = 100;

pub(crate) struct Job {
    pub(crate) field: FieldOptions,
    pub(crate) arithmetic: Arithmetic,
    pub(crate) budget: Budget,
    /// The letters without a value, if there are any.
    pub(crate) parameters: Option<Parameters>,
    /// Whether the matrix, or a number or matrix among the options, is complex.
    pub(crate) is_complex: bool,
    pub(crate) monitor: Monitor,
    pub(crate) plots: bool,
    /// Whether the report is only for `check`, and so may hold what books print beside the result.
    pub(crate) is_checked: bool,
    pub(crate) source: Source,
    /// The matrices after the first.
    pub(crate) more: Vec<crate::options::Operand>,
    pub(crate) report: Report,
    pub(crate) clock: Option<Instant>,
}

impl Job {
    /// Marks the end of reading. The source is let go, because a large one takes more memory than its matrix.
    pub(crate) fn begin(&mut self) {
        if !self.plots {
            self.source = Source::from_matrix(&Matrix::<Surd>::zeros_in(&self.budget, 0, 0));
        }
        self.clock = self.clock.map(|_| Instant::now());
    }

    pub(crate) fn matrix<F: Scalar>(&mut self, context: &F::Context) -> Result<Matrix<F>> {
        match (!self.plots).then(|| self.source.take_matrix()).flatten() {
            Some(a) => {
                self.begin();
                Ok(a)
            }
            None => self.read::<F, _>(context, Source::to_matrix),
        }
    }

    /// Rounds the source with `round`, for a second time without negligible entries if some underflow.
    pub(crate) fn read<F: Scalar, T>(
        &mut self,
        context: &F::Context,
        round: fn(&Source, &F::Context) -> Result<T>,
    ) -> Result<T> {
        let a = round(&self.source, context).or_else(|error| {
            let note = self.source.flush_negligible::<F>(context).ok_or(error)?;
            self.note(on_underflow(&note));
            round(&self.source, context)
        })?;
        self.begin();
        Ok(a)
    }

    /// Lets a command that works exactly, and rounds its result into the field, take entries that are no surds.
    pub(crate) fn approximate_formulas(&mut self) -> Result<()> {
        let bits = match self.arithmetic {
            Arithmetic::Bits(bits) => bits as usize,
            _ => 53,
        };
        if self.arithmetic.is_rounded() && !self.source.is_exact() {
            self.source = self.source.approximated(bits + 64)?;
        }
        Ok(())
    }

    pub(crate) fn exact_matrix(&mut self) -> Result<Matrix<Exact>> {
        self.approximate_formulas()?;
        self.matrix(&self.budget.clone())
    }

    /// Gives `check` a matrix that the equations of a law have.
    pub(crate) fn put_given(&mut self, key: &'static str, source: &Source) -> Result<()> {
        if self.is_checked && source.rows().max(source.cols()) <= MOST_GIVEN {
            let value = match &self.parameters {
                Some(parameters) => Value::matrix(source.to_matrix::<Symbolic>(parameters)?),
                None => Value::matrix(source.approximated(2000)?.to_matrix::<Exact>(&Budget::unlimited())?),
            };
            self.result().put(key, value);
        }
        Ok(())
    }

    /// The same for the main matrix, as A.
    pub(crate) fn put_matrix(&mut self) -> Result<()> {
        if self.is_checked { self.put_given("A", &self.source.clone()) } else { Ok(()) }
    }

    pub(crate) fn result(&mut self) -> &mut Record {
        &mut self.report.result
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.report.notes.push(note.into());
    }

    /// A note that digits may have been lost.
    pub(crate) fn warn(&mut self, note: impl Into<String>) {
        self.report.warnings.push(note.into());
        self.report.notes.extend(self.report.warnings.last().cloned());
    }

    fn with_advice(&self, error: Error) -> Error {
        let error = with_remedy_as_option(error);
        let is_rounded = self.arithmetic.is_rounded();
        match (error.kind(), self.arithmetic) {
            (ErrorKind::NotInField, Arithmetic::Rational) if error.to_string().contains("use --exact") => error,
            (ErrorKind::NotInField, Arithmetic::Rational) => error.advise("use --exact"),
            (ErrorKind::NotInField, Arithmetic::F32 | Arithmetic::F64) => {
                error.advise("use --bits 53 or more, which has a far wider range")
            }
            (ErrorKind::NotInField, _) if !is_rounded => error.advise("use --bits, such as --bits 256"),
            (ErrorKind::Limit, _) if error.to_string().contains("budget") => {
                error.advise("use --bits, such as --bits 256, or raise --budget")
            }
            (ErrorKind::NotHermitian, _) => error.advise("if it is so up to rounding, use --hermitian"),
            // The input was finite, so this is an overflow.
            (ErrorKind::NotFinite, _) => {
                Error::new(ErrorKind::NotInField, format!("{error}: a result has overflowed; use --bits 53 or more"))
            }
            _ => error,
        }
    }

    pub(crate) fn finish(mut self, outcome: Result<()>) -> Result<Report> {
        let failure = outcome.err().map(|error| self.with_advice(error));
        if let Some(error) = failure.as_ref().filter(|_| self.report.is_empty()) {
            return Err(error.clone());
        }
        self.report.failure = failure;
        Ok(match self.clock {
            Some(clock) => self.report.with_time(clock.elapsed()),
            None => self.report,
        })
    }
}

/// Evaluates `$body` with the job's field as the type `$F`, and its `$context`. This is the one place where it is chosen.
/// With a last expression, that stands in for the exact fields.
macro_rules! in_field {
    ($job:ident, |$F:ident, $context:ident| $body:expr) => {
        $crate::job::in_field!($job, |$F, $context| $body, $crate::job::in_field!(@exact $job, |$F, $context| $body))
    };
    (@exact $job:ident, |$F:ident, $context:ident| $body:expr) => {
        $crate::job::in_field!(@over $job, eigenfield_exact::Surd, $job.budget.clone(), |$F, $context| $body)
    };
    ($job:ident, |$F:ident, $context:ident| $body:expr, $exact:expr) => {
        match $job.arithmetic {
            $crate::options::Arithmetic::F32 => $crate::job::in_field!(@over $job, f32, (), |$F, $context| $body),
            $crate::options::Arithmetic::F64 => $crate::job::in_field!(@over $job, f64, (), |$F, $context| $body),
            #[cfg(feature = "mpfr")]
            $crate::options::Arithmetic::Bits(bits) => $crate::job::in_field!(@over $job, rug::Float, eigenfield_core::Precision::new(bits), |$F, $context| $body),
            #[cfg(not(feature = "mpfr"))]
            $crate::options::Arithmetic::Bits(_) => Err($crate::job::needs_mpfr()),
            _ => $exact,
        }
    };
    (@over $job:ident, $real:ty, $value:expr, |$F:ident, $context:ident| $body:expr) => {{
        let $context = &$value;
        if $job.is_complex {
            type $F = eigenfield_core::Complex<$real>;
            $body
        } else {
            type $F = $real;
            $body
        }
    }};
}
pub(crate) use in_field;

/// As [`in_field`], for steps that take no root and so also run on letters.
macro_rules! in_any_field {
    ($job:ident, |$F:ident, $context:ident| $body:expr) => {
        match &$job.parameters.clone() {
            Some($context) => {
                type $F = eigenfield_exact::Symbolic;
                let outcome = $body;
                $job.report.keep_general();
                outcome
            }
            None => $crate::job::in_field!($job, |$F, $context| $body),
        }
    };
}
pub(crate) use in_any_field;
