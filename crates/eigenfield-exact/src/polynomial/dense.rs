//! Polynomial arithmetic, once, for exact numbers and for residues.

use eigenfield_core::{Field, Matrix, Result};

/// Coefficients from the constant term up. The last is not zero.
#[derive(Clone, Debug)]
pub(crate) struct Dense<F: Field> {
    pub(crate) context: F::Context,
    pub(crate) terms: Vec<F>,
}

impl<F: Field> Dense<F> {
    pub(crate) fn new(context: &F::Context, terms: impl IntoIterator<Item = F>) -> Self {
        let mut terms: Vec<F> = terms.into_iter().collect();
        terms.truncate(terms.iter().rposition(|x| !x.is_zero()).map_or(0, |last| last + 1));
        Self { context: context.clone(), terms }
    }

    /// x^degree
    pub(crate) fn monomial(context: &F::Context, degree: usize) -> Self {
        Self::new(context, (0..=degree).map(|k| F::integer(context, (k == degree).into())))
    }

    /// 0 for the zero polynomial too.
    pub(crate) fn degree(&self) -> usize {
        self.terms.len().saturating_sub(1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub(crate) fn validate(&self) -> Result<()> {
        self.terms.iter().try_for_each(F::validate)
    }

    pub(crate) fn map<G: Field>(&self, context: &G::Context, convert: impl FnMut(&F) -> G) -> Dense<G> {
        Dense::new(context, self.terms.iter().map(convert))
    }

    pub(crate) fn scaled(&self, factor: &F) -> Self {
        self.map(&self.context, |x| x.times(factor))
    }

    pub(crate) fn monic(&self) -> Self {
        self.terms.last().map_or(self.clone(), |lead| self.scaled(&lead.constant(1).over(lead)))
    }

    pub(crate) fn derivative(&self) -> Self {
        Self::new(&self.context, self.terms.iter().enumerate().skip(1).map(|(k, x)| x.times(&x.constant(k as i64))))
    }

    fn combined(&self, other: &Self, operation: fn(&mut F, &F)) -> Self {
        let mut terms = self.terms.clone();
        terms.resize(terms.len().max(other.terms.len()), F::zero_in(&self.context));
        terms.iter_mut().zip(&other.terms).for_each(|(x, y)| operation(x, y));
        Self::new(&self.context, terms)
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        self.combined(other, F::add_in)
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        self.combined(other, F::sub_in)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        let mut terms = vec![F::zero_in(&self.context); self.terms.len() + other.terms.len()];
        for (k, x) in self.terms.iter().enumerate() {
            F::kernels().add_multiple(&mut terms[k..k + other.terms.len()], x, &other.terms);
        }
        Self::new(&self.context, terms)
    }

    /// The quotient and the remainder, for a divisor that is not zero.
    pub(crate) fn divide(&self, divisor: &Self) -> (Self, Self) {
        let (lead, lower) = divisor.terms.split_last().expect("the divisor is not zero");
        let inverse = lead.constant(1).over(lead);
        let mut rest = self.terms.clone();
        let mut quotient = Vec::new();
        while rest.len() > lower.len()
            && let Some(top) = rest.pop()
        {
            let factor = top.times(&inverse);
            let start = rest.len() - lower.len();
            F::kernels().add_multiple(&mut rest[start..], &factor.negated(), lower);
            quotient.push(factor);
        }
        (Self::new(&self.context, quotient.into_iter().rev()), Self::new(&self.context, rest))
    }

    /// The monic greatest common divisor, by Euclid's algorithm.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            (b, a) = (a.divide(&b).1.monic(), b);
        }
        a.monic()
    }

    /// Monic, coprime factors with simple roots, each with the multiplicity of those roots, in characteristic 0 (Yun, 1976).
    pub(crate) fn square_free(&self, gcd: fn(&Self, &Self) -> Result<Self>) -> Result<Vec<(Self, usize)>> {
        let mut rest = self.clone();
        let mut slope = self.derivative();
        let mut factors = Vec::new();
        for multiplicity in 0.. {
            if rest.degree() == 0 {
                break;
            }
            let factor = gcd(&rest, &slope)?;
            rest = rest.divide(&factor).0;
            slope = slope.divide(&factor).0.minus(&rest.derivative());
            if multiplicity > 0 && factor.degree() > 0 {
                factors.push((factor, multiplicity));
            }
        }
        Ok(factors)
    }

    /// s and t with s·self + t·other = 1, for coprime polynomials.
    pub(crate) fn bezout(&self, other: &Self) -> (Self, Self) {
        let one = Self::monomial(&self.context, 0);
        let mut a = self.clone();
        let mut b = other.clone();
        let mut s = one.clone();
        let mut next = Self::new(&self.context, []);
        while !b.is_zero() {
            let (quotient, rest) = a.divide(&b);
            (a, b) = (b, rest);
            (next, s) = (s.minus(&quotient.times(&next)), next);
        }
        let s = s.divide(&a).0;
        let t = one.minus(&s.times(self)).divide(other).0;
        (s, t)
    }

    pub(crate) fn at(&self, x: &F) -> F {
        self.terms.iter().rev().fold(F::zero_in(&self.context), |sum, term| sum.times(x).plus(term))
    }

    /// p(x + c)
    pub(crate) fn shifted(&self, c: &F) -> Self {
        let mut terms = self.terms.clone();
        for done in 0..if c.is_zero() { 0 } else { self.degree() } {
            for k in (done..self.degree()).rev() {
                let (lower, upper) = terms.split_at_mut(k + 1);
                lower[k].add_mul(c, &upper[0]);
            }
        }
        Self::new(&self.context, terms)
    }

    pub(crate) fn at_matrix(&self, a: &Matrix<F>) -> Matrix<F> {
        self.terms
            .iter()
            .rev()
            .fold(Matrix::zeros_in(a.context(), a.rows(), a.rows()), |sum, term| (sum * a).shifted(&term.negated()))
    }
}
