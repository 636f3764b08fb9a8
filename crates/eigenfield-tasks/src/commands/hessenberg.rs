//! `hessenberg`: A = QHQ*

use super::shared::reduction::Layout;
use super::shared::stepping::follow;
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_any_field};
use crate::options::{Arithmetic, Operand, choice, options};
use crate::report::Value;
use eigenfield_core::{Error, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::factor::{self, Sign};
use eigenfield_linalg::iterate::{HessenbergMethod, HessenbergSteps};

choice!(pub(super) enum Kind { "householder" => Householder, "givens" => Givens, "arnoldi" => Arnoldi, "elimination" => Elimination });

options! {
    pub(super) struct Hessenberg {
        /// The kind of step [default: householder]
        method: Option<Kind>,
        /// Householder maps x to -sign(x₁)‖x‖e₁, or to +‖x‖e₁ [default: stable]
        sign: Option<Sign>,
        /// The first vector of arnoldi, which need not be normalised [default: e₁]
        start: Option<Operand> = "VECTOR",
        /// Print only the result
        last: bool,
    }
}

impl Command for Hessenberg {
    const NAME: &'static str = "hessenberg";
    const GROUP: Group = Group::Steps;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "Reduction to Hessenberg or tridiagonal form, step by step";
    const EXAMPLE: &'static str = r#""[1 3 4; 3 2 1; 4 1 5]" --exact"#;
}

impl Run for Hessenberg {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_any_field!(job, |F, context| self.run_in::<F>(job, context))
    }

    fn freedom(&self, key: &str, k: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match (key, self.method.unwrap_or(if self.start.is_some() { Kind::Arnoldi } else { Kind::Householder })) {
            (_, Kind::Elimination) => None,
            ("H", _) if k.is_some() => None,
            ("v", Kind::Householder) => Some(Freedom::ColumnScales),
            // A reflector with other signs is no reflector.
            ("Q", kind) => (k.is_none() || kind == Kind::Arnoldi).then_some(Freedom::COLUMN_SIGNS),
            _ => Freedom::usual(key),
        }
    }
}

impl Hessenberg {
    fn run_in<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let kind = self.method.unwrap_or(if job.parameters.is_some() {
            Kind::Elimination
        } else if self.start.is_some() {
            Kind::Arnoldi
        } else {
            Kind::Householder
        });
        if job.parameters.is_some() && kind != Kind::Elimination {
            return Err(Error::invalid("only --method elimination takes no root, and so runs on letters"));
        }
        let method = match kind {
            Kind::Householder => HessenbergMethod::Householder(self.sign.unwrap_or_default()),
            Kind::Givens => HessenbergMethod::Givens,
            Kind::Arnoldi => HessenbergMethod::Arnoldi,
            Kind::Elimination => HessenbergMethod::Elimination,
        };
        let a = job.matrix::<F>(context)?;
        if self.last
            && job.arithmetic.is_rounded()
            && method == HessenbergMethod::default()
            && self.start.is_none()
            && !a.is_hermitian()
        {
            // With no steps to show, the blocked reduction takes the same reflectors.
            let reduction = factor::Hessenberg::new(a)?;
            let q = reduction.q();
            job.result().put("H", Value::matrix(reduction.into_h())).put("Q", Value::matrix(q));
            return Ok(());
        }
        let mut steps = HessenbergSteps::new(&a, method)?;
        if let Some(start) = &self.start {
            steps = steps.start(&start.vector(context, &mut job.report.notes)?).map_err(|error| error.at("--start"))?;
        }
        job.report.has_subscripts = true;
        follow(
            job,
            &Layout {
                is_givens: self.method == Some(Kind::Givens),
                result: "A",
                has_scalars: job.is_checked && kind == Kind::Householder,
            },
            self.last,
            0,
            steps.by_ref(),
        )?;
        let (q, h) = steps.finish()?;
        job.result().put("H", Value::matrix(h)).put("Q", Value::matrix(q));
        Ok(())
    }
}
