use crate::{Complex, Field, Matrix};

/// A small generator (SplitMix64) whose sequence never changes, so that default start vectors are reproducible.
#[derive(Clone, Debug)]
pub struct Seeded(u64);

impl Seeded {
    /// The sequence for `seed`.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// The next 64 bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// An integer from `-bound` to `bound`.
    pub fn integer(&mut self, bound: u32) -> i64 {
        (self.bits() % (2 * u64::from(bound) + 1)) as i64 - i64::from(bound)
    }

    /// A number whose parts are spread evenly over [-1, 1].
    pub fn number<F: Field>(&mut self, context: &F::Context) -> F {
        const PRIME: u32 = 1_000_000_007;
        const SMALL_PRIME: u32 = 251;
        // Half precision cannot hold the larger one.
        let prime = if F::Real::integer(context, PRIME.into()).validate().is_ok() { PRIME } else { SMALL_PRIME };
        let mut part = || F::Real::integer(context, self.integer(prime)).over(&F::Real::integer(context, prime.into()));
        if F::COMPLEX { F::from_complex(Complex::new(part(), part())) } else { F::from_real(part()) }
    }

    /// A matrix of such numbers.
    pub fn matrix<F: Field>(&mut self, context: &F::Context, rows: usize, cols: usize) -> Matrix<F> {
        Matrix::from_fn_in(context, rows, cols, |_, _| self.number(context))
    }
}
