//! Kernels for f32, f64 and their complex types, with the instruction set chosen at run time.
//!
//! `lanes` is one interface over the registers. `vectors` has the kernels that read their operands once, and `sequences` those for
//! rotations and reflectors. `product` shares a matrix product among threads, each of which runs `tiles`. `staging` has the
//! scratch space and the transposed copies.
#![allow(unsafe_code)]

mod lanes;
pub(super) mod product;
mod sequences;
mod staging;
mod tiles;
mod vectors;

use super::instructions::vectorized;
use super::threads::equal_area_column;
use super::{Kernels, Rotation, SmallReflector, Update, coordinates, for_column_blocks, plain, threads_for};
use crate::{Complex, Factor, View, ViewMut};
use lanes::Lanes;
use pulp::Arch;

/// The SIMD kernels, for one instruction set or for the best that the processor has.
pub(crate) struct Simd(pub(super) Option<Arch>);

impl Simd {
    pub(crate) const DETECTED: Self = Self(None);

    #[inline(always)]
    fn arch(&self) -> Arch {
        self.0.unwrap_or_else(super::instructions::chosen)
    }
}

/// Calls `$function(simd, $args…)`, compiled once for each instruction set.
macro_rules! dispatch {
    ($kernels:expr, $function:path, $($arg:ident: $type:ty),+ => $output:ty) => {{
        struct Call<'a, T: Lanes> { $($arg: $type),+ }
        impl<'a, T: Lanes> pulp::WithSimd for Call<'a, T> {
            type Output = $output;

            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, simd: S) -> $output {
                $function(simd, $(self.$arg),+)
            }
        }
        #[inline(never)]
        fn call<'a, T: Lanes>(kernels: &Simd, $($arg: $type),+) -> $output {
            kernels.arch().dispatch(Call::<T> { $($arg),+ })
        }
        call::<T>($kernels, $($arg),+)
    }};
}

/// Below this length the plain loops win: partial registers stall when they are stored and loaded again.
const SHORT: usize = 8;

/// An entry that is read once from memory costs about this many multiply-adds of a matrix product.
const STREAMING_COST: usize = 8;
/// Fewer reflectors do not pay for a transposed copy of the rows that they act on.
const FEWEST_REFLECTORS: usize = 4;
/// Nor do they if there are more rows than this for each.
const ROWS_PER_REFLECTOR: usize = 2;

impl Simd {
    /// `y += Ax` or `y -= Ax`.
    #[inline(never)]
    fn add_matvec<T: Lanes>(&self, y: &mut [T], subtract: bool, a: Factor<T>, x: &[T], threads: usize) {
        if threads > 1 && a.stored().cols() > 1 {
            // Each thread takes whole columns, which then stay in its own cache from call to call.
            let rows = a.rows();
            let cols = a.cols();
            let left = threads / 2;
            let middle = a.stored().cols() * left / threads;
            if a.is_adjoint() {
                let (top, bottom) = y.split_at_mut(middle);
                rayon::join(
                    || self.add_matvec(top, subtract, a.block(0..middle, 0..cols), x, left),
                    || self.add_matvec(bottom, subtract, a.block(middle..rows, 0..cols), x, threads - left),
                );
            } else {
                let mut rest = vec![T::zero_in(&()); rows];
                rayon::join(
                    || self.add_matvec(y, subtract, a.block(0..rows, 0..middle), &x[..middle], left),
                    || {
                        self.add_matvec(
                            &mut rest,
                            subtract,
                            a.block(0..rows, middle..cols),
                            &x[middle..],
                            threads - left,
                        )
                    },
                );
                y.iter_mut().zip(&rest).for_each(|(y, rest)| y.add_in(rest));
            }
            return;
        }
        dispatch!(self, vectors::add_matvec, y: &'a mut [T], subtract: bool, a: Factor<'a, T>, x: &'a [T] => ());
    }

    /// Adds to `y` the share of `Ax` that the leading columns `a` of the lower triangle hold.
    #[inline(never)]
    fn add_hermitian_matvec<T: Lanes>(&self, y: &mut [T], a: View<T>, x: &[T], threads: usize) {
        if threads > 1 {
            let rows = a.rows();
            let cols = a.cols();
            let left = threads / 2;
            let middle = equal_area_column(rows, cols, left, threads);
            let mut rest = vec![T::zero_in(&()); rows - middle];
            rayon::join(
                || self.add_hermitian_matvec(y, a.block(0..rows, 0..middle), x, left),
                || {
                    self.add_hermitian_matvec(
                        &mut rest,
                        a.block(middle..rows, middle..cols),
                        &x[middle..],
                        threads - left,
                    )
                },
            );
            return y[middle..].iter_mut().zip(&rest).for_each(|(y, rest)| y.add_in(rest));
        }
        dispatch!(self, vectors::add_hermitian_matvec, y: &'a mut [T], a: View<'a, T>, x: &'a [T] => ());
    }
}

impl<T: Lanes> Kernels<T> for Simd {
    #[inline]
    fn dot(&self, (): &(), x: &[T], y: &[T]) -> T {
        if x.len() < SHORT {
            return plain::dot(&(), x, y);
        }
        assert_eq!(x.len(), y.len());
        dispatch!(self, vectors::dot, x: &'a [T], y: &'a [T] => T)
    }

    #[inline]
    fn add_multiple(&self, y: &mut [T], a: &T, x: &[T]) {
        if x.len() < SHORT {
            return plain::add_multiple(y, a, x);
        }
        assert_eq!(x.len(), y.len());
        dispatch!(self, vectors::add_multiple, y: &'a mut [T], a: &'a T, x: &'a [T] => ());
    }

    #[inline]
    fn matvec(&self, y: &mut [T], update: Update, a: Factor<T>, x: &[T]) {
        if a.stored().rows() < SHORT {
            return plain::matvec(y, update, a, x);
        }
        assert_eq!((y.len(), x.len()), (a.rows(), a.cols()));
        if update == Update::Set {
            y.fill(T::zero_in(&()));
        }
        self.add_matvec(y, update == Update::Subtract, a, x, threads_for(STREAMING_COST * y.len() * x.len()));
    }

    #[inline]
    fn hermitian_matvec(&self, y: &mut [T], a: View<T>, x: &[T]) {
        if x.len() < SHORT {
            return plain::hermitian_matvec(y, a, x);
        }
        let n = y.len();
        assert!(a.rows() == n && a.cols() == n && x.len() == n);
        y.fill(T::zero_in(&()));
        self.add_hermitian_matvec(y, a, x, threads_for(STREAMING_COST * n * n / 2));
    }

    #[inline]
    fn subtract_outer(&self, a: ViewMut<T>, x: &[T], y: &[T]) {
        if x.len() < SHORT {
            return plain::subtract_outer(a, x, y);
        }
        assert_eq!((a.rows(), a.cols()), (x.len(), y.len()));
        dispatch!(self, vectors::subtract_outer, a: ViewMut<'a, T>, x: &'a [T], y: &'a [T] => ());
    }

    #[inline]
    fn subtract_hermitian_outer(&self, a: ViewMut<T>, x: &[T], y: &[T]) {
        if x.len() < SHORT {
            return plain::subtract_hermitian_outer(a, x, y);
        }
        assert!(a.rows() == x.len() && a.cols() == x.len() && y.len() == x.len());
        dispatch!(self, vectors::subtract_hermitian_outer, a: ViewMut<'a, T>, x: &'a [T], y: &'a [T] => ());
    }

    #[inline(never)]
    fn product(&self, mut c: ViewMut<T>, update: Update, a: Factor<T>, b: Factor<T>) {
        if c.cols() == 1 && b.cols() == 1 && !b.is_adjoint() && a.stored().rows() >= SHORT {
            return self.matvec(c.column_mut(0), update, a, b.stored().column(0));
        }
        let threads = threads_for(c.rows() * c.cols() * a.cols());
        product::whole(self.arch(), c, update, a, b, threads);
    }

    #[inline(never)]
    fn subtract_lower_product(&self, c: ViewMut<T>, a: View<T>, b: View<T>) {
        let threads = threads_for(c.rows() * c.cols() * a.cols() / 2);
        product::subtract_lower(self.arch(), c, a, b, threads);
    }

    #[inline]
    fn rotate_columns(&self, a: ViewMut<T>, rotations: &[Rotation<T::Real>]) {
        if a.rows() < SHORT {
            return plain::rotate_columns(a, rotations);
        }
        dispatch!(self, sequences::rotate_columns, a: ViewMut<'a, T>, rotations: &'a [Rotation<T::Real>] => ());
    }

    #[inline(never)]
    fn reflect_columns(&self, a: ViewMut<T>, reflectors: &[SmallReflector<T>]) {
        if reflectors.len() == 1 {
            return vectorized(
                #[inline(always)]
                || plain::reflect_columns(a, reflectors),
            );
        }
        let steps = &sequences::Step::all(reflectors, 0..a.cols(), false)[..];
        dispatch!(self, sequences::reflect_columns, a: ViewMut<'a, T>, steps: &'a [sequences::Step<T>] => ());
    }

    #[inline(never)]
    fn reflect_rows(&self, a: ViewMut<T>, reflectors: &[SmallReflector<T>]) {
        let rows = coordinates(reflectors);
        if reflectors.len() < FEWEST_REFLECTORS || ROWS_PER_REFLECTOR * reflectors.len() < rows.len() {
            return plain::reflect_rows(a, reflectors);
        }
        let cols = a.cols();
        let steps = &sequences::Step::all(reflectors, rows.clone(), true)[..];
        let a = a.into_block(rows, 0..cols);
        let threads = threads_for(cols * reflectors.len());
        for_column_blocks(a, threads, &|_, a| {
            dispatch!(self, sequences::reflect_rows, a: ViewMut<'a, T>, steps: &'a [sequences::Step<T>] => ());
        });
    }
}

/// Never called: naming the kernels compiles them in this crate, and other crates then link to the parts that are `#[inline(never)]`.
#[doc(hidden)]
#[inline(never)]
pub fn compiled() -> [Box<dyn std::any::Any>; 4] {
    fn table<T: Lanes>() -> Box<dyn std::any::Any> {
        Box::new(&Simd::DETECTED as &dyn Kernels<T>)
    }
    [table::<f32>(), table::<f64>(), table::<Complex<f32>>(), table::<Complex<f64>>()]
}
