//! Eigenvalues and eigenvectors of a matrix with letters.

use super::factor::{factors, gcd};
use super::multivariate::Multivariate;
use super::number::{Parameters, Symbolic, quotient_text};
use crate::formula::{bracketed, is_sum, polynomial_text, product_text, sum_text};
use crate::polynomial::dense::Dense;
use crate::{Formula, Surd};
use eigenfield_core::{Field, Matrix, Ordered, Result, formula};
use eigenfield_linalg::factor::{kernel, rank};
use eigenfield_linalg::finite::characteristic_coefficients;
use eigenfield_linalg::graph;

/// One distinct eigenvalue of a matrix with letters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SymbolicEigenvalue {
    /// Its formula, if it is a root of a linear or quadratic factor.
    pub value: Option<Formula>,
    /// The coefficients of that factor, leading first.
    pub factor: Vec<Symbolic>,
    /// Its multiplicity as a root of the characteristic polynomial.
    pub algebraic: usize,
    /// The dimension of its eigenspace.
    pub geometric: usize,
    /// A basis of that space, vector after vector, if it has a formula.
    pub eigenspace: Vec<Vec<Formula>>,
}

/// The spectrum of a matrix with letters, for all their values but those that the [assumptions](Self::assumptions) exclude or at
/// which [eigenvalues meet](Self::repeated_if).
///
/// ```
/// use eigenfield::{Field, matrix};
///
/// use eigenfield::exact::{Budget, Parameters, SymbolicSpectrum};
///
/// let a = Parameters::new(["a"], &Budget::unlimited()).symbol("a").unwrap();
/// let spectrum = SymbolicSpectrum::new(&matrix![a.constant(1), a.clone(); a.constant(1), a.constant(2)])?;
/// assert_eq!(spectrum.eigenvalues()?[1].value.as_ref().unwrap().to_string(), "(3+√(4a+1))/2");
/// assert_eq!(spectrum.repeated_if()?[0].to_string(), "4a+1");
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SymbolicSpectrum {
    /// In a context of its own, which records only the pivots of its eigenspaces.
    a: Matrix<Symbolic>,
    polynomial: Dense<Symbolic>,
    factors: Vec<(Dense<Symbolic>, usize)>,
}

/// The numbers x + y√r, or x + y·i√r.
struct Extension {
    radicand: Multivariate,
    is_imaginary: bool,
    parameters: Parameters,
}

impl Extension {
    /// The extension by the root of `square`, and the y for which that root is ±y√r.
    fn new(square: &Symbolic) -> Result<(Self, Symbolic)> {
        let parameters = square.context();
        let one = Multivariate::constant(1.into());
        let whole = square.top.times(&square.bottom);
        let mut outside = one.clone();
        let mut inside = one;
        for (piece, power) in whole.pieces() {
            outside = (0..power / 2).fold(outside, |product, _| product.times(&piece));
            inside = if power % 2 == 1 { inside.times(&piece) } else { inside };
        }
        let content = Surd::common_content(inside.0.values()).unwrap_or_else(|| 1.into());
        let constant = whole.lead().times(&content);
        let mut radicand = inside.scaled(&Surd::from(1).over(&content));
        let is_imaginary = constant.is_below_zero() && radicand.letters() == 0;
        let mut root = constant.absolute().square_root()?;
        if radicand.letters() > 0 {
            // √2·√(a+1) is written √(2a+2).
            let rational = Surd::common_content([&root].into_iter()).unwrap_or_else(|| 1.into());
            (radicand, root) = (radicand.scaled(&formula!(constant / rational / rational)), rational);
        }
        let multiple = Symbolic::ratio(&parameters, &outside.scaled(&root), &square.bottom);
        Ok((Self { radicand, is_imaginary, parameters }, multiple))
    }

    fn formula(&self, x: &Symbolic, y: &Symbolic) -> Formula {
        if y.is_zero() || (self.radicand.letters() == 0 && !self.is_imaginary) {
            return x.plus(y).to_formula();
        }
        let parameters = &self.parameters;
        let bottom = x.bottom.times(&y.bottom.over(&x.bottom.gcd(&y.bottom)));
        let parts = [x.top.times(&bottom.over(&x.bottom)), y.top.times(&bottom.over(&y.bottom)), bottom.clone()];
        let content = Surd::common_content(parts.iter().flat_map(|p| p.0.values())).unwrap_or_else(|| 1.into());
        let text = |notation| {
            let [x, y, bottom] =
                parts.each_ref().map(|p| parameters.text(&p.scaled(&Surd::from(1).over(&content)), notation));
            let root = if self.is_imaginary {
                "i".into()
            } else {
                crate::surd::root_text(&parameters.text(&self.radicand, notation), notation)
            };
            let multiple = match y.strip_prefix('-').map_or((1, &*y), |size| (-1, size)) {
                _ if is_sum(&y) => ("1".into(), product_text([bracketed(&y, notation), root], notation)),
                (sign, size) => (
                    sign.to_string(),
                    product_text([if size == "1" { String::new() } else { size.into() }, root], notation),
                ),
            };
            quotient_text(
                sum_text((x != "0").then(|| (x.clone(), String::new())).into_iter().chain([multiple]), notation),
                &bottom,
                notation,
            )
        };
        Formula::new(text).with_divisors(parameters.conditions(&[bottom]))
    }
}

/// The resultant up to its sign, by Euclid's algorithm.
fn resultant(a: &Dense<Symbolic>, b: &Dense<Symbolic>) -> Result<Symbolic> {
    let mut product = Symbolic::one_in(&a.context);
    let (mut a, mut b) = (a.clone(), b.clone());
    while b.degree() > 0 {
        let rest = a.divide(&b).1;
        let lead = &b.terms[b.degree()];
        (rest.degree()..a.degree()).for_each(|_| product.mul_in(lead));
        product.validate()?;
        (a, b) = (b, rest);
    }
    let last = b.at(&Symbolic::zero_in(&a.context));
    Ok((0..a.degree()).fold(product, |product, _| product.times(&last)))
}

impl SymbolicSpectrum {
    /// The factored characteristic polynomial of `a`.
    ///
    /// # Errors
    /// If the matrix is not square, or the budget is exceeded.
    pub fn new(a: &Matrix<Symbolic>) -> Result<Self> {
        a.checked_order()?;
        // The polynomial holds wherever the entries do, whatever was divided by on the way.
        let scratch = a.context().afresh();
        let mut polynomial = Dense::monomial(&scratch, 0);
        let mut all = Vec::<(Dense<Symbolic>, usize)>::new();
        for part in graph::components(a) {
            let own = Dense::new(
                &scratch,
                characteristic_coefficients(&graph::block_on(a, &part).map(&scratch, Clone::clone))?.into_iter().rev(),
            );
            for (factor, power) in factors(&own)? {
                match all.iter_mut().find(|known| known.0.terms == factor.terms) {
                    Some(known) => known.1 += power,
                    None => all.push((factor, power)),
                }
            }
            polynomial = polynomial.times(&own);
        }
        // Factors that could not be split may share roots.
        let is_shared = |(i, (p, _)): (usize, &(Dense<Symbolic>, usize))| {
            all[..i].iter().any(|(q, _)| gcd(p, q).is_ok_and(|common| common.degree() > 0))
        };
        if all.iter().enumerate().any(is_shared) {
            all = polynomial.square_free(gcd)?;
        }
        all.sort_by(|(p, _), (q, _)| {
            p.degree()
                .cmp(&q.degree())
                .then_with(|| q.terms[0].partial_cmp(&p.terms[0]).unwrap_or(std::cmp::Ordering::Equal))
        });
        polynomial.validate()?;
        Ok(Self { a: a.map(&a.context().afresh(), Clone::clone), polynomial, factors: all })
    }

    /// The coefficients of det(xI - A), leading first.
    pub fn coefficients(&self) -> Vec<Symbolic> {
        self.polynomial.terms.iter().rev().cloned().collect()
    }

    /// det A
    pub fn determinant(&self) -> Symbolic {
        let constant = &self.polynomial.terms[0];
        if self.a.rows().is_multiple_of(2) { constant.clone() } else { constant.negated() }
    }

    /// The coefficients of each factor, leading first, with its power.
    pub fn factors(&self) -> Vec<(Vec<Symbolic>, usize)> {
        self.factors.iter().map(|(factor, power)| (factor.terms.iter().rev().cloned().collect(), *power)).collect()
    }

    /// The coefficients of the minimal polynomial, leading first.
    ///
    /// # Errors
    /// If the budget is exceeded.
    pub fn minimal_coefficients(&self) -> Result<Vec<Symbolic>> {
        if self.factors.iter().all(|factor| factor.1 == 1) {
            Ok(self.coefficients())
        } else {
            eigenfield_linalg::finite::minimal_coefficients(&self.a)
        }
    }

    /// The polynomial with these coefficients, leading first, in x or in another letter if that is taken.
    #[doc(hidden)]
    pub fn polynomial_formula(coefficients: &[Symbolic]) -> Formula {
        let texts = |notation| coefficients.iter().rev().map(|x| (!x.is_zero()).then(|| x.text(notation))).collect();
        Formula::new(|notation| {
            polynomial_text(texts(notation), &coefficients[0].context().variable(notation), notation)
        })
    }

    /// The distinct eigenvalues, factor by factor. A factor of degree 3 or more has one without a formula for each of its roots.
    ///
    /// # Errors
    /// If the budget is exceeded.
    pub fn eigenvalues(&self) -> Result<Vec<SymbolicEigenvalue>> {
        let context = self.a.context();
        let n = self.a.rows();
        let mut all = Vec::new();
        for (p, algebraic) in &self.factors {
            let degree = p.degree();
            let p = p.map(context, |x| x.clone().adopt(context));
            let basis = (degree <= 2 || *algebraic > 1).then(|| kernel(&p.at_matrix(&self.a))).transpose()?;
            let factor = p.terms.iter().rev().cloned().collect();
            let geometric = basis.as_ref().map_or(1, |basis| basis.cols() / degree);
            let common =
                SymbolicEigenvalue { value: None, factor, algebraic: *algebraic, geometric, eigenspace: Vec::new() };
            match (&p.terms[..], basis) {
                ([constant, _], Some(basis)) => {
                    let eigenspace = basis.columns().map(|x| x.iter().map(Symbolic::to_formula).collect()).collect();
                    all.push(SymbolicEigenvalue { value: Some(constant.negated().to_formula()), eigenspace, ..common });
                }
                ([constant, linear, _], Some(basis)) => {
                    let centre = formula!(-linear / 2);
                    let (extension, multiple) = Extension::new(&formula!(centre * centre - constant))?;
                    // For u in the kernel of p(A), (A - λ̄I)u is an eigenvector of λ, where λ̄ is the other root.
                    let images = self.a.clone().shifted(&centre) * &basis;
                    let mut taken = Vec::new();
                    let mut chosen = Vec::new();
                    for j in (0..basis.cols()).rev() {
                        let wider = [&taken[..], basis.column(j), images.column(j)].concat();
                        if chosen.len() < geometric
                            && rank(&Matrix::from_column_major(context, n, wider.len() / n, wider.clone())?)? * n
                                == wider.len()
                        {
                            taken = wider;
                            chosen.push(j);
                        }
                    }
                    for multiple in [multiple.negated(), multiple] {
                        let vector = |&j: &usize| {
                            (0..n)
                                .map(|i| extension.formula(&images[(i, j)], &basis[(i, j)].times(&multiple)))
                                .collect()
                        };
                        let value = Some(extension.formula(&centre, &multiple));
                        let eigenspace = chosen.iter().map(vector).collect();
                        all.push(SymbolicEigenvalue { value, eigenspace, ..common.clone() });
                    }
                }
                _ => all.extend(vec![common; degree]),
            }
        }
        context.budget.afford(0).map(|()| all)
    }

    /// What must not be zero for the entries, and for what has been asked of this spectrum so far.
    pub fn assumptions(&self) -> Vec<Formula> {
        let one = Symbolic::one_in(self.a.context());
        self.a.iter().for_each(|x| _ = one.over(&self.a.context().whole(x.bottom.clone())));
        self.a.context().assumptions()
    }

    /// Polynomials in the letters. Two eigenvalues that differ in general are equal just where one of these is zero.
    ///
    /// # Errors
    /// If the budget is exceeded.
    pub fn repeated_if(&self) -> Result<Vec<Formula>> {
        let mut conditions = Vec::new();
        for (i, (p, _)) in self.factors.iter().enumerate() {
            for q in [p.derivative()].iter().chain(self.factors[..i].iter().map(|factor| &factor.0)) {
                conditions.push(resultant(p, q)?.top);
            }
        }
        let formulas = self.a.context().conditions(&conditions);
        self.a.context().budget.afford(0).map(|()| formulas)
    }
}
