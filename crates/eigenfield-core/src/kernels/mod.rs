//! The loops in which algorithms spend their time. A scalar type may replace any of them through [`Field::kernels`].

#[cfg(feature = "mpfr")]
pub(crate) mod multiprecision;
#[cfg(feature = "mpfr")]
mod packed;
mod plain;
#[cfg(feature = "mpfr")]
mod residue;
pub(crate) mod simd;
#[cfg(test)]
mod tests;

use crate::{Factor, Field, View, ViewMut};

/// What a product does to its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// `C = AB`
    Set,
    /// `C += AB`
    Add,
    /// `C -= AB`
    Subtract,
}

impl Update {
    /// Updates the entry `c` with the sum `x`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn apply<F: Field>(self, c: &mut F, x: &F) {
        match self {
            Self::Set => c.set(x),
            Self::Add => c.add_in(x),
            Self::Subtract => c.sub_in(x),
        }
    }
}

/// The real plane rotation that maps a pair (x, y) to (cx + sy, cy - sx).
#[derive(Clone, Debug)]
pub struct Rotation<R> {
    /// The cosine.
    pub c: R,
    /// The sine.
    pub s: R,
}

/// The reflector I - τvv* with v = (1, second, third), on two or three neighbouring coordinates.
#[derive(Clone, Debug)]
pub struct SmallReflector<F: Field> {
    /// The first coordinate.
    pub at: usize,
    /// τ
    pub tau: F::Real,
    /// v₂
    pub second: F,
    /// v₃, unless the reflector has two coordinates.
    pub third: Option<F>,
}

/// The sizes at which algorithms switch to their blocked forms. They change speed and rounding errors, nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blocking {
    /// Columns in a panel of a reduction or factorisation.
    pub panel: usize,
    /// The largest order that is reduced without panels.
    pub unblocked: usize,
    /// The largest tridiagonal matrix that divide and conquer hands to the QR algorithm.
    pub leaf: usize,
    /// The largest Hessenberg matrix that is solved with one bulge and no early deflation.
    pub single_bulge: usize,
}

impl Default for Blocking {
    fn default() -> Self {
        Self { panel: 32, unblocked: 48, leaf: 24, single_bulge: 120 }
    }
}

impl Blocking {
    /// The smallest sizes, with which tests reach every blocked path on small matrices.
    #[doc(hidden)]
    pub const TINY: Self = Self { panel: 3, unblocked: 4, leaf: 3, single_bulge: 6 };

    /// The nearest sizes with which every algorithm makes progress.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn clamped(self) -> Self {
        Self {
            panel: self.panel.clamp(1, 1024),
            unblocked: self.unblocked.max(2),
            single_bulge: self.single_bulge.max(4),
            ..self
        }
    }
}

/// The kernels of the scalar `F`. Every method has a plain body; shapes that do not fit panic.
///
/// ```
/// # use eigenfield_core::kernels::Kernels;
/// /// What the `Field::kernels` of a type would return to replace one loop.
/// struct Fused;
///
/// impl Kernels<f64> for Fused {
///     fn dot(&self, _: &(), x: &[f64], y: &[f64]) -> f64 {
///         x.iter().zip(y).fold(0.0, |sum, (x, y)| x.mul_add(*y, sum))
///     }
/// }
/// assert_eq!(Fused.dot(&(), &[1.0, 2.0], &[3.0, 4.0]), 11.0);
/// ```
pub trait Kernels<F: Field>: Sync {
    /// Block sizes that suit these kernels.
    fn blocking(&self) -> Blocking {
        Blocking::default()
    }

    /// Σ conj(xᵢ)·yᵢ
    #[inline(always)]
    fn dot(&self, context: &F::Context, x: &[F], y: &[F]) -> F {
        plain::dot(context, x, y)
    }

    /// `y += a·x`
    #[inline(always)]
    fn add_multiple(&self, y: &mut [F], a: &F, x: &[F]) {
        plain::add_multiple(y, a, x);
    }

    /// Updates `y` with `Ax`.
    #[inline(always)]
    fn matvec(&self, y: &mut [F], update: Update, a: Factor<F>, x: &[F]) {
        plain::matvec(y, update, a, x);
    }

    /// `y = Ax` for Hermitian `A`, of which only the lower triangle is read.
    #[inline(always)]
    fn hermitian_matvec(&self, y: &mut [F], a: View<F>, x: &[F]) {
        plain::hermitian_matvec(y, a, x);
    }

    /// `A -= xy*`
    #[inline(always)]
    fn subtract_outer(&self, a: ViewMut<F>, x: &[F], y: &[F]) {
        plain::subtract_outer(a, x, y);
    }

    /// `A -= xy* + yx*` in the lower triangle.
    #[inline(always)]
    fn subtract_hermitian_outer(&self, a: ViewMut<F>, x: &[F], y: &[F]) {
        plain::subtract_hermitian_outer(a, x, y);
    }

    /// Updates `C` with `AB`.
    fn product(&self, c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>) {
        plain::product(c, update, a, b);
    }

    /// `C = AB` for the operator `*`, which may spend more time on the last bits than the solvers would.
    fn accurate_product(&self, c: ViewMut<F>, a: Factor<F>, b: Factor<F>) {
        self.product(c, Update::Set, a, b);
    }

    /// Updates `C` with `AB`, of which only `bits` bits are needed. With α and β the largest real or imaginary parts in row i
    /// of A and column j of B, and k terms in the sum, each part of (AB)ᵢⱼ may be off by k·αβ·2^(3-bits).
    fn truncated_product(&self, c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>, _bits: u32) {
        self.product(c, update, a, b);
    }

    /// `C -= AB*` in the lower triangle of the square `C`, as in a rank-2k update. The rest of `C` may change too.
    fn subtract_lower_product(&self, c: ViewMut<F>, a: View<F>, b: View<F>) {
        plain::subtract_lower_product(c, a, b);
    }

    /// Applies rotation `j` to the columns `j` and `j + 1`, for each `j` in turn.
    fn rotate_columns(&self, a: ViewMut<F>, rotations: &[Rotation<F::Real>]) {
        plain::rotate_columns(a, rotations);
    }

    /// `A = AH` for each reflector in turn.
    #[inline(always)]
    fn reflect_columns(&self, a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        plain::reflect_columns(a, reflectors);
    }

    /// `A = HA` for each reflector in turn.
    #[inline(always)]
    fn reflect_rows(&self, a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        plain::reflect_rows(a, reflectors);
    }
}

/// The kernels with no override.
#[derive(Clone, Copy, Debug)]
pub struct Plain;

impl<F: Field> Kernels<F> for Plain {}

/// Updates `C` with `AB`, using the kernels of `F`.
#[inline]
pub fn multiply<'a, F: Field>(c: ViewMut<F>, update: Update, a: impl Into<Factor<'a, F>>, b: impl Into<Factor<'a, F>>) {
    F::kernels().product(c, update, a.into(), b.into());
}

/// Updates `y` with `Ax`, using the kernels of `F`.
#[inline]
pub fn matvec<'a, F: Field>(y: &mut [F], update: Update, a: impl Into<Factor<'a, F>>, x: &[F]) {
    F::kernels().matvec(y, update, a.into(), x);
}

/// The threads worth using for `work` multiply-adds of hardware floats. Small jobs do not start the thread pool.
#[doc(hidden)]
#[inline]
pub fn threads_for(work: usize) -> usize {
    const PER_THREAD: usize = 1 << 18;
    if work < 2 * PER_THREAD { 1 } else { rayon::current_num_threads().min(work / PER_THREAD) }
}

/// Whether numbers live on the heap, so that a call of a kernel costs nothing beside the arithmetic.
#[doc(hidden)]
pub const fn is_software<F>() -> bool {
    std::mem::needs_drop::<F>()
}

/// `work` operations of `F`, in multiply-adds of hardware floats.
#[doc(hidden)]
#[inline]
pub fn cost<F>(work: usize) -> usize {
    work.saturating_mul(if is_software::<F>() { 64 } else { 1 })
}

/// Runs `job` on a thread of the pool if it is large, so that its many short forks need not each wake the pool.
#[doc(hidden)]
#[inline]
pub fn in_pool<T: Send>(work: usize, job: impl FnOnce() -> T + Send) -> T {
    if threads_for(work / 16) > 1 { rayon::scope(|_| job()) } else { job() }
}

/// Runs both jobs, side by side if there is enough `work`.
#[doc(hidden)]
#[inline]
pub fn both<A: Send, B: Send>(work: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if threads_for(work) > 1 { rayon::join(a, b) } else { (a(), b()) }
}

/// Calls `work(first column, block)` on `parts` blocks of columns, in parallel.
#[doc(hidden)]
pub fn for_column_blocks<F: Send>(a: ViewMut<F>, parts: usize, work: &(impl Fn(usize, ViewMut<F>) + Sync)) {
    fn split<F: Send>(first: usize, a: ViewMut<F>, parts: usize, work: &(impl Fn(usize, ViewMut<F>) + Sync)) {
        if parts <= 1 || a.cols() <= 1 {
            return work(first, a);
        }
        let middle = a.cols() * (parts / 2) / parts;
        let (left, right) = a.split_columns(middle);
        rayon::join(|| split(first, left, parts / 2, work), || split(first + middle, right, parts - parts / 2, work));
    }
    split(0, a, parts, work);
}

fn assert_product_shapes<F>(c: &ViewMut<F>, a: Factor<F>, b: Factor<F>) {
    assert!(c.rows() == a.rows() && a.cols() == b.rows() && b.cols() == c.cols(), "the shapes do not fit a product");
}
