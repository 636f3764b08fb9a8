//! A task at work: its options as values, its field, and the report so far.

use crate::report::{Record, Report};
use crate::task::{Task, load};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Result};
use eigenfield_exact::{Budget, Exact, Surd};
use eigenfield_io::{Scalar, Source, parse_number};
use eigenfield_linalg::Monitor;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::Instant;

const DEFAULT_BUDGET: usize = 200_000;
/// The work that goes with the default budget: some seconds.
const DEFAULT_WORK: f64 = 6e9;
const BITS: RangeInclusive<usize> = 8..=4_000_000;
const DIGITS: RangeInclusive<usize> = 1..=1_000_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options(BTreeMap<&'static str, String>);

impl Options {
    pub(crate) fn set(&mut self, name: &'static str, value: Option<&str>) {
        self.0.remove(name);
        self.0.extend(value.map(|value| (name, value.into())));
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub(crate) fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub(crate) fn count(&self, name: &str, allowed: RangeInclusive<usize>) -> Result<Option<usize>> {
        let wrong = |text| {
            Error::invalid(format!(
                "--{name} takes a whole number from {} to {}, not {text:?}",
                allowed.start(),
                allowed.end()
            ))
        };
        self.text(name)
            .map(|text| text.trim().parse().ok().filter(|count| allowed.contains(count)).ok_or_else(|| wrong(text)))
            .transpose()
    }

    pub(crate) fn exclusive(&self, names: &[&str]) -> Result<()> {
        match names.iter().filter(|name| self.has(name)).collect::<Vec<_>>()[..] {
            [first, second, ..] => Err(Error::invalid(format!("--{first} and --{second} cannot be used together"))),
            _ => Ok(()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Arithmetic {
    F32,
    F64,
    Bits(u32),
    Rational,
    Exact,
    /// Proven by `eig` and `roots`; elsewhere exact, and rounded for printing.
    Digits(usize),
}

impl Arithmetic {
    fn chosen(options: &Options) -> Result<Self> {
        let is_redundant = options.text("field") == Some("exact");
        options
            .exclusive(&["field", "exact", "bits", "digits"][usize::from(is_redundant && options.has("exact"))..])?;
        Ok(match (options.count("bits", BITS)?, options.count("digits", DIGITS)?, options.text("field")) {
            (Some(bits), ..) => Self::Bits(bits as u32),
            (_, Some(digits), _) => Self::Digits(digits),
            (.., Some("f32")) => Self::F32,
            (.., Some("rational")) => Self::Rational,
            _ if is_redundant || options.has("exact") => Self::Exact,
            _ => Self::F64,
        })
    }

    pub(crate) fn is_rounded(self) -> bool {
        matches!(self, Self::F32 | Self::F64 | Self::Bits(_))
    }
}

#[cfg(not(feature = "mpfr"))]
pub(crate) fn needs_mpfr() -> Error {
    Error::invalid("--bits and --digits need MPFR, which this build lacks; enable the feature \"mpfr\"")
}

pub(crate) struct Job {
    pub(crate) command: &'static str,
    pub(crate) options: Options,
    pub(crate) arithmetic: Arithmetic,
    pub(crate) budget: Budget,
    pub(crate) monitor: Monitor,
    pub(crate) plots: bool,
    pub(crate) source: Source,
    pub(crate) start: Option<Source>,
    pub(crate) report: Report,
    clock: Option<Instant>,
}

impl Job {
    pub(crate) fn new(task: Task) -> Result<Self> {
        let Task { command, matrix, options, folder, monitor, plots, is_timed } = task;
        let arithmetic = Arithmetic::chosen(&options)?;
        let digits = options.count("budget", 1..=1_000_000_000)?.unwrap_or(DEFAULT_BUDGET);
        let budget = Budget::unlimited()
            .digits(digits as u64)
            .work((DEFAULT_WORK * (digits as f64 / DEFAULT_BUDGET as f64).max(1.0).powi(2)) as u64);
        let budget = if arithmetic == Arithmetic::Rational { budget.rational() } else { budget };
        let start =
            options.text("start").map(|start| load(start, &folder).map_err(|error| error.at("--start"))).transpose()?;
        let mut report = Report::new(command.name);
        report.notes.extend(start.iter().flat_map(Source::notes).map(|note| format!("--start: {note}")));
        if let Arithmetic::Digits(digits) = arithmetic {
            report.decimals = Some(digits);
        }
        Ok(Self {
            command: command.name,
            options,
            arithmetic,
            budget,
            monitor,
            plots,
            source: matrix,
            start,
            report,
            clock: is_timed.then(Instant::now),
        })
    }

    /// Whether the matrix, the start or the shift is complex.
    pub(crate) fn is_complex(&self) -> bool {
        let shift = self.options.text("shift").and_then(|shift| parse_number(shift).ok());
        self.source.is_complex()
            || self.start.as_ref().is_some_and(Source::is_complex)
            || shift.is_some_and(|shift| !shift.im.is_zero())
    }

    /// Marks the end of reading. The source is let go, because a large one takes more memory than its matrix.
    pub(crate) fn begin(&mut self) {
        if !self.plots {
            self.source = Source::from_matrix(&Matrix::<Surd>::zeros_in(&self.budget, 0, 0));
        }
        self.clock = self.clock.map(|_| Instant::now());
    }

    pub(crate) fn matrix<F: Scalar>(&mut self, context: &F::Context) -> Result<Matrix<F>> {
        self.read::<F, _>(context, Source::to_matrix)
    }

    /// Rounds the source with `round`, for a second time without negligible entries if some underflow.
    pub(crate) fn read<F: Scalar, T>(
        &mut self,
        context: &F::Context,
        round: fn(&Source, &F::Context) -> Result<T>,
    ) -> Result<T> {
        let a = round(&self.source, context).or_else(|error| {
            let note = self.source.flush_negligible::<F>(context).ok_or(error)?;
            self.note(note);
            round(&self.source, context)
        })?;
        self.begin();
        Ok(a)
    }

    pub(crate) fn exact_matrix(&mut self) -> Result<Matrix<Exact>> {
        self.matrix(&self.budget.clone())
    }

    pub(crate) fn start_matrix<F: Scalar>(&mut self, context: &F::Context) -> Result<Option<Matrix<F>>> {
        let note = self.start.as_mut().and_then(|start| start.flush_negligible::<F>(context));
        self.report.notes.extend(note.map(|note| format!("--start: {note}")));
        self.start.as_ref().map(|start| start.to_matrix(context).map_err(|error| error.at("--start"))).transpose()
    }

    pub(crate) fn number<F: Scalar>(&self, name: &str, context: &F::Context) -> Result<Option<F>> {
        self.options
            .text(name)
            .map(|text| number_in(text, context).map_err(|error| error.at(format!("--{name}"))))
            .transpose()
    }

    /// A real number that is not negative.
    pub(crate) fn size<R: Scalar + PartialOrd>(&self, name: &str, context: &R::Context) -> Result<Option<R>> {
        match self.number::<R>(name, context)? {
            Some(x) if x < R::zero_in(context) => Err(Error::invalid(format!("--{name} must not be negative"))),
            size => Ok(size),
        }
    }

    pub(crate) fn result(&mut self) -> &mut Record {
        &mut self.report.result
    }

    pub(crate) fn note(&mut self, note: impl Into<String>) {
        self.report.notes.push(note.into());
    }

    fn with_advice(&self, error: Error) -> Error {
        let is_rounded = self.arithmetic.is_rounded();
        match (error.kind(), self.arithmetic) {
            (ErrorKind::NotInField, Arithmetic::Rational) if ["power", "inverse", "rqi"].contains(&self.command) => {
                error.advise("use --exact, or --normalize max")
            }
            (ErrorKind::NotInField, Arithmetic::Rational) => error.advise("use --exact"),
            (ErrorKind::NotInField, Arithmetic::F32 | Arithmetic::F64) => {
                error.advise("use --bits 53 or more, which has a far wider range")
            }
            (ErrorKind::NotInField, _) if !is_rounded => error.advise("use --bits, such as --bits 256"),
            (ErrorKind::Limit, _) if error.to_string().contains("budget") => {
                error.advise("use --bits, such as --bits 256, or raise --budget")
            }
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

pub(crate) fn number_in<F: Scalar>(text: &str, context: &F::Context) -> Result<F> {
    let value = parse_number(text)?;
    if !F::COMPLEX && !value.im.is_zero() {
        return Err(Error::invalid("a real number is needed here"));
    }
    F::from_exact(&value, context)
}

/// Calls `$function::<F>($job, &context)` for the job's field. This is the one place where it is chosen.
macro_rules! in_field {
    ($job:ident, $function:ident) => {
        in_field!($job, $function, in_field!(@exact $job, $function))
    };
    (@exact $job:ident, $function:ident) => {
        in_field!(@real_or_complex $job, $function($job), eigenfield_exact::Surd, $job.budget.clone())
    };
    ($job:ident, $function:ident, $exact:expr) => {
        in_field!($job, $function($job), $exact)
    };
    ($job:ident, $function:ident($argument:ident), $exact:expr) => {
        match $job.arithmetic {
            $crate::job::Arithmetic::F32 => in_field!(@real_or_complex $job, $function($argument), f32, ()),
            $crate::job::Arithmetic::F64 => in_field!(@real_or_complex $job, $function($argument), f64, ()),
            #[cfg(feature = "mpfr")]
            $crate::job::Arithmetic::Bits(bits) => in_field!(@real_or_complex $job, $function($argument), rug::Float, eigenfield_core::Precision::new(bits)),
            #[cfg(not(feature = "mpfr"))]
            $crate::job::Arithmetic::Bits(_) => Err($crate::job::needs_mpfr()),
            _ => $exact,
        }
    };
    (@real_or_complex $job:ident, $function:ident($argument:ident), $real:ty, $context:expr) => {{
        let context = &$context;
        if $job.is_complex() { $function::<eigenfield_core::Complex<$real>>($argument, context) } else { $function::<$real>($argument, context) }
    }};
}

pub(crate) use in_field;
