//! The order of the roots of coprime polynomials, decided by refining their discs until these tell.

use super::dense::Dense;
use super::gcd;
use super::integer::Integral;
use super::isolate::{axis, height, isolate};
use crate::{Ball, Budget, Exact, Surd};
use eigenfield_core::{Complex, Field, Ordered, Result};
use eigenfield_linalg::Monitor;
use std::collections::BTreeSet;

/// The bits in which roots must agree to be taken as a tie, however short the coefficients.
const LEAST_TIE_BITS: usize = 512;
/// What degree × height may add to that, so that a true tie stays affordable.
const MOST_DEGREE_BITS: usize = 4096;
/// What each bit of the longest coefficient adds without limit, since long coefficients can bring roots that close.
const BITS_PER_HEIGHT: usize = 4;

/// Up to this degree, Euclid's algorithm is affordable for coefficients that are not rational.
const MOST_EUCLIDEAN_DEGREE: usize = 16;

/// A monic factor with simple roots.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub(crate) polynomial: Dense<Exact>,
    pub(crate) closed_forms: Option<Vec<Exact>>,
}

/// A root, and the index of its factor.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub(crate) factor: usize,
    pub(crate) ball: Ball,
}

/// The bits below the modulus that a radius needs for this many digits.
pub(crate) fn bits_for(digits: usize) -> usize {
    ((digits.max(1) + 1) as f64 * std::f64::consts::LOG2_10) as usize + 3
}

/// Roots whose real parts or moduli agree to this many bits are taken to tie, if no symmetry proves that they do. This is a
/// guess, which the results own up to: the bound that would prove a tie grows with the fourth power of the degree.
pub(crate) fn tie_bits(factors: &[Factor]) -> usize {
    let own = |factor: &Factor| {
        let height = height(&factor.polynomial);
        LEAST_TIE_BITS + (factor.polynomial.degree() * height).min(MOST_DEGREE_BITS) + BITS_PER_HEIGHT * height
    };
    factors.iter().map(own).max().unwrap_or(0)
}

/// The roots of a factor, which is the product of the `divisors`.
fn balls_of(
    factor: &Factor,
    divisors: &[Dense<Exact>],
    bits: usize,
    effort: &Budget,
    monitor: &Monitor,
) -> Result<Vec<Ball>> {
    match &factor.closed_forms {
        Some(values) => Ok(values.iter().map(Ball::point).collect()),
        None => Ok(divisors.iter().map(|p| isolate(p, bits, effort, monitor)).collect::<Result<Vec<_>>>()?.concat()),
    }
}

/// The number that all real parts of a run may well be: one that is exact, or else a simple fraction.
fn likely_real_part(run: &[Root]) -> Option<Surd> {
    if let Some(exact) = run.iter().find(|root| root.ball.has_exact_re) {
        return Some(exact.ball.centre.re.clone());
    }
    let [low, high] = run.iter().min_by_key(|root| root.ball.log_radius)?.ball.real_parts();
    Surd::simple_between(&low, &high)
}

/// Splits `p` into gcd(p(x), p̄(2c - x)) and the rest, if neither is constant. The roots of the first are symmetric about the line
/// Re z = c and include all that lie on it, which is what [`isolate`] needs to prove that they do.
fn split_at_line(p: &Dense<Exact>, c: &Surd) -> Option<[Dense<Exact>; 2]> {
    let free = Budget::unlimited();
    let p = p.map(&free, |z| z.clone().adopt(&free));
    let mut mirrored = p.map(&free, Field::conjugate).shifted(&Complex::from_real(c + c));
    mirrored.terms.iter_mut().skip(1).step_by(2).for_each(Field::negate);
    if p.degree() > MOST_EUCLIDEAN_DEGREE && Integral::of(&mirrored).is_none() {
        return None;
    }
    // A root at zero is isolated apart from the others, which would spoil their symmetry.
    let first = if p.terms[0].is_zero() { Dense::monomial(&free, 1) } else { gcd(&p, &mirrored.monic()).ok()? };
    (1..p.degree()).contains(&first.degree()).then(|| [p.divide(&first).0, first])
}

/// Splits each of the `divisors` at the line Re z = c, and tells whether any was split.
fn split_all_at_line(divisors: &mut Vec<Dense<Exact>>, c: &Surd) -> bool {
    let before = divisors.len();
    let split = |p: Dense<Exact>| split_at_line(&p, c).map_or_else(|| vec![p], Vec::from);
    *divisors = std::mem::take(divisors).into_iter().flat_map(split).collect();
    divisors.len() > before
}

fn are_conjugate(x: &Root, y: &Root) -> bool {
    x.factor == y.factor && x.ball.is_real == Some(false) && x.ball.centre == y.ball.centre.conjugate()
}

/// All roots, ascending by real part and then by imaginary part, with radii at least `bits` bits below their moduli.
pub(crate) fn sorted_roots(
    factors: &[Factor],
    mut bits: usize,
    effort: &Budget,
    monitor: &Monitor,
) -> Result<Vec<Root>> {
    let mut divisors: Vec<Vec<Dense<Exact>>> = factors.iter().map(|factor| vec![factor.polynomial.clone()]).collect();
    let mut roots: Vec<Root> = Vec::new();
    let mut open = BTreeSet::from_iter(0..factors.len());
    while !open.is_empty() {
        roots.retain(|root| !open.contains(&root.factor));
        for factor in std::mem::take(&mut open) {
            let balls = balls_of(&factors[factor], &divisors[factor], bits, effort, monitor)?;
            roots.extend(balls.into_iter().map(|ball| Root { factor, ball }));
        }
        for run in Ball::sort(&mut roots, |root| &root.ball).into_iter().map(|run| &roots[run]) {
            let are_apart = run.windows(2).all(|pair| {
                let [x, y] = [&pair[0].ball, &pair[1].ball];
                &y.centre.im - &x.centre.im > x.radius() + y.radius()
            });
            let is_tie_proven = Ball::have_one_real_part(run, |root| &root.ball);
            if !are_apart || (!is_tie_proven && bits < tie_bits(factors)) {
                open.extend(run.iter().map(|root| root.factor));
            }
            if are_apart
                && !is_tie_proven
                && let Some(c) = likely_real_part(run)
            {
                let inexact = run.iter().filter(|root| !root.ball.has_exact_re).map(|root| root.factor);
                let inexact = BTreeSet::from_iter(inexact).into_iter();
                open.extend(inexact.filter(|&factor| split_all_at_line(&mut divisors[factor], &c)));
            }
        }
        bits *= 2;
    }
    Ok(roots)
}

/// The same roots in the same order, with radii `bits` bits below their moduli. A ball gives way to the one new ball that meets it.
pub(crate) fn refined(factors: &[Factor], mut roots: Vec<Root>, bits: usize) -> Result<Vec<Root>> {
    for (at, factor) in factors.iter().enumerate().filter(|(_, factor)| factor.closed_forms.is_none()) {
        let finer = isolate(&factor.polynomial, bits, &Budget::unlimited(), &Monitor::default())?;
        for root in roots.iter_mut().filter(|root| root.factor == at && root.ball.log_radius.is_some()) {
            if let [only] = finer.iter().filter(|ball| ball.may_meet(&root.ball)).collect::<Vec<_>>()[..] {
                let re = root.ball.has_exact_re.then_some(&root.ball.centre.re);
                root.ball = re.map_or_else(|| only.clone(), |re| only.clone().with_real_part(re));
            }
        }
    }
    Ok(roots)
}

/// Whether the roots are symmetric about the circle |z|² = `square`: xⁿp̄(square/x) is a multiple of p.
fn is_self_inversive(p: &Dense<Exact>, square: &Surd) -> bool {
    let p = p.map(&Budget::unlimited(), |z| z.clone().adopt(&Budget::unlimited()));
    let mut weight = Surd::from(1);

    let mut terms = Vec::new();
    for z in &p.terms {
        terms.push(z.conjugate().scaled(&weight));
        weight *= square;
    }
    Dense::new(&p.context, terms.into_iter().rev()).monic().terms == p.terms
}

/// The index of a root of largest modulus among the sorted `roots`: the last, and one in closed form if there is one.
/// Unless `must_choose`, any of the roots without closed forms will do whose moduli agree to the bits that they have.
pub(crate) fn dominant(factors: &[Factor], roots: &[Root], mut bits: usize, must_choose: bool) -> Option<usize> {
    let mut roots = roots.to_vec();
    loop {
        let origin = Surd::from(0).to_complex();
        let intervals: Vec<[Surd; 2]> = roots.iter().map(|root| root.ball.squared_distances(&origin)).collect();
        let floor = intervals.iter().map(|interval| interval[0].clone()).reduce(Ordered::larger)?;
        let (closed, open): (Vec<usize>, Vec<usize>) =
            (0..roots.len()).filter(|&k| intervals[k][1] >= floor).partition(|&k| roots[k].ball.log_radius.is_none());
        let polynomial = |k: usize| &factors[roots[k].factor].polynomial;
        let is_settled = match (closed.last(), open.last()) {
            (Some(&k), _) => open.iter().all(|&j| is_self_inversive(polynomial(j), &intervals[k][0])),
            (None, Some(&k)) if must_choose => {
                // A root's mirror images in the axes have its modulus.
                let (re, im) = (roots[k].ball.centre.re.absolute(), roots[k].ball.centre.im.absolute());
                let is_image = |&j: &usize| {
                    let z = &roots[j].ball.centre;
                    let reach = roots[j].ball.radius() + roots[k].ball.radius();
                    let is_near =
                        (z.re.absolute() - &re).absolute() <= reach && (z.im.absolute() - &im).absolute() <= reach;
                    roots[j].factor == roots[k].factor
                        && is_near
                        && axis(polynomial(k)).is_some_and(|c| c.is_zero())
                        && roots[k].ball.is_real.is_some()
                };
                open.iter().all(|j| *j == k || are_conjugate(&roots[*j], &roots[k]) || is_image(j))
            }
            _ => true,
        };
        if is_settled {
            return closed.last().or(open.last()).copied();
        }
        let has_tied = bits >= tie_bits(factors);
        bits *= 2;
        match (!has_tied).then(|| refined(factors, roots, bits)) {
            Some(Ok(finer)) => roots = finer,
            // A closed form would claim that the tie is exact.
            _ => return open.last().copied(),
        }
    }
}
