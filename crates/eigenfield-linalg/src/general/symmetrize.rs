//! A tridiagonal matrix with a real diagonal and off-diagonal products bᵢcᵢ > 0 is DSD⁻¹, where S is symmetric with the
//! off-diagonal √(bᵢcᵢ). Its eigenvalues are then real and well conditioned in its entries, however far it is from normal.

use crate::hermitian::{HermitianEigen, tridiagonal};
use crate::{Eigen, Request, Selection, normalize};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Result, Rounded, formula, vector};

/// Whether the matrix is of this kind. The test is exact in an exact field.
pub fn is_symmetrizable<F: Normed>(a: &Matrix<F>) -> bool {
    let fits = |i: usize, j: usize| match i.abs_diff(j) {
        0 => a[(i, i)].im().is_none_or(Field::is_zero),
        1 if i > j => {
            let b = &a[(j, i)];
            let c = &a[(i, j)];
            // Only a real or an imaginary pair, or a conjugate one, has a product that is real beyond doubt.
            let agree =
                |b: &F::Real, c: &F::Real| !b.is_zero() && !c.is_zero() && b.is_below_zero() == c.is_below_zero();
            let b = b.to_complex();
            let c = c.to_complex().conjugate();
            (b.im.is_zero() && c.im.is_zero() && agree(&b.re, &c.re))
                || (b.re.is_zero() && c.re.is_zero() && agree(&b.im, &c.im))
                || (b == c && !b.is_zero())
        }
        1 => true,
        _ => a[(i, j)].is_zero(),
    };
    (0..a.cols()).all(|j| (0..a.rows()).all(|i| fits(i, j)))
}

/// The solution through S. Its vectors need a check, since D magnifies the errors in their small entries.
pub(super) fn solve<F: Rounded>(a: &Matrix<F>, request: &Request<F::Real>) -> Result<Eigen<F::Real>> {
    let context = a.context();
    let n = a.rows();
    let mut d: Vec<F::Real> = (0..n).map(|i| a[(i, i)].re().clone()).collect();
    let mut e: Vec<F::Real> =
        (1..n).map(|i| formula!(a[(i - 1, i)].modulus().root() * a[(i, i - 1)].modulus().root())).collect();
    let mut scales = vec![Complex::<F::Real>::one_in(context)];
    (1..n).for_each(|i| scales.push(scales[i - 1].times(&a[(i, i - 1)].unscaled(&e[i - 1]).to_complex())));
    let options = tridiagonal::Options {
        selection: &Selection::All,
        with_vectors: request.needs_right(),
        leaf: request.blocking_in::<F>(context).leaf,
        monitor: &request.monitor,
    };
    let (values, z) = tridiagonal::solve(context, &mut d, &mut e, &options)?;
    let (values, z) = HermitianEigen::assemble(values, z).into_parts();
    let scaled = |scales: &[Complex<F::Real>], cols: usize| {
        let mut x = Matrix::from_fn_in(context, n, cols, |i, j| scales[i].scaled(&z[(i, j)]));
        (0..cols).for_each(|j| normalize(context, x.column_mut(j)));
        x
    };
    let inverses: Vec<_> = scales.iter().map(|x| formula!(1 / x.conjugate())).collect();
    let right = scaled(&scales, z.cols());
    let left = scaled(&inverses, if request.needs_left() { n } else { 0 });
    right.validate().and(left.validate())?;
    let level = vector::largest_part(context, &values).times(&F::Real::ulp(context));
    let eigen = Eigen::assemble(values.into_iter().map(Complex::from_real).collect(), right, left, request);
    Ok(if request.accuracy { eigen.with_errors(vec![level; n]) } else { eigen })
}
