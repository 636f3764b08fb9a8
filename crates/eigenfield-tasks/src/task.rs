use crate::catalog::{COMMANDS, Command, FIELD, Takes};
use crate::job::{Job, Options};
use crate::{Report, commands};
use eigenfield_core::{Error, Result};
use eigenfield_io::Source;
use eigenfield_linalg::Monitor;
use std::path::{Path, PathBuf};

/// One command of the command line, with its matrix and options.
///
/// ```
/// # use {eigenfield_io::Source, eigenfield_tasks::{Format, Task}};
/// let matrix = Source::parse(b"[1 -1 0; -1 1 1; 0 1 1]")?;
/// let report = Task::new("qr-algorithm", matrix)?.option("steps", "4")?.flag("exact")?.run()?;
/// assert!(report.render(Format::Text).contains("41/17"));
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Task {
    pub(crate) command: &'static Command,
    pub(crate) matrix: Source,
    pub(crate) options: Options,
    /// Where the paths in options start from.
    pub(crate) folder: PathBuf,
    pub(crate) monitor: Monitor,
    pub(crate) plots: bool,
    pub(crate) is_timed: bool,
}

/// The matrix that a command-line argument stands for.
pub(crate) fn load(argument: &str, folder: &Path) -> Result<Source> {
    if argument == "-" {
        return Source::read(std::io::stdin().lock()).map_err(|error| error.at("standard input"));
    }
    let file = |path: &str| Some(folder.join(path)).filter(|full| !path.is_empty() && full.exists());
    if let Some(path) = file(argument) {
        return Source::open(&path, None);
    }
    if let Some((path, item)) = argument.rsplit_once('#').and_then(|(path, item)| Some((file(path)?, item))) {
        return Source::open(&path, Some(item));
    }
    let extension = Path::new(argument).extension().and_then(|extension| extension.to_str());
    let is_path = extension
        .is_some_and(|x| x.starts_with(char::is_alphabetic) && x.chars().all(|c| c.is_alphanumeric() || c == '#'))
        || (argument.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c))
            && argument.chars().filter(|c| c.is_alphabetic()).count() > 2);
    Source::parse(argument.as_bytes()).map_err(|error| match argument.starts_with("--") {
        true => Error::invalid(format!("{argument:?} is no option of this command, no file and no matrix")),
        false if is_path => Error::invalid(format!("there is no file {argument:?}")),
        false => error,
    })
}

impl Task {
    /// The command of this name, such as `eig` or `qr-algorithm`, on `matrix`.
    ///
    /// # Errors
    /// If there is no such command.
    pub fn new(command: &str, matrix: Source) -> Result<Self> {
        let names = || COMMANDS.iter().map(|known| known.name).collect::<Vec<_>>().join(", ");
        let found = COMMANDS.iter().find(|known| known.name == command);
        let command = found
            .ok_or_else(|| Error::invalid(format!("there is no command {command:?}; the commands are {}", names())))?;
        Ok(Self {
            command,
            matrix,
            options: Options::default(),
            folder: PathBuf::new(),
            monitor: Monitor::default(),
            plots: false,
            is_timed: false,
        })
    }

    /// The same, for a matrix as the command line takes it: a path, `PATH#ITEM`, `-` for standard input, or the matrix itself.
    ///
    /// # Errors
    /// If there is no such command, or the matrix cannot be read.
    pub fn from_argument(command: &str, matrix: &str) -> Result<Self> {
        Self::new(command, load(matrix, Path::new(""))?)
    }

    /// Sets an option, named without its dashes. A flag takes `true` or `false`.
    ///
    /// # Errors
    /// If the command has no such option, or the option no such choice.
    pub fn option(mut self, name: &str, value: &str) -> Result<Self> {
        let settings = || self.command.settings().chain(FIELD);
        let Some(setting) = settings().find(|setting| setting.name == name.replace('_', "-")) else {
            let names: Vec<_> = settings().map(|setting| setting.name).collect();
            return Err(Error::invalid(format!(
                "{} has no option {name:?}; its options are {}",
                self.command.name,
                names.join(", ")
            )));
        };
        let choices = match setting.takes {
            Takes::Flag => &["true", "false"],
            Takes::Choice(choices) => choices,
            Takes::Value(_) => &[value],
        };
        if !choices.contains(&value) {
            return Err(Error::invalid(format!("--{name} takes {}, not {value:?}", choices.join(" or "))));
        }
        self.options.set(setting.name, (value != "false" || !matches!(setting.takes, Takes::Flag)).then_some(value));
        Ok(self)
    }

    /// Turns a flag on.
    ///
    /// # Errors
    /// If the command has no such flag.
    pub fn flag(self, name: &str) -> Result<Self> {
        self.option(name, "true")
    }

    /// Whether to prepare the picture that [`Report::svg`] draws.
    pub fn plot(mut self, wanted: bool) -> Self {
        self.plots = wanted;
        self
    }

    /// Whether the report gets `seconds`, the time of the computation alone.
    pub fn timed(mut self, wanted: bool) -> Self {
        self.is_timed = wanted;
        self
    }

    /// Who hears of progress, and may cancel.
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.monitor = monitor;
        self
    }

    /// What was skipped or assumed in reading the matrix.
    pub fn input_notes(&self) -> &[String] {
        self.matrix.notes()
    }

    /// Runs the command. If it fails after it has found something, that is returned, with [`Report::failure`] set.
    ///
    /// # Errors
    /// If it fails before.
    pub fn run(self) -> Result<Report> {
        let mut job = Job::new(self)?;
        let outcome = commands::run(&mut job);
        job.finish(outcome)
    }
}
