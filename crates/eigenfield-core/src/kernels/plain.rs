//! The default kernel bodies. Their inner loops allocate nothing.

use super::operands::assert_product_shapes;
use super::threads::SOFTWARE_COST;
use super::{Rotation, SmallReflector, Update, for_column_blocks, threads_for};
use crate::{Factor, Field, View, ViewMut, vector};

#[inline]
pub(super) fn dot<F: Field>(context: &F::Context, x: &[F], y: &[F]) -> F {
    assert_eq!(x.len(), y.len());
    let mut sum = F::zero_in(context);
    x.iter().zip(y).for_each(|(x, y)| sum.add_conj_mul(x, y));
    sum
}

#[inline]
pub(super) fn add_multiple<F: Field>(y: &mut [F], a: &F, x: &[F]) {
    assert_eq!(x.len(), y.len());
    if !a.is_zero() {
        y.iter_mut().zip(x).for_each(|(y, x)| y.add_mul(a, x));
    }
}

#[inline]
fn subtract_multiple<F: Field>(y: &mut [F], a: &F, x: &[F]) {
    assert_eq!(x.len(), y.len());
    if !a.is_zero() {
        y.iter_mut().zip(x).for_each(|(y, x)| y.sub_mul(a, x));
    }
}

#[inline]
pub(super) fn matvec<F: Field>(y: &mut [F], update: Update, a: Factor<F>, x: &[F]) {
    assert_eq!((y.len(), x.len()), (a.rows(), a.cols()));
    let Some(context) = y.first().map(F::context) else { return };
    if update == Update::Set {
        vector::fill(y, &F::zero_in(&context));
    }
    let stored = a.stored();
    for j in 0..stored.cols() {
        match (a.is_adjoint(), update) {
            (true, Update::Subtract) => y[j].sub_in(&dot(&context, stored.column(j), x)),
            (true, _) => y[j].add_in(&dot(&context, stored.column(j), x)),
            (false, Update::Subtract) => subtract_multiple(y, &x[j], stored.column(j)),
            (false, _) => add_multiple(y, &x[j], stored.column(j)),
        }
    }
}

#[inline]
pub(super) fn hermitian_matvec<F: Field>(y: &mut [F], a: View<F>, x: &[F]) {
    let Some(zero) = y.first().map(|y| y.constant(0)) else { return };
    vector::fill(y, &zero);
    for j in 0..y.len() {
        let column = a.column(j);
        let (head, tail) = y.split_at_mut(j + 1);
        head[j].add_scaled(column[j].re(), &x[j]);
        for ((y, a), x_i) in tail.iter_mut().zip(&column[j + 1..]).zip(&x[j + 1..]) {
            y.add_mul(a, &x[j]);
            head[j].add_conj_mul(a, x_i);
        }
    }
}

#[inline]
pub(super) fn subtract_outer<F: Field>(mut a: ViewMut<F>, x: &[F], y: &[F]) {
    assert_eq!(a.cols(), y.len());
    for (j, y) in y.iter().enumerate() {
        subtract_multiple(a.column_mut(j), &y.conjugate(), x);
    }
}

#[inline]
pub(super) fn subtract_hermitian_outer<F: Field>(mut a: ViewMut<F>, x: &[F], y: &[F]) {
    for j in 0..a.cols() {
        let x_j = x[j].conjugate();
        let y_j = y[j].conjugate();
        for ((a, x), y) in a.column_mut(j)[j..].iter_mut().zip(&x[j..]).zip(&y[j..]) {
            a.sub_mul(x, &y_j);
            a.sub_mul(y, &x_j);
        }
    }
}

pub(super) fn product<F: Field>(c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>) {
    assert_product_shapes(&c, a, b);
    let threads = threads_for(SOFTWARE_COST * c.rows() * c.cols() * a.cols());
    for_column_blocks(c, threads, &|first, mut c| {
        for j in 0..c.cols() {
            if b.is_adjoint() {
                let x: Vec<F> = (0..b.rows()).map(|t| b.stored()[(first + j, t)].conjugate()).collect();
                matvec(c.column_mut(j), update, a, &x);
            } else {
                matvec(c.column_mut(j), update, a, b.stored().column(first + j));
            }
        }
    });
}

pub(super) fn subtract_lower_product<F: Field>(mut c: ViewMut<F>, a: View<F>, b: View<F>) {
    for j in 0..c.cols() {
        for t in 0..a.cols() {
            subtract_multiple(&mut c.column_mut(j)[j..], &b[(j, t)].conjugate(), &a.column(t)[j..]);
        }
    }
}

#[inline]
pub(super) fn rotate_columns<F: Field>(mut a: ViewMut<F>, rotations: &[Rotation<F::Real>]) {
    for (j, Rotation { c, s }) in rotations.iter().enumerate() {
        let [x, y] = a.column_pair(j, j + 1);
        let mut old = F::from_real(c.constant(0));
        let minus_s = s.negated();
        for (x, y) in x.iter_mut().zip(y) {
            old.set(x);
            x.scale_in(c);
            x.add_scaled(s, y);
            y.scale_in(c);
            y.add_scaled(&minus_s, &old);
        }
    }
}

/// With s = x + y·`gather[0]` + z·`gather[1]`, a reflector subtracts τs from x and s·`spread` from y and z.
#[doc(hidden)]
#[derive(Debug)]
pub struct Weights<F: Field> {
    minus_tau: F::Real,
    gather: [F; 2],
    spread: [F; 2],
    sum: F,
}

impl<F: Field> Weights<F> {
    #[inline(always)]
    pub fn new(h: &SmallReflector<F>, from_left: bool) -> Self {
        let v = [h.second.clone(), h.third.clone().unwrap_or_else(|| h.second.constant(0))];
        let conjugates = [v[0].conjugate(), v[1].conjugate()];
        let (gather, spread) = if from_left { (conjugates, v) } else { (v, conjugates) };
        Self { minus_tau: h.tau.negated(), gather, spread: spread.map(|x| x.scaled(&h.tau)), sum: h.second.clone() }
    }

    #[inline(always)]
    pub fn apply(&mut self, x: &mut F, y: &mut F, z: Option<&mut F>) {
        self.sum.set(x);
        self.sum.add_mul(y, &self.gather[0]);
        if let Some(z) = z {
            self.sum.add_mul(z, &self.gather[1]);
            z.sub_mul(&self.sum, &self.spread[1]);
        }
        y.sub_mul(&self.sum, &self.spread[0]);
        x.add_scaled(&self.minus_tau, &self.sum);
    }
}

#[inline(always)]
pub(super) fn reflect_columns<F: Field>(mut a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
    for h in reflectors {
        let mut weights = Weights::new(h, false);
        let (mut left, mut right) = a.reborrow().split_columns(h.at + 2);
        let [x, y] = left.column_pair(h.at, h.at + 1);
        // Plain loops, which are sure to inline into the caller's instruction set.
        let rows = x.len();
        let y = &mut y[..x.len()];
        if h.third.is_some() {
            let z = &mut right.column_mut(0)[..rows];
            for i in 0..rows {
                weights.apply(&mut x[i], &mut y[i], Some(&mut z[i]));
            }
        } else {
            for i in 0..rows {
                weights.apply(&mut x[i], &mut y[i], None);
            }
        }
    }
}

#[inline(always)]
pub(super) fn reflect_rows<F: Field>(mut a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
    for h in reflectors {
        let mut weights = Weights::new(h, true);
        let rows = h.at..h.at + 2 + usize::from(h.third.is_some());
        for j in 0..a.cols() {
            match &mut a.column_mut(j)[rows.clone()] {
                [x, y, z] => weights.apply(x, y, Some(z)),
                [x, y] => weights.apply(x, y, None),
                _ => unreachable!("a small reflector has two or three coordinates"),
            }
        }
    }
}
