use crate::Selection;
use crate::few::Part;
use crate::operator::frontal::MEMORY_LIMIT;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Ordered, Result};
use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) enum Goal<R> {
    Smallest(usize),
    Part(Part<R>),
    Interval(R, R),
}

/// Which few eigenvalues [`Solver::solve_few`](crate::Solver::solve_few) finds, counted with multiplicity, and what it may spend.
#[derive(Clone, Debug)]
#[must_use]
pub struct Wanted<R> {
    pub(super) goal: Goal<R>,
    pub(super) products: Option<usize>,
    pub(super) memory: u64,
}

impl<R: Ordered> Wanted<R> {
    pub(super) fn of(goal: Goal<R>) -> Self {
        Self { goal, products: None, memory: MEMORY_LIMIT }
    }

    /// Those of the largest modulus.
    pub fn largest(count: usize) -> Self {
        Self::of(Goal::Part(Part::Largest(count)))
    }

    /// Those of the least modulus.
    pub fn smallest(count: usize) -> Self {
        Self::of(Goal::Smallest(count))
    }

    /// Those of the largest real part.
    pub fn rightmost(count: usize) -> Self {
        Self::of(Goal::Part(Part::Rightmost(count)))
    }

    /// Those of the least real part.
    pub fn leftmost(count: usize) -> Self {
        Self::of(Goal::Part(Part::Leftmost(count)))
    }

    /// Those nearest `target`, which may be an eigenvalue. One off the real axis needs a matrix in a complex field.
    pub fn near<F: Field<Real = R>>(target: F, count: usize) -> Self {
        Self::of(Goal::Part(Part::Near(target.to_complex(), count)))
    }

    /// Those of a Hermitian matrix or definite pencil with these indices in ascending order, counted from 0.
    pub fn indices(indices: Range<usize>) -> Self {
        Self::of(Goal::Part(Part::Indices(indices)))
    }

    /// Those of a Hermitian matrix or definite pencil from `low` to `high`, both included.
    pub fn interval(low: R, high: R) -> Self {
        Self::of(Goal::Interval(low, high))
    }

    /// The products with the matrix, or solves, after which an iteration gives up. By default 1000 for each bit of precision.
    pub fn max_products(mut self, products: usize) -> Self {
        self.products = Some(products);
        self
    }

    /// The bytes that a sparse factorisation may take. By default 4 GiB.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.memory = bytes;
        self
    }

    /// The same with another count.
    pub(super) fn with_count(mut self, count: usize) -> Self {
        self.goal = match self.goal {
            Goal::Smallest(_) => Goal::Smallest(count),
            Goal::Part(part) => Goal::Part(part.with_count(count)),
            interval @ Goal::Interval(..) => interval,
        };
        self
    }

    /// The part, unless an interval is wanted.
    #[doc(hidden)]
    pub fn part(&self, context: &R::Context) -> Option<Part<R>> {
        match &self.goal {
            Goal::Smallest(count) => Some(Part::Near(Complex::zero_in(context), *count)),
            Goal::Part(part) => Some(part.clone()),
            Goal::Interval(..) => None,
        }
    }

    /// The selection, if it is one that only a Hermitian problem has.
    #[doc(hidden)]
    pub fn selection(&self) -> Option<Selection<R>> {
        match &self.goal {
            Goal::Part(Part::Indices(indices)) => Some(Selection::Indices(indices.clone())),
            Goal::Interval(low, high) => Some(Selection::Interval(low.clone(), high.clone())),
            _ => None,
        }
    }

    /// The ends, if an interval is wanted.
    #[doc(hidden)]
    pub fn ends(&self) -> Option<[&R; 2]> {
        if let Goal::Interval(low, high) = &self.goal { Some([low, high]) } else { None }
    }

    /// The bytes that a factorisation may take.
    #[doc(hidden)]
    pub fn allowed_memory(&self) -> u64 {
        self.memory
    }

    /// The eigenvalues that `other` asks for, within the limits of this.
    #[doc(hidden)]
    pub fn limiting<S>(&self, other: Wanted<S>) -> Wanted<S> {
        Wanted { goal: other.goal, products: self.products, memory: self.memory }
    }

    /// Checks it against the orders of A and B.
    #[doc(hidden)]
    pub fn validate(&self, context: &R::Context, n: usize, b_order: Option<usize>) -> Result<()> {
        if let Some(m) = b_order.filter(|&m| m != n) {
            return Err(Error::invalid(format!("A is {n}×{n} and B is {m}×{m}, but they must have the same size")));
        }
        if let Some(selection) = self.selection() {
            return selection.validate(n);
        }
        match self.part(context) {
            Some(part) if part.count() > n => {
                Err(Error::invalid(format!("{} eigenvalues were asked for, but the matrix has {n}", part.count())))
            }
            Some(Part::Near(target, _)) if target.validate().is_err() => {
                Err(Error::new(ErrorKind::NotFinite, "the target is not finite"))
            }
            _ => Ok(()),
        }
    }
}
