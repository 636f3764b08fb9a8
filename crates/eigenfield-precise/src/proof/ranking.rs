//! Narrowing balls until they decide the order of the eigenvalues, and which of them are wanted.
//!
//! Both are always read from one list of balls, which is sorted afresh whenever some of them are replaced.

use super::accuracy::most_bits_without_polynomial;
use super::order::{Cluster, clusters, within};
use super::search::{CHEAP_EXACT_ORDER, Found, Search, unless_cancelled};
use super::subject::Subject;
use eigenfield_core::{Error, ErrorKind, Result};
use eigenfield_exact::{Ball, Budget, Choice, Polynomial, Surd, choose};
use eigenfield_linalg::few::Part;
use std::collections::BTreeSet;

/// Up to this order a tie is pursued to the limit of the precision, and by the exact polynomial. A larger block is solved once more.
const PURSUED_ORDER: usize = 64;
/// A first guess: each round asks for twice the bits, and so many more.
const FURTHER_BITS: i64 = 128;

/// Where the eigenvalues of a diagonal block come from.
enum Source<'a> {
    Matrix(&'a dyn Subject),
    /// The characteristic polynomial of one block, or of several together.
    Polynomial(Polynomial),
}

/// A diagonal block with its eigenvalues.
pub(super) struct Block<'a> {
    source: Source<'a>,
    found: Found,
}

/// What is to be decided.
pub(super) struct Question<'a> {
    pub(super) part: Option<&'a Part<Surd>>,
    /// So many of the last eigenvalues stand in for infinity, and are neither ordered nor chosen.
    pub(super) infinite: usize,
    /// Whether even eigenvalues that print alike must be told apart, to put their vectors in order.
    pub(super) separates_clusters: bool,
}

/// The eigenvalues in ascending order.
pub(super) struct Ranking {
    pub(super) balls: Vec<Ball>,
    /// Whether the k-th ball is proven to hold the k-th eigenvalue.
    pub(super) is_order_proven: bool,
    /// The best for the part, if one was asked for.
    pub(super) choice: Option<Choice>,
    /// The indices of those between the ends of the search, if it has any.
    pub(super) in_interval: Vec<usize>,
    pub(super) is_complete: bool,
    /// The highest precision at which a block was solved.
    pub(super) bits: i64,
}

/// What the balls of one round show.
struct Sorted {
    balls: Vec<Ball>,
    /// The block of each ball.
    owners: Vec<usize>,
    clusters: Vec<Cluster>,
    choice: Option<Choice>,
}

impl<'a> Block<'a> {
    pub(super) fn new(subject: &'a dyn Subject, found: Found) -> Self {
        Self { source: Source::Matrix(subject), found }
    }

    fn order(&self) -> usize {
        self.found.balls.len()
    }

    fn is_exact(&self) -> bool {
        !matches!(self.source, Source::Matrix(subject) if !subject.is_exact())
    }

    fn polynomial(&self) -> Result<Polynomial> {
        match &self.source {
            Source::Matrix(subject) => subject.polynomial(),
            Source::Polynomial(polynomial) => Ok(polynomial.clone()),
        }
    }
}

/// Joins some exact blocks into the first of them, which their polynomial then stands for. It shows which eigenvalues they share,
/// and which real parts are equal. The others are left empty.
fn join(blocks: &mut [Block], members: &[usize]) -> Result<()> {
    let Some((&first, others)) = members.split_first() else { return Ok(()) };
    let product = || others.iter().try_fold(blocks[first].polynomial()?, |p, &k| p.times(&blocks[k].polynomial()?));
    if let Some(polynomial) = unless_cancelled(product())? {
        blocks[first].source = Source::Polynomial(polynomial);
        for &k in others {
            let balls = std::mem::take(&mut blocks[k].found.balls);
            blocks[first].found.balls.extend(balls);
        }
    }
    Ok(())
}

/// The `roots` of a polynomial, with the exact ones among the `earlier` balls in place of theirs. An exact root is in the ball
/// that meets it, if there is only one.
fn with_known_points(mut roots: Vec<Ball>, earlier: &[Ball]) -> Vec<Ball> {
    for point in earlier.iter().filter(|ball| ball.log_radius.is_none()) {
        let meeting: Vec<usize> = (0..roots.len()).filter(|&k| roots[k].may_meet(point)).collect();
        let multiplicity = meeting.len();
        if meeting.iter().all(|&k| roots[k].multiplicity == multiplicity) {
            meeting.into_iter().for_each(|k| roots[k] = Ball { multiplicity, ..point.clone() });
        }
    }
    roots
}

impl Search<'_> {
    /// `entry_length` is that of the whole matrix.
    pub(super) fn rank(&self, mut blocks: Vec<Block>, question: &Question, entry_length: usize) -> Result<Ranking> {
        let is_complete = blocks.iter().all(|block| block.found.is_complete);
        let most = most_bits_without_polynomial(self.needed_bits, entry_length);
        let mut finer = Search { keeps_basis: false, ..self.clone() };
        let mut sorted = self.sort(&blocks, question)?;
        for round in 0.. {
            let owners = |indices: &mut dyn Iterator<Item = usize>| -> BTreeSet<usize> {
                indices.map(|k| sorted.owners[k]).filter(|&owner| blocks[owner].found.is_complete).collect()
            };
            let open = sorted.clusters.iter().filter(|x| x.widened.is_none() || question.separates_clusters);
            let unordered = owners(&mut open.flat_map(|cluster| cluster.members.clone()));
            let open = sorted.choice.iter().filter(|choice| !choice.is_final);
            let contested = owners(&mut open.flat_map(|choice| choice.contested.iter().copied()));

            let exact: Vec<usize> = unordered.iter().copied().filter(|&k| blocks[k].is_exact()).collect();
            let affordable = if round == 0 { CHEAP_EXACT_ORDER } else { PURSUED_ORDER };
            let order = exact.iter().map(|&k| blocks[k].order()).sum::<usize>();
            let mut pending: Vec<usize> = unordered.union(&contested).copied().collect();
            pending.retain(|&k| round == 0 || blocks[k].order() <= PURSUED_ORDER);
            // The roots of one polynomial have been put in order already, as far as they can be.
            let is_exhausted =
                contested.is_empty() && matches!(pending[..], [k] if matches!(blocks[k].source, Source::Polynomial(_)));
            if pending.is_empty() || is_exhausted || finer.needed_bits >= most {
                break;
            }
            if order <= affordable {
                join(&mut blocks, &exact)?;
            } else {
                let small: Vec<usize> = exact.into_iter().filter(|&k| blocks[k].order() <= affordable).collect();
                small.into_iter().try_for_each(|k| join(&mut blocks, &[k]))?;
            }
            finer.needed_bits = (2 * finer.needed_bits + FURTHER_BITS).min(most);
            pending.into_iter().try_for_each(|k| finer.narrow(&mut blocks[k]))?;
            sorted = self.sort(&blocks, question)?;
        }
        let Sorted { mut balls, clusters, choice, .. } = sorted;
        let is_order_proven = clusters.iter().all(|cluster| cluster.widened.is_some());
        // No ball holds an end without being it, but one that has been widened may.
        let in_interval = match self.ends[..] {
            [low, high] => within(&balls[..balls.len() - question.infinite], low, high),
            _ => Vec::new(),
        };
        for Cluster { members, widened } in clusters {
            balls[members].iter_mut().zip(widened.into_iter().flatten()).for_each(|(ball, wide)| *ball = wide);
        }
        let bits = blocks.iter().map(|block| block.found.bits).max().unwrap_or(0);
        Ok(Ranking { balls, is_order_proven, choice, in_interval, is_complete, bits })
    }

    fn sort(&self, blocks: &[Block], question: &Question) -> Result<Sorted> {
        let mut owned: Vec<(Ball, usize)> = Vec::new();
        for (owner, block) in blocks.iter().enumerate() {
            owned.extend(block.found.balls.iter().map(|ball| (ball.clone(), owner)));
        }
        let mut runs = Ball::sort(&mut owned, |(ball, _)| ball);
        let (balls, owners): (Vec<Ball>, Vec<usize>) = owned.into_iter().unzip();
        let finite = balls.len() - question.infinite;
        runs.retain(|run| run.start < finite);
        if runs.last().is_some_and(|run| run.end > finite) {
            return Err(Error::new(
                ErrorKind::Limit,
                "the finite eigenvalues could not be told from the infinite ones",
            ));
        }
        let clusters = clusters(&balls, &runs, self.needed_bits);
        let choice = question.part.map(|part| choose(&balls[..finite], part));
        Ok(Sorted { balls, owners, clusters, choice })
    }

    /// Replaces all balls of the block by ones of this search, if it succeeds.
    fn narrow(&self, block: &mut Block) -> Result<()> {
        let found = match &block.source {
            _ if block.found.balls.iter().all(|ball| ball.log_radius.is_none()) => return Ok(()),
            Source::Matrix(subject) => self.values(*subject),
            Source::Polynomial(polynomial) => polynomial
                .balls(self.needed_bits as usize, &Budget::unlimited(), self.monitor)
                .map(|balls| Found { balls: with_known_points(balls, &block.found.balls), ..block.found }),
        };
        if let Some(found) = unless_cancelled(found)?.filter(|found| found.is_complete) {
            block.found = found;
        }
        Ok(())
    }
}
