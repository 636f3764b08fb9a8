//! The standard traits of [`Matrix`].

use crate::{Field, Matrix};
use std::fmt;
use std::ops::{Add, AddAssign, Index, IndexMut, Mul, MulAssign, Neg, Sub, SubAssign};

impl<F: Field> Index<(usize, usize)> for Matrix<F> {
    type Output = F;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &F {
        assert!(i < self.rows(), "index out of range");
        &self.as_slice()[i + j * self.rows()]
    }
}

impl<F: Field> IndexMut<(usize, usize)> for Matrix<F> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut F {
        let rows = self.rows();
        assert!(i < rows, "index out of range");
        &mut self.as_mut_slice()[i + j * rows]
    }
}

impl<F: Field> PartialEq for Matrix<F> {
    fn eq(&self, other: &Self) -> bool {
        (self.rows(), self.cols()) == (other.rows(), other.cols()) && self.as_slice() == other.as_slice()
    }
}

impl<'a, F: Field> IntoIterator for &'a Matrix<F> {
    type Item = &'a F;
    type IntoIter = std::slice::Iter<'a, F>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

macro_rules! entrywise {
    ($Assign:ident $assign:ident, $primitive:ident) => {
        impl<F: Field> $Assign<&Matrix<F>> for Matrix<F> {
            fn $assign(&mut self, other: &Self) {
                assert_eq!((self.rows(), self.cols()), (other.rows(), other.cols()), "the shapes differ");
                self.iter_mut().zip(other).for_each(|(x, y)| x.$primitive(y));
            }
        }
    };
}

entrywise!(AddAssign add_assign, add_in);
entrywise!(SubAssign sub_assign, sub_in);

impl<F: Field> MulAssign<&Matrix<F>> for Matrix<F> {
    fn mul_assign(&mut self, other: &Self) {
        *self = &*self * other;
    }
}

/// The owned and borrowed forms of an operator, from its assigning form and its body on two references.
macro_rules! operator {
    ($Op:ident $op:ident, $Assign:ident $assign:ident, |$a:ident, $b:ident| $body:expr) => {
        impl<F: Field> $Assign for Matrix<F> {
            fn $assign(&mut self, other: Self) {
                self.$assign(&other);
            }
        }

        impl<F: Field> $Op<&Matrix<F>> for Matrix<F> {
            type Output = Self;

            fn $op(mut self, other: &Self) -> Self {
                self.$assign(other);
                self
            }
        }

        impl<F: Field> $Op for Matrix<F> {
            type Output = Self;

            fn $op(self, other: Self) -> Self {
                self.$op(&other)
            }
        }

        impl<F: Field> $Op for &Matrix<F> {
            type Output = Matrix<F>;

            fn $op(self, $b: Self) -> Matrix<F> {
                let $a = self;
                $body
            }
        }

        impl<F: Field> $Op<Matrix<F>> for &Matrix<F> {
            type Output = Matrix<F>;

            fn $op(self, other: Matrix<F>) -> Matrix<F> {
                self.$op(&other)
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, |a, b| a.clone() + b);
operator!(Sub sub, SubAssign sub_assign, |a, b| a.clone() - b);
operator!(Mul mul, MulAssign mul_assign, |a, b| { let mut c = Matrix::zeros_in(a.context(), a.rows(), b.cols()); F::kernels().accurate_product(c.view_mut(), a.into(), b.into()); c });

impl<F: Field> Mul<F> for Matrix<F> {
    type Output = Self;

    fn mul(mut self, scalar: F) -> Self {
        self.iter_mut().for_each(|x| x.mul_in(&scalar));
        self
    }
}

impl<F: Field> Mul<F> for &Matrix<F> {
    type Output = Matrix<F>;

    fn mul(self, scalar: F) -> Matrix<F> {
        self.clone() * scalar
    }
}

impl<F: Field> Neg for Matrix<F> {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.iter_mut().for_each(F::negate);
        self
    }
}

impl<F: Field> Neg for &Matrix<F> {
    type Output = Matrix<F>;

    fn neg(self) -> Matrix<F> {
        -self.clone()
    }
}

/// re+im·i, with brackets around an imaginary part that is a sum or a quotient.
fn join_parts(re: &str, im: &str) -> String {
    let is_plain = !im.replace("e-", "e").trim_start_matches('-').contains(['+', '-', '/', '√']);
    match (is_plain, im.starts_with('-')) {
        (true, true) => format!("{re}{im}i"),
        (true, false) => format!("{re}+{im}i"),
        (false, _) => format!("{re}+({im})i"),
    }
}

/// Aligned rows. A precision, as in `{:.3}`, is passed on to the real and imaginary parts.
impl<F: Field<Real: fmt::Display>> fmt::Display for Matrix<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |x: &F::Real| f.precision().map_or_else(|| x.to_string(), |digits| format!("{x:.digits$}"));
        let text = |x: &F| x.im().map_or_else(|| part(x.re()), |im| join_parts(&part(x.re()), &part(im)));
        let columns: Vec<Vec<String>> = self.columns().map(|column| column.iter().map(text).collect()).collect();
        let widths: Vec<usize> =
            columns.iter().map(|c| c.iter().map(|x| x.chars().count()).max().unwrap_or(0)).collect();
        for i in 0..self.rows() {
            f.write_str(if i == 0 { "[" } else { "\n[" })?;
            for (column, width) in columns.iter().zip(&widths) {
                write!(f, " {:>width$} ", column[i])?;
            }
            f.write_str("]")?;
        }
        Ok(())
    }
}
