//! An approximate eigendecomposition AX = XΛ, in the field of the matrix.

use super::double::DoubleDouble;
use super::goal::Goal;
use super::ladder::{Multi, convert, for_columns, product, with_bits};
use crate::accuracy::rounding_level;
use crate::hermitian::{self, HermitianEigen};
use crate::{Eigen, Request, ascending, factor::Lu, general, normalize};
use eigenfield_core::{Complex, Factor, Field, Matrix, Ordered, Result, Rounded, vector};
use std::ops::Range;

/// A complex pair a ± iω of a real matrix takes two neighbouring indices, ω > 0 first. Its two columns of X are the
/// real and the imaginary part of the first vector, and its block of Λ is [a ω; -ω a].
#[derive(Clone)]
pub struct Basis<F: Multi> {
    /// The eigenvalues, in the order of the columns.
    pub values: Vec<Complex<F::Real>>,
    /// X
    pub x: Matrix<F>,
    /// About X⁻¹. `None` if X is unitary.
    pub y: Option<Matrix<F>>,
    /// Whether an index is the first of a pair.
    pub(super) opens_pair: Vec<bool>,
}

impl<F: Multi> Basis<F> {
    pub(super) fn unitary(values: impl Iterator<Item = F::Real>, x: Matrix<F>) -> Self {
        Self { values: values.map(Complex::from_real).collect(), opens_pair: vec![false; x.cols()], x, y: None }
    }

    /// The direct solution at `bits` bits, which is in hardware at 53.
    pub(super) fn start(a: &Matrix<F>, bits: u32, goal: &Goal) -> Result<Self> {
        let precision = F::at(bits);
        if bits == DoubleDouble::BITS {
            let split = |x: &F::Real| {
                let high: f64 = x.lower();
                DoubleDouble(high, x.minus(&F::Real::raise(&high)).lower())
            };
            let join = |x: &DoubleDouble| F::ladder().raise(&F::at(bits + 4), x.0).plus(&F::Real::raise(&x.1));
            return match F::COMPLEX {
                true => {
                    Self::direct::<Complex<DoubleDouble>>(&a.map(&(), |x| convert(x, &split)), &precision, goal, join)
                }
                false => Self::direct::<DoubleDouble>(&a.map(&(), |x| convert(x, &split)), &precision, goal, join),
            };
        }
        let raise = |part: &f64| F::ladder().raise(&precision, *part);
        if bits == f64::MANTISSA_DIGITS && F::COMPLEX {
            Self::direct::<Complex<f64>>(&a.map(&(), F::lower), &precision, goal, raise)
        } else if bits == f64::MANTISSA_DIGITS {
            Self::direct::<f64>(&a.map(&(), F::lower), &precision, goal, raise)
        } else {
            Self::direct(&a.map(&precision, Clone::clone), &precision, goal, Clone::clone)
        }
    }

    /// The direct solution in the field of `a`.
    pub(super) fn direct<G: Rounded>(
        a: &Matrix<G>,
        precision: &F::Context,
        goal: &Goal,
        part: impl Fn(&G::Real) -> F::Real,
    ) -> Result<Self> {
        let request = Request { balance: goal.balance, monitor: goal.monitor.clone(), ..Request::default() };
        let raise = |a: &Matrix<G>| a.map(precision, |x| convert::<F, G>(x, &part));
        if goal.hermitian {
            let eigen = hermitian::solve(a, &request)?;
            return Ok(Self::unitary(eigen.values().iter().map(&part), raise(eigen.vectors())));
        }
        let eigen = general::solve(a, &request)?;
        let mut values = Vec::new();
        let mut entries = Vec::new();
        let mut opens_pair = Vec::new();
        for (value, vector) in eigen.values().iter().zip(eigen.vectors().columns()) {
            let value: Complex<F::Real> = convert(value, &part);
            if G::COMPLEX || !value.im.is_below_zero() {
                let is_pair = !G::COMPLEX && !value.im.is_zero();
                entries.extend(vector.iter().cloned().map(G::from_complex));
                values.push(value.clone());
                opens_pair.push(is_pair);
                if is_pair {
                    entries.extend(vector.iter().map(|z| G::from_real(z.im.clone())));
                    values.push(value.conjugate());
                    opens_pair.push(false);
                }
            }
        }
        let x = Matrix::from_column_major(a.context(), a.rows(), a.rows(), entries)?;
        Ok(Self { values, y: Some(raise(&Lu::new(x.clone())?.inverse()?)), x: raise(&x), opens_pair })
    }

    /// The indices of each real eigenvalue or pair.
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let starts = (0..self.values.len()).filter(|&k| k == 0 || !self.opens_pair[k - 1]);
        starts.map(|k| k..k + 1 + usize::from(self.opens_pair[k])).collect()
    }

    /// The entries of Λ that are not zero by its structure, as (row, column, value).
    pub(super) fn lambda(&self) -> impl Iterator<Item = (usize, usize, F)> {
        self.values.iter().enumerate().flat_map(move |(k, value)| {
            let pair =
                [(k, k + 1, value.im.clone()), (k + 1, k, value.im.negated())].map(|(i, j, x)| (i, j, F::from_real(x)));
            std::iter::once((k, k, F::from_complex(value.clone())))
                .chain(pair.into_iter().filter(move |_| self.opens_pair[k]))
        })
    }

    /// AX - XΛ. Each part of an entry is off by at most (n + 8)·2^(3-bits) times the largest parts of A or Λ, and of X.
    pub fn residual(&self, a: &Matrix<F>, bits: u32) -> Matrix<F> {
        let mut residual = product(a, &self.x, bits + a.rows().max(1).ilog2() + 1);
        let mut by_column = vec![Vec::new(); self.values.len()];
        self.lambda().for_each(|(k, j, value)| by_column[j].push((k, value.negated())));
        for_columns(&mut residual, |j, column| {
            by_column[j].iter().for_each(|(k, value)| F::kernels().add_multiple(column, value, self.x.column(*k)))
        });
        residual
    }

    /// I - YX, with Y = X* if X is unitary.
    pub fn defect(&self, bits: u32) -> Matrix<F> {
        -product(self.inverse(), &self.x, bits).shifted(&F::one_in(&F::coarse()))
    }

    /// The approximate X⁻¹.
    pub fn inverse(&self) -> Factor<'_, F> {
        self.y.as_ref().map_or(self.x.view().adjoint(), Factor::from)
    }

    pub(super) fn scale_values(&mut self, exponent: i64) {
        vector::scale_by_power(&F::coarse(), &mut self.values, exponent);
    }

    pub(super) fn into_hermitian(self, precision: &F::Context, with_vectors: bool) -> HermitianEigen<F> {
        let x = if with_vectors {
            with_bits(self.x, F::bits(precision))
        } else {
            Matrix::zeros_in(precision, self.x.rows(), 0)
        };
        HermitianEigen::assemble(self.values.into_iter().map(|value| value.re.adopt(precision)).collect(), x)
    }

    /// The values in this context, and their indices in ascending order.
    pub fn sorted(&self, precision: &F::Context) -> (Vec<Complex<F::Real>>, Vec<usize>) {
        let values: Vec<_> = self.values.iter().map(|value| value.clone().adopt(precision)).collect();
        let mut order: Vec<usize> = (0..values.len()).collect();
        vector::sort_indices(&mut order, &|i, j| ascending(&values[i], &values[j]));
        (values, order)
    }

    /// About ε‖A‖ times the lengths of each column of X and of its row of X⁻¹, in ascending order of the eigenvalues.
    pub(super) fn likely_errors(&self, a: &Matrix<F>) -> Vec<F::Real> {
        let level = rounding_level(a, &self.values);
        let y = self.y.as_ref().unwrap_or(&self.x);
        let mut errors = Vec::new();
        for block in self.blocks() {
            let column = block.clone().flat_map(|k| self.x.column(k)).filter_map(F::size).max();
            let row = block.clone().flat_map(|k| y.row(k)).filter_map(F::size).max();
            let log = column.unwrap_or(0) + row.unwrap_or(0) + i64::from(a.rows().ilog2()) / 2;
            errors.extend(block.map(|_| vector::times_power(&level, log.max(0))));
        }
        self.sorted(a.context()).1.into_iter().map(|k| errors[k].clone()).collect()
    }

    /// The sorted and normalised result, rounded to `precision`.
    pub fn into_eigen(self, precision: &F::Context, request: &Request<F::Real>) -> Eigen<F::Real> {
        let (values, order) = self.sorted(precision);
        let unpack = |packed: Option<&Matrix<F>>| {
            let Some(packed) = packed else { return Matrix::zeros_in(precision, order.len(), 0) };
            let pair = |i: usize, k: usize| Complex::new(packed[(i, k)].re().clone(), packed[(i, k + 1)].re().clone());
            let mut vectors = Matrix::from_fn_in(precision, order.len(), order.len(), |i, j| match order[j] {
                k if self.opens_pair[k] => pair(i, k),
                k if k > 0 && self.opens_pair[k - 1] => pair(i, k - 1).conjugate(),
                k => packed[(i, k)].to_complex(),
            });
            for_columns(&mut vectors, |_, column| normalize(precision, column));
            vectors
        };
        let left = request.needs_left().then(|| match &self.y {
            Some(y) => y.adjoint(),
            None => self.x.clone(),
        });
        let right = unpack(request.needs_right().then_some(&self.x));
        let left = unpack(left.as_ref());
        Eigen::assemble(order.iter().map(|&k| values[k].clone()).collect(), right, left, request)
    }
}
