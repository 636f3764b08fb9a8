//! A command with its matrix and options, before it runs.

use crate::advice::{parse_letters, with_remedy_as_option};
use crate::catalog::{Entry, Input, Takes, field_settings};
use crate::command::Run;
use crate::commands::COMMANDS;
use crate::job::Job;
use crate::options::{Arithmetic, Declared, FieldOptions, Given, Operand, Reader, load};
use crate::report::Report;
use eigenfield_core::{Error, Result};
use eigenfield_exact::Parameters;
use eigenfield_io::{Letters, Source};
use eigenfield_linalg::Monitor;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// One command of the command line, with its matrix and options.
///
/// ```
/// use eigenfield::io::Source;
/// use eigenfield::tasks::{Format, Task};
///
/// let matrix = Source::parse(b"[1 -1 0; -1 1 1; 0 1 1]")?;
/// let report = Task::new("qr-algorithm", matrix)?.option("steps", "4")?.flag("exact")?.run()?;
/// assert!(report.render(Format::Text).contains("41/17"));
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Task {
    pub(crate) command: &'static Entry,
    pub(crate) matrix: Source,
    /// The matrices after the first.
    more: Vec<Source>,
    pub(crate) options: Given,
    /// The matrices among the options that need no reading.
    operands: BTreeMap<String, Source>,
    /// Where the paths in options start from.
    pub(crate) folder: PathBuf,
    pub(crate) letters: Letters,
    pub(crate) monitor: Monitor,
    pub(crate) plots: bool,
    pub(crate) is_timed: bool,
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
            more: Vec::new(),
            options: Given::new(),
            operands: BTreeMap::new(),
            folder: PathBuf::new(),
            letters: Letters::default(),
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
        Self::with_letters(command, matrix, "", "")
    }

    /// The same for a matrix with letters in it. `symbols` and `values` are the texts of `--symbols` and `--let`, which have to be known
    /// before the matrix is read. Either may be empty.
    ///
    /// ```
    /// use eigenfield::tasks::{Format, Task};
    ///
    /// let report = Task::with_letters("charpoly", "[1 a; b 2]", "a", "b=3")?.run()?;
    /// assert!(report.render(Format::Text).contains("x^2 - 3x + (-3a+2)"));
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`from_argument`](Self::from_argument), and if a name is none.
    pub fn with_letters(command: &str, matrix: &str, symbols: &str, values: &str) -> Result<Self> {
        Self::in_folder(command, matrix, parse_letters(symbols, values)?, Path::new(""))
    }

    pub(crate) fn in_folder(command: &str, matrix: &str, letters: Letters, folder: &Path) -> Result<Self> {
        let source = load(matrix, folder, &letters)?;
        Ok(Self { letters, folder: folder.into(), ..Self::new(command, source)? })
    }

    /// Adds the next coefficient of `polyeig`.
    ///
    /// # Errors
    /// If the command takes only one matrix.
    pub fn and_matrix(mut self, matrix: Source) -> Result<Self> {
        if self.command.input != Input::Matrices {
            return Err(Error::invalid(format!("{} takes one matrix", self.command.name)));
        }
        self.more.push(matrix);
        Ok(self)
    }

    /// The same, for a matrix as the command line takes it.
    ///
    /// # Errors
    /// If the command takes only one matrix, or this cannot be read.
    pub fn and_argument(self, matrix: &str) -> Result<Self> {
        let source =
            load(matrix, &self.folder, &self.letters).map_err(|error| error.at(format!("A{}", self.more.len() + 1)))?;
        self.and_matrix(source)
    }

    /// Sets an option, named without its dashes. A flag takes `true` or `false`.
    ///
    /// # Errors
    /// If the command has no such option, or the option no such choice.
    pub fn option(mut self, name: &str, value: &str) -> Result<Self> {
        let all = [self.command.settings(), field_settings()].concat();
        let settings = || all.iter();
        let Some(setting) = settings().find(|setting| setting.name == name.replace('_', "-")) else {
            let names: Vec<_> = settings().map(|setting| &*setting.name).collect();
            return Err(Error::invalid(format!(
                "{} has no option {name:?}; its options are {}",
                self.command.name,
                names.join(", ")
            )));
        };
        let choices = match setting.takes {
            Takes::Flag => &["true", "false"],
            Takes::Choice(choices) => choices,
            Takes::Value(_) | Takes::Matrix(_) => &[value],
        };
        if !choices.contains(&value) {
            return Err(Error::invalid(format!("--{name} takes {}, not {value:?}", choices.join(" or "))));
        }
        if value == "false" && matches!(setting.takes, Takes::Flag) {
            self.options.remove(&setting.name);
        } else {
            self.operands.remove(&setting.name);
            self.options.insert(setting.name.clone(), value.into());
        }
        Ok(self)
    }

    /// Sets an option that takes a matrix or a vector, such as `b` or `start`, without any text.
    ///
    /// # Errors
    /// If the command has no such option.
    pub fn operand(mut self, name: &str, matrix: Source) -> Result<Self> {
        if !self
            .command
            .settings()
            .iter()
            .any(|setting| setting.name == name && matches!(setting.takes, Takes::Matrix(_)))
        {
            return Err(Error::invalid(format!("{} has no option {name:?} that takes a matrix", self.command.name)));
        }
        self.options.insert(name.into(), String::new());
        self.operands.insert(name.into(), matrix);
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
        let (command, mut job) = self.prepare(Arithmetic::F64)?;
        let outcome = command.run(&mut job);
        job.finish(outcome)
    }

    /// The command with its typed options, and its job, which is in `default` unless an option chooses a field.
    pub(crate) fn prepare(self, default: Arithmetic) -> Result<(Box<dyn Run>, Job)> {
        let Self { command, matrix: source, more, options, operands, folder, mut letters, monitor, plots, is_timed } =
            self;
        let plain = &Letters::default();
        let field = FieldOptions::read(
            "",
            &mut Reader {
                given: &options,
                operands: BTreeMap::new(),
                folder: &folder,
                letters: plain,
                notes: Vec::new(),
                is_complex: false,
            },
        )?;
        if letters.is_empty() {
            letters = field.letters()?;
        }
        let mut reader = Reader {
            given: &options,
            operands,
            folder: &folder,
            letters: &letters,
            notes: Vec::new(),
            is_complex: source.is_complex(),
        };
        let more = (1..).zip(more).map(|(k, source)| Operand::new(format!("A{k}"), source, &mut reader)).collect();

        let budget = field.budget();
        let has_letters = !letters.free().is_empty();
        let arithmetic = field.arithmetic()?.unwrap_or(if has_letters { Arithmetic::Exact } else { default });
        let takes_letters = command.takes_letters;
        let command = (command.read)(&mut reader).map_err(with_remedy_as_option)?;
        let mut report = Report::new();
        report.notes = reader.notes;
        report.arithmetic = arithmetic;
        if let Arithmetic::Digits(digits) = arithmetic {
            report.decimals = Some(digits);
        }
        let is_complex = reader.is_complex;
        let clock = is_timed.then(std::time::Instant::now);
        let refusal = match arithmetic {
            _ if !has_letters => None,
            _ if !takes_letters => Some("this command takes roots, and so cannot run on letters"),
            Arithmetic::Exact | Arithmetic::Rational if is_complex => {
                Some("letters stand for real numbers, in a real matrix")
            }
            Arithmetic::Exact | Arithmetic::Rational => plots.then_some("letters cannot be drawn"),
            _ => Some("letters need exact arithmetic"),
        };
        if let Some(cause) = refusal {
            return Err(Error::invalid(format!("--symbols: {cause}; give them values with --let")));
        }
        let parameters = has_letters.then(|| Parameters::new(letters.free(), &budget));
        Ok((
            command,
            Job {
                field,
                arithmetic,
                budget,
                parameters,
                is_complex,
                monitor,
                plots,
                is_checked: false,
                source,
                more,
                report,
                clock,
            },
        ))
    }
}
