//! Equations between products of matrices, some of whose entries are free.

use crate::sheet::comparison::{Comparison, power_of_ten};
use eigenfield_core::{Complex, Field, Matrix, Normed, Ordered, formula};
use eigenfield_exact::{Exact, Surd};

/// The equations hold to so many digits beyond those of any claim, so that no near miss passes for a solution.
const SPARE_DIGITS: usize = 80;
/// Longer claims do not raise the precision further, which bounds the work.
const MOST_CLAIMED_DIGITS: usize = 400;
/// A column this far below its matrix may be zero, and so tells nothing about the size of its entries.
const NEGLIGIBLE_COLUMN: f64 = 1e-6;

pub(super) type Complex64 = Complex<f64>;

pub(super) fn to_double(x: &Surd) -> f64 {
    x.round(&()).unwrap_or(if x.binary_size() > Some(0) { f64::MAX } else { 0.0 })
}

pub(super) fn to_doubles(a: &Matrix<Exact>) -> Matrix<Complex64> {
    a.map(&(), |z| Complex64::new(to_double(&z.re), to_double(&z.im)))
}

pub(super) fn exact(x: f64) -> Surd {
    eigenfield_io::parse_number(&format!("{x:e}")).map_or(0.into(), |z| z.re)
}

/// One of a problem's matrices, or its adjoint.
#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub(super) matrix: usize,
    pub(super) is_adjoint: bool,
}

#[derive(Clone)]
pub(super) enum Condition {
    /// Two products. An empty one is the identity.
    Equal([Vec<Factor>; 2]),
    UnitColumns(usize),
    /// Each column adds up to 1, or to 0 and so cannot.
    Sums(usize),
}

/// What is known of the real or the imaginary part of an entry.
#[derive(Clone)]
pub(super) enum Part {
    Fixed,
    Free,
    /// Within a radius of a centre.
    Near(Surd, Surd),
}

#[derive(Clone)]
pub(super) struct Problem {
    /// The fixed entries, and a start for the others.
    pub(super) matrices: Vec<Matrix<Exact>>,
    /// For each matrix, the two parts of each entry.
    pub(super) parts: Vec<Vec<[Part; 2]>>,
    pub(super) conditions: Vec<Condition>,
    pub(super) is_complex: bool,
    /// The digits to which the equations have to hold.
    pub(super) digits: usize,
}

/// A part that is not fixed.
pub(super) struct Variable {
    pub(super) matrix: usize,
    pub(super) at: usize,
    pub(super) is_imaginary: bool,
    pub(super) near: Option<(Surd, Surd)>,
    /// The size of its neighbours.
    pub(super) scale: f64,
}

impl Variable {
    pub(super) fn within<'a, R: Ordered>(&self, matrices: &'a mut [Matrix<Complex<R>>]) -> &'a mut R {
        let z = &mut matrices[self.matrix].as_mut_slice()[self.at];
        if self.is_imaginary { &mut z.im } else { &mut z.re }
    }
}

impl Problem {
    /// All matrices fixed.
    pub(super) fn new(matrices: Vec<Matrix<Exact>>, conditions: Vec<Condition>) -> Self {
        let parts = matrices.iter().map(|a| vec![[Part::Fixed, Part::Fixed]; a.as_slice().len()]).collect();
        Self {
            is_complex: matrices.iter().flatten().any(|z| !z.im.is_zero()),
            matrices,
            parts,
            conditions,
            digits: SPARE_DIGITS,
        }
    }

    pub(super) fn release(&mut self, matrix: usize, (i, j): (usize, usize)) {
        let rows = self.matrices[matrix].rows();
        self.parts[matrix][i + j * rows] = [Part::Free, Part::Free];
    }

    pub(super) fn release_all(&mut self, matrix: usize) {
        self.parts[matrix].fill([Part::Free, Part::Free]);
    }

    pub(super) fn fix(&mut self, matrix: usize, (i, j): (usize, usize), value: Exact) {
        let rows = self.matrices[matrix].rows();
        self.matrices[matrix][(i, j)] = value;
        self.parts[matrix][i + j * rows] = [Part::Fixed, Part::Fixed];
    }

    /// Holds the free entries of a matrix to a claim, give or take `slack`. False if it contradicts a fixed one.
    pub(super) fn hold(&mut self, matrix: usize, comparison: &Comparison, slack: Option<&Surd>) -> bool {
        for (i, j) in comparison.positions() {
            let (Some(claim), Some(value)) = (comparison.claim(i, j), comparison.claimed(i, j)) else { continue };
            let at = i + j * comparison.rows();
            if let [Part::Fixed, Part::Fixed] = self.parts[matrix][at] {
                if !comparison.fits(i, j, &self.matrices[matrix][(i, j)]) {
                    return false;
                }
                continue;
            }
            let front = comparison.factor.as_ref().map_or(1.into(), Normed::magnitude);
            let part = |x: &Surd, place: Option<i64>| {
                let unit = place.map_or(0.into(), |place| power_of_ten(place).times(&front));
                // From half a unit towards zero, by rounding, to a whole one away from it, by cutting.
                let (centre, radius) = if x.is_zero() {
                    (x.clone(), unit)
                } else {
                    (formula!(x + (unit / 4).times_sign(x)), formula!(unit * 3 / 4))
                };
                if place.is_none() && slack.is_none() {
                    Part::Fixed
                } else {
                    Part::Near(centre, slack.map_or(radius.clone(), |slack| radius.plus(slack)))
                }
            };
            let places = Comparison::last_places(claim);
            let finest = places.iter().flatten().min().map_or(0, |place| place.unsigned_abs() as usize);
            self.digits = self.digits.max(SPARE_DIGITS + finest.max(2 * claim.text.len()).min(MOST_CLAIMED_DIGITS));
            self.is_complex |= !value.im.is_zero();
            self.parts[matrix][at] = [part(&value.re, places[0]), part(&value.im, places[1])];
            self.matrices[matrix][(i, j)] = value;
        }
        true
    }

    pub(super) fn variables(&self) -> Vec<Variable> {
        let mut variables = Vec::new();
        for (matrix, (a, parts)) in self.matrices.iter().map(to_doubles).zip(&self.parts).enumerate() {
            let largest = a.largest_part();
            let whole = if largest > 0.0 { largest } else { 1.0 };
            for (at, is_imaginary) in
                (0..parts.len()).flat_map(|at| [(at, false), (at, true)]).filter(|place| self.is_complex || !place.1)
            {
                let in_column = eigenfield_core::vector::largest_part(&(), a.column(at / a.rows()));
                let scale = if in_column > NEGLIGIBLE_COLUMN * whole { in_column } else { whole };
                match &parts[at][usize::from(is_imaginary)] {
                    Part::Fixed => {}
                    Part::Free => variables.push(Variable { matrix, at, is_imaginary, near: None, scale }),
                    Part::Near(centre, radius) => variables.push(Variable {
                        matrix,
                        at,
                        is_imaginary,
                        near: Some((centre.clone(), radius.clone())),
                        scale,
                    }),
                }
            }
        }
        variables
    }

    /// What each condition leaves over, as real numbers.
    pub(super) fn residuals<R: Ordered>(&self, matrices: &[Matrix<Complex<R>>]) -> Vec<Vec<R>> {
        let one = Complex::<R>::one_in(matrices[0].context());
        let product = |factors: &[Factor]| {
            factors
                .iter()
                .map(
                    |&Factor { matrix: at, is_adjoint }| {
                        if is_adjoint { matrices[at].adjoint() } else { matrices[at].clone() }
                    },
                )
                .reduce(|x, y| x * y)
        };
        let own = |condition: &Condition| match condition {
            Condition::Equal([left, right]) => match (product(left), product(right)) {
                (Some(left), Some(right)) => (left - right).into_vec(),
                (left, right) => left.or(right).map_or(Vec::new(), |x| x.shifted(&one).into_vec()),
            },
            Condition::UnitColumns(at) => matrices[*at].adjoint_times(&matrices[*at]).shifted(&one).diagonal(),
            Condition::Sums(at) => matrices[*at]
                .columns()
                .map(|x| x.iter().fold(one.constant(0), |sum, x| sum.plus(x)))
                .map(|sum| formula!(sum * (sum - 1)))
                .collect(),
        };
        self.conditions
            .iter()
            .map(|condition| {
                own(condition)
                    .into_iter()
                    .flat_map(|z| [Some(z.re), self.is_complex.then_some(z.im)])
                    .flatten()
                    .collect()
            })
            .collect()
    }

    /// The derivatives of the residuals by the scaled variables, and the weight of each residual, which they include.
    pub(super) fn jacobian(
        &self,
        variables: &[Variable],
        matrices: &mut [Matrix<Complex64>],
    ) -> (Matrix<f64>, Vec<f64>) {
        let lengths: Vec<usize> = self.residuals(matrices).iter().map(Vec::len).collect();
        let mut jacobian = Matrix::zeros(lengths.iter().sum(), variables.len());
        for (j, variable) in variables.iter().enumerate() {
            // No condition is more than quadratic in one variable, so a central difference of any length is exact.
            let own = *variable.within(matrices);
            let [up, down] = [0.5, -0.5].map(|step| {
                *variable.within(matrices) = own + step * variable.scale;
                self.residuals(matrices).concat()
            });
            *variable.within(matrices) = own;
            jacobian
                .column_mut(j)
                .iter_mut()
                .zip(up.iter().zip(&down))
                .for_each(|(slope, (up, down))| *slope = up - down);
        }
        let mut weights = Vec::new();
        for length in lengths {
            let rows = weights.len()..weights.len() + length;
            let size = jacobian.submatrix(rows.clone(), 0..variables.len()).largest_part();
            weights.resize(rows.end, if size > 0.0 { 1.0 / size } else { 1.0 });
        }
        (Matrix::from_fn(jacobian.rows(), jacobian.cols(), |i, j| jacobian[(i, j)] * weights[i]), weights)
    }
}
