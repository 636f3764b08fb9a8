//! Aᵏ and exp(At) in closed form, from the parts of A that belong to each eigenvalue.

use crate::formula::{bracketed, complex_text, power_text, product_text, sum_text};
use crate::surd::power;
use crate::{Budget, Computable, Decimal, Exact, ExactField, Formula, Function, Jordan, Notation, Surd};
use eigenfield_core::{Complex, Field, Matrix, Ordered, Result, formula};
use eigenfield_linalg::factor::Lu;

/// The value of a formula has so many bits, and more for each digit that is printed.
const LEAST_BITS: usize = 100;
const BITS_PER_DIGIT: usize = 4;

/// One term of a [`ClosedForm`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Term {
    /// λ
    pub eigenvalue: Exact,
    /// p
    pub power: usize,
    /// M
    pub matrix: Matrix<Exact>,
}

/// Aᵏ = Σ C(k,p) λᵏ⁻ᵖ M, or exp(At) = Σ tᵖ exp(λt) M.
///
/// ```
/// use eigenfield::exact::{ClosedForm, Surd};
/// use eigenfield::matrix;
///
/// let a = matrix![Surd::from(2), Surd::from(1); Surd::from(0), Surd::from(2)];
/// assert_eq!(ClosedForm::exponential(&a)?.entry(0, 1).to_string(), "te^(2t)");
/// assert_eq!(ClosedForm::powers(&a)?.entry(0, 1).to_string(), "k·2^(k-1)");
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ClosedForm {
    terms: Vec<Term>,
    is_exponential: bool,
    is_real: bool,
}

fn text(z: &Exact, notation: Notation) -> String {
    complex_text(&z.re, &z.im, notation)
}

fn factorial(p: usize) -> Surd {
    (1..=p as i64).fold(1.into(), |product: Surd, k| product * Surd::from(k))
}

/// A surd near `x`, and a bound on the distance from `x` to its first `digits` digits.
fn approximated(x: &Computable, digits: usize) -> Result<(Surd, Surd)> {
    let bits = LEAST_BITS + BITS_PER_DIGIT * digits;
    let near = x.approximate(bits)?.adopt(&Budget::unlimited());
    let rounding = (near.to_decimal(digits).to_surd() - &near).absolute();
    // An error below 2^-bits·|x| is below 2^(1-bits)·|near|.
    let share = if x.as_surd().is_some() {
        0.into()
    } else {
        Surd::from_rational(&Budget::unlimited(), power(2, 1 - bits as i64))
    };
    let error = rounding + near.absolute() * share;
    Ok((near, error))
}

/// A decimal of about two digits that is not below `x`, and is zero if `x` is.
fn rounded_up(x: &Surd) -> Decimal {
    let above = |size: i64| Decimal::new(x.scaled_floor(power(10, 1 - size)).0 + 1, size - 1);
    x.decimal_size().map_or(Decimal::new(0.into(), 0), above)
}

impl ClosedForm {
    /// Aᵏ for every whole k ≥ 0.
    ///
    /// # Errors
    /// As for [`Jordan::new`].
    pub fn powers<F: ExactField>(a: &Matrix<F>) -> Result<Self> {
        let jordan = Jordan::new(a)?;
        let n = a.rows();
        let mut terms = Vec::<Term>::new();
        let mut first = 0;
        let p = jordan.p();
        let inverse = Lu::new(jordan.p().clone())?.inverse()?;
        for blocks in jordan.blocks().chunk_by(|x, y| x.eigenvalue == y.eigenvalue) {
            let own = first..first + blocks.iter().map(|block| block.size).sum::<usize>();
            let eigenvalue = &blocks[0].eigenvalue;
            let mut left = p.submatrix(0..n, own.clone());
            let right = inverse.submatrix(own.clone(), 0..n);
            let nilpotent = jordan.j().submatrix(own.clone(), own.clone()).shifted(eigenvalue);
            for power in 0..blocks[0].size {
                let matrix = &left * &right;
                matrix.validate()?;
                terms.push(Term { eigenvalue: eigenvalue.clone(), power, matrix });
                left *= &nilpotent;
            }
            first = own.end;
        }
        Ok(Self { terms, is_exponential: false, is_real: a.iter().all(|z| z.im().is_none_or(Field::is_zero)) })
    }

    /// exp(At) for every t.
    ///
    /// # Errors
    /// As for [`Jordan::new`].
    pub fn exponential<F: ExactField>(a: &Matrix<F>) -> Result<Self> {
        let mut form = Self { is_exponential: true, ..Self::powers(a)? };
        form.terms
            .iter_mut()
            .for_each(|term| eigenfield_core::vector::unscale(term.matrix.as_mut_slice(), &factorial(term.power)));
        Ok(form)
    }

    /// The terms, by ascending eigenvalue and power.
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The least k from which the [entries](Self::entry) of the powers hold, since they leave out the eigenvalue 0.
    pub fn least_exponent(&self) -> usize {
        self.terms.iter().filter(|term| !self.is_exponential && term.eigenvalue.is_zero()).count()
    }

    /// Entry (i, j) as a formula in k or t. The exponential of a real matrix has sines and cosines.
    pub fn entry(&self, i: usize, j: usize) -> Formula {
        Formula::new(|notation| {
            if self.is_exponential {
                self.exponential_text((i, j), None, notation)
            } else {
                self.power_text((i, j), notation)
            }
        })
    }

    /// Entry (i, j) of the exponential at this t, as a formula with its value, and how far that value can be from the true one
    /// once each of its parts is rounded to `digits` digits.
    ///
    /// # Errors
    /// If the value is far too large, or cannot be told from zero.
    #[doc(hidden)]
    pub fn entry_at(&self, place: (usize, usize), t: &Exact, digits: usize) -> Result<(Formula, Decimal)> {
        let formula = |z: &Exact| Complex::new(Computable::from(z.re.clone()), Computable::from(z.im.clone()));
        let mut sum = Complex::<Computable>::zero_in(&Budget::unlimited());
        for (exponent, _, coefficient) in self.summands(place, Some(t)) {
            sum.add_mul(&formula(&coefficient), &Function::Exp.at(&formula(&exponent))?);
        }
        if self.is_real && t.im.is_zero() {
            sum.im = Surd::from(0).into();
        }
        let (re, re_error) = approximated(&sum.re, digits)?;
        let (im, im_error) = approximated(&sum.im, digits)?;
        let entry = Formula::new(|notation| self.exponential_text(place, Some(t), notation));
        Ok((entry.with_value(Complex::new(re, im)), rounded_up(&(re_error + im_error))))
    }

    /// λ, p and the entry of M for each term that is not zero. At a given t they are λt, 0 and the sum over p.
    fn summands(&self, place: (usize, usize), t: Option<&Exact>) -> Vec<(Exact, usize, Exact)> {
        let mut summands: Vec<(Exact, usize, Exact)> = Vec::new();
        for term in self.terms.iter().rev() {
            let own = match t {
                Some(t) => {
                    (term.eigenvalue.times(t), 0, (0..term.power).fold(term.matrix[place].clone(), |x, _| x.times(t)))
                }
                None => (term.eigenvalue.clone(), term.power, term.matrix[place].clone()),
            };
            match summands.last_mut().filter(|last| (&last.0, last.1) == (&own.0, own.1)) {
                Some(last) => last.2.add_in(&own.2),
                None => summands.push(own),
            }
        }
        summands.retain(|summand| !summand.2.is_zero());
        summands
    }

    fn exponential_text(&self, place: (usize, usize), t: Option<&Exact>, notation: Notation) -> String {
        let argument = |z: &Exact| {
            if t.is_some() { text(z, notation) } else { sum_text([(text(z, notation), "t".into())], notation) }
        };
        let call = |name: &str, z: &Exact| {
            format!(
                "{}{name}{}",
                if notation == Notation::Latex { "\\" } else { "" },
                bracketed(&argument(z), notation)
            )
        };
        let exp = |z: &Exact| match notation {
            _ if z.is_zero() => String::new(),
            Notation::Ascii => call("exp", z),
            _ => power_text("e", &argument(z), notation),
        };
        let mut terms = Vec::new();
        for (lambda, p, coefficient) in self.summands(place, t) {
            let mut push = |coefficient: Exact, exponent: &Exact, wave: String| {
                let factors = [power_text("t", &p.to_string(), notation), exp(exponent), wave];
                terms.extend(
                    (!coefficient.is_zero()).then(|| (text(&coefficient, notation), product_text(factors, notation))),
                );
            };
            if !self.is_real || lambda.im.is_zero() || t.is_some_and(|t| !t.im.is_zero()) {
                push(coefficient, &lambda, String::new());
            } else if !lambda.im.is_below_zero() {
                // With its conjugate, c·exp(λt) is 2 Re of that.
                let [decay, frequency, x, y] =
                    [lambda.re, lambda.im, coefficient.re, coefficient.im].map(Complex::from_real);
                push(formula!(x * 2), &decay, call("cos", &frequency));
                push(formula!(-y * 2), &decay, call("sin", &frequency));
            }
        }
        sum_text(terms, notation)
    }

    fn power_text(&self, place: (usize, usize), notation: Notation) -> String {
        let term = |(lambda, p, coefficient): (Exact, usize, Exact)| {
            let less = |m: usize| if m == 0 { "k".into() } else { format!("k-{m}") };
            let falling = (0..p).map(|m| if m == 0 { less(m) } else { bracketed(&less(m), notation) });
            let base = text(&lambda, notation);
            let power = match &*base {
                "1" => String::new(),
                _ if base.bytes().all(|c| c.is_ascii_digit()) => power_text(&base, &less(p), notation),
                _ => power_text(&bracketed(&base, notation), &less(p), notation),
            };
            (text(&coefficient.unscaled(&factorial(p)), notation), product_text(falling.chain([power]), notation))
        };
        sum_text(self.summands(place, None).into_iter().filter(|summand| !summand.0.is_zero()).map(term), notation)
    }
}
