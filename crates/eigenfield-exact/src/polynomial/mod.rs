//! Polynomials with exact coefficients.
//!
//! `dense` is the arithmetic over any field, `residue` has the integers modulo a prime or its power, and `integer` the primitive
//! polynomials that `factor` splits. `characteristic` and `nullity` work on matrices modulo primes. Roots come in `closed_form`, or
//! in the discs that `isolate` proves with `dyadic` numbers; `order` sorts them, and `rounded` takes them into a rounded field.
//! `interpolation` finds a polynomial from its values, and `print` writes one.

mod characteristic;
mod closed_form;
pub(crate) mod dense;
mod dyadic;
mod factor;
mod integer;
mod interpolation;
mod isolate;
mod nullity;
pub(crate) mod order;
mod print;
mod residue;
mod rounded;

pub use characteristic::characteristic_polynomial;
pub use interpolation::interpolate;
pub use nullity::{has_nullity, structural_rank};
pub use rounded::Roots;

use crate::{Ball, Budget, Enclosure, Exact, ExactField, Surd};
use dense::Dense;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Ordered, Result};
use eigenfield_linalg::{Monitor, ascending};
use integer::Integral;

/// The highest degree of a rational multiple that is formed to factor a polynomial with roots in its coefficients.
const MOST_NORM_DEGREE: usize = 1024;
/// The work of factoring, in the units of a [`Budget`], over the cube of the degree.
const FACTORING_WORK: u64 = 100;

/// A polynomial with exact complex coefficients that is not zero.
///
/// ```
/// use eigenfield::exact::{Polynomial, Surd};
///
/// let p = Polynomial::new(&[1, 0, -3, 2].map(Surd::from))?;
/// let factors: Vec<_> = p.factors()?.iter().map(|(factor, power)| (factor.to_string(), *power)).collect();
/// assert_eq!(factors, [("x - 1".to_string(), 2), ("x + 2".to_string(), 1)]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polynomial(pub(crate) Dense<Exact>);

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        self.0.terms == other.0.terms
    }
}

/// The roots of a polynomial that are conjugate over the rationals and have the same multiplicity.
pub(crate) struct Piece {
    pub(crate) factor: Polynomial,
    /// Their minimal polynomial over the rationals, which `factor` divides.
    pub(crate) minimal: Polynomial,
    pub(crate) multiplicity: usize,
}

fn gcd(a: &Dense<Exact>, b: &Dense<Exact>) -> Result<Dense<Exact>> {
    let common = match (Integral::of(a), Integral::of(b)) {
        (Some(x), Some(y)) => x.gcd(&y).to_monic(&a.context),
        _ => a.gcd(b),
    };
    common.validate().map(|()| common)
}

/// A multiple of `p` with rational coefficients: the product of its conjugates.
fn rational_multiple(p: &Dense<Exact>) -> Result<Dense<Exact>> {
    let mut p = p.clone();
    if p.terms.iter().any(|z| !z.im.is_zero()) {
        p = p.times(&p.map(&p.context, Field::conjugate));
    }
    while let Some(conjugates) = Surd::conjugates(&p.terms.iter().map(|z| z.re.clone()).collect::<Vec<_>>()) {
        if 2 * p.degree() > MOST_NORM_DEGREE {
            return Err(Error::new(
                ErrorKind::Limit,
                "the entries have too many different square roots to factor the polynomial",
            ));
        }
        p = p.times(&Dense::new(&p.context, conjugates.into_iter().map(Complex::from_real)));
        p.validate()?;
    }
    p.validate().map(|()| p)
}

impl Polynomial {
    /// The polynomial with these coefficients, leading first. Leading zeros are dropped.
    ///
    /// # Errors
    /// If all are zero.
    pub fn new<F: ExactField>(coefficients: &[F]) -> Result<Self> {
        let budget = coefficients.first().map_or_else(Budget::unlimited, F::context);
        let p = Dense::new(&budget, coefficients.iter().rev().map(F::to_complex));
        if p.is_zero() { Err(Error::invalid("every coefficient is zero")) } else { p.validate().map(|()| Self(p)) }
    }

    /// The minimal polynomial of `a`, given that this is its characteristic one.
    #[doc(hidden)]
    pub fn minimal_of(&self, a: &Matrix<Exact>) -> Result<Self> {
        let factors = self.square_free()?;
        if a.is_hermitian() || factors.iter().all(|factor| factor.1 == 1) {
            let product =
                factors.iter().fold(Dense::monomial(&self.0.context, 0), |product, factor| product.times(&factor.0.0));
            return product.validate().map(|()| Self(product));
        }
        Self::new(&eigenfield_linalg::finite::minimal_coefficients(a)?)
    }

    /// The polynomial with the roots of both.
    #[doc(hidden)]
    pub fn times(&self, other: &Self) -> Result<Self> {
        let product = self.0.times(&other.0);
        product.validate().map(|()| Self(product))
    }

    /// The degree.
    pub fn degree(&self) -> usize {
        self.0.degree()
    }

    /// The coefficients, leading first.
    pub fn coefficients(&self) -> Vec<Exact> {
        self.0.terms.iter().rev().cloned().collect()
    }

    /// The value at `x`.
    pub fn at(&self, x: &Exact) -> Exact {
        self.0.at(x)
    }

    /// The companion matrix, whose eigenvalues are the roots: ones below the diagonal, and the coefficients in the last column.
    pub fn companion(&self) -> Matrix<Exact> {
        let n = self.degree();
        let monic = self.0.monic();
        let entry = |i: usize, j: usize| {
            if j + 1 == n { monic.terms[i].negated() } else { Exact::integer(&monic.context, (i == j + 1).into()) }
        };
        Matrix::from_fn_in(&monic.context, n, n, entry)
    }

    /// Monic, coprime factors with simple roots, each with the multiplicity of those roots.
    ///
    /// # Errors
    /// If the budget is exceeded.
    pub fn square_free(&self) -> Result<Vec<(Self, usize)>> {
        let p = self.0.monic();
        // Euclid's algorithm over square roots is slow, and a square-free rational multiple makes it needless.
        let multiple = rational_multiple(&p).ok().filter(|multiple| multiple.degree() > p.degree());
        if multiple
            .is_some_and(|multiple| gcd(&multiple, &multiple.derivative()).is_ok_and(|common| common.degree() == 0))
        {
            return Ok(vec![(Self(p), 1)]);
        }
        Ok(p.square_free(gcd)?.into_iter().map(|(factor, multiplicity)| (Self(factor), multiplicity)).collect())
    }

    pub(crate) fn pieces(&self) -> Result<Vec<Piece>> {
        let mut pieces = Vec::new();
        for (Self(part), multiplicity) in self.square_free()? {
            let multiple = rational_multiple(&part)?;
            let simple = multiple.divide(&gcd(&multiple, &multiple.derivative())?).0;
            simple.validate()?;
            part.context.afford(FACTORING_WORK * simple.degree().pow(3) as u64)?;
            for minimal in Integral::of(&simple).map(factor::irreducible_factors).transpose()?.into_iter().flatten() {
                let minimal = minimal.to_monic(&part.context);
                let factor = if multiple.degree() == part.degree() { minimal.clone() } else { gcd(&minimal, &part)? };
                if factor.degree() > 0 {
                    pieces.push(Piece { factor: Self(factor), minimal: Self(minimal), multiplicity });
                }
            }
        }
        pieces.sort_by(|x, y| {
            let by_terms = x.factor.0.terms.iter().zip(&y.factor.0.terms).rev().map(|(x, y)| ascending(x, y));
            by_terms.fold(x.factor.degree().cmp(&y.factor.degree()), std::cmp::Ordering::then)
        });
        Ok(pieces)
    }

    /// The monic factors with their powers, by ascending degree. They are irreducible over the rationals if the
    /// coefficients are rational; otherwise each collects the roots that share a minimal polynomial.
    ///
    /// # Errors
    /// If the budget is exceeded, or there are too many candidates to try.
    pub fn factors(&self) -> Result<Vec<(Self, usize)>> {
        Ok(self.pieces()?.into_iter().map(|piece| (piece.factor, piece.multiplicity)).collect())
    }

    /// Every root, as often as its multiplicity and in ascending order, proven to `digits` digits.
    ///
    /// ```
    /// use eigenfield::exact::{Surd, characteristic_polynomial};
    /// use eigenfield::{Monitor, matrix};
    ///
    /// let p = characteristic_polynomial(&matrix![Surd::from(0), Surd::from(1); Surd::from(1), Surd::from(1)])?;
    /// assert_eq!(p.enclose_roots(10, &Monitor::default())?[1].re().to_string(), "1.618033989");
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the budget is exceeded, roots are too close to tell apart, or the monitor cancels.
    pub fn enclose_roots(&self, digits: usize, monitor: &Monitor) -> Result<Vec<Enclosure>> {
        Ok(self.enclose_roots_in_order(digits, monitor)?.0)
    }

    /// The same, and whether the order is proven.
    #[doc(hidden)]
    pub fn enclose_roots_in_order(&self, digits: usize, monitor: &Monitor) -> Result<(Vec<Enclosure>, bool)> {
        let balls = self.balls(order::bits_for(digits), &Budget::unlimited(), monitor)?;
        let discs = balls.iter().map(|ball| ball.rounded(digits.max(1))).collect();
        Ok((discs, Ball::prove_order(balls.iter().collect())))
    }

    /// The same before rounding, with radii `bits` bits below the moduli. Work beyond `effort` is an error.
    #[doc(hidden)]
    pub fn balls(&self, bits: usize, effort: &Budget, monitor: &Monitor) -> Result<Vec<Ball>> {
        let (factors, multiplicities): (Vec<_>, Vec<_>) = (self.square_free()?.into_iter())
            .map(|(factor, multiplicity)| (order::Factor { polynomial: factor.0, closed_forms: None }, multiplicity))
            .unzip();
        let roots = order::sorted_roots(&factors, bits, effort, monitor)?;
        Ok(roots.into_iter().flat_map(|root| root.ball.repeated(multiplicities[root.factor])).collect())
    }

    /// How many roots lie below `x`, and how many at it, if all are real: Descartes's rule of signs is then exact.
    #[doc(hidden)]
    pub fn count_real_roots(&self, x: &Surd) -> Result<(usize, usize)> {
        let shifted = self.0.shifted(&Complex::from_real(x.clone()));
        let at = shifted.terms.iter().take_while(|z| z.is_zero()).count();
        let signs: Vec<bool> = shifted.terms.iter().filter(|z| !z.is_zero()).map(|z| z.re.is_below_zero()).collect();
        let above = signs.windows(2).filter(|pair| pair[0] != pair[1]).count();
        shifted.validate().map(|()| (self.degree() - at - above, at))
    }

    /// The roots of this monic factor of `minimal`, if they have closed forms.
    pub(crate) fn closed_forms(&self, minimal: &Self) -> Result<Option<Vec<Exact>>> {
        if let Some(roots) = closed_form::closed_forms(&self.0)? {
            return Ok(Some(roots));
        }
        Ok(closed_form::closed_forms(&minimal.0)?
            .map(|roots| roots.into_iter().filter(|root| self.at(root).is_zero()).collect()))
    }
}
