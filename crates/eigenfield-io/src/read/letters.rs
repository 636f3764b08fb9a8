//! Letters in a text. Before it is read, each is replaced by its value, or by one character that stands for it.

use super::split::split_outside;
use eigenfield_core::{Error, Result};

/// The character of the first letter without a value. It and the next ones are for private use.
const FIRST: u32 = 0xe000;
const MOST: usize = 26;
/// A longer word is not tried as a product of letters, since the search can be exponential.
const LONGEST_PRODUCT: usize = 40;
/// Words that keep their meaning.
const RESERVED: [&str; 14] =
    ["i", "I", "pi", "π", "sqrt", "exp", "log", "ln", "sin", "cos", "tan", "sinh", "cosh", "frac"];

/// The place among the letters without a value of the one that this character stands for.
pub(super) fn index_of(c: char) -> Option<usize> {
    Some(u32::from(c).checked_sub(FIRST)? as usize).filter(|&index| index < MOST)
}

/// What the caller's user knows the two lists of letters as.
#[derive(Clone, Copy, Debug)]
pub struct LetterLabels {
    /// The list of letters without a value.
    pub symbols: &'static str,
    /// The list of assignments.
    pub values: &'static str,
}

/// Named parameters, of which some have values.
#[derive(Clone, Debug, Default)]
pub struct Letters {
    free: Vec<String>,
    /// Each name with what replaces it.
    replacements: Vec<(String, String)>,
}

impl Letters {
    /// From the texts `a,b` and `a=3,b=1/2`, which errors call by their `labels`.
    pub fn new(symbols: &str, values: &str, labels: LetterLabels) -> Result<Self> {
        let mut letters = Self::default();
        for pair in split_outside(values, |c| c == ',' || c == ';').into_iter().filter(|pair| !pair.trim().is_empty()) {
            let (name, value) = pair
                .split_once('=')
                .ok_or_else(|| Error::invalid(format!("{} takes NAME=VALUE, not {:?}", labels.values, pair.trim())))?;
            letters.check(name.trim(), labels.values)?;
            letters = letters.with(name.trim(), value);
        }
        let names = symbols.split(|c: char| ",;[]\"".contains(c) || c.is_whitespace()).filter(|name| !name.is_empty());
        for name in names
            .filter(|name| !values.split([',', ';']).any(|pair| pair.split('=').next().map(str::trim) == Some(name)))
        {
            letters.check(name, labels.symbols)?;
            let marker = char::from_u32(FIRST + letters.free.len() as u32).filter(|&c| index_of(c).is_some());
            letters.replacements.push((
                name.into(),
                marker.ok_or_else(|| Error::invalid(format!("{} takes at most {MOST} names", labels.symbols)))?.into(),
            ));
            letters.free.push(name.into());
        }
        Ok(letters)
    }

    fn check(&self, name: &str, label: &str) -> Result<()> {
        let cause = match name {
            _ if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_alphanumeric() || c == '_') => {
                "is no name: it must be letters, and then perhaps digits"
            }
            _ if RESERVED.contains(&name) => "has a meaning of its own",
            _ if self.has(name) => "is given twice",
            _ => return Ok(()),
        };
        Err(Error::invalid(format!("{label}: {name:?} {cause}")))
    }

    /// The same with one more letter that has a value, unless its name is taken.
    #[must_use]
    pub fn with(mut self, name: &str, value: &str) -> Self {
        if !self.has(name) {
            // The inner brackets keep a table from taking (3) for an accountant's -3.
            self.replacements.push((name.into(), format!("(({}))", value.trim())));
        }
        self
    }

    /// The same with values for the letters that have none, in their order.
    #[must_use]
    pub fn with_values(&self, values: &[String]) -> Self {
        let replacements = self.replacements.iter().filter(|known| !self.free.contains(&known.0)).cloned().collect();
        self.free
            .iter()
            .zip(values)
            .fold(Self { free: Vec::new(), replacements }, |letters, (name, value)| letters.with(name, value))
    }

    /// Whether a letter has this name.
    pub fn has(&self, name: &str) -> bool {
        self.replacements.iter().any(|known| known.0 == name)
    }

    /// The names of the letters without a value.
    pub fn free(&self) -> &[String] {
        &self.free
    }

    /// Whether there is no letter.
    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    /// The word as a product of letters and perhaps a last reserved word, if it is one and starts with a letter.
    fn product(&self, word: &str) -> Option<String> {
        let spellings =
            self.replacements.iter().flat_map(|(name, value)| spellings(name).map(move |name| (name, value)));
        let mut fits: Vec<_> = spellings.filter_map(|(name, value)| Some((word.strip_prefix(&name)?, value))).collect();
        fits.sort_by_key(|fit| fit.0.len());
        fits.into_iter().filter(|_| word.len() <= LONGEST_PRODUCT).find_map(|(rest, value)| {
            let rest = if rest.is_empty() || RESERVED.contains(&rest) { rest.into() } else { self.product(rest)? };
            Some(format!("{value}{rest}"))
        })
    }

    /// The text with each letter replaced.
    pub fn replaced(&self, text: &str) -> String {
        let mut out = String::new();
        let mut rest = text;
        while let Some(start) = rest.find(|c: char| c.is_alphabetic() || c == '\\') {
            let (before, from) = rest.split_at(start);
            let skip = usize::from(from.starts_with('\\'));
            let length = from[skip..]
                .find(|c: char| !c.is_alphabetic() && !c.is_ascii_digit() && c != '_')
                .map_or(from.len(), |end| end + skip);
            let (word, after) = from.split_at(length);
            // In 1e5 and 1.5e-3 the letter is part of the number.
            let follows_digit = before.ends_with(|c: char| c.is_ascii_digit() || c == '.');
            let has_point = before.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with('.');
            let is_exponent = follows_digit && has_point && ["e", "E"].contains(&word) && after.starts_with(['+', '-']);
            let is_known = if skip == 1 {
                self.replacements
                    .iter()
                    .any(|known| word.len() > 2 && spellings(&known.0).any(|name| name == word[1..]))
            } else {
                !is_exponent && !RESERVED.contains(&word)
            };
            out += before;
            out += &is_known.then(|| self.product(&word[skip..])).flatten().unwrap_or_else(|| word.into());
            rest = after;
        }
        out + rest
    }

    /// A piece of a [replaced](Self::replaced) text with each letter by its name again.
    pub fn restored(&self, text: &str) -> String {
        self.replacements.iter().fold(text.into(), |text: String, (name, value)| text.replace(value, name))
    }

    /// The error with each letter by its name again.
    pub fn named(&self, error: Error) -> Error {
        let escaped =
            |text: String, (index, name): (u32, &String)| text.replace(&format!("\\u{{{:x}}}", FIRST + index), name);
        error.reworded(|message| self.restored(&(0..).zip(&self.free).fold(message.to_string(), escaped)))
    }
}

/// A name, and the other way to write it if it starts with a Greek letter.
fn spellings(name: &str) -> impl Iterator<Item = String> {
    [name.to_string()].into_iter().chain(eigenfield_exact::other_spelling(name))
}
