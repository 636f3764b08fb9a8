//! The Jordan form, from the kernels of the powers of A - λI.

use crate::eigenbasis::integral;
use crate::{Exact, ExactField, Spectrum};
use eigenfield_core::{Complex, Field, Matrix, Ordered, Result};
use eigenfield_linalg::factor::{kernel, rank};

/// One block of a Jordan form.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JordanBlock {
    /// Its eigenvalue. A block of a real form stands for a + bi with b > 0 and for its conjugate.
    pub eigenvalue: Exact,
    /// Its rows.
    pub size: usize,
}

/// AP = PJ, with ones above the diagonal of J. The blocks ascend by eigenvalue, and then descend by size.
///
/// ```
/// use eigenfield::exact::{Jordan, Surd};
/// use eigenfield::matrix;
///
/// let jordan = Jordan::new(&matrix![Surd::from(3), Surd::from(1); Surd::from(-1), Surd::from(1)])?;
/// assert_eq!((jordan.blocks()[0].eigenvalue.re.to_string(), jordan.blocks()[0].size), ("2".into(), 2));
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Jordan {
    j: Matrix<Exact>,
    p: Matrix<Exact>,
    blocks: Vec<JordanBlock>,
    is_real: bool,
}

/// The chains of N = A - λI, longest first, each from its eigenvector up. Together they have `count` vectors.
fn chains(shifted: &Matrix<Exact>, count: usize) -> Result<Vec<Vec<Exact>>> {
    let context = shifted.context();
    let n = shifted.rows();
    let mut power = shifted.clone();
    let mut kernels = vec![Matrix::zeros_in(context, n, 0), kernel(shifted)?];
    while kernels[kernels.len() - 1].cols() < count {
        power *= shifted;
        kernels.push(kernel(&power)?);
    }
    let mut chains: Vec<Vec<Exact>> = Vec::new();
    for length in (1..kernels.len()).rev() {
        // A new chain starts outside the next smaller kernel and the longer chains.
        let mut taken = kernels[length - 1].as_slice().to_vec();
        chains.iter().for_each(|chain| taken.extend_from_slice(&chain[(length - 1) * n..length * n]));
        for top in kernels[length].columns() {
            let wider = [&taken[..], top].concat();
            if rank(&Matrix::from_column_major(context, n, wider.len() / n, wider.clone())?)? * n == wider.len() {
                let top = Matrix::from_column_major(context, n, 1, top.to_vec())?;
                let descending: Vec<_> = std::iter::successors(Some(top), |x| Some(shifted * x)).take(length).collect();
                let chain = descending.into_iter().rev().flat_map(Matrix::into_vec).collect();
                chains.push(integral(&Matrix::from_column_major(context, n * length, 1, chain)?)?.into_vec());
                taken = wider;
            }
        }
    }
    Ok(chains)
}

impl Jordan {
    /// The Jordan form of `a`.
    ///
    /// # Errors
    /// If the matrix is not square, an eigenvalue has no closed form, or the budget is exceeded.
    pub fn new<F: ExactField>(a: &Matrix<F>) -> Result<Self> {
        let spectrum = Spectrum::new(a)?;
        let a = spectrum.matrix();
        let n = a.rows();
        let mut entries = Vec::new();
        let mut blocks = Vec::new();
        for eigenvalue in spectrum.eigenvalues() {
            let value = eigenvalue.closed_form()?;
            for chain in chains(&a.clone().shifted(value), eigenvalue.algebraic)? {
                blocks.push(JordanBlock { eigenvalue: value.clone(), size: chain.len() / n });
                entries.extend(chain);
            }
        }
        let is_real = a.iter().all(|z| z.im.is_zero());
        Ok(Self::assembled(Matrix::from_column_major(a.context(), n, n, entries)?, blocks, is_real, false))
    }

    fn assembled(p: Matrix<Exact>, blocks: Vec<JordanBlock>, is_real: bool, pairs: bool) -> Self {
        let mut j = Matrix::<Exact>::zeros_in(p.context(), p.rows(), p.rows());
        let mut first = 0;
        for JordanBlock { eigenvalue, size } in &blocks {
            let stride = 1 + usize::from(pairs && !eigenvalue.im.is_zero());
            for k in (first..first + size).step_by(stride) {
                j[(k, k)] = eigenvalue.clone();
                if stride == 2 {
                    let [a, b] = [&eigenvalue.re, &eigenvalue.im].map(|part| Complex::from_real(part.clone()));
                    [j[(k, k)], j[(k, k + 1)], j[(k + 1, k)], j[(k + 1, k + 1)]] =
                        [a.clone(), b.clone(), b.negated(), a];
                }
            }
            (first + stride..first + size).for_each(|k| j[(k - stride, k)] = Exact::one_in(p.context()));
            first += size;
        }
        Self { j, p, blocks, is_real }
    }

    /// The real form of a real matrix, which has [a b; -b a] for each pair a ± bi, with the 2×2 identity above it in a chain.
    /// `None` if the matrix is not real.
    pub fn to_real(&self) -> Option<Self> {
        if self.p.iter().all(|z| z.im.is_zero()) {
            return self.is_real.then(|| self.clone());
        }
        let mut entries = Vec::new();
        let mut blocks = Vec::new();
        let mut columns = self.p.columns();
        for block in self.blocks.iter().filter(|_| self.is_real) {
            let chain: Vec<_> = columns.by_ref().take(block.size).collect();
            let is_pair = !block.eigenvalue.im.is_zero();
            if block.eigenvalue.im.is_below_zero() {
                continue;
            }
            for x in chain {
                let parts = x.iter().map(|z| &z.re).chain(x.iter().map(|z| &z.im).filter(|_| is_pair));
                entries.extend(parts.cloned().map(Complex::from_real));
            }
            blocks.push(JordanBlock { size: block.size << usize::from(is_pair), ..block.clone() });
        }
        let p = Matrix::from_column_major(self.p.context(), self.p.rows(), self.p.rows(), entries).ok()?;
        Some(Self::assembled(p, blocks, true, true))
    }

    /// J
    pub fn j(&self) -> &Matrix<Exact> {
        &self.j
    }

    /// P, whose columns are the chains of generalised eigenvectors.
    pub fn p(&self) -> &Matrix<Exact> {
        &self.p
    }

    /// The blocks, in the order of J.
    pub fn blocks(&self) -> &[JordanBlock] {
        &self.blocks
    }
}
