//! The secular equation 1/ρ + Σ zⱼ²/(dⱼ - λ) = 0, whose roots are the eigenvalues of D + ρzzᵀ, and the eigenvectors of
//! that matrix. The d are ascending and distinct, ρ > 0, and z has no zeros.
//!
//! LAPACK: `dlaed4` for a root, and `dlaed3` for the vectors.

use crate::range::{no_convergence, sweep_limit};
use eigenfield_core::kernels::{for_column_blocks, threads_for};
use eigenfield_core::{Approximate, Matrix, Result, formula, vector};
use std::sync::atomic::{AtomicBool, Ordering};

/// The rounding errors that are allowed for in the two sums. A value within its error is a root.
const SUM_ERROR_ULPS: i64 = 4;
/// A step that keeps the sign of the value and shrinks it by less than this factor switches to the other model.
const SLOW_PROGRESS_RATIO: i64 = 10;
/// From this step on, every second one bisects. That bounds the steps, however badly the model fits.
const STEPS_BEFORE_BISECTION: usize = 20;
/// About the multiply-adds that each pair of a root and a pole is worth, in choosing the number of threads.
const ENTRY_COST: usize = 64;

/// Σ zⱼ²/(dⱼ - λ) and its derivative for λ = origin + τ, over the terms before `middle` and over the others.
#[inline(always)]
fn sums<R: Approximate>(d: &[R], z: &[R], origin: &R, tau: &R, middle: usize, ratios: &mut [R]) -> [(R, R); 2] {
    let context = tau.context();
    let mut gap = tau.clone();
    for ((ratio, d), z) in ratios.iter_mut().zip(d).zip(z) {
        gap.set(d);
        gap.sub_in(origin);
        gap.sub_in(tau);
        ratio.set(z);
        ratio.div_in(&gap);
    }
    let dot = |x: &[R], y: &[R]| R::kernels().dot(&context, x, y);
    [0..middle, middle..d.len()]
        .map(|part| (dot(&z[part.clone()], &ratios[part.clone()]), dot(&ratios[part.clone()], &ratios[part])))
}

/// The root of c + s₁/(p₁ - t) + s₂/(p₂ - t) between the poles, or beyond them. One pole is zero.
#[inline(always)]
fn model_root<R: Approximate>(c: &R, [s1, s2]: &[R; 2], [p1, p2]: &[R; 2], beyond: bool) -> Option<R> {
    // ct² - at + b = 0
    let a = formula!(c * (p1 + p2) + s1 + s2);
    let b = formula!(s1 * p2 + s2 * p1);
    let root = formula!(a * a - b * c * 4).absolute().root();
    let sum = a.plus(&root.times_sign(&a));
    let (top, bottom) = if a.is_below_zero() == beyond { (b.plus(&b), sum) } else { (sum, c.plus(c)) };
    (!bottom.is_zero()).then(|| top.over(&bottom))
}

/// Root `i` of 1/ρ + Σ zⱼ²/(dⱼ - λ), as the index of the nearest pole and the offset τ from it.
///
/// Each step solves a model with the two nearest poles (Li's fixed weight and middle way), inside a bracket.
#[inline(always)]
fn find_root<R: Approximate>(d: &[R], z: &[R], rho: &R, i: usize, scratch: &mut [R]) -> Option<(usize, R)> {
    let context = rho.context();
    let is_last = i + 1 == d.len();
    let left = i.min(d.len() - 2);
    let inverse_rho = rho.constant(1).over(rho);
    let zero = rho.constant(0);
    let width = if is_last { rho.plus(rho) } else { d[i + 1].minus(&d[i]) };
    let mut origin = i;
    let mut tau = width.halved();
    let mut low = zero.clone();
    let mut high = width;
    let mut fixed_weight = true;
    let mut previous = zero.clone();
    for step in 0..sweep_limit::<R>(&context) {
        let [(psi, psi_slope), (phi, phi_slope)] = sums(d, z, &d[origin], &tau, left + 1, scratch);
        let value = formula!(inverse_rho + psi + phi);
        let slope = psi_slope.plus(&phi_slope);
        if step == 0 && !is_last && value.is_below_zero() {
            origin = i + 1;
            tau = tau.negated();
            high = zero.clone();
        }
        let error_bound = formula!(
            (psi.absolute() + phi.absolute()) * rho.constant(SUM_ERROR_ULPS) + inverse_rho + tau.absolute() * slope
        );
        if value.absolute() <= error_bound.times(&R::ulp(&context)) {
            return Some((origin, tau));
        }
        if value.is_below_zero() {
            low = tau.clone();
        } else {
            high = tau.clone();
        }
        if step > 1
            && value.is_below_zero() == previous.is_below_zero()
            && value.times(&rho.constant(SLOW_PROGRESS_RATIO)).outweighs(&previous)
        {
            fixed_weight = !fixed_weight;
        }
        let poles = [left, left + 1].map(|j| d[j].minus(&d[origin]));
        let gaps = poles.each_ref().map(|pole| pole.minus(&tau));
        let mut slopes = [psi_slope, phi_slope];
        let own_slope = |k: usize| z[left + k].over(&gaps[k]).modulus_squared();
        if step == 0 {
            slopes = [own_slope(0), own_slope(1)];
        } else if fixed_weight {
            let near = origin - left;
            let rest = slopes[near].minus(&own_slope(near)).larger(zero.clone());
            slopes[1 - near].add_in(&rest);
            slopes[near] = own_slope(near);
        }
        let terms = [0, 1].map(|k| slopes[k].times(&gaps[k]));
        let weights = [0, 1].map(|k| terms[k].times(&gaps[k]));
        let guess = model_root(&formula!(value - terms[0] - terms[1]), &weights, &poles, is_last);

        let next = match guess {
            Some(t) if low < t && t < high && (step < STEPS_BEFORE_BISECTION || step % 2 == 0) => t,
            _ => low.plus(&high).halved(),
        };
        if next <= low || next >= high {
            return Some((origin, tau));
        }
        tau = next;
        previous = value;
    }
    None
}

/// The eigenvalues, and the eigenvectors with their entries in the order `rows`, and √ρ·ẑ. ‖z‖ ≤ 1.
///
/// The vectors are those of the ẑ for which the computed eigenvalues are exact (Gu and Eisenstat), and so are
/// orthogonal however close the eigenvalues lie.
#[inline(never)]
pub(crate) fn solve<R: Approximate>(d: &[R], z: &[R], rho: &R, rows: &[usize]) -> Result<(Vec<R>, Matrix<R>, Vec<R>)> {
    let context = rho.context();
    let k = d.len();
    if k == 1 {
        return Ok((vec![formula!(d[0] + z[0] * z[0] * rho)], Matrix::identity_in(&context, 1), z.to_vec()));
    }
    // Column i holds dⱼ - λᵢ, each to full relative accuracy.
    let mut gaps = Matrix::<R>::zeros_in(&context, k, k);
    let failed = AtomicBool::new(false);
    let threads = threads_for(ENTRY_COST * k * k);
    for_column_blocks(gaps.view_mut(), threads, &|first, mut gaps| {
        R::vectorized(
            #[inline(always)]
            || {
                for i in 0..gaps.cols() {
                    let Some((origin, tau)) = find_root(d, z, rho, first + i, gaps.column_mut(i)) else {
                        return failed.store(true, Ordering::Relaxed);
                    };
                    let origin = d[origin].clone();
                    for (gap, d) in gaps.column_mut(i).iter_mut().zip(d) {
                        gap.set(d);
                        gap.sub_in(&origin);
                        gap.sub_in(&tau);
                    }
                }
            },
        );
    });
    if failed.into_inner() {
        return Err(no_convergence("the secular equation", sweep_limit::<R>(&context)));
    }
    let value = |i: usize| {
        let nearest = if i + 1 < k && gaps[(i, i)].outweighs(&gaps[(i + 1, i)]) { i + 1 } else { i };
        d[nearest].minus(&gaps[(nearest, i)])
    };
    let values = (0..k).map(value).collect();
    let weights = exact_weights(d, z, &gaps);
    for_column_blocks(gaps.view_mut(), threads, &|_, mut gaps| {
        let mut x = weights.clone();
        R::vectorized(
            #[inline(always)]
            || {
                for i in 0..gaps.cols() {
                    let column = gaps.column_mut(i);
                    for ((x, weight), gap) in x.iter_mut().zip(&weights).zip(&*column) {
                        x.set(weight);
                        x.div_in(gap);
                    }
                    let scale = rho.constant(1).over(&vector::norm(&context, &x));
                    column.iter_mut().zip(rows).for_each(|(entry, &row)| entry.set_mul(&x[row], &scale));
                }
            },
        );
    });
    Ok((values, gaps, weights))
}

/// Löwner's formula, up to a common factor: ẑⱼ² = Πᵢ (λᵢ - dⱼ) / Πᵢ≠ⱼ (dᵢ - dⱼ).
fn exact_weights<R: Approximate>(d: &[R], z: &[R], gaps: &Matrix<R>) -> Vec<R> {
    let mut products = gaps.diagonal();
    R::vectorized(
        #[inline(always)]
        || {
            for (i, column) in gaps.columns().enumerate() {
                let pole = d[i].clone();
                let mut distance = d[i].clone();
                let mut ratio = d[i].clone();
                for part in [0..i, i + 1..d.len()] {
                    for ((product, gap), d) in
                        products[part.clone()].iter_mut().zip(&column[part.clone()]).zip(&d[part])
                    {
                        distance.set(d);
                        distance.sub_in(&pole);
                        ratio.set(gap);
                        ratio.div_in(&distance);
                        product.mul_in(&ratio);
                    }
                }
            }
        },
    );
    products.iter().zip(z).map(|(product, z)| product.absolute().root().times_sign(z)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, assert_equivalent};

    /// Solves D + ρzzᵀ for the unit vector in this `direction`, and checks interlacing and the decomposition.
    fn check(d: &[f64], direction: &[f64], rho: f64) {
        let n = d.len();
        let length = vector::norm(&(), direction);
        let z = Vec::from_iter(direction.iter().map(|x| x / length));
        let (values, vectors, _) = solve(d, &z, &rho, &Vec::from_iter(0..n)).unwrap();
        for i in 0..n {
            let upper = if i + 1 < n { d[i + 1] } else { d[i] + rho * (1.0 + TOLERANCE) };
            assert!(d[i] <= values[i] && values[i] <= upper, "root {i} does not interlace");
        }
        let a = Matrix::from_diagonal(&(), d) + Matrix::from_fn(n, n, |i, j| rho * z[i] * z[j]);
        assert_equivalent(&a, &vectors, &Matrix::from_diagonal(&(), &values), &vectors);
    }

    #[test]
    fn the_roots_interlace_the_poles_and_diagonalise_the_matrix() {
        check(&[0.5], &[1.0], 0.25);
        for rho in [1e-12, 0.3, 1e6] {
            check(&[-1.0, 1.0], &[1.0, -2.0], rho);
            check(&[-0.9, -0.2, 0.0, 0.1, 0.8], &[1.0, -2.0, 0.5, 3.0, -1.0], rho);
        }
    }

    #[test]
    fn close_poles_and_small_weights_leave_the_vectors_orthogonal() {
        let close = Vec::from_iter((0..6).map(|k| 0.5 + f64::from(k) * 4.0 * f64::EPSILON));
        check(&close, &[1.0, -1.0, 2.0, 1.0, -3.0, 1.0], 0.7);
        check(&[0.0, 0.25, 0.25 + 1e-9, 0.5, 1.0], &[1.0, 1e-9, 1e-9, 1e-14, 1.0], 1.0);
    }

    #[test]
    fn a_root_beside_a_pole_has_its_offset_to_full_relative_accuracy() {
        // At λ = 2 + τ the equation is 1 - 0.36 - z²/τ + 0.32 = 0, but for terms of the size of τ.
        let z = [0.6, 1e-12, 0.8];
        let (origin, tau) = find_root(&[1.0, 2.0, 4.0], &z, &1.0, 1, &mut [0.0; 3]).unwrap();
        let expected: f64 = 1e-24 / 0.96;
        assert_eq!(origin, 1);
        assert!((tau / expected - 1.0).abs() <= TOLERANCE, "{tau:e}");
    }
}
