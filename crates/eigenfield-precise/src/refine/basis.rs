//! An approximate eigendecomposition AX = XΛ, in the field of the matrix.

use super::newton::Goal;
use eigenfield_core::kernels::{Update, residue::truncated_product};
use eigenfield_core::{Complex, Factor, Field, Matrix, Precision, Result, Rounded, vector};
use eigenfield_linalg::hermitian::{self, HermitianEigen};
use eigenfield_linalg::{Eigen, Request, ascending, factor::Lu, general, normalize};
use rug::Float;
use std::ops::Range;

/// `Float` or `Complex<Float>`.
pub(crate) trait Multi: Rounded<Real = Float, Context = Precision> {
    /// Its counterpart over f64.
    type Low: Rounded<Real = f64, Context = ()>;

    fn lower(&self) -> Self::Low {
        Self::Low::from_complex(Complex::new(self.re().to_f64(), self.im().map_or(0.0, Float::to_f64)))
    }

    /// An e with both parts below 2^e, and one at least half of it. `None` for zero.
    fn size(&self) -> Option<i64> {
        self.re().get_exp().max(self.im().and_then(Float::get_exp)).map(i64::from)
    }
}

impl Multi for Float {
    type Low = f64;
}

impl Multi for Complex<Float> {
    type Low = Complex<f64>;
}

pub(crate) fn size_of_matrix<F: Multi>(a: &Matrix<F>) -> Option<i64> {
    a.iter().filter_map(F::size).max()
}

/// `x` in another field, by converting each part.
fn convert<F: Multi, G: Field>(x: &G, part: &impl Fn(&G::Real) -> Float) -> F {
    let mut y = F::from_real(part(x.re()));
    if let (Some(to), Some(from)) = (y.im_mut(), x.im()) {
        *to = part(from);
    }
    y
}

pub(super) fn raise<F: Multi>(a: &Matrix<F::Low>) -> Matrix<F> {
    a.map(&Precision::default(), |x| convert(x, &|part| Float::with_val(f64::MANTISSA_DIGITS, part)))
}

/// AB to `bits` bits, relative to the rows of A and the columns of B.
pub(super) fn product<'a, F: Multi>(a: impl Into<Factor<'a, F>>, b: impl Into<Factor<'a, F>>, bits: u32) -> Matrix<F> {
    let (a, b) = (a.into(), b.into());
    let mut c = Matrix::zeros_in(&Precision::new(bits), a.rows(), b.cols());
    truncated_product(c.view_mut(), Update::Set, a, b, bits);
    c
}

/// `a` at another precision, in its own storage.
pub(super) fn with_bits<F: Multi>(a: Matrix<F>, bits: u32) -> Matrix<F> {
    Matrix::from_column_major(&Precision::new(bits), a.rows(), a.cols(), a.into_vec())
        .expect("the entries are the same")
}

/// A complex pair a ± iω of a real matrix takes two neighbouring places, ω > 0 first. Its two columns of X are the
/// real and the imaginary part of the first vector, and its block of Λ is [a ω; -ω a].
#[derive(Clone)]
pub(crate) struct Basis<F: Multi> {
    pub(crate) values: Vec<Complex<Float>>,
    pub(crate) x: Matrix<F>,
    /// About X⁻¹. `None` if X is unitary.
    pub(crate) y: Option<Matrix<F>>,
    /// Whether a place is the first of a pair.
    pub(super) opens_pair: Vec<bool>,
}

impl<F: Multi> Basis<F> {
    pub(super) fn unitary(values: impl Iterator<Item = Float>, x: Matrix<F>) -> Self {
        Self { values: values.map(Complex::from_real).collect(), opens_pair: vec![false; x.cols()], x, y: None }
    }

    /// The direct solution at `bits` bits, which is in hardware at 53.
    pub(super) fn start(a: &Matrix<F>, bits: u32, goal: &Goal) -> Result<Self> {
        let precision = Precision::new(bits);
        if bits == f64::MANTISSA_DIGITS {
            Self::direct(&a.map(&(), F::lower), &precision, goal, |part| Float::with_val(bits, part))
        } else {
            Self::direct(&a.map(&precision, Clone::clone), &precision, goal, Clone::clone)
        }
    }

    /// The direct solution in the field of `a`.
    pub(super) fn direct<G: Rounded>(
        a: &Matrix<G>,
        precision: &Precision,
        goal: &Goal,
        part: impl Fn(&G::Real) -> Float,
    ) -> Result<Self> {
        let request = Request { balance: goal.balance, monitor: goal.monitor.clone(), ..Request::default() };
        let raise = |a: &Matrix<G>| a.map(precision, |x| convert::<F, G>(x, &part));
        if goal.hermitian {
            let eigen = hermitian::solve(a, &request)?;
            return Ok(Self::unitary(eigen.values().iter().map(&part), raise(eigen.vectors())));
        }
        let eigen = general::solve(a, &request)?;
        let (mut values, mut entries, mut opens_pair) = (Vec::new(), Vec::new(), Vec::new());
        for (value, vector) in eigen.values().iter().zip(eigen.vectors().columns()) {
            let value: Complex<Float> = convert(value, &part);
            if G::COMPLEX || value.im >= 0 {
                let is_pair = !G::COMPLEX && value.im > 0;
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

    /// The places of each real eigenvalue or pair.
    pub(crate) fn blocks(&self) -> Vec<Range<usize>> {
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
    pub(crate) fn residual(&self, a: &Matrix<F>, bits: u32) -> Matrix<F> {
        let mut residual = product(a, &self.x, bits + a.rows().max(1).ilog2() + 1);
        for (k, j, value) in self.lambda() {
            F::kernels().add_multiple(residual.column_mut(j), &value.negated(), self.x.column(k));
        }
        residual
    }

    /// I - YX, with Y = X* if X is unitary.
    pub(crate) fn defect(&self, bits: u32) -> Matrix<F> {
        -product(self.inverse(), &self.x, bits).shifted(&F::one_in(&Precision::default()))
    }

    pub(crate) fn inverse(&self) -> Factor<'_, F> {
        self.y.as_ref().map_or(self.x.view().adjoint(), Factor::from)
    }

    pub(super) fn scale_values(&mut self, exponent: i64) {
        vector::scale_by_power(&Precision::default(), &mut self.values, exponent);
    }

    pub(super) fn into_hermitian(self, precision: &Precision, with_vectors: bool) -> HermitianEigen<F> {
        let x = if with_vectors {
            with_bits(self.x, precision.bits())
        } else {
            Matrix::zeros_in(precision, self.x.rows(), 0)
        };
        HermitianEigen::assemble(self.values.into_iter().map(|value| value.re.adopt(precision)).collect(), x)
    }

    pub(crate) fn into_eigen(self, precision: &Precision, request: &Request<Float>) -> Eigen<Float> {
        let values: Vec<_> = self.values.iter().map(|value| value.clone().adopt(precision)).collect();
        let mut order: Vec<usize> = (0..values.len()).collect();
        order.sort_by(|&i, &j| ascending(&values[i], &values[j]));
        let unpack = |packed: Option<&Matrix<F>>| {
            let Some(packed) = packed else { return Matrix::zeros_in(precision, order.len(), 0) };
            let pair = |i: usize, k: usize| Complex::new(packed[(i, k)].re().clone(), packed[(i, k + 1)].re().clone());
            let mut vectors = Matrix::from_fn_in(precision, order.len(), order.len(), |i, j| match order[j] {
                k if self.opens_pair[k] => pair(i, k),
                k if k > 0 && self.opens_pair[k - 1] => pair(i, k - 1).conjugate(),
                k => packed[(i, k)].to_complex(),
            });
            (0..order.len()).for_each(|j| normalize(precision, vectors.column_mut(j)));
            vectors
        };
        let left = self.y.as_ref().map_or_else(
            || request.needs_left().then(|| self.x.clone()),
            |y| request.needs_left().then(|| y.adjoint()),
        );
        let (right, left) = (unpack(request.needs_right().then_some(&self.x)), unpack(left.as_ref()));
        Eigen::assemble(order.iter().map(|&k| values[k].clone()).collect(), right, left, request)
    }
}
