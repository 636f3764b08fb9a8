//! Running a program on registers of packed numbers.
//!
//! A step first finds in each lane the exponent E of its largest term. Its sum has columns with the weights B^(E+2),
//! B^(E+1), …, to which the columns of each product are added without carrying. So every lane is a floating-point
//! number of its own, and small entries of a graded matrix keep their digits.

use super::format::{HEAD, ZERO, cut, join};
use super::program::{BLOCK, Program, Step, Term};
use super::registers::Register;
use std::marker::PhantomData;
use std::ops::Range;

/// The columns of a sum above that of B^E.
const ABOVE: usize = 2;

/// The registers of scratch space for numbers of this many limbs: a sum, zeros after it, and one product.
pub(super) fn scratch_len(limbs: usize) -> usize {
    3 * (limbs + ABOVE + 2 * BLOCK)
}

/// Registers in memory. Whoever makes one vouches for the instruction set, and for all that are then reached.
#[derive(Clone, Copy)]
struct Registers<V>(*mut i64, PhantomData<V>);

impl<V: Register> Registers<V> {
    #[inline(always)]
    fn from(self, k: usize) -> Self {
        Self(self.0.wrapping_add(k * V::LANES), PhantomData)
    }

    #[inline(always)]
    unsafe fn get(self, k: usize) -> V {
        // SAFETY: see the type.
        unsafe { V::load(self.from(k).0) }
    }

    #[inline(always)]
    unsafe fn set(self, k: usize, x: V) {
        // SAFETY: see the type.
        unsafe { x.store(self.from(k).0) }
    }

    /// Adds ±x to register `k`, in the lanes of `mask`.
    #[inline(always)]
    unsafe fn add(self, k: usize, x: V, sign: V, mask: V) {
        // SAFETY: see the type.
        unsafe { self.set(k, self.get(k).add(x.xor(sign).sub(sign).and(mask))) }
    }
}

/// The slots `given` are in dense form at first, and the slots `wanted` in the end.
///
/// # Safety
/// The processor has the instruction set. `slots` holds these and the program's slots, and `scratch` [`scratch_len`] registers of zeros.
#[inline(always)]
pub(super) unsafe fn run<V: Register>(
    program: &Program,
    [given, wanted]: [Range<usize>; 2],
    slots: *mut i64,
    scratch: *mut i64,
) {
    let limbs = program.format.limbs;
    let machine = Machine::<V>::new(program.format.limbs, slots, scratch, program.limbs.as_ptr());
    // SAFETY: the caller's promise. A program names only its own slots and coefficients.
    unsafe {
        for slot in given {
            cut::<V>(machine.slot(slot as u32).from(HEAD).0, limbs, V::LIMB_BITS);
        }
        let mut start = 0;
        for step in &program.steps {
            machine.step(step, &program.terms[start..step.end as usize]);
            start = step.end as usize;
        }
        for slot in wanted {
            join::<V>(machine.slot(slot as u32).from(HEAD).0, limbs);
        }
    }
}

/// The operands of [`fixed_tile`], in fixed point with `limbs` limbs, to whose first limb B/2 was added.
pub(super) struct Tile<'a> {
    pub(super) limbs: usize,
    pub(super) inner: usize,
    /// For each limb, `inner` registers of entries and then one of their sum.
    pub(super) rows: &'a [i64],
    /// For each limb, `inner` groups of `BLOCK` entries and then one of their sum without what was added.
    pub(super) columns: &'a [i64],
}

/// Writes twice the products of a register of rows with `BLOCK` columns to as many slots, in dense form with one more limb.
///
/// With a' = a + B/2 and b' = b + B/2, that is 2Σa'b' - B(Σa' + Σb). Nothing depends on the data, so all terms of a
/// column are summed in registers.
///
/// # Safety
/// The processor has the instruction set. `scratch` holds `BLOCK` times [`scratch_len`] registers of zeros for that format.
#[inline(always)]
pub(super) unsafe fn fixed_tile<V: Register>(tile: &Tile, slots: *mut i64, scratch: *mut i64) {
    let Tile { limbs, inner, rows, columns } = *tile;
    assert!(rows.len() >= limbs * (inner + 1) * V::LANES && columns.len() >= limbs * (inner + 1) * BLOCK);
    let machine = |j: usize| {
        Machine::<V>::new(
            limbs + 1,
            slots,
            scratch.wrapping_add(j * scratch_len(limbs + 1) * V::LANES),
            std::ptr::null(),
        )
    };
    // SAFETY: the caller's promise, and the assertion.
    unsafe {
        let zero = V::splat(0);
        let all = V::splat(-1);
        let low_bits = V::splat((1 << V::LIMB_BITS) - 1);
        let row = |i: usize, t: usize| rows.as_ptr().add((i * (inner + 1) + t) * V::LANES);
        let column = |i: usize, t: usize| columns.as_ptr().add((i * (inner + 1) + t) * BLOCK);
        for c in 0..limbs {
            for first in (0..inner).step_by(V::MOST_PRODUCTS / (c + 1)) {
                let mut sums = [V::empty_sum(); BLOCK];
                for i in 0..=c {
                    for t in first..inner.min(first + V::MOST_PRODUCTS / (c + 1)) {
                        let limb = V::load(row(i, t));
                        for j in 0..BLOCK {
                            sums[j] = V::add_product(sums[j], limb, V::splat_factor(column(c - i, t).add(j)));
                        }
                    }
                }
                for j in 0..BLOCK {
                    let (low, high) = V::split(sums[j]);
                    let sum = machine(j).sum.from(ABOVE + c - 2);
                    sum.add(0, high.shift_right(V::LIMB_BITS).shift_left(1), zero, all);
                    sum.add(1, high.and(low_bits).add(low.shift_right(V::LIMB_BITS)).shift_left(1), zero, all);
                    sum.add(2, low.and(low_bits).shift_left(1), zero, all);
                }
            }
            for j in 0..BLOCK {
                machine(j).sum.add(
                    ABOVE + c - 1,
                    V::load(row(c, inner)).add(V::splat(*column(c, inner).add(j))),
                    all,
                    all,
                );
            }
        }
        for j in 0..BLOCK {
            let target = machine(j).slot(j as u32);
            let machine = machine(j);
            machine.finish(zero, target);
            join::<V>(target.from(HEAD).0, limbs + 1);
        }
    }
}

/// The methods need what [`run`] needs.
struct Machine<V> {
    slots: Registers<V>,
    sum: Registers<V>,
    product: Registers<V>,
    limbs: usize,
    /// The columns from B^E down that are summed in full.
    columns: usize,
    coefficients: *const i64,
}

impl<V: Register> Machine<V> {
    #[inline(always)]
    fn new(limbs: usize, slots: *mut i64, scratch: *mut i64, coefficients: *const i64) -> Self {
        let sum = Registers::<V>(scratch, PhantomData);
        let product = sum.from(scratch_len(limbs) / 3 * 2);
        Self { slots: Registers(slots, PhantomData), sum, product, limbs, columns: limbs + 1, coefficients }
    }

    #[inline(always)]
    fn slot(&self, slot: u32) -> Registers<V> {
        self.slots.from(slot as usize * (HEAD + self.limbs))
    }

    #[inline(always)]
    unsafe fn step(&self, step: &Step, terms: &[Term]) {
        // SAFETY: see the type.
        unsafe {
            let zero = V::splat(0);
            let columns = V::splat(self.columns as i64);
            let mut top = if let Some(addend) = step.addend { self.slot(addend).get(0) } else { V::splat(ZERO) };
            for term in terms {
                top = top.max(self.slot(term.slot).get(0).add(V::splat(term.exponent)));
            }
            // A lane of zeros must not take part.
            top = top.max(V::splat(ZERO / 2));
            if let Some(addend) = step.addend {
                let x = self.slot(addend);
                let depth = top.sub(self.slot(addend).get(0));
                self.scatter(x.from(HEAD), ABOVE, self.limbs, x.get(1), depth, columns.greater(depth));
            }
            // Each term adds less than 2·limbs·B to a column.
            for (at, terms) in terms.chunks(((1 << 62 >> V::LIMB_BITS) / (2 * self.limbs)).max(1)).enumerate() {
                if at > 0 {
                    self.propagate(zero);
                }
                for term in terms {
                    let x = self.slot(term.slot);
                    let depth = top.sub(x.get(0)).sub(V::splat(term.exponent));
                    let live = columns.greater(depth);
                    if !live.any() {
                        continue;
                    }
                    let sign = x.get(1).xor(V::splat(term.sign.into()));
                    let mut least = 0;
                    while !depth.equal(V::splat(least as i64)).any() {
                        least += 1;
                    }
                    let count = (self.columns - least).min(self.limbs + term.limbs as usize - 1);
                    if live.xor(depth.equal(V::splat(least as i64))).any() {
                        self.multiply::<false>(x.from(HEAD), term, count, self.product, sign, live);
                        self.scatter(self.product, ABOVE - 1, count + 1, sign, depth, live);
                    } else {
                        self.multiply::<true>(x.from(HEAD), term, count, self.sum.from(ABOVE - 1 + least), sign, live);
                    }
                }
            }
            self.finish(top, self.slot(step.target));
        }
    }

    /// The first `count` columns of x times the coefficient, after one for what rises above them.
    /// With `ADDS` they are added to `to` with this sign in the lanes of `mask`, and otherwise written there.
    #[inline(always)]
    unsafe fn multiply<const ADDS: bool>(
        &self,
        x: Registers<V>,
        term: &Term,
        count: usize,
        to: Registers<V>,
        sign: V,
        mask: V,
    ) {
        // SAFETY: see the type. An index of the coefficient is at most BLOCK - 1 outside its limbs, where it has zeros.
        unsafe {
            let coefficient = self.coefficients.add(term.first_limb as usize);
            let mut pending = V::splat(0);
            let mut first = 0;
            while first < count {
                let mut sums = [V::empty_sum(); BLOCK];
                for i in (first + 1).saturating_sub(term.limbs as usize)..self.limbs.min(first + BLOCK) {
                    let limb = x.get(i);
                    let partners = coefficient.offset(first as isize - i as isize);
                    for k in 0..BLOCK {
                        sums[k] = V::add_product(sums[k], limb, V::splat_factor(partners.add(k)));
                    }
                }
                for k in 0..BLOCK {
                    let (low, high) = V::split(sums[k]);
                    if ADDS {
                        to.add(first + k, high.add(pending), sign, mask)
                    } else {
                        to.set(first + k, high.add(pending))
                    }
                    pending = low;
                }
                first += BLOCK;
            }
            if ADDS { to.add(first, pending, sign, mask) } else { to.set(first, pending) }
        }
    }

    /// Adds `count` columns to the sum, from its column `start + depth` in each lane of `live`.
    #[inline(always)]
    unsafe fn scatter(&self, from: Registers<V>, start: usize, count: usize, sign: V, depth: V, mut live: V) {
        // SAFETY: see the type. The depth of a live lane is below `columns`.
        unsafe {
            let mut level = 0;
            while live.any() {
                let mask = depth.equal(V::splat(level as i64));
                if mask.any() {
                    for k in 0..count.min(ABOVE + self.columns - start - level) {
                        self.sum.add(start + level + k, from.get(k), sign, mask);
                    }
                    live = live.xor(mask);
                }
                level += 1;
            }
        }
    }

    /// Negates the sum in the lanes of `sign`, and carries. All columns but the first are then from 0 to B - 1.
    #[inline(always)]
    unsafe fn propagate(&self, sign: V) -> V {
        // SAFETY: see the type.
        unsafe {
            let mut carry = V::splat(0);
            let low_bits = V::splat((1 << V::LIMB_BITS) - 1);
            for k in (1..ABOVE + self.columns).rev() {
                let column = self.sum.get(k).xor(sign).sub(sign).add(carry);
                self.sum.set(k, column.and(low_bits));
                carry = column.carry();
            }
            let first = self.sum.get(0).xor(sign).sub(sign).add(carry);
            self.sum.set(0, first);
            first
        }
    }

    /// Writes the sum as a number whose first limb is not zero, and clears it.
    #[inline(always)]
    unsafe fn finish(&self, top: V, target: Registers<V>) {
        // SAFETY: see the type. The sum is followed by more zeros than a number has limbs.
        unsafe {
            let zero = V::splat(0);
            let len = ABOVE + self.columns;
            for k in len..len + BLOCK {
                self.sum.set(k, zero);
            }
            let sign = zero.greater(self.propagate(zero));
            if sign.any() {
                self.propagate(sign);
            }
            let mut open = V::splat(-1);
            let mut exponent = V::splat(ZERO);
            let mut is_first = true;
            for lead in 0..len {
                let mask = self.sum.get(lead).greater(zero).and(open);
                if mask.any() {
                    for i in 0..self.limbs {
                        let limb = self.sum.get(lead + i).and(mask);
                        target.set(HEAD + i, if is_first { limb } else { limb.add(target.get(HEAD + i)) });
                    }
                    exponent = exponent.add(top.add(V::splat(ABOVE as i64 - lead as i64 - ZERO)).and(mask));
                    (open, is_first) = (open.xor(mask), false);
                    if !open.any() {
                        break;
                    }
                }
            }
            for i in 0..if is_first { self.limbs } else { 0 } {
                target.set(HEAD + i, zero);
            }
            target.set(0, exponent);
            target.set(1, sign);
            for k in 0..len {
                self.sum.set(k, zero);
            }
        }
    }
}
