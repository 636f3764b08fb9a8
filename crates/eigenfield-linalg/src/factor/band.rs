//! Pivoted LU of a band matrix.
//!
//! LAPACK: `dgbtrf` and `dgbtrs`.

use super::lu::best_pivot;
use eigenfield_core::{Field, Matrix, Normed};

/// On a shorter vector, calling the kernel costs more than it saves.
const SHORTEST_KERNEL_CALL: usize = 16;

/// A - μI = PLU within a band, which pivoting widens above the diagonal by the lower bandwidth.
pub(crate) struct BandLu<F: Field> {
    /// Entry (i, j) lies in row `above + i - j` of column j. The diagonal holds the reciprocals of the pivots.
    packed: Matrix<F>,
    above: usize,
    /// Row j was exchanged with row j + `offsets[j]`.
    offsets: Vec<u32>,
    zero_pivot: Option<usize>,
}

/// `y += a·x`, without the cost of a kernel call on the short columns of narrow bands.
#[inline(always)]
pub(crate) fn add_multiple<F: Field>(y: &mut [F], a: &F, x: &[F]) {
    if x.len() >= SHORTEST_KERNEL_CALL {
        F::kernels().add_multiple(y, a, x);
    } else {
        y.iter_mut().zip(x).for_each(|(y, x)| y.add_mul(a, x));
    }
}

impl<F: Normed> BandLu<F> {
    /// Factors A - μI, where row `upper + i - j` of column j of `band` holds aᵢⱼ.
    /// Pivots smaller than `floor` are raised to it, which keeps solves finite when μ is an eigenvalue.
    pub(crate) fn new(band: &Matrix<F>, upper: usize, shift: &F, floor: Option<&F::Real>) -> Self {
        let context = band.context();
        let n = band.cols();
        let lower = band.rows() - upper - 1;
        let above = lower + upper;
        let height = 2 * lower + upper + 1;
        let mut packed = Matrix::<F>::zeros_in(context, height, n);
        for (to, from) in packed.as_mut_slice().chunks_exact_mut(height).zip(band.columns()) {
            to[lower..].iter_mut().zip(from).for_each(|(to, from)| to.set(from));
            to[above].sub_in(shift);
        }
        let mut offsets = Vec::with_capacity(n);
        let mut zero_pivot = None;
        let mut last_column = 0;
        let one = F::one_in(context);
        let mut factor = F::zero_in(context);
        for j in 0..n {
            let (done, rest) = packed.as_mut_slice().split_at_mut((j + 1) * height);
            let column = &mut done[j * height + above..][..=lower.min(n - 1 - j)];
            let offset = best_pivot(column);
            column.swap(0, offset);
            offsets.push(offset as u32);
            last_column = last_column.max(j + offset + upper).min(n - 1);
            let (pivot, multipliers) = column.split_first_mut().expect("the column holds the diagonal");
            if pivot.is_zero() {
                zero_pivot.get_or_insert(j);
            }
            match floor {
                Some(floor) if pivot.magnitude() < *floor => *pivot = F::from_real(floor.clone()),
                _ if pivot.is_zero() => continue,
                _ => {}
            }
            *pivot = one.over(pivot);
            multipliers.iter_mut().for_each(|x| x.mul_in(pivot));
            for (step, column) in rest.chunks_exact_mut(height).take(last_column - j).enumerate() {
                let column = &mut column[above - step - 1..][..=multipliers.len()];
                column.swap(0, offset);
                factor.set(&column[0]);
                factor.negate();
                add_multiple(&mut column[1..], &factor, multipliers);
            }
        }
        Self { packed, above, offsets, zero_pivot }
    }

    /// Solves with the leading block of U that has the order of `x`.
    fn back_substitute(&self, x: &mut [F]) {
        let mut factor = F::zero_in(self.packed.context());
        for j in (0..x.len()).rev() {
            let column = self.packed.column(j);
            let len = self.above.min(j);
            x[j].mul_in(&column[self.above]);
            factor.set(&x[j]);
            factor.negate();
            add_multiple(&mut x[j - len..j], &factor, &column[self.above - len..self.above]);
        }
    }

    /// x ← (A - μI)⁻¹x
    pub(crate) fn solve(&self, x: &mut [F]) {
        let n = x.len();
        let lower = self.packed.rows() - self.above - 1;
        let mut factor = F::zero_in(self.packed.context());
        for (j, (column, &offset)) in self.packed.columns().zip(&self.offsets).enumerate() {
            x.swap(j, j + offset as usize);
            factor.set(&x[j]);
            factor.negate();
            let len = lower.min(n - 1 - j);
            add_multiple(&mut x[j + 1..][..len], &factor, &column[self.above + 1..][..len]);
        }
        self.back_substitute(x);
    }

    /// A vector that A - μI maps to zero, if a pivot was exactly zero.
    pub(crate) fn null_vector(&self) -> Option<Vec<F>> {
        let context = self.packed.context();
        let j = self.zero_pivot?;
        let mut x = vec![F::zero_in(context); self.packed.cols()];
        for i in j.saturating_sub(self.above)..j {
            x[i] = self.packed[(self.above + i - j, j)].negated();
        }
        self.back_substitute(&mut x[..j]);
        x[j] = F::one_in(context);
        Some(x)
    }
}
