//! `qr`: A = QR

use super::shared::reduction::Layout;
use super::shared::stepping::follow;
use crate::command::{Command, Group, Run};
use crate::freedom::{Form, Freedom, Law};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, choice, options};
use crate::report::Value;
use eigenfield_core::Result;
use eigenfield_io::Scalar;
use eigenfield_linalg::factor::Sign;
use eigenfield_linalg::iterate::{QrMethod, QrSteps};

choice!(pub(super) enum Kind { "mgs" => GramSchmidt, "householder" => Householder, "givens" => Givens });

options! {
    pub(super) struct Qr {
        /// The kind of step [default: mgs]
        method: Option<Kind>,
        /// Householder maps x to -sign(x₁)‖x‖e₁, or to +‖x‖e₁ [default: stable]
        sign: Option<Sign>,
        /// Change signs so that the diagonal of R is positive
        positive: bool,
        /// Print only the result
        last: bool,
    }
}

impl Command for Qr {
    const NAME: &'static str = "qr";
    const GROUP: Group = Group::Steps;
    const ABOUT: &'static str = "The factorisation A = QR, step by step";
    const EXAMPLE: &'static str = r#""[12 -51 4; 6 167 -68; -4 24 -41]" --method householder --exact"#;
}

impl Run for Qr {
    fn run(&self, job: &mut Job) -> Result<()> {
        job.put_matrix()?;
        in_field!(job, |F, context| self.run_in::<F>(job, context))
    }

    fn freedom(&self, key: &str, k: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match (key, self.method.unwrap_or(Kind::GramSchmidt)) {
            ("Q" | "R", _) if self.positive && k.is_none() => None,
            ("v", Kind::Householder) => Some(Freedom::ColumnScales),
            // A reflector with other signs is no reflector.
            ("Q", kind) => (k.is_none() || kind == Kind::GramSchmidt).then_some(Freedom::COLUMN_SIGNS),
            ("A", _) if k.is_none() => None,
            ("R" | "A", _) => Some(Freedom::ROW_SIGNS),
            _ => None,
        }
    }

    fn laws(&self) -> Vec<Law> {
        Vec::from_iter((!self.positive).then(|| Law::new(&["A = Q R", "Q* Q = I"], &["Q"], Form::Triangular(&["R"]))))
    }
}

impl Qr {
    fn run_in<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let (method, result) = match self.method.unwrap_or(Kind::GramSchmidt) {
            Kind::GramSchmidt => (QrMethod::GramSchmidt, "R"),
            Kind::Householder => (QrMethod::Householder(self.sign.unwrap_or_default()), "A"),
            Kind::Givens => (QrMethod::Givens, "A"),
        };
        let mut steps = QrSteps::new(&job.matrix::<F>(context)?, method)?.positive(self.positive);
        job.report.has_subscripts = true;
        follow(
            job,
            &Layout {
                is_givens: self.method == Some(Kind::Givens),
                result,
                has_scalars: job.is_checked && self.method == Some(Kind::Householder),
            },
            self.last,
            0,
            steps.by_ref(),
        )?;
        let (q, r) = steps.finish()?;
        job.result().put("Q", Value::matrix(q)).put("R", Value::matrix(r));
        Ok(())
    }
}
