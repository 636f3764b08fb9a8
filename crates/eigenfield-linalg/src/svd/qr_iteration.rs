//! The singular values of a bidiagonal matrix, each to high relative accuracy (Demmel and Kahan, 1990).
//!
//! It is the implicit QR algorithm on BᵀB, done on B. A sweep runs from the large end, and without a shift, and so without
//! any subtraction, while a shift would drown the smallest value.
//!
//! LAPACK: `dbdsqr`.

use crate::factor::givens::givens;
use crate::range::{no_convergence, sweep_limit};
use eigenfield_core::kernels::Rotation;
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Result, formula};

/// Every so many sweeps without a deflation, the large end of the block is looked for again.
const ORIENTATION_PERIOD: usize = 16;
/// The zero shift is used once the smallest value is below the largest by this factor times the order. A shifted sweep
/// has errors of the size of the largest.
const ZERO_SHIFT_RATIO: i64 = 16;

fn zero_shift_sweep<R: Approximate>(d: &mut [R], e: &mut [R]) -> Result<()> {
    // The cosine of the last rotation from the right, and the last rotation from the left.
    let mut cosine = d[0].constant(1);
    let mut left = Rotation { c: d[0].constant(1), s: d[0].constant(0) };
    for i in 0..e.len() {
        let (c, s, r) = givens(&d[i].times(&cosine), &e[i])?;
        if i > 0 {
            e[i - 1].set_mul(&left.s, &r);
        }
        let (left_c, left_s, length) = givens(&left.c.times(&r), &d[i + 1].times(&s))?;
        cosine = c;
        left = Rotation { c: left_c, s: left_s };
        d[i] = length;
    }
    let last = e.len();
    let corner = d[e.len()].times(&cosine);
    d[last] = corner.times(&left.c);
    e[last - 1] = corner.times(&left.s);
    Ok(())
}

fn shifted_sweep<R: Approximate>(d: &mut [R], e: &mut [R], shift: &R) -> Result<()> {
    // (d₁² - σ²)/d₁ and e₁ are the direction of the first column of BᵀB - σ²I.
    let mut x = formula!((d[0] - shift) * ((d[0] + shift) / d[0]));
    let mut bulge = e[0].clone();
    for i in 0..e.len() {
        let (c, s, r) = givens(&x, &bulge)?;
        if i > 0 {
            e[i - 1] = r;
        }
        let above = formula!(c * d[i] + s * e[i]);
        let beside = formula!(c * e[i] - s * d[i]);
        let below = c.times(&d[i + 1]);
        let (c, s, r) = givens(&above, &s.times(&d[i + 1]))?;
        d[i] = r;
        x = formula!(c * beside + s * below);
        d[i + 1] = formula!(c * below - s * beside);
        if let Some(next) = e.get_mut(i + 1) {
            bulge.set_mul(&s, next);
            next.mul_in(&c);
        }
    }
    e[e.len() - 1] = x;
    Ok(())
}

/// The smaller singular value of [f g; 0 h].
fn smaller_value<R: Approximate>(f: &R, g: &R, h: &R) -> R {
    let context = f.context();
    let [f, h] = [f, h].map(R::absolute);
    let [sum, difference] = [f.plus(&h), f.minus(&h)].map(|x| vector::norm(&context, &[x, g.clone()]));
    formula!(f / (sum + difference) * h * 2)
}

/// Leaves the singular values in `d`, unsorted.
pub(super) fn solve<R: Approximate>(context: &R::Context, d: &mut [R], e: &mut [R]) -> Result<()> {
    let ulp = R::ulp(context);
    let floor = R::safe_minimum(context);
    let limit = sweep_limit::<R>(context) + 2 * d.len();
    let mut end = d.len();
    let mut sweeps: usize = 0;
    let mut oriented_from = d.len();
    'blocks: while end > 1 {
        let start = (1..end).rev().find(|&k| !e[k - 1].outweighs(&floor)).unwrap_or(0);
        if start + 1 == end {
            end = start;
            sweeps = 0;
            continue;
        }
        let d = &mut d[start..end];
        let e = &mut e[start..end - 1];
        let last = e.len();
        if end <= oriented_from || (sweeps + 1).is_multiple_of(ORIENTATION_PERIOD) {
            oriented_from = start;
            if d[last].outweighs(&d[0]) {
                d.reverse();
                e.reverse();
            }
        }
        // μ bounds the smallest singular value of the leading block, within √n.
        let mut mu = d[0].absolute();
        let mut least = d[0].absolute();
        for k in 0..last {
            let size = e[k].absolute();
            let beside = if k + 1 == last { mu.clone().larger(d[last].absolute()) } else { mu.clone() };
            if size <= ulp.times(&beside) {
                e[k] = ulp.constant(0);
                sweeps = 0;
                continue 'blocks;
            }
            mu = formula!(d[k + 1].absolute() * (mu / (mu + size)));
            least = least.smaller(mu.clone());
        }
        sweeps += 1;
        if sweeps > limit {
            return Err(no_convergence("the QR algorithm for singular values", limit));
        }
        let largest = vector::largest_part(context, d).larger(vector::largest_part(context, e));
        match formula!(least * ulp.constant(ZERO_SHIFT_RATIO * d.len() as i64)) <= largest {
            true => zero_shift_sweep(d, e)?,
            false => shifted_sweep(d, e, &smaller_value(&d[last - 1], &e[last - 1], &d[last]))?,
        }
    }
    d.iter_mut().for_each(|x| *x = x.absolute());
    Ok(())
}
