//! The polynomial through given values, by Newton's divided differences.

use crate::Exact;
use eigenfield_core::Field;

/// The coefficients, leading first, of the polynomial with these `values` at distinct `points`. There is one for each point.
pub fn interpolate(points: &[Exact], mut values: Vec<Exact>) -> Vec<Exact> {
    for gap in 1..points.len() {
        for k in (gap..points.len()).rev() {
            values[k] = values[k].minus(&values[k - 1]).over(&points[k].minus(&points[k - gap]));
        }
    }
    // Horner's rule on the Newton form: p ← p·(x - point) + difference.
    let mut coefficients: Vec<Exact> = Vec::new();
    for (point, difference) in points.iter().zip(values).rev() {
        let lower = coefficients.clone();
        coefficients.push(difference);
        coefficients[1..].iter_mut().zip(&lower).for_each(|(x, lower)| x.sub_mul(point, lower));
    }
    coefficients
}
