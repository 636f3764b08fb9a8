//! The commands as the command line, sheets and other languages see them, derived from their declarations.

use crate::command::{Command, Run};
use crate::options::{Declared, FieldOptions, Reader};
use eigenfield_core::Result;

pub use crate::advice::{parse_letters, with_remedy_as_option};
pub use crate::command::{Group, Input};
pub use crate::options::{Setting, Takes, load};

/// A command in the list.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Its name.
    pub name: &'static str,
    /// One line of help.
    pub about: &'static str,
    /// The arguments of an example.
    pub example: &'static str,
    /// Whether it can draw a picture.
    pub plots: bool,
    /// What it takes before its options.
    pub input: Input,
    /// What it is for.
    pub group: Group,
    pub(crate) takes_letters: bool,
    settings: fn() -> Vec<Setting>,
    pub(crate) read: fn(&mut Reader) -> Result<Box<dyn Run>>,
}

fn settings_of<T: Declared>() -> Vec<Setting> {
    let mut all = Vec::new();
    T::declare(Setting { name: String::new(), takes: Takes::Flag, help: "" }, &mut all);
    all
}

impl Entry {
    pub(crate) const fn of<C: Command>() -> Self {
        let read = |reader: &mut Reader| Ok(Box::new(C::read("", reader)?) as _);
        Self {
            name: C::NAME,
            about: C::ABOUT,
            example: C::EXAMPLE,
            plots: C::PLOTS,
            input: C::INPUT,
            group: C::GROUP,
            takes_letters: C::LETTERS,
            settings: settings_of::<C>,
            read,
        }
    }

    /// Its own options.
    pub fn settings(&self) -> Vec<Setting> {
        (self.settings)()
    }
}

/// The options that choose the field, which every command has.
pub fn field_settings() -> Vec<Setting> {
    settings_of::<FieldOptions>()
}
