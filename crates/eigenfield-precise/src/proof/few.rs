//! Proven digits of a few eigenvalues. Those of a large definite problem are found by iteration, and each is then enclosed by two counts.

use super::convert::{Mpfr, rounded};
use super::discs::ceil_log2;
use super::inertia::{Counter, has_nullity};
use super::marks::may_hold;
use super::prover::{Proven, Prover};
use super::spans::{Spans, unit_radius};
use super::subject::{Provable, exact_number, rounded_number};
use crate::few::Goal;
use crate::refine::{Multi, size_of_matrix};
use crate::{Solver, Wanted};
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Matrix, Normed, Precision, Result};
use eigenfield_exact::{Ball, Budget, Enclosure, Exact, Surd, choose, exact_value};
use eigenfield_linalg::Selection;
use eigenfield_linalg::factor::Lu;
use eigenfield_linalg::few::{Pairs, Part};
use eigenfield_linalg::operator::frontal::{Analysis, Pattern};
use eigenfield_linalg::operator::{Operator, Sparse};
use rug::Float;
use std::ops::Range;

/// Up to this order the whole spectrum is proven, which has the exact polynomial to fall back on.
const SMALL: usize = 200;
/// The order beyond which the whole spectrum of a general matrix is not tried.
const AFFORDABLE: usize = 2000;
/// The work of an exact factorisation, which decides whether an eigenvalue is zero or the end of an interval.
const EXACT_WORK: u64 = 3_000_000_000;

/// How often an interval is widened to outgrow the error of the counts at its ends.
const WIDENINGS: usize = 32;

fn too_coarse() -> Error {
    Error::new(ErrorKind::NoConvergence, "the rounding errors of the factorisation are too large to count eigenvalues")
}

/// A and B, to any precision.
struct Pencil<'a, G: Field> {
    a: &'a Sparse<G>,
    b: Option<&'a Sparse<G>>,
    analysis: Analysis,
    wanted: &'a Wanted<Surd>,
}

/// The eigenvalues at consecutive places.
struct Enclosed {
    balls: Vec<Ball>,
    /// The places of the eigenvalues that were counted around each centre. They include all within 3/8 of the radius.
    members: Vec<Range<usize>>,
    /// log₂ of the error of the counts.
    error: i64,
}

impl Prover {
    /// A few eigenvalues of a matrix, or of the pencil Ax = λBx. A large Hermitian matrix or definite pencil stays sparse, and takes the
    /// time and memory of some factorisations. Of any other, all eigenvalues are proven first. The prover's own selection does not apply.
    ///
    /// ```
    /// # use {eigenfield_exact::{Budget, Surd}, eigenfield_linalg::operator::Sparse, eigenfield_precise::{Prover, Wanted}};
    /// let entries = (0..999).flat_map(|i| [(i, i + 1, Surd::from(1)), (i + 1, i, Surd::from(1))]).collect();
    /// let path = Sparse::from_entries(&Budget::unlimited(), 1000, entries)?;
    /// let proven = Prover::new(30).prove_few(&path, None, &Wanted::rightmost(1))?;
    /// assert!(proven.values()[0].re().to_string().starts_with("1.99999015011332336"));
    /// # Ok::<(), eigenfield_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`prove_pencil`](Self::prove_pencil) and [`Solver::solve_few`], and if a general problem is too large.
    pub fn prove_few<G: Normed<Real: Provable>>(
        &self,
        a: &Sparse<G>,
        b: Option<&Sparse<G>>,
        wanted: &Wanted<Surd>,
    ) -> Result<Proven> {
        let n = a.rows();
        self.check_digits().and(wanted.validate(&Budget::unlimited(), n, b.map(Sparse::rows)))?;
        if self.request.needs_right() {
            return Err(Error::invalid(
                "a few eigenvalues have only proven right eigenvectors; for the left ones and condition numbers, use a rounded field",
            ));
        }
        let sides = || [a].into_iter().chain(b);
        let part = wanted.part(&Budget::unlimited());
        if n > SMALL && sides().all(Operator::is_hermitian) && part.as_ref().is_none_or(|part| 3 * part.count() < n) {
            let pencil = Pencil { a, b, analysis: Analysis::new(&Pattern::new(a, b)?, false)?, wanted };
            let is_real = sides().flat_map(Sparse::triplets).all(|entry| entry.2.im().is_none_or(Field::is_zero));
            match if is_real {
                self.by_counts::<Float, G>(&pencil)
            } else {
                self.by_counts::<Complex<Float>, G>(&pencil)
            } {
                Ok(Some(proven)) => return Ok(proven),
                Err(error) if n > AFFORDABLE || error.kind() != ErrorKind::NoConvergence => return Err(error),
                _ => {}
            }
        }
        if n > AFFORDABLE && !(b.is_none() && a.is_hermitian()) {
            let message = format!(
                "beyond order {AFFORDABLE}, digits are proven only for a Hermitian matrix or a definite pencil; use a rounded field, with its estimates of the errors"
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let (a, b) = (a.to_dense()?, b.map(Sparse::to_dense).transpose()?);
        let prove = |prover: Self| b.as_ref().map_or_else(|| prover.prove(&a), |b| prover.prove_pencil(&a, b));
        let (None, Some(part)) = (wanted.selection(), part) else {
            return prove(self.clone().selection(wanted.selection().unwrap_or(Selection::All)));
        };
        let all = prove(self.clone().selection(Selection::All))?;
        if all.values.len() < if matches!(part, Part::Near(..)) { part.count() } else { n } {
            let message = format!(
                "B is singular, and {} of the {n} eigenvalues are infinite; ask for finite ones near a number",
                all.infinite
            );
            return Err(Error::new(ErrorKind::Singular, message));
        }
        let choice = |proven: &Proven| {
            choose(
                &proven.values.iter().map(|disc| (disc.centre(), disc.radius().to_surd())).collect::<Vec<_>>(),
                &part,
            )
        };
        let (mut places, mut is_clear) = choice(&all);
        if !is_clear {
            let finer =
                prove(self.clone().selection(Selection::All).proven_vectors(false).with_digits(2 * self.digits + 30))?;
            // Real parts that are told apart only now would change the order.
            let is_same = |(x, y): (&Enclosure, &Enclosure)| {
                x.centre().minus(&y.centre()).magnitude()
                    <= (x.radius().to_surd() + y.radius().to_surd()) * Surd::from(2)
            };
            if all.values.iter().zip(&finer.values).all(is_same) {
                (places, is_clear) = choice(&finer);
            }
        }
        Ok(all.select(&places, !is_clear))
    }

    /// `None` if B is not proven positive definite.
    fn by_counts<F: Mpfr, G: Normed<Real: Provable>>(&self, pencil: &Pencil<G>) -> Result<Option<Proven>> {
        let (n, needed) = (pencil.a.rows(), self.needed_bits());
        let most = self.max_bits.map_or(4 * needed + 2000, |bits| bits.max(64).into());
        let (mut bits, mut ties) = ((needed + 5 * ceil_log2(n) + 64).min(most), 0);
        let part = pencil.wanted.part(&Budget::unlimited());
        let zero = Surd::from(0);
        let ends = if let Goal::Interval(low, high) = &pencil.wanted.goal { vec![low, high] } else { Vec::new() };
        let mut answers: Vec<(Surd, usize, bool)> = Vec::new();
        loop {
            let precision = Precision::new(bits as u32);
            let round = |a: &Sparse<G>| a.try_map(&precision, |z| rounded_number(z, &precision).map(F::from_complex));
            let (a, b) = (round(pencil.a)?, pencil.b.map(round).transpose()?);
            let counter = Counter {
                a: &a,
                b: b.as_ref(),
                analysis: &pencil.analysis,
                memory_limit: pencil.wanted.memory,
                monitor: &self.request.monitor,
            };
            let Some(of_b) = counter.least_of_b()? else {
                if bits >= most {
                    return Ok(None);
                }
                bits = (4 * bits).min(most);
                continue;
            };
            let (mut balls, mut spans, mut shortfall) = (Vec::new(), None::<Spans>, Some(0));
            for window in windows(&counter, of_b, pencil.wanted)?.into_iter().filter(|window| !window.is_empty()) {
                let wanted = Wanted {
                    goal: Goal::Part(Part::Indices(window.clone())),
                    products: pencil.wanted.products,
                    memory: pencil.wanted.memory,
                };
                let solver = Solver::new().vectors(self.proves_vectors).monitor(self.request.monitor.clone());
                let pairs = solver.solve_few(&a, b.as_ref().map(|b| b as _), &wanted)?.pairs;
                let failed = || {
                    Error::new(
                        ErrorKind::NoConvergence,
                        "the iteration did not find the eigenvalues that were to be proven",
                    )
                };
                let mut found = pairs
                    .is_converged
                    .then(|| enclose(&counter, of_b, &pairs, window.start))
                    .transpose()?
                    .flatten()
                    .ok_or_else(failed)?;
                if self.proves_vectors {
                    let own = vector_spans(&counter, of_b, pairs, &found)?;
                    spans = Some(spans.into_iter().try_fold(own, |own, earlier| earlier.joined(own))?);
                }
                for (ball, members) in found.balls.iter_mut().zip(&found.members) {
                    for &c in ends.iter().chain([&&zero]).filter(|c| may_hold(ball, c)).collect::<Vec<_>>() {
                        if !answers.iter().any(|known| known.0 == *c && known.1 == members.len()) {
                            answers.push((c.clone(), members.len(), self.is_exactly(pencil, c, members.len())?));
                        }
                        // The ball must hold c for certain, or the eigenvalues that are c might be others.
                        let is_inside = (&ball.centre.re - c).magnitude() * Surd::from(8) <= ball.radius();
                        if is_inside && answers.contains(&(c.clone(), members.len(), true)) {
                            *ball = Ball::point(&Complex::from_real(c.clone()));
                        }
                    }
                }
                balls.extend(found.balls);
            }
            let (chosen, is_clear) = match (&part, &ends[..]) {
                (Some(part @ (Part::Near(..) | Part::Largest(_))), _) => {
                    choose(&balls.iter().map(|ball| (ball.centre.clone(), ball.radius())).collect::<Vec<_>>(), part)
                }
                (_, [low, high]) => (
                    (0..balls.len())
                        .filter(|&j| balls[j].real_parts()[1] >= **low && balls[j].real_parts()[0] <= **high)
                        .collect(),
                    true,
                ),
                _ => (Vec::from_iter(0..balls.len()), true),
            };
            for ball in chosen.iter().map(|&j| &balls[j]) {
                let own = ball.log_radius.map_or(Some(0), |log| {
                    let size = ball
                        .centre
                        .re
                        .binary_size()
                        .filter(|size| *size > log + 3 && !ends.iter().any(|end| may_hold(ball, end)))?;
                    Some(log + needed + 1 - size)
                });
                shortfall = shortfall.zip(own).map(|(most, own)| own.max(most));
            }
            shortfall = shortfall.map(|most| {
                spans.as_ref().map_or(most, |spans| most.max(spans.shortfall_of(&chosen, needed + ceil_log2(n) + 4)))
            });
            ties += usize::from(!is_clear);
            // A tie that outlasts a doubling is taken for one.
            if (shortfall == Some(0) && (is_clear || ties > 1)) || bits >= most {
                let values = chosen.iter().map(|&j| balls[j].rounded(self.digits)).collect();
                let vectors = spans.map(|spans| spans.rounded(&chosen, self.digits)).transpose()?;
                let (is_complete, bits) = (shortfall == Some(0), bits as u32);
                return Ok(Some(Proven {
                    values,
                    is_complete,
                    approximate: None,
                    vectors,
                    bits,
                    infinite: 0,
                    is_tied: !is_clear,
                }));
            }
            bits = shortfall
                .filter(|&shortfall| shortfall > 0)
                .map_or(2 * bits, |shortfall| bits + shortfall + 16)
                .min(most);
        }
    }

    fn is_exactly<G: Normed<Real: Provable>>(&self, pencil: &Pencil<G>, c: &Surd, count: usize) -> Result<bool> {
        let exact = |a: &Sparse<G>| {
            a.try_map::<Exact>(&Budget::unlimited(), |z| exact_number(z).ok_or_else(|| Error::invalid("no surd")))
        };
        let (Ok(a), Ok(b)) = (exact(pencil.a), pencil.b.map(exact).transpose()) else { return Ok(false) };
        has_nullity(&a, b.as_ref(), c, count, &Budget::unlimited().work(EXACT_WORK), &self.request.monitor)
    }
}

/// Places that are proven to hold all that is wanted, with enough beside them to show a tie.
fn windows<F: Mpfr>(counter: &Counter<F>, of_b: i64, wanted: &Wanted<Surd>) -> Result<[Range<usize>; 2]> {
    let (n, precision) = (counter.a.rows(), counter.a.context());
    // A count from just beyond x, on the side of `sign`, by more than its own error.
    let beside = |x: &Surd, sign: i64| -> Result<usize> {
        let x: Float = rounded(x, &precision)?;
        let mut log = counter.count_below(&x)?.1 - of_b + 4;
        for _ in 0..WIDENINGS {
            let (count, error) =
                counter.count_below(&x.plus(&Float::power_of_two(&precision, log).times(&x.constant(sign))))?;
            if error - of_b + 2 <= log {
                return Ok(count);
            }
            log = error - of_b + 4;
        }
        Err(too_coarse())
    };
    Ok(match (&wanted.goal, wanted.part(&Budget::unlimited())) {
        (Goal::Interval(low, high), _) => [beside(low, -1)?..beside(high, 1)?, n..n],
        (_, Some(Part::Near(target, count))) => {
            let (below, through) = (beside(&target.re, -1)?, beside(&target.re, 1)?);
            [below.saturating_sub(count + 1)..n.min(through.min(below + count + 1) + count + 1), n..n]
        }
        (_, Some(Part::Largest(count))) => [0..count + 1, n - count - 1..n],
        (_, Some(Part::Leftmost(count))) => [0..count, n..n],
        (_, Some(Part::Rightmost(count))) => [n - count..n, n..n],
        (_, Some(Part::Indices(indices))) => [indices, n..n],
        (_, None) => [n..n, n..n],
    })
}

/// The places of the eigenvalues within 2^`log` of `centre`, and log₂ of how far the counts may have moved the two ends.
fn count_around<F: Mpfr>(counter: &Counter<F>, of_b: i64, centre: &Float, log: i64) -> Result<(Range<usize>, i64)> {
    let reach = Float::power_of_two(&centre.context(), log);
    let [low, high] = [counter.count_below(&centre.minus(&reach))?, counter.count_below(&centre.plus(&reach))?];
    Ok((
        low.0..high.0,
        (low.1.max(high.1) - of_b).max(centre.size().unwrap_or(log).max(log) + 2 - i64::from(centre.prec())) + 1,
    ))
}

/// A ball for each pair, which are those from the place `first` on. `None` if the counts contradict that.
fn enclose<F: Mpfr>(counter: &Counter<F>, of_b: i64, pairs: &Pairs<Float>, first: usize) -> Result<Option<Enclosed>> {
    let mut found = Enclosed { balls: Vec::new(), members: Vec::new(), error: i64::MIN };
    let floor = |x: &Float| counter.size_at(x) + 3 * ceil_log2(counter.a.rows() + 1) + 30 - of_b - i64::from(x.prec());
    for (j, value) in pairs.values.iter().map(|value| &value.re).enumerate() {
        counter.monitor.report("the proof", j, pairs.values.len())?;
        if let Some((ball, members)) = found
            .balls
            .last()
            .cloned()
            .zip(found.members.last().cloned())
            .filter(|(_, members)| members.contains(&(first + j)))
        {
            found.balls.push(ball);
            found.members.push(members);
            continue;
        }
        let mut log = floor(value)
            .max(pairs.backward_errors[j].size().map_or(i64::MIN, |size| size - of_b + 8))
            .max(found.error + 4);
        let mut tries = 0..WIDENINGS;
        let members = loop {
            tries.next().ok_or_else(too_coarse)?;
            let (members, error) = count_around(counter, of_b, value, log)?;
            found.error = found.error.max(error);
            if error + 2 <= log {
                break members;
            }
            log = error + 4;
        };
        if !members.contains(&(first + j)) {
            return Ok(None);
        }
        found.balls.push(Ball::around(exact_value(&value.to_complex()), log + 1, Some(true)));
        found.members.push(members);
    }
    Ok(Some(found))
}

/// log₂ of a lower bound on the singular values of some unit columns, unless they are too nearly dependent to tell.
fn least_singular_size(x: &Matrix<Complex<Float>>) -> Option<i64> {
    let size = size_of_matrix(&Lu::new(x.adjoint_times(x)).ok()?.inverse().ok()?)? + ceil_log2(x.cols()) + 2;
    // The rounding of X*X and of its inverse is then far below its least eigenvalue.
    (2 * (size + ceil_log2(x.rows())) < i64::from(x.context().bits())).then_some(-size / 2 - 2)
}

/// A vector is within ‖Ax - λBx‖/(βg) of the invariant subspace of its ball, if B ≥ βI and no other eigenvalue is within g.
fn vector_spans<F: Mpfr>(counter: &Counter<F>, of_b: i64, pairs: Pairs<Float>, found: &Enclosed) -> Result<Spans> {
    let (n, bits) = (counter.a.rows(), i64::from(counter.a.context().bits()));
    let (mut radii, mut gap) = (Vec::new(), None);
    for (j, value) in pairs.values.iter().map(|value| &value.re).enumerate() {
        let least = found.balls[j].log_radius.unwrap_or(found.error) + 2;
        if j == 0 || found.members[j] != found.members[j - 1] {
            let is_apart = |log: i64| {
                count_around(counter, of_b, value, log)
                    .map(|(members, error)| members == found.members[j] && error + 3 <= log)
            };
            let tries = (0..).map(|k| counter.size_at(value) - of_b - (4 << k)).take_while(|&log| log > least + 2);
            gap = tries
                .map(|log| is_apart(log).map(|is_apart| is_apart.then_some(log - 1)))
                .find_map(Result::transpose)
                .transpose()?;
        }
        let residual =
            pairs.residuals[j].size().unwrap_or(i64::MIN).max(counter.size_at(value) + 2 * ceil_log2(n) + 8 - bits) + 2;
        let is_within =
            (exact_value(&value.to_complex()).re - &found.balls[j].centre.re).magnitude() <= found.balls[j].radius();
        radii.push(
            gap.filter(|_| is_within)
                .map_or(1, |gap| unit_radius(residual - of_b - gap, 0, 1, bits - ceil_log2(n)).min(1)),
        );
    }
    let mut first = 0;
    for group in found.members.chunk_by(|x, y| x.start == y.start) {
        let columns = first..first + group.len();
        first = columns.end;
        // Vectors within 2^r of m columns with a least singular value of 2^least are independent if 2^r·√m is less.
        let least = least_singular_size(&pairs.vectors.submatrix(0..n, columns.clone()));
        let is_independent = |least: i64| radii[columns.clone()].iter().all(|r| r + ceil_log2(group.len()) < least);
        if group.len() > 1 && !least.is_some_and(is_independent) {
            radii[columns].fill(1);
        }
    }
    let wide = found.members.iter().filter(|members| members.len() > 1).map(|members| members.start).collect();
    Ok(Spans::new(
        found.balls.clone(),
        pairs.vectors,
        radii,
        found.members.iter().map(|members| members.start).collect(),
        wide,
    ))
}
