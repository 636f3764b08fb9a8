//! Raising the precision until the counts prove all that is wanted. The constants here decide how soon a proof succeeds or is
//! given up, and never whether it is right.

use super::inertia::Counter;
use super::nullity::has_nullity;
use super::slicing::{self, COUNTED_FRACTION, Slice};
use super::vectors;
use crate::proof::accuracy::{Shortfall, ceil_log2, most_bits_without_polynomial, needed_vector_bits};
use crate::proof::convert::Mpfr;
use crate::proof::eigenvectors::{EnclosedVector, ProvenVectors};
use crate::proof::nullity::NullityTests;
use crate::proof::order::within;
use crate::proof::search::LEAST_BITS;
use crate::proof::subject::{Provable, exact_number, longest, rounded_number};
use crate::proof::{Proven, Prover};
use eigenfield_core::{Complex, Error, ErrorKind, Field, Normed, Precision, Result};
use eigenfield_exact::{Ball, Budget, Choice, Exact, Surd, choose};
use eigenfield_linalg::few::Part;
use eigenfield_linalg::operator::Sparse;
use eigenfield_linalg::operator::frontal::{Analysis, Pattern};
use eigenfield_linalg::{Solver, Wanted};
use rug::Float;

/// A first guess at the bits that the bounds give away: so many, and so many more for each doubling of the order.
const LOST_BITS: i64 = 64;
const LOST_BITS_PER_DOUBLING: i64 = 5;
/// Up to this order, close eigenvalues whose vectors are wanted are pursued to the limit of the precision.
const PURSUED_ORDER: usize = 2000;

/// The wanted eigenvalues and their neighbours, in ascending order, at one precision.
#[derive(Default)]
struct Round {
    slices: Vec<Slice>,
    /// One for each slice, if they are wanted.
    vectors: Vec<EnclosedVector>,
    /// Whether there are eigenvalues after that of the last slice.
    omits_larger: bool,
}

/// The ends of the interval that is wanted, if one is.
fn ends(wanted: &Wanted<Surd>) -> Vec<&Surd> {
    wanted.ends().map_or(Vec::new(), Vec::from)
}

impl Round {
    /// Step 7: makes points of the balls whose eigenvalues are zero or one of the `ends`. Where there are vectors, a simple
    /// fraction is tried for a slice with several members, since only that can show them to be one eigenvalue.
    fn identify(&mut self, tests: &mut NullityTests, ends: &[&Surd]) -> Result<()> {
        for Slice { ball, members, .. } in &mut self.slices {
            let counted = ball.radius() / Surd::from(COUNTED_FRACTION);
            let [low, high] = [&ball.centre.re - &counted, &ball.centre.re + &counted];
            let mut candidates: Vec<Surd> = ends.iter().copied().cloned().chain([Surd::from(0)]).collect();
            if members.len() > 1 && !self.vectors.is_empty() {
                candidates.extend(Surd::simple_between(&low, &high));
            }
            // Eigenvalues that are c must be among those that were counted.
            for c in candidates.into_iter().filter(|c| low <= *c && *c <= high) {
                if tests.has_nullity(&c, members.len())? {
                    *ball = Ball::point(&Complex::from_real(c));
                    break;
                }
            }
        }
        Ok(())
    }

    fn choose(&self, wanted: &Wanted<Surd>) -> Choice {
        let balls: Vec<Ball> = self.slices.iter().map(|slice| slice.ball.clone()).collect();
        let indices = match (wanted.part(&Budget::unlimited()), &ends(wanted)[..]) {
            (Some(part @ (Part::Near(..) | Part::Largest(_))), _) => {
                let mut choice = choose(&balls, &part);
                if let (Part::Near(target, _), Some(last)) = (&part, balls.last()) {
                    // Those that were left out are no nearer than the last one, if that is not below the target.
                    let [bottom, _] = last.real_parts();
                    if self.omits_larger && bottom < target.re {
                        choice.contested.push(balls.len() - 1);
                        choice.is_final = false;
                    }
                }
                return choice;
            }
            (_, [low, high]) => within(&balls, low, high),
            _ => (0..balls.len()).collect(),
        };
        Choice { indices, contested: Vec::new(), is_final: true }
    }

    /// Whether the vector at `j`, if there is one, may be a mixture of those of different eigenvalues.
    fn is_unresolved(&self, j: usize) -> bool {
        !self.vectors.is_empty() && self.slices[j].members.len() > 1 && self.slices[j].ball.log_radius.is_some()
    }
}

impl Prover {
    /// For Hermitian A and B. `None` if B is not proven positive definite.
    pub(in crate::proof) fn prove_by_counts<G: Normed<Real: Provable>>(
        &self,
        a: &Sparse<G>,
        b: Option<&Sparse<G>>,
        wanted: &Wanted<Surd>,
    ) -> Result<Option<Proven>> {
        let n = a.rows();
        let entries = || [a].into_iter().chain(b).flat_map(Sparse::triplets).map(|(_, _, entry)| entry);
        let is_real = entries().all(|z| z.im().is_none_or(Field::is_zero));
        let entry_length = longest(entries());
        let analysis = Analysis::new(&Pattern::new(a, b)?, false)?;
        let test = |c: &Surd, nullity: usize| self.has_sparse_nullity(a, b, c, nullity);
        let mut tests = NullityTests::new(&test);

        let most = match self.max_bits {
            Some(bits) => bits.max(LEAST_BITS).into(),
            None => most_bits_without_polynomial(self.needed_bits(), entry_length),
        };
        let mut bits = (self.needed_bits() + LOST_BITS + LOST_BITS_PER_DOUBLING * ceil_log2(n)).min(most);
        // Ties are common, so one that outlasts a doubling and the length of the entries is taken for one.
        let tie_bits = (2 * bits).max(bits + 2 * entry_length as i64).min(most);
        let cluster_bits = if n <= PURSUED_ORDER { most } else { (2 * tie_bits).min(most) };
        loop {
            let precision = Precision::new(bits as u32);
            let round = if is_real {
                self.round::<Float, G>(a, b, &analysis, wanted, &precision)?
            } else {
                self.round::<Complex<Float>, G>(a, b, &analysis, wanted, &precision)?
            };
            let Some(mut round) = round else {
                if bits >= most {
                    return Ok(None);
                }
                bits = (4 * bits).min(most);
                continue;
            };
            round.identify(&mut tests, &ends(wanted))?;
            let choice = round.choose(wanted);
            let shortfall = self.sparse_shortfall(&round, &choice, &ends(wanted));
            let is_unresolved = choice.indices.iter().any(|&j| round.is_unresolved(j));
            let next_bits = match shortfall {
                Shortfall::Nothing if is_unresolved => (2 * bits).min(cluster_bits),
                Shortfall::Nothing if !choice.is_final => tie_bits,
                Shortfall::Nothing => bits,
                _ => shortfall.next_bits(bits).min(most),
            };
            if next_bits <= bits {
                let is_complete = shortfall == Shortfall::Nothing && !is_unresolved;
                return self.sparse_result(n, &round, &choice, is_complete, bits as u32).map(Some);
            }
            bits = next_bits;
        }
    }

    /// `None` if this precision is too low to count.
    fn round<F: Mpfr, G: Normed<Real: Provable>>(
        &self,
        a: &Sparse<G>,
        b: Option<&Sparse<G>>,
        analysis: &Analysis,
        wanted: &Wanted<Surd>,
        precision: &Precision,
    ) -> Result<Option<Round>> {
        let rounded = |a: &Sparse<G>| a.try_map(precision, |z| rounded_number(z, precision).map(F::from_complex));
        let (a, b) = (rounded(a)?, b.map(rounded).transpose()?);
        let monitor = &self.request.monitor;
        let Some(counter) = Counter::new(&a, b.as_ref(), analysis, wanted.allowed_memory(), monitor)? else {
            return Ok(None);
        };
        let solver = Solver::new().vectors(self.proves_vectors).monitor(monitor.clone());
        let mut round = Round::default();
        for indices in slicing::wanted_indices(&counter, wanted)? {
            let own = wanted.limiting(Wanted::indices(indices.clone()));
            let pairs = solver.solve_few(&a, b.as_ref().map(|b| b as _), &own)?.into_pairs();
            let slices = if pairs.is_converged { slicing::enclose(&counter, &pairs, indices.start)? } else { None };
            let slices = slices.filter(|slices| slices.len() == indices.len()).ok_or_else(|| {
                Error::new(
                    ErrorKind::NoConvergence,
                    "the iteration did not find the eigenvalues that were to be proven",
                )
            })?;
            if self.proves_vectors {
                let needed_bits = needed_vector_bits(self.needed_bits(), a.rows());
                round.vectors.extend(vectors::enclose(&counter, &slices, &pairs.vectors, needed_bits)?);
            }
            round.slices.extend(slices);
            round.omits_larger = indices.end < a.rows();
        }
        Ok(Some(round))
    }

    fn sparse_shortfall(&self, round: &Round, choice: &Choice, ends: &[&Surd]) -> Shortfall {
        let values =
            choice.indices.iter().map(|&j| Shortfall::of_ball(&round.slices[j].ball, self.needed_bits(), ends));
        let vectors = choice.indices.iter().filter_map(|&j| round.vectors.get(j));
        let vectors = vectors.map(|x| x.shortfall(needed_vector_bits(self.needed_bits(), x.entries.len())));
        Shortfall::worst(values.chain(vectors))
    }

    fn sparse_result(&self, n: usize, round: &Round, choice: &Choice, is_complete: bool, bits: u32) -> Result<Proven> {
        let columns: Vec<EnclosedVector> =
            choice.indices.iter().filter_map(|&j| round.vectors.get(j).cloned()).collect();
        let has_vectors = self.proves_vectors && !round.slices.is_empty();
        Ok(Proven {
            values: choice.indices.iter().map(|&j| round.slices[j].ball.rounded(self.digits)).collect(),
            is_complete,
            is_order_proven: true,
            approximate: None,
            vectors: has_vectors.then(|| ProvenVectors::new(n, &columns, self.digits)).transpose()?,
            bits,
            infinite: 0,
            is_tied: !choice.contested.is_empty(),
        })
    }

    /// Nothing is known if an entry is no surd.
    fn has_sparse_nullity<G: Normed<Real: Provable>>(
        &self,
        a: &Sparse<G>,
        b: Option<&Sparse<G>>,
        c: &Surd,
        nullity: usize,
    ) -> Result<bool> {
        let exact = |a: &Sparse<G>| {
            a.try_map::<Exact>(&Budget::unlimited(), |z| exact_number(z).ok_or_else(|| Error::invalid("no surd")))
        };
        let (Ok(a), Ok(b)) = (exact(a), b.map(exact).transpose()) else { return Ok(false) };
        has_nullity(&a, b.as_ref(), c, nullity, &self.request.monitor)
    }
}
