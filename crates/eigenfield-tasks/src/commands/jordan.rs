//! `jordan`: AP = PJ

use crate::command::{Command, Group, Run};
use crate::freedom::{Form, Freedom, Law};
use crate::job::Job;
use crate::options::{Arithmetic, options};
use crate::report::{Record, Value};
use eigenfield_core::{Error, ErrorKind, Result};
use eigenfield_exact::JordanBlock;

options! {
    pub(super) struct Jordan {
        /// The real form, with [a b; -b a] for each pair a ± bi
        real: bool,
    }
}

impl Command for Jordan {
    const NAME: &'static str = "jordan";
    const GROUP: Group = Group::Structure;
    const ABOUT: &'static str = "The Jordan form AP = PJ, with its basis";
    const EXAMPLE: &'static str = r#""[5 4 2; 0 1 -1; -1 -1 3]" --exact"#;
}

impl Run for Jordan {
    fn run(&self, job: &mut Job) -> Result<()> {
        if job.arithmetic.is_rounded() {
            return Err(Error::invalid(
                "the Jordan form needs --exact: any rounding error splits a repeated eigenvalue, and so changes the blocks; schur is the stable form",
            ));
        }
        job.put_matrix()?;
        let mut jordan = eigenfield_exact::Jordan::new(&job.exact_matrix()?).map_err(|error| match error.kind() {
            ErrorKind::NotInField if job.arithmetic != Arithmetic::Rational => {
                Error::new(ErrorKind::Limit, format!("{error}; eig --exact gives its multiplicities"))
            }
            _ => error,
        })?;
        if self.real {
            jordan = jordan.to_real().ok_or_else(|| Error::invalid("--real needs a real matrix"))?;
        }
        let record = |block: &JordanBlock| {
            Record::of([("eigenvalue", Value::scalar(&block.eigenvalue)), ("size", Value::Count(block.size))])
        };
        job.result().put("J", Value::matrix(jordan.j().clone())).put("P", Value::matrix(jordan.p().clone()));
        job.result().put_if_shown(false, "blocks", Value::Records(jordan.blocks().iter().map(record).collect()));
        Ok(())
    }

    fn freedom(&self, key: &str, k: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        (k.is_none() && matches!(key, "eigenvalue" | "size")).then_some(Freedom::Order)
    }

    fn laws(&self) -> Vec<Law> {
        vec![Law::new(&["A P = P J"], &["P"], Form::Blocks("J"))]
    }
}
