//! What the mathematics leaves open in a result, as each command declares it for `check`.

/// The choices in one item that a book may make differently.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Freedom {
    /// D₁AD₂, with the label of D₁ and of D₂ if they are free. Within one step, one label is one matrix of signs.
    Signs(Option<u8>, Option<u8>),
    ColumnScales,
    /// Columns may also come in any order.
    ScalesAndOrder,
    /// The entries of a vector, or the diagonal of a matrix.
    Order,
    /// Any basis of the span of the columns.
    Span,
    /// Any independent vectors in that span, so scaled.
    Within(Option<Scale>),
    /// The polynomial of a matrix of odd order may have the other sign, as det(A - λI) has.
    Parity,
}

impl Freedom {
    pub(crate) const COLUMN_SIGNS: Self = Self::Signs(None, Some(0));
    pub(crate) const ROW_SIGNS: Self = Self::Signs(Some(0), None);

    /// That of the keys which mean the same in every command.
    pub(crate) fn usual(key: &str) -> Option<Self> {
        match key {
            "eigenvalues" | "roots" | "ritz" | "value" | "approx" | "D" | "frequencies" => Some(Self::Order),
            "eigenvector" => Some(Self::ColumnScales),
            "A" | "H" | "T" => Some(Self::Signs(Some(0), Some(0))),
            _ => None,
        }
    }
}

/// The scale that `--normalize` gives an eigenvector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Two,
    Max,
    Sum,
    Integer,
    B,
}

/// The shape of the small items in a [`Law`].
#[derive(Clone, Copy)]
pub(crate) enum Form {
    /// This item has the computed diagonal blocks, in any order.
    Blocks(&'static str),
    /// These items are upper triangular.
    Triangular(&'static [&'static str]),
    /// So are these, but for a 2×2 block of the first for each complex pair.
    Schur(&'static [&'static str]),
}

/// The equations that define some items of a result. Any items that satisfy them are right.
#[derive(Clone)]
pub(crate) struct Law {
    /// Each equates two products of items, as in `A Q = Q T` or `Q* Q = I`. A missing B is the identity.
    pub(crate) equations: &'static [&'static str],
    /// The items with independent columns, which are reordered along with the blocks.
    pub(crate) bases: &'static [&'static str],
    pub(crate) form: Form,
    /// That of the columns of the first basis.
    pub(crate) scale: Option<Scale>,
}

impl Law {
    pub(crate) fn new(equations: &'static [&'static str], bases: &'static [&'static str], form: Form) -> Self {
        Self { equations, bases, form, scale: None }
    }

    /// The items that it leaves open.
    pub(crate) fn unknowns(&self) -> Vec<&'static str> {
        let small = match &self.form {
            Form::Blocks(key) => std::slice::from_ref(key),
            Form::Triangular(keys) | Form::Schur(keys) => keys,
        };
        [self.bases, small].concat()
    }
}
