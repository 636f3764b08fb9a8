//! Unit eigenvectors in closed form.

use crate::{Exact, Spectrum, Surd};
use eigenfield_core::{Field, Matrix, Normed, Result};
use eigenfield_linalg::Scaling;
use eigenfield_linalg::factor::Lu;
use eigenfield_linalg::iterate::{QrMethod, QrSteps};
use std::ops::Range;

/// Unit columns whose largest entries are real and positive.
pub fn normalized(x: &Matrix<Exact>) -> Result<Matrix<Exact>> {
    let mut x = x.clone();
    Scaling::Two.apply(&mut x).map(|_| x)
}

/// Each column times the positive rational that leaves no fraction and no common factor in it.
pub fn integral(x: &Matrix<Exact>) -> Result<Matrix<Exact>> {
    let mut x = x.clone();
    for j in 0..x.cols() {
        if let Some(content) = Surd::common_content(x.column(j).iter().flat_map(|z| [&z.re, &z.im])) {
            eigenfield_core::vector::unscale(x.column_mut(j), &content);
        }
    }
    x.validate().map(|()| x)
}

impl Spectrum {
    /// The X of [`diagonalize`](Self::diagonalize), with orthogonal columns if the matrix is Hermitian.
    fn eigenbasis(&self) -> Result<Matrix<Exact>> {
        let x = self.diagonalize()?.0;
        let a = self.matrix();
        if a.is_hermitian() && self.eigenvalues().len() < a.rows() {
            Ok(QrSteps::new(&x, QrMethod::GramSchmidt)?.finish()?.0)
        } else {
            Ok(x)
        }
    }

    /// Unit right eigenvectors for the eigenvalues at these `indices`, counted with multiplicity from 0. The largest entry of
    /// each is real and positive.
    ///
    /// # Errors
    /// As for [`diagonalize`](Self::diagonalize), and if a length has no closed form.
    pub fn vectors(&self, indices: Range<usize>) -> Result<Matrix<Exact>> {
        self.select(&self.eigenbasis()?, indices)
    }

    /// The same for the left eigenvectors, y*A = λy*.
    ///
    /// # Errors
    /// As for [`vectors`](Self::vectors).
    pub fn left_vectors(&self, indices: Range<usize>) -> Result<Matrix<Exact>> {
        self.select(&Lu::new(self.eigenbasis()?)?.inverse()?.adjoint(), indices)
    }

    /// 1/|y*x| for the eigenvalues at these `indices`.
    ///
    /// # Errors
    /// As for [`vectors`](Self::vectors).
    pub fn conditions(&self, indices: Range<usize>) -> Result<Vec<Surd>> {
        let cosines = self.left_vectors(indices.clone())?.adjoint_times(&self.vectors(indices)?).diagonal();
        let condition = |cosine: &Exact| {
            let condition = Surd::one_in(self.matrix().context()).over(&cosine.try_modulus()?);
            condition.validate().map(|()| condition)
        };
        cosines.iter().map(condition).collect()
    }

    fn select(&self, x: &Matrix<Exact>, indices: Range<usize>) -> Result<Matrix<Exact>> {
        eigenfield_linalg::Selection::<Surd>::Indices(indices.clone()).validate(x.cols())?;
        normalized(&x.submatrix(0..x.rows(), indices))
    }
}
