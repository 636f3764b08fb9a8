//! The commands of the command line as library calls. Depend on `eigenfield`, which re-exports what is stable.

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
