//! `power`: w = (A - μI)v

use super::shared::pictures::rate;
use super::shared::vector::VectorOptions;
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_any_field};
use crate::options::{Arithmetic, Numeral, options};
use eigenfield_core::Result;
use eigenfield_linalg::iterate::{Rates, VectorIteration};

options! {
    pub(super) struct Power {
        /// Multiply by A - NUMBER·I [default: 0]
        shift: Option<Numeral> = "NUMBER",
        vector: VectorOptions,
    }
}

impl Command for Power {
    const NAME: &'static str = "power";
    const GROUP: Group = Group::Steps;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "Power iteration, step by step";
    const EXAMPLE: &'static str = r#""[4 -5; 2 -3]" --start "[0 1]" --normalize max --steps 5 --exact"#;
    const PLOTS: bool = true;
}

impl Run for Power {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_any_field!(job, |F, context| self.vector.run::<F>(
            job,
            context,
            VectorIteration::power(),
            self.shift.as_ref(),
            &|job| rate(job, self.shift.as_ref(), Rates::power)
        ))
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        self.vector.freedom(key)
    }
}
