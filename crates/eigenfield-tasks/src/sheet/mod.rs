//! Worksheets: a command, and what a book claims that it gives.
//!
//! `lookup` finds the item that a claim names, `samples` gives its letters values, and `reading` turns the claim, with a book's
//! `shorthand`, into a `comparison`. The `trial` then seeks a true result that fits the claims: by `signs`, by another `convention`, or by
//! solving the equations of a `law`. A `judgement` has the `verdict` and each `mistake`.

mod comparison;
mod convention;
mod judgement;
mod law;
mod lookup;
mod mistake;
mod reading;
mod samples;
mod shorthand;
mod signs;
mod trial;
mod verdict;

pub use judgement::Judgement;
pub use verdict::Verdict;

use crate::advice::{parse_letters, with_remedy_as_option};
use crate::options::{Arithmetic, load};
use crate::task::Task;
use eigenfield_core::{Error, Result};
use eigenfield_linalg::Monitor;
use mistake::Outcome;
use std::path::Path;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// The newest sheet format that this release reads.
const VERSION: &str = "1";
/// The digits that are proven beyond the longest number in a claim.
const GUARD_DIGITS: usize = 3;
/// No claim raises the proven digits beyond this.
const MOST_DIGITS: usize = 1_000_000;

/// A worksheet, in the format of docs/worksheets.md.
///
/// ```
/// use eigenfield::tasks::{Sheet, Verdict};
///
/// let sheet = Sheet::parse(r#"
///     command = "eig"
///     matrix = "[1 2; 1 1]"
///     claims = { eigenvalues = "[-0.414... 1+√2]" }
/// "#)?;
/// assert_eq!(sheet.check()?[0].verdict(), Verdict::Digits);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sheet {
    name: String,
    task: Task,
    /// The name, the text and the line of each.
    claims: Vec<(String, String, usize)>,
    /// Whether whole numbers in the claims are rounded too.
    is_rounded: bool,
}

/// The entries of a table in the order of the file, with their lines.
fn entries<'a>(text: &'a str, table: &'a DeTable<'a>) -> Vec<(&'a str, &'a Spanned<DeValue<'a>>, usize)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries
        .into_iter()
        .map(|(key, value)| (&**key.get_ref(), value, 1 + text[..key.span().start].matches('\n').count()))
        .collect()
}

/// The value as the text of a matrix or a number. A float keeps the digits that it is written with, as in `0.10`.
fn written(text: &str, value: &Spanned<DeValue>) -> String {
    let entry = |value: &Spanned<DeValue>| match value.get_ref().as_str() {
        Some(string) => format!("\"{string}\""),
        None => written(text, value),
    };
    match value.get_ref() {
        DeValue::String(string) => string.to_string(),
        DeValue::Integer(x) => {
            u128::from_str_radix(x.as_str(), x.radix()).map_or_else(|_| x.as_str().into(), |x| x.to_string())
        }
        DeValue::Float(x) => x.as_str().into(),
        DeValue::Array(entries) => format!("[{}]", entries.iter().map(entry).collect::<Vec<_>>().join(", ")),
        _ => text[value.span()].into(),
    }
}

impl Sheet {
    /// The sheet in `text`. Paths in it start from the current folder.
    ///
    /// # Errors
    /// If it is not a sheet, or its matrix cannot be read.
    pub fn parse(text: &str) -> Result<Self> {
        Self::parse_in(text, Path::new(""), "sheet".into())
    }

    /// The sheet in a file. Paths in it start from the folder of that file.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), and if the file cannot be read.
    pub fn open(path: &Path) -> Result<Self> {
        let read = || {
            Self::parse_in(
                &eigenfield_io::read_text(path)?,
                path.parent().unwrap_or(Path::new("")),
                path.display().to_string(),
            )
        };
        read().map_err(|error| error.at(path.display()))
    }

    fn parse_in(text: &str, folder: &Path, name: String) -> Result<Self> {
        let table = DeTable::parse(text).map_err(|error| {
            let advice = if text.contains('\\') { "\nLaTeX needs 'single quotes' in TOML" } else { "" };
            Error::invalid(format!("{}{advice}", error.to_string().trim_end()))
        })?;
        let top = entries(text, table.get_ref());
        let find = |key: &str| top.iter().find(|entry| entry.0 == key);
        if let Some((_, version, _)) = find("version").filter(|entry| written(text, entry.1) != VERSION) {
            return Err(Error::invalid(format!(
                "the sheet has version {}, but this release reads version {VERSION}",
                written(text, version)
            )));
        }
        const KEYS: [&str; 8] = ["command", "matrix", "matrices", "options", "claims", "rounded", "title", "version"];
        if let Some((key, _, line)) = top.iter().find(|entry| !KEYS.contains(&entry.0)) {
            return Err(Error::invalid(format!("line {line}: a sheet has no key {key:?}, only {}", KEYS.join(", "))));
        }
        let required = |key: &str| {
            find(key)
                .map(|entry| written(text, entry.1))
                .ok_or_else(|| Error::invalid(format!("the key {key:?} is missing")))
        };
        let section = |key: &str| match find(key) {
            Some((_, value, line)) => value
                .get_ref()
                .as_table()
                .map(|table| entries(text, table))
                .ok_or_else(|| Error::invalid(format!("line {line}: {key} must be a table"))),
            None => Ok(Vec::new()),
        };
        let matrices = match find("matrices") {
            Some((_, value, line)) => value
                .get_ref()
                .as_array()
                .filter(|all| !all.is_empty() && find("matrix").is_none())
                .map(|all| all.iter().map(|matrix| written(text, matrix)).collect())
                .ok_or_else(|| Error::invalid(format!("line {line}: matrices must be a list, in place of matrix")))?,
            None => vec![required("matrix")?],
        };
        let options = section("options")?;
        let [symbols, values] = ["symbols", "let"].map(|name| {
            options.iter().find(|entry| entry.0 == name).map_or(String::new(), |entry| written(text, entry.1))
        });
        let command = required("command")?;
        let letters = parse_letters(&symbols, &values)?;
        let mut task = Task::new(&command, load(&matrices[0], folder, &letters).map_err(|error| error.at("matrix"))?)?;
        task.folder = folder.into();
        task.letters = letters;
        task = matrices[1..].iter().try_fold(task, |task, matrix| task.and_argument(matrix))?;
        for (key, value, line) in options {
            task = task.option(key, &written(text, value)).map_err(|error| error.at(format!("line {line}")))?;
        }

        let claims: Vec<_> =
            section("claims")?.into_iter().map(|(key, value, line)| (key.into(), written(text, value), line)).collect();
        if claims.is_empty() {
            return Err(Error::invalid("the sheet has no claims; list them under [claims]"));
        }
        let rounded = find("rounded").map(|(_, value, line)| {
            value
                .get_ref()
                .as_bool()
                .ok_or_else(|| Error::invalid(format!("line {line}: rounded must be true or false")))
        });
        Ok(Self { name, task, claims, is_rounded: rounded.transpose()?.unwrap_or(false) })
    }

    /// Who hears of progress, and may cancel.
    #[must_use]
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.task.monitor = monitor;
        self
    }

    /// Runs the command and judges each claim.
    ///
    /// # Errors
    /// If a claim cannot be read or names nothing, or the command fails before it reaches what a claim names.
    pub fn check(&self) -> Result<Vec<Judgement>> {
        let mut task = self.task.clone();
        // Proven digits have to reach beyond those of every claim.
        if let Some(digits) = task.options.get_mut("digits")
            && let Ok(asked @ 1..) = digits.parse::<usize>()
        {
            let numbers = self.claims.iter().flat_map(|claim| claim.1.split(|c: char| c != '.' && !c.is_ascii_digit()));
            *digits = numbers
                .map(|number| (number.len() + GUARD_DIGITS).min(MOST_DIGITS))
                .fold(asked, usize::max)
                .to_string();
        }
        let (command, mut job) = task.prepare(Arithmetic::Exact).map_err(|error| error.at(&self.name))?;
        job.is_checked = true;
        let arithmetic = job.arithmetic;
        let outcome = command.run(&mut job);
        let report = job.finish(outcome).map_err(|error| error.at(&self.name))?;
        let mut outcomes: Vec<Option<Outcome>> = vec![None; self.claims.len()];
        for sample in samples::all(&report, &self.task.letters, self.task.command.name) {
            let style = reading::Style { arithmetic, is_rounded: self.is_rounded, sample: &sample };
            let read = |(name, text, line): &(String, String, usize)| {
                let truth = lookup::find(&report, name);
                let read =
                    truth.and_then(|truth| style.read(&truth, text, command.freedom(truth.key, truth.k, arithmetic)));
                read.map_err(|error| {
                    with_remedy_as_option(error).at(format!("{}: line {line}: claim {name:?}", self.name))
                })
            };
            let claims = self.claims.iter().map(read).collect::<Result<_>>()?;
            let found = trial::judge(claims, &command.laws(), &|key| style.known(&report, key), &self.task.monitor)
                .map_err(|error| error.at(&self.name))?;
            for (worst, new) in outcomes.iter_mut().zip(found) {
                if worst.as_ref().is_none_or(|worst| worst.verdict < new.verdict) {
                    *worst = Some(new);
                }
            }
        }
        let judgement = |((name, ..), outcome): (&(String, String, usize), Outcome)| Judgement {
            sheet: self.name.clone(),
            name: name.clone(),
            outcome,
        };
        Ok(self.claims.iter().zip(outcomes.into_iter().flatten()).map(judgement).collect())
    }
}
