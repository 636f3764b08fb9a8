//! The operands of a fixed-point product, as integers and as residues.

use super::basis::{BATCH, Basis, DigitTable, split_digits};
use crate::kernels::{Update, simd::product};
use crate::{Factor, Field, Matrix, View, ViewMut};
use rug::Float;
use std::ops::Range;

/// The rows of a left factor or the columns of a right one, each with the unit in which its entries are integers.
pub(super) struct Lines<'a, F> {
    stored: View<'a, F>,
    along_columns: bool,
    conjugate: bool,
    units: Vec<i64>,
    bits: u64,
    has_imaginary: bool,
}

impl<'a, F: Field<Real = Float>> Lines<'a, F> {
    pub(super) fn rows(a: Factor<'a, F>, most_bits: u32) -> Option<Self> {
        Self::new(a, a.is_adjoint(), most_bits)
    }

    pub(super) fn columns(b: Factor<'a, F>, most_bits: u32) -> Option<Self> {
        Self::new(b, !b.is_adjoint(), most_bits)
    }

    /// `None` if an entry is not finite.
    fn new(factor: Factor<'a, F>, along_columns: bool, most_bits: u32) -> Option<Self> {
        let stored = factor.stored();
        // The exponents just above the highest and at the lowest set bit of each line.
        let mut spans = vec![(i64::MIN, i64::MAX); if along_columns { stored.cols() } else { stored.rows() }];
        let mut has_imaginary = false;
        for j in 0..stored.cols() {
            for (i, x) in stored.column(j).iter().enumerate() {
                has_imaginary |= x.im().is_some_and(|im| !im.is_zero());
                for part in std::iter::once(x.re()).chain(x.im()).filter(|part| !part.is_zero()) {
                    let top = i64::from(part.get_exp()?);
                    let significand = part.get_significand()?;
                    let length = size_of_val(significand.as_limbs()) as i64 * 8 - i64::from(significand.find_one(0)?);
                    let span = &mut spans[if along_columns { j } else { i }];
                    *span = (span.0.max(top), span.1.min(top - length));
                }
            }
        }
        let widest = spans.iter().filter(|span| span.0 > span.1).map(|span| span.0 - span.1).max().unwrap_or(0);
        let bits = widest.min(most_bits.into());
        let units = spans.iter().map(|span| if span.0 > span.1 { span.0 - bits } else { 0 }).collect();
        Some(Self { stored, along_columns, conjugate: factor.is_adjoint(), units, bits: bits as u64, has_imaginary })
    }

    /// The number of lines.
    pub(super) fn count(&self) -> usize {
        self.units.len()
    }

    /// The entries in a line.
    pub(super) fn len(&self) -> usize {
        if self.along_columns { self.stored.rows() } else { self.stored.cols() }
    }

    /// Every integer is below 2^bits.
    pub(super) fn bits(&self) -> u64 {
        self.bits
    }

    pub(super) fn unit(&self, line: usize) -> i64 {
        self.units[line]
    }

    fn write_digits(&self, line: usize, t: usize, imaginary: bool, digit_bits: u32, digits: &mut [f64]) {
        let x = &self.stored[if self.along_columns { (t, line) } else { (line, t) }];
        let part = x.im().filter(|_| imaginary).unwrap_or(x.re());
        let (Some(top), Some(significand)) = (part.get_exp(), part.get_significand()) else { return digits.fill(0.0) };
        let limbs = significand.as_limbs();
        let lowest = i64::from(top) - size_of_val(limbs) as i64 * 8;
        let sign = if part.is_sign_negative() == (imaginary && self.conjugate) { 1.0 } else { -1.0 };
        split_digits(limbs, self.units[line] - lowest, digit_bits, sign, digits);
    }
}

/// Some lines as residues: for the real and the imaginary part, column l holds them one after another modulo prime l.
pub(super) struct Panel {
    count: usize,
    len: usize,
    parts: Vec<Matrix<f64>>,
}

impl Panel {
    pub(super) fn new<F: Field<Real = Float>>(
        lines: &Lines<F>,
        which: Range<usize>,
        basis: &Basis,
        table: &DigitTable,
    ) -> Self {
        let len = lines.len();
        let digit_count = table.weights.rows();
        let entries = which.len() * len;
        let mut digits = Matrix::zeros(digit_count, BATCH);
        let part = |imaginary: bool| {
            let mut residues = Matrix::zeros(entries, basis.len());
            let mut positions = which.clone().flat_map(|line| (0..len).map(move |t| (line, t)));
            for first in (0..entries).step_by(BATCH) {
                let end = entries.min(first + BATCH);
                for (column, (line, t)) in (0..end - first).zip(positions.by_ref()) {
                    lines.write_digits(line, t, imaginary, table.digit_bits, digits.column_mut(column));
                }
                let mut batch = residues.block_mut(first..end, 0..basis.len());
                let digits = digits.block(0..digit_count, 0..end - first);
                product::parallel(batch.reborrow(), Update::Set, digits.adjoint(), (&table.weights).into(), 1);
                basis.reduce(batch);
            }
            residues
        };
        let parts = [false, true].into_iter().take(1 + usize::from(lines.has_imaginary)).map(part).collect();
        Self { count: which.len(), len, parts }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    fn modulo(&self, part: usize, prime: usize) -> Option<View<'_, f64>> {
        self.parts.get(part).map(|residues| View::new(residues.column(prime), self.len, self.count, self.len))
    }

    /// One part of the product with `right`, modulo each prime in turn, and one more column of scratch space.
    pub(super) fn multiply(&self, right: &Self, imaginary: bool, residues: &mut Vec<f64>) {
        let size = self.count * right.count;
        let primes = self.parts[0].cols();
        residues.resize(size * (primes + 1), 0.0);
        for (l, sums) in residues.chunks_exact_mut(size).take(primes).enumerate() {
            let mut update = Update::Set;
            for part in 0..2 {
                if let (Some(a), Some(b)) = (self.modulo(part, l), right.modulo(part ^ usize::from(imaginary), l)) {
                    product::parallel(
                        ViewMut::new(sums, self.count, right.count, self.count),
                        update,
                        a.adjoint(),
                        b.into(),
                        1,
                    );
                    update = if imaginary { Update::Add } else { Update::Subtract };
                }
            }
            if update == Update::Set {
                sums.fill(0.0);
            }
        }
    }
}
