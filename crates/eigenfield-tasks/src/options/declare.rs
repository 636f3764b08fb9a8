//! The types that an option may have, and the macros that declare a command's options with them.

use super::given::{Reader, load};
use crate::advice::on_underflow;
use eigenfield_core::{Error, Field, Matrix, Result};
use eigenfield_io::{Scalar, Source, parse_value};

/// What an option takes.
#[derive(Clone, Copy, Debug)]
pub enum Takes {
    /// Nothing.
    Flag,
    /// A value, with this placeholder.
    Value(&'static str),
    /// A matrix or a vector, with this placeholder.
    Matrix(&'static str),
    /// One of these words.
    Choice(&'static [&'static str]),
}

/// An option, as the command line and sheets see it.
#[derive(Clone, Debug)]
pub struct Setting {
    /// Its name, without the leading dashes.
    pub name: String,
    /// What it takes.
    pub takes: Takes,
    /// One line of help.
    pub help: &'static str,
}

/// The type of a field in [`options!`]: one option, or a group of them.
pub(crate) trait Declared: Sized {
    /// Adds what the field stands for. `own` has its name and help, and takes a value with its placeholder.
    fn declare(own: Setting, all: &mut Vec<Setting>);

    fn read(name: &str, reader: &mut Reader) -> Result<Self>;
}

/// The value of an option that may be left out.
pub(crate) trait Parse: Sized {
    fn takes(placeholder: &'static str) -> Takes {
        Takes::Value(placeholder)
    }

    fn parse(name: &str, text: &str, reader: &mut Reader) -> Result<Self>;
}

impl Declared for bool {
    fn declare(own: Setting, all: &mut Vec<Setting>) {
        all.push(Setting { takes: Takes::Flag, ..own });
    }

    fn read(name: &str, reader: &mut Reader) -> Result<Self> {
        Ok(reader.given.contains_key(name))
    }
}

impl<T: Parse> Declared for Option<T> {
    fn declare(own: Setting, all: &mut Vec<Setting>) {
        let takes = if let Takes::Value(placeholder) = own.takes { T::takes(placeholder) } else { own.takes };
        all.push(Setting { takes, ..own });
    }

    fn read(name: &str, reader: &mut Reader) -> Result<Self> {
        { reader.given }.get(name).map(|text| T::parse(name, text, reader)).transpose()
    }
}

/// The name of the option that a field declares.
pub(crate) fn dashed(field: &str) -> String {
    field.trim_start_matches("r#").replace('_', "-")
}

impl Parse for String {
    fn parse(_: &str, text: &str, _: &mut Reader) -> Result<Self> {
        Ok(text.into())
    }
}

impl Parse for i64 {
    fn parse(name: &str, text: &str, _: &mut Reader) -> Result<Self> {
        text.trim().parse().map_err(|_| Error::invalid(format!("--{name} takes a whole number, not {text:?}")))
    }
}

/// A struct with one field for each option, or group of options. The comment of a field is its help, and `= "X"` names its value.
macro_rules! options {
    ($(#[$meta:meta])* $visibility:vis struct $name:ident { $($(#[doc = $help:literal])? $field:ident: $type:ty $(= $placeholder:literal)?,)* }) => {
        $(#[$meta])*
        $visibility struct $name { $($visibility $field: $type),* }

        #[allow(unused_variables)]
        impl $crate::options::Declared for $name {
            fn declare(_: $crate::options::Setting, all: &mut Vec<$crate::options::Setting>) {$(
let name = $crate::options::dashed(stringify!($field));
let takes = $crate::options::Takes::Value(concat!($($placeholder)?));
                <$type as $crate::options::Declared>::declare($crate::options::Setting { name, takes, help: concat!($($help)?).trim() }, all);
            )*}

            fn read(_: &str, reader: &mut $crate::options::Reader) -> eigenfield_core::Result<Self> {
                Ok(Self { $($field: $crate::options::Declared::read(&$crate::options::dashed(stringify!($field)), reader)?),* })
            }
        }
    };
}
pub(crate) use options;

/// The words that stand for the values of a type. With `enum`, the type is declared too.
macro_rules! choice {
    ($visibility:vis enum $name:ident { $($word:literal => $variant:ident),+ $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        $visibility enum $name { $($variant),+ }

        $crate::options::choice!(for $name { $($word => Self::$variant),+ });
    };
    (for $name:ty { $($word:literal => $value:expr),+ $(,)? }) => {
        impl $crate::options::Parse for $name {
            fn takes(_: &'static str) -> $crate::options::Takes { $crate::options::Takes::Choice(&[$($word),+]) }

            fn parse(name: &str, text: &str, _: &mut $crate::options::Reader) -> eigenfield_core::Result<Self> {
                match text {
                    $($word => Ok($value),)+
                    _ => Err(eigenfield_core::Error::invalid(format!("--{name} takes {}, not {text:?}", [$($word),+].join(" or ")))),
                }
            }
        }
    };
}
pub(crate) use choice;

/// Refuses two options that are both given. Each is a field, whose name is that of the option.
macro_rules! exclusive {
    ($($options:ident.$field:ident),+) => {
        $crate::options::at_most_one(&[$((stringify!($field), $crate::options::IsGiven::is_given(&$options.$field))),+])
    };
}
pub(crate) use exclusive;

pub(crate) trait IsGiven {
    fn is_given(&self) -> bool;
}

impl IsGiven for bool {
    fn is_given(&self) -> bool {
        *self
    }
}

impl<T> IsGiven for Option<T> {
    fn is_given(&self) -> bool {
        self.is_some()
    }
}

pub(crate) fn at_most_one(options: &[(&str, bool)]) -> Result<()> {
    match &options.iter().filter(|option| option.1).map(|option| option.0.replace('_', "-")).collect::<Vec<_>>()[..] {
        [first, second, ..] => Err(Error::invalid(format!("--{first} and --{second} cannot be used together"))),
        _ => Ok(()),
    }
}

/// A whole number within these bounds.
#[derive(Clone, Copy)]
pub(crate) struct Count<const LEAST: usize, const MOST: usize>(pub(crate) usize);

impl<const LEAST: usize, const MOST: usize> Parse for Count<LEAST, MOST> {
    fn parse(name: &str, text: &str, _: &mut Reader) -> Result<Self> {
        let count = text.trim().parse().ok().filter(|count| (LEAST..=MOST).contains(count));
        count.map(Self).ok_or_else(|| {
            Error::invalid(format!("--{name} takes a whole number from {LEAST} to {MOST}, not {text:?}"))
        })
    }
}

/// A number, which is rounded once the field is known.
pub(crate) struct Numeral {
    name: String,
    value: eigenfield_core::Complex<eigenfield_exact::Computable>,
}

impl Parse for Numeral {
    fn parse(name: &str, text: &str, reader: &mut Reader) -> Result<Self> {
        let value = parse_value(&reader.letters.replaced(text))
            .map_err(|error| reader.letters.named(error).at(format!("--{name}")))?;
        reader.is_complex |= !value.im.is_zero();
        Ok(Self { name: format!("--{name}"), value })
    }
}

impl Numeral {
    pub(crate) fn get<F: Scalar>(&self, context: &F::Context) -> Result<F> {
        if !F::COMPLEX && !self.value.im.is_zero() {
            return Err(Error::invalid("a real number is needed here").at(&self.name));
        }
        F::from_value(&self.value, context).map_err(|error| error.at(&self.name))
    }

    /// How a real number compares with zero.
    pub(crate) fn sign(&self) -> Option<std::cmp::Ordering> {
        let near = self.value.re.approximate(2).ok().filter(|_| self.value.im.is_zero())?;
        near.partial_cmp(&near.constant(0))
    }

    /// A real number that is not negative.
    pub(crate) fn size<R: Scalar + PartialOrd>(&self, context: &R::Context) -> Result<R> {
        Some(self.get(context)?)
            .filter(|x| *x >= R::zero_in(context))
            .ok_or_else(|| Error::invalid(format!("{} must not be negative", self.name)))
    }
}

/// A matrix or vector beside the main one.
#[derive(Clone)]
pub(crate) struct Operand {
    name: String,
    pub(crate) source: Source,
}

impl Parse for Operand {
    fn takes(placeholder: &'static str) -> Takes {
        Takes::Matrix(placeholder)
    }

    fn parse(name: &str, text: &str, reader: &mut Reader) -> Result<Self> {
        let source = reader
            .operands
            .remove(name)
            .map_or_else(|| load(text, reader.folder, reader.letters), Ok)
            .map_err(|error| error.at(format!("--{name}")))?;
        Ok(Self::new(format!("--{name}"), source, reader))
    }
}

impl Operand {
    pub(crate) fn new(name: String, source: Source, reader: &mut Reader) -> Self {
        reader.notes.extend(source.notes().iter().map(|note| format!("{name}: {note}")));
        reader.is_complex |= source.is_complex();
        Self { name, source }
    }

    /// The matrix in a field. What had to be changed for that goes to `notes`.
    pub(crate) fn get<F: Scalar>(&self, context: &F::Context, notes: &mut Vec<String>) -> Result<Matrix<F>> {
        self.read::<F, _>(context, notes, Source::to_matrix)
    }

    /// The same for any way to `round` a source.
    pub(crate) fn read<F: Scalar, T>(
        &self,
        context: &F::Context,
        notes: &mut Vec<String>,
        round: fn(&Source, &F::Context) -> Result<T>,
    ) -> Result<T> {
        let again = |error: Error| {
            let mut source = self.source.clone();
            let note = source.flush_negligible::<F>(context).ok_or(error)?;
            notes.push(format!("{}: {}", self.name, on_underflow(&note)));
            round(&source, context)
        };
        round(&self.source, context).or_else(again).map_err(|error| error.at(&self.name))
    }

    /// The same operand as (A + A*)/2, and how far it was from that.
    pub(crate) fn hermitian_part(&self) -> Result<(Self, f64)> {
        let (source, distance) = self.source.hermitian_part().map_err(|error| error.at(&self.name))?;
        Ok((Self { name: self.name.clone(), source }, distance))
    }

    pub(crate) fn vector<F: Scalar>(&self, context: &F::Context, notes: &mut Vec<String>) -> Result<Vec<F>> {
        if self.source.rows().min(self.source.cols()) != 1 {
            return Err(Error::invalid(format!("{} must be one row or one column", self.name)));
        }
        Ok(self.get(context, notes)?.into_vec())
    }
}
