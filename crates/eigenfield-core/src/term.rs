//! Formulas with `+`, `-`, `*` and `/` on any [`Field`], whose bounds have no operators.

use crate::{Field, compact};
use std::borrow::Cow;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Evaluates an expression in `+`, `-`, `*` and `/` over numbers of one [`Field`].
///
/// Operands are borrowed, never moved, and may be numbers or references to them. An integer literal becomes a number in
/// the context of the operand beside it. Brackets are formulas too, so `(a + b).root()` works, but the arguments of a
/// call are ordinary Rust. The operations run in place and in Rust's order, as the chain of method calls would.
///
/// ```
/// use eigenfield::{Field, formula};
///
/// fn discriminant<F: Field>(a: &F, b: &F, c: &F) -> F {
///     formula!(b * b - 4 * a * c)
/// }
/// assert_eq!(discriminant(&1.0, &5.0, &6.0), 1.0);
/// let x = [3.0f64, 4.0];
/// assert_eq!(formula!(-(x[0] * x[0] + x[1] * x[1]).sqrt() / 2), -2.5);
/// ```
#[macro_export]
macro_rules! formula {
    ($($token:tt)+) => {{
        #[allow(unused_imports)]
        use $crate::term::Operand as _;
        $crate::formula_terms!([] [] $($token)+).value()
    }};
}

/// Wraps each operand in a `Term`, and leaves precedence to the compiler. It holds the output, then the operand so far.
#[doc(hidden)]
#[macro_export]
macro_rules! formula_terms {
    ([$($out:tt)*] [] - $($rest:tt)+) => { $crate::formula_terms!([$($out)* -] [] $($rest)+) };
    ([$($out:tt)*] [] ($($inner:tt)+) . $($rest:tt)+) => {
        $crate::formula_terms!([$($out)*] [$crate::formula!($($inner)+) .] $($rest)+)
    };
    ([$($out:tt)*] [] ($($inner:tt)+) $operator:tt $($rest:tt)+) => {
        $crate::formula_terms!([$($out)* $crate::formula_terms!([] [] $($inner)+) $operator] [] $($rest)+)
    };
    ([$($out:tt)*] [] ($($inner:tt)+)) => { $($out)* $crate::formula_terms!([] [] $($inner)+) };
    ([$($out:tt)*] [] $whole:literal) => { $($out)* $crate::term::Whole($whole) };
    ([$($out:tt)*] [] $whole:literal $operator:tt $($rest:tt)+) => {
        $crate::formula_terms!([$($out)* $crate::term::Whole($whole) $operator] [] $($rest)+)
    };
    ([$($out:tt)*] [$($x:tt)+] + $($rest:tt)+) => { $crate::formula_terms!([$($out)* ($($x)+).term() +] [] $($rest)+) };
    ([$($out:tt)*] [$($x:tt)+] - $($rest:tt)+) => { $crate::formula_terms!([$($out)* ($($x)+).term() -] [] $($rest)+) };
    ([$($out:tt)*] [$($x:tt)+] * $($rest:tt)+) => { $crate::formula_terms!([$($out)* ($($x)+).term() *] [] $($rest)+) };
    ([$($out:tt)*] [$($x:tt)+] / $($rest:tt)+) => { $crate::formula_terms!([$($out)* ($($x)+).term() /] [] $($rest)+) };
    ([$($out:tt)*] [$($x:tt)+]) => { $($out)* ($($x)+).term() };
    ([$($out:tt)*] [$($x:tt)*] $next:tt $($rest:tt)*) => { $crate::formula_terms!([$($out)*] [$($x)* $next] $($rest)*) };
}

/// An operand, which is borrowed, or an intermediate result, whose storage the next operation reuses.
#[derive(Debug)]
pub struct Term<'a, F: Field>(Cow<'a, F>);

/// An integer literal.
#[derive(Clone, Copy, Debug)]
pub struct Whole(pub i64);

/// A method, so that the compiler finds the number behind any references.
pub trait Operand: Field {
    /// This number as an operand.
    #[inline(always)]
    fn term(&self) -> Term<'_, Self> {
        Term(Cow::Borrowed(self))
    }
}

impl<F: Field> Operand for F {}

impl<F: Field> Term<'_, F> {
    /// The number.
    #[inline(always)]
    pub fn value(self) -> F {
        match self.0 {
            Cow::Borrowed(x) => x.clone(),
            Cow::Owned(x) => x,
        }
    }

    #[inline(always)]
    fn get(&self) -> &F {
        match &self.0 {
            Cow::Borrowed(x) => x,
            Cow::Owned(x) => x,
        }
    }

    #[inline(always)]
    fn constant(&self, whole: Whole) -> Self {
        Self(Cow::Owned(self.get().constant(whole.0)))
    }
}

impl<F: Field> Neg for Term<'_, F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        let mut x = self.value();
        x.negate();
        Self(Cow::Owned(x))
    }
}

impl Neg for Whole {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! operator {
    ($Operator:ident $method:ident $in_place:ident) => {
        impl<F: Field> $Operator for Term<'_, F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                compact!(F, {
                    let mut x = self.value();
                    x.$in_place(other.get());
                    Self(Cow::Owned(x))
                })
            }
        }

        impl<F: Field> $Operator<Whole> for Term<'_, F> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, whole: Whole) -> Self {
                compact!(F, {
                    let other = self.constant(whole);
                    self.$method(other)
                })
            }
        }

        impl<'a, F: Field> $Operator<Term<'a, F>> for Whole {
            type Output = Term<'a, F>;

            #[inline(always)]
            fn $method(self, other: Term<'a, F>) -> Term<'a, F> {
                compact!(F, other.constant(self).$method(other))
            }
        }
    };
}

operator!(Add add add_in);
operator!(Sub sub sub_in);
operator!(Mul mul mul_in);
operator!(Div div div_in);
