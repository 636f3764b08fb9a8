//! The Newton and Riccati methods of section 7. They solve the Riccati equation A₂₂K - KA₁₁ = -A₂₁ + KA₁₂K for the
//! blocks of A in a basis (W | W⊥), whose A₂₂ is dense whatever A is.

use super::SubspaceMethod;
use super::geometry::side_by_side;
use crate::factor::Lu;
use crate::operator::{Operator, apply_to_columns};
use eigenfield_core::{Error, ErrorKind, Matrix, Normed, Result};

/// Each step solves a dense Sylvester equation, which beyond this order takes too long.
const LARGEST_ORDER: usize = 2000;

type Sylvester<F> = fn(&Matrix<F>, &Matrix<F>, &Matrix<F>) -> Result<Matrix<F>>;

/// What differs between rounded and exact fields.
pub(super) struct FieldOperations<F: Normed> {
    /// A basis of the orthogonal complement.
    pub(super) complement: fn(&Matrix<F>) -> Result<Matrix<F>>,
    /// X with AX - XB = C.
    pub(super) sylvester: Sylvester<F>,
}

struct Chart<F: Normed> {
    w: Matrix<F>,
    complement: Matrix<F>,
    /// A₁₁, A₁₂, A₂₁, A₂₂
    blocks: [Matrix<F>; 4],
    k: Matrix<F>,
}

pub(super) struct RiccatiIteration<F: Normed> {
    method: SubspaceMethod,
    operations: FieldOperations<F>,
    chart: Option<Chart<F>>,
}

impl<F: Normed> RiccatiIteration<F> {
    /// `None` for the Grassmann–Rayleigh quotient iteration.
    pub(super) fn new(method: SubspaceMethod, n: usize, operations: FieldOperations<F>) -> Result<Option<Self>> {
        if !method.is_grqi() && n > LARGEST_ORDER {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("this method costs O(n³) a step, and is limited to order {LARGEST_ORDER}; use grqi"),
            ));
        }
        Ok((!method.is_grqi()).then_some(Self { method, operations, chart: None }))
    }

    /// Makes the next step start a chart at the current subspace.
    pub(super) fn recentre(&mut self) {
        self.chart = None;
    }

    /// W + W⊥K for the next K.
    pub(super) fn step(&mut self, a: &dyn Operator<F>, x: &Matrix<F>) -> Result<Matrix<F>> {
        let n = x.rows();
        let p = x.cols();
        let mut chart = match self.chart.take() {
            Some(chart) => chart,
            None => {
                let complement = (self.operations.complement)(x)?;
                let basis = side_by_side(x, &complement);
                let image = apply_to_columns(a, &basis);
                let blocks = Lu::new(basis)?.solve(image)?;
                let blocks = [(0..p, 0..p), (0..p, p..n), (p..n, 0..p), (p..n, p..n)]
                    .map(|(rows, cols)| blocks.submatrix(rows, cols));
                Chart { w: x.clone(), complement, blocks, k: Matrix::zeros_in(x.context(), n - p, p) }
            }
        };
        let [a11, a12, a21, a22] = &chart.blocks;
        let k = &chart.k;
        let solve = self.operations.sylvester;
        let quadratic = k * (a12 * k);
        quadratic.validate().map_err(|error| match error.kind() {
            ErrorKind::NotFinite => {
                Error::new(ErrorKind::NoConvergence, "the iteration diverges; start nearer, or use grqi")
            }
            _ => error,
        })?;
        chart.k = match self.method {
            SubspaceMethod::RiccatiNewton => solve(&(a22 - k * a12), &(a11 + a12 * k), &-(quadratic + a21))?,
            _ => solve(a22, a11, &(quadratic - a21))?,
        };
        let z = &chart.complement * &chart.k + &chart.w;
        // Newton's step (7.7) is the first Riccati step, in a chart that moves along.
        self.chart = (self.method != SubspaceMethod::Newton).then_some(chart);
        Ok(z)
    }
}
