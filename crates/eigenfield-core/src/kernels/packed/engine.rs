//! The choice of an instruction set, and moving numbers into and out of its lanes.

use super::arithmetic::{self, Tile, scratch_len};
use super::format::{Format, ZERO};
use super::program::Program;
use super::registers::{Pair, Register};
use crate::Field;
use crate::kernels::Update;
use rug::float::Special;
use rug::{Assign, Float};
use std::ops::Range;
use std::sync::OnceLock;

/// Lanes hold x·2^SCALE, so that numbers of ordinary size share one exponent.
const SCALE: i64 = -10;
/// Fewer vectors do not repay packing the coefficients.
const FEWEST_VECTORS: usize = 3;
/// Pairs of registers are faster, as long as they add at most one idle lane for so many in use.
const VECTORS_PER_IDLE_LANE: usize = 4;
/// The time of a term apart from its products of limbs, which all lanes share.
const TERM_NS: f64 = 6.0;
/// A term on l limbs costs l(l + this)/2 products of limbs: the upper half of a full product, and work in proportion to l.
const LINEAR_WORK: f64 = 7.0;
/// The time to convert a number, apart from its words.
const CONVERSION_NS: f64 = 6.0;
/// The time to convert each word.
const CONVERSION_WORD_NS: f64 = 0.7;

/// An instruction set that this processor has.
#[derive(Clone, Copy)]
pub(crate) struct Engine {
    pub(super) lanes: usize,
    pub(super) limb_bits: u32,
    /// Beyond this precision MPFR is faster, or a column could overflow.
    most_bits: u32,
    /// The nanoseconds for one product of limbs in one lane.
    pub(super) limb_product_ns: f64,
    run: Run,
    /// The same on twice the lanes.
    run_pair: Run,
    pub(super) fixed_tile: unsafe fn(&Tile, *mut i64, *mut i64),
}

type Run = unsafe fn(&Program, [Range<usize>; 2], *mut i64, *mut i64);

macro_rules! engine {
    ($register:ty, $most_bits:expr, $limb_product_ns:expr $(, $feature:tt)*) => {{
        $(#[target_feature(enable = $feature)])*
        unsafe fn run<V: Register>(program: &Program, dense: [Range<usize>; 2], slots: *mut i64, scratch: *mut i64) {
            // SAFETY: the caller's promise, which is the same.
            unsafe { arithmetic::run::<V>(program, dense, slots, scratch) }
        }
        $(#[target_feature(enable = $feature)])*
        unsafe fn fixed_tile(tile: &Tile, slots: *mut i64, scratch: *mut i64) {
            // SAFETY: the caller's promise, which is the same.
            unsafe { arithmetic::fixed_tile::<Pair<$register>>(tile, slots, scratch) }
        }
        let engine = Engine { fixed_tile, lanes: <$register>::LANES, limb_bits: <$register>::LIMB_BITS, most_bits: $most_bits, limb_product_ns: $limb_product_ns, run: run::<$register>, run_pair: run::<Pair<$register>> };
        (true $(&& is_x86_feature_detected!($feature))*).then_some(engine)
    }};
}

impl Engine {
    /// All that this processor has, by name and with the fastest first.
    pub(crate) fn available() -> impl Iterator<Item = (&'static str, Self)> {
        let all = [
            #[cfg(target_arch = "x86_64")]
            ("ifma", engine!(super::registers::Ifma, 20_000, 0.035, "avx512f", "avx512dq", "avx512ifma")),
            #[cfg(target_arch = "x86_64")]
            ("avx512", engine!(super::registers::Avx512, 6000, 0.025, "avx512f", "avx512dq")),
            #[cfg(target_arch = "x86_64")]
            ("avx2", engine!(super::registers::Avx2, 3000, 0.035, "avx2")),
            ("portable", engine!(i64, 1500, 0.4)),
        ];
        all.into_iter().filter_map(|(name, engine)| Some((name, engine?)))
    }

    /// The fastest, or the one that `EIGENFIELD_SIMD` names.
    pub(crate) fn detected() -> Self {
        static CHOSEN: OnceLock<Engine> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let wanted = crate::kernels::instructions::ceiling();
            let named = Self::available().find(|(name, _)| *name == wanted);
            named.or_else(|| Self::available().next()).expect("the portable engine runs anywhere").1
        })
    }

    /// The format for this precision, if that is within reach and there are enough `vectors` to fill the lanes.
    pub(super) fn format(self, bits: u32, vectors: usize) -> Option<Format> {
        let has_wide_words = size_of::<gmp_mpfr_sys::gmp::limb_t>() == 8;
        (has_wide_words && bits <= self.most_bits && vectors >= FEWEST_VECTORS)
            .then(|| Format::new(bits, self.limb_bits))
    }

    /// The engine for a long chain of steps on so many vectors.
    pub(super) fn for_chains(self, vectors: usize) -> Self {
        let single = vectors.next_multiple_of(self.lanes);
        let paired = vectors.next_multiple_of(2 * self.lanes);
        let is_wide = self.lanes > 1 && VECTORS_PER_IDLE_LANE * (paired - single) <= single;
        if is_wide { Self { lanes: 2 * self.lanes, run: self.run_pair, ..self } } else { self }
    }

    /// About the nanoseconds for a term in one lane, and for converting a number.
    pub(super) fn times(self, format: Format) -> (f64, f64) {
        let limbs = format.limbs as f64;
        let term = TERM_NS / self.lanes as f64 + self.limb_product_ns * limbs * (limbs + LINEAR_WORK) / 2.0;
        let conversion = CONVERSION_NS + CONVERSION_WORD_NS * format.dense_len() as f64;
        (term, conversion)
    }
}

/// The slots of a program, in every lane.
pub(super) struct Lanes<'a> {
    engine: Engine,
    program: &'a Program,
    /// From `start`, which is aligned to a register: the slots, then scratch space.
    words: Vec<i64>,
    start: usize,
    scratch: Vec<u64>,
    /// Bit k is set if lane k was given NaN or an infinity.
    spoilt: u32,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(engine: Engine, program: &'a Program) -> Self {
        let format = program.format;
        assert_eq!(format.limb_bits, engine.limb_bits);
        let words = vec![0; (program.slots * format.len() + scratch_len(format.limbs)) * engine.lanes + 8];
        let start = words.as_ptr().align_offset(64).min(8);
        Self { engine, program, words, start, scratch: vec![0; format.dense_len()], spoilt: 0 }
    }

    #[inline(always)]
    fn place<F: Field>(&self, number: usize, part: usize, lane: usize) -> usize {
        self.start + ((number << usize::from(F::COMPLEX)) + part) * self.program.format.len() * self.engine.lanes + lane
    }

    /// Puts `x`, or its conjugate, into one lane of a number's slots.
    #[inline(always)]
    pub(super) fn set<F: Field<Real = Float>>(&mut self, number: usize, lane: usize, x: &F, conjugate: bool) {
        for (part, x) in std::iter::once(x.re()).chain(x.im()).enumerate() {
            let at = self.place::<F>(number, part, lane);
            let is_finite =
                self.program.format.pack(x, conjugate && part == 1, SCALE, &mut self.words[at..], self.engine.lanes);
            self.spoilt |= u32::from(!is_finite) << lane;
        }
    }

    /// Runs the program on the first `used` lanes, after the numbers `given` were set. Those `wanted` can then be got.
    pub(super) fn run<F: Field>(&mut self, used: usize, given: Range<usize>, wanted: Range<usize>) {
        let dense = [given, wanted]
            .map(|numbers| numbers.start << usize::from(F::COMPLEX)..numbers.end << usize::from(F::COMPLEX));
        assert!(dense.iter().all(|slots| slots.end <= self.program.slots));
        let lanes = self.engine.lanes;
        let size = self.program.format.len() * self.engine.lanes;
        for slot in dense[0].clone().filter(|_| used < lanes) {
            self.words[self.start + slot * size..][used..lanes].fill(ZERO);
        }
        let len = self.program.slots * self.program.format.len() * self.engine.lanes;
        let (slots, scratch) = self.words[self.start..].split_at_mut(len);
        // SAFETY: an engine exists only if the processor has it, `new` made the room, and a run leaves its sum zero.
        unsafe { (self.engine.run)(self.program, dense, slots.as_mut_ptr(), scratch.as_mut_ptr()) }
    }

    /// Updates `x` with one lane of a number's slots, rounding once.
    #[inline(always)]
    pub(super) fn get<F: Field<Real = Float>>(&mut self, number: usize, lane: usize, x: &mut F, update: Update) {
        for part in 0..=usize::from(F::COMPLEX) {
            let at = self.place::<F>(number, part, lane);
            let x = if part == 0 { Some(x.re_mut()) } else { x.im_mut() };
            let Some(x) = x else { continue };
            self.program.format.unpack(&self.words[at..], self.engine.lanes, SCALE, &mut self.scratch, x, update);
            if self.spoilt >> lane & 1 == 1 || !self.program.is_finite {
                x.assign(Special::Nan);
            }
        }
    }

    /// Forgets which lanes were not finite, before other vectors are loaded.
    pub(super) fn clear(&mut self) {
        self.spoilt = 0;
    }
}
