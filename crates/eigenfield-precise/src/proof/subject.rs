//! What the prover needs to know of a matrix, which may be exact, given by formulas, or stand for a pencil.

use super::convert::Mpfr;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Normed, Precision, Result, memory};
use eigenfield_exact::{Computable, Exact, Polynomial, Surd, characteristic_polynomial, has_nullity, round_to_float};
use eigenfield_linalg::general::is_symmetrizable;
use eigenfield_linalg::graph;
use rug::Float;

/// Rigorous (R1): a formula is evaluated to so many more bits before it is rounded. Any number from 1 would do.
const FORMULA_GUARD_BITS: usize = 32;

pub(super) trait Subject: Sync {
    fn order(&self) -> usize;

    fn is_real(&self) -> bool;

    fn is_hermitian(&self) -> bool;

    /// Whether it is tridiagonal and similar to a symmetric matrix, with each entry rounded relative to its own size.
    fn is_symmetrizable(&self) -> bool {
        false
    }

    /// Whether its polynomial exists, which settles what no precision can.
    fn is_exact(&self) -> bool;

    /// The bits of its longest exact entry, which suggest how close two eigenvalues can be without being equal.
    fn entry_length(&self) -> usize;

    /// The c with A + A* = 2cI, if there is an exact one. It is the real part of every eigenvalue.
    fn common_real_part(&self) -> Option<Surd> {
        None
    }

    /// The matrix at this precision. Each entry is off by at most 2u times the largest modulus (R1 in docs/proofs.md).
    fn rounded(&self, precision: &Precision) -> Result<Matrix<Complex<Float>>>;

    /// Smaller matrices that together have its eigenvalues, if there are any.
    fn blocks(&self) -> Vec<Box<dyn Subject + '_>> {
        Vec::new()
    }

    /// Whether the eigenvalue `c` is known to have so many independent eigenvectors.
    fn has_nullity(&self, c: &Surd, count: usize) -> Result<bool>;

    /// A polynomial with its eigenvalues as roots.
    fn polynomial(&self) -> Result<Polynomial>;

    /// Its only entry, if it has one and that is exact.
    fn only_entry(&self) -> Option<Exact> {
        None
    }
}

/// [`Subject::rounded`] in the field `F`.
pub(super) fn rounded_in<F: Mpfr>(subject: &dyn Subject, bits: i64) -> Result<Matrix<F>> {
    let (precision, n) = (Precision::new(bits as u32), subject.order());
    memory::ensure_matrices::<F>(&precision, 10, n, n)?;
    Matrix::from_column_major(
        &precision,
        n,
        n,
        subject.rounded(&precision)?.into_vec().into_iter().map(F::from_complex).collect(),
    )
}

/// A real type whose numbers are known to any precision: [`Surd`] and [`Computable`].
///
/// Needs the feature `mpfr`.
pub trait Provable: eigenfield_core::Ordered + sealed::Sealed {}

mod sealed {
    use super::{Result, Surd};

    pub trait Sealed {
        fn surd(&self) -> Option<&Surd>;

        /// With a relative error below 2^-`bits`.
        fn near(&self, bits: usize) -> Result<Surd>;
    }
}
use sealed::Sealed;

impl Provable for Surd {}

impl Sealed for Surd {
    fn surd(&self) -> Option<&Surd> {
        Some(self)
    }

    fn near(&self, _: usize) -> Result<Surd> {
        Ok(self.clone())
    }
}

impl Provable for Computable {}

impl Sealed for Computable {
    fn surd(&self) -> Option<&Surd> {
        self.as_surd()
    }

    fn near(&self, bits: usize) -> Result<Surd> {
        self.approximate(bits)
    }
}

/// The number, if its parts are surds.
pub(super) fn exact_number<G: Field<Real: Provable>>(z: &G) -> Option<Exact> {
    Some(Complex::new(z.re().surd()?.clone(), z.im().map_or(Some(0.into()), |im| im.surd().cloned())?))
}

/// The bits of the longest exact part among some numbers.
pub(super) fn longest<'a, G: Field<Real: Provable>>(entries: impl Iterator<Item = &'a G>) -> usize {
    let parts = entries.flat_map(|z| [z.re()].into_iter().chain(z.im()));
    parts.filter_map(|x| x.surd()).map(Surd::length).max().unwrap_or(0)
}

/// The number with each part off by at most 2u times its rounded value.
pub(super) fn rounded_number<G: Field<Real: Provable>>(z: &G, precision: &Precision) -> Result<Complex<Float>> {
    let part = |x: &G::Real| match x.surd() {
        _ if x.is_zero() => Ok(Float::zero_in(precision)),
        Some(x) => round_to_float(x, precision),
        None => round_to_float(&x.near(precision.bits() as usize + FORMULA_GUARD_BITS)?, precision),
    };
    Ok(Complex::new(part(z.re())?, z.im().map_or_else(|| Ok(Float::zero_in(precision)), part)?))
}

/// The matrix, if all its entries are surds.
pub(super) fn exact<G: Field<Real: Provable>>(a: &Matrix<G>) -> Option<Matrix<Exact>> {
    let entries: Vec<Exact> = a.iter().map(exact_number).collect::<Option<_>>()?;
    let budget = entries.first().map_or_else(eigenfield_exact::Budget::unlimited, |z| z.re.context());
    Matrix::from_column_major(&budget, a.rows(), a.cols(), entries).ok()
}

pub(super) fn no_polynomial() -> Error {
    Error::new(ErrorKind::Limit, "an entry is no surd, so there is no exact polynomial")
}

impl<G: Normed<Real: Provable>> Subject for Matrix<G> {
    fn order(&self) -> usize {
        self.rows()
    }

    fn is_real(&self) -> bool {
        self.iter().all(|z| z.im().is_none_or(Field::is_zero))
    }

    fn is_hermitian(&self) -> bool {
        Matrix::is_hermitian(self)
    }

    fn is_symmetrizable(&self) -> bool {
        is_symmetrizable(self)
    }

    fn is_exact(&self) -> bool {
        self.iter().all(|z| z.re().surd().is_some() && z.im().is_none_or(|im| im.surd().is_some()))
    }

    fn entry_length(&self) -> usize {
        longest(self.iter())
    }

    fn common_real_part(&self) -> Option<Surd> {
        let c = self.iter().next()?.re().surd()?;
        let fits = |j: usize| {
            self[(j, j)].re().surd() == Some(c) && (0..j).all(|i| self[(i, j)] == self[(j, i)].conjugate().negated())
        };
        (0..self.rows()).all(fits).then(|| c.clone())
    }

    fn rounded(&self, precision: &Precision) -> Result<Matrix<Complex<Float>>> {
        let entry = |(at, z): (usize, &G)| {
            rounded_number(z, precision)
                .map_err(|error| error.at(format!("entry ({}, {})", at % self.rows() + 1, at / self.rows() + 1)))
        };
        Matrix::from_column_major(
            precision,
            self.rows(),
            self.cols(),
            self.iter().enumerate().map(entry).collect::<Result<_>>()?,
        )
    }

    fn blocks(&self) -> Vec<Box<dyn Subject + '_>> {
        let parts = Some(graph::components(self)).filter(|parts| parts.len() > 1).unwrap_or_default();
        parts.iter().map(|part| Box::new(graph::block_on(self, part)) as _).collect()
    }

    fn has_nullity(&self, c: &Surd, count: usize) -> Result<bool> {
        match exact(self) {
            Some(a) => has_nullity(&a.shifted(&Complex::from_real(c.clone())), count),
            // The pattern of zeros alone may make a matrix singular.
            None => Ok(c.is_zero() && eigenfield_exact::structural_rank(self) + count <= self.rows()),
        }
    }

    fn polynomial(&self) -> Result<Polynomial> {
        characteristic_polynomial(&exact(self).ok_or_else(no_polynomial)?)
    }

    fn only_entry(&self) -> Option<Exact> {
        (self.rows() == 1).then(|| exact(self))?.map(|a| a[(0, 0)].clone())
    }
}
