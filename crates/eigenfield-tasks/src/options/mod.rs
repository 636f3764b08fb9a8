//! Typed options: `given` holds their text, `declare` their types, and `field` the group that every command has.

mod declare;
mod field;
mod given;

pub(crate) use declare::{
    Count, Declared, IsGiven, Numeral, Operand, Parse, at_most_one, choice, dashed, exclusive, options,
};
pub use declare::{Setting, Takes};
pub(crate) use field::{Arithmetic, FieldOptions};
pub use given::load;
pub(crate) use given::{Given, Reader};
