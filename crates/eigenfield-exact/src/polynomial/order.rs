//! The order of the roots of coprime polynomials, decided by refining their discs until these tell.

use super::dense::Dense;
use super::isolate::{axis, height, isolate};
use crate::{Ball, Budget, Exact, Surd};
use eigenfield_core::{Field, Normed, Ordered, Result, formula};
use eigenfield_linalg::Monitor;

/// A monic factor with simple roots.
#[derive(Clone, Debug)]
pub(crate) struct Factor {
    pub(crate) polynomial: Dense<Exact>,
    pub(crate) closed_forms: Option<Vec<Exact>>,
}

/// A root, and the place of its factor.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub(crate) factor: usize,
    pub(crate) ball: Ball,
}

/// The bits below the modulus that a radius needs for this many digits.
pub(crate) fn bits_for(digits: usize) -> usize {
    ((digits.max(1) + 1) as f64 * std::f64::consts::LOG2_10) as usize + 3
}

/// Complex roots whose real parts or moduli agree to this many bits count as level. No symmetry shows such ties, and
/// the bound that would prove them grows with the fourth power of the degree.
fn tie_bits(factors: &[Factor]) -> usize {
    let own = |factor: &Factor| {
        let height = height(&factor.polynomial);
        512 + (factor.polynomial.degree() * height).min(4096) + 4 * height
    };
    factors.iter().map(own).max().unwrap_or(0)
}

fn roots_of(factors: &[Factor], at: usize, bits: usize, effort: &Budget, monitor: &Monitor) -> Result<Vec<Root>> {
    let balls = match &factors[at].closed_forms {
        Some(values) => values.iter().map(Ball::point).collect(),
        None => isolate(&factors[at].polynomial, bits, effort, monitor)?,
    };
    Ok(balls.into_iter().map(|ball| Root { factor: at, ball }).collect())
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
    let (mut roots, mut open): (Vec<Root>, Vec<usize>) = (Vec::new(), (0..factors.len()).collect());
    while !open.is_empty() {
        roots.retain(|root| !open.contains(&root.factor));
        for &at in &open {
            roots.extend(roots_of(factors, at, bits, effort, monitor)?);
        }
        let is_settled = |run: &[Root]| {
            let is_level = run.iter().all(|x| x.ball.has_exact_re) || matches!(run, [x, y] if are_conjugate(x, y));
            let are_apart = |pair: &[Root]| {
                let [x, y] = [&pair[0].ball, &pair[1].ball];
                &y.centre.im - &x.centre.im > x.radius() + y.radius()
            };
            run.len() == 1 || (run.windows(2).all(are_apart) && (is_level || bits >= tie_bits(factors)))
        };
        let runs = Ball::sort(&mut roots, |root| &root.ball).into_iter().map(|run| &roots[run]);
        open = runs.filter(|run| !is_settled(run)).flatten().map(|root| root.factor).collect();
        open.sort_unstable();
        open.dedup();
        bits *= 2;
    }
    Ok(roots)
}

/// An interval that holds the square of the modulus.
fn squares(ball: &Ball) -> [Surd; 2] {
    let (square, r) = (ball.centre.modulus_squared(), ball.radius());
    let change = formula!((2 * ball.centre.magnitude() + r) * r);
    [&square - &change, square + change]
}

/// Whether the roots are symmetric about the circle |z|² = `square`: xⁿp̄(square/x) is a multiple of p.
fn is_self_inversive(p: &Dense<Exact>, square: &Surd) -> bool {
    let (p, mut weight) = (p.map(&Budget::unlimited(), |z| z.clone().adopt(&Budget::unlimited())), Surd::from(1));

    let mut terms = Vec::new();
    for z in &p.terms {
        terms.push(z.conjugate().scaled(&weight));
        weight *= square;
    }
    Dense::new(&p.context, terms.into_iter().rev()).monic().terms == p.terms
}

/// The place of a root of largest modulus among the sorted `roots`: the last, and one in closed form if there is one.
/// Unless `must_choose`, any of the roots without closed forms will do whose moduli agree to the bits that they have.
pub(crate) fn dominant(factors: &[Factor], roots: &[Root], mut bits: usize, must_choose: bool) -> Option<usize> {
    let mut roots = roots.to_vec();
    loop {
        let intervals: Vec<[Surd; 2]> = roots.iter().map(|root| squares(&root.ball)).collect();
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
                    let (z, reach) = (&roots[j].ball.centre, roots[j].ball.radius() + roots[k].ball.radius());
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
        match (!has_tied).then(|| sorted_roots(factors, bits, &Budget::unlimited(), &Monitor::default())) {
            Some(Ok(finer)) => roots = finer,
            // A closed form would claim that the tie is exact.
            _ => return open.last().copied(),
        }
    }
}
