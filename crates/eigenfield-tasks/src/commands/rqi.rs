//! `rqi`: (A - ρ(v)I)w = v

use super::shared::pictures::rayleigh_order;
use super::shared::vector::VectorOptions;
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_any_field};
use crate::options::{Arithmetic, Numeral, options};
use eigenfield_core::Result;
use eigenfield_linalg::iterate::VectorIteration;

options! {
    pub(super) struct Rqi {
        /// The first shift [default: the Rayleigh quotient of the start]
        shift: Option<Numeral> = "NUMBER",
        vector: VectorOptions,
    }
}

impl Command for Rqi {
    const NAME: &'static str = "rqi";
    const GROUP: Group = Group::Steps;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "Rayleigh quotient iteration, step by step";
    const EXAMPLE: &'static str = r#""[-1 2 2; 2 1 2; 2 2 -1]" --start "[1 -2 2]" --steps 2 --exact"#;
    const PLOTS: bool = true;
}

impl Run for Rqi {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_any_field!(job, |F, context| self.vector.run::<F>(
            job,
            context,
            VectorIteration::rayleigh(),
            self.shift.as_ref(),
            &rayleigh_order
        ))
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        self.vector.freedom(key)
    }
}
