//! A list of steps `slot ← slot + Σ coefficient·slot`, which every lane runs on its own numbers.

use super::format::{Format, HEAD, cut};
use crate::Field;
use rug::Float;

/// Columns of a product that are summed side by side. Coefficients have this many zero limbs on either side.
pub(super) const BLOCK: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) slot: u32,
    /// Where the coefficient's first limb lies, and how many there are up to the last that is not zero.
    pub(super) first_limb: u32,
    pub(super) limbs: u32,
    /// 0 or -1.
    pub(super) sign: i32,
    pub(super) exponent: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) target: u32,
    pub(super) addend: Option<u32>,
    /// Its terms lie between this place and that of the step before.
    pub(super) end: u32,
}

/// The real and the imaginary part of a coefficient, where they are not zero.
#[derive(Clone, Copy)]
pub(super) struct Coefficient([Option<Term>; 2]);

impl Coefficient {
    pub(super) fn negated(self) -> Self {
        Self(self.0.map(|part| part.map(flipped)))
    }

    pub(super) fn conjugate(self) -> Self {
        Self([self.0[0], self.0[1].map(flipped)])
    }
}

fn flipped(term: Term) -> Term {
    Term { sign: !term.sign, ..term }
}

/// A number of the field takes one slot for each of its parts. Every slot in a step is below `slots`.
pub(super) struct Program {
    pub(super) format: Format,
    pub(super) slots: usize,
    pub(super) limbs: Vec<i64>,
    pub(super) terms: Vec<Term>,
    pub(super) steps: Vec<Step>,
    /// False once a coefficient was NaN or infinite.
    pub(super) is_finite: bool,
    parts: usize,
}

impl Program {
    /// A program on this many `numbers`, with room for so many coefficients.
    pub(super) fn new<F: Field>(format: Format, numbers: usize, coefficients: usize) -> Self {
        let parts = 1 + usize::from(F::COMPLEX);
        let mut limbs = Vec::with_capacity(coefficients * parts * (format.limbs + BLOCK) + format.len() + 2 * BLOCK);
        limbs.resize(BLOCK, 0);
        let terms = Vec::with_capacity(coefficients * parts * parts);
        let steps = Vec::with_capacity(8);
        Self { format, slots: numbers * parts, limbs, terms, steps, is_finite: true, parts }
    }

    #[inline]
    fn part(&mut self, x: &Float) -> Option<Term> {
        if x.is_zero() {
            return None;
        }
        // The head is written over the zeros that end the coefficient before.
        let first_limb = self.limbs.len();
        self.limbs.resize(first_limb + self.format.limbs + BLOCK, 0);
        let words = &mut self.limbs[first_limb - HEAD..];
        self.is_finite &= self.format.pack(x, false, 0, words, 1);
        assert!(words.len() >= self.format.len());
        // SAFETY: a word is a register on any processor, and the limbs are there.
        unsafe { cut::<i64>(words[HEAD..].as_mut_ptr(), self.format.limbs, self.format.limb_bits) };
        let exponent = std::mem::take(&mut words[0]);
        let sign = std::mem::take(&mut words[1]) as i32;
        let limbs = words[HEAD..HEAD + self.format.limbs].iter().rposition(|&limb| limb != 0)? + 1;
        self.limbs.truncate(first_limb + limbs + BLOCK);
        Some(Term {
            slot: 0,
            first_limb: u32::try_from(first_limb).expect("programs are short"),
            limbs: limbs as u32,
            sign,
            exponent,
        })
    }

    #[inline]
    pub(super) fn coefficient<G: Field<Real = Float>>(&mut self, x: &G) -> Coefficient {
        Coefficient([self.part(x.re()), x.im().and_then(|im| self.part(im))])
    }

    /// Adds the step `target ← addend + Σ coefficient·number`. A complex target must not be among the numbers.
    #[inline]
    pub(super) fn step(&mut self, target: usize, addend: Option<usize>, terms: &[(Coefficient, usize)]) {
        let parts = self.parts;
        let slots = self.slots;
        let slot = |number: usize, part: usize| {
            assert!(number * parts + part < slots);
            (number * parts + part) as u32
        };
        for part in 0..parts {
            for &(Coefficient([re, im]), number) in terms {
                if let Some(re) = re {
                    self.terms.push(Term { slot: slot(number, part), ..re });
                }
                if let Some(im) = im {
                    self.terms.push(Term { slot: slot(number, 1 - part), ..if part == 0 { flipped(im) } else { im } });
                }
            }
            let target = slot(target, part);
            let addend = addend.map(|number| slot(number, part));
            self.steps.push(Step { target, addend, end: self.terms.len() as u32 });
        }
    }
}
