//! Modified Gram–Schmidt, one column at a time.

use crate::range::unit_roundoff;
use eigenfield_core::{Field, Matrix, Normed, Ordered, Result, formula, vector};

/// A column depends on the earlier ones if what is left of it is within this many rounding errors.
const DEPENDENCE_ULPS: i64 = 4;

/// Orthogonal columns: of unit length, or, without roots, of any length in the inner product x*Dy.
pub(super) struct Orthogonal<F: Normed> {
    context: F::Context,
    len: usize,
    /// The diagonal of D, if no root is to be taken.
    weights: Option<Vec<F::Real>>,
    columns: Vec<Vec<F>>,
    /// The squared lengths of the columns.
    pub(super) squares: Vec<F::Real>,
}

impl<F: Normed> Orthogonal<F> {
    pub(super) fn new(context: &F::Context, len: usize, weights: Option<Vec<F::Real>>) -> Self {
        Self { context: context.clone(), len, weights, columns: Vec::new(), squares: Vec::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn to_matrix(&self) -> Matrix<F> {
        Matrix::from_fn_in(&self.context, self.len, self.count(), |i, j| self.columns[j][i].clone())
    }

    fn inner(&self, x: &[F], y: &[F]) -> F {
        match &self.weights {
            Some(weights) => {
                F::kernels().dot(&self.context, x, &y.iter().zip(weights).map(|(y, d)| y.scaled(d)).collect::<Vec<F>>())
            }
            None => F::kernels().dot(&self.context, x, y),
        }
    }

    /// Removes from `x` its components along the columns, and returns them.
    /// A rounded field reorthogonalises, without which a nearly dependent column would not come out orthogonal.
    fn project(&self, x: &mut [F]) -> Vec<F> {
        let mut components = vec![F::zero_in(&self.context); self.count()];
        let passes = if F::precision(&self.context).is_some() { 2 } else { 1 };
        for _ in 0..passes {
            for ((q, square), component) in self.columns.iter().zip(&self.squares).zip(&mut components) {
                let along = self.inner(q, x).unscaled(square);
                F::kernels().add_multiple(x, &along.negated(), q);
                component.add_in(&along);
            }
        }
        components
    }

    /// The coordinate vector that is furthest from the span, made orthogonal to it.
    fn missing_direction(&self) -> Vec<F> {
        let covered = |i: usize| {
            let along = self.columns.iter().zip(&self.squares).map(|(q, square)| q[i].modulus_squared().over(square));
            let sum = along.fold(F::Real::zero_in(&self.context), |sum, x| sum.plus(&x));
            self.weights.as_ref().map_or(sum.clone(), |weights| sum.times(&weights[i]))
        };
        let best =
            (0..self.len).map(|i| (i, covered(i))).reduce(|best, next| if next.1 < best.1 { next } else { best });
        let mut x: Vec<F> = (0..self.len)
            .map(|i| F::integer(&self.context, best.as_ref().is_some_and(|best| best.0 == i).into()))
            .collect();
        self.project(&mut x);
        x
    }

    /// Extends the columns by `x`, unless they already span everything. Returns the coordinates of `x` in them, and
    /// its part orthogonal to the earlier ones. A dependent `x` gets the coordinate 0 along some new direction.
    pub(super) fn push(&mut self, x: &[F]) -> Result<(Vec<F>, Vec<F>)> {
        let mut rest = x.to_vec();
        let mut coordinates = self.project(&mut rest);
        rest.iter().try_for_each(F::validate)?;
        if self.count() == self.len {
            return Ok((coordinates, rest));
        }
        let is_dependent = match (unit_roundoff::<F::Real>(&self.context), &self.weights) {
            (None, _) => rest.iter().all(F::is_zero),
            (Some(ulp), None) => {
                vector::largest_part(&self.context, &rest)
                    <= formula!(vector::largest_part(&self.context, x) * ulp * ulp.constant(DEPENDENCE_ULPS))
            }
            (Some(ulp), Some(_)) => *self.inner(&rest, &rest).re() <= formula!(self.inner(x, x).re() * ulp * ulp),
        };
        let mut column = if is_dependent { self.missing_direction() } else { rest.clone() };
        let mut length = F::Real::one_in(&self.context);
        if self.weights.is_some() {
            self.squares.push(self.inner(&column, &column).re().clone());
        } else {
            self.squares.push(length);
            length = vector::try_norm(&self.context, &column)?;
            vector::unscale(&mut column, &length);
            if !length.is_moderate() {
                // A subnormal length has too few bits.
                let remainder = vector::try_norm(&self.context, &column)?;
                vector::unscale(&mut column, &remainder);
            }
        }
        column.iter().try_for_each(F::validate)?;
        coordinates.push(if is_dependent { F::zero_in(&self.context) } else { F::from_real(length) });
        self.columns.push(column);
        Ok((coordinates, rest))
    }
}

/// The matrix whose columns start with these coordinates and end in zeros.
pub(super) fn padded<F: Field>(context: &F::Context, rows: usize, columns: &[Vec<F>]) -> Matrix<F> {
    Matrix::from_fn_in(context, rows, columns.len(), |i, j| {
        columns[j].get(i).cloned().unwrap_or_else(|| F::zero_in(context))
    })
}
