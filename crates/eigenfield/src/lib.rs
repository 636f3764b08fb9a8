//! Eigenvalue problems over any field: f32, f64, complex numbers, exact rationals and square roots, and MPFR.
//!
//! ```
//! use eigenfield::{eig, matrix};
//!
//! let a = matrix![0.0, -1.0; 1.0, 0.0];
//! let eigen = eig(&a)?;
//! assert_eq!(eigen.values()[1].im, 1.0);
//! # Ok::<(), eigenfield::Error>(())
//! ```
//!
//! The [guide] shows the rest: pencils, high precision, exact steps, other crates' matrices, and a scalar of your own.
//! Generic code needs the one bound [`Rounded`]:
//!
//! ```
//! use eigenfield::{Matrix, Ordered, Result, Rounded, eigenvalues};
//!
//! fn spectral_radius<F: Rounded>(a: &Matrix<F>) -> Result<Option<F::Real>> {
//!     Ok(eigenvalues(a)?.iter().map(Rounded::modulus).reduce(Ordered::larger))
//! }
//! assert_eq!(spectral_radius(&eigenfield::matrix![0.0f32, 4.0; 1.0, 0.0]), Ok(Some(2.0)));
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | `mpfr` | `rug::Float` and `rug::Rational` as fields, proven digits, Gauss quadrature; needs a C compiler and `m4` |
//! | `tasks` | everything that the command line does: reports, plots and worksheets |
//! | `nalgebra`, `ndarray`, `faer` | conversions of matrices, and their views as input |
//! | `serde` | `Serialize` and `Deserialize` for [`Matrix`] |
#![cfg_attr(docsrs, feature(doc_cfg))]

// The workspace tests its examples, with the features that they need.
#[cfg(not(doctest))]
#[doc = include_str!("guide.md")]
pub mod guide {}

pub use eigenfield_core::vector::Norm;
pub use eigenfield_core::{Approximate, AsMatrix, Field, Ladder, Normed, NumExact, NumFloat, Ordered, Rounded, axioms};
pub use eigenfield_core::{Complex, Error, ErrorKind, Matrix, Result, View, ViewMut, formula, matrix};
pub use eigenfield_linalg::function::{matrix_exp, matrix_power};
pub use eigenfield_linalg::general::{Schur, sylvester};
pub use eigenfield_linalg::hermitian::{HermitianEigen, Workspace};
pub use eigenfield_linalg::linear::{LinearSolution, determinant, inverse, least_squares, solve};
pub use eigenfield_linalg::pencil::{PencilEigen, PencilSchur};
pub use eigenfield_linalg::svd::{SingularVectors, Svd};
pub use eigenfield_linalg::{Accuracy, Eigen, Monitor, Progress, Region, Scaling};
pub use eigenfield_linalg::{Disc, DiscGroup, FewEigen, Gershgorin, Method, Overview, Properties, Solver, Wanted};
pub use num_rational::BigRational;
#[cfg(feature = "mpfr")]
pub use {
    eigenfield_core::Precision,
    eigenfield_precise::{Provable, Proven, ProvenMatrix, ProvenVectors, Prover},
    rug,
};

/// Factorisations and reductions in finitely many steps.
pub mod factor {
    pub use eigenfield_linalg::factor::{Cholesky, Hessenberg, Lu, Qr, Tridiagonal, kernel, rank};
}

/// Exact numbers with square roots, their polynomials and spectra, and the finite algorithms of any exact field.
pub mod exact {
    pub use eigenfield_exact::{
        Budget, ClosedForm, Computable, Decimal, Eigenvalue, Enclosure, Exact, ExactField, ExactPencil, ExactSvd,
        Formula, Jordan, JordanBlock, Parameters, Polynomial, Roots, Spectrum, Surd, Symbolic, SymbolicEigenvalue,
        SymbolicSpectrum, Term, characteristic_polynomial,
    };
    pub use eigenfield_linalg::finite::{characteristic_coefficients, minimal_coefficients, sylvester_exact};
}

/// The classical algorithms as a textbook states them, as iterators of step records.
pub mod steps {
    pub use eigenfield_linalg::factor::Sign;
    pub use eigenfield_linalg::iterate::{
        BisectionStep, Deflation, Estimate, HessenbergMethod, HessenbergSteps, JacobiOrder, JacobiStep, Normalization,
        QrAlgorithm, QrAlgorithmStep, QrMethod, QrSteps, Rates, ReductionStep, Shift, SimultaneousStep, Steps, Stop,
        Sturm, VectorIteration, VectorStep, jacobi_rotations, rayleigh_gradient, rayleigh_quotient,
        simultaneous_iteration,
    };
}

/// Banded, sparse and matrix-free input for [`Solver::solve_few`], and for the vector and subspace iterations.
pub mod operator {
    pub use eigenfield_linalg::operator::{Band, Operator, Sparse};
}

/// Invariant subspaces of Hermitian matrices: their geometry, and the Grassmann–Rayleigh quotient iteration.
pub mod subspace {
    pub use eigenfield_linalg::subspace::{Measure, Subspace, SubspaceIteration, SubspaceMethod, SubspaceStep};
}

/// Gauss quadrature to any precision. Needs the feature `mpfr`.
#[cfg(feature = "mpfr")]
pub mod quadrature {
    pub use eigenfield_precise::Weight;
}

/// Reading matrices as people have them, and writing numbers that read back.
pub mod io {
    pub use eigenfield_exact::Notation;
    pub use eigenfield_io::{Scalar, Source, parse_matrix, parse_number, to_text};
}

/// Everything that the command line does. Needs the feature `tasks`.
#[cfg(feature = "tasks")]
pub mod tasks {
    pub use eigenfield_tasks::{Format, Judgement, Report, Sheet, Task, Verdict};
}

/// The loops that a scalar type may replace with faster ones, through [`Field::kernels`].
pub mod kernels {
    pub use eigenfield_core::Factor;
    pub use eigenfield_core::kernels::{Blocking, Kernels, Plain, Rotation, SmallReflector, Update};
}

/// The eigenvalues and right eigenvectors of a square matrix, by the solver that suits its structure and field.
/// [`Solver`] has the options.
///
/// ```
/// let a = eigenfield::matrix![1.0, 2.0; 3.0, 4.0];
/// let eigen = eigenfield::eig(&a)?;
/// assert!(eigen.residual(&a).is_some_and(|residual| residual < 1e-15));
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite, an eigenvalue overflows, or the iteration does not converge.
#[doc(alias("sgeev", "dgeev", "cgeev", "zgeev"))]
pub fn eig<F: Rounded>(a: &Matrix<F>) -> Result<Eigen<F::Real>> {
    Solver::new().solve(a)
}

/// The eigenvalues alone, ascending by real part and then by imaginary part.
///
/// ```
/// let values = eigenfield::eigenvalues(&eigenfield::matrix![3.0, 1.0; 0.0, 2.0])?;
/// assert_eq!([values[0].re, values[1].re], [2.0, 3.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// As for [`eig`].
#[doc(alias("sgeev", "dgeev", "cgeev", "zgeev", "eigvals"))]
pub fn eigenvalues<F: Rounded>(a: &Matrix<F>) -> Result<Vec<Complex<F::Real>>> {
    Ok(Solver::new().vectors(false).solve(a)?.into_parts().0)
}

/// The real eigenvalues and orthonormal eigenvectors of a symmetric or Hermitian matrix.
///
/// ```
/// let eigen = eigenfield::eigh(&eigenfield::matrix![2.0f64, 1.0; 1.0, 2.0])?;
/// assert!((eigen.values()[1] - 3.0).abs() < 1e-15);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// As for [`eig`], and if the matrix is not exactly Hermitian.
#[doc(alias("ssyev", "dsyev", "cheev", "zheev", "ssyevd", "dsyevd", "cheevd", "zheevd"))]
pub fn eigh<F: Rounded>(a: &Matrix<F>) -> Result<HermitianEigen<F>> {
    Solver::new().solve_hermitian(a)
}

/// [`eig`] for a borrowed matrix of any layout, such as a block or a view of nalgebra or ndarray.
///
/// # Errors
/// As for [`eig`].
pub fn eig_view<F: Rounded>(a: impl AsMatrix<Scalar = F>) -> Result<Eigen<F::Real>> {
    eig(&*a.as_matrix()?)
}

/// [`eigenvalues`] for a borrowed matrix of any layout.
///
/// # Errors
/// As for [`eig`].
pub fn eigenvalues_view<F: Rounded>(a: impl AsMatrix<Scalar = F>) -> Result<Vec<Complex<F::Real>>> {
    eigenvalues(&*a.as_matrix()?)
}

/// [`eigh`] for a borrowed matrix of any layout.
///
/// # Errors
/// As for [`eigh`].
pub fn eigh_view<F: Rounded>(a: impl AsMatrix<Scalar = F>) -> Result<HermitianEigen<F>> {
    eigh(&*a.as_matrix()?)
}
