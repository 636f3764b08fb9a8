//! The commands of the command line as library calls. Depend on `eigenfield`, which re-exports what is stable.
//!
//! A `task` is one of the `commands` with its `options`. It runs as a `job` and fills a `report`, perhaps with a `plot`. `command` has
//! the traits of a command, and `catalog` describes them all to the front ends. `advice` names the options that help after a
//! failure. A `sheet` judges claims about a result, within the `freedom` that the mathematics leaves.

mod advice;
pub mod catalog;
mod command;
mod commands;
mod freedom;
mod job;
mod options;
mod plot;
mod report;
mod sheet;
mod task;

pub use commands::COMMANDS;
pub use report::{Cells, Floats, Format, Report, export};
pub use sheet::{Judgement, Sheet, Verdict};
pub use task::Task;
