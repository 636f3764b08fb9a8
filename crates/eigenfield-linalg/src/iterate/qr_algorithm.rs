//! The QR algorithm as a textbook states it: factor A - μI = QR, and go on with RQ + μI (Francis; Kublanovskaya, 1961).

use super::convergence::Iterate;
use super::gram_schmidt::{Orthogonal, padded};
use super::stop::{Criterion, Steps, Stop, in_step};
use super::transform::mirror_lower;
use super::{HessenbergMethod, HessenbergSteps, QrMethod, QrSteps};
use crate::factor::Lu;
use crate::range::unit_roundoff;
use crate::shift::wilkinson;
use eigenfield_core::vector::{self, Norm};
use eigenfield_core::{Complex, Field, Matrix, Normed, Ordered, Result, formula, memory};
use std::ops::Range;

/// The shift of each QR step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shift<F> {
    /// No shift.
    None,
    /// Always this one.
    Fixed(F),
    /// The last diagonal entry.
    Rayleigh,
    /// The eigenvalue of the trailing 2×2 block nearest the corner, and the lower one at a tie.
    /// Where a real block has none, the last diagonal entry.
    Wilkinson,
    /// The same, with the upper one at a tie.
    WilkinsonUpper,
    /// Both eigenvalues of the trailing 2×2 block at once: A² - sA + tI = QR with its trace s and determinant t, and then
    /// A ← Q*AQ, which stays real. A block of order 2 takes Wilkinson's shift instead.
    Francis,
}

/// A - μI = QR, then A ← RQ + μI.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct QrAlgorithmStep<F: Normed> {
    /// The number of the step, from 1.
    pub k: usize,
    /// μ
    pub shift: F,
    /// s and t of a double step, whose `shift` is s/2, and whose R is that of A² - sA + tI.
    pub double_shift: Option<[F; 2]>,
    /// The rows and columns that the step worked on. Outside them Q is the identity.
    pub block: Range<usize>,
    /// Q, or in a root-free step U, whose columns are orthogonal in the previous weights.
    pub q: Matrix<F>,
    /// R, which has a unit diagonal in a root-free step.
    pub r: Matrix<F>,
    /// The new A, or in a root-free step the M of A = D^½ M D^-½, which has the same diagonal.
    pub a: Matrix<F>,
    /// The product of all Q so far.
    pub q_total: Matrix<F>,
    /// The diagonal of D in a root-free step.
    pub weights: Option<Vec<F::Real>>,
    /// The largest row sum of the entries that have yet to vanish. For a Hermitian matrix these are all off the diagonal.
    pub error: Norm<F::Real>,
    /// For a Hermitian matrix, how far an eigenvalue can be from its estimate, rounding aside: Gershgorin's bound
    /// [`error`](Self::error), plus the same for all that deflation has set to zero.
    pub error_bound: Option<Norm<F::Real>>,
    /// Whether the error has met the tolerance.
    pub converged: bool,
    /// False if it has, but an estimate is so near zero that the error leaves it few right digits, or none.
    pub is_resolved: bool,
    /// The diagonal. After convergence, the complex pairs of a real matrix stand in for their 2×2 blocks.
    pub eigenvalues: Vec<Complex<F::Real>>,
}

/// The explicit QR algorithm. By default it is unshifted, with Gram–Schmidt.
///
/// ```
/// use eigenfield::steps::{QrAlgorithm, Stop};
/// use eigenfield::matrix;
///
/// let a = matrix![1.0, -1.0, 0.0; -1.0, 1.0, 1.0; 0.0, 1.0, 1.0];
/// let fourth = QrAlgorithm::new().stop(Stop::after(4)).steps(&a)?.last().unwrap()?;
/// assert!((fourth.a[(0, 0)] - 41.0 / 17.0f64).abs() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct QrAlgorithm<F: Normed> {
    method: QrMethod,
    is_positive: bool,
    is_root_free: bool,
    reduces: bool,
    shift: Shift<F>,
    deflation: Option<F::Real>,
    stop: Stop<F::Real>,
}

impl<F: Normed> Default for QrAlgorithm<F> {
    fn default() -> Self {
        let method = QrMethod::default();
        let shift = Shift::None;
        let stop = Stop::default();
        Self { method, is_positive: false, is_root_free: false, reduces: false, shift, deflation: None, stop }
    }
}

impl<F: Normed> QrAlgorithm<F> {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How each step is factored.
    pub fn method(mut self, method: QrMethod) -> Self {
        self.method = method;
        self
    }

    /// Whether the diagonal of each R is made positive.
    pub fn positive(mut self, wanted: bool) -> Self {
        self.is_positive = wanted;
        self
    }

    /// Whether to keep the square roots apart as weights, so that the steps stay rational.
    /// Where a rounded field's range would not hold them, a step moves them into the matrix and is an ordinary one.
    pub fn root_free(mut self, wanted: bool) -> Self {
        self.is_root_free = wanted;
        self
    }

    /// Whether to reduce to Hessenberg form first.
    pub fn reduce(mut self, wanted: bool) -> Self {
        self.reduces = wanted;
        self
    }

    /// The shift.
    pub fn shift(mut self, shift: Shift<F>) -> Self {
        self.shift = shift;
        self
    }

    /// Splits the matrix where all that couples two blocks is at most `tolerance`, and goes on with the last block
    /// that is not finished.
    pub fn deflate(mut self, tolerance: F::Real) -> Self {
        self.deflation = Some(tolerance);
        self
    }

    /// When to stop, judged by [`QrAlgorithmStep::error`]. At least one step is taken, unless none is asked for.
    pub fn stop(mut self, stop: Stop<F::Real>) -> Self {
        self.stop = stop;
        self
    }

    /// The steps on `a`.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, or the reduction fails.
    pub fn steps(self, a: &Matrix<F>) -> Result<Steps<'static, QrAlgorithmStep<F>>> {
        let context = a.context();
        let n = crate::operator::checked_order(a)?;
        memory::ensure_matrices::<F>(context, 12, n, n)?;
        let (total, m) = match self.reduces {
            true => HessenbergSteps::new(a, HessenbergMethod::default())?
                .finish()
                .map_err(|error| error.at("the reduction"))?,
            false => (Matrix::identity_in(context, n), a.view().to_matrix(context)),
        };
        let criterion = Criterion::new(&self.stop, &a.largest_part(), n);
        let weights = self.is_root_free.then(|| vec![F::Real::one_in(context); n]);
        let advice = match (&self.shift, &self.deflation) {
            (Shift::Wilkinson | Shift::WilkinsonUpper | Shift::Francis, Some(_)) => "try another shift, or more steps",
            (Shift::Wilkinson | Shift::WilkinsonUpper | Shift::Francis, None) => {
                "the shift serves only the last block: try deflation"
            }
            _ => "eigenvalues of equal modulus need a shift: try Wilkinson's, with deflation",
        };
        let is_hermitian = a.is_hermitian();
        let dropped = Vec::new();
        let mut state =
            State { is_hermitian, options: self, original: a.clone(), m, total, weights, dropped, criterion, k: 0 };
        Ok(Steps::new(move || {
            if !state.criterion.goes_on(state.k, advice)? {
                return Ok(None);
            }
            state.k += 1;
            state.advance().map(Some).map_err(in_step(state.k))
        }))
    }
}

struct State<F: Normed> {
    options: QrAlgorithm<F>,
    original: Matrix<F>,
    m: Matrix<F>,
    total: Matrix<F>,
    weights: Option<Vec<F::Real>>,
    /// The largest row sum of what each deflation has set to zero in a Hermitian matrix.
    dropped: Vec<Norm<F::Real>>,
    is_hermitian: bool,
    criterion: Criterion<F::Real>,
    k: usize,
}

impl<F: Normed> State<F> {
    fn iterate(&self) -> Iterate<'_, F> {
        Iterate { m: &self.m, weights: self.weights.as_deref(), is_hermitian: self.is_hermitian }
    }

    /// Sets small couplings to zero, and returns the last block that has work left.
    fn deflate(&mut self) -> Range<usize> {
        let n = self.m.rows();
        let Some(tolerance) = &self.options.deflation else { return 0..n };
        let splits =
            |k: &usize| (*k..n).all(|i| (0..*k).all(|j| self.iterate().row_sum(i, j..j + 1).is_at_most(tolerance)));
        let cuts: Vec<usize> = (0..=n).filter(splits).collect();
        let zero = F::zero_in(self.m.context());
        let before = self.m.clone();
        for &k in &cuts {
            self.m.block_mut(k..n, 0..k).fill(&zero);
            if self.is_hermitian {
                self.m.block_mut(0..k, k..n).fill(&zero);
            }
        }
        if self.is_hermitian && self.m != before {
            self.dropped.push(Iterate { m: &(before - &self.m), ..self.iterate() }.error());
        }
        let is_finished = |block: &Range<usize>| {
            block.len() == 1 || (block.len() == 2 && self.iterate().is_complex_pair(block.start))
        };
        cuts.windows(2).map(|pair| pair[0]..pair[1]).rfind(|block| !is_finished(block)).unwrap_or(0..n)
    }

    /// By Weyl's inequality, each deflation has moved the eigenvalues by no more than it dropped.
    fn error_bound(&self, error: &Norm<F::Real>) -> Result<Norm<F::Real>> {
        let zero = F::Real::zero_in(self.m.context());
        let mut terms = self.dropped.iter().chain([error]);
        if !self.iterate().lacks_roots() {
            return terms.try_fold(zero, |sum, term| Ok(sum.plus(&term.value()?))).map(Norm::from_value);
        }
        // Cauchy–Schwarz, to stay free of roots.
        let sum = terms.fold(zero, |sum, term| sum.plus(&term.squared()));
        Ok(Norm::from_square(sum.times(&sum.constant(self.dropped.len() as i64 + 1))))
    }

    fn choose_shift(&self, block: &Range<usize>) -> Result<F> {
        let m = &self.m;
        let last = block.end - 1;
        let corner = &m[(last, last)];
        Ok(match &self.options.shift {
            Shift::None => F::zero_in(m.context()),
            Shift::Fixed(shift) => shift.clone().adopt(m.context()),
            Shift::Francis if block.len() > 2 => formula!((m[(last - 1, last - 1)] + corner) / 2),
            rule @ (Shift::Wilkinson | Shift::WilkinsonUpper | Shift::Francis)
                if block.len() > 1 && !self.iterate().is_complex_pair(last - 1) =>
            {
                let shift = wilkinson([&m[(last - 1, last - 1)], &m[(last - 1, last)], &m[(last, last - 1)], corner])?;
                let shift = if self.is_hermitian { F::from_real(shift.re().clone()) } else { shift };
                let is_tie = m[(last - 1, last - 1)] == *corner;
                if is_tie && matches!(rule, Shift::WilkinsonUpper) { formula!(corner + corner - shift) } else { shift }
            }
            _ => corner.clone(),
        })
    }

    /// The trace and the determinant of the trailing 2×2 block, if the step is a double one.
    fn double_shift(&self, block: &Range<usize>) -> Option<[F; 2]> {
        if !matches!(self.options.shift, Shift::Francis) || block.len() <= 2 {
            return None;
        }
        let last = block.end - 1;
        let [a, b, c, d] = [(1, 1), (1, 0), (0, 1), (0, 0)].map(|(i, j)| &self.m[(last - i, last - j)]);
        Some([a.plus(d), formula!(a * d - b * c)])
    }

    /// What the step factors.
    fn shifted_block(&self, shift: &F, block: &Range<usize>) -> Matrix<F> {
        let a = self.m.submatrix(block.clone(), block.clone());
        match self.double_shift(block) {
            Some([s, t]) => (a.clone().shifted(&s) * a).shifted(&t.negated()),
            None => a.shifted(shift),
        }
    }

    /// UR of the shifted block, with the weights brought up to date.
    /// `None` if there are no weights, or if these or the product of all U would near the ends of a rounded field's range.
    fn factor_root_free(&mut self, shift: &F, block: &Range<usize>) -> Result<Option<(Matrix<F>, Matrix<F>)>> {
        let Some(mut weights) = self.weights.clone() else { return Ok(None) };
        let shifted = self.shifted_block(shift, block);
        let context = self.m.context();
        let mut basis = Orthogonal::new(context, block.len(), Some(weights[block.clone()].to_vec()));
        let coordinates: Result<Vec<Vec<F>>> = shifted.columns().map(|x| Ok(basis.push(x)?.0)).collect();
        weights.splice(block.clone(), basis.squares.iter().cloned());
        if let Some(ulp) = unit_roundoff::<F::Real>(context) {
            let is_safe = |x: &F::Real| x.times(x).is_moderate() || (*x >= ulp && x.times(&ulp) <= x.constant(1));
            let sizes = [&shifted, &self.total].map(Matrix::largest_part);
            if coordinates.is_err() || !weights.iter().chain(&sizes).all(is_safe) {
                return Ok(None);
            }
            // Only their ratios matter.
            let first = weights[0].clone();
            vector::unscale(&mut weights, &first);
        }
        let r = padded(context, block.len(), &coordinates?);
        weights.iter().try_for_each(Field::validate)?;
        self.weights = Some(weights);
        Ok(Some((basis.to_matrix(), r)))
    }

    /// QR of the shifted block, after M ← D^½ M D^-½ and D ← I.
    fn factor(&mut self, shift: &F, block: &Range<usize>) -> Result<(Matrix<F>, Matrix<F>)> {
        let context = self.m.context().clone();
        let n = self.m.rows();
        if let Some(weights) = &mut self.weights {
            let roots = weights.iter().map(Ordered::square_root).collect::<Result<Vec<_>>>()?;
            self.m = Matrix::from_fn_in(&context, n, n, |i, j| self.m[(i, j)].scaled(&roots[i].over(&roots[j])));
            for j in 0..n {
                let length = vector::try_norm(&context, self.total.column(j))?;
                vector::unscale(self.total.column_mut(j), &length);
            }
            weights.fill(F::Real::one_in(&context));
        }
        let steps = QrSteps::new(&self.shifted_block(shift, block), self.options.method)?;
        steps.positive(self.options.is_positive).finish_quietly()
    }

    fn advance(&mut self) -> Result<QrAlgorithmStep<F>> {
        let context = self.m.context().clone();
        let n = self.m.rows();
        let block = self.deflate();
        let shift = self.choose_shift(&block)?;
        let double_shift = self.double_shift(&block);
        let root_free = self.factor_root_free(&shift, &block)?;
        let is_unitary = root_free.is_none();
        let (small_q, small_r) = match root_free {
            Some(factors) => factors,
            None => self.factor(&shift, &block)?,
        };
        let mut r = self.m.clone().shifted(&shift);
        let mut q = Matrix::identity_in(&context, n);
        q.block_mut(block.clone(), block.clone()).copy_from(small_q.view());
        r.block_mut(block.clone(), block.clone()).copy_from(small_r.view());
        let inverse_q_times =
            |x: Matrix<F>| if is_unitary { Ok(small_q.adjoint_times(&x)) } else { Lu::new(small_q.clone())?.solve(x) };
        if double_shift.is_some() {
            let rows = inverse_q_times(self.m.submatrix(block.clone(), 0..n))?;
            self.m.block_mut(block.clone(), 0..n).copy_from(rows.view());
            self.m *= &q;
            r = Matrix::identity_in(&context, n);
            r.block_mut(block.clone(), block.clone()).copy_from(small_r.view());
        } else {
            if block.end < n {
                let beside = inverse_q_times(r.submatrix(block.clone(), block.end..n))?;
                r.block_mut(block.clone(), block.end..n).copy_from(beside.view());
            }
            self.m = (&r * &q).shifted(&shift.negated());
        }
        if self.is_hermitian && is_unitary {
            mirror_lower(&mut self.m);
        }
        self.total *= &q;
        self.m.validate().and(self.total.validate())?;
        self.deflate();
        let error = self.iterate().error();
        error.validate()?;
        let iterate = Iterate { m: &self.m, weights: self.weights.as_deref(), is_hermitian: self.is_hermitian };
        let converged = self.criterion.observe(&self.original, &error, || Ok(iterate.sizes_and_errors()))?;
        let is_resolved = self.criterion.is_resolved();
        let eigenvalues = self.iterate().estimates(converged)?;
        let a = self.m.clone();
        let q_total = self.total.clone();
        let weights = self.weights.clone();
        let k = self.k;
        let error_bound = self.is_hermitian.then(|| self.error_bound(&error)).transpose()?;
        Ok(QrAlgorithmStep {
            k,
            shift,
            double_shift,
            block,
            q,
            r,
            a,
            q_total,
            weights,
            error,
            error_bound,
            converged,
            is_resolved,
            eigenvalues,
        })
    }
}
