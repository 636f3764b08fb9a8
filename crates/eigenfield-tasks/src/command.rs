//! What a command declares.

use crate::freedom::{Freedom, Law};
use crate::job::Job;
use crate::options::{Arithmetic, Declared};
use eigenfield_core::Result;

/// What a command takes before its options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// One matrix.
    Matrix,
    /// The coefficients of a polynomial, which may be separate arguments.
    Coefficients,
    /// The coefficients of a matrix polynomial, from the constant one up.
    Matrices,
}

/// What a command is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// Eigenvalues and decompositions.
    Solvers,
    /// What a textbook derives from them.
    Structure,
    /// The classical algorithms, step by step.
    Steps,
}

/// A command's options are its own fields, declared with `options!`.
pub(crate) trait Command: Declared + Run + 'static {
    const NAME: &'static str;
    /// One line of help.
    const ABOUT: &'static str;
    /// The arguments of an example.
    const EXAMPLE: &'static str;
    /// Whether it can draw a picture.
    const PLOTS: bool = false;
    const INPUT: Input = Input::Matrix;
    /// Whether it runs on rational functions in letters.
    const LETTERS: bool = false;
    /// Where it stands in the help.
    const GROUP: Group;
}

pub(crate) trait Run {
    /// Calls the library, and puts its result into the job's report.
    fn run(&self, job: &mut Job) -> Result<()>;

    /// What the mathematics leaves free in the item `key` of step `k`, or of the result, for `check`.
    fn freedom(&self, key: &str, _k: Option<usize>, _arithmetic: Arithmetic) -> Option<Freedom> {
        Freedom::usual(key)
    }

    /// The equations by which `check` judges items of the result that have more freedom than that, or only make sense together.
    fn laws(&self) -> Vec<Law> {
        Vec::new()
    }
}
