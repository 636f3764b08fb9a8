//! The Sturm sequence of a tridiagonal matrix, and bisection by its counts.

use super::stop::{Criterion, Steps, Stop, in_step};
use crate::operator::{Band, checked_order};
use eigenfield_core::vector::Norm;
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, formula};

/// A tridiagonal matrix with real eigenvalues: its diagonal is real, and the products aᵢ₊₁,ᵢ·aᵢ,ᵢ₊₁ are real and not negative.
///
/// ```
/// use eigenfield::steps::Sturm;
/// use eigenfield::matrix;
///
/// let sturm = Sturm::new(&matrix![2.0, -1.0; -1.0, 2.0])?;
/// assert_eq!((sturm.sequence(&2.0)?, sturm.count_below(&2.0)?), (vec![1.0, 0.0, -1.0], 1));
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sturm<R> {
    diagonal: Vec<R>,
    /// Each product as two factors, which cannot overflow. The first pair is zero.
    couplings: Vec<[R; 2]>,
    bounds: [R; 2],
}

/// One halving of an interval that holds the wanted eigenvalue.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BisectionStep<R> {
    /// The number of the step, from 1.
    pub k: usize,
    /// The midpoint that was tested.
    pub x: R,
    /// The sequence there, unless it is beyond the range of the field.
    pub sequence: Option<Vec<R>>,
    /// The eigenvalues below x.
    pub count: usize,
    /// The lower end of the new interval.
    pub low: R,
    /// Its upper end.
    pub high: R,
    /// Whether its width has met the tolerance.
    pub converged: bool,
    /// False if it has, but the eigenvalue is so near zero that this leaves it few right digits, or none.
    pub is_resolved: bool,
}

impl<R: Ordered> Sturm<R> {
    /// The sequence of `a`.
    ///
    /// # Errors
    /// If the matrix is empty, not finite, or not of that kind.
    pub fn new<F: Normed<Real = R, Context = R::Context>>(a: &Matrix<F>) -> Result<Self> {
        let n = checked_order(a)?;
        let zero = R::zero_in(a.context());
        if let Some((i, j)) =
            (0..n).flat_map(|i| (0..n).map(move |j| (i, j))).find(|&(i, j)| i.abs_diff(j) > 1 && !a[(i, j)].is_zero())
        {
            let cause =
                format!("entry ({}, {}) is not zero, but Sturm's sequence needs a tridiagonal matrix", i + 1, j + 1);
            return Err(Error::invalid(cause).advise("reduce it to Hessenberg form first"));
        }
        let mut couplings = vec![[zero.clone(), zero.clone()]];
        for i in 0..n {
            let (above, below) = if i + 1 < n {
                (a[(i, i + 1)].clone(), a[(i + 1, i)].clone())
            } else {
                (F::zero_in(a.context()), F::zero_in(a.context()))
            };
            let size = if above.is_zero() { zero.constant(1) } else { above.magnitude() };
            let rest = if below == above.conjugate() {
                F::from_real(above.unscaled(&size).modulus_squared().times(&size))
            } else {
                above.unscaled(&size).times(&below)
            };
            if rest.re().is_below_zero() || [&rest, &a[(i, i)]].iter().any(|x| x.im().is_some_and(|im| !im.is_zero())) {
                let cause = "Sturm's sequence needs a real diagonal, and opposite entries whose product is not negative, as in a Hermitian matrix";
                return Err(Error::invalid(cause).at(format!("row {}", i + 1)));
            }
            couplings.push([size, rest.re().clone()]);
        }
        let radius = |i: usize| {
            a.row(i).enumerate().filter(|entry| entry.0 != i).fold(zero.clone(), |sum, (_, x)| sum.plus(&x.magnitude()))
        };
        let diagonal: Vec<R> = (0..n).map(|i| a[(i, i)].re().clone()).collect();
        let low = (0..n).map(|i| diagonal[i].minus(&radius(i))).fold(diagonal[0].clone(), Ordered::smaller);
        let high = (0..n).map(|i| diagonal[i].plus(&radius(i))).fold(diagonal[0].clone(), Ordered::larger);
        Ok(Self { diagonal, couplings, bounds: [low, high] })
    }

    /// The leading minors of A - xI, from the empty one, which is 1.
    ///
    /// # Errors
    /// If one is beyond the range or the budget of the field.
    pub fn sequence(&self, x: &R) -> Result<Vec<R>> {
        let mut minors = vec![x.constant(1)];
        for (k, (d, [b, c])) in self.diagonal.iter().zip(&self.couplings).enumerate() {
            let last = &minors[k];
            let before = &minors[k.saturating_sub(1)];
            let first = formula!((d - x) * last);
            let second = formula!(before * b * c);
            if (first.is_zero() && d != x && !last.is_zero()) || (second.is_zero() && !c.is_zero() && !before.is_zero())
            {
                return Err(Error::new(ErrorKind::NotInField, "the sequence underflows"));
            }
            minors.push(first.minus(&second));
            minors[k + 1].validate()?;
        }
        Ok(minors)
    }

    /// The eigenvalues below `x`. They are the changes of sign in the sequence, which are counted on the ratios of its terms, so
    /// that none overflows.
    ///
    /// # Errors
    /// If `x` is not finite, or the budget is exceeded.
    pub fn count_below(&self, x: &R) -> Result<usize> {
        x.validate()?;
        // A ratio that vanishes is positive just below x, which makes the next one minus infinity. That is `None`.
        let mut ratio = None::<R>;
        let mut count = 0;
        for (d, [b, c]) in self.diagonal.iter().zip(&self.couplings) {
            ratio = match ratio.filter(|_| !c.is_zero()) {
                Some(last) if last.is_zero() => None,
                Some(last) => Some(formula!(d - x - b / last * c)),
                None => Some(d.minus(x)),
            };
            count += usize::from(ratio.as_ref().is_none_or(Ordered::is_below_zero));
            if let Some(Err(error)) = ratio.as_ref().map(Field::validate) {
                // In a rounded field the ratio has overflowed, and is infinite. An exact one has run out of its budget.
                if R::precision(&x.context()).is_none() {
                    return Err(error);
                }
                ratio = None;
            }
        }
        Ok(count)
    }

    /// Bisection for the eigenvalue at `index` in ascending order, counted from 0, from an `interval` or from Gershgorin's.
    ///
    /// # Errors
    /// If there is no such eigenvalue, or the interval does not hold it.
    pub fn bisect(
        self,
        index: usize,
        interval: Option<[R; 2]>,
        stop: &Stop<R>,
    ) -> Result<Steps<'static, BisectionStep<R>>> {
        let n = self.diagonal.len();
        let context = self.diagonal[0].context();
        if index >= n {
            return Err(Error::invalid(format!(
                "eigenvalue {} was asked for, but the matrix has {n}",
                index.saturating_add(1)
            )));
        }
        let mirrored = Self { diagonal: self.diagonal.iter().map(Field::negated).collect(), ..self.clone() };
        if let Some([low, high]) = &interval
            && !(self.count_below(low)?..n - mirrored.count_below(&high.negated())?).contains(&index)
        {
            return Err(Error::invalid(format!("the interval does not hold eigenvalue {}", index + 1)));
        }
        let mut criterion = Criterion::new(stop, &self.bounds[0].absolute().larger(self.bounds[1].absolute()), n);
        let [mut low, mut high] = interval.unwrap_or_else(|| self.bounds.clone());
        let mut k = 0;
        low.validate().and(high.validate())?;
        let entry = |i: usize, j: usize| {
            if i == j { self.diagonal[i].clone() } else { self.couplings[i.max(j)][usize::from(i > j)].clone() }
        };
        let similar = Band::from_fn(&context, n, 1, 1, entry)?;
        Ok(Steps::new(move || {
            if !criterion.goes_on(k, "allow more steps")? {
                return Ok(None);
            }
            k += 1;
            let x = formula!(low / 2 + high / 2);
            let count = self.count_below(&x).map_err(in_step(k))?;
            if count > index {
                high = x.clone();
            } else {
                low = x.clone();
            }
            let width = Norm::from_value(high.minus(&low));
            let converged = criterion.observe(&similar, &width, || Ok(vec![(x.absolute(), width.clone())]))?;
            let sequence = self.sequence(&x).ok();
            let is_resolved = criterion.is_resolved();
            Ok(Some(BisectionStep {
                k,
                x,
                sequence,
                count,
                low: low.clone(),
                high: high.clone(),
                converged,
                is_resolved,
            }))
        }))
    }
}
