//! Nested roots: a + b√c, where a, b and c use only lower roots.
//!
//! Roots are ordered by their structure, so numbers from different computations combine with no shared table. Two
//! roots may then depend on each other, as √(2+√2) and √(2-√2) do, and nothing here assumes that they do not.

use super::budget::{Budget, Budgeted};
use super::sum::Sum;
use dashu_int::ops::{Gcd, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::cmp::Ordering;
use std::sync::Arc;

/// The bits below the point in the first interval that is tried for a sign. Most signs need no more.
const FIRST_BITS: usize = 64;
/// The factor by which the precision then rises, so that the last interval takes most of the time.
const GROWTH: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Sum(Sum),
    Nested(Arc<Nested>),
}

/// a + b√radicand
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Nested {
    pub(super) root: Root,
    pub(super) a: Value,
    pub(super) b: Value,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Root {
    depth: usize,
    /// Positive, with coprime integer coefficients.
    pub(super) radicand: Arc<Value>,
}

impl Ord for Root {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.radicand, &other.radicand) {
            Ordering::Equal
        } else {
            (self.depth, &self.radicand).cmp(&(other.depth, &other.radicand))
        }
    }
}

impl PartialOrd for Root {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Value {
    pub(super) const ZERO: Self = Self::Sum(Sum(Vec::new()));

    pub(super) fn rational(q: impl Into<RBig>) -> Self {
        Self::Sum(Sum::rational(q.into()))
    }

    /// Whether it is zero by its form alone.
    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::Sum(sum) if sum.0.is_empty())
    }

    pub(super) fn top(&self) -> Option<&Root> {
        match self {
            Self::Sum(_) => None,
            Self::Nested(nested) => Some(&nested.root),
        }
    }

    pub(super) fn join(a: Self, b: Self, root: &Root) -> Self {
        if b.is_empty() { a } else { Self::Nested(Arc::new(Nested { root: root.clone(), a, b })) }
    }

    /// a and b, for a root that is at least the top one.
    pub(super) fn split(&self, root: &Root) -> (&Self, &Self) {
        static ZERO: Value = Value::ZERO;
        match self {
            Self::Nested(nested) if nested.root.cmp(root).is_eq() => (&nested.a, &nested.b),
            _ => (self, &ZERO),
        }
    }

    pub(super) fn bits(&self) -> usize {
        match self {
            Self::Sum(sum) => sum.bits(),
            Self::Nested(nested) => nested.a.bits() + nested.b.bits(),
        }
    }

    pub(super) fn negated(&self) -> Self {
        match self {
            Self::Sum(sum) => {
                let mut sum = sum.clone();
                sum.negate();
                Self::Sum(sum)
            }
            Self::Nested(nested) => Self::join(nested.a.negated(), nested.b.negated(), &nested.root),
        }
    }

    pub(super) fn add(self, other: &Self, budget: &Budget) -> Budgeted<Self> {
        match (self, other) {
            (Self::Sum(x), Self::Sum(y)) => x.add(y, budget).map(Self::Sum),
            (x, y) => {
                let root = x.top().max(y.top()).expect("one of the two is nested");
                let (a, b) = x.split(root);
                let (c, d) = y.split(root);
                Ok(Self::join(a.clone().add(c, budget)?, b.clone().add(d, budget)?, root))
            }
        }
    }

    pub(super) fn mul(&self, other: &Self, budget: &Budget) -> Budgeted<Self> {
        match (self, other) {
            _ if self.is_empty() || other.is_empty() => Ok(Self::ZERO),
            (Self::Sum(x), Self::Sum(y)) => x.mul(y, budget).map(Self::Sum),
            (x, y) => {
                let root = x.top().max(y.top()).expect("one of the two is nested");
                let (a, b) = x.split(root);
                let (c, d) = y.split(root);
                let plain = a.mul(c, budget)?.add(&b.mul(d, budget)?.mul(&root.radicand, budget)?, budget)?;
                Ok(Self::join(plain, a.mul(d, budget)?.add(&b.mul(c, budget)?, budget)?, root))
            }
        }
    }

    fn halved(&self, budget: &Budget) -> Budgeted<Self> {
        self.mul(&Self::rational(RBig::from_parts(1.into(), 2u8.into())), budget)
    }

    /// 1/x for x ≠ 0.
    pub(super) fn inverse(&self, budget: &Budget) -> Budgeted<Self> {
        let nested = match self {
            Self::Sum(sum) => return sum.inverse(budget).map(Self::Sum),
            Self::Nested(nested) => nested,
        };
        let Nested { root, a, b } = &**nested;
        if a.is_empty() {
            return Ok(Self::join(Self::ZERO, b.mul(&root.radicand, budget)?.inverse(budget)?, root));
        }
        let norm = nested.norm(budget)?;
        if norm.sign(budget)?.is_eq() {
            // a = b√c, so x = 2a.
            return a.inverse(budget)?.halved(budget);
        }
        Self::join(a.clone(), b.negated(), root).mul(&norm.inverse(budget)?, budget)
    }

    /// Bounds on the value times 2^bits.
    pub(super) fn interval(&self, bits: usize, budget: &Budget) -> Budgeted<(IBig, IBig)> {
        let nested = match self {
            Self::Sum(sum) => {
                sum.0.iter().try_for_each(|_| budget.charge(bits + sum.bits() / sum.0.len()))?;
                return Ok(sum.interval(bits));
            }
            Self::Nested(nested) => nested,
        };
        let (a_low, a_high) = nested.a.interval(bits, budget)?;
        let (b_low, b_high) = nested.b.interval(bits, budget)?;
        let (low, high) = nested.root.radicand.interval(bits, budget)?;
        let [low, high] = [low, high].map(|end| IBig::from((end.max(IBig::ZERO).unsigned_abs() << bits).sqrt()));
        let high = high + 1;
        let least: IBig = (&b_low * &low).min(b_low * &high);
        let most: IBig = (&b_high * low).max(b_high * high);
        Ok((a_low + (least >> bits), a_high + (most >> bits) + 1))
    }

    /// Compares with zero: by intervals at rising precision, and exactly where those cannot decide.
    pub(super) fn sign(&self, budget: &Budget) -> Budgeted<Ordering> {
        match self {
            Self::Sum(sum) if sum.0.len() <= 1 => {
                return Ok(sum.0.first().map_or(Ordering::Equal, |term| term.coefficient.cmp(&RBig::ZERO)));
            }
            Self::Nested(nested) if nested.a.is_empty() => return nested.b.sign(budget),
            _ => {}
        }
        let mut bits = FIRST_BITS;
        loop {
            let (low, high) = self.interval(bits, budget)?;
            if low > IBig::ZERO || high < IBig::ZERO {
                return Ok(low.cmp(&IBig::ZERO));
            }
            if let Self::Nested(nested) = self
                && bits > self.bits()
            {
                let first = nested.a.sign(budget)?;
                let second = nested.b.sign(budget)?;
                if first != second.reverse() || first.is_eq() {
                    return Ok(first.then(second));
                }
                let larger = nested.norm(budget)?.sign(budget)?;
                return Ok(if first.is_gt() { larger } else { larger.reverse() });
            }
            bits *= GROWTH;
        }
    }

    /// The square root of a value that is not negative, if it needs no new nested root.
    ///
    /// For x = a + b with b negated by an automorphism, √x = u + b/2u with u² = (a ± √(a² - b²))/2.
    pub(super) fn denested_root(&self, budget: &Budget) -> Budgeted<Option<Self>> {
        match self.sign(budget)? {
            Ordering::Less => return Ok(None),
            Ordering::Equal => return Ok(Some(Self::ZERO)),
            Ordering::Greater => {}
        }
        let (a, b, norm_root) = match self {
            Self::Nested(nested) => (
                nested.a.clone(),
                Self::join(Self::ZERO, nested.b.clone(), &nested.root),
                nested.norm(budget)?.denested_root(budget)?,
            ),
            Self::Sum(sum) => {
                let Some(character) = sum.character() else {
                    return Ok(Some(Self::Sum(Sum::root_of(&sum.0[0].coefficient, budget)?)));
                };
                let (a, b) = sum.split(character);
                let norm = Self::Sum(a.mul(&a, budget)?).add(&Self::Sum(b.mul(&b, budget)?).negated(), budget)?;
                // Only a root with fewer generators brings the recursion nearer its end.
                let is_simpler = |root: &Self| matches!(root, Self::Sum(root) if sum.generates(root) && root.split(character).1.0.is_empty());
                (Self::Sum(a), Self::Sum(b), norm.denested_root(budget)?.filter(is_simpler))
            }
        };
        let Some(norm_root) = norm_root else { return Ok(None) };
        // In a sum the two signs succeed or fail together.
        for norm_root in
            [norm_root.clone(), norm_root.negated()].into_iter().take(1 + usize::from(self.top().is_some()))
        {
            if let Some(u) = norm_root.add(&a, budget)?.halved(budget)?.denested_root(budget)?.filter(|u| !u.is_empty())
            {
                let root = b.mul(&u.inverse(budget)?, budget)?.halved(budget)?.add(&u, budget)?;
                return Ok(Some(if root.sign(budget)?.is_lt() { root.negated() } else { root }));
            }
        }
        Ok(None)
    }

    /// The square root of a value that is not negative.
    pub(super) fn root(&self, budget: &Budget) -> Budgeted<Self> {
        if let Some(root) = self.denested_root(budget)? {
            return Ok(root);
        }
        let content = self.content();
        let radicand = self.mul(&Self::rational(RBig::ONE / &content), budget)?;
        let root = Root { depth: 1 + self.top().map_or(0, |root| root.depth), radicand: Arc::new(radicand) };
        Ok(Self::join(Self::ZERO, Self::Sum(Sum::root_of(&content, budget)?), &root))
    }

    /// The largest rational of which all coefficients are integer multiples.
    pub(super) fn content(&self) -> RBig {
        let common = |x: RBig, y: &RBig| {
            if x.is_zero() && y.is_zero() {
                return x;
            }
            let shared: UBig = x.denominator().gcd(y.denominator());
            RBig::from_parts(x.numerator().gcd(y.numerator()).into(), x.denominator() / shared * y.denominator())
        };
        match self {
            Self::Sum(sum) => sum.0.iter().fold(RBig::ZERO, |content, term| common(content, &term.multiple_of_root())),
            Self::Nested(nested) => common(nested.a.content(), &nested.b.content()),
        }
    }
}

impl Nested {
    /// a² - b²c
    fn norm(&self, budget: &Budget) -> Budgeted<Value> {
        let second = self.b.mul(&self.b, budget)?.mul(&self.root.radicand, budget)?;
        self.a.mul(&self.a, budget)?.add(&second.negated(), budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    static FREE: Budget = Budget::unlimited();

    fn root(x: &Value) -> Value {
        x.root(&FREE).unwrap()
    }

    fn root_of(n: impl Into<RBig>) -> Value {
        root(&Value::rational(n))
    }

    fn sum(terms: &[Value]) -> Value {
        terms.iter().fold(Value::ZERO, |sum, term| sum.add(term, &FREE).unwrap())
    }

    fn sign(terms: &[Value]) -> Ordering {
        sum(terms).sign(&FREE).unwrap()
    }

    #[test]
    fn the_convergents_of_root_two_lie_on_alternate_sides() {
        // p² - 2q² = ±1, so the last ones agree with √2 to some 500 bits.
        let (mut p, mut q) = (IBig::ONE, IBig::ONE);
        for k in 0..200 {
            let convergent = Value::rational(RBig::from_parts_signed(p.clone(), q.clone()));
            let side = if k % 2 == 0 { Ordering::Less } else { Ordering::Greater };
            assert_eq!(sign(&[convergent, root_of(2).negated()]), side);
            (p, q) = (&p + 2 * &q, p + q);
        }
    }

    #[test]
    fn the_square_root_is_concave_however_flat() {
        for digits in [1, 20, 100] {
            let n = IBig::from(10).pow(digits);
            let middle = root_of(n.clone()).negated();
            assert_eq!(
                sign(&[root_of(&n - IBig::ONE), root_of(&n + IBig::ONE), middle.clone(), middle]),
                Ordering::Less
            );
        }
    }

    #[test]
    fn like_roots_cancel_though_their_square_factor_is_never_found() {
        let prime = (IBig::ONE << 61usize) - IBig::ONE;
        let other = IBig::from(1_000_003);
        let hidden = root_of(&prime * &prime * &other);
        let plain = root_of(other).mul(&Value::rational(prime), &FREE).unwrap();
        assert!(sum(&[hidden, plain.negated()]).is_empty());
    }

    #[test]
    fn dependent_nested_roots_have_an_exact_sign() {
        // √(2+√2)·√(2-√2) = √2, which the form of the product does not show.
        let [above, below] = [root_of(2), root_of(2).negated()].map(|x| root(&sum(&[Value::rational(2), x])));
        let zero = sum(&[above.mul(&below, &FREE).unwrap(), root_of(2).negated()]);
        assert!(!zero.is_empty());
        assert_eq!(zero.sign(&FREE).unwrap(), Ordering::Equal);
        let tiny = Value::rational(RBig::from_parts(IBig::ONE, UBig::ONE << 1000));
        assert_eq!(sign(&[zero.clone(), tiny.negated()]), Ordering::Less);
        assert_eq!(sign(&[zero, tiny]), Ordering::Greater);
    }

    #[test]
    fn roots_are_denested_where_they_can_be() {
        assert_eq!(root(&sum(&[Value::rational(5), root_of(24)])), sum(&[root_of(2), root_of(3)]));
        assert_eq!(root(&sum(&[Value::rational(3), root_of(8).negated()])), sum(&[root_of(2), Value::rational(-1)]));
        assert!(root(&sum(&[Value::rational(1), root_of(2)])).top().is_some());
    }
}
