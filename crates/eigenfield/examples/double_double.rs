//! A scalar of your own: double-double numbers from the `qd` crate, on the full solver.

use eigenfield::{Approximate, Field, Ladder, Matrix, Ordered, Result, axioms, eig, eigh};
use qd::Quad;

/// An unevaluated sum of two f64, good to about 31 digits.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
struct Double(Quad);

impl Field for Double {
    type Context = ();
    type Real = Self;

    fn context(&self) {}
    fn precision((): &()) -> Option<u32> {
        Some(103)
    }
    fn integer((): &(), value: i64) -> Self {
        let high = value as f64;
        Self(Quad(high, (i128::from(value) - high as i128) as f64))
    }
    fn from_real(real: Self) -> Self {
        real
    }
    fn re(&self) -> &Self {
        self
    }
    fn re_mut(&mut self) -> &mut Self {
        self
    }
    fn is_zero(&self) -> bool {
        self.0.0 == 0.0
    }
    fn outweighs(&self, other: &Self) -> bool {
        self.0.abs() > other.0.abs()
    }
    // The operators of `qd` add with an error relative to the operands, which cancellation would magnify.
    fn add_in(&mut self, x: &Self) {
        self.0 = self.0.add_accurate(x.0);
    }
    fn sub_in(&mut self, x: &Self) {
        self.0 = self.0.sub_accurate(x.0);
    }
    fn mul_in(&mut self, x: &Self) {
        self.0 *= x.0;
    }
    fn div_in(&mut self, x: &Self) {
        self.0 /= x.0;
    }
    fn negate(&mut self) {
        self.0 = -self.0;
    }
    fn validate(&self) -> Result<()> {
        self.0.0.validate()
    }
}

impl Ordered for Double {
    fn square_root(&self) -> Result<Self> {
        self.0.0.square_root().map(|_| Self(self.0.sqrt()))
    }
}

/// With this, the solvers start in f64 and refine, which is several times faster.
struct FromHardware;

impl Ladder<Double> for FromHardware {
    fn lower(&self, x: &Double) -> f64 {
        x.0.0
    }
    fn raise(&self, (): &(), x: f64) -> Double {
        Double(Quad::from_f64(x))
    }
    fn context(&self, _: u32) {}
}

impl Approximate for Double {
    const LADDER: Option<&'static dyn Ladder<Self>> = Some(&FromHardware);

    /// The low part underflows long before the high one.
    fn exponent_range((): &()) -> (i64, i64) {
        (-960, 960)
    }
    fn exponent(&self) -> i64 {
        let exponent = self.0.0.exponent();
        exponent - i64::from(self.absolute() < Self::power_of_two(&(), exponent))
    }
    fn power_of_two((): &(), exponent: i64) -> Self {
        Self(Quad::from_f64(f64::power_of_two(&(), exponent)))
    }
}

fn main() -> Result<()> {
    let fraction = |top: i64, bottom: usize| Double::integer(&(), top).over(&Double::integer(&(), bottom as i64));
    let (a, b, c) = (fraction(1, 3), fraction(-22, 7), fraction(5, 11));
    assert_eq!(axioms::field(&a, &b, &c).and(axioms::ordered(&a, &b)).and(axioms::approximate(&b)), Ok(()));

    let hilbert = Matrix::from_fn(60, 60, |i, j| fraction(1, i + j + 1));
    let general =
        Matrix::from_fn(130, 130, |i, j| fraction((i * i + 3 * j * j + i * j) as i64 % 19 - 9, 1 + (i + j) % 7));
    for (name, residual) in
        [("symmetric", eigh(&hilbert)?.residual(&hilbert)), ("general", eig(&general)?.residual(&general))]
    {
        let residual = residual.map_or(f64::NAN, |residual| residual.0.0);
        println!("{name}: relative residual {residual:.1e}");
        assert!(residual < 1e-29);
    }
    Ok(())
}

#[test]
fn the_solvers_reach_double_double_accuracy() {
    main().unwrap();
}

#[test]
fn a_scalar_with_a_ladder_is_refined() {
    use std::sync::{Arc, Mutex};
    let a = Matrix::from_fn(60, 60, |i, j| Double(Quad::from_f64(((i * i + 7 * j * j + i * j) as f64).sin())));
    for a in [a.transpose() + &a, a] {
        let last = Arc::new(Mutex::new(""));
        let seen = Arc::clone(&last);
        let monitor = eigenfield::Monitor::new(move |progress| {
            *seen.lock().unwrap() = progress.stage;
            std::ops::ControlFlow::Continue(())
        });
        let eigen = eigenfield::Solver::new().monitor(monitor).solve(&a).unwrap();
        assert_eq!(*last.lock().unwrap(), "refinement");
        assert!(eigen.residual(&a).unwrap().0.0 < 1e-30);
        let defect = eigen.vectors().adjoint_times(eigen.vectors()).shifted(&Field::one_in(&()));
        assert!(!a.is_hermitian() || defect.largest_part().0.0 < 1e-29);
    }
}
