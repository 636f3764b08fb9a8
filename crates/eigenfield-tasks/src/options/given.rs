//! Options as the user gave them, before they have types.

use crate::advice::with_remedy_as_option;
use eigenfield_core::{Error, Result};
use eigenfield_io::{Letters, Source};
use std::collections::BTreeMap;
use std::path::Path;

/// The text of each option that is given, by its name.
pub(crate) type Given = BTreeMap<String, String>;

/// Options on their way to their types, and what is learnt meanwhile.
pub(crate) struct Reader<'a> {
    pub(crate) given: &'a Given,
    /// The matrices among them that need no reading.
    pub(crate) operands: BTreeMap<String, Source>,
    /// Where paths start from.
    pub(crate) folder: &'a Path,
    pub(crate) letters: &'a Letters,
    pub(crate) notes: Vec<String>,
    /// Whether a number or a matrix among them is complex.
    pub(crate) is_complex: bool,
}

/// The matrix that a command-line argument stands for.
pub fn load(argument: &str, folder: &Path, letters: &Letters) -> Result<Source> {
    load_plainly(argument, folder, letters).map_err(|error| {
        let message = error.to_string();
        let stray = message
            .strip_suffix("\" is not a number")
            .and_then(|start| start.rsplit('"').next())
            .or_else(|| message.split_once("unexpected \"").map(|split| split.1));
        let name = stray
            .and_then(|stray| stray.split(|c: char| !c.is_alphabetic()).next())
            .filter(|name| (1..=2).contains(&name.chars().count()));
        match name {
            Some(name) => error.advise(format!(
                "if {name} is a parameter, declare it with --symbols {name}, or give it a value with --let"
            )),
            None => with_remedy_as_option(error),
        }
    })
}

fn load_plainly(argument: &str, folder: &Path, letters: &Letters) -> Result<Source> {
    if argument == "-" {
        return Source::read_with(std::io::stdin().lock(), letters).map_err(|error| error.at("standard input"));
    }
    let file = |path: &str| Some(folder.join(path)).filter(|full| !path.is_empty() && full.exists());
    if let Some(path) = file(argument) {
        return Source::open_with(&path, None, letters);
    }
    if let Some((path, item)) = argument.rsplit_once('#').and_then(|(path, item)| Some((file(path)?, item))) {
        return Source::open_with(&path, Some(item), letters);
    }
    let extension = Path::new(argument).extension().and_then(|extension| extension.to_str());
    let is_path = extension
        .is_some_and(|x| x.starts_with(char::is_alphabetic) && x.chars().all(|c| c.is_alphanumeric() || c == '#'))
        || (argument.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c))
            && argument.chars().filter(|c| c.is_alphabetic()).count() > 2);
    Source::parse_with(argument.as_bytes(), letters).map_err(|error| match argument.starts_with("--") {
        true => Error::invalid(format!("{argument:?} is no option of this command, no file and no matrix")),
        false if is_path => Error::invalid(format!("there is no file {argument:?}")),
        false => error,
    })
}
