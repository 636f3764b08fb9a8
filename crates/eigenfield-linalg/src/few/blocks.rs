//! The block triangular form of a reducible matrix or pencil, whose eigenvalues are those of its diagonal blocks.

use super::problem::{Coefficient, Problem};
use crate::graph::strong_components;
use crate::operator::Sparse;
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Error, ErrorKind, Normed, Result, Rounded, formula};

/// A symmetric permutation to block lower triangular form, with irreducible diagonal blocks.
#[derive(Clone)]
pub struct BlockTriangular {
    /// The ascending indices of each block.
    blocks: Vec<Vec<usize>>,
}

impl BlockTriangular {
    /// `None` if the problem is irreducible.
    pub fn new<F: Rounded>(a: &Sparse<F>, b: Option<&Sparse<F>>) -> Option<Self> {
        let mut in_row = vec![Vec::new(); a.rows()];
        let mut in_column = in_row.clone();
        for (i, j, _) in [a].into_iter().chain(b).flat_map(Sparse::nonzeros) {
            in_row[i].push(j as u32);
            in_column[j].push(i as u32);
        }
        let neighbour = |lists: &[Vec<u32>], vertex: usize, k: usize| Some((*lists[vertex].get(k)? as usize, k + 1));
        let blocks = strong_components(a.rows(), &|j, k| neighbour(&in_column, j, k), &|i, k| neighbour(&in_row, i, k));
        (blocks.len() > 1).then_some(Self { blocks })
    }

    /// The ascending indices of each block.
    pub fn blocks(&self) -> &[Vec<usize>] {
        &self.blocks
    }

    /// The form of the adjoint, which has the same blocks in reverse.
    #[must_use]
    pub fn adjoint(&self) -> Self {
        Self { blocks: self.blocks.iter().rev().cloned().collect() }
    }

    /// Extends an eigenvector of one diagonal block to one of the whole problem, by forward substitution.
    ///
    /// # Errors
    /// If that overflows, or needs the factors of a block that is costly to factor.
    pub fn extend<F: Rounded>(&self, problem: &Problem<F>, block: usize, value: &F, own: &[F]) -> Result<Vec<F>> {
        let context = &problem.context;
        let (a, b) = problem.entries()?;
        let zero = F::zero_in(context);
        let mut x = vec![zero.clone(); a.rows()];
        let mut support = self.blocks[block].clone();
        support.iter().zip(own).for_each(|(&i, own)| x[i].set(own));
        let max_exponent = F::Real::exponent_range(context).1 / 4;
        for indices in &self.blocks[block + 1..] {
            let product = |matrix: &Sparse<F>, i: usize| {
                matrix.row(i).fold(zero.clone(), |sum, (j, entry)| formula!(entry * x[j] + sum))
            };
            let right_side = |&i: &usize| b.map_or(zero.clone(), |b| product(b, i).times(value)).minus(&product(a, i));
            let mut part: Vec<F> = indices.iter().map(right_side).collect();
            if part.iter().all(F::is_zero) {
                continue;
            }
            solve_block(problem, indices, value, &mut part)?;
            part.iter().try_for_each(F::validate)?;
            let exponent = part.iter().filter_map(exponent_of).max().unwrap_or(0);
            indices.iter().zip(part).for_each(|(&i, entry)| x[i] = entry);
            support.extend(indices);
            if exponent > max_exponent {
                support.iter().for_each(|&i| x[i] = times_power(&x[i], -exponent));
                support.retain(|&i| !x[i].is_zero());
            }
        }
        let length = vector::norm(context, &x);
        vector::unscale(&mut x, &length);
        Ok(x)
    }
}

/// x ← (A - λB)⁻¹x on one diagonal block. Where λ is an eigenvalue of this block too, a rounding error replaces the zero pivot.
fn solve_block<F: Rounded>(problem: &Problem<F>, indices: &[usize], value: &F, x: &mut [F]) -> Result<()> {
    let (a, b) = problem.entries()?;
    if let [i] = *indices {
        let diagonal = |matrix: &Sparse<F>| matrix.get(i, i).cloned().unwrap_or_else(|| value.constant(0));
        let shift = b.map_or_else(|| value.clone(), |b| diagonal(b).times(value));
        let ulp = problem.ulp();
        let floor = formula!((problem.norm_at(&value.magnitude()) * ulp + shift.magnitude()) * ulp);
        let pivot = diagonal(a).minus(&shift);
        x[0].div_in(&if pivot.magnitude() > floor { pivot } else { F::from_real(floor) });
        return Ok(());
    }
    let a = a.principal_submatrix(indices);
    let b = b.map(|b| b.principal_submatrix(indices));
    let block =
        Problem::new(Coefficient::of(&a)?, b.as_ref().map(Coefficient::of).transpose()?, problem.limits.clone())?;
    if !block.is_cheap_to_factor() {
        return Err(Error::new(ErrorKind::Limit, "a diagonal block is too costly to factor"));
    }
    block.factor(value)?.solve(x);
    Ok(())
}
