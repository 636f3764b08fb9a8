//! The order of elimination and its tree, which do not depend on the numbers.

use super::pattern::Pattern;
use eigenfield_core::{Error, ErrorKind, Field, Result, memory};

/// The bytes that a factorisation may take, unless the caller says otherwise.
pub const MEMORY_LIMIT: u64 = 1 << 32;
/// The room that is needed while factoring, in squares of the largest front: itself, its update and its contribution block.
pub(super) const FRONT_COPIES: usize = 3;
const NONE: u32 = u32::MAX;
/// Amalgamation may add so many zeros to a front, or one for every `ENTRIES_PER_ZERO` entries if that is more.
const FREE_ZEROS: i64 = 12;
const ENTRIES_PER_ZERO: i64 = 10;

/// Consecutive unknowns that are eliminated in one front.
#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) end: u32,
    pub(super) children: u32,
}

/// How to factor any matrix with one pattern. Unknowns are numbered by their positions in the order.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// The unknown at each position.
    pub(super) order: Vec<u32>,
    starts: Vec<u32>,
    later: Vec<u32>,
    /// Each after its children.
    pub(super) nodes: Vec<Node>,
    /// The entries below the diagonal of L, unless pivots are delayed.
    pub(super) fill: u64,
    work: f64,
    widest: u64,
}

fn inverse(order: &[u32]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &i)| positions[i as usize] = position as u32);
    positions
}

/// The parent of each position is the first row below the diagonal in its column of L (Liu, 1986).
fn elimination_tree(pattern: &Pattern, order: &[u32]) -> Vec<u32> {
    let positions = inverse(order);
    let mut parents = vec![NONE; order.len()];
    let mut shortcuts = vec![NONE; order.len()];
    for (row, &i) in (0..).zip(order) {
        for mut column in pattern.neighbours(i as usize).map(|j| positions[j]) {
            while column < row {
                let next = std::mem::replace(&mut shortcuts[column as usize], row);
                if next == NONE {
                    parents[column as usize] = row;
                }
                column = next;
            }
        }
    }
    parents
}

/// New positions at which every subtree is a run that ends with its root, and the size of each subtree.
fn postorder(parents: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let n = parents.len();
    let mut sizes = vec![1; n];
    let mut positions = vec![0; n];
    let mut free = vec![0; n];
    let mut roots = n as u32;
    (0..n).filter(|&j| parents[j] != NONE).for_each(|j| sizes[parents[j] as usize] += sizes[j]);
    for j in (0..n).rev() {
        let end = free.get_mut(parents[j] as usize).unwrap_or(&mut roots);
        positions[j] = *end - 1;
        *end -= sizes[j];
        free[j] = positions[j];
    }
    (positions, sizes)
}

impl Analysis {
    /// With `amalgamates`, fronts are merged at the price of some zeros, which pays where arithmetic is cheap.
    pub fn new(pattern: &Pattern, amalgamates: bool) -> Result<Self> {
        let first_order = pattern.minimum_degree()?;
        let first_parents = elimination_tree(pattern, &first_order);
        let (moved, sizes) = postorder(&first_parents);
        let sources = inverse(&moved);
        let carried = |all: &[u32]| sources.iter().map(|&j| all[j as usize]).collect::<Vec<u32>>();
        let order = carried(&first_order);
        let sizes = carried(&sizes);
        let parents: Vec<u32> =
            carried(&first_parents).into_iter().map(|j| moved.get(j as usize).copied().unwrap_or(NONE)).collect();
        let positions = inverse(&order);
        let mut starts = vec![0];
        let mut later = Vec::new();
        for (position, &i) in (0..).zip(&order) {
            later.extend(pattern.neighbours(i as usize).map(|j| positions[j]).filter(|&other| other > position));
            starts.push(later.len() as u32);
        }
        let mut analysis = Self { order, starts, later, nodes: Vec::new(), fill: 0, work: 0.0, widest: 0 };
        analysis.group(&parents, &analysis.column_counts(&parents, &sizes), amalgamates);
        Ok(analysis)
    }

    /// The neighbours of a position that come after it.
    pub(super) fn later(&self, position: usize) -> &[u32] {
        &self.later[self.starts[position] as usize..self.starts[position + 1] as usize]
    }

    /// The entries in each column of L, in about the time of reading A (Gilbert, Ng and Peyton, 1994).
    ///
    /// Row i of L is a subtree with the root i. With +1 at its leaves, -1 where the paths from consecutive leaves meet and -1 above
    /// its root, the sum below a position is 1 if the row has an entry there.
    fn column_counts(&self, parents: &[u32], sizes: &[u32]) -> Vec<i64> {
        let n = parents.len();
        let mut counts: Vec<i64> = sizes.iter().map(|&size| i64::from(size == 1)).collect();
        let mut last_leaves = vec![NONE; n];
        let mut merged = Vec::from_iter(0..n as u32);
        for j in 0..n {
            for &i in self.later(j) {
                let previous = std::mem::replace(&mut last_leaves[i as usize], j as u32);
                counts[j] += 1;
                if previous != NONE {
                    // This is j itself, which undoes the 1, if j is no leaf.
                    let mut meeting = previous as usize;
                    while merged[meeting] as usize != meeting {
                        merged[meeting] = merged[merged[meeting] as usize];
                        meeting = merged[meeting] as usize;
                    }
                    counts[meeting] -= 1;
                }
            }
            debug_assert!(sizes[j] == 1 || last_leaves[j] != NONE);
            if parents[j] != NONE {
                counts[parents[j] as usize] += counts[j] - 1;
                merged[j] = parents[j];
            }
        }
        counts
    }

    /// Joins each position to the node of its last child while their columns have about the same rows.
    fn group(&mut self, parents: &[u32], counts: &[i64], amalgamates: bool) {
        let n = parents.len();
        let mut children = vec![0; parents.len()];
        let mut first = 0;
        let mut zeros = 0;
        for j in 0..n {
            let width = (j + 1 - first) as i64;
            let height = counts[j] - 1;
            if parents[j] as usize == j + 1 {
                let more = width * (counts[j + 1] - height);
                if more == 0
                    || (amalgamates && zeros + more <= FREE_ZEROS.max(width * (height + width / 2) / ENTRIES_PER_ZERO))
                {
                    zeros += more;
                    continue;
                }
            }
            self.nodes.push(Node { end: j as u32 + 1, children: children[first..=j].iter().sum() });
            children.get_mut(parents[j] as usize).into_iter().for_each(|count| *count += 1);
            self.fill += (width * height + width * (width - 1) / 2) as u64;
            self.work += (height..height + width).map(|below| (below * below) as f64 / 2.0).sum::<f64>();
            self.widest = self.widest.max((width + height) as u64);
            first = j + 1;
            zeros = 0;
        }
    }

    /// The multiply-adds of LDL*. LU takes twice as many.
    pub fn work(&self) -> f64 {
        self.work
    }

    /// The entries below the diagonal of L.
    pub fn fill(&self) -> u64 {
        self.fill
    }

    /// Checks that there is room for the fronts, and for so many triangles.
    pub fn ensure<F: Field>(&self, context: &F::Context, triangles: u64, limit: u64) -> Result<()> {
        let entries = triangles * (self.fill + self.order.len() as u64) + FRONT_COPIES as u64 * self.widest.pow(2);
        let bytes = entries.saturating_mul(memory::bytes_of::<F>(context) as u64);
        if bytes > limit {
            return Err(too_large(bytes, limit));
        }
        memory::ensure(usize::try_from(bytes).unwrap_or(usize::MAX), || "the sparse factorisation".into())
    }
}

pub(super) fn too_large(bytes: u64, limit: u64) -> Error {
    let [bytes, limit] = [bytes, limit].map(|bytes| bytes.div_ceil(1 << 20));
    Error::new(
        ErrorKind::Limit,
        format!("the sparse factorisation would take {bytes} MiB, more than the limit of {limit} MiB"),
    )
}
