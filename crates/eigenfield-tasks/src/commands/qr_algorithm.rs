//! `qr-algorithm`: A - μI = QR, and then A ← RQ + μI

use super::shared::pictures::rate;
use super::shared::stepping::{Iteration, Shown, State};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_any_field};
use crate::options::{Arithmetic, Numeral, Parse, Reader, choice, options};
use crate::plot::Prediction;
use crate::report::{Record, Value};
use eigenfield_core::{Error, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::factor::Sign;
use eigenfield_linalg::iterate::{self, QrAlgorithmStep, QrMethod, Shift};

choice!(pub(super) enum Kind { "mgs" => GramSchmidt, "householder" => Householder, "givens" => Givens, "root-free" => RootFree });
choice!(pub(super) enum Tie { "lower" => Lower, "upper" => Upper });

pub(super) enum Strategy {
    None,
    Rayleigh,
    Wilkinson,
    Francis,
    Fixed(Numeral),
}

impl Parse for Strategy {
    fn parse(name: &str, text: &str, reader: &mut Reader) -> Result<Self> {
        Ok(match text {
            "none" => Self::None,
            "rayleigh" => Self::Rayleigh,
            "wilkinson" => Self::Wilkinson,
            "francis" => Self::Francis,
            _ => Self::Fixed(
                Numeral::parse(name, text, reader)
                    .map_err(|error| error.advise("it takes none, rayleigh, wilkinson, francis or a number"))?,
            ),
        })
    }
}

options! {
    pub(super) struct QrAlgorithm {
        /// How each step is factored [default: mgs, or root-free on rationals]
        qr: Option<Kind>,
        /// The shift [default: none]
        shift: Option<Strategy> = "none|rayleigh|wilkinson|francis|NUMBER",
        /// Wilkinson's shift when both eigenvalues are equally near [default: lower]
        tie: Option<Tie>,
        /// Split into blocks where the coupling is at most TOL
        deflate: Option<Numeral> = "TOL",
        /// Reduce to Hessenberg form first
        reduce: bool,
        /// Householder maps x to -sign(x₁)‖x‖e₁, or to +‖x‖e₁ [default: stable]
        sign: Option<Sign>,
        /// Change signs so that the diagonal of R is positive
        positive: bool,
        iteration: Iteration,
    }
}

impl Command for QrAlgorithm {
    const NAME: &'static str = "qr-algorithm";
    const GROUP: Group = Group::Steps;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "The QR algorithm, step by step";
    const EXAMPLE: &'static str = r#""[1 -1 0; -1 1 1; 0 1 1]" --steps 4 --exact"#;
    const PLOTS: bool = true;
}

impl Run for QrAlgorithm {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_any_field!(job, |F, context| self.run_in::<F>(job, context))
    }

    fn freedom(&self, key: &str, k: Option<usize>, arithmetic: Arithmetic) -> Option<Freedom> {
        match key {
            "eigenvalues" => Some(Freedom::Order),
            "Qtotal" => Some(Freedom::Signs(None, Some(3))),
            // The root-free R has a unit diagonal, and is unique.
            _ if self.is_root_free(arithmetic) => None,
            "Q" if k == Some(1) => Some(Freedom::COLUMN_SIGNS),
            "R" if k == Some(1) => Some(Freedom::ROW_SIGNS),
            "Q" => Some(Freedom::Signs(Some(1), Some(0))),
            "R" => Some(Freedom::Signs(Some(0), Some(1))),
            "A" | "RQ" => Some(Freedom::Signs(Some(2), Some(2))),
            _ => None,
        }
    }
}

/// The options, and whether the report is only for `check`.
struct Layout<'a>(&'a QrAlgorithm, bool);

impl<F: Scalar> Shown<QrAlgorithmStep<F>> for Layout<'_> {
    fn state(&self, step: &QrAlgorithmStep<F>) -> State {
        State { k: step.k, converged: step.converged, is_resolved: step.is_resolved }
    }

    fn record(&self, step: &QrAlgorithmStep<F>) -> Record {
        let mut record = Record::default();
        if self.0.deflate.is_some() {
            record.put("block", Value::Counts(vec![step.block.start + 1, step.block.end]));
        }
        match &step.double_shift {
            Some([s, t]) => record.put("shift", Value::Null).put("s", Value::scalar(s)).put("t", Value::scalar(t)),
            None => record.put_if_shown(
                !matches!(self.0.shift, None | Some(Strategy::None)),
                "shift",
                Value::scalar(&step.shift),
            ),
        };
        let [q, r, a, total] = [&step.q, &step.r, &step.a, &step.q_total].map(|x| Value::matrix(x.clone()));
        match &step.weights {
            Some(weights) => record.put("U", q).put("R", r).put("A", a).put("weights", Value::vector(weights.clone())),
            None => record.put("Q", q).put("R", r).put("A", a).put("Qtotal", total),
        };
        record.put_if_shown(false, "off_diagonal", Value::norm(&step.error));
        if self.1 {
            record.put("RQ", Value::matrix(&step.r * &step.q));
        }
        record
    }

    fn error(&self, step: &QrAlgorithmStep<F>) -> (&'static str, Value) {
        ("off-diagonal row sum", Value::norm(&step.error))
    }

    fn prediction(&self, job: &Job) -> Option<Prediction> {
        let shift = match &self.0.shift {
            None | Some(Strategy::None) => None,
            Some(Strategy::Fixed(shift)) => Some(shift),
            _ => return None,
        };
        rate(job, shift, |rates| rates.simultaneous(usize::MAX))
    }
}

impl QrAlgorithm {
    fn is_root_free(&self, arithmetic: Arithmetic) -> bool {
        self.qr.map_or(arithmetic == Arithmetic::Rational, |kind| kind == Kind::RootFree)
    }

    fn run_in<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let needs_sizes = matches!(self.shift, Some(Strategy::Wilkinson))
            || self.deflate.is_some()
            || self.reduce
            || self.qr.is_some_and(|kind| kind != Kind::RootFree);
        if job.parameters.is_some() && needs_sizes {
            return Err(Error::invalid(
                "with letters the steps are root-free, and have neither Wilkinson's shift nor --deflate nor --reduce",
            ));
        }
        let is_root_free = job.parameters.is_some() || self.is_root_free(job.arithmetic);
        let shift = match &self.shift {
            None | Some(Strategy::None) => Shift::None,
            Some(Strategy::Rayleigh) => Shift::Rayleigh,
            Some(Strategy::Wilkinson) if self.tie == Some(Tie::Upper) => Shift::WilkinsonUpper,
            Some(Strategy::Wilkinson) => Shift::Wilkinson,
            Some(Strategy::Francis) => Shift::Francis,
            Some(Strategy::Fixed(shift)) => Shift::Fixed(shift.get(context)?),
        };
        let method = match self.qr {
            Some(Kind::Householder) => QrMethod::Householder(self.sign.unwrap_or_default()),
            Some(Kind::Givens) => QrMethod::Givens,
            _ => QrMethod::GramSchmidt,
        };
        let mut algorithm = iterate::QrAlgorithm::<F>::new().method(method).root_free(is_root_free).shift(shift);
        algorithm = algorithm.stop(self.iteration.stop(job, context)?).positive(self.positive).reduce(self.reduce);
        if let Some(tolerance) = &self.deflate {
            algorithm = algorithm.deflate(tolerance.size(context)?);
        }
        if is_root_free {
            job.note("Root-free steps: the matrix of the QR algorithm is D^(1/2) A D^(-1/2), with the weights on the diagonal of D.");
        }
        let a = job.matrix(context)?;
        let has_stepped =
            self.iteration.follow(job, &Layout(self, job.is_checked), algorithm.steps(&a)?, |result, last| {
                result.put("eigenvalues", Value::vector(last.eigenvalues));
                last.error_bound.iter().for_each(|bound| _ = result.put("error_bound", Value::norm(bound)));
            })?;
        if !has_stepped {
            job.result().put("eigenvalues", Value::vector(a.diagonal()));
        }
        Ok(())
    }
}
