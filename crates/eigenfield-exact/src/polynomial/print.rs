//! Polynomials as text.

use super::Polynomial;
use crate::Notation;
use crate::formula::{complex_text, polynomial_text};
use eigenfield_core::Field;
use std::fmt;

impl Polynomial {
    /// The polynomial in x, in this notation.
    pub fn to_text(&self, notation: Notation) -> String {
        let coefficients = self.0.terms.iter().map(|z| (!z.is_zero()).then(|| complex_text(&z.re, &z.im, notation)));
        polynomial_text(coefficients.collect(), "x", notation)
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(Notation::Unicode))
    }
}
