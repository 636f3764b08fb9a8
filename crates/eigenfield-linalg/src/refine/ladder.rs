//! Numbers and matrices on their way between precisions.

use eigenfield_core::kernels::{Update, cost, for_column_blocks, threads_for};
use eigenfield_core::vector::{exponent_of, times_power};
use eigenfield_core::{Approximate, Complex, Factor, Field, Ladder, Matrix, Rounded, ViewMut};

/// About the operations that [`for_columns`] is given for each entry, in choosing the number of threads.
const ENTRY_OPERATIONS: usize = 16;

/// A real or complex field whose real type has a [`Ladder`].
pub trait Multi: Rounded {
    /// The way between its precisions.
    fn ladder() -> &'static dyn Ladder<Self::Real> {
        Self::Real::LADDER.expect("only a type with a ladder is refined")
    }

    /// The context for this many bits, as far as the type has one.
    fn at(bits: u32) -> Self::Context {
        Self::ladder().context(bits)
    }

    /// The context that holds an f64.
    fn coarse() -> Self::Context {
        Self::at(f64::MANTISSA_DIGITS)
    }

    /// The bits of the significand.
    fn bits(context: &Self::Context) -> u32 {
        Self::Real::significand_bits(context)
    }

    /// The most bits that the type has.
    fn ceiling() -> u32 {
        Self::bits(&Self::at(1 << 30))
    }

    /// The number in f64 or `Complex<f64>`.
    fn lower<Low: Field<Real = f64>>(&self) -> Low {
        Low::from_complex(Complex::new(
            Self::ladder().lower(self.re()),
            self.im().map_or(0.0, |im| Self::ladder().lower(im)),
        ))
    }

    /// The number of f64 or `Complex<f64>` in this field, exactly.
    fn raise<Low: Field<Real = f64>>(x: &Low) -> Self {
        convert(x, &|part| Self::ladder().raise(&Self::coarse(), *part))
    }

    /// An e with both parts below 2^e, and one at least half of it. `None` for zero.
    fn size(&self) -> Option<i64> {
        exponent_of(self).map(|exponent| exponent + 1)
    }
}

impl<F: Rounded> Multi for F {}

pub(crate) fn size_of_matrix<F: Multi>(a: &Matrix<F>) -> Option<i64> {
    a.iter().filter_map(F::size).max()
}

/// `x` in another field, by converting each part.
pub(super) fn convert<F: Field, G: Field>(x: &G, part: &impl Fn(&G::Real) -> F::Real) -> F {
    let mut y = F::from_real(part(x.re()));
    if let (Some(to), Some(from)) = (y.im_mut(), x.im()) {
        *to = part(from);
    }
    y
}

/// Calls `work` on each column with its index, on several threads if an entry's few operations pay for that.
pub(crate) fn for_columns<F: Field>(a: &mut Matrix<F>, work: impl Fn(usize, &mut [F]) + Sync) {
    let threads = threads_for(cost::<F>(ENTRY_OPERATIONS * a.rows() * a.cols()));
    for_column_blocks(a.view_mut(), threads, &|first, mut a| {
        (0..a.cols()).for_each(|j| work(first + j, a.column_mut(j)))
    });
}

/// Updates C with AB to `bits` bits, relative to the rows of A and the columns of B.
pub(super) fn multiply<F: Multi>(c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>, bits: u32) {
    // A type of one precision has no cheaper product of its own.
    match (F::ceiling() == F::bits(&F::coarse()) && bits <= f64::MANTISSA_DIGITS, F::COMPLEX) {
        (true, false) => multiply_lowered::<F, f64>(c, update, a, b),
        (true, true) => multiply_lowered::<F, Complex<f64>>(c, update, a, b),
        _ => F::kernels().truncated_product(c, update, a, b, bits),
    }
}

fn multiply_lowered<F: Multi, Low: Field<Real = f64, Context = ()>>(
    mut c: ViewMut<F>,
    update: Update,
    a: Factor<F>,
    b: Factor<F>,
) {
    let [(a_size, a), (b_size, b)] = [a, b].map(|x| {
        let stored = x.stored().to_matrix(&F::coarse());
        let size = size_of_matrix(&stored).unwrap_or(0);
        let low: Matrix<Low> = stored.map(&(), |x| times_power(x, -size).lower());
        (size, if x.is_adjoint() { low.adjoint() } else { low })
    });
    for (j, column) in (a * b).columns().enumerate() {
        c.column_mut(j)
            .iter_mut()
            .zip(column)
            .for_each(|(c, x)| update.apply(c, &times_power(&F::raise(x), a_size + b_size)));
    }
}

/// AB to `bits` bits, as in [`multiply`].
pub(super) fn product<'a, F: Multi>(a: impl Into<Factor<'a, F>>, b: impl Into<Factor<'a, F>>, bits: u32) -> Matrix<F> {
    let a = a.into();
    let b = b.into();
    let mut c = Matrix::zeros_in(&F::at(bits), a.rows(), b.cols());
    multiply(c.view_mut(), Update::Set, a, b, bits);
    c
}

/// `a` at another precision, in its own storage.
pub(super) fn with_bits<F: Multi>(a: Matrix<F>, bits: u32) -> Matrix<F> {
    Matrix::from_column_major(&F::at(bits), a.rows(), a.cols(), a.into_vec()).expect("the entries are the same")
}

/// The b for which the entries are below 2^-b, at most `most`.
pub(super) fn bits_below_one<F: Multi>(a: &Matrix<F>, most: i64) -> i64 {
    size_of_matrix(a).map_or(most, |size| (-size).min(most))
}
