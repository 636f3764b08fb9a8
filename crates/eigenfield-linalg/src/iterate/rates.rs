//! The factors by which the errors of the linearly convergent iterations fall in a step.

use eigenfield_core::Complex;

/// Two distances whose ratio is this near 1 are equal but for rounding, as those of a complex pair are.
const EQUAL_MODULI: f64 = 1e-9;

/// The ratios |λₖ₊₁ - μ| / |λₖ - μ| of eigenvalues in descending distance from a shift μ.
#[derive(Clone, Debug)]
pub struct Rates(Vec<f64>);

impl Rates {
    /// For a matrix with these eigenvalues.
    pub fn new(eigenvalues: &[Complex<f64>], shift: Complex<f64>) -> Self {
        let mut distances: Vec<f64> = eigenvalues.iter().map(|z| (z - shift).norm()).collect();
        distances.sort_by(|x, y| y.total_cmp(x));
        Self(distances.windows(2).map(|pair| pair[1] / pair[0]).collect())
    }

    /// That of power iteration.
    pub fn power(&self) -> Option<f64> {
        self.0.first().copied()
    }

    /// That of inverse iteration.
    pub fn inverse(&self) -> Option<f64> {
        self.0.last().copied()
    }

    /// That of simultaneous iteration on so many columns, and with all of them that of the QR algorithm.
    pub fn simultaneous(&self, columns: usize) -> Option<f64> {
        // A complex pair is never split, and so does not count.
        self.0.iter().take(columns).copied().filter(|&ratio| ratio < 1.0 - EQUAL_MODULI).reduce(f64::max)
    }
}
