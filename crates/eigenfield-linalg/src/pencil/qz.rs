//! The QZ iteration for the generalized eigenvalue problem (Moler and Stewart, 1973): the QR algorithm on ST⁻¹, done on
//! S and T without the inverse.
//!
//! A rotation from the left moves the bulge in S, and one from the right keeps T triangular. A zero on the diagonal of T is
//! an infinite eigenvalue, and is moved to the corner and deflated, which is called zero chasing.
//!
//! LAPACK: `dhgeqz`.

use super::form::{Form, Limits};
use super::reduction;
use super::result::Pair;
use crate::Monitor;
use crate::factor::householder::small_reflector;
use crate::range::{no_convergence, sweep_limit, tiny};
use crate::shift::{far_offset, near_eigenvalue};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Result, Rounded, formula, vector};
use std::cell::OnceCell;
use std::ops::Range;

/// After this many sweeps without a deflation, the subdiagonal is compared with the norm, since a tiny diagonal may
/// never meet the strict test.
const STALLED_SWEEPS: usize = 30;
/// Every so many sweeps without a deflation, an exceptional shift breaks a possible cycle.
const EXCEPTIONAL_SHIFT_PERIOD: usize = 10;
/// The steps of a sweep whose rotations reach the rest of the pencil together.
const WINDOW_STEPS: usize = 24;

/// A pencil is nearly singular if both α and β of a pair are within this many rounding errors of zero, times its order.
const NEARLY_SINGULAR_ULPS: i64 = 100;

/// The Schur form of a pencil of unit size, with Q and Z if `wanted`, and whether the pencil is nearly singular.
#[inline(never)]
pub(super) fn schur_form<F: Rounded>(
    a: &Matrix<F>,
    b: Matrix<F>,
    wanted: bool,
    monitor: &Monitor,
) -> Result<(Form<F>, bool)> {
    let context = a.context();
    let [a_level, b_level] = [a, &b].map(|x| vector::norm(context, x.as_slice()).times(&F::Real::ulp(context)));
    let mut form = reduction::reduce(a, b, wanted, monitor)?;
    triangularize(&mut form, 0..a.rows(), wanted, &b_level, monitor)?;
    let margin = F::Real::integer(context, NEARLY_SINGULAR_ULPS * a.rows() as i64);
    let is_zero_over_zero =
        |(alpha, beta): &Pair<F::Real>| alpha.magnitude() <= a_level.times(&margin) && *beta <= b_level.times(&margin);
    let is_nearly_singular = pairs(&form)?.iter().any(is_zero_over_zero);
    Ok((form, is_nearly_singular))
}

/// The entries a, b, c, d of ST⁻¹ for the 2×2 blocks at `k`.
fn quotient<F: Rounded>(form: &Form<F>, k: usize) -> [F; 4] {
    let s = &form.s;
    let t = &form.t;
    let a = s[(k, k)].over(&t[(k, k)]);
    let c = s[(k + 1, k)].over(&t[(k, k)]);
    let b = formula!((s[(k, k + 1)] - a * t[(k, k + 1)]) / t[(k + 1, k + 1)]);
    let d = formula!((s[(k + 1, k + 1)] - c * t[(k, k + 1)]) / t[(k + 1, k + 1)]);
    [a, b, c, d]
}

/// The eigenvalue of the trailing 2×2 pencil that is nearer its corner, or now and then a number nearby that breaks a cycle.
fn shift<F: Rounded>(form: &Form<F>, end: usize, sweeps: usize) -> Result<Complex<F::Real>> {
    let block = quotient(form, end - 2).map(|x| x.to_complex());
    if !sweeps.is_multiple_of(EXCEPTIONAL_SHIFT_PERIOD) {
        return Ok(near_eigenvalue(block.each_ref(), &far_offset(block.each_ref())?));
    }
    let size = formula!(block[2].magnitude() + block[1].magnitude() / 16);
    let part = |sixteenths: usize| formula!(size * size.constant(sixteenths as i64) / 16);
    // The numbers are arbitrary, and change with each attempt. Every second shift is real, to split a real pair.
    let attempt = sweeps / EXCEPTIONAL_SHIFT_PERIOD;
    let re = part(12 - attempt % 7);
    let im = part(if attempt.is_multiple_of(2) { 0 } else { 5 + attempt % 11 });
    Ok(block[3].plus(&Complex::new(re, im)))
}

/// One sweep on `active` with this shift, and in a real field with its conjugate too. `extent` is kept up to date.
fn sweep<F: Rounded>(
    form: &mut Form<F>,
    active: &Range<usize>,
    extent: &Range<usize>,
    shift: &Complex<F::Real>,
) -> Result<()> {
    let first = active.start;
    let zero = F::zero_in(form.s.context());
    let [a, b, c, d] = quotient(form, first);
    let mut bulge = vec![F::from_complex(a.to_complex().minus(shift)), c.clone()];
    if !F::COMPLEX && !shift.im.is_zero() && active.len() > 2 {
        // The first column of (M - μI)(M - conj(μ)I), scaled so that no square overflows.
        let gap = a.to_complex().minus(shift);
        let next = form.s[(first + 2, first + 1)].over(&form.t[(first + 1, first + 1)]);
        let scale = gap.magnitude().plus(&c.magnitude());
        let c = c.unscaled(&scale);
        let centre = F::from_real(shift.re.clone());
        let square = F::from_complex(gap.times(&gap.conjugate().unscaled(&scale)));
        bulge = vec![formula!(square + b * c), formula!((a - centre + (d - centre)) * c), next.times(&c)];
    }
    let height = bulge.len();
    let mut chase = |form: &mut Form<F>, k: usize, window: &Range<usize>| {
        for i in (k..(k + height).min(active.end) - 1).rev() {
            if k == first {
                let pair = [bulge[i - k].clone(), bulge[i + 1 - k].clone()];
                bulge[i - k] = small_reflector(0, pair[0].clone(), pair[1].clone(), None)?.1;
                form.reflect_rows(i, pair, Limits { s: k, t: i }, window.end)?;
            } else {
                let pair = [form.s[(i, k - 1)].clone(), form.s[(i + 1, k - 1)].clone()];
                form.reflect_rows(i, pair, Limits { s: k - 1, t: i }, window.end)?;
                form.s[(i + 1, k - 1)] = zero.clone();
            }
            form.restore_triangle(i, window.start, (k + height + 1).min(active.end))?;
        }
        Ok(())
    };
    for top in (first..active.end - 1).step_by(WINDOW_STEPS) {
        let mut steps = top..(top + WINDOW_STEPS).min(active.end - 1);
        let window = top..active.end.min(top + WINDOW_STEPS + height);
        form.within_window(&window, extent, |form| steps.try_for_each(|k| chase(form, k, &window)))?;
    }
    Ok(())
}

/// Zero chasing: moves the zero at (k, k) of T to the end of `active`, and deflates that infinite eigenvalue.
fn chase_zero<F: Rounded>(form: &mut Form<F>, k: usize, active: &Range<usize>, extent: &Range<usize>) -> Result<()> {
    let zero = F::zero_in(form.s.context());
    form.t[(k, k)] = zero.clone();
    for j in k..active.end {
        let row = (j + 1).min(active.end - 1);
        if row > j {
            // This moves the zero down, and leaves an entry below the subdiagonal of S.
            let pair = [form.t[(j, row)].clone(), form.t[(row, row)].clone()];
            form.reflect_rows(j, pair, Limits { s: j.max(active.start + 1) - 1, t: row }, extent.end)?;
            form.t[(row, row)] = zero.clone();
        }
        if j > active.start {
            // This removes that entry, or at the end the last one of the subdiagonal.
            let pair = [form.s[(row, j - 1)].clone(), form.s[(row, j)].clone()];
            form.reflect_columns(j - 1, pair, extent.start, Limits { s: row + 1, t: j })?;
            form.s[(row, j - 1)] = zero.clone();
        }
    }
    Ok(())
}

/// Brings the block `range` of a Hessenberg–triangular pencil of about unit norm to Schur form. In a real field, S keeps a 2×2
/// block for each complex pair. Without `whole`, only the diagonal blocks end up right. Entries of T up to `zero_tolerance` are zero.
fn triangularize<F: Rounded>(
    form: &mut Form<F>,
    range: Range<usize>,
    whole: bool,
    zero_tolerance: &F::Real,
    monitor: &Monitor,
) -> Result<()> {
    let context = form.s.context().clone();
    let ulp = F::Real::ulp(&context);
    let limit = sweep_limit::<F::Real>(&context);
    // The norm is seldom needed, and would cost more than all the work on a block of order 2.
    let floor = tiny::<F::Real>(&context).over(&ulp);
    let norm = OnceCell::new();
    let mut end = range.end;
    let mut sweeps = 0;
    while end > range.start {
        let is_negligible = |&k: &usize| {
            let beside = form.s[(k - 1, k - 1)].magnitude().plus(&form.s[(k, k)].magnitude());
            let scale = if beside.is_zero() || sweeps > STALLED_SWEEPS {
                beside.larger(norm.get_or_init(|| form.s.largest_part()).clone())
            } else {
                beside
            };
            form.s[(k, k - 1)].magnitude() <= scale.times(&ulp).larger(floor.clone())
        };
        let start = (range.start + 1..end).rev().find(is_negligible).unwrap_or(range.start);
        if start > range.start {
            form.s[(start, start - 1)] = F::zero_in(&context);
        }
        let active = start..end;
        let extent = if whole { 0..form.s.rows() } else { start..end };
        if let Some(k) = active.clone().rev().find(|&k| form.t[(k, k)].magnitude() <= *zero_tolerance) {
            chase_zero(form, k, &active, &extent)?;
            end -= 1;
            sweeps = 0;
        } else if active.len() == 1 || (active.len() == 2 && !F::COMPLEX && !shift(form, end, 1)?.im.is_zero()) {
            end = start;
            sweeps = 0;
        } else {
            monitor.report("the QZ algorithm", range.end - end, range.len())?;
            sweeps += 1;
            if sweeps > limit {
                return Err(no_convergence("the QZ algorithm", limit));
            }
            sweep(form, &active, &extent, &shift(form, end, sweeps)?)?;
        }
        form.flush();
    }
    Ok(())
}

/// The triangular form over the complex numbers. Of a real form's pair, the value with a positive imaginary part may come second.
pub(super) fn split_pairs<F: Rounded>(form: &Form<F>) -> Result<Form<Complex<F::Real>>> {
    let mut complex = form.to_complex();
    let zero = F::Real::zero_in(form.s.context());
    for k in (0..form.s.rows()).filter(|&k| form.block_from(k) == 2) {
        triangularize(&mut complex, k..k + 2, true, &zero, &Monitor::default())?;
    }
    Ok(complex)
}

/// (α, β) for each entry of the diagonal, with β real and not negative, and a real form's pairs exactly conjugate.
pub(super) fn pairs<F: Rounded>(form: &Form<F>) -> Result<Vec<Pair<F::Real>>> {
    let context = form.s.context();
    let mut pairs = Vec::new();
    // Adding 0 removes a negative zero.
    let pair = |s: Complex<F::Real>, t: Complex<F::Real>| (formula!(s * t.phase().conjugate() + 0), t.modulus());
    while pairs.len() < form.s.rows() {
        let k = pairs.len();
        if form.block_from(k) == 1 {
            pairs.push(pair(form.s[(k, k)].to_complex(), form.t[(k, k)].to_complex()));
            continue;
        }
        let [s, t] = [&form.s, &form.t].map(|a| a.submatrix(k..k + 2, k..k + 2));
        let none = Matrix::zeros_in(context, 0, 2);
        let small = split_pairs(&Form::new(s, t, none.clone(), none))?;
        let [(alpha, beta), second] = [0, 1].map(|i| pair(small.s[(i, i)].clone(), small.t[(i, i)].clone()));
        // Rounding may have parted a double real eigenvalue into two that are no conjugates.
        let is_pair = alpha.im.is_below_zero() != second.0.im.is_below_zero() && !beta.is_zero() && !second.1.is_zero();
        let real = |(alpha, beta): (Complex<F::Real>, F::Real)| (Complex::from_real(alpha.re), beta);
        pairs.extend(if is_pair {
            [(alpha.clone(), beta.clone()), (alpha.conjugate(), beta)]
        } else {
            [real((alpha, beta)), real(second)]
        });
    }
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, assert_equivalent, assert_zero_below};
    use eigenfield_core::{Seeded, matrix};

    const ORDER: usize = 7;

    /// A random matrix that is zero below so many `subdiagonals`.
    fn upper(random: &mut Seeded, subdiagonals: usize) -> Matrix<f64> {
        Matrix::from_fn(ORDER, ORDER, |i, j| if i <= j + subdiagonals { random.number(&()) } else { 0.0 })
    }

    #[test]
    fn a_zero_anywhere_on_the_diagonal_is_chased_to_the_corner_and_deflated() {
        let mut random = Seeded::new(1);
        for active in [0..ORDER, 2..ORDER - 1] {
            for k in active.clone() {
                let mut a = upper(&mut random, 1);
                let mut b = upper(&mut random, 0);
                b[(k, k)] = 0.0;
                for edge in [active.start, active.end].into_iter().filter(|&edge| 0 < edge && edge < ORDER) {
                    a[(edge, edge - 1)] = 0.0;
                }
                let mut form = Form::new(a.clone(), b.clone(), Matrix::identity(ORDER), Matrix::identity(ORDER));
                chase_zero(&mut form, k, &active, &(0..ORDER)).unwrap();
                form.flush();
                assert_equivalent(&a, &form.q, &form.s, &form.z);
                assert_equivalent(&b, &form.q, &form.t, &form.z);
                assert_zero_below(&form.s, 1);
                assert_zero_below(&form.t, 0);
                let last = active.end - 1;
                assert_eq!([form.t[(last, last)], form.s[(last, last - 1)]], [0.0, 0.0], "from row {k}");
            }
        }
    }

    #[test]
    fn the_finite_eigenvalue_survives_beside_two_infinite_ones() {
        // det(A - λB) = det A - λ·det [3 1; 1 2] = 8 - 5λ
        let a = matrix![2.0, 1.0, 0.0; 1.0, 3.0, 1.0; 0.0, 1.0, 2.0];
        let b = Matrix::from_diagonal(&(), &[1.0, 0.0, 0.0]);
        let (form, is_nearly_singular) = schur_form::<f64>(&a, b, true, &Monitor::default()).unwrap();
        let finite = Vec::from_iter(pairs(&form).unwrap().iter().filter_map(crate::pencil::result::ratio));
        assert!(!is_nearly_singular);
        assert_eq!(finite.len(), 1);
        assert!((finite[0] - 1.6).norm() <= TOLERANCE);
    }
}
