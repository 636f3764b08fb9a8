//! The singular values of a bidiagonal matrix, each to high relative accuracy (Demmel and Kahan, 1990).
//!
//! It is the implicit QR algorithm on BᵀB, done on B. A sweep runs from the large end, and without a shift, and so without
//! any subtraction, while a shift would drown the smallest value.

use crate::factor::givens::givens;
use crate::range::{no_convergence, sweep_limit};
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Result, formula};

fn unshifted_sweep<R: Approximate>(d: &mut [R], e: &mut [R]) -> Result<()> {
    let (mut cosine, mut left) = (d[0].constant(1), (d[0].constant(1), d[0].constant(0)));
    for i in 0..e.len() {
        let (c, s, r) = givens(&d[i].times(&cosine), &e[i])?;
        if i > 0 {
            e[i - 1].set_mul(&left.1, &r);
        }
        let (left_c, left_s, length) = givens(&left.0.times(&r), &d[i + 1].times(&s))?;
        (cosine, left, d[i]) = (c, (left_c, left_s), length);
    }
    let (last, corner) = (e.len(), d[e.len()].times(&cosine));
    (d[last], e[last - 1]) = (corner.times(&left.0), corner.times(&left.1));
    Ok(())
}

fn shifted_sweep<R: Approximate>(d: &mut [R], e: &mut [R], shift: &R) -> Result<()> {
    // (d₁² - σ²)/d₁ and e₁ are the direction of the first column of BᵀB - σ²I.
    let (mut x, mut bulge) = (formula!((d[0] - shift) * ((d[0] + shift) / d[0])), e[0].clone());
    for i in 0..e.len() {
        let (c, s, r) = givens(&x, &bulge)?;
        if i > 0 {
            e[i - 1] = r;
        }
        let (above, beside, below) = (formula!(c * d[i] + s * e[i]), formula!(c * e[i] - s * d[i]), c.times(&d[i + 1]));
        let (c, s, r) = givens(&above, &s.times(&d[i + 1]))?;
        (d[i], x, d[i + 1]) = (r, formula!(c * beside + s * below), formula!(c * below - s * beside));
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
    let (context, [f, h]) = (f.context(), [f, h].map(R::absolute));
    let [sum, difference] = [f.plus(&h), f.minus(&h)].map(|x| vector::norm(&context, &[x, g.clone()]));
    formula!(f / (sum + difference) * h * 2)
}

/// Leaves the singular values in `d`, unsorted.
pub(super) fn solve<R: Approximate>(context: &R::Context, d: &mut [R], e: &mut [R]) -> Result<()> {
    let (ulp, floor, limit) = (R::ulp(context), R::safe_minimum(context), sweep_limit::<R>(context) + 2 * d.len());
    let (mut end, mut sweeps, mut oriented_from) = (d.len(), 0, d.len());
    'blocks: while end > 1 {
        let start = (1..end).rev().find(|&k| !e[k - 1].outweighs(&floor)).unwrap_or(0);
        if start + 1 == end {
            (end, sweeps) = (start, 0);
            continue;
        }
        let (d, e) = (&mut d[start..end], &mut e[start..end - 1]);
        let last = e.len();
        if end <= oriented_from || sweeps % 16 == 15 {
            oriented_from = start;
            if d[last].outweighs(&d[0]) {
                d.reverse();
                e.reverse();
            }
        }
        // μ bounds the smallest singular value of the leading block, within √n.
        let (mut mu, mut least) = (d[0].absolute(), d[0].absolute());
        for k in 0..last {
            let size = e[k].absolute();
            if size <= ulp.times(&if k + 1 == last { mu.clone().larger(d[last].absolute()) } else { mu.clone() }) {
                (e[k], sweeps) = (ulp.constant(0), 0);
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
        match formula!(least * ulp.constant(16 * d.len() as i64)) <= largest {
            true => unshifted_sweep(d, e)?,
            false => shifted_sweep(d, e, &smaller_value(&d[last - 1], &e[last - 1], &d[last]))?,
        }
    }
    d.iter_mut().for_each(|x| *x = x.absolute());
    Ok(())
}
