//! `inverse`: (A - μI)w = v

use super::shared::pictures::rate;
use super::shared::vector::VectorOptions;
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_any_field};
use crate::options::{Arithmetic, Numeral, options};
use eigenfield_core::Result;
use eigenfield_linalg::iterate::{Rates, VectorIteration};

options! {
    pub(super) struct Inverse {
        /// Solve with A - NUMBER·I [default: 0]
        shift: Option<Numeral> = "NUMBER",
        vector: VectorOptions,
    }
}

impl Command for Inverse {
    const NAME: &'static str = "inverse";
    const GROUP: Group = Group::Steps;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "Inverse iteration, step by step";
    const EXAMPLE: &'static str = r#""[2 1; 1 3]" --shift 1.4"#;
    const PLOTS: bool = true;
}

impl Run for Inverse {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_any_field!(job, |F, context| self.vector.run::<F>(
            job,
            context,
            VectorIteration::inverse(),
            self.shift.as_ref(),
            &|job| rate(job, self.shift.as_ref(), Rates::inverse)
        ))
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        self.vector.freedom(key)
    }
}
