//! The factors of all fronts, and solving with them.

use super::front::{Front, Pivots};
use crate::factor::band::add_multiple;
use eigenfield_core::{Field, Normed, vector};

/// From this length on, the kernel for dot products is worth its call.
const MIN_KERNEL_LENGTH: usize = 16;

/// P(A - σB)Q = LDU with unit triangles, where Q = Pᵀ and U = L* if it is Hermitian.
#[derive(Clone, Debug)]
pub struct Factors<F: Field> {
    pub(super) triangles: Triangles<F>,
    pub(super) pivots: Pivots<F>,
    pub(super) context: F::Context,
}

/// L and U*, front after front and column after column. What concerns U is empty if U = L*.
#[derive(Clone, Debug)]
pub(super) struct Triangles<F> {
    /// The pivots and the order of each front.
    shapes: Vec<(u32, u32)>,
    rows: Vec<u32>,
    cols: Vec<u32>,
    lower: Vec<F>,
    upper: Vec<F>,
    widest: usize,
}

impl<F: Normed> Triangles<F> {
    pub(super) fn with_capacity(fill: usize, is_hermitian: bool) -> Self {
        let lower = Vec::with_capacity(fill);
        let upper = Vec::with_capacity(if is_hermitian { 0 } else { fill });
        Self { shapes: Vec::new(), rows: Vec::new(), cols: Vec::new(), lower, upper, widest: 0 }
    }

    pub(super) fn entries(&self) -> usize {
        self.lower.len() + self.upper.len()
    }

    /// Keeps the columns that a front has finished. `order` gives the unknown at each position.
    pub(super) fn keep(&mut self, front: &Front<F>, order: &[u32], is_hermitian: bool) {
        let n = front.order;
        let done = front.done;
        self.shapes.push((done as u32, n as u32));
        self.widest = self.widest.max(n);
        self.rows.extend(front.rows.iter().map(|&position| order[position as usize]));
        (0..done).for_each(|k| self.lower.extend_from_slice(&front.a[k * n..][k + 1..n]));
        if !is_hermitian {
            self.cols.extend(front.cols.iter().map(|&position| order[position as usize]));
            for (k, reciprocal) in front.pivots.reciprocals[front.pivots.reciprocals.len() - done..].iter().enumerate()
            {
                let factor = reciprocal.conjugate();
                self.upper.extend(front.w[k * n..][k + 1..n].iter().map(|w| w.times(&factor)));
            }
        }
    }
}

impl<F: Normed> Factors<F> {
    /// x ← (A - σB)⁻¹x
    pub fn solve(&self, x: &mut [F]) {
        let t = &self.triangles;
        let zero = F::zero_in(&self.context);
        let mut y = Vec::with_capacity(x.len());
        let mut local = vec![zero.clone(); t.widest];
        let mut factor = zero;
        F::vectorized(
            #[inline(always)]
            || {
                let mut rows = &t.rows[..];
                let mut lower = &t.lower[..];
                for &(done, n) in &t.shapes {
                    let done = done as usize;
                    let local = &mut local[..n as usize];
                    let own = rows.split_off(..local.len()).unwrap_or_default();
                    local.iter_mut().zip(own).for_each(|(local, &i)| local.set(&x[i as usize]));
                    for k in 0..done {
                        factor.set(&local[k]);
                        factor.negate();
                        let column = lower.split_off(..local.len() - k - 1).unwrap_or_default();
                        add_multiple(&mut local[k + 1..], &factor, column);
                    }
                    y.extend_from_slice(&local[..done]);
                    local.iter().zip(own).skip(done).for_each(|(local, &i)| x[i as usize].set(local));
                }
            },
        );
        let mixed = |(k, coupling): &(usize, F)| [coupling.conjugate().times(&y[k + 1]), coupling.times(&y[*k])];
        let mixed: Vec<[F; 2]> = self.pivots.couplings.iter().map(mixed).collect();
        y.iter_mut().zip(&self.pivots.reciprocals).for_each(|(y, reciprocal)| y.mul_in(reciprocal));
        for ((k, _), terms) in self.pivots.couplings.iter().zip(&mixed) {
            y[*k..].iter_mut().zip(terms).for_each(|(y, term)| y.add_in(term));
        }
        self.back_substitute(&y, x, &mut local);
    }

    /// x ← QU⁻¹y
    fn back_substitute(&self, mut y: &[F], x: &mut [F], local: &mut [F]) {
        let t = &self.triangles;
        let zero = F::zero_in(&self.context);
        let (mut cols, mut upper) =
            if t.cols.is_empty() { (&t.rows[..], &t.lower[..]) } else { (&t.cols[..], &t.upper[..]) };
        let mut sum = zero.clone();
        for &(done, n) in t.shapes.iter().rev() {
            let done = done as usize;
            let local = &mut local[..n as usize];
            let own = cols.split_off(cols.len() - local.len()..).unwrap_or_default();
            vector::copy(local, y.split_off(y.len() - done..).unwrap_or_default());
            local.iter_mut().zip(own).skip(done).for_each(|(local, &j)| local.set(&x[j as usize]));
            for k in (0..done).rev() {
                let row = upper.split_off(upper.len() + k + 1 - local.len()..).unwrap_or_default();
                let known = &local[k + 1..];
                if row.len() >= MIN_KERNEL_LENGTH {
                    sum = F::kernels().dot(&self.context, row, known);
                } else {
                    sum.set(&zero);
                    row.iter().zip(known).for_each(|(u, x)| sum.add_conj_mul(u, x));
                }
                local[k].sub_in(&sum);
                x[own[k] as usize].set(&local[k]);
            }
        }
    }

    /// Whether a column vanished, so that the matrix is singular, or is so to working precision.
    pub fn is_singular(&self) -> bool {
        !self.pivots.vanished.is_empty()
    }

    /// The columns that vanished.
    pub(crate) fn nullity(&self) -> usize {
        self.pivots.vanished.len()
    }

    /// The eigenvalues below σ, if the matrix is Hermitian.
    pub fn negative(&self) -> usize {
        self.pivots.negative
    }

    /// A vector that the matrix maps to zero, if it is singular in an exact field.
    pub(crate) fn null_vector(&self) -> Option<Vec<F>> {
        let first = *self.pivots.vanished.first().filter(|_| F::precision(&self.context).is_none())?;
        let mut x = vec![F::zero_in(&self.context); self.pivots.reciprocals.len()];
        let mut y = x.clone();
        let mut local = x[..self.triangles.widest].to_vec();
        y[first] = F::one_in(&self.context);
        self.back_substitute(&y, &mut x, &mut local);
        Some(x)
    }
}
