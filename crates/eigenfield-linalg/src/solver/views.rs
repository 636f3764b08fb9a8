//! The solvers for borrowed matrices. Those for a `&Matrix` keep their own names, so that `&other.into()` can infer that type.

use crate::Eigen;
use crate::Solver;
use crate::hermitian::HermitianEigen;
use crate::pencil::PencilEigen;
use crate::svd::{SingularVectors, Svd};
use eigenfield_core::{Approximate, AsMatrix, Result, Rounded};

impl<R: Approximate> Solver<R> {
    /// [`solve`](Self::solve) for a borrowed matrix of any layout, such as a block or a view of nalgebra or ndarray.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn solve_view<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: impl AsMatrix<Scalar = F>,
    ) -> Result<Eigen<R>> {
        self.solve(&*a.as_matrix()?)
    }

    /// [`solve_hermitian`](Self::solve_hermitian) for a borrowed matrix of any layout.
    ///
    /// # Errors
    /// As for [`solve_hermitian`](Self::solve_hermitian).
    pub fn solve_hermitian_view<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: impl AsMatrix<Scalar = F>,
    ) -> Result<HermitianEigen<F>> {
        self.solve_hermitian(&*a.as_matrix()?)
    }

    /// [`solve_pencil`](Self::solve_pencil) for borrowed matrices of any layout.
    ///
    /// # Errors
    /// As for [`solve_pencil`](Self::solve_pencil).
    pub fn solve_pencil_view<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: impl AsMatrix<Scalar = F>,
        b: impl AsMatrix<Scalar = F>,
    ) -> Result<PencilEigen<R>> {
        self.solve_pencil(&*a.as_matrix()?, &*b.as_matrix()?)
    }

    /// [`solve_definite`](Self::solve_definite) for borrowed matrices of any layout.
    ///
    /// # Errors
    /// As for [`solve_definite`](Self::solve_definite).
    pub fn solve_definite_view<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: impl AsMatrix<Scalar = F>,
        b: impl AsMatrix<Scalar = F>,
    ) -> Result<HermitianEigen<F>> {
        self.solve_definite(&*a.as_matrix()?, &*b.as_matrix()?)
    }

    /// [`svd`](Self::svd) for a borrowed matrix of any layout.
    ///
    /// # Errors
    /// As for [`svd`](Self::svd).
    pub fn svd_view<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: impl AsMatrix<Scalar = F>,
        vectors: SingularVectors,
    ) -> Result<Svd<F>> {
        self.svd(&*a.as_matrix()?, vectors)
    }
}
